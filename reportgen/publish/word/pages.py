"""Paper, margins, headers and footers, upright and in landscape."""

from __future__ import annotations

from dataclasses import replace
from typing import cast
from xml.dom.minidom import Element

from reportgen.document.notes import footnotes_in
from reportgen.document.tree import Document
from reportgen.publish.word.ooxml import found, insert, macro, parsed, remove, serialised, setting
from reportgen.publish.word.package import PackagePart
from reportgen.publish.word.reference import MARGINS, PageSetUp, ReferenceDocument
from reportgen.publish.word.styles import Styles

_PAPER = {"A4": (11906, 16838), "Letter": (12240, 15840)}
_MARGINS = dict(zip(MARGINS, (1417, 1361, 1304, 1247, 709, 624, 0), strict=True))


class Pages:
    def __init__(self, document: Document, paper: str, reference: ReferenceDocument) -> None:
        self._document, self._reference = document, reference
        self._page = reference.page or PageSetUp(*_PAPER[paper], _MARGINS)
        self._kinds = reference.pages if reference.running else ("default", "first")
        self._orientations = {False}
        self.first_footnote = next((footnote.number for footnote in footnotes_in(document.blocks)), 1)
        self.facing = "even" in self._kinds
        self.marks = " · ".join(document.marks)

    def set_up(self, *, landscape: bool = False) -> PageSetUp:
        page = self._page
        return replace(page, width=page.height, height=page.width) if landscape and page.width < page.height else page

    def section(self, *, landscape: bool, first: bool) -> str:
        """The properties that end a section."""
        self._orientations.add(landscape)
        running = [(kind, page, self._id(kind, page, landscape)) for kind, page in self._slots()]
        title_page = first and "first" in self._kinds
        return macro("section", running, self.first_footnote, self.set_up(landscape=landscape), title_page)

    def parts(self, styles: Styles) -> dict[str, PackagePart]:
        return {
            self._id(kind, page, landscape): self._running(kind, page, landscape, styles)
            for landscape in sorted(self._orientations)
            for kind, page in self._slots()
        }

    def _slots(self) -> list[tuple[str, str]]:
        return [(kind, page) for kind in ("header", "footer") for page in self._kinds]

    def _id(self, kind: str, page: str, landscape: bool) -> str:
        """The theme's footer has a tab at the right margin, and so one version for each orientation."""
        turned = landscape and kind == "footer" and not self._has(kind)
        return f"{kind}-{page}{'-landscape' * turned}"

    def _has(self, kind: str) -> bool:
        return any(kind == theirs for theirs, _ in self._reference.running)

    def _running(self, kind: str, page: str, landscape: bool, styles: Styles) -> PackagePart:
        if theirs := self._reference.running.get((kind, page)):
            return theirs if kind == "header" else self._marked(theirs, styles)
        blank = page == "first" or self._has(kind)
        if kind == "header":
            title = self._document.details.title
            return PackagePart.of(kind, macro(kind, styles.id, "" if blank else title))
        numbered = not self._has(kind) and (page != "first" or self._document.extract)
        width = self.set_up(landscape=landscape).text_width
        return PackagePart.of(kind, macro(kind, styles.id, self.marks, numbered, width, styles.tabs("footer")))

    def _marked(self, footer: PackagePart, styles: Styles) -> PackagePart:
        """The marks replace any text in their style, which may be an earlier draft's; else they get a line."""
        root = parsed(footer.content)
        style = styles.id("Page Mark")
        stale = [run for run in found(root, "r") if not found(run, "r") and setting(run, "rStyle") == style]
        if stale:
            insert(cast(Element, stale[0].parentNode), macro("marked", styles.id, self.marks), stale[0])
        elif self.marks:
            insert(root, macro("marks_line", styles.id, self.marks))
        for run in stale:
            remove(run)
        return replace(footer, content=serialised(root))
