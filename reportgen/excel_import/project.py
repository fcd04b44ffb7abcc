"""Writes the proposal as a scenario and a template. The workbook's words go in the scenario alone, to stay text."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field, replace
from typing import Any

from reportgen.excel_import.candidates import Candidate, Kind
from reportgen.excel_import.cases import central_case
from reportgen.excel_import.selection import Selection
from reportgen.faults import listed
from reportgen.scenario.spelling import as_yaml, as_yaml_lines

WORKBOOK = "model"
_MOST_HEADLINES = 3
_LONGEST_TABLE_PRINTED = 40
_COMMENT_WIDTH = 118

_OPENING = """\
# yaml-language-server: $schema=scenario.schema.json
# Build with: reportgen build FOLDER
# These entries were proposed from the workbook's labels: check each against its sheet, and rename or delete it freely.
# An entry takes the value that is saved in its cell. `beside` stops the build if its row has moved.
# To bind one that is commented out, take off its "# ", and print it in your text as {{ name }}.
format: 1

document:
  template: report.md
"""

_CITE_CELLS = "    cite_cells: true    # with false, notes name only the workbook; the register still gives each cell"

_SECTIONS: dict[Kind, str] = {
    "input": "assumptions:    # give one a `value`, or use --set, and the workbook is recalculated (the extra `excel`)",
    "result": "calculations:",
    "table": "data:",
}


@dataclass
class Proposal:
    """What a new project binds, and what it leaves."""

    cover: dict[str, Any]
    """The keys of ``document``, such as its title."""
    path: str
    """The workbook's, within the project."""
    selections: dict[Kind, Selection]
    years: list[str]
    """Those of the rows that are bound by year."""
    remarks: list[str] = field(default_factory=list)
    """Sentences on what was not looked at, or could not be named."""
    cases: dict[str, str] = field(default_factory=dict)
    """The heading of each case's columns, under its name."""

    def summary(self) -> list[str]:
        """Return sentences on what was bound and what was left."""
        sentences = []
        for kind, selection in self.selections.items():
            if not selection.found:
                sentences.append(f"{kind.capitalize()}s: none found.")
                continue
            counts = {
                "bound": len(selection.bound),
                "commented out": len(selection.usable) - len(selection.bound),
                "left out": selection.found - len(selection.usable),
                "left out for want of a label": selection.unlabelled,
            }
            listing = ", ".join(f"{count:,} {fate}" for fate, count in counts.items() if count)
            sentences.append(f"{kind.capitalize()}s: {listing}.")
        if self.cases:
            sentences.append(f"Cases: {listed(self.cases.values())}, from the headings of the columns.")
        if self.has_rows_by_year:
            sentences.append(f"Rows by year are bound for {self.years[0]} to {self.years[-1]}, and no other year.")
        if any(each.source for each in self.selections["input"].bound):
            sentences.append("Sources are copied from beside the inputs. They are printed, so read each first.")
        if any(each.source and each.cells_by_case for each in self.selections["input"].bound):
            by_case = ", ".join(f"{case}: …" for case in self.cases)
            sentences.append(f"A source is credited for every case. Where they differ, write source: {{{by_case}}}.")
        if marked := [each.name for each in self.selections["input"].bound if each.is_called_confidential]:
            sentences.append(f"Marked confidential, since the workbook says so: {listed(marked)}.")
        return sentences + self.remarks

    def with_only(self, **bound: list[Candidate]) -> Proposal:
        """Return the proposal with just some candidates, given by their kinds."""
        selections = {kind: Selection(bound.get(kind, []), [], 0, 0) for kind in self.selections}
        return replace(self, selections=selections)

    @property
    def has_rows_by_year(self) -> bool:
        selections = self.selections.values()
        return any(each.is_by_year for selection in selections for each in selection.bound + selection.suggested)


def scenario_text(proposal: Proposal) -> tuple[str, dict[int, Candidate]]:
    """Return the scenario, and the candidate that each of its lines binds."""
    lines = _OPENING.splitlines()
    lines += as_yaml_lines(proposal.cover)
    if headlines := [each.name for each in proposal.selections["result"].bound if not each.is_by_year]:
        lines.append(f"  headline: [{', '.join(headlines[:_MOST_HEADLINES])}]")
    lines += ["", "workbooks:", f"  {WORKBOOK}:", f"    file: {as_yaml(proposal.path)}", _CITE_CELLS]
    lines += _case_lines(proposal.cases)
    if proposal.has_rows_by_year:
        lines += ["", f"years: [{', '.join(proposal.years)}]"]
    by_line = {}
    unusable = []
    for kind, selection in proposal.selections.items():
        if selection.bound:
            lines += ["", _SECTIONS[kind]]
        elif selection.suggested:
            lines += ["", f"# {_SECTIONS[kind]}"]
        for candidate in _in_sheet_order(selection.bound):
            lines.append(f"  {_entry(candidate)}")
            by_line[len(lines)] = candidate
            if candidate.printed_name:
                options = candidate.options | {"summaries": "keep"}
                printed = replace(candidate, name=candidate.printed_name, options=options)
                remark = f"with its totals and averages, to print; take statistics of {candidate.name}"
                lines.append(f"  {_entry(printed)}{_comment(remark)}")
        for candidate in selection.suggested:
            if candidate.is_unusable:
                where = listed(map(str, candidate.areas))
                unusable.append(f"{candidate.label}, in {where}, cannot be bound: {candidate.objection}")
            else:
                lines.append(f"  # {_entry(candidate)}{_comment(candidate.objection)}")
    lines.append("")
    for sentence in (*proposal.summary(), *unusable):
        lines += textwrap.wrap(_on_one_line(sentence), _COMMENT_WIDTH, initial_indent="# ", subsequent_indent="# ")
    return "\n".join([*lines, ""]), by_line


