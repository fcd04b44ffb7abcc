"""All that a template printed, split into Markdown's blocks, each of which can be traced to its template line."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode

from reportgen.document.markdown.attributes import Attributes
from reportgen.document.markdown.parser import markdown_parser
from reportgen.document.markdown.slots import Slots, without_marks
from reportgen.faults import Place

_QUOTED_OR_BRACE = re.compile(r"""(?P<quoted>["“][^"”]*["”])|[{}]""")


class FootnoteKey(NamedTuple):
    """What identifies a footnote. Labels are local to their file, so that two chapters may each have a [^1]."""

    file: Path | str | None
    label: str

    @classmethod
    def at(cls, place: Place | None, label: str) -> FootnoteKey:
        file = place.file if place else None
        return cls(file, label)


class MarkdownSource:
    """Only the blocks are tokenised here. Each one's text is parsed later, once its attributes are split off."""

    def __init__(self, markdown: str, slots: Slots) -> None:
        markdown = markdown.replace("\0", "")
        self.marked_text = markdown
        self.slots = slots
        self.text = without_marks(markdown)
        self.lines = self.text.split("\n")
        self._places = slots.places_of_lines(markdown)
        marked_lines = markdown.split("\n")
        self.environment: dict[str, Any] = {
            "slots": slots,
            "columns": lambda line: slots.columns_of_line(marked_lines[line]),
        }
        """What the parser's rules need, and where markdown-it keeps the definitions of links and footnotes."""

        parser = markdown_parser()
        tokens: list[Token] = []
        parser.block.parse(self.text, parser, self.environment, tokens)
        self.root = SyntaxTreeNode(tokens)
        self.footnotes: dict[FootnoteKey, list[SyntaxTreeNode]] = {}
        """Each footnote's definitions. It is the first that is printed."""
        for node in self.root.walk():
            if node.type == "footnote_reference":  # markdown-it's name for a footnote's definition
                key = FootnoteKey.at(self.place_of(node), node.meta["label"])
                self.footnotes.setdefault(key, []).append(node)

    def place_of(self, node: SyntaxTreeNode, line: int = 0) -> Place | None:
        """Return the template line that a node's first line came from, or the one ``line`` lines further on."""
        for part in node.walk():
            if part.map:
                return self.place_of_line(part.map[0] + line)
        return None

    def place_of_line(self, line: int) -> Place | None:
        return self._places[min(line, len(self._places) - 1)]

    def find_footnote(self, label: str, place: Place | None) -> FootnoteKey | None:
        """Find the definition of a label in the file that calls it, or else the first in any file."""
        local_key = FootnoteKey.at(place, label)
        if local_key in self.footnotes:
            return local_key
        return next((key for key in self.footnotes if key.label == label), None)


def read_fence(fence: SyntaxTreeNode) -> tuple[str, Attributes]:
    """Return the kind of box that a ``:::`` line opens, and its attributes. ``{#refs}`` is Pandoc's reference list."""
    attributes = Attributes.parse(_QUOTED_OR_BRACE.sub(lambda part: part["quoted"] or " ", fence.info))
    if attributes.id == "refs":
        return "references", attributes
    return next(iter(attributes.classes), ""), attributes
