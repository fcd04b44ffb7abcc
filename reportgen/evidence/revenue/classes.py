"""Classes of asset: a table with a row for each class, and a plan with a row for each class in each year."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import WithJsonSchema

from reportgen import limits
from reportgen.data.table import Quantity, Table, fold_name
from reportgen.data.years import read_year_in_figures
from reportgen.engine.estimator import EvaluatedFormula, Run, option_validator
from reportgen.engine.schedule import ScheduleInput
from reportgen.evidence.revenue.input_table import InputTable
from reportgen.evidence.revenue.plan import Plan, year_number
from reportgen.faults import InputError, listed, plural, suggest
from reportgen.finance.arrays import Flags

REGULATORY_COLUMNS = ("opening_rab", "remaining_life", "asset_life")
TAX_COLUMNS = ("opening_tax_base", "remaining_tax_life", "tax_life")
"""Each base's opening value, the years left to it, and the life of new assets."""
FLOW_COLUMNS = ("capex", "disposals", "contributions")
_MOST_NAMED = 5


@dataclass(frozen=True)
class AssetClasses:
    """The table that the option ``asset_classes`` names."""

    source: InputTable
    names: tuple[str, ...]
    filled_lives: Mapping[str, EvaluatedFormula]
    """Stand-ins for the columns of lives that have gaps, and for each base a flag of the classes that have a life."""

    def inputs(self, columns: tuple[str, str, str], undepreciated: Collection[str]) -> dict[str, ScheduleInput]:
        """One base's inputs. A life may be empty only where there is nothing to write off over it."""
        opening, remaining_life, life = columns
        formulas = {opening: self.source.column(opening), life: self.source.column(life)}
        self._refuse(~formulas[opening].quantity.present, f"{opening} is empty", "Fill it, with 0 if nil.")

        has_life = formulas[life].quantity.present
        is_depreciated = ~self._are_among(undepreciated)
        remedy = "Fill it or, for a class such as land, list the class under undepreciated:."
        self._refuse(is_depreciated & ~has_life, f"{life} is empty", remedy)
        self._refuse(
            ~is_depreciated & has_life, f"{life} is given", "Leave it empty, since the class is undepreciated."
        )

        if self.source.has(remaining_life):
            formulas[remaining_life] = self.source.column(remaining_life)
            has_no_years = ~(formulas[remaining_life].quantity.data > 0)
            is_left_over = has_no_years & is_depreciated & (formulas[opening].quantity.data != 0)
            remedy = f"Give the years over which to write off its {opening}: 1 writes it off in the first year."
            self._refuse(is_left_over, f"{remaining_life} is empty or not above 0", remedy)

        for name in (remaining_life, life, f"has_{life}"):
            if name in self.filled_lives:
                formulas[name] = self.filled_lives[name]
        rows = tuple(range(len(self.names)))
        return {name: ScheduleInput(own.text, own.quantity, rows, len(rows)) for name, own in formulas.items()}

    def position(self, name: str) -> int | None:
        """The row of a class, whatever its letter case and spacing."""
        folded_names = [fold_name(own_name) for own_name in self.names]
        if fold_name(name) not in folded_names:
            return None
        return folded_names.index(fold_name(name))

    def _are_among(self, names: Collection[str]) -> Flags:
        flags = np.zeros(len(self.names), dtype=bool)
        for name in names:
            position = self.position(name)
            if position is None:
                cause = f"undepreciated lists {name}, which is not a class of {self.source.table.name}"
                raise InputError(cause, suggest(name, self.names))
            flags[position] = True
        return flags

    def _refuse(self, wrong: Flags, cause: str, remedy: str) -> None:
        rows = np.flatnonzero(np.atleast_2d(wrong).any(axis=0))
        if rows.size:
            classes = _some_of([self.names[row] for row in rows])
            raise InputError(f"in {self.source.table.name}, {cause} for {classes}", remedy)


def _resolve_classes(text: str, run: Run, _: str) -> AssetClasses:
    source = InputTable.named(text, run, "class, opening_rab, remaining_life and asset_life")
    limits.at_most(len(source.table), limits.ASSET_CLASSES, "asset classes", "Group the assets that have like lives.")
    names = _class_names(source.table)
    seen = {"year"}
    for name in names:
        if fold_name(name) == "year":
            raise InputError(
                f"{text} has a class called {name}", "Rename it, since its results stand beside the years."
            )
        if fold_name(name) in seen:
            raise InputError(f"{text} has more than one row for the class {name}", "Keep one row a class.")
        seen.add(fold_name(name))

    texts = _texts_of_filled_lives(source, REGULATORY_COLUMNS) | _texts_of_filled_lives(source, TAX_COLUMNS)
    filled_lives = {name: EvaluatedFormula(formula, run.quantity(formula)) for name, formula in texts.items()}
    return AssetClasses(source, tuple(names), filled_lives)


def _texts_of_filled_lives(source: InputTable, columns: tuple[str, str, str]) -> dict[str, str]:
    """Formulas that leave no gap in a base's lives, so that one formula can serve every class."""
    for name in filter(source.has, columns):
        column = source.table.column(name)
        if not column.unit.numeric:
            remedy = "Give a number for each class. Where a life does not apply, leave its cell empty."
            raise InputError(f"{name} is {column.unit}, where a number is needed", remedy)
    _, remaining_life, life = columns
    if not source.has(life):
        return {}
    texts = {}
    lives = source.column(life)
    if not lives.quantity.present.all():
        texts[life] = f"if(is_missing({lives.text}), 1, {lives.text})"
        texts[f"has_{life}"] = f"if(is_missing({lives.text}), 0, 1)"
    if source.has(remaining_life):
        left = source.column(remaining_life)
        if not (left.quantity.data > 0).all():
            instead = texts.get(life, lives.text)
            texts[remaining_life] = f"if(is_missing({left.text}) or {left.text} <= 0, {instead}, {left.text})"
    return texts


