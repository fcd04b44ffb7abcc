"""Empties the ``::: confidential`` blocks of a public build, keeping whatever is numbered so that the numbers match.

This goes by the parsed tree. While the template is still running, ``template/confidential_passages.py`` judges the
same question from the template's source, and the two can disagree.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TypeGuard, assert_never

from reportgen.document import tree
from reportgen.document.tree import Block, Box, Document, Inline, Paragraph, Redaction
from reportgen.exhibits.equations import tex_text
from reportgen.faults import Faults


def is_confidential(block: Block) -> TypeGuard[Box]:
    return isinstance(block, Box) and block.kind == "confidential"


def redact(blocks: Sequence[Block], mark: str) -> list[Block]:
    """Replace the contents of each confidential passage by stand-ins that hold only ``mark``, and return those.

    A stand-in keeps its id so that references to it resolve. Call :func:`anonymise_ids` once they have.
    """
    stand_ins: list[Block] = []
    for block in tree.blocks_in(blocks):
        if not is_confidential(block):
            continue
        block.title = []
        block.blocks = list(_stand_ins(block.blocks, mark, in_main_text=True))
        if not block.blocks:
            block.blocks = [Paragraph([Redaction(mark)], numbered=False)]
        stand_ins += tree.blocks_in(block.blocks)
    return stand_ins


def _stand_ins(blocks: Sequence[Block], mark: str, *, in_main_text: bool) -> Iterator[Block]:
    """Yield an empty block for each heading and each block that ``numbering.py`` would number, and drop the rest."""
    for block in blocks:
        hidden: list[Inline] = [Redaction(mark)]
        match block:
            case tree.Heading():
                yield tree.Heading(
                    block.level, hidden, kind=block.kind, prefix=block.prefix, new_page=block.new_page, id=block.id
                )
            case Paragraph():
                if block.numbered and in_main_text:
                    yield Paragraph(hidden, id=block.id)
            case tree.Equation():
                yield tree.Equation(tex_text(mark), id=block.id)
            case tree.TableBlock():
                if block.caption:
                    yield tree.TableBlock([], [], caption=hidden, withheld=True, id=block.id)
            case tree.FigureBlock():
                if block.caption:
                    yield tree.FigureBlock(None, caption=hidden, withheld=True, id=block.id)
            case Box():
                holds_main_text = in_main_text and is_confidential(block)
                contents = _stand_ins(tree.child_blocks(block), mark, in_main_text=holds_main_text)
                if block.kind in ("question", "decision"):
                    yield Box(block.kind, [Paragraph(hidden), *contents], id=block.id)
                else:
                    yield from contents
            case tree.ListBlock():
                yield from _stand_ins(tree.child_blocks(block), mark, in_main_text=False)
            case tree.Code() | tree.PageBreak() | tree.QuestionList():
                pass
            case _:
                assert_never(block)


def anonymise_ids(document: Document, stand_ins: Sequence[Block]) -> None:
    """Rename the stand-ins' ids, and the links to them: sec-merger-with-acme would give away what it labelled."""
    new_ids: dict[str, str] = {}
    for block in stand_ins:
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
