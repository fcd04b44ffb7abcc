"""Turns Word's cross-references, and those typed by hand, into references that follow a renumbering."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from reportgen.word_files.importing.ledger import Ledger, Tie, quoted
from reportgen.word_files.importing.model import (
    OBJECT,
    Block,
    Box,
    Exhibit,
    Heading,
    Note,
    Paragraph,
    Reference,
    Series,
    Span,
    Table,
    blocks_in,
    inner_blocks,
    runs_of,
    sliced,
    text_of,
    words_of,
)
from reportgen.word_files.importing.other_documents import list_of_places, whose_places
from reportgen.word_files.importing.renumbering import series_of
from reportgen.word_files.importing.vocabulary import NUMBER, SERIES_BY_WORD, bare_number, series_named, words_for

_ANY_WORD = words_for(*SERIES_BY_WORD.values())
_ONE = rf"(?:\({NUMBER}\)|\(?{NUMBER})(?:\([a-z]{{1,4}}\))*"
_JOINED = r"(?:\s*[-–—,&]\s*|,?\s+(?:and|or|to|through|en|und|et|bis|tot)\s+)"
_NOT_A_MEASURE = r"(?!\s?(?:%|per\s?cent|bps?\b|basis|million|billion|years?\b|times\b))"
_MENTION = re.compile(
    rf"(?<!\w)(?P<word>{_ANY_WORD})\s*(?P<numbers>(?<![^\W\d]){_ONE}(?:{_JOINED}{_ONE}{_NOT_A_MEASURE})*)"
)
_NUMBER = re.compile(rf"(?<![^\W_]){NUMBER}")
_NUMBER_IN_LIST = re.compile(rf"(?<![^\W_])(?:(?P<plain>\d+(?:\.\d+)+|\d+(?=[-–]\d+\b))(?![^\W_])|{NUMBER})")
_ITEM_LETTERS = re.compile(r"(?:\([a-z]{1,4}\))+")
_ITEM_NUMBER = re.compile(_NUMBER.pattern + _ITEM_LETTERS.pattern)
_WITHIN = re.compile(rf"\s+(?:of|in|to)\s+(?P<word>{words_for('chapter', 'appendix')})\s+(?P<number>{NUMBER})")
_ALSO_CALLED: dict[Series, tuple[Series, ...]] = {"section": ("chapter", "paragraph"), "paragraph": ("section",)}
_CONTEXT = 20  # characters on each side of a reference, by which the user can judge it
_Form = Literal["name", "capitalised", "number"]


class _Edit(NamedTuple):
    """A stretch of a run's text, and the reference that takes its place; ``None`` marks it as another document's."""

    start: int
    end: int
    reference: Reference | None


class ReferenceFinder:
    """Finds the references in a numbered document. ``names`` is what a build will call each series."""

    def __init__(
        self, blocks: list[Block], bookmarks: dict[str, int], names: dict[Series, str], ledger: Ledger
    ) -> None:
        self._blocks = blocks
        self._bookmarks = bookmarks
        self._names = names
        self._ledger = ledger
        self._chapters: dict[Block, Heading | None] = {}
        self._by_number: defaultdict[tuple[Series, str], list[Block]] = defaultdict(list)
        chapter = None
        for block in blocks_in(blocks):
            if isinstance(block, Heading) and block.level == 1:
                chapter = block
            self._chapters[block] = chapter
            if block.series and block.old_number and (block.number or isinstance(block, Heading)):
                self._by_number[block.series, block.old_number].append(block)
        self._items = {block.number: block for block in blocks_in(blocks) if block.number.endswith(")")}
        self._targets = sorted(_targets(blocks), key=lambda block: block.position)

    def find(self) -> None:
        quoted_blocks = {
            inner
            for box in blocks_in(self._blocks)
            if isinstance(box, Box) and box.kind == "quote"
            for inner in blocks_in(box.blocks)
        }
        for block in blocks_in(self._blocks):
            before_calls = _text_before_calls(block)
            for run in runs_of(block):
                run[:] = map(self._with_target, run)
                edits = list(self._linked_edits(run))
                if block not in quoted_blocks:
                    edits += self._typed_edits(run, block, edits, before_calls.get(id(run), ""))
                if isinstance(block, Exhibit) and run is block.source:  # check takes all of it for a quotation
                    edits = [edit for edit in edits if edit.reference]
                for edit in sorted(edits, key=lambda edit: edit.start, reverse=True):
                    self._apply(edit, run)
                for span in run:
                    if span.target:
                        span.target.is_cited = True

    # Fields and links

    def _with_target(self, span: Span) -> Span:
        if not span.link.startswith("#"):
            if span.link and not span.link.lower().startswith(("https://", "http://", "mailto:")):
                cause = f"the link from {quoted(span.text)} to {span.link} would not work once published"
                self._ledger.remark(span.position, cause, "Its words are kept. Link to a full https:// address.")
            return span
        position = self._bookmarks.get(span.link[1:].casefold())
        index = -1 if position is None else bisect_right(self._targets, position, key=lambda block: block.position) - 1
        if index < 0:
            if span.text.strip() and not _MENTION.search(span.text) and span.link != "#_top":
                cause = f"the cross-reference {quoted(span.text)} leads nowhere, and is plain text"
                self._ledger.remark(span.position, cause, "Give its target an id, and write @id.")
            return replace(span, link="")
        target = self._targets[index]
        if isinstance(target, Paragraph) and target.has_twin:
            cause = (
                f"the cross-reference {quoted(span.text)} is to one of two items with that number, and is plain text"
            )
            self._ledger.remark(span.position, cause, "Letter the second list on from the first, and write @id.")
            return replace(span, link="")
        return replace(span, link="", target=target)

    def _linked_edits(self, run: list[Span]) -> Iterator[_Edit]:
        """Yield an edit for each link that shows a number. One that shows other words stays a link."""
        text = text_of(run)
        for start, end, target in _linked_stretches(run):
            shown = text[start:end]
            if isinstance(target, Heading) and not target.number and shown.startswith(f"“{words_of(target.spans)}”"):
                yield _Edit(start, end, Reference(target, "name"))  # as a build words it
                continue
            if target.number in self._items:
                if whole := _ITEM_NUMBER.search(text, start, end):
                    yield self._edit(text, whole.start(), whole.end(), target)
                continue
            numbers = list(_NUMBER.finditer(text, start, end))
            number = next((each for each in numbers if bare_number(each[0]) == target.old_number), None)
            if number is None and numbers and target.old_number and _shows_only_a_label(shown):
                number = numbers[0]
                cause = f"the cross-reference {quoted(shown)} was out of date: it leads to {target.old_number}"
                self._ledger.remark(run[0].position, cause, "It follows its target here. Check that this was meant.")
            if number and (target.number or isinstance(target, Heading)):
                yield self._edit(text, number.start(), number.end(), target)

    # Typed references

    def _typed_edits(self, run: list[Span], block: Block, linked: list[_Edit], before_call: str) -> list[_Edit]:
        text = text_of(run)
        edits = []
        for mention in _MENTION.finditer(text):
            numbers = [
                number
                for number in self._numbers_in(mention)
                if not any(edit.start < number.end() and number.start() < edit.end for edit in linked)
            ]
            spans = sliced(run, mention.start(), mention.end())
            if not numbers or any(span.link or "Code" in span.looks for span in spans):
                continue
            if self._is_evidence(mention, block):
                continue
            places = list_of_places(text, mention.start(), mention.end())
            whose = whose_places(run, *places, before_call)
            if whose == "another's" and not any(mention.start() <= edit.start < mention.end() for edit in linked):
                edits.append(_Edit(mention.start(), mention.end(), None))
            if whose in ("another's", "quoted"):
                continue
            targets = self._targets_of(mention, numbers, block)
            if whose == "ours" and any(targets) and not self._has_all(text, *places, block):
                whose = "unsure"
            if whose == "ours":
                found = zip(numbers, targets, strict=True)
                edits += [self._tie(mention, each, target, spans[0].position) for each, target in found if target]
            if whose == "unsure" and any(targets):
                cause = f"{quoted(mention[0])} may be another document's, and is left as typed"
                remedy = "If it is this document's, write @id; if not, mark it: [Table 3]{.quote}."
                self._ledger.remark(spans[0].position, cause, remedy)
            elif whose == "ours" and not targets[0] and not re.fullmatch(r"(?:19|20)\d\d|I", numbers[0][0]):
                cause = f"{quoted(mention[0])} matches no one thing in the document, and is left as typed"
                self._ledger.remark(spans[0].position, cause, "Give its target an id, and write @id.")
        return edits

    def _targets_of(self, mention: re.Match[str], numbers: list[re.Match[str]], citing: Block) -> list[Block | None]:
        series = series_named(mention["word"])
        within = _WITHIN.match(mention.string, mention.end())
        return [series and self._numbered(series, number[0], citing, within) for number in numbers]

    def _has_all(self, text: str, start: int, end: int, citing: Block) -> bool:
        """Say whether this document has every place in a list. If it lacks one, the list may be another's."""
        mentions = _MENTION.finditer(text, start, end)
        return all(all(self._targets_of(mention, self._numbers_in(mention), citing)) for mention in mentions)

    def _is_evidence(self, mention: re.Match[str], citing: Block) -> bool:
        """Say whether "Exhibit C-3" is a document in a case, and not what this one calls a figure."""
        if mention["word"].casefold() != "exhibit":
            return False
        if not any(word.casefold() == "exhibit" for word in self._ledger.label_words.get("figure", ())):
            return True
        return mention["numbers"][0].isalpha() and not any(self._targets_of(mention, self._numbers_in(mention), citing))

    def _tie(self, mention: re.Match[str], number: re.Match[str], target: Block, position: int) -> _Edit:
        """Return the edit for a typed number, and record it with the words round it, for the user to check."""
        text = mention.string
        edit = self._edit(text, number.start(), number.end(), target)
        assert edit.reference
        start = text.rfind(" ", 0, max(mention.start() - _CONTEXT, 0)) + 1
        end = f"{text} ".find(" ", min(mention.end() + _CONTEXT, len(text)))
        words = words_of([Span(text[start:end], position)])
        new_number = target.number or "a title"
        if target.number and target.series != series_of(target):
            new_number = f"{self._names[series_of(target)]} {target.number}"
        self._ledger.ties.append(Tie(position, words, bare_number(number[0]), new_number, edit.reference.target))
        return edit

    def _numbers_in(self, mention: re.Match[str]) -> list[re.Match[str]]:
        """Return the numbers of a mention. "Tables 3-4" may be two, and in "Table 2, 3 firms" the 3 is not one."""
        series = series_named(mention["word"])
        numbers = list(_NUMBER.finditer(mention.string, mention.start("numbers"), mention.end()))
        if not series or (series, bare_number(numbers[0][0])) not in self._by_number:
            numbers = list(_NUMBER_IN_LIST.finditer(mention.string, mention.start("numbers"), mention.end()))
        is_plural = mention["word"].rstrip(".").lower().endswith(("s", "en"))
        if is_plural:
            return numbers
        kept = numbers[:1]
        for number in numbers[1:]:
            joint = mention.string[kept[-1].end() : number.start()]
            if "," in joint or "." not in number[0] or number[0].split(".")[0] != kept[0][0].split(".")[0]:
                break
            kept.append(number)
        return kept

    def _numbered(self, series: Series, number: str, citing: Block, within: re.Match[str] | None) -> Block | None:
        """Return the one block that had a number. Appendices may repeat the numbers of the chapters."""
        candidates: list[Block] = []
        for name in (series, *_ALSO_CALLED.get(series, ())):
            candidates = candidates or self._by_number.get((name, bare_number(number)), [])
        if within and (within_series := series_named(within["word"])):
            chapters = self._by_number.get((within_series, within["number"]), [])
            candidates = [block for block in candidates if self._chapters[block] in chapters]
        elif len(candidates) > 1:
            own_chapter = self._chapters[citing]
            if not _is_appendix(own_chapter):
                candidates = [block for block in candidates if not _is_appendix(self._chapters[block])]
            if len(candidates) > 1 and "." not in number:
                candidates = [block for block in candidates if self._chapters[block] is own_chapter]
        return candidates[0] if len(candidates) == 1 else None

    # Spelling

    def _edit(self, text: str, start: int, end: int, target: Block) -> _Edit:
        """Replace a number, with the word before it where a reference would print that same word."""
        letters = _ITEM_LETTERS.match(text, end)
        if letters and target.number + letters[0] in self._items:
            target = self._items[target.number + letters[0]]
            end = letters.end()
        before = re.search(rf"(?<![\w/])({_ANY_WORD})\s*$", text[max(start - 20, 0) : start])
        word = before[1] if before else ""
        word_start = start - len(before[0]) if before else start
        if not target.number:  # a section, which is cited by its title
            return _Edit(word_start, end, Reference(target, "name"))
        name = self._names[series_of(target)]
        opens_sentence = text[:word_start].rstrip()[-1:] in ("", ".", "?")
        form: _Form = "number"
        if word and target.series not in (None, series_of(target)):
            form = "name"
        elif (isinstance(target, Box) and target.prefix) or re.match(r"[-.:]?\w", text[end : end + 2]):
            form = "number"
        elif word == name.capitalize():
            form = "name" if word == name or opens_sentence else "capitalised"
        elif word == name and not opens_sentence:
            form = "name"
        return _Edit(start if form == "number" else word_start, end, Reference(target, form))

    def _apply(self, edit: _Edit, run: list[Span]) -> None:
        old = sliced(run, edit.start, edit.end)
        if edit.reference is None:
            new = [replace(span, looks=span.looks | {"quote"}) for span in old]
        else:
            self._ledger.account_for(old)
            edit.reference.target.is_cited = True
            looks = old[0].looks & {"Strong", "Emph", "smallcaps"}
            if any("confidential" in span.looks for span in old):
                looks |= {"confidential"}
            new = [Span(OBJECT, old[0].position, looks, holds=edit.reference)]
        before = sliced(run, 0, edit.start)
        after = sliced(run, edit.end)
        if edit.reference:  # the rest of a link's words are plain, since the reference is itself a link
            before = _unlinked(before[::-1], edit.reference.target)[::-1]
            after = _unlinked(after, edit.reference.target)
        run[:] = [*before, *new, *after]


