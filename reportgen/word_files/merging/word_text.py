"""Reads the passages of a Word file from its XML, with its tracked changes all accepted or all rejected.

The same code reads a file as it is built and as it comes back, so that only an edit can make the two differ. It goes
by the names of styles, which Word and LibreOffice keep but for their capitals, and never by their ids.
"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from reportgen.word_files.merging import passages
from reportgen.word_files.merging.passages import CELL, Passage, Run, clean_text, joined_runs, object_text
from reportgen.word_files.merging.word_styles import LABEL, REDACTED, WordStyles
from reportgen.word_files.reading import W, WordFile

_MATHS = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_LINK_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_PICTURES = ("drawing", "pict", "object", "AlternateContent", "altChunk")
_CHARACTERS = {"tab": "\t", "ptab": "\t", "cr": "\n", "noBreakHyphen": "-"}
_NUMBER = re.compile(r"\s*(?:[A-Z]{1,4}\.)?\d+(?:\.\d+)*[A-Za-z]?\t")
_LABELS = {
    "text": _NUMBER,
    "heading": re.compile(rf"{_NUMBER.pattern}|[^\n]{{1,30}} \n"),
    "caption": re.compile("[^\u2002]{1,40}\u2002"),
}
_BOOKMARK_ENDS = (f"{W}bookmarkStart", f"{W}bookmarkEnd")
_FENCES = ("confidential start", "confidential end")
_CALLS_IN_A_ROW = re.compile(f"(?<={passages.END}),(?={passages.NOTE})")
_LINK_FIELD = re.compile(r'HYPERLINK\s+"([^"]+)"')


@dataclass
class WordText:
    """All the words of a Word file."""

    passages: list[Passage] = field(default_factory=list)
    notes: list[list[Passage]] = field(default_factory=list)
    """The paragraphs of each note. A call holds its note's position in this list."""
    contents: list[str] = field(default_factory=list)
    """The lines of the contents, and of the lists of exhibits and questions."""
    margins: list[str] = field(default_factory=list)
    """The lines of the headers and footers."""


@dataclass
class Comment:
    """A reviewer's comment, with the words that it was made on."""

    author: str
    text: str
    anchor: str = ""
    passage: Passage | None = None


@dataclass
class Trace:
    """The XML that a passage was read from, by which it is known in the other reading of the file."""

    runs: list[Element] = field(default_factory=list)
    """Those that hold its words, and not only its number or some signs."""
    paragraphs: list[Element] = field(default_factory=list)
    bookmarks: list[str] = field(default_factory=list)


