"""Reshapes MathML, which is a row of marks, into the structures that Word and LibreOffice need to set it."""

from __future__ import annotations

import math
from xml.etree.ElementTree import Element, SubElement

_PAIRS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_BRACKETS = {*_PAIRS, *_PAIRS.values()}
_SCRIPTED = ("msub", "msup", "msubsup")
_ROWS = ("math", "mrow", "mtd", "msqrt", "mstyle")
_ACCENTS = {"~": "\u0303", "→": "\u20d7", "˙": "\u0307", "¨": "\u0308", "―": "¯"}
_BESIDE = 3  # ems left for a symbol and a sign before a term
_SIGNS = tuple("+−-×=≈")
NOTHING = "\u200b"
# Pandoc ungroups brackets that need not grow, so each stands as a private-use letter until Pandoc has made its TeX.
_STAND_INS = {
    (side, bracket): chr(0xE000 + 0x100 * at + ord(bracket))
    for at, (side, brackets) in enumerate((("left", list(_PAIRS)), ("right", list(_PAIRS.values()))))
    for bracket in brackets
}
BRACKETS_AS_TEX = {
    ord(letter): "\\" + side + "\\" * (bracket in "{}") + bracket + " "
    for (side, bracket), letter in _STAND_INS.items()
}


def reshaped(root: Element, ems: float | None) -> Element:
    """``ems`` is the width of the line, for an equation that is displayed."""
    for element in list(root.iter()):
        if element.tag in _ROWS:
            element[:] = _bracketed(list(element))
    for element in list(root.iter()):
        if element.tag == "mi" and element.get("mathvariant") == "normal":  # Pandoc would slant it
            element.tag = "mtext"
        elif element.tag in _SCRIPTED:
            _quieten_lone_signs(element)
        elif element.tag in ("mover", "munder") and element[1].text in _ACCENTS:  # else it floats, like a limit
            element[1].text = _ACCENTS[element[1].text] if element.tag == "mover" else "_"
            element[1].set("accent", "true")
        elif element.tag == "mfrac" and element.get("linethickness") == "0":  # Pandoc would rule it, as a fraction
            element.tag, element[:] = "mtable", [_line([part], "center") for part in element]
        elif element.tag == "mtable":
            _as_matrix(element)
    _fit(root, ems or math.inf)
    return root


def _bracketed(row: list[Element]) -> list[Element]:
    """Each pair of brackets as one group, so that in (1+r)^t the power is the group's and not the last bracket's."""
    grouped: list[Element] = []
    opened: list[int] = []
    for element in row:
        mark = element[0] if element.tag in _SCRIPTED else element
        plain = mark.tag in ("mo", "mi") and mark.text in _BRACKETS
        if partners := [at for at in opened if plain and _PAIRS[grouped[at].text or ""] == mark.text]:
            start, group, inside = partners[-1], Element("mrow"), Element("mrow")
            del opened[opened.index(start) :]
            inside[:] = grouped[start + 1 :]
            group[:] = [_fence(grouped[start], "left"), inside, _fence(mark, "right")]
            if element is not mark:
                element[0] = group
            grouped[start:] = [group if element is mark else element]
            continue
        if plain and element is mark and mark.text in _PAIRS:
            opened.append(len(grouped))
        if (
            plain and mark.get("fence") != "true"
        ):  # until it finds its partner, and for good if it has none, as in [0, 1)
            mark.tag = "mtext"
        grouped.append(element)
    return grouped


def _fence(mark: Element, side: str) -> Element:
    fence = Element("mi")
    fence.text = _STAND_INS[side, mark.text or ""]
    return fence


def _quieten_lone_signs(scripted: Element) -> None:
    """LibreOffice would take the star of r^*, or a lim with a subscript, for an operator that lacks its operand."""
    if scripted[0].text == "lim":
        scripted[0].tag = "mtext"
    for script in scripted[1:]:
        marks = [inner for inner in script.iter() if inner.text]
        if len(marks) == 1 and marks[0].text in tuple("*∗+−-"):
            marks[0].tag = "mtext"


def _as_matrix(table: Element) -> None:
    """LibreOffice misreads the alignment marks of an equation array, but sets a matrix as Word does."""
    for cell in table.findall("mtr/mtd"):
        first = next((inner for inner in cell.iter() if inner.text), None)
        if first is None or (first.tag == "mo" and first.get("fence") != "true"):
            cell.insert(0, _nothing())
    for row in table.findall("mtr"):
        if [cell.get("columnalign") for cell in row][:2] == ["right", "left"]:  # a third column keeps Pandoc from it
            SubElement(row, "mtd", columnalign="center").append(_nothing())


def _fit(element: Element, ems: float) -> None:
    """Word does not shrink a long equation as the PDF does, so it is broken into lines, from the inside out."""
    for inner in element:
        _fit(inner, ems - _BESIDE * (inner.tag == "mfrac" or inner.tag in _SCRIPTED))
    if element.tag in _ROWS and len(lines := _lines(list(element), ems)) > 1:
        table = Element("mtable")
        table[:] = [_line([_nothing(), *line], "left") for line in lines]
        element[:] = [table]


def _lines(row: list[Element], ems: float) -> list[list[Element]]:
    """Each line after the first starts with a sign, or where the author broke it."""
    terms: list[list[Element]] = [[]]
    for element in row:
        if _is_break(element) or (element.text in _SIGNS and terms[-1] and terms[-1][-1].tag != "mo"):
            terms.append([])
        terms[-1].append(element)
    lines = [terms[0]]
    for term in terms[1:]:
        used = sum(map(_width, lines[-1]))
        if _is_break(term[0]) or (used > _BESIDE and used + sum(map(_width, term)) > ems):
            lines.append([])
        lines[-1] += term
    return lines


def _is_break(element: Element) -> bool:
    return element.get("linebreak") == "newline"


def _line(content: list[Element], align: str) -> Element:
    line = Element("mtr")
    SubElement(line, "mtd", columnalign=align).extend(content)
    return line


def _width(element: Element) -> float:
    """An estimate, in ems."""
    widths = [_width(inner) for inner in element]
    if element.tag in ("mfrac", "mtable", "munder", "mover", "munderover"):
        return max(widths, default=0)
    if element.tag in _SCRIPTED:
        return widths[0] + 0.7 * max(widths[1:])
    return sum(widths) + (1.1 if element.text in _SIGNS else 0.48 * len(element.text or ""))


def _nothing() -> Element:
    nothing = Element("mtext")
    nothing.text = NOTHING
    return nothing
