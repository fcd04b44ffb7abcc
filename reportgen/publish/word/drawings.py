"""Charts, images and the logo, each embedded once and set in line with the text."""

from __future__ import annotations

import re

from reportgen.document.picture_size import own_size
from reportgen.document.tree import Image
from reportgen.publish.word.ooxml import RELATIONSHIPS, render_macro
from reportgen.publish.word.package import PackagePart
from reportgen.publish.word.pandoc import PandocNode, raw_inline
from reportgen.publish.word.svg_fallback import blank_png, svg_as_png

_EMUS_PER_TWIP = 635  # Word measures drawings in English Metric Units
_SVG = "image/svg+xml"
_FIRST_DRAWING_NUMBER = 1001  # clear of the pictures in a reference document's headers


class Drawings:
    """The pictures in a Word file. An image that is drawn twice is stored once."""

    def __init__(self) -> None:
        self._relationship_ids: dict[Image, str] = {}
        self._fallbacks: dict[Image, Image] = {}
        self._next_number = _FIRST_DRAWING_NUMBER
        self.undrawn: list[str] = []
        """The alt text of each SVG of which no PNG could be made."""

    def add(
        self, image: Image, alt: str, *, most_width: float, most_height: float, aspect: float | None = None
    ) -> PandocNode:
        """Store an image, and return a drawing of it as large as fits the given twips, stretched to any ``aspect``."""
        bitmap = image
        svg_id = ""
        if image.media_type == _SVG:
            bitmap = self._fallback_for(image, alt)
            svg_id = self._store(image)
        aspect = aspect or own_size(image).aspect
        width = min(most_width, most_height * aspect) * _EMUS_PER_TWIP
        xml = render_macro(
            "drawing",
            number=self._next_number,
            id=self._store(bitmap),
            width=round(width),
            height=round(width / aspect),
            alt=alt,
            svg_id=svg_id,
        )
        self._next_number += 1
        return raw_inline(xml)

    def _store(self, image: Image) -> str:
        """Return the id of an image's relationship, which is made when it is first asked for."""
        return self._relationship_ids.setdefault(image, f"picture-{len(self._relationship_ids) + 1}")

    def _fallback_for(self, svg: Image, alt: str) -> Image:
        if svg not in self._fallbacks:
            png = svg_as_png(svg)
            if png is None:
                self.undrawn.append(alt)
            self._fallbacks[svg] = png or blank_png()
        return self._fallbacks[svg]

    def parts(self) -> dict[str, PackagePart]:
        """The images, by relationship id."""
        parts = {}
        for image, relationship_id in self._relationship_ids.items():
            extension = re.split(r"[/+]", image.media_type)[1]  # svg, from image/svg+xml
            parts[relationship_id] = PackagePart(f"{RELATIONSHIPS}/image", image.content, image.media_type, extension)
        return parts
