"""The tree as HTML: what the page for the screen and the page for print have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple, assert_never

from markupsafe import Markup

from reportgen.data.table import REDACTED
from reportgen.document import tree
from reportgen.document.tree import Block, Document, Inline
from reportgen.publish.contents import (
    ContentsEntry,
    exhibit_entries,
    exhibit_notes,
    heading_entries,
    heading_label,
    heading_title,
    question_entries,
)
from reportgen.publish.house_style import HouseStyle, data_url
from reportgen.publish.html.attributes import class_attribute, id_attribute
from reportgen.publish.html.tables import HtmlTableWriter
from reportgen.publish.keep_together import RowRule
from reportgen.publish.pictures import Pictures
from reportgen.publish.table_layout import Ruler
from reportgen.publish.theme import theme_template
from reportgen.publish.unresolved import UnresolvedNodeError

_DEEPEST_HEADING = 6
_SECTION_LEVEL = 2
_STYLE_CLASSES = {"confidential": ' class="confidential-phrase"', "smallcaps": ' class="smallcaps"'}


class FontFaceRule(NamedTuple):
    """What the theme needs to write one ``@font-face`` rule."""

    family: str
    weight: int
    slant: str
    address: str


@dataclass(frozen=True)
class _ContentsLine:
    """An entry of the contents or of a list, as the theme's templates read it."""

    id: str
    number: str
    text: Markup
    level: int


