"""Options, counts and rows as an estimator's sentences and messages give them."""

from __future__ import annotations

from collections.abc import Iterable

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.groups import group_rows
from reportgen.exhibits.data_table import cells
from reportgen.faults import listed
from reportgen.notation import Notation, exact_decimals
from reportgen.units import DATE, NUMBER, PERCENT, TEXT, YEAR, Unit


def notation_of(run: Run) -> Notation:
    """For the labels that an estimator makes from its options."""
    return Notation(run.scenario.document.locale, run.scenario.document.words)


def sentence_list(words: Iterable[str], notation: Notation) -> str:
    return listed(words, notation.say("and"))


def texts(column: Quantity, notation: Notation) -> list[str]:
    return [cell.text for cell in cells(column, notation)]


def in_full(value: float, notation: Notation, unit: Unit = PERCENT) -> str:
    """An option as the scenario stated it: 95%, not 95.00%."""
    return notation.number(value, unit, exact_decimals(value, unit, 3))


def spread(column: Quantity, notation: Notation) -> str:
    """An option's values over the rows: ``2.2% to 2.4%``, or just ``2.4%``."""
    values = column.data[column.present]
    if not values.size:
        return notation.scalar(None, column.unit)
    places = max(exact_decimals(float(end), column.unit, 2) for end in (values.min(), values.max()))
    low, high = (notation.number(float(end), column.unit, places) for end in (values.min(), values.max()))
    return low if low == high else notation.say("{1} to {2}", low, high)


def counted(count: int, notation: Notation) -> str:
    return notation.number(count, NUMBER, 0)


def naming_columns(table: Table) -> list[str]:
    """The key or, where it repeats, the company and the year or date that tell the rows apart."""
    if len(group_rows(table.keys)) == len(table) and (table.keys.unit == TEXT or len(table) > 1):
        return [table.key_name]
    worded = [name for name, column in table.columns.items() if column.unit == TEXT and name != "reason"]
    times = [name for name, column in table.columns.items() if column.unit in (YEAR, DATE)]
    return list(dict.fromkeys([*worded[:1], table.key_name, *times[:1], *worded[1:2]]))[:2]


def row_name(table: Table, row: int, notation: Notation) -> str:
    """``Acme, 2006``."""
    columns = naming_columns(table)
    parts = (texts(table.columns[name].take(slice(row, row + 1)), notation)[0] for name in columns)
    name = ", ".join(filter(None, parts))
    return name if name and columns != ["row"] else notation.say("row {1}", name or row + 1)
