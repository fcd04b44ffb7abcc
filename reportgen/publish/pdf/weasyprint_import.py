"""Imports WeasyPrint, or says how to install the system libraries without which it cannot be imported."""

from __future__ import annotations

import contextlib
import io
import sys
from typing import Any

from reportgen.faults import InputError

_INSTALL_PANGO = {
    "darwin": "brew install pango",
    "win32": "install MSYS2, then in its UCRT64 shell: pacman -S mingw-w64-ucrt-x86_64-pango",
    "debian": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    "fedora": "sudo dnf install pango",
    "rhel": "sudo dnf install pango",
    "arch": "sudo pacman -S pango",
    "alpine": "apk add pango harfbuzz-subset",
    "suse": "sudo zypper install pango libharfbuzz-subset0",
}


class NoPangoError(InputError):
    """The system lacks the libraries that WeasyPrint needs. The other formats can still be written."""


def import_weasyprint() -> Any:
    """Return the module, or raise ``NoPangoError`` with the command that installs Pango on this system."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints advice before it fails
            import weasyprint
    except OSError as error:
        cause = "the PDF was not written, because the system library Pango is missing"
        raise NoPangoError(cause, f"Install it and build again: {_install_command()}") from error
    return weasyprint


def _install_command() -> str:
    import platform

    systems = [sys.platform]
    with contextlib.suppress(OSError):  # only Linux and its like describe themselves so
        release = platform.freedesktop_os_release()
        systems += release["ID"].split()
        systems += release.get("ID_LIKE", "").split()
    for system in systems:
        if system in _INSTALL_PANGO:
            return _INSTALL_PANGO[system]
    return "your system's pango package"
