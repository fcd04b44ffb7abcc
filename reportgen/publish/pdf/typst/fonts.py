"""Gives Typst the document's fonts, and no others.

Typst takes folders and not files, and picks a face by the family, weight and slant that are written inside it. A house
font's file may say anything there, so its copy is relabelled with the part that the scenario gives it.
"""

from __future__ import annotations

import shutil
from dataclasses import astuple
from pathlib import Path
from typing import NamedTuple

from reportgen.publish.font_files import SYMBOL_FONT
from reportgen.style import SANS, SERIF, Style, Typeface

_PACKAGED_FAMILIES = {SERIF: "Source Serif Pro", SANS: "Source Sans Pro"}
_FACES = (("Regular", 400, False), ("Bold", 600, False), ("Italic", 400, True), ("Bold Italic", 600, True))
"""The name, weight and slant of each file of a ``Typeface``, in order."""

# From the OpenType specification's tables name and OS/2.
_FAMILY, _SUBFAMILY, _FULL_NAME, _POSTSCRIPT_NAME = 1, 2, 4, 6
_NAMES_REPLACED = (_FAMILY, _SUBFAMILY, _FULL_NAME, _POSTSCRIPT_NAME, 16, 17, 21, 22)
_WINDOWS_ENGLISH = (3, 1, 0x409)
_ITALIC_BIT = 1
_STYLE_BITS = _ITALIC_BIT | 1 << 5 | 1 << 6 | 1 << 9  # with bold, regular and oblique
_MAC_ITALIC_BIT = 2  # the table head must say the same
_NORMAL_WIDTH = 5


class FontFamilies(NamedTuple):
    """The names by which the theme asks for each font."""

    text: str
    heading: str
    symbols: str = "STIX Two Math"

    def named_in_chart(self, svg: str) -> str:
        """Put these names in a chart, whose root names its font as the style sheets do."""
        return svg.replace(
            'font-family="Heading"', f'''font-family="'{self.heading}', '{self.text}', '{self.symbols}'"''', 1
        )


def font_families(style: Style) -> FontFamilies:
    return FontFamilies(
        text=_PACKAGED_FAMILIES.get(style.text_font, "House Text"),
        heading=_PACKAGED_FAMILIES.get(style.heading_font, "House Heading"),
    )


def copy_fonts(style: Style, folder: Path) -> None:
    """Put each font that the document may use into a folder."""
    families = font_families(style)
    shutil.copyfile(SYMBOL_FONT, folder / "symbols.ttf")
    _copy_typeface(style.text_font, families.text, folder)
    _copy_typeface(style.heading_font, families.heading, folder)


def _copy_typeface(typeface: Typeface, family: str, folder: Path) -> None:
    for path, (face, weight, is_italic) in zip(astuple(typeface), _FACES, strict=True):
        copy = folder / f"{family} {face}.ttf"
        if typeface in _PACKAGED_FAMILIES:
            shutil.copyfile(path, copy)
        else:
            _relabel(path, copy, family, face, weight, is_italic=is_italic)


def _relabel(path: Path, copy: Path, family: str, face: str, weight: int, *, is_italic: bool) -> None:
    from fontTools.ttLib import TTFont

    with TTFont(path, recalcBBoxes=False, recalcTimestamp=False) as font:
        font.flavor = None  # Typst reads no WOFF
        names = font["name"]
        # Typst knows some fonts by their PostScript names, and overrules what those say of themselves.
        postscript_name = f"{names.getDebugName(_POSTSCRIPT_NAME) or 'Font'}-House"
        for name_id in _NAMES_REPLACED:
            names.removeNames(nameID=name_id)
        labels = {_FAMILY: family, _SUBFAMILY: face, _FULL_NAME: f"{family} {face}", _POSTSCRIPT_NAME: postscript_name}
        for name_id, label in labels.items():
            names.setName(label, name_id, *_WINDOWS_ENGLISH)
        if "OS/2" in font:
            metrics = font["OS/2"]
            metrics.usWeightClass = weight
            metrics.usWidthClass = _NORMAL_WIDTH
            metrics.fsSelection &= ~_STYLE_BITS
            font["head"].macStyle = 0
            if is_italic:
                metrics.fsSelection |= _ITALIC_BIT
                font["head"].macStyle = _MAC_ITALIC_BIT
        if "post" in font and not is_italic:
            font["post"].italicAngle = 0
        font.save(copy)
