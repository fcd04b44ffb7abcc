"""The first sheet: what the workbook is, its sheets, its styles, and what in it does not recalculate."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.values import in_sentence, label_of
from reportgen.publish.workbook.cells import FixedStep, reached
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheets import Item, Sheet, SheetLink, SheetTable, StyledText

Stopped = dict[tuple[str, str], list[str]]
"""Each step that does not recalculate and why, with the inputs that it keeps from flowing through."""


def contents_sheet(model: WorkbookModel, sheets: Sequence[Sheet], stopped: Stopped) -> Sheet:
    say = model.say
    listing: list[list[Item]] = [[SheetLink(sheet), sheet.title, sheet.about] for sheet in sheets]
    blocks = (
        [SheetTable([say("Sheet"), say("Title"), say("What it holds")], listing, say("Contents"))] if sheets else []
    )
    blocks.append(
        SheetTable([say("Style"), say("Meaning"), say("What to do")], list(_key(model)), say("Key to the styles"))
    )
    notes = list(_details(model.results))
    if stopped:
        rows = [[*step, _listed(model, inputs)] for step, inputs in stopped.items()]
        header = [say("Item"), say("Why"), say("Inputs that do not flow through it")]
        blocks.append(SheetTable(header, rows, say("What does not recalculate")))
        notes.append(say("Some steps are values and not formulas. The last table on this sheet lists them."))
    else:
        notes.append(say("Every result is a live formula."))
    notes.append(say("Formulas find rows by position, so do not sort a table. Formulas pass over an empty data cell."))
    return Sheet(model.results.scenario.document.title, "", blocks, notes, frozen_columns=0, tab=say("Contents"))


def _details(results: Results) -> Iterator[str]:
    details, notation = results.scenario.document, results.notation
    published = [
        details.organisation,
        details.status,
        notation.date(details.date) if details.date else None,
        details.reference,
    ]
    yield from filter(None, [details.subtitle, ", ".join(filter(None, published)), details.notice])


def _key(model: WorkbookModel) -> Iterator[list[Item]]:
    say = model.say
    yield [StyledText(say("Input"), "input"), say("An assumption, a constant or data."), say("Type over it.")]
    yield [StyledText(say("Formula"), "formula"), say("Worked out from other cells."), say("Select it to see how.")]
    fixed = say("To update it, change the scenario and build the workbook again.")
    yield [StyledText(say("Value"), "fixed"), say("A result that no formula gives."), fixed]
    if model.results.withheld:
        withheld = say("Whatever is published and worked from it is a value.")
        yield [StyledText(say("[redacted]"), "withheld"), say("Confidential: a mark, or a range."), withheld]


def warn_beside_data(sheets: Sequence[Sheet], stopped: Stopped, model: WorkbookModel) -> None:
    """A data cell looks like any input, so its own sheet says where a change to it stops."""
    for sheet in sheets:
        subjects = dict.fromkeys(subject for (subject, _), inputs in stopped.items() if sheet.entry in inputs)
        if subjects and any(strip.role == "input" for strip in sheet.strips()):
            sheet.notes.append(model.say("A change here does not update: {1}.", "; ".join(map(in_sentence, subjects))))


def stopped_inputs(model: WorkbookModel, sheets: Sequence[Sheet]) -> Stopped:
    stops: list[FixedStep] = []
    for sheet in sheets:
        stops += [*sheet.stops, *(stop for strip in sheet.strips() for stop in strip.stops)]
    reads: dict[tuple[str, str], list[str]] = {}
    for stop in stops:
        reads.setdefault((stop.subject, stop.reason), []).extend(stop.reads)
    return {step: _inputs_behind(model, names) for step, names in reads.items()}


def _listed(model: WorkbookModel, names: Sequence[str]) -> str:
    text = "; ".join(dict.fromkeys(in_sentence(label_of(model.results, name)) for name in names))
    return text[:1].upper() + text[1:] or model.say("None in this workbook")


def _inputs_behind(model: WorkbookModel, names: Iterable[str]) -> list[str]:
    found = set(reached((name for name in names if name in model.results), model.public_inputs))
    return [name for name in model.results.scenario.entries if name in found and _has_inputs(model, name)]


def _has_inputs(model: WorkbookModel, name: str) -> bool:
    keys = [NodeId(name, case) for case in model.results.cases]
    strips = [model.values[key] for key in keys if key in model.values]
    strips += [strip for key in keys if key in model.tables for strip in model.tables[key].shown]
    lifted = name not in model.results.withheld and any(owner == name for owner, *_ in model.constants)
    return lifted or name in model.common or any(strip.role == "input" for strip in strips)
