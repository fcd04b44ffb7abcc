"""Word's XML (ECMA-376, part 1): its names and measures, and how to read and write a piece of it."""

from __future__ import annotations

import re
from xml.dom import minidom

from markupsafe import escape

from reportgen.publish.theme import theme_template

WORD_NAMESPACE = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
"""The namespace of a relationship's id, and the stem of each type of relationship."""

TWIPS_PER_POINT = 20
"""Word measures pages, indents and tables in twips."""
NUMBER_MARGIN = 794
"""The 14 mm, in twips, in which a paragraph's number hangs."""
_TWIPS_PER_UNIT = {"mm": 1440 / 25.4, "cm": 1440 / 2.54, "in": 1440, "pt": TWIPS_PER_POINT, "pc": 240, "pi": 240}

TAB = "<w:r><w:tab/></w:r>"
FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BREAK_BETWEEN_TAGS = re.compile(r">\s*\n\s*<")


# Writing


def xml_safe(text: str) -> str:
    """Put a space in place of each character that XML cannot hold, such as a control character."""
    return _NOT_XML.sub(" ", text)


def render_macro(name: str, /, **arguments: object) -> str:
    """A piece of XML from the macro of that name in the theme's word-parts.xml, with its arguments escaped."""
    macro = getattr(theme_template("word-parts.xml").module, name)
    xml = _BREAK_BETWEEN_TAGS.sub("><", str(macro(**arguments)))
    return xml_safe(xml).strip()


def empty_tag(name: str, /, **attributes: object) -> str:
    """An element with no content: ``empty_tag("ind", left=794)`` is ``<w:ind w:left="794"/>``."""
    written = "".join(f' w:{key}="{escape(value)}"' for key, value in attributes.items())
    return f"<w:{name}{written}/>"


def field_start(instruction: str) -> str:
    """Open a field. What stands between this and ``FIELD_END`` is its result, until Word works that out again."""
    parts = (
        empty_tag("fldChar", fldCharType="begin"),
        f'<w:instrText xml:space="preserve"> {escape(instruction)} </w:instrText>',
        empty_tag("fldChar", fldCharType="separate"),
    )
    return "".join(f"<w:r>{part}</w:r>" for part in parts)


# Reading and changing


def parse_xml(xml: bytes | str) -> minidom.Element:
    """Return the root element. Unlike ElementTree, minidom keeps the prefixes that Word's files refer to by name."""
    document = minidom.parseString(xml)
    if document.doctype or document.documentElement is None:
        raise ValueError("it declares a document type")
    return document.documentElement


def serialise_xml(root: minidom.Element) -> bytes:
    return b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n' + root.toxml().encode()


def find_all(element: minidom.Element, name: str) -> list[minidom.Element]:
    """The descendants that have this name in Word's namespace."""
    return list(element.getElementsByTagNameNS(WORD_NAMESPACE, name))


def find_value(element: minidom.Element, name: str, attribute: str = "val") -> str:
    """An attribute of the first descendant of that name; empty if there is none."""
    descendants = find_all(element, name)
    if not descendants:
        return ""
    return get_attribute(descendants[0], attribute)


def get_attribute(element: minidom.Element, name: str) -> str:
    return element.getAttributeNS(WORD_NAMESPACE, name)


def set_attribute(element: minidom.Element, name: str, value: str) -> None:
    element.setAttributeNS(WORD_NAMESPACE, f"w:{name}", value)


def insert_xml(parent: minidom.Element, xml: str, before: minidom.Element | None = None) -> None:
    """Add a piece of XML to an element: before one of its children, or else at its end."""
    wrapper = parse_xml(f'<w:piece xmlns:w="{WORD_NAMESPACE}">{xml}</w:piece>')
    for child in list(wrapper.childNodes):
        parent.insertBefore(child, before)


def remove_element(element: minidom.Element) -> None:
    if element.parentNode:
        element.parentNode.removeChild(element)


def parse_twips(measure: str) -> int:
    """Read a length, which a file may give as a bare number of twips or with a unit. A blank is nought."""
    unit = measure[-2:]
    if unit in _TWIPS_PER_UNIT:
        return round(float(measure[:-2]) * _TWIPS_PER_UNIT[unit])
    return round(float(measure or 0))
