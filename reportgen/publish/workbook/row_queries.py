"""Row queries, such as ``sum(t.x[t.year <= year])``, as a formula in each row.

The commonest are one SUMPRODUCT: ``SUMPRODUCT((years<=A5)*(years<>""),xs)``. It is used in place of SUMIFS, which would
take a ``*`` or a leading ``<`` in a cell for a pattern. Any other query gets a working column for each row, holding the
cells that the row picks, and the statistic is taken of that.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.engine.formula.comparisons import EQUALITIES, emptied, has_doubtful_order
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.formula.rewrite import transform_tree
from reportgen.engine.formula.row_by_row import names_needing_a_value
from reportgen.engine.formula.row_queries import PAIRED_STATISTICS, RowQuery
from reportgen.engine.formula.syntax import COMPARISONS, Call, Expression, Index, Name, Operation, names_in, walk
from reportgen.publish.workbook import terms
from reportgen.publish.workbook.cells import CellRange, NoFormulaError, Term
from reportgen.publish.workbook.functions import pooled_arguments
from reportgen.publish.workbook.live_values import LiveValue, shared_keys
from reportgen.publish.workbook.terms import EMPTY_TEXT, call, literal, operation
from reportgen.publish.workbook.translator import NO_FORMULA, TEXT_ORDER, Translator
from reportgen.units import FLAG

_TOO_MANY_WORKINGS = "It would need a working column for each row, and there are too many."
_OPPOSITES = {"=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_PICKING = ("first", "last", "lookup")
_BY_SUMPRODUCT = ("sum", "count", "mean", *PAIRED_STATISTICS, *_PICKING)
_ZERO = literal("0")
_ONE = literal("1")


def translate_row_query(translator: Translator, query: RowQuery) -> LiveValue:
    """A term for each row of the query's table."""
    own = {name: translator.operand(part).spread_over(query.table.keys) for name, part in query.own.items()}
    shared = {name: translator.operand(part) for name, part in query.shared.items()}
    for name in query.filtered_names:
        if not shared[name].is_column:
            shared[name] = shared[name].spread_over(translator.scope.years)
    parts = own | shared
    for part in walk(query.body):
        match part:
            case Operation(sign, Name(left), Name(right)) if sign in COMPARISONS:
                if has_doubtful_order(sign, parts[left].quantity, parts[right].quantity):
                    raise NoFormulaError(TEXT_ORDER)

    statistic = _statistic_of(query, translator)
    row_terms = _SumProducts(translator, query, own, shared).terms(statistic)
    if row_terms is None:
        row_terms = _from_working_columns(translator, query, statistic, own, shared)

    needed = names_needing_a_value(query, {name: live.quantity for name, live in own.items()})
    guarded_terms = []
    for row, term in enumerate(row_terms):
        conditions = [condition for name in needed for condition in own[name].terms[row].empty_when]
        guarded_terms.append(terms.empty_if(term, conditions))
    return LiveValue.column(guarded_terms, partial(translator.quantity, query.expression))


def _statistic_of(query: RowQuery, translator: Translator) -> str:
    """The built-in function's own name, or ``lookup`` for a filter with no function round it."""
    if not isinstance(query.body, Call):
        return "lookup"
    function = translator.scope.functions[query.body.function]
    if function is not BUILT_IN.get(query.body.function):
        raise NoFormulaError(NO_FORMULA)
    return function.name


