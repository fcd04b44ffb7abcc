"""Keeps account of an import: what to tell the user, and whether every word of the Word file has gone somewhere."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from reportgen.word_files.importing.model import Block, Paragraph, Series, Span, sliced, trimmed
from reportgen.word_files.reading import W, WordFile

_WORD = re.compile(r"[^\W_]+")
_LONGEST_QUOTATION = 60


class Remark(NamedTuple):
    """Something that was not carried as it stood. With no ``position``, it is about the whole document."""

    position: int | None
    cause: str
    remedy: str


class Tie(NamedTuple):
    """A typed reference that was taken for this document's, with the words round it."""

    position: int
    words: str
    old_number: str
    new_number: str
    target: Block


class Ledger:
    def __init__(self) -> None:
        self.remarks: list[Remark] = []
        self.ties: list[Tie] = []
        self.label_words: defaultdict[Series, Counter[str]] = defaultdict(Counter)
        """What the document calls the members of each series, such as Annex or Tabel, and how often."""
        self.cover_reading = ""
        """How the cover was read, which the notes always say."""
        self._accounted: defaultdict[int, list[str]] = defaultdict(list)

    def remark(self, position: int | None, cause: str, remedy: str) -> None:
        self.remarks.append(Remark(position, cause, remedy))

    def account_for(self, spans: Iterable[Span]) -> None:
        """Record that some text has been written, has become markup, or has been set aside on purpose."""
        for span in spans:
            self._accounted[span.position].append(span.text)

    def cut_start(self, paragraph: Paragraph, length: int) -> None:
        """Take a typed number or label off the front of a paragraph."""
        self.account_for(sliced(paragraph.spans, 0, length))
        paragraph.spans = trimmed(sliced(paragraph.spans, length))

    def audit(self, word: WordFile) -> None:
        """Report each paragraph of the XML that has a letter or digit which is not accounted for.

        The XML is gone through afresh, and not by the reader's rules, so that what the reader passes over shows up.
        """
        notes = {
            (f"{W}{kind}Reference", note.get(f"{W}id")): note
            for kind in ("footnote", "endnote")
            for note in word.xml(word.part_of_kind(f"{kind}s"))
        }
        unseen = {
            paragraph for element in word.body.iter() if _is_unseen(element) for paragraph in element.iter(f"{W}p")
        }
        for position, paragraph in enumerate(word.body.iter(f"{W}p")):
            if paragraph in unseen:
                continue
            text = "".join(_own_text(paragraph, notes))
            accounted = "".join(self._accounted[position])
            if any(character.isalnum() for character in Counter(text) - Counter(accounted)):
                missing = [found for found in _WORD.findall(text) if found not in accounted]
                cause = f"these words could not be placed: “{' '.join(missing) or text}”"
                self.remark(position, cause, "Type them in where they belong.")


def _is_unseen(element: Element) -> bool:
    """Say whether an element is deleted, or is the second copy that Word keeps for older programs."""
    return element.tag in (f"{W}del", f"{W}moveFrom") or element.tag.endswith("}Fallback")


def _own_text(parent: Element, notes: dict[tuple[str, str | None], Element]) -> Iterator[str]:
    """Yield a paragraph's text and that of its notes. The paragraphs of its text boxes have positions of their own."""
    for element in parent:
        if element.tag == f"{W}t":
            yield element.text or ""
        elif element.tag in (f"{W}tab", f"{W}br"):
            yield " "
        elif (note := notes.get((element.tag, element.get(f"{W}id")))) is not None:
            for paragraph in note.iter(f"{W}p"):
                yield " "
                yield from _own_text(paragraph, {})
        elif element.tag != f"{W}p" and not _is_unseen(element):
            yield from _own_text(element, notes)


def quoted(text: str) -> str:
    """Return the start of some text, in quotation marks, by which to find it."""
    words = " ".join(text.split())
    if len(words) > _LONGEST_QUOTATION:
        words = f"{words[:_LONGEST_QUOTATION]}…"
    return f"“{words}”"
