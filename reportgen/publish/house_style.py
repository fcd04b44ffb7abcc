"""Turns a scenario's ``document.style`` into the fonts, colours, logo and style sheets that every format uses."""

from __future__ import annotations

import base64
import mimetypes
import re
from dataclasses import dataclass, replace
from pathlib import Path

from reportgen import limits
from reportgen.document.markdown.images import read_image
from reportgen.document.tree import Image
from reportgen.faults import Faults, InputError, Place
from reportgen.files import Files
from reportgen.notation import Notation
from reportgen.publish.font_files import check_font
from reportgen.scenario.keys import FontKeys
from reportgen.scenario.model import Scenario
from reportgen.style import Style, Typeface

_LEAST_CONTRAST = 4.5  # WCAG 2.2, success criterion 1.4.3
_CSS_URL = re.compile(r"""url\(\s*(?:"([^"]*)"|'([^']*)'|([^)\s]*))\s*\)""", re.IGNORECASE)
"""Its three groups hold an address in double quotes, in single quotes and in none."""
_FORBIDDEN_IN_CSS = re.compile(r"@import|</", re.IGNORECASE)
"""The first would fetch another file, and the second could close the page's style element."""


@dataclass(frozen=True)
class HouseStyle:
    """An organisation's look, with the content of the files that it names."""

    style: Style
    logo: Image | None = None
    css: str = ""
    """The user's style sheets, with whatever they refer to embedded."""
    word_reference: bytes | None = None


def read_house_style(scenario: Scenario, faults: Faults) -> HouseStyle:
    """Read the scenario's house style. A file that cannot be used is reported in ``faults``, and left out."""
    keys = scenario.document.style
    files = scenario.files

    def place_of(*key: str | int) -> Place:
        return scenario.place_of("document", "style", *key)

    def folder_of(*key: str | int) -> Path:
        """A path is relative to the scenario file that states it, which may be a parent's."""
        return scenario.folder_of(place_of(*key))

    logo = None
    if keys.logo:
        with faults.gathering(place_of("logo")):
            logo = read_image(keys.logo, folder_of("logo"), files)

    # Charts are drawn with the locale alone, which is why ``Pictures`` keys its cache on no more of the notation.
    style = Style(paper=keys.paper, notation=Notation(scenario.document.locale))
    if keys.accent:
        style = replace(style, accent=keys.accent)
    if keys.palette:
        style = replace(style, palette=tuple(keys.palette))
    if keys.text_font:
        with faults.gathering(place_of("text_font")):
            style = replace(style, text_font=_read_typeface(keys.text_font, folder_of("text_font"), files))
    if keys.heading_font:
        with faults.gathering(place_of("heading_font")):
            style = replace(style, heading_font=_read_typeface(keys.heading_font, folder_of("heading_font"), files))

    css = ""
    if keys.css:
        with faults.gathering(place_of("css")):
            sheets = [_read_style_sheet(name, folder_of("css", index), files) for index, name in enumerate(keys.css)]
            css = "\n".join(sheets)

    word_reference = None
    if keys.word_reference:
        with faults.gathering(place_of("word_reference")):
            word_reference = files.read_bytes(keys.word_reference, folder_of("word_reference"))

    if _contrast_with_white(style.accent) < _LEAST_CONTRAST:
        cause = f"the accent {style.accent} is too pale for headings and links to meet WCAG AA"
        faults.warn(cause, "Choose a darker shade.", place_of("accent"))
    return HouseStyle(style, logo, css, word_reference)


def data_url(content: bytes, media_type: str) -> str:
    """An address that holds the content itself (RFC 2397)."""
    encoded = base64.b64encode(content).decode()
    return f"data:{media_type};base64,{encoded}"


def _read_typeface(keys: FontKeys, folder: Path, files: Files) -> Typeface:
    """Find and check a family's four files. A missing bold italic falls back to the bold, and others to the regular."""
    names = (
        keys.regular,
        keys.bold or keys.regular,
        keys.italic or keys.regular,
        keys.bold_italic or keys.bold or keys.regular,
    )
    paths = [files.resolve(name, folder) for name in names]
    for path in paths:
        content = files.read_bytes(path, limit=limits.IMAGE_BYTES)
        check_font(content, path.name)
    return Typeface(*paths)


def _read_style_sheet(name: str, folder: Path, files: Files) -> str:
    """Read a style sheet, and embed the images and fonts that it refers to, so that it stands alone.

    The HTML's security policy and the PDF's fetcher refuse whatever this misses.
    """
    sheet = files.read_text(name, folder)
    if forbidden := _FORBIDDEN_IN_CSS.search(sheet.text):
        line = sheet.text.count("\n", 0, forbidden.start()) + 1
        cause = f"a style sheet may not hold {forbidden[0]}"
        raise InputError(cause, "List each sheet under css: instead.", sheet.place(line))
    return _CSS_URL.sub(lambda url: _embed_url(url, sheet.path.parent, files), sheet.text)


def _embed_url(url: re.Match[str], folder: Path, files: Files) -> str:
    """Rewrite one ``url(...)`` so that it holds its file, which must be an image or a font."""
    address = url[1] or url[2] or url[3] or ""
    if address.startswith(("data:", "#")):
        return url[0]
    media_type, _encoding = mimetypes.MimeTypes().guess_type(address)  # not Windows's registry, which programs alter
    if media_type and media_type.startswith("image/"):
        content = read_image(address, folder, files).content
    else:
        media_type = "font/ttf"
        content = files.read_bytes(address, folder, limits.IMAGE_BYTES)
        check_font(content, address)
    return f'url("{data_url(content, media_type)}")'


def _contrast_with_white(colour: str) -> float:
    """The contrast ratio of ``#RRGGBB`` on white, from 1 for white to 21 for black, as WCAG 2.2 defines it."""
    red = _linear_light(colour[1:3])
    green = _linear_light(colour[3:5])
    blue = _linear_light(colour[5:7])
    luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    return 1.05 / (luminance + 0.05)


def _linear_light(hex_digits: str) -> float:
    """Undo the sRGB curve on one channel of a colour."""
    channel = int(hex_digits, 16) / 255
    if channel <= 0.04045:
        return channel / 12.92
    return float(((channel + 0.055) / 1.055) ** 2.4)
