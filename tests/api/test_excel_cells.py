"""How bound cells are read, written and kept back: years, units, kinds and secrets. The workbooks are synthetic."""

import importlib.util
import io
import random
import re
from pathlib import Path

import pytest
import xlsxwriter

import reportgen
from reportgen.data.excel_model.constants import is_constant

needs_engine = pytest.mark.skipif(not importlib.util.find_spec("formulon"), reason="the excel extra is not installed")
CALENDAR = "2031, 2032, 2033"
FINANCIAL = "2031/32, 2032/33, 2033/34"
MARCH = [(47938 + days, "dd/mm/yyyy") for days in (0, 366, 731)]  # 31 March 2031, 2032 and 2033


@pytest.fixture
def bound(project, workbook):
    """Writes a scenario on a workbook of one sheet, whose cells are given without its name."""

    def write(scenario, cells, **files):
        content = workbook({f"S!{cell}": value for cell, value in cells.items()})
        return project(f"workbooks: {{m: m.xlsx}}\n{scenario}", {"m.xlsx": content, "report.md": "# R\n", **files})

    return write


def grid(rows, turned=False):
    cells = {}
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            cells[f"{'ABCDEFG'[row]}{column + 1}" if turned else f"{'ABCDEFG'[column]}{row + 1}"] = value
    return cells


def by_year(bound, years, headings, turned=False):
    cells = grid([[2033, 2031, 2032], [7, 8, 9], [], headings, [1, 2, 3]], turned)
    return reportgen.calc(
        bound(f"years: [{years}]\ncalculations: {{v: {{cell: '{'E1:E3' if turned else 'A5:C5'}'}}}}", cells)
    )


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("years", "headings", "expected"),
    [
        (CALENDAR, [2033, 2032, 2031], [3, 2, 1]),
        (CALENDAR, ["2032F", "2031A", "2033 (forecast)"], [2, 1, 3]),
        (CALENDAR, ["FY33", "FY32", "FY31"], [3, 2, 1]),
        (CALENDAR, ["2030/31", "2031/32", "2032/33"], [1, 2, 3]),
        (CALENDAR, MARCH[::-1], [3, 2, 1]),
        (CALENDAR, ["Year 1", "Year 2", "Year 3"], [1, 2, 3]),
        (FINANCIAL, [2033, 2032, 2031], [3, 2, 1]),
        (FINANCIAL, ["FY33/34", "FY32/33", "FY31/32"], [3, 2, 1]),
    ],
)
def test_each_year_takes_the_cell_under_the_nearest_headings(bound, years, headings, expected, turned):
    results = by_year(bound, years, headings, turned)
    assert (list(results.by_year("v").values()), results.warnings) == (expected, ())


@pytest.mark.parametrize(
    "headings",
    [["2029A", "2030A", "2031F"], ["FY21", "FY22", "FY23"], ["2028/29", "2029/30", "2030/31"], ["Base", 2031, 2032]],
)
def test_headings_that_lack_a_year_are_refused(bound, headings):
    with pytest.raises(reportgen.InputError, match=r"is headed .* has no cell for .*2033"):
        by_year(bound, CALENDAR, headings)


def test_headings_that_fit_at_a_stretch_are_a_warning(bound):
    [warning] = by_year(bound, FINANCIAL, MARCH).warnings
    assert "2031-03-31 is taken for 2031/32" in warning.cause


@needs_engine
def test_setting_any_input_to_its_printed_value_changes_nothing(bound):
    formats = ['0.00" bp"', '0.00"%"', "0.00\\%", "0.00", '0.00"x"', '0.00"p/kWh"', '"£"0.00"m"', "0%", '0.00" pp"']
    generator = random.Random(3)
    numbers = [generator.randrange(1, 9000) / 100 for _ in range(3 * len(formats))]
    cells = {f"A{row + 1}": (number, formats[row % len(formats)]) for row, number in enumerate(numbers)}
    inputs = ", ".join(f"in_{cell.lower()}: {{cell: {cell}}}" for cell in cells)
    cells["C1"] = ("=SUM(A1:A99)", sum(numbers))
    path = bound(f"assumptions: {{{inputs}}}\ncalculations: {{total: {{cell: C1}}}}", cells)
    saved = reportgen.calc(path)
    printed = {name: saved.text(name).replace(",", "") for name in saved.inputs("total")}
    # A formula takes no unit but a rate's, so an amount is typed as its number.
    typed = {name: text.strip("£mx").removesuffix("p/kWh").strip() for name, text in printed.items()}
    restated = reportgen.calc(path, set=typed)
    assert len(typed) == len(numbers)
    assert restated.value("total") == saved.value("total")
    moved = reportgen.calc(path, set={"in_a1": "1.5%", "in_a2": "250bp"})
    assert moved.value("total") == pytest.approx(sum(numbers[2:]) + 150 + 2.5)


