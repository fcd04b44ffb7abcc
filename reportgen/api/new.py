"""``new``: starts a project from the starter or from an example."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from reportgen.api.pipeline.request import PathLike
from reportgen.api.schema import scenario_schema
from reportgen.faults import InputError, listed, plural, shown_path, suggest
from reportgen.files import SCENARIOS, TEMPLATES
from reportgen.scenario.loader import example_names

_SCHEMA_FILE = "scenario.schema.json"
_GENERATED_FOLDERS = {"__pycache__", "output"}
_MOST_NAMED = 3


def new(folder: PathLike, *, example: str | None = None) -> tuple[Path, ...]:
    """Start a project that builds as it stands, or a copy of one of the examples. Nothing is ever overwritten."""
    origin = _origin_folder(example)
    project = Path(folder)
    contents = {project / path: (origin / path).read_bytes() for path in _files_to_copy(origin)}
    schema = json.dumps(scenario_schema(), indent=1)
    contents[project / _SCHEMA_FILE] = f"{schema}\n".encode()

    _refuse_existing_files(contents)
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(content)
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}", "Choose another folder.") from error
    return tuple(contents)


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
