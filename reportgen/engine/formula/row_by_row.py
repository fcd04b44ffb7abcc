"""Works out a row query for each row of its table, holding no more than one row's matches at a time.

Where no row matches, a sum and a count are zero, as SUMIFS and COUNTIFS are, and anything else is an empty cell. So is
the result of a row whose own value is empty.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.by_year import spread_over
from reportgen.engine.formula.comparisons import EQUALITIES, emptied, joint_ranks
from reportgen.engine.formula.errors import TooFewValuesError
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.rewrite import transform_tree
from reportgen.engine.formula.row_queries import RowQuery
from reportgen.engine.formula.row_windows import summarise_windows
from reportgen.engine.formula.syntax import COMPARISONS, Call, Expression, Index, Name, Operation, names_in, walk
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Integers
from reportgen.units import NUMBER

_TOTALS = ("sum", "sumproduct")
_TOO_MANY_REMEDY = "Keep fewer rows, or use sum, count, mean, min or max with = and bounds on one column."


class RowEvaluator(Protocol):
    """What the working of a row query needs of the ``Evaluator``, where each method is described."""

    @property
    def years(self) -> Quantity | None: ...

    def quantity(self, expression: Expression) -> Quantity: ...

    def with_parameters(self, parameters: Mapping[str, Quantity]) -> RowEvaluator: ...

    def for_whole_columns(self) -> RowEvaluator: ...

    def check_comparison(self, operation: Operation, left: Quantity, right: Quantity) -> None: ...

    def refuse(self, wrong: Flags, result: Quantity, cause: str, remedy: str) -> None: ...


def work_row_by_row(query: RowQuery, evaluator: RowEvaluator) -> Quantity:
    """The column of a row query's results."""
    own = own_columns(query, (evaluator.quantity(part) for part in query.own.values()))
    shared = {name: evaluator.for_whole_columns().quantity(part) for name, part in query.shared.items()}
    for name in query.filtered_names:
        if evaluator.years is not None and not shared[name].is_column:
            shared[name] = spread_over(shared[name], evaluator.years)
    parts = own | shared
    for part in walk(query.body):
        match part:
            case Operation(operator, Name(left), Name(right)) if operator in COMPARISONS:
                evaluator.check_comparison(part, parts[left], parts[right])

    column = summarise_windows(query.body, own, shared)
    if column is None:
        column = _RowLoop(query, evaluator, own, shared).results()
    for name in names_needing_a_value(query, own):
        column = emptied(column, ~own[name].present)
    return replace(column, keys=query.table.keys)


def own_columns(query: RowQuery, quantities: Iterable[Quantity]) -> dict[str, Quantity]:
    """The row's own parts by name, each with one value for each row of the table."""
    columns = {}
    for name, quantity in zip(query.own, quantities, strict=True):
        column = align_to_keys(quantity, query.table.keys)
        shape = (*column.data.shape[:-1], len(query.table))
        columns[name] = replace(column, data=np.broadcast_to(column.data, shape))
    return columns


def names_needing_a_value(query: RowQuery, own: Mapping[str, Quantity]) -> list[str]:
    """The own parts that make the result empty where they are. Empty text may be matched, as any other text may."""
    ordered = set()
    for part in walk(query.body):
        if isinstance(part, Operation) and part.operator in COMPARISONS and part.operator not in EQUALITIES:
            ordered.update(names_in(part))
    return [name for name, column in own.items() if column.unit.kind != "text" or name in ordered]


def rows_alike(columns: Iterable[Quantity], count: int) -> tuple[Integers, Integers]:
    """Group the rows that agree in every column. Give the first row of each group, and the group of each row."""
    groups = np.zeros(count, dtype=np.intp)
    for column in columns:
        if column.data.ndim == 2:
            return np.arange(count), np.arange(count)
        codes = np.unique(column.data, return_inverse=True)[1]
        groups = np.unique(groups * count + codes, return_inverse=True)[1]
    return np.unique(groups, return_index=True)[1], groups


