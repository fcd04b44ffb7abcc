"""The building blocks. Present values are worked out here, apart from the model's own discount factors."""

import itertools

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import Name

ROWS = "[year, capex, opex, depreciation], [2027, 100, 50, 60], [2028, 120, 55, 65], [2029, 80, 60, 70]"
WACC = """
extends: [wacc-real]
assumptions:
  {risk_free_rate: 2%, equity_risk_premium: 6%, asset_beta: 0.4, gearing: 60%, debt_premium: 1.5%,
   tax_rate: 25%, inflation: 2%}
calculations:
  allowed_return: wacc_pre_tax - 6bp
  headline_return: mean(nominal_wacc_vanilla, nominal_wacc_vanilla + 10bp)
"""
TAX = "tax_rate: tax_rate"
BASES = {
    "real": "rate: wacc_vanilla",
    "nominal": "rate: nominal_wacc_vanilla, inflation: inflation",
    "indexed": "rate: wacc_vanilla, indexation: true",
    "deducted": "rate: nominal_wacc_vanilla, indexation: true, deduct_indexation: true",
}


def scenario(options="rate: 5%", rows=ROWS, plan="", opening=1000):
    entry = f"{{method: revenue, plan: plan, opening_rab: {opening}, {options}}}"
    return f"{WACC}data:\n  plan: {{rows: [{rows}], {plan}}}\nevidence:\n  allowed: {entry}\n"


@pytest.fixture
def allowed(calc):
    return lambda *parts, **named: calc(scenario(*parts, **named)).table("allowed")


def test_by_default_the_return_is_on_the_opening_base(calc):
    results = calc(scenario("rate: wacc_vanilla"))
    table = results.table("allowed")
    assert table.closing_rab.tolist() == [1040, 1095, 1105]
    assert table.revenue.tolist() == pytest.approx([53 + 110, 55.12 + 120, 58.035 + 130])
    assert results.to_json()["tables"]["allowed"][0]["year"] == 2027 and not results.warnings


amounts = st.integers(0, 200)


@pytest.mark.parametrize(("basis", "timing"), list(itertools.product(BASES, ["year-end", "mid-year"])))
@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    years=st.lists(st.tuples(amounts, amounts, st.integers(0, 100), st.integers(0, 9)), min_size=2, max_size=6),
    risk_free=st.integers(-200, 800),
    inflation=st.integers(-100, 900),
    extras=st.sets(st.sampled_from([TAX, "asset_life: 12.5, remaining_life: 9"])),
    smoothing=st.sampled_from(["x: 2%", "current_revenue: 250", "x: -1%, cpi_x: additive"]),
    real_plan=st.booleans(),
)
def test_investors_get_back_the_opening_base(
    calc, basis, timing, years, risk_free, inflation, extras, smoothing, real_plan
):
    rows = "[year, capex, opex, depreciation, disposals], " + ", ".join(
        str([2027 + at, *row]) for at, row in enumerate(years)
    )
    options = ", ".join([BASES[basis], f"timing: {timing}", smoothing, *sorted(extras)])
    results = calc(
        scenario(options, rows, "basis: real" * real_plan),
        set={"risk_free_rate": f"{risk_free}bp", "inflation": f"{inflation}bp"},
    )
    table, rate = results.table("allowed"), results.value("wacc_vanilla" if basis == "real" else "nominal_wacc_vanilla")
    factors = (1 + rate) ** -(np.arange(1, len(years) + 1) - 0.5 * (timing == "mid-year"))
    spending = table.opex + table.capex - table.disposals + table.get("tax_allowance", 0)
    closing = table.closing_rab.iloc[-1] / (1 + rate) ** len(years)
    assert factors @ (table.revenue - spending) + closing == pytest.approx(1000, rel=1e-11)
    assert factors @ table.smoothed_revenue == pytest.approx(factors @ table.revenue, rel=1e-11)
    own = "allowed.present_value - allowed.present_value_of_spending + allowed.present_value_of_closing_rab"
    assert results.evaluate(own).item() == pytest.approx(1000, rel=1e-11)


