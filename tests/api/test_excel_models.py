"""Entries that are bound to the cells of a workbook. All the workbooks made here are synthetic."""

import datetime
import importlib.util
import json
import os
import re
from pathlib import Path

import openpyxl
import pytest

import reportgen
from reportgen.data.excel_model.recalculation import Recalculator
from reportgen.engine.explain import explain

needs_engine = pytest.mark.skipif(not importlib.util.find_spec("formulon"), reason="the excel extra is not installed")
POUNDS = '"£"#,##0.00'
SCENARIO = """
document: {template: report.md, headline: [bill, doubled]}
years: [2027, 2028]
workbooks:
  cap: {file: cap.xlsx, label: The cap model, source: Our model}
assumptions:
  margin: {cell: "My inputs!B2", beside: margin}
  cost: {cell: Cost}
  volume: {cell: "'My inputs'!$B$6:$C$6"}
calculations:
  bill: {cell: Out!B1}
  sales: {cell: "Out!B2:C2"}
  doubled: bill * 2
  south: regions.bill["South"]
data:
  regions: {workbook: cap, range: "Out!A4:B6"}
"""
REPORT = "# Cap\n\nAt {{ margin }} it is {{ bill }}.\n\n{{ table(regions) }}\n\n{{ assumptions_table() }}\n"


def cells(margin=0.0512, cost=200, tax=1.05):
    bill = cost * (1 + margin) * tax
    inputs = {"A2": "EBIT margin", "B2": (margin, "0.0%"), "A3": "Cost", "B3": (cost, POUNDS), "B4": tax}
    inputs |= {"B5": 2027, "C5": 2028, "B6": 10, "C6": 20, "B7": "North", "B8": (45000, "dd/mm/yyyy"), "B9": True}
    results = {"B1": ("=Cost*(1+'My inputs'!B2)*'My inputs'!B4", bill, POUNDS)}
    results |= {"B2": ("=B1*'My inputs'!B6", bill * 10), "C2": ("=B1*'My inputs'!C6", bill * 20)}
    results |= {"A4": "Region", "B4": "Bill", "A5": "North", "B5": ("=B1+1", bill + 1, POUNDS)}
    results |= {"A6": "South", "B6": ("=B1*3", bill * 3, POUNDS), "B8": ("=1/0", "#DIV/0!")}
    results["B9"] = ("=IF('My inputs'!B7=\"North\",1,2)+'My inputs'!B8+IF('My inputs'!B9,0,0.5)", 45001)
    results["B10"] = ("=1/'My inputs'!B3", 1 / cost)
    sheets = {"My inputs": inputs, "Out": results}
    return {f"{sheet}!{cell}": content for sheet, own in sheets.items() for cell, content in own.items()}


@pytest.fixture
def model(project, workbook):
    """Writes the scenario, under an overlay, with a version of the workbook; returns the overlay's path."""

    def write(overlay="", folder=".", **figures):
        files = {
            "base.yaml": SCENARIO,
            "top.yaml": f"extends: [base.yaml]\n{overlay}",
            "report.md": REPORT,
            "cap.xlsx": workbook(cells(**figures), {"Cost": "='My inputs'!$B$3"}),
        }
        project("", {f"{folder}/{name}": content for name, content in files.items()})
        return Path(folder, "top.yaml")

    return write


@pytest.fixture
def recalculations(monkeypatch):
    """The sets of changes that the engine is asked for."""
    asked = []
    recalculate = Recalculator.recalculate

    def watched(self, cases, *arguments):
        asked.extend(cases)
        return recalculate(self, cases, *arguments)

    monkeypatch.setattr(Recalculator, "recalculate", watched)
    return asked


def test_saved_values_serve_with_their_formats_and_no_engine(model, recalculations):
    results = reportgen.calc(model(), set={"margin": "5.12%"})
    assert (results.text("cost"), results.text("bill")) == ("£200.00", "£220.75")
    assert results.by_year("sales") == pytest.approx({"2027": 2207.52, "2028": 4415.04})
    assert results.notation.show(results.evaluate('regions.bill["South"]')) == "£662.26"
    assert results.inputs("bill") == ["margin", "cost"]
    assert (results.warnings, recalculations) == ((), [])
    saved = reportgen.calc(model())
    assert (saved.value("margin"), saved.text("margin")) == (0.0512, "5.1%")


