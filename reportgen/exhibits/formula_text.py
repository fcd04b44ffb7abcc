"""Formulas as a reader should meet them: without the terms that a method leaves at zero, and with names spelled out."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeGuard

from reportgen.data.table import Table, label_for
from reportgen.engine.annexes import assumption_name, is_annex
from reportgen.engine.formula.printer import PRINTED_SIGNS, FormulaPrinter
from reportgen.engine.formula.rewrite import substitute_names, transform_tree, without_zeros
from reportgen.engine.formula.syntax import (
    COMPARISONS,
    Call,
    Expression,
    HeldValue,
    Index,
    Name,
    Number,
    Operation,
    key_text,
    names_in,
    parse,
    walk,
)
from reportgen.engine.results import Results, is_simply_stated
from reportgen.exhibits.headings import heading_in_sentence
from reportgen.exhibits.values import case_name, import_repeated_by, in_each_case, in_sentence
from reportgen.exhibits.year_wording import name_years
from reportgen.faults import listed
from reportgen.notation import ordinal
from reportgen.units import NUMBER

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
    ("previous", 1): "previous {1}",
    ("previous", 2): "previous {1}, starting from {2}",
    ("running_sum", 1): "running total of {1}",
    ("running_product", 1): "running product of {1}",
}
"""How a call reads, by the function's name and its number of arguments."""
_PHRASES_OVER_YEARS = {
    "mean": "mean of {1} over the years",
    "average": "mean of {1} over the years",
    "median": "median of {1} over the years",
    "min": "lowest {1} in any year",
    "max": "highest {1} in any year",
    "sum": "total of {1} over the years",
    "first": "{1} in the first year",
    "last": "{1} in the last year",
}
"""How a statistic of one value reads, in a scenario that has years."""
_PHRASES_ACROSS = {
    "row_mean": "mean of {1}",
    "row_average": "mean of {1}",
    "row_median": "median of {1}",
    "row_sum": "total of {1}",
    "row_min": "lowest of {1}",
    "row_max": "highest of {1}",
    "row_stdev": "standard deviation of {1}",
    "row_count": "number of values among {1}",
}
"""How a statistic across a row reads. Its arguments, however many, are listed."""


def tidied_formula(
    results: Results, name: str, case: str | None = None, shown: Collection[str] | None = None
) -> Expression | None:
    """Return a value's formula, tidied for printing, or ``None`` if it has none that may be printed.

    A method's aliases and closed-form functions are spelled out, and terms that it leaves at zero are dropped.
    ``shown`` names the rows of a table: a method's calculations that are not among them are spelled out too.
    """
    formula = results.formula(name, case)
    if formula is None:
        return None

    replacements = {}
    for input_name in results.inputs(name):
        if not _should_spell_out(results, input_name, case, shown):
            continue
        input_formula = tidied_formula(results, input_name, case, shown)
        if input_formula and _reads_better_than_label(input_formula, shown):
            replacements[input_name] = input_formula

    formula = substitute_names(formula, replacements)
    formula = transform_tree(formula, partial(_spell_out_call, results))
    return without_zeros(formula, results.default_zeros)


def formula_in_year(results: Results, formula: Expression | None, year: str | None) -> Expression | None:
    """Return the part of a value's formula that gives one year, or ``None`` if that year is simply stated."""
    if year is None or not is_stated_by_year(formula):
        return formula
    part = formula.arguments[results.years.index(year)]
    if is_simply_stated(part):
        return None
    return formula_in_year(results, part, year)


def is_stated_by_year(formula: Expression | None) -> TypeGuard[Call]:
    return isinstance(formula, Call) and formula.function == "by_year"


def is_of_values(results: Results, formula: Expression) -> bool:
    """Whether a formula names values, and no table."""
    names = names_in(formula)
    return bool(names) and all(name in results.value_names for name in names)


def is_alias(results: Results, name: str) -> bool:
    """Whether a method's result is only another name for one of its inputs."""
    entry = results.entry(name)
    return entry.from_method and isinstance(results.formula(name), Name)


def is_from_own_row(results: Results, name: str) -> bool:
    """Whether an annex's value is the cell of that name in its own row, which a reader takes as simply stated."""
    scenario = results.scenario
    if not is_annex(scenario) or results.entry(name).keys.round is not None:
        return False
    first, *others = (results.formula(name, case) for case in results.cases)
    match first:
        case Index(Index(Name(table), column), row) if all(other == first for other in others):
            is_own_cell = (
                key_text(row) == scenario.document.subtitle and assumption_name(key_text(column) or "") == name
            )
            return is_own_cell and table in scenario.keys.data
    return False


def formula_in_words(results: Results, formula: Expression, letters: Mapping[str, str] | None = None) -> str:
    """Write a formula with row letters for the names that have them, and labels for the rest."""
    return _FormulaWording(results, formula, letters or {}).write(formula)


