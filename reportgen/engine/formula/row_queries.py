"""Finds the parts of a table's formula that must be worked once for each row, as a spreadsheet's SUMIFS is.

In a formula over a table's rows, a bare name such as ``year`` is the row's *own* cell, and ``plan.year`` is a column of
*other* rows. A statistic or a subscript that compares one with the other is a *row query*, and is taken apart::

    sum((plan.x * plan.w)[plan.year > year - 3])

    own       a = year - 3                           one value for each row
    shared    b = plan.x * plan.w, c = plan.year     the same for every row
    body      sum(b[c > a])                          worked for each row

Where own and other columns meet with no comparison, as in ``sumproduct(x, plan.w)``, they are matched by key.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Flag, auto

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.rewrite import with_children
from reportgen.engine.formula.scopes import Scope
from reportgen.engine.formula.syntax import (
    COMPARISONS,
    Call,
    Constant,
    Expression,
    Index,
    Name,
    Operation,
    children,
    key_text,
    names_in,
    walk,
)
from reportgen.faults import InputError
from reportgen.units import FLAG

_CONDITION_FUNCTIONS = ("and", "or", "not", "is_missing", "isblank")
PAIRED_STATISTICS = ("weighted_mean", "sumproduct")
"""The statistics of two columns, which need the same rows of each."""


class Rows(Flag):
    """The rows from one to the next of which a part of a formula changes."""

    NONE = 0
    OWN = auto()
    OTHER = auto()
    BOTH = OWN | OTHER


@dataclass
class RowQuery:
    """A row query, taken apart. The only names in ``body`` are the keys of ``own`` and ``shared``."""

    expression: Expression
    body: Expression
    table: Table
    """The table for each of whose rows it is worked."""
    own: dict[str, Expression] = field(default_factory=dict)
    shared: dict[str, Expression] = field(default_factory=dict)

    @property
    def filtered_names(self) -> list[str]:
        """The shared parts from which the body picks rows. One figure among them stands for every year."""
        owners = [part.owner for part in walk(self.body) if isinstance(part, Index)]
        return [owner.name for owner in owners if isinstance(owner, Name) and owner.name in self.shared]

    def own_name(self, part: Expression) -> Name:
        """The name that stands in the body for one of the row's own values. It is its text, for faults to show."""
        self.own[unparse(part)] = part
        return Name(unparse(part))

    def shared_name(self, part: Expression, *, is_own_column: bool = False) -> Name:
        """The name that stands in the body for a part that is the same for every row."""
        name = unparse(part)
        if is_own_column:  # the same text may stand for the row's own cell elsewhere in the body
            name = f"the column {name}"
        self.shared[name] = part
        return Name(name)


def find_row_query(expression: Expression, scope: Scope) -> RowQuery | None:
    """Take an expression apart if it is a row query. One that compares a column with itself is a fault."""
    if scope.row_table is None or not isinstance(expression, Call | Index):
        return None
    return RowReader(scope, scope.row_table).query(expression)


