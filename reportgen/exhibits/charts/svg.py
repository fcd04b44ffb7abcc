"""Matplotlib's SVG, made small and safe to put in a page beside others."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_FONT_FAMILY = "Heading"
_REFERENCE = re.compile(r"^(?:url\()?#([^)]+)\)?$")
_GEOMETRY = ("d", "x", "y", "width", "height")
_INHERITED = {"font-family": _FONT_FAMILY, "stroke-linejoin": "round", "text-rendering": "geometricPrecision"}


def for_inlining(svg: bytes) -> bytes:
    """The same picture with no metadata, style sheet or needless group, and ids that no other chart has."""
    source = ElementTree.fromstring(svg)
    left, top, width, height = (f"{float(number):.2f}" for number in source.attrib["viewBox"].split())
    root = Element(
        "svg",
        {"xmlns": "http://www.w3.org/2000/svg", "width": f"{width}pt", "height": f"{height}pt"}
        | {"viewBox": f"{left} {top} {width} {height}"}
        | _INHERITED,
    )
    root.extend(_children(source))
    _rename_ids(root)
    return ElementTree.tostring(root, encoding="unicode").encode()


def _children(parent: Element) -> Iterator[Element]:
    for source in parent:
        element = Element(_local(source.tag), _attributes(source))
        element.extend(_children(source))
        if element.tag in ("text", "tspan"):
            element.text = source.text
        if element.tag == "g" and set(element.attrib) <= {"id"}:
            yield from element
        elif not _is_needless(element):
            yield element


def _is_needless(element: Element) -> bool:
    invisible = element.tag == "path" and element.get("fill") == "none" and "stroke" not in element.attrib
    return invisible or element.tag in ("metadata", "style") or (element.tag == "defs" and not len(element))


def _attributes(source: Element) -> dict[str, str]:
    """Styles become attributes, which WeasyPrint reads faster and a content security policy allows."""
    attributes = {_local(name): value for name, value in source.attrib.items()}
    for declaration in attributes.pop("style", "").split(";"):
        name, _, value = (part.strip() for part in declaration.partition(":"))
        if name and name not in _INHERITED and (name, value) != ("text-anchor", "start"):
            attributes[name] = value
    if re.fullmatch(r"rotate\(-?0 [^)]*\)", attributes.get("transform", "")):
        del attributes["transform"]
    for name in _GEOMETRY:
        if name in attributes:
            shortened = re.sub(r"(\.\d\d)\d+", r"\1", " ".join(attributes[name].split()))
            attributes[name] = re.sub(r" ?([MLCQz]) ?", r"\1", shortened)
    return attributes


def _rename_ids(root: Element) -> None:
    """Keep the ids that are referred to, named after the picture so that two charts never share one."""
    names: dict[str, str] = {}
    links = [
        (element, attribute, match[1])
        for element in root.iter()
        for attribute in ("href", "clip-path", "fill")
        if (match := _REFERENCE.match(element.get(attribute, ""))) and (attribute == "href" or match[0][0] == "u")
    ]
    stem = hashlib.sha256(ElementTree.tostring(root)).hexdigest()[:10] if links else ""
    for element, attribute, target in links:
        name = names.setdefault(target, f"c{stem}-{len(names)}")
        element.set(attribute, element.attrib[attribute].replace(target, name))
    for element in root.iter():
        if (old := element.attrib.pop("id", "")) in names:
            element.set("id", names[old])


def _local(name: str) -> str:
    return name.rpartition("}")[2]
