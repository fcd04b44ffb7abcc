"""Lays the pages out with Typst, and writes a tagged PDF that meets PDF/UA-1 and PDF/A-3a."""

from __future__ import annotations

from collections.abc import Mapping

from reportgen.document import tree
from reportgen.faults import Faults, InputError
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.pdf.measures import EQUATION_NUMBER_WIDTH, NUMBER_MARGIN
from reportgen.publish.pdf.typst.blocks import BlockWriter
from reportgen.publish.pdf.typst.fonts import font_families
from reportgen.publish.pdf.typst.front import describe_front
from reportgen.publish.pdf.typst.maths import Node
from reportgen.publish.pdf.typst.typesetter import TypesettingError, open_typesetter
from reportgen.publish.pictures import Pictures
from reportgen.style import Style

_PAPERS = {"A4": "a4", "Letter": "us-letter"}
_TALLEST_WHOLE_BOX = 360  # points


def pdf_file(
    document: tree.Document, house: HouseStyle, pictures: Pictures, faults: Faults, attachments: Mapping[str, bytes]
) -> bytes:
    """Write a document as a PDF, with ``attachments`` embedded by name. Flaws in its pages are added to ``faults``."""
    writer = BlockWriter(document, house, pictures, font_families(house.style))
    blocks = writer.body()
    data = {
        "house": _describe_house(house.style),
        "front": describe_front(document, house, writer, attachments),
        "blocks": blocks,
    }
    images = {name: image.content for name, image in writer.exhibits.images.items()}
    with open_typesetter(house.style, images) as typesetter:
        try:
            return typesetter.pdf(data)
        except TypesettingError as error:
            raise InputError(
                f"Typst cannot set the pages: {error} {getattr(error.__cause__, 'diagnostic', '')}",
                "Build with --engine weasyprint.",
            ) from error


def _describe_house(style: Style) -> Node:
    return {
        "accent": style.accent,
        "paper": _PAPERS[style.paper],
        "fonts": font_families(style)._asdict(),
        "number_margin": NUMBER_MARGIN,
        "equation_number_width": EQUATION_NUMBER_WIDTH,
        "tallest_whole_box": _TALLEST_WHOLE_BOX,
    }
