"""A workbook's cell keeps the unit of its own format, or the reader says that it does not."""

import pytest

from reportgen.engine.explain import explain
from reportgen.exhibits.data_table import data_table

SOURCES = ["{file: m.xlsx", "{file: m.xlsx, range: 'S!A1:C4'", "{workbook: m, range: 'S!A1:C4'"]


@pytest.fixture
def read(calc, workbook):
    def run(source, rows, options="", formulas="{}"):
        cells = {"S!A1": "Cost of capital", "S!B1": "Low", "S!C1": "Source"}
        for line, (label, cell) in enumerate(rows.items(), start=2):
            cells |= {f"S!A{line}": label, f"S!B{line}": cell, f"S!C{line}": "Ours"}
        text = f"workbooks: {{m: m.xlsx}}\ndata:\n  t: {source}{options}}}\ncalculations: {formulas}"
        return calc(text, {"m.xlsx": workbook(cells)})

    return run


RATES = {"Gearing": (0.4, "0%"), "Debt beta": (0.1, "0.00"), "Tax": (0.25, "0.0%")}


@pytest.mark.parametrize("source", SOURCES)
def test_a_plain_number_among_percentages_is_warned_of_until_it_is_settled(read, source):
    [warning] = read(source, RATES).warnings
    assert "this 0.1 is not, and is read as 10%" in warning.cause
    assert warning.place.line == 3
    assert read(source, RATES, ", units: {Low: fraction}").warnings == ()

    results = read(source, RATES, ", units: {Low: mixed}", """{beta: 't.Low["Debt beta"]'}""")
    assert (results.value("beta"), results.unit("beta").symbol, results.warnings) == (0.1, "", ())


def test_a_year_that_has_lost_its_format_is_no_other_kind_of_thing(read):
    assert read(SOURCES[0], dict(zip([2021, 2022, 2023], RATES.values(), strict=True))).warnings == ()


@pytest.mark.parametrize("first", [(3.5, '"£"0.00'), (0.035, "0.0%")])
def test_a_range_gives_each_cell_the_unit_and_zeros_of_its_format(read, first):
    rows = {"Charge": first, "Assets": (0.5, '"£"0.00"m"'), "Spread": (0.75, '0.00" bp"')}
    assert "mixed" in read(SOURCES[2], rows).warnings[0].remedy

    results = read(SOURCES[2], rows, ", units: {Low: mixed}", """{a: 't.Low["Assets"]', s: 't.Low["Spread"]'}""")
    assert "a = £0.50m" in explain(results, "a")
    assert results.value("s") == pytest.approx(0.000075)
    assert results.warnings == ()


def test_a_list_in_a_range_is_printed_to_each_cells_decimals_and_keeps_its_digits(read):
    rows = {"Debt": (0.029264, "0.00%"), "Beta": (0.3657142, "0.000"), "Gearing": (0.6, "0.0%")}
    results = read(SOURCES[2], rows, ", units: {Low: mixed}", """{debt: 't.Low["Debt"]'}""")
    grid = data_table(results.table_content("t"), results.notation, descending=True)
    assert [row.cells[1].text for row in grid.body] == ["60.0%", "0.366", "2.93%"]
    assert results.value("debt") == 0.029264


def test_financial_years_that_ran_across_are_headed_as_years(calc):
    plan = "Item,2027-28,2028-29,2029-30\nUpkeep,1,2,4\nWear,3,5,6\n"
    results = calc("data: {t: {file: plan.csv, transpose: true}}", {"plan.csv": plan})
    table = results.table_content("t")
    assert table.key_name == "date"
    assert data_table(table, results.notation).header[0].cells[0].text == "Year"