@needs_engine
def test_one_recalculation_serves_a_case_and_what_is_not_stated_stays_as_saved(model, recalculations):
    overlay = "cases: [low, high]\nassumptions: {margin: {high: 10%}, volume: {by_year: {2028: {high: cost / 5}}}}"
    results = reportgen.calc(model(overlay))
    assert (results.value("bill", "low"), results.value("bill", "high")) == pytest.approx((220.752, 231))
    assert results.by_year("sales", "high") == pytest.approx({"2027": 2310, "2028": 9240})
    assert results.table("regions", "high").Bill.tolist() == pytest.approx([232, 693])
    assert len(recalculations) == 1


@needs_engine
def test_text_dates_and_flags_are_written_as_excel_holds_them(model):
    path = model(
        "assumptions: {region: {cell: My inputs!B7}, start: {cell: My inputs!B8}, open: {cell: My inputs!B9}}\n"
        "calculations: {code: {cell: Out!B9}}"
    )
    assert reportgen.calc(path).value("start") == datetime.date(2023, 3, 15)
    assert (
        reportgen.calc(path, set={"region": "South", "start": "2023-03-25", "open": "false"}).value("code") == 45012.5
    )


@needs_engine
def test_a_second_build_takes_its_recalculation_from_the_cache(model, recalculations):
    path = model("assumptions: {margin: 7.77%}")
    reportgen.build(path, formats="html")
    Path("report.md").write_text(REPORT + "\nMore.\n", encoding="utf-8")
    assert "£226.32" in reportgen.build(path, formats="html").files[0].read_text(encoding="utf-8")
    assert len(recalculations) == 1


def test_a_first_binding_replaces_a_value_and_null_removes_a_binding(model):
    results = reportgen.calc(
        model("calculations: {doubled: {cell: Out!B5}}\nassumptions: {margin: {cell: null, value: 1%}}")
    )
    assert results.value("doubled") == pytest.approx(221.752)


def test_a_case_may_be_called_workbook(calc):
    results = calc("cases: [workbook, ours]\ncalculations: {rate: {workbook: 5%, ours: 6%}}")
    assert results.value("rate", "workbook") == 0.05


def test_a_scenario_may_keep_only_some_of_the_years_that_head_a_row(model):
    assert reportgen.calc(model("years: [2028]\ncalculations: {sales: null}")).by_year("volume") == {"2028": 20}


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ("calculations: {bill: {cell: Output!B1}}", 'no sheet "Output".*Did you mean Out?'),
        ("calculations: {bill: {cell: Costs}}", "no cell or defined name Costs.*Did you mean Cost?"),
        ("calculations: {bill: {cell: Out!B0}}", "no cell or defined name B0"),
        ("calculations: {bill: {cell: B1}}", "does not say which sheet"),
        ("calculations: {bill: {cell: Out!B8}}", "Out!B8 of cap.xlsx shows #DIV/0!"),
        ("calculations: {bill: {cell: Out!Z9}}", "Out!Z9 of cap.xlsx is blank"),
        ("calculations: {bill: {cell: 'Out!A4:B6'}}", "6 cells, where one value is needed"),
        ("calculations: {bill: {workbook: cop}}", "no workbook cop"),
        ("calculations: {bill: 5}", r"write over the formula in Out!B1 \(=Cost"),
        ("assumptions: {margin: {cell: My inputs!B4}}", 'it is in row 2.*cell: "My inputs!B2"'),
        ("assumptions: {margin: {beside: Gearing}}", 'beside "EBIT margin", and is nowhere'),
        ("assumptions: {twin: {cell: Cost}}", "both bound to My inputs!B3"),
        ("assumptions: {cost: {unit: percent}}", "would be 20,000%"),
        ("assumptions: {margin: {by_year: {2027: 1%}}}", "is one cell"),
        ("assumptions: {other: {value: 1, beside: Cost}}", "has beside, but no cell"),
        ("years: [2028, 2029]", "headed 2027 to 2028, and has no cell for 2029"),
        ("data: {regions: {range: 'Out!K4:L6'}}", "K4:L6 is empty"),
        ("data: {more: {workbook: cap}}", "needs its range"),
        ("workbooks: {cap: report.md}", "not an Excel workbook"),
        ("evidence: {s: {method: sensitivity, result: doubled, vary: {bill: [1, 2]}}}", "write over the formula"),
        (
            "assumptions: {margin: {distribution: 'normal(5%, 1%)'}}\n"
            "evidence: {s: {method: simulation, result: bill, draws: 6000}}",
            "more than 5,000 draws",
        ),
        pytest.param(
            "assumptions: {cost: 0}\ncalculations: {inverse: {cell: Out!B10}}",
            "inverse: with My inputs!B3 at 0, Out!B10 of cap.xlsx comes to #DIV/0!",
            marks=needs_engine,
        ),
    ],
)
def test_bad_input_is_refused_at_its_line(model, overlay, message):
    with pytest.raises(reportgen.InputError, match=rf"(?s)\.yaml:\d+: .*{message}"):
        reportgen.calc(model(overlay))


