"""Bond yields against QuantLib, and rates of return and straight lines against NumPy and identities."""

import datetime
import random

import numpy as np
import pytest

from reportgen.engine.formula.labels import doubts_about


def quantlib_price(settlement, maturity, coupon, rate, frequency):
    ql = pytest.importorskip("QuantLib", reason="QuantLib is not installed")
    today, end = (ql.Date(day.day, day.month, day.year) for day in (settlement, maturity))
    ql.Settings.instance().evaluationDate = today
    start = today - ql.Period(2, ql.Years)
    tenor = ql.Period(12 // frequency, ql.Months)
    rule = ql.DateGeneration.Backward
    dates = ql.Schedule(
        start, end, tenor, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, rule, ql.Date.isEndOfMonth(end)
    )
    days = ql.ActualActual(ql.ActualActual.ISMA, dates)
    return ql.FixedRateBond(0, 100, dates, [coupon], days).cleanPrice(rate, days, ql.Compounded, frequency, today)


def test_bond_yields_undo_quantlibs_prices(calc):
    chance = random.Random(5)
    awkward = ["2028-02-29", "2029-02-28", "2030-08-30", "2030-08-31", "2031-04-30", "2032-02-28", "2075-05-15"]
    rows = []
    rates = []
    for number in range(250):
        maturity = datetime.date.fromisoformat(chance.choice(awkward))
        days_left = chance.choice([1, 20, 91, 181, 184, 365, 366, chance.randint(1, 12_000)])
        settlement = maturity - datetime.timedelta(days_left)
        coupon = chance.choice([0, 0.00125, 0.045, 0.12])
        rates.append(chance.choice([-0.025, -0.004, 0, 0.031, 0.19]))
        frequency = chance.choice([1, 2, 4])
        price = quantlib_price(settlement, maturity, coupon, rates[-1], frequency)
        rows.append(f"B{number},{settlement},{maturity},{coupon:.3%},{price:.12f},{frequency}")
    files = {"bonds.csv": "\n".join(["bond,settled,maturity,coupon,price,frequency", *rows])}
    derive = "{ytm: 'bond_yield(settled, maturity, coupon, price, frequency)'}"
    results = calc(f"data: {{bonds: {{file: bonds.csv, derive: {derive}}}}}", files)
    assert results.table("bonds").ytm.tolist() == pytest.approx(rates, abs=1e-10)


def flows(values, formula="irr(flows.cash)"):
    rows = ", ".join(f"[{2027 + year}, {value}]" for year, value in enumerate(values))
    return f"data: {{flows: {{rows: [[year, cash], {rows}]}}}}\ncalculations:\n  result: '{formula}'\n"


@pytest.mark.parametrize(
    "values", [[-100, 0, 30, 95], [100, -20, -20], [-90, 60, -10, 70], ["null", 0, -5, 600, "null"]]
)
def test_cash_flows_are_worth_nothing_at_their_rate_of_return(calc, values):
    rate = calc(flows(values)).value("result")
    amounts = [value for value in values if value != "null"]
    assert sum(value / (1 + rate) ** year for year, value in enumerate(amounts)) == pytest.approx(0, abs=1e-10)


def test_several_rates_of_return_are_listed_and_a_guess_picks_one(calc, refusal):
    assert "2 rates of return: 10.00% and 20.00%" in refusal(flows([-100, 230, -132]))
    assert calc(flows([-100, 230, -132], "irr(flows.cash, 17%)")).value("result") == pytest.approx(0.2, rel=1e-12)
    assert calc(flows([-100, 220, -121])).value("result") == pytest.approx(0.1, rel=1e-6)


def test_a_line_is_fitted_to_the_rows_that_have_both_values(calc):
    values = [3, "null", 4, 9, 7.5]
    slope, intercept = np.polyfit([2027, 2029, 2030, 2031], [3, 4, 9, 7.5], 1)
    assert calc(flows(values, "slope(flows.cash, flows.year)")).value("result") == pytest.approx(slope)
    assert calc(flows(values, "intercept(flows.cash, flows.year)")).value("result") == pytest.approx(intercept)


def test_each_trial_has_its_own_yield_return_and_line(calc):
    text = """
    years: [2027, 2028, 2029]
    assumptions:
      price: 97
      cash: {by_year: {2027: -price, 2028: 40, 2029: 70}}
      step: {by_year: {2027: 1, 2028: 2, 2029: 4}}
    calculations:
      coupons: mean(bond_yield(2027-01-10, 2035-07-31, step * 1%, price, 2))
      total: coupons + irr(cash) + (slope(cash, step) + intercept(step, cash)) * 1%
    evidence:
      trials: {method: sensitivity, result: total, vary: {price: [80, 120]}}
    """
    tried = calc(text).table("trials").select_dtypes("number")
    for price in (80, 120):
        assert np.isclose(tried, calc(text, set={"price": price}).value("total"), rtol=1e-12).any()


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("bond_yield(2030-01-01, 2030-01-01, 5%, 99, 2)", "has matured"),
        ("bond_yield(2030-01-01, 2040, 5%, 99, 2)", "maturity is not a day"),
        ("bond_yield(2030-01-01, 2040-01-01, 5, 99, 2)", "Did you mean 5%?"),
        ("bond_yield(2030-01-01, 2040-01-01, 0.5, 99, 2)", "no percent sign"),
        ("bond_yield(2030-01-01, 2040-01-01, 5%, 99%, 2)", "the price is a percentage"),
        ("bond_yield(2030-01-01, 2040-01-01, 5%, 99, 3)", "not 1, 2 or 4"),
        ("irr(flows.cash)", "an empty cell among the cash flows"),
        ("irr(flows.year)", "no rate makes"),
        ("slope(flows.cash, flows.year * 0)", "the same in every row"),
    ],
)
def test_what_has_no_answer_is_refused(refusal, formula, words):
    assert words in refusal(flows([-5, "null", 9], formula))


@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        ("2031 2032 2033", ""),
        ("2030 2035 2040", ""),
        ("2031-01-31 2031-02-28 2031-03-31", ""),
        ("Build Run Sell", ""),
        ("2031-03-06 2031-03-07 2031-03-10", "irr"),
        ("2031 2032 2035", "irr previous running_product"),
        ("2031/32 2033/34 2034/35", "irr previous running_product"),
        ("2033 2032 2031", "irr previous running_product running_sum"),
    ],
)
def test_rows_that_are_not_successive_periods_are_warned_of(calc, keys, warned):
    rows = ", ".join(f"[{key}, {flow}]" for key, flow in zip(keys.split(), (-100, 10, 110), strict=True))
    text = """
data:
  flows:
    rows: [[when, flow], ROWS]
    derive: {a: previous(flow), b: running_sum(flow), c: running_product(flow)}
calculations: {rate: irr(flows.flow)}
"""
    results = calc(text.replace("ROWS", rows))
    assert results.evaluate("rate").item() == pytest.approx(0.1)
    assert sorted(warning.cause.split("()")[0].split()[-1] for warning in results.warnings) == warned.split()


def test_a_price_per_one_is_warned_of_and_a_date_in_arithmetic_is_not(calc):
    [warning] = calc("calculations:\n  y: bond_yield(2030-01-15, 2035-01-15, 4%, 1.02, 2)").warnings
    assert "per 1 and not per 100" in warning.cause
    assert not list(doubts_about("maturity - 2030-01-15"))
