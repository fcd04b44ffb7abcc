"""Quantities and tables: what data files, formulas and estimators all produce."""

from __future__ import annotations

import datetime
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reportgen.faults import InputError, suggest
from reportgen.finance.arrays import Dates, Floats
from reportgen.units import DATE, FLAG, MIXED, NUMBER, TEXT, Unit, unit_named

if TYPE_CHECKING:
    import pandas as pd

Scalar: TypeAlias = float | str | bool | datetime.date | None
Period = Literal["day", "month", "quarter", "half", "year"]

REDACTED = "[redacted]"
"""What is printed in place of something that is kept back."""

SUMMARIES = "summaries"
"""The extra that holds the totals and averages which were taken out of a file's table."""

_BLANKS = {"text": "", "date": None, "flag": False}
_MIXED_NUMBER = re.compile(r"(-?\d+(?:\.(\d+))?)(?:(%)|\u00a0(.+))?")
_MOST_DECIMALS = 4
_UNIT_IN_HEADING = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")


@dataclass(frozen=True)
class Omissions:
    """What a table lacks, unseen, because it is kept from the audience of a build."""

    rows: bool = False
    """Whether rows may be missing. It is true even if none is, so that it tells nothing."""
    whole_groups: frozenset[tuple[str, Scalar]] = frozenset()
    """Pairs of a heading and a value, with text in lower case. No row that has that value there is missing."""
    extras: bool = False


NO_OMISSIONS = Omissions()


@dataclass(frozen=True, eq=False)
class Quantity:
    """One value, a column of values, or draws of either, with its unit.

    The shape of ``data`` is ``()`` for one value, ``(rows,)`` for a column, and ``(draws, 1)`` or ``(draws, rows)``
    in a simulation. Numbers are float64 with NaN for missing, dates are ``datetime64[D]`` with NaT, and text is an
    object array of ``str`` with ``""``. Flags are booleans or, if any is missing, 1.0, 0.0 and NaN.
    """

    data: NDArray[Any]
    unit: Unit = NUMBER
    label: str = ""
    decimals: int | None = None
    """How many decimals to print, on the unit's own scale. ``None`` leaves it to the unit."""
    period: Period = "day"
    """What each date stands for. A month, quarter, half or year is held as its first day."""
    keys: Quantity | None = None
    """The key column of the table that this column was taken from."""
    redacted: NDArray[np.bool_] | None = None
    """Which values are kept from the audience. They are held as missing, and print as the redaction mark."""
    omitted: Omissions = NO_OMISSIONS
    """Those of the table that this column was taken from."""

    @classmethod
    def of(cls, values: ArrayLike, unit: Unit | None = None, label: str = "", decimals: int | None = None) -> Quantity:
        """Make a quantity from Python or NumPy values. Text, dates and flags need no unit."""
        data = np.asarray(values)
        starts_with_date = data.size > 0 and isinstance(data.flat[0], datetime.date)
        if data.dtype.kind == "M" or unit == DATE or starts_with_date:
            return cls(data.astype("datetime64[D]"), DATE, label)
        if unit == TEXT or (unit is None and data.dtype.kind in "UO"):
            return cls(data.astype(object), TEXT, label)
        if data.dtype.kind == "b":
            return cls(data, FLAG, label)
        return cls(data.astype(np.float64, copy=False), unit or NUMBER, label, decimals)

    @property
    def is_column(self) -> bool:
        """Whether it is a column or draws of a column, and not one value or draws of one."""
        if self.data.ndim != 2:
            return self.data.ndim == 1
        # Draws of a one-row column have the shape of draws of one value; only its keys tell them apart.
        return self.data.shape[1] != 1 or self.keys is not None

    @property
    def is_by_year(self) -> bool:
        """Whether its keys are a scenario's years. Those are marked by their period, though they are not dates."""
        return self.keys is not None and self.keys.period == "year" and self.keys.unit.kind != "date"

    @property
    def differs_by_year(self) -> bool:
        return self.is_by_year and len(set(self.items())) > 1

    @property
    def present(self) -> NDArray[np.bool_]:
        """Which values are not missing."""
        if self.unit.kind == "text":
            return np.asarray(self.data != "")
        return np.asarray(~np.isnan(self.data))

    @property
    def holds(self) -> NDArray[np.bool_]:
        """Which flags are true. A missing one is not."""
        return np.asarray(self.data == 1)

    @property
    def is_partial(self) -> bool:
        """Whether any of it is kept from the audience, so that a statistic of it would be wrong."""
        return self.redacted is not None or self.omitted.rows

    def redact(self, cells: NDArray[np.bool_]) -> Quantity:
        """Return a copy in which these values are blanked, and are the ones marked as redacted."""
        if not cells.any():
            return replace(self, redacted=None)
        data = self.data.copy()
        data[cells] = _BLANKS.get(self.unit.kind, np.nan)
        return replace(self, data=data, redacted=cells)

    def item(self) -> Scalar:
        """Return the one value as a Python object, or ``None`` where it is missing.

        A value by year is a fault unless all its years agree, so that nothing can take the first year for the whole.
        """
        if self.differs_by_year:
            assert self.keys is not None
            year = str(self.keys.items()[0]).removesuffix(".0")
            remedy = f'Name a year, as in ["{year}"], or take a statistic of the years, such as mean().'
            raise InputError(f"{self.label or 'this value'} differs by year, where one figure is needed", remedy)
        return self.items()[0]

    def items(self) -> list[Scalar]:
        """Return every value as a Python object, with ``None`` where one is missing."""
        data = self.holds if self.unit == FLAG else self.data
        values = data.ravel().tolist()
        present = self.present.ravel().tolist()
        return [value if is_present else None for value, is_present in zip(values, present, strict=True)]

    def take(self, rows: NDArray[Any] | slice | int) -> Quantity:
        """Return some rows of a column with their keys or, given one position, that cell."""
        redacted = None
        if self.redacted is not None and self.redacted[rows].any():
            redacted = np.asarray(self.redacted[rows])
        if isinstance(rows, int):
            if self.unit == MIXED and redacted is None:
                return replace(cell_quantity(self.data[rows]), label=self.label)
            cell = self.data[..., rows] if self.data.ndim == 1 else self.data[..., [rows]]  # draws stay (draws, 1)
            return replace(self, data=cell, keys=None, redacted=redacted, omitted=NO_OMISSIONS)
        keys = self.keys.take(rows) if self.keys else None
        return replace(self, data=self.data[..., rows], keys=keys, redacted=redacted)


