"""The one door to a user's files: it confines reads to trusted folders, decodes text, and records what was read."""

from __future__ import annotations

import codecs
import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from reportgen import limits
from reportgen.faults import InputError, Place, shown_path, suggest
from reportgen.paths import name_on_disk, real_path

_PACKAGE = real_path(Path(__file__)).parent
# A wheel holds these folders inside the package; a checkout holds them beside it.
_SHIPPED = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
TEMPLATES = _SHIPPED / "templates"
SCENARIOS = _SHIPPED / "scenarios"

SCENARIO_FILE = "scenario.yaml"

_BYTES_SNIFFED = 400
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
"""What ``surrogateescape`` makes of a byte that is not UTF-8."""
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class TextFile:
    """A decoded scenario or template, with ``\\n`` line endings."""

    path: Path
    text: str

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    def place(self, line: int) -> Place:
        """A line of the file, counted from 1. One past either end is taken as the nearest."""
        line = max(1, min(line, len(self._lines)))
        return Place(self.path, line, self._lines[line - 1])


class Watch:
    """While open, notes every path that is looked for, so as to tell later whether any has changed.

    It asks the file system each time, which also works on network drives and in synchronised folders.
    """

    def __init__(self) -> None:
        self._seen: dict[Path, object] = {}

    def __enter__(self) -> Watch:
        self._token = _WATCH.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _WATCH.reset(self._token)

    def note(self, path: Path) -> None:
        self._seen.setdefault(path, _file_state(path))

    def changed(self) -> bool:
        return any(_file_state(path) != state for path, state in self._seen.items())


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


def _file_state(path: Path) -> object:
    """Something that is different whenever a file has been saved, replaced, made or removed."""
    try:
        status = path.stat()
    except OSError:
        return None
    if path.is_dir():
        return "a folder"
    return (status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino)


class Files:
    """Reads files from under the trusted folders only, after links are resolved."""

    def __init__(self, folders: Iterable[Path]) -> None:
        self._named_folders = [folder.absolute() for folder in (*folders, TEMPLATES, SCENARIOS)]
        self.folders = [real_path(folder) for folder in self._named_folders]
        self.digests: dict[Path, str] = {}
        """The SHA-256 of every file read."""
        self.sought: dict[Path, Path] = {}
        """Where each path looked for led, found or not: a build is stale when one appears or changes."""
        self.unsaved: dict[Path, bytes] = {}
        """What to read in place of some files, so that a change can be tried before it is written."""

    def resolve(self, name: str | Path, beside: Path) -> Path:
        """The real path of ``name``, as written in a file in the folder ``beside``. It may not exist."""
        written = os.fspath(name).replace("\\", "/")
        if self._is_on_untrusted_share(written) or re.match(r"[A-Za-z][\w+.-]+://", written):
            raise InputError(
                f"{name} is on the network, and reportgen reads local files only",
                "Download the file into the scenario's folder and name the copy.",
            )
        try:
            path = real_path(beside / written)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"{name!r} is not a usable path", "Check the name, and any link on the way.") from error
        if not any(path.is_relative_to(folder) for folder in self.folders):
            raise InputError(
                f"{name} is outside the scenario's folder and the working folder",
                f'Move the file there or, if you trust this scenario, add --allow "{path.parent}".',
            )
        unresolved = (beside / written).absolute()
        self.sought[unresolved] = path
        if watch := _WATCH.get():
            watch.note(unresolved)
        return path

    def _is_on_untrusted_share(self, written: str) -> bool:
        """Whether a name leads to a network share, other than into a trusted folder that is on one.

        It goes by the name alone, since even looking at a share would open a connection.
        """
        if not written.startswith("//"):
            return False
        path = Path(os.path.normpath(written))
        trusted = [os.path.normpath(folder) for folder in (*self.folders, *self._named_folders)]
        return not any(path.is_relative_to(folder) for folder in trusted)

    def read_bytes(self, name: str | Path, beside: Path = Path(), limit: int = limits.DATA_FILE_BYTES) -> bytes:
        path = self.resolve(name, beside)
        try:
            if not path.is_file():
                raise _not_found(path)
            limits.at_most(path.stat().st_size, limit, f"bytes in {path.name}", "Cut the file down, or split it.")
            content = self.unsaved[path] if path in self.unsaved else path.read_bytes()
        except OSError as error:
            raise InputError(
                f"cannot read {shown_path(path)}: {error.strerror}",
                "Close any program that has it open, and check that you may read it.",
            ) from error
        self.digests[path] = hashlib.sha256(content).hexdigest()
        return content

    def read_text(self, name: str | Path, beside: Path = Path(), limit: int = limits.TEXT_FILE_BYTES) -> TextFile:
        path = self.resolve(name, beside)
        content = self.read_bytes(name, beside, limit)
        text = decode(content, path)
        return TextFile(path, text.replace("\r\n", "\n").replace("\r", "\n"))


def scenario_name(path: Path) -> str:
    """A scenario's name: its file's stem, or the name of the folder that holds it as scenario.yaml."""
    if path.is_dir():
        return real_path(path).name or path.stem
    file_name = name_on_disk(path)
    if file_name == name_on_disk(path.parent / SCENARIO_FILE):
        return real_path(path.parent).name or path.stem
    return Path(file_name).stem


def decode(content: bytes, path: Path) -> str:
    """Text as editors and spreadsheets save it: Unicode with or without a mark, else Windows-1252."""
    try:
        text = content.decode(unicode_encoding(content))
    except UnicodeDecodeError:
        text = _decode_legacy(content, path)
    if "\0" in text:
        raise InputError("this is not a text file", "Save it as plain text, in UTF-8.", Place(path))
    return text


def unicode_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows itself by the zero byte beside each Latin letter.
    start = content[:_BYTES_SNIFFED]
    if start.count(0) <= len(start) // 4:
        return "utf-8"
    zeros_come_second = start[1::2].count(0) > start[::2].count(0)
    return "utf-16-le" if zeros_come_second else "utf-16-be"


def _decode_legacy(content: bytes, path: Path) -> str:
    """Read bytes as Windows-1252 or, where UTF-8 has had a few such bytes pasted into it, only those."""
    as_utf8 = content.removeprefix(codecs.BOM_UTF8).decode("utf-8", "surrogateescape")
    stray_count = len(_STRAY_BYTE.findall(as_utf8))
    sound_count = len(re.findall(r"[^\x00-\x7f]", as_utf8)) - stray_count
    if sound_count >= stray_count or content.startswith(codecs.BOM_UTF8):
        with suppress(UnicodeDecodeError):
            return _STRAY_BYTE.sub(lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252"), as_utf8)
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise InputError(
            "the file is neither Unicode nor Windows-1252 text",
            "Save it again with the encoding UTF-8.",
            Place(path, content.count(b"\n", 0, error.start) + 1),
        ) from error


def _not_found(path: Path) -> InputError:
    if path.exists():
        return InputError(f"{shown_path(path)} is not an ordinary file", "Name a file, not a folder.")
    neighbours = []
    if path.parent.is_dir():
        neighbours = [other.name for other in path.parent.iterdir()]
    return InputError(
        f"there is no file {shown_path(path)}",
        suggest(path.name, neighbours, "Check the path: it is relative to the file that states it."),
    )
