"""Equations for Word. They go by way of MathML, so that Word reads an author's TeX exactly as the PDF and HTML do.

The author's TeX becomes MathML, which is reshaped for Word. Pandoc reads that into TeX of its own, which goes into
the syntax tree, and from which Pandoc writes Word's equations. Last, those are mended in the XML.
"""

from __future__ import annotations

import re
import string
from collections.abc import Collection
from html import escape
from xml.etree import ElementTree

from reportgen.document import tree
from reportgen.document.mathml import equations_in, mathml
from reportgen.faults import Faults
from reportgen.notation import NO_BREAK_SPACE
from reportgen.publish.word.mathml import BRACKETS_AS_TEX, UNDERBRACE_MARK, ZERO_WIDTH_SPACE, reshape_for_word
from reportgen.publish.word.ooxml import NUMBER_MARGIN, TWIPS_PER_POINT, xml_safe
from reportgen.publish.word.pandoc import Pandoc, PandocNode, pandoc_node

EQUATION_NUMBER_WIDTH = 850
"""The twips beside an equation that its number takes."""
_TWIPS_PER_EM = 12 * TWIPS_PER_POINT  # LibreOffice sets every equation at 12 points

# These stand round deleted text, since Pandoc strikes through its words but not its equations.
DELETION_START = "<!--deleted-->"
DELETION_END = "<!--/deleted-->"
_DELETION = re.compile(f"{DELETION_START}(.*?){DELETION_END}", re.DOTALL)

_DISGUISED_UNDERBRACE = re.compile(
    rf"(?:<m:(?:chr|pos|vertJc) [^>]*/>)+</m:groupChrPr><m:e><m:r>(?:<[^>]*>){{1,6}}{UNDERBRACE_MARK}</m:t></m:r>"
)
_UNDERBRACE = '<m:chr m:val="⏟" /><m:pos m:val="bot" /><m:vertJc m:val="top" /></m:groupChrPr><m:e>'

# Pandoc holds an equation as TeX, which would close up spaces and join hyphens. Words travel in private-use characters.
_PRIVATE_USE_PLANE = 0xF0000
_FRAGILE_CHARACTERS = string.punctuation + " " + ZERO_WIDTH_SPACE
_DISGUISES = {character: chr(_PRIVATE_USE_PLANE + ord(character)) for character in _FRAGILE_CHARACTERS}
_DISGUISE = str.maketrans({**_DISGUISES, NO_BREAK_SPACE: _DISGUISES[" "]})
_UNDISGUISE = str.maketrans({disguise: escape(character) for character, disguise in _DISGUISES.items()})


class WordEquations:
    """A document's equations as Pandoc's TeX. Making one raises an ``InputError`` for any that Pandoc cannot read."""

    def __init__(self, document: tree.Document, pandoc: Pandoc, text_width: int) -> None:
        self._occurrences = list(equations_in(document.blocks))
        distinct = list(dict.fromkeys((tex, display) for tex, display, _ in self._occurrences))
        line_width = (text_width - NUMBER_MARGIN - EQUATION_NUMBER_WIDTH) / _TWIPS_PER_EM
        # Pandoc is slow to start, so it reads them all at once, as a page with a division for each.
        page = ""
        for tex, display in distinct:
            page += f"<div><p>{_mathml_for_pandoc(tex, line_width, display=display)}</p></div>"
        divisions = []
        if page:
            divisions = pandoc.read_html(page)
        self._pandoc_tex = dict(zip(distinct, map(_tex_in, divisions), strict=True))
        """By the author's TeX and whether it is displayed; ``None`` for an equation that Pandoc could not read."""
        self.check(refused=())

    def math_node(self, tex: str, *, display: bool) -> PandocNode:
        """An equation as an inline, for the caller to display. Pandoc would do so in a paragraph of its own making."""
        return pandoc_node("Math", [{"t": "InlineMath"}, self._pandoc_tex[tex, display]])

    def check(self, refused: Collection[str]) -> None:
        """Raise an ``InputError`` that names each equation that Pandoc could not read, or has ``refused`` to write."""
        faults = Faults()
        for tex, display, place in self._occurrences:
            pandoc_tex = self._pandoc_tex[tex, display]
            if pandoc_tex is None or pandoc_tex in refused:
                remedy = "Write it with plainer commands, or split it in two."
                faults.error(f"the equation {tex} cannot be set as a Word equation", remedy, place)
        faults.stop_on_errors()


def finish_equations(xml: str) -> str:
    """Mend the equations in the XML that Pandoc wrote."""
    xml = _DISGUISED_UNDERBRACE.sub(_UNDERBRACE, xml)
    xml = _DELETION.sub(_strike_through_equations, xml)
    # Word's schema wants a matrix's count of columns before their alignment, and allows no style on plain text.
    xml = re.sub(r"(<m:mcJc [^>]*/>)(<m:count [^>]*/>)", r"\2\1", xml)
    xml = re.sub(r"(<m:nor />)(?:<m:(?:scr|sty) [^>]*/>)+", r"\1", xml)
    return re.sub(r"<m:t>([^<]*)", _restore_words, xml)


def _strike_through_equations(deletion: re.Match[str]) -> str:
    return deletion[1].replace("<m:t>", "<w:rPr><w:strike/></w:rPr><m:t>")


def _restore_words(text: re.Match[str]) -> str:
    return '<m:t xml:space="preserve">' + text[1].translate(_UNDISGUISE)


def _mathml_for_pandoc(tex: str, line_width: float, *, display: bool) -> str:
    """An equation as reshaped MathML with its words disguised. If displayed, it is broken to ``line_width`` ems."""
    source = xml_safe(mathml(tex, display=display))
    source = re.sub(r' xmlns="[^"]*"', "", source, count=1)  # so that ElementTree gives tags their bare names
    root = ElementTree.fromstring(source)
    reshape_for_word(root, line_width if display else None)
    for words in root.iter("mtext"):
        words.text = (words.text or "").translate(_DISGUISE)
    return ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)


def _tex_in(division: PandocNode) -> str | None:
    """The TeX of the one equation in a division, or ``None`` if Pandoc made anything else of it."""
    _attributes, blocks = division["c"]
    match blocks:
        case [{"c": [{"t": "Math", "c": [_, str(tex)]}]}]:
            return tex.translate(BRACKETS_AS_TEX)
    return None