def _case_lines(cases: dict[str, str]) -> list[str]:
    if not cases:
        return []
    lines = ["", f"cases: {as_yaml(cases)}"]
    if central := central_case(cases):
        return [*lines, f"preferred: {central}"]
    last = list(cases)[-1]
    return [*lines, f"# {{{{ name.{last} }}}} prints one case. To have {{{{ name }}}} print it, add preferred: {last}"]


def _comment(text: str) -> str:
    return f"  # {_on_one_line(text)}" if text else ""


def template_text(proposal: Proposal) -> str:
    """Return a template that prints every entry that is bound."""
    results = proposal.selections["result"].bound
    paragraphs = ["# Results {#sec-results}"]
    if singles := [each for each in results if not each.is_by_year]:
        name = singles[0].name
        sentence = f"The model puts the {{{{ {name}.label | in_sentence }}}} at {{{{ {name} }}}}."
        paragraphs.append(f"{sentence} @tbl-results gives the main results.")
        paragraphs += _table_by_case(singles) if proposal.cases else _table_of_values(singles)
    if rows := [each for each in results if each.is_by_year]:
        paragraphs.append("@tbl-years gives the results by year.")
        paragraphs += _table_by_case(rows) if proposal.cases else [_table_by_year(rows)]
    if not results:
        paragraphs.append("No result is bound yet.")
    for table in _in_sheet_order(proposal.selections["table"].bound):
        turned_back = ", transpose=true" if table.options.get("transpose") else ""
        call = f"{{{{ table({table.printed_name or table.name}{turned_back}) }}}}"
        if table.cells.height > _LONGEST_TABLE_PRINTED:
            call = f"{{# A long table. To print it, take away this comment's marks: {call} #}}"
        paragraphs.append(call)
    if inputs := proposal.selections["input"].bound:
        paragraphs += ["# Inputs {#sec-inputs}", "@tbl-inputs gives the model's main inputs, and the cell of each."]
        paragraphs.append('{{ assumptions_table(id="tbl-inputs", caption="Inputs to the model") }}')
        if not results:
            # An assumption that feeds nothing must be printed by name, or it is taken for a slip.
            paragraphs.append("\n".join(f"- {{{{ {each.name}.label }}}}: {_in_prose(each)}" for each in inputs))
    return "\n\n".join(paragraphs) + "\n"


def _in_prose(candidate: Candidate) -> str:
    if candidate.is_by_year:
        return f"{{{{ {candidate.name} | over_years }}}}"
    return f"{{{{ {candidate.name} }}}}"


def _table_by_year(candidates: list[Candidate]) -> str:
    names = ", ".join(each.name for each in _in_sheet_order(candidates))
    return f'{{{{ table({names}, id="tbl-years", caption="Results by year", transpose=true) }}}}'


def _table_by_case(candidates: list[Candidate]) -> list[str]:
    names = ", ".join(each.name for each in _in_sheet_order(candidates))
    title = 'id="tbl-results", caption="Results of the model"'
    if candidates[0].is_by_year:
        title = 'id="tbl-years", caption="Results by year"'
    return [f"{{{{ wacc_table(rows=[{names}], {title}, calculation=false, credits=false) }}}}"]


def _table_of_values(candidates: list[Candidate]) -> list[str]:
    rows = [f"| {{{{ {each.name}.label }}}} | {{{{ {each.name} }}}} |" for each in _in_sheet_order(candidates)]
    return ["\n".join(["| Result | Value |", "| --- | --: |", *rows]), ": Results of the model {#tbl-results}"]


def _entry(candidate: Candidate) -> str:
    keys: dict[str, object]
    if candidate.kind == "table":
        keys = {"workbook": WORKBOOK, "range": str(candidate.cells), "label": candidate.label, **candidate.options}
    else:
        keys = {
            "cell": candidate.cells_by_case or candidate.defined_name or candidate.cells,
            "beside": candidate.beside_by_case or candidate.beside,
            "label": candidate.label,
            "unit": candidate.unit,
            "source": candidate.source,
            "confidential": candidate.is_called_confidential,
        }
    return f"{candidate.name}: {as_yaml({key: value for key, value in keys.items() if value})}"


def _in_sheet_order(candidates: list[Candidate]) -> list[Candidate]:
    """Return candidates as they stand in their sheets, with the sheet of the best first."""
    sheets = list(dict.fromkeys(candidate.cells.sheet for candidate in candidates))
    return sorted(candidates, key=lambda candidate: (sheets.index(candidate.cells.sheet), candidate.cells))


def _on_one_line(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))
