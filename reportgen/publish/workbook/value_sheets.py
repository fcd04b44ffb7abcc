"""The sheets of assumptions and calculations: one row a value and one column a case, or else the years across."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.credits import source_of
from reportgen.exhibits.values import case_name, in_sentence, label_of, withheld_text
from reportgen.publish.workbook.cells import CellRange
from reportgen.publish.workbook.formats import unit_words
from reportgen.publish.workbook.scope import WorkbookModel, YearInputs
from reportgen.publish.workbook.sheets import Sheet, SheetItem, SheetTable, StyledText

_CASE_COLUMN = 1
_UNIT_COLUMN = 2
_ALL_YEARS_COLUMN = 3


def assumption_sheets(model: WorkbookModel) -> list[Sheet]:
    """The sheet of single assumptions and that of assumptions by year, or whichever there are."""
    results = model.results
    say = model.say
    typed_order = {name: position for position, name in enumerate(results.scenario.keys.assumptions)}
    names = [name for name in _value_names(results) if results.entry(name).is_assumption]
    names.sort(key=lambda name: (name in results.default_zeros, typed_order.get(name, 0)))
    single = [name for name in names if name not in model.year_inputs]
    by_year = [name for name in names if name in model.year_inputs]
    advice = say("Change a boxed input, and the formulas follow. The contents list any step that does not.")
    about_single = say("The judgements, each with its source. Change inputs here.")
    about_years = say("The judgements that vary by year, each with its source. Change inputs here.")
    if not _has_live_result(model):
        advice = say("The results here are values, and do not follow a change to an input. The contents say why.")
        about_single = say("The judgements, each with its source.")
        about_years = say("The judgements that vary by year, each with its source.")

    sheets = []
    if single:
        notes = [advice]
        if any(name in model.shared_inputs for name in single):
            notes.append(say("An input under All cases feeds every case. To vary one case, type over its formula."))
        if by_year:
            notes.append(say("Those that vary by year are on the next sheet."))
        sheets.append(Sheet(say("Assumptions"), about_single, [_values_table(model, single, say("Assumption"))], notes))
    if by_year:
        title = say("Assumptions by year")
        sheets.append(_years_sheet(model, by_year, title, say("Assumption"), about_years, [advice]))
    return sheets


def _has_live_result(model: WorkbookModel) -> bool:
    """Whether any result follows the inputs, unless there is none that could fail to."""
    ranges = list(model.values.values())
    for table in model.tables.values():
        ranges += table.shown
    if not any(cells.fixed_steps for cells in ranges):
        return True
    return any(any(cells.formulas) and cells.role == "fixed" and not cells.rests_on for cells in ranges)


def calculation_sheets(model: WorkbookModel) -> list[Sheet]:
    """The sheet of calculations by year and that of single ones, which often sum those up, or whichever there are."""
    results = model.results
    say = model.say
    names = _in_working_order(model, [name for name in _value_names(results) if not results.entry(name).is_assumption])
    single = [name for name in names if name not in model.year_inputs]
    by_year = [name for name in names if name in model.year_inputs]

    sheets = []
    if by_year:
        about = say("What follows from the assumptions in each year, step by step.")
        notes = _bold_note(model, by_year)
        sheets.append(_years_sheet(model, by_year, say("Calculations by year"), say("Calculation"), about, notes))
    if single:
        about = say("What follows from the assumptions, step by step.")
        table = _values_table(model, single, say("Calculation"))
        sheets.append(Sheet(say("Calculations"), about, [table], _bold_note(model, single)))
    return sheets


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
    header: Sequence[str],
    rows: Sequence[Sequence[SheetItem]],
    bold_rows: frozenset[int] = frozenset(),
    keeps: Iterable[int] = (),
) -> SheetTable:
    """A table whose rows each have a unit of their own, without the empty columns but for those that it ``keeps``."""
    filled = set(keeps)
    for placed in SheetTable(header, rows).placed_items():
        if placed.item != "":
            filled.update(placed.columns)
    kept_header = [heading for column, heading in enumerate(header) if column in filled]
    kept_rows = []
    for row in rows:
        kept_rows.append(
            [placed.item for placed in SheetTable(header, [row]).placed_items() if placed.column in filled]
        )
    return SheetTable(kept_header, kept_rows, bold_rows=bold_rows, units_in_cells=True)


def table_by_year(
    model: WorkbookModel,
    first_heading: str,
    last_headings: Sequence[str],
    rows: Sequence[Sequence[SheetItem]],
    bold_rows: frozenset[int] = frozenset(),
) -> SheetTable:
    """A table whose rows start with a label, a case, a unit and a figure for all years, and go on with the years.

    Every such table keeps the same first columns, so that a year is in one column throughout the workbook.
    """
    say = model.say
    header = [first_heading, say("Case"), say("Unit"), say("All years"), *last_headings]
    keeps = [_UNIT_COLUMN]
    if len(model.results.cases) > 1:
        keeps.append(_CASE_COLUMN)
    if any(_has_all_years(model, name) for name in model.year_inputs):
        keeps.append(_ALL_YEARS_COLUMN)
    return table_of_figures(header, rows, bold_rows, keeps)


def _has_all_years(model: WorkbookModel, name: str) -> bool:
    """Whether a value by year has anything under All years."""
    rows = [model.values.get(NodeId(name, case)) for case in model.results.cases]
    if any(row is not None and not row.across for row in rows):
        return True
    return any(inputs.all_years is not None for inputs in model.year_inputs[name].values())


def _value_names(results: Results) -> list[str]:
    return [name for name in results.scenario.entries if name in results.value_names]


def _bold_note(model: WorkbookModel, names: Sequence[str]) -> list[str]:
    if _headline_names(model.results).intersection(names):
        return [model.say("The headline results are in bold.")]
    return []


def _years_sheet(
    model: WorkbookModel, names: Sequence[str], title: str, first_heading: str, about: str, notes: list[str]
) -> Sheet:
    say = model.say
    if any(model.year_inputs[name][None].ranges for name in names):
        notes.append(say("An input beside All cases feeds each case that has no figure of its own."))
    if any(_has_all_years(model, name) for name in names):
        notes.append(say("A figure under All years stands for each year that has none of its own."))
    frozen_columns = 2 if len(model.results.cases) > 1 else 1
    return Sheet(title, about, [_years_table(model, names, first_heading)], notes, frozen_columns=frozen_columns)


def _years_table(model: WorkbookModel, names: Sequence[str], first_heading: str) -> SheetTable:
    say = model.say
    headings = [*model.results.years, say("Formula in words"), say("Source"), say("Note"), say("Name")]
    headline = _headline_names(model.results)
    rows: list[list[SheetItem]] = []
    bold_rows: set[int] = set()
    for name in names:
        own_rows = _year_rows(model, name)
        if name in headline:
            bold_rows.update(range(len(rows), len(rows) + len(own_rows)))
        rows += own_rows
    return table_by_year(model, first_heading, headings, rows, frozenset(bold_rows))


def _year_rows(model: WorkbookModel, name: str) -> list[list[SheetItem]]:
    """A value's rows: any inputs that stand apart, and then each case. The first has the source and the note."""
    results = model.results
    say = model.say
    label = label_of(results, name)
    is_rounded = results.entry(name).keys.round is not None
    case_labels: dict[str | None, str] = {None: say("All cases"), **dict.fromkeys(results.cases, "")}
    if len(results.cases) > 1:
        case_labels.update(zip(results.cases, case_headings(results, results.cases), strict=True))
    no_years: list[SheetItem] = [""] * len(results.years)

    rows: list[list[SheetItem]] = []
    for case, inputs in model.year_inputs[name].items():
        if inputs.ranges and (case is None or is_rounded):
            heading = say("{1}, before rounding", label) if is_rounded else label
            unit = unit_words(inputs.ranges[0].quantity, results.notation)
            years = no_years if inputs.by_year is None else [inputs.by_year]
            rows.append([heading, case_labels[case], unit, inputs.all_years or "", *years, ""])
    for case in results.cases:
        if results.is_withheld(name, case):
            marks = [StyledText(withheld_text(results, name), "withheld")] * len(results.years)
            rows.append([label, case_labels[case], "", "", *marks, ""])
            continue
        cells = model.values[NodeId(name, case)]
        figures = [cells, *no_years]
        if cells.across:
            all_years = model.year_inputs[name].get(case, YearInputs()).all_years
            figures = ["" if is_rounded or all_years is None else all_years, cells]
        unit = unit_words(cells.quantity, results.notation)
        rows.append([label, case_labels[case], unit, *figures, describe_formula(model, [cells])])

    case_rows = rows[-len(results.cases) :]
    if all(row[-1] == case_rows[0][-1] for row in case_rows):  # a formula that the cases share is put in words once
        for row in case_rows[1:]:
            row[-1] = ""
    rows[0] += [source_of(results, name, in_full=True), results.entry(name).keys.note or "", name]
    for row in rows[1:]:
        row += ["", "", ""]
    return rows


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
    return [label, unit, shared_input, *case_cells, formula, source_of(results, name, in_full=True), note, name]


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
