"""Breaks a displayed equation that is too wide into aligned lines, once, for every format.

Widths are in ems. They are estimates for LibreOffice, which sets maths the widest and clips what does not fit.
"""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement

from reportgen.document.mathml_layout import RULES

LINE_WIDTH = 31
"""The room beside an equation's number, at the 12 points in which LibreOffice sets it."""
LEAD_IN_WIDTH = 3
"""A symbol and a sign before a term, such as "P =", which is never left on a line by itself."""
SCRIPT_TAGS = ("msub", "msup", "msubsup")
"""The first child of each is its base, and the rest are the subscript or power."""

_STACK_TAGS = ("mfrac", "munder", "mover", "munderover")
_RELATIONS = tuple("=≈≡≤≥<>≠")
_SUMS = (*_RELATIONS, *"+−-±")
_SIGNS = (*_SUMS, *"×·⋅÷")
_OPENING = tuple("([{")
_CLOSING = tuple(")]}")
_ENDS_OF_OPERANDS = (*_CLOSING, *"|%!′")
_BREAKS = ((_SUMS, False), (_SIGNS, False), (_SIGNS, True))
"""The signs to break before, and whether to do so within brackets, best first."""

_TEXT_WIDTH = 0.48
_LETTER_WIDTH = 0.56
_CAPITAL_WIDTH = 0.72
_SIGN_WIDTH = 1.1
_SCRIPT_SCALE = 0.7
_INDENT = 1
_WIDEST_LEFT_SIDE = LINE_WIDTH / 3

Row = list[Element]


def break_long_equation(root: Element) -> None:
    """Break an equation in place. If its author has set it in lines, each that is too long is broken further."""
    if estimate_width(root) <= LINE_WIDTH:
        return
    while len(root) == 1 and root[0].tag in ("mrow", "mstyle"):
        root = root[0]
    if len(root) == 1 and root[0].tag == "mtable":
        _break_rows(root[0])
        return

    row = list(root)
    table = Element("mtable", displaystyle="true", columnspacing="0em", rowspacing="3pt")
    line = SubElement(table, "mtr")
    left_end = next((position for position, element in enumerate(row) if element.text in _RELATIONS), 0)
    left, right = row[:left_end], row[left_end:]
    is_aligned = 0 < _row_width(left) <= _WIDEST_LEFT_SIDE and sum(map(_depth_change, left)) == 0
    if is_aligned and max(map(_row_width, _terms(right, LINE_WIDTH))) + _row_width(left) + _INDENT <= LINE_WIDTH:
        SubElement(line, "mtd", columnalign="right").extend(left)
        row = right
    SubElement(line, "mtd", columnalign="left").extend(row)
    _break_rows(table)
    if len(table) > 1:
        root[:] = [table]


def _break_rows(table: Element) -> None:
    """Break the last cell of each line of an aligned equation. A matrix or a ruled array is left as it is."""
    if table.get("displaystyle") != "true" or any(RULES in cell.attrib for cell in table.iter("mtd")):
        return
    room = LINE_WIDTH - sum(_column_widths(table)[:-1]) - _INDENT
    rows = []
    for row in table:
        *leading, last = row
        first, *others = break_into_lines(list(last), room)
        last[:] = first
        rows.append(row)
        for line in others:
            following = Element("mtr")
            following.extend(Element("mtd", cell.attrib) for cell in leading)
            cell = SubElement(following, "mtd", last.attrib)
            if line[0].text not in _RELATIONS:
                SubElement(cell, "mspace", width=f"{_INDENT}em")
            line[0].set("form", "infix")
            cell.extend(line)
            rows.append(following)
    table[:] = rows


def break_into_lines(row: Row, width: float) -> list[Row]:
    """Fill lines with a row's terms, so that each after the first starts with a sign.

    The terms of x = a + b + c are "x", "= a", "+ b" and "+ c", which take 0.56, 1.66, 1.66 and 1.66 ems. In a width
    of 4 ems its lines are "x = a + b" and "+ c".
    """
    first_term, *later_terms = _terms(row, width)
    lines = [first_term]
    for term in later_terms:
        used = _row_width(lines[-1])
        if used + _row_width(term) > width and used > LEAD_IN_WIDTH:
            lines.append([])
        lines[-1] += term
    return lines


def _terms(row: Row, width: float) -> list[Row]:
    """Part a row at its sums. A term that is still too wide is parted at its products, and then in its brackets."""
    terms = [row]
    for signs, within_brackets in _BREAKS:
        parted = []
        for term in terms:
            if _row_width(term) > width or term is row:
                parted += _split(term, signs, within_brackets=within_brackets)
            else:
                parted.append(term)
        terms = parted
    return terms


def _split(row: Row, signs: tuple[str, ...], *, within_brackets: bool) -> list[Row]:
    """Part a row before each of some signs that follows an operand, and so not before the minus of "= −1"."""
    terms: list[Row] = [[]]
    depth = 0
    for element in row:
        term = terms[-1]
        follows_operand = bool(term) and (term[-1].tag != "mo" or term[-1].text in _ENDS_OF_OPERANDS)
        if element.text in signs and follows_operand and (within_brackets or depth <= 0):
            terms.append([])
        terms[-1].append(element)
        depth += _depth_change(element)
    return terms


def _depth_change(element: Element) -> int:
    token = element[0] if element.tag in SCRIPT_TAGS else element
    return (token.text in _OPENING) - (token.text in _CLOSING)


def _row_width(row: Row) -> float:
    return sum(map(estimate_width, row))


def _column_widths(table: Element) -> list[float]:
    widths: dict[int, float] = {}
    for row in table:
        for column, cell in enumerate(row):
            widths[column] = max(widths.get(column, 0), estimate_width(cell))
    return list(widths.values())


def estimate_width(element: Element) -> float:
    """Return about how wide an element is."""
    if element.tag == "mtable":
        return sum(_column_widths(element))
    widths = [estimate_width(inner) for inner in element]
    text = element.text or ""
    if element.tag in _STACK_TAGS:
        return max(widths, default=0)
    if element.tag in SCRIPT_TAGS:
        base, *scripts = widths
        return base + _SCRIPT_SCALE * max(scripts)
    if text in _SIGNS:
        return _SIGN_WIDTH
    if element.tag == "mi" and len(text) == 1:
        return _CAPITAL_WIDTH if text.isupper() else _LETTER_WIDTH
    return sum(widths) + _TEXT_WIDTH * len(text)
