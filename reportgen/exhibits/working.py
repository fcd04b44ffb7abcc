"""Formulas as a reader should meet them: without the terms that a method leaves at zero, and with names spelled out."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from reportgen.data.table import Table, label_for
from reportgen.engine.results import Results
from reportgen.engine.syntax import Call, Expression, Index, Name, key_text, parse
from reportgen.engine.writing import PRINTED_SIGNS, Writer, substituted, transformed, without_zeros
from reportgen.exhibits.values import case_name, in_sentence, label_of


def working(
    results: Results, name: str, case: str | None = None, shown: Collection[str] | None = None
) -> Expression | None:
    """A value's formula, tidied. Calculations that are not among ``shown`` are replaced by their own formulas."""
    formula = results.public_formula(name, case)
    if formula is None:
        return None

    def opened(part: Expression) -> Expression:
        if isinstance(part, Call) and (function := results.graph.toolkit.functions[part.function]).formula:
            return substituted(parse(function.formula), dict(zip(function.parameters, part.arguments, strict=True)))
        return part

    hidden = [other for other in results.inputs(name) if _opens(results, other, case, shown)]
    meanings = {other: inner for other in hidden if (inner := working(results, other, case, shown))}
    return without_zeros(transformed(substituted(formula, meanings), opened), results.default_zeros)


def is_alias(results: Results, name: str) -> bool:
    """Whether a method's result is only another name for one of its inputs."""
    entry = results.entry(name)
    return entry.from_method and isinstance(results.public_formula(name), Name)


def in_words(results: Results, formula: Expression, letters: Mapping[str, str] | None = None) -> str:
    """A formula with row letters for the names that have them, and labels for the rest."""

    def special(part: Expression) -> str | None:
        match part:
            case Name(name):
                return (letters or {}).get(name) or in_sentence(label_of(results, name))
            case Index(Name(name), key) if name in results.value_names and (case := key_text(key)):
                return f"{special(part.owner)} ({in_sentence(case_name(results, case))})"
            case Index(Name(name), key) if column := key_text(key):
                return _column_words(results, name, column)
            case Index(owner, key) if row := key_text(key):
                return f"{writer.write(owner)} [{row}]"
        return None

    writer = Writer(PRINTED_SIGNS, special)
    return writer.write(formula)


def _column_words(results: Results, name: str, column: str) -> str:
    table = None if name in results.withheld else results.node(name).content
    known = table.columns.get(table.find(column) or "") if isinstance(table, Table) else None
    return in_sentence((known and known.label) or label_for(column))


def _opens(results: Results, name: str, case: str | None, shown: Collection[str] | None) -> bool:
    if name not in results.value_names or (shown is not None and name in shown):
        return False
    entry = results.entry(name)
    if is_alias(results, name):
        return True
    # A rounded value cannot be replaced by its formula without changing the answer.
    plain = not entry.is_assumption and entry.keys.round is None and entry.from_method
    return shown is not None and plain and results.public_formula(name, case) is not None
