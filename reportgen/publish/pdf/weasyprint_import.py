"""Imports WeasyPrint, or says why the system libraries that it needs cannot be loaded, and what to do."""

from __future__ import annotations

import contextlib
import io
import logging
import re
import sys
import warnings
from pathlib import Path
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
_HOMEBREW_LIBRARIES = Path("/opt/homebrew/lib")
_FAILED_LIBRARY = re.compile(r"cannot load library '(?P<stem>[^']+)-(?P<version>\d+)'")
_WINDOWS_ERROR = re.compile(r"error 0x(?P<code>[0-9a-f]+)")
_WINDOWS_NOT_FOUND = 0x7E
_WINDOWS_REASONS = {
    0x5: "access to it is denied",
    0x7F: "it does not match another library, which may be an older program's",
    0xC1: "it is built for another kind of processor than this Python, such as 32 bits for 64",
    0x4EC: "a group policy blocks it",
    0x11C7: "an application control policy blocks it",
}
_OTHER_FAILURE = re.compile("incompatible architecture|Library not loaded|Symbol not found|code signature")
_LONGEST_REASON = 300  # characters


class NoPangoError(InputError):
    """The libraries that WeasyPrint needs cannot be loaded. The other formats can still be written."""

    def __init__(self, reason: str, remedy: str) -> None:
        super().__init__(f"the PDF was not written, because {reason}", remedy)
        self.reason = reason


def import_weasyprint() -> Any:
    """Return the module, or raise ``NoPangoError`` with what stopped it and the remedy for this system."""
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():  # it prints advice before it fails
            warnings.filterwarnings("ignore", "HarfBuzz-Subset")
            import weasyprint
    except OSError as error:
        raise _library_error(str(error)) from error
    except AttributeError as error:  # a library lacks a function
        reason = f"the system library Pango is too old ({error})"
        raise NoPangoError(reason, f"Upgrade it and build again: {_install_command()}") from error
    except ImportError as error:
        reason = f"WeasyPrint cannot be imported ({error})"
        raise NoPangoError(reason, "Install it again: pip install --force-reinstall weasyprint") from error
    logging.getLogger("weasyprint").addFilter(_is_about_the_document)
    return weasyprint


def _is_about_the_document(record: logging.LogRecord) -> bool:
    """Leave out the notice that fontTools trims the fonts where HarfBuzz-Subset is absent. The pages are the same."""
    return "instead of HarfBuzz-Subset" not in str(record.msg)


def _library_error(message: str) -> NoPangoError:
    """Tell a library that is absent from one that is there and will not load."""
    install = _install_command()
    library = _FAILED_LIBRARY.search(message)
    name = library["stem"] if library else "Pango"
    if library and sys.platform != "win32":
        message = _loader_message(name, library["version"]) or message
    if obstacle := _obstacle(message, name):
        reason = f"the system library Pango cannot be loaded ({name}: {obstacle})"
        return NoPangoError(reason, f"Have that put right, or install Pango afresh: {install}")
    if sys.platform == "darwin" and any(_HOMEBREW_LIBRARIES.glob(f"{name}.*dylib")):
        reason = f"the system library Pango is in {_HOMEBREW_LIBRARIES}, where this Python does not look"
        return NoPangoError(
            reason, f"Run this and build again: export DYLD_FALLBACK_LIBRARY_PATH={_HOMEBREW_LIBRARIES}"
        )
    absent = f" ({name} was not found)" if library else ""
    return NoPangoError(f"the system library Pango is missing{absent}", f"Install it: {install}")


def _loader_message(stem: str, version: str) -> str:
    """Return what the system says on loading a library. WeasyPrint reports only the failure of its name on Windows."""
    import ctypes

    file_name = f"{stem}.{version}.dylib" if sys.platform == "darwin" else f"{stem}.so.{version}"
    try:
        ctypes.CDLL(file_name)
    except OSError as error:
        return str(error)
    return ""


def _obstacle(message: str, name: str) -> str:
    """Return what the loader's message says stopped a library, or nothing if the library is simply not there."""
    if windows_error := _WINDOWS_ERROR.search(message):
        code = int(windows_error["code"], 16)
        if code == _WINDOWS_NOT_FOUND:
            return ""
        return _WINDOWS_REASONS.get(code, f"Windows gives error {code}")
    # On Linux, the file that is missing may be another, which this one needs.
    is_absent = re.search(
        rf"{re.escape(name)}[^ :]*: cannot open shared object file: No such|\(no such file\)", message
    )
    if is_absent and not _OTHER_FAILURE.search(message):
        return ""
    return " ".join(message.split())[:_LONGEST_REASON]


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
