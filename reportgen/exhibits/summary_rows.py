"""The rows of statistics at the foot of a table or of one of its groups: the mean, a percentile and so on."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from reportgen.data.table import REDACTED, Quantity, Table
from reportgen.engine.formula.functions import statistics
from reportgen.exhibits.exhibit import GridCell, GridRow
from reportgen.faults import InputError, suggest
from reportgen.notation import Notation, ordinal
from reportgen.units import PERCENT

SummaryColumns: TypeAlias = Mapping[str, Sequence[str]]
"""For the name of each statistic, the columns that it is worked out for."""


class _SummaryStatistic(NamedTuple):
    label: str
    work_out: Callable[[Quantity], Quantity]
    fewest_values: int = 1
    decimals: int | None = None
    """``None`` prints it as its column is printed."""


_STATISTICS = {
    "mean": _SummaryStatistic("Mean", statistics.mean),
    "median": _SummaryStatistic("Median", statistics.median),
    "min": _SummaryStatistic("Lowest", statistics.min_),
    "max": _SummaryStatistic("Highest", statistics.max_),
    "sum": _SummaryStatistic("Total", statistics.sum_),
    "stdev": _SummaryStatistic("Standard deviation", statistics.stdev, fewest_values=2),
    "count": _SummaryStatistic("Count", statistics.count, decimals=0),
}


def summary_rows(
    table: Table, summaries: SummaryColumns, notation: Notation, *, after_groups: bool = False
) -> list[GridRow]:
    """Make a row for each statistic. ``after_groups`` tells the whole table's rows from each group's: "Mean, all"."""
    rows = []
    for name, chosen_columns in summaries.items():
        statistic = _find_statistic(name, notation)
        figures = []
        for column_name in list(table.columns)[1:]:
            if column_name in chosen_columns:
                figures.append(_statistic_cell(statistic, table.columns[column_name], notation))
            else:
                figures.append(GridCell())

        label = statistic.label
        if after_groups:
            label = notation.say("{1}, all", label)
        rows.append(GridRow((GridCell(label), *figures), "summary"))
    return rows


def _find_statistic(name: str, notation: Notation) -> _SummaryStatistic:
    """Return the statistic called ``mean``, ``p25`` or the like, labelled in the document's language."""
    percentile = re.fullmatch(r"p(100|\d\d?)", name)
    if percentile:
        rank = int(percentile[1])
        label = notation.say("{1} percentile", ordinal(rank))
        return _SummaryStatistic(label, partial(_percentile, rank))

    if name not in _STATISTICS:
        raise InputError(f"there is no summary called {name}", suggest(name, [*_STATISTICS, "p25", "p75"]))
    statistic = _STATISTICS[name]
    return statistic._replace(label=notation.say(statistic.label))


def _percentile(rank: int, column: Quantity) -> Quantity:
    return statistics.percentile(column, Quantity.of(rank / 100, PERCENT))


def _statistic_cell(statistic: _SummaryStatistic, column: Quantity, notation: Notation) -> GridCell:
    """Print a statistic of one column, or leave the cell empty if the column has too few values."""
    if column.is_partial:
        return GridCell(notation.say(REDACTED), numeric=True, withheld=True)
    if column.present.sum() < statistic.fewest_values:
        return GridCell()
    result = statistic.work_out(column)
    decimals = column.decimals if statistic.decimals is None else statistic.decimals
    return GridCell(notation.show(result, decimals, bare=True), numeric=True)
