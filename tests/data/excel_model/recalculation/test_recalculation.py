import datetime
import importlib.util
import json
from pathlib import Path

import pytest

from reportgen import InputError, limits
from reportgen.cache import Cache
from reportgen.data.excel_model import engine, engine_process
from reportgen.data.excel_model.recalculation import Recalculator
from reportgen.data.excel_model.saved import SavedWorkbook

pytestmark = [
    pytest.mark.skipif(not importlib.util.find_spec("formulon"), reason="the extra excel is not installed"),
    pytest.mark.xdist_group("excel engine"),
]
SHEET = "xl/worksheets/sheet1.xml"
ITERATE = [("xl/workbook.xml", "<calcPr", '<calcPr iterate="1" iterateDelta="1e-6"')]


def results(workbook, wanted, *cases):
    """The values of one cell, for each set of changes."""
    cell = workbook.find(wanted).first
    changes = [{workbook.find(address).first: value for address, value in case.items()} for case in cases]
    return [values[cell] for values in Recalculator(workbook).recalculate(changes, [cell])]


def refusal(workbook, wanted, *cases):
    with pytest.raises(InputError) as caught:
        results(workbook, wanted, *cases)
    return str(caught.value)


def warnings(workbook, wanted, *changed):
    cells = [workbook.find(address).first for address in (wanted, *changed)]
    return "\n".join(map(str, Recalculator(workbook).warnings(cells[:1], cells[1:])))


def test_each_case_starts_from_the_saved_workbook(synthetic):
    workbook = synthetic({"A1": 2, "A2": 3, "B1": ("A1*A2+A3", 6)})
    cases = [{"A1": 5}, {"A2": 7}, {"A3": 1}, {"A1": None, "A3": 4}, {}, {"A1": 4}]
    assert results(workbook, "B1", *cases) == [15, 14, 7, 4, 6, 12]


def test_text_dates_and_truth_values_are_inputs(synthetic):
    formula = 'A1&YEAR(A2)&"-"&MONTH(A2)&IF(ISLOGICAL(A3),"L","N")'
    workbook = synthetic({"A1": "a", "A2": 43831, "A3": 1, "B1": (formula, "a2020-1N")})
    cases = [{"A1": "=1+1 £"}, {"A2": datetime.date(2031, 4, 3)}, {"A3": True}]
    assert results(workbook, "B1", *cases) == ["=1+1 £2020-1N", "a2031-4N", "a2020-1L"]


@pytest.mark.parametrize(
    ("formula", "saved", "changed"),
    [
        ('INDIRECT("C"&2)', 4, 10),
        ("OFFSET(C1,1,0)", 4, 10),
        ('SUMIF(B1:B2,"x",C1:C2)', 4, 10),
        ('INDIRECT("H1")', 4, 10),
        ("SUM(Before:After)", 4, 10),
        ("SUM(S:T!C2)", 4, 10),
        ("SUM(Costs[Column1])", 4, 10),
        ("SUM(B1:INDEX(D1:D2,2))", 4, 10),
        ("SUM(C:C)", 4, 10),
        ("Doubled+1", 5, 11),
    ],
)
def test_a_change_reaches_a_result_by_any_route(synthetic, formula, saved, changed):
    cells = {"A1": 2, "B2": "x", "C2": ("G9", 4), "G9": ("A1*2", 4), "A3": (formula, saved), "A2": ("A3", saved)}
    cells |= {"H1": ('INDIRECT("H2")', 4), "H2": ("OFFSET(G8,1,0)", 4), "T!E2": ("S!G9", 4)}
    names = {"Doubled": "=S!$C$2", "Before": "=S!$C$1", "After": "=S!$C$3"}
    workbook = synthetic(
        cells, names, ("S", "T"), lambda book: book.worksheets()[1].add_table("E1:E3", {"name": "Costs"})
    )
    assert results(workbook, "S!A2", {"S!A1": 5}, {"S!A1": 3}, {"S!A1": 5}) == [changed, saved + 2, changed]


