"""A table that the revenue model reads by its headings: a plan, the asset classes, or their plan."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from reportgen.data.period_labels import is_financial_year
from reportgen.data.shown_units import ShownUnit, unit_in_heading
from reportgen.data.table import Quantity, Scalar, Table, fold_name
from reportgen.data.years import read_year_in_figures
from reportgen.engine.estimator import EvaluatedFormula, Run, UnreadColumn
from reportgen.faults import InputError, listed
from reportgen.scenario.model import DataEntry
from reportgen.units import YEAR, Basis

_MISSPELLING_SIMILARITY = 0.87
"""How like a known column's name, on difflib's scale from 0 to 1, a heading must be to count as a misspelling."""
_LABEL_HEADING = re.compile(
    r"(?:.*_)?(?:id|code|ref|reference)|(?:(?:row|line|year|class|period)_?)?(?:no\.?|number|#)?"
)
"""The heading of a column whose numbers only name its rows."""


@dataclass(frozen=True)
class InputTable:
    """The table that an option names."""

    table: Table
    stated_basis: Basis | None
    """The basis of its data entry, which a column with no unit does not carry."""
    derived: frozenset[str]
    """The headings of the columns that the scenario works out, and which may so be in another unit than they show."""

    @classmethod
    def named(cls, text: str, run: Run, columns: str) -> Self:
        """Read the table that an option's text names. ``columns`` are those that a fault asks for."""
        table = run.content(text)
        if not isinstance(table, Table):
            raise InputError(f"{text} is not a table", f"Name a data entry with the columns {columns}.")
        entry = run.scenario.entries.get(table.name)
        stated_basis = entry.keys.basis if entry else None
        derived: set[str | None] = set()
        while entry is not None:
            derived.update(map(table.find, getattr(entry.keys, "derive", ())))
            parent = entry.keys.from_ if isinstance(entry, DataEntry) else None
            entry = run.scenario.entries.get(parent or "")
        return cls(replace(table, name=text), stated_basis, frozenset(filter(None, derived)))

    def has(self, name: str) -> bool:
        return self.table.find(name) is not None

    @cached_property
    def year_heading(self) -> str:
        """The heading of its years: ``year`` or, failing that, that of the one column that holds nothing but years."""
        table = self.table
        if heading := table.find("year"):
            return heading
        headings = [heading for heading, column in table.columns.items() if _holds_years(column)]
        if len(headings) == 1:
            return headings[0]
        remedy = "Head its column of years Year, and write each as 2027 or 2027/28."
        if any(map(_is_year, table.columns)):
            remedy = "Its years run across the top: set transpose: true in its data entry."
        raise InputError(f"{table.name} has no column year", remedy)

    def column(self, name: str) -> EvaluatedFormula:
        """One of its columns, with the formula that would name it."""
        heading = self.table.column_name(name)
        quote = "'" if '"' in heading else '"'
        return EvaluatedFormula(f"{self.table.name}[{quote}{heading}{quote}]", self.table.column(heading))

    def shown_unit(self, name: str) -> ShownUnit | None:
        """The unit that a column's heading shows, unless the scenario has given it one or has worked it out afresh."""
        heading = self.table.column_name(name)
        if heading in self.derived or self.table.columns[heading].unit.kind == "amount":
            return None
        return unit_in_heading(heading)

    def basis(self, names: Collection[str]) -> Basis | None:
        """Whether these columns are in constant prices or in those of each year, if they say. A mixture is refused."""
        bases: dict[str, Basis] = {}
        for name in names:
            if basis := self.table.column(name).unit.basis or self.stated_basis:
                bases[name] = basis
        if {"real", "nominal"} <= set(bases.values()):
            mixture = listed(f"{name} is {basis}" for name, basis in bases.items())
            remedy = "Put every column on one basis, or list those in constant prices under real_columns:."
            raise InputError(f"in {self.table.name}, {mixture}", remedy)
        return next(iter(bases.values()), None)

    def unread_columns(
        self, option: str, read: Collection[str], known: Collection[str], remedy: str
    ) -> Iterator[UnreadColumn]:
        """Its columns of figures other than those ``read``. One like a ``known`` column that it lacks is misspelt."""
        table = self.table
        read_headings = {table.find(name) for name in read}
        absent = [name for name in known if not self.has(name)]
        for heading, column in table.columns.items():
            name = fold_name(heading)
            is_label = heading == table.key_name or column.unit == YEAR or _LABEL_HEADING.fullmatch(name)
            if heading in read_headings or is_label or not column.unit.numeric:
                continue
            if similar := difflib.get_close_matches(name, absent, n=1, cutoff=_MISSPELLING_SIMILARITY):
                yield UnreadColumn(option, table, heading, f"Did you mean {similar[0]}?")
            else:
                yield UnreadColumn(option, table, heading, remedy)


def _holds_years(column: Quantity) -> bool:
    """Whether a column is of years. Amounts that only happen to be near 2,000 are not."""
    if column.unit.kind == "text":
        return all(map(_is_year, column.items()))
    return column.unit == YEAR or column.period == "year"


def _is_year(cell: Scalar) -> bool:
    return bool(read_year_in_figures(cell)) or is_financial_year(str(cell))
