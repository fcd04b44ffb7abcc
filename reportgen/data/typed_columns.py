"""Typed columns on the file's own scale, which the reader passes from stage to stage."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from reportgen.data.raw_sheet import RawColumns, quoted_cell
from reportgen.data.table import Quantity, find_column
from reportgen.faults import Fault, InputError, Place, suggest
from reportgen.finance.arrays import Flags, Floats, Integers
from reportgen.units import TEXT, YEAR

MOST_REPORTED = 5
"""How many rows with the same fault are shown."""
_LONGEST_CELL_SHOWN = 60


@dataclass(frozen=True)
class TypedColumn:
    """A column of dates, numbers, flags or text. Its numbers are as the file writes them: ``4.48%`` is 4.48."""

    quantity: Quantity
    cell_unit: str = ""
    """The unit that the cells themselves show, such as ``%``."""
    period_ranks: Integers | None = None
    """Where dates of several frequencies share the column, the position of each in ``RANKED_FREQUENCIES``."""
    cells: Sequence[str] = ()
    """Where some of those are financial years, the cells as they are written."""

    @property
    def is_dated(self) -> bool:
        """Whether it holds dates or years."""
        return self.quantity.unit.kind == "date" or self.quantity.unit == YEAR

    @property
    def is_measured(self) -> bool:
        """Whether it holds numbers other than years."""
        return self.quantity.unit.numeric and not self.is_dated


@dataclass(frozen=True)
class TypedColumns:
    """Typed columns that still know which row of the file each value came from."""

    columns: dict[str, TypedColumn]
    key: str
    """The name of the column that names each row."""
    origins: Integers
    """The position that each row had before any was moved or left out."""
    locate: Callable[[int, str], Place]
    """Gives the place of a cell from its row's origin and its column's name."""
    file_columns: Mapping[str, int] = field(default_factory=dict)
    unit_remarks: Mapping[str, str] = field(default_factory=dict)
    titles: Sequence[str] = ()
    """These three are as in ``RawColumns``."""

    @property
    def keys(self) -> Quantity:
        return self.columns[self.key].quantity

    @property
    def is_dated(self) -> bool:
        """Whether the key holds dates or years."""
        return self.columns[self.key].is_dated

    def measured_values(self) -> dict[str, Floats]:
        """Return the values of each column that holds numbers other than years."""
        return {name: column.quantity.data for name, column in self.columns.items() if column.is_measured}

    def label_names(self) -> list[str]:
        """Return the text columns that could say which series a row belongs to: those that vary and have no blank."""
        names = []
        for name, column in self.columns.items():
            if name == self.key or column.quantity.unit != TEXT:
                continue
            labels = column.quantity.data
            if (labels != labels[0]).any() and all(labels):
                names.append(name)
        return names

    def place(self, row: int | np.integer) -> Place:
        return self.locate(int(self.origins[row]), self.key)

    def take(self, rows: Integers | Flags) -> TypedColumns:
        """Keep some rows, chosen by position or by a flag for each. The columns' ``period_ranks`` are not kept."""
        columns = {}
        for name, column in self.columns.items():
            columns[name] = TypedColumn(column.quantity.take(rows), column.cell_unit)
        return replace(self, columns=columns, origins=self.origins[rows])


def require_column(name: str, headings: Collection[str], option: str) -> str:
    """Return the heading that an option names, as ``find_column`` does; a column that is not there is a fault."""
    heading = find_column(name, headings)
    if heading is None:
        raise InputError(f'{option} names "{name}", but there is no such column', suggest(name, headings))
    return heading


class UnreadableCell(NamedTuple):
    """A cell that is not what the rest of its column is."""

    column: str
    text: str
    place: Place


class UnreadableCellsError(InputError):
    """Faults in cells, which keep the cells themselves so that a fault in the layout can be told from a slip."""

    cells: tuple[UnreadableCell, ...] = ()


def unreadable_cells_error(
    raw: RawColumns, name: str, cells: Sequence[str], unreadable: Collection[str], *, expected: str, remedy: str
) -> InputError:
    """Make an error that shows a column's first few unreadable cells and counts the rest.

    ``expected`` is what they should have been, such as "a date".
    """
    rows = (row for row, cell in enumerate(cells) if cell in unreadable)
    shown = [UnreadableCell(name, quoted_cell(cells[row]), raw.place(row, name)) for row in islice(rows, MOST_REPORTED)]
    faults = []
    for cell in shown:
        faults.append(
            Fault(f'{name} is "{cell.text[:_LONGEST_CELL_SHOWN]}", which is not {expected}', remedy, cell.place)
        )
    if unreported := sum(1 for _ in rows):
        last = faults[-1]
        faults[-1] = replace(last, cause=f"{last.cause}; nor are {unreported:,} more cells below it")
    return gathered_cells_error(faults, shown)


def gathered_cells_error(faults: Iterable[Fault], cells: Iterable[UnreadableCell]) -> UnreadableCellsError:
    error = UnreadableCellsError("", "")
    error.faults = tuple(faults)
    error.cells = tuple(cells)
    return error
