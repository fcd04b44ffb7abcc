"""The figures of the WACC table, which has either its cases or its years across."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import GridCell, GridRow, Note
from reportgen.exhibits.values import (
    average_cell,
    case_name,
    case_note,
    deciding_cases,
    differs_by_year,
    require_year,
    require_years,
    value_cell,
    value_cells,
    year_note,
)
from reportgen.exhibits.whole_period import is_for_whole_period
from reportgen.faults import InputError, suggest


class TablePart(NamedTuple):
    """One run of all the table's rows."""

    title: str
    cases: Sequence[str]


@dataclass(frozen=True)
class CasesAcross:
    """A column for each case. Where a row is by year, they are all of one year."""

    results: Results
    names: Sequence[str]
    cases: Sequence[str]
    year: str | None

    def parts(self) -> list[TablePart]:
        return [TablePart("", self.cases)]

    def header_rows(self, *, before: Sequence[str], after: Sequence[str]) -> tuple[GridRow, ...]:
        """Head each case's column, between ``before`` and ``after``. Cases in groups have a row for those above."""
        scenario = self.results.scenario
        headings = [GridCell(title) for title in before]
        groups = [""] * len(before)
        for case in self.cases:
            if scenario.keys.cases:
                label = scenario.case_label(case)
            else:
                label = self.year or self.results.notation.say("Value")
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

    def figures(self, name: str, cases: Sequence[str], decimals: int | None) -> list[GridCell]:
        return value_cells(self.results, name, cases, decimals, self.year)

    def notes(self, *, calculation: bool) -> list[Note]:
        if self.year and self.results.scenario.keys.cases:
            return [year_note(self.results, self.year)]
        return []

    def data(self) -> Table:
        """Gather the table's numbers for download, with those that are withheld left missing."""
        names = _numeric_names(self.results, self.names)
        columns = {"name": Quantity.of(np.array(names, dtype=object))}
        if self.year:
            columns["year"] = Quantity.of(np.array([self.year] * len(names), dtype=object))
        for case in self.cases:
            columns[case] = Quantity.of([_number(self.results, name, case, self.year) for name in names], label=case)
        return Table(columns)


@dataclass(frozen=True)
class YearsAcross:
    """A column for each year, and perhaps for their average. Several cases have the rows in turn."""

    year: ClassVar[None] = None

    results: Results
    names: Sequence[str]
    cases: Sequence[str]
    average: bool

    def parts(self) -> list[TablePart]:
        if len(self.cases) == 1:
            return [TablePart("", self.cases)]
        return [TablePart(case_name(self.results, case), [case]) for case in self.cases]

    def header_rows(self, *, before: Sequence[str], after: Sequence[str]) -> tuple[GridRow, ...]:
        headings = [GridCell(title) for title in before]
        headings += [GridCell(year, numeric=True) for year in self.results.years]
        if self.average:
            headings.append(GridCell(self.results.notation.say("Average"), numeric=True))
        headings += [GridCell(title) for title in after]
        return (GridRow(tuple(headings)),)

    def figures(self, name: str, cases: Sequence[str], decimals: int | None) -> list[GridCell]:
        [case] = cases
        cells = [value_cell(self.results, name, case, decimals, year) for year in self.results.years]
        if self.average:
            cells.append(average_cell(self.results, name, case, decimals))
        return self.joined_if_not_yearly(name, cells)

    def joined_if_not_yearly(self, name: str, cells: list[GridCell]) -> list[GridCell]:
        """Put a figure for the whole period in one cell across the years, with words to say so."""
        if not is_for_whole_period(self.results, name) or len({cell.text for cell in cells}) > 1:
            return cells
        cell = replace(cells[0], span=len(cells), numeric=False, year=None)
        if cell.text and not cell.withheld:
            cell = replace(cell, text=self.results.notation.say("{1} (for the whole period)", cell.text))
        return [cell]

    def notes(self, *, calculation: bool) -> list[Note]:
        say = self.results.notation.say
        notes = []
        if len(self.cases) == 1 and _differ_by_case(self.results, self.names):
            notes.append(case_note(self.results, self.cases[0]))
        if self.average and calculation:
            notes.append(Note(say("Each average is the simple mean of its row. The calculations hold year by year.")))
        return notes

    def data(self) -> Table:
        """Gather the table's numbers for download, with those that are withheld left missing."""
        results = self.results
        rows = list(itertools.product(self.cases, _numeric_names(results, self.names)))
        columns = {"name": Quantity.of(np.array([name for _, name in rows], dtype=object))}
        if results.scenario.keys.cases:
            columns["case"] = Quantity.of(np.array([case for case, _ in rows], dtype=object))
        is_for_period = np.array([is_for_whole_period(results, name) for _, name in rows], dtype=bool)
        for year in results.years:
            figures = np.array([_number(results, name, case, year) for case, name in rows])
            columns[year] = Quantity.of(np.where(is_for_period, np.nan, figures), label=year)
        if is_for_period.any():  # such a value is the same in every year, so the last will do
            columns["period"] = Quantity.of(np.where(is_for_period, figures, np.nan), label="period")
        if self.average:
            means = np.mean([columns[year].data for year in results.years], axis=0)
            columns["average"] = Quantity.of(means, label="average")
        return Table(columns)


def choose_layout(
    results: Results,
    names: Sequence[str],
    *,
    cases: Sequence[str] | None,
    by: str | None,
    year: str | float | None,
    average: bool,
) -> CasesAcross | YearsAcross:
    """Read the options that say what stands across the table. With none, it shows every case and every year."""
    if by not in (None, "case", "year"):
        raise InputError(f"the table cannot be laid out by {by}", 'Write by="year" or by="case".')
    for case in cases or ():
        if case not in results.cases:
            raise InputError(f"the scenario has no case called {case}", suggest(case, results.cases))
    if by == "year" or average:
        require_years(results)

    if year is not None:
        if by == "year" or average:
            raise InputError('year= picks one year, whereas by="year" and average= need all', "Leave one of them out.")
        return CasesAcross(results, names, cases or results.cases, require_year(results, year))

    if by == "case":
        for name, case in itertools.product(names, cases or results.cases):
            if differs_by_year(results, name, case):
                remedy = f'Pick one with year="{results.years[0]}", or write by="year".'
                raise InputError(f"{name} differs by year, and the table has no column for each", remedy)
    if by == "case" or (by is None and not any(map(results.has_years, names))):
        return CasesAcross(results, names, cases or results.cases, year=None)

    if not cases:
        cases = deciding_cases(results) if by == "year" else results.cases
        if not _differ_by_case(results, names):
            cases = [results.scenario.default_case]
    return YearsAcross(results, names, cases, average)


def _differ_by_case(results: Results, names: Sequence[str]) -> bool:
    return any(map(results.differs, names))


def _numeric_names(results: Results, names: Sequence[str]) -> list[str]:
    return [name for name in names if results.unit(name).numeric]


def _number(results: Results, name: str, case: str, year: str | None) -> float:
    if results.is_withheld(name, case):
        return np.nan
    return float(results.in_year(name, case, year).data.flat[0])
