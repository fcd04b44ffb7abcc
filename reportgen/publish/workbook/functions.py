"""The spreadsheet's equivalent of each built-in function. All are in Excel 2010, and none needs an array formula."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import on_rows
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.formula.syntax import Call, Expression, Index, stated_number, walk
from reportgen.faults import InputError
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import CellRange, LiveValue, NoFormulaError
from reportgen.publish.workbook.scope import CellScope, labelled
from reportgen.publish.workbook.terms import Term, call, filled_in, literal, operation
from reportgen.units import FLAG

if TYPE_CHECKING:
    from reportgen.publish.workbook.translator import Translator

_LOGIC = {"and": "AND", "or": "OR", "not": "NOT"}
_BY_ROW: dict[str, Callable[..., Term]] = {
    **{name: partial(call, name.upper()) for name in ("abs", "sqrt", "exp", "ln", "year")},
    "at_least": partial(call, "MAX"),
    "at_most": partial(call, "MIN"),
    "normal_quantile": partial(call, "NORMSINV"),
    # Excel's MROUND refuses a negative value.
    "mround": lambda value, step: filled_in("ROUND(ROUND({value}/{step},0)*{step},14)", value=value, step=step),
    "years_between": lambda start, end: operation("/", operation("-", end, start), literal("365.25")),
}
_POOLS = {"mean": "AVERAGE", "median": "MEDIAN", "min": "MIN", "max": "MAX", "sum": "SUM", "stdev": "STDEV"}
SEARCHED = "It is found by a search."
_NO_EQUIVALENT = "Excel has no formula for the function {1}."


def called(translator: Translator, whole: Call) -> LiveValue:
    function = translator.scope.functions.get(whole.function)
    if function is None or (function is not BUILT_IN.get(whole.function) and not function.formula):
        raise NoFormulaError(_NO_EQUIVALENT, whole.function)
    name, arguments = function.name, whole.arguments
    if function.formula:
        parameters = dict(zip(function.parameters, map(translator.operand, arguments), strict=True))
        return translator.spelled_out(whole, function.formula, parameters)
    if name in _LOGIC and len(arguments) <= terms.MOST_ARGUMENTS:
        return translator.by_row(whole, partial(call, _LOGIC[name]), list(map(translator.operand, arguments)))
    if name in _BY_ROW:
        return translator.by_row(whole, _BY_ROW[name], list(map(translator.number, arguments)))
    if name in _POOLS:
        return _single(translator, whole, call(_POOLS[name], *_pooled(translator, whole)))
    if name not in _OTHERS:
        raise NoFormulaError(_NO_EQUIVALENT, whole.function)
    return _OTHERS[name](translator, whole)


def _single(translator: Translator, whole: Call, term: Term) -> LiveValue:
    return LiveValue([term], False, partial(translator.quantity, whole))


def _pooled(translator: Translator, whole: Call) -> list[Term]:
    """The arguments of a summary. Only in a cell is an empty value passed over, so any that may be empty gets one."""
    parts = [_selected(translator, argument, translator.number) for argument in whole.arguments]
    pool = [
        translator.working(part, argument).whole
        if part.is_column or (part.terms[0].gaps and not part.terms[0].is_address)
        else terms.present(part.terms[0])
        for part, argument in zip(parts, whole.arguments, strict=True)
    ]
    if sum(term.length for term in pool) <= terms.MOST_CHARACTERS // 2 and len(pool) <= terms.MOST_ARGUMENTS:
        return pool
    data = np.concatenate([part.quantity.data.ravel() for part in parts])
    stacked = LiveValue(
        [term for part in parts for term in part.terms], True, lambda: Quantity(data, parts[0].quantity.unit)
    )
    words = translator.scope.model.say("The terms of a long {1}", whole.function)
    return [replace(translator.working(stacked, labelled("")), words=words).whole]


def _selected(translator: Translator, argument: Expression, translate: Callable[[Expression], LiveValue]) -> LiveValue:
    """``column[condition]`` as the whole column with the other rows empty, so that the condition stays live."""
    if not isinstance(argument, Index) or stated_number(argument.key):
        return translate(argument)
    flags = translator.quantity(argument.key)
    if flags.unit != FLAG or not flags.is_column:
        return translate(argument)
    column = translate(argument.owner)
    kept = column.quantity.data.copy()
    assert column.quantity.keys is not None
    kept[~on_rows(flags, column.quantity.keys).data] = {"text": "", "date": None}.get(column.quantity.unit.kind, np.nan)
    parts = [column, translator.operand(argument.key)]
    chosen = translator.by_row(argument, lambda cell, test: terms.choice(test, cell, terms.EMPTY), parts)
    return replace(chosen, evaluate=lambda: replace(column.quantity, data=kept))


def _range(translator: Translator, argument: Expression) -> CellRange:
    return translator.working(_selected(translator, argument, translator.number), argument)


def _side_by_side(translator: Translator, arguments: Sequence[Expression]) -> list[CellRange]:
    """Two columns as ranges of one shape, matched by key."""
    parts = list(map(translator.number, arguments))
    first = next((part for part in parts if part.is_column), parts[0])
    matched = [part.over(first.quantity.keys) for part in parts]
    upright = [replace(part, strip=None) if part.strip is not None and part.strip.across else part for part in matched]
    return [translator.working(part, argument) for part, argument in zip(upright, arguments, strict=True)]


def _if(translator: Translator, whole: Call) -> LiveValue:
    test = translator.operand(whole.arguments[0])
    branches = [_branch(translator, branch) for branch in whole.arguments[1:]]
    if test.is_column or _on_the_same_rows(*branches):
        return translator.by_row(whole, terms.choice, [test, *branches])
    # One condition chooses between different sets of rows, and a range cannot change its shape.
    rows = translator.host.quantity.keys
    if rows is not None and not any(whole in walk(part) for part in across_rows(translator.root, translator.scope)):
        return translator.by_row(whole, terms.choice, [test, *(branch.over(rows) for branch in branches)])
    reason = "It chooses between different sets of rows, and chose when the workbook was built."
    translator.host.stops.append(translator.stop(whole.arguments[0], reason))
    return branches[0 if test.quantity.data else 1]


def across_rows(formula: Expression, scope: CellScope) -> Iterator[Expression]:
    """The parts of a formula that take a column as a whole, and not row by row."""
    for part in walk(formula):
        if isinstance(part, Index):
            yield part.owner
        elif isinstance(part, Call) and (function := scope.functions.get(part.function)) and not function.by_row:
            yield part


def _on_the_same_rows(one: LiveValue, other: LiveValue) -> bool:
    if not (one.is_column and other.is_column):
        return one.is_column == other.is_column
    ours, theirs = one.quantity.keys, other.quantity.keys
    return ours is theirs or bool(ours and theirs and ours.items() == theirs.items())


def _branch(translator: Translator, expression: Expression) -> LiveValue:
    """A branch that is not taken may have no value. Were it taken the engine would stop, and the cell shows #N/A."""
    try:
        translator.quantity(expression)
    except InputError:
        return LiveValue([terms.UNDEFINED], False, lambda: Quantity.of(np.nan))
    return translator.operand(expression)


