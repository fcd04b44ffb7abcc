"""A typed column on the file's own scale, and the rows of them that the reader passes from stage to stage."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from reportgen.data.raw_sheet import Cells
from reportgen.data.table import Quantity, fold_name
from reportgen.faults import Fault, InputError, Place, suggest
from reportgen.finance.arrays import Flags, Integers
from reportgen.units import YEAR

MOST_REPORTED = 5


@dataclass(frozen=True)
class TypedColumn:
    quantity: Quantity
    unit: str = ""
    """The unit that the cells themselves show, such as ``%``."""
    periods: Integers | None = None
    """Where dates of several frequencies share the column, the position of each in ``FREQUENCIES``."""

    @property
    def is_dated(self) -> bool:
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
    origins: Integers
    locate: Callable[[int, str], Place]

    @property
    def keys(self) -> Quantity:
        return self.columns[self.key].quantity

    def place(self, row: int | np.integer) -> Place:
        return self.locate(int(self.origins[row]), self.key)

    def take(self, rows: Integers | Flags) -> TypedColumns:
        columns = {name: TypedColumn(column.quantity.take(rows), column.unit) for name, column in self.columns.items()}
        return replace(self, columns=columns, origins=self.origins[rows])


def find_column(wanted: str, names: Iterable[str]) -> str | None:
    """The column that an option names, whatever its letter case and spacing."""
    matches = [name for name in names if fold_name(name) == fold_name(wanted)]
    return wanted if wanted in matches else matches[0] if len(matches) == 1 else None


def named_column(wanted: str, names: Collection[str], option: str) -> str:
    if (name := find_column(wanted, names)) is None:
        raise InputError(f'{option} names "{wanted}", but there is no such column', suggest(wanted, names))
    return name


def unreadable(
    cells: Cells, name: str, written: Sequence[str], bad: Collection[str], kind: str, remedy: str
) -> InputError:
    """An error for each of the first few cells of a column that are ``bad``."""
    rows = (row for row, cell in enumerate(written) if cell in bad)
    faults = [
        Fault(f'{name} is "{written[row][:60]}", which is not {kind}', remedy, cells.place(row, name))
        for row in islice(rows, MOST_REPORTED)
    ]
    if more := sum(1 for _ in rows):
        faults[-1] = replace(faults[-1], cause=f"{faults[-1].cause}; nor are {more:,} more cells below it")
    return InputError.of(faults)
