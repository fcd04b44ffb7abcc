"""A scenario evaluated in every case: what documents, workbooks and programs read."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Iterator, KeysView, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.formula.errors import UndefinedNameError
from reportgen.engine.formula.syntax import Constant, Expression, names_in, parse, stated_number
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import Node, NodeId
from reportgen.faults import Fault, InputError, suggest
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario, ValueEntry
from reportgen.units import YEAR, Unit

if TYPE_CHECKING:
    import pandas as pd

_USUAL_HEADLINE = ("wacc_vanilla", "wacc_post_tax", "wacc_pre_tax")
_LONGEST_DEFAULT_HEADLINE = 6


class WithheldError(Exception):
    """Something read a value that a public build withholds. Whatever it was making is withheld in turn."""


@dataclass(frozen=True, eq=False)
class Results:
    """Every value and table of a scenario, in every case. A case left out of a call is the preferred one."""

    graph: Graph
    names: tuple[str, ...]
    """The values and tables that could be worked out, inputs first."""
    warnings: tuple[Fault, ...] = ()
    withheld: frozenset[str] = field(default_factory=frozenset)
    """The names that may not be read, in the results behind a public build."""

    @property
    def scenario(self) -> Scenario:
        return self.graph.scenario

    @property
    def cases(self) -> tuple[str, ...]:
        return self.scenario.cases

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

    def value(self, name: str, case: str | None = None) -> Scalar:
        """A value at full precision. Rates are fractions."""
        return self.quantity(name, case).item()

    def text(self, name: str, case: str | None = None) -> str:
        """A value as documents print it."""
        return self.notation.show(self.quantity(name, case))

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
        return {
            "cases": list(self.cases),
            "preferred": self.scenario.preferred,
            "values": values,
            "tables": tables,
            "tables_by_case": tables_by_case,
        }

    def json_value(self, name: str, case: str) -> dict[str, object]:
        """One value as ``calc --json`` prints it: at full precision, and as text."""
        return {"value": _json_scalar(self.value(name, case)), "text": self.text(name, case)}

    def node(self, name: str, case: str | None = None) -> Node:
        """A name's content, with the formula, inputs and place behind it. A withheld name raises an error."""
        node_id = self._node_id(name, case)
        if name in self.withheld:
            raise WithheldError(name)
        return self.graph.node(node_id)

    def quantity(self, name: str, case: str | None = None) -> Quantity:
        """A value with its unit, label and decimals. A table's name is a fault."""
        content = self.node(name, case).content
        if not isinstance(content, Quantity):
            raise InputError(f"{name} is a table, where a value is needed", "Name a value, or one cell of the table.")
        return content

    def evaluate(self, formula: str | Expression, case: str | None = None) -> Quantity | Table:
        """Work out any formula. One that mentions a withheld name raises an error."""
        expression = parse(formula) if isinstance(formula, str) else formula
        secrets = self.withheld.intersection(names_in(expression))
        if secrets:
            raise WithheldError(min(secrets))
        scope = EvaluationScope(self.graph, self._resolve_case(case))
        return scope.evaluator().content(expression)

    def picks_case(self, name: str, subscript: str) -> bool:
        """Whether ``name[subscript]`` is the name in one of the cases."""
        return subscript in self.cases and EvaluationScope(self.graph, subscript).picks_case(name, subscript)

    def entry(self, name: str) -> ValueEntry:
        """The entry of an assumption or a calculation. Any other name is a fault."""
        self._check_defined(name)
        entry = self.scenario.entries[name]
        if not isinstance(entry, ValueEntry):
            raise InputError(f"{name} is a table, where a value is needed", "Name an assumption or a calculation.")
        return entry

    def formula(self, name: str, case: str | None = None) -> Expression | None:
        """A value's formula, or ``None`` where it is simply stated."""
        formula = self.node(name, case).formula
        if formula is None or stated_number(formula) or isinstance(formula, Constant):
            return None
        return formula

    def public_formula(self, name: str, case: str | None = None) -> Expression | None:
        """A value's formula, for printing. A withheld value shows its formula only if that is a built-in method's."""
        if name not in self.withheld:
            return self.formula(name, case)
        if self.entry(name).from_method:
            return self.graph.node(self._node_id(name, case)).formula
        return None

    def unit(self, name: str) -> Unit:
        """A value's unit, which is no secret even where the value is."""
        entry = self.entry(name)
        content = self.graph.node(NodeId(entry.name, self.scenario.default_case)).content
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
        """Whether a value or table is different in different cases."""
        first, *others = (self.node(name, case).content for case in self.cases)
        return not all(_same_content(first, other) for other in others)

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
        final_results = [name for name in calculations if not self.dependants(name)]
        return tuple(final_results[:_LONGEST_DEFAULT_HEADLINE])

    @cached_property
    def _dependants(self) -> Mapping[str, list[str]]:
        dependants: dict[str, list[str]] = {}
        for name in self.names:
            for input_name in self.inputs(name):
                dependants.setdefault(input_name, []).append(name)
        return dependants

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
        table = self.node(name, case).content
        assert isinstance(table, Table)
        columns = [list(_json_column(column)) for column in table.columns.values()]
        return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]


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


def _same_content(first: Quantity | Table, second: Quantity | Table) -> bool:
    """Whether two values, or two tables' headings and cells, are the same. Missing numbers match each other."""
    if isinstance(first, Table) and isinstance(second, Table):
        if first is second:
            return True
        if list(first.columns) != list(second.columns):
            return False
        return all(_same_content(column, second.columns[name]) for name, column in first.columns.items())
    assert isinstance(first, Quantity) and isinstance(second, Quantity)
    both_floats = first.data.dtype.kind == second.data.dtype.kind == "f"
    return np.array_equal(first.data, second.data, equal_nan=both_floats)
