"""A business plan: one row a year, with no gap, and the figures that go with its years."""

from __future__ import annotations

import datetime
import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import WithJsonSchema

from reportgen import limits
from reportgen.data.table import Quantity, Scalar, Table, fold_name
from reportgen.engine.estimator import EvaluatedFormula, Run, option_validator
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.engine.schedule import ScheduleInput
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Integers
from reportgen.units import NUMBER, YEAR, Basis

_KNOWN_COLUMNS = ("capex", "opex", "depreciation", "disposals", "tax_depreciation", "customers")
_MISSPELLING_SIMILARITY = 0.87
"""How like a known column's name, on difflib's scale from 0 to 1, a heading must be to count as a misspelling."""
_MOST_MISSING_YEARS_LISTED = 5
_YEAR_IN_TEXT = re.compile(r"(?<!\d)\d{1,4}(?!\d)")


@dataclass(frozen=True)
class Plan:
    """The table that the option ``plan`` names. Its rows may come in any order."""

    table: Table
    stated_basis: Basis | None
    """The basis of its data entry, which a column with no unit does not carry."""

    @cached_property
    def years(self) -> Quantity:
        """The years in order: as numbers, or as the plan's own labels, such as 2027/28."""
        column = self.table.column("year")
        if column.unit.kind == "text":
            return replace(column.take(self._row_order), label="Year", keys=None)
        return Quantity.of(self._year_numbers[self._row_order], YEAR, "Year")

    @cached_property
    def _year_numbers(self) -> Integers:
        cells = self.table.column("year").items()
        return np.array([_year_number(cell, self.table.name) for cell in cells])

    @cached_property
    def _row_order(self) -> Integers:
        """The positions of the rows from the first year to the last. A repeated or missing year is refused."""
        years = np.sort(self._year_numbers)
        limits.at_most(len(years), limits.PLAN_YEARS, "years in a plan", "Keep the years of the control with where:.")

        repeated = years[1:][np.diff(years) == 0]
        if repeated.size:
            remedy = "Keep one row a year. If it holds several companies, pick one with where:."
            raise InputError(f"{self.table.name} has more than one row for {repeated[0]}", remedy)

        every_year = np.arange(years[0], years[-1])
        missing = [str(year) for year in np.setdiff1d(every_year, years)]
        if len(missing) > _MOST_MISSING_YEARS_LISTED:
            missing = [*missing[:3], f"{len(missing) - 3:,} more years"]
        if missing:
            remedy = "Give every year a row, with 0 where nothing is spent."
            raise InputError(f"{self.table.name} has a gap: no row for {listed(missing)}", remedy)
        return np.argsort(self._year_numbers)

    def column(self, name: str) -> EvaluatedFormula:
        """One of the plan's columns, with the formula that would name it."""
        heading = self.table.column_name(name)
        return EvaluatedFormula(f'{self.table.name}["{heading}"]', self.table.column(heading))

    def schedule_input(self, name: str, formula: EvaluatedFormula) -> ScheduleInput:
        """Make an input of one value, or of a column put in the order of the years. Text or a gap is refused."""
        quantity = formula.quantity
        source_rows: tuple[int, ...] = ()
        if quantity.is_column:
            # The row numbers go through the same reordering, so that a workbook can point at the original cells.
            row_count = quantity.data.shape[-1]
            row_numbers = replace(quantity, data=np.arange(row_count, dtype=float), unit=NUMBER)
            quantity = self._in_year_order(quantity)
            source_rows = tuple(int(row) for row in self._in_year_order(row_numbers).data)
        if not quantity.unit.numeric:
            raise InputError(f"{name} is {quantity.unit}, where a number is needed", f"Check {formula.text}.")
        if not quantity.present.all():
            raise InputError(
                f"{name} is empty{describe_rows_or_draws(~quantity.present, self.years)}", "Fill it, with 0 if nil."
            )
        return ScheduleInput(formula.text, quantity, source_rows)

    def _in_year_order(self, column: Quantity) -> Quantity:
        # The plan's own columns are in step with its years already, though its key may be a company and not the year.
        if column.keys is not self.table.keys:
            column = align_to_keys(column, self.table.column("year"))
        return column.take(self._row_order)

    def basis(self, amounts: Mapping[str, EvaluatedFormula]) -> Basis | None:
        """Whether these columns are in constant prices or in those of each year, if they say. A mixture is refused."""
        bases: dict[str, Basis] = {}
        for name, amount in amounts.items():
            if basis := amount.quantity.unit.basis or self.stated_basis:
                bases[name] = basis
        if {"real", "nominal"} <= set(bases.values()):
            mixture = listed(f"{name} is {basis}" for name, basis in bases.items())
            raise InputError(f"in {self.table.name}, {mixture}", "Put every column on one basis.")
        return next(iter(bases.values()), None)

    def warn_of_misspelt_columns(self, run: Run) -> None:
        """Warn of each unused column whose name is close to that of a column which the plan lacks."""
        absent = [name for name in _KNOWN_COLUMNS if not self.table.find(name)]
        for heading in self.table.columns:
            name = fold_name(heading)
            if name in _KNOWN_COLUMNS:
                continue
            if similar := difflib.get_close_matches(name, absent, n=1, cutoff=_MISSPELLING_SIMILARITY):
                run.warn(f"the column {heading} of {self.table.name} is not used", f"Did you mean {similar[0]}?")


def _resolve_plan(text: str, run: Run, _: str) -> Plan:
    table = run.content(text)
    if not isinstance(table, Table):
        remedy = "Name a data entry with the columns year, capex, opex and depreciation."
        raise InputError(f"{text} is not a table", remedy)
    entry = run.scenario.entries.get(table.name)
    stated_basis = entry.keys.basis if entry else None
    return Plan(replace(table, name=text), stated_basis)


PlanOption = Annotated[Plan, option_validator(_resolve_plan), WithJsonSchema({"type": "string"})]


def _year_number(cell: Scalar, plan_name: str) -> int:
    """The year that a cell stands for: 2027 for 2027, for 2027/28 and for a date in 2027. Anything else is refused."""
    if isinstance(cell, datetime.date):
        return cell.year
    if isinstance(cell, float) and cell.is_integer() and 0 <= cell <= datetime.MAXYEAR:
        return int(cell)
    if isinstance(cell, str):
        digits = _YEAR_IN_TEXT.search(cell)
        if digits:
            return int(digits[0])
    remedy = "Write each year as 2027 or 2027/28, and leave out any row of totals."
    if cell is None:
        raise InputError(f"{plan_name} has a row with no year", remedy)
    raise InputError(f"{plan_name} has {cell} as a year", remedy)
