"""Evaluates a formula over tables from which something is kept back, and says which of its results are kept back too.

Such a table lacks some rows, or has blanks where some cells were. The evaluator knows nothing of that: it would take a
mean of what is left. So each part of the formula is first followed here. Take a table of bonds whose coupons are
confidential, and which lacks the rows of private loans:

    bonds.spread["Listed"]          a value: that row is there, and its cell is not redacted
    bonds.spread + bonds.coupon     a column, redacted wherever either is
    bonds.coupon["Listed"]          withheld
    mean(bonds.spread)              withheld, since rows are missing
    mean(bonds.spread[bonds.kind = "listed"])
                                    a value, if ``kind`` alone decides which rows are confidential
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reportgen.data.table import NO_OMISSIONS, Omissions, Quantity, Scalar, Table
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.evaluator import Evaluator
from reportgen.engine.formula.rewrite import substitute_names
from reportgen.engine.formula.row_by_row import own_columns, rows_alike
from reportgen.engine.formula.row_queries import RowQuery, find_row_query
from reportgen.engine.formula.scopes import LocalScope, Scope
from reportgen.engine.formula.syntax import (
    Call,
    Constant,
    Expression,
    HeldValue,
    Index,
    Name,
    Operation,
    children,
    key_text,
    names_in,
)
from reportgen.faults import InputError
from reportgen.units import FLAG

_MOST_PAIRS_FOLLOWED = 20_000_000
"""Past this many pairs of rows, a row query that reads anything kept back is kept back in every row."""
_LEAST_COST_OF_A_ROW = 1_000


def evaluate_redacted(expression: Expression, scope: Scope) -> Quantity | Table:
    """Evaluate a formula, marking the cells of its result that are redacted. One value that would be is an error.

    So is a withheld name on either branch of an ``if``, so that what is withheld does not depend on the branch taken.
    """
    if not _reads_partial_table(expression, scope):
        return Evaluator(scope).content(expression)
    try:
        content = _evaluate_part(expression, scope)
    except InputError:  # the same formula is worked out on the whole tables too, where any true fault is reported
        raise _withheld(expression) from None
    if isinstance(content, Quantity) and not content.is_column and content.redacted is not None:
        raise _withheld(expression)
    return content


def quantity_redacted(expression: Expression, scope: Scope) -> Quantity:
    """As ``evaluate_redacted``, but a table stands for its one numeric column."""
    content = evaluate_redacted(expression, scope)
    if isinstance(content, Table):
        return content.only_column()
    return content


def require_whole(expression: Expression, scope: Scope) -> None:
    """Raise ``WithheldError`` if a formula's result lacks anything, even the names of its rows."""
    if not _reads_partial_table(expression, scope):
        return
    content = evaluate_redacted(expression, scope)
    if content.is_partial or (isinstance(content, Quantity) and _has_redacted_keys(content)):
        raise _withheld(expression)


def selects_whole_group(condition: Expression, omitted: Omissions, table: Table, scope: Scope) -> bool:
    """Whether a condition on a table's rows can be met by none of those that are missing.

    That is known, without seeing them, if it requires a column to equal a value whose rows are all there.
    """
    match condition:
        case Call("and", parts):
            return any(selects_whole_group(part, omitted, table, scope) for part in parts)
        case Operation("=", left, right):
            for column, other in ((left, right), (right, left)):
                heading = _heading_named(column, table, scope)
                value = quantity_redacted(other, scope)
                if heading and not value.is_column and (heading, group_value(value.item())) in omitted.whole_groups:
                    return True
    return False


def group_value(value: Scalar) -> Scalar:
    """A value as ``Omissions.whole_groups`` holds it. Formulas compare text whatever its letter case."""
    return value.lower() if isinstance(value, str) else value


def _heading_named(column: Expression, table: Table, scope: Scope) -> str | None:
    """The heading of the column of ``table`` that an expression is, if it is one."""
    match column:
        case Name(name) if isinstance(scope, LocalScope) and scope.local is table:
            return table.find(name)
        case Index(Name(name), Constant(str(heading))) if scope.lookup(name) is table:
            return table.find(heading)
    return None


def _withheld(expression: Expression) -> WithheldError:
    return WithheldError(", ".join(names_in(expression)))


def _reads_partial_table(expression: Expression, scope: Scope) -> bool:
    """Look up every name in a formula, which raises if any is withheld, and say whether any lacks something."""
    contents = list(_named_contents(expression, scope))
    for content in contents:
        if content.is_partial or (isinstance(content, Quantity) and _has_redacted_keys(content)):
            return True
    return False


def _named_contents(expression: Expression, scope: Scope) -> Iterator[Quantity | Table]:
    match expression:
        case HeldValue(quantity):
            yield quantity
        case Name(name):
            with suppress(InputError):  # the evaluator reports it, unless it is on a branch that is not taken
                yield scope.lookup(name)
        case Index(Name(name), key) if _picks_case(expression, scope):
            with suppress(InputError):
                yield scope.lookup(name, key_text(key))
        case _:
            for child in children(expression):
                yield from _named_contents(child, scope)


def _picks_case(index: Index, scope: Scope) -> bool:
    subscript = key_text(index.key)
    return isinstance(index.owner, Name) and subscript is not None and scope.picks_case(index.owner.name, subscript)


