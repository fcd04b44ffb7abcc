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
        return fingerprint(installation(), *parts) if self.folder else ""

    def get(self, key: str) -> bytes | None:
        if self.folder is None:
            return None
        try:
            stored = (self.folder / key).read_bytes()
            os.utime(self.folder / key)
        except OSError:
            return None
        content = stored[_DIGEST_BYTES:]
        return content if stored[:_DIGEST_BYTES] == _seal(key, content) else None

    def put(self, key: str, content: bytes) -> None:
        """Written aside and then renamed, so that two builds at once cannot collide."""
        if self.folder is None:
            return
        aside = self.folder / f"{uuid.uuid4().hex}{uuid.uuid4().hex}"
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            aside.write_bytes(_seal(key, content) + content)
            aside.replace(self.folder / key)
        except OSError:
            with suppress(OSError):
                aside.unlink()

    def tidy(self) -> None:
        """Drop what has not been used for a month. Only files named as entries are touched."""
        with suppress(OSError):
            for entry in self.folder.glob("[0-9a-f]" * 2 * _DIGEST_BYTES) if self.folder else ():
                if time.time() - entry.stat().st_mtime > _KEEP_SECONDS:
                    entry.unlink()


def fingerprint(*parts: object) -> str:
    """A digest of plain data, arrays and records, the same in every process."""
    digest = hashlib.sha256()
    for piece in _pieces(parts):
        digest.update(len(piece).to_bytes(8, "big") + piece)
    return digest.hexdigest()


@cache
def installation() -> str:
    """A digest of reportgen's own code and theme, and of the versions of everything installed beside it."""
    own = sorted([*Path(__file__).parent.rglob("*.py"), *(TEMPLATES / "theme").iterdir()])
    return fingerprint(sys.version, sorted(installed()), [path.read_bytes() for path in own if path.is_file()])


@cache
def installed() -> list[str]:
    """Each library's name and version, as ``numpy-2.1.0``, in the order in which Python would find them."""
    return [info.stem for entry in sys.path if entry for info in Path(entry).glob("*.dist-info")]


def _seal(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def _pieces(value: object) -> Iterator[bytes]:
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
        dtype = (array := sys.modules["numpy"].asarray(value)).dtype
        yield from _pieces((str(dtype), array.shape, repr(array.tolist()) if dtype.kind == "O" else array.tobytes()))
    elif dataclasses.is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif fields := getattr(type(value), "model_fields", None):
        yield from _pieces([getattr(value, name) for name in fields])
    else:
        yield repr(value).encode("utf-8", "backslashreplace")
