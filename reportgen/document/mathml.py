"""TeX to MathML, from which every format sets its equations, and to words for those who cannot see them."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from xml.etree import ElementTree

from reportgen.document import tree
from reportgen.faults import Faults, InputError, Place

_REMEDY = r"Check its braces and the spelling of its commands. For a dollar sign, write \$."
_CRAMPED = tuple("×÷")
_SPOKEN = {
    "mfrac": "({}) over ({})",
    "msub": "{} sub {}",
    "msup": "{} to the power {}",
    "msubsup": "{} sub {} super {}",
    "munderover": "{} from {} to {}",
    "munder": "{} under {}",
    "mover": "{} with {}",
    "mroot": "the root of ({}) of degree {}",
}


@lru_cache(maxsize=1024)
def mathml(tex: str, *, display: bool) -> str:
    from latex2mathml.converter import convert_to_element

    unescaped = re.sub(r"\\.", "", tex)
    if unescaped.count("{") != unescaped.count("}"):
        raise InputError(f"the braces in the equation {tex} do not pair up", _REMEDY)
    source = _spelled_out(tex)
    try:
        root = convert_to_element(source, display="block" if display else "inline")
    except Exception as error:  # the converter's many errors share no base class
        raise InputError(f"the equation {tex} cannot be read", _REMEDY) from error
    for element in root.iter():
        if element.tag != "mtext" and re.match(r"\\[A-Za-z]", element.text or ""):
            raise InputError(f"{element.text} is not a TeX command that reportgen knows", _REMEDY)
        if element.tag in _SPOKEN and len(element) != _SPOKEN[element.tag].count("{}"):
            raise InputError(f"a fraction, power or subscript in the equation {tex} lacks a part", _REMEDY)
        if element.tag == "mtext":
            element.text = re.sub(r"\\([%$&#_{}])", r"\1", element.text or "")
        element.text = html.unescape(element.text) if element.text else None
        if element.text in _CRAMPED:
            element.tag = "mo"
            element.attrib |= {"lspace": "0.22em", "rspace": "0.22em"}
        for attribute in ("href", "style", "class", "id"):
            element.attrib.pop(attribute, None)
    return ElementTree.tostring(root, encoding="unicode")


def spoken(tex: str) -> str:
    """An equation as alt text."""
    return " ".join(_spoken(ElementTree.fromstring(mathml(tex, display=False))).split())


def equations_in(blocks: Sequence[tree.Block]) -> Iterator[tuple[str, bool, Place | None]]:
    """Each piece of TeX, whether it is displayed, and where it was typed."""
    for block in tree.blocks_in(blocks):
        if isinstance(block, tree.Equation):
            yield block.tex, True, block.place
        for inline in (inline for run in tree.runs_of(block) for inline in tree.inlines_in(run)):
            if isinstance(inline, tree.Math):
                yield inline.tex, False, inline.place or block.place


def check_mathematics(blocks: Sequence[tree.Block], faults: Faults) -> None:
    for tex, display, place in equations_in(blocks):
        with faults.gathering(place):
            mathml(tex, display=display)


def _spelled_out(tex: str) -> str:
    """TeX as authors type it, in the forms that the converter reads rightly."""
    if re.search(r"(?<!\\)%", tex):
        raise InputError(f"the % in the equation {tex} would start a comment and hide the rest", r"Write \%.")
    tex = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{align*}", tex)
    return re.sub(r"\\mathrm\{([A-Za-z]{2,})\}", r"\\text{\1}", tex)


def _spoken(element: ElementTree.Element) -> str:
    tag, parts = element.tag.rpartition("}")[2], [_spoken(child) for child in element]
    if tag in _SPOKEN:
        return _SPOKEN[tag].format(*parts)
    text = " ".join([element.text or "", *parts])
    return f"the square root of ({text})" if tag == "msqrt" else text
