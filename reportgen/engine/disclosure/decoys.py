"""Makes decoys of a released estimate: the same results, from an estimator that was given other secrets.

Take a revenue model with a confidential tax rate of 30%. One decoy has the true revenue and a rate of 41%, another the
true revenue and 19%. A paragraph that reads the same from every decoy does not print the rate, and one that differs
does. A decoy keeps the true result, so nothing that is released moves. Only its ``further_results`` differ, where the
estimator put a secret in them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import NO_OMISSIONS, Quantity, Scalar, Table
from reportgen.engine.disclosure.further_results import (
    ColumnPath,
    disguise_secret_words,
    has_numbers_in_words,
    lone_cells,
    with_columns_changed,
)
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.disclosure.probing import Probe
from reportgen.engine.disclosure.release import released_figure, without_noise
from reportgen.engine.disclosure.secret_inputs import SecretInputs
from reportgen.engine.entries import make_estimator
from reportgen.engine.estimator import Estimator
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags
from reportgen.scenario.model import EvidenceEntry
from reportgen.units import FLAG, YEAR

_FACTORS = (1.371, 0.629, 1.0371, 0.9629)
"""One for each decoy. The smaller moves are for options that would refuse the larger."""
_DAYS_MOVED = 1000
"""How far a date moves if its factor is two."""


class Decoy(NamedTuple):
    estimator: Estimator
    result: Table
    """The released table, with other figures in the cells that it keeps back."""
    marked_result: Table
    """The same, with those cells redacted."""


class Decoys:
    """Those of one released estimate. ``shown`` is the audience's graph."""

    def __init__(self, whole: Graph, shown: Graph, masks: Mapping[NodeId, TableMask], node_id: NodeId) -> None:
        self._whole = whole
        self._shown = shown
        self._masks = masks
        self._node_id = node_id
        self._node = whole.nodes[node_id]
        true_table = self._node.content
        released = shown.nodes[node_id].content
        assert isinstance(true_table, Table) and isinstance(released, Table)
        self._true_table = true_table
        self._released = released
        self._secret_inputs = [each for each in self._node.inputs if shown.nodes[each].disclosed != "whole"]

    def true_result(self) -> Table:
        """The whole result, to the digits and under the words with which it is released."""
        columns = dict(self._released.columns)
        for heading, column in without_noise(self._true_table).columns.items():
            if heading in columns and columns[heading].redacted is not None:
                columns[heading] = column
        extras = {name: _rounded(extra) for name, extra in self._true_table.extras.items()}
        return replace(self._released, columns=columns, extras=extras, omitted=NO_OMISSIONS)

    def __iter__(self) -> Iterator[Decoy]:
        """Yield each decoy that can be made. There is none of an estimate whose secrets cannot all be moved."""
        has_lost_headings = self._released.columns.keys() != self._true_table.columns.keys()
        tries_a_secret = self._node.reaches_behind and any(map(self._is_withheld, self._secret_inputs))
        if self._released.omitted.rows or has_lost_headings or tries_a_secret:
            return
        entry = self._whole.scenario.entries[self._node_id.name]
        assert isinstance(entry, EvidenceEntry)
        estimators = []
        remade = []
        for factor in _FACTORS:
            mover = _Mover(factor)
            graph = self._whole.with_changes({})
            for input_id in self._secret_inputs:
                shown = None if self._is_withheld(input_id) else self._shown.nodes[input_id].content
                node = self._whole.nodes[input_id]
                graph.nodes[input_id] = replace(node, content=mover.move_unshown(node.content, shown))
            with suppress(InputError):
                scope = EvaluationScope(graph, self._node_id.case, entry)
                estimators.append((make_estimator(entry, graph.toolkit.estimators, scope), mover))
                if not has_numbers_in_words(self._true_table.extras):
                    continue
                with suppress(Exception):  # an estimator was not written for such figures
                    remade.append(graph.evaluate_entry(entry, self._node_id.case).content)

        probe = Probe(SecretInputs(self._whole, self._shown, self._masks, self._node_id, trials=()))
        lone = lone_cells(probe, self._released)
        tables = [table for table in remade if isinstance(table, Table)]
        public_words = self._words(self._shown)
        for number, (estimator, mover) in enumerate(estimators):
            extras = {name: mover.move_told(extra, name, lone) for name, extra in self._true_table.extras.items()}
            extras = disguise_secret_words(extras, tables, public_words, mark=f"<{number}>")
            yield self._decoy(estimator, mover, extras)

    def secret_words(self) -> set[str]:
        """The words of its inputs that the audience does not have: cells of text, sources and notes."""
        return self._words(self._whole) - self._words(self._shown)

    def _words(self, graph: Graph) -> set[str]:
        words: set[str] = set()
        for node_id in (self._node_id, *self._node.inputs):
            keys = graph.scenario.entries[node_id.name].keys
            words.update(filter(None, [keys.source, keys.note]))
            if graph.nodes[node_id].disclosed != "withheld":
                words.update(_words_in(graph.nodes[node_id].content))
        return words

    def _is_withheld(self, node_id: NodeId) -> bool:
        return self._shown.nodes[node_id].disclosed == "withheld"

    def _decoy(self, estimator: Estimator, mover: _Mover, extras: Mapping[str, Quantity | Table]) -> Decoy:
        columns = dict(self._released.columns)
        for heading, column in columns.items():
            if column.redacted is not None:
                columns[heading] = mover.move(self._true_table.columns[heading], column.redacted)
        extras = {name: _rounded(extra) for name, extra in extras.items()}
        marked_result = replace(self._released, extras=extras, omitted=NO_OMISSIONS)
        return Decoy(estimator, replace(marked_result, columns=columns), marked_result)


