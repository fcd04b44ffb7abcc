"""How a table that has lost cells is made, as its reader knows it, so that its hidden figures can be unknowns.

Take ``costs``, with a confidential ``contract`` and the derived column ``total: other + contract``. The figures of
``contract`` are unknowns. Those of ``total`` are not, since they follow, and nor are those of a table that is taken
``from`` this one. If ``total`` is marked too, its formula is secret, and its figures are unknowns in their own right.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reportgen.data.table import Table
from reportgen.engine.disclosure.discloser import Discloser
from reportgen.engine.disclosure.markings import Markings
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.entries import unfinished_table
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId
from reportgen.engine.tables import finish_table
from reportgen.finance.arrays import Flags, Floats
from reportgen.scenario.model import DataEntry


class TableWorking:
    """One table in one case. Flags and figures run over all its rows, before any filter.

    ``follows_source`` says that its figures come from a parent, or from a workbook's formulas, that a reader can
    follow. An estimate is taken as it stands.
    """

    def __init__(self, public: Discloser, markings: Markings, node_id: NodeId, *, follows_source: bool) -> None:
        whole = public.results.graph
        entry = whole.scenario.entries[node_id.name]
        finished = public.results.table_content(*node_id)
        self._case = node_id.case
        self._follows_source = follows_source
        self._mask = public.masks.get(node_id) or TableMask.clear(finished)
        self._is_withheld = public.graph.nodes[node_id].disclosed == "withheld"
        is_marked = node_id in markings.nodes
        self._is_all_secret = is_marked and self._is_withheld
        self._entry: DataEntry | None = None
        self._kept_rows = np.ones(len(finished), dtype=bool)
        self._finished = finished
        self._source = finished
        self.given = dict(finished.columns)
        """The columns that a reader has no formula for."""
        self.varies = whole.nodes[node_id].varies
        """Whether those may be other figures in another case."""
        self.inputs: list[NodeId] = []
        """What the other columns are made from."""
        if not isinstance(entry, DataEntry):
            return

        scope = EvaluationScope(whole, node_id.case, entry)
        self._source, _ = unfinished_table(entry, whole.toolkit, scope)
        source_varies = scope.varies
        steps = finish_table(self._source, entry, scope)
        self._kept_rows = steps.kept_rows
        self.given = {} if follows_source else dict(self._source.columns)
        marked = {marking.heading for marking in markings.columns.get(entry.name, ())}
        derive = {}
        for name, keys in entry.keys.derive.items():
            heading = finished.column_name(name)
            if is_marked or heading in marked:
                self.given[heading] = steps.stages[-1].columns[heading]
            else:
                derive[name] = keys.model_copy(update={"round": None})  # rounding would swallow a nudge
        if len(derive) == len(entry.keys.derive):
            self.varies = source_varies
        self._entry = replace(entry, keys=entry.keys.model_copy(update={"derive": derive, "where": None}))
        scope = EvaluationScope(whole, node_id.case, entry)
        self._make(scope, {})
        self.inputs = list(scope.inputs)

    def unknown_columns(self) -> Iterator[tuple[str, Flags, Flags]]:
        """Yield each heading with the figures that a reader lacks, and those of them that are marked as secret."""
        mask = self._mask
        for heading, column in self.given.items():
            hidden = np.zeros_like(self._kept_rows)
            secret = np.zeros_like(self._kept_rows)
            hidden[self._kept_rows] = mask.rows | mask.cells(heading) | self._is_withheld
            secret[self._kept_rows] = mask.rows | mask.marked.get(heading, False) | self._is_all_secret
            is_measure = column.unit.numeric and column.unit.symbol != "year" and heading != self._source.key_name
            if is_measure and (hidden & column.present).any():
                yield heading, hidden & column.present, secret & column.present

    def table_in(self, graph: Graph, changed: dict[str, Floats]) -> Table:
        """The table, unrounded, as it comes out in a graph with other figures in some of the ``given`` columns."""
        return self._make(EvaluationScope(graph, self._case, self._entry), changed)

    def _make(self, scope: EvaluationScope, changed: dict[str, Floats]) -> Table:
        source = self._source
        if self._entry and self._follows_source:
            source, _ = unfinished_table(self._entry, scope.graph.toolkit, scope)
        columns = {**source.columns, **self.given}
        for heading, figures in changed.items():
            columns[heading] = replace(columns[heading], data=figures)
        table = replace(source, columns=columns)
        if self._entry is None:
            return table
        table = finish_table(table, self._entry, scope).finished.take(self._kept_rows)
        return replace(table, key=self._finished.key, value_column=self._finished.value_column)