def derivation_sentence(results: Results, name: str, cases: Sequence[str]) -> str:
    """Say in a sentence how a value is worked out, and from which tables. It is empty if the value is simply stated."""
    if import_repeated_by(results, name) or is_from_own_row(results, name):  # its source says it all
        return ""
    say = results.notation.say
    formulas = {case: tidied_formula(results, name, case) for case in cases}
    tables = table_labels(results, formulas.values())
    calculation = calculation_in_words(results, formulas)
    if not calculation:
        return ""
    if not tables:
        return say("Worked out as {1}.", calculation)
    brief = "Worked out from {1}."
    in_full = "Worked out from {1}: {2}."
    if is_said_by(tables, calculation) and results.notation.can_say_instead(brief, in_full):
        return say(brief, tables)
    return say(in_full, tables, calculation)


def series_sentence(results: Results, typed: str) -> str:
    """Say how a series is worked out from tables. The text is empty if the document's language has no words for it."""
    phrase = "The series is worked out from {1}: {2}."
    formula = parse(typed)
    tables = table_labels(results, [formula])
    if not tables or not results.notation.can_say(phrase):
        return ""
    return results.notation.say(phrase, tables, formula_in_words(results, formula))


def is_said_by(tables: str, calculation: str) -> bool:
    """Whether the tables' labels hold all the words of a calculation, which then need not be given after them."""
    return bool(re.search(rf"(?<!\w){re.escape(calculation)}s?(?!\w)", tables, re.IGNORECASE))


def calculation_in_words(
    results: Results, formulas: Mapping[str, Expression | None], letters: Mapping[str, str] | None = None
) -> str:
    """Write the formula that the cases share or, where they differ, each with its cases.

    A rounding that they all have is said once: ``A + B in the low case and A in the high case, to the nearest 5bp``.
    """
    texts = {case: formula_in_words(results, formula, letters) for case, formula in formulas.items() if formula}
    if len(texts) in (0, len(formulas)) and len(set(texts.values())) <= 1:
        return next(iter(texts.values()), "")

    calls = {case: formula for case, formula in formulas.items() if _is_rounding(formula)}
    roundings = {(call.function, formula_in_words(results, call.arguments[1])) for call in calls.values()}
    if len(calls) < len(texts) or len(roundings) > 1:
        return in_each_case(results, texts)
    [(function, step)] = roundings
    unrounded = {case: formula_in_words(results, call.arguments[0], letters) for case, call in calls.items()}
    return results.notation.say(_PHRASES[function, 2], in_each_case(results, unrounded), step)


def _is_rounding(formula: Expression | None) -> TypeGuard[Call]:
    return isinstance(formula, Call) and formula.function in ("mround", "round") and len(formula.arguments) == 2


def table_labels(results: Results, formulas: Iterable[Expression | None]) -> str:
    """List the tables that some formulas read, each once, as a sentence would name them."""
    tables: list[str] = []
    for formula in formulas:
        if formula:
            tables.extend(name for name in names_in(formula) if name in results.table_names)
    labels = [heading_in_sentence(results, table) for table in dict.fromkeys(tables)]
    return listed(labels, results.notation.say("and"))


def _should_spell_out(results: Results, name: str, case: str | None, shown: Collection[str] | None) -> bool:
    """Whether a name is an alias, or a method's calculation that has no row of its own among ``shown``."""
    if name not in results.value_names:
        return False
    if shown is None:
        return is_alias(results, name)
    if name in shown:
        return False
    if is_alias(results, name):
        return True

    entry = results.entry(name)
    if entry.is_assumption or not entry.from_method:
        return False
    if entry.keys.round is not None:  # a rounded value cannot be replaced by its formula without changing the answer
        return False
    return results.formula(name, case) is not None


def _reads_better_than_label(formula: Expression, shown: Collection[str] | None) -> bool:
    """Whether a formula is worth printing in place of its name. One that leads to other names off the table is not."""
    if shown is None or isinstance(formula, Name):
        return True
    return set(names_in(formula)) <= set(shown)


def _spell_out_call(results: Results, part: Expression) -> Expression:
    """Replace a call by its function's closed form, where it has one. Any other part is returned as it is."""
    if not isinstance(part, Call):
        return part
    function = results.functions[part.function]
    if not function.formula:
        return part
    closed_form = parse(function.formula)
    arguments = dict(zip(function.parameters, part.arguments, strict=True))
    return substitute_names(closed_form, arguments)


