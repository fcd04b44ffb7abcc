"""Which rows and cells of a table are kept from an audience, and the table that is left."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reportgen.data.numbers import column_decimals
from reportgen.data.table import REDACTED, Omissions, Quantity, Scalar, Table
from reportgen.engine.formula.redacted import group_value
from reportgen.finance.arrays import Flags, Integers


@dataclass(frozen=True)
class TableMask:
    """Flags over the rows of a whole table. Each method returns a new mask."""

    rows: Flags
    """The rows that are left out."""
    omitted: Omissions = field(default_factory=Omissions)
    marked: Mapping[str, Flags] = field(default_factory=dict)
    """By heading, the cells that an author marked. A company may see those in its own rows."""
    worked: Mapping[str, Flags] = field(default_factory=dict)
    """By heading, the cells that are worked out from something kept back, which may be anyone's."""
    inferred_decimals: frozenset[str] = frozenset()
    """The columns whose decimals were taken from their cells, and so may tell of those that are kept back."""
    secret_headings: frozenset[str] = frozenset()
    """The columns that an estimator named after a secret figure. Their cells may be published, under the mark."""

    @classmethod
    def clear(cls, table: Table) -> TableMask:
        """A mask that keeps nothing back."""
        return cls(np.zeros(len(table), dtype=bool))

    def hides_more_than(self, columns: Collection[str]) -> bool:
        """Whether it keeps back anything besides these columns."""
        others = [heading for heading in self.headings if heading not in columns]
        return self.omitted != Omissions() or any(self.cells(heading).any() for heading in others)

    @property
    def headings(self) -> list[str]:
        """The columns in which it may keep back cells."""
        return list({**self.marked, **self.worked})

    def cells(self, heading: str) -> Flags:
        """The cells of a column that are kept back, leaving aside whether their rows are."""
        none = np.zeros_like(self.rows)
        return self.marked.get(heading, none) | self.worked.get(heading, none)

    def hide_rows(self, rows: Flags, whole_groups: Collection[tuple[str, Scalar]] = ()) -> TableMask:
        """Leave out more rows, none of which is in any of ``whole_groups``."""
        groups = frozenset(whole_groups)
        if self.omitted.rows:
            groups &= self.omitted.whole_groups
        return replace(self, rows=self.rows | rows, omitted=replace(self.omitted, rows=True, whole_groups=groups))

    def hide_cells(self, heading: str, cells: Flags) -> TableMask:
        earlier = self.marked.get(heading, np.zeros_like(self.rows))
        return replace(self, marked={**self.marked, heading: earlier | cells})

    def hide_extras(self) -> TableMask:
        return replace(self, omitted=replace(self.omitted, extras=True))

    def show_own_rows(self, own: Flags, owners: Quantity, heading: str) -> TableMask:
        """Give a company back its own rows. ``owners`` is the column, headed ``heading``, that names it."""
        marked = {name: cells & ~own for name, cells in self.marked.items()}
        own_groups = {(heading, group_value(name)) for name in owners.take(own).items()}
        omitted = self.omitted
        if omitted.rows:
            omitted = replace(omitted, whole_groups=omitted.whole_groups | own_groups)
        return replace(self, rows=self.rows & ~own, marked=marked, omitted=omitted)

    def replace_column(self, heading: str, cells: Flags) -> TableMask:
        """Mask a derived column, which takes the place of any other of its name."""
        marked = {name: flags for name, flags in self.marked.items() if name != heading}
        groups = frozenset(group for group in self.omitted.whole_groups if group[0] != heading)
        omitted = replace(self.omitted, whole_groups=groups)
        return replace(self, marked=marked, worked={**self.worked, heading: cells}, omitted=omitted)

    def take(self, rows: Flags | Integers, *, lacks_none: bool = False) -> TableMask:
        """The mask of some of the rows. ``lacks_none`` says that no row which is left out could be among them."""
        omitted = Omissions(extras=self.omitted.extras) if lacks_none else self.omitted
        return replace(
            self,
            rows=self.rows[rows],
            omitted=omitted,
            marked={heading: cells[rows] for heading, cells in self.marked.items()},
            worked={heading: cells[rows] for heading, cells in self.worked.items()},
        )

    def apply(self, table: Table) -> Table:
        """The table without what is kept back. Its arrays are copies, so none is a view of one that holds a secret."""
        shown = ~self.rows
        columns = {}
        for heading, whole_column in table.columns.items():
            column = replace(whole_column, keys=None).take(shown)
            column = column.redact(self.cells(heading)[shown])
            if column.redacted is not None and column.redacted.all():
                column = replace(column, decimals=None)
            elif heading in self.inferred_decimals and column.unit.numeric:
                column = replace(column, decimals=decimals_needed(column))
            columns[heading] = column
        extras = {} if self.omitted.extras else table.extras
        return self._without_secret_headings(replace(table, columns=columns, extras=extras, omitted=self.omitted))

    def _without_secret_headings(self, table: Table) -> Table:
        secret = [heading for heading in table.columns if heading in self.secret_headings]
        names = {heading: f"{REDACTED} {number}" for number, heading in enumerate(secret, 1)}
        columns = {}
        for heading, column in table.columns.items():
            if heading in names:
                column = replace(column, label=REDACTED)
            columns[names.get(heading, heading)] = column
        key = names.get(table.key or "", table.key)
        value_column = names.get(table.value_column or "", table.value_column)
        return replace(table, columns=columns, key=key, value_column=value_column)


def decimals_needed(column: Quantity) -> int | None:
    printed_values = column.data[column.present] * 10.0**column.unit.scale
    return column_decimals(printed_values, printed=())
