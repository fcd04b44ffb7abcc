"""Revenue by Australia's rules: a published determination, and synthetic classes against a ledger of every asset."""

import random

import numpy as np
import pytest

import reportgen

AUSGRID = """
extends: [wacc-nominal]
years: [2019/20, 2020/21, 2021/22, 2022/23, 2023/24]
assumptions:
  cost_of_equity: 5.70%
  cost_of_debt: decision.return_on_debt
  gearing: 60%
  inflation: 2.42%
data:
  decision:
    unit: $m
    rows:
      - [year, Return on debt, Capex, Depreciation, Opex, Efficiency carryover, Remittal, Tax]
      - [2019/20, 5.74%, 631, 103, 474, 19, -329, 28]
      - [2020/21, 5.55%, 560, 134, 486, 20, 0, 23]
      - [2021/22, 5.36%, 529, 164, 499, 20, 0, 26]
      - [2022/23, 5.17%, 493, 193, 513, 21, 0, 29]
      - [2023/24, 4.98%, 477, 193, 528, 21, 0, 26]
evidence:
  allowed:
    method: revenue
    plan: decision
    opening_rab: 15671
    rate: wacc_vanilla
    indexation: true
    deduct_indexation: true
    net_depreciation: true
    capex_timing: mid-year
    real_columns: [capex]
    price_base: 2018/19
    adjustments: [efficiency_carryover, remittal, tax]
    x: x_factor
calculations:
  x_factor: {by_year: {2019/20: 0%, 2020/21: 1.65%, 2021/22: 1.07%, 2022/23: 0.96%, 2023/24: 0.73%}}
"""

TWO_CLASSES = """
assumptions: {inflation: 2.5%, gearing: 60%, gamma: 0.585}
data:
  plan:
    basis: real
    rows: [[year, opex], [1, 60], [2, 61], [3, 62], [4, 63], [5, 64]]
  debt: {rows: [[year, cost], [5, 4.7%], [4, 4.9%], [3, 5.1%], [2, 5.3%], [1, 5.5%]]}
  classes:
    rows:
      - [class, opening_rab, remaining_life, asset_life, opening_tax_base, remaining_tax_life, tax_life]
      - [Long, 900, 30, 50, 600, 25, 40]
      - [Short, 100, 3, 5, 80, 2.5, 4]
  spending: {file: spending.csv, basis: real}
evidence:
  allowed:
    method: revenue
    plan: plan
    asset_classes: classes
    class_plan: spending
    rate: 40% * 7% + gearing * debt.cost
    cost_of_debt: debt.cost
    indexation: true
    deduct_indexation: true
    capex_timing: mid-year
    tax_rate: 30%
"""
SPENDING = "class,year,capex,disposals,contributions\n" + "".join(
    f"Long,{year},{long},2,10\nShort,{year},{short},0,0\n"
    for year, long, short in zip(range(1, 6), [70, 75, 80, 70, 65], [20, 25, 15, 15, 20], strict=True)
)


def test_ausgrid_2019_to_2024_is_reproduced_from_its_printed_inputs(calc):
    results = calc(AUSGRID)
    table = results.table("allowed")
    assert table.return_on_capital.tolist() == pytest.approx([897, 910, 917, 918, 917], rel=0.003)
    assert table.revenue.tolist() == pytest.approx([1193, 1573, 1627, 1674, 1685], rel=0.003)
    assert table.smoothed_revenue.tolist() == pytest.approx([1506, 1517, 1537, 1559, 1585], rel=0.003)
    assert results.evaluate("allowed.present_value").item() == pytest.approx(6556.9, rel=0.003)
    assert not results.warnings


def test_two_classes_give_the_worked_revenue(calc):
    results = calc(TWO_CLASSES, {"spending.csv": SPENDING})
    table = results.table("allowed")
    assert table.revenue.tolist() == pytest.approx([165.5689, 175.6298, 189.6855, 159.6833, 169.1683], abs=5e-5)
    assert table.closing_rab.iloc[-1] == pytest.approx(1242.5733, abs=5e-5)
    assert results.evaluate('allowed.depreciation_by_class["Short"][1]').item() == pytest.approx(100 / 3 * 1.025)
    assert not results.warnings


