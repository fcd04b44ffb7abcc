"""A two-way grid: a result at every pair of values of two assumptions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.extras import table_in
from reportgen.evidence.uncertainty.base import Uncertainty, require_influence, tried
from reportgen.evidence.uncertainty.vary_option import Vary, usual_trials
from reportgen.exhibits.data_table import cells, data_table, heading
from reportgen.exhibits.exhibit import Cell, Grid, Note, Row
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError
from reportgen.notation import Notation, exact_decimals, printed


class SensitivityGrid(Uncertainty):
    """A result at every pair of values of two assumptions.

    One row for each value of the first, and one column for each of the second, named as a formula would write it:
    `grid["55%"][0.4]`. The extras are `base`, and `across`, a table of the second assumption's values.
    """

    vary: Vary = Field(
        description="Two assumptions, each with its values if you choose them: the rows', then the columns'."
    )

    def estimate(self, run: Run) -> Table:
        if len(self.vary) != 2:
            remedy = "Name one for the rows and one for the columns, as in vary: [gearing, asset_beta]."
            raise InputError(f"a grid takes two assumptions, and vary names {len(self.vary)}", remedy)
        for name in self.vary:
            require_influence(run, [self.result.text], name)
        (down, rows), (across, columns) = ((name, own or usual_trials(run, name)) for name, own in self.vary.items())
        pairs = np.meshgrid(rows.data, columns.data)
        found = tried(run, self.result.text, dict(zip(self.vary, pairs, strict=True))).reshape(pairs[0].shape)
        names = [_as_typed(columns, value) for value in columns.data]
        grid = {name: self.results(line, f"{columns.label} {name}") for name, line in zip(names, found, strict=True)}
        stated = {f"stated_{side}": run.quantity(name) for side, name in (("row", down), ("column", across))}
        return Table({down: rows} | grid, extras={"base": self.base, "across": Table({across: columns}), **stated})

    def describe(self, result: Table, notation: Notation) -> str:
        return notation.say(
            "We work out the {1} again for each pair of values of the {2} and the {3}, with every other assumption "
            "unchanged. On the assumptions as stated it is {4}.",
            self.subject(notation),
            *_axes(result, notation),
            notation.show(self.base),
        )

    def table(self, result: Table, notation: Notation) -> Grid:
        captioned = self.captioned(result, notation, "Sensitivity of the {1} to {2} and {3}", *_axes(result, notation))
        grid, across = data_table(captioned, notation), _across(result)
        count = len(across.data)
        corner, *others = grid.header[-1].cells
        added = others[count:]
        over = (Cell(), Cell(heading(across, notation), span=count), *(Cell() for _ in added))
        body = [list(row.cells) for row in grid.body]
        notes = [Note(notation.say("Each cell is the {1}.", in_sentence(heading(self.base, notation))))]
        for row in _where(result.keys, result.extras["stated_row"]):
            for column in _where(across, result.extras["stated_column"]):
                body[row][column + 1] = replace(body[row][column + 1], mark="a")
                notes.append(Note(notation.say("On the assumptions as stated."), "a"))
        header = Row(over), Row((corner, *cells(across, notation), *added))
        return replace(grid, header=header, body=tuple(Row(tuple(row)) for row in body), notes=(*notes, *grid.notes))


def _as_typed(column: Quantity, value: float) -> str:
    symbol = column.unit.symbol if column.unit.kind == "percent" else ""
    return f"{printed(value, column.unit, exact_decimals(value, column.unit, 14)):f}{symbol}"


def _across(result: Table) -> Quantity:
    across = table_in(result, "across")
    return across.keys


def _axes(result: Table, notation: Notation) -> list[str]:
    return [in_sentence(notation.say(axis.label)) for axis in (result.keys, _across(result))]


def _where(trials: Quantity, stated: Quantity | Table) -> list[int]:
    assert isinstance(stated, Quantity)
    return [int(at) for at in np.flatnonzero(np.isclose(trials.data, stated.data, rtol=1e-12, atol=0))]
