"""The quick way to work the commonest row queries: sort the other rows once, and give each row a stretch of them.

It serves a sum, count, mean, least or greatest whose condition is any number of equalities, and bounds on one column.
For ``t.sector = sector and t.year <= year``, sorting by sector and then year puts each row's matches side by side::

    sorted    gas 2026, gas 2027, water 2026, water 2027, water 2028
    the row   water 2027 has the stretch from 2 up to 4

Each stretch is added up afresh. A difference of running totals would be quicker still, but would lose digits after a
large value, and would let one group's figures touch the last digit of another's.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity
from reportgen.engine.formula.alignment import align_quantities
from reportgen.engine.formula.comparisons import joint_ranks
from reportgen.engine.formula.syntax import Call, Expression, Index, Name, Operation
from reportgen.finance.arrays import Flags, Floats, Integers
from reportgen.units import FLAG, NUMBER

_STATISTICS = ("sum", "count", "mean", "average", "min", "max")
_MIRRORED = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


class _Test(NamedTuple):
    """One comparison, with the name of the other rows' column on its left."""

    column: str
    operator: str
    own: Quantity


class _Windows(NamedTuple):
    """For each row, its matches are ``order[start:stop]``."""

    order: Integers
    starts: Integers
    stops: Integers


def summarise_windows(body: Expression, own: Mapping[str, Quantity], shared: Mapping[str, Quantity]) -> Quantity | None:
    """Work out a query's body for every row at once, or give ``None`` if it is not of the kind that allows it."""
    values: Quantity | None
    match body:
        case Call(statistic, (Index(Name(name), condition),)) if statistic in _STATISTICS and name in shared:
            values = shared[name]
        case Call("sum", (condition,)):
            statistic = "count"
            values = None
        case _:
            return None
    if values is not None and not values.unit.numeric and statistic != "count":
        return None

    tests = []
    names = []
    for part in _conjuncts(condition):
        if test := _as_test(part, own, shared):
            tests.append(test)
            names.append(test.column)
        elif isinstance(part, Name) and part.name in shared and shared[part.name].unit == FLAG:
            names.append(part.name)
        else:
            return None
    bounded_columns = {test.column for test in tests if test.operator != "="}
    compared = [shared[name] for name in names] + [test.own for test in tests]
    if not tests or len(bounded_columns) > 1 or any(quantity.data.ndim != 1 for quantity in compared):
        return None

    if values is None:
        values = Quantity(np.ones(len(compared[0].data)), keys=compared[0].keys)
    values, *aligned = align_quantities([values, *(shared[name] for name in names)])
    columns = dict(zip(names, aligned, strict=True))
    return _summarise(statistic, values, _find_windows(tests, columns))


def _conjuncts(condition: Expression) -> Iterator[Expression]:
    if isinstance(condition, Call) and condition.function == "and":
        for argument in condition.arguments:
            yield from _conjuncts(argument)
    else:
        yield condition


def _as_test(part: Expression, own: Mapping[str, Quantity], shared: Mapping[str, Quantity]) -> _Test | None:
    match part:
        case Operation(operator, Name(left), Name(right)) if operator in _MIRRORED:
            if left in shared and right in own:
                return _Test(left, operator, own[right])
            if left in own and right in shared:
                return _Test(right, _MIRRORED[operator], own[left])
    return None


def _find_windows(tests: Sequence[_Test], columns: Mapping[str, Quantity]) -> _Windows:
    """Give each row, of both tables, one number that sorts by group and then by the bounded column."""
    other_count = len(next(iter(columns.values())).data)
    is_usable = np.ones(other_count, dtype=bool)
    for name in columns.keys() - {test.column for test in tests}:  # the conditions that are the same for every row
        is_usable &= columns[name].holds

    # Rows that agree under every equality are one group. The other rows come first, and then the table's own.
    groups = np.zeros(other_count + len(tests[0].own.data))
    for test in tests:
        if test.operator == "=":
            ranks = np.concatenate(joint_ranks("=", [columns[test.column], test.own]))
            is_usable &= ~np.isnan(ranks[:other_count])
            groups = np.unique(groups * len(ranks) + ranks, return_inverse=True)[1].astype(float)

    bounds = [test for test in tests if test.operator != "="]
    positions = np.zeros(other_count)
    limits_by_bound: list[Floats] = []
    if bounds:
        positions, *limits_by_bound = joint_ranks("<", [columns[bounds[0].column], *(bound.own for bound in bounds)])
        is_usable &= ~np.isnan(positions)
    width = len(groups) * len(tests)  # more than any rank
    places = groups[:other_count] * width + positions
    usable_rows = np.flatnonzero(is_usable)
    order = usable_rows[np.argsort(places[usable_rows], kind="stable")]
    places = places[order]

    group_starts = groups[other_count:] * width
    starts = np.searchsorted(places, group_starts)
    stops = np.searchsorted(places, group_starts + width)
    for bound, limit in zip(bounds, limits_by_bound, strict=True):
        if bound.operator in (">", "<="):
            limit = limit + 1
        edges = np.searchsorted(places, group_starts + limit)
        if bound.operator in (">", ">="):
            starts = np.maximum(starts, edges)
        else:
            stops = np.minimum(stops, edges)
    return _Windows(order, starts, np.maximum(starts, stops))


def _summarise(statistic: str, values: Quantity, windows: _Windows) -> Quantity:
    counts = _count_present(values.present, windows)
    if statistic == "count":
        return Quantity(counts, NUMBER, decimals=0)
    if statistic in ("min", "max"):
        extremes = _reduce(np.fmin if statistic == "min" else np.fmax, values.data, windows)
        return Quantity(np.where(counts > 0, extremes, np.nan), values.unit)
    totals = _reduce(np.add, np.where(values.present, values.data, 0.0), windows)
    if statistic == "sum":
        return Quantity(np.where(counts > 0, totals, 0.0), values.unit)
    return Quantity(totals / np.where(counts > 0, counts, np.nan), values.unit)


def _count_present(present: Flags, windows: _Windows) -> Floats:
    running = np.cumsum(present[..., windows.order], axis=-1, dtype=float)
    running = np.insert(running, 0, 0.0, axis=-1)
    return np.asarray(running[..., windows.stops] - running[..., windows.starts])


def _reduce(operation: np.ufunc, data: Floats, windows: _Windows) -> Floats:
    """Reduce each distinct stretch once. What it gives for a stretch of no rows means nothing."""
    width = len(windows.order) + 1
    distinct, stretch_of_row = np.unique(windows.starts * width + windows.stops, return_inverse=True)
    starts, stops = np.divmod(distinct, width)
    cells = float((stops - starts).sum()) * data[..., :1].size
    remedy = "Narrow the condition, keep fewer rows with where, or use fewer draws."
    limits.at_most(cells, limits.ROW_QUERY_CELLS_SUMMED, "cells to add up for a table's rows", remedy)

    # reduceat takes the stretch from each index to the next, so every other result is a gap between two stretches.
    padded = np.insert(data[..., windows.order], width - 1, 0.0, axis=-1)
    reduced = operation.reduceat(padded, np.column_stack([starts, stops]).ravel(), axis=-1)
    return np.asarray(reduced[..., ::2][..., stretch_of_row])
