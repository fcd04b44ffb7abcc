"""The document's blocks as Pandoc's, each in a named style. Lengths are in twips."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import assert_never

from reportgen.document import tree
from reportgen.publish.keep_together import keeps_with_next, paragraph_stays_whole, turns_with_next
from reportgen.publish.pictures import Pictures
from reportgen.publish.unresolved import UnresolvedNodeError
from reportgen.publish.word.drawings import Drawings
from reportgen.publish.word.equations import EQUATION_NUMBER_WIDTH
from reportgen.publish.word.exhibits import Room, WordExhibitWriter
from reportgen.publish.word.lists import LIST_INDENT, ListNumbering, WordList, split_item
from reportgen.publish.word.ooxml import NUMBER_MARGIN, TAB, empty_tag, render_macro
from reportgen.publish.word.pages import WordPages
from reportgen.publish.word.pandoc import LINE_BREAK, PandocNode, raw_block, raw_inline, styled_span, text_node
from reportgen.publish.word.reference import ReferenceDocument
from reportgen.publish.word.runs import RunWriter

_BODY_TEXT = "Body Text"
_LIST_CONTINUE = "List Continue"
_TERM = "Definition Term"
_DEFINITION = "Definition"
_END_OF_TABLE = "</w:tc></w:tr></w:tbl>"
_DEEPEST_HEADING = 6
_SPACES_PER_TAB = 4
_BOX_PADDING = 200
_LONGEST_UNBROKEN_BOX = 1500  # characters; Word cuts off a box that may not break and is taller than the page
_CHARACTERS_PER_LINE = 80


@dataclass(frozen=True)
class _BlockContext:
    """Where a block stands: the style of its plain paragraphs, the room that it has, and the lists round it."""

    style: str
    room: Room
    outer_list: WordList | None = None

    @property
    def is_main_text(self) -> bool:
        """Whether it is outside every list, quotation and framed box."""
        return self.style == _BODY_TEXT


class BodyWriter:
    """Writes a document's blocks in order, and gathers the lists and pictures that they need."""

    def __init__(self, runs: RunWriter, pages: WordPages, pictures: Pictures, reference: ReferenceDocument) -> None:
        self.runs = runs
        self.pages = pages
        self.document = runs.document
        self.styles = runs.styles
        self.bookmarks = runs.bookmarks
        self.drawings = Drawings()
        self.numbering = ListNumbering(reference.parts.get("numbering"))
        self._exhibits = WordExhibitWriter(runs, pictures, self.drawings, self.numbering)
        self._in_landscape = False
        self._in_first_section = True
        self._follows_numbered_paragraph = False
        """Whether there has been one since the last heading. What follows it is indented to line up with its text."""
        self._page_break_pending = False
        """In Word a page break is a property of the paragraph after it, so it waits for that paragraph."""

    def main_text(self, *, on_new_page: bool) -> list[PandocNode]:
        """All that follows the cover and the contents, down to the properties that end the last section."""
        self._page_break_pending = on_new_page
        page = self.pages.page_set_up()
        room = Room(indent=self.styles.text_indent, width=page.text_width, height=page.text_height)
        nodes = list(self._blocks(self.document.blocks, _BlockContext(_BODY_TEXT, room)))
        nodes.append(raw_block(self._end_section()))
        return nodes

    def _blocks(self, blocks: Sequence[tree.Block], context: _BlockContext) -> Iterator[PandocNode]:
        turned = _turned_blocks(blocks)
        for position, block in enumerate(blocks):
            if isinstance(block, tree.PageBreak):
                self._page_break_pending = True
                continue
            if context.is_main_text and turned[position] != self._in_landscape:
                yield self._turn_page()
            if self._page_break_pending and not isinstance(block, tree.Heading | tree.Paragraph):
                yield self.styles.paragraph("After Exhibit", [], keep_with_next=True, new_page=self._take_page_break())
            # The block is written first, since only then is it known whether it has placed its own bookmark.
            nodes = list(self._block(block, context, keep_with_next=keeps_with_next(blocks, position)))
            yield from self.bookmarks.place_if_missing(block.id)
            yield from nodes

    def _block(self, block: tree.Block, context: _BlockContext, *, keep_with_next: bool) -> Iterator[PandocNode]:
        match block:
            case tree.Heading():
                yield self._heading(block)
            case tree.Paragraph():
                yield self._paragraph(block, context, keep_with_next=keep_with_next)
            case tree.ListBlock():
                yield from self._list_items(block, context)
            case tree.DefinitionList():
                yield from self._definitions(block, context)
            case tree.Code():
                yield self._code(block, context.room)
            case tree.Box():
                yield from self._box(block, context)
            case tree.Equation():
                yield from self._equation(block, context.room)
            case tree.TableBlock() | tree.FigureBlock():
                yield from self._exhibits.exhibit(block, self._room_for_exhibit(context.room))
            case tree.PageBreak():
                raise AssertionError("a page break is written as part of the block after it")
            case tree.QuestionList():
                raise UnresolvedNodeError(block)
            case _:
                assert_never(block)

    # Pages

    def _turn_page(self) -> PandocNode:
        """End the section, and go on in the other orientation. Neighbouring landscape tables share a section."""
        section_end = self.styles.paragraph("After Exhibit", [], layout=self._end_section())
        self._in_landscape = not self._in_landscape
        self._in_first_section = False
        self._page_break_pending = False  # a new section starts a page anyway
        return section_end

    def _end_section(self) -> str:
        return self.pages.end_section(landscape=self._in_landscape, first=self._in_first_section)

    def _take_page_break(self) -> bool:
        """Whether the paragraph being written must start a page. The break is then no longer pending."""
        was_pending = self._page_break_pending
        self._page_break_pending = False
        return was_pending

    def _room_for_exhibit(self, room: Room) -> Room:
        if not self._in_landscape:
            return room
        return Room(indent=0, width=self.pages.page_set_up(landscape=True).text_width, height=room.height)

    # Running text

    def _heading(self, heading: tree.Heading) -> PandocNode:
        self._follows_numbered_paragraph = False
        label = []
        number_hangs = False
        if heading.number:
            match heading.kind:
                case "appendix":
                    words = text_node(self.document.label(heading) + " ")
                    label = [styled_span("Appendix Label", [words]), LINE_BREAK]
                case "chapter" | "unnumbered":
                    label = [text_node(heading.number), raw_inline(TAB)]
                    number_hangs = True
                case _:
                    assert_never(heading.kind)
        content = self.bookmarks.place_round(heading.id, label + self.runs.run(heading.content))

        new_page = self._take_page_break() or heading.new_page
        layout = ""
        if new_page:
            layout += empty_tag("spacing", before=0)
        if heading.level == 1 and not number_hangs:  # the style would hang its first line in the margin
            layout += empty_tag("ind", firstLine=0)
        level = min(heading.level, _DEEPEST_HEADING)
        return self.styles.paragraph(f"heading {level}", content, new_page=new_page, layout=layout)

    def _paragraph(
        self, paragraph: tree.Paragraph, context: _BlockContext, *, keep_with_next: bool, numbering: str = ""
    ) -> PandocNode:
        """A paragraph of text. ``numbering`` is the property that makes it an item of a list."""
        style = context.style
        content = self.runs.run(paragraph.content)
        layout = ""
        if paragraph.number:
            self._follows_numbered_paragraph = True
            style = "Numbered Paragraph"
            number = styled_span("Paragraph Number", [text_node(paragraph.number)])
            content = [number, raw_inline(TAB), *content]
        elif context.is_main_text and self._follows_numbered_paragraph:
            style = "Continued Paragraph"
        elif style in (_LIST_CONTINUE, _TERM, _DEFINITION):
            layout = empty_tag("ind", left=context.room.indent)
        return self.styles.paragraph(
            style,
            self.bookmarks.place_round(paragraph.id, content),
            keep_with_next=keep_with_next,
            keep_lines=paragraph_stays_whole(paragraph),
            new_page=self._take_page_break(),
            numbering=numbering,
            layout=layout,
        )

    def _text_indent(self, context: _BlockContext) -> int:
        """Where the text stands, which after a numbered paragraph is clear of the numbers."""
        if context.is_main_text and self._follows_numbered_paragraph:
            return max(context.room.indent, NUMBER_MARGIN)
        return context.room.indent

    def _definitions(self, block: tree.DefinitionList, context: _BlockContext) -> Iterator[PandocNode]:
        indent = self._text_indent(context)
        term_room = replace(context.room, indent=indent)
        meaning_room = replace(context.room, indent=indent + LIST_INDENT, least_indent=indent + LIST_INDENT)
        for definition in block.definitions:
            yield from self._blocks(definition.term, _BlockContext(_TERM, term_room))
            yield from self._blocks(definition.meaning, _BlockContext(_DEFINITION, meaning_room))

    def _list_items(self, block: tree.ListBlock, context: _BlockContext) -> Iterator[PandocNode]:
        word_list = self.numbering.add_list(block, self._text_indent(context), context.outer_list)
        text_indent = word_list.text_indent
        room = replace(context.room, indent=text_indent, least_indent=text_indent)
        marked_style = "List Bullet" if block.start is None else "List Number"
        beside_mark = _BlockContext(marked_style, room)
        below_mark = _BlockContext(_LIST_CONTINUE, room, word_list)

        for item in block.items:
            first, rest = split_item(item)
            keep_with_next = keeps_with_next([first, *rest], 0)
            yield self._paragraph(first, beside_mark, keep_with_next=keep_with_next, numbering=word_list.numbering)
            yield from self._blocks(rest, below_mark)

    def _code(self, code: tree.Code, room: Room) -> PandocNode:
        content: list[PandocNode] = []
        for line in code.text.expandtabs(_SPACES_PER_TAB).splitlines():
            if content:
                content.append(LINE_BREAK)
            content.append(text_node(line))
        return self.styles.paragraph("Code", content, layout=self.styles.indent_to(room.indent))

    def _equation(self, equation: tree.Equation, room: Room) -> Iterator[PandocNode]:
        """A table of two cells: Word sets an equation in display style only when its number is not in its paragraph."""
        equation_width = room.width - room.indent - EQUATION_NUMBER_WIDTH
        table_start = render_macro(
            "table_start",
            style=self.styles.id_of("Equation Table"),
            widths=[equation_width, EQUATION_NUMBER_WIDTH],
            indent=room.indent,
            title="",
            headed=False,
        )
        math = self.runs.equations.math_node(equation.tex, display=True)
        number = self.bookmarks.place_round(equation.id, [text_node(f"({equation.number})")])
        yield raw_block(f"{table_start}<w:tr><w:trPr><w:cantSplit/></w:trPr>{_centred_cell_start(equation_width)}")
        yield self.styles.paragraph("Equation", [raw_inline("<m:oMathPara>"), math, raw_inline("</m:oMathPara>")])
        yield raw_block(f"</w:tc>{_centred_cell_start(EQUATION_NUMBER_WIDTH)}")
        yield self.styles.paragraph("Equation Number", number)
        yield raw_block(_END_OF_TABLE)
        yield self.styles.paragraph("After Equation", [])

    # Boxes

    def _box(self, box: tree.Box, context: _BlockContext) -> Iterator[PandocNode]:
        match box.kind:
            case "confidential":
                return self._confidential_passage(box, context)
            case "quote":
                return self._unframed_box(box, replace(context, style="Quote"))
            case "references":
                return self._unframed_box(box, replace(context, style="Bibliography"))
            case "question":
                return self._framed_box(box, context.room, frame_style="Question Box", text_style="Question Text")
            case "decision":
                return self._framed_box(box, context.room, frame_style="Decision Box", text_style="Decision Text")
            case "note":
                return self._framed_box(box, context.room, frame_style="Note Box", text_style="Note Text")
            case "views":
                return self._framed_box(box, context.room, frame_style="Views Box", text_style="Views Text")
            case _:
                assert_never(box.kind)

    def _box_title(self, box: tree.Box) -> list[PandocNode]:
        """A box's label and title, inside its bookmark; nothing if it has neither."""
        label = self.document.box_label(box)
        title = self.runs.run(box.title)
        if label and box.title:
            title.insert(0, text_node(f"{label}: "))
        elif label:
            title.insert(0, text_node(label))
        if not title:
            return []
        return self.bookmarks.place_round(box.id, title)

    def _confidential_passage(self, box: tree.Box, context: _BlockContext) -> Iterator[PandocNode]:
        """A passage between two rules. Its paragraphs are numbered with the rest, so it cannot be a table's cell."""
        title = self._box_title(box)
        layout = self.styles.indent_to(context.room.indent)
        yield self.styles.paragraph("Confidential Start", title, layout=layout)
        yield from self._blocks(box.blocks, context)
        yield self.styles.paragraph("Confidential End", [], layout=layout)

    def _unframed_box(self, box: tree.Box, inside: _BlockContext) -> Iterator[PandocNode]:
        if title := self._box_title(box):
            yield self.styles.paragraph("Box Title", title, layout=empty_tag("ind", left=inside.room.indent))
        yield from self._blocks(box.blocks, inside)

    def _framed_box(self, box: tree.Box, room: Room, *, frame_style: str, text_style: str) -> Iterator[PandocNode]:
        """A table of one cell, which unlike a paragraph's border can hold lists, equations and other tables."""
        width = room.width - room.indent
        room_inside = Room(indent=0, width=width - 2 * _BOX_PADDING, height=room.height)
        content = []
        if title := self._box_title(box):
            content.append(self.styles.paragraph("Box Title", title))
        content.extend(self._blocks(box.blocks, _BlockContext(text_style, room_inside)))
        if not content:  # a cell must hold a paragraph
            content.append(self.styles.paragraph(text_style, []))

        style = self.styles.id_of(frame_style)
        yield raw_block(render_macro("box_start", style=style, width=width, indent=room.indent, whole=_is_short(box)))
        yield from content
        yield raw_block(_END_OF_TABLE)
        yield self.styles.paragraph("After Exhibit", [])