class _FormattedCell(str):
    """A cell of a ``MIXED`` column whose text is its whole value, with the decimals that its workbook shows."""

    decimals: int


def mixed_cell(number: Decimal, symbol: str, decimals: int | None = None) -> str:
    """Write a number for a ``MIXED`` column: ``2.00%``, ``0.7`` or ``1000 £m``.

    The space is a no-break one, which the reader takes out of any text, so that words are never taken for a number.
    With ``decimals`` it is printed with that many. No digit is taken off the text, since that is also the value.
    """
    if symbol not in ("", "%"):
        symbol = f"\u00a0{symbol}"
    if decimals is None:
        return f"{number:f}{symbol}"
    padded = Decimal(f"{number:.{decimals}f}")
    cell = _FormattedCell(f"{padded if padded == number else number:f}{symbol}")
    cell.decimals = decimals
    return cell


def cell_quantity(cell: str) -> Quantity:
    """Return the number, date or text that a cell of a ``MIXED`` column stands for; NaN for an empty one."""
    if not cell:
        return Quantity.of(np.nan)
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return Quantity.of(cell, DATE)
    match = _MIXED_NUMBER.fullmatch(cell)
    if not match:
        return Quantity.of(cell, TEXT)
    digits, fraction, percent, symbol = match.groups(default="")
    unit = unit_named(percent or symbol or "number")
    value = float(Decimal(digits).scaleb(-unit.scale))
    if isinstance(cell, _FormattedCell):
        return Quantity.of(value, unit, decimals=cell.decimals)
    return Quantity.of(value, unit, decimals=len(fraction) if len(fraction) <= _MOST_DECIMALS else None)


