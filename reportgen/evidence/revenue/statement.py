"""A table of the revenue model, to which a template may give totals or other decimals without losing its layout."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid, GridRow, Note
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation, printed_number

_ROUNDED = "Figures may not add up exactly, because of rounding."


@dataclass(frozen=True, kw_only=True)
class Statement(Grid):
    """A grid that can be printed again from its own ``data``, so a released one needs nothing that is kept back."""

    across: bool
    """Whether the rows of its data run across the page."""
    flows: tuple[str, ...]
    """The lines whose total means something. A balance, a rate or a ratio has none."""
    added: tuple[str, ...] = ()
    """The lines that the scenario has added. Only their author knows whether they are flows."""
    totalled: tuple[str, ...] = ()
    """The lines whose total is printed."""
    sums: tuple[tuple[str, ...], ...] = ()
    """Runs of lines that add up to their last."""
    deducted: tuple[str, ...] = ()

    def reprinted(
        self, notation: Notation, decimals: int | Mapping[str, int] | None, totalled: Sequence[str]
    ) -> Statement:
        """Return it with other decimals and with totals, keeping its headings, its emphasis and its marks."""
        assert self.data is not None
        totalled = totalled or self.totalled
        summary = {"sum": totalled} if totalled else {}
        grid = data_table(self.data, notation, decimals=decimals, summary=summary, transpose=self.across)
        assert grid.data is not None

        body = list(grid.body)
        for position, old_row in enumerate(self.body):
            cells = list(body[position].cells)
            for column, old_cell in enumerate(old_row.cells):
                cells[column] = replace(cells[column], mark=old_cell.mark)
            body[position] = GridRow(tuple(cells), old_row.kind)

        notes = [note for note in self.notes if note.text != notation.wording(_ROUNDED)]
        notes += rounding_notes(grid.data, notation, self.sums, self.deducted, totalled)
        return replace(self, header=grid.header, body=tuple(body), data=grid.data, notes=tuple(notes))


def rounding_notes(
    table: Table,
    notation: Notation,
    sums: Sequence[Sequence[str]],
    deducted: Collection[str] = (),
    totalled: Sequence[str] = (),
) -> tuple[Note, ...]:
    """A note on rounding, if as they are printed some run of columns misses its last, or some column its total."""
    if not notation.can_say(_ROUNDED):
        return ()
    totals = {}
    gaps = []
    for name in totalled:
        column = table.columns[name]
        totals[name] = replace(column, data=column.data.sum(keepdims=True))
        gaps.append(_as_printed(totals[name]) - _as_printed(column).sum())
    for lines in sums:
        *parts, total = dict.fromkeys(name for name in lines if name in table.columns)
        for columns in (table.columns, totals):
            if parts and all(name in columns for name in (*parts, total)):
                signed = [_as_printed(columns[name]) * (-1 if name in deducted else 1) for name in parts]
                gaps.append(_as_printed(columns[total]) - np.sum(signed, axis=0))
    if not all(np.allclose(gap, 0, atol=1e-6) for gap in gaps):
        return (Note(notation.say(_ROUNDED)),)
    return ()


def _as_printed(column: Quantity) -> Floats:
    return np.array([float(printed_number(figure, column.unit, column.decimals)) for figure in column.data.tolist()])
