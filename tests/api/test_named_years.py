"""Years named FY28 and the like, on synthetic figures."""

from pathlib import Path

import pytest
import xlsxwriter

import reportgen
from reportgen.faults import InputError

SCENARIO = """
years: [FY31, FY32]
document: {title: Costs, template: report.md}
data:
  plan: {source: Synthetic, rows: [[Year, Volume], [FY2032, 7], [FY2030, 1], [FY2031, 5]]}
assumptions:
  price: {by_year: {FY31: 2, FY2032: 3}, source: Synthetic}
calculations:
  cost: price * plan.volume
  last: cost["FY32"]
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("report.md").write_text(
        '# Costs\n\nThey end at {{ cost["FY32"] }}.\n\n{{ table(price, cost) }}\n', encoding="utf-8"
    )


def written(text):
    Path("scenario.yaml").write_text(text, encoding="utf-8")
    return "scenario.yaml"


def bound(years, headings):
    with xlsxwriter.Workbook("model.xlsx") as book:
        sheet = book.add_worksheet("Plan")
        sheet.write_row(0, 1, headings)
        sheet.write_row(1, 0, ["Tax", 10, 20, 30])
    keys = 'workbooks: {model: model.xlsx}\nassumptions: {tax: {cell: "Plan!B2:D2"}}\ncalculations: {total: sum(tax)}'
    return written(f"years: [{years}]\n{keys}")


def test_they_print_as_typed_and_match_either_length_of_number():
    page = reportgen.build(written(SCENARIO), formats="html").files[0].read_text(encoding="utf-8")
    assert ">FY31<" in page
    assert reportgen.calc("scenario.yaml").value("last") == 3 * 7


@pytest.mark.parametrize("other", ["2032", "2031/32", "RY32", "FY33"])
def test_they_match_no_other_year(other):
    for old, new in [('"FY32"', f'"{other}"'), ("[FY2032,", f"[{other},"), ("FY2032:", f"{other}:")]:
        with pytest.raises(InputError):
            reportgen.calc(written(SCENARIO.replace(old, new)))


@pytest.mark.parametrize(
    ("headings", "warnings"),
    [
        (["FY30", "FY31", "FY32"], 0),
        ([2030, 2031, 2032], 0),
        (["2029/30", "2030/31", "2031/32"], 0),
        (["CY30", "CY31", "CY32"], 1),
    ],
)
def test_a_bound_row_is_matched_by_its_headings(headings, warnings):
    results = reportgen.calc(bound("FY31, FY32", headings))
    assert results.value("total") == 20 + 30
    assert len(results.warnings) == warnings


@pytest.mark.parametrize("years", ["Y1, Y2, Y3", "2031, 2031, 2032", "FY30, RY31, FY32"])
def test_a_fault_in_the_years_is_the_only_one(years):
    with pytest.raises(InputError) as raised:
        reportgen.calc(bound(years, [2030, 2031, 2032]))
    assert [fault.place.line for fault in raised.value.faults] == [1]