def _is_missing(translator: Translator, whole: Call) -> LiveValue:
    return translator.by_row(whole, terms.is_empty, [translator.live(whole.arguments[0])])


def _round(translator: Translator, whole: Call) -> LiveValue:
    value, decimals = translator.number(whole.arguments[0]), whole.arguments[1]
    scale = value.quantity.unit.scale
    if number := stated_number(decimals):
        digits = literal(str(int(number.value) + scale))
    else:
        digits = terms.present(translator.number(decimals).terms[0])
        digits = operation("+", digits, literal(str(scale))) if scale else digits
    return translator.by_row(whole, lambda term: call("ROUND", term, digits), [value])


def _count(translator: Translator, whole: Call) -> LiveValue:
    argument = whole.arguments[0]
    is_text = translator.quantity(argument).unit.kind == "text"
    cells = translator.working(_selected(translator, argument, translator.number), argument).whole
    return _single(
        translator, whole, filled_in('SUMPRODUCT(--({x}<>""))', x=cells) if is_text else call("COUNT", cells)
    )


def _percentile(translator: Translator, whole: Call) -> LiveValue:
    column, share = whole.arguments
    term = call("PERCENTILE", _range(translator, column).whole, translator.number(share).terms[0])
    return _single(translator, whole, term)


def _sumproduct(translator: Translator, whole: Call) -> LiveValue:
    ranges = [strip.whole for strip in _side_by_side(translator, whole.arguments)]
    return _single(translator, whole, call("SUMPRODUCT", *ranges))


