"""Labels of periods that are more than a date: ``2024E``, ``Restated 2022`` and the financial year ``2023-24``."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reportgen.data.dates import parse_date

_STATUS = (
    r"(?:actuals?|act|out-?turn|estimated?|est|forecast|fcst|fc|project(?:ed|ion)|proj|provisional|prov|preliminary"
    r"|prelim|revised|rev|re-?stated|reclassified|bud(?:get)?|plan(?:ned)?|expected|(?:un)?audited|pro[- ]?forma|ltm"
    r"|\d\d? months)\.?"
)
_MARK_AFTER = (
    rf"[*†‡#^¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᵉᵖʳ]|[-/_,]? ?{_STATUS}|[aefprb]\b"
    rf"|[(\[](?:{_STATUS}|[a-z]|\d\d?|note \d\d?)[)\]]"  # (restated), [p], (2)
)
_MARKED = re.compile(rf"(?:{_STATUS}:? )*+(?P<period>.*?\d)(?: ?(?:{_MARK_AFTER})){{0,4}}", re.IGNORECASE)
_FINANCIAL_YEAR = re.compile(r"(?:FY ?)?(?P<start>\d{4}) ?[-/–] ?(?P<end>\d\d|\d{4})|FY ?(?:\d\d|\d{4})(?:[-/]\d\d)?")
_LONGEST_LABEL = 60


def without_mark(cell: str) -> str:
    """Return the period that a marked cell names, such as ``2024`` for ``2024E``; any other cell as it is."""
    if not cell or len(cell) > _LONGEST_LABEL or (cell[0].isdigit() and cell[-1].isdigit() and "month" not in cell):
        return cell
    match = _MARKED.fullmatch(" ".join(cell.split()))
    if match and (parse_date(match["period"]) or is_financial_year(match["period"])):
        return match["period"]
    return cell


def is_period(cell: str) -> bool:
    """Whether a cell names a date or a financial year, with or without a mark."""
    period = without_mark(cell)
    return bool(parse_date(period)) or is_financial_year(period)


def is_financial_year(cell: str) -> bool:
    """Whether a cell has the shape of a financial year. ``2011-12`` has, though it may be a month."""
    match = _FINANCIAL_YEAR.fullmatch(cell)
    if not match:
        return False
    return not match["start"] or str(int(match["start"]) + 1).endswith(match["end"])


def _may_be_month(cell: str) -> bool:
    parts = parse_date(cell)
    return parts is not None and parts.first_day() is not None


def find_financial_years(cells: Sequence[str], heading: str) -> list[bool]:
    """Say of each cell of a column whether it is a financial year.

    ``2012-13`` can be nothing else. ``2011-12`` is December 2011 beside ``2011-11``, and a financial year beside
    ``2010-11``, or in a column that is headed as years and has no other month.
    """
    shaped = {cell for cell in set(cells) if is_financial_year(cell)}
    if not shaped:
        return [False] * len(cells)
    doubtful = set(filter(_may_be_month, shaped))
    other_dates = filter(None, map(parse_date, set(cells) - shaped))
    has_months = any(date.period == "month" for date in other_dates)
    if not has_months and (len(shaped) > 1 or re.search(r"year|\bfy\b", heading, re.IGNORECASE)):
        doubtful = set()

    flags = []
    for row, cell in enumerate(cells):
        neighbours = set(cells[max(row - 1, 0) : row + 2]) - {cell}
        flags.append(cell in shaped and (cell not in doubtful or not shaped.isdisjoint(neighbours)))
    return flags