def test_a_change_in_a_table_reaches_what_refers_to_it_by_name(synthetic):
    def add_table(book):
        columns = [{"header": name} for name in ("Net", "Net ", "With\ntax")]
        book.worksheets()[0].add_table("A1:C3", {"name": "Costs", "columns": columns})

    taxed = "Costs[[#This Row],[Net ]]*2"
    cells = {"A2": 100, "B2": 3, "B3": 4, "C2": (taxed, 6), "C3": (taxed, 8), "E1": ('SUM(Taxed)&"<"', "14<")}
    cells |= {"E2": ("SUM(Costs)", 121), "E3:E3": ("{=SUM(Costs[Net ]*Costs[With\ntax])}", 50)}
    names = {"Taxed": "=Costs[With\ntax]"}
    workbook = synthetic(cells, names, prepare=add_table)
    assert results(workbook, "E1", {"B2": 5}, {"B3": 10}) == ["18<", "26<"]
    assert results(workbook, "E2", {"B2": 5}) == [127]
    assert results(workbook, "E3", {"B2": 5}) == [82]


def test_formulas_that_the_engine_would_get_right_only_until_a_change_are_refused(synthetic):
    cells = {"B2": "x", "C1": 4, "C2": 4, "A1": ('SUMIF(B1:B2,"x",C1)', 4), "A2": ("ThisYear", 4)}
    workbook = synthetic(cells | {"A3": ('INDIRECT("A1")', 4)}, {"ThisYear": "=S!$C1"})
    assert "Write both ranges at the same size" in refusal(workbook, "A1", {"C2": 5})
    assert "uses the name ThisYear" in refusal(workbook, "A2", {"C2": 5})
    assert "S!A1, which may feed it" in refusal(workbook, "A3", {"C2": 5})


def test_arrays_and_data_tables_are_recalculated(synthetic):
    cells = {"A1": 2, "A2": 3, "B1:B2": ("{=A1:A2*10}", 20), "B2": 30, "E1": ("A1*A2", 6), "D2": 7, "D3": 8}
    table = '<c r="E2"><f t="dataTable" ref="E2:E3" dt2D="0" dtr="0" r1="A1"/>'
    workbook = synthetic(cells | {"E2": 21, "E3": 24}, edits=[(SHEET, '<c r="E2">', table)])
    assert results(workbook, "B2", {"A2": 5}) == [50]
    assert results(workbook, "E3", {"A2": 5}, {"D3": 9}) == [40, 27]


def test_the_engine_is_given_no_saved_result(synthetic):
    cells = {"A1": 111, "A2": ("A1", 222), "A3": ('"a"', "333"), "B1:B2": ("{=A1:A2}", 444), "B2": 555}
    workbook = synthetic(cells)
    stripped = SavedWorkbook(
        engine.strip_saved_values(workbook.content, {SHEET: engine.SheetEdits({b"B1", b"B2"}, {})}), workbook.path
    )
    assert [value for value in stripped.sheet("S").values.values() if isinstance(value, float | str)] == [111]
    assert stripped.sheet("S").formulas == workbook.sheet("S").formulas


def test_only_results_that_rest_on_a_wrong_cell_are_refused_and_the_first_is_named(synthetic):
    cells = {"A1": 2, "B1": ("B2+1", 8), "B2": ("B3", 7), "B3": ("A1*3", 7), "C1": ("A1*2", 4), "C2": ("MIN(B1,A1)", 2)}
    workbook = synthetic(cells)
    assert results(workbook, "C1", {"A1": 5}) == [10]
    assert results(workbook, "B1", {"A1": 2}, {"Z9": 1}) == [8, 8]
    for result in ("B1", "C2"):  # the second matches Excel, though what feeds it does not
        message = refusal(workbook, result, {"A1": 5})
        assert "S!B3, which may feed it, comes to 6, but Excel saved 7" in message
        assert "To go on with saved values" in message


def test_a_small_difference_is_refused_but_not_the_rounding_left_in_a_balance_check(synthetic):
    cells = {"A1": 3e9, "A2": 3e9, "B1": ("A1-A2", 4.8e-7), "B2": ("A1/1e14", 3.00001e-5)}
    workbook = synthetic(cells)
    assert results(workbook, "B1", {"A1": 4e9}) == [1e9]
    assert "cannot be recalculated" in refusal(workbook, "B2", {"A1": 4e9})


