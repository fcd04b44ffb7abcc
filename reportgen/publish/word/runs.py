"""Runs of text, with their links, footnotes and equations, and the bookmarks that the links lead to."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reportgen.document import tree
from reportgen.publish.word.equations import DELETED, Equations
from reportgen.publish.word.ooxml import TAB, tag
from reportgen.publish.word.pandoc import Node, node, raw, raw_block, span, text
from reportgen.publish.word.styles import Styles

_PANDOC = {"emphasis": "Emph", "strong": "Strong", "sub": "Subscript", "sup": "Superscript"}
_NAMED = {"code": "Code Text", "inserted": "Inserted Text", "deleted": "Deleted Text"}
# A run takes one character style only, so a change is also marked directly: it shows on a link or a redaction too.
_CHANGED = {"inserted": "Underline", "deleted": "Strikeout"}
LINE_BREAK: Node = {"t": "LineBreak"}


class Runs:
    def __init__(self, document: tree.Document, styles: Styles, equations: Equations) -> None:
        self.document, self.styles, self.equations = document, styles, equations
        self._bookmarks: dict[str, tuple[int, str]] = {}
        self._placed: set[str] = set()
        taken: set[str] = set()
        for number, id in enumerate(block.id for block in tree.blocks_in(document.blocks) if block.id):
            # Word takes 40 letters, digits and underscores, the first a letter, and ignores their case.
            name = re.sub(r"^(?![a-z])", "at_", re.sub(r"[^a-z0-9]", "_", id.lower()))[:32]
            if name in taken:
                name = f"{name}_".ljust(33, "_") + str(number)
            taken.add(name)
            self._bookmarks[id] = number, name

    def run(self, run: Sequence[tree.Inline]) -> list[Node]:
        nodes, after_call = [], False
        for inline in run:
            is_call = isinstance(inline, tree.Footnote | tree.NoteMark)
            if is_call and after_call:
                nodes.append(node("Superscript", [text(",")]))
            nodes += self._inline(inline)
            after_call = is_call
        return nodes

    def bookmark(self, id: str) -> str:
        return self._bookmarks[id][1]

    def bookmarked(self, id: str, content: list[Node]) -> list[Node]:
        if not id:
            return content
        start, end = self._place(id)
        return [raw(start), *content, raw(end)]

    def bookmark_if_none(self, id: str) -> list[Node]:
        """A bookmark between paragraphs, for a block that had no caption or title to carry one."""
        return [raw_block("".join(self._place(id)))] if id and id not in self._placed else []

    def linked(self, id: str, content: list[Node]) -> list[Node]:
        if id not in self._bookmarks:
            return content
        return [raw(f'<w:hyperlink w:anchor="{self.bookmark(id)}">'), *content, raw("</w:hyperlink>")]

    def _place(self, id: str) -> tuple[str, str]:
        self._placed.add(id)
        number, name = self._bookmarks[id]
        return tag("bookmarkStart", id=number, name=name), tag("bookmarkEnd", id=number)

    def _inline(self, inline: tree.Inline) -> list[Node]:
        match inline:
            case tree.Text(words) | tree.TracedValue(words):
                return [text(words)]
            case tree.Styled(style, content):
                return _styled(style, self.run(content))
            case tree.Link(url, content) if url.startswith("#"):
                return self.linked(url[1:], self.run(content))
            case tree.Link(url, content):
                return [node("Link", [["", [], []], self.run(content), [url, ""]])]
            case tree.Math(tex):
                return [self.equations.inline(tex, display=False)]
            case tree.Redaction(words):
                return [span("Redaction", [text(words)])]
            case tree.Footnote(paragraphs):
                lines = [[raw(TAB), *self.run(run)] for run in paragraphs]
                return [node("Note", [self.styles.paragraph("footnote text", line) for line in lines])]
            case tree.NoteMark(mark):
                return [node("Superscript", [text(mark)])]
        return [LINE_BREAK]


def _styled(style: str, content: list[Node]) -> list[Node]:
    if style == "deleted":
        content = [raw(DELETED[0]), *content, raw(DELETED[1])]
    if kind := _PANDOC.get(style) or _CHANGED.get(style):
        content = [node(kind, content)]
    return [span(_NAMED[style], content)] if style in _NAMED else content
