"""Reads WeasyPrint's boxes after layout, and finds where they break the law of Pages. Lengths are in CSS pixels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from weasyprint.formatting_structure import boxes

_GRACE = 3
_HEADING_TAGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_TITLE_CLASSES = ("caption", "box-title")


@dataclass
class PageFlaws:
    """What is wrong with a layout. A block is known by the number in its ``data-block`` attribute."""

    too_wide: set[int] = field(default_factory=set)
    too_tall: set[int] = field(default_factory=set)
    lost_header: set[int] = field(default_factory=set)
    """The tables that have a page of rows with no header."""
    parted_notes: set[int] = field(default_factory=set)
    """The exhibits whose notes start on the next page."""
    shrunk: list[tuple[int, float]] = field(default_factory=list)
    """The number of each equation that is set smaller than its text, and its scale."""
    stranded: dict[int, list[int]] = field(default_factory=dict)
    """For each block whose heading, title or caption ends a page, the blocks that open the next, outermost first."""
    slipped_footnotes: list[int] = field(default_factory=list)
    """The numbers, in order, of the footnotes that do not start on the page that calls them."""
    overlong_footnotes: set[int] = field(default_factory=set)
    crowded_cover: bool = False


def find_flaws(layout: Any) -> PageFlaws:
    """Look over every page of a layout."""
    pages = [page._page_box for page in layout.pages]
    inspector = _Inspector()
    for page in pages:
        inspector.inspect_page(page)
    flaws = inspector.flaws
    for number, page in sorted(inspector.page_of_call.items()):
        if inspector.page_of_note.get(number) is not page:
            flaws.slipped_footnotes.append(number)
    for page, following in pairwise(pages):
        ending = list(_edge_boxes(page, -1))
        opening = list(_edge_boxes(following, 0))
        if _reaches_notes(opening) and not _reaches_notes(ending):
            flaws.parted_notes.update(_blocks_of(opening)[-1:])
        if any(map(_is_title, ending)) and (blocks := _blocks_of(ending)):
            flaws.stranded[blocks[-1]] = _blocks_of(opening)
    return flaws


class _Inspector:
    """Walks the boxes of one page after another."""

    def __init__(self) -> None:
        self.flaws = PageFlaws()
        self.page_of_call: dict[int, Any] = {}
        self.page_of_note: dict[int, Any] = {}
        self._block_of_call: dict[int, int] = {}
        self._page: Any = None
        self._floor = 0.0
        """How far down the page the text may reach."""

    def inspect_page(self, page: Any) -> None:
        self._page = page
        self._floor = page.content_box_y() + page.height
        notes = []
        for area in page.children:
            if isinstance(area, boxes.FootnoteAreaBox) and area.children:
                self._inspect_footnotes(area)
                notes = area.children
        right = page.content_box_x() + page.width
        self._inspect(page.children[0], block=None, right=right)
        self._floor = math.inf
        for note in notes:
            self._inspect(note, self._block_of_call.get(_footnote_number(note)), right)

    def _inspect_footnotes(self, area: Any) -> None:
        for note in area.children:
            self.page_of_note[_footnote_number(note)] = self._page
        if area.border_box_y() < self._page.content_box_y() - _GRACE:
            self.flaws.overlong_footnotes.add(_footnote_number(max(area.children, key=lambda note: note.height)))
        else:
            self._floor = area.border_box_y()

    def _inspect(self, box: Any, block: int | None, right: float) -> None:
        """Inspect a box that lies within a ``block``, and whose text may reach as far as ``right``."""
        box = getattr(box, "_box", box)  # a positioned box is wrapped in a placeholder
        if isinstance(box, boxes.LineBox | boxes.BlockReplacedBox):
            self._inspect_line(box, block, right)
            return
        block = _block_number(box, default=block)
        if isinstance(box, boxes.TableCellBox):
            right = min(right, box.border_box_x() + box.border_width())
        elif isinstance(box, boxes.TableBox) and block is not None and _lacks_header(box):
            self.flaws.lost_header.add(block)
        elif box.element_tag == "section" and "cover" in _classes_of(box):
            self.flaws.crowded_cover |= _is_crowded(box)
        for child in box.children:
            self._inspect(child, block, right)

    def _inspect_line(self, line: Any, block: int | None, right: float) -> None:
        if block is None:
            return
        if line.position_x + line.width > right + _GRACE:
            self.flaws.too_wide.add(block)
        if line.position_y + line.height > self._floor + _GRACE:
            self.flaws.too_tall.add(block)
        pending = [line]
        while pending:
            inline = pending.pop()
            if inline.element_tag == "span::footnote-call":
                self.page_of_call[_footnote_number(inline)] = self._page
                self._block_of_call[_footnote_number(inline)] = block
            elif inline.element_tag == "img":
                self._inspect_image(inline)
            else:
                pending.extend(inline.children)

    def _inspect_image(self, image: Any) -> None:
        full_width = float(image.element.get("data-ems", 0)) * image.style["font_size"]
        if isinstance(image, boxes.ReplacedBox) and image.width < full_width - _GRACE:
            self.flaws.shrunk.append((int(image.element.get("data-equation")), image.width / full_width))


def _is_crowded(cover: Any) -> bool:
    """Whether the title runs into the particulars, which stand at the foot of the cover, or has driven them off it."""
    if not cover.children or cover.style["height"] == "auto":
        return False
    *above, last = (getattr(child, "_box", child) for child in cover.children)
    if "particulars" not in _classes_of(last):
        return True
    return any(box.border_box_y() + box.border_height() > last.border_box_y() for box in above)


def _lacks_header(table: Any) -> bool:
    if table.element.find("thead") is None:
        return False
    return not any(group.is_header for group in table.children)


def _edge_boxes(page: Any, end: int) -> Iterator[Any]:
    """The first (0) or last (-1) box of a page's text, then the first or last box in that, and so on down to a line."""
    box = page.children[0]
    while not isinstance(box, boxes.LineBox):
        yield box
        in_flow = [child for child in box.children if child.is_in_normal_flow()]
        if not in_flow:
            return
        box = in_flow[end]


def _is_title(box: Any) -> bool:
    return box.element_tag in _HEADING_TAGS or any(name in _TITLE_CLASSES for name in _classes_of(box))


def _reaches_notes(path: Sequence[Any]) -> bool:
    return any("notes" in _classes_of(box) for box in path)


def _blocks_of(path: Sequence[Any]) -> list[int]:
    numbers = (_block_number(box, default=None) for box in path)
    return [number for number in numbers if number is not None]


def _block_number(box: Any, default: int | None) -> int | None:
    if box.element is None or "data-block" not in box.element.attrib:
        return default
    return int(box.element.get("data-block"))


def _classes_of(box: Any) -> list[str]:
    if box.element is None:
        return []
    return str(box.element.get("class", "")).split()


def _footnote_number(box: Any) -> int:
    return int(box.element.get("data-number"))
