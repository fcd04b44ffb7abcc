"""The cells of a value by year: a row for each case, and one input cell for each figure that was typed.

For ``gearing: {value: 55%, by_year: {2028: 57%, 2029: {high: 60%}}}``, with inputs in brackets::

    Case        All years   2027   2028    2029
    All cases   [55%]              [57%]
    Low         ↑           ←      ↑       ←
    High        ↑           ←      ↑       [60%]

A case that is not by year has only its cell under All years. A rounded value's rows hold no inputs: those stand apart.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.comparisons import emptied
from reportgen.engine.formula.functions.sequences import join_years
from reportgen.engine.formula.syntax import Call, Constant, Expression, stated_number
from reportgen.engine.nodes import NodeId
from reportgen.exhibits.values import label_of
from reportgen.notation import exact_decimals
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import Address, CellRange, Term
from reportgen.publish.workbook.formulas import make_translator
from reportgen.publish.workbook.scope import CellScope, WorkbookModel, YearInputs
from reportgen.scenario.yaml import YamlItem

_ALL_YEARS = -1
"""The column of a figure that was not typed for any one year. A year's column is its position."""


class _Typed(NamedTuple):
    """A figure as it was typed, before any rounding."""

    figure: Quantity
    column: int
    item: YamlItem | None
    """Where it was typed. Cases that take it from one place have the same item."""


class YearCells:
    """Makes the cells of one value by year, in the cases whose working may be shown."""

    def __init__(self, model: WorkbookModel, name: str, cases: Sequence[str]) -> None:
        results = model.results
        years = results.scenario.year_keys
        assert years is not None
        self._model = model
        self._name = name
        self._years = years
        self._label = label_of(results, name)
        self._places = results.entry(name).keys.round
        self._typed = {case: self._typed_figures(case) for case in cases}
        self._shared = self._shared_figures()

    def add_to_model(self) -> list[Callable[[], None]]:
        """Give the value its cells, and return what will give them the formulas that read other values."""
        shared = self._inputs(self._shared)
        inputs_by_case: dict[str | None, YearInputs] = {None: shared}
        fills: list[Callable[[], None]] = []
        for case in self._typed:
            quantity = self._model.results.quantity(self._name, case)
            row = CellRange(quantity, self._label, across=quantity.is_column)
            self._model.values[NodeId(self._name, case)] = row
            inputs_by_case[case] = self._link_to_inputs(row, case, shared)
            fills.append(partial(self._fill_formulas, row, case))
        self._model.year_inputs[self._name] = inputs_by_case
        return fills

    def _typed_figures(self, case: str) -> dict[int, _Typed]:
        """What was typed for a case, by the position in its row of each cell that takes it."""
        results = self._model.results
        entry = results.entry(self._name)
        quantity = results.quantity(self._name, case)
        items = list(entry.stated_years(case).values())
        typed = {}
        for position, formula in enumerate(year_formulas(self._model, self._name, case)):
            if not is_typed(formula):
                continue
            if not quantity.is_column:
                typed[position] = _Typed(self._unrounded(quantity, formula), _ALL_YEARS, entry.stated_item(case))
                continue
            item = items[position] if items else None
            is_for_other_years = item is not None and item is entry.stated_for_other_years(case)
            column = _ALL_YEARS if is_for_other_years else position
            typed[position] = _Typed(self._unrounded(quantity.take(position), formula), column, item)
        return typed

    def _unrounded(self, figure: Quantity, formula: Expression | None) -> Quantity:
        number = formula and stated_number(formula)
        if self._places is None or not number:
            return figure
        decimals = exact_decimals(number.value, figure.unit, most=10)
        return replace(figure, data=np.asarray(number.value), decimals=decimals)

    def _shared_figures(self) -> dict[int, Quantity]:
        """By column, the figure that every case has, or that was typed once for several."""
        if not self._model.results.is_whole(self._name):
            return {}
        by_column: dict[int, dict[str, _Typed]] = {}
        for case, figures in self._typed.items():
            for typed in figures.values():
                by_column.setdefault(typed.column, {})[case] = typed
        shared = {}
        for column, by_case in by_column.items():
            for typed in by_case.values():
                alike = [other for other in by_case.values() if other.figure.item() == typed.figure.item()]
                is_typed_once = sum(other.item is typed.item is not None for other in alike) > 1
                if is_typed_once or len(alike) == len(self._typed) > 1:
                    shared[column] = typed.figure
        return shared

    def _is_shared(self, typed: _Typed) -> bool:
        return typed.column in self._shared and self._shared[typed.column].item() == typed.figure.item()

    def _inputs(self, figures: Mapping[int, Quantity]) -> YearInputs:
        """Input cells for some figures, given by column."""
        inputs = YearInputs()
        if _ALL_YEARS in figures:
            inputs.all_years = CellRange(figures[_ALL_YEARS], self._label, "input")
        own_years = [figure for column, figure in figures.items() if column != _ALL_YEARS]
        if own_years:
            positions = range(len(self._years.data))
            gaps = np.array([position not in figures for position in positions])
            row = join_years([figures.get(position, own_years[0]) for position in positions], self._years)
            inputs.by_year = CellRange(emptied(row, gaps), self._label, "input", across=True)
            inputs.by_year.other_roles = dict.fromkeys(np.flatnonzero(gaps).tolist(), "label")
        return inputs

    def _link_to_inputs(self, row: CellRange, case: str, shared: YearInputs) -> YearInputs:
        """Make each typed cell of a row an input, or a reference to one. Return the case's inputs outside the row."""
        figures = self._typed[case]
        if self._places is not None:
            apart = [typed for typed in figures.values() if not self._is_shared(typed)]
        elif row.quantity.is_column:
            apart = [typed for typed in figures.values() if typed.column == _ALL_YEARS]
        else:
            apart = []
        own = self._inputs({typed.column: typed.figure for typed in apart})

        formulas: list[Term | None] = [None] * len(row)
        for position, typed in figures.items():
            source = _reference(own, typed.column) if typed in apart else None
            if self._is_shared(typed):
                if source is None:
                    source = _reference(shared, typed.column)
                elif own.all_years is not None:
                    own.all_years.formulas = [_reference(shared, _ALL_YEARS)]
            if source is not None and self._places is not None and row.quantity.unit.numeric:
                source = terms.rounded(source, self._places, row.quantity.unit)
            formulas[position] = source
        row.formulas = formulas
        if figures and self._places is None:
            row.role = "input"
            row.other_roles = {position: "fixed" for position in range(len(row)) if position not in figures}
        return own

    def _fill_formulas(self, row: CellRange, case: str) -> None:
        """Translate each of a row's formulas once, for all the years that it serves."""
        scope = CellScope(self._model, case, self._name)
        formulas = list(row.formulas)
        for formula, positions in _positions_by_formula(year_formulas(self._model, self._name, case)).items():
            part = CellRange(row.quantity, row.label)
            translator = make_translator(scope, part, formula)
            if row.quantity.is_column:
                translator = replace(translator, years_wanted=positions)
            translator.fill(self._places)
            row.fixed_steps += part.fixed_steps
            for position, term in zip(positions, part.formulas, strict=False):  # it may have none
                formulas[position] = term
        row.formulas = formulas if any(formulas) else ()
        row.words = words_by_year(self._model, self._name, case)