def test_one_year_reproduces_sfg_2013_table_13(calc):
    row = (
        calc("""
        extends: [wacc-nominal, imputation]
        assumptions: {cost_of_equity: 12%, cost_of_debt: 8%, gearing: 60%, tax_rate: 30%, gamma: 0.25}
        data: {plan: {rows: [{year: 2013, capex: 0, opex: 0, depreciation: 0}]}}
        evidence:
          allowed:
            {method: revenue, plan: plan, opening_rab: 100, rate: wacc_vanilla, tax_rate: tax_rate,
             derive: {profit: taxable_income - tax_payable, percent: 100 * profit / 40}}
        """)
        .table("allowed")
        .iloc[0]
    )
    lines = [
        "return_on_capital",
        "tax_allowance",
        "revenue",
        "interest",
        "taxable_income",
        "tax_payable",
        "profit",
        "percent",
    ]
    # The report misprints the first as 9.67; its own text and total have 9.60.
    assert row[lines].round(2).tolist() == [9.60, 1.39, 10.99, 4.80, 6.19, 1.86, 4.34, 10.84]


def test_a_real_rate_and_a_nominal_rate_less_indexation_give_the_same_revenue(allowed):
    indexed, deducted = (allowed(f"{BASES[basis]}, {TAX}") for basis in ("indexed", "deducted"))
    assert indexed.revenue.tolist() == pytest.approx(deducted.revenue.tolist())
    assert indexed.interest[0] == pytest.approx(600 * (1.035 * 1.02 - 1))


def test_a_real_plan_indexed_is_the_real_model_in_the_prices_of_each_year(allowed):
    real, indexed = (allowed(BASES[basis], plan="basis: real") for basis in ("real", "indexed"))
    assert indexed.revenue.tolist() == pytest.approx((real.revenue * 1.02 ** np.arange(1, 4)).tolist())


@pytest.mark.parametrize("basis", ["real", "indexed"])
def test_straight_line_depreciation_writes_each_asset_off_over_its_life(allowed, basis):
    rows = "[year, capex, opex], [1, 50, 0], " + ", ".join(f"[{year}, 0, 0]" for year in range(2, 7))
    table = allowed(f"{BASES[basis]}, asset_life: 2.5, remaining_life: 4", rows, "basis: real")
    assert (table.depreciation / table.get("price_index", 1)).tolist() == pytest.approx([250, 270, 270, 260, 0, 0])
    assert table.closing_rab.iloc[-1] == pytest.approx(0, abs=1e-9)


def test_a_tax_loss_is_carried_forward(allowed):
    rows = "[year, capex, opex, depreciation, tax_depreciation], [1, 0, 0, 0, 80], [2, 0, 0, 0, 0]"
    table = allowed("rate: 5%, tax_rate: 20%, gearing: 0%", rows)
    assert table.tax_loss.tolist() == [30, 0]
    assert table.tax_allowance.tolist() == pytest.approx([0, 20 / 0.8 * 0.2])


def test_yearly_rates_are_matched_by_year_whatever_the_order_of_the_rows(calc):
    text = scenario("rate: rates.wacc", "[year, capex, opex, depreciation], [2028, 0, 2, 0], [2027, 0, 1, 0]")
    text = text.replace("data:", "data:\n  rates: {rows: [[year, wacc], [2026, 9%], [2028, 5%], [2027, 4%]]}")
    assert calc(text).table("allowed").revenue.tolist() == [41, 52]


def test_financial_years_keep_their_labels(calc):
    results = calc(scenario(rows="[year, capex, opex, depreciation], [2027/28, 0, 1, 0], [2028/29, 0, 2, 0]"))
    assert results.evaluate('allowed.revenue["2028/29"]').item() == 52


def test_x_and_the_first_year_change_each_give_the_other(calc):
    options = f"{BASES['indexed']}, current_revenue: 170"
    results = calc(scenario(f"{options}, x: 1.5%"))
    path, change = results.table("allowed").smoothed_revenue, results.evaluate("allowed.first_year_change").item()
    assert path.tolist() == pytest.approx(170 * 1.02 * (1 + change) * (1.02 * 0.985) ** np.arange(3))
    solved = calc(scenario(f"{options}, first_year_change: {change!r}"))
    assert solved.evaluate("allowed.x").item() == pytest.approx(0.015, abs=1e-12)