def random_model(seed, count=3, years=9):
    """A scenario in which everything varies by year, with its files and its figures."""
    chance = random.Random(seed)
    labels = [f"{2027 + year}/{28 + year}" for year in range(years)]
    bounds = {"rate": (4, 9), "inflation": (-1, 5), "gearing": (40, 70), "cost_of_debt": (2, 6), "tax_rate": (15, 35)}
    rates = {name: [round(chance.uniform(*ends), 2) for _ in labels] for name, ends in bounds.items()}
    lives = [0.5, 1, 2.5, 4, 6.25, 40]
    bases = [[chance.randint(50, 900), *chance.sample(lives, 2)] for _ in range(2 * count)]
    classes = [regulatory + tax for regulatory, tax in zip(bases[:count], bases[count:], strict=True)]
    flows = [[(chance.randint(30, 90), chance.randint(0, 5), chance.randint(0, 20)) for _ in labels] for _ in classes]
    rows = [
        f"c{at},{label},{','.join(map(str, flows[at][year]))}"
        for at in range(count)
        for year, label in enumerate(labels)
    ]
    chance.shuffle(rows)
    bonus = [chance.randint(-40, 40) for _ in labels]
    files = {
        "spending.csv": "\n".join(["class,year,capex,disposals,contributions", *rows]),
        "classes.csv": "class,opening_rab,remaining_life,asset_life,opening_tax_base,remaining_tax_life,tax_life\n"
        + "\n".join(f"C{at},{','.join(map(str, row))}" for at, row in enumerate(classes)),
        "plan.csv": "year,opex,Bonus (£m)\n"
        + "\n".join(f"{label},50,{own}" for label, own in zip(labels, bonus, strict=True)),
    }
    text = f"years: [{', '.join(labels)}]\nassumptions:\n"
    for name, values in rates.items():
        by_year = ", ".join(f"{label}: {value}%" for label, value in zip(labels, values, strict=True))
        text += f"  {name}: {{by_year: {{{by_year}}}}}\n"
    text += """
data: {plan: plan.csv, classes: classes.csv, spending: spending.csv}
evidence:
  allowed:
    {method: revenue, plan: plan, asset_classes: classes, class_plan: spending, rate: rate, tax_rate: tax_rate,
     indexation: true, deduct_indexation: true, capex_timing: mid-year, adjustments: bonus, smoothing: true,
     real_columns: [capex, disposals, contributions]}
"""
    return text, files, {name: np.array(values) / 100 for name, values in rates.items()}, classes, flows, bonus


def ledger(purchases, years):
    """Each year's depreciation, from writing each (first year, cost, life) down until nothing is left of it."""
    charges = np.zeros(years)
    for first, cost, life in purchases:
        left = cost
        for year in range(first, years):
            charge = min(left, cost / life)
            charges[year] += charge
            left -= charge
    return charges


@pytest.mark.parametrize("seed", range(4))
def test_classes_agree_with_a_ledger_of_assets_and_investors_get_back_the_opening_base(calc, seed):
    text, files, rates, classes, flows, bonus = random_model(seed, count=seed + 1)
    results = calc(text, files)
    table = results.table("allowed")
    index = np.cumprod(1 + rates["inflation"])
    half_year = np.sqrt((1 + rates["rate"]) / (1 + rates["inflation"]))
    spending = 50 + np.array(bonus) + table.tax_allowance
    for at, (row, flow) in enumerate(zip(classes, flows, strict=True)):
        capex, disposals, contributions = np.transpose(flow)
        added = (capex - disposals - contributions) * half_year
        spending += added * index
        real = ledger([(0, *row[:2]), *((year + 1, cost, row[2]) for year, cost in enumerate(added))], 9)
        costs = (capex - disposals) * index
        tax = ledger([(0, *row[3:5]), *((year + 1, cost, row[5]) for year, cost in enumerate(costs))], 9)
        assert results.evaluate(f"allowed.depreciation_by_class.C{at}").data == pytest.approx(real * index)
        assert results.evaluate(f"allowed.tax_depreciation_by_class.C{at}").data == pytest.approx(tax)

    interest = rates["gearing"] * table.opening_rab * rates["cost_of_debt"]
    income = table.revenue + table.contributions - 50 - table.tax_depreciation - interest
    taxable = np.maximum(income - table.tax_loss.shift(fill_value=0), 0)
    assert table.tax_allowance.tolist() == pytest.approx((taxable * rates["tax_rate"]).tolist())
    factors = np.cumprod(1 / (1 + rates["rate"]))
    opening = sum(row[0] for row in classes)
    assert factors @ (table.revenue - spending) + factors[-1] * table.closing_rab.iloc[-1] == pytest.approx(opening)
    own = "allowed.present_value - allowed.present_value_of_spending + allowed.present_value_of_closing_rab"
    assert results.evaluate(own).item() == pytest.approx(opening, rel=1e-11)
    assert not results.warnings


