"""The list of a scenario's data: what each table is, where it is from, and what it covers."""

from __future__ import annotations

from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.data.years import read_year_in_figures
from reportgen.engine.results import Results
from reportgen.exhibits.credits import sources_behind
from reportgen.exhibits.exhibit import Grid, GridCell, GridRow
from reportgen.exhibits.values import label_of, withheld_text
from reportgen.faults import InputError
from reportgen.notation import Notation

_MOST_ROWS_IN_FULL = 40


class _SourceCells(NamedTuple):
    """One row of the list, or its headings."""

    label: GridCell
    source: GridCell
    period: GridCell
    row_count: GridCell

    def as_row(self, *, with_period: bool) -> GridRow:
        if with_period:
            return GridRow(tuple(self))
        return GridRow((self.label, self.source, self.row_count))


def sources_table(results: Results) -> Grid:
    """List the scenario's data tables, with their periods if any is dated. A scenario with no data is refused.

    Only one that has no table of its own has those listed that it takes from other documents.
    """
    say = results.notation.say
    if not results.scenario.keys.data:
        raise InputError("the scenario has no data to list", "Add an entry under data, or leave this out.")

    headings = _SourceCells(
        label=GridCell(say("Data")),
        source=GridCell(say("Source")),
        period=GridCell(say("Period")),
        row_count=GridCell(say("Rows"), numeric=True),
    )
    names = primary_table_names(results) or filter(results.scenario.is_imported, results.table_names)
    descriptions = [_describe_table(results, name) for name in names]
    any_dated = any(description.period.text for description in descriptions)
    header = headings.as_row(with_period=any_dated)
    body = tuple(description.as_row(with_period=any_dated) for description in descriptions)
    return Grid((header,), body, caption=say("Sources of data"))


def primary_table_names(results: Results) -> list[str]:
    """Name the data tables that are not merely taken from another table, or from another document."""
    scenario = results.scenario
    return [name for name, keys in scenario.keys.data.items() if keys.from_ is None and not scenario.is_imported(name)]


def is_printed_in_full(results: Results, name: str) -> bool:
    """Whether a table is short enough to print."""
    table = results.node(name).content
    return isinstance(table, Table) and len(table) <= _MOST_ROWS_IN_FULL


def _describe_table(results: Results, name: str) -> _SourceCells:
    """Give a table's label, source, period and length. Of a withheld table, only the label is given."""
    label = GridCell(label_of(results, name))
    if name in results.withheld:
        redaction = GridCell(withheld_text(results), withheld=True)
        return _SourceCells(label, source=redaction, period=GridCell(), row_count=GridCell())

    notation = results.notation
    table = results.table_content(name)
    source = GridCell(sources_behind(results, name, in_full=True) or notation.say("No source is stated."))
    if results.scenario.entries[name].keys.confidential is True:  # a company is shown its own rows, and no more
        source = GridCell(withheld_text(results), withheld=True)
    period = GridCell(_period_covered(table.keys, notation))
    if results.years and not period.text:
        period = GridCell(_years_covered(table.keys, notation))
    row_count = GridCell(notation.number(len(table), decimals=0), numeric=True)
    if table.omitted.rows:
        row_count = GridCell(withheld_text(results), numeric=True, withheld=True)
    return _SourceCells(label, source, period, row_count)


def _period_covered(keys: Quantity, notation: Notation) -> str:
    """Give the earliest and latest of a table's keys, or nothing if they are not dates or years."""
    is_dated = keys.unit.kind == "date" or keys.unit.symbol == "year"
    if not is_dated or not keys.present.any():
        return ""

    keys = keys.take(keys.present)
    texts = []
    for row in (keys.data.argmin(), keys.data.argmax()):
        key = keys.take(int(row))
        if key.unit.kind == "date":
            texts.append(notation.date(key.data.item(), key.period, short=True))
        else:
            texts.append(notation.show(key))
    return notation.say("{1} to {2}", *texts)


def _years_covered(keys: Quantity, notation: Notation) -> str:
    """Give the earliest and latest of a table's keys, or nothing unless each reads as a year, such as 2027/28."""
    years = [year for year in map(read_year_in_figures, keys.items()) if year]
    if not years or len(years) < len(keys.data):
        return ""
    return notation.say("{1} to {2}", min(years), max(years))