def test_with_only_current_revenue_every_year_changes_alike(calc):
    results = calc(scenario("rate: 5%, current_revenue: 150"))
    assert results.evaluate("allowed.first_year_change").item() == pytest.approx(-results.evaluate("allowed.x").item())


def test_x_is_solved_for_in_every_trial_at_once(calc):
    text = scenario("rate: wacc_vanilla, current_revenue: 170, first_year_change: -5%")
    table = calc(text + "  moved: {method: sensitivity, result: allowed.x, vary: {gearing: [10%, 90%]}}").table("moved")
    expected = [calc(text, set={"gearing": gearing}).evaluate("allowed.x").item() for gearing in ("10%", "90%")]
    assert table.value.tolist() == pytest.approx(expected)


@pytest.mark.parametrize(("unit", "bill"), [("£m", "£40.00"), ("EUR million", "40.00\u00a0EUR"), ("NZ$000", "NZ$0.04")])
def test_bills_are_in_whole_units_of_money(calc, unit, bill):
    results = calc(scenario("rate: 5%, customers: 2000000, bill_share: 50%, current_bill: 30", plan=f"unit: {unit}"))
    assert results.notation.show(results.evaluate("allowed.bill[2027]")) == bill
    assert results.table("allowed").bill_change[0] == pytest.approx(results.table("allowed").bill[0] - 30)


def test_customers_counted_in_thousands_pay_the_same_bill(allowed):
    rows = "[year, capex, opex, depreciation, customers], [2027, 0, 30, 0, 2000]"
    table = allowed("rate: 5%", rows, "units: {capex: £m, opex: £m, depreciation: £m, customers: thousand}")
    assert table.revenue[0] == pytest.approx(80)
    assert table.bill[0] == pytest.approx(80_000_000 / 2_000_000)


def test_ratios_at_notional_gearing_meet_or_miss_their_thresholds(calc):
    results = calc(scenario("rate: wacc_vanilla, thresholds: {gearing: 60%, adjusted_interest_cover: 2.6}"))
    row = results.table("allowed").iloc[0]
    ratios = row.gearing, row.interest_cover, row.adjusted_interest_cover, row.ffo_to_net_debt
    assert ratios == pytest.approx((0.6, 113 / 21, 53 / 21, 92 / 624))
    assert row.gearing_met and not row.adjusted_interest_cover_met
    assert results.evaluate("allowed.financeable").item() is False


@pytest.mark.parametrize("gamma", [0, 0.4])
def test_funds_from_operations_are_after_all_the_tax_that_is_paid(allowed, gamma):
    rows = "[year, capex, opex, depreciation], [2027, 0, 50, 60]"
    options = f"rate: 10%, gearing: 60%, cost_of_debt: 5%, tax_rate: 30%, gamma: {gamma}, financeability: true"
    table = allowed(options, rows)
    return_on_equity = 1000 * 0.10 - 600 * 0.05
    # Officer (1994): this share of that return is cash, and the rest comes as imputation credits.
    cash_share = (1 - 0.3) / (1 - 0.3 * (1 - gamma))
    assert table.ffo[0] == pytest.approx(return_on_equity * cash_share + 60)


def test_a_company_with_net_cash_meets_its_thresholds(allowed):
    rows = "[year, capex, opex, depreciation], [2027, 0, 0, 200], [2028, 0, 0, 200]"
    thresholds = "thresholds: {interest_cover: 2, ffo_to_net_debt: 10%}"
    table = allowed(f"rate: 5%, gearing: 10%, cost_of_debt: 4%, dividend_yield: 0%, {thresholds}", rows)
    assert table.net_debt[0] == pytest.approx(100 + 4 - 50 - 200)
    assert table.ffo_to_net_debt_met.tolist() == [True, True]
    assert table.interest_cover_met.tolist() == [True, True]


