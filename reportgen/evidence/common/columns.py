"""Columns that many estimators' tables have, and how such a table is printed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.table import Period, Quantity, Series, Table
from reportgen.engine.formula import unit_rules
from reportgen.engine.formula.unit_rules import Operand
from reportgen.evidence.common.phrases import counted
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid, Note
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import add_months, period_starts
from reportgen.notation import Notation
from reportgen.units import DATE, NUMBER, Unit

Statistic = tuple[str, Callable[[Floats], float]]
STATISTICS: dict[str, Statistic] = {
    "mean": ("Mean", np.mean),
    "median": ("Median", np.median),
    "minimum": ("Lowest", np.min),
    "maximum": ("Highest", np.max),
}
_MOST_ROWS = 200


def counts(values: ArrayLike, label: str = "Observations") -> Quantity:
    return Quantity.of(values, NUMBER, label, 0)


def dates(days: Dates, period: Period, label: str = "Date") -> Quantity:
    return Quantity(period_starts(days, period), DATE, label, period=period)


def names(members: Sequence[Series], label: str) -> dict[str, Quantity]:
    """The key by which formulas find each member, and the label by which readers do."""
    return {
        "name": Quantity.of([member.name for member in members], label="Name"),
        "full_name": Quantity.of([member.label for member in members], label=label),
    }


def by_label(result: Table) -> Table:
    return replace(result, key="full_name") if result.key_name == "name" and "full_name" in result.columns else result


def relabelled(column: Quantity, label: str) -> Quantity:
    return replace(column, label=label)


def printed(
    result: Table,
    notation: Notation,
    *,
    first: Sequence[str] = (),
    without: Iterable[str] = (),
    headings: Mapping[str, str] | None = None,
    spans: Mapping[str, Sequence[str]] | None = None,
    summary: Mapping[str, Sequence[str]] | None = None,
) -> Grid:
    """A result with its rows named by label, less some of its own columns, and with any that the scenario added."""
    hidden = {*without, result.key_name} - {(result := by_label(result)).key_name}
    shown = [name for name in dict.fromkeys([result.key_name, *first, *result.columns]) if name not in hidden]
    columns = {name: (headings or {}).get(name) or result.column(name).label for name in shown}
    if len(result) <= _MOST_ROWS:
        return data_table(result, notation, columns=columns, spans=spans, summary=summary or ())
    grid = data_table(result.take(slice(_MOST_ROWS)), notation, columns=columns, spans=spans)
    return _noted(grid, "The table shows the first {1} of the {2} rows.", len(result), notation)


def _noted(grid: Grid, phrase: str, total: int, notation: Notation) -> Grid:
    note = notation.say(phrase, *(counted(count, notation) for count in (len(grid.body), total)))
    return replace(grid, notes=(*grid.notes, Note(note)))


def path_grid(result: Table, columns: Sequence[str], notation: Notation, *, most: int = 15) -> Grid:
    """A dated table in at most ``most`` rows: all of it, or its last row and those whole years or quarters before."""
    days, rows = result.keys.data, np.arange(len(result))
    if len(rows) > most:
        years = int((days[-1] - days[0]).astype(int) / 365.25)
        months = 12 * (years // most + 1) if years > 2 else 3
        wanted = add_months(np.full(most, days[-1]), -months * np.arange(most))
        wanted = wanted[wanted >= days[0]]
        rows = np.unique(np.abs(days[:, None] - wanted).argmin(axis=0))
    grid = data_table(result.take(rows), notation, columns=list(dict.fromkeys([result.key_name, *columns])))
    return (
        grid if len(rows) == len(result) else _noted(grid, "The table shows {1} of {2} dates.", len(result), notation)
    )


def common_unit(terms: Iterable[Operand], verb: str) -> Unit:
    """The unit of things that must be alike."""
    first, *others = terms
    for other in others:
        first = first._replace(unit=unit_rules.common_unit(first, other, verb))
    return first.unit
