"""Finds the secrets that the released figures determine, when they are taken together with the printed formulas.

Each released figure is an equation in the secrets behind it. If ``cost_of_debt = risk_free_rate + premium + fees`` is
released and both the premium and the fees are secret, there is one equation in two unknowns, and neither can be found.
Release ``premium - fees`` as well, and both can.

So each unknown is nudged in turn, to see how it moves each released figure. A secret can be found if its own direction
lies in the span of those equations. A value whose formula is not printed is one more unknown. The formulas of an Excel
model count as printed, unless the workbook is confidential.

Each year of a value by year, and each cell of a table, is an unknown or an equation of its own. So a released mean of
three secret figures tells none of them, but a released running total tells all.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.disclosure.discloser import Discloser
from reportgen.engine.disclosure.markings import Markings
from reportgen.engine.disclosure.probing import published_cells
from reportgen.engine.disclosure.table_working import TableWorking
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.excel_models import result_value
from reportgen.engine.formula.by_year import spread_over
from reportgen.engine.formula.syntax import Call, Constant, Expression, Index, Name, names_in, walk
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.faults import InputError, listed, plural
from reportgen.finance.arrays import Flags, Floats
from reportgen.scenario.model import DataEntry

_NUDGE = 0.02
"""The share by which a secret is moved."""
_TOLERANCE = 1e-6
_NOISE = 1e-12
_MOST_RECALCULATIONS = 30
"""A bound result with more secret figures than this behind it is not followed, since each needs a recalculation."""
_FIGURES_AT_EACH_END = 50
"""Of a longer column, the figures between these are moved together, as one unknown."""


class Route(NamedTuple):
    """A secret value or column, and the released entries from which some or all of its figures can be found."""

    secret: str
    subject: str
    """What can be found, as ``fee``, ``fee for 2028`` or ``a figure of costs.Contract``."""
    givers: list[str]
    lone_givers: list[str]
    """Those that each give all of it away, and have no other secret behind them."""


class _Unknown(NamedTuple):
    """A withheld value, or a table's column that has lost figures. One that is the same in every case is one."""

    name: str
    heading: str | None
    nodes: list[NodeId]
    figures: Floats
    is_hidden: Flags
    is_secret: Flags


def find_routes(public: Discloser, markings: Markings) -> Iterator[Route]:
    """Yield a route for each secret of which the releases determine any figure."""
    equations = _Equations(public, markings)
    nudges = [(unknown, cells) for unknown in equations.unknowns() for cells in equations.cells_to_nudge(unknown)]
    if not nudges:
        return
    effects = np.column_stack([equations.effects(unknown, cells) for unknown, cells in nudges])
    is_determined = _determined(effects)
    found: dict[int, list[int]] = {}
    for position, (unknown, cells) in enumerate(nudges):
        is_one_secret = cells.sum() == 1 and unknown.is_secret[cells].all()
        if is_determined[position] and is_one_secret and not equations.publishes(unknown, effects[:, position]):
            found.setdefault(id(unknown), []).append(position)

    for positions in found.values():
        unknown = nudges[positions[0]][0]
        secret = ".".join(filter(None, [unknown.name, unknown.heading]))
        effects_on = {source: effects[rows][:, positions] for source, rows in equations.rows_of.items()}
        givers = [source for source, own in effects_on.items() if own.any()]
        subject = secret
        lone_givers = []
        if len(positions) == unknown.is_secret.sum():
            for giver in givers:
                has_no_other = unknown.heading is None and len(equations.behind[giver]) == 1
                if has_no_other and np.linalg.matrix_rank(effects_on[giver]) == len(positions):
                    lone_givers.append(giver.name)
        elif unknown.heading is None:
            years = [public.results.years[nudges[position][1].argmax()] for position in positions]
            subject = f"{secret} for {listed(years)}"
        else:
            subject = f"{plural(len(positions), 'a figure', 'figures')} of {secret}"
        yield Route(secret, subject, list(dict.fromkeys(giver.name for giver in givers)), lone_givers)


