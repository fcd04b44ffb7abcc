"""Values by year in the workbook: how they are laid out, and that they recalculate. All the figures are synthetic."""

import io
import os
import random
import shutil
import subprocess

import openpyxl
import pytest
from openpyxl.formula.translate import Translator

CONTROL = """
extends: [wacc-real]
years: [2027/28, 2028/29, 2029/30]
cases: [low, mid, high]
preferred: mid
data:
  forecasts: {rows: [[Year, Yield], [2026-27, 1.0%], [2029-30, 2.6%], [2027-28, 2.0%], [2028-29, 2.1%]]}
  plan: {rows: [[year, opex, capex], [2029/30, 12, 30], [2027/28, 10, 20], [2028/29, 11, 25]]}
assumptions:
  risk_free_rate: forecasts.yield
  debt_premium: {by_year: {2027/28: 1.2%, 2028/29: 130bp, 2029/30: 1.5%}, source: Our forecast}
  gearing: {value: 55%, by_year: {2029/30: {high: 60%}}}
  equity_risk_premium: 5%
  asset_beta: {low: 0.3, mid: 0.35, high: 0.4}
  tax_rate: {by_year: {2027/28: 25.44%, 2028/29: {low: 21.06%, mid: 22.2%, high: 23%}}, value: 19.96%, round: 1}
  inflation: 2%
calculations:
  allowed: {value: wacc_vanilla - 6bp, by_year: {2028/29: 4%}, round: 2}
  relative: wacc_vanilla / wacc_vanilla["2027/28"] + last(gearing)
  period_wacc: mean(wacc_vanilla)
  price_index: running_product(1 + inflation)
"""


def figures(made, name):
    return [cell.value for cell in made.named(name)[0]]


def test_each_typed_figure_is_one_input_and_the_wacc_follows_it(book, calc):
    made = book(CONTROL)
    made.assert_values(made.results)
    assert not made.stopped()
    typed = [cell.value for row in made.rows("Assumptions by year") for cell in row.values() if cell.data_type == "n"]
    assert sorted(filter(None, typed)) == pytest.approx(
        [0.012, 0.013, 0.015, 0.1996, 0.2106, 0.222, 0.23, 0.2544, 0.55, 0.6]
    )

    made.change(made.named("gearing.all_cases.all_years"), 0.5)
    made.change(made.named("gearing.high.2029_30"), 0.7)
    made.change(made.named("debt_premium.all_cases.2028_29"), 0.02)
    made.change(made.named("debt_premium.low.2027_28"), 0.03)
    made.change(made.named("tax_rate.all_cases.all_years"), 0.30049)
    made.change(made.named("allowed.all_cases.2028_29"), 0.04567)
    made.change(made.rows("Forecasts")[1]["Yield (%)"], 0.031)
    (constant,) = made.rows("Constants")
    made.change(constant["Value"], 0.001)
    changed = CONTROL
    for old, new in [("55%", "50%"), ("60%", "70%"), ("130bp", "2%"), ("19.96%", "30.049%"), (" 4%", " 4.567%")]:
        changed = changed.replace(old, new)
    changed = changed.replace("2.6%", "3.1%").replace("6bp", "10bp")
    made.assert_values(calc(changed, set={"debt_premium.low.2027/28": "3%"}))


def test_a_calculated_row_has_one_formula_and_a_year_has_one_column(book):
    made = book(CONTROL)
    for name in ("wacc_vanilla.low", "wacc_pre_tax", "relative.high", "price_index", "debt_premium.low"):
        first, *others = made.named(name)[0]
        for cell in others:
            assert cell.value == Translator(first.value, first.coordinate).translate_formula(cell.coordinate)
    tabs = ("Assumptions by year", "Calculations by year", "Workings by year")
    assert len({made.rows(tab)[0]["2028/29"].column for tab in tabs}) == 1
    assert "(2027/28, 2029/30), rounded" in made.text("Calculations by year")
    assert "Our forecast" in made.text("Assumptions by year")
    assert all(tab in made.text("Contents") for tab in tabs)


def test_every_years_input_is_held_to_its_bounds(book):
    made = book(CONTROL)
    rules = made.sheets["Assumptions by year"].data_validations.dataValidation
    for name in ("gearing.all_cases.all_years", "gearing.high.2029_30", "gearing.high.2028_29"):
        (rule,) = [rule for rule in rules if made.named(name).coordinate in rule.sqref]
        assert ">=0" in rule.formula1


