"""The example that wraps a workbook. Its script works every figure out in Python, apart from the formulas."""

import runpy
import sys
import zipfile

import openpyxl
import pytest

import reportgen
from reportgen.files import SCENARIOS

EXAMPLE = SCENARIOS / "excel-model"
WORKBOOK = EXAMPLE / "models/water.xlsx"
SCRIPT = runpy.run_path(str(EXAMPLE / "models/make_workbook.py"))
RESULTS = ("cost_of_equity", "cost_of_debt", "wacc", "closing_rab", "total_revenue", "average_bill", "bill_change")


def assert_results(results, case=None, **changes):
    expected = SCRIPT["work_out"](**changes)
    for name in RESULTS:
        assert results.value(name, case) == pytest.approx(getattr(expected, name), rel=1e-12), name


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_workbook_is_what_its_script_makes(tmp_path):
    for name in ("first.xlsx", "second.xlsx"):
        SCRIPT["write"](tmp_path / name)
    assert (tmp_path / "first.xlsx").read_bytes() == (tmp_path / "second.xlsx").read_bytes()
    # The parts are compared unpacked, since one machine's zlib need not compress as another's does.
    assert parts(tmp_path / "first.xlsx") == parts(WORKBOOK)


def test_an_independent_engine_gives_every_saved_value(tmp_path):
    ironcalc = pytest.importorskip("ironcalc", reason="ironcalc is not installed")
    formulas = openpyxl.load_workbook(WORKBOOK)
    formulas.save(tmp_path / "bare.xlsx")  # openpyxl saves formulas without their values
    engine = ironcalc.load_from_xlsx(str(tmp_path / "bare.xlsx"), "en", "UTC")
    engine.evaluate()
    saved = openpyxl.load_workbook(WORKBOOK, data_only=True)
    checked = 0
    for number, sheet in enumerate(formulas):
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            expected = saved[sheet.title][cell.coordinate].value
            assert engine.get_cell_value(number, cell.row, cell.column) == pytest.approx(expected, rel=1e-12)
            checked += 1
    assert checked == 89


def test_it_builds_from_saved_values_without_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "formulon", None)
    monkeypatch.setattr("reportgen.data.excel_model.engine_process.Engine.reserved", None)
    assert_results(reportgen.calc(EXAMPLE))
    page = reportgen.build(EXAMPLE, formats="html", out=tmp_path).files[0].read_text(encoding="utf-8")
    assert "£3,675.5m" in page


def test_the_cases_and_the_sensitivity_are_those_worked_out_in_python(tmp_path):
    pytest.importorskip("formulon", reason="the excel extra is not installed")
    results = reportgen.calc(EXAMPLE / "what-if.yaml")
    assert_results(results, "low", total_market_return=0.063, asset_beta=0.33)
    assert_results(results, "proposed")
    assert_results(results, "high", total_market_return=0.071, asset_beta=0.39)
    bills = [SCRIPT["work_out"](run_off_rate=rate).average_bill for rate in (0.038, 0.042, 0.046)]
    assert list(results.table("by_run_off")["value"]) == pytest.approx(bills)
    assert not reportgen.build(EXAMPLE / "what-if.yaml", formats="html", out=tmp_path).warnings


def test_the_late_change_recalculates_and_leaves_the_file_alone():
    pytest.importorskip("formulon", reason="the excel extra is not installed")
    before = WORKBOOK.read_bytes()
    results = reportgen.calc(EXAMPLE / "late-change.yaml")
    assert_results(results, risk_free_rate=0.021, planned_capex=[296, 348, 432, 371, 334])
    assert WORKBOOK.read_bytes() == before
