"""The WACC table: lettered rows, a column for each case, and a Calculation column made from the formulas."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import Grid, GridCell, GridRow, Note, note_mark
from reportgen.exhibits.formula_text import calculation_in_words, is_alias, table_labels, tidied_formula
from reportgen.exhibits.values import label_of, source_and_note, value_cells
from reportgen.faults import InputError, suggest
from reportgen.notation import letter_label

_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # I and O would be taken for 1 and 0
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


def wacc_table(
    results: Results,
    *,
    rows: Sequence[str] | None = None,
    upto: Sequence[str] | None = None,
    cases: Sequence[str] | None = None,
    decimals: Mapping[str, int] | None = None,
    calculation: bool = True,
    credits: bool = True,
) -> Grid:
    """Tabulate values in each case, with how each is calculated and a note on where it is from.

    ``rows`` names the rows outright; ``upto`` names results, and brings in all that they rest on.
    """
    names = wacc_row_order(results, upto) if rows is None else list(rows)
    cases = cases or results.cases
    decimals = decimals or {}
    _check_rows(names, decimals)

    letters = {name: letter_label(position, _LETTERS) for position, name in enumerate(names)}
    mark_of_note: dict[str, str] = {}  # rows that have the same note share its mark
    body = []
    for name in names:
        figures = value_cells(results, name, cases, decimals.get(name))
        note = _note_text(results, name) if credits else ""
        if note and note not in mark_of_note:
            mark_of_note[note] = note_mark(len(mark_of_note))
        label = GridCell(label_of(results, name), mark=mark_of_note.get(note, ""))

        if not calculation:
            body.append(GridRow((label, *figures)))
            continue
        formula = GridCell(_calculation_text(results, name, cases, letters))
        cells = (GridCell(letters[name]), label, *figures, formula)
        body.append(GridRow(cells, kind="result" if name in results.headline else "body"))

    say = results.notation.say
    if calculation:
        stub_headings = [say("Row"), say("Parameter")]
        last_headings = [say("Calculation")]
    else:
        stub_headings = [say("Parameter")]
        last_headings = []
    return Grid(
        header=_header_rows(results, cases, before=stub_headings, after=last_headings),
        body=tuple(body),
        stub=len(stub_headings),
        data=_full_precision_table(results, names, cases),
        caption=_caption(results),
        notes=tuple(Note(note, mark) for note, mark in mark_of_note.items()),
    )


def wacc_row_order(results: Results, upto: Sequence[str] | None = None) -> list[str]:
    """List the values behind some results, each after its inputs, and otherwise in the order that regulators use.

    A method's aliases, and the inputs that it leaves at zero, are left out.
    """
    targets = upto
    if not targets:
        usual_results = [name for name in _USUAL_ORDER if name in results]
        targets = [*usual_results, *results.headline]
    needed = set(results.upstream(targets))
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
            stack.extend(_PendingValue(input_name) for input_name in reversed(results.inputs(name)))
    return [name for name in ordered if name not in results.default_zeros and not is_alias(results, name)]


def _check_rows(names: Sequence[str], decimals: Mapping[str, int]) -> None:
    """Refuse a table with no rows, and decimals for a value that is not one of them."""
    if not names:
        raise InputError("there is no value to put in the table", "State the inputs of a method such as wacc-real.")
    for name in decimals:
        if name not in names:
            raise InputError(f"decimals are given for {name}, which is not a row", suggest(name, names))


def _header_rows(
    results: Results, cases: Sequence[str], *, before: Sequence[str], after: Sequence[str]
) -> tuple[GridRow, ...]:
    """Head a column for each case, between ``before`` and ``after``. Cases in groups have a row for those above."""
    scenario = results.scenario
    headings = [GridCell(title) for title in before]
    groups = [""] * len(before)
    for case in cases:
        label = scenario.case_label(case) if scenario.keys.cases else results.notation.say("Value")
        headings.append(GridCell(label, numeric=True))
        keys = scenario.keys.cases.get(case)
        group = keys.group if keys else None
        groups.append(group or "")
    headings.extend(GridCell(title) for title in after)
    groups.extend([""] * len(after))

    heading_row = GridRow(tuple(headings))
    if not any(groups):
        return (heading_row,)
    spans = [GridCell(group, span=len(list(run))) for group, run in itertools.groupby(groups)]
    return (GridRow(tuple(spans)), heading_row)


def _calculation_text(results: Results, name: str, cases: Sequence[str], letters: Mapping[str, str]) -> str:
    """Write a value's formula in the letters of other rows. It is empty for a value that is simply stated."""
    formulas = {case: tidied_formula(results, name, case, shown=letters) for case in cases}
    text = calculation_in_words(results, formulas, letters)
    if text and results.entry(name).keys.round is not None:
        return results.notation.say("{1}, rounded", text)
    return text


def _note_text(results: Results, name: str) -> str:
    """Name the tables that a value is worked from, and give its source and note."""
    formulas = [results.formula(name, case) for case in results.cases]
    tables = table_labels(results, formulas)
    parts = []
    if tables:
        parts.append(results.notation.say("Worked from {1}.", tables))
    parts.append(source_and_note(results, name))
    return " ".join(filter(None, parts))


def _caption(results: Results) -> str:
    say = results.notation.say
    if "wacc_vanilla" in results:
        basis = results.unit("wacc_vanilla").basis
        if basis == "real":
            return say("The cost of capital, in real terms")
        if basis == "nominal":
            return say("The cost of capital, in nominal terms")
    return say("How the results are worked out")


def _full_precision_table(results: Results, names: Sequence[str], cases: Sequence[str]) -> Table:
    """Gather the table's numbers for download, with those that are withheld left missing."""
    numeric_names = [name for name in names if results.unit(name).numeric]
    columns = {"name": Quantity.of(np.array(numeric_names, dtype=object))}
    for case in cases:
        values = np.full(len(numeric_names), np.nan)
        for row, name in enumerate(numeric_names):
            if not results.is_withheld(name, case):
                values[row] = results.quantity(name, case).data
        columns[case] = Quantity.of(values, label=case)
    return Table(columns)