def year_formulas(model: WorkbookModel, name: str, case: str) -> list[Expression | None]:
    """The formula behind each cell of a value's row. Text has none."""
    node = model.results.node(name, case)
    match node.formula:
        case Call("by_year", arguments):
            return list(arguments)
    return [node.formula] * model.results.quantity(name, case).data.size


def is_typed(formula: Expression | None) -> bool:
    return formula is None or isinstance(formula, Constant) or stated_number(formula) is not None


def words_by_year(model: WorkbookModel, name: str, case: str) -> str:
    """A row's formula in words. One that serves only some years names them: ``yield + margin (2027 to 2029)``."""
    results = model.results
    scope = CellScope(model, case, name)
    formulas = year_formulas(model, name, case)
    phrases = []
    for formula, positions in _positions_by_formula(formulas).items():
        words = scope.words(formula)
        if len(positions) < len(formulas):
            words = f"{words} ({_span(model, positions)})"
        phrases.append(words)
    words = "; ".join(phrases)
    if results.entry(name).keys.round is None:
        return words
    return model.say("{1}, rounded", words or model.say("as stated"))


def _positions_by_formula(formulas: Sequence[Expression | None]) -> dict[Expression, list[int]]:
    positions: dict[Expression, list[int]] = {}
    for position, formula in enumerate(formulas):
        if formula is not None and not is_typed(formula):
            positions.setdefault(formula, []).append(position)
    return positions


def _span(model: WorkbookModel, positions: Sequence[int]) -> str:
    """Some of the years, such as ``2027, 2029 to 2031``."""
    years = model.results.years
    firsts = [years[position] for position in positions if position - 1 not in positions]
    lasts = [years[position] for position in positions if position + 1 not in positions]
    runs = []
    for first, last in zip(firsts, lasts, strict=True):
        runs.append(first if first == last else model.say("{1} to {2}", first, last))
    return ", ".join(runs)


def _reference(inputs: YearInputs, column: int) -> Term:
    if column == _ALL_YEARS:
        assert inputs.all_years is not None
        return inputs.all_years.whole
    assert inputs.by_year is not None
    return Term((Address(inputs.by_year, column),))
