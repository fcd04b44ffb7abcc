"""Lays the pages out until they keep the law of Pages, and reports at its line whatever cannot be made to.

Nearly every document is right the first time. Where one is not, the writer is given remedies and layout is done again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from reportgen.document import tree
from reportgen.faults import Faults
from reportgen.publish.equation_checks import warn_of_shrunk_equations
from reportgen.publish.pdf.footnote_faults import refuse_overlong_footnotes, warn_of_slipped_footnotes
from reportgen.publish.pdf.print_html import PrintWriter, Remedies
from reportgen.publish.pdf.weasyprint_flaws import PageFlaws, find_flaws

_MOST_LAYOUTS = 6


def lay_out_pages(writer: PrintWriter, render: Callable[[str], Any], faults: Faults) -> Any:
    """Return the layout of a writer's document. ``render`` lays out a page of HTML."""
    remedies = Remedies()
    for _ in range(_MOST_LAYOUTS):
        layout = render(writer.html(remedies))
        flaws = find_flaws(layout)
        _excuse_authors_breaks(flaws, writer.numbered_blocks)
        if not _add_remedies(remedies, flaws, writer.numbered_blocks):
            break
    _report(flaws, writer, faults)
    return layout


def _excuse_authors_breaks(flaws: PageFlaws, blocks: Sequence[tree.Block]) -> None:
    """A heading may end a page if its author starts a new one after it, as after the title of a part."""
    for number in list(flaws.stranded):
        if not isinstance(blocks[number], tree.Heading):
            continue
        for following in blocks[number + 1 : number + 2]:
            if isinstance(following, tree.PageBreak) or (isinstance(following, tree.Heading) and following.new_page):
                del flaws.stranded[number]


def _add_remedies(remedies: Remedies, flaws: PageFlaws, blocks: Sequence[tree.Block]) -> bool:
    """Add the remedies that have not been tried, and say whether there were any."""
    to_loosen = flaws.too_tall | flaws.lost_header | flaws.parted_notes
    for opening_blocks in flaws.stranded.values():
        to_loosen.update(opening_blocks)
        to_loosen.update(_introduced_by(max(opening_blocks, default=len(blocks)), blocks))
    is_untried = not (to_loosen <= remedies.loosened and flaws.too_wide <= remedies.broken_anywhere)
    is_untried |= flaws.crowded_cover and not remedies.compact_cover
    remedies.loosened |= to_loosen
    remedies.broken_anywhere |= flaws.too_wide
    remedies.compact_cover |= flaws.crowded_cover
    if is_untried:
        return True
    # Footnotes come last and one at a time, since each remedy moves all the text that follows it.
    for number in flaws.slipped_footnotes:
        if number not in remedies.pushed_footnotes and number not in flaws.overlong_footnotes:
            remedies.pushed_footnotes.add(number)
            return True
    return False


def _introduced_by(number: int, blocks: Sequence[tree.Block]) -> Iterator[int]:
    """The blocks after this one, through any headings and boxes, as far as the first that is neither."""
    while number + 1 < len(blocks) and (isinstance(blocks[number], tree.Heading) or tree.child_blocks(blocks[number])):
        number += 1
        yield number


def _report(flaws: PageFlaws, writer: PrintWriter, faults: Faults) -> None:
    for numbers, cause, remedy in (
        (flaws.too_wide, "this is too wide for its place on the page", "Shorten it, or give it more room."),
        (flaws.too_tall, "this runs off the foot of the page", "Split it into shorter parts."),
        (flaws.lost_header, "this table's header does not fit on a page with its rows", "Shorten the header."),
        (flaws.parted_notes, "this exhibit's notes start on the page after it", "Shorten the notes."),
        (flaws.stranded, "this does not fit on a page with what follows it", "Shorten one or the other."),
    ):
        for number in sorted(numbers):
            faults.warn(f"in the PDF, {cause}", remedy, writer.numbered_blocks[number].place)
    refuse_overlong_footnotes(writer.document, flaws.overlong_footnotes, "the PDF would lose some of it", faults)
    warn_of_slipped_footnotes(writer.document, set(flaws.slipped_footnotes) - flaws.overlong_footnotes, faults)
    warn_of_shrunk_equations([(writer.equation_places[number], scale) for number, scale in flaws.shrunk], faults)
