"""Rounding as Excel does it: take 15 significant digits, then round half away from zero.

In binary 2.675 is a shade less than it looks, so Python rounds it to 2.67. Its first 15 digits are 2.675 exactly, so
Excel gives 2.68, and so does this module.
"""

from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np
from numpy.typing import ArrayLike

from reportgen.finance.arrays import Floats

_WIDE_CONTEXT = Context(prec=700, rounding=ROUND_HALF_UP)
"""Has digits enough for any float."""
_NEAR_A_TIE = 1e-13
"""How near to a half, in proportion, a value must be for its fifteenth digit to matter."""


def to_significant_digits(value: float) -> Decimal:
    """The 15 digits of a value that a spreadsheet keeps."""
    return Decimal(f"{value:.14e}")


def rounded_decimal(value: float, decimals: int) -> Decimal:
    """Round one value, in decimal arithmetic."""
    last_place = Decimal(1).scaleb(-decimals)
    return to_significant_digits(value).quantize(last_place, context=_WIDE_CONTEXT)


def excel_round(values: ArrayLike, decimals: int) -> Floats:
    """Round every value. Only those near a tie need decimal arithmetic, so 100,000 draws stay quick."""
    array = np.asarray(values, dtype=np.float64)
    flat = array.ravel()
    power = 10.0 ** abs(decimals)
    with np.errstate(invalid="ignore", over="ignore"):
        if decimals >= 0:
            scaled = flat * power
            result = np.rint(scaled) / power
        else:
            scaled = flat / power
            result = np.rint(scaled) * power
        size = np.abs(scaled)
        clear_of_tie = np.abs(size % 1 - 0.5) > _NEAR_A_TIE * np.maximum(size, 1)
    for index in np.flatnonzero(~clear_of_tie & np.isfinite(flat)):
        result[index] = float(rounded_decimal(flat[index], decimals))
    return (result + 0.0).reshape(array.shape)  # adding zero turns -0.0 into 0.0
