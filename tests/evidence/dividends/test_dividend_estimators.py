"""The one-stage, multi-stage and re-levering estimators, and what they do with a row that has no estimate."""

import json

import pytest

FIRMS = """name,price,dps_1,dps_2,dps_3,gearing
Alpha,40,2,2.06,2.1218,40%
Beta,25,1,1.2,,50%
"""


def scenario(method, data="firms.csv", **options):
    lines = "".join(f"    {name}: {value}\n" for name, value in options.items())
    return f"data:\n  firms: {data}\nevidence:\n  model:\n    method: {method}\n    companies: firms\n{lines}"


@pytest.fixture
def solve(calc):
    return lambda method, rows=FIRMS, **options: calc(scenario(method, **options), {"firms.csv": rows})


@pytest.mark.parametrize(
    ("timing", "expected"),
    [("prospective", 0.09), ("historical", 0.09), ("full-year-growth", 0.092), ("half-year-growth", 0.091)],
)
def test_each_yield_of_the_one_stage_model(solve, timing, expected):
    results = solve("one-stage", dividend="dps_1", price="price", growth="4%", timing=timing)
    assert results.table("model").cost_of_equity[0] == pytest.approx(expected)


def test_two_stages_take_as_many_years_as_each_company_has(solve):
    table = solve("multi-stage", growth="3%").table("model")
    alpha, beta = table.cost_of_equity
    assert table.forecast_years.tolist() == [3, 2]
    assert alpha == pytest.approx(0.08)
    assert 1 / (1 + beta) + (1.2 + 1.2 * 1.03 / (beta - 0.03)) / (1 + beta) ** 2 == pytest.approx(25)


def test_interim_and_final_follow_nera_equation_a2(solve):
    options = {"payments": "interim-and-final", "interim_share": "30%", "interim_days": 150}
    rate = solve("multi-stage", growth="2%", **options).table("model").cost_of_equity[1]
    interims = sum(0.3 * paid / (1 + rate) ** (150 / 365 + year) for year, paid in enumerate([1, 1.2]))
    finals = sum(0.7 * paid / (1 + rate) ** (1 + year) for year, paid in enumerate([1, 1.2]))
    assert interims + finals + 1.2 * 1.02 / (1 + rate) ** 2 / (rate - 0.02) == pytest.approx(25)


def test_a_column_gives_each_company_its_own_payments(solve):
    rows = "name,price,dps_1,paid\nA,40,2,annual\nB,40,2,Quarterly\n"
    table = solve("multi-stage", rows, growth="3%", payments="paid", terminal_payments="same").table("model")
    annual, quarterly = table.cost_of_equity
    assert annual == pytest.approx(0.08)
    assert sum(0.5 * (1 + quarterly) ** (quarter / 4) for quarter in range(4)) / 40 + 0.03 == pytest.approx(quarterly)


def test_nominal_forecasts_are_deflated_to_a_real_rate(solve):
    rate = solve("multi-stage", growth="real(3%, 2%)", inflation="2%").evaluate('model.cost_of_equity["Alpha"]')
    assert (rate.item(), rate.unit.basis) == (pytest.approx(1.08 / 1.02 - 1), "real")


def test_three_stages_fade_in_equal_steps(solve):
    faded = solve("multi-stage", dividends="dps_1", near_growth="8%", near_years=2, fade=2, growth="2%")
    spelled = solve("multi-stage", dividends="dps_1", near_growth="[8%, 8%, 6%, 4%]", growth="2%")
    assert faded.table("model").cost_of_equity.tolist() == pytest.approx(spelled.table("model").cost_of_equity.tolist())


def test_a_terminal_return_equal_to_the_cost_of_equity_values_earnings_at_its_inverse(solve):
    row = solve("multi-stage", dividends="dps_1", payout="80%", terminal_payout="45%").table("model").iloc[0]
    rate = row.cost_of_equity
    assert row.growth == pytest.approx(0.55 * rate)
    assert (2 + 2 / 0.8 * (1 + row.growth) / rate) / (1 + rate) == pytest.approx(40)


