"""``new``."""

from __future__ import annotations

import json
import os
from pathlib import Path

from reportgen.api.pipeline.request import PathLike
from reportgen.api.schema import scenario_schema
from reportgen.faults import InputError, listed, shown_path, suggest
from reportgen.files import SCENARIOS, TEMPLATES
from reportgen.scenario.loader import example_names

SCHEMA_FILE = "scenario.schema.json"


def new(folder: PathLike, *, example: str | None = None) -> tuple[Path, ...]:
    """Start a project that builds as it stands, or a copy of one of the examples. Nothing is ever overwritten."""
    if example is not None and Path(example).name not in example_names():
        raise InputError(f"there is no example {example}", suggest(example, example_names()))
    origin = SCENARIOS / Path(example).name if example else TEMPLATES / "starter"
    sources = [path for path in sorted(origin.rglob("*")) if path.is_file()]
    kept = [path for path in sources if not {"__pycache__", "output"} & set(path.relative_to(origin).parts)]
    contents = {Path(folder) / path.relative_to(origin): path.read_bytes() for path in kept}
    contents[Path(folder) / SCHEMA_FILE] = (json.dumps(scenario_schema(), indent=1) + "\n").encode()
    if taken := [shown_path(path) for path in contents if os.path.lexists(path)]:
        cause = f"{listed(taken[:3])} {'is' if len(taken) == 1 else 'are'} already there, and nothing was written"
        raise InputError(cause, "Name a new or empty folder.")
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(content)
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}", "Choose another folder.") from error
    return tuple(contents)
