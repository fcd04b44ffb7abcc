"""The manifest: what went into a build and what came out, and the check of a folder against it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from reportgen.faults import Faults, InputError, Place, shown_path

MANIFEST = "manifest.json"
FORMAT = 1


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def manifest_bytes(record: Mapping[str, object], written: Mapping[str, str], stale: Mapping[str, str]) -> bytes:
    files = {"written": dict(sorted(written.items())), **({"stale": dict(sorted(stale.items()))} if stale else {})}
    return (json.dumps({"format": FORMAT, **files, **record}, indent=1, ensure_ascii=False) + "\n").encode()


def read_manifest(folder: Path) -> dict[str, Any]:
    path, remedy = folder / MANIFEST, "Name a folder that reportgen build wrote, or build into an empty folder."
    try:
        manifest = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{shown_path(folder)} holds no readable {MANIFEST}", remedy) from error
    except (ValueError, RecursionError) as error:
        raise InputError("the manifest is damaged", remedy, Place(path, getattr(error, "lineno", None))) from error
    if isinstance(manifest, dict) and isinstance(version := manifest.get("format"), int) and version > FORMAT:
        raise InputError(f"the manifest is of format {version}", "Upgrade reportgen to read it.", Place(path))
    listings = [manifest.get("written"), manifest.get("stale", {})] if isinstance(manifest, dict) else [None]
    if not all(isinstance(files, dict) and all(map(_is_inside, files)) for files in listings):
        raise InputError("this is not a manifest that reportgen wrote", remedy, Place(path))
    parts = manifest.get("parts", [])
    if not isinstance(parts, list) or not all(isinstance(part, str) and _is_inside(part) for part in parts):
        raise InputError("the manifest's list of parts is damaged", remedy, Place(path))
    return dict(manifest)


def verify_folder(folder: Path, faults: Faults) -> None:
    manifest = read_manifest(folder)
    for name, expected in manifest["written"].items():
        path = folder / name
        if not path.is_file():
            faults.error("the file is missing", "Restore it, or build again.", Place(path))
        elif digest(path.read_bytes()) != expected:
            faults.error("the file has changed since it was built", "Restore it, or build again.", Place(path))
    for part in manifest.get("parts", ()):
        with faults.gathering():
            verify_folder(folder / part, faults)
    for path in sorted(folder.iterdir()):
        if path.name in manifest.get("stale", {}):
            faults.error("the file was built from earlier inputs", "Build it again, or delete it.", Place(path))
        elif path.is_file() and path.name not in (MANIFEST, *manifest["written"]) and not path.name.startswith("."):
            faults.warn("the manifest does not list this file", "Check that you mean to publish it.", Place(path))


def _is_inside(name: str) -> bool:
    paths = PurePosixPath(name), PureWindowsPath(name)
    return bool(paths[0].parts) and "\0" not in name and not any(path.anchor or ".." in path.parts for path in paths)
