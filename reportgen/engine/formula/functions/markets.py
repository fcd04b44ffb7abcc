"""Adjustments to a published beta, and the market's return from summary figures."""

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import align_quantities
from reportgen.engine.formula.errors import TooFewValuesError
from reportgen.engine.formula.functions.function import (
    Requirement,
    as_rate,
    function_from_code,
    function_from_formula,
    numeric_data,
)
from reportgen.engine.formula.functions.rates import VALID_GEARING
from reportgen.faults import InputError
from reportgen.finance.curves import interpolate_yields
from reportgen.units import NUMBER, PERCENT

_POSITIVE_RATIO = Requirement("pe_ratio <= 0", "the P/E ratio is zero or negative", "Leave that row out with where:.")
_VALID_HORIZON = Requirement(
    "or(horizon < 1, horizon > years)",
    "the horizon is not between one year and the sample's length",
    "Check their order.",
)


def geometric_mean(returns: Quantity) -> Quantity:
    """The compound rate of a column of returns. Unlike Excel's GEOMEAN, it takes the returns, not one plus each."""
    rates = as_rate(returns, "the returns")
    if not returns.present.any():
        raise TooFewValuesError("the column is empty", "Check the column and any filter.")
    if (rates.data <= -1).any():
        raise InputError("the column has a return of −100% or less", "Check the column and its unit.")
    log_returns = np.log1p(np.atleast_1d(rates.data))
    has_draws = log_returns.ndim == 2
    mean_log_return = np.nanmean(log_returns, axis=-1, keepdims=has_draws)
    return Quantity(np.asarray(np.expm1(mean_log_return)), rates.unit)


def interpolate(at: Quantity, known: Quantity, values: Quantity) -> Quantity:
    """The value on the straight line between the nearest two rows: `interpolate(7.5, curve.tenor, curve.yield)`."""
    known, values = align_quantities([known, values])
    are_columns = known.data.ndim == 1 and values.is_column
    if not are_columns or len(np.unique(numeric_data(known))) < len(known.data):
        raise InputError("it needs two columns, the first with no value repeated", "Check the last two arguments.")
    if not known.present.any():
        raise TooFewValuesError("there are no rows to read between", "Check the columns and any filter.")
    order = np.argsort(known.data)[: int(known.present.sum())]  # empty cells sort last, and are left off
    terms = numeric_data(at)
    curves = numeric_data(values)[..., order]

    # Give every cell of the result a term and a curve of its own. With draws, the curve differs from draw to draw.
    if curves.ndim == 2:
        curves = curves[:, None]
    shape = np.broadcast_shapes(terms.shape, curves.shape[:-1])
    cell_curves = np.broadcast_to(curves, (*shape, len(order))).reshape(-1, len(order))
    cell_terms = np.broadcast_to(terms, shape).ravel()

    results = interpolate_yields(numeric_data(known)[order], cell_curves, cell_terms).reshape(shape)
    if (np.isnan(results) & ~np.isnan(terms)).any():
        raise InputError("a value lies outside the rows that it would be read between", "Add a row beyond it.")
    return Quantity(results, values.unit, keys=at.keys)


FUNCTIONS = (
    function_from_formula(
        "blume(beta)", "2 / 3 * beta + 1 / 3", "A beta drawn a third of the way towards one.", unit=NUMBER
    ),
    function_from_formula(
        "vasicek(beta, standard_error, prior_beta, prior_deviation)",
        "(prior_deviation ^ 2 * beta + standard_error ^ 2 * prior_beta) / (prior_deviation ^ 2 + standard_error ^ 2)",
        "A beta drawn towards a prior, the further the larger its standard error.",
        unit=NUMBER,
        requires=[
            Requirement(
                "or(standard_error < 0, prior_deviation <= 0)",
                "the standard error is negative, or the prior's deviation is not positive",
                "Check the order of the arguments.",
            )
        ],
    ),
    function_from_formula(
        "unlever_with_debt(equity_beta, gearing, tax_rate, debt_beta)",
        "(equity_beta * (1 - gearing) + debt_beta * (1 - tax_rate) * gearing) / (1 - tax_rate * gearing)",
        "The asset beta, with risky debt. It undoes the levering of `conine` or, with a tax rate of 0%, of `wacc`.",
        unit=NUMBER,
        rates={"gearing": None, "tax_rate": None},
        requires=[VALID_GEARING],
    ),
    function_from_formula(
        "earnings_yield(pe_ratio)",
        "1 / pe_ratio",
        "Earnings over price, which is a real rate.",
        unit=PERCENT.on("real"),
        requires=[_POSITIVE_RATIO],
    ),
    function_from_formula(
        "pe_premium(pe_ratio, growth, risk_free_rate)",
        "100% / pe_ratio + growth - risk_free_rate",
        "The equity risk premium that a P/E ratio implies, given real growth and a real risk-free rate.",
        unit=PERCENT,
        rates={"growth": "real", "risk_free_rate": "real"},
        requires=[_POSITIVE_RATIO],
    ),
    function_from_formula(
        "blume_mean(arithmetic, geometric, years, horizon)",
        "arithmetic * (years - horizon) / (years - 1) + geometric * (horizon - 1) / (years - 1)",
        "Blume's weighted mean return, for a holding period of `horizon` years and a sample of `years`.",
        unit=PERCENT,
        rates={"arithmetic": None, "geometric": None},
        requires=[_VALID_HORIZON],
    ),
    function_from_formula(
        "jkm_unbiased(geometric, volatility, years, horizon)",
        "(1 + geometric) * exp(volatility ^ 2 / 2 * (1 - horizon / years)) - 1",
        "The unbiased mean return of Jacquier, Kane and Marcus, given the volatility of logarithmic returns.",
        unit=PERCENT,
        rates={"geometric": None, "volatility": None},
        requires=[_VALID_HORIZON],
    ),
    function_from_formula(
        "jkm_efficient(geometric, volatility, years, horizon)",
        "(1 + geometric) * exp(volatility ^ 2 / 2 * (1 - 3 * horizon / years)) - 1",
        "Their estimator with the least mean squared error.",
        unit=PERCENT,
        rates={"geometric": None, "volatility": None},
        requires=[_VALID_HORIZON],
    ),
    function_from_code(geometric_mean, by_row=False),
    function_from_code(interpolate, by_row=False),
)
