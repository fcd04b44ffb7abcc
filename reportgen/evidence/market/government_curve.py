"""A government yield curve, in any of the shapes that publishers and reports give one."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import reduce

import numpy as np

from reportgen.data.table import Quantity, Series
from reportgen.engine.formula import unit_rules
from reportgen.engine.formula.functions.function import as_rate
from reportgen.evidence.common.columns import common_unit
from reportgen.evidence.series.series_options import ForEach, Named
from reportgen.evidence.series.windows import require_distinct
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Floats
from reportgen.units import Unit

_TENOR = re.compile(r"(\d+(?:\.\d+)?)[ _-]*(y|yrs?|years?|m|mo|mths?|months?|w|wks?|weeks?|)", re.IGNORECASE)
_A_YEAR = {"": 1, "y": 1, "m": 12, "w": 365.25 / 7}


def tenor_years(text: str) -> float:
    if not (found := _TENOR.fullmatch(text.strip())):
        raise InputError(f"{text} is not a tenor", "Write each as a number of years, or as 6m, 10y or 10 Yr.")
    return float(found[1]) / _A_YEAR[found[2][:1].casefold()]


@dataclass(frozen=True, eq=False)
class Curve:
    tenors: Floats
    yields: Floats
    """One row a date, or a single row if the curve has no dates; one column a tenor."""
    dates: Dates | None
    unit: Unit

    @classmethod
    def of(cls, option: ForEach) -> Curve:
        given = option.given
        parts = given if isinstance(given, dict) else given.parts("yield") if isinstance(given, Named) else {}
        if not parts:
            remedy = "Give a table of tenor and yield, a dated table with a column for each tenor, or {5y: …, 10y: …}."
            raise InputError("the curve has no tenors", remedy)
        require_distinct((f"{tenor_years(name):g} years" for name in parts), "tenor")
        tenors, points = zip(
            *sorted(((tenor_years(name), named.one()) for name, named in parts.items()), key=lambda pair: pair[0]),
            strict=True,
        )
        unit = common_unit(map(as_yield, points), "on one curve")
        series = [point for point in points if isinstance(point, Series)]
        if not series:
            return cls(np.array(tenors), np.array([[float(point.data) for point in points]]), None, unit)
        if len(series) < len(points):
            raise InputError("the curve mixes series with single yields", "Give every tenor in the same way.")
        dates = reduce(np.union1d, (one.dates for one in series))
        return cls(np.array(tenors), np.column_stack([on_dates(one, dates) for one in series]), dates, unit)


def on_dates(series: Series, dates: Dates) -> Floats:
    """A series spread over more dates than its own, missing on the others."""
    values = np.full(len(dates), np.nan)
    values[np.searchsorted(dates, series.dates)] = series.values
    return values


def as_yield(given: Series | Quantity) -> unit_rules.Operand:
    quantity = given if isinstance(given, Quantity) else Quantity(given.values, given.unit, given.label)
    name = quantity.label or "a yield"
    return unit_rules.Operand(as_rate(quantity, name).unit, name)