def test_options_by_year_reach_the_revenue(book):
    text = CONTROL + (
        "evidence:\n"
        "  revenue: {method: revenue, plan: plan, opening_rab: 100, remaining_life: 10, asset_life: 20,\n"
        "            rate: wacc_vanilla}"
    )
    made = book(text)
    made.assert_formulas()
    before = [made.value(cell) for cell in made.formulas() if cell.parent.title == "Revenue"]
    made.change(made.named("equity_risk_premium"), 0.06)
    made.change(made.named("debt_premium.all_cases.2028_29"), 0.02)
    assert before != [made.value(cell) for cell in made.formulas() if cell.parent.title == "Revenue"]
    made.assert_formulas(book(text.replace("130bp", "2%"), set={"equity_risk_premium": "6%"}))


LANGUAGE = """
years: [2027/28, 2028/29, 2029/30]
data:
  long: {{rows: [[year, v], [2030-31, 7], [2028-29, 3], [2026-27, 1], [2029-30, 5], [2027-28, 2]]}}
  short: {{rows: [[year, v], [2027/28, 4], [2028/29, 6]]}}
  items:
    rows: [[item, year, cost], [a, 2028/29, 1], [b, 2029/30, null], [c, 2027/28, 100], [d, 2028/29, 10]]
    derive: {{{columns}}}
  dashed: {{rows: [[item, year], [a, 2029-30], [b, 2027-28]], derive: {{found: "x[year]"}}}}
assumptions:
  x: {{2027/28: 2, 2028/29: 5, 2029/30: 4}}
  y: {{2027/28: 3, 2028/29: 1, 2029/30: 6}}
  one: 3
  switch: false
  indexed: {{by_year: {{2027/28: true, 2028/29: false, 2029/30: true}}}}
  regime: {{unit: text, value: old, by_year: {{2029/30: new}}}}
  chosen: {{unit: text, value: 2028/29}}
calculations:
  extended: {{value: short.v * one, by_year: {{2029/30: x + 1}}}}
  growth: {{value: x / previous(x) - 1, by_year: {{2027/28: 0}}}}
{values}
"""
VALUES = [
    "long.v",
    "long.v * x + x * long.v + blume(long.v) + vasicek(long.v, 0.2, x, 0.3)",
    'x["2028/29"] + x[2029-30] + one["2027/28"] + x["base"]["2027/28"] + one["base"]["2027/28"]',
    "x[chosen] + one[chosen] + (x * y)[chosen] + long.v[chosen] + long.v[years()]",
    "mean(x) + median(x * y) + stdev(x) + min(x) + percentile(x, 30%) + first(x) * last(y)",
    "geometric_mean(x / 100)",
    "sum(one) + count(one) + stdev(one) + mean(one) + sum(one > 3) + sumproduct(one, one) + last(one)",
    "sumproduct(x, y) + sumproduct(long.v, x) + weighted_mean(x, long.v) + weighted_mean(one, y * 2)",
    "max(x, y) + min(x, 3.5) + mean(x, y, one) + sum(x, y) + row_count(x, y)",
    "max(x, long.v)",
    'mean(x[x > 2]) + sum(one[years() >= "2028/29"]) + sum(long.v[indexed]) + count(x[indexed])',
    "sum(one[one > 2]) + count(x[switch]) + count(one[one > 3])",
    "slope(x, y) + intercept(long.v, years() > years()[2027-28]) + slope(x * 2, long.v)",
    "previous(x, one) + previous(one, 0) + previous(previous(x * y, 1), 2)",
    "running_sum(x) + running_product(1 + y / 10) + running_sum(one) + running_sum(indexed)",
    "running_sum(long.v) + previous(long.v, 0)",
    "by_year(one, x, long.v) * 2",
    'if(years() >= "2028/29", x, one)',
    'if(indexed, x, y) + if(regime = "new", 10, 20) + count(regime)',
    'if(x > 3, regime, "none")',
    "x > y and not(indexed)",
    "previous(regime, chosen)",
    "years()",
    "if(switch, x, one) * 2",
    "if(not(switch), one, if(switch, long.v, 1))",
    "mean(if(switch, x, one)) + sum(if(switch, one, y))",
    "max(if(switch, x, one), 4.5)",
    "round(x / 3, 1) + interpolate(y, long.v, long.v * 2) + interpolate(3, x, y)",
]
COLUMNS = [
    "cost * x[year] + one[year]",
    "regime[year]",
    "cost / sum(x) + sum(one)",
    "sum(x[years() <= year]) + sum(one[years() < year]) + last(y[years() <= year])",
    "median(x[years() <= year]) + max(one[years() <= year])",
    "previous(cost)",
    "previous(item)",
    "previous(cost, one) + running_sum(cost)",
    "running_product(cost * one) + running_product(one) + running_sum(cost > 5)",
]
CHANGES = {"x.2028/29": 0.5, "y.2029/30": 3.25, "one": 4, "switch": True, "indexed.2028/29": True}
CHANGES |= {"regime.2027/28": "new", "chosen": "2029/30"}


