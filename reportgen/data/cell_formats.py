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
# Groups: the column, the row, the style, an error, and a formula with no result.
_CELL = re.compile(
    rb"""<(?:\w+:)?c(?=[^<>]*?\sr=["']([A-Za-z]+)(\d+))(?=[^<>]*?\ss=["'](\d+))?"""
    rb"""(?=[^<>]*?\st=["']e["'].{0,2000}?v>(#[^<]*))?\s[^<>]*+(?<!/)>"""
    rb"""(<(?:\w+:)?f\b[^<]*+(?:</[\w:]+>)?(?:<(?:\w+:)?v ?(?:/>|></[\w:]+>))?</(?:\w+:)?c>)?""",
    re.DOTALL,
)


@dataclass
class Formats:
    """The cells, by row and column from 0, that show a percentage or an error."""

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
        if damaged := self._zip.testzip():
            raise zipfile.BadZipFile(damaged)
        self._parts = set(self._zip.namelist())
        tables = self._elements("content.xml", "table")
        self._open_document = {_attribute(table, "name"): _open_document_formats(table) for table in tables}

    def formats(self, sheet: str) -> Formats:
        if sheet in self._open_document:
            return self._open_document[sheet]
        formats, rows, columns = Formats(), 0, 0
        for cell in _CELL.finditer(self._sheet_part(sheet)):
            row, column = int(cell[2]) - 1, column_number(cell[1].decode("ascii").upper())
            rows, columns = max(rows, row + 1), max(columns, column + 1)
            if cell[4]:
                formats.errors[row, column] = cell[4].decode("utf-8")
            elif cell[5] and b'"str"' not in cell[0]:
                formats.errors[row, column] = _UNCALCULATED
            elif int(cell[3] or 0) in self._percent_styles:
                formats.percentages.append((row, column))
        check_size(rows, columns)
        return formats

    def _elements(self, part: str, name: str) -> list[Element]:
        if part not in self._parts:
            return []
        return ElementTree.fromstring(self._zip.read(part)).findall(f".//{{*}}{name}")

    def _sheet_part(self, name: str) -> bytes:
        sheets = self._elements("xl/workbook.xml", "sheet")
        ids = [_attribute(sheet, "id") for sheet in sheets if sheet.get("name") == name]
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship"):
            part = posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
            if link.get("Id") in ids and part in self._parts:
                return self._zip.read(part)
        return b""

    @cached_property
    def _percent_styles(self) -> set[int]:
        percentages = _BUILT_IN_PERCENTAGES | {
            code.get("numFmtId", "")
            for code in self._elements("xl/styles.xml", "numFmts/{*}numFmt")
            # A quoted or escaped sign is only printed: it does not multiply by a hundred.
            if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code.get("formatCode", ""))
        }
        styles = self._elements("xl/styles.xml", "cellXfs/{*}xf")
        return {index for index, style in enumerate(styles) if style.get("numFmtId") in percentages}


def _open_document_formats(table: Element) -> Formats:
    formats, widest = Formats(), 0
    for rows, row in _repeated(table.findall(".//{*}table-row"), "number-rows-repeated"):
        for columns, cell in _repeated(list(row), "number-columns-repeated"):
            if kind := _attribute(cell, "value-type"):
                widest = max(widest, columns.stop)
                check_size(rows.stop, widest)
                if kind == "percentage":
                    formats.percentages.extend(product(rows, columns))
                elif kind == "error":
                    formats.errors.update(dict.fromkeys(product(rows, columns), "".join(cell.itertext()).strip()))
    return formats


def _repeated(elements: list[Element], attribute: str) -> Iterator[tuple[range, Element]]:
    start = 0
    for element in elements:
        span = range(start, start + int(_attribute(element, attribute) or 1))
        yield span, element
        start = span.stop


def _attribute(element: Element, name: str) -> str:
    """An attribute in any namespace; the last, since LibreOffice's own ``value-type`` follows the standard's."""
    return next((value for key, value in reversed(element.attrib.items()) if key.endswith(f"}}{name}")), "")