BAD_ROWS = [
    ("multi-stage", "0,1,1,1,", {"growth": "2%"}, "the price is not above zero"),
    ("multi-stage", "1,90,90,90,", {"growth": "2%"}, "no discount rate between long-run growth and 100%"),
    ("multi-stage", "9,1,,1,", {"growth": "2%"}, "a forecast is missing before the last one"),
    ("multi-stage", "9,1,-1,1,", {"growth": "2%"}, "a dividend is negative"),
    ("multi-stage", "9,1,1,0,", {"growth": "2%"}, "the last forecast dividend is zero"),
    ("multi-stage", "9,,,,", {"growth": "2%", "inflation": "2%", "near_growth": "3%"}, "an input is missing"),
    ("multi-stage", "9,1,,,", {"growth": "2%", "fade": 5}, "there is no forecast growth to fade from"),
    ("one-stage", "9,0,,,", {"growth": "2%", "dividend": "dps_1", "price": "price"}, "growth is at or above"),
    ("one-stage", "-9,1,,,", {"growth": "2%", "dividend": "dps_1", "price": "price"}, "the price is not above zero"),
]


@pytest.mark.parametrize(("method", "cells", "options", "reason"), BAD_ROWS)
def test_one_company_without_an_estimate_is_an_error_that_names_it(refusal, method, cells, options, reason):
    rows = f"{FIRMS.splitlines()[0]}\nGamma,{cells}\n"
    assert f"no estimate for Gamma: {reason}" in refusal(scenario(method, **options), {"firms.csv": rows})


@pytest.mark.parametrize(("method", "cells", "options", "reason"), BAD_ROWS)
def test_in_a_panel_the_row_stays_and_the_document_says_why(solve, method, cells, options, reason):
    results = solve(method, f"{FIRMS}Gamma,{cells}\n", **options)
    row, node = json.loads(json.dumps(results.to_json()))["tables"]["model"][2], results.node("model")
    assert (row["name"], row["cost_of_equity"]) == ("Gamma", None)
    assert "Gamma" in results.warnings[0].cause
    assert f"no estimate for 1 of the 3 rows: {reason}" in node.estimator.describe(node.content, results.notation)
    assert reason in node.estimator.table(node.content, results.notation).notes[-1].text


def test_a_single_column_of_dividends_gives_no_growth_to_fade_from(refusal):
    data = "{rows: [[firm, price, dps_1], [A, 10, 0.5]]}"
    message = refusal(scenario("multi-stage", data, growth="2%", fade=5))
    assert "no estimate for A: there is no forecast growth to fade from" in message


def test_an_empty_cell_in_a_single_column_of_dividends_is_missing_even_with_a_fade(solve):
    rows = "firm,price,dps_1\nA,10,0.5\nB,10,\n"
    table = solve("multi-stage", rows, growth="2%", fade=5).table("model")
    assert table.reason.tolist() == ["there is no forecast growth to fade from", "an input is missing"]


def test_a_price_in_pence_with_dividends_in_pounds_is_questioned(solve):
    assert "one in pence" in str(solve("multi-stage", growth="2%", price="100 * price").warnings[0])


def test_dividends_in_pence_with_a_price_in_pounds_are_questioned(solve):
    rows = "name,price,dividend\nAlpha,4,20\n"
    results = solve("one-stage", rows, dividend="dividend", price="price", growth="2%")
    (warning,) = results.warnings
    assert "the median dividend yield is 500" in warning.cause


