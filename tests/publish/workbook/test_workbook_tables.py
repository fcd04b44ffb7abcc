"""Tables in the workbook: filters, copies, cases, estimates and the revenue model."""

import pytest

from reportgen.publish.workbook import tables
from reportgen.publish.workbook.sheets import Sheet, tab_names

FIRMS = "rows: [[name, beta, size], [Alder, 0.8, 120], [Birch, 0.7, 80], [Cedar, 1.1, 40]]"


def test_a_copy_follows_its_parent_and_says_that_its_filter_does_not(book):
    text = f"""
    data:
      firms: {{{FIRMS}}}
      large: {{from: firms, where: size > floor, derive: {{beta: beta * scale, share: size / sum(size)}}}}
    assumptions: {{floor: 50, scale: 2}}
    calculations: {{result: mean(large.beta)}}
    """
    made = book(text)
    made.assert_formulas()
    assert [row["Share"].value for row in made.rows("Large")] == pytest.approx([1 / 2, 1 / 3])
    assert "floor" in made.stopped()["Large"].lower() and "Large: share" in made.stopped()
    made.change(made.rows("Firms")[1]["Beta"], 0.5)
    made.change(made.named("scale"), 3)
    assert made.value(made.named("result")) == pytest.approx((0.8 + 0.5) * 3 / 2)


def test_rows_that_a_filter_drops_are_not_published(book):
    made = book(f"data:\n  firms: {{{FIRMS}, where: size > 50, derive: {{twice: beta * 2}}}}")
    made.assert_formulas()
    assert not [cell for cell in made.cells() if cell.value in ("Cedar", 1.1)]


def test_a_table_that_differs_has_each_case_and_one_set_of_data(book):
    text = f"""
    cases: [low, high]
    data:
      firms: {{{FIRMS}, derive: {{scaled: beta * scale}}}}
    assumptions: {{scale: {{low: 2, high: 3}}}}
    calculations: {{result: sum(firms.scaled), other: 'sum(firms["high"].scaled)'}}
    """
    made = book(text)
    rows = made.rows("Firms")
    assert [row["Case"].value for row in rows] == ["Low"] * 3 + ["High"] * 3
    made.change(rows[0]["Beta"], 0.5)
    made.assert_formulas(book(text.replace("0.8", "0.5")))


def test_an_estimate_is_a_value_and_what_follows_from_it_is_live(book):
    text = """
    data:
      bund: {file: bund.csv, source: Synthetic}
    evidence:
      yields: {method: average, series: bund, end: 2020-01-31, windows: [1m], derive: {net: mean - margin}}
    assumptions: {margin: 0.5%}
    calculations: {result: 'yields.net["1m"]'}
    """
    days = "".join(f"2020-01-{day:02},{day / 10}%\n" for day in range(1, 32))
    made = book(text, {"bund.csv": f"date,yield\n{days}"})
    assert "bund" in made.stopped()["Yields"].lower() and "made by the estimator average" in made.text("Yields")
    assert "Source: Synthetic. A change here does not update: yields." in made.text("Bund")
    made.change(made.named("margin"), 0.001)
    assert made.value(made.named("result")) == pytest.approx(0.016 - 0.001)


def test_a_table_too_large_for_a_sheet_is_left_out_and_says_so(book, monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 2)
    text = f"data:\n  firms: {{{FIRMS}}}\n  few: {{from: firms, where: size > 99}}\n"
    made = book(text + "calculations: {result: mean(firms.beta) * 2, cell: 'firms.beta[\"Alder\"]'}")
    made.assert_values(made.results)
    assert "too large for a sheet" in made.text("Firms") and {"Result", "Cell", "Few"} <= made.stopped().keys()


def test_dates_that_excel_lacks_are_text(book):
    text = "data: {old: old.csv}\ncalculations: {result: mean(old)}"
    made = book(text, {"old.csv": "date,value\n1871-01-05,1\n1900-02-28,2\n1900-03-01,6\n"})
    assert [made.value(row["Date"]) for row in made.rows("Old")] == ["1871-01-05", "1900-02-28", 61]
    assert made.value(made.named("result")) == 3


PLAN = [
    "[company, year, capex, opex, depreciation, customers]",
    "[A, 2028, 120, 55, 65, 2.1]",
    "[A, 2027, 100, 50, 60, 2]",
    "[A, 2029, 100, 60, 70, 2.2]",
]


