"""A report on a workbook with one secret input, whose results are released. The workbook is synthetic."""

import re
from pathlib import Path

import pytest

import reportgen
from reportgen.data.excel_model.recalculation import Recalculator
from reportgen.faults import InputError

SCENARIO = """
document: {template: report.md, headline: [wacc, total]}
years: [2027, 2028]
workbooks: {model: {file: model.xlsx}}
assumptions:
  equity: {cell: M!B1, unit: percent}
  debt: {cell: M!B2, unit: percent, confidential: true}
  rab: {cell: "M!B3:C3", unit: £m}
calculations:
  wacc: {cell: M!B4, unit: percent, confidential: false}
  total: {cell: M!B5, unit: £m}
  summed: sum(rab)
"""
REPORT = "# Report\n\n{{ wacc_table(rows=[equity, debt, wacc]) }}\n\n{{ wacc_table(rows=[rab, total, summed]) }}\n"
WORKED_BACK = "wacc is released, and debt is its only confidential input, so it can be worked back"


@pytest.fixture
def write(project, workbook):
    def write(scenario=SCENARIO):
        cells = {"M!B1": 0.08, "M!B2": 0.04, "M!B3": 100, "M!C3": 150}
        cells |= {"M!B4": ("=(B1+B2)/2", 0.06), "M!B5": ("=(B3+C3)*2", 500)}
        return project(scenario, {"report.md": REPORT, "model.xlsx": workbook(cells)})

    return write


def test_a_public_table_has_the_years_across_only_if_a_row_is_by_year_and_a_total_spans_them(write):
    built = reportgen.build(write(), out="out", public=True, formats="html")
    assert WORKED_BACK in [warning.cause for warning in built.warnings]
    html = next(path for path in built.files if path.suffix == ".html").read_text(encoding="utf-8")
    plain, by_year = re.findall(r"<table.*?</table>", html, re.DOTALL)
    assert "2027" not in plain and "Calculation" not in plain
    assert "2027" in by_year and "Calculation" in by_year
    assert re.findall(r'colspan="2".*?£(\d+)\S* \(not a yearly figure\)', by_year) == ["500", "250"]


@pytest.mark.parametrize(
    ("old", "new", "is_warned"),
    [
        ("", "", True),
        ("M!B1,", "M!B1, confidential: true,", False),
        ("model.xlsx", "model.xlsx, confidential: true", False),
    ],
)
def test_working_back_is_judged_even_if_the_workbook_cannot_be_recalculated(write, monkeypatch, old, new, is_warned):
    def refuse(*_):
        raise InputError("there is no engine", "Install it.")

    monkeypatch.setattr(Recalculator, "recalculate", refuse)
    built = reportgen.build(write(SCENARIO.replace(old, new)), out="out", public=True, formats="html")
    assert any("worked back" in warning.cause for warning in built.warnings) == is_warned


def test_what_a_public_build_leaves_out_is_no_change(write):
    evidence = "evidence:\n  tried: {method: sensitivity, result: cost, vary: {fee: [1%, 2%]}, confidential: false}\n"
    scenario = SCENARIO.replace("model.xlsx", "model.xlsx, confidential: true")
    path = write(f"{scenario}  fee: 3%\n  cost: fee + debt\n{evidence}")
    reportgen.build(path, out="out", public=True, formats="html")
    assert reportgen.diff(Path("out"), path).entries == ()
    assert reportgen.diff(path, Path("out")).entries == ()


@pytest.mark.parametrize(
    ("entry", "remedy"),
    [
        ("value: 2%, low: 1%, high: 3%", "In place of value: 2%, write mid: 2%."),
        ("value: 2%, low: 1%, mid: 2%, high: 3%", "Every case has its own figure, so take out value: 2%."),
        ("value: {low: 1%, mid: 2%}, high: 3%", "Move high under value, with the other figures."),
    ],
)
def test_a_value_beside_some_cases_is_told_what_to_write(project, entry, remedy):
    with pytest.raises(InputError) as raised:
        reportgen.calc(project(f"cases: [low, mid, high]\nassumptions:\n  rate: {{{entry}}}\n"))
    assert [fault.remedy for fault in raised.value.faults] == [remedy]
