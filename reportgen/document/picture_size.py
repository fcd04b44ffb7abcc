"""How large a picture is, by its own account."""

from __future__ import annotations

import io
import re
from typing import NamedTuple
from xml.etree import ElementTree

from reportgen.document.tree import Image

POINTS_PER_UNIT = {"pt": 1, "pc": 12, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72, "px": 72 / 96, "": 72 / 96}
_SVG_LENGTH = re.compile(r"(?P<number>\d*\.?\d+(?:e[+-]?\d{1,2})?)(?P<unit>[a-z]*)")
_DEFAULT_SVG_ASPECT = 2.0  # as in a browser
_SIDEWAYS_ORIENTATIONS = (5, 6, 7, 8)  # in Exif
_DEFAULT_DPI = 96  # as in Word
_LEAST_DPI = 10  # a JPEG that states only the shape of its pixels gives 1


class PictureSize(NamedTuple):
    aspect: float
    """Its width over its height."""
    width: float | None
    """In points. An SVG need not say."""


def own_size(image: Image) -> PictureSize:
    """Return the size at which Word would insert a picture, were there room."""
    if image.media_type == "image/svg+xml":
        return _svg_size(image.content)
    from PIL import Image as Pillow

    with Pillow.open(io.BytesIO(image.content)) as picture:
        dpi = float(picture.info.get("dpi", (0, 0))[0])
        if not dpi >= _LEAST_DPI:  # it may be no number at all
            dpi = _DEFAULT_DPI
        return PictureSize(picture.width / picture.height, picture.width / dpi * POINTS_PER_UNIT["in"])


def upright_aspect(image: Image) -> float:
    """Return a picture's width over its height, once it is turned as the camera that took it asks."""
    aspect = own_size(image).aspect
    if image.media_type == "image/svg+xml":
        return aspect
    from PIL import ExifTags
    from PIL import Image as Pillow

    with Pillow.open(io.BytesIO(image.content)) as picture:
        is_sideways = picture.getexif().get(ExifTags.Base.Orientation) in _SIDEWAYS_ORIENTATIONS
    return 1 / aspect if is_sideways else aspect


def _svg_size(content: bytes) -> PictureSize:
    """Return an SVG's size as it states it, or else the shape of its view box, or else the default shape."""
    root = ElementTree.fromstring(content)
    width = _points(root.get("width", ""))
    height = _points(root.get("height", ""))
    if width and height:
        return PictureSize(width / height, width)
    match root.get("viewBox", "").replace(",", " ").split():
        case [_left, _top, box_width, box_height] if _points(box_width) and _points(box_height):
            return PictureSize(_points(box_width) / _points(box_height), width or None)
    return PictureSize(_DEFAULT_SVG_ASPECT, width or None)


def _points(length: str) -> float:
    """Return an SVG length in points, or nought if it is not an absolute one, such as 100%."""
    parts = _SVG_LENGTH.fullmatch(length.strip().lower())
    if not parts:
        return 0
    return float(parts["number"]) * POINTS_PER_UNIT.get(parts["unit"], 0)
