"""Reshapes MathML, which is a row of tokens, into the structures that Word and LibreOffice need to set it."""

from __future__ import annotations

import math
from xml.etree.ElementTree import Element, SubElement

from reportgen.document.mathml_lines import LEAD_IN_WIDTH, SCRIPT_TAGS, break_into_lines

ZERO_WIDTH_SPACE = "\u200b"
UNDERBRACE_MARK = "\ue200"

_ROW_TAGS = ("math", "mrow", "mtd", "msqrt", "mstyle")

_CLOSING_BRACKET = {"(": ")", "[": "]", "{": "}", "|": "|"}
_BRACKETS = {*_CLOSING_BRACKET, *_CLOSING_BRACKET.values()}
_ACCENTS = {"~": "\u0303", "→": "\u20d7", "˙": "\u0307", "¨": "\u0308", "―": "¯"}
_STACKED_SIGNS = tuple("=≈∼≤≥<>!?*")
_SCRIPT_SIGNS = tuple("*∗+−-")

# Pandoc ungroups brackets that need not grow, so each stands as a private-use letter until Pandoc has made its TeX.
_LEFT_STAND_INS = {bracket: chr(0xE000 + ord(bracket)) for bracket in _CLOSING_BRACKET}
_RIGHT_STAND_INS = {bracket: chr(0xE100 + ord(bracket)) for bracket in _CLOSING_BRACKET.values()}


def _brackets_as_tex() -> dict[int, str]:
    table = {}
    for command, stand_ins in ((r"\left", _LEFT_STAND_INS), (r"\right", _RIGHT_STAND_INS)):
        for bracket, stand_in in stand_ins.items():
            if bracket in "{}":
                table[ord(stand_in)] = f"{command}\\{bracket} "
            else:
                table[ord(stand_in)] = f"{command}{bracket} "
    return table


BRACKETS_AS_TEX = _brackets_as_tex()
"""A table for ``str.translate`` that turns each stand-in into the TeX for a bracket that grows."""


def reshape_for_word(root: Element, line_width: float | None) -> None:
    """Reshape an equation in place. ``line_width`` is in ems, and is given for an equation that is displayed."""
    for element in list(root.iter()):
        if element.tag in _ROW_TAGS:
            element[:] = _group_brackets(list(element))
    for element in list(root.iter()):
        _respell(element)
    _break_long_rows(root, line_width or math.inf)


# Brackets


def _group_brackets(row: list[Element]) -> list[Element]:
    """Make each pair of brackets in a row one group, so that a power belongs to the group.

    The row of (1+r)^t has five elements: "(", "1", "+", "r", and a power whose base is ")". It becomes one: a power
    whose base is the group "(1+r)".
    """
    grouped: list[Element] = []
    open_positions: list[int] = []  # in grouped, of the brackets that are not yet closed
    for element in row:
        has_script = element.tag in SCRIPT_TAGS
        token = element[0] if has_script else element
        if token.tag not in ("mo", "mi") or token.text not in _BRACKETS:
            grouped.append(element)
            continue

        partners = [start for start in open_positions if _CLOSING_BRACKET[grouped[start].text or ""] == token.text]
        if partners:
            start = partners[-1]
            # Any bracket that was opened since is left without a partner.
            open_positions = [position for position in open_positions if position < start]
            group = _bracket_group(grouped[start], grouped[start + 1 :], token)
            del grouped[start:]
            if has_script:
                element[0] = group
                grouped.append(element)
            else:
                grouped.append(group)
            continue

        if token.text in _CLOSING_BRACKET and not has_script:
            open_positions.append(len(grouped))
        # It is plain text until it finds its partner, and for good if it has none, as in [0, 1).
        if token.get("fence") != "true":
            token.tag = "mtext"
        grouped.append(element)
    return grouped


def _bracket_group(opening: Element, content: list[Element], closing: Element) -> Element:
    group = Element("mrow")
    SubElement(group, "mi").text = _LEFT_STAND_INS[opening.text or ""]
    SubElement(group, "mrow").extend(content)
    SubElement(group, "mi").text = _RIGHT_STAND_INS[closing.text or ""]
    return group


# What Pandoc or LibreOffice would misread


