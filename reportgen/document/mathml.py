"""Converts TeX to MathML, from which every format sets its equations, and to words for those who cannot see them."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple
from xml.etree import ElementTree

from reportgen.document import tree
from reportgen.document.mathml_layout import mend_layout
from reportgen.document.mathml_lines import break_long_equation
from reportgen.document.tex import normalise_tex
from reportgen.faults import Faults, InputError, Place

_REMEDY = r"Check its braces and the spelling of its commands. For a dollar sign, write \$."
_CRAMPED_OPERATORS = ("×", "÷", "±")
_OPERATOR_SPACING = {"lspace": "0.22em", "rspace": "0.22em"}
_DROPPED_ATTRIBUTES = ("href", "style", "class", "id")
_SPOKEN_FORMS = {
    "mfrac": "({}) over ({})",
    "msub": "{} sub {}",
    "msup": "{} to the power {}",
    "msubsup": "{} sub {} super {}",
    "munderover": "{} from {} to {}",
    "munder": "{} under {}",
    "mover": "{} with {}",
    "mroot": "the root of ({}) of degree {}",
}
"""How each element with a fixed number of parts is read aloud. It has one ``{}`` a part."""


class TexPiece(NamedTuple):
    """One piece of mathematics in a document."""

    tex: str
    display: bool
    """Whether it stands on a line of its own."""
    place: Place | None


@lru_cache(maxsize=1024)
def mathml(tex: str, *, display: bool) -> str:
    """Return the MathML for some TeX. TeX that is malformed, or has an unknown command, is refused."""
    return ElementTree.tostring(mathml_tree(tex, display=display), encoding="unicode")


def mathml_tree(tex: str, *, display: bool) -> ElementTree.Element:
    """Return the same as elements with bare names, which the caller may change."""
    from latex2mathml.converter import convert_to_element

    without_escapes = re.sub(r"\\.", "", tex)
    if without_escapes.count("{") != without_escapes.count("}"):
        raise InputError(f"the braces in the equation {tex} do not pair up", _REMEDY)
    if re.search(r"(?<!\\)%", tex):
        raise InputError(f"the % in the equation {tex} would start a comment and hide the rest", r"Write \%.")
    source = normalise_tex(tex)
    layout = "block" if display else "inline"
    try:
        root = convert_to_element(source, display=layout)
    except Exception as error:  # the converter's many errors share no base class
        raise InputError(f"the equation {tex} cannot be read", _REMEDY) from error
    for element in root.iter():
        _spell_sized_bracket(element)
        _check_element(element, tex)
        _tidy_element(element)
    mend_layout(root, display=display)
    if display:
        break_long_equation(root)
    return root


def _spell_sized_bracket(element: ElementTree.Element) -> None:
    r"""Give ``\big\{`` and the like their signs, where the converter has left the command."""
    from latex2mathml.symbols_parser import convert_symbol

    if "minsize" in element.attrib and (element.text or "").startswith("\\"):
        code = convert_symbol(element.text or "")
        if code:
            element.text = chr(int(code, 16))


def _check_element(element: ElementTree.Element, tex: str) -> None:
    """Refuse what the converter lets through: a command that it does not know, or a construction that lacks a part."""
    if element.tag != "mtext" and re.match(r"\\[A-Za-z]", element.text or ""):
        raise InputError(f"{element.text} is not a TeX command that reportgen knows", _REMEDY)
    if element.tag in _SPOKEN_FORMS and len(element) != _SPOKEN_FORMS[element.tag].count("{}"):
        raise InputError(f"a fraction, power or subscript in the equation {tex} lacks a part", _REMEDY)
    for colour in element.findall("mtd/mstyle[@mathcolor]"):
        if any(inner.get("linebreak") or (inner.text == "&" and r"\&" not in tex) for inner in colour):
            remedy = r"Put braces round what is to be coloured, as in {\color{red} x}."
            raise InputError(f"a colour in the equation {tex} runs past the end of its cell", remedy)


def _tidy_element(element: ElementTree.Element) -> None:
    """Undo the escapes in an element's text, give ×, ÷ and ± room, and drop whatever could link or restyle it."""
    text = element.text or ""
    if element.tag == "mtext":
        text = re.sub(r"\\([%$&#_{}])", r"\1", text)
    element.text = html.unescape(text) if text else None
    if element.text in _CRAMPED_OPERATORS:
        element.tag = "mo"
        element.attrib.update(_OPERATOR_SPACING)
    for attribute in _DROPPED_ATTRIBUTES:
        element.attrib.pop(attribute, None)


def equation_in_words(tex: str) -> str:
    """Return an equation in words, for its alt text."""
    root = ElementTree.fromstring(mathml(tex, display=False))
    return " ".join(_read_aloud(root).split())


def _read_aloud(element: ElementTree.Element) -> str:
    tag = element.tag.rpartition("}")[2]
    parts = [_read_aloud(child) for child in element]
    if tag in _SPOKEN_FORMS:
        return _SPOKEN_FORMS[tag].format(*parts)
    text = " ".join([element.text or "", *parts])
    if tag == "menclose" and "strike" in element.get("notation", ""):
        return f"({text}) struck out"
    if tag == "mtr":
        return f"{text};"
    if tag == "msqrt":
        return f"the square root of ({text})"
    return text


def equations_in(blocks: Sequence[tree.Block]) -> Iterator[TexPiece]:
    """Yield all the mathematics in some blocks, displayed or inline, in reading order."""
    for block in tree.blocks_in(blocks):
        if isinstance(block, tree.Equation):
            yield TexPiece(block.tex, display=True, place=block.place)
        for inline in tree.inlines_of(block):
            if isinstance(inline, tree.Math):
                yield TexPiece(inline.tex, display=False, place=inline.place or block.place)


def check_mathematics(blocks: Sequence[tree.Block], faults: Faults) -> None:
    """Report each piece of TeX that cannot be converted, at the line where it was typed."""
    for piece in equations_in(blocks):
        with faults.gathering(piece.place):
            mathml(piece.tex, display=piece.display)
