"""Mends the tags of the tables in Typst's PDF (ISO 32000-1, 14.8.4.3.4).

Typst's wheel cannot mark a cell as the heading of its row. It also tags the empty column and row with which the theme
keeps a long table's rows together. So each cell is given the role and scope that it has in the HTML, and the rest go.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from reportgen.publish.pdf.typst.objects import PdfObjects
from reportgen.publish.pdf.typst.tables import TableScopes

_ELEMENT = b"<</Type/StructElem/S/"
_ROOT = b"<</Type/StructTreeRoot"
_CHILDREN = re.compile(rb"/K\[[^\]]*\]")
_REFERENCE = re.compile(rb"(\d+) 0 R")
_ROLE = re.compile(rb"/S/T[HD]")
_LINKS_TO_HEADINGS = re.compile(rb"/ID\([^)]*\)|/Scope/(?:Column|Row|Both)|/Headers\[[^\]]*\]")
"""Typst lists each cell's headings by their ids. A list would overrule the scopes, and names no heading of a row."""
_INDEXED_HEADING = re.compile(rb"\(U\d+x\d+y\d+\)\d+ 0 R")
_TABLE_ATTRIBUTES = b"<</O/Table"


def with_table_tags(pdf: bytes, tables: Sequence[TableScopes]) -> bytes:
    """Return the PDF with its tables, which are given in reading order, tagged as they should be."""
    if not tables:
        return pdf
    objects = PdfObjects(pdf)
    bodies = objects.bodies
    table_numbers = [number for number, body in bodies.items() if body.startswith(_ELEMENT + b"Table/")]
    for number, scopes in zip(table_numbers, tables, strict=True):
        _mend_table(bodies, number, scopes)
    for number, body in bodies.items():
        if body.startswith(_ROOT):
            bodies[number] = _INDEXED_HEADING.sub(b"", body)
    return objects.to_bytes()


def _mend_table(bodies: dict[int, bytes], table: int, scopes: TableScopes) -> None:
    rows = list(_rows(bodies, table))
    for parent, row in rows[len(scopes) :]:
        _delete(bodies, parent, row)
    for (_, row), row_scopes in zip(rows[: len(scopes)], scopes, strict=True):
        cells = _children(bodies, row)
        for cell in cells[len(row_scopes) :]:
            _delete(bodies, row, cell)
        for cell, scope in zip(cells[: len(row_scopes)], row_scopes, strict=True):
            bodies[cell] = _cell_with_scope(bodies[cell], scope)


def _rows(bodies: dict[int, bytes], parent: int) -> Iterator[tuple[int, int]]:
    """Yield each row after its parent, which is the table's head or body or, if it lacks either, the table itself."""
    for child in _children(bodies, parent):
        if bodies[child].startswith(_ELEMENT + b"TR/"):
            yield parent, child
        elif not bodies[child].startswith(_ELEMENT + b"Caption/"):
            yield from _rows(bodies, child)


def _children(bodies: dict[int, bytes], parent: int) -> list[int]:
    listed = _CHILDREN.search(bodies[parent])
    return [int(number) for number in _REFERENCE.findall(listed[0])] if listed else []


def _delete(bodies: dict[int, bytes], parent: int, element: int) -> None:
    """Delete an element that holds nothing which is printed, with all that is inside it."""
    for child in _children(bodies, element):
        _delete(bodies, element, child)
    bodies[element] = b"null"
    references = b" ".join(b"%d 0 R" % child for child in _children(bodies, parent) if child != element)
    bodies[parent] = _CHILDREN.sub(b"/K[%b]" % references, bodies[parent])


def _cell_with_scope(cell: bytes, scope: str) -> bytes:
    cell = _LINKS_TO_HEADINGS.sub(b"", cell)
    if not scope:
        return _ROLE.sub(b"/S/TD", cell, count=1)
    if _TABLE_ATTRIBUTES not in cell:
        raise ValueError("this version of Typst tags the cells of a table in another way")
    cell = cell.replace(_TABLE_ATTRIBUTES, b"%b/Scope/%b" % (_TABLE_ATTRIBUTES, scope.encode()))
    return _ROLE.sub(b"/S/TH", cell, count=1)
