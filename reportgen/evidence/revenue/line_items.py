"""The records in which the revenue model is specified."""

from __future__ import annotations

from typing import Literal, NamedTuple

from reportgen.engine.schedule import ScheduleSearch

Measure = Literal["money", "rate", "share", "change", "count", "index", "ratio", "bill", "flag"]
"""What a line item measures, which decides its unit and decimals."""


class LineItem(NamedTuple):
    """One named result of the model, and the formula that gives it."""

    name: str
    label: str
    formula: str | ScheduleSearch
    measure: Measure = "money"
    yearly: bool = True
    """Whether it has a value for each year, or one for the whole control."""


class FinancialRatio(NamedTuple):
    """A ratio by which lenders judge the notional company."""

    name: str
    label: str
    numerator: str
    denominator: str
    measure: Measure
    lower_is_better: bool = False
    """Whether its threshold is a ceiling, and not a floor."""