def test_unsolved_rows_can_be_accepted_or_refused(solve, refusal):
    rows = f"{FIRMS}Gamma,0,1,,,\n"
    assert not solve("multi-stage", rows, growth="2%", unsolved="report").warnings
    assert "Gamma" in refusal(scenario("multi-stage", growth="2%", unsolved="refuse"), {"firms.csv": rows})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "there is no long-run growth"),
        ({"growth": "2%", "terminal_payout": "45%"}, "given twice"),
        ({"growth": 2}, "Did you mean 2%?"),
        ({"growth": "2%", "price": "prise"}, "Did you mean price?"),
        ({"growth": "2%", "payments": "quaterly"}, "Did you mean quarterly?"),
        ({"growth": "2%", "payments": "interim-and-final"}, "need interim_share"),
        ({"growth": "2%", "interim_share": "35%"}, "no row has an interim"),
        ({"growth": "2%", "interim_days": 100}, "no row has an interim"),
        ({"growth": "2%", "fade": -1}, "fade is -1 years"),
        ({"growth": "2%", "near_years": 3}, "exactly one near_growth"),
        ({"growth": "nominal(2%, 2%)", "inflation": "2%"}, "long-run growth is nominal"),
        ({"growth": "2%", "data": "{file: firms.csv, units: {price: £, dps_1: p}}"}, "are in £ and p"),
    ],
)
def test_bad_options_are_refused(refusal, options, words):
    assert words in refusal(scenario("multi-stage", **options), {"firms.csv": FIRMS})


def test_relevering_is_the_capm_at_notional_gearing(solve):
    rates = {"risk_free_rate": "2%", "equity_risk_premium": "5%", "cost_of_equity": "7%"}
    results = solve("relevering", notional_gearing="60%", **rates)
    assert results.table("model").asset_beta.tolist() == pytest.approx([0.6, 0.5])
    assert results.table("model").cost_of_equity.tolist() == pytest.approx([0.095, 0.0825])
    curve = results.table("model.curve")
    own = curve[(curve.company == "Alpha") & (abs(curve.gearing - 0.4) < 1e-9)]
    assert own.cost_of_equity.item() == pytest.approx(0.07)


def test_the_gearing_curve_passes_through_the_row_that_curve_rows_picks(solve):
    rows = "name,year,cost_of_equity,gearing\nAlpha,2003,12%,40%\nAlpha,2004,7%,40%\n"
    rates = {"risk_free_rate": "2%", "equity_risk_premium": "5%"}
    results = solve("relevering", rows, notional_gearing="60%", curve_rows="year >= 2004", **rates)
    curve = results.table("model.curve")
    at_own_gearing = curve[abs(curve.gearing - 0.4) < 1e-9]
    assert at_own_gearing.cost_of_equity.item() == pytest.approx(0.07)


def test_relevering_reports_a_return_below_the_risk_free_rate(refusal):
    options = {"risk_free_rate": "3%", "equity_risk_premium": "5%", "cost_of_equity": "2%", "unsolved": "refuse"}
    message = refusal(scenario("relevering", notional_gearing="60%", **options), {"firms.csv": FIRMS})
    assert "Alpha; Beta: the cost of equity is not above the risk-free rate" in message


@pytest.mark.parametrize("rows", [FIRMS, FIRMS + "".join(f"F{n},{30 + n},2,2,2,30%\n" for n in range(60))])
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("one-stage", {"dividend": "dps_1", "price": "price", "growth": "2%"}),
        ("one-stage", {"dividend": "dps_1", "price": "0 * price", "growth": "2%"}),
        ("multi-stage", {"fade": 4, "payout": "70%", "terminal_payout": "45%", "payments": "quarterly"}),
        ("multi-stage", {"price": "0 * price", "growth": "2%"}),
        (
            "relevering",
            {"cost_of_equity": "7%", "risk_free_rate": "2%", "equity_risk_premium": "5%", "notional_gearing": "60%"},
        ),
    ],
)
def test_exhibits_stay_short_and_show_added_columns(solve, rows, method, options):
    results = solve(method, rows, derive="{excess: cost_of_equity - 1%}", where='name <> "F7"', **options)
    node, notation = results.node("model"), results.notation
    grid, figure = node.estimator.table(node.content, notation), node.estimator.figure(node.content, notation)
    assert len(grid.body) <= 5
    assert any(cell.text.startswith("Excess") for row in (*grid.header, *grid.body) for cell in row.cells)
    assert (figure is None) == results.table("model").cost_of_equity.isna().all()
    assert "{" not in node.estimator.describe(node.content, notation)
