"""Tries the project that is proposed for a workbook, so that what ``new`` writes is known to work."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path

from reportgen.api.pipeline.calculation import calculate
from reportgen.api.pipeline.request import ScenarioSource
from reportgen.engine.results import Results
from reportgen.excel_import.candidates import Candidate
from reportgen.excel_import.project import Proposal, scenario_text, template_text
from reportgen.faults import Fault, InputError, Place
from reportgen.files import SCENARIO_FILE
from reportgen.paths import real_path

_WAYS_TO_READ_A_TABLE: tuple[dict[str, str | bool], ...] = (
    {},
    {"summaries": "keep"},
    {"hidden": "drop"},
    {"summaries": "keep", "hidden": "drop"},
    {"transpose": True},
    {"transpose": True, "summaries": "keep"},
)


def tried_project(proposal: Proposal, workbook: bytes, project: Path) -> tuple[dict[str, bytes], list[Fault]]:
    """Return a project's files, and the warnings that its workbook earns, such as one of manual calculation.

    What is commented out is tried too. A table that cannot be read without a warning is commented out with the reason,
    and whatever has an error is only mentioned.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = real_path(Path(name))
        (folder / proposal.path).parent.mkdir()
        (folder / proposal.path).write_bytes(workbook)
        _try_values(proposal, folder)
        for table in proposal.selections["table"].usable:
            _try_table(table, proposal, folder)
        notes = [_moved(fault, folder, project) for fault in _faults_of(proposal, folder)]
    if errors := [fault for fault in notes if fault.severity == "error"]:
        raise InputError.of(errors)
    return {**_texts_of(proposal), proposal.path: workbook}, notes


def _try_values(proposal: Proposal, folder: Path) -> None:
    """Reject the values that have errors. Some errors hide others, so it goes round until none is left."""
    while True:
        selections = proposal.selections
        trial = proposal.with_only(input=selections["input"].usable, result=selections["result"].usable)
        by_line = scenario_text(trial)[1]
        errors = {}
        for fault in _faults_of(trial, folder):
            if fault.severity == "error" and fault.place and fault.place.file == folder / SCENARIO_FILE:
                errors[fault.place.line] = fault
        rejected = [line for line in by_line if line in errors]
        if not rejected:
            return
        for line in rejected:
            _reject(by_line[line], errors[line], proposal)


def _try_table(table: Candidate, proposal: Proposal, folder: Path) -> None:
    """Find a way to read a table that adds no fault. Or else reject it, with a way that only warns if any does."""
    of_the_workbook = {fault.cause for fault in _faults_of(proposal.with_only(), folder)}
    failures = []
    for options in _WAYS_TO_READ_A_TABLE:
        table.options = options
        faults = _faults_of(proposal.with_only(table=[table]), folder)
        added = [fault for fault in faults if fault.cause not in of_the_workbook]
        if not added:
            _set_summaries_apart(table, proposal, folder)
            return
        errors = [fault for fault in added if fault.severity == "error"]
        failures.append((options, (errors or added)[0]))
    table.options, fault = min(failures, key=lambda failure: failure[1].severity == "error")
    _reject(table, fault, proposal)


def _set_summaries_apart(table: Candidate, proposal: Proposal, folder: Path) -> None:
    """Read a table without its summary rows, so that a statistic does not count them, and print a copy with them."""
    if "summaries" not in table.options:
        return
    with_summaries = table.options
    row_count = _row_count(table, proposal, folder)
    table.options = with_summaries | {"summaries": "drop"}
    if _row_count(table, proposal, folder) in (None, row_count):
        table.options = with_summaries
        return
    names = {each.name for selection in proposal.selections.values() for each in selection.usable}
    table.printed_name = f"{table.name}_in_full"
    while table.printed_name in names:
        table.printed_name += "_"


def _row_count(table: Candidate, proposal: Proposal, folder: Path) -> int | None:
    """Count the rows of a table as its options read it; ``None`` if they cannot."""
    try:
        return len(_calculate(proposal.with_only(table=[table]), folder).table_content(table.name))
    except InputError:
        return None


def _reject(candidate: Candidate, fault: Fault, proposal: Proposal) -> None:
    objection = fault.cause.removeprefix(f"{candidate.name}: ")
    proposal.selections[candidate.kind].reject(candidate, objection, is_unusable=fault.severity == "error")


def _texts_of(proposal: Proposal) -> dict[str, bytes]:
    return {SCENARIO_FILE: scenario_text(proposal)[0].encode(), "report.md": template_text(proposal).encode()}


def _calculate(proposal: Proposal, folder: Path) -> Results:
    for path, content in _texts_of(proposal).items():
        (folder / path).write_bytes(content)
    return calculate(ScenarioSource.of(folder, None, (), ()))


def _faults_of(proposal: Proposal, folder: Path) -> tuple[Fault, ...]:
    try:
        return tuple(_calculate(proposal, folder).warnings)
    except InputError as error:
        return error.faults


def _moved(fault: Fault, trial: Path, project: Path) -> Fault:
    """Return a fault of the trial as one of the project."""
    place: Place | None = fault.place
    if place and isinstance(place.file, Path) and place.file.is_relative_to(trial):
        place = replace(place, file=project / place.file.relative_to(trial))
    return replace(fault, place=place)
