"""A sheet for each table, and for an estimator's further results. Cases that differ stand one below another."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from reportgen.data.table import Quantity, label_for
from reportgen.engine.nodes import NodeId
from reportgen.exhibits.credits import source_of
from reportgen.exhibits.data_table import heading_with_unit
from reportgen.exhibits.values import case_name, end_sentence, in_sentence, label_of, withheld_text
from reportgen.publish.workbook.cells import CellRange, FixedStep
from reportgen.publish.workbook.formats import as_cell_shows, unit_words
from reportgen.publish.workbook.live_values import TableCells
from reportgen.publish.workbook.model import cases_preferred_first
from reportgen.publish.workbook.scope import WorkbookModel
from reportgen.publish.workbook.sheets import LONGEST_TAB, Sheet, SheetItem, SheetTable, first_words
from reportgen.publish.workbook.value_sheets import case_headings, describe_formula, table_of_figures
from reportgen.scenario.model import EvidenceEntry

_TablesByCase: TypeAlias = Mapping[str, TableCells]


class _Titles(NamedTuple):
    full: str
    short: str
    """For the tab, if the full one does not fit."""


def table_sheets(model: WorkbookModel) -> Iterator[Sheet]:
    """The sheets of every table: models that recalculate first, then estimates, then data."""
    results = model.results
    entries = results.scenario.entries

    def rank(name: str) -> tuple[bool, bool]:
        return not _runs_across(model, name), not isinstance(entries[name], EvidenceEntry)

    names = [name for name in entries if name in results.table_names]
    for name in sorted(names, key=rank):
        titles = _Titles(label_of(results, name), label_for(name.replace(".", " ")))
        if name in results.withheld:
            mark = withheld_text(results)
            yield Sheet(titles.full, mark, tables=[], notes=[mark], short_title=titles.short)
            continue
        cases = cases_preferred_first(results)
        distinct_tables = {model.tables[NodeId(name, case)] for case in cases}
        if len(distinct_tables) == 1:
            cases = cases[:1]
        tables = {case: model.tables[NodeId(name, case)] for case in cases}
        yield from _sheets_of_table(model, name, titles, tables)


def column_heading(model: WorkbookModel, cells: CellRange) -> str:
    quantity = replace(as_cell_shows(cells.quantity), label=cells.label)
    return heading_with_unit(quantity, model.results.notation)


def _runs_across(model: WorkbookModel, name: str) -> bool:
    table = model.tables.get(NodeId(name, model.results.scenario.default_case))
    return table is not None and any(cells.across for cells in table.shown)


def _sheets_of_table(
    model: WorkbookModel, name: str, titles: _Titles, tables: _TablesByCase, parent_steps: Sequence[FixedStep] = ()
) -> Iterator[Sheet]:
    """A table's own sheet, then one for its single figures, then those of each further table."""
    own_steps = [step for table in tables.values() for step in table.fixed_steps]
    fixed_steps = own_steps or list(parent_steps)
    yield _main_sheet(model, name, titles, tables, fixed_steps)
    if figures := _figures_table(model, tables):
        yield _figures_sheet(model, titles, figures, fixed_steps)

    for extra in _extra_names(tables):
        further: dict[str, TableCells] = {}
        for case, table in tables.items():
            cells = table.extras.get(extra)
            if isinstance(cells, TableCells):
                further[case] = cells
        if not any(len(cells.table) for cells in further.values()):
            continue
        label = next(iter(further.values())).table.label or model.say(label_for(extra))
        further_titles = _Titles(
            full=f"{titles.full}: {in_sentence(label)}",
            short=f"{_shorten(titles.short, extra)} {extra.replace('_', ' ')}",
        )
        yield from _sheets_of_table(model, name, further_titles, further, fixed_steps)


def _main_sheet(
    model: WorkbookModel, name: str, titles: _Titles, tables: _TablesByCase, fixed_steps: Sequence[FixedStep]
) -> Sheet:
    say = model.say
    about = _what_it_holds(model, tables, fixed_steps)
    notes = [about]
    if source := source_of(model.results, name, in_full=True):
        notes.append(end_sentence(say("Source: {1}", source)))
    if note := next(iter(tables.values())).table.note:
        notes.append(end_sentence(note))
    fitting = {case: table for case, table in tables.items() if table.columns}
    if len(fitting) < len(tables):
        notes.append(say("This table is too large for a sheet, and is left out."))
    names_cases = len(tables) > 1
    return Sheet(
        titles.full,
        about,
        list(_sheet_tables(model, fitting, names_cases)),
        notes,
        fixed_steps,
        frozen_columns=2 if names_cases else 1,
        entry=name,
        short_title=titles.short,
    )


def _figures_sheet(
    model: WorkbookModel, titles: _Titles, figures: SheetTable, fixed_steps: Sequence[FixedStep]
) -> Sheet:
    say = model.say
    is_live = any(isinstance(placed.item, CellRange) and placed.item.formulas for placed in figures.placed_items())
    if is_live:
        about = say("Single figures that go with the table.")
    else:
        about = _with_reasons(say("Values, not formulas."), fixed_steps)
    short_title = say("{1}: figures", _shorten(titles.short, say("{1}: figures", "")))
    return Sheet(say("{1}: figures", titles.full), about, [figures], notes=[about], short_title=short_title)


