"""Turns into plain text each field of a reference document's header or footer that has lost what it reads.

The reference document's bookmarks, variables and properties are left behind, and Word would print an error for them.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import cast
from xml.dom.minidom import Element

from reportgen.publish.word.ooxml import find_all, get_attribute, remove_element

_SELF_CONTAINED = re.compile(
    r"""(?ix) \s* ( = | $ | (
        PAGE | NUMPAGES | SECTION | SECTIONPAGES | NUMWORDS | NUMCHARS | DATE | TIME | PRINTDATE | FILENAME
        | IF | COMPARE | QUOTE | SYMBOL | EQ | ADVANCE
        | ((DOCPROPERTY|INFO) \s+ "?)? (TITLE | SUBJECT | AUTHOR)  # the properties that every file is given
    ) (?![^\s"\\]) )"""
)
_STYLE_REFERENCE = re.compile(r'(?i)\s*STYLEREF\s+(?:"(?P<quoted>[^"]*)"|(?P<bare>\S+))')
_OUR_PROPERTY = re.compile(r"coreProperties\[1\]/\w+:(title|subject|creator|contentStatus)\[")


@dataclass
class _Field:
    """A field that is spread over runs: a start mark, its code, a separator, its last result and an end mark."""

    code: str = ""
    machinery: list[Element] = field(default_factory=list)
    """All but its result. Any field within its code is part of this."""
    inner_codes: list[str] = field(default_factory=list)
    is_past_code: bool = False


def freeze_lost_fields(root: Element, lacks_style: Callable[[str], bool]) -> list[str]:
    """Keep only the last result of each field that could not be worked out again, and return those fields' codes.

    ``{ REF Title }`` becomes the title that it last showed, while ``{ PAGE }`` stays a field.
    """

    def is_lost(code: str) -> bool:
        if style := _STYLE_REFERENCE.match(code):
            return lacks_style(style["quoted"] or style["bare"] or "")
        return not _SELF_CONTAINED.match(code)

    frozen = []
    for spread_field in _spread_fields(root):
        if lost_codes := list(filter(is_lost, (spread_field.code, *spread_field.inner_codes))):
            frozen += lost_codes
            for element in spread_field.machinery:
                remove_element(element)
    for simple_field in find_all(root, "fldSimple"):
        code = get_attribute(simple_field, "instr")
        if is_lost(code):
            frozen.append(code)
            _replace_by_children(simple_field)
    for binding in find_all(root, "dataBinding"):  # a content control that shows a property would go blank
        if not _OUR_PROPERTY.search(get_attribute(binding, "xpath")):
            remove_element(binding)
    return frozen


def _spread_fields(root: Element) -> list[_Field]:
    """List the fields that are spread over runs. One within another's code, as in an IF, counts as part of that."""
    fields = []
    open_fields: list[_Field] = []
    for element in find_all(root, "*"):
        mark = get_attribute(element, "fldCharType")
        if mark == "begin":
            open_fields.append(_Field())
        if not open_fields:
            continue
        innermost = open_fields[-1]
        for open_field in open_fields:
            is_own_mark = bool(mark) and open_field is innermost
            is_in_code = not open_field.is_past_code and element.localName in ("fldChar", "instrText", "t")
            if is_own_mark or is_in_code:
                open_field.machinery.append(element)

        if element.localName == "instrText" and not innermost.is_past_code:
            innermost.code += "".join(piece.nodeValue or "" for piece in element.childNodes)
        elif mark == "separate":
            innermost.is_past_code = True
        elif mark == "end":
            open_fields.pop()
            if open_fields and not open_fields[-1].is_past_code:
                open_fields[-1].inner_codes += [innermost.code, *innermost.inner_codes]
            else:
                fields.append(innermost)
    return fields


def _replace_by_children(element: Element) -> None:
    parent = cast(Element, element.parentNode)
    for child in list(element.childNodes):
        parent.insertBefore(child, element)
    remove_element(element)
