"""Quantities and tables: what data files, formulas and estimators all produce."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reportgen.faults import InputError, suggest
from reportgen.finance.arrays import Dates, Floats
from reportgen.units import DATE, FLAG, NUMBER, TEXT, Unit

if TYPE_CHECKING:
    import pandas as pd

Scalar: TypeAlias = float | str | bool | datetime.date | None
_UNIT_IN_HEADING = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
Period = Literal["day", "month", "quarter", "half", "year"]


@dataclass(frozen=True, eq=False)
class Quantity:
    """One value, a column of values, or draws of either, with its unit.

    The shape of ``data`` is ``()`` for one value, ``(rows,)`` for a column, and ``(draws, 1)`` or ``(draws, rows)``
    in a simulation. Numbers are float64 with NaN for missing, dates are ``datetime64[D]`` with NaT, and text is an
    object array of ``str`` with ``""``.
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

    @classmethod
    def of(cls, values: ArrayLike, unit: Unit | None = None, label: str = "", decimals: int | None = None) -> Quantity:
        """A quantity from Python or NumPy values. Text, dates and flags need no unit."""
        data = np.asarray(values)
        if data.dtype.kind == "M" or unit == DATE or (data.size and isinstance(data.flat[0], datetime.date)):
            return cls(data.astype("datetime64[D]"), DATE, label)
        if unit == TEXT or (unit is None and data.dtype.kind in "UO"):
            return cls(data.astype(object), TEXT, label)
        if data.dtype.kind == "b":
            return cls(data, FLAG, label)
        return cls(data.astype(np.float64, copy=False), unit or NUMBER, label, decimals)

    @property
    def is_column(self) -> bool:
        # Draws of a one-row column have the shape of draws of one value; only its keys tell them apart.
        return self.data.ndim == 1 or (self.data.ndim == 2 and (self.data.shape[1] != 1 or self.keys is not None))

    @property
    def present(self) -> NDArray[np.bool_]:
        """Which values are not missing."""
        if self.unit.kind == "text":
            return np.asarray(self.data != "")
        return np.asarray(~np.isnan(self.data))

    def item(self) -> Scalar:
        """The one value as a Python object, or ``None`` where it is missing."""
        return self.items()[0]

    def items(self) -> list[Scalar]:
        """Every value as a Python object, with ``None`` where one is missing."""
        pairs = zip(self.data.ravel().tolist(), self.present.ravel().tolist(), strict=True)
        return [value if present else None for value, present in pairs]

    def take(self, rows: NDArray[Any] | slice | int) -> Quantity:
        """Some rows of a column, or one cell."""
        if isinstance(rows, int):
            cell = self.data[..., rows] if self.data.ndim == 1 else self.data[..., [rows]]
            return replace(self, data=cell, keys=None)
        return replace(self, data=self.data[..., rows], keys=self.keys.take(rows) if self.keys else None)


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

    def __len__(self) -> int:
        return int(next(iter(self.columns.values())).data.shape[-1]) if self.columns else 0

    @property
    def key_name(self) -> str:
        return self.key or next(iter(self.columns))

    @property
    def keys(self) -> Quantity:
        return self.columns[self.key_name]

    def find(self, name: str) -> str | None:
        """The column that ``name`` means, whatever its letter case and spacing: ``adj_close`` is ``Adj Close``.

        Failing that, a unit in brackets is passed over: ``capex`` is ``Capex (£m)``.
        """
        if name in self.columns:
            return name
        matches = [column for column in self.columns if fold_name(column) == fold_name(name)]
        matches = matches or [
            column for column in self.columns if fold_name(_UNIT_IN_HEADING.sub("", column)) == fold_name(name)
        ]
        return matches[0] if len(matches) == 1 else None

    def column_name(self, name: str) -> str:
        """As ``find``, but a column that is not there is a fault."""
        found = self.find(name)
        if found is None:
            raise InputError(
                f"{self.name or 'the table'} has no column {name}", suggest(name, [*self.columns, *self.extras])
            )
        return found

    def column(self, name: str) -> Quantity:
        """A column, carrying the table's keys and a label."""
        column = self.columns[found := self.column_name(name)]
        return replace(column, keys=self.keys, label=column.label or label_for(found))

    def member(self, name: str) -> Quantity | Table:
        """A column, or else one of the extras."""
        extra = None if name in self.columns else self.extras.get(name)
        if isinstance(extra, Table):
            return replace(extra, name=f"{self.name}.{name}", source=extra.source or self.source)
        return extra or self.column(name)

    def only_column(self) -> Quantity:
        """The column that the table stands for when a formula or an estimator takes it as a series."""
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
        return replace(self, columns={name: column.take(rows) for name, column in self.columns.items()})

    def records(self) -> list[dict[str, Scalar]]:
        cells = [column.items() for column in self.columns.values()]
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*cells, strict=True)]

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({name: column.data for name, column in self.columns.items()})


def fold_name(name: str) -> str:
    """A name with its letter case, and the difference between spaces and underscores, taken out."""
    return "_".join(name.casefold().replace("_", " ").split())


def label_for(name: str) -> str:
    """The label of something that was given none: ``asset_beta`` becomes ``Asset beta``."""
    words = name.replace("_", " ").strip()
    return words[:1].upper() + words[1:]
