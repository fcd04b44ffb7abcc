"""The WACC table: lettered rows, a column for each case or year, and a Calculation column made from the formulas."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from reportgen.engine.cell_citations import overrides_behind, with_secret_inputs
from reportgen.engine.formula.syntax import Expression, names_in
from reportgen.engine.results import Results
from reportgen.exhibits.beside import Beside
from reportgen.exhibits.credits import source_and_note, source_of
from reportgen.exhibits.exhibit import Grid, GridCell, GridRow, Note, note_mark
from reportgen.exhibits.formula_text import (
    calculation_in_words,
    formula_in_words,
    formula_in_year,
    is_alias,
    is_from_own_row,
    is_said_by,
    is_stated_by_year,
    table_labels,
    tidied_formula,
)
from reportgen.exhibits.values import end_sentence, import_repeated_by, label_of, year_note
from reportgen.exhibits.wacc_layout import CasesAcross, YearsAcross, choose_layout
from reportgen.faults import InputError, suggest
from reportgen.notation import letter_label

_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # I and O would be taken for 1 and 0
_LONGEST_IN_WORDS = 40  # characters, in a formula that names something other than a row
_NAMES_A_WACC = re.compile(r"\bwacc\b|\bcost of capital\b", re.IGNORECASE)
_INDENT = "\u2003"
_USUAL_ORDER = (
    "gearing",
    "risk_free_rate",
    "equity_risk_premium",
    "asset_beta",
    "equity_beta",
    "cost_of_equity",
    "cost_of_debt",
    "wacc_vanilla",
    "tax_rate",
    "post_tax_cost_of_debt",
    "wacc_post_tax",
    "pre_tax_cost_of_equity",
    "wacc_pre_tax",
    "real_wacc_vanilla",
    "real_wacc_post_tax",
    "real_wacc_pre_tax",
    "nominal_wacc_vanilla",
    "nominal_wacc_post_tax",
    "nominal_wacc_pre_tax",
)


class _PendingValue(NamedTuple):
    """A value that waits for its place in the order of rows."""

    name: str
    inputs_placed: bool = False


class _Working(NamedTuple):
    """How a row is calculated, as its Calculation cell and its note say it. A stated value has neither."""

    in_column: str = ""
    in_note: str = ""


def wacc_table(
    results: Results,
    *,
    rows: Sequence[str] | None = None,
    upto: Sequence[str] | None = None,
    cases: Sequence[str] | None = None,
    by: str | None = None,
    year: str | float | None = None,
    average: bool = False,
    beside: Sequence[str] = (),
    decimals: Mapping[str, int] | None = None,
    calculation: bool = True,
    credits: bool = True,
) -> Grid:
    """Tabulate values in each case, with how each is calculated and a note on where it is from.

    ``rows`` names the rows outright; ``upto`` names results, and brings in all that they rest on. The cases stand
    across, unless ``by`` is "year" or a row is by year and no ``year`` is picked: then each case has the rows in turn.
    ``beside`` names related documents, whose figures are added, with the changes from the last of them.
    """
    names = wacc_row_order(results, upto) if rows is None else list(rows)
    decimals = decimals or {}
    _check_rows(names, decimals)
    other = Beside.of(results, beside) if beside else None
    shown_names = [*names, *other.values_taken(names)] if other else names
    layout = replace(choose_layout(results, shown_names, cases=cases, by=by, year=year, average=average), names=names)

    letters = {name: letter_label(position, _LETTERS) for position, name in enumerate(names)}
    for name in names:
        if repeated := import_repeated_by(results, name):
            letters.setdefault(repeated, letters[name])
    workings = {}
    if calculation:
        for part, name in itertools.product(layout.parts(), names):
            workings[part.title, name] = _working(results, name, part.cases, letters, layout.year)
    has_working = any(working != _Working() for working in workings.values())

    say = results.notation.say
    if has_working:
        stub_headings = [say("Row"), say("Parameter")]
        last_headings = [say("Calculation")]
    else:
        stub_headings = [say("Parameter")]
        last_headings = []
    header = layout.header_rows(before=stub_headings, after=last_headings)
    notes = layout.notes(calculation=has_working)
    if other and isinstance(layout, CasesAcross):
        header = other.header_rows(layout, stub_headings, last_headings)

    shared_source = _shared_source(results, names) if credits else ""
    note_of_row = {}
    for part, name in itertools.product(layout.parts(), names):
        in_note = workings.get((part.title, name), _Working()).in_note
        note_of_row[part.title, name] = _note_text(
            results, name, in_note, credits=credits, with_source=not shared_source
        )
    has_row_notes = bool(shared_source) or any(note_of_row.values())
    if len(names) > 1 and len(set(note_of_row.values())) == 1:  # a note on every row needs no mark
        notes.extend(map(Note, filter(None, set(note_of_row.values()))))
        note_of_row = dict.fromkeys(note_of_row, "")

    has_unchanged_rows = False
    mark_of_note: dict[str, str] = {}  # rows that have the same note share its mark
    body = []
    for part in layout.parts():
        if part.title:
            body.append(GridRow((GridCell(part.title, span=len(header[-1].cells)),), "group"))
        for name in names:
            figures = layout.figures(name, part.cases, decimals.get(name))
            if other and isinstance(layout, CasesAcross):
                figures = other.figures(layout, name, decimals.get(name))
            working = workings.get((part.title, name), _Working())
            note = note_of_row[part.title, name]
            if note and note not in mark_of_note:
                mark_of_note[note] = note_mark(len(mark_of_note))
            label = GridCell(label_of(results, name), mark=mark_of_note.get(note, ""))

            cells = (label, *figures)
            if has_working:
                cells = (GridCell(letters[name]), *cells, GridCell(working.in_column))
            body.append(GridRow(cells, kind="result" if calculation and name in results.headline else "body"))
            if other and isinstance(layout, YearsAcross):
                margin = [GridCell()] if has_working else []
                rows_under = other.rows_under(layout, name, part.cases[0], decimals.get(name))
                has_unchanged_rows = has_unchanged_rows or not rows_under
                for title, cells_under in rows_under.items():
                    figures = layout.joined_if_not_yearly(name, cells_under)
                    body.append(GridRow((*margin, GridCell(_INDENT + title), *figures, *margin)))

    if other:
        if layout.year and not results.scenario.keys.cases:  # the documents' names head the column that the year would
            notes.append(year_note(results, layout.year))
        notes.append(other.note(layout, has_unchanged_rows=has_unchanged_rows, has_row_notes=has_row_notes))
    row_notes = [Note(note, mark) for note, mark in mark_of_note.items()]
    if shared_source and any(_cites_an_override(results, name) for name in names):
        notes.append(Note(end_sentence(say("Source: {1}", shared_source))))  # an author's own source must not hide it
        shared_source = ""
    return Grid(
        header=header,
        body=tuple(body),
        stub=len(stub_headings),
        data=layout.data(),
        caption=_caption(results, is_by_default=rows is None and not upto),
        notes=(*notes, *row_notes),
        source=shared_source,
    )


def wacc_row_order(results: Results, upto: Sequence[str] | None = None) -> list[str]:
    """List the values behind some results, each after its inputs, and otherwise in the order that regulators use.

    A method's aliases, and the inputs that it leaves at zero, are left out. So is another document's value, if one of
    ours repeats it.
    """
    targets = upto
    if not targets:
        usual_results = [name for name in _USUAL_ORDER if name in results]
        targets = [*usual_results, *(_waccs_beside_a_workbook(results) or results.headline)]
    needed = set(results.upstream(targets))
    needed.update([between for name in needed for between in _bound_results_behind(results, name)])
    starts = [name for name in _USUAL_ORDER if name in needed]
    starts.extend(targets)

    # The search is depth first, and keeps its own stack so that a long chain of formulas cannot exhaust Python's.
    # A value goes back on the stack beneath its inputs, and takes its place when it comes to the top again.
    stack = [_PendingValue(name) for name in reversed(starts)]
    visited = set()
    ordered = []
    while stack:
        name, inputs_placed = stack.pop()
        if inputs_placed:
            ordered.append(name)
        elif name in results.value_names and name not in visited:
            visited.add(name)
            stack.append(_PendingValue(name, inputs_placed=True))
            behind = [*results.inputs(name), *_bound_results_behind(results, name)]
            stack.extend(_PendingValue(input_name) for input_name in reversed(behind))
    rows = [name for name in ordered if name not in results.default_zeros and not is_alias(results, name)]
    repeated = {import_repeated_by(results, name) for name in rows}
    return [name for name in rows if name not in repeated or name in targets]


def _waccs_beside_a_workbook(results: Results) -> list[str]:
    """List the rates that a scenario with a workbook calls a WACC, by name or label, unless a formula set gives one.

    Such a scenario's headline is often a charge or a revenue, behind which stands the whole of the model.
    """
    if not results.scenario.keys.workbooks:
        return []
    waccs = []
    for name in results.value_names:
        entry = results.entry(name)
        if entry.is_assumption or results.scenario.is_imported(name) or results.unit(name).kind != "percent":
            continue
        if _NAMES_A_WACC.search(f"{name.replace('_', ' ')}; {entry.label}"):
            waccs.append(name)
    if any(results.entry(name).from_method for name in waccs):
        return []
    return waccs


def _bound_results_behind(results: Results, name: str) -> list[str]:
    """List the bound results that a workbook works out on its way to one, where its formulas show them."""
    scenario = results.scenario
    binding = scenario.bindings.get(name)
    if binding is None or binding.role != "result" or binding.hidden:
        return []
    values = [other for other in binding.tells_of if other in results.value_names]
    # One that is withheld has lost its binding. One that is bound to the same cells is not behind it.
    return [
        other for other in values if other not in scenario.bindings or scenario.bindings[other].cells != binding.cells
    ]


def _check_rows(names: Sequence[str], decimals: Mapping[str, int]) -> None:
    """Refuse a table with no rows, and decimals for a value that is not one of them."""
    if not names:
        raise InputError(
            "there is no value to put in the table", "State the inputs of a formula set such as wacc-real."
        )
    for name in decimals:
        if name not in names:
            raise InputError(f"decimals are given for {name}, which is not a row", suggest(name, names))


def _working(
    results: Results, name: str, cases: Sequence[str], letters: Mapping[str, str], year: str | None
) -> _Working:
    """Write a value's formula in the letters of other rows. The column has only a short one that all cases share."""
    repeated = import_repeated_by(results, name)
    if (repeated and letters[repeated] == letters[name]) or is_from_own_row(results, name):
        return _Working()
    notation = results.notation
    formulas = {}
    for case in cases:
        formulas[case] = formula_in_year(results, tidied_formula(results, name, case, shown=letters), year)
    text = calculation_in_words(results, formulas, letters)
    if not text:
        return _Working()

    is_rounded = results.entry(name).keys.round is not None
    if all(_suits_column(results, formula, text, letters) for formula in formulas.values()):
        return _Working(in_column=notation.say("{1}, rounded", text) if is_rounded else text)
    pointer = "Rounded; see note" if is_rounded else "See note"
    if notation.can_say(pointer):
        return _Working(notation.say(pointer), in_note=text)
    return _Working(in_note=notation.say("{1}, rounded", text) if is_rounded else text)


