"""Works out the numbers that Word prints before paragraphs, which its files do not hold (ECMA-376, part 1, 17.9)."""

from __future__ import annotations

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from reportgen.document.tree import ListStyle, Numerals
from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.model import Label
from reportgen.word_files.importing.styles import Properties, Styles, properties_of, setting, value_of, whole_number
from reportgen.word_files.reading import W, WordFile

NUMERALS: dict[str, Numerals] = {
    "decimal": "decimal",
    "decimalZero": "decimal",
    "lowerLetter": "lower-alpha",
    "upperLetter": "upper-alpha",
    "lowerRoman": "lower-roman",
    "upperRoman": "upper-roman",
}
"""Word's ways of counting that a list of ours can have."""
_LARGEST_SPELLED = 3999
_LEVELS = 9


class AutomaticNumbers:
    """Counts through a document's lists, and so must be shown each paragraph once, in order.

    A paragraph names an instance (``num``) of a definition (``abstractNum``). The instances of one definition share
    its counts, though one may set a count back when it is first used. With the levels ``%1``, ``%1.%2`` and ``(%3)``,
    paragraphs at levels 0, 1, 2, 1, 0, 1 are labelled 1, 1.1, (a), 1.2, 2 and 2.1.
    """

    def __init__(self, word: WordFile, styles: Styles, ledger: Ledger) -> None:
        root = word.xml(word.part_of_kind("numbering"))
        self._styles = styles
        self._ledger = ledger
        self._missing: set[str] = set()
        self._definitions = {each.get(f"{W}abstractNumId", ""): each for each in root.findall(f"{W}abstractNum")}
        self._instances = {each.get(f"{W}numId", ""): each for each in root.findall(f"{W}num")}
        self._counts: defaultdict[str, dict[int, int]] = defaultdict(dict)
        self._started: set[tuple[str, int]] = set()

    def next_label(self, paragraph: Properties, style_id: str, position: int) -> tuple[Label | None, Properties]:
        """Count a paragraph. Return its label, if it has one, and the indents that come with that."""
        instance_id = setting(paragraph, "numId")
        if instance_id not in self._instances:
            self._remark_on_missing(instance_id, position)
            return None, {}
        definition_id = self._definition_id(instance_id)
        levels, restarts = self._levels(instance_id, definition_id)
        depth = self._depth(paragraph, style_id, levels)
        if not levels:
            self._remark_on_missing(instance_id, position)
        if depth not in levels:
            return None, {}

        counts = self._counts[definition_id]
        if depth in restarts and (instance_id, depth) not in self._started:
            counts[depth] = restarts[depth]
        elif depth in counts:
            counts[depth] += 1
        self._started.add((instance_id, depth))
        for other, level in levels.items():
            if other <= depth:
                counts.setdefault(other, restarts.get(other, whole_number(value_of(level, "start"))))
            elif depth < whole_number(value_of(level, "lvlRestart"), other):
                counts.pop(other, None)

        level = levels[depth]
        text = _label_text(depth, levels, counts)
        number_format = value_of(level, "numFmt") or "decimal"
        indents = properties_of(level.find(f"{W}pPr"))
        if not text and number_format != "bullet":
            return None, indents
        return Label(text, number_format, counts[depth], depth, definition_id or "0"), indents

    def _remark_on_missing(self, instance_id: str, position: int) -> None:
        """Report the first paragraph of a list that the file does not define. The list 0 means none."""
        if instance_id not in ("", "0", *self._missing):
            self._missing.add(instance_id)
            cause = "the numbering of the list that starts here is missing from the Word file, so its numbers are lost"
            self._ledger.remark(position, cause, "Import a sound copy, or check each number and reference.")

    def _definition_id(self, instance_id: str) -> str:
        """Return an instance's definition, following it to that of a list style if it is only a link to one."""
        definition_id = value_of(self._instances[instance_id], "abstractNumId")
        if list_style := value_of(self._definitions.get(definition_id), "numStyleLink"):
            linked = setting(self._styles.properties(list_style, "pPr"), "numId")
            return value_of(self._instances.get(linked), "abstractNumId")
        return definition_id

    def _levels(self, instance_id: str, definition_id: str) -> tuple[dict[int, Element], dict[int, int]]:
        """Return an instance's levels by depth, and the numbers from which it starts any of them again."""
        definition = self._definitions.get(definition_id, Element("absent"))
        levels = {whole_number(level.get(f"{W}ilvl")): level for level in definition.findall(f"{W}lvl")}
        restarts = {}
        for override in self._instances[instance_id].findall(f"{W}lvlOverride"):
            depth = whole_number(override.get(f"{W}ilvl"))
            if (level := override.find(f"{W}lvl")) is not None:
                levels[depth] = level
            if start := value_of(override, "startOverride"):
                restarts[depth] = whole_number(start)
        return {depth: level for depth, level in levels.items() if 0 <= depth < _LEVELS}, restarts

    def _depth(self, paragraph: Properties, style_id: str, levels: dict[int, Element]) -> int:
        if "ilvl" in paragraph:
            return whole_number(setting(paragraph, "ilvl"))
        depths = {value_of(level, "pStyle"): depth for depth, level in levels.items()}
        return next((depths[style] for style in self._styles.lineage(style_id) if style in depths), 0)


def _label_text(depth: int, levels: dict[int, Element], counts: dict[int, int]) -> str:
    is_all_decimal = levels[depth].find(f"{W}isLgl") is not None

    def number(slot: re.Match[str]) -> str:
        other = int(slot[1]) - 1
        number_format = "decimal" if is_all_decimal else value_of(levels.get(other), "numFmt")
        return spelled(counts.get(other, 1), number_format)

    return re.sub(r"%([1-9])", number, value_of(levels[depth], "lvlText")).strip()


def spelled(count: int, number_format: str) -> str:
    """Return a count in one of Word's formats."""
    if number_format == "none":
        return ""
    if not 0 < count <= _LARGEST_SPELLED:
        return str(count)
    if number_format == "decimalZero":
        return f"{count:02}"
    return ListStyle(NUMERALS.get(number_format, "decimal")).numeral(count)
