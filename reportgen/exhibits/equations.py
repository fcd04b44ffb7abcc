"""A value's formula as a TeX equation, so that the equation printed is the one computed."""

from __future__ import annotations

import re

from reportgen.engine.formula.syntax import PRECEDENCE, Call, Expression, Name, Negation, Number, Operation, names_in
from reportgen.engine.results import Results
from reportgen.exhibits.formula_text import in_words, working
from reportgen.exhibits.values import in_sentence, label_of
from reportgen.faults import InputError, listed

_SIGNS = {"*": r"\times", "<=": r"\le", ">=": r"\ge", "<>": r"\ne"}


def equation_of(results: Results, name: str, case: str | None = None) -> str:
    return f"{_symbol(results, name)} = {_tex(results, _formula(results, name, case))}"


def symbols_of(results: Results, name: str, case: str | None = None) -> list[tuple[str, str]]:
    """Each symbol of an equation, in TeX, with what it stands for."""
    hidden = name in results.withheld and results.public_formula(name, case) is None
    names = [] if hidden else [name, *names_in(_formula(results, name, case))]
    entries = [results.entry(other) for other in dict.fromkeys(names) if other in results.value_names]
    return [(entry.keys.symbol, in_sentence(label_of(results, entry.name))) for entry in entries if entry.keys.symbol]


def tex_text(text: str) -> str:
    """Words in an equation. They stay words: each character that TeX would act on is given by its code."""
    return r"\text{" + re.sub(r"[\\{}$&#^_%~<>]", lambda found: f"&#x{ord(found[0]):X};", text) + "}"


def _formula(results: Results, name: str, case: str | None) -> Expression:
    formula = working(results, name, case)
    if formula is None:
        worked = [other for other in results.value_names if results.public_formula(other)][:5]
        raise InputError(
            f"{name} is stated, and has no formula to print", f"Name a calculation, such as {listed(worked, 'or')}."
        )
    return formula


def _symbol(results: Results, name: str) -> str:
    symbol = results.entry(name).keys.symbol if name in results.value_names else None
    return symbol or tex_text(label_of(results, name))


def _tex(results: Results, expression: Expression, level: int = 0) -> str:
    match expression:
        case Name(name):
            return _symbol(results, name)
        case Number(_, unit, text):
            return text.removesuffix(unit.symbol) + (tex_text(unit.symbol) if unit.symbol else "")
        case Negation(operand):
            text = "-" + _tex(results, operand, PRECEDENCE["^"])
            return rf"\left({text}\right)" if level else text
        case Operation("/", left, right) if level <= PRECEDENCE["^"]:
            return rf"\frac{{{_tex(results, left)}}}{{{_tex(results, right)}}}"
        case Operation("^", left, right) if level <= PRECEDENCE["^"]:
            return f"{{{_tex(results, left, PRECEDENCE['^'] + 1)}}}^{{{_tex(results, right)}}}"
        case Operation(operator, left, right) if PRECEDENCE[operator] >= level:
            own = PRECEDENCE[operator]
            return f"{_tex(results, left, own)} {_SIGNS.get(operator, operator)} {_tex(results, right, own + 1)}"
        case Operation():
            inner = _tex(results, expression)
            return rf"\left({inner}\right)" if r"\frac" in inner else f"({inner})"
        case Call(function, arguments):
            return rf"{tex_text(function)}({', '.join(_tex(results, argument) for argument in arguments)})"
    return tex_text(in_words(results, expression))