class WordReader:
    """One reading of a file, which leaves its ``text``, its ``comments`` and the ``traces`` of its passages."""

    def __init__(self, word: WordFile, *, accept: bool = True) -> None:
        self.text = WordText()
        self.traces: defaultdict[Passage, Trace] = defaultdict(Trace)
        self._trace = Trace()
        self._open_bookmarks: dict[str | None, str] = {}
        self._bookmarks_with_ends = {end.get(f"{W}id") for end in word.body.iter(f"{W}bookmarkEnd")}
        self._word = word
        self._styles = WordStyles(word, accept=accept)
        self._dropped = (f"{W}del", f"{W}moveFrom") if accept else (f"{W}ins", f"{W}moveTo")
        self._part = word.main_part
        self._in_confidential_passage = False
        self._links: list[str] = []
        self._addresses: dict[str, dict[str, str]] = {}
        self._notes = {
            (kind, note.get(f"{W}id")): note
            for kind in ("footnote", "endnote")
            for note in word.xml(word.part_of_kind(f"{kind}s"))
        }
        self._comments = {
            comment.get(f"{W}id"): Comment(comment.get(f"{W}author", ""), _all_words(comment))
            for comment in word.xml(word.part_of_kind("comments"))
        }
        self._open_comments: dict[str | None, Comment] = {}
        self._unplaced_comments: list[Comment] = []

        self.text.passages = list(self._passages(word.body, ""))
        self._place_comments(next(reversed(self.text.passages), None))
        self._read_margins()
        self.comments = list(self._comments.values())

    def _read_margins(self) -> None:
        lines: set[str] = set()
        for relationship in self._word.relationships(self._word.main_part).values():
            if relationship.kind in ("header", "footer") and not relationship.is_external:
                lines.update(passage.text for passage in self._passages(self._word.xml(relationship.target), ""))
        self.text.margins = sorted(lines)

    # Blocks

    def _children(self, parent: Element, *tags: str) -> Iterator[Element]:
        """Yield the children that have these tags, looking through content controls and the like."""
        for child in parent:
            if child.tag in tags:
                yield child
            elif child.tag in (f"{W}commentRangeStart", f"{W}commentRangeEnd"):
                self._note_comment(child)
            elif child.tag in _BOOKMARK_ENDS:
                self._note_bookmark(child)
            elif child.tag not in self._dropped and not child.tag.endswith("Pr"):
                yield from self._children(child, *tags)

    def _passages(self, parent: Element, within: str) -> Iterator[Passage]:
        """Yield the passages of the body, a cell or a note. A paragraph whose mark has gone runs into the next."""
        runs: list[Run] = []
        first: Element | None = None
        fence = ""
        for block in self._children(parent, f"{W}p", f"{W}tbl", f"{W}altChunk"):
            if block.tag == f"{W}p":
                if first is None or not any(text.strip() for text, _ in runs):
                    first = block
                hiding = passages.HIDDEN if self._styles.hides(block) else 0
                own = [(text, style | hiding) for text, style in self._runs(block)]
                if any(text.strip() for text, _ in own):
                    self._trace.paragraphs.append(block)
                runs += own
                if (name := self._styles.paragraph_style(block)) in _FENCES:
                    fence = name
                if self._is_dropped(block.find(f"{W}pPr/{W}rPr")):
                    continue
            if first is not None:
                yield from self._paragraph(first, runs, within)
            if fence:  # it counts even if it was joined to the paragraph before
                self._in_confidential_passage = fence == _FENCES[0]
            runs = []
            first = None
            fence = ""
            if block.tag == f"{W}tbl":
                yield from self._table(block, within)
            elif block.tag == f"{W}altChunk":
                yield Passage("figure", [(object_text(passages.PICTURE), 0)])
        if first is not None:
            yield from self._paragraph(first, runs, within)

    def _is_dropped(self, properties: Element | None) -> bool:
        return properties is not None and any(change.tag in self._dropped for change in properties)

    def _paragraph(self, paragraph: Element, runs: list[Run], within: str) -> Iterator[Passage]:
        trace = self._trace
        self._trace = Trace()
        style = self._styles.paragraph_style(paragraph)
        if style in _FENCES:
            self._in_confidential_passage = style == _FENCES[0]
        if style.startswith(("toc ", "contents ", "table of figures", "figure index", "list heading")):
            self.text.contents.append("".join(text for text, _ in runs))
            return
        passage = self._styles.empty_passage(paragraph)
        passage.label, passage.runs = _without_label(joined_runs(runs), passage.kind)
        if passage.text.strip():
            passage.bookmarks = list(dict.fromkeys(trace.bookmarks))
            self.traces[passage] = trace
            yield self._finished(passage, "quote" if style == "quote" else within)

    def _finished(self, passage: Passage, within: str) -> Passage:
        passage.within = within
        if self._in_confidential_passage:
            passage.within = f"confidential {within}".strip()
        passage.links = self._links
        self._links = []
        self._place_comments(passage)
        return passage

    def _table(self, table: Element, within: str) -> Iterator[Passage]:
        """Yield a passage for each row or, if the table is a box, the passages in it."""
        rows = [row for row in self._children(table, f"{W}tr") if not self._is_dropped(row.find(f"{W}trPr"))]
        for row in rows:
            cells = [cell for cell in self._children(row, f"{W}tc") if not self._is_dropped_cell(cell)]
            if len(rows) == len(cells) == 1:
                yield from self._passages(cells[0], "box")
                continue
            contents = [list(self._passages(cell, within)) for cell in cells]
            runs: list[Run] = []
            for column, paragraphs in enumerate(contents):
                if column:
                    runs.append((CELL, 0))
                for position, paragraph in enumerate(paragraphs):
                    runs += [("\n", 0), *paragraph.runs] if position else paragraph.runs
                    self._links += paragraph.links
                    self._unplaced_comments += [note for note in self._comments.values() if note.passage is paragraph]
            if any(contents):
                yield self._finished(Passage("row", joined_runs(runs)), within)

    def _is_dropped_cell(self, cell: Element) -> bool:
        change = "cellDel" if f"{W}del" in self._dropped else "cellIns"
        return cell.find(f"{W}tcPr/{W}{change}") is not None

    # Runs

    def _runs(self, parent: Element) -> Iterator[Run]:
        for child in parent:
            if child.tag == f"{W}r":
                yield from self._run(child)
            elif child.tag in self._dropped:
                self._extend_anchors(_all_words(child))
                for mark in child.iter():
                    self._note_comment(mark)
                    self._note_bookmark(mark)
            elif child.tag in _BOOKMARK_ENDS:
                self._note_bookmark(child)
            elif child.tag == f"{_MATHS}oMath":
                yield from self._maths(child)
            elif child.tag.startswith(f"{W}comment"):
                self._note_comment(child)
            elif not child.tag.endswith("Pr"):
                if _LINK_ID in child.attrib:
                    self._links.append(self._address(child.attrib[_LINK_ID]))
                yield from self._runs(child)

    def _run(self, run: Element) -> Iterator[Run]:
        style = self._styles.run_style(run)
        for child in run:
            name = child.tag.rpartition("}")[2]
            if name in ("t", "delText"):
                text = clean_text(child.text or "").replace("\n", " ")
                self._extend_anchors(text)
                if text.strip():
                    self._trace.bookmarks += self._open_bookmarks.values()
                if any(map(str.isalpha, text)) and not style & LABEL:
                    self._trace.runs.append(run)
                yield text, style
            elif name in _CHARACTERS:
                yield _CHARACTERS[name], style
            elif name == "br":
                yield (" " if child.get(f"{W}type") in ("page", "column") else "\n"), style
            elif name in ("footnoteReference", "endnoteReference"):
                yield self._note(name.removesuffix("Reference"), child), style & (passages.STRUCK | passages.HIDDEN)
            elif name in _PICTURES:
                yield object_text(passages.PICTURE, _description(child)), 0
            elif name == "sym":
                yield object_text(passages.MATHS, f"[symbol {child.get(f'{W}char')}]"), style
            elif name == "instrText":
                self._links += _LINK_FIELD.findall(child.text or "")
            elif name == "commentReference":
                self._note_comment(child)

    def _maths(self, maths: Element) -> Iterator[Run]:
        """Yield an equation as its letters and signs, which is as much of it as LibreOffice leaves alone."""
        letters = "".join(part.text or "" for part in self._children(maths, f"{_MATHS}t"))
        letters = "".join(unicodedata.normalize("NFKC", letters).split()).replace("−", "-")
        if letters:
            is_struck = maths.find(f".//{W}strike") is not None
            yield object_text(passages.MATHS, letters), passages.STRUCK if is_struck else 0

    def _note(self, kind: str, call: Element) -> str:
        """Read the note that is called, and return the object that stands for the call."""
        note = self._notes.pop((kind, call.get(f"{W}id")), Element("absent"))  # so that none can call itself
        outer = (self._part, self._links, self._unplaced_comments, self._open_comments)
        outer_trace = (self._trace, self._open_bookmarks)
        self._trace = Trace()
        self._open_bookmarks = {}
        self._part = self._word.part_of_kind(f"{kind}s")
        self._links = []
        self._unplaced_comments = []
        self._open_comments = {}
        self.text.notes.append([])
        position = len(self.text.notes) - 1
        self.text.notes[position] = list(self._passages(note, ""))
        self._part, self._links, self._unplaced_comments, self._open_comments = outer
        self._trace, self._open_bookmarks = outer_trace
        return object_text(passages.NOTE, position)

    def _address(self, link_id: str) -> str:
        if self._part not in self._addresses:
            relationships = self._word.relationships(self._part)
            self._addresses[self._part] = {name: link.target for name, link in relationships.items()}
        return self._addresses[self._part].get(link_id, "")

    def _note_bookmark(self, mark: Element) -> None:
        """Open or close a bookmark. Those that Word adds for itself start with an underscore."""
        name = mark.get(f"{W}name", "_")
        if mark.tag == f"{W}bookmarkEnd":
            self._open_bookmarks.pop(mark.get(f"{W}id"), None)
        elif mark.tag == f"{W}bookmarkStart" and name[:1] != "_" and mark.get(f"{W}id") in self._bookmarks_with_ends:
            self._open_bookmarks[mark.get(f"{W}id")] = name.casefold()

    # Comments

    def _note_comment(self, mark: Element) -> None:
        name = mark.get(f"{W}id")
        if not mark.tag.startswith(f"{W}comment") or name not in self._comments:
            return
        comment = self._comments[name]
        if comment.passage is None:
            self._unplaced_comments.append(comment)
        if mark.tag == f"{W}commentRangeStart":
            self._open_comments[name] = comment
        else:
            self._open_comments.pop(name, None)

    def _extend_anchors(self, text: str) -> None:
        for comment in self._open_comments.values():
            comment.anchor += text

    def _place_comments(self, passage: Passage | None) -> None:
        for comment in self._unplaced_comments:
            comment.passage = passage
        self._unplaced_comments = []
        self._extend_anchors(" ")


