"""The spreadsheet's equivalent of each built-in function. All are in Excel 2010, and none needs an array formula."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import common_keys
from reportgen.engine.formula.by_year import function_over_years, rows_to_fill
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.formula.syntax import Call, Expression, Index, stated_number
from reportgen.publish.workbook import sequences, terms
from reportgen.publish.workbook.bond_yield import bond_yield_term
from reportgen.publish.workbook.cells import CellRange, NoFormulaError, Term
from reportgen.publish.workbook.choices import translate_if
from reportgen.publish.workbook.live_values import LiveValue, shared_keys, spread_quantity
from reportgen.publish.workbook.scope import label_expression
from reportgen.publish.workbook.terms import fill_pattern, literal, operation
from reportgen.publish.workbook.translator import Translator
from reportgen.units import FLAG

SEARCHED = "It is found by a search."
_NO_EQUIVALENT = "Excel has no formula for the function {1}."
_MISSING = {"text": "", "date": None}
"""What stands for an empty cell in a column that is not of numbers."""


def _mround(value: Term, step: Term) -> Term:
    # Excel's MROUND refuses a negative value.
    return fill_pattern("ROUND(ROUND({value}/{step},0)*{step},14)", value=value, step=step)


def _years_between(start: Term, end: Term) -> Term:
    days = operation("-", end, start)
    return operation("/", days, literal("365.25"))


def _across(function: str, *cells: Term) -> Term:
    """A statistic of one row's cells. Any that may be empty is a reference, which the spreadsheet passes over."""
    possible = [cell for cell in cells if terms.TRUE not in cell.empty_when]
    if not possible:
        return terms.ALWAYS_EMPTY
    arguments = [cell.never_empty() for cell in possible]
    statistic = terms.call(function, *arguments)
    least = 2 if function == "STDEV" else 1
    if sum(not cell.empty_when for cell in possible) >= least:
        return statistic
    return statistic._replace(empty_when=(operation("<", terms.call("COUNT", *arguments), literal(str(least))),))


def _count_across(*cells: Term) -> Term:
    return terms.call("SUM", *(terms.call("IF", terms.is_empty(cell), literal("0"), literal("1")) for cell in cells))


_LOGIC: dict[str, Callable[..., Term]] = {
    "and": partial(terms.junction, "AND"),
    "or": partial(terms.junction, "OR"),
    "not": partial(terms.call, "NOT"),
}
_BY_ROW: dict[str, Callable[..., Term]] = {
    "abs": partial(terms.call, "ABS"),
    "sqrt": partial(terms.call, "SQRT"),
    "exp": partial(terms.call, "EXP"),
    "ln": partial(terms.call, "LN"),
    "year": partial(terms.call, "YEAR"),
    "at_least": partial(terms.call, "MAX"),
    "at_most": partial(terms.call, "MIN"),
    "normal_quantile": partial(terms.call, "NORMSINV"),
    "mround": _mround,
    "bond_yield": bond_yield_term,
    "years_between": _years_between,
}
_STATISTICS = {"mean": "AVERAGE", "median": "MEDIAN", "min": "MIN", "max": "MAX", "sum": "SUM", "stdev": "STDEV"}


def translate_call(translator: Translator, call: Call) -> LiveValue:
    """A call as a spreadsheet formula. A plugin's function has none, even if it takes a built-in one's name."""
    function = translator.scope.functions.get(call.function)
    if function is not None and function.formula:
        arguments = [translator.operand(argument) for argument in call.arguments]
        parameters = dict(zip(function.parameters, arguments, strict=True))
        return translator.expand_call(call, function.formula, parameters)
    if function is None or function is not BUILT_IN.get(call.function):
        raise NoFormulaError(_NO_EQUIVALENT, call.function)

    name = function.name
    if name in _LOGIC and len(call.arguments) <= terms.MOST_ARGUMENTS:
        conditions = [translator.operand(argument) for argument in call.arguments]
        return translator.by_row(call, _LOGIC[name], conditions)
    if name in _BY_ROW:
        numbers = [translator.number(argument) for argument in call.arguments]
        return translator.by_row(call, _BY_ROW[name], numbers)
    if name in _STATISTICS:
        return _statistic(translator, call, name)
    if name in _OTHERS:
        return _OTHERS[name](translator, call)
    raise NoFormulaError(_NO_EQUIVALENT, call.function)


