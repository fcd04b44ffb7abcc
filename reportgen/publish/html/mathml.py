"""Rewrites an equation in MathML Core, which is all of MathML that Chromium draws.

Core has no enclosures, no alignment of columns and no bold or script letters. Those become classes, which
``screen.css`` draws, and Unicode's mathematical letters.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from reportgen.document import tree
from reportgen.document.mathml import equations_in, mathml_tree
from reportgen.document.mathml_layout import RULES

_UNICODE_STYLES = {
    "bold": "BOLD",
    "italic": "ITALIC",
    "bold-italic": "BOLD ITALIC",
    "double-struck": "DOUBLE-STRUCK",
    "script": "SCRIPT",
    "bold-script": "BOLD SCRIPT",
    "fraktur": "FRAKTUR",
    "bold-fraktur": "BOLD FRAKTUR",
    "sans-serif": "SANS-SERIF",
    "bold-sans-serif": "SANS-SERIF BOLD",
    "sans-serif-italic": "SANS-SERIF ITALIC",
    "sans-serif-bold-italic": "SANS-SERIF BOLD ITALIC",
    "monospace": "MONOSPACE",
}
_RULE_CLASSES = {("mover", "―"): "with-overline", ("munder", "―"): "with-underline", ("mover", "¯"): "with-bar"}
_ACCENTS = {*"^~˙¨ˇ´`˘˚\u0302\u0303\u20db\u20dc"}
_SMALL_ACCENTS = {"^": "ˆ", "~": "˜"}
_WIDE_TILDE = "\u0303"
_WIDEST_TILDE = 6  # letters
_PRIMES = ("′", "″", "‴")
_ROW_TAGS = ("math", "mrow", "mtd", "msqrt", "mstyle")
_SCRIPTED_TAGS = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_OPENING_BRACKETS = tuple("([{")
_UNSPACED_SIGNS = ("/", "|")
_THIN_SPACE = "0.167em"
_DRAWN_BY_THE_BROWSER = "√"


@lru_cache(maxsize=1024)
def browser_mathml(tex: str, *, display: bool) -> str:
    """Return the markup of an equation for a web page."""
    root = mathml_tree(tex, display=display)
    for element in list(root.iter()):
        if element.tag in _ROW_TAGS:
            _space_function_names(element)
        _respell(element)
    return ElementTree.tostring(root, encoding="unicode")


def equation_characters(document: tree.Document) -> frozenset[str]:
    """Return the characters that a browser needs to draw a document's equations: none, if it has none."""
    characters: set[str] = set()
    for piece in equations_in(document.blocks):
        root = ElementTree.fromstring(browser_mathml(piece.tex, display=piece.display))
        characters.update(*root.itertext(), _DRAWN_BY_THE_BROWSER)
    slanted = {_styled_character(character, "ITALIC") for character in characters}  # as it does a lone letter
    return frozenset(characters | slanted)


def _respell(element: Element) -> None:
    _style_letters(element)
    match element.tag:
        case "menclose":
            element.tag = "mrow"
            element.set("class", " ".join(f"with-{name}" for name in element.attrib.pop("notation", "box").split()))
        case "mover" | "munder":
            _attach_accent(element)
        case "mtable":
            _style_cells(element)
        case "mo" if "minsize" in element.attrib:
            element.attrib.update(stretchy="true", symmetric="true")
        case "mo" if element.text in _UNSPACED_SIGNS:
            element.attrib.update(lspace="0", rspace="0")
        case "mi" | "mo" if (element.text or "").startswith(_PRIMES):
            element.set("class", "prime")
        case "mi" if re.fullmatch("[Α-Ω]", element.text or ""):  # upright, as in TeX
            element.set("mathvariant", "normal")
        case "mrow" if [inner.text for inner in element] == [","]:  # the unspaced comma of 1{,}000
            element[0].tag = "mtext"
        case "mspace" if element.get("width", "").startswith("-"):
            element.set("style", f"margin-left:{_length(element.attrib.pop('width'))}")