def _without_label(runs: list[Run], kind: str) -> tuple[str, list[Run]]:
    """Return the number that a paragraph starts with, and its runs without that or anything else of Word's making."""
    text = "".join(words for words, _ in runs)
    label = _LABELS[kind].match(text) if kind in _LABELS else None
    cuts = [comma.span() for comma in _CALLS_IN_A_ROW.finditer(text)]
    if label:
        cuts.append(label.span())
    kept: list[Run] = []
    start = 0
    for words, style in runs:
        end = start + len(words)
        if style & LABEL and (number := _NUMBER.search(text, start, end + 1)):  # left behind when two were joined
            cuts.append((number.start(), number.end() - 1))
        if any(first < end and start < last for first, last in cuts):
            words = "".join(text[at] for at in range(start, end) if not any(cut[0] <= at < cut[1] for cut in cuts))
        if style & REDACTED and words.strip():
            words = object_text(passages.REDACTION, words)
        kept.append((words, style & ~(LABEL | REDACTED)))
        start = end
    return (label[0].strip() if label else ""), joined_runs(kept)


def _all_words(element: Element) -> str:
    words = []
    for part in element.iter():
        if part.tag in (f"{W}t", f"{W}delText"):
            words.append(part.text or "")
        elif part.tag in (f"{W}p", f"{W}br", f"{W}tab") and words:
            words.append(" ")
    return "".join(words)


def _description(picture: Element) -> str:
    """Return a picture's alt text and any words in it, which tell it from one that is put in its place."""
    descriptions = [part.get("descr", "") for part in picture.iter() if part.tag.endswith("}docPr")]
    return " ".join(" ".join([*descriptions[:1], _all_words(picture)]).split())
