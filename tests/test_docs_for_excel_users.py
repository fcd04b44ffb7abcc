"""Each pair of formulas in the page for Excel users gives the figure that the page prints beside it."""

import re
from pathlib import Path

import openpyxl
import pytest
from ruamel.yaml import YAML

import reportgen

PAGE = (Path(__file__).parents[1] / "docs/how-to/for-excel-users.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"(?s)```yaml\n(.*?)```", PAGE)[1]


def pairs(text):
    """Each row's Excel formula, our formula, and printed result."""
    found = re.findall(r"(?m)^\| [^|]+ \| `(=.+)` \| `(.+)` \| (.+) \|$", text)
    assert len(found) == text.count("`=") > 0
    return found


SINGLE, FILLED_DOWN = map(pairs, PAGE.split("## A formula filled down"))
PAIRS = SINGLE + FILLED_DOWN


@pytest.fixture(scope="module")
def our_results(tmp_path_factory):
    scenario = YAML(typ="safe").load(EXAMPLE)
    scenario["calculations"] = {f"result_{number}": ours for number, (_, ours, _) in enumerate(SINGLE)}
    derived = {f"column_{number}": ours for number, (_, ours, _) in enumerate(FILLED_DOWN)}
    scenario["data"]["peers"]["derive"] = derived
    scenario["calculations"] |= {f"birch_{name}": f'peers.{name}["Birch"]' for name in derived}
    path = tmp_path_factory.mktemp("ours") / "scenario.yaml"
    YAML().dump(scenario, path)
    results = reportgen.calc(path)
    assert not results.warnings
    return [results.value(name) for name in scenario["calculations"]]


@pytest.fixture(scope="module")
def spreadsheet_results(tmp_path_factory):
    ironcalc = pytest.importorskip("ironcalc", reason="ironcalc is not installed")
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in YAML(typ="safe").load(EXAMPLE)["data"].items():
        sheet = book.create_sheet(name)
        for row in table["rows"]:
            sheet.append([float(cell[:-1]) / 100 if str(cell).endswith("%") else cell for cell in row])
    for row, (formula, _, _) in enumerate(PAIRS, start=1):
        book["peers"].cell(row, 10, formula)
    path = tmp_path_factory.mktemp("theirs") / "example.xlsx"
    book.save(path)
    model = ironcalc.load_from_xlsx(str(path), "en", "UTC")
    model.evaluate()
    return [model.get_cell_value(0, row, 10) for row in range(1, len(PAIRS) + 1)]


def test_a_spreadsheet_agrees_with_each_of_our_formulas(our_results, spreadsheet_results):
    assert our_results == pytest.approx(spreadsheet_results, rel=1e-7)


def test_each_printed_figure_is_the_result(our_results):
    printed = [figure for _, _, figure in PAIRS]
    rounded = []
    for figure, result in zip(printed, our_results, strict=True):
        decimals = len(figure.rstrip("%").partition(".")[2])
        rounded.append(format(result, f".{decimals}{'%' if figure.endswith('%') else 'f'}"))
    assert rounded == printed
