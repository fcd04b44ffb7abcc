"""``new``: starts a project from the starter, an example or the user's own files."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from reportgen.api.pipeline.request import PathLike
from reportgen.api.schema import schema
from reportgen.faults import Fault, InputError, Place, listed, located, plural, shown_path, suggest
from reportgen.files import SCENARIO_FILE, SCENARIOS, TEMPLATES, Files
from reportgen.scenario.loader import example_names

_SCHEMA_FILE = "scenario.schema.json"
_GENERATED_FOLDERS = {"__pycache__", "output"}
_MOST_NAMED = 3
_WORD_SUFFIXES = (".docx", ".docm", ".dotx", ".doc")
"""An old .doc is here so that its refusal says how to convert it."""
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class _Start(NamedTuple):
    """What a project starts with."""

    files: dict[str, bytes]
    """By their paths within it."""
    notes: Iterable[Fault] = ()
    summary: Iterable[str] = ()
    cover: dict[str, Any] | None = None
    """The keys of ``document`` that a Word file gave."""


def new(
    folder: PathLike,
    *,
    example: str | None = None,
    source: PathLike | Sequence[PathLike] | None = None,
    notify: Callable[[Fault], None] = lambda _: None,
    progress: Callable[[str], None] = lambda _: None,
) -> tuple[Path, ...]:
    """Start a project that builds as it stands: the starter, an example, or a Word or Excel file given as ``source``.

    Given a list of one Word file and one workbook, it takes the text from the first and the figures from the second.
    ``notify`` is told of each thing that could not be carried from a file, and ``progress`` of how much of a
    workbook was bound, what was left, and how many typed references change their numbers. Nothing is ever overwritten.
    """
    project = Path(folder)
    if isinstance(source, str | os.PathLike):
        source = [source]
    if not source:
        start = _from_example(example)
    elif example is None:
        start = _from_files([Path(each) for each in source], project)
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
    return _Start(imported.files, imported.notes, imported.summary, imported.cover)


def _from_workbook(source: Path, project: Path, cover: dict[str, Any] | None = None) -> _Start:
    from reportgen.api.pipeline.proposal import tried_project
    from reportgen.data.excel_model.saved import SavedWorkbook
    from reportgen.excel_import import propose

    with located(Place(source)):
        workbook = SavedWorkbook(Files([source]).read_bytes(source), source)
        proposal = propose(workbook)
    if cover:
        proposal.cover = cover
    files, notes = tried_project(proposal, workbook.content, project)
    return _Start(files, notes, proposal.summary())


def _from_word_and_workbook(document: Path, workbook: Path, project: Path) -> _Start:
    """Return the Word file's chapters, with a scenario that has its cover and is bound to the workbook."""
    text = _from_word(document, project)
    model = _from_workbook(workbook, project, text.cover)
    files = model.files | text.files
    files[SCENARIO_FILE] = model.files[SCENARIO_FILE]
    return _Start(files, [*model.notes, *text.notes], [*model.summary, *text.summary])


def _from_files(sources: list[Path], project: Path) -> _Start:
    """Start from a Word file, a workbook or one of each. Any other file, or a second of a kind, is refused."""
    documents = [source for source in sources if source.suffix.lower() in _WORD_SUFFIXES]
    workbooks = [source for source in sources if source.suffix.lower() in _WORKBOOK_SUFFIXES]
    for source in sources:
        if source not in documents + workbooks:
            remedy = "Name a Word document, saved as .docx, or an Excel workbook, saved as .xlsx."
            raise InputError(f"a project cannot start from {source.name}", remedy)
    for alike in (documents, workbooks):
        if len(alike) > 1:
            names = listed(source.name for source in alike)
            raise InputError(f"a project cannot start from {names} together", "Name one Word file and one workbook.")
    if not workbooks:
        return _from_word(documents[0], project)
    if not documents:
        return _from_workbook(workbooks[0], project)
    return _from_word_and_workbook(documents[0], workbooks[0], project)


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
