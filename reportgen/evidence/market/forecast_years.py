"""Which years of a yearly series are forecast, as its column ``status`` says, and how its exhibits show them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.data.years import read_year_in_figures
from reportgen.engine.estimator import Run
from reportgen.engine.formula.syntax import names_in, parse
from reportgen.evidence.common.phrases import cell_texts
from reportgen.notation import Notation
from reportgen.scenario.model import DataEntry, EvidenceEntry, Scenario

OUTTURN = "Outturn"
PART_FORECAST = "Part forecast"
FORECAST = "Forecast"
_YEARLY_METHODS = ("yearly-average", "yearly-inflation", "yearly-trailing-average")


def joint_status(statuses: Collection[str]) -> str:
    """Return the status of what is worked from some figures: theirs if they agree, and otherwise part forecast."""
    if len(set(statuses)) == 1:
        return next(iter(statuses))
    return PART_FORECAST


def statuses_behind(formula: str, run: Run) -> dict[int, str]:
    """Return the status of each year, by its number, in the yearly estimates that a formula names and that have one."""
    found: dict[int, list[str]] = {}
    for name in names_in(parse(formula)):
        table = run.content(name) if _is_yearly_estimate(name, run.scenario) else None
        if not isinstance(table, Table) or "status" not in table.columns:
            continue
        for cell, status in zip(table.keys.items(), table.columns["status"].items(), strict=True):
            year = read_year_in_figures(cell)
            if year and status in (OUTTURN, PART_FORECAST, FORECAST):
                found.setdefault(year.start, []).append(str(status))
    return {number: joint_status(statuses) for number, statuses in found.items()}


def _is_yearly_estimate(name: str, scenario: Scenario) -> bool:
    """Whether an entry is one of the yearly estimates, or a copy of one."""
    entry = scenario.entries.get(name)
    while isinstance(entry, DataEntry):
        entry = scenario.entries.get(entry.keys.from_ or "")
    return isinstance(entry, EvidenceEntry) and entry.keys.method in _YEARLY_METHODS


def first_forecast_year(table: Table, notation: Notation) -> str:
    """Return the first year that rests on a forecast, or nothing if none does."""
    if "status" not in table.columns:
        return ""
    years = zip(cell_texts(table.keys, notation), table.columns["status"].items(), strict=True)
    return next((year for year, status in years if status in (PART_FORECAST, FORECAST)), "")


def with_status_in_words(table: Table, notation: Notation) -> Table:
    """Put a table's statuses into the document's language."""
    if "status" not in table.columns:
        return table
    column = table.columns["status"]
    words = np.array([notation.say(str(status)) for status in column.data], dtype=object)
    return replace(table, columns={**table.columns, "status": replace(column, data=words)})


def lines_by_status(table: Table, column: Quantity, outturn_label: str, notation: Notation) -> list[Quantity]:
    """Split a column for a chart. The years that rest on a forecast have a line of their own, from the last outturn."""
    if "status" not in table.columns:
        return [column]
    is_outturn = table.columns["status"].data == OUTTURN
    is_before_outturn = np.append(is_outturn[1:], is_outturn[-1])
    return [
        replace(column, data=np.where(is_outturn, column.data, np.nan), label=outturn_label),
        replace(column, data=np.where(is_before_outturn, np.nan, column.data), label=notation.say(FORECAST)),
    ]
