"""Turns cross-references and citations into links, and places the reference list and the list of questions."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterator, Mapping
from typing import assert_never

from reportgen.document import tree
from reportgen.document.citations.citer import Citer
from reportgen.document.citations.library import Library
from reportgen.document.reference_lists import NumberedLink, shorten_lists
from reportgen.document.tree import Block, Box, CrossReference, Document, Heading, Inline, Link, Paragraph, Styled, Text
from reportgen.faults import Faults, InputError, suggest
from reportgen.notation import NO_BREAK_SPACE
from reportgen.scenario.model import RelatedDocument, full_title

REFERENCES_ID = "sec-at-references"
"""The id of the heading that is added over the reference list, where the template has no place for one."""
_TYPED_LABEL = re.compile(r"(?P<word>[^\W\d]+)\s[A-Z]?[\d.–-]+")
_SENTENCE_END = re.compile(r"(?<!\be\.g)(?<!\bi\.e)(?<!\bcf)(?<!\bviz)(?<!\bvs)[.?!][”’)]*$", re.IGNORECASE)


class ReferenceResolver:
    """Resolves each ``@name`` in a numbered document, as a work to cite or else as the id of a block."""

    def __init__(
        self, document: Document, by_id: Mapping[str, Block], library: Library, related: Mapping[str, RelatedDocument]
    ) -> None:
        self._document = document
        self._by_id = by_id
        self._library = library
        self._related = related
        self._introduced: set[str] = set()
        self._say = document.notation.say
        self._chapters = _chapters_by_heading(document)

    def resolve(self, faults: Faults) -> None:
        """Make the links, and fill in the two lists. A reference to nothing is reported, and prints as ``?``."""
        citer = Citer(self._document, self._by_id, self._library)
        citer.cite_works(faults)
        entries = citer.list_entries()
        self._by_id = {**self._by_id, **{entry.id: entry for entry in entries}}
        for block in tree.blocks_in(self._document.blocks):
            for run in tree.runs_of(block):
                self._resolve_run(run, block, faults)
        self._list_works(entries)
        self._list_questions(self._document.blocks)

    def _resolve_run(self, run: list[Inline], block: Block, faults: Faults, before: str = "") -> None:
        """Resolve a run. If it is within a style or a link, ``before`` is the text that leads up to that."""
        numbered_links = []
        other_parts: dict[str, list[NumberedLink]] = {}
        for position, inline in enumerate(run):
            match inline:
                case Text() | tree.TracedValue():
                    pass
                case Styled():
                    self._resolve_run(inline.content, block, faults, before + tree.plain_text(run[:position]))
                case tree.Footnote():
                    for paragraph in inline.paragraphs:
                        self._resolve_run(paragraph, block, faults)
                case CrossReference():
                    opens_sentence = _opens_sentence(before + tree.plain_text(run[:position]))
                    run[position] = Text("?")
                    with faults.gathering(inline.place or block.place):
                        name, colon, _ = inline.target.partition(":")
                        if colon and name in self._related:
                            part = self._part_of_other_volume(inline, opens_sentence=opens_sentence)
                            run[position] = Text(part.number)
                            if inline.form != "number":
                                run[position] = part.link
                                other_parts.setdefault(name, []).append(part)
                        else:
                            run[position] = link = self._link(inline, opens_sentence=opens_sentence)
                            numbered_links.append(NumberedLink(link, _number_of(self._block_for(inline.target))))
                case Link():
                    lead = before + tree.plain_text(run[:position])
                    self._resolve_run(inline.content, block, faults, lead)
                    if inline.url.startswith("#"):
                        with faults.gathering(block.place):
                            self._point_at_block(inline, opens_sentence=_opens_sentence(lead))
                case tree.Math() | tree.Redaction() | tree.LineBreak() | tree.NoteMark():
                    pass
                case _:
                    assert_never(inline)
        if len(numbered_links) > 1:
            shorten_lists(run, numbered_links, self._document.notation)
        for name, parts in other_parts.items():
            self._name_other_volume(run, name, parts)

    def _point_at_block(self, link: Link, *, opens_sentence: bool) -> None:
        """Check a link within the document. One of Word's cross-references, ``[Table 1](#_Ref12)``, is renumbered."""
        target = link.url[1:]
        if target not in self._by_id:
            raise InputError(f"{link.url} refers to nothing", suggest(target, self._by_id))
        block = self._by_id[target]
        link.url = f"#{block.id}"
        typed = _TYPED_LABEL.fullmatch(tree.plain_text(link.content))
        label = self._document.label(block)
        if typed and target.startswith("_Ref") and label.casefold().startswith(typed["word"].casefold()):
            link.content = self._link(CrossReference(target, None), opens_sentence=opens_sentence).content

    def _link(self, reference: CrossReference, *, opens_sentence: bool) -> Link:
        """Return the link for a reference. ``@Para-why`` finds ``para-why``, and asks for a capital letter."""
        target = reference.target
        block = self._block_for(target)
        number = _number_of(block)
        text = number if reference.form == "number" and number else self._name_of(block)
        asks_for_capital = target[:1].isupper() and target not in self._by_id
        if opens_sentence or asks_for_capital:
            text = text[:1].upper() + text[1:]
        return Link(f"#{block.id}", [Text(text)])

    def _block_for(self, target: str) -> Block:
        block = self._by_id.get(target) or self._by_id.get(target[:1].lower() + target[1:])
        if block is None:
            otherwise = "Give the target that id, or add the work to the scenario. For a plain at-sign, write \\@."
            names = [*self._by_id, *self._library.names()]
            raise InputError(f"@{target} refers to nothing", suggest(target, names, otherwise))
        return block

    def _part_of_other_volume(self, reference: CrossReference, *, opens_sentence: bool) -> NumberedLink:
        """Return the part that ``@draft:sec-equity`` means. It stands as a link only until its document is named."""
        name, _, target = reference.target.partition(":")
        other = self._related[name]
        label = other.labels.get(target) or other.labels.get(target[:1].lower() + target[1:])
        if label is None:
            otherwise = "Cite a published heading or numbered part, by the id that its author gave it."
            raise InputError(f"{name} has no part with the id {target}", suggest(target, other.labels, otherwise))
        if opens_sentence or target not in other.labels:
            label = label[:1].upper() + label[1:]
        if not label.startswith("“"):  # an unnumbered heading's title
            label = label.replace(" ", NO_BREAK_SPACE)
        return NumberedLink(Link("", [Text(label)]), label.rpartition(NO_BREAK_SPACE)[2])

    def _name_other_volume(self, run: list[Inline], name: str, parts: list[NumberedLink]) -> None:
        """Name a document after each of its parts in a run, or once after a list: "Chapters 2 and 3 of Volume 1"."""
        followed = {id(link) for link in shorten_lists(run, parts, self._document.notation)}
        links = {id(part.link) for part in parts}
        for position, inline in enumerate(run):
            if id(inline) not in links:
                continue
            words = tree.plain_text([inline])
            if id(inline) not in followed:
                words = self._say("{1} of {2}", words, self._title_to_cite(name))
            run[position] = Text(words)

    def _title_to_cite(self, name: str) -> str:
        """Return a related document's short name or, the first time that a reader needs it, its full title."""
        other = self._related[name]
        if name in self._introduced or not other.needs_introducing:
            return other.cited_as
        self._introduced.add(name)
        return full_title(self._say("“{1}”", other.title), other.status, other.subtitle)

    def _name_of(self, block: Block) -> str:
        """Return a block's label or, for an unnumbered heading, its title and chapter. Any other block is refused."""
        if label := self._document.label(block):
            return label.replace(" ", NO_BREAK_SPACE)
        if isinstance(block, Paragraph):
            remedy = "Refer to a numbered paragraph, or to an item of a lettered or numbered list outside any bullet."
            raise InputError(f"{block.id} has no number to refer to", remedy)
        if not isinstance(block, Heading):
            raise InputError(f"{block.id} has no number to refer to", "Give it a caption, or refer to its chapter.")
        title = self._say("“{1}”", tree.plain_text(block.content))
        chapter = self._chapters[block.id]
        if not chapter.number:
            return title
        return self._say("{1} in {2}", title, self._name_of(chapter))

    def _list_works(self, entries: list[Block]) -> None:
        """List the works cited in the template's box for them or else at the document's end."""
        if not entries:
            return
        boxes = _boxes_in(self._document, "references")
        if boxes:
            box = boxes[0]
        else:
            box = Box("references", [])
            self._document.blocks += [references_heading(self._document), box]
        box.blocks += entries

    def _list_questions(self, blocks: list[Block]) -> None:
        """Put the table of questions wherever the template called ``questions()``."""
        for position, block in enumerate(blocks):
            if isinstance(block, tree.QuestionList):
                blocks[position] = self._question_table()
            for children in tree.inner_blocks(block):
                self._list_questions(children)

    def _question_table(self) -> Block:
        rows = [self._question_row(question) for question in questions_in(self._document)]
        headings = [tree.TableCell([Text(self._say(word))]) for word in ("Number", "Question")]
        if not rows:
            return Box("references", [])  # an empty box of this kind prints nothing
        return tree.TableBlock([tree.TableRow(headings)], rows)

    def _question_row(self, question: Box) -> tree.TableRow:
        label = Link(f"#{question.id}", [Text(self._name_of(question))])
        return tree.TableRow([tree.TableCell([label]), tree.TableCell(question_text(question))])


