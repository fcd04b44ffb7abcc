"""The document as HTML for paper, which WeasyPrint lays out. Lengths are in points."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from html import escape
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, assert_never

from reportgen.document import tree
from reportgen.document.mathml import equation_in_words
from reportgen.exhibits.charts import Chart
from reportgen.faults import Place
from reportgen.publish.font_files import SYMBOL_FONT
from reportgen.publish.fonts import characters_beyond_house_fonts
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.html.attributes import class_attribute, id_attribute, size_attribute
from reportgen.publish.html.writer import FontFaceRule, HtmlWriter
from reportgen.publish.keep_together import (
    WHOLE_FIGURE,
    box_stays_whole,
    keeps_with_next,
    paragraph_stays_whole,
    row_rules,
    table_stays_whole,
)
from reportgen.publish.pdf.front_matter import running_head, running_title, text_follows_contents
from reportgen.publish.pdf.measures import (
    EQUATION_NUMBER_WIDTH,
    LANDSCAPE_WIDTH,
    MM,
    NUMBER_MARGIN,
    NUMBER_TYPE_SIZE,
    TALLEST_PICTURE,
    TEXT_WIDTH,
)
from reportgen.publish.pdf.print_landscape import LandscapePages
from reportgen.publish.pictures import Pictures
from reportgen.publish.table_layout import TablePart
from reportgen.style import font_faces

# These measures must agree with those in print.css and common.css.
_LIST_INDENT = 8.5 * MM
_WIDE_LIST_INDENT = 11.5 * MM
_DEFINITION_INDENT = 20
_BOX_INSETS = {"question": 23, "decision": 21.5, "note": 20, "views": 23, "quote": 12.6}  # both sides together

_TYPE_SIZE = 10.5
_DEEPEST_ACCENTED_HEADING = 2

_DEEPEST_INDENT = 85 * MM  # past this, a list is set in no further
_LONG_PARAGRAPH = 700  # characters
_LONG_WORD = re.compile(r"([^\s/-]{36,})")
_OPENING_TAG = re.compile(r'<(?P<name>\w+)(?:(?P<before>[^>]*?) class="(?P<classes>[^"]*)")?')
_SVG = "image/svg+xml"
_BLACK = "black"


class PageResource(NamedTuple):
    """A font or picture that the page refers to."""

    content: bytes
    media_type: str


@dataclass
class Remedies:
    """What to do differently, after a layout that broke the law of Pages. Blocks are known by their numbers."""

    pushed_footnotes: set[int] = field(default_factory=set)
    """A paragraph that calls one of these starts a new page."""
    loosened: set[int] = field(default_factory=set)
    """These blocks may break between pages, and their pictures are smaller."""
    broken_anywhere: set[int] = field(default_factory=set)
    """In these blocks a line may end after any letter."""
    compact_cover: bool = False


class PrintWriter(HtmlWriter):
    """Writes the page for print, and gathers the fonts and pictures that it refers to."""

    def __init__(self, document: tree.Document, house: HouseStyle, pictures: Pictures) -> None:
        super().__init__(document, house, pictures)
        self.resources: dict[str, PageResource] = {}
        """All that the page refers to, by address. The PDF's fetcher serves nothing else."""
        self.numbered_blocks = list(tree.blocks_in(document.blocks))
        """Every block. Its element's ``data-block`` attribute is its position here."""
        self.equation_places: list[Place | None] = []
        """Where each equation was typed. Its element's ``data-equation`` attribute is its position here."""
        self._remedies = Remedies()
        self._landscape = LandscapePages(document.blocks)
        self._inset = 0.0
        """The width that the lists and boxes round the block being written take from it."""
        self._equation_addresses: dict[tuple[str, bool, str], str] = {}
        self._place: Place | None = None
        """That of the block being written."""
        self._ink = _BLACK
        """The colour of the text being written, which an equation's picture cannot inherit."""
        # Blocks cannot be hashed, so these know a block by its ``id()``.
        self._block_numbers = {id(block): number for number, block in enumerate(self.numbered_blocks)}
        self._after_page_break = {
            id(following) for block, following in pairwise(self.numbered_blocks) if isinstance(block, tree.PageBreak)
        }
        self._kept_with_next: set[int] = set()
        self._paragraph_under_heading: dict[int, tree.Paragraph] = {}
        for block, following in pairwise(document.blocks):
            if isinstance(block, tree.Heading) and isinstance(following, tree.Paragraph):
                self._paragraph_under_heading[id(block)] = following
        self._opening_paragraphs = set(map(id, self._paragraph_under_heading.values()))

    def html(self, remedies: Remedies) -> str:
        """The whole page."""
        self._remedies = remedies
        style = self.house.style
        faces = [self._font_face(*face) for face in font_faces(style)]
        if characters_beyond_house_fonts(self.document, style) or any(map(_has_maths_in_head, self.numbered_blocks)):
            faces.append(self._font_face("Symbols", 400, "normal", SYMBOL_FONT))
        runs_on = text_follows_contents(self.document, style.paper)
        return self.page(
            "print.html",
            faces,
            running_title=running_title(self.document),
            runs_on=runs_on,
            compact_cover=remedies.compact_cover,
        )

    def blocks(self, blocks: Sequence[tree.Block]) -> str:
        # Only here are a paragraph's neighbours known.
        for position, block in enumerate(blocks):
            if keeps_with_next(blocks, position):
                self._kept_with_next.add(id(block))
        return super().blocks(blocks)

    def block(self, block: tree.Block) -> str:
        """A block, with its number and with the classes that say how it meets the pages."""
        number = self._block_numbers.get(id(block))
        if number is None:  # it is in a table's cell
            return super().block(block)
        if isinstance(block, tree.PageBreak):  # the next block bears it, since an empty box could have a page to itself
            return ""
        self._place = block.place
        outer_inset = self._inset
        is_too_deep = isinstance(block, tree.ListBlock | tree.DefinitionList) and outer_inset > _DEEPEST_INDENT
        if not is_too_deep:
            self._inset += _inset_of(block)
        html = super().block(block)
        self._inset = outer_inset

        applies = {
            "new-page": id(block) in self._after_page_break,
            "flush": is_too_deep,
            "whole": isinstance(block, tree.Box) and box_stays_whole(block),
            "opens-landscape" if tree.child_blocks(block) else "landscape": self._landscape.starts_turned(block),
            "ends-landscape": self._landscape.ends_stretch(block),
            "loosened": number in self._remedies.loosened,
            "broken-anywhere": number in self._remedies.broken_anywhere,
        }
        return _marked(html, number, [name for name in applies if applies[name]])

    def heading(self, heading: tree.Heading) -> str:
        """A heading, which goes to a new page with its first paragraph if that is pushed there."""
        opening = self._paragraph_under_heading.get(id(heading))
        if opening and self._is_pushed(opening):
            heading = replace(heading, new_page=True)
        if heading.level <= _DEEPEST_ACCENTED_HEADING:
            self._ink = self.house.style.accent
        html = super().heading(heading)
        self._ink = _BLACK
        if heading.level == 1:
            html = html.replace(">", f' data-running-head="{escape(running_head(heading, self.document))}">', 1)
        return html

    def paragraph(self, paragraph: tree.Paragraph) -> str:
        classes = []
        number = ""
        if paragraph.number:
            classes.append("numbered")
            number = self._paragraph_number(paragraph.number)
        is_long = len(tree.plain_text(paragraph.content)) > _LONG_PARAGRAPH
        if is_long and not _footnotes_called_by(paragraph) and not paragraph_stays_whole(paragraph):
            classes.append("breakable")
        if id(paragraph) in self._kept_with_next:
            classes.append("leads-on")
        if self._is_pushed(paragraph) and id(paragraph) not in self._opening_paragraphs:
            classes.append("new-page")
        return f"<p{class_attribute(classes)}{id_attribute(paragraph)}>{number}{self.run(paragraph.content)}</p>"

    def equation(self, equation: tree.Equation) -> str:
        image = self._equation_image(equation.tex, equation.place, display=True)
        number = f'<p class="number">({equation.number})</p>'
        return f'<div class="equation"{id_attribute(equation)}><p>{image}</p>{number}</div>'

    def table(self, table: tree.TableBlock) -> str:
        if table.landscape:
            width = LANDSCAPE_WIDTH[self.house.style.paper] - self._inset
            parts = self.ruler.lay_out(table, text_width=width, full_width=width)
        elif self._inset:  # the margin is outside the box or the list
            parts = self.ruler.lay_out(table, text_width=self._room, full_width=self._room)
        else:
            parts = self.ruler.lay_out(table, text_width=TEXT_WIDTH, full_width=TEXT_WIDTH + NUMBER_MARGIN)
        written = [self._table_part(table, part, number, len(parts)) for number, part in enumerate(parts, 1)]
        if len(written) == 1:
            return written[0]
        return f"<div>{''.join(written)}</div>"

    def figure(self, figure: tree.FigureBlock) -> str:
        picture = figure.picture
        assert picture is not None, "only a withheld figure has no picture"
        match picture:
            case Chart():
                address = self._add_resource(self.pictures.chart(picture, figure.place), _SVG)
            case tree.Image():
                address = self._add_resource(picture.content, picture.media_type)
            case _:
                assert_never(picture)
        image = f'<img class="picture" src="{address}" alt="{escape(figure.alt)}"{_picture_size(figure, self._room)}>'
        caption = ""
        if figure.caption:
            caption = f'<p class="caption">{self.caption(figure)}</p>'
        return f'<div class="exhibit whole"{id_attribute(figure)}>{caption}{image}{self.notes(figure)}</div>'

    def inline(self, inline: tree.Inline) -> str:
        if not isinstance(inline, tree.Text):
            return super().inline(inline)
        pieces = [_text_html(piece) for piece in _LONG_WORD.split(inline.text)]
        pieces[1::2] = [f'<span class="long-word">{word}</span>' for word in pieces[1::2]]
        return "".join(pieces)

    def traced_value(self, value: tree.TracedValue) -> str:
        return _text_html(value.text)

    def math(self, math: tree.Math) -> str:
        return self._equation_image(math.tex, math.place or self._place, display=False)

    def footnote(self, footnote: tree.Footnote) -> str:
        """The whole footnote, which the style sheet floats to the foot of the page."""
        outer_ink = self._ink
        self._ink = _BLACK
        text = "<br>".join(map(self.run, footnote.paragraphs))
        self._ink = outer_ink
        return f'<span class="footnote" data-number="{footnote.number}">{text}</span>'

    @property
    def _room(self) -> float:
        """The width of the text in the block being written."""
        return max(TEXT_WIDTH - self._inset, TEXT_WIDTH - _DEEPEST_INDENT - _WIDE_LIST_INDENT)

    def _is_pushed(self, paragraph: tree.Paragraph) -> bool:
        if not self._remedies.pushed_footnotes:
            return False
        return any(number in self._remedies.pushed_footnotes for number in _footnotes_called_by(paragraph))

    def _paragraph_number(self, number: str) -> str:
        """The number, padded to fill the margin. An inline block of the margin's width takes far longer to lay out."""
        number_width = NUMBER_TYPE_SIZE * self.ruler.regular.width(f"{number} ")
        padding = max(NUMBER_MARGIN - number_width, 0)
        return f'<span class="number" style="padding-right:{padding:.2f}pt">{escape(number)} </span>'

    def _table_part(self, table: tree.TableBlock, part: TablePart, number: int, part_count: int) -> str:
        """One part of a table. Each part has the caption; the first has the table's id, and the last its notes."""
        width = sum(part.widths)
        classes = ["exhibit"]
        if table_stays_whole(part):
            classes.append("whole")
        if not table.landscape and width > TEXT_WIDTH + 1:  # a point's grace for rounding
            classes.append("wide")
        attributes = class_attribute(classes)
        if number == 1:
            attributes += id_attribute(table)

        which_part = ""
        if part_count > 1:
            which_part = " " + escape(self.say("(part {1} of {2})", number, part_count))
        content = ""
        if table.caption:
            content = f'<p class="caption">{self.caption(table)}{which_part}</p>'
        columns = "".join(f'<col style="width:{column_width:.2f}pt">' for column_width in part.widths)
        rows = self.table_rows(part.header, part.body, table.stub, row_rules(part))
        content += f'<table style="width:{width:.2f}pt;font-size:{part.type_size}pt">{columns}{rows}</table>'
        if number == part_count:
            content += self.notes(table)
        return f"<div{attributes}>{content}</div>"

    def _equation_image(self, tex: str, place: Place | None, *, display: bool) -> str:
        """An ``img`` element that shows an equation. Each distinct equation is embedded once."""
        key = (tex, display, self._ink)
        if key not in self._equation_addresses:
            svg = self.pictures.equation(tex, place, display=display)
            svg = svg.replace(f'="{_BLACK}"'.encode(), f'="{self._ink}"'.encode())
            self._equation_addresses[key] = self._add_resource(svg, _SVG)
        address = self._equation_addresses[key]
        size = _equation_size(self.resources[address].content, self._room, display=display)
        alt = escape(equation_in_words(tex))
        number = len(self.equation_places)
        self.equation_places.append(place)
        return f'<img class="formula" src="{address}" alt="{alt}" data-equation="{number}" {size}>'

    def _font_face(self, family: str, weight: int, slant: str, path: Path) -> FontFaceRule:
        return FontFaceRule(family, weight, slant, self._add_resource(path.read_bytes(), "font/ttf"))

    def _add_resource(self, content: bytes, media_type: str) -> str:
        """Keep a font or picture for the fetcher, and return the address by which the page may refer to it."""
        address = f"reportgen:{len(self.resources)}"
        self.resources[address] = PageResource(content, media_type)
        return address