def _suits_column(results: Results, formula: Expression | None, text: str, letters: Mapping[str, str]) -> bool:
    """Whether ``text`` is one case's formula and no more, and is either all in row letters or short."""
    if formula is None or is_stated_by_year(formula) or formula_in_words(results, formula, letters) != text:
        return False
    names = set(names_in(formula))
    if names <= set(letters):
        return True
    only_reads_tables = names <= set(results.table_names)
    return len(text) <= _LONGEST_IN_WORDS and not only_reads_tables


def _shared_source(results: Results, names: Sequence[str]) -> str:
    """Return the source of several rows that all have the same one, which then belongs in the source line.

    Rows do not come to differ by what a public build does: it takes away the source of one that is withheld, and adds
    to that of another that its inputs are confidential.
    """
    sources = sorted({source_of(results, name) for name in names if name not in results.withheld}, key=len)
    if len(names) < 2 or not sources:
        return ""
    if len(sources) == 1:
        return sources[0]
    plain, *others = sources
    if plain and plain in others[0] and others == [with_secret_inputs(results.notation, plain)]:
        return others[0]
    return ""


def _cites_an_override(results: Results, name: str) -> bool:
    is_overridden = any(results.scenario.is_overridden(name, case) for case in results.cases)
    return is_overridden or bool(overrides_behind(results, name, results.cases))