SWITCHES = {"A1": "Tax (%)", "B1": 0.5, "B2": 40, "B3": (4.5, '0.0"%"'), "B4": "Yes", "B5": ("=TRUE()", True)}
SWITCHES |= {"B6": ("=5/100", 0.05), "B7": 80, "D1": ('=B1+B2+B3+IF(B4="Yes",1,0)+IF(B5,100,0)+B6+B7', 226.05)}
SWITCHED = """
assumptions: {tax: {cell: B1}, plain: {cell: B2}, rate: {cell: B3}, word: {cell: B4}, flag: {cell: B5},
  typed: {cell: B6}, spread: {cell: B7, unit: bp}}
calculations: {total: {cell: D1}}
"""


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("tax", "0.6%", "Write 0.6 if .* or 0.006 if"),
        ("plain", "30bp", "Write 30 if .* or 0.003 if"),
        ("rate", "0.2", "Write 0.2% or 20%"),
        ("word", "true", "is true or false, but S!B4 holds text"),
        ("word", "1", "is a number, but S!B4 holds text"),
        ("flag", "1", "is a number, but S!B5 holds true or false"),
        ("plain", "false", "is true or false, but S!B2 holds a number"),
    ],
)
def test_a_value_that_the_workbook_could_misread_is_refused(bound, name, value, message):
    with pytest.raises(reportgen.InputError, match=f"(?s)--set {name}.*{message}"):
        reportgen.calc(bound(SWITCHED, SWITCHES), set={name: value})


@needs_engine
def test_a_constant_typed_as_a_formula_is_an_input_and_is_put_back(bound):
    path = bound(SWITCHED, SWITCHES)
    assert reportgen.calc(path, set={"flag": "false", "typed": "7%"}).value("total") == pytest.approx(126.07)
    assert reportgen.calc(path, set={"spread": "1%"}).value("total") == pytest.approx(246.05)
    assert all(map(is_constant, ["-1.5E-2", 'IF(TRUE,"A1","")', "DATE(2031,4,1)"]))
    assert not any(map(is_constant, ["E1", "Rate", "SUM(1:2)", "RAND()", "ROW()", 'INDIRECT("A1")', "Mine(1)"]))


@pytest.mark.parametrize("source", [["Gas", "Power"], "=Lists!$A$1:$A$2", "=Fuels"])
def test_text_must_be_in_the_cells_list(project, source):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("S")
        sheet.write("A1", "Gas")
        sheet.write_formula("B1", "=LEN(A1)", None, 3)
        sheet.data_validation("A1:A3", {"validate": "list", "source": source})
        book.add_worksheet("Lists").write_column("A1", ["Gas", "Power"])
        book.define_name("Fuels", "=Lists!$A$1:$A$2")
    scenario = "workbooks: {m: m.xlsx}\nassumptions: {fuel: {cell: S!A1}}\ncalculations: {size: {cell: S!B1}}"
    with pytest.raises(reportgen.InputError, match=r"(?s)not in the list.*Write Gas or Power"):
        reportgen.calc(project(scenario, {"m.xlsx": stream.getvalue()}), set={"fuel": "Oil"})


def test_a_ranges_columns_take_their_rates_from_their_formats(bound):
    cells = grid(
        [["Zone", "Part", "Gap"], ["East", (0.25, "0%"), (15, '0" bp"')], ["West", (0.75, "0%"), (40, '0" bp"')]]
    )
    results = reportgen.calc(bound("data: {t: {workbook: m, range: 'A1:C3'}}", cells))
    assert [results.notation.show(results.evaluate(f't.{name}["West"]')) for name in ("Part", "Gap")] == ["75%", "40bp"]