class _SumProducts:
    """Writes a query whose condition only compares whole columns with the row's own values."""

    def __init__(
        self, translator: Translator, query: RowQuery, own: Mapping[str, LiveValue], shared: Mapping[str, LiveValue]
    ) -> None:
        self._translator = translator
        self._query = query
        self._own = own
        self._shared = shared
        self._ranges: dict[tuple[str, bool], CellRange] = {}
        self._keys = shared_keys(shared.values())

    def terms(self, statistic: str) -> list[Term] | None:
        """The term for each row, or ``None`` if the query is of another kind."""
        body = self._query.body
        arguments = body.arguments if isinstance(body, Call) else (body,)
        rows = range(len(self._query.table))
        if statistic == "sum" and len(arguments) == 1 and self._is_simple(arguments[0]):
            return [call("SUMPRODUCT", self._is(True, arguments[0], row)) for row in rows]
        if statistic not in _BY_SUMPRODUCT or (len(arguments) > 1 and statistic not in PAIRED_STATISTICS):
            return None

        columns = []
        conditions = set()
        for argument in arguments:
            match argument:
                case Index(Name(name), condition) if name in self._shared and self._is_simple(condition):
                    columns.append(self._range(name, as_numbers=statistic not in _PICKING))
                    conditions.add(condition)
                case _:
                    return None
        if len(conditions) > 1:
            return None
        condition = conditions.pop()
        if statistic in _PICKING:
            positions = self._positions(len(columns[0]), from_the_end=statistic == "first")
            return [_pick(statistic, columns[0], positions, self._is(True, condition, row)) for row in rows]
        ranges = [cells.whole for cells in columns]
        return [_summary(statistic, ranges, self._is(True, condition, row)) for row in rows]

    def _is_simple(self, condition: Expression) -> bool:
        match condition:
            case Call("and" | "or" | "not", arguments):
                return all(map(self._is_simple, arguments))
            case Operation(sign, Name(), Name()):
                return sign in COMPARISONS
            case Name(name):
                return (self._own.get(name) or self._shared[name]).quantity.unit == FLAG
        return False

    def _is(self, truth: bool, condition: Expression, row: int) -> Term:
        """An array that is 1 where a condition is known to be ``truth``, and 0 where it is not, or is empty."""
        match condition:
            case Call("not", (inner,)):
                return self._is(not truth, inner, row)
            case Call(function, arguments):
                parts = [self._is(truth, argument, row) for argument in arguments]
                if (function == "and") == truth:
                    return reduce(partial(operation, "*"), parts)
                return operation("*", operation(">", reduce(partial(operation, "+"), parts), _ZERO), _ONE)
            case Operation(sign, Name(left), Name(right)):
                test = operation(sign if truth else _OPPOSITES[sign], self._side(left, row), self._side(right, row))
                column = left if left in self._shared else right
                if self._shared[column].quantity.unit.kind == "text" and sign in EQUALITIES:
                    return operation("*", test, _ONE)
                return operation("*", test, _is_filled(self._side(column, row)))
        assert isinstance(condition, Name)
        side = self._side(condition.name, row)
        return operation("*", operation("=", side, terms.TRUE if truth else terms.FALSE), _is_filled(side))

    def _side(self, name: str, row: int) -> Term:
        if name in self._own:
            return self._own[name].terms[row].never_empty()
        if not self._shared[name].is_column:
            return terms.unless_empty(self._shared[name].terms[0])
        return self._range(name).whole

    def _range(self, name: str, *, as_numbers: bool = False) -> CellRange:
        """Cells for a shared column that run as the others do. They are its own, unless those will not serve."""
        part = self._query.shared[name]
        as_numbers = as_numbers and self._shared[name].quantity.unit == FLAG
        if (name, as_numbers) not in self._ranges:
            live = self._translator.number(part) if as_numbers else self._shared[name]
            live = live.on_rows(self._keys)
            live = live.running(across=live.quantity.is_by_year)
            self._ranges[name, as_numbers] = self._translator.in_cells(live, part)
        return self._ranges[name, as_numbers]

    def _positions(self, count: int, *, from_the_end: bool) -> Term:
        numbers = np.arange(1.0, count + 1)
        say = self._translator.scope.model.say
        label = say("Position from the end" if from_the_end else "Position")
        quantity = Quantity(numbers[::-1] if from_the_end else numbers, decimals=0, keys=self._keys)
        return CellRange(quantity, label, "label", across=quantity.is_by_year).whole


