"""Word's XML (ECMA-376, part 1): its names and measures, and how to read and write a piece of it."""

from __future__ import annotations

import re
from xml.dom import minidom

from markupsafe import escape

from reportgen.publish.html.base import theme

W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
R = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
TWIPS = 20
"""To the point. Word measures pages, indents and tables in twips."""
HANG = 794
"""The 14 mm in which a paragraph's number hangs."""
TAB = "<w:r><w:tab/></w:r>"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legal(text: str) -> str:
    """Text without the control characters that XML cannot hold."""
    return _NOT_XML.sub(" ", text)


def macro(name: str, *arguments: object) -> str:
    """A piece of XML from the theme, with its arguments escaped."""
    xml = getattr(theme().get_template("word-parts.xml").module, name)(*arguments)
    return legal(re.sub(r">\s*\n\s*<", "><", str(xml))).strip()


def tag(name: str, /, **attributes: object) -> str:
    return f"<w:{name}" + "".join(f' w:{key}="{escape(value)}"' for key, value in attributes.items()) + "/>"


def field_start(instruction: str) -> str:
    """What stands between this and ``FIELD_END`` is the field's result, until Word works it out again."""
    code = f'<w:instrText xml:space="preserve"> {escape(instruction)} </w:instrText>'
    parts = tag("fldChar", fldCharType="begin"), code, tag("fldChar", fldCharType="separate")
    return "".join(f"<w:r>{part}</w:r>" for part in parts)


FIELD_END = f"<w:r>{tag('fldChar', fldCharType='end')}</w:r>"


def parsed(xml: bytes | str) -> minidom.Element:
    """The root element. Unlike ElementTree, minidom keeps the prefixes that Word's own files refer to by name."""
    document = minidom.parseString(xml)
    if document.doctype or document.documentElement is None:
        raise ValueError("it declares a document type")
    return document.documentElement


def serialised(root: minidom.Element) -> bytes:
    return b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n' + root.toxml().encode()


def found(element: minidom.Element, name: str) -> list[minidom.Element]:
    """The descendants of that name."""
    return list(element.getElementsByTagNameNS(W, name))


def setting(element: minidom.Element, name: str, attribute: str = "val") -> str:
    """An attribute of the first descendant of that name; empty if there is none."""
    return next((inner.getAttributeNS(W, attribute) for inner in found(element, name)), "")


def insert(parent: minidom.Element, xml: str, before: minidom.Element | None = None) -> None:
    for node in list(parsed(f'<w:piece xmlns:w="{W}">{xml}</w:piece>').childNodes):
        parent.insertBefore(node, before)


def remove(element: minidom.Element) -> None:
    if element.parentNode:
        element.parentNode.removeChild(element)


def twips(measure: str) -> int:
    """A length, which a file may give as a bare number of twips or with a unit."""
    units = {"mm": 1440 / 25.4, "cm": 1440 / 2.54, "in": 1440, "pt": TWIPS, "pc": 240, "pi": 240}
    return round(float(measure[:-2]) * units[measure[-2:]] if measure[-2:] in units else float(measure or 0))