@pytest.mark.parametrize("formula", ["INDIRECT(\"'T t'!B\"&A1)", "OFFSET('T t'!B1,A1-1,0)"])
def test_a_hidden_trail_is_refused_only_when_it_leads_to_a_wrong_cell(synthetic, formula):
    cells = {"S!A1": 1, "S!C1": (formula, 10), "T t!B1": 10, "T t!B2": ("B1*2", 20), "T t!B3": ("B1*3", 31)}
    workbook = synthetic(cells, sheets=("S", "T t"))
    assert results(workbook, "S!C1", {"S!A1": 2}) == [20]
    assert "T t!B3, which may feed it, comes to 30" in refusal(workbook, "S!C1", {"S!A1": 2}, {"S!A1": 3})


def test_a_trail_that_points_at_many_ranges_may_lead_to_any_wrong_cell(synthetic):
    formula = '{=SUM(SUMIF(INDIRECT("B"&A1:A2),">0"))}'
    cells = {"A1": 1, "A2": 2, "B1": 10, "B2": ("B1*2", 20), "B3": ("B1*3", 31), "C1:C1": (formula, 30)}
    assert "cannot be recalculated" in refusal(synthetic(cells), "C1", {"A2": 3})


def test_formulas_that_excel_never_calculated_prove_nothing(synthetic):
    assert "no saved value" in refusal(synthetic({"A1": 0, "B1": ("A1*2", 0)}), "B1", {"A1": 1})


def test_an_error_or_a_blank_after_a_change_is_refused(synthetic):
    cells = {"A1": 2, "B1": ("1/A1", 0.5), "B2": ("B1+1", 1.5), "B3": ('IF(A1>0,A1,"")', 2)}
    workbook = synthetic(cells)
    assert "with S!A1 at 0, S!B2 of model.xlsx comes to #DIV/0!, which begins at S!B1" in refusal(
        workbook, "B2", {"A1": 0}
    )
    assert "comes to a blank" in refusal(workbook, "B3", {"A1": 0})
    assert "holds a formula" in refusal(workbook, "B2", {"B1": 1})
    assert "finite" in refusal(workbook, "B2", {"A1": float("nan")})
    assert results(workbook, "B2", {"A1": 4}) == [1.25]


def test_a_circle_gives_the_same_result_in_any_order_and_must_settle(synthetic):
    cells = {"A1": 0.5, "A2": 1, "B1": ("A2+A1*B2", 2), "B2": ("B1", 2), "C1": ("B2*3", 6)}
    workbook = synthetic(cells, edits=ITERATE)
    first, _, again = results(workbook, "C1", {"A1": 0.2}, {"A1": 0.7}, {"A1": 0.2})
    assert first == again == pytest.approx(3 / (1 - 0.2), abs=1e-5)
    for runaway in (2, -1, 0.999):
        assert "has not settled after 100 rounds" in refusal(workbook, "C1", {"A1": runaway})


def test_random_and_clock_cells_keep_their_saved_values_or_are_refused(synthetic):
    cells = {"A1": 2, "A2": ("RAND()", 0.25), "A3": ("TODAY()", 40000), "B1": ("A1*A2+A3", 40000.5), "B2": ("A1", 2)}
    workbook = synthetic(cells | {"B3": ("IF(RAND()<2,A1,0)", 2)})
    assert results(workbook, "B1", {"A1": 4}) == [40001]
    assert "S!A2 of model.xlsx is random" in warnings(workbook, "B1")
    assert "S!A3 of model.xlsx reads the clock" in warnings(workbook, "B1")
    assert not warnings(workbook, "B2", "A1")
    assert "different on every run" in refusal(workbook, "B3", {"A1": 4})


def test_a_link_gives_the_values_last_saved_from_it(synthetic, link):
    cells = {"A1": 2, "B1": ("A1*[1]Oil!A1", 160), "B2": ("A1", 2), "B3": ('INDIRECT("B1")', 160)}
    workbook = synthetic(cells, edits=link)
    assert results(workbook, "B1", {"A1": 3}) == [240]
    assert "S!B1 of model.xlsx reads prices.xlsx" in warnings(workbook, "B1")
    assert "prices.xlsx" in warnings(workbook, "B3")
    assert not warnings(workbook, "B2", "A1")


