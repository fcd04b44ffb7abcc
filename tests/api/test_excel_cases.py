"""Entries that have a cell for each case, as where two views stand side by side. The workbooks are synthetic."""

import importlib.util
import re
from pathlib import Path

import openpyxl
import pytest

import reportgen
from reportgen.engine.explain import explain

needs_engine = pytest.mark.skipif(not importlib.util.find_spec("formulon"), reason="the excel extra is not installed")
SCENARIO = """
document: {template: report.md, headline: [cost, gap], date: 2024-01-31, embed_scenario: true}
cases: {board: The board, firm: The firm}
preferred: firm
years: [2027, 2028]
workbooks: {model: model.xlsx}
assumptions:
  rate: {cell: {board: M!B2, firm: M!C2}, beside: Rate}
  base: {cell: M!B3}
  volume: {cell: {board: "M!B7:C7", firm: "M!B8:C8"}, beside: {board: Board volume, firm: Firm volume}}
calculations:
  cost: {cell: {board: M!B4, firm: M!C4}}
  gap: {cell: M!D4}
  sales: {cell: {board: "M!B9:C9", firm: "M!B10:C10"}}
data:
  both: {range: "M!A1:C2"}
  board_only: {range: "M!A1:B2"}
"""
REPORT = """# Views

At {{ rate }} and {{ base }} it is {{ cost }}, against {{ cost.board }}, a gap of {{ gap }}.

{{ wacc_table(rows=[rate, base, cost]) }}

{{ table(both) }}

{{ table(board_only) }}

{{ assumptions_table() }}
"""


@pytest.fixture
def model(project, workbook):
    def write(overlay="", folder=".", board=0.04, firm=0.07, base=300):
        cells = {"A1": "Item", "B1": "Board", "C1": "Firm", "A2": "Rate", "B2": (board, "0.0%"), "C2": (firm, "0.0%")}
        cells |= {"B3": base, "B4": ("=B2*B3", board * base), "C4": ("=C2*B3", firm * base)}
        cells |= {"D4": ("=C4-B4", (firm - board) * base), "C5": (0.5, "0%"), "B6": 2027, "C6": 2028}
        cells |= {"A7": "Board volume", "B7": 2, "C7": 3, "A8": "Firm volume", "B8": 5, "C8": 7}
        cells |= {"B9": ("=B4*B7", board * base * 2), "C9": ("=B4*C7", board * base * 3)}
        cells |= {"B10": ("=C4*B8", firm * base * 5), "C10": ("=C4*C8", firm * base * 7)}
        cells |= {"B12": 1, "B13": ("=CHOOSE(B12,B4,C4)", board * base), "B14": 9, "C14": ("=B14+C4", 9 + firm * base)}
        content = workbook({f"M!{cell}": each for cell, each in cells.items()})
        files = {"base.yaml": SCENARIO, "top.yaml": f"extends: [base.yaml]\n{overlay}", "report.md": REPORT}
        project("", {f"{folder}/{name}": each for name, each in (files | {"model.xlsx": content}).items()})
        return Path(folder, "top.yaml")

    return write


def figures(results, name):
    return pytest.approx([results.value(name, case) for case in results.cases])


def words(built):
    page = next(path for path in built.files if path.suffix == ".html").read_text(encoding="utf-8")
    return " ".join(re.sub(r"(?s)<(style|script|template).*?</\1>|<[^>]*>", " ", page).split())


def test_each_case_takes_its_own_saved_cells(model):
    results = reportgen.calc(model())
    assert (figures(results, "rate"), figures(results, "cost"), figures(results, "gap")) == (
        [0.04, 0.07],
        [12, 21],
        [9, 9],
    )
    assert results.by_year("sales", "firm") == pytest.approx({"2027": 105, "2028": 147})
    assert results.warnings == ()
    told = explain(results, "cost", "board")
    assert "cell B4" in told and "cell B2" in told and "C2" not in told
    assert 'rate = 4.0% in the case "board"' in explain(results, "gap")


@needs_engine
@pytest.mark.parametrize(
    ("settings", "cost", "gap", "last_sales"),
    [
        ({"rate.firm": "10%"}, [12, 30], [18, 18], [36, 210]),
        ({"rate.board": "5%", "base": "100"}, [5, 7], [2, 2], [15, 49]),
        ({"rate": "2%", "volume.board.2028": "10"}, [6, 6], [0, 0], [60, 42]),
    ],
)
def test_a_value_for_one_case_goes_to_its_cell_alone(model, settings, cost, gap, last_sales):
    results = reportgen.calc(model(), set=settings)
    assert (figures(results, "cost"), figures(results, "gap")) == (cost, gap)
    assert [results.value("sales", case, 2028) for case in results.cases] == pytest.approx(last_sales)
    for case in results.cases:
        assert [results.table("both", case)[heading][0] for heading in ("Board", "Firm")] == figures(results, "rate")


@needs_engine
def test_a_sensitivity_moves_one_column(model):
    results = reportgen.calc(model("evidence: {trial: {method: sensitivity, result: gap, vary: {rate: [1%, 9%]}}}"))
    assert results.table("trial", "firm").iloc[:, 1].tolist() == pytest.approx([-9, 15])
    assert results.table("trial", "board").iloc[:, 1].tolist() == pytest.approx([18, -6])
    assert results.warnings == ()


@needs_engine
def test_a_difference_is_refused_where_one_cell_would_need_two_figures(model):
    with pytest.raises(reportgen.InputError, match="gap: it reads the cells of both board and firm"):
        reportgen.calc(model(), set={"base.firm": "100"})
    by_formula = model("""calculations: {gap: {cell: null, value: 'cost["firm"] - cost["board"]'}}""")
    assert figures(reportgen.calc(by_formula, set={"base.firm": "100"}), "gap") == [-5, -5]


