"""Markdown's block tokens to the tree's blocks."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Literal, cast

from markdown_it.tree import SyntaxTreeNode

from reportgen.document import tree
from reportgen.document.markdown.images import read_image
from reportgen.document.markdown.inlines import InlineParser
from reportgen.document.markdown.parser import Attributes, parser, split_attributes
from reportgen.document.markdown.slots import Slots
from reportgen.document.tree import Block, BlockBase, Box, BoxKind, Footnote, Inline, Paragraph, TableBlock, TableCell
from reportgen.faults import Faults, InputError, Place, suggest
from reportgen.files import Files

_BOXES = {"question": "question", "decision": "decision", "note": "note", "callout-note": "note", "quote": "quote"}
_BOXES |= {"confidential": "confidential", "references": "references"}
_IMAGE = re.compile(r"!\[(?P<caption>.*)\]\(<?(?P<path>[^()<>]*?)>?\)", re.DOTALL)
_CAPTION = re.compile(r"(?:Table)?: +(.*)", re.DOTALL)
_FIGURE_IN_CELL = re.compile(r"[-−+(]?[£$€]?\d[\d,.]*\s?\w{0,2}%?\)?|[–-]?")
_ALIGNMENTS: dict[str, Literal["left", "right", "centre"]] = {"left": "left", "right": "right", "center": "centre"}


class BlockParser:
    def __init__(self, markdown: str, slots: Slots, files: Files, faults: Faults) -> None:
        self._slots, self._files, self._faults = slots, files, faults
        self._text, self._places = slots.unmarked(markdown)
        self._inlines = InlineParser(slots, faults)
        self._inlines.footnote = self._footnote
        self._notes: dict[tuple[object, str], SyntaxTreeNode] = {}
        self._called: set[tuple[object, str]] = set()
        self._in_footnote = False

    def parse(self) -> list[Block]:
        markdown, environment = parser(), self._inlines.environment
        tokens: list = []  # type: ignore[type-arg]
        markdown.block.parse(self._text.replace("\0", ""), markdown, environment, tokens)
        root = SyntaxTreeNode(tokens)
        for node in root.walk():
            if node.type == "footnote_reference":
                self._define(node)
        blocks = self._blocks(root.children)
        for key, node in self._notes.items():
            if key not in self._called:
                self._faults.warn(
                    f"nothing calls the footnote [^{key[1]}]", "Call it, or remove it.", self._place(node)
                )
        return blocks

    def _place(self, node: SyntaxTreeNode, offset: int = 0) -> Place | None:
        first = next((part.map[0] for part in node.walk() if part.map), None)
        return None if first is None else self._places[min(first + offset, len(self._places) - 1)]

    def _run(self, node: SyntaxTreeNode, text: str) -> list[Inline]:
        return self._inlines.parse(text, lambda line: self._place(node, line))

    def _blocks(self, nodes: Sequence[SyntaxTreeNode]) -> list[Block]:
        opened = [Box("note", [])]
        for node in nodes:
            place, blocks = self._place(node), opened[-1].blocks
            with self._faults.gathering(place):
                if node.type != "div_fence":
                    for block in self._converted(node, blocks[-1] if blocks else None):
                        block.place, block.id = block.place or place, self._slots.filled(block.id)
                        blocks.append(block)
                elif node.info:
                    opened.append(Box("note", [], place=place))
                    blocks.append(opened[-1])
                    self._open(opened[-1], node)
                elif len(opened) > 1:
                    opened.pop()
                else:
                    raise InputError("this ::: closes nothing", "Remove it, or open a box above with ::: question.")
        for box in opened[1:]:
            self._faults.error("this box is never closed", "End it with a line that holds only :::.", box.place)
        return opened[0].blocks

    def _open(self, box: Box, node: SyntaxTreeNode) -> None:
        attributes = Attributes.parse(node.info.replace("{", " ").replace("}", " "))
        kind = "references" if attributes.id == "refs" else next(iter(attributes.classes), "")
        if kind not in _BOXES:
            raise InputError(f"there is no kind of box called {kind or node.info}", suggest(kind, _BOXES))
        attributes.allow(kind, "title")
        box.kind, box.id = cast(BoxKind, _BOXES[kind]), self._slots.filled(attributes.id)
        box.title = self._run(node, attributes.pairs.get("title", ""))

    def _converted(self, node: SyntaxTreeNode, previous: Block | None) -> Iterator[Block]:
        match node.type:
            case "heading":
                yield self._heading(node)
            case "paragraph":
                yield from self._paragraph(node, previous)
            case "bullet_list" | "ordered_list":
                start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
                yield tree.ListBlock([self._blocks(item.children) for item in node.children], start)
            case "blockquote":
                yield Box("quote", self._blocks(node.children))
            case "fence":
                yield tree.Code(self._slots.filled(node.content).rstrip("\n"))
            case "display_math":
                yield tree.Equation(self._inlines.tex(node.content), id=Attributes.parse(node.info).allow().id)
            case "broken_math":
                remedy = "End it with $$ and perhaps {#eq-name}, with no blank line inside and nothing after."
                raise InputError("this equation is not closed, or has text after it", remedy)
            case "table":
                yield self._table(node)
            case "hr":
                yield tree.PageBreak()

    def _heading(self, node: SyntaxTreeNode) -> tree.Heading:
        text, attributes = split_attributes(node.children[0].content)
        classes = attributes.allow("unnumbered", "appendix", "new-page", "prefix").classes
        prefix = attributes.pairs.get("prefix", "")
        return tree.Heading(
            int(node.tag[1]),
            self._run(node, text),
            "appendix" if "appendix" in classes else "unnumbered" if "unnumbered" in classes or prefix else "chapter",
            prefix,
            "new-page" in classes,
            id=attributes.id,
        )

    def _paragraph(self, node: SyntaxTreeNode, previous: Block | None) -> Iterator[Block]:
        text, attributes = split_attributes(node.children[0].content)
        if image := _IMAGE.fullmatch(text):
            yield self._image(node, image, attributes)
        elif isinstance(previous, TableBlock) and not previous.caption and (caption := _CAPTION.fullmatch(text)):
            previous.caption, previous.id = self._run(node, caption[1]), self._slots.filled(attributes.id)
            previous.landscape = "landscape" in attributes.allow("landscape", "source").classes
            previous.source = self._run(node, attributes.pairs.get("source", ""))
        elif text.strip() in (r"\newpage", r"\pagebreak"):
            yield tree.PageBreak()
        else:
            yield from self._prose(node, text, attributes.allow("unnumbered"), previous)

    def _prose(
        self, node: SyntaxTreeNode, text: str, attributes: Attributes, previous: Block | None
    ) -> Iterator[Block]:
        """A paragraph, parted wherever a line of it holds only exhibits."""
        lines, start = text.split("\n"), 0
        for number, line in enumerate([*lines, None]):
            pieces = [piece for piece in self._slots.split(line or "") if not isinstance(piece, str) or piece.strip()]
            if line is not None and not (pieces and all(isinstance(piece, BlockBase) for piece in pieces)):
                continue
            places: Callable[[int], Place | None] = lambda line, at=start: self._place(node, at + line)  # type: ignore[misc] # noqa: E731
            if content := self._inlines.parse("\n".join(lines[start:number]).strip(), places):
                # "where g is gearing" after an equation goes on with the paragraph before it.
                goes_on = isinstance(previous, tree.Equation | tree.ListBlock) and tree.plain(content)[:1].islower()
                numbered = "unnumbered" not in attributes.classes and not goes_on
                yield Paragraph(content, numbered, id=attributes.id if line is None else "", place=places(0))
            yield from (copy.copy(cast(Block, piece)) for piece in pieces)
            start = number + 1

    def _image(self, node: SyntaxTreeNode, image: re.Match[str], attributes: Attributes) -> tree.FigureBlock:
        pairs = attributes.allow("width", "fig-alt", "source").pairs
        if not (width := re.fullmatch(r"(100|[1-9]\d?)%", pairs.get("width", "100%"))):
            raise InputError(f"the width is {pairs['width']}", "Give it as a share of the text's width: width=60%.")
        caption, place = self._run(node, image["caption"]), self._place(node)
        alt = self._slots.filled(pairs.get("fig-alt", "")) or tree.plain(caption)
        if not alt:
            raise InputError(
                "the image has no caption or alt text", 'Write ![Caption](file.png){fig-alt="What it shows"}.'
            )
        folder = place.file.parent if place and isinstance(place.file, Path) else Path()
        picture = read_image(self._slots.filled(image["path"]).replace("%20", " "), folder, self._files)
        source = self._run(node, pairs.get("source", ""))
        return tree.FigureBlock(picture, alt, int(width[1]) / 100, caption=caption, source=source, id=attributes.id)

    def _table(self, node: SyntaxTreeNode) -> TableBlock:
        rows = [row for section in node.children for row in section.children]
        lines = self._text.split("\n")
        for row in rows[1:]:
            typed = re.split(r"(?<!\\)\|", lines[row.map[0]].strip(" >|")) if row.map else []
            if len(typed) > len(row.children):
                cause = f"this row has {len(typed)} cells, and the header has {len(row.children)}"
                raise InputError(cause, r"Remove a cell, or write \| for a bar within one.", self._place(row))
        cells = [[TableCell(self._run(row, cell.children[0].content)) for cell in row.children] for row in rows]
        for heading, column in zip(rows[0].children, zip(*cells, strict=True), strict=True):
            stated = _ALIGNMENTS.get(str(heading.attrs.get("style", "")).rpartition(":")[2])
            figures = column[0] is not cells[0][0] and all(
                _FIGURE_IN_CELL.fullmatch(tree.plain(c.content)) for c in column[1:]
            )
            for cell in column:
                cell.align = "decimal" if figures and stated in (None, "right") else stated or "left"
        return TableBlock([tree.TableRow(cells[0])], [tree.TableRow(row) for row in cells[1:]])

    def _define(self, node: SyntaxTreeNode) -> None:
        """Labels are local to their file, so that two chapters may each have a [^1]."""
        place, label = self._place(node), node.meta["label"]
        first = self._notes.setdefault((place and place.file, label), node)
        if self._place(first) != place:
            self._faults.error(f"the footnote [^{label}] is defined twice", "Give one of them another label.", place)

    def _footnote(self, label: str, place: Place | None) -> Footnote:
        key = next(
            (key for key in ((place and place.file, label), *self._notes) if key in self._notes and key[1] == label),
            None,
        )
        if key is None or self._in_footnote:
            remedy = suggest(
                label, (key[1] for key in self._notes), f"Define it on a line of its own: [^{label}]: Text."
            )
            cause = "is called from another footnote" if key else "is not defined"
            self._faults.error(f"the footnote [^{label}] {cause}", "Merge the two." if key else remedy, place)
            return Footnote([])
        self._called.add(key)
        self._in_footnote = True
        blocks = self._blocks(self._notes[key].children)
        self._in_footnote = False
        for block in blocks:
            if not isinstance(block, Paragraph):
                self._faults.error("a footnote can hold only paragraphs", "Move this into the text.", block.place)
        return Footnote([block.content for block in blocks if isinstance(block, Paragraph)])
