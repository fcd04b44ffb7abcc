"""What cannot go back into a template: each reason, and how it is told to the user."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from reportgen.document.authorship import is_built_in
from reportgen.faults import Fault, Place
from reportgen.scenario.model import Scenario
from reportgen.scenario.overlay import is_in_method
from reportgen.scenario.yaml import YamlItem
from reportgen.word_files.merging.passages import opening_of, readable

_BY_HAND = "Make the edit by hand."
_WORD = re.compile(r"\w+")


class Reason(NamedTuple):
    """Why an edit is not merged, and what to do instead."""

    cause: str
    remedy: str


FIGURE = Reason(
    "this is a computed value, a reference or an equation",
    "If you agree, change its assumption, formula or target, and every mention will follow.",
)
GENERATED_TEXT = Reason("reportgen makes this text", "Change the scenario, the data or the call that prints it.")
SCENARIO_TEXT = Reason("this text is in the scenario", "If you agree, make the edit on this line.")
METHOD_TEXT = Reason("this text is in a formula set", "Give the entry your own label or note in the scenario.")
REPEATED = Reason("this text is in a loop, or is printed more than once", "Edit it here if every copy should change.")
BUILT_IN = Reason(
    "this text is in a built-in template",
    "Reword it with document.words, or save your own copy of the section beside the scenario.",
)
OUTSIDE = Reason("this template is outside the project", _BY_HAND)
COVER = Reason("the cover is made from the scenario", "Change it under document.")
CONFLICT = Reason("it conflicts with a change made to the template since the build", "Choose the wording by hand.")
JOINED_AND_MOVED = Reason("paragraphs that are joined cannot be moved as well", "Move the paragraph by hand.")
GONE = Reason("the templates do not print this text any more", "Put it back by hand if you want it.")
UNTRACED = Reason("this text cannot be traced to one place in a template", _BY_HAND)
NO_PLACE = Reason("there is no text of your own here to put it beside", _BY_HAND)
NEW_OBJECT = Reason("a table, picture, equation or box cannot be added, moved or removed from Word", _BY_HAND)
COLUMNS = Reason("it changes the cells of a table, or the lines of a cell", _BY_HAND)
REDACTED = Reason("it touches something confidential, which this copy may not change", _BY_HAND)
DISCLOSES = Reason("it would take confidential words into the public text", "If they are no secret, add them by hand.")
STRUCK_WORDS = Reason("these words are struck through, or were when the file was built", _BY_HAND)
HIDDEN_WORDS = Reason("these words are hidden text in Word", "If they are meant to be printed, add them by hand.")
CONFIDENTIAL_MARK = Reason("a confidential mark cannot be typed in Word", "Mark the passage or phrase in the template.")
SPLIT_PHRASE = Reason("it splits a paragraph within a confidential phrase", "Split it by hand, and mark both parts.")
ACROSS_CONDITION = Reason("it runs across an {% if %}, whose other branch the reviewer did not see", _BY_HAND)
JOINED_TO_LABEL = Reason("it joins a paragraph to a label, a title or a caption", _BY_HAND)
SAME_FIGURE = Reason(
    "it has the figure of a value that was deleted elsewhere, and may or may not mean that value",
    "Make the edit by hand, with the value's name if it is meant.",
)
WHOSE_ATTRIBUTES = Reason(
    "the Word file does not show which paragraph keeps an id, a class or a confidential marking here",
    "Make the edit by hand, and leave what is in { } or between ::: lines with the paragraph that it belongs to.",
)
SAME_SENTENCE = Reason("it is in the same sentence as another edit that is not merged", "Make them together, by hand.")
HALF_A_MOVE = Reason("it is half of a move whose other half is not merged", "Make them together, by hand.")
FORMATTING = Reason("of formatting, only bold and italics are merged", _BY_HAND)
NUMBERING = Reason("reportgen does the numbering", "Move or add paragraphs, and the numbers will follow.")
LINK = Reason("the address of a link is not merged", "Write it as [words](address).")
MISPRINTED = Reason("it would not print as it does in Word", _BY_HAND)


class Unmergeable(Exception):
    """Stops one edit."""

    def __init__(self, reason: Reason, place: Place | None = None) -> None:
        super().__init__(reason, place)
        self.reason = reason
        self.place = place


def describe(old: str, new: str) -> str:
    """Say what a reviewer did. What they wrote is given in full, since it is nowhere else but in the Word file."""
    if not readable(old):
        return f"added “{readable(new)}”"
    if not readable(new):
        return f"deleted “{opening_of(old)}”"
    return f"changed “{opening_of(old)}” to “{readable(new)}”"


class Findings:
    """The edits that are not merged, as warnings."""

    def __init__(self, scenario: Scenario, reviewed: Path) -> None:
        self.faults: list[Fault] = []
        self._scenario = scenario
        self._reviewed = reviewed

    def add(self, edit: str, reason: Reason, place: Place | None) -> None:
        cause = f"not merged, since {reason.cause}: the reviewer {edit}"
        self.warn(cause, reason.remedy, place)

    def warn(self, cause: str, remedy: str, place: Place | None) -> None:
        self.faults.append(Fault(cause, remedy, place or Place(self._reviewed), "warning"))

    @cached_property
    def _scenario_texts(self) -> list[tuple[str, Place]]:
        texts = ((_padded_words(str(item.value)), item.place) for item in _typed_texts(self._scenario.item))
        return [(words, place) for words, place in texts if any(map(str.isalpha, words))]

    def blame_generated(self, text: str, edited: str, place: Place | None) -> tuple[Reason, Place | None]:
        """Say where some generated text came from: the scenario's line that holds the edited words, if one does."""
        text = _padded_words(text)
        edited = _padded_words(edited)
        sources = [source for source in self._scenario_texts if source[0] in text]
        holding_edit = [source for source in sources if edited.strip() and edited in source[0]]
        most_of_text = [source for source in sources if 2 * len(source[0]) > len(text)]
        is_figure = bool(edited.strip()) and not any(map(str.isalpha, edited))
        if likely := holding_edit or ([] if is_figure else most_of_text):
            _, line = max(likely, key=lambda source: len(source[0]))
            return METHOD_TEXT if is_in_method(line) else SCENARIO_TEXT, line
        if place and is_built_in(place.file):
            return FIGURE if is_figure else BUILT_IN, place
        return GENERATED_TEXT, place


def _padded_words(text: str) -> str:
    """Return the words of some text, each between spaces, so that only whole words are found in it."""
    return f" {' '.join(_WORD.findall(readable(text).casefold()))} "


def _typed_texts(item: YamlItem) -> Iterator[YamlItem]:
    if isinstance(item.value, str):
        yield item
    for member in item.value if isinstance(item.value, list) else item.members.values():
        yield from _typed_texts(member)
