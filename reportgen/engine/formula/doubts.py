"""Warnings for formulas that have two fair readings. Each names both spellings."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from reportgen.data.table import Quantity, Table
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.formula.labels import doubts_about
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.rewrite import with_children
from reportgen.engine.formula.row_queries import RowReader, Rows
from reportgen.engine.formula.scopes import Scope
from reportgen.engine.formula.syntax import (
    Call,
    Constant,
    Expression,
    Index,
    Name,
    Negation,
    Operation,
    children,
    parse,
    walk,
)

_GREATEST_LIKELY_PERCENTAGE = 2


def doubts_of_spelling(formula: str) -> Iterator[tuple[str, str]]:
    """Yield a cause and a remedy for each thing in a formula's text that its author may have meant otherwise."""
    yield from doubts_about(formula)
    for part in walk(parse(formula)):
        if isinstance(part, Operation) and part.operator == "^" and isinstance(part.left, Negation):
            yield "as in a spreadsheet, -a^b is read as (-a)^b", "If you mean the textbook's order, write -(a^b)."


def doubts_of_unit(formula: Expression, result: Quantity) -> Iterator[tuple[str, str]]:
    """Yield a cause and a remedy if a product is guessed to be a percentage, but is far likelier to be money."""
    is_product = isinstance(formula, Operation) and formula.operator == "*"
    if is_product and result.unit.kind == "percent" and result.unit.inferred and result.data.ndim < 2:
        sizes = abs(result.data[result.present])
        if sizes.size and sizes.max() > _GREATEST_LIKELY_PERCENTAGE:
            cause = f"{unparse(formula)} is taken to be a percentage, and would print as {sizes.max():,.0%}"
            yield cause, "Give the amount its unit, such as unit: £m, or give the result unit: percent to confirm it."


def doubts_of_pooling(formula: Expression, scope: Scope, table: Table) -> Iterator[tuple[str, str]]:
    """Yield a cause and a remedy for each call such as ``mean(a, b)``, which pools every row of a table's columns."""
    reader = RowReader(scope, table)
    for call in walk(formula):
        if not isinstance(call, Call) or len(call.arguments) < 2 or f"row_{call.function}" not in BUILT_IN:
            continue
        if scope.functions.get(call.function) is not BUILT_IN[call.function] or reader.rows_of(call) == Rows.OWN:
            continue
        if all(reader.rows_of(argument) != Rows.OWN for argument in call.arguments):
            continue
        by_row = unparse(replace(call, function=f"row_{call.function}"))
        pooled = replace(call, arguments=tuple(_with_table_named(part, reader, table) for part in call.arguments))
        remedy = f"For each row's own result, write {by_row}. To pool all the rows, "
        if table.find(table.name):  # the column hides the table's name
            remedy += f"rename the table, which has a column's name, and write its columns as NAME.{table.name}"
        else:
            remedy += f"write {unparse(pooled)}"
        yield f"{unparse(call)} pools all the rows, and gives every row the same result", f"{remedy}."


def _with_table_named(part: Expression, reader: RowReader, table: Table) -> Expression:
    """``debt.a - 1`` for ``a - 1``."""
    if reader.rows_of(part) == Rows.NONE or reader.is_statistic(part):
        return part
    if isinstance(part, Name) and table.find(part.name):
        return Index(Name(table.name), Constant(part.name))
    return with_children(part, [_with_table_named(child, reader, table) for child in children(part)])
