"""A bond's yield, the internal rate of return, and the straight line through two columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import align_quantities
from reportgen.engine.formula.errors import TooFewValuesError
from reportgen.engine.formula.functions.function import Caller, Requirement, as_rate, function_from_code, numeric_data
from reportgen.engine.formula.functions.row_order import warn_of_row_order
from reportgen.engine.formula.unit_rules import quotient_unit
from reportgen.faults import InputError, listed
from reportgen.finance import bonds
from reportgen.finance.arrays import Floats
from reportgen.units import FLAG, LARGEST_BARE_RATE, NUMBER, PERCENT, YEAR, Unit

_FREQUENCIES = (1, 2, 4)
_BOND_REQUIREMENTS = (
    Requirement("settlement >= maturity", "the bond has matured by settlement", "Leave that row out with where:."),
    Requirement("coupon < 0", "the coupon is negative", "Check the third argument."),
    Requirement("clean_price <= 0", "the price is not above zero", "Give the clean price per 100, such as 98.5."),
    Requirement(
        "frequency <> 1 and frequency <> 2 and frequency <> 4",
        "the frequency is not 1, 2 or 4",
        "Give the number of coupons a year.",
    ),
)
_LIKELY_PRICES = (
    Requirement("clean_price < 2", "a bond's price looks to be per 1 and not per 100", "If so, multiply it by 100."),
    Requirement("clean_price > 500", "a bond's price looks to be per 1,000 and not per 100", "If so, divide it by 10."),
)


def bond_yield(
    settlement: Quantity, maturity: Quantity, coupon: Quantity, clean_price: Quantity, frequency: Quantity
) -> Quantity:
    """The yield to maturity on a price per 100: actual/actual, compounded at the frequency of 1, 2 or 4 a year."""
    arguments = (settlement, maturity, coupon, clean_price, frequency)
    starts, ends, coupons, prices, frequencies = np.broadcast_arrays(*(argument.data for argument in arguments))
    is_valid = (starts < ends) & (coupons >= 0) & (prices > 0) & np.isin(frequencies, _FREQUENCIES)
    yields = np.full(is_valid.shape, np.nan)
    yields[is_valid] = bonds.yield_to_maturity(
        *(data[is_valid] for data in (starts, ends, coupons, prices, frequencies))
    )
    return Quantity(yields, PERCENT.on(coupon.unit.basis))


def _checked_bond_yield(arguments: Sequence[Quantity], caller: Caller) -> Quantity:
    settlement, maturity, coupon, price, frequency = arguments
    for name, date in (("settlement", settlement), ("maturity", maturity)):
        if date.unit.kind != "date" or date.period != "day":
            raise InputError(f"{name} is not a day", "Write it as year-month-day, without quotes: 2031-09-15.")
    rate = as_rate(coupon, "the coupon")
    if coupon.unit.kind == "number" and (coupon.data > LARGEST_BARE_RATE).any():
        raise InputError("the coupon has no percent sign, and is too large for a fraction", "Write it as 0.5%.")
    if price.unit.kind == "percent" and not price.unit.inferred:
        raise InputError("the price is a percentage", "Give it per 100, as a plain number such as 98.5.")
    price = replace(price, data=numeric_data(price), unit=NUMBER)
    frequency = replace(frequency, data=numeric_data(frequency), unit=NUMBER)

    named = {
        "settlement": settlement,
        "maturity": maturity,
        "coupon": rate,
        "clean_price": price,
        "frequency": frequency,
    }
    for requirement in _BOND_REQUIREMENTS:
        requirement.check(named, caller)
    for requirement in _LIKELY_PRICES:
        requirement.warn_if_broken(named, caller)
    return bond_yield(**named)


def irr(column: Quantity, guess: Quantity | None = None) -> Quantity:
    """The internal rate of return of cash flows one period apart. If there are several, `guess` picks the nearest."""
    flows = _cash_flows(column)
    rates = np.full(len(flows), np.nan)
    is_simple = bonds.changes_sign_once(flows)
    rates[is_simple] = bonds.only_rate_of_return(flows[is_simple])

    guesses = np.full(1, np.nan)
    if guess is not None:
        if guess.is_column:
            raise InputError("the guess is a column", "Give one rate, such as 10%.")
        guesses = as_rate(guess, "the guess").data.ravel()
    rates, guesses = (np.array(data) for data in np.broadcast_arrays(rates, guesses))
    flows = np.broadcast_to(flows, (len(rates), flows.shape[-1]))
    unsolved = np.flatnonzero(np.isnan(rates))
    limits.at_most(len(unsolved), limits.DRAWS_ONE_BY_ONE, "draws whose cash flows change sign again", "Use fewer.")
    for draw in unsolved:
        rates[draw] = _chosen_rate(flows[draw], guesses[draw])

    has_draws = column.data.ndim == 2 or (guess is not None and guess.data.ndim == 2)
    return Quantity(rates.reshape((-1, 1) if has_draws else ()), PERCENT.on(column.unit.basis))


def _checked_irr(arguments: Sequence[Quantity], caller: Caller) -> Quantity:
    rate = irr(*arguments)
    column = arguments[0]
    has_flow = np.asarray(np.atleast_2d(column.present).all(axis=0))
    warn_of_row_order("irr", column.take(has_flow).keys, "even", caller)
    return rate


def _cash_flows(column: Quantity) -> Floats:
    """The flows with a row for each draw, less any empty cells at either end."""
    if not column.is_column:
        raise InputError("it needs a column or a value by year", "Put the cash flows in a table, one row a period.")
    flows = np.atleast_2d(numeric_data(column))
    rows = np.flatnonzero(~np.isnan(flows).any(axis=0))
    if len(rows) < 2:
        raise TooFewValuesError("there are fewer than two cash flows", "Check the column and any filter.")
    if (np.diff(rows) > 1).any():
        remedy = "Write 0 for a period with no cash flow. To pass over it would bring the later ones forward."
        raise InputError("there is an empty cell among the cash flows", remedy)
    limits.at_most(len(rows), limits.CASH_FLOWS, "cash flows", "Add them up by year.")
    return np.asarray(flows[:, rows])


def _chosen_rate(flows: Floats, guess: float) -> float:
    """The one rate of return of some flows or, given a guess, the nearest to it."""
    rates = bonds.rates_of_return(flows)
    if not len(rates):
        raise InputError(
            "no rate makes the cash flows worth nothing", "Write outlays as negative, and receipts as positive."
        )
    if len(rates) == 1:
        return float(rates[0])
    if np.isnan(guess):
        cause = f"the cash flows have {len(rates)} rates of return: {listed(f'{rate:.2%}' for rate in rates)}"
        raise InputError(cause, f"Pick one with a second argument, as in irr(column, {rates[-1]:.0%}).")
    return float(rates[abs(rates - guess).argmin()])


class _Line(NamedTuple):
    slope: Floats
    intercept: Floats


def _fit_line(y: Quantity, x: Quantity) -> _Line:
    """The least-squares line through the rows that have both values; one for each draw, if there are draws."""
    y, x = align_quantities([y, x])
    if not x.is_column:
        raise InputError("the second argument is one value", "Give a column, or a value by year, that varies.")
    ys, xs = np.broadcast_arrays(numeric_data(y), numeric_data(x))
    has_both = ~np.isnan(ys + xs)
    if has_both.sum(axis=-1).min() < 2:
        raise TooFewValuesError("fewer than two rows have both values", "Check the columns and any filter.")
    ys = np.where(has_both, ys, np.nan)
    xs = np.where(has_both, xs, np.nan)
    if (np.nanmin(xs, axis=-1) == np.nanmax(xs, axis=-1)).any():
        raise TooFewValuesError("the second argument is the same in every row", "Check the columns and their order.")

    mean_y = np.nanmean(ys, axis=-1, keepdims=True)
    mean_x = np.nanmean(xs, axis=-1, keepdims=True)
    covariation = np.nansum((xs - mean_x) * (ys - mean_y), axis=-1, keepdims=True)
    gradient = covariation / np.nansum((xs - mean_x) ** 2, axis=-1, keepdims=True)
    shape = (-1, 1) if xs.ndim == 2 else ()
    return _Line(gradient.reshape(shape), (mean_y - gradient * mean_x).reshape(shape))


def _measured_unit(column: Quantity) -> Unit:
    return NUMBER if column.unit in (FLAG, YEAR) else column.unit


def slope(y: Quantity, x: Quantity) -> Quantity:
    """The slope of the least-squares line of `y` on `x`, over the rows that have both."""
    line = _fit_line(y, x)
    y_unit = _measured_unit(y).on(None)
    if y_unit.kind == "percent" and x.unit.kind == "amount":  # such as a yield for each year of term
        return Quantity(line.slope, y_unit)
    return Quantity(line.slope, quotient_unit(y_unit, _measured_unit(x)))


def intercept(y: Quantity, x: Quantity) -> Quantity:
    """The value of the least-squares line of `y` on `x` where `x` is zero."""
    return Quantity(_fit_line(y, x).intercept, _measured_unit(y))


FUNCTIONS = (
    replace(function_from_code(bond_yield), apply=_checked_bond_yield),
    replace(function_from_code(irr, by_row=False), apply=_checked_irr),
    function_from_code(slope, by_row=False),
    function_from_code(intercept, by_row=False),
)
