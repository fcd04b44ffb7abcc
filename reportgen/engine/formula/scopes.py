"""Scopes, which tell the evaluator what the names in a formula mean."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.errors import UndefinedNameError
from reportgen.engine.formula.functions import Function


class Scope(Protocol):
    """What the names in a formula mean."""

    @property
    def functions(self) -> Mapping[str, Function]: ...

    @property
    def row_table(self) -> Table | None:
        """The table over whose rows the formula is worked, if there is one."""

    @property
    def years(self) -> Quantity | None:
        """The keys of a value by year, if the scenario has years."""

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table:
        """What a name stands for, in the scope's own case unless another is given."""

    def picks_case(self, name: str, subscript: str) -> bool:
        """Whether a subscript on this name picks a case, and not a column or a row."""


@dataclass(frozen=True)
class LocalScope:
    """A scope in which a table's columns shadow the names of an outer one."""

    local: Table
    outer: Scope
    is_unfinished: bool = False
    """Whether the table is still being made, so that its own name means its columns so far."""

    @property
    def functions(self) -> Mapping[str, Function]:
        return self.outer.functions

    @property
    def years(self) -> Quantity | None:
        return self.outer.years

    @property
    def row_table(self) -> Table:
        return self.local

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table:
        if self.local.find(name):
            return self.local.column(name)
        if case is None and self._is_own_name(name):
            return self.local
        try:
            return self.outer.lookup(name, case)
        except UndefinedNameError as error:  # it may be a column that is misspelt, so suggest those too
            raise UndefinedNameError(name, [*self.local.columns, *error.known]) from None

    def picks_case(self, name: str, subscript: str) -> bool:
        if self.local.find(name) or (self._is_own_name(name) and self.local.find(subscript)):
            return False
        return self.outer.picks_case(name, subscript)

    def _is_own_name(self, name: str) -> bool:
        return self.is_unfinished and name == self.local.name


@dataclass(frozen=True)
class ParameterScope:
    """The scope of the formula that defines a function. It sees the function's parameters, and no other names."""

    arguments: Mapping[str, Quantity]
    outer: Scope
    row_table: None = None

    @property
    def functions(self) -> Mapping[str, Function]:
        return self.outer.functions

    @property
    def years(self) -> Quantity | None:
        return self.outer.years

    def lookup(self, name: str, case: str | None = None) -> Quantity:
        return self.arguments[name]

    def picks_case(self, name: str, subscript: str) -> bool:
        return False
