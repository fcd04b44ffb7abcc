"""The named styles: the reference document's, and the theme's wherever it has none of that name."""

from __future__ import annotations

import re
from xml.dom.minidom import Element

from reportgen.document.tree import Document
from reportgen.publish.table_layout import SMALL_TYPE_SIZE, USUAL_TYPE_SIZE, Ruler
from reportgen.publish.theme import theme_template
from reportgen.publish.word.ooxml import (
    NUMBER_MARGIN,
    RELATIONSHIPS,
    empty_tag,
    find_all,
    get_attribute,
    parse_twips,
    parse_xml,
    render_macro,
    serialise_xml,
    xml_safe,
)
from reportgen.publish.word.package import PackagePart, word_part
from reportgen.publish.word.pandoc import PandocNode, pandoc_node, raw_inline
from reportgen.publish.word.reference import PageSetUp, ReferenceDocument
from reportgen.publish.word.style_sheet import WordStyleSheet
from reportgen.style import SANS, SERIF, Style, Typeface

_STAND_IN_FONT = "Arial"
"""Stands in for the packaged fonts, which a reader's computer is unlikely to have."""
_NO_WIDER_THAN_ARIAL = (_STAND_IN_FONT, "Calibri", "Times New Roman")
# The width of a font's figures, against those of the packaged sans serif.
_ARIAL_WIDTH = 1.12
_UNKNOWN_FONT_WIDTH = 1.25  # that of Verdana, to be safe

_DEFAULT_TYPE_SIZE = 10  # points, which Word takes where no style states a size
_SMALLEST_TYPE_SIZE = 4  # points
_FAMILY_NAME_ID = 1  # in a font's table of names
_THEME_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.theme+xml"


