"""Lays the pages out with Typst, and writes a tagged PDF that meets PDF/UA-1 and PDF/A-3a."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from reportgen.document import tree
from reportgen.faults import Faults, InputError
from reportgen.publish.equation_checks import warn_of_shrunk_equations
from reportgen.publish.fonts import svg_glyph_fault
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.pdf.footnote_faults import (
    longer_than_a_page,
    refuse_overlong_footnotes,
    warn_of_slipped_footnotes,
)
from reportgen.publish.pdf.measures import EQUATION_NUMBER_WIDTH, NUMBER_MARGIN
from reportgen.publish.pdf.typst.blocks import BlockWriter
from reportgen.publish.pdf.typst.floats import with_floats
from reportgen.publish.pdf.typst.fonts import font_families
from reportgen.publish.pdf.typst.footnotes import with_break_before_call, with_calls_tied
from reportgen.publish.pdf.typst.front import describe_front
from reportgen.publish.pdf.typst.maths import Node
from reportgen.publish.pdf.typst.tags import with_table_tags
from reportgen.publish.pdf.typst.typesetter import Typesetter, TypesettingError, open_typesetter
from reportgen.publish.pictures import Pictures
from reportgen.style import Style

_PAPERS = {"A4": "a4", "Letter": "us-letter"}
_TALLEST_WHOLE_BOX = 360  # points
_MOST_MOVED_FOOTNOTES = 20  # each costs a layout
_LONGEST_MESSAGE = 300  # characters
_OTHER_ENGINE = "or build with --engine weasyprint."


def pdf_file(
    document: tree.Document, house: HouseStyle, pictures: Pictures, faults: Faults, attachments: Mapping[str, bytes]
) -> bytes:
    """Write a document as a PDF, with ``attachments`` embedded by name. What Typst refuses is a fault at its line."""

    def fails(blocks: Sequence[tree.Block]) -> bool:
        try:
            _typeset(replace(document, blocks=list(blocks)), house, pictures, attachments, Faults())
        except TypesettingError:
            return True
        return False

    try:
        return _typeset(document, house, pictures, attachments, faults)
    except TypesettingError as error:
        message = str(error)[:_LONGEST_MESSAGE]
        if fails([]):
            remedy = f"Check the words, the logo and the fonts under document, {_OTHER_ENGINE}"
            raise InputError(f"Typst cannot set the cover: {message}", remedy) from error
        block = _failing_block(document.blocks, fails)
        if block is None:
            raise InputError(f"Typst cannot set the pages: {message}", f"Report this, {_OTHER_ENGINE}") from error
        if fault := svg_glyph_fault(block, house.style):
            raise InputError.of([fault]) from error
        raise InputError(f"Typst cannot set this: {message}", _remedy(block), block.place) from error


def _typeset(
    document: tree.Document, house: HouseStyle, pictures: Pictures, attachments: Mapping[str, bytes], faults: Faults
) -> bytes:
    writer = BlockWriter(document, house, pictures, font_families(house.style))
    blocks = writer.body()
    data = {"house": _describe_house(house.style), "front": describe_front(document, house, writer, attachments)}
    with open_typesetter(house.style, writer.exhibits.images) as typesetter:
        pdf, survey = _set_pages(typesetter, data, blocks)
    for table in writer.exhibits.tables_with_tall_headers:
        cause = "in the PDF, this table's header leaves too little of a page for its rows"
        faults.warn(cause, "Shorten the header.", table.place)
    slipped = set(survey["slipped"])
    overlong = longer_than_a_page(document, slipped)
    refuse_overlong_footnotes(document, overlong, "the PDF cannot start it on the page that calls it", faults)
    warn_of_slipped_footnotes(document, slipped - overlong, faults)
    places = writer.inlines.equation_places
    warn_of_shrunk_equations([(places[index], scale) for index, scale in survey["shrunk"]], faults)
    return with_table_tags(pdf, writer.exhibits.table_scopes)


def _set_pages(typesetter: Typesetter, data: Mapping[str, object], blocks: list[Node]) -> tuple[bytes, Node]:
    """Return the PDF, and the theme's survey of it, with the footnotes that could not be brought to their calls."""

    def described(nodes: list[Node]) -> Mapping[str, object]:
        return {**data, "blocks": with_calls_tied(nodes)}

    moved: set[int] = set()
    while True:
        floated = with_floats(blocks, lambda trial: typesetter.query(described(trial), "survey")["floats"])
        # The last trial is as a rule the final layout, so neither the question nor the PDF needs another.
        survey = typesetter.query(described(floated), "survey")
        untried = sorted(set(survey["slipped"]) - moved)
        if not untried or len(moved) == _MOST_MOVED_FOOTNOTES:
            return typesetter.pdf(described(floated)), survey
        moved.add(untried[0])
        blocks = with_break_before_call(blocks, untried[0])


def _describe_house(style: Style) -> Node:
    return {
        "accent": style.accent,
        "paper": _PAPERS[style.paper],
        "fonts": font_families(style)._asdict(),
        "number_margin": NUMBER_MARGIN,
        "equation_number_width": EQUATION_NUMBER_WIDTH,
        "tallest_whole_box": _TALLEST_WHOLE_BOX,
    }


def _failing_block(blocks: Sequence[tree.Block], fails: Callable[[Sequence[tree.Block]], bool]) -> tree.Block | None:
    """Find the innermost block that Typst refuses by itself, by halving. Its own messages point only into the theme."""
    while len(blocks) > 1:
        middle = len(blocks) // 2
        blocks = blocks[:middle] if fails(blocks[:middle]) else blocks[middle:]
    if not blocks or not fails(blocks):
        return None
    return _failing_block(tree.child_blocks(blocks[0]), fails) or blocks[0]


def _remedy(block: tree.Block) -> str:
    if isinstance(block, tree.FigureBlock) and isinstance(block.picture, tree.Image):
        return f"Save the picture again as PNG, {_OTHER_ENGINE}"
    return f"Write it another way, {_OTHER_ENGINE}"
