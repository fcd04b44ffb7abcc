"""Makes Matplotlib's SVG small, and safe to put in a page beside others."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_INHERITED = {"font-family": "Heading", "stroke-linejoin": "round", "text-rendering": "geometricPrecision"}
"""What is set once on the root, and so dropped from each element."""
_COORDINATE_ATTRIBUTES = ("d", "x", "y", "width", "height")
_LINK_ATTRIBUTES = ("href", "clip-path", "fill")
_LINK = re.compile(r"^(?P<url>url\()?#(?P<target>[^)]+)\)?$")
_NO_ROTATION = re.compile(r"rotate\(-?0 [^)]*\)")
_DIGEST_LENGTH = 10


class _IdLink(NamedTuple):
    """An attribute that refers to another element by its id."""

    element: Element
    attribute: str
    target: str


def prepare_for_inlining(svg: bytes) -> bytes:
    """Rewrite a picture with no metadata, style sheet or needless group, and with ids that no other chart has."""
    source = ElementTree.fromstring(svg)
    view_box = source.attrib["viewBox"].split()
    left, top, width, height = [f"{float(number):.2f}" for number in view_box]
    attributes = {
        "xmlns": "http://www.w3.org/2000/svg",
        "width": f"{width}pt",
        "height": f"{height}pt",
        "viewBox": f"{left} {top} {width} {height}",
        **_INHERITED,
    }
    root = Element("svg", attributes)
    root.extend(_simplify_children(source))
    _rename_ids(root)
    return ElementTree.tostring(root, encoding="unicode").encode()


def _simplify_children(parent: Element) -> Iterator[Element]:
    """Yield a lean copy of each child that shows. A group that sets nothing is replaced by its members."""
    for source in parent:
        element = Element(_without_namespace(source.tag), _simplify_attributes(source))
        element.extend(_simplify_children(source))
        if element.tag in ("text", "tspan"):
            element.text = source.text
        if element.tag == "g" and set(element.attrib) <= {"id"}:
            yield from element
        elif not _is_needless(element):
            yield element


def _is_needless(element: Element) -> bool:
    if element.tag == "path":
        return element.get("fill") == "none" and "stroke" not in element.attrib
    if element.tag == "defs":
        return len(element) == 0
    return element.tag in ("metadata", "style")


def _simplify_attributes(source: Element) -> dict[str, str]:
    """Return an element's attributes, with defaults dropped and coordinates shortened.

    Its styles become attributes too, which WeasyPrint reads faster and a content security policy allows.
    """
    attributes = {_without_namespace(name): value for name, value in source.attrib.items()}
    for declaration in attributes.pop("style", "").split(";"):
        name, _, value = declaration.partition(":")
        name = name.strip()
        value = value.strip()
        is_default = name == "text-anchor" and value == "start"
        if name and name not in _INHERITED and not is_default:
            attributes[name] = value

    if _NO_ROTATION.fullmatch(attributes.get("transform", "")):
        del attributes["transform"]
    for name in _COORDINATE_ATTRIBUTES:
        if name in attributes:
            attributes[name] = _shorten_coordinates(attributes[name])
    return attributes


def _shorten_coordinates(text: str) -> str:
    """Cut numbers to two decimals and drop needless spaces: ``M 1.2345 6 L 7 8.999`` becomes ``M1.23 6L7 8.99``."""
    text = " ".join(text.split())
    text = re.sub(r"(\.\d\d)\d+", r"\1", text)
    return re.sub(r" ?([MLCQz]) ?", r"\1", text)


def _rename_ids(root: Element) -> None:
    """Keep only the ids that are referred to, and name them after the picture so that two charts never share one."""
    links = _find_links(root)
    new_ids: dict[str, str] = {}
    if links:
        digest = hashlib.sha256(ElementTree.tostring(root)).hexdigest()[:_DIGEST_LENGTH]
        for element, attribute, target in links:
            new_id = new_ids.setdefault(target, f"c{digest}-{len(new_ids)}")
            element.set(attribute, element.attrib[attribute].replace(target, new_id))

    for element in root.iter():
        old_id = element.attrib.pop("id", "")
        if old_id in new_ids:
            element.set("id", new_ids[old_id])


def _find_links(root: Element) -> list[_IdLink]:
    links = []
    for element in root.iter():
        for attribute in _LINK_ATTRIBUTES:
            match = _LINK.match(element.get(attribute, ""))
            # Outside an href, a bare #12436d is a colour.
            if match and (attribute == "href" or match["url"]):
                links.append(_IdLink(element, attribute, match["target"]))
    return links


def _without_namespace(name: str) -> str:
    return name.rpartition("}")[2]
