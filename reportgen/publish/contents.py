"""What the contents, and the lists of tables, figures and questions, hold in every format."""

from __future__ import annotations

from dataclasses import dataclass
from typing import assert_never

from reportgen.document import tree
from reportgen.document.references import question_text, questions_in, without_notes
from reportgen.publish.unresolved import UnresolvedNodeError

_DEEPEST_LISTED_HEADING = 2


@dataclass(frozen=True)
class ContentsEntry:
    """One line of the contents or of a list: the block that it leads to, and its words."""

    block: tree.Block
    words: list[tree.Inline]


def heading_entries(document: tree.Document) -> list[ContentsEntry]:
    """An entry for each chapter and section."""
    entries = []
    for block in tree.blocks_in(document.blocks):
        if isinstance(block, tree.Heading) and block.level <= _DEEPEST_LISTED_HEADING:
            entries.append(_entry(block, block.content))
    return entries


def exhibit_entries(document: tree.Document, kind: type[tree.TableBlock | tree.FigureBlock]) -> list[ContentsEntry]:
    """An entry for each numbered table, or for each numbered figure."""
    entries = []
    for block in tree.blocks_in(document.blocks):
        if isinstance(block, kind) and block.number:
            entries.append(_entry(block, block.caption))
    return entries


def question_entries(document: tree.Document) -> list[ContentsEntry]:
    return [_entry(question, question_text(question)) for question in questions_in(document)]


def without_links(run: list[tree.Inline]) -> list[tree.Inline]:
    """Copy a run so that it can stand inside a link: links and traced values become words, and deleted text goes."""
    kept: list[tree.Inline] = []
    for inline in run:
        match inline:
            case tree.Link():
                kept.extend(without_links(inline.content))
            case tree.Styled():
                if inline.style != "deleted":
                    kept.append(tree.Styled(inline.style, without_links(inline.content)))
            case tree.TracedValue():
                kept.append(tree.Text(inline.text))
            case tree.Text() | tree.Math() | tree.Redaction() | tree.LineBreak() | tree.Footnote() | tree.NoteMark():
                kept.append(inline)
            case tree.CrossReference():
                raise UnresolvedNodeError(inline)
            case _:
                assert_never(inline)
    return kept


def _entry(block: tree.Block, run: list[tree.Inline]) -> ContentsEntry:
    return ContentsEntry(block, without_links(without_notes(run)))
