"""Puts a build's files into their folder: all of them or none, and never over a file that reportgen did not write."""

from __future__ import annotations

import itertools
import os
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from reportgen.cache import fingerprint
from reportgen.faults import Faults, InputError, Place, listed, shown_path
from reportgen.publish.manifest.files import MANIFEST, digest, manifest_bytes, read_manifest

_STAGE = ".reportgen-stage"
_WAIT_SECONDS = 60


def write_folder(folder: Path, files: Mapping[str, bytes], record: Mapping[str, Any], faults: Faults) -> list[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            _roll_back(folder)
            earlier = read_manifest(folder) if (folder / MANIFEST).exists() else {"written": {}}
            _check_audience(folder, earlier, record)
            plan = _plan(folder, files, record, earlier, faults)
            _replace_all(folder, plan)
    except OSError as error:
        target = Path(error.filename2 or error.filename or folder)
        name = shown_path(folder / target.name if _STAGE in target.parts else target)
        remedy = (
            "Close any program that has it open, and check the folder and the free space. The earlier files are whole."
        )
        raise InputError(f"cannot write {name}: {error.strerror or error}", remedy) from error
    return [folder / name for name in (*files, MANIFEST)]


def _check_audience(folder: Path, earlier: Mapping[str, Any], record: Mapping[str, Any]) -> None:
    if "public" in earlier and earlier["public"] != record["public"]:
        cause = f"{shown_path(folder)} holds a {'public' if earlier['public'] else 'confidential'} build"
        raise InputError(cause, "Public and confidential versions never share a folder: choose another with --out.")


def _plan(
    folder: Path, files: Mapping[str, bytes], record: Mapping[str, Any], earlier: Mapping[str, Any], faults: Faults
) -> dict[str, bytes | None]:
    """What each file of the folder is to hold, ``None`` being nothing, with the manifest last."""
    ours = {**earlier.get("stale", {}), **earlier["written"]}
    present = {name: (folder / name).read_bytes() for name in (*ours, *files) if (folder / name).is_file()}
    plan: dict[str, bytes | None] = {}
    for name, content in files.items():
        if name not in ours and os.path.lexists(folder / name) and present.get(name) != content:
            cause = f"{shown_path(folder / name)} is already there, and reportgen did not write it"
            raise InputError(cause, "Move it away, or choose another folder with --out.")
        if name in present and present[name] != content and digest(present[name]) != ours[name]:
            plan[copy := _unused_name(folder, name)] = present[name]
            faults.warn(f"{name} was changed after it was built", f"The changed file is kept as {copy}.", Place(folder))
        plan[name] = content
    left = {name: sha for name, sha in ours.items() if name in present and name not in files}
    same_inputs = all(
        earlier.get(key) == record.get(key) for key in ("inputs", "results", "read", "versions", "against")
    )
    # A public record has no digests of its inputs, and an earlier file may hold what has since become confidential.
    current = {
        name: sha for name, sha in left.items() if same_inputs and not record["public"] and name in earlier["written"]
    }
    stale = {name: sha for name, sha in left.items() if name not in current}
    if record["public"]:
        plan |= {name: None for name, sha in stale.items() if digest(present[name]) == sha}
        stale = {name: sha for name, sha in stale.items() if name not in plan}
    # The folders of annexes that this build did not write again.
    parts = [*earlier.get("parts", ()), *(name for name in earlier.get("stale", ()) if (folder / name).is_dir())]
    parts = [part for part in parts if part not in record.get("parts", ()) and (folder / part).is_dir()]
    if kept := [part for part in parts if same_inputs and not record["public"] and part in earlier.get("parts", ())]:
        record = {**record, "parts": sorted([*record.get("parts", ()), *kept])}
    stale |= {part: "" for part in parts if part not in kept}
    if stale:
        cause = f"{listed(stale)} {'is' if len(stale) == 1 else 'are'} from an earlier build, and now out of date"
        faults.warn(cause, "Build again, or delete what you no longer need.", Place(folder))
    plan[MANIFEST] = manifest_bytes(record, current | {name: digest(content) for name, content in files.items()}, stale)
    return {name: content for name, content in plan.items() if content is None or present.get(name) != content}


def _unused_name(folder: Path, name: str) -> str:
    names = (Path(name).with_stem(f"{Path(name).stem}-edited-{number}").as_posix() for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(folder / name))


def _replace_all(folder: Path, plan: Mapping[str, bytes | None]) -> None:
    """Everything slow happens out of sight. Only the renames show, and they are undone if any of them fails."""
    new, old = folder / _STAGE / "new", folder / _STAGE / "old"
    try:
        for name, content in plan.items():
            for side in (new, old, folder):
                (side / name).parent.mkdir(parents=True, exist_ok=True)
            if content is not None:
                (new / name).write_bytes(content)
            if (folder / name).exists():
                _keep_copy(folder / name, old / name)
        journal = "\n".join(f"{digest(content or b'')} {name}" for name, content in plan.items())
        with _uninterrupted():
            (folder / _STAGE / "journal").write_text(journal, encoding="utf-8")
            for name, content in plan.items():
                (folder / name).unlink() if content is None else (new / name).replace(folder / name)
            (folder / _STAGE / "journal").unlink()
    finally:
        _roll_back(folder)


def _keep_copy(file: Path, copy: Path) -> None:
    try:
        os.link(file, copy)
    except OSError:
        shutil.copy2(file, copy)


def _roll_back(folder: Path) -> None:
    """Undo the renames of a build that did not finish them, whether this one or one that was killed."""
    stage = folder / _STAGE
    journal = (stage / "journal").read_text(encoding="utf-8") if (stage / "journal").is_file() else ""
    for sha, _, name in (line.partition(" ") for line in journal.splitlines()):
        file, old = folder / name, stage / "old" / name
        if file.resolve().is_relative_to(folder.resolve()) and (not file.exists() or digest(file.read_bytes()) == sha):
            old.replace(file) if old.exists() else file.unlink(missing_ok=True)
    shutil.rmtree(stage, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The lock lives outside the folder, which is then left with nothing that is not for publishing."""
    import tempfile

    name = f"reportgen-{fingerprint(str(folder.resolve()), str(Path.home()))[:24]}.lock"
    try:
        with FileLock(Path(tempfile.gettempdir()) / name, timeout=_WAIT_SECONDS):
            yield
    except Timeout as error:
        raise InputError(f"another build is writing to {shown_path(folder)}", "Wait for it to end.") from error


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a request to stop until the block is done."""
    held: list[int] = []
    signals = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda received, _: held.append(received)) for number in signals}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            with suppress(TypeError):  # one that was not installed from Python cannot be put back
                signal.signal(number, handler)
        for received in held:
            signal.raise_signal(received)
