"""A value in place of a workbook's formula. The workbook is synthetic, and each expected figure is worked by hand."""

import importlib.util
import re
from pathlib import Path

import openpyxl
import pytest

import reportgen
from reportgen.engine.explain import explain

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("formulon"), reason="the excel extra is not installed")
SCENARIO = """
document: {template: report.md, headline: [charge], date: 2024-01-31, embed_scenario: true}
cases: [low, high]
preferred: high
workbooks: {model: model.xlsx}
assumptions:
  rate: {cell: {low: M!B1, high: M!C1}}
  assets: {cell: M!B2}
calculations:
  beta: {cell: {low: M!B3, high: M!C3}}
  wacc: {cell: {low: M!B4, high: M!C4}, label: WACC, override_formula: true}
  charge: {cell: {low: M!B5, high: M!C5}}
"""
REPORT = "# Charge\n\nAt {{ wacc }} it is {{ charge }}, and at {{ wacc.low }}, {{ charge.low }}.\n"


@pytest.fixture
def model(project, workbook):
    """The WACC is rate + beta * 5%, and the charge is assets * WACC + 100 * rate."""

    def write(overlay="", folder=".", assets=1000, report=REPORT):
        cells = {"B1": (0.02, "0.0%"), "C1": (0.03, "0.0%"), "B2": assets, "E1": 0.4, "E2": 0.8}
        cells |= {"B3": ("=MIN(E1:E2)", 0.4), "C3": ("=MAX(E1:E2)", 0.8)}
        cells |= {"B4": ("=B1+B3*0.05", 0.04, "0.0%"), "C4": ("=C1+C3*0.05", 0.07, "0.0%")}
        cells |= {"B5": ("=B2*B4+100*B1", assets * 0.04 + 2), "C5": ("=B2*C4+100*C1", assets * 0.07 + 3)}
        cells |= {"B7": ("=B4", 0.04, "0.0%"), "C7": ("=C4", 0.07, "0.0%")}
        content = workbook({f"M!{cell}": each for cell, each in cells.items()})
        files = {"base.yaml": SCENARIO, "top.yaml": f"extends: [base.yaml]\n{overlay}", "report.md": report}
        project("", {f"{folder}/{name}": each for name, each in (files | {"model.xlsx": content}).items()})
        return Path(folder, "top.yaml")

    return write


def charges(results):
    return pytest.approx([results.value("charge", case) for case in results.cases])


def page(built):
    return next(path for path in built.files if path.suffix == ".html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [42, 73]),
        ({"wacc": "9%"}, [92, 93]),
        ({"rate": "5%"}, [75, 95]),  # the formula is back after it was overridden
        ({"wacc.high": "9%", "rate": "5%"}, [75, 95]),
        ({"wacc.high": "7%", "rate": "6%"}, [86, 76]),  # the saved figure is an override like any other
    ],
)
def test_a_value_stands_for_the_formula_only_where_it_is_given(model, settings, expected):
    results = reportgen.calc(model(), set=settings)
    assert (charges(results), results.warnings) == (expected, ())


@pytest.mark.parametrize(("between", "times"), [("", 1), ("Other words.", 2)])
def test_an_override_is_not_noted_under_a_table_that_follows_its_method(model, between, times):
    overlay = "evidence: {moves: {method: sensitivity, result: charge, vary: {wacc: [7%, 9%]}}}"
    report = f"# Charge\n\n{{{{ method(moves) }}}}\n\n{between}\n\n{{{{ table(moves) }}}}\n"
    page = reportgen.build(model(overlay, report=report), formats="html").files[0].read_text(encoding="utf-8")
    assert re.search(r"<main.*</main>", page, re.DOTALL)[0].count("overrides its formula") == times


def test_every_route_gives_the_same_charge(model):
    path = model()
    grid = reportgen.sensitivity(path, vary={"wacc": ["7%", "11%"], "rate": ["3%", "6%"]})
    assert grid.table.iloc[:, 1:].to_numpy().ravel().tolist() == pytest.approx([73, 76, 113, 116])
    assert "overrides its formula" in grid.description
    assert "overrides its formula" in str(grid.exhibit.notes)
    assert reportgen.sensitivity(path, vary="wacc", target=113).table["value"][0] == pytest.approx(0.11)
    assert reportgen.calc(path, set={"wacc": "11%"}).value("charge") == pytest.approx(113)

    cells = "{cell: {theirs: M!C%d}}"
    overlay = f"cases: {{theirs: Theirs}}\nassumptions: {{rate: {cells % 1}}}\ncalculations: {{beta: {cells % 3}, "
    overlay += f"charge: {cells % 5}, wacc: {{cell: {{theirs: M!C4}}, theirs: 11%}}}}"
    assert charges(reportgen.calc(model(overlay))) == [42, 73, 113]


