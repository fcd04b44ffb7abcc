"""Reports, at its line, each part of an equation that one of the formats asked for cannot draw."""

from __future__ import annotations

import html
import math
from collections.abc import Collection, Iterable

from reportgen.document import tree
from reportgen.document.mathml import TexPiece, equations_in, mathml
from reportgen.document.mathml_layout import RULES
from reportgen.faults import Faults, Place
from reportgen.publish.font_files import SYMBOL_FONT, read_metrics

_SMALLEST_SCALE = 0.8
_LOST_IN_WORD = {RULES: "rules", "mathcolor": "colour", "mathbackground": "shading"}
"""What a reader would miss, by the MathML attribute that asks for it."""


def check_equations(document: tree.Document, formats: Collection[str], faults: Faults) -> None:
    """Refuse a character that the PDF would leave out, and warn of what Word would lose."""
    for piece in equations_in(document.blocks):
        if "pdf" in formats:
            _check_characters(piece, faults)
        if "docx" in formats:
            _check_for_word(piece, faults)


def warn_of_shrunk_equations(scales: Iterable[tuple[Place | None, float]], faults: Faults) -> None:
    """Warn once for each line on which a PDF engine has set an equation far smaller than its text."""
    smallest: dict[Place | None, float] = {}
    for place, scale in scales:
        if scale < smallest.get(place, _SMALLEST_SCALE):
            smallest[place] = scale
    for place, scale in smallest.items():
        cause = f"this equation is too large for its place, and the PDF shrinks it to {math.floor(100 * scale)}%"
        faults.warn(cause, "Split it, or give its longest part a symbol and define that in another equation.", place)


def _check_characters(piece: TexPiece, faults: Faults) -> None:
    typed = html.unescape(piece.tex)
    if typed.isascii():
        return
    in_font = read_metrics(SYMBOL_FONT).advances
    lacking = [character for character in dict.fromkeys(typed) if character not in in_font and character.isprintable()]
    if lacking:
        cause = f"the equations' font has no glyph for {' '.join(lacking)}"
        faults.error(cause, "Use a symbol in the equation, and explain it in the text.", piece.place)


def _check_for_word(piece: TexPiece, faults: Faults) -> None:
    markup = mathml(piece.tex, display=piece.display)
    for attribute, what in _LOST_IN_WORD.items():
        if f' {attribute}="' in markup:
            cause = f"the Word file cannot show the {what} of this equation"
            faults.warn(
                cause, f"The PDF and the web page do. See that it reads rightly without the {what}.", piece.place
            )
