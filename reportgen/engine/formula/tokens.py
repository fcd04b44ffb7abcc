"""Cuts a formula's text into tokens, and refuses text that was probably not meant as a formula."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from reportgen.faults import InputError

TokenKind = Literal["label", "date", "number", "name", "text", "sign", "end"]

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<date>\d{4}-\d\d-\d\d(?!\d))
    | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?:\s*(?P<suffix>%|bps?\b|pp\b))?
    | (?P<name>[^\W\d]\w*|`\w+(?:\.[\w/–-]+)+`)  # in backticks, a name from another document
    | (?P<text>"[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’)
    | (?P<sign>\*\*|[<>=!]=|<>|[-+*/^()\[\].,<>=≠≤≥×÷−–])
    )""",
    re.VERBOSE,
)
_KINDS_IN_PATTERN: tuple[TokenKind, ...] = ("date", "number", "name", "text", "sign")
_SPELLINGS = {"==": "=", "!=": "<>", "≠": "<>", "≤": "<=", "≥": ">=", "**": "^", "×": "*", "÷": "/", "−": "-", "–": "-"}
"""Other ways to write an operator, as programmers type them and as they are pasted from a document."""
_STRAY_REMEDIES = {
    ";": "Separate arguments with commas.",
    ":": "There are no cell ranges: name a column, as in mean(comparators.beta).",
}


class FormulaToken(NamedTuple):
    """One word, number or sign of a formula."""

    kind: TokenKind
    text: str
    suffix: str = ""
    """What follows a number, such as ``%`` or ``bp``."""


class _Misreading(NamedTuple):
    """A way of writing a value that, read as a formula, would give the wrong number or a puzzling fault."""

    pattern: str
    cause: str
    remedy: str


_MISREADINGS = (
    _Misreading(
        r"[-−]?\d[\d.]*(,\d+)+(\.\d+)?\s*(%|bp)?",
        "has a comma",
        "Use a decimal point and no separators: 4.48% or 1234.",
    ),
    _Misreading(
        r"\d\d?([/.-])\d\d?\1\d{4}",
        "looks like a date",
        "Write dates as year-month-day, such as 2003-04-30.",
    ),
    _Misreading(
        r"\(\d[\d.]*\s*%?\)",
        "could be an accountant's negative",
        "Write it with a minus sign, or without brackets.",
    ),
    _Misreading(
        r"[\d.]+%?\s*–\s*[\d.]+%?",
        "looks like a range",
        "Give one value a case, as {low: 5%, high: 7%}.",
    ),
    _Misreading(
        r"[£$€]\s*\d.*",
        "starts with a currency sign",
        "Write the number alone, and give unit: £m or the like.",
    ),
)
_LONGEST_VALUE = 59
"""Text of more characters than this is no single value, and is not tried against the patterns."""


def refuse_misreadings(text: str) -> None:
    """Raise a fault for a value such as ``30/04/2003`` or ``(5%)``, which as a formula would mean something else."""
    if len(text) > _LONGEST_VALUE:
        return
    for misreading in _MISREADINGS:
        if re.fullmatch(misreading.pattern, text):
            raise InputError(f"{text} {misreading.cause}", misreading.remedy)


def tokenise(text: str, labels: Mapping[int, str]) -> Iterator[FormulaToken]:
    """Yield a formula's tokens, and then one of the kind ``end``. A character that starts no token is a fault.

    ``labels`` are the stretches, such as ``2023/24``, that are each one token, by the position at which they start.
    """
    position = 0
    while position < len(text):
        if text[position].isspace():
            position += 1
            continue
        if position in labels:
            yield FormulaToken("label", labels[position])
            position += len(labels[position])
            continue
        match = _TOKEN.match(text, position)
        if not match:
            stray = text[position:].lstrip()[0]
            remedy = _STRAY_REMEDIES.get(stray, "Remove it, or close the quotes it opens.")
            raise InputError(f"the formula {text} has a stray {stray}", remedy)
        kind = next(kind for kind in _KINDS_IN_PATTERN if match[kind])
        typed = match[kind]
        yield FormulaToken(kind, _SPELLINGS.get(typed, typed), match["suffix"] or "")
        position = match.end()
    yield FormulaToken("end", "")