def language():
    values = "\n".join(f"  v{number}: '{formula}'" for number, formula in enumerate(VALUES))
    columns = ", ".join(f"c{number}: '{formula}'" for number, formula in enumerate(COLUMNS))
    return LANGUAGE.format(values=values, columns=columns)


def test_the_whole_language_is_live_by_year(book):
    made = book(language())
    assert not made.stopped()
    made.assert_values(made.results)
    made.assert_formulas()
    for name, value in CHANGES.items():
        made.change(made.named(name.replace("/", "_")), value)
    made.change(made.rows("Items")[2]["Cost"], None)
    changed = book(language().replace("2027/28, 100", "2027/28, null"), set=CHANGES)
    made.assert_values(changed.results)
    made.assert_formulas(changed)


def test_a_filtered_table_does_not_run_down_the_rows_that_it_lacks(book):
    table = "{rows: [[k, x], [a, 1], [b, 2], [c, 3]], derive: {index: running_product(g)}, where: x > 1}"
    made = book(f"assumptions: {{g: 2}}\ndata: {{t: {table}}}")
    assert [made.value(row["Index"]) for row in made.rows("T")] == [4, 8]
    assert "T: index" in made.stopped()


def test_a_year_that_has_no_formula_is_a_value_beside_an_input(book):
    made = book(
        """
        years: [2027, 2028]
        assumptions: {price: 50}
        calculations: {r: {value: "two_stage_return(price, 2%, 3, 3)", by_year: {2028: 7%}}}
        """
    )
    fixed, typed = made.named("r")[0]
    assert (fixed.font.i, typed.font.i, typed.value) == (True, False, 0.07)
    assert made.stopped()["R"].startswith("Price")


SECRET = """
years: [2027, 2028]
cases: [low, high]
data:
  loans: {{rows: [[year, rate], [2027, {first}], [2028, {second}]], confidential: true}}
assumptions:
  coupon: loans.rate
  fee: {{by_year: {{2027: {first}, 2028: {second}}}, confidential: true}}
  margin: {{2027: 1%, 2028: 2%}}
calculations:
  cost: coupon + margin
  mixed: {{low: margin * 2, high: coupon}}
  published: {{formula: loans.rate + margin, round: 0, confidential: false}}
  doubled: published * 2
"""


def test_a_public_workbook_marks_what_is_withheld_and_does_not_depend_on_it(book):
    made = book(SECRET.format(first="4.11%", second="5.22%"), public=True)
    assert made.content == book(SECRET.format(first="3.9%", second="4.8%"), public=True).content
    rows = {(row["Calculation"].value, row["Case"].value): row for row in made.rows("Calculations by year")}
    assert rows["Mixed", "High"]["2028"].value == "[redacted]"
    assert "[redacted]" in made.text("Assumptions")
    assert figures(made, "published.low") == [0.05, 0.07]
    made.assert_formulas()


def generated(chooser):
    """A scenario with values stated in every way, and formulas built at random upon them."""
    start = chooser.choice([2027, 2098])
    years = [str(year) for year in range(start, start + chooser.randint(2, 4))]
    if chooser.random() < 0.5:
        years = [f"{year}/{str(int(year) + 1)[2:]}" for year in years]
    cases = chooser.choice([["base"], ["low", "high"], ["low", "mid", "high"]])

    def number():
        return str(chooser.randint(100, 999) / 100)

    def figure():
        if chooser.random() < 0.7:
            return number()
        return "{" + ", ".join(f"{case}: {number()}" for case in cases) + "}"

    def by_year(chosen):
        return "by_year: {" + ", ".join(f"{year}: {figure()}" for year in chosen) + "}"

    def formula(names, depth):
        if not depth:
            name = chooser.choice(names)
            case = chooser.choice(cases)
            year = chooser.choice(years)
            return chooser.choice([name, name, f'{name}["{case}"]', f'{name}["{year}"]', f'{name}["{case}"]["{year}"]'])
        patterns = ["({} + {})", "({} * {} / 5)", "max({}, {})", "mean({}, {})", "mean({})", "sum({})", "last({})"]
        patterns += ["previous({}, mean({}))", "running_sum({})", "running_product(1 + {} / 50)", "sumproduct({}, {})"]
        patterns += [
            "if({} > 5.0005, {}, {})",
            f'if(years() > years()["{years[0]}"], {{}}, {{}})',
            "weighted_mean({}, {})",
        ]
        return chooser.choice(patterns).format(*(formula(names, chooser.randrange(depth)) for _ in range(3)))

    rows = [f"[{year.replace('/', '-')}, {number()}]" for year in chooser.sample(years, len(years))]
    lines = [f"years: [{', '.join(years)}]", f"cases: [{', '.join(cases)}]"]
    lines += [f"data: {{t: {{rows: [[year, v], {', '.join(rows)}]}}}}", "assumptions:", "  column: t.v"]
    names = ["column"]
    for position in range(10):
        value = figure() if position < 4 else f"'{formula(names, 2)}'"
        some_years = by_year(chooser.sample(years, chooser.randrange(1, len(years))))
        keys = chooser.choice([f"value: {value}", f"value: {value}", f"value: {value}, {some_years}", by_year(years)])
        rounding = ", round: 1" if chooser.random() < 0.2 and position < 4 else ""
        names.append(f"value_{position}")
        lines.append(f"  {names[-1]}: {{{keys}{rounding}}}")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(int(os.environ.get("REPORTGEN_FUZZ_SEEDS", "8"))))
