"""Reads and sizes a user's image, and makes sure that it is whole and reaches for nothing outside itself."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from reportgen import limits
from reportgen.document.picture_size import POINTS_PER_UNIT, own_size
from reportgen.document.tree import FigureBlock, Image
from reportgen.faults import InputError
from reportgen.files import Files

_MEDIA_TYPES = {"PNG": "image/png", "JPEG": "image/jpeg", "GIF": "image/gif"}
_INTERNAL_ADDRESSES = ("#", "data:image/png", "data:image/jpeg", "data:font/", "data:application/font")
_CSS_REACH = re.compile(r"""url\(\s*["']?\s*([^)"']*)|(@import|\\)""", re.IGNORECASE)
"""The address in a ``url()``; or else an ``@import``, or a backslash, which could disguise either."""
_LONGEST_QUOTED_ADDRESS = 80
_LENGTH = re.compile(r"(?P<number>\d*\.?\d+(?:e-?\d)?) ?(?P<unit>%|cm|mm|in|pt|pc|px|)")
_TEXT_AREA = {"width": 150 * POINTS_PER_UNIT["mm"], "height": 250 * POINTS_PER_UNIT["mm"]}
"""What a percentage is of, where it must be set against a length."""
_ROUNDING = 0.03
"""A width and height whose ratio is this close to the picture's own are not meant to stretch it."""


def read_image(name: str, beside: Path, files: Files) -> Image:
    """Read a PNG, JPEG, GIF or SVG file. One that is damaged, too large or not self-contained is refused."""
    content = files.read_bytes(name, beside, limits.IMAGE_BYTES)
    if name.lower().endswith(".svg"):
        check_svg(name, content)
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


def size_figure(figure: FigureBlock, image: Image, width: str | None, height: str | None) -> None:
    """Size a figure as Word would: by the width and height that are stated, or by one of them, or else by its dpi."""
    own = own_size(image)
    if width is None:
        figure.printed_width = own.width if height is None else _points("height", height) * own.aspect
        return
    points = _points("width", width)
    if width.endswith("%"):
        figure.width = round(points / _TEXT_AREA["width"], 4)
    else:
        figure.printed_width = points
    if height is not None:
        aspect = points / _points("height", height)
        if abs(aspect / own.aspect - 1) > _ROUNDING:
            figure.aspect = aspect


def _points(side: str, stated: str) -> float:
    """Read a width or height. As in Pandoc, a bare number is in pixels."""
    length = _LENGTH.fullmatch(stated.lower())
    if not length:
        remedy = f"Give it in cm, mm, in, pt or px, or as a share of the text's: {side}=8cm, {side}=60%."
        raise InputError(f"the {side} is {stated}", remedy)
    if length["unit"] == "%":
        points = float(length["number"]) / 100 * _TEXT_AREA[side]
        most = _TEXT_AREA[side]
    else:
        points = float(length["number"]) * POINTS_PER_UNIT[length["unit"]]
        most = limits.IMAGE_SIDE_INCHES * POINTS_PER_UNIT["in"]
    if not 1 <= points <= most:
        raise InputError(f"the {side} is {stated}", f"Give from 1pt to {limits.IMAGE_SIDE_INCHES}in, or up to 100%.")
    return points


def check_svg(name: str, content: bytes) -> None:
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
