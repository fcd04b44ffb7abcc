"""Makes a released estimate again with chosen secret figures moved, to see which cells follow which figure.

Take a secret opening base and secret inflation. Move the base alone, and then inflation alone. Revenue moves both
times, so it tells neither. The price index moves only with inflation, so it gives that away.

With more figures, half are moved and then the other half, for each binary digit of their positions. A cell that
follows one figure moves with just one half each time, and those halves spell out the position. So a thousand figures
take twenty runs, and two if every cell rests on many.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.disclosure.nudging import distinct_secrets, in_same_order
from reportgen.engine.disclosure.secret_inputs import SecretInputs
from reportgen.engine.nodes import NodeId
from reportgen.finance.arrays import Flags, Floats, Integers
from reportgen.units import YEAR

SMALL_STEP = 0.001
"""It seldom changes a choice that an estimator makes, such as the best point of a grid."""
LARGE_STEP = 0.0371
"""It survives rounding."""
NO_FIGURE = -1
_SHUFFLES = 7
"""Each moves the median of three figures to another row two times in three."""
_DIGITS_COMPARED = 10
_NOISE = 1e-11

CellReader: TypeAlias = Callable[[Table], Floats]
"""Gives the cells of interest in an estimate, always in one order, with NaN for any that it lacks."""


class _SecretColumn(NamedTuple):
    """The secret figures of a value, or of one column of a table."""

    node_id: NodeId
    heading: str | None
    cells: Flags
    positions: slice
    """Where they stand among all the figures."""


class Probe:
    """The secret figures behind one released estimate, in one list, and what it comes to with others in their place."""

    def __init__(self, inputs: SecretInputs) -> None:
        self._whole = inputs.whole
        self._node_id = inputs.node_id
        result = self._whole.nodes[inputs.node_id].content
        assert isinstance(result, Table)
        self.result = result
        self._secrets = distinct_secrets(inputs)
        self._columns: list[_SecretColumn] = []
        self._in_bulk: set[NodeId] = set()
        """The tables that have secret further results, or are series. Those figures are moved together, unnamed."""
        self.figures: Floats = np.empty(0)
        for node_id in self._secrets:
            self._add_figures(node_id, inputs)
        self._shares = np.random.default_rng(0).uniform(0.5, 1.5, len(self.figures))

    def name_of(self, figure: int) -> str:
        """The value or column that holds a figure, as ``inflation`` or ``plan.opex``."""
        column = next(column for column in self._columns if figure < column.positions.stop)
        return ".".join(filter(None, [column.node_id.name, column.heading]))

    def is_one_of_several(self, cells: Floats) -> Flags:
        """Which cells equal one of several secret figures in a column, as its lowest or highest does."""
        columns = [column for column in self._columns if column.heading and column.cells.sum() > 1]
        figures = np.concatenate([[], *(self.figures[column.positions] for column in columns)])
        return np.isin(_rounded(cells), _rounded(figures))

    def lone_figures(self, read: CellReader, step: float) -> Integers:
        """For each cell, the position of the one secret figure that moves it, or else ``NO_FIGURE``."""
        true_cells = read(self.result)
        none = np.full(len(true_cells), NO_FIGURE)
        if not len(self.figures):
            return none
        is_lone = ~np.isnan(true_cells)
        found = np.zeros_like(none)
        positions = np.arange(len(self.figures))
        for digit in range(max(1, int(positions[-1]).bit_length())):
            has_digit = (positions >> digit) % 2 == 1
            moves = [self._cells_moved(read, half, step) for half in (has_digit, ~has_digit)]
            if moves[0] is None or moves[1] is None:
                return none
            is_lone &= moves[0] != moves[1]
            found += moves[0] * 2**digit
            if not is_lone.any():
                break
        return np.where(is_lone & (found < len(positions)), found, none)

    def repeats(self, read: CellReader) -> Flags:
        """Which cells hold a secret figure, and go on holding that very one as all are moved and change rows.

        So a lowest or a median is no repeat, nor is a figure that agrees by chance. One that cannot be tested is.
        """
        cells = [_rounded(read(self.result))]
        figures = [_rounded(self.figures)]
        is_repeat = np.isin(cells[0], figures[0])
        trials = self._shuffled_figures()
        while is_repeat.any() and (trial := next(trials, None)) is not None:
            outcome = self._first_outcome(trial, np.ones(len(trial), dtype=bool), SMALL_STEP)
            if outcome is None or outcome[1].keys.items() != self.result.keys.items():
                continue
            figures.append(_rounded(outcome[0]))
            cells.append(_rounded(read(outcome[1])))
            histories = set(zip(*figures, strict=True))
            is_repeat &= [history in histories for history in zip(*cells, strict=True)]
        return is_repeat

    def _add_figures(self, node_id: NodeId, inputs: SecretInputs) -> None:
        content = self._whole.nodes[node_id].content
        if isinstance(content, Quantity):
            self._add_column(node_id, None, content, np.ones(content.data.shape, dtype=bool))
            return
        if content.extras or self._is_series(content):
            self._in_bulk.add(node_id)
        if self._is_series(content):
            return
        is_withheld = inputs.shown.nodes[node_id].disclosed == "withheld"
        mask = inputs.masks.get(node_id) or TableMask.clear(content)
        for heading, column in _measures(content):
            self._add_column(node_id, heading, column, mask.cells(heading) | mask.rows | is_withheld)

    def _add_column(self, node_id: NodeId, heading: str | None, column: Quantity, is_secret: Flags) -> None:
        if column.unit.numeric and (cells := is_secret & column.present).any():
            start = len(self.figures)
            self.figures = np.append(self.figures, column.data[cells])
            self._columns.append(_SecretColumn(node_id, heading, cells, slice(start, len(self.figures))))

    def _is_series(self, table: Table) -> bool:
        """Whether a dated table is read only for its columns. To release its figure for a date is then deliberate."""
        options = vars(self._whole.nodes[self._node_id].estimator).values()
        is_read_whole = any(isinstance(option, Table) and option.name == table.name for option in options)
        return table.keys.unit.kind == "date" and not is_read_whole

    def _shuffled_figures(self) -> Iterator[Floats]:
        """Yield the figures as they are, and then with the secret rows of each table in other orders."""
        yield self.figures
        columns = [column for column in self._columns if column.heading and column.cells.sum() > 1]
        for seed in range(_SHUFFLES if columns else 0):
            figures = self.figures.copy()
            for column in columns:
                own = self.figures[column.positions]
                figures[column.positions] = np.random.default_rng(seed).permutation(own) if seed else own[::-1]
            yield figures

    def _cells_moved(self, read: CellReader, chosen: Flags, step: float) -> Flags | None:
        true_cells = read(self.result)
        if not chosen.any() and not self._in_bulk:
            return np.zeros(len(true_cells), dtype=bool)
        outcome = self._first_outcome(self.figures, chosen, step)
        if outcome is None:
            return None
        return ~np.isclose(read(outcome[1]), true_cells, rtol=_NOISE, atol=0)

    def _first_outcome(self, figures: Floats, chosen: Flags, step: float) -> tuple[Floats, Table] | None:
        """Move some figures, each by its own share of a step, in the first way that the estimator allows."""
        change = np.where(figures != 0, figures, 1) * self._shares * step * chosen
        in_whole_numbers = np.where(figures == np.round(figures), np.sign(change), change)
        for move in (change, -change, in_whole_numbers, -in_whole_numbers):
            with suppress(Exception), warnings.catch_warnings():  # a plugin may refuse them in any way
                warnings.simplefilter("ignore")
                return figures + move, self._estimate(figures + move, step)
        return None

    def _estimate(self, figures: Floats, step: float) -> Table:
        contents = {node_id: self._whole.nodes[node_id].content for node_id in self._secrets}
        for node_id in self._in_bulk:
            table = contents[node_id]
            assert isinstance(table, Table)
            moved = _all_moved(table, step)
            assert isinstance(moved, Table)
            contents[node_id] = moved if self._is_series(table) else replace(table, extras=moved.extras)
        for column in self._columns:
            contents[column.node_id] = _with_figures(contents[column.node_id], column, figures[column.positions])

        nodes = {}
        for node_id, content in contents.items():
            cases = [node_id.case] if self._whole.nodes[node_id].varies else self._whole.scenario.cases
            for each in (NodeId(node_id.name, case) for case in cases):
                if each in self._whole.nodes:
                    nodes[each] = replace(self._whole.nodes[each], content=content, inputs=())
        entry = self._whole.scenario.entries[self._node_id.name]
        estimate = self._whole.with_nodes(nodes).evaluate_entry(entry, self._node_id.case).content
        assert isinstance(estimate, Table)
        return in_same_order(estimate, self.result)


def published_cells(result: Table, mask: TableMask) -> CellReader:
    """Return a reader of the figures that a mask leaves, column by column. Any other cell is read as NaN."""

    def read(table: Table) -> Floats:
        cells = np.full((len(result.columns), len(result)), np.nan)
        for position, heading in enumerate(result.columns):
            column = table.columns.get(heading)
            if column is not None and column.unit.numeric and len(table) == len(result):
                cells[position] = np.where(mask.cells(heading) | mask.rows, np.nan, column.data)
        return cells.ravel()

    return read


def hide_repeated_figures(mask: TableMask, inputs: SecretInputs) -> TableMask:
    """Add to the mask of a finished estimate each cell that repeats a secret figure, in whatever row or column."""
    if inputs.trials:  # ``nudging`` tells a sensitivity's own figures from those typed for it
        return mask
    probe = Probe(inputs)
    result = probe.result
    is_repeat = probe.repeats(published_cells(result, mask)).reshape(len(result.columns), len(result))
    for heading, cells in zip(result.columns, is_repeat, strict=True):
        if cells.any():
            mask = mask.hide_cells(heading, cells)
    return mask


def _measures(table: Table) -> Iterator[tuple[str, Quantity]]:
    for heading, column in table.columns.items():
        if column.unit.numeric and column.unit != YEAR and heading != table.key_name:
            yield heading, column


def _with_figures(content: Quantity | Table, column: _SecretColumn, figures: Floats) -> Quantity | Table:
    if isinstance(content, Table):
        assert column.heading is not None
        changed = _with_figures(content.columns[column.heading], column, figures)
        assert isinstance(changed, Quantity)
        return replace(content, columns={**content.columns, column.heading: changed})
    data = content.data.copy()
    data[column.cells] = figures
    return replace(content, data=data)


def _all_moved(content: Quantity | Table, step: float) -> Quantity | Table:
    if isinstance(content, Quantity):
        return _column_moved(content, step) if content.unit.numeric else content
    columns = {heading: _column_moved(column, step) for heading, column in _measures(content)}
    extras = {name: _all_moved(extra, step) for name, extra in content.extras.items()}
    return replace(content, columns={**content.columns, **columns}, extras=extras)


def _column_moved(column: Quantity, step: float) -> Quantity:
    shares = np.random.default_rng(0).uniform(0.5, 1.5, column.data.shape)
    return replace(column, data=np.asarray(column.data * (1 + shares * step)))


def _rounded(figures: Floats) -> list[float]:
    return [float(f"{figure:.{_DIGITS_COMPARED}g}") for figure in figures.tolist()]
