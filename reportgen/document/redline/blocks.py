"""Marks a finished document against the outline of an earlier one. Nothing that is numbered is added or removed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import assert_never

from reportgen.document import tree
from reportgen.document.redline.matching import MatchItem, Pairing, match_items
from reportgen.document.redline.outline import CELL_SEPARATOR, OutlinedBlock, Passage, outlined_blocks, passage_of
from reportgen.document.redline.tables import mark_table
from reportgen.document.redline.text import mark_text, strike_out
from reportgen.document.redline.tokens import MATH_SIGN, bracket, readable_text
from reportgen.document.tree import Block, Document, ExhibitNote, Inline, Paragraph, Styled, Text
from reportgen.faults import listed

_ROWS_MATCHED = 5
"""How many of a table's rows help to tell which earlier table it is."""


def mark_changes(document: Document, earlier: Sequence[Passage]) -> None:
    """Mark, in place, what a document has gained and lost since the version whose outline is ``earlier``."""
    blocks = list(outlined_blocks(document.blocks))
    current = [passage_of(outlined, document) for outlined in blocks]
    marker = _BlockMarker(document, earlier, current)
    pairings = match_items(_passage_items(earlier), _passage_items(current))

    last_block: OutlinedBlock | None = None
    for old, new in _pairings_to_show(pairings, current):
        old_passage = None if old is None else earlier[old]
        if new is not None:
            last_block = blocks[new]
            if not current[new].withheld:
                marker.mark(last_block.block, old_passage, current[new])
        elif old_passage is not None:
            marker.restore(old_passage, last_block)
    marker.insert_additions(document)


def _passage_items(passages: Sequence[Passage]) -> list[MatchItem]:
    items: list[MatchItem] = []
    for passage in passages:
        text = " ".join([passage.text, *passage.header, *passage.rows[:_ROWS_MATCHED]])
        items.append(MatchItem(text, kind=passage.kind, name=passage.id))
    return items


def _pairings_to_show(pairings: Sequence[Pairing], current: Sequence[Passage]) -> Iterator[Pairing]:
    """Yield the pairings with each gap between two matched passages put in order. A withheld passage is no match."""
    gap: list[Pairing] = []
    for pairing in pairings:
        if pairing.old is None or pairing.new is None or current[pairing.new].withheld:
            gap.append(pairing)
            continue
        yield from _order_gap(gap, current)
        yield pairing
        gap = []
    yield from _order_gap(gap, current)


def _order_gap(gap: Sequence[Pairing], current: Sequence[Passage]) -> list[Pairing]:
    """Return a gap's removals and then its additions.

    What has gone from where a withheld passage now stands may have gone into it, so such a gap shows no removals.
    """
    added = [pairing.new for pairing in gap if pairing.new is not None]
    additions = [Pairing(None, position) for position in added]
    if any(current[position].withheld for position in added):
        return additions
    removals = [pairing for pairing in gap if pairing.new is None]
    return removals + additions


