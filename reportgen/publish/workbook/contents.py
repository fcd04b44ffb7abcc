"""The first sheet: what the workbook is, its sheets, its styles, and what in it does not recalculate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reportgen.data.table import REDACTED
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.values import in_sentence, label_of
from reportgen.publish.workbook.cells import FixedStep, reachable
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheets import Sheet, SheetItem, SheetLink, SheetTable, StyledText


class BlockedInputs(NamedTuple):
    """A step that does not recalculate, with the inputs whose changes it keeps from flowing through."""

    subject: str
    reason: str
    inputs: list[str]


def contents_sheet(model: WorkbookModel, sheets: Sequence[Sheet], blocked: Sequence[BlockedInputs]) -> Sheet:
    say = model.say
    tables = []
    if sheets:
        tables.append(_list_of_sheets(model, sheets))
    tables.append(_key_to_styles(model))
    notes = _publication_details(model.results)
    if blocked:
        tables.append(_list_of_fixed_steps(model, blocked))
        notes.append(say("Some steps are values and not formulas. The last table on this sheet lists them."))
    else:
        notes.append(say("Every result is a live formula."))
    notes.append(say("Formulas find rows by position, so do not sort a table. Formulas pass over an empty data cell."))
    return Sheet(model.results.scenario.document.title, "", tables, notes, frozen_columns=0, tab=say("Contents"))


def find_blocked_inputs(model: WorkbookModel, sheets: Sequence[Sheet]) -> list[BlockedInputs]:
    """Each fixed step on the sheets, once however many cases have it, with the inputs that stand behind it."""
    steps: list[FixedStep] = []
    for sheet in sheets:
        steps += sheet.fixed_steps
        for cells in sheet.ranges():
            steps += cells.fixed_steps
    reads: dict[tuple[str, str], list[str]] = {}
    for step in steps:
        reads.setdefault((step.subject, step.reason), []).extend(step.reads)
    return [BlockedInputs(subject, reason, _inputs_behind(model, names)) for (subject, reason), names in reads.items()]


def warn_beside_data(sheets: Sequence[Sheet], blocked: Sequence[BlockedInputs], model: WorkbookModel) -> None:
    """A data cell looks like any input, so its own sheet says where a change to it stops."""
    for sheet in sheets:
        subjects = dict.fromkeys(step.subject for step in blocked if sheet.entry in step.inputs)
        if subjects and any(cells.role == "input" for cells in sheet.ranges()):
            not_updated = "; ".join(map(in_sentence, subjects))
            sheet.notes.append(model.say("A change here does not update: {1}.", not_updated))


def _publication_details(results: Results) -> list[str]:
    """The lines under the title: the subtitle; who published it and when; and any notice."""
    details = results.scenario.document
    date = results.notation.date(details.date) if details.date else None
    imprint = ", ".join(filter(None, [details.organisation, details.status, date, details.reference]))
    return [line for line in (details.subtitle, imprint, details.notice) if line]


def _list_of_sheets(model: WorkbookModel, sheets: Sequence[Sheet]) -> SheetTable:
    say = model.say
    header = [say("Sheet"), say("Title"), say("What it holds")]
    rows: list[list[SheetItem]] = [[SheetLink(sheet), sheet.title, sheet.about] for sheet in sheets]
    return SheetTable(header, rows, heading=say("Contents"))


def _key_to_styles(model: WorkbookModel) -> SheetTable:
    say = model.say
    header = [say("Style"), say("Meaning"), say("What to do")]
    rebuild = say("To update it, change the scenario and build the workbook again.")
    rows: list[list[SheetItem]] = [
        [StyledText(say("Input"), "input"), say("An assumption, a constant or data."), say("Type over it.")],
        [StyledText(say("Formula"), "formula"), say("Worked out from other cells."), say("Select it to see how.")],
        [StyledText(say("Value"), "fixed"), say("A result that no formula gives."), rebuild],
    ]
    if model.results.is_redacted:
        consequence = say("Whatever is published and worked from it is a value.")
        rows.append([StyledText(say(REDACTED), "withheld"), say("Confidential: a mark, or a range."), consequence])
    return SheetTable(header, rows, heading=say("Key to the styles"))


def _list_of_fixed_steps(model: WorkbookModel, blocked: Sequence[BlockedInputs]) -> SheetTable:
    say = model.say
    header = [say("Item"), say("Why"), say("Inputs that do not flow through it")]
    rows = [[step.subject, step.reason, _input_labels(model, step.inputs)] for step in blocked]
    return SheetTable(header, rows, heading=say("What does not recalculate"))


def _input_labels(model: WorkbookModel, names: Sequence[str]) -> str:
    labels = dict.fromkeys(in_sentence(label_of(model.results, name)) for name in names)
    text = "; ".join(labels)
    if not text:
        return model.say("None in this workbook")
    return text[0].upper() + text[1:]


def _inputs_behind(model: WorkbookModel, names: Iterable[str]) -> list[str]:
    """The entries with input cells among ``names`` and all that they read, in the scenario's order."""
    known = [name for name in names if name in model.results]
    upstream = set(reachable(known, model.public_inputs))
    return [name for name in model.results.scenario.entries if name in upstream and _has_input_cells(model, name)]


def _has_input_cells(model: WorkbookModel, name: str) -> bool:
    if name in model.shared_inputs:
        return True
    if name not in model.results.withheld and any(constant.entry == name for constant in model.constants):
        return True
    ranges = [cells for inputs in model.year_inputs.get(name, {}).values() for cells in inputs.ranges]
    for case in model.results.cases:
        node_id = NodeId(name, case)
        if node_id in model.values:
            ranges.append(model.values[node_id])
        if node_id in model.tables:
            ranges += model.tables[node_id].shown
    return any(cells.role == "input" for cells in ranges)
