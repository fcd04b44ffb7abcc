"""Puts a user's own words in place of a built-in template's.

A built-in template keeps each paragraph or heading on one line. That line, with ``{1}``, ``{2}`` for the values and
references in it, is the phrase that ``document.words`` replaces. The replacement is text, and is never run as Jinja.
"""

from __future__ import annotations

import itertools
import json
import re

from reportgen.faults import Faults, suggest
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.rewordings import TODAYS_PHRASE
from reportgen.scenario.model import Scenario

_PROSE_LINE = re.compile(r"(?m)^(?P<before>(?:#+|-) |)(?P<words>(?!\{%|<!--|:::).+?)(?P<after> \{[#.-][^{}\n]*\}|)$")
"""A line's words, between the sign of a heading or bullet and any attributes."""
_FILLER = re.compile(r"\{\{.*?\}\}|@[a-z]+(?:-[a-z]+)+")
_PLACEHOLDER = re.compile(r"(\{\d+\})")
_GAP = re.compile(r"[ .,;:)]+")
_LETTER = re.compile(r"[^\W\d]")


def translate_template(source: str, notation: Notation) -> str:
    """Return a built-in template's source with each line that the user has reworded replaced."""
    return _PROSE_LINE.sub(lambda line: _translate_line(line, notation), source)


def _translate_line(line: re.Match[str], notation: Notation) -> str:
    """Translate one line.

    ``Gearing is {{ gearing }}.`` is the phrase ``Gearing is {1}.``. If the user's words for it are ``Es gilt {1}.``,
    the line becomes ``{{ "Es gilt " }}{{ gearing }}{{ "." }}``.
    """
    numbers = itertools.count(1)
    phrase = _FILLER.sub(lambda _: f"{{{next(numbers)}}}", line["words"])
    if not _LETTER.search(phrase):
        return line[0]
    translation = notation.say(Spoken(phrase))
    if translation == phrase:
        return line[0]
    fillers = {f"{{{number}}}": filler for number, filler in enumerate(_FILLER.findall(line["words"]), 1)}
    pieces = [""]
    for piece in _PLACEHOLDER.split(translation):
        # What a tag prints straight after a reference is read as more of its id, so the gap stays outside the tag.
        gap = _GAP.match(piece) if pieces[-1].startswith("@") else None
        if gap:
            pieces.append(gap[0] + _print_literally(piece[gap.end() :]))
        else:
            pieces.append(fillers.get(piece) or _print_literally(piece))
    return line["before"] + "".join(pieces) + line["after"]


def _print_literally(text: str) -> str:
    """Return a Jinja tag that prints some text. Its closing braces are escaped, so that none can end the tag."""
    if not text:
        return ""
    string = json.dumps(text, ensure_ascii=False).replace("}", r"\u007d")
    return "{{ " + string + " }}"


def warn_of_misspelt_phrases(scenario: Scenario, notation: Notation, faults: Faults) -> None:
    """Warn of each phrase in ``document.words`` that was not used, but is close to one that went untranslated.

    A shared translation may hold phrases that this document has no use for, so only a likely slip is reported.
    """
    untranslated = [phrase for phrase in notation.said if phrase not in notation.words]
    nothing_close = "none"
    for phrase in scenario.document.words:
        if phrase in notation.said or phrase in TODAYS_PHRASE:
            continue
        suggestion = suggest(phrase, untranslated, nothing_close)
        if suggestion != nothing_close:
            cause = f'the templates have no phrase "{phrase}"'
            remedy = f"{suggestion} reportgen words lists them all."
            faults.warn(cause, remedy, scenario.place_of("document", "words", phrase))
