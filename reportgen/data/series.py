"""A dated column as a series of observations."""

import numpy as np

from reportgen.data.dates import first_of_january
from reportgen.data.table import Period, Quantity, Series
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates
from reportgen.units import YEAR


def as_series(column: Quantity, name: str) -> Series:
    """The observations of a column whose keys are dates or years: oldest first, with the missing ones left out."""
    if not column.unit.numeric:
        raise InputError(f"{name} holds {column.unit.kind} values, not numbers", "Name a column of numbers.")
    if column.data.ndim != 1:
        raise InputError(f"{name} is not one column of observations", "Name a column of a data file with dates.")
    dates, period = _dates(column.keys, name)
    observed = np.flatnonzero(column.present)
    if np.isnat(dates[observed]).any():
        raise InputError(f"{name} has a value with no date", "Give every row its date, or leave the row out.")
    order = observed[np.argsort(dates[observed], kind="stable")]
    dates = dates[order]
    if (repeated := dates[1:][dates[1:] == dates[:-1]]).size:
        raise InputError(
            f"{name} has more than one value for {repeated[0]}, so it is not one series",
            "If the file lists several series one under another, set pivot: to the column that names them.",
        )
    return Series(name, column.label or name, dates, column.data[order], column.unit, period)


def _dates(keys: Quantity | None, name: str) -> tuple[Dates, Period]:
    if keys is not None and keys.unit.kind == "date":
        return keys.data, keys.period
    if keys is not None and keys.unit == YEAR:
        return first_of_january(keys.data), "year"
    raise InputError(
        f"{name} has no dates, and a dated series is needed here",
        "Put the dates in the table's first column, or set key: to the column that holds them.",
    )