class _RowLoop:
    """Evaluates a query's body once for each distinct set of the row's own values."""

    def __init__(
        self, query: RowQuery, evaluator: RowEvaluator, own: Mapping[str, Quantity], shared: Mapping[str, Quantity]
    ) -> None:
        self._query = query
        self._evaluator = evaluator
        self._own = dict(own)
        self._shared = dict(shared)
        self._first_rows, self._group_of_row = rows_alike(own.values(), len(query.table))
        self._is_blank = np.zeros(len(query.table), dtype=bool)
        for name in names_needing_a_value(query, own):
            self._is_blank |= ~np.atleast_2d(own[name].present).any(axis=0)
        self._body = transform_tree(query.body, self._with_text_as_ranks)
        self._number_the_keys()

    def results(self) -> Quantity:
        self._check_size()
        cells = [self._cell(int(row)) for row in self._first_rows]
        found = [cell for cell in cells if cell is not None]
        sample = found[0] if found else self._sample_of_nothing()
        filler = emptied(sample, np.ones(sample.data.shape, dtype=bool)).data
        if isinstance(self._body, Call) and self._body.function in _TOTALS:
            filler = np.zeros(sample.data.shape)
        data = [filler if cell is None else cell.data for cell in cells]
        side_by_side = np.concatenate(np.broadcast_arrays(*map(np.atleast_1d, [filler, *data]))[1:] or [[]], axis=-1)
        if len(found) == len(cells):
            side_by_side = side_by_side.astype(sample.data.dtype)
        return replace(sample, data=side_by_side[..., self._group_of_row], label="", redacted=None)

    def _check_size(self) -> None:
        count = len(self._first_rows)
        limits.at_most(count, limits.ROW_QUERY_ROWS, "rows to work a filter for, one by one", _TOO_MANY_REMEDY)
        longest = max((column.data.shape[-1] for column in self._shared.values() if column.is_column), default=1)
        parts = [*self._own.values(), *self._shared.values()]
        draws = max((len(part.data) for part in parts if part.data.ndim == 2), default=1)
        limits.at_most(count * longest * draws, limits.ROW_QUERY_PAIRS, "pairs of rows to compare", _TOO_MANY_REMEDY)

    def _cell(self, row: int) -> Quantity | None:
        """One row's result, or ``None`` if it has none. A fault is raised, naming the row, if the row is needed."""
        if self._is_blank[row]:
            return None
        cells = {name: column.take(row) for name, column in self._own.items()}
        try:
            return self._only_cell(self._evaluator.with_parameters(self._shared | cells).quantity(self._body))
        except TooFewValuesError:
            return None
        except InputError as error:
            fault = error.faults[0]
            rows = self._group_of_row == self._group_of_row[row]
            named_rows = Quantity(rows, keys=self._query.table.keys)
            self._evaluator.refuse(rows, named_rows, fault.cause, fault.remedy)
            return None

    def _only_cell(self, result: Quantity) -> Quantity | None:
        """A filter with no statistic round it is a lookup, and may find one row at most."""
        if not result.is_column:
            return result
        count = result.data.shape[-1]
        if count > 1:
            text = unparse(self._query.expression)
            remedy = f"Say what to make of them, as in sum({text}), or narrow the condition."
            raise InputError(f"{text} finds {count:,} rows", remedy)
        return result.take(0) if count else None

    def _sample_of_nothing(self) -> Quantity:
        """A value in the unit that the results would have had, if any row had had one."""
        for name in names_in(self._query.body):
            with suppress(KeyError, IndexError):
                if self._shared[name].is_column:
                    return self._shared[name].take(0)
        return Quantity.of(np.nan)

    def _with_text_as_ranks(self, part: Expression) -> Expression:
        """Have a comparison of texts compare numbers, so that the texts are not folded again for every row."""
        match part:
            case Operation(operator, Name(left), Name(right)) if operator in COMPARISONS:
                homes = [self._own if name in self._own else self._shared for name in (left, right)]
                columns = [homes[0][left], homes[1][right]]
                if all(column.unit.kind == "text" and column.is_column for column in columns):
                    names = [f"{name}, in {unparse(part)}," for name in (left, right)]
                    for home, name, column, ranks in zip(
                        homes, names, columns, joint_ranks(operator, columns), strict=True
                    ):
                        home[name] = Quantity(ranks, NUMBER, keys=column.keys)
                    return Operation(operator, Name(names[0]), Name(names[1]))
        return part

    def _number_the_keys(self) -> None:
        """Put row numbers in place of keys of text where nothing looks a row up, since they are far quicker to take."""
        keys = [column.keys for column in self._shared.values() if column.keys is not None]
        if not keys or any(not np.array_equal(other.data, keys[0].data) for other in keys):
            return
        if not _only_filters(self._body):
            return
        numbers = Quantity.of(np.arange(len(keys[0].data)))
        for name, column in self._shared.items():
            if column.keys is not None:
                self._shared[name] = replace(column, keys=numbers)


def _only_filters(body: Expression) -> bool:
    """Whether every subscript in it is plainly a condition."""
    for part in walk(body):
        match part:
            case Index(_, Operation(operator, _, _)) if operator in COMPARISONS:
                pass
            case Index(_, Call("and" | "or" | "not", _)):
                pass
            case Index():
                return False
    return True
