"""``explain``: how one value was worked out."""

from __future__ import annotations

from collections.abc import Iterable

import reportgen.engine.explain
from reportgen.api.calc import calc
from reportgen.api.pipeline.request import PathLike, Settings
from reportgen.api.plugins import Plugin


def explain(
    scenario: PathLike,
    name: str,
    *,
    case: str | None = None,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> str:
    """One value's derivation, down to sources, files and lines. ``name.case`` picks a case, as ``case`` does."""
    results = calc(scenario, set=set, allow=allow, plugins=plugins)
    case_in_name = ""
    if name not in results:  # one from a related document has a dot of its own
        name, _, case_in_name = name.partition(".")
    return reportgen.engine.explain.explain(results, name, case or case_in_name or None)
