"""Turns Markdown's block tokens into the tree's blocks."""

from __future__ import annotations

import copy
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from markdown_it.tree import SyntaxTreeNode

from reportgen.document import tree
from reportgen.document.markdown.attributes import Attributes, split_attributes
from reportgen.document.markdown.audit import audit_blocks, audit_paragraph
from reportgen.document.markdown.footnotes import FootnoteConverter
from reportgen.document.markdown.images import read_image, size_figure
from reportgen.document.markdown.inlines import InlineParser
from reportgen.document.markdown.source import FootnoteKey, MarkdownSource, read_fence
from reportgen.document.markdown.table_rules import TABLE_CAPTION
from reportgen.document.markdown.tables import TableConverter
from reportgen.document.tree import Block, Box, BoxKind, Inline, Paragraph, TableBlock
from reportgen.faults import Faults, InputError, Place, suggest
from reportgen.files import Files

_BOX_KINDS: dict[str, BoxKind] = {
    "question": "question",
    "decision": "decision",
    "note": "note",
    "callout-note": "note",
    "views": "views",
    "responses": "views",
    "quote": "quote",
    "confidential": "confidential",
    "references": "references",
}
_IMAGE = re.compile(r"""!\[(?P<caption>.*)\]\(<?(?P<path>[^()<>]*?)>?(?:\s+"(?P<title>[^"]*)")?\)""", re.DOTALL)
_WORD_CAPTION_LABEL = re.compile(
    r"^((?:\[\]\{#_[^{}]*\}\s*)+)(?:Table|Figure|Chart)(?:\s|\\ )[A-Z]?[\d.-]*\d[:.]?(?:\s+[-–—]+)?\s+"
)
"""A caption that came from Word opens with a bookmark and Word's own number, which ours replaces."""
_PREFIX = re.compile(r"[^\W_][\w.-]*")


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
        self._footnotes = FootnoteConverter(source, faults, self._convert_inner, confidential_footnotes, redaction_mark)
        self._inlines = InlineParser(source.slots, faults, self._footnotes.call, redaction_mark=redaction_mark)
        self._inlines.environment = source.environment
        self._tables = TableConverter(source, self._parse_run, self._convert_inner)
        self._takes_anchors = True
        self._caption_above: SyntaxTreeNode | None = None
        """A caption that waits for the table below it."""

    def parse(self) -> list[Block]:
        audit_blocks(self._source, self._faults)
        self._footnotes.check_defined_once()
        blocks = self._convert_all(self._source.root.children)
        self._footnotes.warn_of_uncalled()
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

    def _convert_inner(self, nodes: Sequence[SyntaxTreeNode]) -> list[Block]:
        """Convert the blocks of a footnote or a cell, whose anchors lead to the paragraph or table that holds it."""
        outer = self._takes_anchors
        self._takes_anchors = False
        blocks = self._convert_all(nodes)
        self._takes_anchors = outer
        return blocks

    def _take_anchors(self, block: Block) -> None:
        if self._takes_anchors and self._inlines.anchors:
            block.id, *others = dict.fromkeys(filter(None, [block.id, *block.other_ids, *self._inlines.anchors]))
            block.other_ids = tuple(others)
            self._inlines.anchors.clear()

    def _append_blocks(self, node: SyntaxTreeNode, siblings: list[Block], place: Place | None) -> None:
        previous = siblings[-1] if siblings else None
        for block in self._convert(node, previous):
            block.place = block.place or place
            block.id = self._slots.fill(block.id)
            self._take_anchors(block)
            siblings.append(block)

    def _read_box_attributes(self, box: Box, node: SyntaxTreeNode) -> None:
        """Give a box the kind, id and title on its opening line."""
        kind, attributes = read_fence(node)
        if kind not in _BOX_KINDS:
            raise InputError(f"there is no kind of box called {kind or node.info}", suggest(kind, _BOX_KINDS))
        options = ["title", "prefix"] if kind in ("question", "decision") else ["title"]
        attributes.allow_only(kind, *options)
        box.prefix = self._read_prefix(attributes, "prefix")
        box.kind = _BOX_KINDS[kind]
        box.id = self._slots.fill(attributes.id)
        box.title = self._parse_run(node, attributes.pairs.get("title", ""))

    def _read_prefix(self, attributes: Attributes, key: str) -> str:
        prefix = self._slots.fill(attributes.pairs.get(key, ""))
        if prefix and not _PREFIX.fullmatch(prefix):
            raise InputError(f"{prefix} cannot be a prefix", f"Use letters, digits and full stops, such as {key}=FQ.")
        return prefix

    def _convert(self, node: SyntaxTreeNode, previous: Block | None) -> Iterator[Block]:
        match node.type:
            case "paragraph":
                yield from self._convert_paragraph(node, previous)
            case "heading":
                yield self._convert_heading(node)
            case "bullet_list" | "ordered_list":
                listed = self._convert_list(node)
                yield listed
                yield from self._tables.take_tables_after(listed.items[-1])
            case "definition_list":
                parts = [self._convert_all(part.children) for part in node.children]
                yield tree.DefinitionList(list(map(tree.Definition, parts[::2], parts[1::2])))
                yield from self._tables.take_tables_after(parts[-1])
            case "blockquote":
                yield Box("quote", self._convert_all(node.children))
            case "fence":
                yield tree.Code(self._slots.fill(node.content).rstrip("\n"))
            case "display_math":
                tex = self._inlines.read_tex(node.content, self._place_of(node))
                attributes = Attributes.parse(node.info)
                attributes.allow_only()
                yield tree.Equation(tex, id=attributes.id)
            case "broken_math":
                remedy = "End it with $$ and perhaps {#eq-name}, with no blank line inside and nothing after."
                raise InputError("this equation is not closed, or has text after it", remedy)
            case "table" | "fault":
                yield self._convert_table(node)
            case "front_matter":
                remedy = "Give the title and the rest under document in the scenario, and delete these lines."
                self._faults.warn("front matter is not read, and is not printed", remedy, self._place_of(node))
            case "hr":
                self._warn_if_underline(node)
                yield tree.PageBreak()
            case "footnote_reference":
                pass  # it is converted where it is called
            case _:
                raise NotImplementedError(f"there is no block for the Markdown token {node.type}")

    def _warn_if_underline(self, rule: SyntaxTreeNode) -> None:
        above = rule.previous_sibling
        if rule.markup[0] != "-" or above is None or above.type != "paragraph" or not (above.map and rule.map):
            return
        if above.map[1] == rule.map[0] and not self._slots.blocks_alone_on(self._source.lines[rule.map[0] - 1]):
            cause = "these dashes start a new page, and do not make a heading of the line above"
            remedy = "For a heading, write ## before it. For a new page, leave a blank line above the dashes."
            self._faults.warn(cause, remedy, self._place_of(rule))

    def _convert_heading(self, node: SyntaxTreeNode) -> tree.Heading:
        text, attributes = split_attributes(node.children[0].content)
        attributes.allow_only("unnumbered", "appendix", "new-page", "prefix", "question-prefix")
        heading = tree.Heading(
            level=int(node.tag.removeprefix("h")),
            content=self._parse_run(node, text),
            prefix=attributes.pairs.get("prefix", ""),
            question_prefix=self._read_prefix(attributes, "question-prefix"),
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
        if node.type == "bullet_list":
            return tree.ListBlock(items)
        style = node.meta.get("style") or tree.ListStyle(after=node.markup)
        block = tree.ListBlock(items, int(node.attrs.get("start", 1)), style)
        self._warn_if_renumbered(block, node.children)
        return block

    def _warn_if_renumbered(self, block: tree.ListBlock, items: Sequence[SyntaxTreeNode]) -> None:
        """Warn at the first item that prints with another number than was typed. To repeat one is to ask for that."""
        typed = [item.info.lstrip("0") or "0" for item in items]
        for position, marker in enumerate(block.markers()):
            if typed[position] not in (marker.strip("()."), "#", *typed[:position][-1:]):
                cause = f"this item is typed as {typed[position]}, and prints as {marker}"
                remedy = "Put the items in sequence or, to have them counted for you, give each the same marker."
                self._faults.warn(cause, remedy, self._place_of(items[position]))
                return

    def _convert_table(self, node: SyntaxTreeNode) -> TableBlock:
        """Convert a table. A faulty one is reported and left empty, so that its caption and its id are still read."""
        table = TableBlock([], [])
        with self._faults.gathering(self._place_of(node)):
            if node.type == "fault":
                raise InputError(node.content, node.info)
            table = self._tables.convert(node)
        if self._caption_above is not None:
            caption = self._caption_above
            self._caption_above = None
            self._add_caption(table, caption)
        return table

    def _convert_paragraph(self, node: SyntaxTreeNode, previous: Block | None) -> Iterator[Block]:
        """Convert what Markdown takes for a paragraph: an image, a table's caption, a page break, or prose."""
        text, attributes = split_attributes(node.children[0].content)
        image = _IMAGE.fullmatch(text)
        caption = TABLE_CAPTION.fullmatch(text)
        if image:
            yield self._convert_image(node, image, attributes)
        elif caption and isinstance(previous, TableBlock) and not previous.caption:
            self._add_caption(previous, node)
        elif caption and node.next_sibling and node.next_sibling.type in ("table", "fault"):
            self._caption_above = node
        elif text.strip() in (r"\newpage", r"\pagebreak"):
            yield tree.PageBreak()
        else:
            attributes.allow_only("unnumbered", "keep-with-next", "keep-together")
            yield from self._convert_prose(node, text, attributes, previous)

    def _add_caption(self, table: TableBlock, node: SyntaxTreeNode) -> None:
        text, attributes = split_attributes(node.children[0].content)
        table.caption = self._parse_caption(node, text.partition(":")[2].lstrip())
        table.id = self._slots.fill(attributes.id) or table.id
        self._take_anchors(table)
        attributes.allow_only("landscape", "source", "note")
        table.landscape = "landscape" in attributes.classes
        self._add_source_and_note(table, node, attributes)

    def _add_source_and_note(self, exhibit: tree.ExhibitBlock, node: SyntaxTreeNode, attributes: Attributes) -> None:
        exhibit.source = self._parse_run(node, attributes.pairs.get("source", ""))
        if note := self._parse_run(node, attributes.pairs.get("note", "")):
            exhibit.notes = [*exhibit.notes, tree.ExhibitNote(note)]

    def _parse_caption(self, node: SyntaxTreeNode, text: str) -> list[Inline]:
        return self._parse_run(node, _WORD_CAPTION_LABEL.sub(r"\1", text))

    def _convert_prose(
        self, node: SyntaxTreeNode, text: str, attributes: Attributes, previous: Block | None
    ) -> Iterator[Block]:
        """Convert a paragraph, parting it wherever a line holds only exhibits. Its id goes to the last part."""
        lines = text.split("\n")
        audit_paragraph(lines, lambda line: self._place_of(node, line), self._faults)

        def paragraph(start: int, end: int, id: str) -> Iterator[Paragraph]:
            content = self._parse_run(node, "\n".join(lines[start:end]).strip(), first_line=start)
            if content:
                numbered = "unnumbered" not in attributes.classes and not _continues(previous, content)
                yield Paragraph(
                    content,
                    numbered,
                    keep_with_next="keep-with-next" in attributes.classes,
                    keep_together="keep-together" in attributes.classes,
                    id=id,
                    place=self._place_of(node, start),
                )

        start = 0
        for position, line in enumerate(lines):
            if exhibits := self._slots.blocks_alone_on(line):
                yield from paragraph(start, position, id="")
                yield from map(copy.copy, exhibits)
                start = position + 1
        yield from paragraph(start, len(lines), id=attributes.id)

    def _convert_image(self, node: SyntaxTreeNode, image: re.Match[str], attributes: Attributes) -> tree.FigureBlock:
        attributes.allow_only("width", "height", "fig-alt", "alt", "source", "note")
        stated = {key: self._slots.fill(value) for key, value in attributes.pairs.items()}
        caption = self._parse_caption(node, image["caption"])
        descriptions = [self._slots.fill(image["title"] or ""), stated.get("fig-alt"), stated.get("alt")]
        alt = ". ".join(dict.fromkeys(filter(None, descriptions))) or tree.plain_text(caption)
        if not alt:
            remedy = 'Write ![Caption](file.png){fig-alt="What it shows"}.'
            raise InputError("the image has no caption or alt text", remedy)

        place = self._place_of(node)
        folder = Path()
        if place and isinstance(place.file, Path):
            folder = place.file.parent
        file_name = self._slots.fill(image["path"]).replace("%20", " ")
        picture = read_image(file_name, folder, self._files)
        figure = tree.FigureBlock(picture, alt, caption=caption, id=attributes.id)
        self._add_source_and_note(figure, node, attributes)
        size_figure(figure, picture, stated.get("width"), stated.get("height"))
        return figure


def _continues(previous: Block | None, content: list[Inline]) -> bool:
    """Say whether text goes on with an earlier paragraph, as "where g is gearing" does after an equation or a list."""
    if tree.is_confidential_phrase(content[0]):  # the public version, which cannot see it, must be numbered alike
        return False
    return isinstance(previous, tree.Equation | tree.ListBlock) and tree.plain_text(content)[:1].islower()
