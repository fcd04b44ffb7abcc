"""The inputs to de-levering: each company's gearing, tax rate and debt beta in each of its windows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Series
from reportgen.engine.formula.functions.function import as_rate, numeric_data
from reportgen.evidence.betas.company_windows import CompanyWindows
from reportgen.evidence.series.coverage import Coverage
from reportgen.evidence.series.windows import Length
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.finance.windows import WindowRows, means_by_window


class _ValidRange(NamedTuple):
    least: float
    limit: float
    """Values must be below this."""
    is_rate: bool


# Net cash makes gearing negative, which is no mistake.
_VALID_RANGES = {
    "gearing": _ValidRange(least=-np.inf, limit=1, is_rate=True),
    "debt_to_equity": _ValidRange(least=-0.999, limit=25, is_rate=False),
    "tax_rate": _ValidRange(least=0, limit=1, is_rate=True),
    "debt_beta": _ValidRange(least=-1, limit=2, is_rate=False),
}


def require_in_range(option_name: str, given: Series | Quantity, company_name: str) -> None:
    """Refuse a company's figure, or any value of its series, that is impossible for the option."""
    if isinstance(given, Series):
        given = Quantity(given.values, given.unit, given.name)
    valid = _VALID_RANGES[option_name]
    subject = f"the {option_name} of {company_name}"
    values = numeric_data(given)
    if valid.is_rate:
        as_rate(given, subject)
    out_of_range = (values < valid.least) | (values >= valid.limit)
    if out_of_range.any():
        value = float(values[out_of_range][0])
        value_text = f"{value:.1%}" if given.unit.kind == "percent" else f"{value:g}"
        raise InputError(f"{subject} is {value_text}, which is out of range", "Check the figure and its unit.")


def window_means(series: Series, company: CompanyWindows, *, longest_gap: Length | None, must_cover: bool) -> Floats:
    """The mean of a series, such as of gearing, in each of a company's windows; NaN where it does not cover one.

    If it ``must_cover``, it is a fault not to cover a window that the company's returns do, except before a late start.
    """
    coverage = Coverage.of(series, longest_gap)
    covered = coverage.covers(company.firsts, company.lasts)
    if must_cover:
        required = company.covered
        if company.may_start_late and covered.any():
            has_started = np.logical_or.accumulate(covered)
            required = required & has_started
        coverage.require(company.window, company.firsts[required], company.lasts[required])
    rows = WindowRows.between(series.dates, company.firsts, company.lasts)
    return np.where(covered, means_by_window(series.values, rows), np.nan)
