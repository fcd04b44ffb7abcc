"""Makes a table from the ``rows`` that are typed in a scenario."""

from __future__ import annotations

import difflib

from reportgen.data.options import ReadOptions
from reportgen.data.table import Table
from reportgen.faults import Faults, InputError
from reportgen.scenario.yaml import YamlItem

_MISSPELLING_LIKENESS = 0.8
"""How like a heading, from 0 to 1, a new key must be to be taken for a misspelling of it."""


def table_from_rows(item: YamlItem, options: ReadOptions, faults: Faults) -> Table:
    """Make a table from lists of cells, of which the first is the header, or from sets of keys."""
    from reportgen.data.reader import read_inline_table  # a scenario without tables need not wait for the readers

    rows = []
    if isinstance(item.value, list):
        rows = item.value
    if rows and isinstance(rows[0].value, list):
        header = [_cell_text(cell) for cell in rows[0].value]
        rows = rows[1:]
        cells = [_cells_of_list(row, header) for row in rows]
    else:
        header = _header_from_keys(rows)
        cells = [_cells_of_keys(row, header) for row in rows]
    if not rows:
        raise InputError("there are no rows", "Add a row, or remove the entry.")
    return read_inline_table(header, cells, [row.place for row in rows], options, faults)


def _cells_of_list(row: YamlItem, header: list[str]) -> list[str]:
    if not isinstance(row.value, list) or len(row.value) != len(header):
        remedy = "Write null for an empty cell, and put text that holds a comma in quotes."
        raise InputError(f"this row does not have the header's {len(header)} cells", remedy, row.place)
    return [_cell_text(cell) for cell in row.value]


def _cells_of_keys(row: YamlItem, header: list[str]) -> list[str]:
    cells = []
    for heading in header:
        if heading in row.members:
            cells.append(_cell_text(row.members[heading]))
        else:
            cells.append("")
    return cells


def _header_from_keys(rows: list[YamlItem]) -> list[str]:
    """Gather every key of every row. A row may leave a cell out, but a new key much like one left out is a fault."""
    header: list[str] = []
    for row in rows:
        if not row.members:
            raise InputError("this row is not a set of keys", "Write it as {name: Acme, beta: 0.4}.", row.place)
        left_out = [heading for heading in header if heading not in row.members]
        for key in row.members:
            if key in header:
                continue
            nearest = difflib.get_close_matches(key, left_out, n=1, cutoff=_MISSPELLING_LIKENESS)
            if nearest:
                remedy = f"Did you mean {nearest[0]}? If it is another column, add {key}: null to the first row."
                raise InputError(f"{key} is not a column of the rows above", remedy, row.place)
            header.append(key)
    return header


def _cell_text(item: YamlItem) -> str:
    if isinstance(item.value, list | dict):
        raise InputError("a cell holds a list or a set of keys", "Give it one value.", item.place)
    return item.value or ""
