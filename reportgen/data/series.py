"""Takes a dated column as a series of observations."""

import numpy as np

from reportgen.data.dates import first_of_january
from reportgen.data.table import Period, Quantity, Series
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates
from reportgen.units import YEAR


def as_series(column: Quantity, name: str) -> Series:
    """Return the observations of a column whose keys are dates or years: oldest first, without the missing ones.

    Any other column is refused, as is one with an undated value or with two values for a date.
    """
    if not column.unit.numeric:
        raise InputError(f"{name} holds {column.unit.kind} values, not numbers", "Name a column of numbers.")
    if column.data.ndim != 1:
        raise InputError(f"{name} is not one column of observations", "Name a column of a data file with dates.")
    key_dates, period = _key_dates(column.keys, name)
    observed_rows = np.flatnonzero(column.present)
    observed_dates = key_dates[observed_rows]
    if np.isnat(observed_dates).any():
        raise InputError(f"{name} has a value with no date", "Give every row its date, or leave the row out.")

    rows = observed_rows[np.argsort(observed_dates, kind="stable")]
    dates = key_dates[rows]
    repeated_dates = dates[1:][dates[1:] == dates[:-1]]
    if repeated_dates.size:
        raise InputError(
            f"{name} has more than one value for {repeated_dates[0]}, so it is not one series",
            "If the file lists several series one under another, set pivot: to the column that names them.",
        )
    return Series(name, column.label or name, dates=dates, values=column.data[rows], unit=column.unit, period=period)


def _key_dates(keys: Quantity | None, name: str) -> tuple[Dates, Period]:
    """Return a column's keys as dates, with the period that each stands for."""
    if keys is not None and keys.unit.kind == "date":
        return keys.data, keys.period
    if keys is not None and keys.unit == YEAR:
        return first_of_january(keys.data), "year"
    raise InputError(
        f"{name} has no dates, and a dated series is needed here",
        "Put the dates in the table's first column, or set key: to the column that holds them.",
    )
