import datetime
import io
import re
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


def written(fill, **settings):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, settings) as book:
        fill(book, book.add_worksheet())
    return buffer.getvalue()


def rezipped(content, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "worksheets/" in name else old.read(name))
    return buffer.getvalue()


def fill_betas(book, sheet):
    for row, cells in enumerate([["name", "beta"], ["a", 0.5], ["b", 0.7], ["c", 2.4]]):
        sheet.write_row(row, 0, cells)


def test_a_zip_whose_headers_disagree_is_read(read):
    content = bytearray(xlsx({"Data": YIELDS}))
    for header in re.finditer(b"PK\x03\x04", content):
        content[header.start() + 10] ^= 1  # the time in the local header
    assert read.table(bytes(content)).column("x").items() == [1.234, 2.5]


def test_serial_dates_count_from_1904_where_the_workbook_does(read):
    def fill(book, sheet):
        sheet.write_row(0, 0, ["Date", "x"])
        for row, day in enumerate(DAYS, 1):
            sheet.write_datetime(row, 0, day, book.add_format({"num_format": "0"}))
            sheet.write(row, 1, row)

    for is_1904 in (True, False):
        assert read.table(written(fill, date_1904=is_1904)).keys.items() == DAYS


@pytest.mark.parametrize(("results", "values"), [((0, 0), [None, None]), ((0, 1.4), [0, 1.4])])
def test_zeros_saved_for_every_formula_are_placeholders(read, results, values):
    def fill(book, sheet):
        sheet.write_column(0, 0, ["name", "a", "b"])
        sheet.write_column(0, 1, ["x", 0, 0.7])
        sheet.write(0, 2, "twice")
        for row, result in enumerate(results, 1):
            sheet.write_formula(row, 2, f"=2*B{row + 1}", None, result)

    assert read.table(written(fill)).column("twice").items() == values
    assert ("#UNCALCULATED!" in read.warnings) == (None in values)


@pytest.mark.parametrize("has_formula", [True, False])
def test_manual_calculation_is_a_warning_where_there_are_formulas(read, has_formula):
    def fill(book, sheet):
        book.set_calc_mode("manual")
        fill_betas(book, sheet)
        if has_formula:
            sheet.write_formula(3, 1, "=B2+B3", None, 2.4)

    read.table(written(fill))
    assert ("manual calculation" in read.warnings) == has_formula


def test_hidden_rows_are_read_with_a_warning_or_dropped(read):
    content = written(lambda book, sheet: (fill_betas(book, sheet), sheet.set_row(3, options={"hidden": True})))
    assert len(read.table(content)) == 3
    assert "row 4 are hidden" in read.warnings
    assert [len(read.table(content, hidden=choice)) for choice in ("keep", "drop")] == [3, 2]
    assert not read.warnings


def test_a_hidden_year_is_reported(read):
    def hide(sheet):
        sheet.column_dimensions["B"].hidden = True

    content = xlsx({"Data": [["item", 2021, 2022, 2023, 2024], ["capex", 1, 2, 3, 4]]}, hide)
    assert len(read.table(content)) == 4
    assert "column B are hidden" in read.warnings
    assert read.table(content, hidden="drop").keys.items() == [2022, 2023, 2024]


def test_cells_need_no_address(read):
    def fill(book, sheet):
        percent = book.add_format({"num_format": "0%"})
        sheet.write_column(0, 0, ["name", "a", "b", "c"])
        sheet.write_column(0, 1, ["gearing", 0.4, 0.6], percent)
        sheet.write_formula(3, 1, "=1/0" + "+0" * 1500, percent, "#DIV/0!")

    gearing = read.table(rezipped(written(fill), lambda xml: re.sub(rb' r="\w+"', b"", xml))).column("gearing")
    assert (gearing.items(), gearing.unit) == ([0.4, 0.6, None], PERCENT)
    assert "data.csv:4: warning: gearing holds the spreadsheet error #DIV/0!" in read.warnings


def test_dates_that_a_spreadsheet_half_converted_are_reported(read):
    rows = [["Date", "x"], [datetime.date(2024, 12, 3), 1], ["13/03/2024", 2], ["14/03/2024", 3]]
    read.table(xlsx({"Data": rows}))
    assert "3 December may have been 12 March" in read.warnings
    rows[1][0] = datetime.date(2024, 3, 15)
    read.table(xlsx({"Data": rows}))
    assert not read.warnings


def test_an_error_names_its_sheet_and_the_others(read):
    refusal = read.refusal(xlsx({"Rough": [["name", "x"], ["a", 1], ["b", "?"], ["c", 3]], "Clean": YIELDS}))
    assert 'in the sheet "Rough"' in refusal
    assert "Set sheet: to choose; the workbook also has Clean" in refusal


def test_a_bare_number_among_percentages_is_quoted_as_it_shows(read):
    def format_cell(sheet):
        sheet["B2"].number_format = "0%"

    content = xlsx({"Data": [["name", "leverage"], ["a", 0.6], ["b", 4.5]]}, format_cell)
    assert '"4.5" here, but "60%" above' in read.refusal(content)
    assert "format" in read.refusal(content, unit="£m")
    assert read.table(content, unit="percent").column("leverage").items() == [0.6, 4.5]
    assert "read as 450%" in read.warnings


def test_a_damaged_workbook_is_refused(read):
    assert "cannot be opened" in read.refusal(xlsx({"Data": YIELDS})[:900])
    assert "cannot be opened" in read.refusal(b"\xd0\xcf\x11\xe0" + bytes(600))
