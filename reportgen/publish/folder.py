"""Decides what a build's folder is to hold, and writes it: never over a file that reportgen did not write."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reportgen.faults import Faults, InputError, Place, listed, plural, shown_path
from reportgen.paths import LONGEST_WINDOWS_PATH, is_system_file, name_on_disk
from reportgen.publish.manifest.files import MANIFEST, digest, manifest_bytes, read_manifest
from reportgen.publish.manifest.model import BuildRecord, IndexRecord, Manifest, UncheckedRecord
from reportgen.publish.transaction import STAGING_FOLDER, FileChanges, apply_changes, lock_folder, roll_back

_ERRORS_OF_LONG_PATHS = (errno.ENOENT, errno.EINVAL, errno.ENAMETOOLONG)


def write_folder(
    folder: Path,
    files: Mapping[str, bytes],
    record: BuildRecord | IndexRecord,
    faults: Faults,
    parts: Iterable[str] = (),
) -> list[Path]:
    """Write a build's files and their manifest, all of them or none, and return their paths.

    ``parts`` names the folders within this one that the same build writes, such as those of annexes.
    """
    parts = list(parts)
    try:
        _check_neighbours(folder, record)
        folder.mkdir(parents=True, exist_ok=True)
        with lock_folder(folder):
            roll_back(folder)
            earlier = _respell(_earlier_manifest(folder), folder, [*files, *parts])
            _check_audience(folder, earlier.record, record)
            changes = _FolderPlanner(folder, earlier, files, faults).plan(record, parts)
            apply_changes(folder, changes)
            _remove_emptied_folders(folder, changes)
    except OSError as error:
        raise _write_error(folder, error) from error
    return [folder / name for name in (*files, MANIFEST)]


def _earlier_manifest(folder: Path) -> Manifest[UncheckedRecord]:
    """Read the manifest of the build that the folder holds. It is an empty one if the folder holds none."""
    if (folder / MANIFEST).exists():
        return read_manifest(folder)
    return Manifest(UncheckedRecord({}), written={})


def _respell(earlier: Manifest[UncheckedRecord], folder: Path, names: list[str]) -> Manifest[UncheckedRecord]:
    """Spell an earlier build's files as this build does, where the disk takes two spellings for one file.

    Otherwise ``Draft.xlsx`` would be deleted as a leftover, just after it was written as ``draft.xlsx``.
    """
    names_by_folded = {name.casefold(): name for name in names}

    def spelling(old: str) -> str:
        new = names_by_folded.get(old.casefold(), old)
        if new != old and name_on_disk(folder / new) == name_on_disk(folder / old):
            return new
        return old

    return replace(
        earlier,
        written={spelling(name): built_digest for name, built_digest in earlier.written.items()},
        stale={spelling(name): built_digest for name, built_digest in earlier.stale.items()},
        parts=[spelling(name) for name in earlier.parts],
    )


def _check_audience(folder: Path, earlier: UncheckedRecord, record: BuildRecord | IndexRecord) -> None:
    if held := earlier.conflicting_audience(record):
        cause = f"{shown_path(folder)} holds {held}"
        raise InputError(cause, "Versions for different readers never share a folder: choose another with --out.")


def _check_neighbours(folder: Path, record: BuildRecord | IndexRecord) -> None:
    """A redacted build's folder is handed over whole, so no version for other readers may lie anywhere within it."""
    for outer in folder.absolute().parents:
        outer_record = _record_in(outer)
        if outer_record and outer_record.is_redacted:
            _check_audience(outer, outer_record, record)
    if record.public and folder.is_dir():
        for manifest in folder.glob(f"*/**/{MANIFEST}"):
            if inner_record := _record_in(manifest.parent):
                _check_audience(manifest.parent, inner_record, record)


def _record_in(folder: Path) -> UncheckedRecord | None:
    """Return the record of the build that a folder holds. Another program's manifest.json is none."""
    with suppress(InputError):
        return read_manifest(folder).record
    return None


def _remove_emptied_folders(folder: Path, changes: FileChanges) -> None:
    deleted = [Path(name) for name, content in changes.items() if content is None]
    for inner in sorted({parent for path in deleted for parent in path.parents[:-1]}, reverse=True):
        with suppress(OSError):  # it holds something of the user's own
            (folder / inner).rmdir()


def _write_error(folder: Path, error: OSError) -> InputError:
    path = Path(error.filename2 or error.filename or folder)
    length = len(str(path.absolute()))
    if STAGING_FOLDER in path.parts:  # the user knows the file by the name that it was to have
        path = folder / path.name
    if sys.platform == "win32" and length > LONGEST_WINDOWS_PATH and error.errno in _ERRORS_OF_LONG_PATHS:
        cause = (
            f"writing {shown_path(path)} takes a path of {length} characters, and Windows allows {LONGEST_WINDOWS_PATH}"
        )
        return InputError(cause, "Choose a folder with a shorter path with --out. The earlier files are whole.")
    cause = f"cannot write {shown_path(path)}: {error.strerror or error}"
    remedy = "Close any program that has it open, and check the folder and the free space. The earlier files are whole."
    return InputError(cause, remedy)


def _edited_file_error(path: Path) -> InputError:
    cause = f"{shown_path(path)} was changed after it was built, and may hold what is now confidential"
    return InputError(cause, "Move it out of the folder, or delete it.")


