"""Writes options, counts and the names of rows for an estimator's sentences and messages."""

from __future__ import annotations

from collections.abc import Iterable

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.groups import group_rows
from reportgen.exhibits.data_table import column_cells
from reportgen.faults import listed
from reportgen.notation import Notation, exact_decimals
from reportgen.units import DATE, NUMBER, PERCENT, TEXT, YEAR, Unit

_MOST_STATED_DECIMALS = 3
_MOST_RANGE_DECIMALS = 2
_MOST_NAMING_COLUMNS = 2


def notation_of(run: Run) -> Notation:
    """The document's notation, for the labels that an estimator makes while it estimates."""
    return run.scenario.make_notation()


def sentence_list(words: Iterable[str], notation: Notation) -> str:
    """Join words as a sentence lists them, in the document's language: "a, b and c"."""
    return listed(words, notation.say("and"))


def cell_texts(column: Quantity, notation: Notation) -> list[str]:
    """The text of each cell of a column, as a table prints it."""
    return [cell.text for cell in column_cells(column, notation)]


def format_as_stated(value: float, notation: Notation, unit: Unit = PERCENT) -> str:
    """Write an option with the decimals that the scenario gave it: 95%, not 95.00%."""
    decimals = exact_decimals(value, unit, _MOST_STATED_DECIMALS)
    return notation.number(value, unit, decimals)


def format_range(column: Quantity, notation: Notation) -> str:
    """Write the range of a column's values: "2.2% to 2.4%" or, if both ends print alike, just "2.4%"."""
    values = column.data[column.present]
    if not values.size:
        return notation.scalar(None, column.unit)
    ends = (float(values.min()), float(values.max()))
    decimals = max(exact_decimals(end, column.unit, _MOST_RANGE_DECIMALS) for end in ends)
    low, high = (notation.number(end, column.unit, decimals) for end in ends)
    return from_low_to_high(low, high, notation)


def from_low_to_high(low: str, high: str, notation: Notation) -> str:
    """Join the printed ends of a range with "to", or give just one if they are the same."""
    if low == high:
        return low
    return notation.say("{1} to {2}", low, high)


def format_count(count: int, notation: Notation) -> str:
    """Write a count with its thousands separator."""
    return notation.number(count, NUMBER, 0)


def naming_columns(table: Table) -> list[str]:
    """The columns that tell a table's rows apart: the key or, where it repeats, the company and the year or date."""
    key_is_unique = len(group_rows(table.keys)) == len(table)
    if key_is_unique and (table.keys.unit == TEXT or len(table) > 1):
        return [table.key_name]
    text_columns = [name for name, column in table.columns.items() if column.unit == TEXT and name != "reason"]
    time_columns = [name for name, column in table.columns.items() if column.unit in (YEAR, DATE)]
    best_first = [*text_columns[:1], table.key_name, *time_columns[:1], *text_columns[1:2]]
    return list(dict.fromkeys(best_first))[:_MOST_NAMING_COLUMNS]


def row_name(table: Table, row: int, notation: Notation) -> str:
    """What a message calls a row: "Acme, 2006" or, if it has only a number or nothing to go by, "row 3"."""
    columns = naming_columns(table)
    parts = []
    for column_name in columns:
        cell = table.columns[column_name].take(slice(row, row + 1))
        parts += cell_texts(cell, notation)
    name = ", ".join(filter(None, parts))
    if name and columns != ["row"]:
        return name
    return notation.say("row {1}", name or row + 1)
