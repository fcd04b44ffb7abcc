"""The distribution of estimates over many firms or forecasts, as a table."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.finance.arrays import Floats
from reportgen.units import NUMBER, PERCENT, TEXT

_PERCENTILES = {"p5": "5th", "p25": "25th", "median": "Median", "p75": "75th", "p95": "95th"}
_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)


def distribution(measures: Mapping[str, Quantity]) -> Table:
    """One row for each column of rates: its count, mean, standard deviation and inclusive percentiles."""
    rates = [column for column in measures.values() if column.unit.kind == "percent"]
    figures = np.array([_statistics(column.data[column.present]) for column in rates]).reshape(-1, 2 + len(_SHARES))
    labels = {"mean": "Mean", "stdev": "Std dev.", **_PERCENTILES}
    columns = {
        "measure": Quantity.of([column.label for column in rates], TEXT, "Measure"),
        "count": Quantity.of([column.present.sum() for column in rates], NUMBER, "Count", 0),
    }
    for index, (name, label) in enumerate(labels.items()):
        columns[name] = Quantity(figures[:, index], PERCENT, label, 1)
    return Table(columns)


def _statistics(values: Floats) -> list[float]:
    if not values.size:
        return [np.nan] * (2 + len(_SHARES))
    return [values.mean(), values.std(ddof=1) if values.size > 1 else np.nan, *np.quantile(values, _SHARES)]