def _turned_blocks(blocks: Sequence[tree.Block]) -> list[bool]:
    """Say of each block whether it goes on a landscape page: a landscape table does, and so does its heading."""
    turned = list(map(_needs_landscape, blocks))
    for position in reversed(range(len(blocks) - 1)):
        if turned[position + 1] and isinstance(blocks[position], tree.Heading) and turns_with_next(blocks, position):
            turned[position] = True
    return turned


def _needs_landscape(block: tree.Block) -> bool:
    """Whether a block is a landscape table, or a confidential passage that opens with one."""
    if isinstance(block, tree.Box) and block.kind == "confidential" and block.blocks:
        block = block.blocks[0]
    return isinstance(block, tree.TableBlock) and block.landscape and not block.withheld


def _is_short(box: tree.Box) -> bool:
    """Whether a box is sure to fit on one page, and so can be kept whole."""
    length = 0
    for block in tree.blocks_in(box.blocks):
        if isinstance(block, tree.FigureBlock | tree.Code):  # their height does not follow from their runs of text
            return False
        for run in tree.runs_of(block):
            length += len(tree.plain_text(run)) + _CHARACTERS_PER_LINE  # for its last line, and the space under it
    return length < _LONGEST_UNBROKEN_BOX


def _centred_cell_start(width: int) -> str:
    properties = empty_tag("tcW", w=width, type="dxa") + empty_tag("vAlign", val="center")
    return f"<w:tc><w:tcPr>{properties}</w:tcPr>"
