"""Marks a finished document against the outline of an earlier one. Nothing that is numbered is added or removed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.document import tree
from reportgen.document.redline.matching import Member, Pair, matched
from reportgen.document.redline.outline import CELL, Passage, Spot, footnotes_of, passage_of, spots_in, words_of
from reportgen.document.redline.tables import mark_table
from reportgen.document.redline.text import deleted, marked
from reportgen.document.tree import Block, Document, ExhibitNote, Inline, Paragraph, Styled, Text
from reportgen.faults import listed


def mark_changes(document: Document, earlier: Sequence[Passage]) -> None:
    spots = list(spots_in(document.blocks))
    current = [passage_of(spot, document) for spot in spots]
    marker = _Marker(document, earlier, current)
    anchor: Spot | None = None
    for was, now in _shown(matched(_members(earlier), _members(current)), earlier, current):
        if now is not None:
            anchor = spots[now]
            if not current[now].withheld:
                marker.mark(anchor.block, current[now], None if was is None else earlier[was])
        elif was is not None:
            marker.restore(earlier[was], anchor)
    document.blocks[:] = [*marker.opening, *marker.with_additions(document.blocks)]


def _members(passages: Sequence[Passage]) -> list[Member]:
    return [
        Member(" ".join([passage.text, *passage.header, *passage.rows[:5]]), passage.kind, passage.id)
        for passage in passages
    ]


def _shown(pairs: Sequence[Pair], earlier: Sequence[Passage], current: Sequence[Passage]) -> Iterator[Pair]:
    """What has gone from where a withheld passage now stands may have gone into it, and is not shown."""
    gap: list[Pair] = []
    for was, now in (*pairs, (None, None)):
        withheld = now is not None and current[now].withheld
        if (was is None) != (now is None) or withheld:
            gap.append((was, now))
            continue
        hidden = any(now is not None and current[now].withheld for _, now in gap)
        yield from ((was, None) for was, now in gap if now is None and not hidden)
        yield from ((None, now) for _, now in gap if now is not None)
        yield was, now
        gap = []


class _Marker:
    def __init__(self, document: Document, earlier: Sequence[Passage], current: Sequence[Passage]) -> None:
        self._say = document.notation.say
        self._old_notes = {Member(note).exact for passage in earlier for note in passage.notes}
        self._new_notes = {Member(note).exact for passage in current for note in passage.notes}
        self._footnotes = {
            _subject(note): note for passage in earlier if passage.kind == "paragraph" for note in passage.notes
        }
        self._subjects = {
            _subject(note) for passage in current if passage.kind == "paragraph" for note in passage.notes
        }
        self.opening: list[Block] = []
        self._after: dict[int, list[Block]] = {}
        self._first_in: dict[int, list[Block]] = {}

    def mark(self, block: Block, now: Passage, was: Passage | None) -> None:
        match block:
            case Paragraph():
                self._paragraph(block, now, was or Passage())
            case tree.Heading():
                self._heading(block, was)
            case tree.Box():
                marked([block.title], was.text if was else "")
            case tree.Equation() | tree.Code():
                self._formula(block, now, was)
            case tree.TableBlock() | tree.FigureBlock():
                self._exhibit(block, now, was)

    def restore(self, was: Passage, anchor: Spot | None) -> None:
        """Shows a block that has gone, struck through and without a number, after the one that now precedes it."""
        if was.withheld or not (content := self._remains(was)):
            return
        if anchor is None:
            home = self.opening
        elif isinstance(anchor.block, tree.Box) and was.within == anchor.block.kind:
            home = self._first_in.setdefault(id(anchor.block), [])
        else:
            home = self._after.setdefault(id(anchor.block if was.within == anchor.within != "" else anchor.top), [])
        home.append(Paragraph(content, numbered=False))

    def with_additions(self, blocks: Sequence[Block]) -> list[Block]:
        for block in blocks:
            if isinstance(block, tree.Box):
                block.blocks = [*self._first_in.get(id(block), ()), *self.with_additions(block.blocks)]
            elif isinstance(block, tree.ListBlock):
                block.items = [self.with_additions(item) for item in block.items]
        return [part for block in blocks for part in (block, *self._after.get(id(block), ()))]

    def _remains(self, was: Passage) -> list[Inline]:
        label = f"{was.label[:1].upper()}{was.label[1:]}: " if was.label else ""
        struck = deleted((label + _gist(was)).removesuffix(": "))
        if was.kind == "paragraph":
            return struck + [part for note in was.notes for part in self._lost_footnote(note)]
        return [Styled("strong", struck)] if struck else []

    def _paragraph(self, paragraph: Paragraph, now: Passage, was: Passage) -> None:
        """An assumption's footnote follows its first mention about the document, and moving is no change."""
        footnotes, lost = footnotes_of(paragraph.content), []
        marked([paragraph.content], was.text)
        for old, new in matched(list(map(Member, was.notes)), list(map(Member, now.notes))):
            if new is None:
                lost += self._lost_footnote(was.notes[old]) if old is not None else []
            elif Member(note := now.notes[new]).exact not in self._old_notes:
                elsewhere = self._footnotes.get(_subject(note), "")
                marked(footnotes[new].paragraphs or [[]], elsewhere or ("" if old is None else was.notes[old]))
        paragraph.content += lost

    def _lost_footnote(self, note: str) -> list[Inline]:
        if Member(note).exact in self._new_notes or _subject(note) in self._subjects:
            return []
        return [Text(" "), *deleted(self._say("[Footnote: {1}]", note))]

    def _heading(self, heading: tree.Heading, was: Passage | None) -> None:
        """The old title stands beneath, so that running heads, bookmarks and references have only the new one."""
        if marked([heading.content], was.text if was else "", strike=False) and was:
            self._note_after(heading, deleted(was.text))

    def _formula(self, block: Block, now: Passage, was: Passage | None) -> None:
        if was is None or was.withheld:
            self._note_after(block, self._remark("This is new."))
        elif was.text.split() != now.text.split():
            self._note_after(block, [*self._remark("This has changed. It was:"), Text(" "), *deleted(_gist(was))])

    def _exhibit(self, block: tree.TableBlock | tree.FigureBlock, now: Passage, was: Passage | None) -> None:
        was = Passage() if was is None or was.withheld else was
        marked([block.caption], was.text)
        marked([block.source], was.source)
        remarks: list[list[Inline]] = []
        for old, new in matched(list(map(Member, was.notes)), list(map(Member, now.notes))):
            if new is not None:
                marked([block.notes[new].content], "" if old is None else was.notes[old])
            elif old is not None:
                remarks.append(deleted(was.notes[old]))
        if isinstance(block, tree.FigureBlock) and was.picture != now.picture:
            remarks.append(self._remark("This figure has changed." if was.picture else "This is new."))
        elif isinstance(block, tree.TableBlock) and block.header and (gone := mark_table(block, was)):
            remarks.append(self._remark("Columns removed: {1}.", listed(gone, self._say("and"))))
        block.notes += [ExhibitNote(remark) for remark in remarks if remark]

    def _note_after(self, block: Block, content: list[Inline]) -> None:
        self._after.setdefault(id(block), []).append(Paragraph(content, numbered=False))

    def _remark(self, phrase: str, *fillers: str) -> list[Inline]:
        return [Styled("inserted", [Text(self._say(phrase, *fillers))])]


def _gist(passage: Passage) -> str:
    """What stands for a block that has gone. A table goes by its caption, or else by its headings."""
    if passage.kind == "equation":
        return f"⟦${passage.text}⟧"
    return passage.text or " | ".join(filter(None, CELL.join(passage.header).split(CELL)))


def _subject(note: str) -> str:
    """An assumption's footnote opens with its label and a colon."""
    return words_of(note).partition(": ")[0]
