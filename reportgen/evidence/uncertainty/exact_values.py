"""Values that a user chose, printed in full: a trial at 52.5% must not read as 53%."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.table import Quantity
from reportgen.notation import Notation, decimals_shown, exact_decimals

_MOST_EXACT_DECIMALS = 4
_FEWEST_ROUNDED_DECIMALS = 3


def with_exact_decimals(template: Quantity, data: ArrayLike) -> Quantity:
    """Make a quantity like ``template`` from other values, with the decimals that print each of them in full.

    50% and 52.5% get one decimal. If any value needs more than four, all are rounded to the template's own decimals,
    or to three if that is more.
    """
    values = np.asarray(data, dtype=float)
    # Rounding first takes off the noise of floating-point arithmetic.
    needed = [exact_decimals(round(value, 12), template.unit, 6) for value in values.ravel().tolist()]
    decimals = max(needed)
    if decimals > _MOST_EXACT_DECIMALS:
        decimals = max(decimals_shown(template), _FEWEST_ROUNDED_DECIMALS)
    return replace(template, data=values, decimals=decimals, keys=None)


def show_exactly(template: Quantity, value: float, notation: Notation | None = None) -> str:
    """Print a value in full, in the unit of ``template``. A message needs no ``notation``, being always in English."""
    notation = notation or Notation()
    return notation.show(with_exact_decimals(template, value))
