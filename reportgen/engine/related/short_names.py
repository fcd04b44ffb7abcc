"""Chooses the short name by which a document calls each of those that it draws on.

Unless the author gives a label, it is the first of these that fits no other of them. From the final "Water prices"::

    its status    Water prices (Draft decision)                       Draft decision
    its volume    Attachment A: Rate of return (Final decision)       Attachment A
                  Attachment A: Rate of return (Draft decision)       Attachment A, Draft decision
    its date      Water prices (Final decision), of another day       Version of 1 May 2027

The last resort is its name under ``related``.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from reportgen.data.table import label_for
from reportgen.engine.annexes import is_annex
from reportgen.notation import Notation
from reportgen.scenario.keys import DocumentKeys
from reportgen.scenario.model import Scenario, full_title

_DESIGNATION = re.compile(r"([^\W\d]+\s(?:[A-Z]|[IVX]+|[A-Z]?\d{1,2}(?:\.\d+)?[A-Za-z]?))(?:[:.]\s|\s[-–—]\s|—|$)")
"""What opens a title such as "Attachment A: Rate of return"."""
_STAGE = re.compile(r"(?i)draft|final")
"""Beside another title, such a status would be taken for a stage of our own document."""


class ShortName(NamedTuple):
    """What a related document is called."""

    heading: str
    in_sentence: str
    needs_introducing: bool = True
    """Whether a reader needs its full title once, to know which document is meant."""


def short_names(ours: Scenario, others: Mapping[str, DocumentKeys]) -> dict[str, ShortName]:
    """Return a short name for each of some related documents, by its name under ``related``."""
    notation = ours.make_notation()
    candidates = {}
    for name, theirs in others.items():
        if label := ours.keys.related[name].label:
            candidates[name] = [_from_label(label, theirs, notation)]
        else:
            candidates[name] = list(_default_names(ours, theirs, notation))
    uses = Counter(short.heading for shorts in candidates.values() for short in shorts)

    chosen = {}
    for name, shorts in candidates.items():
        if not ours.keys.related[name].label:
            shorts = [short for short in shorts if uses[short.heading] == 1]
        chosen[name] = shorts[0] if shorts else ShortName(label_for(name), _in_full(others[name], notation))
    return chosen


def _from_label(label: str, theirs: DocumentKeys, notation: Notation) -> ShortName:
    """A heading drops the article that a sentence needs: "the draft" heads its column as "Draft"."""
    if label == theirs.status:
        return ShortName(label, _by_status(theirs, notation), needs_introducing=False)
    heading = label.removeprefix("the ")
    return ShortName(heading[:1].upper() + heading[1:], label, needs_introducing=False)


def _default_names(scenario: Scenario, theirs: DocumentKeys, notation: Notation) -> Iterator[ShortName]:
    """Yield the names that tell a document from ours, shortest first."""
    ours = scenario.document
    has_our_title = theirs.title == ours.title
    is_our_annex = is_annex(scenario) and theirs.subtitle == ours.subtitle and not _DESIGNATION.match(theirs.title)
    status = theirs.status if theirs.status != ours.status else None
    if status and (has_our_title or is_our_annex or not _STAGE.search(status)):
        yield ShortName(status, _by_status(theirs, notation))

    volume = theirs.title
    if has_our_title:
        volume = theirs.subtitle if theirs.subtitle and theirs.subtitle != ours.subtitle else ""
    if designation := _DESIGNATION.match(volume):
        is_of_our_set = not {ours.title, ours.subtitle}.isdisjoint(filter(None, [theirs.title, theirs.subtitle]))
        heading = ", ".join(filter(None, [designation[1], status]))
        yield ShortName(heading, full_title(designation[1], status), needs_introducing=not is_of_our_set)
    if volume and not (designation and designation[1] == volume):
        yield ShortName(", ".join(filter(None, [volume, status])), full_title(notation.say("“{1}”", volume), status))

    if theirs.date and theirs.date != ours.date:
        date = notation.date(theirs.date)
        yield ShortName(notation.say("Version of {1}", date), notation.say("the version of {1}", date))


def _by_status(theirs: DocumentKeys, notation: Notation) -> str:
    """Return "the draft decision" or, where the article has no translation, the title and status."""
    status = theirs.status or ""
    if not notation.can_say("the {1}"):
        return _in_full(theirs, notation)
    if status[1:].islower() and notation.locale.startswith("en"):
        status = status.lower()
    return notation.say("the {1}", status)


def _in_full(theirs: DocumentKeys, notation: Notation) -> str:
    return full_title(notation.say("“{1}”", theirs.title), theirs.status)
