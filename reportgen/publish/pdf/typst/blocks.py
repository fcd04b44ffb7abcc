"""Describes a document's blocks for the theme's ``blocks.typ``. Lengths are in points."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import assert_never

from reportgen.document import tree
from reportgen.publish.contents import heading_entries, heading_label, heading_title, question_entries, without_links
from reportgen.publish.equation_text import text_with_symbols
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.keep_together import box_stays_whole, keeps_with_next, paragraph_stays_whole, rough_height
from reportgen.publish.pdf.footnote_faults import footnote_length
from reportgen.publish.pdf.front_matter import running_head
from reportgen.publish.pdf.measures import LANDSCAPE_WIDTH, MM, NUMBER_MARGIN, NUMBER_TYPE_SIZE
from reportgen.publish.pdf.typst.exhibits import ExhibitWriter, Room
from reportgen.publish.pdf.typst.fonts import FontFamilies
from reportgen.publish.pdf.typst.inlines import WIDEST_WORD, InlineWriter, Run
from reportgen.publish.pdf.typst.landscape import group_by_orientation
from reportgen.publish.pdf.typst.maths import Node, describe_equation
from reportgen.publish.pictures import Pictures
from reportgen.publish.table_layout import CELL_LIST_INDENT, Ruler
from reportgen.publish.unresolved import UnresolvedNodeError

_TYPE_SIZE = 10.5
_LIST_INDENT = 8.5 * MM
_MARKER_GAP = 7
_DEFINITION_INDENT = 1.9 * _TYPE_SIZE
_BOX_PADDING = {"quote": (12, 0), "confidential": (0, 0), "references": (0, 0)}
_USUAL_BOX_PADDING = (11.5, 10)
_CLOSING_BLOCKS = 3
_LONG_FOOTNOTE = 3000  # characters, or half a page
_BOX_TITLE = 35  # its height, with the padding


class BlockWriter:
    """Describes one document. Each method returns the node of the thing that it is named for."""

    def __init__(self, document: tree.Document, house: HouseStyle, pictures: Pictures, families: FontFamilies) -> None:
        self._document = document
        self._paper = house.style.paper
        self._ruler = Ruler.for_typeface(house.style.heading_font, document.notation)
        targets = {block.id for block in tree.blocks_in(document.blocks) if block.id}
        self.inlines = InlineWriter(targets, self._ruler.bold)
        self.exhibits = ExhibitWriter(document, self.inlines, self._ruler, pictures, families, self._blocks)
        self._listed_ids = {entry.block.id for entry in heading_entries(document) + question_entries(document)}
        self._used_ids: set[str] = set()
        self._open_levels: list[int] = []

    def body(self) -> list[Node]:
        nodes = []
        for is_landscape, blocks in group_by_orientation(self._document.blocks):
            if is_landscape:
                room = Room(LANDSCAPE_WIDTH[self._paper], overhang=0, is_landscape=True, is_nested=True)
                nodes.append({"kind": "landscape", "blocks": self._blocks(blocks, room)})
            else:
                nodes += self._blocks(blocks, Room())
        _accompany_closing_boxes(nodes)
        return nodes

    def _blocks(self, blocks: Sequence[tree.Block], room: Room) -> list[Node]:
        nodes = []
        for position, block in enumerate(blocks):
            self.inlines.place = block.place or self.inlines.place
            for node in self._block(block, room):
                node.setdefault("sticky", _sticks_to_next(blocks, position))
                if room.is_landscape and _hangs_a_number(block):
                    node["inset"] = NUMBER_MARGIN  # a landscape page has no margin for it
                self._claim_id(node)
                nodes.append(node)
            room = room._replace(lead=room.lead + rough_height(block) if nodes[-1]["sticky"] else 0)
        return nodes

    def _claim_id(self, node: Node) -> None:
        """Leave an id with the first node that has it, since Typst refuses a link to a label that two things bear."""
        if node.get("id") in self._used_ids:
            node.update(id="", listed=False)
            if node["kind"] == "box":
                node["listing"] = None
        elif node.get("id"):
            self._used_ids.add(node["id"])

    def _block(self, block: tree.Block, room: Room) -> list[Node]:
        page_break = {"kind": "page-break", "nested": room.is_nested}
        match block:
            case tree.Heading() if block.new_page:
                return [page_break, self._heading(block)]
            case tree.Heading():
                return [self._heading(block)]
            case tree.Paragraph():
                return [self._paragraph(block, room)]
            case tree.ListBlock():
                return [self._list(block, room)]
            case tree.DefinitionList():
                return [self._definitions(block, room)]
            case tree.Code():
                return [{"kind": "code", "id": block.id, "body": self.inlines.code(block.text)}]
            case tree.Box():
                return [self._box(block, room)]
            case tree.Equation():
                node = {"kind": "equation", "id": block.id, "number": f"({block.number})", "room": room.width}
                node["index"] = self.inlines.equation_index(block.place)
                return [node | describe_equation(block.tex, display=True)]
            case tree.TableBlock() | tree.FigureBlock():
                return self.exhibits.exhibit(block, room)
            case tree.PageBreak():
                return [page_break]
            case tree.QuestionList():
                raise UnresolvedNodeError(block)
            case _:
                assert_never(block)

    def _heading(self, heading: tree.Heading) -> Node:
        """A heading. Its ``depth`` is its level in the bookmarks and tags, where PDF/UA lets none be skipped."""
        self._open_levels = [level for level in self._open_levels if level < heading.level]
        self._open_levels.append(heading.level)
        title = heading_title(heading, self._document) or "-"
        return {
            "kind": "heading",
            "id": heading.id,
            "level": heading.level,
            "depth": len(self._open_levels),
            "label": heading_label(heading, self._document),
            "is_appendix": heading.kind == "appendix",
            "body": self.inlines.run(heading.content),
            "title": title,
            "running_head": self._running_head(heading, title),
            "listed": heading.id in self._listed_ids,
            "sticky": True,
        }

    def _running_head(self, heading: tree.Heading, title: str) -> Run:
        """A heading's plain title, cut short if it is long. Otherwise its equations are set as in the text."""
        head = running_head(heading, self._document)
        if head != title or not any(isinstance(inline, tree.Math) for inline in tree.inlines_of(heading)):
            return self.inlines.text(head)
        label = title.removesuffix(text_with_symbols(heading.content).strip())
        return self.inlines.run([tree.Text(label), *without_links(heading.content)])

    def _paragraph(self, paragraph: tree.Paragraph, room: Room) -> Node:
        ems = min(room.width / (room.type_size or _TYPE_SIZE), WIDEST_WORD)
        number_width = NUMBER_TYPE_SIZE * self._ruler.regular.width(f"{paragraph.number} ")
        node: Node = {
            "kind": "paragraph",
            "id": paragraph.id,
            "number": paragraph.number,
            "number_width": round(max(number_width, NUMBER_MARGIN), 2),
            "body": self.inlines.run(paragraph.content, ems),
        }
        if _calls_long_footnote(paragraph):
            # The note may fill the page below its call. Whatever tied that line to the next would take it overleaf.
            node.update(loose=True, sticky=False)
        elif paragraph_stays_whole(paragraph):
            node["whole"] = True
        return node

    def _list(self, block: tree.ListBlock, room: Room) -> Node:
        markers = block.markers()
        indent = _LIST_INDENT
        if room.type_size:
            indent = CELL_LIST_INDENT * room.type_size
        widest_marker = max(map(self._ruler.bold.width, markers), default=0) * (room.type_size or _TYPE_SIZE)
        indent = max(indent, widest_marker + _MARKER_GAP)
        return {
            "kind": "list",
            "id": block.id,
            "markers": markers,
            "indent": indent,
            "in_cell": room.type_size is not None,
            "items": [self._blocks(item, room.inset(indent)) for item in block.items],
            "sticky": False,
        }

    def _definitions(self, block: tree.DefinitionList, room: Room) -> Node:
        definitions = []
        for definition in block.definitions:
            term = self._blocks(definition.term, room.inset(0))
            definitions.append((term, self._blocks(definition.meaning, room.inset(_DEFINITION_INDENT))))
        return {"kind": "definitions", "id": block.id, "indent": _DEFINITION_INDENT, "definitions": definitions}

    def _box(self, box: tree.Box, room: Room) -> Node:
        title = list(box.title)
        if label := self._document.box_label(box):
            title.insert(0, tree.Text(f"{label}: " if title else label))
        padding = _BOX_PADDING.get(box.kind, _USUAL_BOX_PADDING)
        inside = room.inset(sum(padding))._replace(lead=room.lead + _BOX_TITLE)
        blocks = self._blocks(box.blocks, inside)
        if box.kind == "references":  # so that the last is not left alone on a page
            for node in blocks[-_CLOSING_BLOCKS:-1]:
                node["sticky"] = True
        return {
            "kind": "box",
            "id": box.id,
            "box": box.kind,
            "title": self.inlines.run(title),
            "padding": padding,
            "room": inside.width,
            "whole": box_stays_whole(box) and not any(node["kind"] == "page-break" for node in blocks),
            "listing": "questions" if box.id in self._listed_ids else None,
            "blocks": blocks,
        }


