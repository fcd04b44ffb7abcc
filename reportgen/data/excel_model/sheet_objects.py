"""Where a workbook's tables and pivot tables stand (ECMA-376 part 1, 18.5.1.2 and 18.10.1.73)."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from reportgen.data.excel_model.addresses import CellRange, parse_range
from reportgen.data.excel_model.saved import SavedWorkbook
from reportgen.data.workbooks.worksheet import refuse_damage

_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*+)\]")


class ExcelTable(NamedTuple):
    """A table that formulas refer to by name, as in ``Costs[Opex]``."""

    whole: CellRange
    body: CellRange
    """Its rows without the headings and the totals."""
    headings: list[str]
    """In lower case."""

    def select(self, brackets: str, row: int) -> CellRange:
        """Return the cells that ``[Opex]`` or ``[[#This Row],[Opex]:[Capex]]`` takes in, for a formula in a row."""
        items = [item.casefold() for item in _ITEM.findall(brackets)]
        parts = {item for item in items if item.startswith("#")}
        spans = {
            "#data": (self.body.top, self.body.bottom),
            "#headers": (self.whole.top, self.whole.top),
            "#totals": (self.whole.bottom, self.whole.bottom),
            "#this row": (row, row),
        }
        edges = [edge for part in parts or {"#data"} for edge in spans.get(part, (self.whole.top, self.whole.bottom))]
        cells = self.whole._replace(top=min(edges), bottom=max(edges))

        headings = [re.sub("'(.)", r"\1", item) for item in items if item not in parts]
        if not headings or not set(headings) <= set(self.headings):
            return cells
        columns = [cells.left + self.headings.index(heading) for heading in headings]
        return cells._replace(left=min(columns), right=max(columns))


def read_tables(workbook: SavedWorkbook) -> dict[str, ExcelTable]:
    """Return each table by its name in lower case."""
    tables = {}
    with refuse_damage():
        for sheet, root in _attached_parts(workbook, "table"):
            if whole := parse_range(sheet, root.get("ref", "")):
                top = whole.top + int(root.get("headerRowCount", 1))
                bottom = whole.bottom - int(root.get("totalsRowCount", 0))
                headings = [_heading(column) for column in root.findall(".//{*}tableColumn")]
                name = root.get("displayName") or root.get("name", "")
                tables[name.casefold()] = ExcelTable(whole, whole._replace(top=top, bottom=bottom), headings)
    return tables


def _heading(column: Element) -> str:
    """A line break in a heading is stored as ``_x000a_``."""
    return re.sub("_x([0-9a-f]{4})_", lambda code: chr(int(code[1], 16)), column.get("name", "").casefold())


def read_pivot_tables(workbook: SavedWorkbook) -> list[CellRange]:
    """Return the cells that each pivot table fills. They look like typed values, but are worked from other cells."""
    filled = []
    with refuse_damage():
        for sheet, root in _attached_parts(workbook, "pivotTable"):
            for location in root.findall("{*}location"):
                if cells := parse_range(sheet, location.get("ref", "")):
                    filled.append(cells)
    return filled


def _attached_parts(workbook: SavedWorkbook, kind: str) -> Iterator[tuple[str, Element]]:
    """Yield the XML of each part of a kind that belongs to a sheet, with that sheet's name."""
    archive = workbook.archive
    if archive is None:
        return
    for sheet in archive.elements("xl/workbook.xml", "sheet"):
        folder, name = posixpath.split(archive.related_part(sheet))
        for relationship in archive.elements(f"{folder}/_rels/{name}.rels", "Relationship"):
            target = posixpath.join("/", folder, relationship.get("Target", ""))
            part = posixpath.normpath(target).lstrip("/")
            if relationship.get("Type", "").endswith(f"/{kind}") and part in archive.parts:
                yield sheet.get("name", ""), ElementTree.fromstring(archive.read(part))
