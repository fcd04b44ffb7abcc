"""Logic, rounding, elementary mathematics and dates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reportgen.data.table import Quantity
from reportgen.engine.formula.comparisons import emptied
from reportgen.engine.formula.functions.function import function_from_code, function_from_formula, numeric_data
from reportgen.faults import InputError
from reportgen.finance.rounding import excel_round
from reportgen.units import FLAG, INFERRED_NUMBER, NUMBER, YEAR

_MOST_DECIMALS = 15
_MULTIPLE_DECIMALS = 14
"""A multiple is rounded to this many, so that three times 0.1 is 0.3 and not 0.30000000000000004."""
_EPOCH_YEAR = 1970
_DAYS_IN_YEAR = 365.25


def _decided_by(deciding: bool, conditions: Sequence[Quantity]) -> Quantity:
    """Join conditions, of which one that is ``deciding`` settles the matter. Failing that, an empty one makes it empty.

    So ``is_missing(x) or x > 0`` is true for an empty ``x``, and ``x > 0 or y > 0`` is true if either is known to be.
    """
    if any(condition.unit != FLAG for condition in conditions):
        raise InputError("an argument is not a condition", "Compare it with something, as in x > 0.")
    is_decided = reduce(np.logical_or, [condition.data == deciding for condition in conditions])
    has_empty = reduce(np.logical_or, [~condition.present for condition in conditions])
    return emptied(Quantity(np.asarray(is_decided == deciding), FLAG), np.asarray(has_empty & ~is_decided))


def _as_dates(quantity: Quantity) -> NDArray[Any]:
    if quantity.unit.kind != "date":
        raise InputError("an argument is not a date", "Write dates as year-month-day, without quotes: 2003-04-30.")
    return quantity.data


def if_(condition: Quantity, then: Quantity, otherwise: Quantity) -> Quantity:
    """One value where the condition holds and the other where it does not. The other may divide by zero."""
    raise AssertionError("the evaluator takes only the branch that it needs")


def and_(*condition: Quantity) -> Quantity:
    """Whether every condition holds. `a and b` is the same."""
    return _decided_by(False, condition)


def or_(*condition: Quantity) -> Quantity:
    """Whether any condition holds. `a or b` is the same."""
    return _decided_by(True, condition)


def not_(condition: Quantity) -> Quantity:
    """Whether the condition fails."""
    flags = _decided_by(True, [condition])
    return emptied(Quantity(np.asarray(~flags.holds), FLAG), ~flags.present)


def is_missing(value: Quantity) -> Quantity:
    """Whether a cell is empty."""
    return Quantity(np.asarray(~value.present), FLAG)


def round_(value: Quantity, decimals: Quantity) -> Quantity:
    """Rounds as Excel does, on the printed scale as the `round` key does: `round(5.126%, 2)` is 5.13%."""
    places = numeric_data(decimals)
    if places.ndim or places != np.floor(places) or abs(places) > _MOST_DECIMALS:
        raise InputError("the decimals must be one whole number, 15 at most", "Write round(value, 2).")
    return round_quantity(value, int(places))


def round_quantity(value: Quantity, decimals: int) -> Quantity:
    """Round to a number of decimals on the scale that the value prints on: two decimals of 5.126% give 5.13%."""
    data = excel_round(numeric_data(value), decimals + value.unit.scale)
    return replace(value, data=data, decimals=max(decimals, 0))


def mround(value: Quantity, multiple: Quantity) -> Quantity:
    """Rounds to the nearest multiple: `mround(5.13%, 0.25%)` is 5.25%."""
    step = numeric_data(multiple)
    whole_steps = excel_round(numeric_data(value) / step, 0)
    return Quantity(excel_round(whole_steps * step, _MULTIPLE_DECIMALS), value.unit)


def abs_(value: Quantity) -> Quantity:
    """The value without its sign."""
    return Quantity(np.asarray(np.abs(numeric_data(value))), value.unit)


def sqrt(value: Quantity) -> Quantity:
    """The square root."""
    return Quantity(np.asarray(np.sqrt(numeric_data(value))), INFERRED_NUMBER)


def exp(value: Quantity) -> Quantity:
    """The number e to a power."""
    return Quantity(np.asarray(np.exp(numeric_data(value))), INFERRED_NUMBER)


def ln(value: Quantity) -> Quantity:
    """The natural logarithm."""
    return Quantity(np.asarray(np.log(numeric_data(value))), INFERRED_NUMBER)


def year(date: Quantity) -> Quantity:
    """The calendar year of a date."""
    years = _as_dates(date).astype("datetime64[Y]").astype(float) + _EPOCH_YEAR
    return Quantity(np.where(date.present, years, np.nan), YEAR)


def years_between(start: Quantity, end: Quantity) -> Quantity:
    """The time from one date to another, in years of 365.25 days."""
    days = (_as_dates(end) - _as_dates(start)) / np.timedelta64(1, "D")
    return Quantity(np.asarray(days / _DAYS_IN_YEAR), NUMBER)


FUNCTIONS = (
    function_from_code(if_),
    function_from_code(and_),
    function_from_code(or_),
    function_from_code(round_),
    function_from_code(mround),
    function_from_code(years_between),
    function_from_code(not_),
    function_from_code(abs_),
    function_from_code(sqrt),
    function_from_code(exp),
    function_from_code(ln),
    function_from_code(year),
    function_from_code(is_missing, aliases=("isblank",)),
    function_from_formula("power(value, exponent)", "value ^ exponent", "The same as `value ^ exponent`."),
)
