"""Warns where an author asks for bold, italic or small capitals, and the house font cannot show them in the PDF."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reportgen.document import tree
from reportgen.faults import Faults, Place
from reportgen.publish.font_files import has_small_capitals
from reportgen.style import SANS, SERIF, Style, Typeface

_TEXT_FONT = "text_font"
_HEADING_FONT = "heading_font"
_BOXES_IN_HEADING_FONT = ("question", "decision")
_SMALL_CAPITALS = "small capitals"


class _Use(NamedTuple):
    """Some styled words: the key of their font, and all the styles that they lie within."""

    font: str
    styles: frozenset[str]
    place: Place | None


def check_cuts(document: tree.Document, style: Style, faults: Faults) -> None:
    """Warn once of each cut that a font lacks, at the first block that asks for it. Neither engine imitates one."""
    typefaces = {_TEXT_FONT: style.text_font, _HEADING_FONT: style.heading_font}
    house_fonts = {key: typeface for key, typeface in typefaces.items() if typeface not in (SERIF, SANS)}
    if not house_fonts:
        return
    first_places: dict[tuple[str, frozenset[str]], Place | None] = {}
    for use in _uses_in_blocks(document.blocks, _TEXT_FONT):
        if use.font in house_fonts:
            first_places.setdefault((use.font, use.styles), use.place)

    lacking: dict[tuple[str, str], Place | None] = {}
    for (font, styles), place in first_places.items():
        if cut := _lacking_cut(house_fonts[font], styles):
            lacking.setdefault((font, cut), place)
        if "smallcaps" in styles and not has_small_capitals(house_fonts[font].regular.read_bytes()):
            lacking.setdefault((font, _SMALL_CAPITALS), place)

    for (font, cut), place in lacking.items():
        remedy = f"Give its file as {cut}: under document.style.{font}."
        if cut == _SMALL_CAPITALS:
            remedy = "Type capitals, or give a font that has small ones."
        faults.warn(f"{font} has no {cut.replace('_', ' ')}, so the PDF shows none, here or later", remedy, place)


def _lacking_cut(typeface: Typeface, styles: frozenset[str]) -> str | None:
    """The key of the file that some styles need, if another file stands in for it."""
    if "strong" in styles and typeface.bold == typeface.regular:
        return "bold"
    if {"strong", "emphasis"} <= styles:
        return "bold_italic" if typeface.bold_italic == typeface.bold else None
    if "emphasis" in styles and typeface.italic == typeface.regular:
        return "italic"
    return None


def _uses_in_blocks(blocks: Iterable[tree.Block], font: str) -> Iterator[_Use]:
    for block in blocks:
        is_in_outer_font = isinstance(block, tree.Paragraph)
        for run in tree.runs_of(block):
            yield from _uses_in_run(run, _Use(font if is_in_outer_font else _HEADING_FONT, frozenset(), block.place))
        changes_font = isinstance(block, tree.Box) and block.kind in _BOXES_IN_HEADING_FONT
        yield from _uses_in_blocks(tree.child_blocks(block), _HEADING_FONT if changes_font else font)


def _uses_in_run(run: Iterable[tree.Inline], outer: _Use) -> Iterator[_Use]:
    for inline in run:
        if isinstance(inline, tree.Styled):
            use = outer._replace(styles=outer.styles | {inline.style})
            yield from _uses_in_run(inline.content, use)
        elif isinstance(inline, tree.Link):
            yield from _uses_in_run(inline.content, outer)
        elif isinstance(inline, tree.Footnote):
            for paragraph in inline.paragraphs:
                yield from _uses_in_run(paragraph, _Use(_HEADING_FONT, frozenset(), outer.place))
        elif outer.styles and isinstance(inline, tree.Text | tree.TracedValue):
            yield outer