def test_a_trial_of_a_life_or_a_rate_gives_what_set_gives(calc):
    text = TWO_CLASSES.replace("  classes:\n", "  classes:\n    derive: {asset_life: asset_life * stretch}\n")
    text = text.replace("gamma: 0.585", "gamma: 0.585, stretch: 1")
    result = "'allowed.present_value + last(allowed.closing_rab_by_class[\"Short\"])'"
    text += f"""
  lives: {{method: sensitivity-grid, result: outcome, vary: {{stretch: [0.5, 1.3], inflation: [1%, 4%]}}}}
calculations:
  outcome: {result}
"""
    files = {"spending.csv": SPENDING}
    tried = calc(text, files).table("lives")
    for stretch, inflation in [(0.5, "1%"), (1.3, "4%")]:
        expected = calc(text, files, set={"stretch": stretch, "inflation": inflation}).value("outcome")
        assert np.isclose(tried.select_dtypes("number"), expected, rtol=1e-12).any()


def test_a_bridge_splits_a_change_between_a_life_and_inflation(project):
    text = TWO_CLASSES + "calculations: {worth: allowed.present_value}\ndocument: {headline: [worth]}"
    later = text.replace("100, 3, 5", "100, 3, 2").replace("inflation: 2.5%", "inflation: 3%")
    change = reportgen.diff(project(text, {"spending.csv": SPENDING, "later.yaml": later}), "later.yaml").to_json()
    steps = change["bridge"]["worth"]["base"]
    gap = reportgen.calc("later.yaml").value("worth") - reportgen.calc("scenario.yaml").value("worth")
    assert steps["classes"] > 0 > steps["inflation"] and sum(steps.values()) == pytest.approx(gap)


LAND = TWO_CLASSES.replace(
    "2.5, 4]\n", "2.5, 4]\n      - [Land, 50, null, null, 20, null, null]\n      - [New, 0, 0, 2, 0, null, 2]\n"
)
LAND_SPENDING = SPENDING + "".join(f"{name},{year},4,0,0\n" for name in ("Land", "New") for year in range(1, 6))


def test_land_is_not_depreciated_and_a_new_class_needs_no_remaining_life(calc, refusal):
    assert "asset_life is empty for Land" in refusal(LAND, {"spending.csv": LAND_SPENDING})
    results = calc(LAND + "    undepreciated: land\n", {"spending.csv": LAND_SPENDING})
    assert not results.evaluate("allowed.depreciation_by_class.Land").data.any()
    assert results.evaluate("last(allowed.closing_tax_base_by_class.Land)").item() == pytest.approx(
        20 + 4 * sum(1.025**year for year in range(1, 6))
    )
    assert results.evaluate("allowed.tax_depreciation_by_class.New[2]").item() == pytest.approx(4 * 1.025 / 2)