def _respell(element: Element) -> None:
    """Rewrite one element, if it would be misread, in a form that means the same."""
    if (element.tag == "mi" and element.get("mathvariant") == "normal") or (
        element.tag in ("mo", "mi") and _is_operator_name(element)
    ):  # Pandoc would slant it
        element.tag = "mtext"
    elif element.tag == "menclose":
        _strike_lone_sign(element)
    elif element.tag == "mspace" and element.get("width", "").startswith("-"):  # Word has no negative space
        element.set("width", "0em")
    elif element.tag in SCRIPT_TAGS:
        _make_lone_signs_text(element)
    elif element.tag == "munder" and element[1].text == "⏟":
        _disguise_underbrace(element)
    elif element.tag in ("mover", "munder"):
        _attach_accent(element)
    elif element.tag == "mfrac" and element.get("linethickness") == "0":  # a binomial, which Pandoc would rule
        element.tag = "mtable"
        element[:] = [_matrix_row([part], "center") for part in element]
    elif element.tag == "mtable":
        _make_plain_matrix(element)


def _is_operator_name(token: Element) -> bool:
    """Whether a token is an ampersand, or the name of an operator that TeX does not have, such as Var."""
    text = token.text or ""
    return text == "&" or (token.tag == "mo" and len(text) > 1 and text[0].isalpha())


def _strike_lone_sign(enclosure: Element) -> None:
    """LibreOffice draws no stroke through a box, and a negated sign without its stroke would say the opposite."""
    if enclosure.get("notation") == "updiagonalstrike" and [inner.tag for inner in enclosure] == ["mo"]:
        enclosure.text = f" {enclosure[0].text}\u0338 "
        enclosure.tag = "mtext"
        enclosure.attrib.clear()
        del enclosure[0]


def _make_lone_signs_text(scripted: Element) -> None:
    """LibreOffice would take the star of r^* for an operator that lacks its operand."""
    for script in scripted[1:]:
        tokens = _tokens_in(script)
        if len(tokens) == 1 and tokens[0].text in _SCRIPT_SIGNS:
            tokens[0].tag = "mtext"


def _disguise_underbrace(element: Element) -> None:
    """Pandoc stretches a brace only above, so one below goes as that, with a mark by which to turn it over."""
    base, brace = element
    marked = Element("mrow")
    SubElement(marked, "mtext").text = UNDERBRACE_MARK
    marked.append(base)
    brace.text = "⏞"
    element.tag = "mover"
    element[0] = marked


def _attach_accent(element: Element) -> None:
    """Mark a tilde, arrow, dot or bar as an accent. It would otherwise float, like a limit."""
    accent = element[1]
    if accent.text not in _ACCENTS:
        for part in element:  # LibreOffice would take the signs of \overset{!}{=} for operators that lack operands
            tokens = _tokens_in(part)
            if len(tokens) == 1 and tokens[0].text in _STACKED_SIGNS:
                tokens[0].tag = "mtext"
        return
    accent.text = _ACCENTS[accent.text] if element.tag == "mover" else "_"
    accent.set("accent", "true")


def _make_plain_matrix(table: Element) -> None:
    """LibreOffice misreads the alignment points of an equation array, but sets a matrix as Word does."""
    for cell in table.findall("mtr/mtd"):
        tokens = _tokens_in(cell)
        if not tokens or _is_operator(tokens[0]):  # it would lack an operand
            cell.insert(0, _invisible_text())
        if tokens and _is_operator(tokens[-1]):
            cell.append(_invisible_text())
    for row in table.findall("mtr"):
        alignments = [cell.get("columnalign") for cell in row]
        if alignments[:2] == ["right", "left"]:  # a third column keeps Pandoc from taking it for an equation array
            SubElement(row, "mtd", columnalign="center").append(_invisible_text())


def _tokens_in(element: Element) -> list[Element]:
    """The symbols, numbers and words that an element prints."""
    return [inner for inner in element.iter() if inner.text]


def _is_operator(token: Element) -> bool:
    return token.tag == "mo" and token.get("fence") != "true"


# Long equations


def _break_long_rows(element: Element, line_width: float) -> None:
    """Break each row that is still too wide, such as a numerator. Word does not shrink one, as the PDF does."""
    for inner in element:
        if inner.tag == "mfrac" or inner.tag in SCRIPT_TAGS:
            _break_long_rows(inner, line_width - LEAD_IN_WIDTH)
        else:
            _break_long_rows(inner, line_width)
    if element.tag not in _ROW_TAGS:
        return
    lines = break_into_lines(list(element), line_width)
    if len(lines) > 1:
        matrix = Element("mtable")
        for line in lines:
            matrix.append(_matrix_row([_invisible_text(), *line], "left"))
        element[:] = [matrix]


def _matrix_row(content: list[Element], align: str) -> Element:
    """A row of a matrix, with one cell."""
    row = Element("mtr")
    SubElement(row, "mtd", columnalign=align).extend(content)
    return row


def _invisible_text() -> Element:
    text = Element("mtext")
    text.text = ZERO_WIDTH_SPACE
    return text
