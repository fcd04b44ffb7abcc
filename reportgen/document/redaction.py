"""What stands in a redacted document for each confidential passage: marks that keep the numbers of the whole one."""

from __future__ import annotations

import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import zip_longest
from typing import Any, TypeGuard, assert_never

from reportgen.document import tree
from reportgen.document.markdown.inlines import refuse_stray_mark
from reportgen.document.tree import Block, Box, Document, Inline, Paragraph, Redaction
from reportgen.engine.disclosure.stray_marks import looks_like_a_mark
from reportgen.exhibits.equations import tex_text
from reportgen.faults import Faults, Place

_QUOTED = re.compile("'[^']*'|\"[^\"]*\"")


def is_confidential(block: Block) -> TypeGuard[Box]:
    return isinstance(block, Box) and block.kind == "confidential"


def passages_in(blocks: Sequence[Block]) -> Iterator[Box]:
    """Yield each confidential passage that is not within another."""
    for block in blocks:
        if is_confidential(block):
            yield block
        else:
            yield from passages_in(tree.child_blocks(block))


def stand_ins_for(blocks: Sequence[Block], mark: str) -> list[Box]:
    """Return a copy of each passage that holds only ``mark``, once for each thing in it that is numbered.

    A stand-in keeps its id so that references to it resolve. Call :func:`anonymise_ids` once they have.
    """
    cited = set(_ids_cited_openly(blocks))
    boxes = []
    for passage in passages_in(blocks):
        contents = list(_stand_ins(passage.blocks, mark, cited, in_main_text=True))
        if not contents:
            contents = [Paragraph([Redaction(mark)], numbered=False)]
        boxes.append(Box("confidential", contents, id=passage.id, place=passage.place))
    return boxes


def fill_passages(blocks: Sequence[Block], stand_ins: Sequence[Box], faults: Faults) -> None:
    """Give each emptied passage the stand-ins of the whole version's passage from the same line of the template."""
    waiting: dict[Place | None, deque[Box]] = defaultdict(deque)
    for stand_in in stand_ins:
        waiting[stand_in.place].append(stand_in)
    for passage in passages_in(blocks):
        if waiting[passage.place]:
            stand_in = waiting[passage.place].popleft()
            passage.id = stand_in.id
            passage.blocks = stand_in.blocks
        else:
            cause = "this passage is confidential only in the public version"
            faults.error(cause, "Print the same passages in both, whatever is withheld.", passage.place)


def refuse_stray_marks(blocks: Sequence[Block], faults: Faults) -> None:
    """Report a confidential mark that would be published as it was typed: in code, TeX, an address or a value."""
    for block in tree.blocks_in(blocks):
        texts = []
        for run in tree.runs_of(block):
            texts.append(tree.plain_text(run))
            texts += [tree.plain_text(words) for note in tree.footnotes_of(run) for words in note.paragraphs]
        texts += [inline.url for inline in tree.inlines_of(block) if isinstance(inline, tree.Link)]
        if isinstance(block, tree.Code):
            texts.append(block.text)
        elif isinstance(block, tree.Equation):
            texts.append(block.tex)
        elif isinstance(block, tree.FigureBlock):
            texts.append(block.alt)
            if not isinstance(block.picture, tree.Image):
                texts += _QUOTED.findall(repr(block.picture))  # a chart is a record, with its titles and labels in it
        if any(map(looks_like_a_mark, texts)):
            refuse_stray_mark(block.place, faults)


def _ids_cited_openly(blocks: Sequence[Block]) -> Iterator[str]:
    """Yield the target of each reference and link that is not itself confidential."""
    for block in blocks:
        if not is_confidential(block):
            for run in tree.runs_of(block):
                yield from _targets_in(run)
            yield from _ids_cited_openly(tree.child_blocks(block))


def _targets_in(run: list[Inline]) -> Iterator[str]:
    for inline in run:
        if isinstance(inline, tree.CrossReference):
            yield inline.target
            yield inline.target[:1].lower() + inline.target[1:]
        elif isinstance(inline, tree.Link):
            yield inline.url.removeprefix("#")
        if not tree.is_confidential_phrase(inline):
            for inner in tree.inner_runs(inline):
                yield from _targets_in(inner)


