"""What a row's name says of whether it is a total or an average of other rows."""

from __future__ import annotations

import re
from collections.abc import Collection
from enum import IntEnum
from typing import Literal, NamedTuple

Statistic = Literal["sum", "average", "least", "greatest", "count", "spread", "any"]


class Likelihood(IntEnum):
    """How far a name alone marks a summary."""

    NONE = 0
    """``Alpha Water``."""
    POSSIBLE = 1
    """``All companies``, ``Max`` or ``Total SA``, which only its numbers can show to be one."""
    LIKELY = 2
    """``UK average`` or ``Total (all)``, which may yet be a benchmark that is listed with the rest."""
    PLAIN = 3
    """``Median`` or ``Total``, and nothing more."""


class SummaryLabel(NamedTuple):
    """What a name says: how likely it is to be a summary's, and of which kind."""

    likelihood: Likelihood
    statistic: Statistic = "any"


# English, then the main languages of European regulators.
_CLEAR_WORDS: dict[Statistic, str] = {
    "average": (
        r"averages?|avg|mean|median|durchschnitt|mittelwert|moyenne|m[ée]diane|gemiddelde?|mediaan|promedio|mediana"
        r"|gjennomsnitt|gennemsnit|medelvärde|średnia|média"
    ),
    "spread": (
        r"(?:standard|std|st)\.? ?dev(?:iation)?|(?:(?:upper|lower|first|third|1st|3rd|top|bottom) )?quartile(?: [13])?"
        r"|(?:\d\d?(?:th|st|nd|rd)? )?percentile"
    ),
    "sum": r"(?:sub-?)?totals?|sum|gesamt(?:summe)?|insgesamt|summe|totaal|totale|somme|suma|summa|totalt|razem|i alt",
}
_UNCLEAR_WORDS: dict[Statistic, str] = {
    "least": r"min(?:imum)?|low(?:est)?|lower bound",
    "greatest": r"max(?:imum)?|high(?:est)?|upper bound",
    "count": r"count|n|number(?: of \w+)?|observations",
    "spread": r"range|mid-?point|sd|variance|(?:standard|std)\.? err(?:or)?|ci|confidence interval|p\d\d",
}
"""Words that also name cases and companies."""
_WHOLE = (
    r"(?:all|overall|whole|combined|aggregate|industry|sector|sample|peer|group|portfolio|composite|national|ave|media)"
    r"\b.*|.*\b(?:overall|combined|industry|sector|sample|group|portfolio)"
)
_QUALIFIER = r"(?: ?[(\[,:–—]| -| (?:of|for|across|over|all|ex|excl|excluding|incl|including|without|w/o)\b).*"
_KIND_OF_AVERAGE = r"(?:grand|sub|simple|weighted|unweighted|overall) "
_NOT_OF_THESE_ROWS = re.compile(
    r"\d ?-?(?:[dwmy]|day|week|month|year|yr)s?\b|trailing|moving|rolling|historic|long[- ]|world|global"
)
"""``10-year average`` and ``World average`` are as often estimates in their own right."""
_CLOSING_LABEL = re.compile(r"(?:grand |sub|simple |weighted )?(?:totals?|sum|average|mean|median):?", re.IGNORECASE)
_ANY_WORD = re.compile(
    rf"\b(?:{'|'.join([*_CLEAR_WORDS.values(), *_UNCLEAR_WORDS.values()])})\b|^(?:{_WHOLE})$", re.MULTILINE
)
_LONGEST_LABEL = 80


def is_closing_label(label: str) -> bool:
    """Whether a name is one that, at the foot of a table, is a summary's whatever its numbers are."""
    return bool(_CLOSING_LABEL.fullmatch(label))


def may_name_a_summary(names: Collection[str]) -> bool:
    """Whether any of some names has a word that a summary's might. This is the quick first test."""
    return bool(_ANY_WORD.search("\n".join(names).casefold().replace("_", " ")))


def names_a_summary(names: Collection[str]) -> bool:
    """Whether any of some names is likely to be a summary's."""
    return may_name_a_summary(names) and any(read_summary_label(name).likelihood >= Likelihood.LIKELY for name in names)


def read_summary_label(name: str) -> SummaryLabel:
    """Judge the name of a row."""
    label = " ".join(name.casefold().replace("_", " ").split()).strip(":*. ")
    if len(label) > _LONGEST_LABEL or not may_name_a_summary([label]):
        return SummaryLabel(Likelihood.NONE)
    for statistic, words in _CLEAR_WORDS.items():
        if re.fullmatch(rf"(?:{_KIND_OF_AVERAGE})?(?:{words})", label):
            return SummaryLabel(Likelihood.PLAIN, statistic)
        if _has_for_its_subject(label, words) and not _NOT_OF_THESE_ROWS.search(label):
            return SummaryLabel(Likelihood.LIKELY, statistic)
        if re.search(rf"\b(?:{words})\b", label):
            return SummaryLabel(Likelihood.POSSIBLE, statistic)
    for statistic, words in _UNCLEAR_WORDS.items():
        if _has_for_its_subject(label, words):
            return SummaryLabel(Likelihood.POSSIBLE, statistic)
    if re.fullmatch(_WHOLE, label):
        return SummaryLabel(Likelihood.POSSIBLE)
    return SummaryLabel(Likelihood.NONE)


def _has_for_its_subject(label: str, words: str) -> bool:
    """Whether a label ends with one of some words, or goes on from it only to say what it covers."""
    return bool(re.fullmatch(rf"(?:.*[ (-])?(?:{words})\.?(?:\)|{_QUALIFIER})?", label))
