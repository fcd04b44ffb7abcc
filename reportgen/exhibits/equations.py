"""A value's formula as a TeX equation, so that the equation printed is the one computed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from reportgen.engine.formula.syntax import PRECEDENCE, Call, Expression, Name, Negation, Number, Operation, names_in
from reportgen.engine.results import Results
from reportgen.exhibits.formula_text import formula_in_words, formula_in_year, tidied_formula
from reportgen.exhibits.values import case_name, label_in_sentence, label_of, withheld_text
from reportgen.exhibits.year_wording import name_years
from reportgen.faults import InputError, listed

_TEX_SIGNS = {"*": r"\times", "<=": r"\le", ">=": r"\ge", "<>": r"\ne"}
_SPECIAL_IN_TEX = re.compile(r"[\\{}$&#^_%~<>]")
_POWER = PRECEDENCE["^"]
_MOST_SUGGESTED = 5
_FUNCTIONS_IN_WORDS = ("by_year", "years")
_FUNCTION_NAMES = {"running_sum": "running total", "running_product": "running product"}


class SymbolMeaning(NamedTuple):
    """A symbol of an equation, and the label of the value that it stands for."""

    tex: str
    label: str


class _EquationLine(NamedTuple):
    right_side: str
    years: str
    """The years in which it holds, in words; empty if it holds in all."""


def equation_of(results: Results, name: str, case: str | None = None) -> str:
    """Write ``symbol = formula`` in TeX. A value that is simply stated has no formula, and is refused.

    Where the formula differs by case there is a line for each formula, or for that of ``case``, which names its cases.
    Where it differs by year, each line names its years too.
    """
    shown_cases = _cases_with_equation(results, name, case)
    if all(has_withheld_formula(results, name, shown) for shown in shown_cases):
        return tex_text(withheld_text(results))
    cases_of_line: dict[_EquationLine, list[str]] = {}
    for other in results.cases:
        for line in _lines_in_case(results, name, other):
            cases_of_line.setdefault(line, []).append(other)

    symbol = _symbol(results, name)
    if len(cases_of_line) == 1:
        return f"{symbol} = {next(iter(cases_of_line)).right_side}"
    lines = []
    for line, cases in cases_of_line.items():
        case_names = [case_name(results, other) for other in cases if other in shown_cases]
        if not case_names:
            continue
        labels = [line.years]
        if len(cases) < len(results.cases):
            labels.insert(0, listed(case_names, results.notation.say("and")))
        label = "; ".join(filter(None, labels))
        lines.append((f"{symbol} = {line.right_side}", tex_text(f"({label})")))
    if len(lines) == 1:
        return r" \qquad ".join(lines[0])
    rows = r" \\ ".join(rf"\displaystyle {equation} & \quad {label}" for equation, label in lines)
    return rf"\begin{{array}}{{ll}} {rows} \end{{array}}"


def _lines_in_case(results: Results, name: str, case: str) -> list[_EquationLine]:
    """Return each different thing that a value is equal to in one case, with its years if there are several."""
    years_of_tex: dict[str, list[str]] = {}
    for year in results.years:
        years_of_tex.setdefault(_right_side(results, name, case, year), []).append(year)
    if len(years_of_tex) > 1:
        notation = results.notation
        return [_EquationLine(tex, name_years(notation, years, results.years)) for tex, years in years_of_tex.items()]
    first_year = next(iter(results.years), None)
    return [_EquationLine(_right_side(results, name, case, first_year), years="")]


def _right_side(results: Results, name: str, case: str, year: str | None) -> str:
    """Write what a value is equal to in one case and year: its formula, the figure stated, or the redaction mark."""
    if has_withheld_formula(results, name, case):
        return tex_text(withheld_text(results))
    formula = formula_in_year(results, tidied_formula(results, name, case), year)
    if formula is None:
        return tex_text(results.text(name, case, year))
    return _to_tex(results, formula)


def names_in_equation(results: Results, name: str, case: str | None = None) -> list[str]:
    """List the names on the right of a value's equation, each once, in one case or else in all."""
    names: list[str] = []
    for shown in [case] if case else results.cases:
        if formula := tidied_formula(results, name, shown):
            names += names_in(formula)
    return list(dict.fromkeys(names))


