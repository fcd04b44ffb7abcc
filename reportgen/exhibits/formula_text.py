"""Formulas as a reader should meet them: without the terms that a method leaves at zero, and with names spelled out."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from reportgen.data.table import Table, label_for
from reportgen.engine.formula.printer import PRINTED_SIGNS, FormulaPrinter, substituted, transformed, without_zeros
from reportgen.engine.formula.syntax import (
    Call,
    Expression,
    Index,
    Name,
    Number,
    Operation,
    key_text,
    names_in,
    parse,
    walk,
)
from reportgen.engine.results import Results
from reportgen.exhibits.values import case_name, in_sentence, label_of
from reportgen.notation import ordinal

_PHRASES = {
    ("mean", 1): "mean of {1}",
    ("average", 1): "mean of {1}",
    ("mean", 2): "mean of {1} and {2}",
    ("median", 1): "median of {1}",
    ("min", 1): "lowest {1}",
    ("min", 2): "lower of {1} and {2}",
    ("max", 1): "highest {1}",
    ("max", 2): "higher of {1} and {2}",
    ("sum", 1): "total {1}",
    ("weighted_mean", 2): "mean of {1}, weighted by {2}",
    ("mround", 2): "{1}, to the nearest {2}",
    ("round", 2): "{1}, to {2} decimals",
}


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
    if shown is not None:  # a formula that only leads to other names off the table is harder to read than its label
        meanings = {
            n: inner for n, inner in meanings.items() if isinstance(inner, Name) or set(names_in(inner)) <= set(shown)
        }
    return without_zeros(transformed(substituted(formula, meanings), opened), results.default_zeros)


def is_alias(results: Results, name: str) -> bool:
    """Whether a method's result is only another name for one of its inputs."""
    entry = results.entry(name)
    return entry.from_method and isinstance(results.public_formula(name), Name)


def in_words(results: Results, formula: Expression, letters: Mapping[str, str] | None = None) -> str:
    """A formula with row letters for the names that have them, and labels for the rest."""

    def bracketed(part: Expression, phrase: str) -> str:
        """A phrase within arithmetic needs brackets to show where it ends."""
        within = any(isinstance(outer, Operation) and part in (outer.left, outer.right) for outer in walk(formula))
        return f"({phrase})" if within else phrase

    def special(part: Expression) -> str | None:
        match part:
            case Name(name):
                return (letters or {}).get(name) or in_sentence(label_of(results, name))
            case Index(Name(name), key) if name in results.value_names and (case := key_text(key)):
                return f"{special(part.owner)} ({in_sentence(case_name(results, case))})"
            case Index(Name(name), key) if column := key_text(key):
                words, tables = _column_words(results, name, column), set(names_in(formula)) & results.table_names
                return f"{in_sentence(label_of(results, name))}: {words}" if len(tables) > 1 else words
            case Index(owner, key) if row := key_text(key):
                return f"{writer.write(owner)} ({row})"
            case Call("percentile", (sample, Number(share))):
                return bracketed(
                    part, results.notation.say("{1} percentile of {2}", ordinal(share * 100), writer.write(sample))
                )
            case Call(function, arguments) if (function, len(arguments)) in _PHRASES:
                phrase = _PHRASES[function, len(arguments)]
                return bracketed(part, results.notation.say(phrase, *map(writer.write, arguments)))
        return None

    writer = FormulaPrinter(PRINTED_SIGNS, special)
    return writer.write(formula)


def worked_out(results: Results, name: str, cases: Sequence[str]) -> str:
    """A sentence that says how a value is worked out, and from which tables; empty if it is simply stated."""
    say, formulas = results.notation.say, [(case, working(results, name, case)) for case in cases]
    tables = (
        other for _, formula in formulas if formula for other in names_in(formula) if other in results.table_names
    )
    labels = ", ".join(in_sentence(label_of(results, other)) for other in dict.fromkeys(tables))
    text = calculation_in_words(results, dict(formulas))
    return text and (say("Worked out from {1}: {2}.", labels, text) if labels else say("Worked out as {1}.", text))


def calculation_in_words(
    results: Results, formulas: Mapping[str, Expression | None], letters: Mapping[str, str] | None = None
) -> str:
    """One formula in words or, where the cases have different ones, each with its cases."""
    cases: dict[str, list[str]] = {}
    for case, formula in formulas.items():
        cases.setdefault(in_words(results, formula, letters) if formula else "", []).append(case_name(results, case))
    if len(cases) == 1:
        return next(iter(cases))
    return "; ".join(f"{text} [{', '.join(map(in_sentence, names))}]" for text, names in cases.items() if text)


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