def revenue(options):
    return f"""
    extends: [wacc-real]
    cases: [low, high]
    preferred: high
    assumptions:
      {{risk_free_rate: {{low: 1%, high: 2%}}, equity_risk_premium: 6%, asset_beta: 0.4, gearing: 60%,
       debt_premium: 1.5%, tax_rate: 25%, inflation: 2%}}
    data:
      plan: {{rows: [{", ".join(PLAN)}]}}
    evidence:
      allowed: {{method: revenue, plan: plan, opening_rab: 1000, {options}}}
    calculations:
      collected: sum(allowed.revenue) + allowed.present_value + sumproduct(allowed.revenue, allowed.capex * 1)
      last_year: allowed.revenue[2029]
    """


@pytest.mark.parametrize(
    "options",
    [
        "rate: wacc_vanilla - 6bp",
        "rate: wacc_vanilla, indexation: true, tax_rate: tax_rate, timing: mid-year, x: 2%, current_bill: 90",
        "rate: nominal_wacc_vanilla, indexation: true, deduct_indexation: true, asset_life: 12.5, smoothing: true",
        "rate: wacc_vanilla, dividend_yield: 4%, thresholds: {gearing: 65%, interest_cover: 1.5}",
        "rate: wacc_vanilla, derive: {margin: (revenue - opex) / revenue, age: year - 2026}",
        "rate: wacc_vanilla, where: year > 2027",
    ],
)
def test_revenue_follows_the_wacc_and_the_plan(book, options):
    made = book(revenue(options))
    made.assert_formulas()
    made.change(made.named("gearing"), 0.5)
    made.change(made.named("risk_free_rate.low"), 0.005)
    made.change(made.rows("Plan")[2]["Capex"], 140)
    edited = revenue(options).replace("2029, 100", "2029, 140")
    after = book(edited, set={"gearing": "50%", "risk_free_rate.low": "0.5%"})
    made.assert_values(after.results)
    made.assert_formulas(after)
    assert after.results.value("collected") != made.results.value("collected")
    assert list(made.stopped()) == ["Allowed"] * ("where" in options)


def test_an_x_that_is_solved_for_is_a_value_that_says_so(book):
    made = book(revenue("rate: wacc_vanilla, current_revenue: 150"))
    made.assert_formulas()
    assert "It is found by a search." in made.text("Allowed figures")
    assert "gearing" in made.stopped()["Allowed: X factor"]
    words = {row["Item"].value: row["Formula in words"].value for row in made.rows("Allowed")}
    assert "does not recalculate" in words["Smoothed revenue"] and "recalculate" not in words["Allowed revenue"]


def test_a_long_plan_keeps_within_excels_limits_and_needs_few_sheets(book):
    rows = ", ".join(f"[{2027 + year}, {100 + year}, 50]" for year in range(25))
    made = book(f"""
    data: {{plan: {{rows: [[year, capex, opex], {rows}]}}}}
    evidence: {{allowed: {{method: revenue, plan: plan, opening_rab: 1000, rate: 5%, asset_life: 20}}}}
    """)
    made.assert_formulas()
    assert not made.stopped() and len(made.sheets.sheetnames) <= 7
    assert max(len(cell.value) for cell in made.formulas()) <= 8192


def test_a_list_of_inputs_and_a_files_summary_are_live(book):
    made = book(
        """
        data:
          inputs: inputs.csv
          peers: {file: peers.csv, summaries: drop}
        calculations:
          result: inputs.value["Rate"] * inputs.value["Base"] * peers.beta["Average"]
        """,
        {"inputs.csv": "Input,Value\nRate,2.5%\nBase,£1200m\n", "peers.csv": "name,beta\nA,0.4\nB,0.6\nAverage,0.5\n"},
    )
    rate = made.rows("Inputs")[0]["Value"]
    assert (rate.value, rate.number_format) == (0.025, "#,##0.00%")
    made.change(rate, 0.05)
    assert made.value(made.named("result")) == pytest.approx(30)


def test_tabs_are_cut_at_whole_words():
    wanted = {
        "Submission opening tax base by class": "Submission opening tax base",
        "Submission opening tax base by year": "Submission opening tax base 2",
        "Comparators and their regulatory regimes": "Comparators and their",
        "Kapitalkostenabzugsbetragsberechnung": "Kapitalkostenabzugsbetragsberec",
    }
    sheets = [Sheet(title, "", []) for title in wanted]
    assert list(tab_names(sheets).values()) == list(wanted.values())