def _statistic(translator: Translator, call: Call, name: str) -> LiveValue:
    """A statistic of all its arguments' cells or, of several values by year, one for each year."""
    parts = _in_every_year(translator, call, [_filtered_numbers(translator, part) for part in call.arguments])
    if translator.scope.years is not None:
        function = BUILT_IN[name]
        if function_over_years(function, [part.quantity for part in parts]) is not function:
            return _statistic_across(name, translator, call, parts)
    term = terms.call(_STATISTICS[name], *_pool(translator, call, parts))
    return _single_value(translator, call, term)


def _in_every_year(translator: Translator, call: Call, parts: list[LiveValue]) -> list[LiveValue]:
    """The arguments of a statistic, with one figure repeated for each year where the engine counts it so."""
    scope = translator.scope
    if scope.years is None or parts[0].is_column:
        return parts
    keys = rows_to_fill(scope.functions[call.function], [part.quantity for part in parts], scope)
    return [parts[0].spread_over(keys), *parts[1:]]


def _row_statistic(statistic: str, translator: Translator, call: Call) -> LiveValue:
    if len(call.arguments) > terms.MOST_ARGUMENTS:
        raise NoFormulaError(_NO_EQUIVALENT, call.function)
    if statistic == "count":
        return translator.by_row(call, _count_across, [translator.operand(part) for part in call.arguments])
    return _statistic_across(statistic, translator, call, map(translator.number, call.arguments))


def _statistic_across(statistic: str, translator: Translator, call: Call, numbers: Iterable[LiveValue]) -> LiveValue:
    if len(call.arguments) > terms.MOST_ARGUMENTS:
        raise NoFormulaError(_NO_EQUIVALENT, call.function)
    parts = []
    for part, argument in zip(numbers, call.arguments, strict=True):
        if any(term.empty_when and not term.is_address for term in part.terms):
            part = LiveValue.of(translator.in_cells(part, argument))
        parts.append(part)
    return translator.by_row(call, partial(_across, _STATISTICS[statistic]), parts)


def _single_value(translator: Translator, call: Call, term: Term) -> LiveValue:
    return LiveValue.single(term, partial(translator.quantity, call))


def pooled_arguments(translator: Translator, call: Call) -> list[Term]:
    """The arguments of a statistic. Only in a cell is an empty value passed over, so any that may be empty gets one."""
    return _pool(translator, call, [_filtered_numbers(translator, argument) for argument in call.arguments])


def _pool(translator: Translator, call: Call, parts: Sequence[LiveValue]) -> list[Term]:
    pool = []
    for part, argument in zip(parts, call.arguments, strict=True):
        if part.is_column or (part.terms[0].empty_when and not part.terms[0].is_address):
            pool.append(translator.in_cells(part, argument).whole)
        else:
            pool.append(part.terms[0].never_empty())
    length = sum(term.length for term in pool)
    if length <= terms.MOST_CHARACTERS // 2 and len(pool) <= terms.MOST_ARGUMENTS:
        return pool

    # They are too many for one formula, so they are stacked in a working column.
    data = np.concatenate([part.quantity.data.ravel() for part in parts])
    every_term = [term for part in parts for term in part.terms]
    stack = LiveValue.column(every_term, lambda: Quantity(data, parts[0].quantity.unit))
    cells = translator.in_cells(stack, label_expression(""))
    cells.words = translator.scope.model.say("The terms of a long {1}", call.function)
    return [cells.whole]


def _filtered_numbers(translator: Translator, argument: Expression) -> LiveValue:
    """An argument as numbers. ``column[condition]`` is the whole column with the other rows empty, to stay live."""
    if not isinstance(argument, Index) or stated_number(argument.key):
        return translator.number(argument)
    flags = translator.quantity(argument.key)
    if flags.unit != FLAG or not (flags.is_column or _filters_years(translator, argument)):
        return translator.number(argument)

    column = translator.number(argument.owner)
    if not column.is_column:
        column = column.spread_over(translator.scope.years)
    if flags.is_by_year:
        column = column.on_rows(common_keys([column.quantity, flags]))
    assert column.quantity.keys is not None
    is_kept = spread_quantity(flags, column.quantity.keys).holds
    data = column.quantity.data.copy()
    data[~is_kept] = _MISSING.get(column.quantity.unit.kind, np.nan)

    def keep_if(cell: Term, condition: Term) -> Term:
        return terms.choice(terms.unless_empty(condition, terms.FALSE), cell, terms.ALWAYS_EMPTY)

    filtered = translator.by_row(argument, keep_if, [column, translator.operand(argument.key)])
    return replace(filtered, evaluate=lambda: replace(column.quantity, data=data))