def test_an_override_is_cited_and_survives_a_build_and_a_comparison(model):
    path = model()
    old = reportgen.build(path, formats="html", out="old")
    assert "overrid" not in re.sub(r"override_formula|(?s:<(style|script).*?</\1>)", "", page(old))

    path = model("calculations: {wacc: {high: 9%}}\nassumptions: {assets: 2000}")
    results = reportgen.calc(path)
    assert "stated here, overriding the formula in model.xlsx, sheet “M”, cell C4" in explain(results, "wacc")
    assert "with the formula for “WACC” overridden" in explain(results, "charge")
    assert "overrid" not in explain(results, "charge", "low")
    new = reportgen.build(path, formats="html,xlsx", out="new")
    assert "with the formula for “WACC” overridden" in page(new)
    book = openpyxl.load_workbook(next(each for each in new.files if each.suffix == ".xlsx"))
    assert any({0.04, 0.09} <= set(row) and "overridden" in str(row) for sheet in book for row in sheet.values)

    for later in (path, new.folder):
        assert sum(reportgen.diff(old.folder, later).bridge["charge"]["high"].parts.values()) == pytest.approx(110)
    assert reportgen.diff(old.folder, path).bridge["charge"]["high"].parts == pytest.approx({"assets": 80, "wacc": 30})


def test_a_bridge_sums_where_an_input_behind_the_override_moved_too(model):
    old = reportgen.build(model(), formats="html", out="old").folder
    found = reportgen.diff(old, model("calculations: {wacc: {high: 9%}}\nassumptions: {rate: {high: 4%}}"))
    assert sum(found.bridge["charge"]["high"].parts.values()) == pytest.approx(21)


def test_a_tornado_moves_a_range_that_the_workbook_works_out_or_says_that_it_does_not(model):
    without = reportgen.sensitivity(model())
    assert without.table["assumption"].tolist() == ["rate"]
    assert without.exhibit.notes[0].text.startswith("This leaves out the beta,")
    moved = reportgen.sensitivity(model("calculations: {beta: {override_formula: true}}"))
    assert dict(zip(moved.table["assumption"], moved.table["low"], strict=True)) == pytest.approx(
        {"beta": 53, "rate": 62}
    )
    assert "leaves out" not in moved.description


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ("evidence: {s: {method: sensitivity, result: charge, vary: beta}}", "give beta override_formula: true."),
        ("calculations: {beta: 0.5}", "give beta override_formula: true."),
        (
            "calculations: {beta: {distribution: 'normal(1,1)'}}\nevidence: {s: {method: simulation, result: charge}}",
            "give beta override_formula: true.",
        ),
        ("calculations: {copy: {cell: M!C7, value: 9%}}", 'only repeats another, cell: "M!C4".'),
        ("calculations: {copy: {cell: M!C7, override_formula: true}}", "only repeats another cell and feeds no result"),
        ("calculations: {wacc: {round: 1}}", "its rounded figure would be written"),
        ("calculations: {wacc: 9}", "9%"),
        ("calculations: {other: {value: 1, override_formula: true}}", "has override_formula, but no cell"),
    ],
)
def test_a_refusal_is_true_and_names_the_way(model, overlay, message):
    with pytest.raises(reportgen.InputError, match=re.escape(message)):
        reportgen.calc(model(overlay))


@pytest.mark.parametrize(
    "overlay",
    [
        "calculations: {wacc: {high: SECRET%, confidential: [high]}}",
        "calculations: {wacc: {value: SECRET%, confidential: true}}",
        "calculations: {wacc: {high: 9%}}\nassumptions: {rate: {low: SECRET%, confidential: [low]}}",
    ],
)
def test_a_secret_override_changes_no_public_file(model, overlay):
    builds = []
    for number, secret in enumerate(["7", "8.456"]):  # the first is the saved figure
        path = model(overlay.replace("SECRET", secret), folder=f"v{number}/review")
        built = reportgen.build(path, out=f"out{number}", public=True, formats="html,xlsx")
        builds.append({each.name: each.read_bytes() for each in built.files})
    assert [name for name, content in builds[0].items() if content != builds[1][name]] == []


def test_a_source_that_every_row_shares_is_said_once_and_an_override_is_never_hidden(model):
    def text(overlay, options):
        report = f"# Charge\n\n{{{{ wacc_table(rows=[{options}) }}}}\n"
        path = model(f"workbooks: {{model: {{cite_cells: false}}}}\n{overlay}", report=report)
        html = page(reportgen.build(path, formats="html", out="out"))
        return " ".join(re.sub(r"(?s)<(style|script|template).*?</\1>|<[^>]*>", " ", html).split())

    assert re.search(r"Rate 2.0% 3.0% WACC 4.0% 7.0% Source: model.xlsx\.", text("", "rate, wacc]"))
    assert re.findall(r"Source: \w+", text("", 'rate, wacc], source="Mine"')) == ["Source: Mine"]
    overlay = "calculations: {wacc: 9%, again: {cell: M!C7}}"
    assert "“WACC” overridden" in text(overlay, 'charge, again], source="Mine"')


@pytest.mark.parametrize(("overlay", "follows"), [("", False), ("calculations: {double: assets * 2}", True)])
def test_a_workbook_says_that_formulas_follow_only_if_some_do(model, overlay, follows):
    built = reportgen.build(model(overlay), formats="xlsx", out="out")
    book = openpyxl.load_workbook(next(each for each in built.files if each.suffix == ".xlsx"))
    words = str(list(book["Assumptions"].values))
    assert ("the formulas follow" in words, "do not follow" in words) == (follows, not follows)