class WordStyles:
    """Makes paragraphs in named styles, and tells the writers what those styles measure."""

    def __init__(self, document: Document, style: Style, reference: ReferenceDocument, page: PageSetUp) -> None:
        self.accent = style.accent.removeprefix("#")
        self._language = document.details.locale.replace("_", "-")
        self._colours = list(dict.fromkeys([style.accent, *style.palette]))
        self._heading_font = _family_name(style.heading_font)
        self._text_font = _family_name(style.text_font)
        self._reference_parts = reference.parts
        self._used_ids: set[str] = set()

        self.text_indent = NUMBER_MARGIN
        """How far in from the margin the text and exhibits stand, in twips, leaving room for paragraph numbers."""
        if reference_styles := reference.parts.get("styles"):
            self._sheet = WordStyleSheet(parse_xml(reference_styles.content))
            self.text_indent = _text_indent_of(self._sheet)
            self._sheet.add_missing_styles(self._theme_styles(page, text_font=""))  # so that they inherit its font
            table_typeface = SANS  # we have no file of the reference document's font to measure
        else:
            self._sheet = WordStyleSheet(self._theme_styles(page, text_font=self._text_font))
            table_typeface = style.heading_font
        self._sheet.set_language(self._language)
        self._numbered_ids = self._sheet.numbered_ids()

        self.ruler = Ruler.for_typeface(table_typeface, document.notation)
        self._table_font_width = 1.0
        """The width of the font that Word sets tables in, against that of the font that the ruler measures."""
        if table_typeface == SANS:
            font = self._sheet.inherited_value(self.id_of("Table Text"), "rFonts", "ascii")
            self._table_font_width = _ARIAL_WIDTH if font in _NO_WIDER_THAN_ARIAL else _UNKNOWN_FONT_WIDTH

    def id_of(self, name: str) -> str:
        """The id by which the XML refers to the style of this name."""
        style_id = self._sheet.id_of(name)
        self._used_ids.add(style_id)
        return style_id

    def is_unused(self, name: str) -> bool:
        """Whether there is a style of this name in which nothing has been written."""
        return self._sheet.has_style(name) and self._sheet.id_of(name) not in self._used_ids

    def paragraph(
        self,
        style: str,
        content: list[PandocNode],
        *,
        keep_with_next: bool = False,
        keep_lines: bool = False,
        new_page: bool = False,
        numbering: str = "",
        layout: str = "",
    ) -> PandocNode:
        """A paragraph in a named style. Its properties ride inside it, until they are put in place of Pandoc's.

        ``numbering`` is the ``numPr`` of an item of a list. ``layout`` holds whichever properties follow ``numPr`` in
        the schema, in the schema's order.
        """
        style_id = self.id_of(style)
        properties = empty_tag("pStyle", val=style_id)
        if keep_with_next:
            properties += "<w:keepNext/>"
        if keep_lines:
            properties += "<w:keepLines/>"
        if new_page:
            properties += "<w:pageBreakBefore/>"
        if numbering:
            properties += numbering
        elif style_id in self._numbered_ids:  # its automatic number would contradict the document's own
            properties += f"<w:numPr>{empty_tag('numId', val=0)}</w:numPr>"
        properties += layout
        return pandoc_node("Para", [raw_inline(f"<w:pPr>{properties}</w:pPr>"), *content])

    def indent_to(self, indent: int) -> str:
        """The property that moves a paragraph from the text's usual indent to this one; empty if they are the same."""
        if indent == self.text_indent:
            return ""
        return empty_tag("ind", left=indent)

    def tab_stops(self, name: str) -> list[int]:
        """The positions, in twips, of the tab stops that a style has or inherits."""
        positions = set()
        for style in self._sheet.lineage(self.id_of(name)):
            for stop in find_all(style, "tab"):
                positions.add(parse_twips(get_attribute(stop, "pos")))
        return sorted(positions)

    def table_stretch(self) -> float:
        """How much more room a table's text takes in Word than the ruler allows it."""
        usual = self._type_size("Table Text") / USUAL_TYPE_SIZE
        small = self._type_size("Table Text Small") / SMALL_TYPE_SIZE
        return self._table_font_width * max(usual, small)

    def parts(self) -> dict[str, PackagePart]:
        """The styles, with the colours and fonts that they draw on: the reference document's where it has them."""
        theme = render_macro("theme", colours=self._colours, heading_font=self._heading_font, text_font=self._text_font)
        font_table = render_macro("font_table", fonts=[self._heading_font, self._text_font])
        parts = {
            "theme": PackagePart(f"{RELATIONSHIPS}/theme", theme.encode(), _THEME_MEDIA_TYPE),
            "fontTable": word_part("fontTable", font_table),
        }
        parts.update(self._reference_parts)
        parts["styles"] = word_part("styles", serialise_xml(self._sheet.root))
        return parts

    def _theme_styles(self, page: PageSetUp, text_font: str) -> Element:
        xml = theme_template("word-styles.xml").render(
            accent=self.accent,
            text_indent=self.text_indent,
            number_margin=NUMBER_MARGIN,
            width=page.text_width,
            height=page.text_height,
            language=self._language,
            heading_font=self._heading_font,
            text_font=text_font,
        )
        xml = re.sub(r">\s+<", "><", xml)
        return parse_xml(xml_safe(xml).strip())

    def _type_size(self, name: str) -> float:
        """The size of a style's type, in points."""
        half_points = self._sheet.inherited_value(self.id_of(name), "sz")
        if not half_points.isdecimal():
            return _DEFAULT_TYPE_SIZE
        return max(int(half_points) / 2, _SMALLEST_TYPE_SIZE)


def _text_indent_of(sheet: WordStyleSheet) -> int:
    """Where a reference document's text stands, judged by the indent of its captions and kept within reason."""
    style_id = sheet.id_of("caption") if sheet.has_style("caption") else ""
    indent = sheet.inherited_value(style_id, "ind", "left") or sheet.inherited_value(style_id, "ind", "start")
    return min(max(parse_twips(indent), 0), 2 * NUMBER_MARGIN)


def _family_name(typeface: Typeface) -> str:
    """The name to ask Word for. An organisation that names a font of its own has it on its computers."""
    if typeface in (SANS, SERIF):
        return _STAND_IN_FONT
    from fontTools.ttLib import TTFont

    with TTFont(typeface.regular, lazy=True) as font:
        if "name" not in font:
            return _STAND_IN_FONT
        return str(font["name"].getDebugName(_FAMILY_NAME_ID) or _STAND_IN_FONT)