def _filters_years(translator: Translator, index: Index) -> bool:
    return translator.scope.years is not None and translator.quantity(index).is_by_year


def _range_of(translator: Translator, argument: Expression) -> Term:
    """A reference to cells that hold an argument."""
    return translator.in_cells(_filtered_numbers(translator, argument), argument).whole


def _side_by_side(translator: Translator, call: Call, arguments: Sequence[Expression]) -> list[CellRange]:
    """Columns as ranges of one shape, matched by key. They run across if they are by year, and otherwise down."""
    parts = _in_every_year(translator, call, [translator.number(argument) for argument in arguments])
    keys = shared_keys(parts)
    ranges = []
    for part, argument in zip(parts, arguments, strict=True):
        column = part.spread_over(keys)
        ranges.append(translator.in_cells(column.running(across=column.quantity.is_by_year), argument))
    return ranges


def _is_missing(translator: Translator, call: Call) -> LiveValue:
    return translator.by_row(call, terms.is_empty, [translator.value(call.arguments[0])])


def _round(translator: Translator, call: Call) -> LiveValue:
    """A rate is rounded on its printed scale, so two places of a percentage are four of the fraction in the cell."""
    value = translator.number(call.arguments[0])
    decimals = call.arguments[1]
    scale = value.quantity.unit.scale
    if number := stated_number(decimals):
        digits = literal(str(int(number.value) + scale))
    else:
        digits = translator.number(decimals).terms[0].never_empty()
        if scale:
            digits = operation("+", digits, literal(str(scale)))
    return translator.by_row(call, lambda term: terms.call("ROUND", term, digits), [value])


def _count(translator: Translator, call: Call) -> LiveValue:
    argument = call.arguments[0]
    is_text = translator.quantity(argument).unit.kind == "text"
    (column,) = _in_every_year(translator, call, [_filtered_numbers(translator, argument)])
    cells = translator.in_cells(column, argument).whole
    if is_text:  # COUNTA would count the empty texts too
        return _single_value(translator, call, fill_pattern('SUMPRODUCT(--({x}<>""))', x=cells))
    return _single_value(translator, call, terms.call("COUNT", cells))


def _percentile(translator: Translator, call: Call) -> LiveValue:
    column, share = call.arguments
    term = terms.call("PERCENTILE", _range_of(translator, column), translator.number(share).terms[0])
    return _single_value(translator, call, term)


def _sumproduct(translator: Translator, call: Call) -> LiveValue:
    ranges = [cells.whole for cells in _side_by_side(translator, call, call.arguments)]
    return _single_value(translator, call, terms.call("SUMPRODUCT", *ranges))


def _weighted_mean(translator: Translator, call: Call) -> LiveValue:
    values, weights = (cells.whole for cells in _side_by_side(translator, call, call.arguments))
    weighted_sum = terms.call("SUMPRODUCT", values, weights)
    weight_used = fill_pattern('SUMPRODUCT(--({values}<>""),{weights})', values=values, weights=weights)
    return _single_value(translator, call, operation("/", weighted_sum, weight_used))


def _first_or_last(position: int, translator: Translator, call: Call) -> LiveValue:
    column = translator.value(call.arguments[0])
    filled_rows = np.flatnonzero(column.quantity.present)
    return _single_value(translator, call, translator.one_cell(column.terms[filled_rows[position]]))


def _geometric_mean(translator: Translator, call: Call) -> LiveValue:
    returns = _filtered_numbers(translator, call.arguments[0])
    return translator.expand_call(call, "exp(mean(ln(1 + returns))) - 1", {"returns": returns})


