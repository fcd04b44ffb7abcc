"""``explain``: how one value was worked out."""

from __future__ import annotations

from collections.abc import Iterable

import reportgen.engine.explain
from reportgen.api.calc import calc
from reportgen.api.pipeline.request import PathLike, Settings
from reportgen.api.plugins import Plugin
from reportgen.data.years import read_year


def explain(
    scenario: PathLike,
    name: str,
    *,
    case: str | None = None,
    year: str | int | None = None,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> str:
    """One value's derivation, down to sources, files and lines.

    ``name.case``, ``name.year`` and ``name.case.year`` pick a case or a year, as ``case`` and ``year`` do.
    """
    results = calc(scenario, set=set, allow=allow, plugins=plugins)
    picked: list[str] = []
    while name not in results and "." in name:  # one from a related document has a dot of its own
        name, _, last_part = name.rpartition(".")
        picked.insert(0, last_part)
    year_in_name = None
    if ".".join(picked) not in results.cases:
        year_in_name = next((part for part in picked if read_year(part) and part not in results.cases), None)
    case_in_name = ".".join(part for part in picked if part != year_in_name)
    wanted_year = str(year) if year else year_in_name
    return reportgen.engine.explain.explain(results, name, case or case_in_name or None, wanted_year)
