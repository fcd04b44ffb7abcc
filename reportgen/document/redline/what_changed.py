"""Writes what a marked document says about itself: the key to its marks, and an appendix on what moved and why."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from reportgen.data.table import Quantity
from reportgen.document import tree
from reportgen.document.numbering import number_blocks
from reportgen.document.references import REFERENCES_ID
from reportgen.document.tree import Block, Document, Heading, Paragraph, Styled, Text
from reportgen.engine.compare.by_year import each_year
from reportgen.engine.compare.comparison import Comparison
from reportgen.engine.compare.edition import same_content
from reportgen.engine.compare.table_changes import distinct_texts
from reportgen.exhibits.bridges import METHOD, bridge_chart, bridge_tables, bridged_results, why_not_split
from reportgen.exhibits.changes import DisplayNames, inputs_table
from reportgen.exhibits.exhibit import Grid, GridRow
from reportgen.exhibits.moved_results import change_text, most_decimals_shown, results_tables
from reportgen.exhibits.values import in_sentence
from reportgen.faults import Faults, listed
from reportgen.notation import Notation

_APPENDIX_ID = "sec-what-changed"
_SEE_INPUTS = "The first table of this appendix lists the changes to the published inputs."
_PARTLY_WITHHELD = (
    "Nor does it compare the published cases of {1}, since another case is withheld. "
    "Any change to those is marked where it is printed."
)
_MOVED = "The figures for the {1} have changed for {2} years. That for {3} has moved from {4} to {5}."
_MOVED_ALIKE = "The figure for the {1} has moved by {6} in each of {2} years: for {3}, from {4} to {5}."
_MOVED_UNALIKE = (
    "The figures for the {1} have moved by {6} on average over the {2} years affected. "
    "The largest move is in {3}, from {4} to {5}."
)
_MOVED_BOTH_WAYS = (
    "The figures for the {1} have risen for {6} of the {2} years affected, and fallen for {7}. "
    "The largest move is in {3}, from {4} to {5}."
)


def add_appendix(
    document: Document,
    comparison: Comparison,
    faults: Faults,
    partly_withheld: Sequence[str],
    headings: Mapping[str, str],
) -> None:
    """Add the appendix "What changed". It follows the template's own, so that every other number stays as it is.

    ``partly_withheld`` has the labels of the entries that are published in some cases only, and so are not compared.
    ``headings`` has what heads the evidence that has no label.
    """
    blocks = document.blocks
    for block in tree.blocks_in(blocks):
        if block.id == _APPENDIX_ID:
            cause = f"the id {_APPENDIX_ID} is kept for the appendix that --against adds"
            faults.error(cause, "Rename it.", block.place)
            return
    heading = Heading(1, [Text(document.notation.say("What changed"))], "appendix", id=_APPENDIX_ID)
    ids = [block.id for block in blocks]
    position = ids.index(REFERENCES_ID) if REFERENCES_ID in ids else len(blocks)
    naming = DisplayNames(comparison, labels=True, headings=headings)
    blocks[position:position] = [heading, *_appendix_blocks(comparison, naming, document.notation, partly_withheld)]
    number_blocks(blocks, faults)


def with_key_to_marks(document: Document, comparison: Comparison) -> Document:
    """Return the document, or a part of it, with a note under its first heading to say what the marks mean."""
    if document.blocks[0].id == _APPENDIX_ID:  # the appendix alone has no marks
        return document
    say = document.notation.say
    earlier = _name_earlier_version(comparison, document.notation)
    key = Paragraph(
        [
            Text(say("Changes since {1} are marked:", earlier) + " "),
            Styled("deleted", [Text(say("removed"))]),
            Text(", "),
            Styled("inserted", [Text(say("added"))]),
            Text(". " + say("Paragraphs have their new numbers.")),
        ]
    )
    blocks = list(document.blocks)
    position = 1 if isinstance(blocks[0], Heading) else 0
    blocks.insert(position, tree.Box("note", [key]))
    return replace(document, blocks=blocks)


def _name_earlier_version(comparison: Comparison, notation: Notation) -> str:
    """Name the earlier version by its status and date, where those differ: "the draft of 1 May 2026"."""
    old = comparison.old.scenario.document
    new = comparison.new.scenario.document
    has_own_status = old.status and old.status != new.status
    name = in_sentence(str(old.status)) if has_own_status else notation.say("earlier version")
    if old.date and old.date != new.date:
        return notation.say("the {1} of {2}", name, notation.date(old.date))
    return notation.say("the {1}", name)


def _appendix_blocks(
    comparison: Comparison, naming: DisplayNames, notation: Notation, partly_withheld: Sequence[str]
) -> Iterator[Block]:
    """Yield an opening paragraph, the tables of the inputs and results that changed, and the causes of the change."""
    say = notation.say
    inputs = inputs_table(comparison, naming)
    results = results_tables(comparison, naming)

    opening = [say("This appendix compares this document with {1}.", _name_earlier_version(comparison, notation))]
    if comparison.old.withheld or comparison.new.withheld or comparison.withheld_parts:
        caveat = say("It leaves out whatever is withheld from either, and does not say whether that has changed.")
        opening.append(caveat)
    if partly_withheld:
        opening.append(say(_PARTLY_WITHHELD, listed(map(in_sentence, partly_withheld), say("and"))))
    elif not (inputs or comparison.changed or comparison.tables):
        opening.append(say("None of the inputs, formulas or values that it compares has changed."))
    opening += _headline_sentences(comparison, naming, notation)
    if comparison.old.scenario.years and (comparison.added_years or comparison.removed_years):
        opening.append(say("Values by year are compared only in the years that both versions have."))
    opening += _annex_sentences(comparison, notation)
    yield Paragraph([Text(" ".join(opening))])

    for grid in (inputs, *results):
        if grid:
            yield _table_block(grid)
    if names := bridged_results(comparison):
        yield from _bridge_blocks(comparison, names, naming, notation)
    if unsplit := why_not_split(comparison, naming):
        if inputs and notation.can_say(_SEE_INPUTS):
            unsplit += " " + say(_SEE_INPUTS)
        yield Paragraph([Text(unsplit)])


def _headline_sentences(comparison: Comparison, naming: DisplayNames, notation: Notation) -> Iterator[str]:
    """Yield a sentence for each headline result whose printed value has moved."""
    case = comparison.new.scenario.default_case
    old_case = comparison.old.scenario.preferred
    for name in comparison.new.headline:
        if name in comparison.new.withheld:
            continue
        label = in_sentence(naming.entry(name))
        if name in comparison.headlines:
            figures = {year: (move.old, move.new) for year, move in each_year(comparison.headlines[name]).items()}
        elif case in comparison.changed.get(name, ()):
            years = each_year(comparison.changed[name][case])
            figures = {year: comparison.quantities(name, case, year) for year in years}
            is_preferred = old_case == comparison.new.scenario.preferred == case
            if not is_preferred and not (len(comparison.cases) > 1 and comparison.is_alike_in_every_case(name)):
                label += f" ({naming.case(case)})"
        else:
            continue
        if any(notation.show(old) != notation.show(new) for old, new in figures.values()):
            moved = {year: (old, new) for year, (old, new) in figures.items() if not same_content(old, new)}
            yield _movement_sentence(label, moved, notation)
    if comparison.headlines:
        cases = naming.case(str(old_case)), naming.case(case)
        yield notation.say("The preferred case has changed from {1} to {2}.", *cases)


def _movement_sentence(label: str, moved: Mapping[str | None, tuple[Quantity, Quantity]], notation: Notation) -> str:
    """Say how a result moved. ``moved`` has it before and now, under each year that has a change in the table."""
    year = next(iter(moved))
    changes = {}
    if all(figure.unit.numeric for figure in moved[year]):
        changes = {year: float(new.data - old.data) for year, (old, new) in moved.items()}
    decimals = most_decimals_shown(*moved[year])
    unit = moved[year][1].unit
    texts = {change_text(change, unit, decimals, notation) for change in changes.values()}
    if len(texts) > 1:
        year = max(changes, key=lambda year: abs(changes[year]))
    old, new = distinct_texts(*moved[year], notation)
    if year is None:
        return notation.say("The figure for the {1} has moved from {2} to {3}.", label, old, new)
    if len(moved) == 1:
        return notation.say("The figure for the {1} in {2} has moved from {3} to {4}.", label, year, old, new)

    fillers = (label, len(moved), year, old, new)
    rises = sum(change > 0 for change in changes.values())
    if 0 < rises < len(changes):  # an average would hide moves that offset one another
        if notation.can_say_instead(_MOVED_BOTH_WAYS, _MOVED):
            return notation.say(_MOVED_BOTH_WAYS, *fillers, rises, len(changes) - rises)
    elif changes:
        phrase = _MOVED_ALIKE if len(texts) == 1 else _MOVED_UNALIKE
        if notation.can_say_instead(phrase, _MOVED):
            return notation.say(phrase, *fillers, change_text(fmean(changes.values()), unit, decimals, notation))
    return notation.say(_MOVED, *fillers)


def _annex_sentences(comparison: Comparison, notation: Notation) -> Iterator[str]:
    """Yield where the changes to any annexes are told, and which annexes are new or gone.

    The names are those in each edition's own table, so they tell its audience nothing more.
    """
    say = notation.say
    old = comparison.old.annex_names()
    new = comparison.new.annex_names()
    if new is None or new:
        yield say("This appendix does not cover the annexes, each of which is marked against its own earlier version.")
    if old is None or new is None:
        return
    if added := [name for word, name in new.items() if word not in old]:
        yield say("Annexes added: {1}.", listed(added, say("and")))
    if removed := [name for word, name in old.items() if word not in new]:
        yield say("Annexes removed: {1}.", listed(removed, say("and")))


def _bridge_blocks(
    comparison: Comparison, names: list[str], naming: DisplayNames, notation: Notation
) -> Iterator[Block]:
    """Yield the method, if there are several causes, a table that splits each named result, and a chart for one."""
    if any(_has_several_causes(comparison, name) for name in names):
        yield Paragraph([Text(notation.say(METHOD))])
    yield from map(_table_block, bridge_tables(comparison, names, naming))

    figure = bridge_chart(comparison, names[0], naming)
    alt = figure.chart.describe(notation)
    yield tree.FigureBlock(figure.chart, alt, data=figure.chart.data(), caption=[Text(figure.caption)])


def _has_several_causes(comparison: Comparison, name: str) -> bool:
    """Whether a result's change is split between causes, in any case or year."""
    bridges = [bridge for by_year in comparison.bridge.get(name, {}).values() for bridge in each_year(by_year).values()]
    if name in comparison.headlines:
        bridges += [move.bridge for move in each_year(comparison.headlines[name]).values() if move.bridge]
    return any(len(bridge.parts) > 1 for bridge in bridges)


def _table_block(grid: Grid) -> tree.TableBlock:
    return tree.TableBlock(
        header=[_table_row(row) for row in grid.header],
        body=[_table_row(row) for row in grid.body],
        stub=grid.stub,
        caption=[Text(grid.caption)],
        notes=[tree.ExhibitNote([Text(note.text)]) for note in grid.notes],
    )


def _table_row(row: GridRow) -> tree.TableRow:
    cells: list[tree.TableCell] = []
    for cell in row.cells:
        table_cell = tree.TableCell([], span=cell.span)
        if cell.text:
            table_cell.content.append(Text(cell.text))
        if cell.numeric:
            table_cell.align = "decimal"
        cells.append(table_cell)
    return tree.TableRow(cells, row.kind)
