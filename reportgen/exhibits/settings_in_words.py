"""Puts an entry's keys, and what was typed for them, into words for a reader who has never seen the scenario."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable

from reportgen.data.table import label_for
from reportgen.data.years import read_year
from reportgen.exhibits.values import in_sentence
from reportgen.notation import Notation

KEY_LABELS = {
    "round": "Decimals rounded to",
    "source": "Source",
    "note": "Note",
    "label": "Label",
    "unit": "Unit",
    "distribution": "Distribution",
    "basis": "Basis",
    "where": "Rows kept",
    "method": "Estimator used",
    "cell": "Cell",
    "range": "Range",
}
"""What both the author and a reader are told."""

_FOR_READERS = {
    "also": "Further results",
    "by": "Grouped by",
    "chosen": "Value chosen",
    "cpi_x": "Form of CPI–X",
    "derive": "Added column",
    "draws": "Number of draws",
    "end": "End date",
    "errors": "Standard errors",
    "every": "Interval",
    "exclude": "Excluded",
    "fade": "Years of transition",
    "from": "Taken from",
    "opening_rab": "Opening asset base",
    "ours": "Our estimate",
    "pe_ratio": "P/E ratio",
    "rate": "Rate of return",
    "real_columns": "Columns in constant prices",
    "seed": "Random seed",
    "start": "Start date",
    "vary": "Values tried",
    "x": "X factor",
}
"""The options whose own names would tell a reader little. Any other serves as its own label."""

_NAMING_NO_ENTRY = ("method", "unit", "basis", "file", "cell", "range")
_ISO_DATE = re.compile(r"(?<![\w./-])(\d{4}-(?:0[1-9]|1[0-2]))(-\d\d)?(?![\w./-])")
_SWITCHES = {"true": "Yes", "false": "No"}


def key_in_words(key: str, name_part: Callable[[str], str], notation: Notation) -> str:
    """Name a key: ``end`` is "End date", and ``derive.opex.formula`` is "Added column: opex, formula"."""
    first, *parts = key.split(".")
    label = notation.say(KEY_LABELS.get(first) or _FOR_READERS.get(first) or label_for(first))
    details = [notation.say(KEY_LABELS[part]) if part in KEY_LABELS else name_part(part) for part in parts]
    if not details:
        return label
    return f"{label}: {', '.join(map(in_sentence, details))}"


def setting_in_words(
    key: str, typed: str | None, label_of_entry: Callable[[str], str | None], notation: Notation
) -> str | None:
    """Print what was typed for a key, with its dates in words, and an entry's label in place of its bare name."""
    if typed is None or key in _NAMING_NO_ENTRY:
        return typed
    if typed in _SWITCHES:
        return notation.say(_SWITCHES[typed])
    return label_of_entry(typed) or _ISO_DATE.sub(lambda match: _date_in_words(match, notation), typed)


def _date_in_words(match: re.Match[str], notation: Notation) -> str:
    """Print a day or a month. What only looks like one, such as the financial year 2007-08, stays as it is."""
    month, day = match.groups()
    if not day and read_year(month):
        return month
    try:
        date = datetime.date.fromisoformat(month + (day or "-01"))
    except ValueError:
        return match[0]
    return notation.date(date, "day" if day else "month")
