"""What the contents, the lists, the bookmarks and the notes under an exhibit say, in every format."""

from __future__ import annotations

from dataclasses import dataclass
from typing import assert_never

from reportgen.document import tree
from reportgen.document.references import question_text, questions_in, without_notes
from reportgen.exhibits.values import end_sentence
from reportgen.notation import Notation
from reportgen.publish.equation_text import text_with_symbols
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


def heading_label(heading: tree.Heading, document: tree.Document) -> str:
    """What stands before a heading's words: its number, or Appendix and its letter."""
    match heading.kind:
        case "appendix":
            return document.label(heading)
        case "chapter" | "unnumbered":
            return heading.number
        case _:
            assert_never(heading.kind)


def heading_title(heading: tree.Heading, document: tree.Document) -> str:
    """A heading as plain text, for bookmarks and running heads."""
    label = heading_label(heading, document)
    if label and heading.kind == "appendix":
        label += ":"
    return f"{label} {text_with_symbols(heading.content)}".strip()


def exhibit_notes(exhibit: tree.ExhibitBlock, notation: Notation) -> list[list[tree.Inline]]:
    """The lines under an exhibit: its source, and then its notes."""
    lines: list[list[tree.Inline]] = []
    if exhibit.source:
        lines.append([tree.Text(notation.say("Source: {1}", "")), *exhibit.source])
        source = tree.plain_text(exhibit.source)
        if end_sentence(source) != source:
            lines[0].append(tree.Text("."))
    for note in exhibit.notes:
        mark: list[tree.Inline] = []
        if note.mark:
            mark = [tree.Styled("sup", [tree.Text(note.mark)]), tree.Text(" ")]
        lines.append(mark + note.content)
    return lines


def without_links(run: list[tree.Inline], *, keep_deleted: bool = False) -> list[tree.Inline]:
    """Copy a run so that it can stand inside a link: links and traced values become words, and deleted text goes."""
    kept: list[tree.Inline] = []
    for inline in run:
        match inline:
            case tree.Link():
                kept.extend(without_links(inline.content, keep_deleted=keep_deleted))
            case tree.Styled():
                if keep_deleted or inline.style != "deleted":
                    kept.append(tree.Styled(inline.style, without_links(inline.content, keep_deleted=keep_deleted)))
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
