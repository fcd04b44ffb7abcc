"""Restates a stated year's prices in those of the opening date, from which the model inflates them."""

from __future__ import annotations

import re

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.data.years import Year, read_year_in_figures
from reportgen.engine.estimator import EvaluatedFormula
from reportgen.engine.formula.alignment import find_rows
from reportgen.evidence.revenue.plan import Plan, year_number
from reportgen.faults import InputError

_PART_OF_HEADING = re.compile(r"[(\[][^()\[\]]*[)\]]|[^()\[\]]+")
_SIGN_OF_PRICES = re.compile(r"[$£€¥₹]|\b(?:prices|real|constant|dollars|gbp|eur|usd|aud|nzd|cad)\b", re.IGNORECASE)
_YEAR_IN_HEADING = re.compile(
    r"(?<!\d)(?:(?:19|20)\d\d(?:[-/–](?:\d{4}|\d\d))?|\d\d[-/–]\d\d|(?<=FY)\d\d)(?!\d)", re.IGNORECASE
)


def price_base_in_heading(heading: str) -> Year | None:
    """The year whose prices a heading shows, as in ``Opex ($m 2022-23)``. ``True-up 2022 ($m)`` shows none."""
    if "nominal" in heading.casefold():
        return None
    parts = [part for part in _PART_OF_HEADING.findall(heading) if _SIGN_OF_PRICES.search(part)]
    for written in _YEAR_IN_HEADING.findall(" ".join(parts)):
        if year := read_year_in_figures(written) or read_year_in_figures(f"20{written}"):
            return year
    return None


def is_same_price_base(shown: Year, base: Year) -> bool:
    """Whether a heading's year is the base. A financial year may go by its end, as 2024/25 does in "$ June 2025"."""
    if base.is_financial and not shown.is_financial:
        return shown.start == base.start + 1
    return shown == base


def years_to_opening(price_base: str, plan: Plan) -> int:
    """How many years' inflation lies between the base year's prices and those of the year before the plan's first."""
    first_label = plan.labels[0]
    base = read_year_in_figures(price_base)
    first = read_year_in_figures(first_label)
    if (first and not base) or not any(map(str.isdigit, price_base)):
        raise InputError(f"price_base is {price_base}, which is not a year", f"Write it like {first_label}.")
    if base and first and base.kind != first.kind:
        cause = f"price_base is the {base.kind} year {base}, and {plan.table.name} has {first.kind} years"
        raise InputError(cause, f"Write it like {first_label}.")
    years = year_number(first_label, plan.table.name) - 1 - year_number(price_base, "price_base")
    limits.at_most(abs(years), limits.PRICE_BASE_YEARS, "years from price_base to the plan", "Check price_base.")
    return years


def to_opening_prices(price_base: str, plan: Plan, inflation: EvaluatedFormula) -> EvaluatedFormula | None:
    """The factor that restates the base year's prices, or ``None`` if they are the opening date's already.

    For a plan that starts in 2027, prices of 2024 take the inflation of 2025 and 2026. Those of 2027 lose that of 2027.
    """
    years = years_to_opening(price_base, plan)
    if not years:
        return None
    rate = inflation.text.strip().removeprefix("=")
    if not inflation.quantity.is_column:
        factor = (1 + inflation.quantity.data) ** float(years)
        return EvaluatedFormula(f"(1 + ({rate})) ^ ({years})", Quantity(np.asarray(factor)))

    first = year_number(plan.labels[0], plan.table.name)
    start = first - max(years, 0)
    base = read_year_in_figures(price_base)
    is_financial = base is not None and base.is_financial
    between = [Year(number, is_financial) for number in range(start, start + abs(years))]
    keys = [str(year) if is_financial else float(year.start) for year in between]
    try:
        rates = inflation.quantity.take(find_rows(inflation.quantity, keys))
    except InputError:
        rates = None
    if rates is None or not rates.present.all():
        span = " to ".join(dict.fromkeys([str(between[0]), str(between[-1])]))
        remedy = "Give inflation as a table's column that has those years too."
        raise InputError(f"to restate {price_base} prices takes the inflation of {span}, which {rate} lacks", remedy)

    subscripts = [f'"{year}"' if is_financial else str(year) for year in between]
    text = " * ".join(f"(1 + ({rate})[{subscript}])" for subscript in subscripts)
    factor = np.prod(1 + rates.data, axis=-1, keepdims=rates.data.ndim == 2)
    if years < 0:
        return EvaluatedFormula(f"1 / ({text})", Quantity(np.asarray(1 / factor)))
    return EvaluatedFormula(text, Quantity(np.asarray(factor)))