def test_macros_and_manual_calculation_are_warned_of_where_they_could_matter(synthetic):
    cells = {"A1": 2, "B1": ("A1*2", 4)}
    with_macros = synthetic(cells, edits=[("xl/vbaProject.bin", "^", "synthetic")])
    assert "has macros" in warnings(with_macros, "B1", "A1")
    assert not warnings(with_macros, "B1")
    manual = synthetic(cells, prepare=lambda book: book.set_calc_mode("manual"))
    assert "calculate manually" in warnings(manual, "B1")
    assert not warnings(manual, "A1")
    assert results(manual, "B1", {"A1": 3}) == [6]


def test_the_proof_is_kept_by_the_files_digest(synthetic, monkeypatch):
    cells = {"A1": 2, "B1": ("A1*21", 42), "B2": ("A1/0", 1)}
    workbook = synthetic(cells)
    message = refusal(workbook, "B2", {"A1": 3})
    with monkeypatch.context() as patch:
        patch.setattr(engine_process.Engine, "reserved", None)
        assert refusal(workbook, "B2", {"A1": 3}) == message
    assert "Excel saved 43" in refusal(synthetic(cells | {"B1": ("A1*21", 43)}), "B1", {"A1": 3})


@pytest.mark.parametrize(
    ("limit", "value", "heavy", "said"),
    [
        ("MODEL_ENGINE_SECONDS", 0.001, "1", "took more than 0.001 seconds"),
        ("MODEL_ENGINE_BYTES", 40_000_000, "SUMPRODUCT(_xlfn.SEQUENCE(1e6)*2+_xlfn.SEQUENCE(1e6))", "memory"),
        ("MODEL_FORMULAS", 1, "2", "more than 1 formulas"),
    ],
)
def test_a_model_past_a_limit_is_refused_and_the_next_is_served(synthetic, monkeypatch, limit, value, heavy, said):
    engine_process.stop_engine()
    with monkeypatch.context() as patch:
        patch.setattr(limits, limit, value)
        assert said in refusal(synthetic({"A1": 2, "B1": ("A1", 2), "B2": (heavy, 1)}), "B1", {"A1": 3})
    assert results(synthetic({"A1": 2, "B1": ("A1", 2)}), "B1", {"A1": 3}) == [3]


def test_without_the_extra_only_a_change_is_refused(synthetic, monkeypatch):
    engine_process.stop_engine()
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    workbook = synthetic({"A1": 2, "B1": ("A1*17", 34)})
    assert results(workbook, "B1", {"A1": 2}) == [34]
    assert 'pip install ".[excel]"' in refusal(workbook, "B1", {"A1": 3})


def test_machine_code_is_never_kept_in_a_project(tmp_path, monkeypatch):
    project = tmp_path / "project"
    project.mkdir()
    monkeypatch.chdir(project)
    for folder, is_used in ((tmp_path / "own", True), (project / "cache", False), (Path("../own"), False)):
        monkeypatch.setenv("REPORTGEN_CACHE", str(folder))
        assert (engine_process._machine_code_cache(project / "model.xlsx") == Cache(folder.resolve())) is is_used


def test_real_models_give_the_results_that_other_engines_agree_on(models):
    for change in json.loads((models / "expected.json").read_text(encoding="utf-8")):
        path = models / change["file"]
        workbook = SavedWorkbook(path.read_bytes(), path)
        case = {address: given["set"] for address, given in change["inputs"].items()}
        for address, output in change["outputs"].items():
            if path.name == "ofwat_oc10.xlsx":
                assert f"{address} of {path.name} cannot be recalculated" in refusal(workbook, address, case)
            else:
                assert results(workbook, address, case) == [pytest.approx(output["after"], rel=1e-6)]


def test_a_real_model_with_no_saved_results_is_refused(models):
    path = models / "traps.xlsx"
    assert "no saved value" in refusal(SavedWorkbook(path.read_bytes(), path), "F1", {"A4": 5})
