import numpy as np
import pytest

HEADER = "firm,price_target,book_value,eps_1,eps_2,dps_1,dps_2\n"
EXAMPLE = "Example,4.00,1.60,0.25,0.30,0.16,0.18\n"


def scenario(method="mean-reversion", **options):
    lines = "".join(f"    {name}: {value}\n" for name, value in options.items())
    return (
        f"data:\n  analysts: analysts.csv\nevidence:\n  model:\n    method: {method}\n    forecasts: analysts\n{lines}"
    )


@pytest.fixture
def fit(calc):
    return lambda rows=EXAMPLE, header=HEADER, **options: calc(scenario(**options), {"analysts.csv": header + rows})


def test_sfg_worked_example(fit):
    results = fit()
    row = results.table("model").iloc[0]
    assert (row.cost_of_equity, row.growth, row.return_on_equity) == (0.12, 0.08, 0.19)
    assert (row.valuation, row.final_growth, row.gap) == pytest.approx((4.0375, 0.0945, 0.1809), abs=5e-5)
    assert results.evaluate("model.combinations").item() == 2672


def test_sfg_rejected_combination(fit):
    results = fit(method="dividend-projection", cost_of_equity="10%", growth="6%", return_on_equity="15%")
    years = results.table("model")
    assert results.evaluate("model.valuation").item() == pytest.approx(3.7547, abs=5e-5)
    assert results.evaluate("model.miss").item() == pytest.approx(-0.0613, abs=5e-5)
    assert years.return_on_equity[:2].tolist() == pytest.approx([0.15625, 0.1775], abs=5e-5)
    assert np.diff(years.return_on_equity[2:]) == pytest.approx(-0.0021, abs=5e-5)
    assert np.diff(years.payout[2:]) == pytest.approx(-0.0025)


def test_the_projection_discounts_each_dividend_from_the_end_of_its_year(fit):
    results = fit(method="dividend-projection", cost_of_equity="10%", growth="6%", return_on_equity="15%")
    present_values = results.table("model").present_value
    assert present_values[:2].tolist() == pytest.approx([0.16 / 1.1, 0.18 / 1.1**2])


def test_the_projection_lists_the_combinations_within_tolerance_best_first(fit):
    results = fit("Other,9,4,0.6,0.7,0.3,0.3\n" + EXAMPLE, method="dividend-projection", row="example")
    matches = results.table("model.matches")
    assert len(matches) == results.evaluate("model.within_tolerance").item() == 24
    assert matches.iloc[0][["cost_of_equity", "growth", "return_on_equity"]].tolist() == [0.12, 0.08, 0.19]
    assert results.table("model").earnings_growth.iloc[-1] == pytest.approx(0.0945, abs=5e-5)


def test_forecasts_without_names_are_numbered_in_order(fit):
    results = fit("0,1.6,0.25,0.3,0.16,0.18\n4,1.6,0.25,0.3,0.16,0.18\n", HEADER.removeprefix("firm,"))
    rows = results.to_json()["tables"]["model"]
    assert [(row["row"], row["cost_of_equity"]) for row in rows] == [(1, None), (2, 0.12)]
    assert "row 1" in results.warnings[0].cause


BAD_ROWS = [
    ("Bad,0,1.6,0.25,0.3,0.16,0.18\n", "the price is not above zero"),
    ("Bad,4000,1.6,0.25,0.3,0.16,0.18\n", "no combination values the share within tolerance"),
    ("Bad,4,-1,0.25,0.3,0.16,0.18\n", "book value is not above zero"),
    ("Bad,4,1,0.25,0.3,1.25,0.18\n", "book value is not above zero"),
    ("Bad,4,1.6,0,0.3,0.16,0.18\n", "an earnings forecast is not above zero"),
    ("Bad,4,1.6,-0.3,0.3,0,0\n", "an earnings forecast is not above zero"),
    ("Bad,4,1.6,0.25,0.3,,0.18\n", "an input is missing"),
]


@pytest.mark.parametrize("method", ["mean-reversion", "dividend-projection"])
@pytest.mark.parametrize(("row", "reason"), BAD_ROWS)
def test_one_bad_forecast_is_an_error_that_names_it(refusal, method, row, reason):
    assert f"for Bad: {reason}" in refusal(scenario(method), {"analysts.csv": HEADER + row})


