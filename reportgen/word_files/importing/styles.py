"""What a paragraph or run looks like, once its own properties are laid over its style's (ECMA-376, part 1, 17.7)."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from typing import TypeAlias
from xml.etree.ElementTree import Element

from reportgen.publish.word.ooxml import parse_twips
from reportgen.word_files.reading import W, WordFile

Properties: TypeAlias = dict[str, dict[str, str]]
"""Each property's attributes, by their bare names: ``{"ind": {"left": "720"}}``."""

_OFF = ("0", "false", "off", "none", "nil")
_LOOKS = {"b": "Strong", "i": "Emph", "u": "Underline", "strike": "Strikeout", "dstrike": "Strikeout"}
_SCRIPTS = {"superscript": "Superscript", "subscript": "Subscript"}
_LOOKS_OF_STYLES = {
    "code text": "Code",
    "verbatim char": "Code",
    "html code": "Code",
    "source text": "Code",
    "confidential text": "confidential",
}
_HEADING_NAME = re.compile(
    r"(?:^|\b|_)(?:heading|head|h|kop|überschrift|berschrift|titre|título|titolo|rubrik|overskrift)"
    r"[ _-]?(?:level )?([1-9])(?!\d)"
)
_CHAPTER_NAME = re.compile(r"(?:chapter|appendix|annex)(?:[ _-]?(?:heading|title|head))?$")
_NOT_HEADINGS = re.compile(r"toc|table|box|cover|contents|caption|^(?:sub)?title$")
_DISPLAY_NAME = re.compile(r"title|head|caption|cover|toc|confidential")
_BODY_TEXT_LEVEL = 9
_LEAST_SHIFT = 2  # half-points


class Styles:
    """A Word file's styles, by their ids."""

    def __init__(self, word: WordFile) -> None:
        root = word.xml(word.part_of_kind("styles"))
        self._styles = {style.get(f"{W}styleId", ""): style for style in root.findall(f"{W}style")}
        self.default_run = properties_of(root.find(f"{W}docDefaults/{W}rPrDefault/{W}rPr"))
        defaults = (
            style_id
            for style_id, style in self._styles.items()
            if style.get(f"{W}type") == "paragraph" and style.get(f"{W}default") in ("1", "true")
        )
        self.default_paragraph_style = next(defaults, "")
        self.properties = cache(self._properties)
        self.name = cache(self._name)
        self.heading_level = cache(self._heading_level)

    def lineage(self, style_id: str) -> list[str]:
        """Return a style's id, then that of the style that it is based on, and so on."""
        ids: dict[str, None] = {}
        while style_id in self._styles and style_id not in ids:
            ids[style_id] = None
            style_id = value_of(self._styles[style_id], "basedOn")
        return list(ids)

    def definitions(self, style_id: str) -> list[Element]:
        """Return the XML of a style, and of those that it is based on."""
        return [self._styles[ancestor] for ancestor in self.lineage(style_id)]

    def run_defaults(self, style_id: str) -> Properties:
        """Return what a paragraph's style gives to its runs. A heading's capitals are left to the house style."""
        defaults = overlaid([self.default_run, self.properties(style_id, "rPr")])
        if self.heading_level(style_id) or _DISPLAY_NAME.search(self.name(style_id)):
            defaults.pop("caps", None)
            defaults.pop("smallCaps", None)
        return defaults

    def _name(self, style_id: str) -> str:
        return (value_of(self._styles.get(style_id), "name") or style_id).casefold()

    def _properties(self, style_id: str, kind: str) -> Properties:
        """Return a style's ``pPr`` or ``rPr``, with what it inherits."""
        lineage = reversed(self.lineage(style_id))
        return overlaid(properties_of(self._styles[ancestor].find(f"{W}{kind}")) for ancestor in lineage)

    def _heading_level(self, style_id: str) -> int:
        """Return the level of a heading's style, by its outline level or else its name; 0 for any other style."""
        if _NOT_HEADINGS.search(self.name(style_id)):
            return 0
        for ancestor in self.lineage(style_id) or [style_id]:
            style = self._styles.get(ancestor, Element("absent"))
            own = properties_of(style.find(f"{W}pPr"))
            if "outlineLvl" in own:
                return outline_level(own)
            if named := _HEADING_NAME.search(self.name(ancestor)):
                return int(named[1])
            if _CHAPTER_NAME.search(self.name(ancestor)):
                return 1
        return 0

    def looks(self, run: Properties) -> frozenset[str]:
        """Return the looks that a run's properties give it."""
        looks = {look for name, look in _LOOKS.items() if is_on(run, name)}
        if is_on(run, "highlight"):
            looks.add("mark")
        if script := _SCRIPTS.get(setting(run, "vertAlign")):
            looks.add(script)
        if look := _LOOKS_OF_STYLES.get(self.name(setting(run, "rStyle"))):
            looks.add(look)
        return frozenset(looks)


def properties_of(parent: Element | None) -> Properties:
    """Read a ``pPr``, ``rPr`` or the like. A paragraph's numbering and borders are read as its own properties."""
    found: Properties = {}
    if parent is None:
        return found
    for element in parent:
        name = local_name(element.tag)
        found[name] = {local_name(key): value for key, value in element.attrib.items()}
        if name in ("numPr", "pBdr"):
            found.update(properties_of(element))
    return found


def overlaid(layers: Iterable[Properties]) -> Properties:
    """Lay each set of properties over those before. Indents and fonts are inherited attribute by attribute."""
    merged: Properties = {}
    for layer in layers:
        for name, attributes in layer.items():
            if name in ("ind", "rFonts"):
                attributes = merged.get(name, {}) | attributes
            merged[name] = attributes
    return merged


def setting(properties: Properties, name: str, attribute: str = "val") -> str:
    return properties.get(name, {}).get(attribute, "")


def is_on(properties: Properties, name: str) -> bool:
    return name in properties and setting(properties, name) not in _OFF


def is_shaded(properties: Properties) -> bool:
    return setting(properties, "shd", "fill").upper() not in ("", "AUTO", "FFFFFF")


def script_by_position(run: Properties) -> str:
    """Return the look of a run that is raised or lowered by a point or more, or else nothing."""
    shift = re.fullmatch(r"(-?)(\d{1,6}(?:\.\d+)?)(pt)?", setting(run, "position"))
    if not shift or float(shift[2]) * (2 if shift[3] else 1) < _LEAST_SHIFT:
        return ""
    return "Subscript" if shift[1] else "Superscript"


def outline_level(properties: Properties) -> int:
    level = whole_number(setting(properties, "outlineLvl"), _BODY_TEXT_LEVEL)
    return level + 1 if 0 <= level < _BODY_TEXT_LEVEL else 0


def value_of(parent: Element | None, name: str) -> str:
    """Return the ``val`` of a child of that name, or nothing."""
    child = None if parent is None else parent.find(f"{W}{name}")
    return "" if child is None else child.get(f"{W}val", "")


def whole_number(text: str | None, default: int = 0) -> int:
    if text and re.fullmatch(r"-?[0-9]{1,12}", text):
        return int(text)
    return default


def twips(measure: str) -> int:
    try:
        return parse_twips(measure)
    except (ValueError, OverflowError):
        return 0


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]
