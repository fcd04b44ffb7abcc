"""Turns Markdown's block tokens into the tree's blocks."""

from __future__ import annotations

import copy
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from markdown_it.tree import SyntaxTreeNode

from reportgen.document import tree
from reportgen.document.markdown.attributes import Attributes, split_attributes
from reportgen.document.markdown.images import read_image
from reportgen.document.markdown.inlines import InlineParser, confidential_footnote
from reportgen.document.markdown.source import FootnoteKey, MarkdownSource, read_fence
from reportgen.document.markdown.tables import align_columns, check_row_width
from reportgen.document.tree import Block, BlockBase, Box, BoxKind, Footnote, Inline, Paragraph, TableBlock, TableCell
from reportgen.faults import Faults, InputError, Place, suggest
from reportgen.files import Files

_BOX_KINDS: dict[str, BoxKind] = {
    "question": "question",
    "decision": "decision",
    "note": "note",
    "callout-note": "note",
    "quote": "quote",
    "confidential": "confidential",
    "references": "references",
}
_IMAGE = re.compile(r"!\[(?P<caption>.*)\]\(<?(?P<path>[^()<>]*?)>?\)", re.DOTALL)
_IMAGE_WIDTH = re.compile(r"(100|[1-9]\d?)%")
_TABLE_CAPTION = re.compile(r"(?:Table)?: +(.*)", re.DOTALL)