def _extra_names(tables: _TablesByCase) -> list[str]:
    return list(dict.fromkeys(name for table in tables.values() for name in table.extras))


def _shorten(title: str, ending: str) -> str:
    """As many of a title's words as leave room on a tab for the ending, and at least the first."""
    return first_words(title, LONGEST_TAB - 1 - len(ending)) or title.partition(" ")[0]


def _what_it_holds(model: WorkbookModel, tables: _TablesByCase, fixed_steps: Sequence[FixedStep]) -> str:
    columns = [cells for table in tables.values() for cells in table.shown if cells.role != "label"]
    has_inputs = any(cells.role == "input" for cells in columns)
    has_formulas = any(cells.formulas for cells in columns)
    if has_inputs and has_formulas:
        phrase = "Data, with columns worked out from it."
    elif has_formulas:
        phrase = "Live formulas."
    elif fixed_steps and not has_inputs:
        phrase = "Values, not formulas."
    else:
        phrase = "Data."
    return _with_reasons(model.say(phrase), fixed_steps)


def _with_reasons(summary: str, fixed_steps: Sequence[FixedStep]) -> str:
    reasons = [step.reason for step in fixed_steps]
    return " ".join(dict.fromkeys([summary, *reasons]))


def _sheet_tables(model: WorkbookModel, tables: _TablesByCase, names_cases: bool) -> Iterator[SheetTable]:
    """One table for all the cases, unless they have different columns."""
    for header, cases in itertools.groupby(tables, lambda case: _header(model, tables[case])):
        columns_by_case = {case: tables[case].shown for case in cases}
        if names_cases:
            header = [model.say("Case"), *header]
        first_column = next(iter(columns_by_case.values()))[0]
        if first_column.across:
            yield _table_across(model, header, columns_by_case, names_cases)
        else:
            yield _table_down(model, header, columns_by_case, names_cases)


def _header(model: WorkbookModel, table: TableCells) -> list[str]:
    if not table.shown[0].across:
        return [column_heading(model, cells) for cells in table.shown]
    say = model.say
    keys = table.table.keys
    years = [model.results.notation.show(keys.take(row)) for row in range(len(table.table))]
    return [say("Item"), say("Unit"), *years, say("Formula in words")]


def _table_across(
    model: WorkbookModel, header: Sequence[str], columns_by_case: Mapping[str, Sequence[CellRange]], names_cases: bool
) -> SheetTable:
    """A model of a few years has them across the page, as financial models do. Its keys are in the header."""
    rows: list[list[SheetItem]] = []
    bold_rows = set()
    for case, columns in columns_by_case.items():
        for cells in columns:
            if cells.role == "label":
                continue
            unit = unit_words(cells.quantity, model.results.notation)
            row: list[SheetItem] = [cells.label, unit, cells, describe_formula(model, [cells])]
            if names_cases:
                row.insert(0, case_name(model.results, case))
            if cells.is_main:
                bold_rows.add(len(rows))
            rows.append(row)
    return SheetTable(header, rows, bold_rows=frozenset(bold_rows))


def _table_down(
    model: WorkbookModel, header: Sequence[str], columns_by_case: Mapping[str, Sequence[CellRange]], names_cases: bool
) -> SheetTable:
    """An ordinary table, with each column's formula in words above its heading."""
    rows: list[list[SheetItem]] = []
    for case, columns in columns_by_case.items():
        row: list[SheetItem] = list(columns)
        if names_cases:
            row.insert(0, _repeated_label(case_name(model.results, case), len(columns[0])))
        rows.append(row)
    cases = list(columns_by_case)
    above = [describe_formula(model, in_cases, cases) for in_cases in zip(*columns_by_case.values(), strict=True)]
    if names_cases:
        above.insert(0, "")
    return SheetTable(header, rows, above=above)


def _repeated_label(text: str, count: int) -> CellRange:
    return CellRange(Quantity.of(np.full(count, text, dtype=object)), "", "label")


def _figures_table(model: WorkbookModel, tables: _TablesByCase) -> SheetTable | None:
    """An estimator's single figures, with a column for each case; ``None`` if it has none."""
    results = model.results
    say = model.say
    cases = [case for case in results.cases if case in tables]
    rows: list[list[SheetItem]] = []
    for extra in _extra_names(tables):
        by_case: dict[str, CellRange] = {}
        for case in cases:
            cell = tables[case].extras.get(extra)
            if isinstance(cell, CellRange):
                by_case[case] = cell
        if not by_case:
            continue
        first = next(iter(by_case.values()))
        figures = [by_case.get(case, "") for case in cases]
        formula = describe_formula(model, list(by_case.values()), list(by_case))
        rows.append([first.label, unit_words(first.quantity, results.notation), *figures, formula])
    if not rows:
        return None
    header = [say("Item"), say("Unit"), *case_headings(results, cases), say("Formula in words")]
    return table_of_figures(header, rows)