def test_the_exhibits_by_class_add_up_to_the_whole(calc):
    results = calc(*random_model(1, count=8, years=3)[:2])
    node = results.node("allowed")
    table = results.table("allowed")
    views = node.estimator.views(node.content, results.notation)
    assert views["classes"].data.columns["depreciation"].data.sum() == pytest.approx(table.depreciation.sum())
    assert views["classes"].data.columns["closing_rab"].data.sum() == pytest.approx(table.closing_rab.iloc[-1])
    assert sum(series.data for series in views["base_by_class"].chart.series) == pytest.approx(table.closing_rab)
    blocks = node.estimator.figure(node.content, results.notation).chart.series
    assert sum(series.data for series in blocks) == pytest.approx(table.revenue)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Short,5", "Shrt,5", "class_plan: spending has the class Shrt, which is not in classes"),
        ("2.5, 4]", "2.5, 4]\n      - [Meters, 1, 1, 1, 1, 1, 1]", "no row for the class Meters of classes"),
        ("Short,3,15,0,0\n", "", "class_plan: spending has no row for Short in 3"),
        ("Short,5", "Short,6", "has the year 6, which is not in plan"),
        ("Short,5", "short,4", "more than one row for Short in 4"),
        ("Short,3,15", "Short,3,", "capex is empty for Short in 3"),
        ("[Short, 100, 3, 5", "[Long, 100, 3, 5", "more than one row for the class Long"),
        ("[Short, 100, 3, 5", "[Short, 100, 0, 5", "remaining_life is empty or not above 0 for Short"),
        ("[Short, 100, 3, 5", "[Short, 100, 3, -5", "asset_life is not above 0 for Short"),
        ("[3, 5.1%], ", "", "allowed.rate: "),
        ("    class_plan: spending\n", "", "asset_classes needs class_plan"),
        ("tax_rate: 30%", "opening_rab: 1000", "opening_rab and asset_classes are both given"),
        ("tax_rate: 30%", "tax_rate: 30%\n    timing: mid-year", "half-year's return twice"),
        ("tax_rate: 30%", "tax_rate: 30%\n    real_columns: capx", "Did you mean capex?"),
        ("tax_rate: 30%", "tax_rate: 30%\n    adjustments: opex", "has a meaning of its own"),
    ],
)
def test_tables_that_do_not_fit_together_are_refused(refusal, old, new, words):
    assert words in refusal(TWO_CLASSES.replace(old, new), {"spending.csv": SPENDING.replace(old, new)})


def test_calendar_years_against_financial_ones_are_refused_at_their_line(refusal):
    text, files, *_ = random_model(0, years=2)
    calendar = {name: file.replace("/28", "").replace("/29", "") for name, file in files.items()}
    message = refusal(text, files | {"spending.csv": calendar["spending.csv"]})
    assert "spending has calendar years" in message and "class_plan: spending" in message
    assert "allowed.rate: Rate has financial years" in refusal(text, calendar)


def small(options="", header="", cells="", plan="", rest=""):
    rows = f"[year, capex, opex, depreciation{header}], [2027, 100, 50, 60{cells}], [2028, 100, 50, 60{cells}]"
    entry = f"{{method: revenue, plan: plan, opening_rab: 1000, rate: 5%, {options}}}"
    return f"evidence:\n  allowed: {entry}\ndata:\n  plan: {{rows: [{rows}], {plan}}}\n{rest}\n"


def test_contributions_come_off_the_base_and_adjustments_add_to_revenue(calc):
    results = calc(small("adjustments: [True-up]", ", disposals, contributions, True-up", ", 10, 20, -5"))
    table = results.table("allowed")
    assert table.closing_rab.tolist() == [1010, 1020] and table.true_up.tolist() == [-5, -5]
    assert table.revenue.tolist() == pytest.approx([155, 155.5]) and not results.warnings


@pytest.mark.parametrize(
    ("changes", "is_warned"),
    [
        ({}, True),
        ({"plan": "labels: {bonus: Bonus}"}, True),
        ({"rest": "calculations: {bonus: 1, twice: bonus * 2}"}, True),
        ({"rest": "document: {template: whole.md}"}, True),
        ({"rest": "document: {template: column.md}"}, False),
        ({"rest": "calculations: {total: sum(plan.bonus)}"}, False),
        ({"rest": "claims: {It is paid: 'min(plan[\"Bonus\"]) > 0'}"}, False),
        ({"plan": "derive: {opex: opex + bonus}"}, False),
        ({"rest": "  copy: {from: plan, derive: {twice: bonus * 2}}"}, False),
        ({"options": "derive: {net: revenue - plan.bonus}"}, False),
        ({"options": "adjustments: bonus"}, False),
    ],
)
def test_a_column_that_nothing_reads_is_warned_of(calc, changes, is_warned):
    files = {"whole.md": "{{ table(plan) }}", "column.md": "{{ plan.bonus[2027] }}"}
    results = calc(small(header=", bonus, note, row id", cells=", 5, firm, 7", **changes), files)
    assert [warning.cause for warning in results.warnings] == [
        "allowed: the column bonus of plan is not used"
    ] * is_warned


