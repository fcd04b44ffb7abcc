"""Refuses data that a chart would misrepresent, or that could not be read on a page."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.table import Quantity
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags
from reportgen.notation import decimals_shown
from reportgen.units import Unit

_LARGEST_VALUE = 1e100
_HALF_A_DIGIT = 0.500001  # with a little over, for floating-point error


def require_numbers(quantity: Quantity) -> Quantity:
    """Return the same quantity, or refuse it if it is not numeric, holds draws, or is too large to plot."""
    name = quantity.label or "the data"
    if not quantity.unit.numeric:
        raise InputError(f"{name} is {quantity.unit}, and a chart needs numbers there", "Choose a numeric column.")
    if quantity.data.ndim > 1:
        raise InputError(f"{name} holds a simulation's draws", 'Plot them with chart("histogram", …).')
    if (np.abs(quantity.data) > _LARGEST_VALUE).any():
        raise InputError(f"{name} holds a value too large to plot", "Look for a division by zero in its formula.")
    return quantity


def check_not_all_missing(columns: Iterable[Quantity]) -> None:
    if not any(column.present.any() for column in columns):
        raise InputError("every value in the chart is missing", "Check the data, and any filter on it.")


def check_units(first: Quantity, second: Quantity, remedy: str) -> None:
    """Refuse to put two quantities on one axis if they measure different things. A unit that is a guess passes."""
    if first.unit.inferred or second.unit.inferred:
        return
    if not _measure_the_same(first.unit, second.unit):
        raise InputError(
            f"{first.label or 'one value'} is {first.unit} and {second.label or 'another'} is {second.unit}, "
            "so they cannot share an axis",
            remedy,
        )


def _measure_the_same(first: Unit, second: Unit) -> bool:
    """Whether two units are of one kind, and of one symbol if they are amounts. A factor counts as a plain number."""
    kinds = {first.kind, second.kind}
    if kinds == {"amount"}:
        return first.symbol == second.symbol
    return len(kinds) == 1 or kinds == {"factor", "number"}


def check_count(count: int, things: str, *, most: int) -> None:
    """Refuse more rows, series or other things than can be read."""
    if count > most:
        raise InputError(
            f"the chart has {count:,} {things}, and no more than {most} can be read on a page",
            "Filter the data, split it between charts, or use a table.",
        )


def exceeds_rounding(difference: ArrayLike, quantity: Quantity) -> Flags:
    """Whether a difference is too big to be put down to the rounding of the figures printed."""
    decimals = decimals_shown(quantity) + quantity.unit.scale
    tolerance = _HALF_A_DIGIT * 10.0**-decimals
    return np.asarray(np.abs(difference) > tolerance)