def _weighted_mean(translator: Translator, whole: Call) -> LiveValue:
    values, weights = (strip.whole for strip in _side_by_side(translator, whole.arguments))
    used = filled_in('SUMPRODUCT(--({values}<>""),{weights})', values=values, weights=weights)
    return _single(translator, whole, operation("/", call("SUMPRODUCT", values, weights), used))


def _end(position: int, translator: Translator, whole: Call) -> LiveValue:
    column = translator.live(whole.arguments[0])
    return _single(translator, whole, column.terms[np.flatnonzero(column.quantity.present)[position]])


def _geometric_mean(translator: Translator, whole: Call) -> LiveValue:
    returns = _selected(translator, whole.arguments[0], translator.number)
    return translator.spelled_out(whole, "exp(mean(ln(1 + returns))) - 1", {"returns": returns})


def _interpolate(translator: Translator, whole: Call) -> LiveValue:
    known, values = _side_by_side(translator, whole.arguments[1:])
    pairs = zip(known.terms, values.terms, strict=True)
    usable = [point._replace(gaps=(*point.gaps, *value.gaps)) for point, value in pairs]
    quantity = replace(known.quantity, data=np.where(values.quantity.present, known.quantity.data, np.nan))
    points = translator.working(LiveValue(usable, True, lambda: quantity), whole.arguments[1]).whole

    def between(at: Term) -> Term:
        below = filled_in("SUMPRODUCT(--({points}<={at}))", points=points, at=at)
        x0, x1 = call("SMALL", points, below), call("SMALL", points, operation("+", below, literal("1")))
        y0, y1 = (call("INDEX", values.whole, call("MATCH", x, points, literal("0"))) for x in (x0, x1))
        line = "IF({x0}={at},{y0},{y0}+({y1}-{y0})*({at}-{x0})/({x1}-{x0}))"
        return filled_in(line, at=at, x0=x0, x1=x1, y0=y0, y1=y1)

    at = translator.number(whole.arguments[0])
    short = at if at.terms[0].is_address else translator.working(at, whole.arguments[0]).live()
    return translator.by_row(whole, between, [short])


def _two_stage_value(translator: Translator, whole: Call) -> LiveValue:
    rate, growth, *dividends = map(translator.number, whole.arguments)
    if not all(dividend.quantity.present.all() for dividend in dividends):
        raise NoFormulaError(_NO_EQUIVALENT, whole.function)
    years = {f"dividend_{year}": dividend for year, dividend in enumerate(dividends, 1)}
    forecast = " + ".join(f"{name} / (1 + rate) ^ {year}" for year, name in enumerate(years, 1))
    terminal = f"dividend_{len(years)} * (1 + growth) / (rate - growth) / (1 + rate) ^ {len(years)}"
    return translator.spelled_out(whole, f"{forecast} + {terminal}", {"rate": rate, "growth": growth, **years})


def _searched(translator: Translator, whole: Call) -> LiveValue:
    raise NoFormulaError(SEARCHED)


_OTHERS: dict[str, Callable[[Translator, Call], LiveValue]] = {
    "if": _if,
    "is_missing": _is_missing,
    "round": _round,
    "count": _count,
    "percentile": _percentile,
    "sumproduct": _sumproduct,
    "weighted_mean": _weighted_mean,
    "first": partial(_end, 0),
    "last": partial(_end, -1),
    "geometric_mean": _geometric_mean,
    "interpolate": _interpolate,
    "two_stage_value": _two_stage_value,
    "two_stage_return": _searched,
}
