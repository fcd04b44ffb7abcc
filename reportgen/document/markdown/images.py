"""Reads a user's image, and makes sure that it is whole and reaches for nothing outside itself."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from reportgen import limits
from reportgen.document.tree import Image
from reportgen.faults import InputError
from reportgen.files import Files

_MEDIA_TYPES = {"PNG": "image/png", "JPEG": "image/jpeg", "GIF": "image/gif"}
_INTERNAL_ADDRESSES = ("#", "data:image/png", "data:image/jpeg", "data:font/", "data:application/font")
_CSS_REACH = re.compile(r"""url\(\s*["']?\s*([^)"']*)|(@import|\\)""", re.IGNORECASE)
"""The address in a ``url()``; or else an ``@import``, or a backslash, which could disguise either."""
_LONGEST_QUOTED_ADDRESS = 80


def read_image(name: str, beside: Path, files: Files) -> Image:
    """Read a PNG, JPEG, GIF or SVG file. One that is damaged, too large or not self-contained is refused."""
    content = files.read_bytes(name, beside, limits.IMAGE_BYTES)
    if name.lower().endswith(".svg"):
        _check_svg(name, content)
        return Image(content, "image/svg+xml")
    from PIL import Image as Pillow

    try:
        with Pillow.open(io.BytesIO(content), formats=list(_MEDIA_TYPES)) as image:
            limits.at_most(image.width * image.height, limits.IMAGE_PIXELS, f"pixels in {name}", "Scale it down.")
            image.load()
            if image.mode == "CMYK":
                raise InputError(f"{name} is in CMYK colour, which an archival PDF refuses", "Save it as RGB.")
            return Image(content, _MEDIA_TYPES.get(str(image.format), "image/jpeg"))
    except (OSError, ValueError, SyntaxError, Pillow.DecompressionBombError) as error:
        raise InputError(f"{name} cannot be read as an image", "Save it as PNG, JPEG or SVG.") from error


def _check_svg(name: str, content: bytes) -> None:
    """Refuse an SVG that would load another file or run a script."""
    remedy = "An SVG must stand alone: embed what it needs, or save it as PNG."
    for element in _parse_svg(name, content).iter():
        tag = element.tag.rpartition("}")[2]
        for address in _addresses_in(element, tag):
            if not address.strip().startswith(_INTERNAL_ADDRESSES):
                raise InputError(f"{name} refers to {address[:_LONGEST_QUOTED_ADDRESS]}", remedy)
        if tag in ("script", "foreignObject"):
            raise InputError(f"{name} holds a {tag}", remedy)


def _parse_svg(name: str, content: bytes) -> ElementTree.Element:
    try:
        if b"<!ENTITY" in content.replace(b"\0", b""):  # without its zero bytes, UTF-16 reads as ASCII
            raise ElementTree.ParseError("it declares entities")
        return ElementTree.fromstring(content)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        remedy = "Export it again as plain SVG, or as PNG."
        raise InputError(f"{name} cannot be read as SVG: {error}", remedy) from error


def _addresses_in(element: ElementTree.Element, tag: str) -> Iterator[str]:
    """Yield whatever drawing an element could load. A hyperlink loads nothing, so its address is left out."""
    if tag != "a":
        yield from (value for key, value in element.attrib.items() if key.endswith("href"))
    is_style_sheet = tag == "style"
    styles = list(element.attrib.values())
    if is_style_sheet:
        styles.append(element.text or "")
    for css in styles:
        for address, import_or_escape in _CSS_REACH.findall(css):
            if address:
                yield address
            elif is_style_sheet:
                yield import_or_escape