@needs_engine
def test_a_switch_may_choose_a_column_and_cases_may_share_one(model):
    overlay = """
cases: {stress: Stress}
assumptions:
  rate: {cell: {stress: M!C2}, stress: 20%}
  volume: {cell: {"*": "M!B8:C8"}}
  switch: {cell: M!B12, firm: 2, stress: 2}
  floor: {cell: M!B14, value: 1}
calculations:
  cost: {cell: {stress: M!C4}}
  sales: null
  chosen: {cell: M!B13}
  mixed: {cell: {board: M!B14, "*": M!C14}}
"""
    results = reportgen.calc(model(overlay))
    assert figures(results, "chosen") == [12, 21, 60]
    assert (figures(results, "gap"), figures(results, "mixed")) == ([9, 9, 48], [1, 22, 61])


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ("cases: {third: Third}", "no cell for the case third"),
        ("assumptions: {rate: {cell: {frim: M!C2}}}", "cell is given for frim, which is not a case"),
        ("assumptions: {rate: {cell: {firm: M!C3}}}", '"Rate" does not stand to the left of M!C3'),
        ("assumptions: {volume: {cell: {firm: M!B8}}}", "one cell in some cases, and several in others"),
        ("assumptions: {base: {beside: {firm: Base}}}", "beside is given by case, but cell is not"),
        ("assumptions: {again: {cell: M!C2}}", "again and rate are both bound to M!C2"),
        ("calculations: {cost: {firm: 3}}", "would write over the formula"),
        ("assumptions: {mixed: {cell: {board: M!B14, firm: M!C14}, board: 3}}", "a result in every case"),
        ("cases: [firm]\nassumptions: {rate: {board: 5%}}", "gap reads M!B2, where rate is stated for the case board"),
    ],
)
def test_bad_cells_by_case_are_refused(model, overlay, message):
    with pytest.raises(reportgen.InputError, match=re.escape(message)):
        reportgen.calc(model(overlay))


@needs_engine
def test_a_bridge_gives_each_column_its_own_causes(model):
    old = reportgen.build(model(folder="old"), formats="html", out="draft").folder
    found = reportgen.diff(old, model(folder="new", firm=0.09, base=400))
    assert [(change.name, change.case) for change in found.entries] == [("rate", "firm"), ("base", None)]
    assert found.bridge["cost"]["board"].parts == pytest.approx({"base": 4})
    assert found.bridge["cost"]["firm"].parts == pytest.approx({"base": 8, "rate": 7})
    assert found.bridge["gap"]["board"].parts == pytest.approx({"base": 4, "rate": 7})
    assert found.warnings == ()


def test_each_cell_is_cited_with_its_case_and_a_switch_keeps_cells_to_the_register(model):
    built = reportgen.build(model(), formats="html,xlsx", out="cited")
    cited = "model.xlsx, sheet “M”, cells B2 (The board) and C2 (The firm)"
    assert words(built).count(cited) >= 3
    book = openpyxl.load_workbook(next(path for path in built.files if path.suffix == ".xlsx"))
    assert any(cited in row and {0.04, 0.07} <= set(row) for sheet in book for row in sheet.values)

    text = words(reportgen.build(model("workbooks: {model: {cite_cells: false}}"), formats="html", out="plain"))
    body, _, register = text.partition("Source and reasoning")
    assert "sheet “M”" not in body and "Source: model.xlsx." in body
    assert cited in register


@pytest.mark.parametrize(
    "overlay",
    [
        "assumptions: {rate: {confidential: [firm]}}",
        "assumptions: {rate: {confidential: [firm]}}\ncases: [board]\npreferred: board",
        "assumptions: {rate: {confidential: [firm], cell: {firm: M!C5}, beside: null}}",
        "calculations: {cost: {confidential: [firm]}}\nassumptions: {rate: {confidential: [firm]}}",
    ],
)
def test_one_secret_column_changes_no_public_file_and_leaves_the_other_public(model, overlay):
    builds = []
    for number, secret in enumerate([0.07123, 0.08456]):
        old = model(overlay, folder=f"old{number}/review", firm=secret / 2)
        new = model(overlay, folder=f"new{number}/review", firm=secret)
        built = reportgen.build(new, out=f"out{number}", public=True, against=old, formats="html,xlsx")
        builds.append({path.name: path.read_bytes() for path in built.files})
    assert [name for name, content in builds[0].items() if content != builds[1][name]] == []
    assert "against 12" in words(built)


def test_a_label_stands_alone_where_cells_are_not_cited(model):
    path = model("workbooks: {model: {cite_cells: false, label: Exhibit 3}}")
    body, _, register = words(reportgen.build(path, formats="html", out="out")).partition("Source and reasoning")
    assert "Source: Exhibit 3." in body and "model.xlsx" not in body
    assert "Exhibit 3 (model.xlsx), sheet “M”" in register


@pytest.mark.parametrize(("option", "source"), [(', source="Mine"', "Mine"), ("", "model")])
def test_a_public_table_gains_no_notes_on_its_rows_sources(model, option, source):
    secrets = "assumptions: {base: {confidential: true}}\ncalculations: {cost: {confidential: false}}"
    path = model(f"workbooks: {{model: {{cite_cells: false}}}}\n{secrets}")
    report = f"# Views\n\n{{{{ wacc_table(rows=[rate, cost, gap]{option}) }}}}\n"
    Path("report.md").write_text(report, encoding="utf-8")
    for public in (False, True):
        text = words(reportgen.build(path, formats="html", out=f"out{public}", public=public))
        assert re.findall(r"Source: (\w+)", text) == [source]
    assert ("model.xlsx, calculated on this document’s inputs" in text) == (not option)
