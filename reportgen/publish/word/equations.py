"""Equations for Word. They go by way of MathML, so that Word reads an author's TeX exactly as the PDF and HTML do."""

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
from reportgen.publish.word.mathml import BRACKETS_AS_TEX, NOTHING, reshaped
from reportgen.publish.word.ooxml import HANG, TWIPS, legal
from reportgen.publish.word.pandoc import Node, Pandoc, node

# Pandoc holds an equation as TeX, which would close up spaces and join hyphens. Words travel in private-use characters.
_PRIVATE = {character: chr(0xF0000 + ord(character)) for character in string.punctuation + " " + NOTHING}
_HIDE = str.maketrans({**_PRIVATE, NO_BREAK_SPACE: _PRIVATE[" "]})
_SHOW = str.maketrans({private: escape(character) for character, private in _PRIVATE.items()})
DELETED = "<!--deleted-->", "<!--/deleted-->"
"""They stand round deleted text, since Pandoc strikes through its words but not its equations."""
NUMBER_WIDTH = 850
"""The twips beside an equation that its number takes."""
_EM = 12 * TWIPS  # LibreOffice sets every equation at 12 points


class Equations:
    def __init__(self, document: tree.Document, pandoc: Pandoc, text_width: int) -> None:
        line = (text_width - HANG - NUMBER_WIDTH) / _EM
        self._typed = list(equations_in(document.blocks))
        distinct = list(dict.fromkeys((tex, display) for tex, display, _ in self._typed))
        page = "".join(f"<div><p>{_prepared(tex, line if display else None)}</p></div>" for tex, display in distinct)
        self._read = dict(zip(distinct, map(_tex_in, pandoc.read(page) if page else []), strict=True))
        self.check(())

    def inline(self, tex: str, *, display: bool) -> Node:
        """Pandoc would give display mathematics a paragraph of its own making, so the caller displays it."""
        return node("Math", [{"t": "InlineMath"}, self._read[tex, display]])

    def check(self, refused: Collection[str]) -> None:
        faults = Faults()
        for tex, display, place in self._typed:
            if (read := self._read[tex, display]) is None or read in refused:
                remedy = "Write it with plainer commands, or split it in two."
                faults.error(f"the equation {tex} cannot be set as a Word equation", remedy, place)
        faults.stop_on_errors()


def finished(xml: str) -> str:
    """Words as they were typed, and two of Pandoc's habits mended, which Word's schema does not allow."""
    struck = "<w:rPr><w:strike/></w:rPr><m:t>"
    xml = re.sub("(.*?)".join(DELETED), lambda deleted: deleted[1].replace("<m:t>", struck), xml, flags=re.DOTALL)
    xml = re.sub(r"(<m:mcJc [^>]*/>)(<m:count [^>]*/>)", r"\2\1", xml)
    xml = re.sub(r"(<m:nor />)(?:<m:(?:scr|sty) [^>]*/>)+", r"\1", xml)
    return re.sub(r"<m:t>([^<]*)", lambda run: f'<m:t xml:space="preserve">{run[1].translate(_SHOW)}', xml)


def _prepared(tex: str, line: float | None) -> str:
    display = line is not None
    root = ElementTree.fromstring(re.sub(r' xmlns="[^"]*"', "", legal(mathml(tex, display=display)), count=1))
    for words in reshaped(root, line).iter("mtext"):
        words.text = (words.text or "").translate(_HIDE)
    return ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)


def _tex_in(division: Node) -> str | None:
    match division["c"][1]:
        case [{"c": [{"t": "Math", "c": [_, str(tex)]}]}]:
            return tex.translate(BRACKETS_AS_TEX)
    return None