def test_with_fixed_dividends_debt_takes_the_strain(allowed):
    row = allowed(f"{BASES['indexed']}, dividend_yield: 3%, index_linked_share: 50%").iloc[0]
    interest = 600 * (1.035 * 1.02 - 1)
    assert row.cash_interest == pytest.approx(interest - 6)
    assert row.net_debt == pytest.approx(600 + interest + 100 + 50 + 12 - row.revenue)


EVERYTHING = (
    f"{BASES['deducted']}, {TAX}, gamma: 0.4, asset_life: 30, timing: mid-year, current_revenue: 150, "
    "customers: 2000000, dividend_yield: 3%, thresholds: {interest_cover: 2, gearing: 50%}"
)
NO_DEPRECIATION = "[year, capex, opex], [2027, 100, 50], [2028, 120, 55], [2029, 80, 60]"


def test_every_cell_has_a_formula_of_other_cells_that_gives_its_value(calc):
    results = calc(scenario(EVERYTHING, NO_DEPRECIATION, "unit: £m"))
    node = results.node("allowed")
    schedule, table = node.estimator.formulas(), node.content

    def value(reference):
        name, row, given = reference
        own = results.evaluate(schedule.given[name].text) if given else table.member(name)
        return (
            Name(f"({own.data if row is None else own.data[row]} + 0)")
            if own.unit.numeric
            else Name(str(own.data[row]))
        )

    assert [*table.columns] == ["year", *schedule.columns] and {*table.extras} == {*schedule.totals, "x"}
    for name, row in [*itertools.product(schedule.columns, range(3)), *((name, None) for name in schedule.totals)]:
        formula, held = schedule.cell(name, row, value), table.member(name)
        expected = held.item() if row is None else held.items()[row]
        assert (formula and results.evaluate(unparse(formula)).item()) == pytest.approx(expected)