class RowReader:
    """Tells, without working a formula out, which of its parts belong to the row and which to other rows."""

    def __init__(self, scope: Scope, table: Table) -> None:
        self._scope = scope
        self._table = table
        self._known_rows: dict[Expression, Rows] = {}

    def query(self, expression: Expression) -> RowQuery | None:
        if not isinstance(expression, Index) and not self.is_statistic(expression):
            return None
        for part in self._parts_within(expression):
            self._refuse_comparison_with_itself(part)
        if not self._crosses(expression):
            return None
        query = RowQuery(expression, expression, self._table)
        query.body = self._split_children(self._with_filter_on_both(expression), query)
        return query

    def is_statistic(self, expression: Expression) -> bool:
        """Whether it is a call that takes its columns whole."""
        if not isinstance(expression, Call):
            return False
        function = self._scope.functions.get(expression.function)
        return function is not None and not function.by_row

    def rows_of(self, expression: Expression) -> Rows:
        if expression not in self._known_rows:
            self._known_rows[expression] = self._find_rows_of(expression)
        return self._known_rows[expression]

    def _find_rows_of(self, expression: Expression) -> Rows:
        if isinstance(expression, Name) and self._table.find(expression.name):
            return Rows.OWN
        content = self._named_content(expression)
        if content is not None:
            return Rows.OTHER if isinstance(content, Table) or content.is_column else Rows.NONE
        if isinstance(expression, Index):
            return self._rows_of_subscript(expression)
        if isinstance(expression, Call) and self.is_statistic(expression):
            if self._crosses(expression):
                return Rows.OWN
            if expression.function in ("years", "by_year") and self._scope.years is not None:
                return Rows.OTHER
            gives_column = expression.function == "interpolate" or self._scope.functions[expression.function].runs_down
            if gives_column and expression.arguments:  # one result for each row of its first argument
                return self.rows_of(expression.arguments[0])
            return Rows.NONE
        rows = Rows.NONE
        for child in children(expression):
            rows |= self.rows_of(child)
        return rows

    def _rows_of_subscript(self, index: Index) -> Rows:
        if self._crosses(index):
            return Rows.BOTH
        if self._is_condition(index.key):  # some of the table's own rows are no longer a value for each
            return self.rows_of(index.owner) & Rows.OTHER
        return self.rows_of(index.key)

    def _named_content(self, expression: Expression) -> Quantity | Table | None:
        """What a name, a case of it, or a member of a table stands for. Anything else gives ``None``."""
        try:
            match expression:
                case Name(name):
                    return self._scope.lookup(name)
                case Index(Name(name), key) if key_text(key) and self._scope.picks_case(name, key_text(key) or ""):
                    return self._scope.lookup(name, key_text(key))
                case Index(owner, Constant(str(member))):
                    table = self._named_content(owner)
                    if isinstance(table, Table):
                        return table.member(member)
        except InputError:  # the evaluator reports it, unless it is on a branch that is not taken
            pass
        return None

    def _is_condition(self, expression: Expression) -> bool:
        match expression:
            case Operation(operator, _, _):
                return operator in COMPARISONS
            case Call("if", (_, then, _)):
                return self._is_condition(then)
            case Call(function, _):
                return function in _CONDITION_FUNCTIONS
        content = self._named_content(expression)
        return isinstance(content, Quantity) and content.unit == FLAG

    def _parts_within(self, expression: Expression) -> Iterator[Expression]:
        """Yield the parts of an expression, but not the statistics in it, which are worked out on their own."""
        for child in children(expression):
            if not self.is_statistic(child):
                yield child
                yield from self._parts_within(child)

    def _crosses(self, expression: Expression) -> bool:
        """Whether anything in it sets the row's own value against those of other rows."""
        for part in self._parts_within(expression):
            if isinstance(part, Operation) and part.operator in COMPARISONS and self.rows_of(part) == Rows.BOTH:
                return True
            if self._is_gap_from_itself(part):
                return True
        return False

    def _is_gap_from_itself(self, part: Expression) -> bool:
        """Whether it is like ``plan.year - year`` in a copy of ``plan``, which matched by key would always be zero."""
        match part:
            case Operation("-" | "/", left, right) | Call("years_between", (left, right)):
                one = self._named_content(left)
                other = self._named_content(right)
                if isinstance(one, Quantity) and isinstance(other, Quantity) and self.rows_of(part) == Rows.BOTH:
                    is_alike = one.label == other.label and one.unit.kind == other.unit.kind != "text"
                    return is_alike and np.array_equal(one.data, other.data, equal_nan=True)
        return False

    def _refuse_comparison_with_itself(self, part: Expression) -> None:
        if not isinstance(part, Operation) or part.operator not in COMPARISONS:
            return
        column = self._without_offset(part.left)
        if column != self._without_offset(part.right) or not isinstance(column, Name | Index):
            return
        if self.rows_of(column) == Rows.NONE:
            return
        name = unparse(column).rpartition(".")[2]
        table = self._table.name or "table"
        remedy = f"Write {table}.{name} for the rows to look through, and {name} alone for the row's own."
        raise InputError(f"{unparse(part)} compares each row with itself", remedy)

    def _without_offset(self, side: Expression) -> Expression:
        """``year`` for ``year - 3``."""
        if isinstance(side, Operation) and side.operator in ("+", "-") and self.rows_of(side.right) == Rows.NONE:
            return self._without_offset(side.left)
        return side

    def _with_filter_on_both(self, expression: Expression) -> Expression:
        """``weighted_mean(x[condition], w)`` means ``weighted_mean(x[condition], w[condition])``."""
        if not isinstance(expression, Call) or expression.function not in PAIRED_STATISTICS:
            return expression
        filters = [part.key for part in expression.arguments if isinstance(part, Index) and self._crosses(part)]
        if len(filters) != 1:
            return expression
        arguments = []
        for argument in expression.arguments:
            if self.rows_of(argument) in (Rows.OWN, Rows.OTHER):
                argument = Index(argument, filters[0])
            arguments.append(argument)
        return replace(expression, arguments=tuple(arguments))

    def _split(self, part: Expression, query: RowQuery) -> Expression:
        """Put a name in place of each largest part that is only the row's own, or not the row's at all."""
        rows = self.rows_of(part)
        if rows == Rows.NONE and not names_in(part):
            return part
        if rows == Rows.BOTH:
            return self._split_children(part, query)
        if rows == Rows.OWN:
            return query.own_name(part)
        return query.shared_name(part)

    def _split_children(self, part: Expression, query: RowQuery) -> Expression:
        if isinstance(part, Index) and self.rows_of(part.owner) == Rows.OWN:  # what has a subscript is a whole column
            return Index(query.shared_name(part.owner, is_own_column=True), self._split(part.key, query))
        return with_children(part, [self._split(child, query) for child in children(part)])
