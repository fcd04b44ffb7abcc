"""Mends the tags of the tables in Typst's PDF (ISO 32000-1, 14.8.4.3.4).

Typst's wheel cannot mark a cell as the heading of its row. It also tags the empty column and row with which the theme
keeps a long table's rows together. So each cell is given the role and scope that it has in the HTML, and the rest go.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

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
    rows: list[int] = []
    for child in _children(bodies, table):
        if bodies[child].startswith(_ELEMENT + b"TR/"):  # a table with no header has no groups of rows
            rows = _keep_children(bodies, table, len(scopes))
            break
        if not bodies[child].startswith(_ELEMENT + b"Caption/"):
            rows += _keep_children(bodies, child, len(scopes) - len(rows))
    for row, row_scopes in zip(rows, scopes, strict=True):
        cells = _keep_children(bodies, row, len(row_scopes))
        for cell, scope in zip(cells, row_scopes, strict=True):
            bodies[cell] = _cell_with_scope(bodies[cell], scope)


def _children(bodies: dict[int, bytes], parent: int) -> list[int]:
    listed = _CHILDREN.search(bodies[parent])
    return [int(number) for number in _REFERENCE.findall(listed[0])] if listed else []


def _keep_children(bodies: dict[int, bytes], parent: int, count: int) -> list[int]:
    """Return the first children of an element, and delete the rest, which hold nothing that is printed."""
    children = _children(bodies, parent)
    kept = children[:count]
    for child in children[count:]:
        _keep_children(bodies, child, 0)
        bodies[child] = b"null"
    if kept != children:
        references = b" ".join(b"%d 0 R" % child for child in kept)
        bodies[parent] = _CHILDREN.sub(b"/K[%b]" % references, bodies[parent])
    return kept


def _cell_with_scope(cell: bytes, scope: str) -> bytes:
    cell = _LINKS_TO_HEADINGS.sub(b"", cell)
    if not scope:
        return _ROLE.sub(b"/S/TD", cell, count=1)
    if _TABLE_ATTRIBUTES not in cell:
        raise ValueError("this version of Typst tags the cells of a table in another way")
    cell = cell.replace(_TABLE_ATTRIBUTES, b"%b/Scope/%b" % (_TABLE_ATTRIBUTES, scope.encode()))
    return _ROLE.sub(b"/S/TH", cell, count=1)
