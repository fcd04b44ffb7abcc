"""Figures that stay legible however many rows or series a result has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Series, Table
from reportgen.evidence.common.columns import date_column, key_by_full_name
from reportgen.exhibits.charts.bar import MOST_ROWS, BarChart
from reportgen.exhibits.charts.histogram import Histogram
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.exhibit import Figure

_MOST_BARS = 48
_MOST_SIDE_BY_SIDE = 4
_MOST_LINES = 200


def series_between(series: Series, first: np.datetime64, last: np.datetime64) -> Quantity:
    """The observations from one day to another, both included, as a column that a chart can plot by date."""
    dates = date_column(series.dates, series.period)
    column = Quantity(series.values, series.unit, series.label, keys=dates)
    return column.take((series.dates >= first) & (series.dates <= last))


def bar_figure(result: Table, columns: Sequence[Quantity], axis_label: str) -> Figure | None:
    """Draw some columns of a result as bars side by side, or return ``None`` if all are empty.

    If they would crowd, only the first is drawn; if even that would, its histogram is.
    """
    keys = key_by_full_name(result).keys
    drawn = [replace(column, keys=keys) for column in columns if column.present.any()]
    if not drawn:
        return None
    if len(result) > MOST_ROWS:
        return Figure(Histogram.of(drawn[0]), caption=result.label)
    if len(drawn) > _MOST_SIDE_BY_SIDE or len(result) * len(drawn) > _MOST_BARS:
        drawn = drawn[:1]
        axis_label = f"{axis_label}: {drawn[0].label}"
    return Figure(BarChart.of(*drawn, axis_label=axis_label), caption=result.label)


def line_figure(
    columns: Sequence[Quantity], *, y_label: str, caption: str = "", lead: Quantity | None = None
) -> Figure | None:
    """Draw a line for each column, or return ``None`` if all are empty.

    ``lead`` is one more line, such as their mean. Among many it stands out, and the rest are grey.
    """
    drawn = [column for column in columns if column.present.any()]
    drawn = drawn[: _MOST_LINES - 1]  # leaves room for the lead
    highlight = None
    if lead is not None and lead.present.any():
        if len(drawn) >= _MOST_SIDE_BY_SIDE:
            highlight = lead.label
        drawn.append(lead)
    if not drawn:
        return None
    return Figure(LineChart.of(*drawn, y_label=y_label, highlight=highlight), caption=caption)