def _evaluate_part(expression: Expression, scope: Scope) -> Quantity | Table:
    if query := find_row_query(expression, scope):
        return _row_query(query, scope)
    match expression:
        case Index() if not _picks_case(expression, scope):
            return _subscript(expression, scope)
        case Name() | HeldValue() | Index():
            return _evaluate_plainly(expression, scope)
    operands = [_operand(child, scope) for child in children(expression)]
    _check_rows_can_be_matched(expression, operands)
    if isinstance(expression, Call) and not _works_by_row(expression, scope):
        if any(operand.is_partial for operand in operands):
            raise _withheld(expression)
        return _evaluate_plainly(expression, scope)
    result = _evaluate_plainly(expression, scope)
    assert isinstance(result, Quantity)
    return _redact_like(result, operands)


def _row_query(query: RowQuery, scope: Scope) -> Quantity:
    """Follow a row query. A row is redacted if its own values are, or if it may read any cell or row that is."""
    own_parts = [_operand(part, scope) for part in query.own.values()]
    shared_parts = [_operand(part, scope) for part in query.shared.values()]
    result = _evaluate_plainly(query.expression, scope)
    assert isinstance(result, Quantity)
    _check_rows_can_be_matched(query.expression, [result, *own_parts])
    result = _redact_like(result, own_parts)
    if not any(part.is_partial or _has_redacted_keys(part) for part in shared_parts):
        return result

    own = own_columns(query, own_parts)
    first_rows, group_of_row = rows_alike(own.values(), len(query.table))
    longest = max(part.data.size for part in shared_parts)
    if len(first_rows) * max(longest, _LEAST_COST_OF_A_ROW) > _MOST_PAIRS_FOLLOWED:
        raise _withheld(query.expression)
    is_kept_back = [_row_is_kept_back(query, own, int(row), scope) for row in first_rows]
    redacted = np.array(is_kept_back, dtype=bool)[group_of_row]
    if result.redacted is not None:
        redacted |= result.redacted
    return result.redact(redacted)


def _row_is_kept_back(query: RowQuery, own: Mapping[str, Quantity], row: int, scope: Scope) -> bool:
    """Follow the query as one row has it, with that row's own values typed in."""
    cells = {name: HeldValue(column.take(row), Constant(name), name) for name, column in own.items()}
    try:
        return _operand(substitute_names(query.body, {**query.shared, **cells}), scope).is_partial
    except (WithheldError, InputError):
        return True


def _evaluate_plainly(expression: Expression, scope: Scope) -> Quantity | Table:
    # No row is "needed", since a blank may well be divided by.
    return Evaluator(scope, needed=False).content(expression)


def _operand(expression: Expression, scope: Scope) -> Quantity:
    """A part to calculate with. One value that is redacted withholds all that is worked from it."""
    content = _evaluate_part(expression, scope)
    quantity = content.only_column() if isinstance(content, Table) else content
    if not quantity.is_column and quantity.redacted is not None:
        raise _withheld(expression)
    return quantity


def _works_by_row(call: Call, scope: Scope) -> bool:
    function = scope.functions.get(call.function)
    return function is None or function.by_row


def _subscript(index: Index, scope: Scope) -> Quantity | Table:
    """Follow a table's column or extra, the rows that meet a condition, or the rows that some keys pick."""
    owner = _evaluate_part(index.owner, scope)
    if isinstance(owner, Table):
        if isinstance(index.key, Constant) and isinstance(index.key.value, str):
            return owner.member(index.key.value)
        owner = owner.only_column()
    subscript = _operand(index.key, scope)
    if subscript.redacted is not None:
        raise _withheld(index)

    if subscript.unit == FLAG and subscript.is_column:
        _check_rows_can_be_matched(index, [owner, subscript])
        kept = align_to_keys(subscript, owner.keys).holds if owner.keys else subscript.holds
        selection = owner.take(kept)
        table = _table_of_column(index.owner, scope)
        if table and selects_whole_group(index.key, owner.omitted, table, scope):
            return replace(selection, omitted=NO_OMISSIONS)
        return selection

    # A key picks one row of the whole table. So if that row is here, no missing one matters.
    if _has_redacted_keys(owner):
        raise _withheld(index)
    picked = Evaluator(scope).quantity(Index(HeldValue(owner, index.owner, ""), index.key))
    return replace(picked, omitted=subscript.omitted)


def _table_of_column(column: Expression, scope: Scope) -> Table | None:
    """The table that ``table.column``, or a column's bare name within its own table, is taken from."""
    match column:
        case Name(name) if isinstance(scope, LocalScope) and scope.local.find(name):
            return scope.local
        case Name(name) | Index(Name(name), Constant()):
            content = scope.lookup(name)
            if isinstance(content, Table):
                return content
    return None


def _check_rows_can_be_matched(expression: Expression, operands: Sequence[Quantity]) -> None:
    """Columns are matched by their keys, which cannot be done between two tables if either lacks some keys."""
    columns = [operand for operand in operands if operand.is_column]
    lacks_keys = any(column.omitted.rows or _has_redacted_keys(column) for column in columns)
    if lacks_keys and any(column.keys is not columns[0].keys for column in columns):
        raise _withheld(expression)


def _has_redacted_keys(column: Quantity) -> bool:
    return column.keys is not None and column.keys.redacted is not None


def _redact_like(result: Quantity, operands: Sequence[Quantity]) -> Quantity:
    """Redact each row of a result in which an operand is redacted, and give it their missing rows."""
    if not result.is_column:
        return result
    redacted = np.zeros(result.data.shape, dtype=bool)
    omitted = NO_OMISSIONS
    for operand in operands:
        if operand.omitted.rows:
            omitted = operand.omitted
        if operand.redacted is not None:
            marks = Quantity(operand.redacted.astype(float), keys=operand.keys)
            if result.keys:
                marks = align_to_keys(marks, result.keys)
            redacted |= marks.data > 0
    return replace(result, omitted=omitted).redact(redacted)
