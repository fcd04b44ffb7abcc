"""The revenue model by class, recalculated after its inputs are changed in the workbook."""

import pytest

SCENARIO = """
assumptions: {inflation: 3%, gearing: 55%, cost_of_debt: 5%, allowed_return: 6.5%}
data:
  plan: {rows: [[year, opex, bonus, x], [2027, 40, 3, 0%], [2028, 44, -6, 2%], [2029, 41, 0, 1%], [2030, 47, 2, -1%]]}
  classes: classes.csv
  spending: spending.csv
evidence:
  allowed:
    {method: revenue, plan: plan, asset_classes: classes, class_plan: spending, rate: allowed_return, tax_rate: 25%,
     indexation: true, deduct_indexation: true, capex_timing: mid-year, adjustments: bonus, x: plan.x,
     real_columns: capex, price_base: 2025, undepreciated: UNDEPRECIATED}
calculations:
  meters: last(allowed.closing_rab_by_class.Meters)
"""
CLASSES = ["Meters,120,2.5,7,90,3,5", "Pipes,800,22,45,500,18,30", "Land,30,,,10,,"]


def files(count):
    names = [row.partition(",")[0] for row in CLASSES[:count]]
    rows = [
        f"{name},{2027 + year},{31 + 7 * year + 40 * at},{at + 1}" for at, name in enumerate(names) for year in range(4)
    ]
    header = "class,opening_rab,remaining_life,asset_life,opening_tax_base,remaining_tax_life,tax_life"
    return {
        "classes.csv": "\n".join([header, *CLASSES[:count]]),
        "spending.csv": "\n".join(["class,year,capex,contributions", *rows]),
    }


@pytest.mark.parametrize("count", [1, 3])
def test_a_changed_life_capex_and_inflation_flow_through_every_class(book, count):
    text = SCENARIO.replace("UNDEPRECIATED", "Land" if count == 3 else "[]")
    before = book(text, files(count))
    before.assert_formulas()
    assert not before.stopped()

    before.change(before.rows("Classes")[0]["Asset life"], 1.25)
    before.change(before.rows("Spending")[1]["Capex"], 99)
    before.change(before.named("inflation"), 0.01)
    changed = {
        name: file.replace("2.5,7", "2.5,1.25").replace("2028,38", "2028,99") for name, file in files(count).items()
    }
    after = book(text, changed, set={"inflation": "1%"})
    assert after.results.value("meters") != pytest.approx(before.results.value("meters"))
    before.assert_formulas(after)


def test_a_public_workbook_holds_nothing_of_a_confidential_class_plan(book):
    text = SCENARIO.replace("UNDEPRECIATED", "Land").replace(
        "spending.csv", "{file: spending.csv, confidential: [capex]}"
    )
    other = {name: file.replace("2028,38", "2028,99") for name, file in files(3).items()}
    assert book(text, files(3), public=True).content == book(text, other, public=True).content


def test_values_by_year_flow_into_revenue_and_out_through_a_return_and_a_line(book):
    text = """
    years: [2027/28, 2028/29, 2029/30]
    assumptions:
      shift: 1%
      outlay: {by_year: {2027/28: 400, 2028/29: 0, 2029/30: 10}}
      base_rate: {by_year: {2027/28: 4%, 2028/29: 5%, 2029/30: 7%}}
    data:
      plan: {rows: [[year, capex, opex], [2029-30, 70, 50], [2027-28, 90, 40], [2028-29, 60, 45]]}
    evidence:
      allowed:
        {method: revenue, plan: plan, opening_rab: 900, asset_life: 12.5, rate: base_rate + shift,
         inflation: base_rate - shift * 2, real_columns: capex, price_base: 2028/29, x: base_rate / 4}
    calculations:
      smoothed: allowed.smoothed_revenue
      earned: irr(smoothed - outlay)
      gradient: slope(smoothed, base_rate) + intercept(allowed.revenue, outlay)
      coupons: bond_yield(2027-04-01, 2040-03-31, base_rate + shift, 97, 2)
    """
    before = book(text)
    assert not before.stopped()
    before.change(before.named("shift"), 0.015)
    before.assert_formulas(book(text, set={"shift": "1.5%"}))
