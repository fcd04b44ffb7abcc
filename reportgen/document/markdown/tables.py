"""Checks and aligns a table that is typed in Markdown."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

from markdown_it.tree import SyntaxTreeNode

from reportgen.document.tree import TableCell, plain_text
from reportgen.faults import InputError, Place

_CELL_DIVIDER = re.compile(r"(?<!\\)\|")
_FIGURE_OR_BLANK = re.compile(r"[-−+(]?[£$€]?\d[\d,.]*\s?\w{0,2}%?\)?|[–-]?")
_ALIGNMENTS: dict[str, Literal["left", "right", "centre"]] = {"left": "left", "right": "right", "center": "centre"}


def check_row_width(line: str, columns: int, place: Place | None) -> None:
    """Refuse a row that has more cells than the header, since Markdown would drop the rest in silence."""
    cells = _CELL_DIVIDER.split(line.strip(" >|"))
    if len(cells) > columns:
        cause = f"this row has {len(cells)} cells, and the header has {columns}"
        raise InputError(cause, r"Remove a cell, or write \| for a bar within one.", place)


def align_columns(headings: Sequence[SyntaxTreeNode], rows: Sequence[Sequence[TableCell]]) -> None:
    """Align each column as its heading says, or else to the left. ``rows`` starts with the header.

    A column of figures lines up on the decimal point, unless it is the first or is said to be left or centred.
    """
    columns = zip(*rows, strict=True)
    for position, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        css = str(heading.attrs.get("style", ""))  # such as text-align:right
        stated = _ALIGNMENTS.get(css.rpartition(":")[2])
        holds_figures = position > 0 and all(
            _FIGURE_OR_BLANK.fullmatch(plain_text(cell.content)) for cell in column[1:]
        )
        for cell in column:
            if holds_figures and stated in (None, "right"):
                cell.align = "decimal"
            else:
                cell.align = stated or "left"