def _length(text: str) -> str:
    """Return a length for CSS. Whatever else an author has typed there becomes zero."""
    return text if re.fullmatch(r"-?[\d.]+(?:em|ex|pt|mm|cm|px)", text) else "0"


def _style_letters(element: Element) -> None:
    variant = element.get("mathvariant", "")
    if variant not in _UNICODE_STYLES or not element.text:
        return
    del element.attrib["mathvariant"]
    if element.tag == "mtext":  # words stay words, to be searched for and read aloud
        element.set("class", f"in-{variant}")
    else:
        element.text = "".join(_styled_character(character, _UNICODE_STYLES[variant]) for character in element.text)


def _styled_character(character: str, style: str) -> str:
    """Return a letter or digit in one of Unicode's mathematical alphabets, or as it is if that lacks it."""
    if (character, style) == ("h", "ITALIC"):
        return "ℎ"
    name = re.sub(r"LATIN |GREEK |LETTER |LUNATE ", "", unicodedata.name(character, ""))
    # A few, such as ℝ, were in Unicode before their alphabets, and have other names.
    candidates = [f"MATHEMATICAL {style} {name}", f"{style} {name}".replace("FRAKTUR", "BLACK-LETTER")]
    if style == "BOLD ITALIC":
        candidates.append(f"MATHEMATICAL BOLD {name}")
    for candidate in candidates:
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return character


def _attach_accent(element: Element) -> None:
    """Draw a line as a border, which is as long as what it covers, and set any other accent close to its letter."""
    base, accent = element
    sign = accent.text or ""
    if (element.tag, sign) in _RULE_CLASSES:
        element.attrib = {"class": _RULE_CLASSES[element.tag, sign]}
        element.tag = "mrow"
        element[:] = [base]
    elif sign in _ACCENTS and element.tag == "mover":
        element.set("accent", "true")
        accent.text = _SMALL_ACCENTS.get(sign, sign)
        accent.set("class", "accent")
        if sign == _WIDE_TILDE:  # which Chromium does not stretch
            letters = len("".join(base.itertext()))
            accent.text = _SMALL_ACCENTS["~"]
            accent.set("style", f"transform:scaleX({min(letters, _WIDEST_TILDE)})")


def _style_cells(table: Element) -> None:
    """Give each cell its alignment and rules, and half of the gap between its column and each neighbour."""
    gaps = table.get("columnspacing", "0.9em").split()
    for row in table:
        for position, cell in enumerate(row):
            rules = cell.attrib.pop(RULES, "").split()
            classes = [f"set-{cell.get('columnalign', 'center')}", *(f"rule-{side}" for side in rules)]
            cell.set("class", " ".join(classes))
            left = right = "0.2em"
            if position > 0:
                left = f"calc({gaps[(position - 1) % len(gaps)]}/2)"
            if position < len(row) - 1:
                right = f"calc({gaps[position % len(gaps)]}/2)"
            cell.set("style", f"padding-left:{left};padding-right:{right}")


def _space_function_names(row: Element) -> None:
    """Part a name such as ln from its neighbours as TeX does: "a ln x", but "ln(x)"."""
    for position, element in enumerate(row):
        name = element[0] if element.tag in _SCRIPTED_TAGS else element
        if name.tag not in ("mi", "mo") or not re.fullmatch(r"[A-Za-z][A-Za-z\s]+", name.text or ""):
            continue
        if "mathvariant" in name.attrib:
            continue
        follows_operand = position > 0 and row[position - 1].tag != "mo"
        following = "".join(text for later in row[position + 1 :] for text in later.itertext())
        name.tag = "mo"
        name.set("lspace", _THIN_SPACE if follows_operand else "0")
        name.set("rspace", "0" if following.startswith(_OPENING_BRACKETS) else _THIN_SPACE)
