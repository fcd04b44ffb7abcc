"""Reads a user's image, and makes sure that it is whole and reaches for nothing outside itself."""

from __future__ import annotations

import io
import re
from pathlib import Path
from xml.etree import ElementTree

from reportgen import limits
from reportgen.document.tree import Image
from reportgen.faults import InputError
from reportgen.files import Files

_MEDIA_TYPES = {"PNG": "image/png", "JPEG": "image/jpeg", "GIF": "image/gif"}
_INSIDE = ("#", "data:image/png", "data:image/jpeg", "data:font/", "data:application/font")
_CSS_REACH = re.compile(r"""url\(\s*["']?\s*([^)"']*)|(@import|\\)""", re.IGNORECASE)


def read_image(name: str, beside: Path, files: Files) -> Image:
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
    try:
        if b"<!ENTITY" in content.replace(b"\0", b""):
            raise ElementTree.ParseError("it declares entities")
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(
            f"{name} cannot be read as SVG: {error}", "Export it again as plain SVG, or as PNG."
        ) from error
    for element in root.iter():
        tag = element.tag.rpartition("}")[2]
        reached = [value for key, value in element.attrib.items() if key.endswith("href") and tag != "a"]
        for css in (*element.attrib.values(), element.text or "" if tag == "style" else ""):
            reached += [address or rule for address, rule in _CSS_REACH.findall(css) if address or tag == "style"]
        outside = [address for address in reached if not address.strip().startswith(_INSIDE)]
        if outside or tag in ("script", "foreignObject"):
            cause = f"{name} refers to {outside[0][:80]}" if outside else f"{name} holds a {tag}"
            raise InputError(cause, "An SVG must stand alone: embed what it needs, or save it as PNG.")