@needs_engine
def test_check_finds_a_stale_result_and_its_input_is_not_called_unused(bound):
    scenario = "document: {template: report.md}\nassumptions: {a: {cell: A1}}\n"
    scenario += "calculations: {old: {cell: B1}, new: {cell: B2}}"
    path = bound(scenario, {"A1": 3, "B1": ("=A1*2", 4), "B2": ("=A1+1", 4)})
    [stale] = [fault.cause for fault in reportgen.check(path) if "proved" in fault.cause]
    assert "saved value of old" in stale and "comes to 6, but Excel saved 4" in stale
    with pytest.raises(reportgen.InputError, match="cannot be recalculated") as refused:
        reportgen.calc(bound(scenario.replace(", new: {cell: B2}", ""), {"A1": 3, "B1": ("=A1*2", 4)}), set={"a": 5})
    assert "nothing uses" not in str(refused.value)


def public_files(bound, scenario, cells, report, **files):
    path = bound(f"document: {{template: report.md}}\n{scenario}", cells, **{"report.md": report}, **files)
    built = reportgen.build(path, public=True, formats="html", out=Path("out"))
    return {file.name: file.read_text(encoding="utf-8") for file in built.files}


@pytest.mark.parametrize(
    ("marking", "turned"),
    [
        ("confidential: [Part]", False),
        ('confidential_rows: Zone == "East"', False),
        ("confidential: [Part], transpose: true", True),
        ('confidential_rows: Zone == "East", transpose: true', True),
    ],
)
def test_nothing_in_a_range_tells_of_its_own_secret_cells(bound, marking, turned):
    def files(secret):
        rows = [["Zone", "Part", "Sales", "Cost"], ["East", secret, ("=G9*3", secret * 6), ("=G8+1", 778)]]
        rows += [["West", 5, ("=G9+1", secret * 2 + 1), ("=G8+2", 779)]]
        cells = grid(rows, turned) | {"G8": 777, "G9": ("=B2*2", secret * 2)}
        scenario = f"data:\n  t: {{workbook: m, range: '{'A1:C4' if turned else 'A1:D3'}', {marking}}}"
        return public_files(bound, scenario, cells, "# R\n\n{{ table(t) }}\n")

    first = files(11)
    assert first == files(23)
    assert any("779" in text for text in first.values())


@pytest.mark.parametrize("overlay", ["{cell: null, value: 80}", "null", "{cell: A2}"])
def test_an_overlay_that_unbinds_a_secret_does_not_publish_what_its_cell_feeds(bound, overlay):
    base = "assumptions: {bid: {cell: A1, confidential: true}}\ncalculations: {cost: {cell: B1}, open: {cell: B2}}"

    def files(secret):
        cells = {"A1": secret, "A2": 1, "A3": 389, "B1": ("=A1*2", secret * 2), "B2": ("=A3*2", 778)}
        scenario = f"extends: [base.yaml]\nassumptions: {{bid: {overlay}}}"
        return public_files(bound, scenario, cells, "# R\n\n{{ cost }} {{ open }}\n", **{"base.yaml": base})

    first = files(11)
    assert first == files(23)
    assert any("778" in text for text in first.values())


PEERS_WITH_AVERAGE = """
document: {template: report.md}
workbooks: {model: model.xlsx}
data:
  peers: {range: "M!A1:B5", summaries: keep}
"""


def test_an_average_row_that_is_kept_prints_as_a_summary(project, workbook):
    cells = {"A1": "Peer", "B1": "Beta", "A2": "North", "A3": "South", "A4": "West", "A5": "Average"}
    cells |= {f"B{row}": (beta, "0.000") for row, beta in enumerate([0.4126, 0.5, 0.7004, 0.53767], 2)}
    report = "# Peers\n\n{{ table(peers) }}\n"
    model = workbook({f"M!{cell}": content for cell, content in cells.items()})
    path = project(PEERS_WITH_AVERAGE, {"model.xlsx": model, "report.md": report})
    page = reportgen.build(path, formats="html", public=True).files[0].read_text(encoding="utf-8")
    assert re.findall(r'<tr class="summary"><th[^>]*>(\w+)', page) == ["Average"]
