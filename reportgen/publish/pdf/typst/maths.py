"""Describes an equation for the theme's ``maths.typ``, from the MathML that every format shares.

A string is one symbol, a list is a row, and a dictionary is a construction. So ``x^2`` is described as
``[{"kind": "attach", "body": "x", "above": {"kind": "text", "text": "2"}, ...}]``.
"""

from __future__ import annotations

import re
from typing import Any, TypeAlias
from xml.etree.ElementTree import Element

from reportgen.document.mathml import equation_in_words, mathml_tree
from reportgen.document.mathml_layout import RULES
from reportgen.document.mathml_lines import estimate_width

Node: TypeAlias = dict[str, Any]
"""A piece of the document as the theme reads it. Its ``kind`` says which other keys it has."""
Part: TypeAlias = "str | Node | list[Part]"

_ALPHABETS = ("double-struck", "script", "fraktur", "sans-serif", "monospace", "bold")
_ACCENTS = {
    "^": "\u0302", "~": "\u0303", "¯": "\u0304", "˘": "\u0306", "˙": "\u0307", "¨": "\u0308", "˚": "\u030a",
    "ˇ": "\u030c", "´": "\u0301", "`": "\u0300", "→": "\u20d7", "←": "\u20d6", "↔": "\u20e1",
    "\u0302": "\u0302", "\u0303": "\u0303", "\u20db": "\u20db", "\u20dc": "\u20dc",
}  # fmt: skip
_MARKS = {
    ("mover", "―"): "overline", ("munder", "―"): "underline",
    ("mover", "⏞"): "overbrace", ("munder", "⏟"): "underbrace",
    ("mover", "⏜"): "overparen", ("munder", "⏝"): "underparen",
    ("mover", "⎴"): "overbracket", ("munder", "⎵"): "underbracket",
}  # fmt: skip
_SIGNS = {"-": "−", "*": "∗", "'": "′"}
_UNSPACED_SIGNS = ("/", "|", "‖", "%", ".")
_ARROWS = tuple("→←↔⇒⇐⇔⟶⟵")
_SIDES = ("top", "right", "bottom", "left")
_EMS_PER_UNIT = {"em": 1, "ex": 0.45, "mu": 1 / 18, "pt": 0.095, "px": 0.071, "mm": 0.27, "cm": 2.7, "in": 6.86}
_LONGEST_SPACE = 30  # ems
_EMPTY_OPERAND: Node = {"kind": "class", "name": "normal", "body": []}


def describe_equation(tex: str, *, display: bool) -> Node:
    root = mathml_tree(tex, display=display)
    for table in root.iterfind(".//mstyle[@scriptlevel='1']/mtable"):  # as under a sum, from \substack
        table.set("scriptlevel", "1")
    return {"alt": equation_in_words(tex) or tex.strip() or "-", "body": _part(root)}


def describe_inline_equation(tex: str, room: float) -> Node:
    """Describe an equation within a line. It may need shrinking if a term is wider than ``room`` ems."""
    terms = mathml_tree(tex, display=False)
    while len(terms) == 1 and terms[0].tag == "mrow" and not _is_fenced(terms[0]):
        terms = terms[0]
    may_overflow = any(estimate_width(term) > room for term in terms)  # Typst breaks a line between the terms
    return {"kind": "maths", "may_overflow": may_overflow, "styles": [], **describe_equation(tex, display=False)}


def _part(element: Element) -> Part:
    part = _construction(element)
    if colour := _colour(element.get("mathcolor")):
        part = {"kind": "coloured", "colour": colour, "body": part}
    if shading := _colour(element.get("mathbackground")):
        part = _framed(element, part, sides=[], fill=shading)
    return part