def _note_text(results: Results, name: str, working: str, *, credits: bool, with_source: bool) -> str:
    """Give the working that the Calculation column leaves to a note and, with ``credits``, the source and note."""
    say = results.notation.say
    tables = table_labels(results, [results.formula(name, case) for case in results.cases])
    parts = []
    if working and is_said_by(tables, working):
        parts.append(say("Worked from {1}.", tables))
    elif working and tables:
        parts.append(say("Worked from {1}.", f"{tables}: {working}"))
    elif working:
        parts.append(say("Worked out as {1}.", working))
    elif tables and credits and not is_from_own_row(results, name):
        parts.append(say("Worked from {1}.", tables))
    if credits and with_source:
        parts.append(source_and_note(results, name, beside_working=bool(parts)))
    elif credits and (note := results.entry(name).keys.note):
        parts.append(end_sentence(note))
    return " ".join(filter(None, parts))


def _caption(results: Results, *, is_by_default: bool) -> str:
    say = results.notation.say
    if "wacc_vanilla" in results:
        basis = results.unit("wacc_vanilla").basis
        if basis == "real":
            return say("The cost of capital, in real terms")
        if basis == "nominal":
            return say("The cost of capital, in nominal terms")
    plain = "How the results are worked out"
    of_wacc = "The cost of capital"
    if is_by_default and _waccs_beside_a_workbook(results) and results.notation.can_say_instead(of_wacc, plain):
        return say(of_wacc)
    return say(plain)
