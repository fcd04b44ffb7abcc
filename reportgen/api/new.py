"""``new``: starts a project from the starter, an example or a file of the user's."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from reportgen.api.pipeline.request import PathLike
from reportgen.api.schema import schema
from reportgen.faults import Fault, InputError, Place, listed, located, plural, shown_path, suggest
from reportgen.files import SCENARIOS, TEMPLATES, Files
from reportgen.scenario.loader import example_names

_SCHEMA_FILE = "scenario.schema.json"
_GENERATED_FOLDERS = {"__pycache__", "output"}
_MOST_NAMED = 3


class _Start(NamedTuple):
    """What a project starts with."""

    files: dict[str, bytes]
    """By their paths within it."""
    notes: Iterable[Fault] = ()
    summary: Iterable[str] = ()


def new(
    folder: PathLike,
    *,
    example: str | None = None,
    source: PathLike | None = None,
    notify: Callable[[Fault], None] = lambda _: None,
    progress: Callable[[str], None] = lambda _: None,
) -> tuple[Path, ...]:
    """Start a project that builds as it stands: the starter, an example, or a Word or Excel file given as ``source``.

    ``notify`` is told of each thing that could not be carried from that file, and ``progress`` of how much of a
    workbook was bound and what was left. Nothing is ever overwritten.
    """
    project = Path(folder)
    if source is None:
        start = _from_example(example)
    elif example is None:
        start = _from_file(Path(source), project)
    else:
        raise InputError("a project cannot start from both an example and a file", "Give example or source.")
    contents = {project / path: content for path, content in start.files.items()}
    schema_text = json.dumps(schema(), indent=1)
    contents[project / _SCHEMA_FILE] = f"{schema_text}\n".encode()

    _refuse_existing_files(contents)
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(content)
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}", "Choose another folder.") from error
    for note in start.notes:
        notify(note)
    for sentence in start.summary:
        progress(sentence)
    return tuple(contents)


def _from_example(example: str | None) -> _Start:
    origin = _origin_folder(example)
    return _Start({path.as_posix(): (origin / path).read_bytes() for path in _files_to_copy(origin)})


def _from_word(source: Path, project: Path) -> _Start:
    from reportgen.word_files.importing import import_document
    from reportgen.word_files.reading import open_word_file

    # The user named this file, so it may be anywhere. Nothing else is read.
    word = open_word_file(source, Files([source]))
    imported = import_document(word, project)
    return _Start(imported.files, imported.notes)


def _from_workbook(source: Path, project: Path) -> _Start:
    from reportgen.api.pipeline.proposal import tried_project
    from reportgen.data.excel_model.saved import SavedWorkbook
    from reportgen.excel_import import propose

    with located(Place(source)):
        workbook = SavedWorkbook(Files([source]).read_bytes(source), source)
        proposal = propose(workbook)
    files, notes = tried_project(proposal, workbook.content, project)
    return _Start(files, notes, proposal.summary())


_STARTS_BY_SUFFIX = {
    **dict.fromkeys((".docx", ".docm", ".dotx", ".doc"), _from_word),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), _from_workbook),
}
"""How to start from each kind of file. An old .doc is here so that its refusal says how to convert it."""


def _from_file(source: Path, project: Path) -> _Start:
    start_from = _STARTS_BY_SUFFIX.get(source.suffix.lower())
    if start_from is None:
        remedy = "Name a Word document, saved as .docx, or an Excel workbook, saved as .xlsx."
        raise InputError(f"a project cannot start from {source.name}", remedy)
    return start_from(source, project)


def _origin_folder(example: str | None) -> Path:
    if example is None:
        return TEMPLATES / "starter"
    name = Path(example).name
    if name not in example_names():
        raise InputError(f"there is no example {example}", suggest(example, example_names()))
    return SCENARIOS / name


def _files_to_copy(origin: Path) -> Iterator[Path]:
    """Yield each file's path within the folder, leaving out what running the example has made."""
    for path in sorted(origin.rglob("*")):
        relative = path.relative_to(origin)
        if path.is_file() and _GENERATED_FOLDERS.isdisjoint(relative.parts):
            yield relative


def _refuse_existing_files(paths: Iterable[Path]) -> None:
    existing = [shown_path(path) for path in paths if os.path.lexists(path)]
    if existing:
        verb = plural(len(existing), "is", "are")
        cause = f"{listed(existing[:_MOST_NAMED])} {verb} already there, and nothing was written"
        raise InputError(cause, "Name a new or empty folder.")
