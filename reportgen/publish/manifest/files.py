"""Reads and writes the file ``manifest.json``, and checks the files of a folder against it."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from reportgen.faults import Faults, InputError, Place, shown_path
from reportgen.paths import is_system_file, name_on_disk
from reportgen.publish.manifest.model import MANIFEST_FORMAT, BuildRecord, IndexRecord, Manifest, UncheckedRecord

MANIFEST = "manifest.json"

_NAME_A_BUILD = "Name a folder that reportgen build wrote, or build into an empty folder."
_RESTORE = "Restore it, or build again."


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def build_folder(path: Path) -> Path | None:
    """Return the build that a path names: a folder with a manifest, or the manifest itself. Otherwise ``None``."""
    if name_on_disk(path) == MANIFEST:
        return path.parent
    if (path / MANIFEST).is_file():
        return path
    return None


def manifest_bytes(manifest: Manifest[BuildRecord | IndexRecord]) -> bytes:
    text = json.dumps(manifest.to_json(), indent=1, ensure_ascii=False)
    return f"{text}\n".encode()


def read_manifest(folder: Path) -> Manifest[UncheckedRecord]:
    """Read a folder's manifest, and refuse it unless every path that it lists lies within the folder."""
    place = Place(folder / MANIFEST)
    not_ours = InputError("this is not a manifest that reportgen wrote", _NAME_A_BUILD, place)
    content = _read_json(folder)
    match content:
        case {"format": int(version)} if version > MANIFEST_FORMAT:
            raise InputError(f"the manifest is of format {version}", "Upgrade reportgen to read it.", place)
        case {"written": _}:
            listings = {key: content[key] for key in ("written", "stale", "parts") if key in content}
            manifest = Manifest(UncheckedRecord(content), **listings)
        case _:
            raise not_ours
    for listing in (manifest.written, manifest.stale):
        if not isinstance(listing, dict) or not all(map(_is_inner_path, listing)):
            raise not_ours
    if not isinstance(manifest.parts, list) or not all(map(_is_inner_path, manifest.parts)):
        raise InputError("the manifest's list of parts is damaged", _NAME_A_BUILD, place)
    return manifest


def verify_folder(folder: Path, faults: Faults) -> None:
    """Add a fault for each file of a folder, or of its parts, that is missing, changed, out of date or unlisted."""
    manifest = read_manifest(folder)
    for name, expected_digest in manifest.written.items():
        path = folder / name
        if not path.is_file():
            faults.error("the file is missing", _RESTORE, Place(path))
        elif digest(path.read_bytes()) != expected_digest:
            faults.error("the file has changed since it was built", _RESTORE, Place(path))

    for part in manifest.parts:
        with faults.gathering():
            verify_folder(folder / part, faults)

    expected_names = {name_on_disk(folder / name) for name in (MANIFEST, *manifest.written, *manifest.parts)}
    stale_names = {name_on_disk(folder / name) for name in manifest.stale}
    for path in sorted(folder.iterdir()):
        if path.name in stale_names:
            faults.error("the file was built from earlier inputs", "Build it again, or delete it.", Place(path))
        elif path.name in expected_names or is_system_file(path.name):
            continue
        elif path.is_file():
            faults.warn("the manifest does not list this file", "Check that you mean to publish it.", Place(path))
        elif manifest.record.is_redacted:
            faults.warn("the manifest does not list this folder", "Check that you mean to publish it.", Place(path))


def _read_json(folder: Path) -> Any:
    path = folder / MANIFEST
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{shown_path(folder)} holds no readable {MANIFEST}", _NAME_A_BUILD) from error
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError("the manifest is damaged", _NAME_A_BUILD, Place(path, line)) from error


def _is_inner_path(name: object) -> bool:
    """Whether a name is a relative path that stays within its folder, on Windows as well as on Unix."""
    if not isinstance(name, str) or "\0" in name:
        return False
    unix_path = PurePosixPath(name)
    if not unix_path.parts:
        return False
    return not any(path.anchor or ".." in path.parts for path in (unix_path, PureWindowsPath(name)))
