"""HTML attributes. Each starts with a space, or is empty if there is nothing to say, so it can follow a tag's name."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from reportgen.document.tree import Block, FigureBlock


def class_attribute(names: Sequence[str]) -> str:
    if not names:
        return ""
    return f' class="{" ".join(names)}"'


def id_attribute(block: Block) -> str:
    if not block.id:
        return ""
    return f' id="{escape(block.id)}"'


def size_attribute(figure: FigureBlock) -> str:
    """Size an image. The style sheets keep it within the text."""
    style = f"width:{100 * figure.width:g}%"
    if figure.printed_width:
        style = f"width:{figure.printed_width:.2f}pt"
    if figure.aspect:
        style += f";aspect-ratio:{figure.aspect:.4f}"
    return f' style="{style}"'