def test_an_input_that_reaches_no_result_is_a_warning(model):
    results = reportgen.calc(model("assumptions: {region: {cell: My inputs!B7, value: South}}"))
    assert "region is written to My inputs!B7, which reaches no bound result" in [
        each.cause for each in results.warnings
    ]


def test_the_footnote_register_explanation_and_workbook_give_the_cell(model):
    built = reportgen.build(model(), formats="html,xlsx")
    html, xlsx = (next(path for path in built.files if path.suffix == suffix) for suffix in (".html", ".xlsx"))
    place = "The cap model (cap.xlsx), sheet “My inputs”, cell B2"
    assert re.sub("<[^>]*>", "", html.read_text(encoding="utf-8")).count(f"Our model; {place}") == 2
    assert place in explain(reportgen.calc(model()), "bill")
    texts = [str(cell) for sheet in openpyxl.load_workbook(xlsx) for row in sheet.values for cell in row]
    assert "Our model; The cap model (cap.xlsx), sheet “Out”, cell B1" in texts
    assert any("worked out in an Excel model" in text for text in texts)
    assert built.warnings == ()


@needs_engine
def test_a_workbook_is_not_credited_with_a_figure_that_it_never_gave(model):
    html = reportgen.build(model(), set={"margin": "3%"}, formats="html").files[0].read_text(encoding="utf-8")
    assert "Source: stated here, and used instead of the figure in The cap model" in html
    assert "cells A4:B6, with inputs stated here" in html


def test_a_released_range_may_not_hold_a_secret_cell(model):
    overlay = "assumptions: {margin: {confidential: true}}\n"
    overlay += "data: {shown: {range: 'My inputs!A2:B3', header_row: 0, confidential: false}}"
    with pytest.raises(reportgen.InputError, match="shown is released, but holds My inputs!B2"):
        reportgen.build(model(overlay), formats="html", public=True)


@needs_engine
@pytest.mark.parametrize("old_is_a_build", [False, True])
def test_a_bridge_has_the_bound_inputs_and_the_rest_of_the_workbook(model, old_is_a_build):
    old = model(folder="old", margin=0.05)
    if old_is_a_build:
        old = reportgen.build(old, formats="html", out="draft").folder
    found = reportgen.diff(old, model(folder="new", margin=0.1, cost=300, tax=1.2))
    assert [(change.name, change.old, change.new) for change in found.entries] == [
        ("margin", "5%", "10%"),
        ("cost", "200", "300"),
    ]
    parts = {"cost": 100 * 1.075 * 1.2, "workbook cap": 210 * 0.15, "margin": 250 * 0.05 * 1.2}
    assert found.bridge["bill"]["base"].parts == pytest.approx(parts)
    assert found.bridge["doubled"]["base"].parts == pytest.approx({name: 2 * part for name, part in parts.items()})
    assert found.bridge["sales"]["base"].by_year["2028"].parts["workbook cap"] == pytest.approx(20 * 31.5)
    assert found.bridge["south"]["base"].parts == pytest.approx({name: 3 * part for name, part in parts.items()})
    assert found.warnings == ()
    only_inputs = reportgen.diff(old, model(folder="other", margin=0.1))
    assert only_inputs.bridge["bill"]["base"].parts == pytest.approx({"margin": 10.5})