class _Mover:
    """Moves secrets one way, each by its own amount so that no ratio of two stays still, and remembers them."""

    def __init__(self, factor: float) -> None:
        self._factor = factor
        self._random = np.random.default_rng(_FACTORS.index(factor))
        self._moved: set[tuple[str, Scalar]] = set()
        """Each figure that was moved, with the kind of its unit."""

    def move_unshown(self, whole: Quantity | Table, shown: Quantity | Table | None) -> Quantity | Table:
        """Move whatever of an input is not in ``shown``, which is what the audience has of it, if anything."""
        if isinstance(whole, Quantity):
            return whole if shown is not None else self.move(whole, np.ones(whole.data.shape, dtype=bool))
        assert not isinstance(shown, Quantity)
        columns = dict(whole.columns)
        for heading, column in whole.columns.items():
            seen = None if shown is None or shown.omitted.rows else shown.columns.get(heading)
            if column.unit.kind == "text":  # rows are matched by their words, so those are looked for instead
                continue
            if seen is None and heading != whole.key_name and column.unit != YEAR:
                columns[heading] = self.move(column, column.present)
            elif seen is not None and seen.redacted is not None:
                columns[heading] = self.move(column, seen.redacted)
        shown_extras = {} if shown is None else shown.extras
        extras = {name: self.move_unshown(extra, shown_extras.get(name)) for name, extra in whole.extras.items()}
        return replace(whole, columns=columns, extras=extras)

    def move_told(self, extra: Quantity | Table, name: str, lone: Mapping[ColumnPath, Flags]) -> Quantity | Table:
        """Move the figures of a further result that repeat one which has been moved, or are among the ``lone``."""

        def move_column(path: ColumnPath, column: Quantity) -> Quantity:
            column = self._move_repeats_in(column)
            if path not in lone:
                return column
            factors = self._factor ** self._random.uniform(0.5, 1.5, column.data.shape)
            return replace(column, data=np.where(lone[path], column.data * factors, column.data))

        return with_columns_changed(extra, (name,), move_column)

    def _move_repeats_in(self, quantity: Quantity) -> Quantity:
        if not quantity.unit.numeric:
            return quantity
        kind = quantity.unit.kind
        is_repeat = [cell not in (0, 1) and (kind, cell) in self._moved for cell in quantity.items()]
        return self.move(quantity, np.array(is_repeat, dtype=bool).reshape(quantity.data.shape))

    def move(self, quantity: Quantity, cells: Flags) -> Quantity:
        """Give some cells other values of the same kind. A whole number stays whole, since it may count something."""
        if not cells.any():
            return quantity
        data = quantity.data
        factors = self._factor ** self._random.uniform(0.5, 1.5, data.shape)
        if quantity.unit == FLAG:
            moved = np.logical_not(data)
        elif quantity.unit.kind == "date":
            moved = data + np.asarray((factors - 1) * _DAYS_MOVED).astype("timedelta64[D]")
        elif not quantity.unit.numeric:
            moved = np.full(data.shape, str(self._factor), dtype=object)
        else:
            self._moved.update((quantity.unit.kind, cell) for cell in data[cells].tolist())
            change = np.where(data != 0, data, 1) * (factors - 1)
            is_whole = (data == np.round(data)) & (not quantity.unit.scale)
            moved = data + np.where(is_whole, np.sign(change) * np.ceil(np.abs(change)), change)
        return replace(quantity, data=np.where(cells, moved, data))


def _rounded(extra: Quantity | Table) -> Quantity | Table:
    """Round off the last binary digits of a further result, as those of the released table are."""
    if isinstance(extra, Table):
        return replace(without_noise(extra), extras={name: _rounded(inner) for name, inner in extra.extras.items()})
    if not extra.unit.numeric or not extra.data.size:
        return extra
    return replace(extra, data=np.vectorize(released_figure)(extra.data))


def _words_in(content: Quantity | Table) -> Iterator[str]:
    columns = [content] if isinstance(content, Quantity) else list(content.columns.values())
    for column in columns:
        if column.unit.kind == "text":
            yield from (str(cell) for cell in column.items() if cell)