class _FormulaWording:
    """Puts the names, subscripts and familiar functions of one formula into words."""

    def __init__(self, results: Results, formula: Expression, letters: Mapping[str, str]) -> None:
        self._results = results
        self._formula = formula
        self._letters = letters

    def write(self, part: Expression) -> str:
        return FormulaPrinter(PRINTED_SIGNS, self._words_for).write(part)

    def _words_for(self, part: Expression) -> str | None:
        """Return the words for a part, or ``None`` to have it printed as it was typed."""
        say = self._results.notation.say
        match part:
            case Name(name):
                return self._letters.get(name) or heading_in_sentence(self._results, name)
            case Index(owner, key):
                words = self._subscript_words(owner, key_text(key))
                if words and isinstance(owner, Index) and not words.endswith(")"):  # a phrase: "mean over 2 years"
                    return self._bracket_if_operand(part, words)
                return words
            case Call("by_year", arguments):
                return self._words_by_year(part, arguments)
            case Call("years", ()):
                return say("year")
            case Call(function, (value,)) if function in _PHRASES_OVER_YEARS and self._runs_over_years(value):
                return self._bracket_if_operand(part, say(_PHRASES_OVER_YEARS[function], self._write_whole(value)))
            case Call("running_sum" | "running_product" | "previous" as function, (value, *others)):
                phrase = say(_PHRASES[function, 1 + len(others)], self._write_whole(value), *map(self.write, others))
                return self._bracket_if_operand(part, phrase)
            case Call("percentile", (sample, Number(share))):
                phrase = say("{1} percentile of {2}", ordinal(share * 100), self.write(sample))
                return self._bracket_if_operand(part, phrase)
            case Call(function, (*others, last)) if function in _PHRASES_ACROSS:
                listing = self.write(last)
                if others:
                    listing = say("{1} and {2}", ", ".join(map(self.write, others)), listing)
                return self._bracket_if_operand(part, say(_PHRASES_ACROSS[function], listing))
            case Call(function, arguments) if (function, len(arguments)) in _PHRASES:
                phrase = say(_PHRASES[function, len(arguments)], *map(self.write, arguments))
                return self._bracket_if_operand(part, phrase)
        return None

    def _write_whole(self, part: Expression) -> str:
        """Write what a phrase is about, in brackets if it is arithmetic, of which a reader might take only a term."""
        if isinstance(part, Operation):
            return f"({self.write(part)})"
        return self.write(part)

    def _runs_over_years(self, part: Expression) -> bool:
        return bool(self._results.years) and is_of_values(self._results, part)

    def _words_by_year(self, whole: Expression, parts: Sequence[Expression]) -> str:
        """Write each formula with its years: ``3% in 2027; A + B in 2028 to 2029``."""
        results = self._results
        years_of_text: dict[str, list[str]] = {}
        for year, part in zip(results.years, parts, strict=True):
            years_of_text.setdefault(self.write(part), []).append(year)
        alternatives = list(years_of_text)
        if len(alternatives) > 1:
            phrase = "{1} in {2}" if results.notation.can_say("{1} in {2}") else "{1} ({2})"
            alternatives = [
                results.notation.say(phrase, text, name_years(results.notation, years, results.years))
                for text, years in years_of_text.items()
            ]
        words = "; ".join(alternatives)
        return words if whole is self._formula else f"({words})"

    def _subscript_words(self, owner: Expression, subscript: str | None) -> str | None:
        """Word a row of a column, a case of a value, or a column of a table."""
        results = self._results
        if not subscript:
            return None
        if not isinstance(owner, Name):
            words = self._write_whole(owner) if self._runs_over_years(owner) else self.write(owner)
            return _cell_in_words(results, owner, words, subscript)
        if owner.name in results.value_names and subscript not in results.cases:
            return f"{self.write(owner)} ({results.scenario.find_year(subscript) or subscript})"
        if owner.name in results.value_names:
            return f"{self.write(owner)} ({in_sentence(case_name(results, subscript))})"

        column = in_sentence(_column_label(results, owner.name, subscript))
        tables = set(names_in(self._formula)) & results.table_names
        if len(tables) > 1 or self._compares_own_row_with(owner.name):
            return f"{heading_in_sentence(results, owner.name)}: {column}"
        return column

    def _compares_own_row_with(self, table: str) -> bool:
        """Whether a table's column is compared with the row's own, which would read as ``year ≤ year`` if unnamed."""
        for part in walk(self._formula):
            is_comparison = isinstance(part, Operation) and part.operator in COMPARISONS
            if is_comparison and table in names_in(part) and any(isinstance(side, HeldValue) for side in walk(part)):
                return True
        return False

    def _bracket_if_operand(self, part: Expression, phrase: str) -> str:
        """Bracket a phrase that stands within arithmetic, to show where it ends."""
        for outer in walk(self._formula):
            if isinstance(outer, Operation) and part in (outer.left, outer.right):
                return f"({phrase})"
        return phrase


def _cell_in_words(results: Results, column: Expression, column_words: str, row: str) -> str:
    """Name a cell in its estimator's words, as ``mean over 2 years``, or else by its row: ``yield (maturity 10)``."""
    match column:
        case Index(Name(name), _) if name in results.table_names and results.is_whole(name):
            table = results.table_content(name)
            estimator = results.node(name).estimator
            if estimator and (words := estimator.cell_in_words(table, column_words, row, results.notation)):
                return words
            if table.keys.unit == NUMBER:  # a bare number would say nothing
                row = f"{in_sentence(_column_label(results, name, table.key_name))} {row}"
    return f"{column_words} ({row})"


def _column_label(results: Results, table_name: str, column_name: str) -> str:
    """Return a column's own label or, if it has none or its table is withheld, a label made from its name."""
    if table_name not in results.withheld:
        table = results.node(table_name).content
        if isinstance(table, Table):
            column = table.columns.get(table.find(column_name) or "")
            if column and column.label:
                return column.label
    return label_for(column_name)
