"""Draws the PNG that stands beside an SVG in a Word file, for readers that cannot show the SVG ([MS-ODRAWXML])."""

from __future__ import annotations

import io
import re
from dataclasses import astuple
from xml.etree import ElementTree

from reportgen.document.picture_size import own_size
from reportgen.document.tree import Image
from reportgen.faults import InputError
from reportgen.style import SANS, SERIF

_LONGER_SIDE = 1800  # pixels, which is 300 to the inch across the text
_CSS_DPI = 96
_SANS_FAMILY = "Source Sans Pro"
_EMBEDDED = re.compile(r"#[^/\\]*$|data:image/(png|jpeg)[;=\w-]*,")


def svg_as_png(svg: Image) -> Image | None:
    """Draw an SVG, or return ``None`` if it cannot be. Text is in the packaged fonts, so every machine agrees."""
    try:
        import resvg_py
    except ImportError as error:
        remedy = 'Install reportgen again with the extra word: pip install ".[word]"'
        raise InputError("an SVG in a Word file needs the library resvg-py", remedy) from error

    aspect = own_size(svg).aspect
    try:
        png = resvg_py.svg_to_bytes(
            svg_string=_without_file_names(svg.content),
            width=max(1, round(_LONGER_SIDE * min(aspect, 1))),
            height=max(1, round(_LONGER_SIDE / max(aspect, 1))),
            dpi=_CSS_DPI,
            skip_system_fonts=True,
            font_files=[str(file) for file in (*astuple(SANS), *astuple(SERIF))],
            font_family=_SANS_FAMILY,
            sans_serif_family=_SANS_FAMILY,
            serif_family=_SANS_FAMILY,  # it also stands in for any font that is named and absent, such as Arial
            monospace_family=_SANS_FAMILY,
        )
    except (ValueError, RecursionError):
        return None
    return Image(png, "image/png")


def blank_png() -> Image:
    """Return a pale grey picture, to keep the place of an SVG that cannot be drawn."""
    from PIL import Image as Pillow

    file = io.BytesIO()
    Pillow.new("L", (1, 1), "gainsboro").save(file, "PNG")
    return Image(file.getvalue(), "image/png")


def _without_file_names(content: bytes) -> str:
    """Return an SVG's text without any address that the renderer could take for the name of a file."""
    root = ElementTree.fromstring(content)
    for element in root.iter():
        for key, address in element.items():
            if key.endswith("href") and not _EMBEDDED.match(address):
                del element.attrib[key]
        if not element.tag.startswith("{"):  # browsers and Word forgive a missing namespace
            element.tag = f"{{http://www.w3.org/2000/svg}}{element.tag}"
    return ElementTree.tostring(root, encoding="unicode")
