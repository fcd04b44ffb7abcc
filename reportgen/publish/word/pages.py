"""Paper, margins, headers and footers, upright and in landscape."""

from __future__ import annotations

from dataclasses import replace
from typing import assert_never, cast
from xml.dom.minidom import Element

from reportgen.document.notes import footnotes_in
from reportgen.document.tree import Document
from reportgen.publish.word.ooxml import (
    find_all,
    find_value,
    insert_xml,
    parse_xml,
    remove_element,
    render_macro,
    serialise_xml,
)
from reportgen.publish.word.package import PackagePart, word_part
from reportgen.publish.word.reference import RUNNING_KINDS, PageSetUp, ReferenceDocument, RunningKind, RunningSlot
from reportgen.publish.word.running_fields import freeze_lost_fields
from reportgen.publish.word.styles import WordStyles

_MARGINS = {"top": 1417, "right": 1361, "bottom": 1304, "left": 1247, "header": 709, "footer": 624, "gutter": 0}
_PAPER = {
    "A4": PageSetUp(width=11906, height=16838, margins=_MARGINS),
    "Letter": PageSetUp(width=12240, height=15840, margins=_MARGINS),
}


class WordPages:
    """The set-up of a Word file's pages: the reference document's where it has one, and otherwise the theme's."""

    def __init__(self, document: Document, paper: str, reference: ReferenceDocument) -> None:
        self._document = document
        self._reference = reference
        self._page = reference.page or _PAPER[paper]
        self._page_types: tuple[str, ...] = ("default", "first")
        if reference.running:
            self._page_types = reference.page_types
        self._uses_landscape = False
        self.frozen_fields: list[str] = []
        """The code of each field in the reference document's headers and footers that was turned into text."""
        self.has_facing_pages = "even" in self._page_types
        self.marks = " · ".join(document.page_marks)
        """What every page is marked with, such as Draft."""
        first_footnote = next(footnotes_in(document.blocks), None)
        self.first_footnote = first_footnote.number if first_footnote else 1
        """An extract keeps the numbers that its footnotes have in the whole document."""

    def page_set_up(self, *, landscape: bool = False) -> PageSetUp:
        """The page, turned on its side for ``landscape`` unless it lies so already."""
        page = self._page
        if landscape and page.width < page.height:
            return replace(page, width=page.height, height=page.width)
        return page

    def end_section(self, *, landscape: bool, first: bool) -> str:
        """Return the properties that end a section, and note which headers and footers it needs."""
        if landscape:
            self._uses_landscape = True
        return render_macro(
            "section",
            running={slot: self._relationship_id(slot, landscape=landscape) for slot in self._slots()},
            first_footnote=self.first_footnote,
            page=self.page_set_up(landscape=landscape),
            title_page=first and "first" in self._page_types,
        )

    def parts(self, styles: WordStyles) -> dict[str, PackagePart]:
        """The headers and footers that the sections refer to, by relationship id."""
        orientations = [False]
        if self._uses_landscape:
            orientations.append(True)
        parts = {}
        for landscape in orientations:
            for slot in self._slots():
                relationship_id = self._relationship_id(slot, landscape=landscape)
                match slot.kind:
                    case "header":
                        parts[relationship_id] = self._header(slot, styles)
                    case "footer":
                        parts[relationship_id] = self._footer(slot, styles, landscape=landscape)
                    case _:
                        assert_never(slot.kind)
        return parts

    def _slots(self) -> list[RunningSlot]:
        return [RunningSlot(kind, page_type) for kind in RUNNING_KINDS for page_type in self._page_types]

    def _relationship_id(self, slot: RunningSlot, *, landscape: bool) -> str:
        relationship_id = f"{slot.kind}-{slot.page_type}"
        # The theme's footer has a tab at the right margin, and so one version for each orientation.
        if landscape and slot.kind == "footer" and not self._reference_has("footer"):
            relationship_id += "-landscape"
        return relationship_id

    def _reference_has(self, kind: RunningKind) -> bool:
        return any(slot.kind == kind for slot in self._reference.running)

    def _header(self, slot: RunningSlot, styles: WordStyles) -> PackagePart:
        """The reference document's header, or else the title. It is blank on the cover, and where theirs is."""
        if header := self._reference.running.get(slot):
            return self._freeze_fields(header, styles)
        title = self._document.page_title
        if slot.page_type == "first" or self._reference_has("header"):
            title = ""
        return word_part("header", render_macro("header", style_id=styles.id_of, title=title))

    def _footer(self, slot: RunningSlot, styles: WordStyles, *, landscape: bool) -> PackagePart:
        """The reference document's footer, or else the page's number. Either way it carries the marks."""
        if footer := self._reference.running.get(slot):
            return self._add_marks(self._freeze_fields(footer, styles), styles)
        is_cover = slot.page_type == "first" and not self._document.is_extract
        xml = render_macro(
            "footer",
            style_id=styles.id_of,
            marks=self.marks,
            numbered=not is_cover and not self._reference_has("footer"),
            width=self.page_set_up(landscape=landscape).text_width,
            inherited_tabs=styles.tab_stops("footer"),
        )
        return word_part("footer", xml)

    def _freeze_fields(self, part: PackagePart, styles: WordStyles) -> PackagePart:
        root = parse_xml(part.content)
        self.frozen_fields += freeze_lost_fields(root, lacks_style=styles.is_unused)
        return replace(part, content=serialise_xml(root))

    def _add_marks(self, footer: PackagePart, styles: WordStyles) -> PackagePart:
        """Put the marks in place of any text in their style, which may be an earlier draft's, or else on a new line."""
        root = parse_xml(footer.content)
        mark_style = styles.id_of("Page Mark")
        old_marks = []
        for run in find_all(root, "r"):
            holds_other_runs = bool(find_all(run, "r"))  # as one with a text box does
            if not holds_other_runs and find_value(run, "rStyle") == mark_style:
                old_marks.append(run)
        if old_marks:
            marks_run = render_macro("marks_run", style_id=styles.id_of, marks=self.marks)
            insert_xml(cast(Element, old_marks[0].parentNode), marks_run, before=old_marks[0])
        elif self.marks:
            insert_xml(root, render_macro("marks_line", style_id=styles.id_of, marks=self.marks))
        for run in old_marks:
            remove_element(run)
        return replace(footer, content=serialise_xml(root))
