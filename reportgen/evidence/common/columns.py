"""Columns that many estimators' tables have: counts, dates, names and statistics."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reportgen.data.table import Period, Quantity, Series, Table
from reportgen.engine.formula import unit_rules
from reportgen.engine.formula.unit_rules import Operand
from reportgen.finance.arrays import Dates, Floats
from reportgen.finance.calendar import period_starts
from reportgen.units import DATE, NUMBER, Unit


class SampleStatistic(NamedTuple):
    """A way to summarise a sample, with the label of its column."""

    label: str
    compute: Callable[[Floats], float]


STATISTICS = {
    "mean": SampleStatistic("Mean", np.mean),
    "median": SampleStatistic("Median", np.median),
    "minimum": SampleStatistic("Lowest", np.min),
    "maximum": SampleStatistic("Highest", np.max),
}


def count_column(counts: ArrayLike, label: str = "Observations") -> Quantity:
    return Quantity.of(counts, NUMBER, label, decimals=0)


def date_column(days: Dates, period: Period, label: str = "Date") -> Quantity:
    """A column in which each day stands for the month, year or other ``period`` that holds it."""
    return Quantity(period_starts(days, period), DATE, label, period=period)


def name_columns(members: Sequence[Series], label: str) -> dict[str, Quantity]:
    """The columns ``name``, by which formulas find each member, and ``full_name``, by which readers do."""
    return {
        "name": Quantity.of([member.name for member in members], label="Name"),
        "full_name": Quantity.of([member.label for member in members], label=label),
    }


def key_by_full_name(result: Table) -> Table:
    """Key a table by ``full_name`` in place of ``name``, for readers. Any other table is left as it is."""
    if result.key_name == "name" and "full_name" in result.columns:
        return replace(result, key="full_name")
    return result


def unit_of_all(operands: Iterable[Operand], verb: str) -> Unit:
    """The unit of things that must be alike. If they are not, the fault says that they cannot be ``verb``."""
    first, *others = operands
    for other in others:
        unit = unit_rules.common_unit(first, other, verb)
        first = first._replace(unit=unit)
    return first.unit