def _determined(effects: Floats) -> Flags:
    """Which unknowns have a direction that lies in the span of the equations."""
    _, sizes, directions = np.linalg.svd(effects, full_matrices=False)
    span = directions[sizes > _TOLERANCE]
    left_over = np.eye(effects.shape[1]) - span.T @ span
    return np.asarray(np.linalg.norm(left_over, axis=0) < _TOLERANCE)


class _Equations:
    """The released figures whose working a reader can follow, in one list, and the unknowns that move them."""

    def __init__(self, public: Discloser, markings: Markings) -> None:
        self._public = public
        self._markings = markings
        self._whole = public.results.graph
        self._tables: dict[NodeId, TableWorking] = {}
        self.behind: dict[NodeId, list[NodeId]] = {}
        """For each released node, the withheld values and the tables with hidden figures that it leads back to."""
        for node_id, node in public.graph.nodes.items():
            if node.disclosed == "released" and self._is_followed(node_id) and (behind := self._behind(node_id)):
                self.behind[node_id] = behind

        unmoved = self._graph_with(None, np.empty(0)) if self.behind else self._whole
        self._figures = {released: self._read(unmoved, released) for released in self.behind}
        self.rows_of: dict[NodeId, slice] = {}
        """Where each released node's figures stand in the list."""
        start = 0
        for released, figures in self._figures.items():
            self.rows_of[released] = slice(start, start + len(figures))
            start += len(figures)

    def unknowns(self) -> list[_Unknown]:
        groups: dict[tuple[str, str | None, str], _Unknown] = {}
        for node_id in self._unknown_nodes():
            for unknown in self._unknowns_in(node_id):
                table = self._tables.get(node_id)
                varies = table.varies if table else self._public.results.varies(*node_id)
                key = (unknown.name, unknown.heading, node_id.case if varies else "")
                groups.setdefault(key, unknown).nodes.append(node_id)
        return list(groups.values())

    def cells_to_nudge(self, unknown: _Unknown) -> Iterator[Flags]:
        """Yield each of an unknown's figures in turn, unless it is a column that nothing released reads."""
        if unknown.heading and not self.effects(unknown, unknown.is_hidden).any():
            return
        hidden = np.flatnonzero(unknown.is_hidden)
        middle = hidden[_FIGURES_AT_EACH_END:-_FIGURES_AT_EACH_END] if unknown.heading else hidden[:0]
        rows = np.arange(len(unknown.figures))
        yield from (rows == row for row in np.setdiff1d(hidden, middle))
        if len(middle):
            yield np.isin(rows, middle)

    def effects(self, unknown: _Unknown, cells: Flags) -> Floats:
        """How each released figure moves when some figures of an unknown do, scaled so that the largest move is one.

        One that cannot be worked out, as when a workbook cannot be recalculated, is taken to move.
        """
        sizes = np.abs(unknown.figures)
        sizes = np.where(sizes > 0, sizes, np.nanmax(sizes, initial=0) or 0.01)
        shares = np.random.default_rng(0).uniform(0.5, 1.5, len(cells)) if cells.sum() > 1 else 1
        moves = {released: np.zeros(len(figures)) for released, figures in self._figures.items()}
        pending = [released for released, behind in self.behind.items() if not set(unknown.nodes).isdisjoint(behind)]
        for direction in (1, -1):  # one way may break a bound
            if not pending:
                break
            with suppress(InputError):
                graph = self._graph_with(unknown, unknown.figures + direction * _NUDGE * sizes * shares * cells)
                for released in list(pending):
                    with suppress(InputError):
                        moves[released] = _move(self._figures[released], self._read(graph, released))
                        pending.remove(released)
        for released in pending:
            moves[released] = np.asarray(~np.isnan(self._figures[released]), dtype=float)
        all_moves = np.concatenate(list(moves.values()))
        largest = np.abs(all_moves).max()
        return all_moves / largest if largest else all_moves

    def publishes(self, unknown: _Unknown, effects: Floats) -> bool:
        """Whether a figure is simply copied into a table that is released, which is what its author asked for."""
        for released, rows in self.rows_of.items():
            table = self._whole.nodes[released].content
            if isinstance(table, Table) and unknown.heading in table.columns.keys() - table.derived:
                by_column = effects[rows].reshape(len(table.columns), len(table))
                if by_column[list(table.columns).index(unknown.heading or "")].any():
                    return True
        return False

    # What stands behind a release

    def _is_followed(self, released: NodeId) -> bool:
        """Whether a released node has figures, and working that a reader knows."""
        node = self._public.graph.nodes[released]
        if isinstance(node.content, Table):
            entry = self._whole.scenario.entries[released.name]
            return isinstance(entry, DataEntry) and (not entry.is_from_model or self._is_from_open_model(released))
        has_known_working = node.formula is not None or self._is_from_open_model(released)
        if not has_known_working or not node.content.unit.numeric:
            return False
        return not _is_rounded_coarsely(self._public.results, released)

    def _behind(self, released: NodeId) -> list[NodeId] | None:
        """The unknowns that printed formulas lead back to, or ``None`` if they lead to any other secret."""
        unknowns = []
        figure_count = 0
        pending = [released]
        for node_id in pending:  # grows as formulas are followed
            inputs = self._inputs_followed(node_id, is_release=node_id == released)
            if inputs is None:
                return None
            pending += [input_id for input_id in inputs if input_id not in pending]
            if node_id in self._tables or self._is_unknown_value(node_id):
                count = sum(int(unknown.is_hidden.sum()) for unknown in self._unknowns_in(node_id))
                figure_count += count
                if count:
                    unknowns.append(node_id)
        moving = [each for each in pending if self._public.graph.nodes[each].disclosed in ("released", "withheld")]
        if figure_count > _MOST_RECALCULATIONS and any(map(self._is_from_open_model, moving)):
            return None
        return unknowns

    def _inputs_followed(self, node_id: NodeId, *, is_release: bool) -> Sequence[NodeId] | None:
        """What a reader knows a node to be made from: nothing if it is published or is an unknown."""
        node = self._public.graph.nodes[node_id]
        is_withheld = node.disclosed == "withheld"
        if not (is_release or is_withheld or node.content.is_partial):
            return ()
        if isinstance(node.content, Quantity):
            if self._is_unknown_value(node_id):
                return () if node.content.unit.numeric else None
            if node.formula and self._reads_unknown_row(node.formula, node_id.case):
                return None
            return node.inputs

        entry = self._whole.scenario.entries[node_id.name]
        if not isinstance(entry, DataEntry) and is_withheld:
            return None
        if node_id not in self._tables:
            is_marked = node_id in self._markings.nodes
            is_copy = isinstance(entry, DataEntry) and bool(entry.keys.from_)
            is_worked_out = node.disclosed != "redacted" and not is_marked and self._is_from_open_model(node_id)
            working = TableWorking(self._public, self._markings, node_id, follows_source=is_copy or is_worked_out)
            self._tables[node_id] = working
        return self._tables[node_id].inputs

    def _is_unknown_value(self, node_id: NodeId) -> bool:
        """Whether it is a withheld value that is marked itself, or whose working is not printed."""
        node = self._public.graph.nodes[node_id]
        if node.disclosed != "withheld" or not isinstance(node.content, Quantity):
            return False
        return node_id in self._markings.nodes or (node.formula is None and not self._is_from_open_model(node_id))

    def _reads_unknown_row(self, formula: Expression, case: str) -> bool:
        """Whether a formula takes from a secret table what is meant to be told, or what is no cell of it.

        That is a lowest, highest or median, whose row a reader cannot tell; an end of a series; or a further result.
        """
        tables = {}
        for name in names_in(formula):
            shown = self._public.graph.nodes.get(NodeId(name, case))
            if shown and isinstance(shown.content, Table) and shown.disclosed != "whole":
                tables[name] = self._public.results.table_content(name, case)
        for part in walk(formula):
            match part:
                case Index(Name(name), Constant(str(member))) if name in tables and member in tables[name].extras:
                    if member not in tables[name].columns:
                        return True
                case Call(function, (column, *others)):
                    read = [tables[name] for name in names_in(column) if name in tables]
                    is_by_rank = function == "percentile" or (function in ("min", "max", "median") and not others)
                    is_series = any(table.keys.unit.kind == "date" for table in read)
                    if (read and is_by_rank) or (is_series and function in ("first", "last")):
                        return True
        return False

    def _is_from_open_model(self, node_id: NodeId) -> bool:
        """Whether a workbook that is not confidential works an entry out, and from no secret range of its own."""
        scenario = self._whole.scenario
        binding = scenario.bindings.get(node_id.name)
        if binding is None or not binding.is_worked_out or binding.model.keys.confidential or binding.tells_of_unbound:
            return False
        ranges = [other for other in binding.tells_of if not scenario.bindings[other].cells]
        return not any(scenario.entries[other].keys.confidential for other in ranges)

    def _unknown_nodes(self) -> list[NodeId]:
        return list(dict.fromkeys(node_id for behind in self.behind.values() for node_id in behind))

    def _unknowns_in(self, node_id: NodeId) -> Iterator[_Unknown]:
        if table := self._tables.get(node_id):
            for heading, is_hidden, is_secret in table.unknown_columns():
                yield _Unknown(node_id.name, heading, [], table.given[heading].data, is_hidden, is_secret)
        else:
            figures = np.atleast_1d(_quantity(self._whole, node_id).data)
            every = np.ones(len(figures), dtype=bool)
            yield _Unknown(node_id.name, None, [], figures, every, every)

    # Nudging

    def _graph_with(self, unknown: _Unknown | None, figures: Floats) -> Graph:
        """The whole graph with other figures for one unknown.

        The other unknowns are held still, since one may be worked from this one. A workbook's result cannot be.
        """
        whole = self._whole
        entries = whole.scenario.entries
        moved: Collection[NodeId] = unknown.nodes if unknown else ()
        values = {}
        for node_id in self._unknown_nodes():
            if node_id in self._tables:
                continue
            value = _quantity(whole, node_id)
            if node_id in moved:
                values[node_id] = replace(value, data=figures.reshape(value.data.shape))
            elif not entries[node_id.name].is_from_model_in(node_id.case):
                values[node_id] = value
        graph = whole.with_changes(values)
        if self._tables:
            held = {node_id: graph.nodes[node_id] for node_id in values}
            graph = whole.with_nodes(held | {node_id: whole.nodes[node_id] for node_id in self._tables})
        for node_id, node in whole.nodes.items():  # each stands after its inputs
            if node_id in self._tables:
                changed = {unknown.heading or "": figures} if unknown and node_id in moved else {}
                node = replace(node, content=self._tables[node_id].table_in(graph, changed))
            elif node_id.name not in whole.scenario.keys.evidence:  # an estimate is not made again
                continue
            graph.nodes[node_id] = replace(node, varies=True)
        return graph

    def _read(self, graph: Graph, released: NodeId) -> Floats:
        """A released node's figures in a graph. A table has NaN for any cell that is no published figure."""
        true_content = self._whole.nodes[released].content
        if isinstance(true_content, Quantity):
            return _before_rounding(graph, released)
        table = graph.nodes[released].content
        assert isinstance(table, Table)
        return published_cells(true_content, self._public.masks[released])(table)


