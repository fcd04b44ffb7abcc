"""What the appendix of a marked document says of an Excel model that has changed. The workbooks are synthetic."""

import importlib.util
import re
from pathlib import Path

import pytest

import reportgen

needs_engine = pytest.mark.skipif(not importlib.util.find_spec("formulon"), reason="the excel extra is not installed")
SCENARIO = """
document: {template: report.md, headline: [price]}
workbooks: {model: {file: model.xlsx, label: The port model}}
assumptions:
  uplift: {cell: M!B1}
  fee: {cell: M!B2, confidential: true}
calculations:
  mean_cost: {cell: M!C7}
  price: {cell: M!B8, confidential: false}
data:
  ports: {range: "M!A4:C6"}
"""


@pytest.fixture
def version(project, workbook):
    def write(folder, uplift=2.0, east=3.0, fee=1.5, weight=1.0, scenario=SCENARIO):
        mean = (east + 5) * uplift / 2 * weight
        cells = {"A1": "Uplift", "B1": uplift, "B2": fee, "B3": weight, "A4": "Port", "B4": "Base", "C4": "Cost"}
        cells |= {"A5": "East", "B5": east, "C5": ("=B5*B1", east * uplift)}
        cells |= {"A6": "West", "B6": 5, "C6": ("=B6*B1", 5 * uplift)}
        cells |= {"C7": ("=AVERAGE(C5:C6)*B3", mean), "B8": ("=ROUND(C7+B2,-1)", round(mean + fee, -1))}
        model = workbook({f"M!{cell}": content for cell, content in cells.items()})
        files = {"scenario.yaml": scenario, "report.md": "# Ports\n\n{{ price }}\n", "model.xlsx": model}
        project("", {f"{folder}/{name}": content for name, content in files.items()})
        return Path(folder)

    return write


def appendix(new, old, **options):
    built = reportgen.build(new, against=old, formats="html", only="what-changed", **options)
    page = built.files[0].read_text(encoding="utf-8")
    return " ".join(re.sub(r"<[^>]+>", " ", page[page.index("This appendix") :]).split())


@needs_engine
@pytest.mark.parametrize("public", [False, True])
def test_a_typed_cell_of_a_range_is_listed_and_those_worked_from_it_are_not(version, public):
    old = reportgen.build(version("old"), formats="html", out="draft", public=public).folder
    new = version("new", uplift=3.0, east=4.0)
    text = appendix(new, old, public=public)
    assert "Ports East, Base 3 4" in text
    assert "East, Cost" not in text
    assert re.search("Other changes to The port model Changes to its other .* affect: .*mean cost", text)
    assert [(cell.row, cell.old, cell.new) for cell in reportgen.diff(old, new).data["ports"].cells] == [("East", 3, 4)]


@needs_engine
def test_a_workbook_is_named_only_if_more_than_its_bound_inputs_changed(version):
    old = version("old")
    assert "Other changes" not in appendix(version("inputs", uplift=3.0), old)
    assert "formulas affect: mean cost." in appendix(version("unbound", weight=1.1), old)


def test_the_public_appendix_does_not_tell_that_a_secret_cell_changed(version):
    old = version("old")
    assert appendix(version("same"), old, public=True) == appendix(version("moved", fee=1.75), old, public=True)


def test_a_result_that_is_bound_to_another_cell_is_listed(version):
    new = version("new", scenario=SCENARIO.replace("M!C7", "M!C6"))
    assert "Mean cost Cell M!C7 M!C6" in appendix(new, version("old"))
