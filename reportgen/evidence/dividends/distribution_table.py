"""The distribution of estimates over many firms or forecasts, as a table."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.finance.arrays import Floats
from reportgen.units import NUMBER, PERCENT, TEXT

_STATISTIC_LABELS = {
    "mean": "Mean",
    "stdev": "Std dev.",
    "p5": "5th",
    "p25": "25th",
    "median": "Median",
    "p75": "75th",
    "p95": "95th",
}
_PERCENTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


def distribution_table(measures: Mapping[str, Quantity]) -> Table:
    """Give each measure that is a rate a row, with its count, mean, standard deviation and inclusive percentiles."""
    rates = [column for column in measures.values() if column.unit.kind == "percent"]
    rows = [_statistics(column.data[column.present]) for column in rates]
    figures = np.array(rows).reshape(-1, len(_STATISTIC_LABELS))
    columns = {
        "measure": Quantity.of([column.label for column in rates], TEXT, "Measure"),
        "count": Quantity.of([column.present.sum() for column in rates], NUMBER, "Count", decimals=0),
    }
    for position, (name, label) in enumerate(_STATISTIC_LABELS.items()):
        columns[name] = Quantity(figures[:, position], PERCENT, label, decimals=1)
    return Table(columns)


def _statistics(values: Floats) -> list[float]:
    """The figures of ``_STATISTIC_LABELS``, in order, with NaN for each that there are too few values to give."""
    if not values.size:
        return [np.nan] * len(_STATISTIC_LABELS)
    standard_deviation = values.std(ddof=1) if values.size > 1 else np.nan
    return [values.mean(), standard_deviation, *np.quantile(values, _PERCENTILES)]
