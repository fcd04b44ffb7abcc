"""The document's blocks as Pandoc's, each in a named style."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from reportgen.document import tree
from reportgen.publish.pictures import Pictures
from reportgen.publish.word.drawings import Drawings
from reportgen.publish.word.equations import NUMBER_WIDTH
from reportgen.publish.word.exhibits import Exhibits, Room
from reportgen.publish.word.lists import STEP, Lists
from reportgen.publish.word.ooxml import HANG, TAB, macro, tag
from reportgen.publish.word.pages import Pages
from reportgen.publish.word.pandoc import Node, raw, raw_block, span, text
from reportgen.publish.word.reference import ReferenceDocument
from reportgen.publish.word.runs import LINE_BREAK, Runs

_BOX_PADDING = 200
_LONGEST_UNBROKEN_BOX = 1500  # characters; Word cuts off a box that may not break and is taller than the page
_SHORT_PARAGRAPH = 200


@dataclass(frozen=True)
class _Setting:
    """Where a block stands: the style of its plain paragraphs, the room that it has, and the lists round it."""

    style: str
    room: Room
    depth: int = 0


class Body:
    def __init__(self, runs: Runs, pages: Pages, pictures: Pictures, reference: ReferenceDocument) -> None:
        self.runs, self.pages, self.document, self.styles = runs, pages, runs.document, runs.styles
        self.drawings, self.lists = Drawings(), Lists(reference.parts.get("numbering"))
        self._exhibits = Exhibits(runs, pictures, self.drawings)
        self._paragraph = self.styles.paragraph
        self._landscape, self._first_section = False, True
        self._under_number = False
        self._page_due = False

    def sections(self, *, on_new_page: bool) -> list[Node]:
        self._page_due = on_new_page
        page = self.pages.set_up()
        setting = _Setting("Body Text", Room(self.styles.gutter, page.text_width, page.text_height))
        nodes = list(self._blocks(self.document.blocks, setting))
        return [*nodes, raw_block(self.pages.section(landscape=self._landscape, first=self._first_section))]

    def _blocks(self, blocks: Sequence[tree.Block], setting: _Setting) -> Iterator[Node]:
        for at, block in enumerate(blocks):
            if isinstance(block, tree.PageBreak):
                self._page_due = True
                continue
            if setting.style == "Body Text":
                yield from self._turn_page(block)
            if self._page_due and not isinstance(block, tree.Heading | tree.Paragraph):
                yield self._paragraph("After Exhibit", [], keep=True, new_page=self._starts_page())
            if isinstance(block, tree.Paragraph):
                yield self._text(block, setting, keep=_leads_on(block, blocks[max(at - 1, 0)], blocks[at + 1 : at + 2]))
            else:
                nodes = list(self._block(block, setting))
                yield from (*self.runs.bookmark_if_none(block.id), *nodes)

    def _block(self, block: tree.Block, setting: _Setting) -> Iterator[Node]:
        room = setting.room
        match block:
            case tree.Heading():
                yield self._heading(block)
            case tree.ListBlock():
                yield from self._items(block, setting)
            case tree.Code():
                lines = [part for line in block.text.expandtabs(4).splitlines() for part in (LINE_BREAK, text(line))]
                yield self._paragraph("Code", lines[1:], layout=self._indented(room))
            case tree.Box():
                yield from self._box(block, setting)
            case tree.Equation():
                yield from self._equation(block, room)
            case tree.TableBlock() | tree.FigureBlock():
                wide = Room(0, self.pages.set_up(landscape=True).text_width, room.height)
                yield from self._exhibits.nodes(block, wide if self._landscape else room)

    def _turn_page(self, block: tree.Block) -> Iterator[Node]:
        """A landscape table takes a section of its own, which neighbouring ones share."""
        if isinstance(block, tree.Box) and block.kind == "confidential":
            landscape = bool(block.blocks) and _is_landscape(block.blocks[0])
        else:
            landscape = _is_landscape(block)
        if landscape != self._landscape:
            section = self.pages.section(landscape=self._landscape, first=self._first_section)
            yield self._paragraph("After Exhibit", [], layout=section)
            self._landscape, self._first_section, self._page_due = landscape, False, False

    def _starts_page(self) -> bool:
        due, self._page_due = self._page_due, False
        return due

    def _heading(self, heading: tree.Heading) -> Node:
        self._under_number = False
        label: list[Node] = []
        if heading.number and heading.kind == "appendix":
            label = [span("Appendix Label", [text(self.document.label(heading) + " ")]), LINE_BREAK]
        elif heading.number:
            label = [text(heading.number), raw(TAB)]
        flush = tag("ind", firstLine=0) * (heading.level == 1 and raw(TAB) not in label)
        content = self.runs.bookmarked(heading.id, [*label, *self.runs.run(heading.content)])
        new_page = self._starts_page() or heading.new_page
        layout = tag("spacing", before=0) * new_page + flush
        return self._paragraph(f"heading {min(heading.level, 6)}", content, new_page=new_page, layout=layout)

    def _text(self, paragraph: tree.Paragraph, setting: _Setting, *, keep: bool, numbering: str = "") -> Node:
        style, content = setting.style, self.runs.run(paragraph.content)
        if paragraph.number:
            style, self._under_number = "Numbered Paragraph", True
            content = [span("Paragraph Number", [text(paragraph.number)]), raw(TAB), *content]
        elif style == "Body Text" and self._under_number:
            style = "Continued Paragraph"
        layout = tag("ind", left=setting.room.indent) * (style == "List Continue")
        content = self.runs.bookmarked(paragraph.id, content)
        return self._paragraph(
            style, content, keep=keep, new_page=self._starts_page(), numbering=numbering, layout=layout
        )

    def _items(self, items: tree.ListBlock, setting: _Setting) -> Iterator[Node]:
        indent = setting.room.indent
        if setting.style == "Body Text" and self._under_number:
            indent = max(indent, HANG)
        numbering = self.lists.begin(items.start, indent, setting.depth)
        room = replace(setting.room, indent=indent + STEP, least_indent=indent + STEP)
        marked = _Setting("List Bullet" if items.start is None else "List Number", room)
        for blocks in items.items:
            first, *rest = blocks if blocks and isinstance(blocks[0], tree.Paragraph) else [tree.Paragraph([]), *blocks]
            assert isinstance(first, tree.Paragraph)
            yield self._text(first, marked, keep=_leads_on(first, first, rest[:1]), numbering=numbering)
            yield from self._blocks(rest, _Setting("List Continue", room, setting.depth + 1))

    def _box(self, box: tree.Box, setting: _Setting) -> Iterator[Node]:
        label = self.document.notation.say("Confidential") if box.kind == "confidential" else self.document.label(box)
        title = [text(label + ": " * bool(box.title))] * bool(label) + self.runs.run(box.title)
        title = self.runs.bookmarked(box.id, title) if title else []
        if box.kind == "confidential":  # its paragraphs are numbered with the rest, so it cannot be a table's cell
            yield self._paragraph("Confidential Start", title, layout=self._indented(setting.room))
            yield from self._blocks(box.blocks, setting)
            yield self._paragraph("Confidential End", [], layout=self._indented(setting.room))
        elif box.kind in ("quote", "references"):
            yield from [self._paragraph("Box Title", title, layout=tag("ind", left=setting.room.indent))] * bool(title)
            yield from self._blocks(
                box.blocks, replace(setting, style="Quote" if box.kind == "quote" else "Bibliography")
            )
        else:
            yield from self._framed(box, title, setting.room)

    def _framed(self, box: tree.Box, title: list[Node], room: Room) -> Iterator[Node]:
        """A table of one cell, which unlike a paragraph's border can hold lists, equations and other tables."""
        name, width = box.kind.capitalize(), room.width - room.indent
        inner = list(tree.blocks_in(box.blocks))
        length = sum(len(tree.plain(run)) + 80 for block in inner for run in tree.runs_of(block))
        whole = length < _LONGEST_UNBROKEN_BOX and not any(isinstance(b, tree.FigureBlock | tree.Code) for b in inner)
        inside = _Setting(f"{name} Text", Room(0, width - 2 * _BOX_PADDING, room.height))
        content = [self._paragraph("Box Title", title)] * bool(title) + list(self._blocks(box.blocks, inside))
        yield raw_block(macro("box_start", self.styles.id(f"{name} Box"), width, room.indent, whole))
        yield from content or [self._paragraph(inside.style, [])]
        yield raw_block("</w:tc></w:tr></w:tbl>")
        yield self._paragraph("After Exhibit", [])

    def _equation(self, equation: tree.Equation, room: Room) -> Iterator[Node]:
        """Word sets an equation in display style only when it is alone in its paragraph, so its number has a cell."""
        widths = [room.width - room.indent - NUMBER_WIDTH, NUMBER_WIDTH]
        cells = [
            f"<w:tc><w:tcPr>{tag('tcW', w=width, type='dxa')}{tag('vAlign', val='center')}</w:tcPr>" for width in widths
        ]
        start = macro("table_start", self.styles.id("Equation Table"), widths, room.indent, "", False)
        math = self.runs.equations.inline(equation.tex, display=True)
        yield raw_block(f"{start}<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells[0]}")
        yield self._paragraph("Equation", [raw("<m:oMathPara>"), math, raw("</m:oMathPara>")])
        yield raw_block(f"</w:tc>{cells[1]}")
        yield self._paragraph("Equation Number", self.runs.bookmarked(equation.id, [text(f"({equation.number})")]))
        yield raw_block("</w:tc></w:tr></w:tbl>")
        yield self._paragraph("After Equation", [])

    def _indented(self, room: Room) -> str:
        return tag("ind", left=room.indent) * (room.indent != self.styles.gutter)


def _is_landscape(block: tree.Block) -> bool:
    return isinstance(block, tree.TableBlock) and block.landscape and not block.withheld


def _leads_on(paragraph: tree.Paragraph, before: tree.Block, after: Sequence[tree.Block]) -> bool:
    """Whether a paragraph introduces what follows, and should share its page."""
    words = tree.plain(paragraph.content).rstrip()
    if words.endswith(":") or any(isinstance(block, tree.Equation) for block in after):
        return True
    introduces = isinstance(before, tree.Heading) and any(isinstance(block, tree.ExhibitBlock) for block in after)
    return introduces and len(words) < _SHORT_PARAGRAPH
