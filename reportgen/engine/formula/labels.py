"""Tells a year's label or a month, typed without quotes, from arithmetic: ``2023/24`` is not 84.29.

========================================  ==================================================================
``2023/24``, ``2026-27``, ``2023/2024``   Text, as in a data file
``2027-03``, ``2027/03``, ``03/2027``     A month
``2027/03/31``, ``2027-3-31``             A day
``2026-31``, ``2000/12``, ``23/24``       Arithmetic, with a warning, since each has two fair readings
``1/3``, ``2024 - 2020``, ``=2023/24``    Arithmetic
========================================  ==================================================================

A label is read as one where it is a whole value: alone, as a subscript or an argument, or on one side of a comparison.
"""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from typing import NamedTuple

from reportgen.data.table import Period

_YEAR = r"(?:19|20|21)\d\d"
_QUOTED = r""""[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’"""
_JOINED_NUMBERS = re.compile(rf"{_QUOTED}|(?<![\w.])(?P<numbers>\d+(?:[-/–]\d+)+)(?![\w.%])")
_STARTS_A_VALUE = re.compile(r"(?:^|[(\[,=<>≠≤≥]|\b(?:and|or))\s*$", re.IGNORECASE)
_ENDS_A_VALUE = re.compile(r"\s*(?:$|[)\],=<>!≠≤≥]|(?:and|or)\b)", re.IGNORECASE)
_LONGEST_SPAN = 15
"""The most years that a label such as ``2026-31`` is likely to cover."""


class Label(NamedTuple):
    """What some numbers joined by strokes or dashes stand for."""

    value: str | datetime.date
    period: Period = "day"


def read_label(text: str) -> Label | None:
    """The label, month or day that some text surely is, or ``None``."""
    if _years_spanned(text) == 1:
        return Label(text)
    month = re.fullmatch(rf"(?P<year>{_YEAR})(?:[-/](?=0)|-)(?P<month>0[1-9]|1[0-2])", text)
    month = month or re.fullmatch(rf"(?P<month>0[1-9])[-/](?P<year>{_YEAR})", text)
    if month:
        return Label(datetime.date(int(month["year"]), int(month["month"]), 1), "month")
    if day := re.fullmatch(rf"({_YEAR})([-/])(\d\d?)\2(\d\d?)", text):
        try:
            return Label(datetime.date(int(day[1]), int(day[3]), int(day[4])))
        except ValueError:
            return None
    return None


def labels_in(formula: str) -> dict[int, str]:
    """The labels that stand in a formula as whole values, by the position at which each starts."""
    labels = {}
    for match in _joined_numbers(formula):
        if read_label(match[0]) and _is_whole_value(match, formula):
            labels[match.start()] = match[0]
    return labels


def doubts_about(formula: str) -> Iterator[tuple[str, str]]:
    """Yield a cause and a remedy for each part of a formula that has two fair readings, one of them as a label."""
    text = formula.strip()
    if re.fullmatch(r"=[-/\d\s]+", text):
        return
    closed_up = re.sub(r"\s", "", text)
    if closed_up != text and _years_spanned(closed_up) == 1:
        yield f"{text} is worked out as arithmetic", f"For the label, write {closed_up}. For the sum, write ={text}."
    labels = labels_in(text)
    for match in _joined_numbers(text):
        typed = match[0]
        if match.start() in labels:
            # As a key, or beside a column, the wrong reading would be refused.
            if typed == text and re.fullmatch(r"\d{4}-(?:0[1-9]|1[0-2])", typed) and _years_spanned(typed) == 1:
                yield (
                    f"{typed} is taken as a financial year, but could be a month",
                    f'For the year, put "{typed}" in quotes or give unit: text. For the month, write {typed}-01.',
                )
        elif re.fullmatch(r"\d{4}-\d\d-\d\d", typed):
            continue  # a date wherever it stands
        elif read_label(typed) or (_is_whole_value(match, text) and _may_be_label(typed)):
            arithmetic = re.sub(r"([-/–])", r" \1 ", typed)
            if typed == text:
                arithmetic = f"={typed}"
            yield (
                f"{typed} is worked out as arithmetic, but looks like a label or a date",
                f'For a label, give unit: text or, inside a formula, write "{typed}". For a date, write it as '
                f"year-month-day. For the arithmetic, write {arithmetic}.",
            )


def _joined_numbers(formula: str) -> Iterator[re.Match[str]]:
    return (match for match in _JOINED_NUMBERS.finditer(formula) if match["numbers"])


def _is_whole_value(match: re.Match[str], formula: str) -> bool:
    before = formula[: match.start()]
    after = formula[match.end() :]
    is_bracketed = before.rstrip().endswith("(") and after.lstrip().startswith(")")
    if is_bracketed and not re.search(r"\w\(\s*$", before):  # brackets of its own make it a step of some arithmetic
        return False
    return bool(_STARTS_A_VALUE.search(before) and _ENDS_A_VALUE.match(after))


def _years_spanned(text: str) -> int:
    """1 for ``2026/27``, 5 for ``2026-2031``, and 0 for what is no span of years."""
    span = re.fullmatch(rf"({_YEAR})[-/–](\d\d|{_YEAR})", text)
    if not span:
        return 0
    years = int(span[2]) - int(span[1])
    return years % 100 if len(span[2]) == 2 else years


def _may_be_label(text: str) -> bool:
    if 1 < _years_spanned(text) <= _LONGEST_SPAN:
        return True
    if short_years := re.fullmatch(r"([1-4]\d)[-/](\d\d)", text):
        return int(short_years[1]) > 12 and int(short_years[2]) == int(short_years[1]) + 1
    month = r"(?:0?[1-9]|1[0-2])"
    day = r"(?:0?[1-9]|[12]\d|3[01])"
    shapes = (
        rf"{_YEAR}[-/]{month}",
        rf"{month}[-/]{_YEAR}",
        rf"(?:{day}([-/]){month}\1|{month}([-/]){day}\2)(?:\d\d|{_YEAR})",
        rf"{_YEAR}([-/])\d\d?\1\d\d?",
    )
    return any(re.fullmatch(shape, text) for shape in shapes)
