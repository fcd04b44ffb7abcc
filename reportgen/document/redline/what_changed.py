"""The appendix of a marked document: what changed, which results moved, and why."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from reportgen.document import tree
from reportgen.document.numbering import number_blocks
from reportgen.document.tree import Block, Document, Heading, Paragraph, Styled, Text
from reportgen.engine.compare.comparison import Comparison
from reportgen.exhibits.bridges import bridge_chart, bridge_table, bridged_results
from reportgen.exhibits.changes import Naming, inputs_table, results_table
from reportgen.exhibits.exhibit import Grid
from reportgen.exhibits.values import in_sentence
from reportgen.faults import Faults, listed
from reportgen.notation import Notation

APPENDIX = "sec-what-changed"


def add_appendix(document: Document, comparison: Comparison, faults: Faults) -> None:
    """It follows the template's own appendices, so that every other number stays as it is."""
    say, blocks = document.notation.say, document.blocks
    if taken := next((block for block in tree.blocks_in(blocks) if block.id == APPENDIX), None):
        faults.error(f"the id {APPENDIX} is kept for the appendix that --against adds", "Rename it.", taken.place)
        return
    heading = Heading(1, [Text(say("What changed"))], "appendix", id=APPENDIX)
    end = next((at for at, block in enumerate(blocks) if block.id == "sec-at-references"), len(blocks))
    blocks[end:end] = [heading, *_contents(comparison, document.notation)]
    number_blocks(blocks, faults)


def with_key(document: Document, comparison: Comparison) -> Document:
    """The document, or a part of it, with a note under its first heading to say what the marks mean."""
    say, blocks = document.notation.say, document.blocks
    if blocks[0].id == APPENDIX:
        return document
    key = Paragraph(
        [
            Text(say("Changes since {1} are marked:", _earlier(comparison, document.notation)) + " "),
            Styled("deleted", [Text(say("removed"))]),
            Text(", "),
            Styled("inserted", [Text(say("added"))]),
            Text(". " + say("Paragraphs have their new numbers.")),
        ]
    )
    at = int(isinstance(blocks[0], Heading))
    return replace(document, blocks=[*blocks[:at], tree.Box("note", [key]), *blocks[at:]])


def _earlier(comparison: Comparison, notation: Notation) -> str:
    old, new = comparison.old.scenario.document, comparison.new.scenario.document
    name = in_sentence(old.status) if old.status and old.status != new.status else notation.say("earlier version")
    if old.date and old.date != new.date:
        return notation.say("the {1} of {2}", name, notation.date(old.date))
    return notation.say("the {1}", name)


def _contents(comparison: Comparison, notation: Notation) -> Iterator[Block]:
    say, naming = notation.say, Naming(comparison, labels=True)
    inputs, results = inputs_table(comparison, naming), results_table(comparison, naming)
    opening = [say("This appendix compares this document with {1}.", _earlier(comparison, notation))]
    if comparison.old.withheld or comparison.new.withheld:
        opening.append(
            say("It leaves out whatever is withheld from either, and does not say whether that has changed.")
        )
    if not (inputs or comparison.changed):
        opening.append(say("None of the inputs, formulas or values that it compares has changed."))
    yield Paragraph([Text(" ".join([*opening, *_headlines(comparison, naming, notation)]))])
    yield from (_table(grid) for grid in (inputs, results) if grid)
    if names := bridged_results(comparison):
        yield from _bridges(comparison, names, naming, notation)
    if sealed := [name for name in comparison.new.headline if name in comparison.sealed and name in comparison.changed]:
        labels = listed((in_sentence(naming.entry(name)) for name in sealed), say("and"))
        yield Paragraph([Text(say("The change in the {1} is not split, since it rests on withheld figures.", labels))])


def _headlines(comparison: Comparison, naming: Naming, notation: Notation) -> Iterator[str]:
    case = comparison.new.scenario.default_case
    for name in (name for name in comparison.new.headline if case in comparison.changed.get(name, ())):
        label = in_sentence(naming.entry(name))
        label += f" ({naming.case(case)})" if comparison.old.scenario.preferred != case else ""
        old, new = map(notation.show, comparison.quantities(name, case))
        if old != new:
            yield notation.say("The {1} has moved from {2} to {3}.", label, old, new)


def _bridges(comparison: Comparison, names: list[str], naming: Naming, notation: Notation) -> Iterator[Block]:
    method = notation.say(
        "The effect of one change can depend on whether another has already been made. So we give each cause its "
        "effect averaged over the orders in which the changes could be made (its Shapley value)."
    )
    yield Paragraph([Text(method)])
    yield _table(bridge_table(comparison, names, naming))
    cases = [case for case, bridge in comparison.bridge[names[0]].items() if bridge.parts]
    preferred = comparison.new.scenario.default_case
    figure = bridge_chart(comparison, names[0], preferred if preferred in cases else cases[0], naming)
    alt = figure.chart.describe(notation)
    yield tree.FigureBlock(figure.chart, alt, data=figure.chart.data(), caption=[Text(figure.caption)])


def _table(grid: Grid) -> tree.TableBlock:
    header, body = (
        [
            tree.TableRow(
                [
                    tree.TableCell(
                        [Text(cell.text)] if cell.text else [], "decimal" if cell.numeric else "left", cell.span
                    )
                    for cell in row.cells
                ],
                row.kind,
            )
            for row in rows
        ]
        for rows in (grid.header, grid.body)
    )
    notes = [tree.ExhibitNote([Text(note.text)]) for note in grid.notes]
    return tree.TableBlock(header, body, grid.stub, caption=[Text(grid.caption)], notes=notes)
