"""Charts that stay legible however many rows or series a result has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Series, Table
from reportgen.evidence.common.columns import by_label, dates
from reportgen.exhibits.charts import BarChart, Chart, Histogram, LineChart
from reportgen.exhibits.charts.bar import MOST_ROWS

_MOST_BARS = 48
_MOST_SIDE_BY_SIDE = 4
_MOST_LINES = 200


def plotted(series: Series, first: np.datetime64 | None = None, last: np.datetime64 | None = None) -> Quantity:
    """A series as a column with its dates, from one day to another."""
    column = Quantity(series.values, series.unit, series.label, keys=dates(series.dates, series.period))
    return column if first is None or last is None else column.take((series.dates >= first) & (series.dates <= last))


def bars(result: Table, columns: Sequence[Quantity], axis_label: str) -> Chart | None:
    """Some columns side by side; only the first if they would crowd; its histogram if even that would."""
    columns = [replace(column, keys=by_label(result).keys) for column in columns if column.present.any()]
    if not columns:
        return None
    if len(result) > MOST_ROWS:
        return Histogram.of(columns[0])
    if len(columns) > _MOST_SIDE_BY_SIDE or len(result) * len(columns) > _MOST_BARS:
        columns, axis_label = columns[:1], f"{axis_label}: {columns[0].label}"
    return BarChart.of(*columns, axis_label=axis_label)


def lines(columns: Sequence[Quantity], y_label: str, lead: Quantity | None = None) -> Chart | None:
    """A line for each column. Among many, ``lead`` stands out and the rest are grey."""
    drawn = [column for column in columns if column.present.any()][: _MOST_LINES - 1]
    if lead is not None and lead.present.any():
        crowded = len(drawn) >= _MOST_SIDE_BY_SIDE
        return LineChart.of(*drawn, lead, y_label=y_label, highlight=lead.label if crowded else None)
    return LineChart.of(*drawn, y_label=y_label) if drawn else None