def _inset_of(block: tree.Block) -> float:
    """The width that a block takes from the blocks inside it."""
    match block:
        case tree.ListBlock():
            return _WIDE_LIST_INDENT if block.has_wide_markers() else _LIST_INDENT
        case tree.DefinitionList():
            return _DEFINITION_INDENT
        case tree.Box():
            return _BOX_INSETS.get(block.kind, 0)
        case _:
            return 0


def _marked(html: str, number: int, classes: Sequence[str]) -> str:
    """A block's HTML, with its number and some more classes on its outermost element."""
    opening = _OPENING_TAG.match(html)
    assert opening is not None
    all_classes = [*(opening["classes"] or "").split(), *classes]
    attributes = f'{opening["before"] or ""}{class_attribute(all_classes)} data-block="{number}"'
    return f"<{opening['name']}{attributes}{html[opening.end() :]}"


def _picture_size(figure: tree.FigureBlock, room: float) -> str:
    """The attribute that sizes a picture. WeasyPrint knows no ``aspect-ratio``, so a stretched one gets a height."""
    if not figure.aspect:
        return size_attribute(figure)
    width = min(figure.width_within(room), TALLEST_PICTURE * figure.aspect)
    return f' style="width:{width:.2f}pt;height:{width / figure.aspect:.2f}pt;object-fit:fill"'