def test_a_changed_input_cell_gives_what_the_changed_scenario_gives(book, calc, seed):
    """Each typed number is changed both in the text and in the input cells that hold it."""
    chooser = random.Random(seed)
    text = generated(chooser)
    made = book(text)
    assert not made.stopped()
    made.assert_values(made.results)
    inputs = [cell for cell in made.cells() if cell.data_type == "n" and cell.fill.fgColor.rgb == "FFFFF7D6"]
    inputs = [cell for cell in inputs if cell.parent.title != "Constants"]
    for old in chooser.sample(sorted({cell.value for cell in inputs}), 4):
        new = chooser.randint(1000, 9999) / 1000 + 0.0001
        for ending in ",}]":
            text = text.replace(f" {float(old)}{ending}", f" {new}{ending}")
        for cell in inputs:
            if cell.value == old:
                made.change(cell, new)
    made.assert_values(calc(text))


ROW_FILTERS = """
  gaps:
    rows: [[name, year, group, x, w], [A, 2028, a, 1, 2], [B, 2027, b, null, 3], [C, null, A, 4, null],
           [D, 2029, null, 8, 5], [E, 2029, b*, null, null]]
    derive:
      to_date: sum(gaps.x[gaps.year <= year])
      before: mean(gaps.x[gaps.year < year])
      peers: count(gaps.x[gaps.group = group]) + count(gaps.name[gaps.group <> group])
      weighted: weighted_mean(gaps.x[gaps.year <= year], gaps.w)
      ends: first(gaps.x[gaps.year >= year]) + last(gaps.w[gaps.year <= year or gaps.x > x])
      middle: median(gaps.x[gaps.year <= year]) + max(gaps.w[not(gaps.year > year)])
      across: row_mean(x, w) + row_count(x, w, group)
      spread: row_stdev(x, w * one)
      either: x > 2 or w > 2
      both: x > 2 and w > one
      chosen: if(x > 2, w, one)
      flagged: sum(gaps.w[gaps.either and gaps.year <= year]) + sum(gaps.x > x)
"""


@pytest.mark.sampled(0)
def test_libreoffice_recalculates_to_the_same_figures(book, tmp_path):
    if not (soffice := shutil.which("soffice")):
        pytest.skip("LibreOffice is not on the PATH")
    text = language().replace("assumptions:", ROW_FILTERS.strip("\n") + "\nassumptions:")
    made = book(text)
    for name, value in CHANGES.items():
        made.named(name.replace("/", "_")).value = value
    made.sheets.save(tmp_path / "changed.xlsx")  # with no stored results, so that every cell is worked out
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [soffice, "--headless", profile, "--convert-to", "xlsx", "--outdir", "out", "changed.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    worked_out = openpyxl.load_workbook(tmp_path / "out" / "changed.xlsx", data_only=True)
    expected = openpyxl.load_workbook(io.BytesIO(book(text, set=CHANGES).content), data_only=True)
    wrong = []
    for cell in made.formulas():
        found, wanted = (sheets[cell.parent.title][cell.coordinate].value for sheets in (worked_out, expected))
        if isinstance(wanted, bool):  # LibreOffice saves a condition as 1 or 0
            wanted = int(wanted)
        if found != pytest.approx(wanted):
            wrong.append((cell, cell.value, found, wanted))
    assert not wrong
