"""What the styles and properties of a Word file say of its paragraphs and runs."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from reportgen.word_files.merging import passages
from reportgen.word_files.merging.passages import Kind, Passage
from reportgen.word_files.reading import W, WordFile

# Two more styles, which last only until a paragraph has been read.
LABEL = 1 << 20
REDACTED = 1 << 21

_CHARACTER_STYLES = {
    "strong": passages.BOLD,
    "strong emphasis": passages.BOLD,
    "emphasis": passages.ITALIC,
    "subtle emphasis": passages.ITALIC,
    "intense emphasis": passages.ITALIC,
    "confidential text": passages.CONFIDENTIAL,
    "inserted text": passages.REDLINED,
    "deleted text": passages.REDLINED | passages.STRUCK,
    "paragraph number": LABEL,
    "redaction": REDACTED,
}
_SWITCHES = {
    f"{W}b": passages.BOLD,
    f"{W}i": passages.ITALIC,
    f"{W}strike": passages.STRUCK,
    f"{W}dstrike": passages.STRUCK,
    f"{W}vanish": passages.HIDDEN,
    f"{W}u": passages.UNDERLINED,
    f"{W}highlight": passages.HIGHLIGHTED,
}
_OFF = ("0", "false", "off", "none")
_POSITIONS = {"superscript": passages.RAISED, "subscript": passages.LOWERED}
_KINDS: dict[str, Kind] = {
    "title": "cover",
    "subtitle": "cover",
    "caption": "caption",
    "table caption": "caption",
    "figure caption": "caption",
    "box title": "title",
    "confidential start": "title",
    "exhibit note": "source",
    "figure": "figure",
    "withheld exhibit": "figure",
    "code": "code",
}
_HEADING = re.compile(r"heading (\d)")


class WordStyles:
    """Reads properties as they are now or, unless changes are to be accepted, as they were before a tracked one."""

    def __init__(self, word: WordFile, *, accept: bool) -> None:
        self._accept = accept
        self._names = {
            style.get(f"{W}styleId", ""): _value(style, "name").lower()
            for style in word.xml(word.part_of_kind("styles"))
        }
        self._hidden = _hidden_styles(word.xml(word.part_of_kind("styles")))
        numbering = word.xml(word.part_of_kind("numbering"))
        formats = {
            definition.get(f"{W}abstractNumId"): _value(definition, f"lvl/{W}numFmt")
            for definition in numbering.iter(f"{W}abstractNum")
        }
        self._numbered_lists = {
            instance.get(f"{W}numId")
            for instance in numbering.iter(f"{W}num")
            if formats.get(_value(instance, "abstractNumId"), "bullet") != "bullet"
        }

    def paragraph_style(self, paragraph: Element) -> str:
        """Return the name of a paragraph's style, in lower case."""
        return self._names.get(_value(self._properties(paragraph, "pPr"), "pStyle"), "")

    def hides(self, paragraph: Element) -> bool:
        return _value(self._properties(paragraph, "pPr"), "pStyle") in self._hidden

    def empty_passage(self, paragraph: Element) -> Passage:
        """Return a passage of a paragraph's kind."""
        style = self.paragraph_style(paragraph)
        if heading := _HEADING.fullmatch(style):
            return Passage("heading", [], int(heading[1]))
        if style.startswith(("cover ", "extract ")):
            return Passage("cover", [])
        if style in _KINDS:
            return Passage(_KINDS[style], [])
        properties = self._properties(paragraph, "pPr")
        list_id = _value(properties, f"numPr/{W}numId")
        if list_id == "0" or not (list_id or style.startswith(("list bullet", "list number"))):
            return Passage("text", [])
        is_numbered = list_id in self._numbered_lists or (not list_id and "number" in style)
        level = _value(properties, f"numPr/{W}ilvl")
        name = f"1{list_id}" if is_numbered else f"-{list_id}"
        return Passage("item", [], int(level[:1]) if level.isdecimal() else 0, list_name=name)

    def run_style(self, run: Element) -> int:
        style = 0
        for setting in self._properties(run, "rPr"):
            value = setting.get(f"{W}val", "")
            if setting.tag == f"{W}rStyle":
                style |= _CHARACTER_STYLES.get(self._names.get(value, ""), 0)
                style |= passages.HIDDEN if value in self._hidden else 0
            elif setting.tag == f"{W}vertAlign":
                style |= _POSITIONS.get(value, 0)
            elif value not in _OFF:
                style |= _SWITCHES.get(setting.tag, 0)
        return style

    def _properties(self, element: Element, name: str) -> Element:
        properties = element.find(f"{W}{name}")
        if properties is None:
            return _NO_PROPERTIES
        if not self._accept and (earlier := properties.find(f"{W}{name}Change/{W}{name}")) is not None:
            return earlier
        return properties


_NO_PROPERTIES = Element("absent")


def _hidden_styles(styles: Element) -> set[str]:
    """Return the ids of the styles that hide their text, or are based on one that does."""
    hidden: set[str] = set()
    found = {style for style in styles if style.find(f"{W}rPr/{W}vanish") is not None}
    found = {style for style in found if _value(style, f"rPr/{W}vanish") not in _OFF}
    while names := {style.get(f"{W}styleId", "") for style in found} - hidden - {""}:
        hidden |= names
        found = {style for style in styles if _value(style, "basedOn") in names}
    return hidden


def _value(parent: Element, path: str) -> str:
    child = parent.find(f"{W}{path}")
    return "" if child is None else child.get(f"{W}val", "")
