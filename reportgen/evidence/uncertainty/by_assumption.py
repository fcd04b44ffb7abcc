"""Tables with a row for each assumption. A column has one unit, so the assumptions' own values are kept beside it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from reportgen.data.table import Quantity, Table
from reportgen.evidence.common.extras import table_in
from reportgen.evidence.uncertainty.base import exactly
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid, Row
from reportgen.notation import Notation
from reportgen.units import TEXT


def by_assumption(values: Mapping[str, Quantity], parts: Mapping[str, str]) -> Table:
    """A row for each name, and a column for each part of its values. ``parts`` gives their names and labels.

    The extra ``inputs`` holds the same figures the other way round, each with its own unit: ``inputs.gearing["low"]``.
    """
    units = {own.unit.on(None) for own in values.values()}
    unit = units.pop() if len(units) == 1 else None
    columns = {"assumption": Quantity.of(list(values), TEXT, "Assumption")}
    for position, (part, label) in enumerate(parts.items()):
        column = Quantity.of([own.data[position] for own in values.values()], unit, label)
        columns[part] = exactly(column, column.data)
    return Table(columns, extras={"inputs": Table({"Which value": Quantity.of(list(parts), TEXT), **values})})


def in_words(result: Table, notation: Notation) -> Table:
    """The table for printing: each assumption under its label, and its values as text with their units."""
    inputs = table_in(result, "inputs")
    own = [inputs.columns[name] for name in result.keys.data]
    columns = {"assumption": Quantity.of([notation.say(values.label) for values in own], TEXT, "Assumption")}
    for position, part in enumerate(inputs.keys.data):
        texts = [notation.show(values.take(position)) for values in own]
        columns[part] = Quantity.of(texts, TEXT, result.columns[part].label)
    return replace(result, columns={**result.columns, **columns})


def assumption_grid(result: Table, notation: Notation) -> Grid:
    printable = in_words(result, notation)
    grid = data_table(printable, notation)
    figures = [result.columns[name].unit.numeric for name in printable.columns]

    def aligned(row: Row) -> Row:
        return Row(tuple(replace(cell, numeric=numeric) for cell, numeric in zip(row.cells, figures, strict=True)))

    return replace(grid, header=tuple(map(aligned, grid.header)), body=tuple(map(aligned, grid.body)), data=result)
