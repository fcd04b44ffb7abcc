"""A workbook as Excel saved it: addresses, formats, and formulas that are shared."""

import io
from pathlib import Path

import openpyxl.formula.translate
import pytest
import xlsxwriter

from reportgen.data.excel_model.addresses import copied_formula
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.excel_model.sheet_cells import CellError, read_sheet_cells
from reportgen.data.number_formats import read_number_format
from reportgen.faults import InputError


@pytest.mark.parametrize(
    "formula", ['A1*$B1+C$2&"D4"', "SUM('Q1 A2'!A1:B2,Q1!C:C,3:$4)", "LOG10(Z9)+ATAN2(A1,1E3)+Rate_A1"]
)
def test_a_formula_is_copied_as_an_independent_library_copies_it(formula):
    expected = openpyxl.formula.translate.Translator(f"={formula}", "A1").translate_formula("C4")
    assert f"={copied_formula(formula, 3, 2)}" == expected


@pytest.mark.parametrize(
    ("code", "kind", "symbol", "decimals"),
    [
        ("0.00%;[Red]-0.0%", "percent", "%", 2),
        ('0.0"%"', "percent", "%", 1),
        ("0.0\\%", "percent", "%", 1),
        ('0" bp"', "percent", "bp", 0),
        ('0.0"x"', "amount", "x", 1),
        ('0.00"p/kWh"', "amount", "p/kWh", 2),
        ('"£"0.00"/MWh"', "amount", "£/MWh", 2),
        ("_-[$£-809]* #,##0.00_-;\\-[$£-809]* #,##0.00_-", "amount", "£", 2),
        ('"£"#,##0.0"m"', "amount", "£m", 1),
        ('"£"0.0,,"m"', "amount", "£", 0),
        ("[$-809]d mmmm yyyy", "date", "", None),
        ('0 "days"', "number", "", 0),
        ("General", "number", "", None),
    ],
)
def test_a_number_format_gives_the_unit_of_what_the_cell_holds(code, kind, symbol, decimals):
    unit, found, _ = read_number_format(code)
    assert (unit.kind, unit.symbol, found) == (kind, symbol, decimals)


def test_shared_and_array_formulas_are_resolved_for_each_cell():
    xml = """<row r="1"><c r="A1"><f t="shared" si="0" ref="A1:A2">B1&amp;$C$1</f><v>1</v></c>
    <c r="D1"><f t="array" ref="D1:D2">B1:B2*2</f><v>3</v></c></row>
    <row><c t="e"><f t="shared" si="0"/><v>#N/A</v></c><c r="D2"><v>4</v></c></row>"""
    cells = read_sheet_cells("S", xml, str)
    assert (cells.formula((1, 0)), cells.values[1, 0]) == ("B2&$C$1", CellError("#N/A"))
    assert (cells.formula((1, 3)), cells.values[1, 3]) == ("B1:B2*2", 4)


def test_a_sheets_own_name_comes_before_the_workbooks():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for sheet in ("Bob's", "Two", "Three"):
            book.add_worksheet(sheet)
        book.define_name("Rate", "='Bob''s'!$A$1")
        book.define_name("Two!Rate", "=Two!$B$2:$C$3")
        book.define_name("Two!Tax", "=Two!$D$4")
        book.define_name("Three!Tax", "=Three!$D$4")
    workbook = SavedWorkbook(stream.getvalue(), Path("model.xlsx"))
    found = [str(workbook.find(name)) for name in ("rate", "two!RATE", "Three!Rate", "'Bob''s'!$e$8")]
    assert found == ["Bob's!A1", "Two!B2:C3", "Bob's!A1", "Bob's!E8"]
    with pytest.raises(InputError, match="Two and Three each have a name Tax"):
        workbook.find("Tax")
