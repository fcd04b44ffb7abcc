"""Tells text that is concealed by its colour, as an amateur's redaction is, from text that is only coloured."""

from __future__ import annotations

import re
from typing import TypeAlias
from xml.etree.ElementTree import Element

from reportgen.word_files.importing.styles import Properties, Styles, properties_of, setting
from reportgen.word_files.reading import W

Ground: TypeAlias = tuple[str, ...]
"""The colours, as RRGGBB, that may lie behind some text. There are several where the file does not settle it."""

_WHITE = "FFFFFF"
_BLACK = "000000"
_LEAST_CONTRAST = 1.5
"""As a ratio of WCAG 2. White on Word's gold has 1.6, and on its 15% grey 1.4."""
_LOOK_NAMES = {"firstRow": "firstRow", "lastRow": "lastRow", "firstCol": "firstColumn", "lastCol": "lastColumn"}
"""The parts of a table that a style may fill, and the switches by which a table turns each off."""
_NAMED_COLOURS = {
    "black": _BLACK,
    "blue": "0000FF",
    "cyan": "00FFFF",
    "green": "00FF00",
    "magenta": "FF00FF",
    "red": "FF0000",
    "yellow": "FFFF00",
    "white": _WHITE,
    "darkBlue": "000080",
    "darkCyan": "008080",
    "darkGreen": "008000",
    "darkMagenta": "800080",
    "darkRed": "800000",
    "darkYellow": "808000",
    "darkGray": "808080",
    "lightGray": "C0C0C0",
    **dict.fromkeys(("background1", "light1", "bg1", "lt1"), _WHITE),
    **dict.fromkeys(("text1", "dark1", "tx1", "dk1"), _BLACK),
}


def is_concealed(run: Properties, ground: Ground) -> bool:
    """Say whether a run is highlighted in black, or cannot be told from what lies behind it."""
    highlight = _colour(setting(run, "highlight"))
    if highlight == _BLACK:
        return True
    colour = _colour(setting(run, "color")) or _colour(setting(run, "color", "themeColor"))
    if own_fill := highlight or _fill(run):
        return _contrast(colour or _BLACK, own_fill) < _LEAST_CONTRAST
    if not colour:  # Word sets the automatic colour in white on a dark cell or paragraph
        return False
    return all(_contrast(colour, fill) < _LEAST_CONTRAST for fill in ground)


def page_ground(document: Element) -> Ground:
    return (_colour(setting(properties_of(document), "background", "color")) or _WHITE,)


def shaded_ground(properties: Properties, behind: Ground) -> Ground:
    """Return the fill of a paragraph, cell or table, or else what lies behind it."""
    if fill := _fill(properties):
        return (fill,)
    return behind


def styled_ground(table: Element, parts: set[str], styles: Styles, behind: Ground) -> Ground:
    """Return what a table may put behind a cell that is in ``parts`` of it, such as ``firstRow``."""
    properties = properties_of(table.find(f"{W}tblPr"))
    fills = list(shaded_ground(properties, behind))
    parts = {part for part in parts if setting(properties, "tblLook", _LOOK_NAMES[part]) not in ("0", "false")}
    for style in styles.definitions(setting(properties, "tblStyle")):
        conditions = [each for each in style.findall(f"{W}tblStylePr") if each.get(f"{W}type") in parts]
        for holder in (style, *conditions):
            fills += [_fill(properties_of(holder.find(f"{W}{kind}"))) for kind in ("tblPr", "tcPr")]
    return tuple(filter(None, fills))


def box_ground(drawing: Element, behind: Ground) -> Ground:
    """Return what lies behind a drawing's text boxes. A colour of the theme may be light or dark."""
    names = [each.get("val", "") for each in drawing.iterfind(".//{*}spPr/{*}solidFill/*")]
    names += [each.get("val", "") for each in drawing.iterfind(".//{*}spPr/{*}gradFill//{*}gs/*")]
    names += [each.attrib["fillcolor"].partition(" ")[0] for each in drawing.iterfind(".//*[@fillcolor]")]
    if not names and drawing.find(".//{*}spPr/{*}noFill") is None:
        names = [each.get("val", "") for each in drawing.iterfind(".//{*}fillRef/*")]
    colours = tuple(map(_colour, names))
    if not all(colours):
        return (_WHITE, _BLACK)
    return colours or behind


def _colour(name: str) -> str:
    if re.fullmatch(r"#?[0-9A-Fa-f]{6}", name):
        return name.lstrip("#").upper()
    return _NAMED_COLOURS.get(name, "")


def _fill(properties: Properties) -> str:
    """Return the colour of some shading. A pattern that covers most of the fill counts in its place."""
    pattern = setting(properties, "shd")
    if pattern == "nil":
        return ""
    if re.fullmatch(r"solid|pct[5-9]\d", pattern):
        return _colour(setting(properties, "shd", "color")) or _BLACK
    return _colour(setting(properties, "shd", "fill")) or _colour(setting(properties, "shd", "themeFill"))


def _contrast(first: str, second: str) -> float:
    darker, lighter = sorted(map(_luminance, (first, second)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: str) -> float:
    red, green, blue = ((channel / 255) ** 2.2 for channel in bytes.fromhex(colour))
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)
