"""Turns cross-references and citations into links, and makes the reference list and the list of questions."""

from __future__ import annotations

import copy
from collections.abc import Mapping

from reportgen.document import tree
from reportgen.document.tree import Block, Box, CrossReference, Document, Heading, Inline, Link, Paragraph, Styled, Text
from reportgen.exhibits.values import sentence
from reportgen.faults import Faults, InputError, suggest
from reportgen.notation import NO_BREAK_SPACE
from reportgen.scenario.keys import ReferenceKeys


class References:
    def __init__(self, document: Document, by_id: Mapping[str, Block], works: Mapping[str, ReferenceKeys]) -> None:
        self._document, self._by_id, self._works = document, by_id, works
        self._say = document.notation.say
        self._cited: dict[str, None] = {}
        self._chapters: dict[str, Heading] = {}
        chapter = None
        for heading in (block for block in tree.blocks_in(document.blocks) if isinstance(block, Heading)):
            chapter = heading if heading.level == 1 or chapter is None else chapter
            self._chapters[heading.id] = chapter

    def resolve(self, faults: Faults) -> None:
        for block in tree.blocks_in(self._document.blocks):
            for run in tree.runs_of(block):
                self._resolve_run(run, block, faults)
        self._list_works()
        self._list_questions(self._document.blocks)

    def _resolve_run(self, run: list[Inline], block: Block, faults: Faults) -> None:
        for position, inline in enumerate(run):
            if isinstance(inline, CrossReference):
                run[position] = Text("?")
                with faults.gathering(inline.place or block.place):
                    before = tree.plain(run[:position]).rstrip()
                    run[position] = self._link(inline, opens_sentence=not before or before.endswith((".", "?")))
            elif isinstance(inline, Link) and inline.url.startswith("#") and inline.url[1:] not in self._by_id:
                faults.error(f"{inline.url} refers to nothing", suggest(inline.url[1:], self._by_id), block.place)
            for inner in tree.inner_runs(inline):
                self._resolve_run(inner, block, faults)

    def _link(self, reference: CrossReference, *, opens_sentence: bool) -> Link:
        target = reference.target
        if target in self._works:
            return self._citation(reference)
        block = self._by_id.get(target) or self._by_id.get(target[:1].lower() + target[1:])
        if block is None:
            otherwise = "Give the target that id, or add the work under references. For a plain at-sign, write \\@."
            raise InputError(f"@{target} refers to nothing", suggest(target, [*self._by_id, *self._works], otherwise))
        text = block.number if reference.form == "number" and block.number else self._name(block)
        capital = opens_sentence or (target[:1].isupper() and target not in self._by_id)
        return Link(f"#{block.id}", [Text(text[:1].upper() + text[1:] if capital else text)])

    def _name(self, block: Block) -> str:
        if block.number:
            return self._document.label(block).replace(" ", NO_BREAK_SPACE)
        if not isinstance(block, Heading):
            raise InputError(f"{block.id} has no number to refer to", "Give it a caption, or refer to its chapter.")
        title, chapter = self._say("“{1}”", tree.plain(block.content)), self._chapters[block.id]
        return self._say("{1} in {2}", title, self._name(chapter)) if chapter.number else title

    def _citation(self, reference: CrossReference) -> Link:
        self._cited[reference.target] = None
        author, year = self._works[reference.target].author, self._year(reference.target)
        text = {"full": f"{author} ({year})", "bracketed": f"{author}, {year}", "number": year}[reference.form]
        return Link(f"#ref-{reference.target}", [Text(text)])

    def _year(self, key: str) -> str:
        """With a letter, where one author has several works of one year."""
        work = self._works[key]
        alike = [name for name, other in self._works.items() if (other.author, other.year) == (work.author, work.year)]
        return work.year + (chr(ord("a") + alike.index(key)) if len(alike) > 1 else "")

    def _list_works(self) -> None:
        blocks = self._document.blocks
        box = next(
            (block for block in tree.blocks_in(blocks) if isinstance(block, Box) and block.kind == "references"), None
        )
        if box is None and self._cited:
            box = Box("references", [])
            blocks += [Heading(1, [Text(self._say("References"))], "unnumbered", id="sec-at-references"), box]
        for key in sorted(self._cited, key=lambda key: (self._works[key].author.casefold(), self._year(key))):
            assert box is not None
            box.blocks.append(Paragraph(self._entry(key), id=f"ref-{key}"))

    def _entry(self, key: str) -> list[Inline]:
        work = self._works[key]
        entry: list[Inline] = [
            Text(f"{work.author} ({self._year(key)}). "),
            Styled("emphasis", [Text(sentence(work.title))]),
        ]
        if work.publisher:
            entry.append(Text(f" {sentence(work.publisher)}"))
        if work.url:
            entry += [Text(" "), Link(work.url, [Text(work.url)]) if work.url.startswith("http") else Text(work.url)]
        return entry

    def _list_questions(self, blocks: list[Block]) -> None:
        for position, block in enumerate(blocks):
            if isinstance(block, tree.QuestionList):
                rows = [self._question_row(question) for question in questions_in(self._document)]
                header = tree.TableRow([tree.TableCell([Text(self._say(word))]) for word in ("Number", "Question")])
                blocks[position] = tree.TableBlock([header], rows) if rows else Box("references", [])
            for inner in (
                [block.blocks] if isinstance(block, Box) else block.items if isinstance(block, tree.ListBlock) else []
            ):
                self._list_questions(inner)

    def _question_row(self, question: Box) -> tree.TableRow:
        label = Link(f"#{question.id}", [Text(self._name(question))])
        return tree.TableRow([tree.TableCell([label]), tree.TableCell(question_text(question))])


def questions_in(document: Document) -> list[Box]:
    return [block for block in tree.blocks_in(document.blocks) if isinstance(block, Box) and block.kind == "question"]


def question_text(question: Box) -> list[Inline]:
    """A question as one run of text, without its footnotes, for wherever it is repeated."""
    paragraphs = [block.content for block in tree.blocks_in(question.blocks) if isinstance(block, Paragraph)]
    return without_notes([inline for content in paragraphs for inline in (Text(" "), *content)][1:])


def without_notes(run: list[Inline]) -> list[Inline]:
    """A copy of a run to repeat elsewhere, with no footnote and nothing that would call for one."""
    kept: list[Inline] = [copy.copy(inline) for inline in run if not isinstance(inline, tree.Footnote | tree.NoteMark)]
    for inline in kept:
        if isinstance(inline, Styled | Link):
            inline.content = without_notes(inline.content)
        elif isinstance(inline, tree.TracedValue):
            inline.assumption = None
        elif isinstance(inline, Text):
            inline.typed = None
    return kept