@dataclass(frozen=True, eq=False)
class Series:
    """Dated observations, oldest first, with the missing ones left out."""

    name: str
    label: str
    dates: Dates
    values: Floats
    unit: Unit
    period: Period = "day"


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of equal length."""

    columns: Mapping[str, Quantity]
    key: str | None = None
    """The column that names each row; by default the first."""
    value_column: str | None = None
    """The column that the table stands for as a series; by default its only numeric one."""
    extras: Mapping[str, Quantity | Table] = field(default_factory=dict)
    """An estimator's further results, reached as columns are: ``screen.excluded``, ``draws.mean``."""
    name: str = ""
    label: str = ""
    source: str = ""
    note: str = ""
    omitted: Omissions = NO_OMISSIONS
    derived: frozenset[str] = frozenset()
    """The headings of the columns that its own entry works out."""

    def __len__(self) -> int:
        if not self.columns:
            return 0
        first_column = next(iter(self.columns.values()))
        return int(first_column.data.shape[-1])

    @property
    def key_name(self) -> str:
        return self.key or next(iter(self.columns))

    @property
    def keys(self) -> Quantity:
        return self.columns[self.key_name]

    @property
    def is_partial(self) -> bool:
        """Whether any of its rows, cells or extras is kept from the audience."""
        return self.omitted != NO_OMISSIONS or any(column.is_partial for column in self.columns.values())

    def find(self, name: str) -> str | None:
        """Return the heading of the column that ``name`` means, or ``None``. :func:`find_column` gives the rule."""
        return find_column(name, self.columns)

    def column_name(self, name: str) -> str:
        """Return the heading that ``name`` means, as ``find`` does; a column that is not there is a fault."""
        heading = self.find(name)
        if heading is None:
            remedy = suggest(name, [*self.columns, *self.extras])
            raise InputError(f"{self.name or 'the table'} has no column {name}", remedy)
        return heading

    def column(self, name: str) -> Quantity:
        """Return a column, carrying the table's keys and a label."""
        heading = self.column_name(name)
        column = self.columns[heading]
        return replace(column, keys=self.keys, label=column.label or label_for(heading), omitted=self.omitted)

    def member(self, name: str) -> Quantity | Table:
        """Return the column or the extra of this name. A column wins only if its heading is exactly the name."""
        if name in self.columns or name not in self.extras:
            return self.column(name)
        extra = self.extras[name]
        if isinstance(extra, Table):
            return replace(extra, name=f"{self.name}.{name}", source=extra.source or self.source)
        return extra

    def only_column(self) -> Quantity:
        """Return the column that the table stands for when a formula or an estimator takes it as a series."""
        numeric = [name for name, column in self.columns.items() if column.unit.numeric and name != self.key_name]
        if self.value_column is None and len(numeric) != 1:
            example = numeric[0] if numeric else "name"
            raise InputError(
                f"{self.name or 'this'} is a table with {len(numeric)} numeric columns, where one column is needed",
                f'Name one, as in {self.name or "table"}["{example}"], or set column: in its data entry.',
            )
        column = self.column(self.value_column or numeric[0])
        return replace(column, label=self.label or column.label)

    def take(self, rows: NDArray[Any] | slice) -> Table:
        """Return the table with only some of its rows, in the order given."""
        return replace(self, columns={name: column.take(rows) for name, column in self.columns.items()})

    def records(self) -> list[dict[str, Scalar]]:
        """Return each row as a dictionary of Python values, by heading."""
        columns = [column.items() for column in self.columns.values()]
        rows = zip(*columns, strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in rows]

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({name: column.data for name, column in self.columns.items()})


class GroupedHeading(str):
    """A heading such as ``Real 30y`` whose last part, ``30y``, is enough to name the column."""

    own_name: str

    @classmethod
    def of(cls, group: str, own_name: str) -> GroupedHeading:
        heading = cls(f"{group} {own_name}")
        heading.own_name = own_name
        return heading


def find_column(name: str, headings: Collection[str]) -> str | None:
    """Return the heading that ``name`` means, or ``None`` if it means none or could mean several.

    An exact match comes first. Failing that, letter case and spacing are passed over: ``adj_close`` is ``Adj Close``.
    Failing that, so is a unit in brackets: ``capex`` is ``Capex (£m)``.
    """
    if name in headings:
        return name
    folded = fold_name(name)
    spellings = [(heading, heading) for heading in headings]
    spellings += [(heading.own_name, heading) for heading in headings if isinstance(heading, GroupedHeading)]
    matches = [heading for spelling, heading in spellings if fold_name(spelling) == folded]
    if not matches:
        matches = [
            heading for spelling, heading in spellings if fold_name(_UNIT_IN_HEADING.sub("", spelling)) == folded
        ]
    if len(matches) != 1:
        return None
    return matches[0]


def fold_name(name: str) -> str:
    """Take out a name's letter case, and the difference between spaces and underscores, so that it can be compared."""
    return "_".join(name.casefold().replace("_", " ").split())


def label_for(name: str) -> str:
    """Make a label for something that was given none: ``asset_beta`` becomes ``Asset beta``."""
    words = name.replace("_", " ").strip()
    return words[:1].upper() + words[1:]