def _is_filled(cells: Term) -> Term:
    return operation("<>", cells, EMPTY_TEXT)


def _summary(statistic: str, ranges: Sequence[Term], kept: Term) -> Term:
    """A total, count or mean of the cells that are kept. SUMPRODUCT takes an empty text in a range for zero."""
    total = call("SUMPRODUCT", kept, *ranges)
    count = call("SUMPRODUCT", operation("*", kept, _is_filled(ranges[0])), *ranges[1:])
    if statistic == "count":
        return count
    if statistic in ("sum", "sumproduct"):
        return total
    return operation("/", total, count)._replace(empty_when=(operation("=", count, _ZERO),))


def _pick(statistic: str, column: CellRange, positions: Term, kept: Term) -> Term:
    """The first or last filled cell that is kept. A lookup that a changed input makes find several shows #N/A."""
    filled = operation("*", kept, _is_filled(column.whole))
    furthest = call("SUMPRODUCT", call("MAX", operation("*", filled, positions)))
    position = furthest
    if statistic == "first":
        position = operation("-", literal(str(len(column) + 1)), furthest)
    cell = call("INDEX", column.whole, position)
    if statistic == "lookup":
        cell = call("IF", operation(">", call("SUMPRODUCT", kept), _ONE), terms.UNDEFINED, cell)
    return cell._replace(empty_when=(operation("=", furthest, _ZERO),))


def _from_working_columns(
    translator: Translator,
    query: RowQuery,
    statistic: str,
    own: Mapping[str, LiveValue],
    shared: Mapping[str, LiveValue],
) -> list[Term]:
    """Translate the body once for each row, with that row's cells for its own names."""
    if statistic in (*_PICKING, "interpolate"):
        raise NoFormulaError(NO_FORMULA)
    if len(query.table) * max(len(live.terms) for live in shared.values()) > limits.ROW_QUERY_WORKINGS:
        raise NoFormulaError(_TOO_MANY_WORKINGS)

    row_terms = []
    for row in range(len(query.table)):
        names = dict(shared)
        for name, live in own.items():
            names[name] = LiveValue.single(live.terms[row], partial(live.quantity.take, row))
        scope = replace(translator.scope, local=names.get, row_table=None, own_cells=None)
        key = scope.model.results.notation.show(query.table.keys.take(row))
        words = scope.model.say("{1}, for {2}", translator.scope.words(query.expression), key)
        inner = replace(translator, scope=scope, lifts_constants=False, working_words=words)
        body = transform_tree(query.body, partial(_filter_as_choice, inner, names))
        assert isinstance(body, Call)
        row_terms.append(_statistic_or_empty(inner, body, statistic))
    return row_terms


def _filter_as_choice(translator: Translator, names: dict[str, LiveValue], part: Expression) -> Expression:
    """``column[condition]`` as ``if(condition, column, nothing)``, whose cells do not move when an input changes."""
    if not isinstance(part, Index) or not names_in(part.key) or translator.quantity(part.key).unit != FLAG:
        return part
    nothing = emptied(translator.quantity(part.owner).take(0), np.asarray(True))
    name = f"nothing {len(names)}"
    names[name] = LiveValue.single(terms.ALWAYS_EMPTY, lambda: nothing)
    return Call("if", (part.key, part.owner, Name(name)))


def _statistic_or_empty(translator: Translator, body: Call, statistic: str) -> Term:
    if statistic in ("min", "max"):  # of no values they give zero, and no error
        pool = pooled_arguments(translator, body)
        return call(statistic.upper(), *pool)._replace(empty_when=(operation("=", call("COUNT", *pool), _ZERO),))
    term = translator.translate_call(translator, body).terms[0]
    if statistic in ("sum", "sumproduct", "count"):
        return term
    return call("IFERROR", term.never_empty(), EMPTY_TEXT).perhaps_empty()._replace(guarded=True)
