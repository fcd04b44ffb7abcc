"""The sheets of assumptions and calculations: one row a value, one column a case."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.values import case_name, in_sentence, label_of, source_of, withheld_text
from reportgen.publish.workbook.cells import CellRange
from reportgen.publish.workbook.formats import unit_words
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheets import Sheet, SheetItem, SheetTable, StyledText


def value_sheets(model: WorkbookModel) -> Iterator[Sheet]:
    results = model.results
    names = [name for name in results.scenario.entries if name in results.value_names]
    assumptions = [name for name in names if results.entry(name).is_assumption]
    calculations = [name for name in names if not results.entry(name).is_assumption]
    if assumptions:
        yield _assumptions_sheet(model, assumptions)
    if calculations:
        yield _calculations_sheet(model, calculations)


def case_headings(results: Results, cases: Sequence[str]) -> list[str]:
    say = results.notation.say
    if len(cases) == 1:
        return [say("Value")]
    headings = []
    for case in cases:
        heading = case_name(results, case)
        if case == results.scenario.preferred:
            heading = say("{1} (preferred)", heading)
        headings.append(heading)
    return headings


def describe_formula(model: WorkbookModel, ranges: Sequence[CellRange], cases: Sequence[str] = ()) -> str:
    """The formula in words of one thing, given its cells in each of ``cases``, and what in it does not recalculate.

    Where the cases differ, each wording is led by its cases: ``Low, High: mean of betas; Best: median of betas``.
    """
    texts = [_formula_and_caveats(model, cells) for cells in ranges]
    if len(set(texts)) == 1 or not cases:
        return "; ".join(filter(None, dict.fromkeys(texts)))
    cases_by_text: dict[str, list[str]] = {}
    for text, case in zip(texts, cases, strict=True):
        if text:
            cases_by_text.setdefault(text, []).append(case_name(model.results, case))
    return "; ".join(f"{', '.join(names)}: {text}" for text, names in cases_by_text.items())


def table_of_figures(
    header: Sequence[str], rows: Sequence[Sequence[SheetItem]], bold_rows: frozenset[int] = frozenset()
) -> SheetTable:
    """A table whose rows each have a unit of their own, without the columns that are empty in every row."""
    kept = [column for column in range(len(header)) if any(row[column] != "" for row in rows)]
    kept_header = [header[column] for column in kept]
    kept_rows = [[row[column] for column in kept] for row in rows]
    return SheetTable(kept_header, kept_rows, bold_rows=bold_rows, units_in_cells=True)


def _assumptions_sheet(model: WorkbookModel, names: Sequence[str]) -> Sheet:
    results = model.results
    say = model.say
    typed_order = {name: position for position, name in enumerate(results.scenario.keys.assumptions)}
    names = sorted(names, key=lambda name: (name in results.default_zeros, typed_order.get(name, 0)))
    notes = [say("Change a boxed input, and the formulas follow. The contents list any step that does not.")]
    if any(name in model.shared_inputs for name in names):
        notes.append(say("An input under All cases feeds every case. To vary one case, type over its formula."))
    about = say("The judgements, each with its source. Change inputs here.")
    return Sheet(say("Assumptions"), about, [_values_table(model, names, say("Assumption"))], notes)


def _calculations_sheet(model: WorkbookModel, names: Sequence[str]) -> Sheet:
    say = model.say
    names = _in_working_order(model, names)
    about = say("What follows from the assumptions, step by step.")
    bold_note = say("The headline results are in bold.")
    notes = []
    if _headline_names(model.results).intersection(names):
        notes.append(bold_note)
    return Sheet(say("Calculations"), about, [_values_table(model, names, say("Calculation"))], notes)


def _formula_and_caveats(model: WorkbookModel, cells: CellRange) -> str:
    say = model.say
    caveats = []
    if cells.fixed_steps:
        summary = "Part of it does not recalculate." if cells.formulas else "A value, not a formula."
        caveats.append(say(summary))
        caveats += [step.reason for step in cells.fixed_steps]
    if cells.rests_on:
        steps = "; ".join(map(in_sentence, dict.fromkeys(cells.rests_on)))
        caveats.append(say("It rests on what does not recalculate ({1}).", steps))
    if not caveats:
        return cells.words
    text = " ".join(dict.fromkeys(caveats))
    if cells.words:
        return f"{cells.words}. {text}"
    return text


def _values_table(model: WorkbookModel, names: Sequence[str], first_heading: str) -> SheetTable:
    results = model.results
    say = model.say
    header = [first_heading, say("Unit"), say("All cases"), *case_headings(results, results.cases)]
    header += [say("Formula in words"), say("Source"), say("Note"), say("Name")]
    headline = _headline_names(results)
    bold_rows = frozenset(row for row, name in enumerate(names) if name in headline)
    return table_of_figures(header, [_value_row(model, name) for name in names], bold_rows)


def _headline_names(results: Results) -> set[str]:
    """The results to set in bold. One that merely feeds nothing would tell what a withheld formula reads."""
    is_chosen = results.scenario.document.headline or "wacc_vanilla" in results
    if results.withheld and not is_chosen:
        return set()
    return set(results.headline)


def _value_row(model: WorkbookModel, name: str) -> list[SheetItem]:
    results = model.results
    label = label_of(results, name)
    shown = {case: model.values[NodeId(name, case)] for case in results.cases if not results.is_withheld(name, case)}
    case_cells = [shown.get(case) or StyledText(withheld_text(results, name), "withheld") for case in results.cases]
    if not shown:
        return [label, "", "", *case_cells, "", "", "", name]
    shown_cells = list(shown.values())
    unit = unit_words(shown_cells[0].quantity, results.notation)
    shared_input = model.shared_inputs.get(name, "")
    formula = describe_formula(model, shown_cells, list(shown))
    note = results.entry(name).keys.note or ""
    if not note and name in results.default_zeros:
        note = model.say("Taken as zero.")
    return [label, unit, shared_input, *case_cells, formula, source_of(results, name), note, name]


def _in_working_order(model: WorkbookModel, names: Sequence[str]) -> list[str]:
    """The names in the scenario's order, but each after those among them that it reads."""
    unvisited = set(names)
    ordered = []
    # Depth first, without recursion: a name goes back on the stack under its inputs, and is placed when next met.
    stack = [(name, False) for name in reversed(names)]
    while stack:
        name, inputs_placed = stack.pop()
        if inputs_placed:
            ordered.append(name)
        elif name in unvisited:
            unvisited.remove(name)
            stack.append((name, True))
            stack += [(needed, False) for needed in reversed(model.public_inputs(name))]
    return ordered
