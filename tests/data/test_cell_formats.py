"""A workbook's cell keeps the unit of its own format, or the reader says that it does not."""

import pytest

from reportgen.engine.explain import explain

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