class _BlockMarker:
    """Marks blocks one at a time, and keeps the paragraphs that are to go between them until all are marked.

    An assumption's footnote follows its first mention about the document, and moving is no change. So a footnote is
    looked for in the whole of the other version, by its words and then by its subject.
    """

    def __init__(self, document: Document, earlier: Sequence[Passage], current: Sequence[Passage]) -> None:
        self._say = document.notation.say
        self._decimal_sign = document.notation.decimal_sign
        self._old_note_keys = _note_keys(earlier)
        self._new_note_keys = _note_keys(current)
        paragraphs = [block for block in tree.blocks_in(document.blocks) if isinstance(block, Paragraph)]
        footnotes = [footnote for paragraph in paragraphs for footnote in tree.footnotes_of(paragraph.content)]
        self._subjects = [subject for footnote in footnotes for subject in footnote.subjects]
        self._old_footnotes = self._footnotes_by_subject(earlier)
        self._new_footnotes = self._footnotes_by_subject(current)
        # The paragraphs to add. Blocks cannot be hashed, so they are known by their id().
        self._at_start: list[Block] = []
        self._after_block: dict[int, list[Block]] = {}
        self._first_in_box: dict[int, list[Block]] = {}

    def mark(self, block: Block, old: Passage | None, new: Passage) -> None:
        """Mark a block, whose own passage is ``new``, against ``old``. With no old passage, all of it is new."""
        match block:
            case Paragraph():
                self._mark_paragraph(block, old or Passage(), new)
            case tree.Heading():
                self._mark_heading(block, old or Passage())
            case tree.Box():
                mark_text([block.title], (old or Passage()).text)
            case tree.Equation() | tree.Code():
                self._mark_verbatim(block, old, new)
            case tree.TableBlock() | tree.FigureBlock():
                if old is None or old.withheld:
                    old = Passage()
                self._mark_exhibit(block, old, new)
            case tree.ListBlock() | tree.DefinitionList() | tree.PageBreak() | tree.QuestionList():
                raise AssertionError("this kind of block has no passage")
            case _:
                assert_never(block)

    def restore(self, old: Passage, previous: OutlinedBlock | None) -> None:
        """Show a block that has gone, struck through and without a number, after the one that now precedes it."""
        if old.withheld:
            return
        if content := self._strike_passage(old):
            self._destination(old, previous).append(Paragraph(content, numbered=False))

    def _destination(self, old: Passage, previous: OutlinedBlock | None) -> list[Block]:
        """Return the list that a removed passage joins. It goes inside a box or a list only if it stood in one."""
        if previous is None:
            return self._at_start
        if isinstance(previous.block, tree.Box) and old.within == previous.block.kind:
            return self._first_in_box.setdefault(id(previous.block), [])
        if old.within and old.within == previous.within:
            return self._after_block.setdefault(id(previous.block), [])
        return self._after_block.setdefault(id(previous.outermost), [])

    def insert_additions(self, document: Document) -> None:
        """Put the removed passages, and the remarks on changed ones, into the document."""
        self._insert_among(document.blocks)
        document.blocks[:0] = self._at_start

    def _insert_among(self, blocks: list[Block]) -> None:
        extended: list[Block] = []
        for block in blocks:
            for children in tree.inner_blocks(block):
                self._insert_among(children)
            if isinstance(block, tree.Box):
                block.blocks[:0] = self._first_in_box.get(id(block), [])
            extended.append(block)
            extended += self._after_block.get(id(block), [])
        blocks[:] = extended

    def _strike_passage(self, old: Passage) -> list[Inline]:
        """Return a removed passage struck out, after its old label. Anything but a paragraph is in bold."""
        text = _stand_in_text(old)
        if old.label:
            text = f"{old.label[:1].upper()}{old.label[1:]}: {text}"
        struck = strike_out(text.removesuffix(": "))
        if old.kind == "paragraph":
            for note in old.notes:
                struck += self._strike_footnote(note)
            return struck
        if not struck:
            return []
        return [Styled("strong", struck)]

    def _mark_paragraph(self, paragraph: Paragraph, old: Passage, new: Passage) -> None:
        """Mark a paragraph and its footnotes. A footnote that it has lost is struck out at its end."""
        footnotes = tree.footnotes_of(paragraph.content)
        mark_text([paragraph.content], old.text)
        for old_note, new_note in _match_notes(old, new):
            old_text = "" if old_note is None else old.notes[old_note]
            if new_note is None:
                paragraph.content += self._strike_footnote(old_text)
                continue
            new_text = new.notes[new_note]
            subjects = footnotes[new_note].subjects
            is_only_reworded = bool(subjects) and all(map(self._was_noted_in_full, subjects))
            if MatchItem(new_text).exact_key not in self._old_note_keys and not is_only_reworded:
                on_same_subject = self._old_footnotes.get(self._subject_of(new_text))
                mark_text(footnotes[new_note].paragraphs or [[]], on_same_subject or old_text)

    def _strike_footnote(self, note: str) -> list[Inline]:
        """Return an old footnote struck out in square brackets, or nothing if it has only moved."""
        label = self._subject_of(note)
        if MatchItem(note).exact_key in self._new_note_keys or label in self._new_footnotes:
            return []
        if any(subject.label == label and self._was_noted_in_full(subject) for subject in self._subjects):
            return []
        return [Text(" "), *strike_out(self._say("[Footnote: {1}]", note))]

    def _footnotes_by_subject(self, passages: Sequence[Passage]) -> dict[str, str]:
        paragraphs = [passage for passage in passages if passage.kind == "paragraph"]
        return {self._subject_of(note): note for paragraph in paragraphs for note in paragraph.notes}

    def _subject_of(self, note: str) -> str:
        """Return the label of the assumption that a footnote opens with, or else what it says before a colon."""
        opening = readable_text(note).partition(": ")[0]
        labels = (subject.label for subject in self._subjects if opening.startswith(f"{subject.label}. "))
        return max(labels, key=len, default=opening)

    def _was_noted_in_full(self, subject: tree.NoteSubject) -> bool:
        """Whether an earlier footnote gave the same figures in every case and the same grounds, as stored builds do."""
        note = readable_text(self._old_footnotes.get(subject.label, ""))
        grounds = subject.grounds or self._say("This is an assumption.")
        return note.startswith(f"{subject.label}: {subject.figures}. ") and note.endswith(f". {grounds}")

    def _mark_heading(self, heading: tree.Heading, old: Passage) -> None:
        """Mark a heading. The old title goes beneath, so that running heads, bookmarks and references have the new."""
        has_lost_words = mark_text([heading.content], old.text, strike=False)
        if has_lost_words:
            self._add_after(heading, strike_out(old.text))

    def _mark_verbatim(self, block: tree.Equation | tree.Code, old: Passage | None, new: Passage) -> None:
        """Remark on an equation or code that is new or has changed, since neither can hold marks."""
        if old is None or old.withheld:
            self._add_after(block, self._remark("This is new."))
        elif old.text.split() != new.text.split():
            remark = self._remark("This has changed. It was:")
            self._add_after(block, [*remark, Text(" "), *strike_out(_stand_in_text(old))])

    def _mark_exhibit(self, exhibit: tree.TableBlock | tree.FigureBlock, old: Passage, new: Passage) -> None:
        """Mark an exhibit's words and cells, and add a note under it for each change that cannot be marked."""
        mark_text([exhibit.caption], old.text)
        mark_text([exhibit.source], old.source)
        remarks: list[list[Inline]] = []
        for old_note, new_note in _match_notes(old, new):
            old_text = "" if old_note is None else old.notes[old_note]
            if new_note is None:
                remarks.append(strike_out(old_text))
            else:
                mark_text([exhibit.notes[new_note].content], old_text)
        if isinstance(exhibit, tree.FigureBlock):
            if old.picture != new.picture:
                phrase = "This figure has changed." if old.picture else "This is new."
                remarks.append(self._remark(phrase))
        elif exhibit.column_count:
            removed_columns = mark_table(exhibit, old, self._decimal_sign)
            if removed_columns:
                remarks.append(self._remark("Columns removed: {1}.", listed(removed_columns, self._say("and"))))
        exhibit.notes += [ExhibitNote(remark) for remark in remarks if remark]

    def _add_after(self, block: Block, content: list[Inline]) -> None:
        self._after_block.setdefault(id(block), []).append(Paragraph(content, numbered=False))

    def _remark(self, phrase: str, *fillers: str) -> list[Inline]:
        return [Styled("inserted", [Text(self._say(phrase, *fillers))])]


def _match_notes(old: Passage, new: Passage) -> list[Pairing]:
    return match_items([MatchItem(note) for note in old.notes], [MatchItem(note) for note in new.notes])


def _note_keys(passages: Sequence[Passage]) -> set[tuple[str, ...]]:
    return {MatchItem(note).exact_key for passage in passages for note in passage.notes}


def _stand_in_text(passage: Passage) -> str:
    """Return the encoded text that stands for an old block. A table goes by its caption, or else by its headings."""
    if passage.kind == "equation":
        return bracket(MATH_SIGN, passage.text)
    if passage.text:
        return passage.text
    headings = CELL_SEPARATOR.join(passage.header).split(CELL_SEPARATOR)
    return " | ".join(filter(None, headings))
