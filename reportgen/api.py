"""The Python API: the same verbs as the command line."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from reportgen.engine.calculation import evaluate
from reportgen.engine.functions import BUILT_IN
from reportgen.engine.graph import Toolkit
from reportgen.engine.results import Results
from reportgen.evidence import Catalogue
from reportgen.scenario.loading import load_scenario


def calc(scenario: str | Path, *, set: Mapping[str, object] | None = None, allow: Iterable[str | Path] = ()) -> Results:
    return evaluate(load_scenario(Path(scenario), set, map(Path, allow)), Toolkit(BUILT_IN, Catalogue()))
