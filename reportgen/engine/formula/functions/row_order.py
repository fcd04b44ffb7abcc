"""Warns where a function takes rows as successive periods, and their years or dates say that they are not."""

from __future__ import annotations

from typing import Literal

import numpy as np

from reportgen.data.table import Quantity, fold_name
from reportgen.data.years import read_year
from reportgen.engine.formula.functions.function import Caller
from reportgen.finance.arrays import Floats
from reportgen.units import YEAR

Spacing = Literal["any", "even periods", "even"]
"""What a function needs. With ``even periods``, years and months must be evenly spaced, but trading days need not."""

_SHORTEST_MONTH = 28
_SLACK_IN_DAYS = 4
"""How far steps of a month or more may differ, through the months' lengths or a weekend, and still be even."""


def warn_of_row_order(function: str, keys: Quantity | None, spacing: Spacing, caller: Caller) -> None:
    """Warn if keys that are years or dates run backwards anywhere, or are not spaced as the function needs."""
    if keys is None or len(keys.data) < 2:
        return
    keys = keys.take(keys.present)
    times = _times(keys)
    if times is None or len(times) < 2:
        return
    steps = np.diff(times)
    is_dated = keys.unit.kind == "date"
    if (steps < 0).any():
        cause = f"{function}() takes the rows as they stand, and {_pair(keys, int((steps < 0).argmax()))}"
        caller.warn(cause, "Put the table's rows in order, with the earliest first.")
        return

    if spacing == "any" or (spacing == "even periods" and is_dated and keys.period == "day"):
        return
    slack = 0
    if is_dated and steps.min() >= _SHORTEST_MONTH:
        slack = _SLACK_IN_DAYS
    is_odd = steps > steps.min() + slack
    if (steps == 0).any():
        is_odd = steps == 0
    if is_odd.any():
        cause = f"{function}() takes the rows to be one period apart, and {_pair(keys, int(is_odd.argmax()))}"
        caller.warn(cause, "Give every period one row, even a period in which nothing happens.")


def _times(keys: Quantity) -> Floats | None:
    """Keys as counts of days or of years, or ``None`` if they are neither dates nor years."""
    if keys.unit.kind == "date":
        return np.asarray(keys.data.astype("datetime64[D]").astype(float))
    if keys.unit == YEAR or (keys.unit.numeric and fold_name(keys.label) in ("year", "period")):
        return np.asarray(keys.data, dtype=float)
    starts = []
    for key in keys.items():
        year = read_year(key)
        if year is None or not year.is_financial:
            return None
        starts.append(year.start)
    return np.array(starts, dtype=float)


def _pair(keys: Quantity, row: int) -> str:
    """Name a row and the next, as in "2030 follows 2027"."""
    before, after = (str(key).removesuffix(".0") for key in keys.take(slice(row, row + 2)).items())
    return f"{after} follows {before}"
