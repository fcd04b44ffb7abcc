"""Puts some years, or the course of a value through them, into words.

==========================  ==================================================================================
4%, 4%, 4%                  4% in each year
55%, 55%, 61%               55% from 2027 to 2028 and 61% in 2029, an average of 57%
3%, 4%, 8%                  3% in 2027, rising to 8% in 2029, an average of 5%
3%, 8%, 4%                  3% in 2027 and 4% in 2029, with a high of 8% in 2028 and an average of 5%
==========================  ==================================================================================

Each reads as a figure would, after "is" or "set at".
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from reportgen.faults import listed
from reportgen.notation import Notation

_MOST_STEPS_IN_A_SENTENCE = 2


class FigureSlot(NamedTuple):
    """Where a figure stands among the words. The caller prints it, and so can trace it."""

    year: str | None
    """``None`` for the average of the years."""


Wording: TypeAlias = list[str | FigureSlot]


def steps_of(texts: Mapping[str, str]) -> list[list[str]]:
    """Gather neighbouring years whose figures print alike."""
    return [list(years) for _, years in itertools.groupby(texts, key=texts.__getitem__)]


def name_years(notation: Notation, chosen: Collection[str], all_years: Sequence[str]) -> str:
    """Name some of the years, with neighbours as a span: ``2027 to 2029 and 2031``."""
    spans = []
    for is_chosen, run in itertools.groupby(all_years, key=lambda year: year in chosen):
        first, *others = run
        if is_chosen and others:
            spans.append(notation.say("{1} to {2}", first, others[-1]))
        elif is_chosen:
            spans.append(first)
    return listed(spans, notation.say("and"))


def word_each_step(notation: Notation, texts: Mapping[str, str]) -> Wording:
    """Give every figure with its years. ``texts`` holds each year's figure as it prints."""
    steps = steps_of(texts)
    if len(steps) == 1:
        return _fill(notation.say("{1} in each year"), [FigureSlot(steps[0][0])])
    return word_steps(notation, texts)


def word_steps(notation: Notation, texts: Mapping[str, str]) -> Wording:
    """Give every figure and name its years, even if there is only one."""
    parts = []
    for first, *others in steps_of(texts):
        if others:
            parts.append(_fill(notation.say("{1} from {2} to {3}"), [FigureSlot(first)], [first], [others[-1]]))
        else:
            parts.append(_in_year(notation, first))
    return _join(notation, parts)


def word_course(notation: Notation, texts: Mapping[str, str], numbers: Mapping[str, float]) -> Wording:
    """Say where a number starts and ends, and give its average. Where the texts are ranges, ``numbers`` is empty."""
    say = notation.say
    average: Wording = [FigureSlot(None)]
    step_count = len(steps_of(texts))
    if step_count == 1:
        return word_each_step(notation, texts)
    if step_count <= _MOST_STEPS_IN_A_SENTENCE:
        return _fill(say("{1}, an average of {2}"), word_each_step(notation, texts), average)

    first, *_, last = texts
    ends = [_in_year(notation, first), _in_year(notation, last)]
    course = list(numbers.values())
    if course and course == sorted(course):
        return _fill(say("{1}, rising to {2}, an average of {3}"), *ends, average)
    if course and course == sorted(course, reverse=True):
        return _fill(say("{1}, falling to {2}, an average of {3}"), *ends, average)

    details = []
    if course:
        extremes = {
            say("a low of {1}"): min(numbers, key=numbers.__getitem__),
            say("a high of {1}"): max(numbers, key=numbers.__getitem__),
        }
        for phrase, year in extremes.items():
            if texts[year] not in (texts[first], texts[last]):
                details.append(_fill(phrase, _in_year(notation, year)))
    details.append(_fill(say("an average of {1}"), average))
    return _fill(say("{1}, with {2}"), _join(notation, ends), _join(notation, details))


def word_average(notation: Notation) -> Wording:
    return _fill(notation.say("{1} on average"), [FigureSlot(None)])


def _in_year(notation: Notation, year: str) -> Wording:
    return _fill(notation.say("{1} in {2}"), [FigureSlot(year)], [year])


def _join(notation: Notation, parts: Sequence[Wording]) -> Wording:
    placeholders = [f"{{{number}}}" for number in range(1, len(parts) + 1)]
    return _fill(listed(placeholders, notation.say("and")), *parts)


def _fill(phrase: str, *fillers: Wording) -> Wording:
    """Put the fillers wherever a phrase, which may have been translated, has ``{1}``, ``{2}`` and so on."""
    by_placeholder = {f"{{{number}}}": filler for number, filler in enumerate(fillers, 1)}
    wording: Wording = []
    for piece in filter(None, re.split(r"(\{\d+\})", phrase)):
        wording += by_placeholder.get(piece, [piece])
    return wording
