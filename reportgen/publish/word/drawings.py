"""Charts, images and the logo, each embedded once and set in line with the text."""

from __future__ import annotations

import io
import re
from xml.etree import ElementTree

from PIL import Image as Pillow

from reportgen.document.tree import Image
from reportgen.publish.word.ooxml import RELATIONSHIPS, render_macro
from reportgen.publish.word.package import PackagePart
from reportgen.publish.word.pandoc import PandocNode, raw_inline

_EMUS_PER_TWIP = 635  # Word measures drawings in English Metric Units
_SVG = "image/svg+xml"
_FIRST_DRAWING_NUMBER = 1001  # clear of the pictures in a reference document's headers
_PIXELS_PER_UNIT = {"pt": 96 / 72, "pc": 16, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "px": 1, "": 1}
_SVG_LENGTH = re.compile(r"(?P<number>\d*\.?\d+(?:e[+-]?\d{1,2})?)(?P<unit>[a-z]*)")
_DEFAULT_SVG_SIZE = (300.0, 150.0)  # pixels, as in a browser


class Drawings:
    """The pictures in a Word file. An image that is drawn twice is stored once."""

    def __init__(self) -> None:
        self._relationship_ids: dict[Image, str] = {}
        self._next_number = _FIRST_DRAWING_NUMBER

    def add(self, image: Image, alt: str, *, most_width: float, most_height: float) -> PandocNode:
        """Store an image, and return a drawing of it as large as fits the given twips."""
        if image not in self._relationship_ids:
            self._relationship_ids[image] = f"picture-{len(self._relationship_ids) + 1}"
        is_svg = image.media_type == _SVG
        if is_svg:
            width, height = _svg_size(image.content)
        else:
            width, height = _raster_size(image.content)
        emus_per_pixel = min(most_width / width, most_height / height) * _EMUS_PER_TWIP
        xml = render_macro(
            "drawing",
            number=self._next_number,
            id=self._relationship_ids[image],
            width=round(width * emus_per_pixel),
            height=round(height * emus_per_pixel),
            alt=alt,
            is_svg=is_svg,
        )
        self._next_number += 1
        return raw_inline(xml)

    def parts(self) -> dict[str, PackagePart]:
        """The images, by relationship id."""
        parts = {}
        for image, relationship_id in self._relationship_ids.items():
            extension = re.split(r"[/+]", image.media_type)[1]  # svg, from image/svg+xml
            parts[relationship_id] = PackagePart(f"{RELATIONSHIPS}/image", image.content, image.media_type, extension)
        return parts


def _raster_size(content: bytes) -> tuple[float, float]:
    with Pillow.open(io.BytesIO(content)) as image:
        return image.size


def _svg_size(content: bytes) -> tuple[float, float]:
    """An SVG's width and height in pixels: as it states them, or else from its view box, or else the default."""
    root = ElementTree.fromstring(content)
    width = _pixels(root.get("width", ""))
    height = _pixels(root.get("height", ""))
    if width and height:
        return width, height
    match root.get("viewBox", "").replace(",", " ").split():
        case [_left, _top, box_width, box_height]:
            width = _pixels(box_width)
            height = _pixels(box_height)
    if width and height:
        return width, height
    return _DEFAULT_SVG_SIZE


def _pixels(length: str) -> float:
    """An SVG length in pixels, or nought if it is not an absolute one, such as 100%."""
    parts = _SVG_LENGTH.fullmatch(length.strip().lower())
    if not parts:
        return 0
    return float(parts["number"]) * _PIXELS_PER_UNIT.get(parts["unit"], 0)
