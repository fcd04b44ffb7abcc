"""What a plan's headings say, and that every route gives the same revenue. The data are synthetic."""

import pytest

import reportgen

NOMINAL = "rate: 6%, inflation: 2%"


def scenario(options="rate: 5%", opex="opex", plan="", customers="customers", depreciation=40):
    return f"""
data:
  plan:
    {plan}
    rows:
      - [year, capex, "{opex}", depreciation, "{customers}"]
      - [2031/32, 70, 30, 40, 500]
      - [2032/33, 90, 35, {depreciation}, 500]
evidence:
  allowed: {{method: revenue, plan: plan, opening_rab: 800, {options}}}
"""


@pytest.mark.parametrize(
    ("heading", "options", "plan", "taken"),
    [
        ("Opex ($m 2027-28)", NOMINAL, "basis: real", "2030/31"),
        ("Opex ($m, FY28)", NOMINAL + ", price_base: 2028/29", "basis: real", "2028/29"),
        ("Opex ($m, 27/28 prices)", NOMINAL, "", "each year"),
        ("Opex ($m 2027-28)", NOMINAL + ", price_base: 2027/28", "basis: real", None),
        ("Opex ($m June 2031)", NOMINAL, "basis: real", None),
        ("Opex ($m 2027-28)", "rate: 4%", "basis: real", None),
    ],
)
def test_a_price_base_in_a_heading_must_be_the_models(calc, heading, options, plan, taken):
    warnings = [warning for warning in calc(scenario(options, heading, plan)).warnings if "heading" in warning.cause]
    assert [warning.cause.split("those of ")[1] for warning in warnings] == ([taken] if taken else [])
    assert all("price_base: 2027/28" in warning.remedy for warning in warnings)


@pytest.mark.parametrize(
    ("opex", "customers", "multiple"),
    [("Opex ($m)", "Customers", 1e6), ("Opex ($m)", "Customers (000)", 1e3), ("Opex (£m)", "Customers (m)", 1)],
)
def test_headings_supply_the_units_of_a_bill(calc, opex, customers, multiple):
    for options in ("rate: 5%", "rate: 5%, customers: plan.customers"):
        results = calc(scenario(options, opex, customers=customers))
        assert results.table("allowed").bill[0] == pytest.approx(110 / 500 * multiple)


def test_a_plan_of_the_other_kind_of_year_is_refused_though_the_rate_is_flat(refusal):
    assert "plan has financial years, and the scenario has calendar" in refusal("years: [2031, 2032]" + scenario())


def test_negative_tax_depreciation_is_warned_of(calc):
    options = f"{NOMINAL}, indexation: true, deduct_indexation: true, net_depreciation: true"
    options += ", tax_rate: 30%, gearing: 60%, cost_of_debt: 5%"
    [warning] = calc(scenario(options, depreciation=-2)).warnings
    assert "tax depreciation is negative for 2032/33" in warning.cause


def test_a_simulation_and_a_bridge_agree_with_setting_a_rate_by_year(project):
    text = """
years: [2031/32, 2032/33]
document: {headline: [total]}
assumptions:
  base: {by_year: {2031/32: 3%, 2032/33: 4.5%}}
  premium: {value: 1%, distribution: "normal(2%, 0%)"}
calculations: {wacc: base + premium, total: sum(allowed.revenue)}
"""
    text += scenario("rate: wacc")
    drawn = reportgen.calc(project(text + "  spread: {method: simulation, result: total, draws: 100, seed: 1}"))
    path = project(text)
    before = reportgen.calc(path)
    raised = reportgen.calc(path, set={"premium": "2%"}).evaluate("total").item()
    assert raised == pytest.approx(800 * 0.05 + 830 * 0.065 + 145)
    assert drawn.evaluate("spread.mean").item() == pytest.approx(raised)

    settings = {"premium": "2%", "base.2032/33": "5%"}
    after = reportgen.calc(path, set=settings).evaluate("total").item()
    comparison = reportgen.diff(path, path, set=settings)
    [move] = comparison.changed["total"].values()
    [bridge] = comparison.bridge["total"].values()
    assert (move.old, move.new) == pytest.approx((before.evaluate("total").item(), after))
    assert sorted(bridge.parts.values()) == pytest.approx([830 * 0.005, 1630 * 0.01])


def test_depreciation_by_class_has_a_total(calc):
    results = calc("""
data:
  plan: {rows: [[year, opex], [2031, 5]]}
  classes: {rows: [[class, opening_rab, remaining_life, asset_life], [Mains, 90, 9, 40], [Meters, 20, 5, 10]]}
  spending: {rows: [[class, year, capex], [Mains, 2031, 7], [Meters, 2031, 2]]}
evidence:
  allowed: {method: revenue, plan: plan, asset_classes: classes, class_plan: spending, rate: 5%}
""")
    node = results.node("allowed")
    grid = node.estimator.views(node.content, results.notation)["depreciation_by_class"]
    assert [cell.text for cell in grid.body[-1].cells] == ["Total", "14.0"]


ACROSS = "data: {plan: plan.csv}\nevidence: {allowed: {method: revenue, plan: plan, opening_rab: 800, rate: 5%}}"


@pytest.mark.parametrize(
    "plan",
    [
        "Line,2031-32,2032-33,2033-34\nCapex,70,90,0\nOpex,30,35,20\nDepreciation,40,40,40\n",
        "Line,2031/32,2032/33,2033/34\nCapex,70,90,0\nOpex,30,35,20\nDepreciation,40,40,40\n",
        "Regulatory period,Capex,Opex,Depreciation\n2031/32,70,30,40\n2032/33,90,35,40\n2033/34,0,20,40\n",
    ],
)
def test_a_plans_years_need_no_heading(calc, plan):
    results = calc(ACROSS, {"plan.csv": plan})
    assert results.table("allowed").revenue.tolist() == pytest.approx([110, 116.5, 104])
    assert not results.warnings


def test_a_plan_that_was_not_turned_is_told_how_to_be(calc, refusal):
    files = {"plan.csv": "Line,FY32,FY33,FY34\nCapex,70,90,0\nOpex,30,35,20\nDepreciation,40,40,40\n"}
    assert "set transpose: true" in refusal(ACROSS, files)
    results = calc(ACROSS.replace("plan.csv", "{file: plan.csv, transpose: true}"), files)
    assert results.table("allowed").revenue.tolist() == pytest.approx([110, 116.5, 104])


@pytest.mark.parametrize(("depreciation", "is_noted"), [(40, False), (40.04, True)])
def test_a_view_says_so_if_rounding_keeps_it_from_adding_up(calc, depreciation, is_noted):
    results = calc(scenario(plan="decimals: 1", depreciation=depreciation).replace(" 35,", " 35.04,"))
    node = results.node("allowed")
    notes = node.estimator.table(node.content, results.notation).notes
    assert any("because of rounding" in note.text for note in notes) == is_noted
