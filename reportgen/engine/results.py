"""A scenario evaluated in every case: what documents, workbooks and programs read."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Iterator, KeysView, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from reportgen.data.table import Quantity, Scalar, Table
from reportgen.engine.formula.evaluator import UndefinedNameError
from reportgen.engine.formula.syntax import Constant, Expression, names_in, parse, stated_number
from reportgen.engine.graph import EvaluationScope, Graph, Node, NodeId
from reportgen.faults import Fault, InputError, suggest
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario, ValueEntry
from reportgen.units import Unit

if TYPE_CHECKING:
    import pandas as pd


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
        return Notation(self.scenario.document.locale, self.scenario.document.words)

    @cached_property
    def value_names(self) -> KeysView[str]:
        return dict.fromkeys(name for name in self.names if isinstance(self.scenario.entries[name], ValueEntry)).keys()

    @cached_property
    def table_names(self) -> KeysView[str]:
        return dict.fromkeys(name for name in self.names if name not in self.value_names).keys()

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
        values = [name for name in self.value_names if name not in self.withheld]
        tables = [name for name in self.table_names if name not in self.withheld]
        return {
            "cases": list(self.cases),
            "preferred": self.scenario.preferred,
            "values": {name: {case: self.json_value(name, case) for case in self.cases} for name in values},
            "tables": {name: self._json_rows(name, None) for name in tables},
            "tables_by_case": {
                name: {case: self._json_rows(name, case) for case in self.cases}
                for name in tables
                if self.differs(name)
            },
        }

    def node(self, name: str, case: str | None = None) -> Node:
        """A name's content, with the formula, inputs and place behind it."""
        key = self._key(name, case)
        if name in self.withheld:
            raise WithheldError(name)
        return self.graph.node(key)

    def quantity(self, name: str, case: str | None = None) -> Quantity:
        content = self.node(name, case).content
        if not isinstance(content, Quantity):
            raise InputError(f"{name} is a table, where a value is needed", "Name a value, or one cell of the table.")
        return content

    def evaluate(self, formula: str | Expression, case: str | None = None) -> Quantity | Table:
        """Any formula's result."""
        expression = parse(formula) if isinstance(formula, str) else formula
        if secret := self.withheld.intersection(names_in(expression)):
            raise WithheldError(min(secret))
        return EvaluationScope(self.graph, self._case(case)).evaluator().content(expression)

    def picks_case(self, name: str, subscript: str) -> bool:
        """Whether ``name[subscript]`` is the name in one of the cases."""
        return subscript in self.cases and EvaluationScope(self.graph, subscript).picks_case(name, subscript)

    def entry(self, name: str) -> ValueEntry:
        entry = self.scenario.entries[self._key(name, None).name]
        if not isinstance(entry, ValueEntry):
            raise InputError(f"{name} is a table, where a value is needed", "Name an assumption or a calculation.")
        return entry

    def formula(self, name: str, case: str | None = None) -> Expression | None:
        """A value's formula, or ``None`` where it is simply stated."""
        formula = self.node(name, case).formula
        return None if formula is None or stated_number(formula) or isinstance(formula, Constant) else formula

    def public_formula(self, name: str, case: str | None = None) -> Expression | None:
        """The same, for printing. A withheld value shows its formula only if that is a built-in method's."""
        if name in self.withheld:
            return self.graph.node(self._key(name, case)).formula if self.entry(name).from_method else None
        return self.formula(name, case)

    def unit(self, name: str) -> Unit:
        """A value's unit, which is no secret even where the value is."""
        content = self.graph.node(self._key(self.entry(name).name, None)).content
        assert isinstance(content, Quantity)
        return content.unit

    def inputs(self, name: str) -> list[str]:
        """The names that feed this one directly, in any case."""
        nodes = [self.graph.node(NodeId(name, case)) for case in self.cases]
        return list(dict.fromkeys(key.name for node in nodes for key in node.inputs if key.name != name))

    def upstream(self, names: Iterable[str]) -> list[str]:
        """The names and all that they depend on, inputs first."""
        keys = self.graph.upstream(self._key(name, case) for name in names for case in self.cases)
        found = {key.name for key in keys}
        return [name for name in self.names if name in found]

    def dependants(self, name: str) -> list[str]:
        """The names that this one feeds directly."""
        return self._dependants.get(name, [])

    def differs(self, name: str) -> bool:
        """Whether a value or table is different in different cases."""
        first, *others = (self.node(name, case).content for case in self.cases)
        return not all(_same(first, other) for other in others)

    @cached_property
    def default_zeros(self) -> frozenset[str]:
        """A method's inputs that are zero because the scenario does not state them."""
        entries = map(self.entry, self.value_names)
        return frozenset(entry.name for entry in entries if entry.is_assumption and entry.from_method)

    @cached_property
    def headline(self) -> tuple[str, ...]:
        """The results that summaries lead with: the author's choice, else the WACC, else whatever feeds nothing."""
        if chosen := self.scenario.document.headline:
            return tuple(chosen)
        usual = [name for name in ("wacc_vanilla", "wacc_post_tax", "wacc_pre_tax") if name in self]
        calculated = [name for name in self.value_names if not self.entry(name).is_assumption]
        return tuple(usual or [name for name in calculated if not self.dependants(name)][:6])

    @cached_property
    def _dependants(self) -> Mapping[str, list[str]]:
        dependants: dict[str, list[str]] = {}
        for name in self.names:
            for needed in self.inputs(name):
                dependants.setdefault(needed, []).append(name)
        return dependants

    def _case(self, case: str | None) -> str:
        if case is not None and case not in self.cases:
            raise InputError(f"the scenario has no case called {case}", suggest(case, self.cases))
        return case or self.scenario.default_case

    def _key(self, name: str, case: str | None) -> NodeId:
        if name not in self.scenario.entries:
            raise UndefinedNameError(name, self.names)
        return NodeId(name, self._case(case))

    def json_value(self, name: str, case: str) -> dict[str, object]:
        return {"value": _json_scalar(self.value(name, case)), "text": self.text(name, case)}

    def _json_rows(self, name: str, case: str | None) -> list[dict[str, object]]:
        table = self.node(name, case).content
        assert isinstance(table, Table)
        columns = [list(_json_column(column)) for column in table.columns.values()]
        return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def _json_scalar(value: Scalar) -> object:
    return value.isoformat() if isinstance(value, datetime.date) else value


def _json_column(column: Quantity) -> Iterator[object]:
    counted = column.unit.symbol == "year" or (column.unit.kind == "number" and column.decimals == 0)
    for value in column.items():
        yield int(value) if counted and isinstance(value, float) and value.is_integer() else _json_scalar(value)


def _same(ours: Quantity | Table, theirs: Quantity | Table) -> bool:
    if isinstance(ours, Table) and isinstance(theirs, Table):
        pairs = zip(ours.columns.values(), theirs.columns.values(), strict=False)
        return ours is theirs or (list(ours.columns) == list(theirs.columns) and all(_same(*pair) for pair in pairs))
    assert isinstance(ours, Quantity) and isinstance(theirs, Quantity)
    return np.array_equal(ours.data, theirs.data, equal_nan=ours.data.dtype.kind == theirs.data.dtype.kind == "f")
