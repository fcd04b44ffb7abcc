"""The workbook as a published file: safe text, marks, secrets, and the aids to reading it."""

import datetime
import io
import zipfile

import openpyxl
import pytest

import reportgen

WACC = """
extends: [wacc-real]
document: {title: Allowed return, status: Draft determination, date: 2027-03-01, organisation: Example Regulator}
assumptions:
  risk_free_rate: {value: 2%, source: Gilt yields, note: A ten-year average}
  equity_risk_premium: 6%
  asset_beta: 0.4
  gearing: 60%
  debt_premium: 125bp
  tax_rate: 25%
  rab: {value: 1200, unit: £m}
"""


def everything_in(book):
    with zipfile.ZipFile(io.BytesIO(book.content)) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


def test_build_writes_it_with_stored_values_and_the_scenarios_date(project, tmp_path):
    reportgen.build(project(WACC), formats="xlsx", out=tmp_path / "out")
    (path,) = (tmp_path / "out").glob("*.xlsx")
    stored = openpyxl.load_workbook(path, data_only=True)
    ((tab, address),) = stored.defined_names["wacc_vanilla"].destinations
    assert stored[tab][address].value == pytest.approx(0.6 * 0.0325 + 0.4 * 0.08)
    assert stored.properties.created == stored.properties.modified == datetime.datetime(2027, 3, 1)


def test_inputs_have_their_source_unit_style_and_valid_range(book):
    made = book(WACC)
    rows = {row["Name"].value: row for row in made.rows("Assumptions")}
    beside = [rows["risk_free_rate"][heading].value for heading in ("Unit", "Source", "Note")]
    assert beside == ["%, real", "Gilt yields", "A ten-year average"]
    assert [made.named(name).number_format for name in ("debt_premium", "rab")] == ["#,##0.00%", r"\£#,##0\m"]
    assert made.named("gearing").fill != made.named("wacc_vanilla").fill
    rules = {str(rule.sqref): rule.error for rule in made.sheets["Assumptions"].data_validations.dataValidation}
    assert rules[made.named("gearing").coordinate] == "It must be a number at least 0% and below 100%."
    assert "gearing × cost of debt (pre-tax) + (1 − gearing) × cost of equity" in made.text("Calculations")


def test_the_contents_link_to_every_sheet_and_each_is_marked(book):
    made = book(WACC, marked=True)
    links = [row["Sheet"].hyperlink.location for row in made.rows("Contents")]
    assert links == [f"'{tab}'!A1" for tab in made.sheets.sheetnames[1:]]
    assert all(sheet["A2"].value == sheet.oddHeader.center.text[2:] == "Draft" for sheet in made.sheets)
    assert all(sheet.freeze_panes for sheet in made.sheets.worksheets[1:])


def test_fixed_words_can_be_replaced(book):
    made = book(WACC.replace("{title:", "{words: {Assumptions: Annahmen, Draft: Entwurf}, title:"), marked=True)
    assert made.sheets["Annahmen"]["A2"].value == "Entwurf"
    made.assert_formulas()


@pytest.mark.parametrize("label", ["=1+1", "@SUM(A1)", "+1", "{=1+1}", "https://example.org", "<r><t>&</r>", "#N/A"])
def test_a_label_stays_text(book, label):
    made = book(f"""
    document: {{title: '{label}'}}
    cases: {{low: '{label}', high: High}}
    data:
      firms: {{label: '{label}', labels: {{beta: '{label}'}}, rows: [[name, beta], ['{label}', 1], [B, 2]]}}
    assumptions:
      a: {{value: 2, label: '{label}', source: '{label}', note: '{label}'}}
      word: {{value: '{label}', unit: text}}
    calculations: {{result: 'a * mean(firms.beta)'}}
    """)
    alike = [cell for cell in made.cells() if str(cell.value).strip() == label and not cell.hyperlink]
    assert len(alike) >= 8 and {cell.data_type for cell in alike} == {"s"}
    assert all(cell.parent.title == "Contents" for cell in made.cells() if cell.hyperlink)
    assert made.value(made.named("result.low")) == 3