AssetClassesOption = Annotated[AssetClasses, option_validator(_resolve_classes), WithJsonSchema({"type": "string"})]


def _resolve_class_plan(text: str, run: Run, _: str) -> InputTable:
    return InputTable.named(text, run, "class, year and capex")


ClassPlanOption = Annotated[InputTable, option_validator(_resolve_class_plan), WithJsonSchema({"type": "string"})]


def class_plan_rows(class_plan: InputTable, classes: AssetClasses, plan: Plan) -> tuple[int, ...]:
    """The class plan's row for each class in the first year, then in the second, and so on. Each must have just one."""
    table = class_plan.table
    row_classes = _class_positions(table, classes)
    row_years = _year_positions(class_plan, plan)
    rows = np.full((len(plan.table), len(classes.names)), -1)
    for row, (year, position) in enumerate(zip(row_years, row_classes, strict=True)):
        if rows[year, position] >= 0:
            cause = f"{table.name} has more than one row for {classes.names[position]} in {plan.labels[year]}"
            raise InputError(cause, "Keep one row for each class in each year.")
        rows[year, position] = row
    missing = [f"{classes.names[position]} in {plan.labels[year]}" for year, position in np.argwhere(rows < 0)]
    if missing:
        remedy = f"Give every class a row in every year of {plan.table.name}, with 0 where nothing is spent."
        raise InputError(f"{table.name} has no row for {_some_of(missing)}", remedy)
    return tuple(rows.ravel().tolist())


def class_plan_input(
    name: str, formula: EvaluatedFormula, rows: tuple[int, ...], classes: AssetClasses, plan: Plan
) -> ScheduleInput:
    """Make an input of one of the class plan's columns. Text or a gap is refused."""
    quantity = formula.quantity.take(np.array(rows))
    if not quantity.unit.numeric:
        raise InputError(f"{name} is {quantity.unit}, where a number is needed", f"Check {formula.text}.")
    if not quantity.present.all():
        where = describe_class_years(~quantity.present, classes, plan)
        raise InputError(f"{name} is empty for {where}", "Fill it, with 0 if nil.")
    return ScheduleInput(formula.text, quantity, rows, len(classes.names))


def describe_class_years(wrong: Flags, classes: AssetClasses, plan: Plan) -> str:
    """Name the cells of an input by class and year at which ``wrong`` holds, as in "Lines in 2028"."""
    cells = wrong.reshape(-1, len(plan.labels), len(classes.names)).any(axis=0)
    return _some_of([f"{classes.names[position]} in {plan.labels[year]}" for year, position in np.argwhere(cells)])


def _class_positions(table: Table, classes: AssetClasses) -> list[int]:
    """The position among the classes of each row's class. The two tables must have the same classes."""
    own_table = classes.source.table.name
    row_names = _class_names(table)
    positions = {}
    for name in dict.fromkeys(row_names):
        position = classes.position(name)
        if position is None:
            remedy = suggest(name, classes.names, f"Add it to {own_table}, with an opening_rab of 0 if it is new.")
            raise InputError(f"{table.name} has the class {name}, which is not in {own_table}", remedy)
        positions[name] = position
    absent = [name for position, name in enumerate(classes.names) if position not in positions.values()]
    if absent:
        cause = f"{table.name} has no row for the {plural(len(absent), 'class', 'classes')} {_some_of(absent)}"
        raise InputError(f"{cause} of {own_table}", "Give every class a row in every year, with 0 if nothing is spent.")
    return [positions[name] for name in row_names]


def _year_positions(class_plan: InputTable, plan: Plan) -> list[int]:
    """The position among the plan's years of each row's year. A year that the plan lacks is refused."""
    table = class_plan.table
    cells = table.column(class_plan.year_heading).items()
    plan_year = read_year_in_figures(plan.labels[0])
    first_year = year_number(plan.years.take(0).item(), plan.table.name)
    positions = {}
    for cell in dict.fromkeys(cells):
        position = year_number(cell, table.name) - first_year
        year = read_year_in_figures(cell)
        if year and plan_year and year.kind != plan_year.kind:
            cause = (
                f"{table.name} has {year.kind} years, such as {year}, and {plan.table.name} has {plan_year.kind} years"
            )
            raise InputError(cause, f"Write them in the same way in both, such as {plan.labels[0]}.")
        if not 0 <= position < len(plan.labels):
            label = f"{cell:g}" if isinstance(cell, float) else cell
            remedy = f"Add the year to {plan.table.name}, or leave its rows out with where:."
            raise InputError(f"{table.name} has the year {label}, which is not in {plan.table.name}", remedy)
        positions[cell] = position
    return [positions[cell] for cell in cells]


def _class_names(table: Table) -> list[str]:
    """The class of each row, as text."""
    column: Quantity = table.column("asset_class" if table.find("asset_class") and not table.find("class") else "class")
    if not column.present.all():
        raise InputError(f"{table.name} has a row with no class", "Name its class, and leave out any row of totals.")
    return [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in column.items()]


def _some_of(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[:3], f"{len(names) - 3:,} more"]
    return listed(names)
