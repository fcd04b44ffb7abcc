"""Reports footnotes that do not fit, in the same words for both engines."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from reportgen.document import tree
from reportgen.faults import Faults, Place

_MOVE_IT = "Move it into the text or an appendix."
_PAGE_OF_NOTES = 6000  # characters


def warn_of_slipped_footnotes(document: tree.Document, numbers: Collection[int], faults: Faults) -> None:
    """Warn of the footnotes that start on another page than their calls, once for each block that calls any."""
    by_place: dict[Place | None, list[int]] = {}
    for footnote, place in _calls_of(document, numbers):
        by_place.setdefault(place, []).append(footnote.number)
    for place, (first, *others) in by_place.items():
        if others:
            cause = f"{len(others) + 1} footnotes, from {first} to {others[-1]}, do not fit on the page that calls them"
            faults.warn(cause, "Shorten them, or split the paragraph that calls them.", place)
        else:
            cause = f"footnote {first} does not fit on the page that calls it"
            faults.warn(cause, "Shorten it, or split the paragraph that calls it.", place)


def refuse_overlong_footnotes(document: tree.Document, numbers: Collection[int], harm: str, faults: Faults) -> None:
    """Refuse footnotes that are longer than a page. ``harm`` says what would become of one."""
    for footnote, place in _calls_of(document, numbers):
        faults.error(f"footnote {footnote.number} is longer than a page, and {harm}", _MOVE_IT, place)


def longer_than_a_page(document: tree.Document, numbers: Collection[int]) -> set[int]:
    """Return those of some footnotes that have more words than a page holds."""
    return {note.number for note, _ in _calls_of(document, numbers) if footnote_length(note) > _PAGE_OF_NOTES}


def footnote_length(footnote: tree.Footnote) -> int:
    """Count a footnote's characters."""
    return sum(len(tree.plain_text(paragraph)) for paragraph in footnote.paragraphs)


def _calls_of(document: tree.Document, numbers: Collection[int]) -> Iterator[tuple[tree.Footnote, Place | None]]:
    if not numbers:
        return
    for block in tree.blocks_in(document.blocks):
        for inline in tree.inlines_of(block):
            if isinstance(inline, tree.Footnote) and inline.number in numbers:
                yield inline, block.place