def _stand_ins(blocks: Sequence[Block], mark: str, cited: Set[str], *, in_main_text: bool) -> Iterator[Block]:
    """Yield an empty block for each heading and each block that ``numbering.py`` would number, and drop the rest.

    How many items a list has may be a secret, so an item has a stand-in only if the public text has ``cited`` it.
    """
    for block in blocks:
        hidden: list[Inline] = [Redaction(mark)]
        ids: dict[str, Any] = {"id": block.id, "other_ids": block.other_ids}
        match block:
            case tree.Heading():
                yield replace(block, content=hidden, place=None)
            case Paragraph():
                if (block.numbered and in_main_text) or _is_cited(block, cited):
                    yield Paragraph(hidden, block.numbered and in_main_text, **ids)
            case tree.Equation():
                yield tree.Equation(tex_text(mark), **ids)
            case tree.TableBlock():
                if block.caption:
                    yield tree.TableBlock([], [], caption=hidden, withheld=True, **ids)
            case tree.FigureBlock():
                if block.caption:
                    yield tree.FigureBlock(None, caption=hidden, withheld=True, **ids)
            case Box():
                holds_main_text = in_main_text and is_confidential(block)
                contents = list(_stand_ins(block.blocks, mark, cited, in_main_text=holds_main_text))
                if block.kind in ("question", "decision"):
                    yield Box(block.kind, [Paragraph(hidden), *contents], prefix=block.prefix, **ids)
                elif not is_confidential(block) and _holds_cited_item(block.blocks, cited):
                    yield Box("note", contents)  # so that the item is not cited under the paragraph above
                else:
                    yield from contents
            case tree.ListBlock():
                for position, item in enumerate(block.items):
                    contents = list(_stand_ins(item, mark, cited, in_main_text=False))
                    if block.start is not None and _holds_cited_item(item, cited):
                        yield tree.ListBlock([contents], block.start + position, block.style)
                    else:
                        yield from contents
            case tree.DefinitionList():
                contents = list(_stand_ins(tree.child_blocks(block), mark, cited, in_main_text=False))
                if _holds_cited_item(contents, cited):
                    contents = [Box("note", contents)]
                yield from contents
            case tree.Code() | tree.PageBreak() | tree.QuestionList():
                pass
            case _:
                assert_never(block)


def _is_cited(block: Block, cited: Set[str]) -> bool:
    return any(name in cited for name in (block.id, *block.other_ids) if name)


def _holds_cited_item(blocks: Sequence[Block], cited: Set[str]) -> bool:
    return any(isinstance(block, Paragraph) and _is_cited(block, cited) for block in tree.blocks_in(blocks))


def anonymise_ids(document: Document) -> None:
    """Rename the stand-ins' ids, and the links to them: sec-merger-with-acme would give away what it labelled."""
    new_ids: dict[str, str] = {}
    for block in tree.blocks_in(passages_in(document.blocks)):
        block.other_ids = ()
        if block.id:
            block.id = new_ids.setdefault(f"#{block.id}", f"withheld-{len(new_ids) + 1}")
    for run in tree.runs_in(document.blocks):
        for inline in tree.inlines_in(run):
            if isinstance(inline, tree.Link) and inline.url in new_ids:
                inline.url = f"#{new_ids[inline.url]}"


def check_numbers_match(public: Document, whole: Document, faults: Faults) -> None:
    """Warn at the first block that is numbered differently in the public version and the whole one.

    A template that prints more or less when something is withheld would make respondents cite different numbers.
    """
    for public_block, whole_block in zip_longest(_numbered_blocks(public), _numbered_blocks(whole)):
        if type(public_block) is type(whole_block) and public_block.number == whole_block.number:
            continue
        cause = "from about here, the public and confidential versions are numbered differently"
        remedy = "Print the same paragraphs and exhibits in both, and put secret ones inside ::: confidential."
        faults.warn(cause, remedy, (whole_block or public_block).place)
        return


def _numbered_blocks(document: Document) -> list[Block]:
    return [block for block in tree.blocks_in(document.blocks) if block.number]
