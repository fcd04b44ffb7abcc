"""House style: the few settings that PDF, HTML, Word and charts share."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

from reportgen.notation import Notation

PALETTE = ("#12436D", "#28A197", "#801650", "#F46A25")
"""The UK Government Analysis Function's accessible chart colours."""


@dataclass(frozen=True)
class Typeface:
    """The font files of one family."""

    regular: Path
    bold: Path
    italic: Path
    bold_italic: Path


def _packaged(package: str, stem: str) -> Typeface:
    spec = find_spec(package)  # found, not imported: importing it costs more than the rest of a calc
    folder = Path()
    if spec and spec.origin:
        folder = Path(spec.origin).parent / "files"
    return Typeface(
        regular=folder / f"{stem}-Regular.ttf",
        bold=folder / f"{stem}-Semibold.ttf",
        italic=folder / f"{stem}-It.ttf",
        bold_italic=folder / f"{stem}-SemiboldIt.ttf",
    )


SANS = _packaged("font_source_sans_pro", "SourceSansPro")
SERIF = _packaged("font_source_serif_pro", "SourceSerifPro")


@dataclass(frozen=True)
class Style:
    accent: str = PALETTE[0]
    palette: tuple[str, ...] = PALETTE
    text_font: Typeface = SERIF
    heading_font: Typeface = SANS
    """Headings, tables, notes and charts."""
    paper: Literal["A4", "Letter"] = "A4"
    notation: Notation = Notation()  # noqa: RUF009 (immutable)


def font_faces(style: Style) -> list[tuple[str, int, str, Path]]:
    """Each font file, with the family, weight and slant that the style sheets know it by."""
    faces = []
    for family, typeface in (("Text", style.text_font), ("Heading", style.heading_font)):
        faces += [(family, 400, "normal", typeface.regular), (family, 600, "normal", typeface.bold)]
        faces += [(family, 400, "italic", typeface.italic), (family, 600, "italic", typeface.bold_italic)]
    return faces
