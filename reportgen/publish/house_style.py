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
from reportgen.faults import Faults, InputError
from reportgen.notation import Notation
from reportgen.publish.fonts import metrics
from reportgen.scenario.keys import FontKeys
from reportgen.scenario.model import Scenario
from reportgen.style import Style, Typeface

_LEAST_CONTRAST = 4.5  # WCAG 2.2, success criterion 1.4.3
_URL = re.compile(r"""url\(\s*(?:"([^"]*)"|'([^']*)'|([^)\s]*))\s*\)""", re.IGNORECASE)


@dataclass(frozen=True)
class HouseStyle:
    style: Style
    logo: Image | None = None
    css: str = ""
    """The user's style sheets, with whatever they refer to embedded."""
    word_reference: bytes | None = None


def house_style(scenario: Scenario, faults: Faults) -> HouseStyle:
    keys, files = scenario.document.style, scenario.files
    house = HouseStyle(Style(paper=keys.paper, notation=Notation(scenario.document.locale)))

    def folder(*path: str | int) -> Path:
        return scenario.folder_of(scenario.place_of("document", "style", *path))

    for key in (key for key in type(keys).model_fields if getattr(keys, key)):
        with faults.gathering(scenario.place_of("document", "style", key)):
            if key == "logo":
                house = replace(house, logo=read_image(str(keys.logo), folder(key), files))
            elif key == "css":
                sheets = (_style_sheet(name, folder(key, index), scenario) for index, name in enumerate(keys.css))
                house = replace(house, css="\n".join(sheets))
            elif key == "word_reference":
                house = replace(house, word_reference=files.read_bytes(str(keys.word_reference), folder(key)))
            elif key in ("text_font", "heading_font"):
                typeface = _typeface(getattr(keys, key), folder(key), scenario)
                house = replace(house, style=replace(house.style, **{key: typeface}))  # type: ignore[arg-type]
    style = replace(
        house.style, accent=keys.accent or house.style.accent, palette=tuple(keys.palette or house.style.palette)
    )
    if _contrast_with_white(style.accent) < _LEAST_CONTRAST:
        cause = f"the accent {style.accent} is too pale for headings and links to meet WCAG AA"
        faults.warn(cause, "Choose a darker shade.", scenario.place_of("document", "style", "accent"))
    return replace(house, style=style)


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _typeface(keys: FontKeys, beside: Path, scenario: Scenario) -> Typeface:
    names = keys.regular, keys.bold, keys.italic, keys.bold_italic or keys.bold
    paths = [scenario.files.resolve(name or keys.regular, beside) for name in names]
    for path in paths:
        metrics(scenario.files.read_bytes(path, limit=limits.IMAGE_BYTES), path.name)
    return Typeface(*paths)


def _style_sheet(name: str, beside: Path, scenario: Scenario) -> str:
    """A style sheet that stands alone. The HTML's security policy and the PDF's fetcher refuse whatever this misses."""
    file = scenario.files.read_text(name, beside)

    def embedded(found: re.Match[str]) -> str:
        address = found[1] or found[2] or found[3] or ""
        if address.startswith(("data:", "#")):
            return found[0]
        kind = mimetypes.guess_type(address)[0] or ""
        if kind.startswith("image/"):
            return f'url("{data_url(read_image(address, file.path.parent, scenario.files).content, kind)}")'
        content = scenario.files.read_bytes(address, file.path.parent, limits.IMAGE_BYTES)
        metrics(content, address)
        return f'url("{data_url(content, "font/ttf")}")'

    if found := re.search(r"@import|</", file.text, re.IGNORECASE):
        place = file.place(file.text.count("\n", 0, found.start()) + 1)
        raise InputError(f"a style sheet may not hold {found[0]}", "List each sheet under css: instead.", place)
    return _URL.sub(embedded, file.text)


def _contrast_with_white(colour: str) -> float:
    channels = [int(colour[start : start + 2], 16) / 255 for start in (1, 3, 5)]
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return float(1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05))