@pytest.mark.parametrize("years", [3, 12])
def test_the_exhibits_show_each_part_of_the_model(calc, years):
    rows = "[year, capex, opex], " + ", ".join(f"[{2027 + year}, 100, 50]" for year in range(years))
    results = calc(scenario(EVERYTHING, rows, "unit: £m"))
    node = results.node("allowed")
    arguments = node.content, results.notation
    views = node.estimator.views(*arguments)
    assert list(views) == ["asset_base", "tax", "smoothing", "bills", "financeability"]
    assert node.estimator.table(*arguments).width == (4 if years == 3 else 8)
    marked = sum(bool(cell.mark) for row in views["financeability"].body for cell in row.cells)
    assert marked == (~results.table("allowed")[["gearing_met", "interest_cover_met"]]).sum().sum() > 0
    stacked = sum(series.data for series in node.estimator.figure(*arguments).chart.series)
    assert stacked == pytest.approx(results.table("allowed").revenue)
    assert "the indexation is deducted from revenue" in node.estimator.describe(*arguments)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("rate: nominal_wacc_vanilla, indexation: true", "pay for inflation twice"),
        ("rate: headline_return - 6bp, indexation: true, deduct_indexation: false", "pay for inflation twice"),
        ("rate: 5%, indexation: true", "nothing says whether the rate, 5%, is real or nominal"),
        ("rate: wacc_vanilla, indexation: true, deduct_indexation: true", "nothing would pay for inflation"),
        ("rate: wacc_vanilla, inflation: 2%", "nothing would pay for inflation"),
        ("rate: 5%, deduct_indexation: true", "no indexation to deduct"),
        (f"rate: wacc_pre_tax, {TAX}", "pay for tax twice"),
        (f"rate: wacc_pre_tax - 6bp, {TAX}", "worked from wacc_pre_tax"),
        (f"rate: allowed_return, {TAX}", "worked from wacc_pre_tax"),
        (f"rate: 0.6 * cost_of_debt + 0.4 * pre_tax_cost_of_equity, {TAX}", "pay for tax twice"),
        (f"rate: 7%, rate_type: pre-tax, {TAX}", "pay for tax twice"),
        (f"rate: nominal_wacc_vanilla, {TAX}", "cost_of_debt is real, but no inflation is given"),
        ("rate: nominal_wacc_vanilla, x: 1%", "revenue follows CPI-X, but no inflation is given"),
        ("rate: 5", "Did you mean 5%?"),
        ("rate: 5%, tax_rate: 100%", "tax_rate is not below 100%"),
        ("rate: 5%, gamma: 0.4", "gamma needs tax_rate"),
        ("rate: 5%, asset_life: 0", "asset_life is not above 0"),
        ("rate: 5%, first_year_change: 1%", "first_year_change needs current_revenue"),
        ("rate: 5%, x: 1%, first_year_change: 1%, current_revenue: 100", "both given"),
        ("rate: 5%, first_year_change: 0%, current_revenue: 900", "no X from -90% to 90%"),
        ("rate: 5%, gearing: 50%", "serve only tax and the ratios"),
        ("rate: 5%, thresholds: {intrest_cover: 2}", "Did you mean interest_cover?"),
        ("rate: 5%, financeability: true, gearing: 0%", "interest_cover[2027]: division by zero"),
    ],
)
def test_a_mistaken_model_is_refused(refusal, options, words):
    assert words in refusal(scenario(options))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rows": ROWS.replace("2029", "2031")}, "plan has a gap: no row for 2029 and 2030"),
        ({"rows": ROWS.replace("2029", "2028")}, "more than one row for 2028"),
        ({"rows": ROWS.replace("2029", "2029.5")}, "has 2029.5 as a year"),
        ({"rows": ROWS.replace("55", "null")}, "opex is empty for 2028"),
        ({"rows": ROWS.replace("65", "2000")}, "the closing asset base is negative for 2028 and 1 more row"),
        ({"rows": NO_DEPRECIATION}, "or give asset_life:"),
        ({"rows": ROWS.replace("capex", "capx")}, "has no column capex"),
        ({"opening": -1}, "the opening asset base is negative"),
        ({"opening": "plan.capex"}, "opening_rab is a column"),
        ({"plan": "units: {capex: £m, opex: £bn}"}, "capex is in £m and opex is in £bn"),
        ({"plan": "basis: nominal", "options": "rate: wacc_vanilla"}, "the plan is nominal"),
        ({"plan": "basis: real", "options": "rate: nominal_wacc_vanilla"}, "the plan is real, but no inflation"),
    ],
)
def test_a_faulty_plan_is_refused(refusal, changes, words):
    assert words in refusal(scenario(**changes))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"options": f"rate: wacc_post_tax, {TAX}"}, "the relief on interest counts twice"),
        ({"options": "rate: 5%, asset_life: 40"}, "the plan's depreciation is not used"),
        ({"options": BASES["nominal"]}, "inflation has no effect"),
        ({"options": "rate: 5%, customers: 2000000"}, "rounds to nothing"),
        ({"rows": ROWS.replace("60]", "-60]")}, "depreciation is negative for 2027"),
        ({"rows": "[year, capex, opex, depreciation, disposal], [2027, 1, 1, 1, 1]"}, "Did you mean disposals?"),
    ],
)
def test_a_likely_slip_is_warned_of(calc, changes, words):
    [warning] = calc(scenario(**changes)).warnings
    assert words in str(warning)


@pytest.mark.parametrize("rate", ["wacc_vanilla", "cost_of_debt", "wacc_pre_tax * 0.8, rate_type: vanilla"])
def test_a_rate_that_is_not_pre_tax_may_have_a_tax_allowance(calc, rate):
    assert not calc(scenario(f"rate: {rate}, {TAX}")).warnings


@pytest.mark.parametrize("no", ["false", "No", "OFF", "0"])
def test_a_flag_that_is_off_takes_nothing_from_the_scenario(allowed, no):
    table = allowed(f"rate: wacc_vanilla, indexation: {no}, financeability: {no}")
    assert table.equals(allowed("rate: wacc_vanilla"))


@pytest.mark.parametrize("option", ["dividend_yield", "index_linked_share"])
def test_a_bare_zero_is_a_figure_and_not_a_no(allowed, option):
    options = f"{BASES['nominal']}, {option}"
    assert allowed(f"{options}: 0").equals(allowed(f"{options}: 0%"))
