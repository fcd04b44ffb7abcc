"""Empties the ``::: confidential`` blocks of a public build, keeping whatever is numbered so that the numbers match."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from reportgen.document import tree
from reportgen.document.tree import Block, Box, Inline, Redaction
from reportgen.exhibits.equations import tex_text
from reportgen.faults import Faults


def is_confidential(block: Block) -> bool:
    return isinstance(block, Box) and block.kind == "confidential"


def redact(blocks: Sequence[Block], mark: str) -> list[Block]:
    """Returns what stands in for the blocks' contents; their ids still need ``forget_ids`` once links are made."""
    stand_ins: list[Block] = []
    for box in filter(is_confidential, tree.blocks_in(blocks)):
        assert isinstance(box, Box)
        box.title, box.blocks = [], list(_skeleton(box.blocks, mark)) or [tree.Paragraph([Redaction(mark)], False)]
        stand_ins += tree.blocks_in(box.blocks)
    return stand_ins


def check_numbers_match(public: tree.Document, whole: tree.Document, faults: Faults) -> None:
    """A template that prints more or less when something is withheld would make respondents cite different numbers."""
    ours, theirs = ([block for block in tree.blocks_in(each.blocks) if block.number] for each in (public, whole))
    for block, other in zip_longest(ours, theirs):
        if not block or not other or (type(block), block.number) != (type(other), other.number):
            remedy = "Print the same paragraphs and exhibits in both, and put secret ones inside ::: confidential."
            cause = "from about here, the public and confidential versions are numbered differently"
            faults.warn(cause, remedy, (other or block).place)
            return


def forget_ids(document: tree.Document, stand_ins: Sequence[Block]) -> None:
    """An id such as sec-merger-with-acme would give away what it labelled."""
    renamed: dict[str, str] = {}
    for block in (block for block in stand_ins if block.id):
        block.id = renamed.setdefault(f"#{block.id}", f"withheld-{len(renamed) + 1}")
    for block in tree.blocks_in(document.blocks):
        for inline in (inline for run in tree.runs_of(block) for inline in tree.inlines_in(run)):
            if isinstance(inline, tree.Link) and inline.url in renamed:
                inline.url = f"#{renamed[inline.url]}"


def _skeleton(blocks: Sequence[Block], mark: str, *, in_text: bool = True) -> Iterator[Block]:
    def hidden() -> list[Inline]:
        return [Redaction(mark)]

    for block in blocks:
        match block:
            case tree.Heading():
                yield tree.Heading(block.level, hidden(), block.kind, block.prefix, block.new_page, id=block.id)
            case tree.Paragraph(numbered=True) if in_text:
                yield tree.Paragraph(hidden(), id=block.id)
            case tree.Equation():
                yield tree.Equation(tex_text(mark), id=block.id)
            case tree.TableBlock(caption=[_, *_]):
                yield tree.TableBlock([], [], caption=hidden(), withheld=True, id=block.id)
            case tree.FigureBlock(caption=[_, *_]):
                yield tree.FigureBlock(None, caption=hidden(), withheld=True, id=block.id)
            case Box(kind="question" | "decision"):
                inner = _skeleton(block.blocks, mark, in_text=False)
                yield Box(block.kind, [tree.Paragraph(hidden()), *inner], id=block.id)
            case Box():
                yield from _skeleton(block.blocks, mark, in_text=in_text and is_confidential(block))
            case tree.ListBlock():
                yield from _skeleton([inner for item in block.items for inner in item], mark, in_text=False)
