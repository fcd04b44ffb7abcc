"""Reports a footnote that does not fit, in the same words for both engines."""

from __future__ import annotations

from reportgen.document import tree
from reportgen.faults import Faults, Place


def warn_of_slipped_footnote(document: tree.Document, number: int, faults: Faults) -> None:
    faults.warn(
        f"footnote {number} does not fit on the page that calls it",
        "Shorten it, or split the paragraph that calls it.",
        place_of_call(document, number),
    )


def place_of_call(document: tree.Document, footnote_number: int) -> Place | None:
    for block in tree.blocks_in(document.blocks):
        for inline in tree.inlines_of(block):
            if isinstance(inline, tree.Footnote) and inline.number == footnote_number:
                return block.place
    return None
