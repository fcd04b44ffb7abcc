"""A business plan: one row a year, with no gap, and the figures that go with its years."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import WithJsonSchema

from reportgen import limits
from reportgen.data.table import Quantity, Scalar
from reportgen.data.years import year_labels
from reportgen.engine.estimator import EvaluatedFormula, Run, option_validator
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.engine.schedule import ScheduleInput
from reportgen.evidence.revenue.input_table import InputTable
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Integers
from reportgen.units import NUMBER, YEAR

_MOST_MISSING_YEARS_LISTED = 5
_YEAR_IN_TEXT = re.compile(r"(?<!\d)\d{1,4}(?!\d)")


@dataclass(frozen=True)
class Plan(InputTable):
    """The table that the option ``plan`` names. Its rows may come in any order."""

    @cached_property
    def years(self) -> Quantity:
        """The years in order: as numbers, or as the plan's own labels, such as 2027/28."""
        column = self.table.column(self.year_heading)
        if column.unit.kind == "text":
            return replace(column.take(self._row_order), label="Year", keys=None)
        return Quantity.of(self._year_numbers[self._row_order], YEAR, "Year")

    @cached_property
    def labels(self) -> list[str]:
        """The years in order, as a message names them."""
        return year_labels(replace(self.years, keys=self.years))

    @cached_property
    def _year_numbers(self) -> Integers:
        cells = self.table.column(self.year_heading).items()
        return np.array([year_number(cell, self.table.name) for cell in cells])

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

    def schedule_input(self, name: str, formula: EvaluatedFormula) -> ScheduleInput:
        """Make an input of one value, or of a column put in the order of the years. Text or a gap is refused."""
        # X has no use for the first year, which may be left out. The second year's figure holds its place.
        rows = self._row_order
        if name == "x" and len(rows) > 1:
            rows = np.append(rows[1], rows[1:])
        quantity = formula.quantity
        source_rows: tuple[int, ...] = ()
        if quantity.is_column:
            # The row numbers go through the same reordering, so that a workbook can point at the original cells.
            row_count = quantity.data.shape[-1]
            row_numbers = replace(quantity, data=np.arange(row_count, dtype=float), unit=NUMBER)
            quantity = self._on_rows(quantity, rows)
            source_rows = tuple(int(row) for row in self._on_rows(row_numbers, rows).data)
        if not quantity.unit.numeric:
            raise InputError(f"{name} is {quantity.unit}, where a number is needed", f"Check {formula.text}.")
        if not quantity.present.all():
            raise InputError(
                f"{name} is empty{describe_rows_or_draws(~quantity.present, self.years)}", "Fill it, with 0 if nil."
            )
        return ScheduleInput(formula.text, quantity, source_rows)

    def _on_rows(self, column: Quantity, rows: Integers) -> Quantity:
        """A column's figures for the years in some rows of the plan."""
        # The plan's own columns are in step with its years already, though its key may be a company and not the year.
        if column.keys is self.table.keys:
            return column.take(rows)
        return align_to_keys(column, self.table.column(self.year_heading).take(rows))


def _resolve_plan(text: str, run: Run, _: str) -> Plan:
    plan = Plan.named(text, run, "year, capex, opex and depreciation")
    _ = plan.labels[0]  # a fault in its years is reported here, and not for each option that is matched to them
    return plan


PlanOption = Annotated[Plan, option_validator(_resolve_plan), WithJsonSchema({"type": "string"})]


def year_number(cell: Scalar, plan_name: str) -> int:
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
