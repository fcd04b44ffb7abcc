"""The yield of a bond, and the internal rates of return of any cash flows."""

from __future__ import annotations

import numpy as np

from reportgen.finance.arrays import Dates, Flags, Floats
from reportgen.finance.calendar import DAY, add_months
from reportgen.finance.roots import find_root

_FACE_VALUE = 100
_WIDEST_LOG_RATE = 20
_LARGEST_EXPONENT = 600
"""Discount factors are kept under e to this power, so that none overflows."""
_SAME_ROOT = 1e-6
"""Roots this close, in proportion, are one. A double root comes out as two that differ in about their eighth digit."""
_POLISH_MARGIN = 1e-7


def yield_to_maturity(settlement: Dates, maturity: Dates, coupon: Floats, price: Floats, frequency: Floats) -> Floats:
    """The yield at which a bond's payments are worth its clean price per 100 and accrued interest.

    Days are actual/actual (ICMA), and the yield compounds at the coupon frequency, in the last period too. Coupon dates
    are counted back from maturity; if that is a month's last day, they all are. All arguments have one shape.
    """
    # Find the coupon dates on either side of settlement. One that falls on the day itself goes to the seller.
    months_apart = (12 / frequency).astype(np.int64)
    months_left = (maturity.astype("datetime64[M]") - settlement.astype("datetime64[M]")).astype(np.int64)
    coupons_left = months_left // months_apart
    coupons_left += add_months(maturity, -coupons_left * months_apart) > settlement
    last_date = add_months(maturity, -coupons_left * months_apart)
    next_date = add_months(maturity, -(coupons_left - 1) * months_apart)

    to_next = ((next_date - settlement) / DAY) / ((next_date - last_date) / DAY)
    payment = _FACE_VALUE * coupon / frequency
    dirty_price = price + payment * (1 - to_next)

    def gap(log_rate: Floats) -> Floats:
        with np.errstate(all="ignore"):
            annuity = np.where(log_rate == 0, coupons_left, np.expm1(-coupons_left * log_rate) / np.expm1(-log_rate))
            at_next_date = payment * annuity + _FACE_VALUE * np.exp(-(coupons_left - 1) * log_rate)
            return np.asarray(np.log(at_next_date / dirty_price) - to_next * log_rate)

    widest = np.minimum(_WIDEST_LOG_RATE, _LARGEST_EXPONENT / coupons_left)
    return np.asarray(frequency * np.expm1(find_root(gap, -widest, widest)))


def changes_sign_once(flows: Floats) -> Flags:
    """Which rows of cash flows have all their outlays before all their receipts, or the reverse."""
    has_paid = np.logical_or.accumulate(flows < 0, axis=-1)
    has_received = np.logical_or.accumulate(flows > 0, axis=-1)
    pays_later = (has_received & (flows < 0)).any(axis=-1)
    receives_later = (has_paid & (flows > 0)).any(axis=-1)
    return np.asarray(pays_later != receives_later)


def only_rate_of_return(flows: Floats) -> Floats:
    """The internal rate of return of each row of cash flows. By Descartes' rule, one change of sign gives just one."""
    widest = np.full(len(flows), min(_WIDEST_LOG_RATE, _LARGEST_EXPONENT / flows.shape[-1]))
    return np.asarray(np.expm1(_log_rate_between(flows, -widest, widest)))


def rates_of_return(flows: Floats) -> Floats:
    """Every rate above −100% at which one run of cash flows is worth nothing, lowest first.

    Their future value is a polynomial in one plus the rate. That of −100, 230 and −132 is zero at 10% and at 20%.
    """
    roots = np.roots(np.trim_zeros(flows))
    is_real = abs(roots.imag) <= _SAME_ROOT * abs(roots)
    log_rates = np.sort(np.log(roots.real[is_real & (roots.real > 0)]))
    log_rates = log_rates[np.diff(log_rates, prepend=-np.inf) > _SAME_ROOT]
    # Each is then found to the last digit, unless the value only touches zero there.
    polished = _log_rate_between(flows, log_rates - _POLISH_MARGIN, log_rates + _POLISH_MARGIN)
    return np.asarray(np.expm1(np.where(np.isnan(polished), log_rates, polished)))


def _log_rate_between(flows: Floats, low: Floats, high: Floats) -> Floats:
    periods = np.arange(flows.shape[-1])

    def present_value(log_rate: Floats) -> Floats:
        return np.asarray((flows * np.exp(-log_rate[..., None] * periods)).sum(axis=-1))

    with np.errstate(all="ignore"):
        return find_root(present_value, low, high)