class _FolderPlanner:
    """Works out the changes that take a folder from its earlier build to this one. It writes nothing.

    Whatever the earlier build wrote and this one does not is a leftover. Suppose that a PDF and a web page were built,
    and that now only the page is. If the inputs are the same, the PDF is still current. If not, it is listed as stale,
    with a warning. In a public folder it is deleted in either event, and so are the files of an annex that has gone.
    One that someone has edited can be neither deleted nor left there, so the build is refused.
    """

    def __init__(
        self, folder: Path, earlier: Manifest[UncheckedRecord], files: Mapping[str, bytes], faults: Faults
    ) -> None:
        self._folder = folder
        self._earlier = earlier
        self._files = files
        self._faults = faults
        self._built_digests = {**earlier.stale, **earlier.written}
        """The digest that each of reportgen's own files had when it was written."""
        self._on_disk: dict[str, bytes] = {}
        for name in (*self._built_digests, *files):
            if (folder / name).is_file():
                self._on_disk[name] = (folder / name).read_bytes()
        self._changes: FileChanges = {}

    def plan(self, record: BuildRecord | IndexRecord, parts: list[str]) -> FileChanges:
        """Return the changes, with the manifest last. A file that already holds what it should is left alone."""
        for name, content in self._files.items():
            self._plan_file(name, content, public=record.public)

        # A public record has no digests of its inputs, and an earlier file may hold what has since become confidential.
        same_inputs = not record.public and self._earlier.record.has_inputs_of(record)
        written, stale = self._plan_leftover_files(same_inputs=same_inputs, public=record.public)
        if isinstance(record, BuildRecord) and not record.engine and any(name.endswith(".pdf") for name in written):
            record = replace(record, engine=self._earlier.record.engine)  # of the PDF that is still current
        for name, content in self._files.items():
            written[name] = digest(content)

        for part in self._leftover_parts(parts):
            if same_inputs and part in self._earlier.parts:
                parts = sorted([*parts, part])
            elif record.public:
                self._plan_to_delete_part(part)
            else:
                stale[part] = ""

        if stale:
            cause = f"{listed(stale)} {plural(len(stale), 'is', 'are')} from an earlier build, and now out of date"
            self._faults.warn(cause, "Build again, or delete what you no longer need.", Place(self._folder))
        manifest = Manifest(record, written=written, stale=stale, parts=parts)
        self._changes[MANIFEST] = manifest_bytes(manifest)
        return {
            name: content
            for name, content in self._changes.items()
            if content is None or content != self._on_disk.get(name)
        }

    def _plan_file(self, name: str, content: bytes, *, public: bool) -> None:
        """Plan to write one file. Refuse to replace a stranger's, and keep a copy of one that was edited."""
        path = self._folder / name
        if self._on_disk.get(name) != content:
            if name not in self._built_digests and os.path.lexists(path):
                cause = f"{shown_path(path)} is already there, and reportgen did not write it"
                raise InputError(cause, "Move it away, or choose another folder with --out.")
            if name in self._on_disk and self._was_edited(name):
                if public:
                    raise _edited_file_error(path)
                copy_name = self._name_for_copy(name)
                self._changes[copy_name] = self._on_disk[name]
                remedy = f"The changed file is kept as {copy_name}."
                self._faults.warn(f"{name} was changed after it was built", remedy, Place(self._folder))
        self._changes[name] = content

    def _plan_leftover_files(self, *, same_inputs: bool, public: bool) -> tuple[dict[str, str], dict[str, str]]:
        """Return the digests of the current leftovers, and of the stale ones. Plan to delete the rest."""
        current = {}
        stale = {}
        for name, built_digest in self._built_digests.items():
            if name in self._files or name not in self._on_disk:
                continue
            if same_inputs and name in self._earlier.written:
                current[name] = built_digest
            elif not public:
                stale[name] = built_digest
            elif self._was_edited(name):
                raise _edited_file_error(self._folder / name)
            else:
                self._changes[name] = None
        return current, stale

    def _plan_to_delete_part(self, part: str) -> None:
        """Plan to delete all that reportgen wrote in a folder within this one, and in any within that."""
        path = self._folder / part
        if not path.resolve().is_relative_to(self._folder.resolve()) or path.is_symlink():
            raise InputError(f"{shown_path(path)} is left from an earlier build, and is a link", "Remove it.")
        if not (path / MANIFEST).is_file():
            if not all(is_system_file(inner.name) and inner.is_file() for inner in path.iterdir()):
                cause = f"{shown_path(path)} is left from an earlier build, and has no manifest"
                raise InputError(cause, "Delete it, or move it out of the folder.")
            return
        manifest = read_manifest(path)
        for name, built_digest in {**manifest.stale, **manifest.written}.items():
            if (path / name).is_file():
                if digest((path / name).read_bytes()) != built_digest:
                    raise _edited_file_error(path / name)
                self._changes[f"{part}/{name}"] = None
        for inner in (*manifest.parts, *manifest.stale):
            if (path / inner).is_dir():
                self._plan_to_delete_part(f"{part}/{inner}")
        self._changes[f"{part}/{MANIFEST}"] = None

    def _leftover_parts(self, parts: list[str]) -> list[str]:
        """List the folders of annexes that an earlier build wrote, and that this build does not write again."""
        earlier_names = [*self._earlier.parts, *self._earlier.stale]
        return [name for name in earlier_names if name not in parts and (self._folder / name).is_dir()]

    def _was_edited(self, name: str) -> bool:
        return digest(self._on_disk[name]) != self._built_digests[name]

    def _name_for_copy(self, name: str) -> str:
        """Return the first of ``report-edited-1.pdf``, ``report-edited-2.pdf`` and so on that is free."""
        path = Path(name)
        number = 1
        while True:
            candidate = path.with_stem(f"{path.stem}-edited-{number}").as_posix()
            if not os.path.lexists(self._folder / candidate):
                return candidate
            number += 1