def _interpolate(translator: Translator, call: Call) -> LiveValue:
    """Linear interpolation. The points may be in any order, so each neighbour is found by its rank."""
    wanted, known_xs, known_ys = call.arguments
    xs, ys = _side_by_side(translator, call, [known_xs, known_ys])

    # A point is left out where either its x or its y is empty.
    usable_terms = []
    for x, y in zip(xs.terms, ys.terms, strict=True):
        usable_terms.append(x._replace(empty_when=(*x.empty_when, *y.empty_when)))
    usable_xs = replace(xs.quantity, data=np.where(ys.quantity.present, xs.quantity.data, np.nan))
    points = translator.in_cells(LiveValue.column(usable_terms, lambda: usable_xs), known_xs).whole

    def y_at(point: Term) -> Term:
        return terms.call("INDEX", ys.whole, terms.call("MATCH", point, points, literal("0")))

    def line_through_neighbours(at: Term) -> Term:
        rank = fill_pattern("SUMPRODUCT(--({points}<={at}))", points=points, at=at)
        x0 = terms.call("SMALL", points, rank)
        x1 = terms.call("SMALL", points, operation("+", rank, literal("1")))
        line = "IF({x0}={at},{y0},{y0}+({y1}-{y0})*({at}-{x0})/({x1}-{x0}))"
        return fill_pattern(line, at=at, x0=x0, x1=x1, y0=y_at(x0), y1=y_at(x1))

    position = translator.number(wanted)
    if not position.terms[0].is_address:  # the formula repeats it many times
        position = LiveValue.of(translator.in_cells(position, wanted))
    return translator.by_row(call, line_through_neighbours, [position])


def _two_stage_value(translator: Translator, call: Call) -> LiveValue:
    rate, growth, *dividends = (translator.number(argument) for argument in call.arguments)
    if not all(dividend.quantity.present.all() for dividend in dividends):
        raise NoFormulaError(_NO_EQUIVALENT, call.function)
    parameters = {"rate": rate, "growth": growth}
    present_values = []
    for year, dividend in enumerate(dividends, 1):
        parameters[f"dividend_{year}"] = dividend
        present_values.append(f"dividend_{year} / (1 + rate) ^ {year}")
    last = len(dividends)
    present_values.append(f"dividend_{last} * (1 + growth) / (rate - growth) / (1 + rate) ^ {last}")
    return translator.expand_call(call, " + ".join(present_values), parameters)


def _line(function: str, translator: Translator, call: Call) -> LiveValue:
    """``SLOPE`` or ``INTERCEPT``, which pass over a row that lacks either value."""
    ranges = _side_by_side(translator, call, call.arguments)
    y_keys, x_keys = (translator.value(argument).key_cells for argument in call.arguments)
    if y_keys is None or y_keys is not x_keys:
        # Some spreadsheets need both ranges on one sheet, so columns of different tables are copied to the workings.
        copies = [replace(LiveValue.of(cells), cells=None) for cells in ranges]
        ranges = list(map(translator.in_cells, copies, call.arguments))
    return _single_value(translator, call, terms.call(function, *(cells.whole for cells in ranges)))


def _irr(translator: Translator, call: Call) -> LiveValue:
    """The spreadsheet's search starts from the engine's answer, so that it finds the same one of several."""
    start = literal(f"{float(translator.quantity(call).data):.6f}")
    return _single_value(translator, call, terms.call("IRR", _range_of(translator, call.arguments[0]), start))


def _found_by_search(translator: Translator, call: Call) -> LiveValue:
    raise NoFormulaError(SEARCHED)


_OTHERS: dict[str, Callable[[Translator, Call], LiveValue]] = {
    **{f"row_{name}": partial(_row_statistic, name) for name in (*_STATISTICS, "count")},
    **sequences.TRANSLATIONS,
    "if": translate_if,
    "is_missing": _is_missing,
    "round": _round,
    "count": _count,
    "percentile": _percentile,
    "sumproduct": _sumproduct,
    "weighted_mean": _weighted_mean,
    "first": partial(_first_or_last, 0),
    "last": partial(_first_or_last, -1),
    "geometric_mean": _geometric_mean,
    "slope": partial(_line, "SLOPE"),
    "intercept": partial(_line, "INTERCEPT"),
    "irr": _irr,
    "interpolate": _interpolate,
    "two_stage_value": _two_stage_value,
    "two_stage_return": _found_by_search,
}