def _targets(blocks: list[Block]) -> Iterator[Block]:
    """Yield the blocks that a bookmark can stand for. One in a table or a question stands for the whole of that."""
    for block in blocks:
        if block.number or isinstance(block, Heading | Paragraph):
            yield block
        if not isinstance(block, Table) and not block.number:
            for inner in inner_blocks(block):
                yield from _targets(inner)


def _text_before_calls(block: Block) -> dict[int, str]:
    """Return the text that leads up to each footnote of a block, by the ``id`` of the footnote's first run."""
    return {
        id(span.holds.paragraphs[0].spans): text_of(run[:index])
        for run in runs_of(block)
        for index, span in enumerate(run)
        if isinstance(span.holds, Note) and span.holds.paragraphs
    }


def _linked_stretches(run: list[Span]) -> list[tuple[int, int, Block]]:
    """Return where each link to a block starts and ends in a run's text."""
    stretches: list[tuple[int, int, Block]] = []
    offset = 0
    for span in run:
        end = offset + len(span.text)
        if span.target and stretches and stretches[-1][1:] == (offset, span.target):
            stretches[-1] = (stretches[-1][0], end, span.target)
        elif span.target:
            stretches.append((offset, end, span.target))
        offset = end
    return stretches


def _unlinked(spans: list[Span], target: Block) -> list[Span]:
    for index, span in enumerate(spans):
        if span.target is not target:
            break
        spans[index] = replace(span, target=None)
    return spans


def _shows_only_a_label(shown: str) -> bool:
    return bool(re.fullmatch(rf"\s*(?:{_ANY_WORD}\s*)?\(?{NUMBER}[.)]?\s*", shown))


def _is_appendix(chapter: Heading | None) -> bool:
    return chapter is not None and chapter.kind == "appendix"
