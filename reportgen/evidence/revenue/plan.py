"""A business plan: one row a year, with no gap, and the figures that go with its years."""

from __future__ import annotations

import datetime
import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import WithJsonSchema

from reportgen import limits
from reportgen.data.table import Quantity, Scalar, Table, fold_name
from reportgen.engine.estimator import EvaluatedFormula, Run, option
from reportgen.engine.formula import unit_rules
from reportgen.engine.formula.alignment import on_rows
from reportgen.engine.formula.evaluator import whereabouts
from reportgen.engine.schedule import ScheduleInput
from reportgen.faults import InputError, listed
from reportgen.finance.arrays import Integers
from reportgen.units import NUMBER, YEAR, Basis, Unit

MONEY_COLUMNS = ("capex", "opex", "depreciation", "disposals", "tax_depreciation")
_MULTIPLES = {"k": 1e3, "000": 1e3, "thousand": 1e3, "m": 1e6, "mn": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_SCALED = re.compile(rf"(.*?)\s*['’]?(?:(?<![A-Za-z0-9])|(?<=[A-Z]{{3}})(?=[a-z]))((?i:{'|'.join(_MULTIPLES)}))s?")


@dataclass(frozen=True)
class Plan:
    table: Table
    stated_basis: Basis | None
    """That of its data entry, which a column with no unit does not carry."""

    @cached_property
    def years(self) -> Quantity:
        """The years in order: as numbers, or as the plan's own labels, such as 2027/28."""
        column = self.table.column("year")
        if column.unit.kind == "text":
            return replace(column.take(self._order), label="Year", keys=None)
        return Quantity.of(self._numbers[self._order], YEAR, "Year")

    @cached_property
    def _numbers(self) -> Integers:
        return np.array([_year(cell, self.table.name) for cell in self.table.column("year").items()])

    @cached_property
    def _order(self) -> Integers:
        name, years = self.table.name, np.sort(self._numbers)
        limits.at_most(len(years), limits.PLAN_YEARS, "years in a plan", "Keep the years of the control with where:.")
        if (repeated := years[1:][np.diff(years) == 0]).size:
            remedy = "Keep one row a year. If it holds several companies, pick one with where:."
            raise InputError(f"{name} has more than one row for {repeated[0]}", remedy)
        if absent := [str(year) for year in np.setdiff1d(np.arange(years[0], years[-1]), years)]:
            gap = listed(absent if len(absent) < 6 else [*absent[:3], f"{len(absent) - 3:,} more years"])
            raise InputError(
                f"{name} has a gap: no row for {gap}", "Give every year a row, with 0 where nothing is spent."
            )
        return np.argsort(self._numbers)

    def figures(self, names: Iterable[str]) -> dict[str, EvaluatedFormula]:
        """Some of the plan's columns, each as a formula would name it."""
        found = {name: self.table.column_name(name) for name in names}
        return {
            name: EvaluatedFormula(f'{self.table.name}["{own}"]', self.table.column(own)) for name, own in found.items()
        }

    def by_year(self, name: str, formula: EvaluatedFormula) -> ScheduleInput:
        """One value, or a column put in the order of the years; neither may have an empty cell."""
        quantity = formula.quantity
        source_rows: tuple[int, ...] = ()
        if quantity.is_column:
            row_numbers = replace(quantity, data=np.arange(quantity.data.shape[-1], dtype=float), unit=NUMBER)
            quantity = self._in_year_order(quantity)
            source_rows = tuple(int(row) for row in self._in_year_order(row_numbers).data)
        if not quantity.unit.numeric:
            raise InputError(f"{name} is {quantity.unit}, where a number is needed", f"Check {formula.text}.")
        if not quantity.present.all():
            raise InputError(f"{name} is empty{whereabouts(~quantity.present, self.years)}", "Fill it, with 0 if nil.")
        return ScheduleInput(formula.text, quantity, source_rows)

    def _in_year_order(self, column: Quantity) -> Quantity:
        # The plan's own columns are in step with its years already, though its key may be a company and not the year.
        if column.keys is not self.table.keys:
            column = on_rows(column, self.table.column("year"))
        return column.take(self._order)

    def basis(self, figures: Mapping[str, EvaluatedFormula]) -> Basis | None:
        """Whether the plan is in constant prices or in those of each year, if it says."""
        bases = {name: figure.quantity.unit.basis or self.stated_basis for name, figure in figures.items()}
        if {"real", "nominal"} <= set(bases.values()):
            mixed = listed(f"{name} is {basis}" for name, basis in bases.items() if basis)
            raise InputError(f"in {self.table.name}, {mixed}", "Put every column on one basis.")
        return next(filter(None, bases.values()), None)

    def warn_of_slips(self, run: Run, figures: Mapping[str, ScheduleInput]) -> None:
        known = [*MONEY_COLUMNS, "customers"]
        absent = [name for name in known if not self.table.find(name)]
        for column in (column for column in self.table.columns if fold_name(column) not in known):
            for near in difflib.get_close_matches(fold_name(column), absent, n=1, cutoff=0.87):
                run.warn(f"the column {column} of {self.table.name} is not used", f"Did you mean {near}?")
        for name, figure in figures.items():
            if (negative := figure.quantity.data < 0).any():
                cause = f"{name} is negative{whereabouts(negative, self.years)}"
                run.warn(cause, "Spending, depreciation and disposals are all written as positive amounts.")


def _plan(text: str, run: Run, _: str) -> Plan:
    if not isinstance(table := run.content(text), Table):
        raise InputError(
            f"{text} is not a table", "Name a data entry with the columns year, capex, opex and depreciation."
        )
    entry = run.scenario.entries.get(table.name)
    return Plan(replace(table, name=text), entry.keys.basis if entry else None)


PlanOption = Annotated[Plan, option(_plan), WithJsonSchema({"type": "string"})]


def _year(cell: Scalar, plan: str) -> int:
    if isinstance(cell, datetime.date):
        return cell.year
    if isinstance(cell, float) and cell.is_integer() and 0 <= cell < 10_000:
        return int(cell)
    if isinstance(cell, str) and (digits := re.search(r"(?<!\d)\d{1,4}(?!\d)", cell)):
        return int(digits[0])
    cause = f"{plan} has a row with no year" if cell is None else f"{plan} has {cell} as a year"
    raise InputError(cause, "Write each year as 2027 or 2027/28, and leave out any row of totals.")


def money_unit(amounts: Mapping[str, EvaluatedFormula]) -> Unit:
    """The unit that the amounts share. One with no unit is taken to be in that of the others."""
    common = unit_rules.Operand(NUMBER, "")
    for name, amount in amounts.items():
        if (unit := amount.quantity.unit.on(None)).kind == "percent" and not unit.inferred:
            raise InputError(f"{name} is {unit}, where an amount of money is needed", f"Check {amount.text}.")
        if unit.kind == "amount":
            common = unit_rules.Operand(unit_rules.common_unit(common, unit_rules.Operand(unit, name), "added"), name)
    return common.unit


def in_ones(unit: Unit) -> tuple[str, float]:
    """A unit without its multiple, and that multiple: £m is a million of £."""
    scaled = _SCALED.fullmatch(unit.symbol) if unit.kind == "amount" else None
    return (scaled[1], _MULTIPLES[scaled[2].lower()]) if scaled else (unit.symbol * (unit.kind == "amount"), 1)
