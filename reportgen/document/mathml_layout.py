"""Mends the layout of the converter's MathML, so that each format finds lines, rules and strokes stated plainly."""

from __future__ import annotations

import itertools
import re
import unicodedata
from xml.etree.ElementTree import Element, SubElement

from reportgen.document.tex import COLUMNS_MARK, OPERATOR_MARK, RULE_MARK

RULES = "data-rules"
"""The attribute of a cell that lists its ruled sides, such as ``top left``."""

_ALIGNMENTS = {"l": "left", "c": "center", "r": "right"}
_NOT_SIGN = "⧸"
_COMBINING_STROKE = "\u0338"
_OPERATORS_WITH_LIMITS = ("lim", "max", "min", "sup", "inf", "∑", "∏")
_WIDE_ACCENTS = {"^": "\u0302", "~": "\u0303", "¯": "―"}
"""The font has wide forms of the combining accents, and not of the keyboard's signs."""
_LIMIT_TAGS = {"msub": "munder", "msubsup": "munderover"}
_NAMED_SPACES = ("veryverythin", "verythin", "thin", "medium", "thick", "verythick", "veryverythick")
"""MathML's spaces, which go up in eighteenths of an em."""


def mend_layout(root: Element, *, display: bool) -> None:
    """Rewrite an equation in place."""
    for element in list(root.iter()):
        _name_operator(element)
        _mend_token(element)
        _measure_space(element)
        _widen_accent(element)
    for element in list(root.iter()):
        _extend_style(element)
        _strike_negated_signs(element)
        _stack_lines(element, display=display)
        if display:
            _put_limits_beneath(element)
        if element.tag == "mtable":
            _align_and_rule(element)


def _name_operator(element: Element) -> None:
    if not element.text or not element.text.startswith(OPERATOR_MARK):
        return
    name = element.text.removeprefix(OPERATOR_MARK)
    element.tag = "mo"
    element.text = name.removeprefix("*")
    if name.startswith("*"):
        element.set("movablelimits", "true")


def _mend_token(element: Element) -> None:
    r"""The PDF would leave out an operator that holds elements, as ``\mathop{E}`` does, and fail on an empty text."""
    if element.tag == "mo" and len(element):
        element.tag = "mrow"
        element.attrib.clear()
    elif element.tag == "mtext" and not element.text:
        element.tag = "mspace"


def _extend_style(cell: Element) -> None:
    r"""Make ``\displaystyle`` cover the rest of its cell. The converter leaves it covering nothing."""
    if cell.tag != "mtd":
        return
    for position, style in enumerate(cell):
        if style.tag == "mstyle" and not len(style):
            style.extend(cell[position + 1 :])
            del cell[position + 1 :]
            return


def _measure_space(element: Element) -> None:
    """Give a named space its width, since neither browsers nor Pandoc know all the names."""
    named = re.fullmatch(r"(negative)?(\w+)mathspace", element.get("width", ""))
    if not named or named[2] not in _NAMED_SPACES:
        return
    width = (_NAMED_SPACES.index(named[2]) + 1) / 18
    if named[1]:
        width = -width
    element.set("width", f"{width:.3f}em")


def _widen_accent(element: Element) -> None:
    """Stretch a hat, tilde or bar over all that it covers, lest it seem to belong to the middle letter."""
    if element.tag != "mover":
        return
    base, accent = element
    if accent.text in _WIDE_ACCENTS and len("".join(base.itertext())) > 1:
        accent.text = _WIDE_ACCENTS[accent.text]
        accent.set("stretchy", "true")
        element.set("accent", "true")


def _put_limits_beneath(element: Element) -> None:
    if element.tag not in _LIMIT_TAGS:
        return
    base = element[0]
    if base.tag == "mo" and (base.text in _OPERATORS_WITH_LIMITS or base.get("movablelimits") == "true"):
        element.tag = _LIMIT_TAGS[element.tag]


def _strike_negated_signs(row: Element) -> None:
    r"""Join each ``\not`` to what follows it: as one character where Unicode has one, and else as a stroke."""
    for stroke, negated in itertools.pairwise(list(row)):
        if stroke.tag != "mpadded" or "".join(stroke.itertext()) != _NOT_SIGN:
            continue
        composed = unicodedata.normalize("NFC", (negated.text or "") + _COMBINING_STROKE)
        if negated.text and len(composed) == 1:
            negated.text = composed
            row.remove(stroke)
        else:
            row.remove(negated)
            stroke.tag = "menclose"
            stroke.attrib = {"notation": "updiagonalstrike"}
            stroke[:] = [negated]


def _stack_lines(row: Element, *, display: bool) -> None:
    r"""Make a row that is broken by ``\\`` a table of one column, since browsers ignore MathML's line breaks."""
    lines: list[list[Element]] = [[]]
    for element in row:
        if element.get("linebreak") == "newline":
            lines.append([])
        else:
            lines[-1].append(element)
    if len(lines) == 1:
        return
    table = Element("mtable", displaystyle=str(display).lower())
    for line in filter(None, lines):
        SubElement(SubElement(table, "mtr"), "mtd", columnalign="center").extend(line)
    row[:] = [table]


def _align_and_rule(table: Element) -> None:
    """Act on the marks that ``tex.py`` left in a table's cells, and take them out."""
    specifications = _take_marks(table, COLUMNS_MARK)
    is_ruled_above = [bool(_take_marks(row, RULE_MARK)) for row in table]
    is_ruled_below = False
    if len(table) > 1 and not any(len(cell) for cell in table[-1]):  # what follows the last \\
        table.remove(table[-1])
        is_ruled_below = is_ruled_above.pop()

    # The author's own specification comes after that of the environment. Its letters repeat, as "rl" does in align.
    specification = specifications[-1] if specifications else ""
    columns = re.findall(r"(\|*)([lcr])", specification)
    width = max(map(len, table), default=0)
    for row, has_top_rule in zip(table, is_ruled_above, strict=True):
        row.extend(Element("mtd") for _ in range(width - len(row)))
        for position, cell in enumerate(row):
            sides = {"top": has_top_rule, "bottom": is_ruled_below and row is table[-1]}
            if columns:
                bars, letter = columns[position % len(columns)]
                cell.set("columnalign", _ALIGNMENTS[letter])
                sides["left"] = bool(bars)
                sides["right"] = position == width - 1 and specification.endswith("|")
            if any(sides.values()):
                cell.set(RULES, " ".join(side for side, is_ruled in sides.items() if is_ruled))

    if table.get("displaystyle") != "true":
        table.set("columnspacing", "0.9em")
    elif specification == "rcl":
        table.set("columnspacing", "0em")


def _take_marks(part: Element, mark: str) -> list[str]:
    """Remove the marks of one kind from the cells of a table or a row, and return what each says."""
    found = []
    for cell in part.findall("mtr/mtd") + part.findall("mtd"):
        for element in list(cell):
            if element.text and element.text.startswith(mark):
                found.append(element.text.removeprefix(mark))
                cell.remove(element)
    return found
