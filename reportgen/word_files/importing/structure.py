"""Runs the steps that turn Word's paragraphs and tables into the parts of a report."""

from __future__ import annotations

from dataclasses import replace

from reportgen.word_files.importing.boxes import BoxFinder, group_by_style, group_confidential
from reportgen.word_files.importing.equations import display_equations
from reportgen.word_files.importing.exhibits import ExhibitJoiner, without_layout
from reportgen.word_files.importing.headings import find_headings
from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.lists import gather_lists
from reportgen.word_files.importing.model import Block, Box, Heading, PageBreak, Paragraph, Table
from reportgen.word_files.importing.paragraph_numbers import find_paragraph_numbers
from reportgen.word_files.importing.typed_labels import find_typed_labels


def find_structure(body: list[Block], ledger: Ledger) -> list[Block]:
    """Return the report's blocks. Each step takes what it is sure of before a vaguer one looks at the rest."""
    blocks = without_layout(_without_page_breaks(body), ledger)
    exhibits = ExhibitJoiner(blocks, ledger)
    blocks = exhibits.join(display_equations(blocks, ledger))
    blocks = BoxFinder(ledger).find(group_by_style(blocks))
    blocks = find_headings(blocks, ledger)
    _carry_page_breaks(body, blocks, ledger)
    find_typed_labels(blocks, ledger, is_main_text=True)
    find_paragraph_numbers(blocks, ledger)
    _structure_insides(blocks, exhibits, ledger)
    return group_confidential(gather_lists(blocks), ledger)


def _structure_insides(blocks: list[Block], exhibits: ExhibitJoiner, ledger: Ledger) -> None:
    """Find the lists in cells and boxes, and the equations and exhibits in boxes."""
    for block in blocks:
        if isinstance(block, Table):
            for cell in block.cells:
                cell.blocks = _with_lists(cell.blocks, ledger)
        elif isinstance(block, Box):
            inside = exhibits.join(display_equations(_without_page_breaks(block.blocks), ledger))
            _structure_insides(inside, exhibits, ledger)
            block.blocks = group_confidential(_with_lists(inside, ledger), ledger)


def _with_lists(blocks: list[Block], ledger: Ledger) -> list[Block]:
    for block in blocks:
        if isinstance(block, Paragraph) and block.heading_level:  # only the main text has headings
            block.spans = [replace(span, looks=span.looks | {"Strong"}) for span in block.spans]
    find_typed_labels(blocks, ledger, is_main_text=False)
    return gather_lists(blocks)


def _carry_page_breaks(body: list[Block], blocks: list[Block], ledger: Ledger) -> None:
    """Start a page at each heading that started one in ``body``, and report the page breaks within the text."""
    headings = {block.position: block for block in blocks if isinstance(block, Heading)}
    previous = None
    kinds: set[str] = set()
    for block in body:
        if isinstance(block, PageBreak):
            kinds.add(block.kind)
            continue
        # A build itself settles what follows the contents, and turns the page round a landscape table.
        is_settled = previous is None or (isinstance(previous, Table) and previous.is_landscape)
        if block.position in headings and kinds - {"continuous"} and not is_settled:
            headings[block.position].starts_page = True
        elif "page" in kinds and not is_settled:
            remedy = r"Pages are laid out afresh. To keep it, type \newpage on a line of its own."
            ledger.remark(block.position, "a page break within the text was left out", remedy)
        previous = block
        kinds = set()


def _without_page_breaks(blocks: list[Block]) -> list[Block]:
    return [block for block in blocks if not isinstance(block, PageBreak)]