def _footnotes_called_by(paragraph: tree.Paragraph) -> list[int]:
    return [inline.number for inline in tree.inlines_in(paragraph.content) if isinstance(inline, tree.Footnote)]


def _has_maths_in_head(block: tree.Block) -> bool:
    """Whether a block is a chapter's title whose running head may need the symbols' font."""
    if not isinstance(block, tree.Heading) or block.level > 1:
        return False
    return any(isinstance(inline, tree.Math) for inline in tree.inlines_of(block))


def _equation_size(svg: bytes, room: float, *, display: bool) -> str:
    """The attributes that size an equation with its text, or smaller, and in a line set it on the baseline."""
    view_box = re.search(rb'viewBox="([^"]*)"', svg)
    assert view_box is not None
    _left, top, width, height = map(float, view_box[1].split())
    scale = min(1.0, (room - EQUATION_NUMBER_WIDTH) / max(width, 1), TALLEST_PICTURE / max(height, 1))
    ems_per_point = scale / _TYPE_SIZE
    style = f"width:{width * ems_per_point:.3f}em;height:{height * ems_per_point:.3f}em"
    if not display:
        depth = top + height  # the baseline is at zero in the view box
        style += f";vertical-align:{-depth * ems_per_point:.3f}em"
    return f'data-ems="{width / _TYPE_SIZE:.3f}" style="{style}"'


def _text_html(text: str) -> str:
    """Escape some words, and keep each figure on one line with its sign and unit."""
    return WHOLE_FIGURE.sub(r'<span class="unbroken">\g<0></span>', escape(text, quote=False))
