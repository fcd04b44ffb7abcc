"""Rounding as Excel does it: take 15 significant digits, then round half away from zero."""

from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np
from numpy.typing import ArrayLike

from reportgen.finance.arrays import Floats

_WIDE = Context(prec=700, rounding=ROUND_HALF_UP)


def significant(value: float) -> Decimal:
    """The 15 digits of a value that a spreadsheet keeps."""
    return Decimal(f"{value:.14e}")


def rounded_decimal(value: float, decimals: int) -> Decimal:
    return significant(value).quantize(Decimal(1).scaleb(-decimals), context=_WIDE)


def excel_round(values: ArrayLike, decimals: int) -> Floats:
    """Round every value. Only those near a tie need decimal arithmetic, so 100,000 draws stay quick."""
    held = np.asarray(values, dtype=np.float64)
    flat = held.ravel()
    power = 10.0 ** abs(decimals)
    with np.errstate(invalid="ignore", over="ignore"):
        scaled = flat * power if decimals >= 0 else flat / power
        result = np.rint(scaled) / power if decimals >= 0 else np.rint(scaled) * power
        clear = np.abs(np.abs(scaled) % 1 - 0.5) > 1e-13 * np.maximum(np.abs(scaled), 1)
    for index in np.flatnonzero(~clear & np.isfinite(flat)):
        result[index] = float(rounded_decimal(flat[index], decimals))
    return (result + 0.0).reshape(held.shape)  # adding zero turns -0.0 into 0.0