def _construction(element: Element) -> Part:
    if element.tag in ("mi", "mn", "mo", "mtext") and not len(element):
        return _in_alphabet(_token(element), element)
    if element.tag == "mtable":
        return _table(element)
    parts = [_part(inner) for inner in element]
    match element.tag:
        case "mspace":
            return {"kind": "space", "ems": _ems(element.get("width", ""))}
        case "mfrac" if re.fullmatch(r"0+[a-z]*", element.get("linethickness", "")):
            return _grid([[part] for part in parts])
        case "mfrac":
            return {"kind": "fraction", "body": parts[0], "below": parts[1]}
        case "msqrt":
            return {"kind": "root", "body": parts, "index": None}
        case "mroot":
            return {"kind": "root", "body": parts[:-1], "index": parts[-1]}
        case "msub" | "msup" | "msubsup" | "munder" | "mover" | "munderover":
            return _attachment(element, parts)
        case "menclose":
            return _enclosure(element, parts)
        case "mphantom":
            return {"kind": "hidden", "body": parts}
        case "mstyle":
            return _in_style(element, parts)
    return _row(element, parts)


def _row(row: Element, parts: list[Part]) -> Part:
    if _is_fenced(row):
        return {"kind": "fenced", "body": parts}
    if [inner.text for inner in row] == [","]:  # the unspaced comma of 1{,}000
        return {"kind": "class", "name": "normal", "body": ","}
    return parts


def _is_fenced(row: Element) -> bool:
    r"""Whether a row starts or ends with a bracket that grows, as from ``\left``, or that stands by a matrix."""
    if len(row) < 2:
        return False
    ends = [end for end in (row[0], row[-1]) if end.tag == "mo" and "minsize" not in end.attrib]
    return any(end.get("fence") == "true" for end in ends)


def _token(token: Element) -> Part:
    text = token.text or ""
    if not text:
        return []
    if token.tag in ("mtext", "mn"):
        return {"kind": "text", "text": text}
    if len(text) > 1:
        if "mathvariant" not in token.attrib and re.fullmatch(r"[A-Za-z\s]+", text):
            return {"kind": "operator", "text": text}
        return list(text)
    sign = _SIGNS.get(text, text)
    if "minsize" in token.attrib:
        return {"kind": "stretched", "body": sign, "ems": _ems(token.attrib["minsize"])}
    if token.get("form") == "infix" and "fence" not in token.attrib:  # it opens a line, and is no sign of its own
        return [_EMPTY_OPERAND, sign]
    if token.get("fence") == "true":
        if token.get("form") not in ("prefix", "postfix"):
            return {"kind": "middle", "body": sign}
    elif sign in _UNSPACED_SIGNS:
        return {"kind": "class", "name": "normal", "body": sign}
    return sign


def _in_alphabet(part: Part, token: Element) -> Part:
    """Give a token its bold, script or other letters. A capital Greek letter is upright, as in TeX."""
    variant = token.get("mathvariant", "")
    names = [name for name in _ALPHABETS if name in variant]
    if "italic" in variant:
        names.append("italic")
    elif variant or re.fullmatch("[Α-Ω]", token.text or ""):
        names.append("upright")
    for name in names:
        part = {"kind": "alphabet", "name": name, "body": part}
    return part


def _in_style(element: Element, parts: list[Part]) -> Part:
    if element.get("scriptlevel", "0") != "0":
        return {"kind": "style", "name": "script", "body": parts}
    if "displaystyle" in element.attrib:
        name = "display" if element.get("displaystyle") == "true" else "inline"
        return {"kind": "style", "name": name, "body": parts}
    return parts


def _attachment(element: Element, parts: list[Part]) -> Part:
    """Describe a base with its subscript and power, its limits, or an accent."""
    tag = element.tag
    if len(parts) < 2:
        return parts
    base, *scripts = parts
    sign = element[1].text or ""
    if (tag, sign) in _MARKS:
        return {"kind": "mark", "name": _MARKS[tag, sign], "body": base}
    if tag == "mover" and sign in _ACCENTS and element[1].tag == "mo":
        return {"kind": "accent", "sign": _ACCENTS[sign], "body": base}

    has_limits = tag in ("munder", "mover", "munderover")
    if has_limits and "".join(element[0].itertext()) in _ARROWS:
        base = {"kind": "stretched", "body": base, "ems": None}
    below = scripts[0] if tag not in ("msup", "mover") else None
    above = scripts[-1] if tag not in ("msub", "munder") else None
    return {"kind": "attach", "body": base, "below": below, "above": above, "limits": has_limits}