def test_without_recalculation_a_bridge_joins_what_it_cannot_tell_apart(model, monkeypatch):
    def refuse(*_):
        raise reportgen.InputError("the engine is not installed", "Install it.")

    monkeypatch.setattr(Recalculator, "recalculate", refuse)
    old = model(folder="old", margin=0.05)
    assert reportgen.diff(old, model(folder="tax", margin=0.05, tax=1.2)).bridge["bill"]["base"].parts == pytest.approx(
        {"workbook cap": 31.5}
    )
    new = model(folder="new", margin=0.1, tax=1.2)
    bridge = reportgen.diff(old, new).bridge["doubled"]["base"]
    assert bridge.parts == pytest.approx({"margin + workbook cap": 87})
    assert bridge.joined == {"margin + workbook cap": "workbook"}
    marked = reportgen.build(new, against=old, formats="html")
    assert "other changes to The cap model" in marked.files[0].read_text(encoding="utf-8").replace("Other", "other")
    assert reportgen.diff(old, marked.folder).bridge["doubled"]["base"].parts == bridge.parts


@needs_engine
def test_a_change_of_scenario_alone_is_never_put_down_to_the_workbook(model):
    old = model(folder="old")
    new = model("assumptions: {tax: {cell: My inputs!B4, value: 1.1}}\ncalculations: {sales: null}", folder="new")
    assert reportgen.diff(old, new).bridge["bill"]["base"].parts == pytest.approx({"tax": 210.24 * 0.05})
    stated = model("calculations: {bill: {cell: null, value: 100, unit: £}}", folder="stated")
    assert reportgen.diff(old, stated).bridge["doubled"]["base"].parts == pytest.approx({"bill": 200 - 441.504})
    assert reportgen.diff(stated, old).bridge["doubled"]["base"].parts == pytest.approx({"bill": 441.504 - 200})


@needs_engine
def test_a_related_scenario_gives_its_bound_results(model, calc):
    model("assumptions: {margin: 10%}", folder="draft")
    results = calc("related: {draft: draft/top.yaml}\ncalculations: {half: draft.bill / 2}")
    assert results.value("half") == pytest.approx(115.5)


@needs_engine
@pytest.mark.parametrize("file", ["dam_ginzu.xlsx", "ofwat_oc10.xlsx", "ofgem_cap.xlsx"])
def test_real_models_give_their_saved_and_changed_results(models, calc, file):
    for trial in json.loads((models / "expected.json").read_text(encoding="utf-8")):
        if trial["file"] != file:
            continue
        inputs = {f"input_{number}": cell for number, cell in enumerate(trial["inputs"])}
        outputs = {f"output_{number}": cell for number, cell in enumerate(trial["outputs"])}
        scenario = {
            "workbooks": {"model": str(models / file)},
            "assumptions": {name: {"cell": cell} for name, cell in inputs.items()},
            "calculations": {name: {"cell": cell} for name, cell in outputs.items()},
        }
        settings = {name: trial["inputs"][cell]["set"] for name, cell in inputs.items()}
        saved = calc(json.dumps(scenario), allow=[models])
        for name, cell in outputs.items():
            assert saved.value(name) == trial["outputs"][cell]["excel_before"]
        if file == "ofwat_oc10.xlsx":
            with pytest.raises(reportgen.InputError, match="cannot be recalculated"):
                calc(json.dumps(scenario), allow=[models], set=settings)
        elif file != "ofgem_cap.xlsx" or os.environ.get("REPORTGEN_FUZZ_SEEDS"):  # which takes half a minute
            changed = calc(json.dumps(scenario), allow=[models], set=settings)
            for name, cell in outputs.items():
                assert changed.value(name) == pytest.approx(trial["outputs"][cell]["after"], rel=1e-5)