def _accompany_closing_boxes(nodes: list[Node]) -> None:
    """Tie a short box that comes last before a new page to the blocks above it, so that it has no page to itself."""
    ends = [position for position, node in enumerate(nodes) if node["kind"] in ("page-break", "landscape")]
    for end in (*ends, len(nodes)):
        closing = nodes[max(end - _CLOSING_BLOCKS, 0) : end]
        for following, node in pairwise(reversed(closing)):
            if following["kind"] != "box" or not following["whole"] or node["kind"] not in ("box", "paragraph"):
                break
            node["sticky"] = True


def _calls_long_footnote(paragraph: tree.Paragraph) -> bool:
    footnotes = (inline for inline in tree.inlines_in(paragraph.content) if isinstance(inline, tree.Footnote))
    return any(footnote_length(footnote) > _LONG_FOOTNOTE for footnote in footnotes)


def _hangs_a_number(block: tree.Block) -> bool:
    if isinstance(block, tree.Heading):
        return block.level == 1 and block.kind == "chapter"
    return isinstance(block, tree.Paragraph) and bool(block.number)


def _sticks_to_next(blocks: Sequence[tree.Block], position: int) -> bool:
    """Whether a block must share a page with the next. An equation does with the words that go on from it."""
    if isinstance(blocks[position], tree.Equation):
        following = blocks[position + 1 : position + 2]
        return any(isinstance(block, tree.Paragraph) and not block.number for block in following)
    return keeps_with_next(blocks, position)