def _move(before: Floats, after: Floats) -> Floats:
    """How far some figures have moved. The last digits that are left where a secret cancels out are no move."""
    return np.where(np.abs(after - before) > _NOISE * np.abs(before), after - before, 0.0)


def _is_rounded_coarsely(results: Results, node_id: NodeId) -> bool:
    """Whether a value is rounded to about one significant figure or less, and so tells little of what it rests on."""
    decimals = results.entry(node_id.name).keys.round
    if decimals is None:
        return False
    step = 10.0 ** -(decimals + results.unit(node_id.name).scale)
    return bool((10 * step > abs(_before_rounding(results.graph, node_id))).all())


def _before_rounding(graph: Graph, node_id: NodeId) -> Floats:
    """A value's figures as its formula gives them. Rounding would swallow the nudge of a small secret."""
    formula = graph.node(node_id).formula
    scope = EvaluationScope(graph, node_id.case)
    if formula is None:
        value = result_value(graph, node_id.name, scope)
    else:
        value = scope.evaluator().quantity(formula)
    years = _quantity(graph, node_id).keys
    return np.atleast_1d(value.data if years is None else spread_over(value, years).data)


def _quantity(graph: Graph, node_id: NodeId) -> Quantity:
    content = graph.node(node_id).content
    assert isinstance(content, Quantity)
    return content
