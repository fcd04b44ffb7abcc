"""A scenario evaluated in every case: what documents, workbooks and programs read."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Iterator, KeysView, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.data.years import split_years
from reportgen.engine.claims import check_claim
from reportgen.engine.entries import unfinished_table
from reportgen.engine.estimator import Estimator
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.formula.errors import UndefinedNameError, WithheldError
from reportgen.engine.formula.functions import Function
from reportgen.engine.formula.redacted import evaluate_redacted
from reportgen.engine.formula.syntax import (
    Call,
    Constant,
    Expression,
    Index,
    Name,
    children,
    key_text,
    stated_number,
)
from reportgen.engine.graph import Graph
from reportgen.engine.mentions import parse_with_imports
from reportgen.engine.nodes import Disclosed, Node, NodeId
from reportgen.engine.tables import FinishingSteps, finish_table
from reportgen.faults import Fault, InputError, suggest
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario, ValueEntry
from reportgen.units import YEAR, Unit

if TYPE_CHECKING:
    import pandas as pd

_USUAL_HEADLINE = ("wacc_vanilla", "wacc_post_tax", "wacc_pre_tax")
_LONGEST_DEFAULT_HEADLINE = 6


@dataclass(frozen=True, eq=False)
class Results:
    """Every value and table of a scenario, in every case. A case left out of a call is the preferred one."""

    graph: Graph
    names: tuple[str, ...]
    """The values and tables that could be worked out, inputs first."""
    warnings: tuple[Fault, ...] = ()

    @property
    def scenario(self) -> Scenario:
        return self.graph.scenario

    @property
    def cases(self) -> tuple[str, ...]:
        return self.scenario.cases

    @property
    def years(self) -> tuple[str, ...]:
        """The years by which a value may vary."""
        return self.scenario.years

    @property
    def functions(self) -> Mapping[str, Function]:
        return self.graph.toolkit.functions

    @property
    def is_redacted(self) -> bool:
        """Whether these are the results for an audience from which something is kept."""
        return self.graph.is_redacted

    @cached_property
    def withheld(self) -> frozenset[str]:
        """The names that are kept from the audience, in one case or more."""
        return frozenset(node_id.name for node_id, node in self.graph.nodes.items() if node.disclosed == "withheld")

    def disclosed(self, name: str, case: str | None = None) -> Disclosed:
        """How much of a name the audience is given in one case."""
        return self._any_node(name, case).disclosed

    def is_withheld(self, name: str, case: str | None = None) -> bool:
        return name in self.withheld and self.disclosed(name, case) == "withheld"

    def is_whole(self, name: str) -> bool:
        """Whether nothing of a name, or of its working, is kept back in any case."""
        return all(self.disclosed(name, case) == "whole" for case in self.cases)

    def has_steps(self, name: str) -> bool:
        """Whether the audience has every step of a table in every case, if only from a released figure onwards."""
        return self.is_whole(name) or all(self._any_node(name, case).public_steps for case in self.cases)

    def varies(self, name: str, case: str | None = None) -> bool:
        """Whether a name could be different in another case, as it is if anything that feeds it is."""
        return self._any_node(name, case).varies

    def reaches_behind(self, name: str) -> bool:
        """Whether a name is made by working its inputs out again, as a sensitivity is."""
        return any(self._any_node(name, case).reaches_behind for case in self.cases)

    @cached_property
    def notation(self) -> Notation:
        """How the document writes numbers, dates and stock phrases."""
        return self.scenario.make_notation()

    @cached_property
    def value_names(self) -> KeysView[str]:
        """The names of the assumptions and calculations, inputs first."""
        entries = self.scenario.entries
        names = [name for name in self.names if isinstance(entries[name], ValueEntry)]
        return dict.fromkeys(names).keys()  # ordered like a list, and as quick to search as a set

    @cached_property
    def table_names(self) -> KeysView[str]:
        """The names of the data and evidence, inputs first."""
        names = [name for name in self.names if name not in self.value_names]
        return dict.fromkeys(names).keys()

    def __contains__(self, name: object) -> bool:
        return name in self.value_names or name in self.table_names

    def value(self, name: str, case: str | None = None, year: str | int | None = None) -> Scalar:
        """A value at full precision. Rates are fractions. One that differs by year needs its ``year``."""
        return self.in_year(name, case, year).item()

    def text(self, name: str, case: str | None = None, year: str | int | None = None) -> str:
        """A value as documents print it."""
        return self.notation.show(self.in_year(name, case, year))

    def by_year(self, name: str, case: str | None = None) -> dict[str, Scalar]:
        """A value in each of the years, whether or not it varies by year."""
        return {year: self.value(name, case, year) for year in self.years}

    def is_by_year(self, name: str) -> bool:
        """Whether a name is a value that has a figure for each year, in any case that the audience may see."""
        contents = [self._any_node(name, case).content for case in self.cases if not self.is_withheld(name, case)]
        return any(isinstance(content, Quantity) and content.is_by_year for content in contents)

    def has_years(self, name: str) -> bool:
        """Whether a name is a value by year, even if its figures are withheld."""
        return self.is_by_year(name) or any(self._any_node(name, case).hides_years for case in self.cases)

    def in_year(self, name: str, case: str | None, year: str | int | None) -> Quantity:
        """A value with its unit in one year or, given no year, the whole of it."""
        quantity = self.quantity(name, case)
        if year is None:
            return quantity
        label = self.scenario.find_year(str(year))
        if label is None:
            raise InputError(f"the scenario has no year {year}", suggest(str(year), self.years))
        if not quantity.is_by_year:
            return quantity
        return quantity.take(self.years.index(label))

    def table(self, name: str, case: str | None = None) -> pd.DataFrame:
        """A data or evidence table. ``name`` may also be a part of one, such as ``screen.excluded``."""
        content = self.evaluate(name, case)
        if not isinstance(content, Table):
            raise InputError(f"{name} is a value, not a table", f'Use value("{name}").')
        return content.to_frame()

    def to_json(self) -> dict[str, Any]:
        """The results as ``calc --json`` prints them."""
        values = {}
        for name in self.value_names:
            if name not in self.withheld:
                values[name] = {case: self.json_value(name, case) for case in self.cases}
        tables = {}
        tables_by_case = {}
        for name in self.table_names:
            if name in self.withheld:
                continue
            tables[name] = self._json_rows(name, None)
            if self.differs(name):
                tables_by_case[name] = {case: self._json_rows(name, case) for case in self.cases}
        years = {"years": list(self.years)} if self.years else {}
        return {
            "cases": list(self.cases),
            **years,
            "preferred": self.scenario.preferred,
            "values": values,
            "tables": tables,
            "tables_by_case": tables_by_case,
        }

    def json_value(self, name: str, case: str) -> dict[str, object]:
        """One value as ``calc --json`` prints it: at full precision, and as text."""
        quantity = self.quantity(name, case)
        if quantity.is_by_year:
            return {"by_year": {year: self._json_figure(figure) for year, figure in split_years(quantity).items()}}
        return self._json_figure(quantity)

    def _json_figure(self, figure: Quantity) -> dict[str, object]:
        return {"value": _json_scalar(figure.item()), "text": self.notation.show(figure)}

    def node(self, name: str, case: str | None = None) -> Node:
        """A name's content, with the formula, inputs and place behind it. A withheld name raises an error."""
        node = self._any_node(name, case)
        if node.disclosed == "withheld":
            raise WithheldError(name)
        return node

    def quantity(self, name: str, case: str | None = None) -> Quantity:
        """A value with its unit, label and decimals. A table's name is a fault."""
        content = self.node(name, case).content
        if not isinstance(content, Quantity):
            raise InputError(f"{name} is a table, where a value is needed", "Name a value, or one cell of the table.")
        return content

    def table_content(self, name: str, case: str | None = None) -> Table:
        """The table of a name that is known to be a table's."""
        table = self.node(name, case).content
        assert isinstance(table, Table)
        return table

    def evaluate(self, formula: str | Expression, case: str | None = None) -> Quantity | Table:
        """Work out any formula. One that needs what is withheld raises an error."""
        expression = parse_with_imports(formula, self.scenario) if isinstance(formula, str) else formula
        scope = EvaluationScope(self.graph, self._resolve_case(case))
        if self.graph.is_redacted:
            return evaluate_redacted(expression, scope)
        return scope.evaluator().content(expression)

    def finishing_steps(self, name: str, case: str) -> FinishingSteps:
        """A table at each step from its file or estimator to what it is. That is known only if ``has_steps``."""
        entry = self.scenario.entries[name]
        assert not isinstance(entry, ValueEntry)
        if not self.has_steps(name):
            raise WithheldError(name)
        if steps := self.node(name, case).public_steps:
            return steps
        scope = EvaluationScope(self.graph, case, entry)
        table, _ = unfinished_table(entry, self.graph.toolkit, scope)
        return finish_table(table, entry, scope)

    @property
    def tables_read(self) -> dict[str, Table]:
        """Each data entry's file or rows as they were read, unless something of them is kept back."""
        return {entry.name: table for entry, table in self.graph.toolkit.tables_read.items()}

    def estimator_class(self, method: str) -> type[Estimator]:
        return self.graph.toolkit.estimators[method]

    def check_claim(self, condition: Expression, says: str = "", cases: tuple[str, ...] = ()) -> None:
        """Raise a fault unless a condition holds in each of the cases, or in all if none is given."""
        check_claim(self.graph, condition, says, cases)

    def picks_case(self, name: str, subscript: str) -> bool:
        """Whether ``name[subscript]`` is the name in one of the cases."""
        return subscript in self.cases and EvaluationScope(self.graph, subscript).picks_case(name, subscript)

    def names_with_cases(self, expression: Expression) -> Iterator[tuple[str, str | None]]:
        """Yield each name in a formula with the case that the formula picks of it, or ``None`` if it picks none."""
        match expression:
            case Name(name):
                yield name, None
                return
            case Index(Name(name), key):
                picked_case = key_text(key)
                if picked_case and self.picks_case(name, picked_case):
                    yield name, picked_case
                    return
        for child in children(expression):
            yield from self.names_with_cases(child)

    def varying_names(self, expression: Expression) -> list[tuple[str, str | None]]:
        """Those of ``names_with_cases`` that could be different in another case."""
        if len(self.cases) == 1:
            return []
        return [(name, case) for name, case in self.names_with_cases(expression) if name in self and self.varies(name)]

    def entry(self, name: str) -> ValueEntry:
        """The entry of an assumption or a calculation. Any other name is a fault."""
        self._check_defined(name)
        entry = self.scenario.entries[name]
        if not isinstance(entry, ValueEntry):
            raise InputError(f"{name} is a table, where a value is needed", "Name an assumption or a calculation.")
        return entry

    def formula(self, name: str, case: str | None = None) -> Expression | None:
        """A value's formula, or ``None`` where it is simply stated or its formula is kept back."""
        formula = self._any_node(name, case).formula
        if formula is None or is_simply_stated(formula):
            return None
        return formula

    def unit(self, name: str) -> Unit:
        """A value's unit, which is no secret even where the value is."""
        content = self._any_node(self.entry(name).name, None).content
        assert isinstance(content, Quantity)
        return content.unit

    def inputs(self, name: str) -> list[str]:
        """The names that feed this one directly, in any case."""
        inputs: dict[str, None] = {}
        for case in self.cases:
            for node_id in self.graph.node(NodeId(name, case)).inputs:
                if node_id.name != name:  # one case may be worked out from another
                    inputs[node_id.name] = None
        return list(inputs)

    def upstream(self, names: Iterable[str]) -> list[str]:
        """The names and all that they depend on, inputs first."""
        node_ids = [self._node_id(name, case) for name in names for case in self.cases]
        reached = {node_id.name for node_id in self.graph.upstream(node_ids)}
        return [name for name in self.names if name in reached]

    def dependants(self, name: str) -> list[str]:
        """The names that this one feeds directly."""
        return self._dependants.get(name, [])

    def differs(self, name: str) -> bool:
        """Whether a value or table is different in different cases, or is withheld in only some."""
        if name in self.withheld:
            return not all(self.is_withheld(name, case) for case in self.cases)
        first, *others = (self.node(name, case).content for case in self.cases)
        return not all(same_content(first, other) for other in others)

    @cached_property
    def default_zeros(self) -> frozenset[str]:
        """A method's inputs that are zero because the scenario does not state them."""
        entries = map(self.entry, self.value_names)
        return frozenset(entry.name for entry in entries if entry.is_assumption and entry.from_method)

    @cached_property
    def headline(self) -> tuple[str, ...]:
        """The results that summaries lead with: the author's choice, else the WACC, else whatever feeds nothing."""
        if self.scenario.document.headline:
            return tuple(self.scenario.document.headline)
        waccs = [name for name in _USUAL_HEADLINE if name in self]
        if waccs:
            return tuple(waccs)
        calculations = [name for name in self.value_names if not self.entry(name).is_assumption]
        own_results = [name for name in calculations if not self.scenario.is_imported(name)]
        final_results = [name for name in own_results if not self.dependants(name)]
        return tuple(final_results[:_LONGEST_DEFAULT_HEADLINE])

    @cached_property
    def _dependants(self) -> Mapping[str, list[str]]:
        dependants: dict[str, list[str]] = {}
        for name in self.names:
            for input_name in self.inputs(name):
                dependants.setdefault(input_name, []).append(name)
        return dependants

    def _any_node(self, name: str, case: str | None) -> Node:
        """A name's node, even if it is withheld and so holds nothing."""
        return self.graph.node(self._node_id(name, case))

    def _resolve_case(self, case: str | None) -> str:
        if case is not None and case not in self.cases:
            raise InputError(f"the scenario has no case called {case}", suggest(case, self.cases))
        return case or self.scenario.default_case

    def _check_defined(self, name: str) -> None:
        if name not in self.scenario.entries:
            raise UndefinedNameError(name, self.names)

    def _node_id(self, name: str, case: str | None) -> NodeId:
        self._check_defined(name)
        return NodeId(name, self._resolve_case(case))

    def _json_rows(self, name: str, case: str | None) -> list[dict[str, object]]:
        table = self.table_content(name, case)
        columns = [list(_json_column(column)) for column in table.columns.values()]
        return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def is_simply_stated(formula: Expression) -> bool:
    if isinstance(formula, Call) and formula.function == "by_year":
        return all(map(is_simply_stated, formula.arguments))
    return bool(stated_number(formula)) or isinstance(formula, Constant)


def _json_scalar(value: Scalar) -> object:
    if isinstance(value, datetime.date):
        return value.isoformat()
    return value


def _json_column(column: Quantity) -> Iterator[object]:
    """Yield a column's cells for JSON, in which years and counts are integers: 2004, and not 2004.0."""
    is_count = column.unit.kind == "number" and column.decimals == 0
    wants_integers = is_count or column.unit.symbol == YEAR.symbol
    for value in column.items():
        if wants_integers and isinstance(value, float) and value.is_integer():
            yield int(value)
        else:
            yield _json_scalar(value)


def same_content(first: Quantity | Table, second: Quantity | Table) -> bool:
    """Whether two values, or two tables' headings and cells, are the same. Missing numbers match each other."""
    if isinstance(first, Table) and isinstance(second, Table):
        if first is second:
            return True
        if list(first.columns) != list(second.columns):
            return False
        return all(same_content(column, second.columns[name]) for name, column in first.columns.items())
    assert isinstance(first, Quantity) and isinstance(second, Quantity)
    both_floats = first.data.dtype.kind == second.data.dtype.kind == "f"
    return np.array_equal(first.data, second.data, equal_nan=both_floats)