def test_sheet_names_and_defined_names_are_ones_that_excel_accepts(book):
    labels = ["History", "Contents", "a/b: [c]*?", "'Quoted'", "???", "x" * 40, "X" * 40]
    names = [f"{'long_' * 7}{number}" for number in range(len(labels))]
    data = "".join(
        f'  {name}: {{label: "{label}", rows: [[k, v], [a, 1]]}}\n' for name, label in zip(names, labels, strict=True)
    )
    total = " + ".join(f"sum({name}.v)" for name in names)
    made = book(
        f"data:\n{data}assumptions: {{r: 1, eps1: 2, tax2024: 3}}\ncalculations: {{c: {total} + r + eps1 + tax2024}}"
    )
    tabs = [tab.casefold() for tab in made.sheets.sheetnames]
    assert len(set(tabs)) == 10 and "history" not in tabs
    assert all(len(tab) <= 31 and set("[]:*?/\\'").isdisjoint(tab) for tab in tabs)
    assert set(made.sheets.defined_names) == {"_r", "_eps1", "_tax2024", "_c"}
    assert made.value(made.named("c")) == 13


def secretive(premium="1.2345%", rows="[Hidden, 7654.5]", source="Treasury papers"):
    return f"""
    extends: [wacc-real]
    cases: [low, high]
    assumptions:
      risk_free_rate: {{low: 1%, high: 2%}}
      equity_risk_premium: 6%
      asset_beta: 0.4
      gearing: 60%
      debt_premium:
        {{value: {premium}, confidential: true, public_range: [1%, 2%], source: {source}, note: {source}}}
    data:
      bonds: {{rows: [[name, size], {rows}], confidential: true, source: {source}}}
      firms:
        rows: [[name, beta], [Alder, 0.8]]
        derive: {{untaken: "if(false, sum(bonds.size), beta)"}}
      sized: {{from: bonds, derive: {{size: size * 0, name: '"x"'}}, where: count(size) > 0, confidential: true}}
    calculations:
      banded: {{formula: "round(cost_of_debt + 3bp, -1)", confidential: false}}
      doubled: banded * 2 + cost_of_equity
      total: sum(bonds.size) * 4321
    """


def test_a_public_workbook_holds_no_secret(book):
    public = book(secretive(), public=True, marked=True)
    whole = book(secretive(), marked=True)
    for secret in ("12345", "7654.5", "Hidden", "Treasury", "4321"):
        assert secret in everything_in(whole) and secret not in everything_in(public)
    row = next(row for row in public.rows("Assumptions") if row["Name"].value == "debt_premium")
    assert {cell.value for cell in row.values()} == {"Debt premium", "[1% to 2%]", "debt_premium", None}
    assert [made.sheets["Bonds"]["A2"].value for made in (public, whole)] == ["Public version", "Confidential"]


def test_a_released_value_says_that_it_is_a_value_and_feeds_live_formulas(book):
    public = book(secretive(), public=True)
    assert public.named("banded.low").data_type == "n" and public.named("doubled.low").data_type == "f"
    assert "It is worked from a confidential input." in public.text("Calculations")
    assert "risk-free rate" in public.stopped()["Banded"].lower()
    public.assert_formulas()


@pytest.mark.parametrize(
    "change",
    [
        {"premium": "1.9%"},
        {"premium": "{low: 1.1%, high: 1.7%}"},
        {"premium": "asset_beta * 3% + 1bp"},
        {"rows": "[One, 1], [Two, 2], [Three, 3]", "source": "Other words"},
    ],
)
def test_changing_only_a_secret_leaves_the_public_workbook_the_same(book, change):
    assert book(secretive(**change), public=True).content == book(secretive(), public=True).content


def test_a_released_table_shows_only_its_finished_columns(book):
    text = """
    assumptions: {factor: {value: 3, confidential: true}}
    data:
      costs: {rows: [[name, cost], [Alder, 8765]], derive: {cost: cost * factor}, confidential: false}
    calculations: {total: sum(costs.cost)}
    """
    public = book(text, public=True)
    assert "8765" not in everything_in(public) and public.value(public.named("total")) == 26295


def test_a_secret_formula_does_not_show_in_the_order_of_rows(book):
    text = "assumptions: {{a: 2}}\ncalculations: {{s: {{formula: {}, confidential: true}}, p: a * a, q: a + a}}"
    assert book(text.format("q + p"), public=True).content == book(text.format("7"), public=True).content
