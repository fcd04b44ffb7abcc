"""Puts a user's own words in place of a built-in template's.

A built-in template keeps each paragraph or heading on one line. That line, with ``{1}``, ``{2}`` for the values and
references in it, is the phrase that ``document.words`` replaces. The replacement is text, and is never run as Jinja.
"""

from __future__ import annotations

import json
import re

from reportgen.faults import Faults, suggest
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario

_PROSE = re.compile(r"(?m)^(?P<before>(?:#+|-) |)(?P<words>(?!\{%|<!--|:::).+?)(?P<after> \{[#.-][^{}\n]*\}|)$")
_FILLER = re.compile(r"\{\{.*?\}\}|@[a-z]+(?:-[a-z]+)+")


def translated(source: str, notation: Notation) -> str:
    def line(found: re.Match[str]) -> str:
        fillers = _FILLER.findall(found["words"])
        numbers = iter(range(1, len(fillers) + 1))
        phrase = _FILLER.sub(lambda _: f"{{{next(numbers)}}}", found["words"])
        if not re.search(r"[^\W\d]", phrase) or notation.say(phrase) == phrase:
            return found[0]
        slots = {f"{{{number}}}": filler for number, filler in enumerate(fillers, 1)}
        pieces = re.split(r"(\{\d+\})", notation.say(phrase))
        return found["before"] + "".join(slots.get(piece) or _literal(piece) for piece in pieces) + found["after"]

    return _PROSE.sub(line, source)


def warn_of_near_misses(scenario: Scenario, notation: Notation, faults: Faults) -> None:
    """A shared translation may hold phrases that this document has no use for; only a likely slip is reported."""
    untranslated = [phrase for phrase in notation.said if phrase not in notation.words]
    for phrase in notation.words:
        if phrase not in notation.said and (remedy := suggest(phrase, untranslated, "none")) != "none":
            place = scenario.place_of("document", "words", phrase)
            faults.warn(f'the templates have no phrase "{phrase}"', f"{remedy} reportgen words lists them all.", place)


def _literal(text: str) -> str:
    return "{{ " + json.dumps(text, ensure_ascii=False).replace("}", r"\u007d") + " }}" if text else ""