@pytest.mark.parametrize("options", [{}, {"prepare": "[cap-return, share-issues]", "share_growth": "0%"}])
def test_a_panel_keeps_its_bad_rows_and_counts_each_reason(fit, options):
    results = fit(EXAMPLE + "".join(row for row, _ in BAD_ROWS), **options)
    table, node = results.table("model"), results.node("model")
    assert table.cost_of_equity.notna().tolist() == [True] + [False] * 7
    assert all(given.startswith(reason) for given, (_, reason) in zip(table.reason[1:], BAD_ROWS, strict=True))
    words = node.estimator.describe(node.content, results.notation)
    assert "no estimate for 7 of the 8 rows: book value is not above zero (2);" in words


def test_a_large_panel_is_charted_with_a_bar_centred_on_each_cost_of_equity(fit):
    results = fit("".join(f"F{cents},{cents / 100},1.6,0.25,0.3,0.16,0.18\n" for cents in range(300, 500, 4)))
    node, counts = results.node("model"), results.table("model").cost_of_equity.value_counts().sort_index()
    chart = node.estimator.figure(node.content, results.notation).chart
    held = chart.counts.data > 0
    assert ((chart.low.data + chart.high.data) / 2)[held] == pytest.approx(counts.index.to_numpy())
    assert chart.counts.data[held].tolist() == counts.tolist()


def test_inputs_are_prepared_only_on_request(fit):
    rows = "Loss,4,1.6,-0.1,-0.1,0.1,0.1\n" + EXAMPLE * 60
    assert fit(rows).evaluate("model.unsolved").item() == 1
    assert fit(rows, prepare="winsorise").table("model.inputs").price_earnings[0] == pytest.approx(4 / 0.275)


def test_prepared_inputs_give_the_growth_of_the_share_issue_formula(fit):
    results = fit(prepare="true", share_growth="1%")
    earned = (0.25 / 1.6 + 0.3 / 1.69) / 2
    expected = results.evaluate(f"share_issue_growth(38%, {earned}, 1%, 4 / 0.275)").item()
    assert results.table("model.inputs").growth[0] == pytest.approx(expected)


def test_the_last_payout_fills_a_dividend_that_is_not_forecast(fit):
    filled = fit("Example,4.00,1.60,0.25,0.30,0.16,\n", last_payout="60%")
    assert filled.table("model").valuation[0] == pytest.approx(4.0375, abs=5e-5)


def test_horizon_and_step_are_the_user_s(fit):
    results = fit(method="dividend-projection", horizon=12, step="0.25%", tolerance="0.1%")
    assert len(results.table("model")) == 12
    assert abs(results.evaluate("model.miss").item()) <= 0.001
    assert (results.table("model.matches").cost_of_equity * 100 % 1 > 0.2).any()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"horizon": 2}, "the horizon is 2"),
        ({"step": "0%"}, "step is not between"),
        ({"step": "0.001%"}, "combinations to try"),
        ({"tolerance": 1}, "Did you mean 1%?"),
        ({"growth_range": "[10%, 1%]"}, "growth_range does not rise"),
        ({"growth_range": "[25%, 28%]"}, "growth is at or above the discount rate"),
        ({"prepare": "true"}, "needs share_growth"),
        ({"prepare": "winsorize"}, "Did you mean winsorise?"),
        ({"share_growth": "1%"}, "not used"),
        ({"method": "dividend-projection", "row": "Exampel"}, "Did you mean Example?"),
        ({"method": "dividend-projection", "growth": "6%"}, "incomplete"),
        (
            {"method": "dividend-projection", "growth": "9%", "cost_of_equity": "9%", "return_on_equity": "15%"},
            "for Example: growth is at or above the discount rate",
        ),
    ],
)
def test_bad_options_are_refused(refusal, options, words):
    assert words in refusal(scenario(**options), {"analysts.csv": HEADER + EXAMPLE})


def test_a_missing_column_is_named(refusal):
    message = refusal(scenario(), {"analysts.csv": HEADER.replace("book_value", "nav") + EXAMPLE})
    assert "analysts has no column book_value" in message
