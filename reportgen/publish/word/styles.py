"""The named styles: the reference document's, and the theme's wherever it has none of that name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.dom.minidom import Element

from reportgen.document.tree import Document
from reportgen.publish.fonts import metrics_of
from reportgen.publish.html.base import theme
from reportgen.publish.table_layout import SIZES, Ruler
from reportgen.publish.word.ooxml import (
    HANG,
    R,
    W,
    found,
    insert,
    legal,
    macro,
    parsed,
    serialised,
    setting,
    tag,
    twips,
)
from reportgen.publish.word.package import PackagePart
from reportgen.publish.word.pandoc import Node, node, raw
from reportgen.publish.word.reference import PageSetUp, ReferenceDocument
from reportgen.style import SANS, SERIF, Style, Typeface

_EVERYWHERE = "Arial"
"""Stands in for the packaged fonts, which a reader's computer is unlikely to have."""
_ARIAL_WIDTH, _UNKNOWN_WIDTH = 1.12, 1.25
"""Of a font's figures, against those of the packaged sans serif. An unknown font is taken to be as wide as Verdana."""


class Styles:
    def __init__(self, document: Document, style: Style, reference: ReferenceDocument, page: PageSetUp) -> None:
        self.accent = style.accent.removeprefix("#")
        self._language = document.details.locale.replace("_", "-")
        self._by_id: dict[str, Element] = {}
        self._ids: dict[str, str] = {}
        self._colours = list(dict.fromkeys([style.accent, *style.palette]))
        self._fonts = _family(style.heading_font), _family(style.text_font)
        self._shared, self._theirs = reference.parts, reference.parts.get("styles")
        if self._theirs:
            self._root = parsed(self._theirs.content)
            self._index()
        self.gutter = min(max(self._indent("caption"), 0), 2 * HANG) if self._theirs else HANG
        """How far in from the margin the text and exhibits stand, leaving room for paragraph numbers."""
        ours = self._themed(page)
        if self._theirs:
            lacking = [one for one in found(ours, "style") if _key(setting(one, "name")) not in self._ids]
            self._add(lacking)
        else:
            self._root = ours
        self._index()
        self._set_language()
        self._numbered = {id for id in self._by_id if self._inherited(id, "numId") not in ("", "0")}
        font = SANS if self._theirs else style.heading_font
        self.ruler = Ruler(metrics_of(font.regular), metrics_of(font.bold), document.notation.number(0.5)[1])
        self._widening = self._font_width() if font == SANS else 1.0

    def id(self, name: str) -> str:
        """Word in another language gives a built-in style another id, but the same name."""
        return self._ids[_key(name)]

    def paragraph(
        self,
        name: str,
        content: list[Node],
        *,
        keep: bool = False,
        new_page: bool = False,
        numbering: str = "",
        layout: str = "",
    ) -> Node:
        """``layout`` holds whichever properties follow ``numPr`` in the schema, in the schema's order."""
        id = self.id(name)
        if not numbering and id in self._numbered:  # its automatic number would contradict the document's own
            numbering = f"<w:numPr>{tag('numId', val=0)}</w:numPr>"
        flow = "<w:keepNext/>" * keep + "<w:pageBreakBefore/>" * new_page
        return node("Para", [raw(f"<w:pPr>{tag('pStyle', val=id)}{flow}{numbering}{layout}</w:pPr>"), *content])

    def tabs(self, name: str) -> list[int]:
        stops = (stop for style in self._lineage(self.id(name)) for stop in found(style, "tab"))
        return sorted({twips(stop.getAttributeNS(W, "pos")) for stop in stops})

    def table_stretch(self) -> float:
        """How much more room a table's text takes in Word than the ruler allows it."""
        sizes = (self._size("Table Text"), self._size("Table Text Small"))
        return self._widening * max(size / measured for size, measured in zip(sizes, SIZES, strict=True))

    def parts(self) -> dict[str, PackagePart]:
        """The styles, with the colours and fonts that they draw on."""
        colours = macro("theme", self._colours, *self._fonts).encode()
        return {
            "theme": PackagePart(f"{R}/theme", colours, "application/vnd.openxmlformats-officedocument.theme+xml"),
            "fontTable": PackagePart.of("fontTable", macro("font_table", self._fonts)),
            **self._shared,
            "styles": PackagePart.of("styles", serialised(self._root)),
        }

    def _set_language(self) -> None:
        for language in found(self._root, "lang"):
            language.setAttributeNS(W, "w:val", self._language)
        for defaults in found(self._root, "rPrDefault"):
            for letters in (letters for letters in found(defaults, "rPr") if not found(letters, "lang")):
                insert(letters, tag("lang", val=self._language))

    def _themed(self, page: PageSetUp) -> Element:
        xml = (
            theme()
            .get_template("word-styles.xml")
            .render(
                accent=self.accent,
                gutter=self.gutter,
                hang=HANG,
                width=page.text_width,
                height=page.text_height,
                language=self._language,
                heading_font=self._fonts[0],
                text_font="" if self._theirs else self._fonts[1],
            )
        )
        return parsed(legal(re.sub(r">\s+<", "><", xml)).strip())

    def _add(self, lacking: list[Element]) -> None:
        """The theme's styles refer to one another by ids that the reference document may spell or use otherwise."""
        for style in lacking:
            id = style.getAttributeNS(W, "styleId")
            while id in self._by_id:
                id += "_"
            style.setAttributeNS(W, "w:styleId", id)
            self._root.appendChild(style)
        self._index()
        for pointer in (one for style in lacking for name in ("basedOn", "next") for one in found(style, name)):
            pointer.setAttributeNS(W, "w:val", self.id(pointer.getAttributeNS(W, "val")))

    def _index(self) -> None:
        self._by_id = {style.getAttributeNS(W, "styleId"): style for style in found(self._root, "style")}
        self._ids = {_key(setting(style, "name")): id for id, style in self._by_id.items()}

    def _lineage(self, id: str) -> Iterator[Element]:
        seen = set()
        while id in self._by_id and id not in seen:
            seen.add(id)
            yield self._by_id[id]
            id = setting(self._by_id[id], "basedOn")
        yield from found(self._root, "docDefaults")

    def _inherited(self, id: str, name: str, attribute: str = "val") -> str:
        return next(filter(None, (setting(style, name, attribute) for style in self._lineage(id))), "")

    def _indent(self, name: str) -> int:
        id = self._ids.get(name, "")
        return twips(self._inherited(id, "ind", "left") or self._inherited(id, "ind", "start"))

    def _size(self, name: str) -> float:
        half_points = self._inherited(self.id(name), "sz")
        return max(int(half_points), 8) / 2 if half_points.isdecimal() else 10

    def _font_width(self) -> float:
        font = self._inherited(self.id("Table Text"), "rFonts", "ascii")
        return _ARIAL_WIDTH if font in (_EVERYWHERE, "Calibri", "Times New Roman") else _UNKNOWN_WIDTH


def _key(name: str) -> str:
    """The theme's ids, and Pandoc's, are names without their spaces."""
    return name.replace(" ", "").casefold()


def _family(typeface: Typeface) -> str:
    """An organisation that names a font of its own has it on its computers."""
    if typeface in (SANS, SERIF):
        return _EVERYWHERE
    from fontTools.ttLib import TTFont

    with TTFont(typeface.regular, lazy=True) as font:
        return str(("name" in font and font["name"].getDebugName(1)) or _EVERYWHERE)
