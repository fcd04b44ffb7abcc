"""A store of finished work, keyed on content. It is only ever a short cut: what is missing or damaged is made again."""

from __future__ import annotations

import dataclasses
import hashlib
import os
import sys
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

from reportgen.files import TEMPLATES

_DIGEST_BYTES = 32
_ENTRY_NAMES = "[0-9a-f]" * 2 * _DIGEST_BYTES
_KEEP_SECONDS = 30 * 24 * 3600


@dataclasses.dataclass(frozen=True)
class Cache:
    """It lives in the user's own cache folder, never in a project, so that a project from someone else brings none."""

    folder: Path | None
    """``None`` turns it off."""

    @classmethod
    def for_user(cls) -> Cache:
        if chosen := os.environ.get("REPORTGEN_CACHE"):
            return cls(Path(chosen))
        from platformdirs import user_cache_path

        return cls(user_cache_path("reportgen", appauthor=False))

    def key(self, *parts: object) -> str:
        """The key of work that depends on ``parts``, and on the code that is installed."""
        if self.folder is None:
            return ""
        return fingerprint(installation_digest(), *parts)

    def get(self, key: str) -> bytes | None:
        if self.folder is None:
            return None
        try:
            stored = (self.folder / key).read_bytes()
            os.utime(self.folder / key)  # so that it counts as used when the cache is tidied
        except OSError:
            return None
        checksum = stored[:_DIGEST_BYTES]
        content = stored[_DIGEST_BYTES:]
        if checksum != _checksum(key, content):
            return None
        return content

    def put(self, key: str, content: bytes) -> None:
        """Store an entry. It is written aside and then renamed, so that two builds at once cannot collide."""
        if self.folder is None:
            return
        aside = self.folder / f"{uuid.uuid4().hex}{uuid.uuid4().hex}"
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            aside.write_bytes(_checksum(key, content) + content)
            aside.replace(self.folder / key)
        except OSError:
            with suppress(OSError):
                aside.unlink()

    def tidy(self) -> None:
        """Drop what has not been used for a month. Only files named as entries are touched."""
        if self.folder is None:
            return
        with suppress(OSError):
            for entry in self.folder.glob(_ENTRY_NAMES):
                if time.time() - entry.stat().st_mtime > _KEEP_SECONDS:
                    entry.unlink()


def fingerprint(*parts: object) -> str:
    """A digest of plain data, arrays and records, the same in every process."""
    digest = hashlib.sha256()
    for piece in _pieces(parts):
        digest.update(len(piece).to_bytes(8, "big") + piece)
    return digest.hexdigest()


@cache
def installation_digest() -> str:
    """A digest of reportgen's own code and theme, and of the versions of everything installed beside it."""
    code = _contents_under(Path(__file__).parent, suffix=".py")
    theme = _contents_under(TEMPLATES / "theme")
    return fingerprint(sys.version, sorted(installed_libraries()), code, theme)


def _contents_under(root: Path, suffix: str = "") -> list[bytes]:
    """Read the files under a folder, in a fixed order. Every build does, and ``Path.rglob`` takes twice as long."""
    contents = []
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = sorted(name for name in subfolders if name != "__pycache__")
        for name in sorted(names):
            if name.endswith(suffix):
                with Path(f"{folder}/{name}").open("rb", buffering=0) as file:
                    contents.append(file.read())
    return contents


@cache
def installed_libraries() -> list[str]:
    """Each library's name and version, as ``numpy-2.1.0``, in the order in which Python would find them."""
    libraries = []
    for folder in filter(None, sys.path):
        libraries += [info.stem for info in Path(folder).glob("*.dist-info")]
    return libraries


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def _pieces(value: object) -> Iterator[bytes]:
    """A value as a series of byte strings, each part led by its type, so that no two values give the same series."""
    yield type(value).__qualname__.encode()
    if isinstance(value, bytes):
        yield value
    elif isinstance(value, list | tuple):
        yield b"%d" % len(value)
        for member in value:
            yield from _pieces(member)
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif isinstance(value, set | frozenset):
        yield from _pieces(sorted(value))
    elif hasattr(type(value), "dtype"):
        array = sys.modules["numpy"].asarray(value)  # loaded already if there is an array, and otherwise not wanted
        holds_objects = array.dtype.kind == "O"  # whose bytes are only addresses
        content = repr(array.tolist()) if holds_objects else array.tobytes()
        yield from _pieces((str(array.dtype), array.shape, content))
    elif dataclasses.is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif fields := getattr(type(value), "model_fields", None):
        yield from _pieces([getattr(value, name) for name in fields])
    else:
        yield repr(value).encode("utf-8", "backslashreplace")
