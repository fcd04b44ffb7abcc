import io
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from reportgen.data.excel_model.saved import SavedWorkbook


@pytest.fixture(scope="session")
def synthetic():
    """Makes a workbook from cells by address. A formula is given with the value that Excel would have saved.

    ``edits`` are (part, pattern, replacement), for what XlsxWriter cannot write; a part that is not there is added.
    """

    def make(cells, names=None, sheets=("S",), prepare=None, edits=()):
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            pages = {name: book.add_worksheet(name) for name in sheets}
            if prepare:
                prepare(book)
            for address, content in cells.items():
                sheet, _, place = address.rpartition("!")
                page = pages[sheet or sheets[0]]
                if not isinstance(content, tuple):
                    page.write(place, content)
                elif ":" in place:
                    page.write_array_formula(place, content[0], None, content[1])
                else:
                    page.write_formula(place, content[0], None, content[1])
            for name, formula in (names or {}).items():
                book.define_name(name, formula)
        with zipfile.ZipFile(buffer) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        for part, pattern, replacement in edits:
            parts[part], count = re.subn(pattern, replacement, parts.get(part, ""), count=1)
            assert count, pattern
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, text)
        return SavedWorkbook(buffer.getvalue(), Path("model.xlsx"))

    return make


@pytest.fixture(scope="session")
def link():
    """Edits that link a workbook to prices.xlsx, whose Oil!A1 was last seen to hold 80."""
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
    part = "externalLinks/externalLink1.xml"
    book = (
        f'<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="{kind}">'
        '<externalBook r:id="rId1"><sheetNames><sheetName val="Oil"/></sheetNames><sheetDataSet>'
        '<sheetData sheetId="0"><row r="1"><cell r="A1"><v>80</v></cell></row></sheetData>'
        "</sheetDataSet></externalBook></externalLink>"
    )
    target = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{kind}/externalLinkPath" Target="prices.xlsx" TargetMode="External"/>'
        "</Relationships>"
    )
    relationship = f'<Relationship Id="rId99" Type="{kind}/externalLink" Target="{part}"/>'
    return [
        (
            "xl/workbook.xml",
            "(?<=</sheets>)",
            '<externalReferences><externalReference r:id="rId99"/></externalReferences>',
        ),
        ("xl/_rels/workbook.xml.rels", "(?=</Relationships>)", relationship),
        ("[Content_Types].xml", "(?=</Types>)", f'<Override PartName="/xl/{part}" ContentType="{content_type}"/>'),
        (f"xl/{part}", "^", book),
        ("xl/externalLinks/_rels/externalLink1.xml.rels", "^", target),
    ]