def test_a_real_plans_tax_depreciation_is_inflated_with_a_warning_unless_it_says_otherwise(calc):
    options = "inflation: 10%, tax_rate: 30%, gearing: 0%, cost_of_debt: 5%"
    parts = ", tax_depreciation", ", 50", "basis: real"
    results = calc(small(options, *parts))
    assert results.table("allowed").tax_depreciation.tolist() == pytest.approx([55, 60.5])
    assert "real_columns: [capex, opex, depreciation]" in results.warnings[0].remedy
    results = calc(small(f"{options}, real_columns: [capex, opex, depreciation]", *parts))
    assert results.table("allowed").tax_depreciation.tolist() == [50, 50] and not results.warnings


PRICES = "  cpi: {rows: [[year, rate], [2025, 10%], [2026, 20%], [2027, 5%], [2028, 2%]]}"


@pytest.mark.parametrize(
    ("inflation", "base", "factor"),
    [("10%", 2024, 1.331), ("10%", 2027, 1), ("cpi.rate", 2024, 1.1 * 1.2 * 1.05), ("cpi.rate", 2028, 1 / 1.02)],
)
def test_real_columns_are_raised_from_the_prices_of_their_base_year(calc, inflation, base, factor):
    table = calc(small(f"inflation: {inflation}, real_columns: capex, price_base: {base}", rest=PRICES)).table(
        "allowed"
    )
    assert (table.capex[0], table.opex[0]) == pytest.approx((100 * factor, 50))


def test_a_base_year_needs_the_inflation_since(refusal):
    options = "inflation: cpi.rate, real_columns: capex, price_base:"
    assert "the inflation of 2023 to 2026" in refusal(small(f"{options} 2022", rest=PRICES))
    assert "price_base is the financial year 2025/26" in refusal(small(f"{options} 2025/26", rest=PRICES))


def test_headings_in_different_units_are_not_added_until_one_is_converted(calc, refusal):
    def headed(**changes):
        return small(**changes).replace("capex, opex,", "Capex (£m), Opex (£000),")

    assert "Capex (£m) shows £m and the heading Opex (£000) shows £k" in refusal(headed())
    assert calc(headed(plan="derive: {opex: opex / 1000}")).table("allowed").opex[0] == 0.05


def test_x_may_differ_by_year_and_needs_none_for_the_first(calc):
    text = small("x: path.x", rest="  path: {rows: [[year, x], [2029, 1%], [2028, 2%]]}")
    table = calc(text.replace("60]]", "60], [2029, 80, 70, 60]]")).table("allowed")
    assert table.smoothed_revenue.pct_change()[1:].tolist() == pytest.approx([-0.02, -0.01])
    factors = 1.05 ** -np.arange(1, 4)
    assert factors @ table.smoothed_revenue == pytest.approx(factors @ table.revenue)


def test_a_company_without_classes_may_have_a_tax_base(calc):
    tax = "tax_rate: 30%, gearing: 0%, cost_of_debt: 5%, opening_tax_base: 90, remaining_tax_life: 1.5, tax_life: 4"
    table = calc(small(tax)).table("allowed")
    assert table.tax_depreciation.tolist() == pytest.approx([60, 30 + 25])
    assert table.closing_tax_base.tolist() == pytest.approx([130, 175])


@pytest.mark.parametrize("where", ["", "    where: year > 2\n"])
def test_the_tax_view_adds_up_through_losses_and_imputation_credits(calc, where):
    scenario = TWO_CLASSES.replace("[Short, 100, 3, 5, 80, 2.5, 4]", "[Short, 100, 3, 5, 150, 2, 4]")
    files = {"spending.csv": SPENDING}
    losses = calc(scenario, files).table("allowed").tax_loss
    results = calc(scenario + where, files)
    node = results.node("allowed")
    view = node.estimator.views(node.content, results.notation)["tax"]
    rows = {column.label: column.data for column in list(view.data.columns.values())[1:]}
    labels = list(rows)
    signed = [-rows[label] if label.startswith("Less") else rows[label] for label in labels]
    income = labels.index("Taxable income")
    assert losses[1] > 0 and rows["Tax allowance"][-1] > 0
    assert rows["Less tax loss brought forward"] == pytest.approx([0, *losses[:-1]][-len(node.content) :])
    assert sum(signed[:income]) == pytest.approx(rows["Taxable income"], abs=1e-8)
    assert labels[income + 1 :] == ["Tax payable", "Less imputation credits", "Tax allowance"]
    assert rows["Less imputation credits"] == pytest.approx(0.585 * rows["Tax payable"])
