"""What the workbook library does not report of an xlsx or ods file: its true size, percentages and error cells."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from reportgen import limits
from reportgen.data.raw_sheet import check_size, column_number

_BUILT_IN_PERCENTAGES = {"9", "10"}  # ECMA-376 part 1, 18.8.30
_UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that a program wrote and no spreadsheet has yet worked out."""

# A cell in a sheet's XML, such as <c r="B7" s="3">. A pattern is used because a sheet may hold millions of them.
_XLSX_CELL = re.compile(
    rb"""<(?:\w+:)?c"""
    rb"""(?=[^<>]*?\sr=["']([A-Za-z]+)(\d+))"""  # groups 1 and 2: the column and the row
    rb"""(?=[^<>]*?\ss=["'](\d+))?"""  # group 3: the style
    rb"""(?=[^<>]*?\st=["']e["'].{0,2000}?v>(#[^<]*))?"""  # group 4: an error
    rb"""\s[^<>]*+(?<!/)>"""  # the rest of the tag, which must not close an empty cell
    # group 5: a formula with no result
    rb"""(<(?:\w+:)?f\b[^<]*+(?:</[\w:]+>)?(?:<(?:\w+:)?v ?(?:/>|></[\w:]+>))?</(?:\w+:)?c>)?""",
    re.DOTALL,
)


@dataclass
class CellFormats:
    """The cells of one sheet, by row and column from 0, that show a percentage or an error."""

    percentages: list[tuple[int, int]] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)


class WorkbookArchive:
    """A zipped workbook. Its size is checked here, because the library would exhaust memory before refusing it."""

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        limits.at_most(
            sum(member.file_size for member in self._zip.infolist()),
            limits.DATA_FILE_BYTES,
            "bytes in the workbook once it is unpacked",
            "Save the sheet that you need as a file of its own.",
        )
        if damaged_part := self._zip.testzip():
            raise zipfile.BadZipFile(damaged_part)
        self._parts = set(self._zip.namelist())
        # The library unfolds every sheet of an ods file on opening it, so all are measured first.
        self._ods_formats: dict[str, CellFormats] = {}
        for table in self._elements("content.xml", "table"):
            self._ods_formats[_attribute(table, "name")] = _read_ods_formats(table)

    def cell_formats(self, sheet_name: str) -> CellFormats:
        """Return the formats of a sheet's cells. A sheet that is too large is refused."""
        if sheet_name in self._ods_formats:
            return self._ods_formats[sheet_name]
        return self._read_xlsx_formats(sheet_name)

    def _read_xlsx_formats(self, sheet_name: str) -> CellFormats:
        formats = CellFormats()
        height = 0
        width = 0
        for cell in _XLSX_CELL.finditer(self._sheet_xml(sheet_name)):
            letters, row_number, style, error, formula_without_result = cell.groups()
            row = int(row_number) - 1
            column = column_number(letters.decode("ascii").upper())
            height = max(height, row + 1)
            width = max(width, column + 1)
            if error:
                formats.errors[row, column] = error.decode("utf-8")
            elif formula_without_result and b'"str"' not in cell[0]:  # a formula may rightly give empty text
                formats.errors[row, column] = _UNCALCULATED
            elif int(style or 0) in self._percent_styles:
                formats.percentages.append((row, column))
        check_size(height, width)
        return formats

    def _elements(self, part: str, tag: str) -> list[Element]:
        """Return the elements of a part that have a tag, in any namespace; none if the archive lacks the part."""
        if part not in self._parts:
            return []
        root = ElementTree.fromstring(self._zip.read(part))
        return root.findall(f".//{{*}}{tag}")

    def _sheet_xml(self, sheet_name: str) -> bytes:
        """Return the XML of an xlsx sheet, or nothing if the workbook's relationships do not lead to it."""
        sheets = self._elements("xl/workbook.xml", "sheet")
        ids = [_attribute(sheet, "id") for sheet in sheets if sheet.get("name") == sheet_name]
        for relationship in self._elements("xl/_rels/workbook.xml.rels", "Relationship"):
            target = posixpath.join("/xl", relationship.get("Target", ""))
            part = posixpath.normpath(target).lstrip("/")
            if relationship.get("Id") in ids and part in self._parts:
                return self._zip.read(part)
        return b""

    @cached_property
    def _percent_styles(self) -> set[int]:
        """The numbers of the xlsx cell styles that show a fraction as a percentage."""
        percent_format_ids = set(_BUILT_IN_PERCENTAGES)
        for number_format in self._elements("xl/styles.xml", "numFmts/{*}numFmt"):
            # A quoted or escaped sign is only printed: it does not multiply by a hundred.
            code = re.sub(r'"[^"]*"|[\\_*].', "", number_format.get("formatCode", ""))
            if "%" in code:
                percent_format_ids.add(number_format.get("numFmtId", ""))
        styles = self._elements("xl/styles.xml", "cellXfs/{*}xf")
        return {index for index, style in enumerate(styles) if style.get("numFmtId") in percent_format_ids}


def _read_ods_formats(table: Element) -> CellFormats:
    formats = CellFormats()
    width = 0
    for rows, row_element in _repeat_ranges(table.findall(".//{*}table-row"), "number-rows-repeated"):
        for columns, cell in _repeat_ranges(list(row_element), "number-columns-repeated"):
            value_type = _attribute(cell, "value-type")
            if not value_type:
                continue
            width = max(width, columns.stop)
            check_size(rows.stop, width)
            if value_type == "percentage":
                formats.percentages.extend(product(rows, columns))
            elif value_type == "error":
                error = "".join(cell.itertext()).strip()
                formats.errors.update(dict.fromkeys(product(rows, columns), error))
    return formats


def _repeat_ranges(elements: list[Element], attribute: str) -> Iterator[tuple[range, Element]]:
    """Pair each ods row or cell with the positions that it fills, since one element may stand for many alike."""
    start = 0
    for element in elements:
        count = int(_attribute(element, attribute) or 1)
        yield range(start, start + count), element
        start += count


def _attribute(element: Element, name: str) -> str:
    """Return an attribute in any namespace; the last, since LibreOffice's own ``value-type`` follows the standard's."""
    ending = "}" + name
    for key, value in reversed(element.attrib.items()):
        if key.endswith(ending):
            return value
    return ""