class BlockParser:
    """Parses all that a template printed. A block with a fault is reported at its template line, and left out."""

    def __init__(
        self,
        source: MarkdownSource,
        files: Files,
        faults: Faults,
        confidential_footnotes: Collection[FootnoteKey] = (),
        redaction_mark: str = "",
    ) -> None:
        """With a ``redaction_mark``, that is all that a confidential phrase or footnote holds."""
        self._source = source
        self._slots = source.slots
        self._place_of = source.place_of
        self._files = files
        self._faults = faults
        self._confidential_footnotes = confidential_footnotes
        self._redaction_mark = redaction_mark
        self._inlines = InlineParser(source.slots, faults, self._call_footnote, redaction_mark=redaction_mark)
        self._inlines.environment = source.environment
        self._called_footnotes: set[FootnoteKey] = set()
        self._in_footnote = False

    def parse(self) -> list[Block]:
        self._check_footnotes_defined_once()
        blocks = self._convert_all(self._source.root.children)
        for key, definitions in self._source.footnotes.items():
            if key not in self._called_footnotes:
                cause = f"nothing calls the footnote [^{key.label}]"
                self._faults.warn(cause, "Call it, or remove it.", self._place_of(definitions[0]))
        return blocks

    def _parse_run(self, node: SyntaxTreeNode, text: str, first_line: int = 0) -> list[Inline]:
        """Parse text that starts ``first_line`` lines into a node."""
        return self._inlines.parse(text, lambda line: self._place_of(node, first_line + line))

    def _convert_all(self, nodes: Sequence[SyntaxTreeNode]) -> list[Block]:
        """Convert sibling nodes, gathering those between a pair of ``:::`` lines into a box."""
        outermost: list[Block] = []
        open_boxes: list[Box] = []
        for node in nodes:
            place = self._place_of(node)
            siblings = open_boxes[-1].blocks if open_boxes else outermost
            with self._faults.gathering(place):
                if node.type != "div_fence":
                    self._append_blocks(node, siblings, place)
                elif node.info:
                    # The box is opened before it is checked, so that a faulty one still pairs with its closing line.
                    box = Box("note", [], place=place)
                    siblings.append(box)
                    open_boxes.append(box)
                    self._read_box_attributes(box, node)
                elif open_boxes:
                    open_boxes.pop()
                else:
                    raise InputError("this ::: closes nothing", "Remove it, or open a box above with ::: question.")
        for box in open_boxes:
            self._faults.error("this box is never closed", "End it with a line that holds only :::.", box.place)
        return outermost

    def _append_blocks(self, node: SyntaxTreeNode, siblings: list[Block], place: Place | None) -> None:
        previous = siblings[-1] if siblings else None
        for block in self._convert(node, previous):
            block.place = block.place or place
            block.id = self._slots.fill(block.id)
            siblings.append(block)

    def _read_box_attributes(self, box: Box, node: SyntaxTreeNode) -> None:
        """Give a box the kind, id and title on its opening line."""
        kind, attributes = read_fence(node)
        if kind not in _BOX_KINDS:
            raise InputError(f"there is no kind of box called {kind or node.info}", suggest(kind, _BOX_KINDS))
        attributes.allow_only(kind, "title")
        box.kind = _BOX_KINDS[kind]
        box.id = self._slots.fill(attributes.id)
        box.title = self._parse_run(node, attributes.pairs.get("title", ""))

    def _convert(self, node: SyntaxTreeNode, previous: Block | None) -> Iterator[Block]:
        match node.type:
            case "paragraph":
                yield from self._convert_paragraph(node, previous)
            case "heading":
                yield self._convert_heading(node)
            case "bullet_list" | "ordered_list":
                yield self._convert_list(node)
            case "blockquote":
                yield Box("quote", self._convert_all(node.children))
            case "fence":
                yield tree.Code(self._slots.fill(node.content).rstrip("\n"))
            case "display_math":
                tex = self._inlines.fill_tex(node.content)
                attributes = Attributes.parse(node.info)
                attributes.allow_only()
                yield tree.Equation(tex, id=attributes.id)
            case "broken_math":
                remedy = "End it with $$ and perhaps {#eq-name}, with no blank line inside and nothing after."
                raise InputError("this equation is not closed, or has text after it", remedy)
            case "table":
                yield self._convert_table(node)
            case "hr":
                yield tree.PageBreak()
            case "footnote_reference":
                pass  # it is converted where it is called
            case _:
                raise NotImplementedError(f"there is no block for the Markdown token {node.type}")

    def _convert_heading(self, node: SyntaxTreeNode) -> tree.Heading:
        text, attributes = split_attributes(node.children[0].content)
        attributes.allow_only("unnumbered", "appendix", "new-page", "prefix")
        heading = tree.Heading(
            level=int(node.tag.removeprefix("h")),
            content=self._parse_run(node, text),
            prefix=attributes.pairs.get("prefix", ""),
            new_page="new-page" in attributes.classes,
            id=attributes.id,
        )
        if "appendix" in attributes.classes:
            heading.kind = "appendix"
        elif "unnumbered" in attributes.classes or heading.prefix:
            heading.kind = "unnumbered"
        return heading

    def _convert_list(self, node: SyntaxTreeNode) -> tree.ListBlock:
        items = [self._convert_all(item.children) for item in node.children]
        if node.type == "ordered_list":
            return tree.ListBlock(items, start=int(node.attrs.get("start", 1)))
        return tree.ListBlock(items)

    def _convert_paragraph(self, node: SyntaxTreeNode, previous: Block | None) -> Iterator[Block]:
        """Convert what Markdown takes for a paragraph: an image, the last table's caption, a page break, or prose."""
        text, attributes = split_attributes(node.children[0].content)
        image = _IMAGE.fullmatch(text)
        caption = _TABLE_CAPTION.fullmatch(text)
        if image:
            yield self._convert_image(node, image, attributes)
        elif caption and isinstance(previous, TableBlock) and not previous.caption:
            self._add_caption(previous, node, caption[1], attributes)
        elif text.strip() in (r"\newpage", r"\pagebreak"):
            yield tree.PageBreak()
        else:
            attributes.allow_only("unnumbered")
            yield from self._convert_prose(node, text, attributes, previous)

    def _add_caption(self, table: TableBlock, node: SyntaxTreeNode, caption: str, attributes: Attributes) -> None:
        table.caption = self._parse_run(node, caption)
        table.id = self._slots.fill(attributes.id)
        attributes.allow_only("landscape", "source")
        table.landscape = "landscape" in attributes.classes
        table.source = self._parse_run(node, attributes.pairs.get("source", ""))

    def _convert_prose(
        self, node: SyntaxTreeNode, text: str, attributes: Attributes, previous: Block | None
    ) -> Iterator[Block]:
        """Convert a paragraph, parting it wherever a line holds only exhibits. Its id goes to the last part."""
        lines = text.split("\n")

        def paragraph(start: int, end: int, id: str) -> Iterator[Paragraph]:
            content = self._parse_run(node, "\n".join(lines[start:end]).strip(), first_line=start)
            if content:
                numbered = "unnumbered" not in attributes.classes and not _continues(previous, content)
                yield Paragraph(content, numbered, id=id, place=self._place_of(node, start))

        start = 0
        for position, line in enumerate(lines):
            if exhibits := self._blocks_alone_on(line):
                yield from paragraph(start, position, id="")
                yield from map(copy.copy, exhibits)
                start = position + 1
        yield from paragraph(start, len(lines), id=attributes.id)

    def _blocks_alone_on(self, line: str) -> list[Block]:
        """Return the blocks in a line's slots, or none if the line holds anything else."""
        blocks: list[Block] = []
        for piece in self._slots.split(line):
            if isinstance(piece, BlockBase):
                blocks.append(piece)
            elif not isinstance(piece, str) or piece.strip():
                return []
        return blocks

    def _convert_image(self, node: SyntaxTreeNode, image: re.Match[str], attributes: Attributes) -> tree.FigureBlock:
        attributes.allow_only("width", "fig-alt", "source")
        stated_width = attributes.pairs.get("width", "100%")
        percentage = _IMAGE_WIDTH.fullmatch(stated_width)
        if not percentage:
            raise InputError(f"the width is {stated_width}", "Give it as a share of the text's width: width=60%.")

        caption = self._parse_run(node, image["caption"])
        alt = self._slots.fill(attributes.pairs.get("fig-alt", "")) or tree.plain_text(caption)
        if not alt:
            remedy = 'Write ![Caption](file.png){fig-alt="What it shows"}.'
            raise InputError("the image has no caption or alt text", remedy)

        place = self._place_of(node)
        folder = Path()
        if place and isinstance(place.file, Path):
            folder = place.file.parent
        file_name = self._slots.fill(image["path"]).replace("%20", " ")
        return tree.FigureBlock(
            picture=read_image(file_name, folder, self._files),
            alt=alt,
            width=int(percentage[1]) / 100,
            caption=caption,
            source=self._parse_run(node, attributes.pairs.get("source", "")),
            id=attributes.id,
        )

    def _convert_table(self, node: SyntaxTreeNode) -> TableBlock:
        row_nodes = [row for section in node.children for row in section.children]
        for row in row_nodes[1:]:
            if row.map:
                check_row_width(self._source.lines[row.map[0]], len(row.children), self._place_of(row))
        cells = [self._convert_cells(row) for row in row_nodes]
        align_columns(row_nodes[0].children, cells)
        header, *body = map(tree.TableRow, cells)
        return TableBlock([header], body)

    def _convert_cells(self, row: SyntaxTreeNode) -> list[TableCell]:
        return [TableCell(self._parse_run(row, cell.children[0].content)) for cell in row.children]

    def _check_footnotes_defined_once(self) -> None:
        """The same line may define a footnote again, as in a loop, but another line may not."""
        for key, (first, *others) in self._source.footnotes.items():
            for place in map(self._place_of, others):
                if place != self._place_of(first):
                    cause = f"the footnote [^{key.label}] is defined twice"
                    self._faults.error(cause, "Give one of them another label.", place)

    def _call_footnote(self, label: str, place: Place | None) -> Footnote:
        """Return the footnote that a label calls, or report the fault and return an empty one."""
        key = self._source.find_footnote(label, place)
        if self._redaction_mark and self._is_confidential_footnote(FootnoteKey.at(place, label), key):
            return Footnote([[tree.Redaction(self._redaction_mark)]])
        if key is None:
            labels = [defined.label for defined in self._source.footnotes]
            remedy = suggest(label, labels, f"Define it on a line of its own: [^{label}]: Text.")
            self._faults.error(f"the footnote [^{label}] is not defined", remedy, place)
            return Footnote([])
        if self._in_footnote:
            self._faults.error(f"the footnote [^{label}] is called from another footnote", "Merge the two.", place)
            return Footnote([])

        self._called_footnotes.add(key)
        self._in_footnote = True
        blocks = self._convert_all(self._source.footnotes[key][0].children)
        self._in_footnote = False
        footnote = Footnote([])
        for block in blocks:
            if isinstance(block, Paragraph):
                footnote.paragraphs.append(block.content)
            else:
                self._faults.error("a footnote can hold only paragraphs", "Move this into the text.", block.place)
        if key in self._confidential_footnotes:
            return confidential_footnote(footnote)
        return footnote

    def _is_confidential_footnote(self, call: FootnoteKey, found: FootnoteKey | None) -> bool:
        """Say whether a call is to a confidential footnote, whose definition may have gone with its passage."""
        if found is None:
            return any(key.label == call.label for key in self._confidential_footnotes)
        return call in self._confidential_footnotes or found in self._confidential_footnotes


def _continues(previous: Block | None, content: list[Inline]) -> bool:
    """Say whether text goes on with an earlier paragraph, as "where g is gearing" does after an equation or a list."""
    if tree.is_confidential_phrase(content[0]):  # the public version, which cannot see it, must be numbered alike
        return False
    return isinstance(previous, tree.Equation | tree.ListBlock) and tree.plain_text(content)[:1].islower()
