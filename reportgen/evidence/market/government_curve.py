"""A government yield curve, in any of the shapes that publishers and reports give one."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import reduce

import numpy as np

from reportgen.data.table import Quantity, Series
from reportgen.engine.formula.functions.function import as_rate
from reportgen.engine.formula.unit_rules import Operand
from reportgen.evidence.common.columns import unit_of_all
from reportgen.evidence.series.distinct import require_distinct
from reportgen.evidence.series.series_options import ForEach, NamedContent
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates, Floats
from reportgen.units import Unit

_TENOR = re.compile(
    r"(?P<count>\d+(?:\.\d+)?)[ _-]*(?P<unit>y|yrs?|years?|m|mo|mths?|months?|w|wks?|weeks?|)", re.IGNORECASE
)
_PERIODS_A_YEAR = {"": 1, "y": 1, "m": 12, "w": 365.25 / 7}
"""By the first letter of a tenor's unit. A bare number is in years."""


def tenor_years(text: str) -> float:
    """Read a tenor as a number of years: ``6m`` is 0.5, and ``10 Yr`` is 10. Other text is a fault."""
    match = _TENOR.fullmatch(text.strip())
    if not match:
        raise InputError(f"{text} is not a tenor", "Write each as a number of years, or as 6m, 10y or 10 Yr.")
    initial = match["unit"][:1].casefold()
    return float(match["count"]) / _PERIODS_A_YEAR[initial]


@dataclass(frozen=True, eq=False)
class YieldCurve:
    """Yields at several tenors, on one unstated date or on each of many."""

    tenors: Floats
    """In years, shortest first."""
    yields: Floats
    """One row a date, or a single row if the curve has no dates; one column a tenor."""
    dates: Dates | None
    unit: Unit

    @classmethod
    def of(cls, option: ForEach) -> YieldCurve:
        """Make the curve from an option that gives a single yield for every tenor, or a series for every tenor."""
        quote_by_tenor = _quotes_by_tenor(option)
        tenors = sorted(quote_by_tenor)
        quotes = [quote_by_tenor[tenor] for tenor in tenors]
        unit = unit_of_all(map(yield_operand, quotes), "on one curve")

        all_series = [quote for quote in quotes if isinstance(quote, Series)]
        single_yields = [quote for quote in quotes if isinstance(quote, Quantity)]
        if all_series and single_yields:
            raise InputError("the curve mixes series with single yields", "Give every tenor in the same way.")
        if single_yields:
            yields = [float(quote.data) for quote in single_yields]
            return cls(tenors=np.array(tenors), yields=np.array([yields]), dates=None, unit=unit)

        dates = reduce(np.union1d, (series.dates for series in all_series))
        columns = [values_on_dates(series.values, series.dates, dates) for series in all_series]
        return cls(tenors=np.array(tenors), yields=np.column_stack(columns), dates=dates, unit=unit)


def _quotes_by_tenor(option: ForEach) -> dict[float, Series | Quantity]:
    """What the option gives for each tenor, under the tenor in years."""
    parts: dict[str, NamedContent] = {}
    if isinstance(option.given, dict):
        parts = option.given
    elif isinstance(option.given, NamedContent):
        parts = option.given.parts("yield")
    if not parts:
        remedy = "Give a table of tenor and yield, a dated table with a column for each tenor, or {5y: …, 10y: …}."
        raise InputError("the curve has no tenors", remedy)
    require_distinct((f"{tenor_years(name):g} years" for name in parts), "tenor")
    return {tenor_years(name): part.series_or_value() for name, part in parts.items()}


def values_on_dates(values: Floats, own_dates: Dates, all_dates: Dates) -> Floats:
    """Lay values out over more dates than their own, with NaN on the others."""
    laid_out = np.full(len(all_dates), np.nan)
    laid_out[np.searchsorted(all_dates, own_dates)] = values
    return laid_out


def yield_operand(quote: Series | Quantity) -> Operand:
    """A yield's unit and name, for checking against other yields'. It is a fault if the yield is not a rate."""
    if isinstance(quote, Series):
        quote = Quantity(quote.values, quote.unit, quote.label)
    name = quote.label or "a yield"
    return Operand(as_rate(quote, name).unit, name)
