"""Dividend growth models, re-levering a cost of equity, and imputation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import first_keys
from reportgen.engine.formula.functions.function import (
    Caller,
    Function,
    Requirement,
    as_rate,
    function_from_formula,
    numeric_data,
)
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.dividends import DividendStream, forecast_years
from reportgen.units import NUMBER, PERCENT, Unit

NO_ROOT = "no discount rate between long-run growth and 100% gives the price"
_CHECK_UNITS = "Check that the price and the dividends are in one unit, and that the last dividend is above zero."
_POSITIVE_PRICE = Requirement("price <= 0", "the price is not above zero", "Correct the price.")
_GROWTH_BELOW_RATE = Requirement(
    "growth >= cost_of_equity",
    "growth is at or above the discount rate",
    "The share would have no finite value. Lower long-run growth, or raise the cost of equity.",
)
_VALID_GROWTH = Requirement("growth <= -100%", "growth is -100% or less", "Correct the growth rate.")
_POSITIVE_EARNINGS = Requirement(
    "price_earnings <= 0", "the price/earnings ratio is not above zero", "Leave out loss-makers."
)
_GEARING_IN_RANGE = Requirement(
    "or(gearing < 0%, gearing >= 100%)", "gearing is not from 0% to below 100%", "Give debt over value."
)
_NOTIONAL_GEARING_IN_RANGE = Requirement(
    "or(notional_gearing < 0%, notional_gearing >= 100%)",
    "notional_gearing is not from 0% to below 100%",
    "Give debt over value.",
)
_VALID_TAX_AND_GAMMA = (
    Requirement("or(tax_rate < 0%, tax_rate >= 100%)", "the tax rate is not from 0% to below 100%", "Correct it."),
    Requirement("or(gamma < 0, gamma > 1)", "gamma is not from 0 to 1", "Write it as a share, such as 0.25."),
)


def _rates(*names: str) -> dict[str, None]:
    """Name the parameters that must be rates, and may be on any basis."""
    return dict.fromkeys(names)


def common_currency(amounts: Sequence[Quantity]) -> Unit:
    """The unit of some amounts a share, or a plain number if none has one. Mixing pence with pounds is a fault."""
    units = {amount.unit.symbol: amount.unit for amount in amounts if amount.unit.kind == "amount"}
    if len(units) > 1:
        raise InputError(f"the amounts a share are in {' and '.join(units)}", "Put them all in one unit.")
    return next(iter(units.values()), NUMBER).on(None)


def _two_stage_return(arguments: Sequence[Quantity], caller: Caller) -> Quantity:
    price, growth, *dividends = arguments
    growth = as_rate(growth, "growth")
    common_currency([price, *dividends])
    caller.refuse(numeric_data(price) <= 0, price, _POSITIVE_PRICE.cause, _POSITIVE_PRICE.remedy)
    _check_forecasts(growth, dividends, caller)

    prices, stream = _broadcast_with_stream(price, growth, dividends)
    rates = _blank_if_year_missing(stream, stream.implied_rate(prices.ravel())).reshape(prices.shape)
    result = Quantity(rates, growth.unit, keys=first_keys(arguments))
    has_inputs = price.present & growth.present & dividends[0].present
    remedy = f"{_CHECK_UNITS} No year before the last may be empty."
    caller.refuse(np.isnan(rates) & has_inputs, result, NO_ROOT, remedy)
    return result


def _two_stage_value(arguments: Sequence[Quantity], caller: Caller) -> Quantity:
    cost_of_equity, growth, *dividends = arguments
    cost_of_equity = as_rate(cost_of_equity, "cost_of_equity")
    growth = as_rate(growth, "growth")
    _GROWTH_BELOW_RATE.check({"growth": growth, "cost_of_equity": cost_of_equity}, caller)
    _check_forecasts(growth, dividends, caller)

    rates, stream = _broadcast_with_stream(cost_of_equity, growth, dividends)
    values = _blank_if_year_missing(stream, stream.value(rates.ravel()))
    return Quantity(values.reshape(rates.shape), common_currency(dividends), decimals=2)


def _check_forecasts(growth: Quantity, dividends: Sequence[Quantity], caller: Caller) -> None:
    """Refuse a dividend that is negative or on another basis than growth, and growth of -100% or less."""
    for dividend in dividends:
        if {dividend.unit.basis, growth.unit.basis} == {"real", "nominal"}:
            cause = f"the dividends are {dividend.unit.basis} and growth is {growth.unit.basis}"
            raise InputError(cause, "Convert growth with real() or nominal().")
        caller.refuse(numeric_data(dividend) < 0, dividend, "a dividend is negative", "Correct the forecast.")
    caller.refuse(growth.data <= -1, growth, _VALID_GROWTH.cause, _VALID_GROWTH.remedy)


def _broadcast_with_stream(
    price_or_rate: Quantity, growth: Quantity, dividends: Sequence[Quantity]
) -> tuple[Floats, DividendStream]:
    """Give the first argument the shape of the result, and make a stream with one row for each of its cells."""
    cells, growth_rates, *years = np.broadcast_arrays(
        numeric_data(price_or_rate), growth.data, *map(numeric_data, dividends)
    )
    forecasts = np.stack([year.ravel() for year in years], axis=1)
    return cells, DividendStream(forecasts, growth=growth_rates.ravel())


def _blank_if_year_missing(stream: DividendStream, results: Floats) -> Floats:
    """Put NaN in place of the result for any share that has an empty year before its last forecast."""
    years_given = (~np.isnan(stream.forecasts)).sum(axis=1)
    return np.where(forecast_years(stream.forecasts) == years_given, results, np.nan)


FUNCTIONS = (
    function_from_formula(
        "dividend_yield(dividend, price)",
        "dividend / price",
        "A dividend over the share price: historical with last year's dividend, prospective with next year's.",
        unit=PERCENT,
        requires=[_POSITIVE_PRICE, Requirement("dividend < 0", "the dividend is negative", "Correct it.")],
    ),
    function_from_formula(
        "prospective_yield(historical_yield, growth)",
        "historical_yield * (1 + growth)",
        "Next year's dividend yield, from last year's and a year of growth.",
        unit=PERCENT,
        rates=_rates("historical_yield", "growth"),
        requires=[_VALID_GROWTH],
    ),
    function_from_formula(
        "half_year_yield(historical_yield, growth)",
        "historical_yield * (1 + growth / 2)",
        "The dividend yield with half a year of growth, as US regulators allow for quarterly payments.",
        unit=PERCENT,
        rates=_rates("historical_yield", "growth"),
        requires=[_VALID_GROWTH],
    ),
    function_from_formula(
        "one_stage_return(dividend_yield, growth)",
        "dividend_yield + growth",
        "The cost of equity when dividends grow at one rate for ever.",
        unit=PERCENT,
        rates=_rates("dividend_yield", "growth"),
        requires=[
            Requirement(
                "dividend_yield <= 0%",
                "the dividend yield is not above zero, which puts growth at or above the discount rate",
                "Correct the yield, or leave out a company that pays no dividend.",
            ),
            _VALID_GROWTH,
        ],
    ),
    function_from_formula(
        "one_stage_value(cost_of_equity, growth, dividend)",
        "dividend / (cost_of_equity - growth)",
        "What a share is worth when next year's dividend then grows at one rate for ever.",
        rates=_rates("cost_of_equity", "growth"),
        requires=[_GROWTH_BELOW_RATE],
    ),
    Function(
        "two_stage_return",
        ("price", "growth", "dividend", "…"),
        "The discount rate that gives the price, from each forecast year's dividend and long-run growth after them.",
        apply=_two_stage_return,
        variadic=True,
    ),
    Function(
        "two_stage_value",
        ("cost_of_equity", "growth", "dividend", "…"),
        "What a share is worth, from a dividend for each forecast year and long-run growth after them.",
        apply=_two_stage_value,
        variadic=True,
    ),
    function_from_formula(
        "earnings_yield_return(price_earnings, growth)",
        "1 / price_earnings + growth",
        "The cost of equity as the earnings yield plus growth. Give 0% for the earnings yield alone.",
        unit=PERCENT,
        rates=_rates("growth"),
        requires=[_POSITIVE_EARNINGS],
    ),
    function_from_formula(
        "retention_growth(retention, return_on_equity)",
        "retention * return_on_equity",
        "Growth from retained earnings alone. Retention is one less the payout ratio.",
        unit=PERCENT,
        rates=_rates("return_on_equity"),
        requires=[Requirement("retention > 1", "retention is more than 100%", "Write it with its sign, as in 20%.")],
    ),
    function_from_formula(
        "share_issue_growth(retention, return_on_equity, share_growth, price_earnings)",
        "(1 + retention * return_on_equity) / (1 + share_growth * (1 - price_earnings * return_on_equity)) - 1",
        "Growth in earnings a share from retention and from issuing shares at the market price (SFG, 2013).",
        unit=PERCENT,
        rates=_rates("retention", "return_on_equity", "share_growth"),
        requires=[
            _POSITIVE_EARNINGS,
            Requirement(
                "share_growth * price_earnings * return_on_equity >= 1 + share_growth",
                "shares are issued so fast that growth has no finite value",
                "Check the yearly growth in the number of shares, and the price/earnings ratio.",
            ),
        ],
    ),
    function_from_formula(
        "br_sv_growth(retention, return_on_equity, share_growth, market_to_book)",
        "retention * return_on_equity + share_growth * (market_to_book - 1)",
        "Growth from retention and share issues in the US form, br + sv.",
        unit=PERCENT,
        rates=_rates("retention", "return_on_equity", "share_growth"),
        requires=[Requirement("market_to_book <= 0", "the market-to-book ratio is not above zero", "Correct it.")],
    ),
    function_from_formula(
        "equivalent_retention(growth, return_on_equity)",
        "growth / return_on_equity",
        "The share of earnings that would have to be retained to give this growth with no new shares.",
        unit=PERCENT,
        rates=_rates("growth", "return_on_equity"),
    ),
    function_from_formula(
        "implied_asset_beta(cost_of_equity, gearing, risk_free_rate, equity_risk_premium)",
        "(cost_of_equity - risk_free_rate) / equity_risk_premium * (1 - gearing)",
        "The asset beta at which the CAPM, with riskless debt and no tax term, gives this cost of equity.",
        unit=NUMBER,
        rates=_rates("cost_of_equity", "gearing", "risk_free_rate", "equity_risk_premium"),
        requires=[_GEARING_IN_RANGE],
    ),
    function_from_formula(
        "relevered_return(cost_of_equity, gearing, notional_gearing, risk_free_rate)",
        "risk_free_rate + (cost_of_equity - risk_free_rate) * (1 - gearing) / (1 - notional_gearing)",
        "A cost of equity moved from actual to notional gearing. The equity risk premium cancels out.",
        unit=PERCENT,
        rates=_rates("cost_of_equity", "gearing", "notional_gearing", "risk_free_rate"),
        requires=[_GEARING_IN_RANGE, _NOTIONAL_GEARING_IN_RANGE],
    ),
    function_from_formula(
        "implied_gearing(cost_of_equity, relevered, notional_gearing, risk_free_rate)",
        "1 - (1 - notional_gearing) * (relevered - risk_free_rate) / (cost_of_equity - risk_free_rate)",
        "The actual gearing that lies behind a cost of equity and the same re-levered.",
        unit=PERCENT,
        rates=_rates("cost_of_equity", "relevered", "notional_gearing", "risk_free_rate"),
        requires=[_NOTIONAL_GEARING_IN_RANGE],
    ),
    function_from_formula(
        "imputation_factor(tax_rate, gamma)",
        "(1 - tax_rate) / (1 - tax_rate * (1 - gamma))",
        "The part of the return to equity that comes as dividends and capital gains, not as credits (Officer, 1994).",
        unit=NUMBER,
        rates=_rates("tax_rate"),
        requires=_VALID_TAX_AND_GAMMA,
    ),
    function_from_formula(
        "gross_up(return_excluding_credits, tax_rate, gamma)",
        "return_excluding_credits * (1 - tax_rate * (1 - gamma)) / (1 - tax_rate)",
        "The cost of equity including imputation credits, from a return that excludes them.",
        unit=PERCENT,
        rates=_rates("return_excluding_credits", "tax_rate"),
        requires=_VALID_TAX_AND_GAMMA,
    ),
)
