import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter

from reportgen.units import NUMBER, PERCENT

DAYS = [datetime.date(2024, 1, 2), datetime.date(2024, 1, 3)]
YIELDS = [["Date", "x"], [DAYS[0], 1.234], [DAYS[1], 2.5]]


def xlsx(sheets, change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(sheet)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        package.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


def test_a_sheet_of_notes_is_passed_over(read):
    content = xlsx({"Notes": [["About"], ["Version", 2]], "Data": YIELDS})
    assert read.clean(content) == "Date,x\n2024-01-02,1.234\n2024-01-03,2.5\n"
    assert not read.warnings


def test_a_sheet_is_chosen_by_name(read):
    content = xlsx({"Nominal": YIELDS, "Real": [["Date", "y"], *YIELDS[1:]]})
    assert "x" in read.table(content).columns
    assert "Real" in read.warnings
    assert "y" in read.table(content, sheet="real").columns
    assert "Did you mean Real?" in read.refusal(content, sheet="Rael")


def test_stored_numbers_ignore_the_decimal_mark_of_text(read):
    content = xlsx({"Data": [*YIELDS, [datetime.date(2024, 1, 4), "3,75"]]})
    assert read.table(content).column("x").items() == [1.234, 2.5, 3.75]


@pytest.mark.parametrize(
    ("code", "unit", "held_in", "first"),
    [
        ("0.00%", None, PERCENT, 0.0448),
        ("0.000%", "percent", PERCENT, 0.0448),
        ('0.00"%"', None, NUMBER, 0.0448),
    ],
)
def test_cells_formatted_as_percentages_are_not_divided_again(read, code, unit, held_in, first):
    def format_cells(sheet):
        sheet["B2"].number_format = sheet["B3"].number_format = code

    content = xlsx({"Data": [["name", "x"], ["a", 0.0448], ["b", 0.05]]}, format_cells)
    x = read.table(content, unit=unit).column("x")
    assert (x.unit, x.items()[0]) == (held_in, first)


def test_an_error_cell_is_reported_with_its_row(read):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["name", "a", "b", "c"])
        sheet.write_column(0, 1, ["x", 1, 2])
        sheet.write_formula(3, 1, "=1/0", None, "#DIV/0!")
    assert read.table(buffer.getvalue()).column("x").items() == [1, 2, None]
    assert "data.csv:4: warning: x holds the spreadsheet error #DIV/0!" in read.warnings


def test_a_formula_that_was_never_calculated_is_reported(read):
    read.table(xlsx({"Data": [["name", "x"], ["a", 1], ["b", "=B2*2"], ["c", 3]]}))
    assert "data.csv:3" in read.warnings


def test_merged_headings_name_the_columns_under_them(read):
    def merge(sheet):
        for cells in ("A1:A2", "B1:C1", "D1:E1"):
            sheet.merge_cells(cells)

    rows = [["Company", "2y", None, "5y"], [None, "Beta", "Error", "Beta", "Error"], ["Acme", 0.5, 0.1, 0.6, 0.05]]
    assert list(read.table(xlsx({"Data": rows}, merge)).columns) == [
        *("Company", "2y Beta", "2y Error", "5y Beta", "5y Error")
    ]


def test_an_open_document_spreadsheet(read):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    day = '<table:table-cell office:value-type="date" office:date-value="2024-01-02"/>'
    rate = '<table:table-cell office:value-type="percentage" office:value="0.0448"/>'
    rows = [text.format("Date") + text.format("x"), day + rate]
    table = read.table(ods("".join(f"<table:table-row>{row}</table:table-row>" for row in rows)))
    assert table.records() == [{"Date": DAYS[0], "x": 0.0448}]
    assert table.columns["x"].unit == PERCENT


def test_a_small_file_that_unfolds_hugely_is_refused(read, monkeypatch):
    assert "limit" in read.refusal(xlsx({"Data": YIELDS}, lambda sheet: sheet.cell(1_000_000, 16_000, 1)))
    cell = '<table:table-cell table:number-columns-repeated="9999" office:value-type="float" office:value="1"/>'
    assert "limit" in read.refusal(
        ods(f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>')
    )
    monkeypatch.setattr("reportgen.limits.DATA_FILE_BYTES", 1000)
    assert "unpacked" in read.refusal(xlsx({"Data": YIELDS}))


def test_a_damaged_workbook_is_refused(read):
    assert "cannot be opened" in read.refusal(xlsx({"Data": YIELDS})[:900])
    assert "cannot be opened" in read.refusal(b"\xd0\xcf\x11\xe0" + bytes(600))
