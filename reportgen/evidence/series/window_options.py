"""Reads windows as scenarios write them: ``spot``, ``20td``, ``since 2004-11-01 up to 20y``, ``1928 to 2024``."""

from __future__ import annotations

import datetime
import re
from typing import Annotated

import numpy as np
from pydantic import WithJsonSchema

from reportgen.engine.estimator import option_validator
from reportgen.evidence.series.windows import Length, LengthUnit, Window
from reportgen.faults import InputError
from reportgen.finance.calendar import DAY

END_DESCRIPTION = "The last day of the window; by default the last date of the data."
LONGEST_GAP_DESCRIPTION = (
    "The longest break in the data to accept inside a window, such as `2m`; by default, holidays only."
)

_LENGTH = r"(?P<count>\d{1,6}) ?(?P<unit>td|d|w|m|y|(?:trading day|day|week|month|year)s?)"
_UNIT_BY_INITIAL: dict[str, LengthUnit] = {"t": "td", "d": "d", "w": "w", "m": "m", "y": "y"}
_LONGEST_DAYS = 366_000

_DATE = r"\d{4}(?:-\d\d){0,2}"
_LENGTHENING_WINDOW = rf"(?:since|from) (?P<first>{_DATE})(?:,? up to (?P<length>.+))?"
_FIXED_WINDOW = rf"(?:from )?(?P<first>{_DATE}) to (?P<last>{_DATE})"
_NUMBER_AND_WORDS = r"[\d.]+ ?[a-z ]+"


def parse_length(text: str) -> Length:
    """Read a length such as ``18m`` or ``20 trading days``, of up to 1,000 years. Anything else is a fault."""
    match = re.fullmatch(_LENGTH, text.strip().casefold())
    if not match:
        remedy = "Write a whole number and d, td (trading days), w, m or y, such as 18m."
        raise InputError(f"{text} is not a length of time", remedy)
    initial = match["unit"][0]
    length = Length(int(match["count"]), _UNIT_BY_INITIAL[initial])
    if not 0 < length.days <= _LONGEST_DAYS:
        raise InputError(f"{text} is no time at all, or more than 1,000 years", "Write a length such as 10y.")
    return length


def parse_window(written: str) -> Window:
    """Read a window, whatever its letter case and spacing. Text in none of the known forms is a fault."""
    text = " ".join(written.casefold().split())
    if text == "spot":
        return Window(text, length=Length(1, "td"))
    if text == "all":
        return Window(text)

    if match := re.fullmatch(_LENGTHENING_WINDOW, text):
        length = None
        if match["length"]:
            length = parse_length(match["length"])
        first, _ = _parse_period(match["first"])
        return Window(text, length=length, first=first)

    if match := re.fullmatch(_FIXED_WINDOW, text):
        first, _ = _parse_period(match["first"])
        _, last = _parse_period(match["last"])
        if last < first:
            raise InputError(f"the window {written} ends before it starts", "Put the earlier date first.")
        return Window(text, first=first, last=last)

    if not re.fullmatch(_NUMBER_AND_WORDS, text):
        remedy = "Write spot, all, a length (30d, 20td, 6w, 3m, 10y), since 2004-11-01, or 2001-01-01 to 2003-12-31."
        raise InputError(f"{written} is not a window", remedy)
    return Window(text, length=parse_length(text))


def _parse_period(text: str) -> tuple[datetime.date, datetime.date]:
    """The first and last days of a year, a month or a day."""
    try:
        period = np.datetime64(text)
        first = period.astype("datetime64[D]")
        last = (period + 1).astype("datetime64[D]") - DAY
        # Going through text refuses the year 0, which NumPy has and Python does not.
        return datetime.date.fromisoformat(str(first)), datetime.date.fromisoformat(str(last))
    except ValueError:
        raise InputError(f"{text} is not a date", "Write it as year-month-day, such as 2003-04-30.") from None


TEXT_SCHEMA = WithJsonSchema({"type": "string"})
WindowOption = Annotated[Window, option_validator(lambda text, _run, _name: parse_window(text)), TEXT_SCHEMA]
LengthOption = Annotated[Length, option_validator(lambda text, _run, _name: parse_length(text)), TEXT_SCHEMA]