def has_withheld_formula(results: Results, name: str, case: str | None = None) -> bool:
    """Whether a value's formula, if it has one, is kept back."""
    return name in results and results.disclosed(name, case) != "whole" and results.formula(name, case) is None


def symbols_of(results: Results, name: str, case: str | None = None) -> list[SymbolMeaning]:
    """List the symbols in a value's equation, each once. A formula that is withheld has none."""
    if all(has_withheld_formula(results, name, shown) for shown in _cases_with_equation(results, name, case)):
        return []
    meanings = []
    for value_name in dict.fromkeys([name, *names_in_equation(results, name, case)]):
        if value_name not in results.value_names:
            continue
        symbol = results.entry(value_name).keys.symbol
        if symbol:
            meanings.append(SymbolMeaning(symbol, label_in_sentence(results, value_name)))
    return meanings


def tex_text(text: str) -> str:
    """Set words in an equation. They stay words: each character that TeX would act on is given by its code."""
    escaped = _SPECIAL_IN_TEX.sub(lambda match: f"&#x{ord(match[0]):X};", text)
    return r"\text{" + escaped + "}"


def _cases_with_equation(results: Results, name: str, case: str | None) -> Sequence[str]:
    """Return the case asked for, or else all. It is a fault if the value is simply stated in each of them."""
    cases = [case] if case else results.cases
    if not any(has_withheld_formula(results, name, shown) or results.formula(name, shown) for shown in cases):
        calculations = [other for other in results.value_names if results.formula(other)]
        examples = listed(calculations[:_MOST_SUGGESTED], "or")
        raise InputError(f"{name} is stated, and has no formula to print", f"Name a calculation, such as {examples}.")
    return cases


def _symbol(results: Results, name: str) -> str:
    """Return the symbol that the author gave a value, or else its label as words."""
    if name in results.value_names:
        symbol = results.entry(name).keys.symbol
        if symbol:
            return symbol
    return tex_text(label_of(results, name))


def _to_tex(results: Results, expression: Expression, outer_precedence: int = 0) -> str:
    """Write an expression in TeX, in brackets if it binds less tightly than ``outer_precedence``."""
    match expression:
        case Name(name):
            return _symbol(results, name)
        case Number(_, unit, text):
            if not unit.symbol:
                return text
            return text.removesuffix(unit.symbol) + tex_text(unit.symbol)
        case Negation(operand):
            tex = "-" + _to_tex(results, operand, _POWER)
            if outer_precedence:
                return rf"\left({tex}\right)"
            return tex
        case Operation():
            return _operation_to_tex(results, expression, outer_precedence)
        case Call(function, arguments) if function not in _FUNCTIONS_IN_WORDS:
            function = _FUNCTION_NAMES.get(function, function)
            arguments_tex = ", ".join(_to_tex(results, argument) for argument in arguments)
            return f"{tex_text(function)}({arguments_tex})"
    return tex_text(formula_in_words(results, expression))


def _operation_to_tex(results: Results, operation: Operation, outer_precedence: int) -> str:
    operator = operation.operator

    # A fraction or a power shows its own extent, so it needs brackets only as the base of a power.
    is_base = outer_precedence > _POWER
    if operator == "/" and not is_base:
        numerator = _to_tex(results, operation.left)
        denominator = _to_tex(results, operation.right)
        return rf"\frac{{{numerator}}}{{{denominator}}}"
    if operator == "^" and not is_base:
        base = _to_tex(results, operation.left, _POWER + 1)
        exponent = _to_tex(results, operation.right)
        return f"{{{base}}}^{{{exponent}}}"

    precedence = PRECEDENCE[operator]
    if precedence >= outer_precedence:
        left = _to_tex(results, operation.left, precedence)
        right = _to_tex(results, operation.right, precedence + 1)
        return f"{left} {_TEX_SIGNS.get(operator, operator)} {right}"

    tex = _to_tex(results, operation)
    if r"\frac" in tex:  # brackets must grow to the height of a fraction
        return rf"\left({tex}\right)"
    return f"({tex})"
