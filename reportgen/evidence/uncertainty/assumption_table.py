"""Tables with a row for each assumption. A column has one unit, so the assumptions' own values are kept beside it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from reportgen.data.table import Quantity, Table
from reportgen.evidence.common.extras import extra_table
from reportgen.evidence.uncertainty.exact_values import with_exact_decimals
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid, GridRow
from reportgen.notation import Notation
from reportgen.units import TEXT


def assumption_table(assumptions: Mapping[str, Quantity], column_labels: Mapping[str, str]) -> Table:
    """Make a table with a row for each assumption, whose values fill the columns of ``column_labels`` in order.

    The extra ``inputs`` holds the same figures the other way round, each with its own unit: ``inputs.gearing["low"]``.
    """
    units = {values.unit.on(None) for values in assumptions.values()}
    shared_unit = units.pop() if len(units) == 1 else None
    columns = {"assumption": Quantity.of(list(assumptions), TEXT, "Assumption")}
    for position, (name, label) in enumerate(column_labels.items()):
        cells = [values.data[position] for values in assumptions.values()]
        column = Quantity.of(cells, shared_unit, label)
        columns[name] = with_exact_decimals(column, column.data)
    inputs = Table({"Which value": Quantity.of(list(column_labels), TEXT), **assumptions})
    return Table(columns, extras={"inputs": inputs})


def with_assumptions_as_text(table: Table, notation: Notation) -> Table:
    """Prepare an assumption table for printing: names become labels, and values become text with their own units."""
    inputs = extra_table(table, "inputs")
    assumptions = [inputs.columns[name] for name in table.keys.data]
    labels = [notation.say(values.label) for values in assumptions]
    columns = dict(table.columns)
    columns["assumption"] = Quantity.of(labels, TEXT, "Assumption")
    for position, name in enumerate(inputs.keys.data):
        texts = [notation.show(values.take(position)) for values in assumptions]
        columns[name] = Quantity.of(texts, TEXT, table.columns[name].label)
    return replace(table, columns=columns)


def assumption_grid(table: Table, notation: Notation) -> Grid:
    """Print an assumption table. Its values have become text, but are still aligned and downloaded as numbers."""
    return aligned_as_numbers(data_table(with_assumptions_as_text(table, notation), notation), table)


def aligned_as_numbers(grid: Grid, table: Table) -> Grid:
    """Give a grid the alignment and the data of the table whose numbers it prints as text."""
    numeric_columns = [column.unit.numeric for column in table.columns.values()]

    def align(row: GridRow) -> GridRow:
        pairs = zip(row.cells, numeric_columns, strict=True)
        return GridRow(tuple(replace(cell, numeric=numeric) for cell, numeric in pairs))

    header = tuple(map(align, grid.header))
    body = tuple(map(align, grid.body))
    return replace(grid, header=header, body=body, data=table)