class HtmlWriter(ABC):
    """Writes a document as HTML. Each method returns the HTML of the thing that it is named for.

    A subclass writes what differs between screen and paper, such as footnotes and equations.
    """

    levels_above_chapter = 0
    """How many levels of heading stand above a chapter's."""

    def __init__(self, document: Document, house: HouseStyle, pictures: Pictures) -> None:
        self.document = document
        self.house = house
        self.pictures = pictures
        self.say = document.notation.say
        self.ruler = Ruler.for_typeface(house.style.heading_font, document.notation)

    def page(self, template: str, faces: Sequence[FontFaceRule], **variables: object) -> str:
        """Fill one of the theme's templates with the whole document, and with any ``variables`` of its own."""
        document = self.document
        body = Markup(self.blocks(document.blocks))
        listings = {
            "Tables": self._contents_lines(exhibit_entries(document, tree.TableBlock)),
            "Figures": self._contents_lines(exhibit_entries(document, tree.FigureBlock)),
            "Consultation questions": self._contents_lines(question_entries(document)),
        }
        logo_address = ""
        if self.house.logo:
            logo_address = data_url(self.house.logo.content, self.house.logo.media_type)
        return theme_template(template).render(
            body=body,
            contents=self._contents_lines(heading_entries(document)),
            listings={self.say(title): lines for title, lines in listings.items() if lines},
            details=document.details,
            extract=document.is_extract,
            marks=document.page_marks,
            logo=logo_address,
            language=document.details.locale.replace("_", "-"),
            style=self.house.style,
            css=Markup(self.house.css),
            faces=faces,
            say=self.say,
            date=document.notation.date,
            date_label=document.date_label,
            **variables,
        )

    def _contents_lines(self, entries: Sequence[ContentsEntry]) -> list[_ContentsLine]:
        lines = []
        for entry in entries:
            block = entry.block
            level = block.level if isinstance(block, tree.Heading) else _SECTION_LEVEL
            lines.append(_ContentsLine(block.id, block.number, Markup(self.run(entry.words)), level))
        return lines

    # Blocks

    def blocks(self, blocks: Sequence[Block]) -> str:
        return "\n".join(map(self.block, blocks))

    def block(self, block: Block) -> str:
        match block:
            case tree.Heading():
                return self.heading(block)
            case tree.Paragraph():
                return self.paragraph(block)
            case tree.ListBlock():
                return self.list_block(block)
            case tree.DefinitionList():
                return self.definition_list(block)
            case tree.Code():
                return f"<pre>{escape(block.text)}</pre>"
            case tree.Box():
                return self.box(block)
            case tree.Equation():
                return self.equation(block)
            case tree.TableBlock() | tree.FigureBlock() if block.withheld:
                return self.withheld_exhibit(block)
            case tree.TableBlock():
                return self.table(block)
            case tree.FigureBlock():
                return self.figure(block)
            case tree.PageBreak():
                return '<div class="page-break"></div>'
            case tree.QuestionList():
                raise UnresolvedNodeError(block)
            case _:
                assert_never(block)

    def heading(self, heading: tree.Heading) -> str:
        # The PDF's bookmarks and running heads take their words from data-title.
        title = heading_title(heading, self.document)
        label = heading_label(heading, self.document)
        classes: list[str] = [heading.kind]
        if heading.new_page:
            classes.append("new-page")
        attributes = f'{class_attribute(classes)}{id_attribute(heading)} data-title="{escape(title)}"'
        content = self.run(heading.content)
        if label:
            content = f'<span class="number">{escape(label)}</span> {content}'
        level = min(heading.level + self.levels_above_chapter, _DEEPEST_HEADING)
        return f"<h{level}{attributes}>{content}</h{level}>"

    def list_block(self, block: tree.ListBlock) -> str:
        """A list. Each item states its marker, so that it is the tree's in every format."""
        if block.start is None:
            items = "".join(f"<li>{self.blocks(item)}</li>" for item in block.items)
            return f"<ul>{items}</ul>"
        markers = block.markers()
        items = ""
        for marker, item in zip(markers, block.items, strict=True):
            items += f"""<li style="list-style-type:'{marker} '">{self.blocks(item)}</li>"""
        attributes = f' start="{block.start}"'
        if block.style.numerals != "decimal":
            attributes += f' type="{block.style.numeral(1)}"'
        if block.has_wide_markers():
            attributes += ' class="wide-markers"'
        return f"<ol{attributes}>{items}</ol>"

    def definition_list(self, block: tree.DefinitionList) -> str:
        entries = [
            f"<dt>{self.blocks(definition.term)}</dt><dd>{self.blocks(definition.meaning)}</dd>"
            for definition in block.definitions
        ]
        return f"<dl{id_attribute(block)}>{''.join(entries)}</dl>"

    def box(self, box: tree.Box) -> str:
        tag = "blockquote" if box.kind == "quote" else "div"
        label = self.document.box_label(box)
        title_parts = [part for part in (escape(label), self.run(box.title)) if part]
        title = ""
        if title_parts:
            title = f'<p class="box-title">{": ".join(title_parts)}</p>'
        return f'<{tag} class="{box.kind}"{id_attribute(box)}>{title}{self.blocks(box.blocks)}</{tag}>'

    @abstractmethod
    def paragraph(self, paragraph: tree.Paragraph) -> str: ...

    @abstractmethod
    def equation(self, equation: tree.Equation) -> str: ...

    # Exhibits

    def withheld_exhibit(self, exhibit: tree.TableBlock | tree.FigureBlock) -> str:
        mark = f'<p class="withheld">{escape(self.say(REDACTED))}</p>'
        caption = f'<p class="caption">{self.caption(exhibit)}</p>'
        return f'<div class="exhibit whole"{id_attribute(exhibit)}>{caption}{mark}</div>'

    def caption(self, exhibit: tree.TableBlock | tree.FigureBlock) -> str:
        """An exhibit's label and caption, without the element that holds them."""
        label = escape(self.document.label(exhibit))
        return f'<span class="label">{label}</span> {self.run(exhibit.caption)}'

    def notes(self, exhibit: tree.ExhibitBlock) -> str:
        """The lines under an exhibit: its source, and then its notes."""
        lines = exhibit_notes(exhibit, self.document.notation)
        if not lines:
            return ""
        paragraphs = "".join(f"<p>{self.run(line)}</p>" for line in lines)
        return f'<div class="notes">{paragraphs}</div>'

    def table_rows(
        self, header: Sequence[tree.TableRow], body: Sequence[tree.TableRow], stub: int, rules: Sequence[RowRule] = ()
    ) -> str:
        return HtmlTableWriter(header, body, stub, self.ruler, self._cell_content, rules).rows()

    def _cell_content(self, cell: tree.TableCell) -> str:
        return self.blocks(cell.blocks) or self.run(cell.content)

    @abstractmethod
    def table(self, table: tree.TableBlock) -> str: ...

    @abstractmethod
    def figure(self, figure: tree.FigureBlock) -> str: ...

    # Inlines

    def run(self, run: Sequence[Inline]) -> str:
        return "".join(map(self.inline, tree.with_calls_parted(run)))

    def inline(self, inline: Inline) -> str:
        match inline:
            case tree.Text():
                return escape(inline.text, quote=False)
            case tree.Styled():
                tag = _style_tag(inline)
                attributes = _STYLE_CLASSES.get(inline.style, "")
                return f"<{tag}{attributes}>{self.run(inline.content)}</{tag}>"
            case tree.Link():
                return f'<a href="{escape(inline.url)}">{self.run(inline.content)}</a>'
            case tree.TracedValue():
                return self.traced_value(inline)
            case tree.Math():
                return self.math(inline)
            case tree.Redaction():
                return f'<span class="redacted">{escape(inline.text)}</span>'
            case tree.Footnote():
                return self.footnote(inline)
            case tree.NoteMark():
                return f"<sup>{inline.mark}</sup>"
            case tree.LineBreak():
                return "<br>"
            case tree.CrossReference():
                raise UnresolvedNodeError(inline)
            case _:
                assert_never(inline)

    @abstractmethod
    def traced_value(self, value: tree.TracedValue) -> str: ...

    @abstractmethod
    def math(self, math: tree.Math) -> str: ...

    @abstractmethod
    def footnote(self, footnote: tree.Footnote) -> str:
        """What stands in the text where a footnote is called."""


def _style_tag(styled: tree.Styled) -> str:
    match styled.style:
        case "emphasis":
            return "em"
        case "strong" | "code" | "sub" | "sup":
            return styled.style
        case "underline":
            return "u"
        case "highlight":
            return "mark"
        case "strikeout":
            return "s"
        case "quotation" | "confidential" | "smallcaps":
            return "span"
        case "inserted":
            return "ins"
        case "deleted":
            return "del"
        case _:
            assert_never(styled.style)
