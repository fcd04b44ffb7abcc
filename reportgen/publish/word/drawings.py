"""Charts, images and the logo, each embedded once and set in line with the text."""

from __future__ import annotations

import io
import re
from xml.etree import ElementTree

from PIL import Image as Pillow

from reportgen.document.tree import Image
from reportgen.publish.word.ooxml import R, macro
from reportgen.publish.word.package import PackagePart
from reportgen.publish.word.pandoc import Node, raw

_EMUS = 635  # to the twip
_SVG = "image/svg+xml"
_FIRST_ID = 1000  # clear of the pictures in a reference document's headers
_PIXELS = {"pt": 96 / 72, "pc": 16, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "px": 1, "": 1}


class Drawings:
    def __init__(self) -> None:
        self._ids: dict[Image, str] = {}
        self._drawn = 0

    def inline(self, image: Image, alt: str, width: float, height: float) -> Node:
        """The image as large as fits the given twips."""
        id = self._ids.setdefault(image, f"picture-{len(self._ids) + 1}")
        self._drawn += 1
        across, down = _svg_size(image.content) if image.media_type == _SVG else _raster_size(image.content)
        scale = min(width / across, height / down) * _EMUS
        size = round(across * scale), round(down * scale)
        return raw(macro("drawing", _FIRST_ID + self._drawn, id, *size, alt, image.media_type == _SVG))

    def parts(self) -> dict[str, PackagePart]:
        return {
            id: PackagePart(f"{R}/image", image.content, image.media_type, re.split(r"[/+]", image.media_type)[1])
            for image, id in self._ids.items()
        }


def _raster_size(content: bytes) -> tuple[float, float]:
    with Pillow.open(io.BytesIO(content)) as image:
        return image.size


def _svg_size(content: bytes) -> tuple[float, float]:
    """From its width and height, or else its view box, or else the size that a browser would give it."""
    root = ElementTree.fromstring(content)
    stated = [_pixels(root.get(side, "")) for side in ("width", "height")]
    box = [_pixels(number) for number in root.get("viewBox", "").replace(",", " ").split()[2:]]
    across, down = next(size for size in (stated, box, [300.0, 150.0]) if len(size) == 2 and all(size))
    return across, down


def _pixels(length: str) -> float:
    found = re.fullmatch(r"(\d*\.?\d+(?:e[+-]?\d{1,2})?)([a-z]*)", length.strip().lower())
    return float(found[1]) * _PIXELS.get(found[2], 0) if found else 0
