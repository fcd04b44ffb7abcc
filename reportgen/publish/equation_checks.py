"""Reports, at its line, each part of an equation that one of the formats asked for cannot draw."""

from __future__ import annotations

import html
from collections.abc import Collection
from xml.etree import ElementTree

from reportgen.document import tree
from reportgen.document.mathml import TexPiece, equations_in, mathml, mathml_tree
from reportgen.document.mathml_layout import RULES
from reportgen.document.mathml_lines import LINE_WIDTH, estimate_width
from reportgen.faults import Faults
from reportgen.publish.font_files import SYMBOL_FONT, read_metrics
from reportgen.publish.picture_jobs import EquationJob

_ROOM_IN_PDF = 389  # points, beside the number
_SMALLEST_SCALE = 0.8
_LOST_IN_WORD = {RULES: "rules", "mathcolor": "colour", "mathbackground": "shading"}
"""What a reader would miss, by the MathML attribute that asks for it."""


def check_equations(document: tree.Document, formats: Collection[str], faults: Faults) -> None:
    """Refuse a character that the PDF would leave out, and warn of what it would shrink or Word would lose."""
    for piece in equations_in(document.blocks):
        if "pdf" in formats:
            _check_characters(piece, faults)
            _check_width(piece, faults)
        if "docx" in formats:
            _check_for_word(piece, faults)


def _check_characters(piece: TexPiece, faults: Faults) -> None:
    typed = html.unescape(piece.tex)
    if typed.isascii():
        return
    in_font = read_metrics(SYMBOL_FONT).advances
    lacking = [character for character in dict.fromkeys(typed) if character not in in_font and character.isprintable()]
    if lacking:
        cause = f"the equations' font has no glyph for {' '.join(lacking)}"
        faults.error(cause, "Use a symbol in the equation, and explain it in the text.", piece.place)


def _check_width(piece: TexPiece, faults: Faults) -> None:
    """Warn of a displayed equation that is still far too wide when broken. Only one that may be is drawn to see."""
    if not piece.display or estimate_width(mathml_tree(piece.tex, display=True)) <= LINE_WIDTH:
        return
    with faults.gathering(piece.place):
        drawing = ElementTree.fromstring(EquationJob(piece.tex, mathml(piece.tex, display=True)).draw())
        scale = _ROOM_IN_PDF / float(drawing.attrib["width"])
        if scale < _SMALLEST_SCALE:
            cause = f"this equation cannot be broken to fit the page, and the PDF shrinks it to {scale:.0%}"
            faults.warn(cause, "Give its longest part a symbol, and define that in another equation.", piece.place)


def _check_for_word(piece: TexPiece, faults: Faults) -> None:
    markup = mathml(piece.tex, display=piece.display)
    for attribute, what in _LOST_IN_WORD.items():
        if f' {attribute}="' in markup:
            cause = f"the Word file cannot show the {what} of this equation"
            faults.warn(
                cause, f"The PDF and the web page do. See that it reads rightly without the {what}.", piece.place
            )