def _number_of(block: Block) -> str:
    if isinstance(block, Paragraph):
        return block.number or block.item_number
    return block.number


def _opens_sentence(before: str) -> bool:
    before = before.rstrip()
    return not before or bool(_SENTENCE_END.search(before))


def _chapters_by_heading(document: Document) -> dict[str, Heading]:
    """Return, for the id of each heading, the heading of the chapter that it stands in."""
    chapters: dict[str, Heading] = {}
    chapter = None
    for block in tree.blocks_in(document.blocks):
        if isinstance(block, Heading):
            if block.level == 1 or chapter is None:
                chapter = block
            chapters[block.id] = chapter
    return chapters


def _boxes_in(document: Document, kind: tree.BoxKind) -> list[Box]:
    return [block for block in tree.blocks_in(document.blocks) if isinstance(block, Box) and block.kind == kind]


def references_heading(document: Document) -> Heading:
    return Heading(1, [Text(document.notation.say("References"))], "unnumbered", id=REFERENCES_ID)


def questions_in(document: Document) -> list[Box]:
    return _boxes_in(document, "question")


def question_text(question: Box) -> list[Inline]:
    """Return a question as one run of text, without its footnotes, for wherever it is repeated."""
    return without_notes(tree.join_runs(_runs_with_markers(question.blocks)))


def _runs_with_markers(blocks: list[Block]) -> Iterator[list[Inline]]:
    """Yield the text of each paragraph, and the marker before each item of an ordered list."""
    for block in blocks:
        if isinstance(block, Paragraph):
            yield block.content
        elif isinstance(block, tree.ListBlock) and block.start is not None:
            for marker, item in zip(block.markers(), block.items, strict=True):
                yield [Text(marker)]
                yield from _runs_with_markers(item)
        else:
            yield from _runs_with_markers(tree.child_blocks(block))


def without_notes(run: list[Inline]) -> list[Inline]:
    """Return a copy of a run to repeat elsewhere, with no footnote and nothing that would call for one."""
    kept: list[Inline] = []
    for original in run:
        inline = copy.copy(original)
        match inline:
            case tree.Footnote() | tree.NoteMark():
                continue
            case Styled() | Link():
                inline.content = without_notes(inline.content)
            case tree.TracedValue():
                inline.assumption = None
            case Text():
                inline.typed_at = None  # so that proofreading sees the author's words only once
            case tree.Math() | tree.Redaction() | tree.LineBreak() | CrossReference():
                pass
            case _:
                assert_never(inline)
        kept.append(inline)
    return kept
