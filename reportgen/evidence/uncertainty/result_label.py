"""What a reader calls the result of a sensitivity, which the scenario may give as a formula."""

from __future__ import annotations

from reportgen.data.table import Quantity
from reportgen.engine.estimator import Run
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import Call, Expression, Index, Name, Number, Operation, key_text, parse
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError

_STATISTICS = {
    "sum": "total {}",
    "mean": "mean {}",
    "average": "mean {}",
    "median": "median {}",
    "min": "lowest {}",
    "max": "highest {}",
    "first": "first {}",
    "last": "final {}",
}
_OPERATIONS = {"+": "{} plus {}", "-": "{} less {}", "*": "product of {} and {}", "/": "ratio of {} to {}"}


def result_label(text: str, quantity: Quantity, run: Run) -> str:
    """Put a result into words: "Allowed revenue for 2028", "Total allowed revenue" or, failing those, "Result"."""
    if text in run.scenario.document.words:  # the author has given the formula words of their own
        return text
    formula = parse(text)
    match formula:
        case Operation(sign, left, right) if sign in _OPERATIONS and not quantity.label:
            sides = [_term_in_words(side, run) for side in (left, right)]
            words = _OPERATIONS[sign].format(*sides) if all(sides) else ""
        case Name():
            return quantity.label or text
        case _:
            words = _term_in_words(formula, run)
    return words[:1].upper() + words[1:] or quantity.label or "Result"


def _term_in_words(term: Expression, run: Run) -> str:
    """Word a number, a value, a column, one of its cells or a statistic of it. Anything else has no words."""
    match term:
        case Number():
            return unparse(term)
        case Call("npv", (_, flows)) if words := _term_in_words(flows, run):
            return f"present value of {words}"
        case Call(function, (column,)) if function in _STATISTICS and (words := _term_in_words(column, run)):
            return _STATISTICS[function].format(words)
        case Index(Index(), row) if key_text(row) and (words := _label(term, run)):
            return f"{words} for {key_text(row)}"
        case Index(Name(), year) if run.scenario.find_year(key_text(year) or "") and (words := _label(term, run)):
            return f"{words} for {key_text(year)}"
        case Index(Name(), key) if key_text(key):
            return _label(term, run)
        case Name():
            return _label(term, run)
    return ""


def _label(term: Expression, run: Run) -> str:
    try:
        return in_sentence(run.quantity(unparse(term)).label)
    except InputError:  # it has no meaning apart from the rest of the formula
        return ""