def _enclosure(element: Element, parts: list[Part]) -> Part:
    notations = element.get("notation", "box").split()
    up = "updiagonalstrike" in notations
    down = "downdiagonalstrike" in notations
    if up or down or "horizontalstrike" in notations:
        return {"kind": "struck", "body": parts, "up": up, "down": down}
    sides = [side for side in _SIDES if side in notations]
    return _framed(element, parts, sides or list(_SIDES), fill=None)


def _framed(element: Element, body: Part, sides: list[str], fill: str | None) -> Node:
    """A frame holds an equation of its own, which needs its own alt text."""
    alt = " ".join(element.itertext()).strip() or "-"
    return {"kind": "framed", "body": body, "sides": sides, "fill": fill, "alt": alt}


def _table(table: Element) -> Part:
    """Describe a matrix, an array, or the lines of an aligned equation."""
    is_display = table.get("displaystyle") == "true"
    style = "display" if is_display else "inline"
    if "scriptlevel" in table.attrib:
        style = "script"
    gaps = [_ems(gap) for gap in table.get("columnspacing", "0.9em").split()]
    least_gap = min(gaps, default=0)
    rows = []
    for row in table:
        cells = []
        for column, cell in enumerate(row):
            body = [_part(inner) for inner in cell]
            if column and is_display:  # so that a sign at the start of a cell is spaced as it is between operands
                body.insert(0, _EMPTY_OPERAND)
            if column and (extra := gaps[(column - 1) % len(gaps)] - least_gap):
                body.insert(0, {"kind": "space", "ems": extra})
            cells.append(_table_cell(cell, body, style))
        rows.append(cells)
    if not any(rows):
        return []
    return _grid(rows) | _rules(table) | {"column_gap": least_gap, "row_gap": 0.5 if is_display else 0.3}


def _table_cell(cell: Element, body: list[Part], style: str) -> Part:
    styled: Node = {"kind": "style", "name": style, "body": body}
    side = cell.get("columnalign", "center")
    if side in ("left", "right"):
        return {"kind": "aligned", "side": side, "body": styled}
    return styled


def _grid(rows: list[list[Part]]) -> Node:
    return {"kind": "table", "rows": rows, "row_gap": 0.2, "column_gap": 0, "row_rules": [], "column_rules": []}


def _rules(table: Element) -> Node:
    """List the ruled edges of rows and of columns, counting from 0 for the top and the left."""
    row_rules = set()
    column_rules = set()
    for row_index, row in enumerate(table):
        for column, cell in enumerate(row):
            for side in cell.get(RULES, "").split():
                if side in ("top", "bottom"):
                    row_rules.add(row_index + (side == "bottom"))
                else:
                    column_rules.add(column + (side == "right"))
    return {"row_rules": sorted(row_rules), "column_rules": sorted(column_rules)}


def _ems(length: str) -> float:
    """Read a length. Whatever else an author has typed there is zero."""
    found = re.fullmatch(r"(-?\d*\.?\d+) ?([a-z]+)", length.strip())
    if not found:
        return 0
    ems = float(found[1]) * _EMS_PER_UNIT.get(found[2], 0)
    return max(-_LONGEST_SPACE, min(ems, _LONGEST_SPACE))


def _colour(name: str | None) -> str | None:
    """Return a colour of CSS as ``#RRGGBB``. One that is not known is ignored, as a browser ignores it."""
    if not name:
        return None
    from PIL import ImageColor

    try:
        red, green, blue, *_ = ImageColor.getrgb(name)
    except ValueError:
        return None
    return "#" + bytes(min(channel, 255) for channel in (red, green, blue)).hex()
