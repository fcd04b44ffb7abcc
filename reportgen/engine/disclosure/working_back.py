"""Warns of a secret that a reader could deduce from what is published, and of no other.

A reader knows each released value, and each formula that is printed. That makes an equation in the secrets behind it.
If ``cost_of_debt = risk_free_rate + premium + fees`` is released and both the premium and the fees are secret, there is
one equation in two unknowns, and neither can be found. Release ``premium - fees`` as well, and both can.

So each secret is nudged in turn, to see how it moves each released value. A secret can be found if its own direction
lies in the span of those equations. A released value that rests on an unprinted formula, or on a statistic of a
confidential table, has that as one more unknown.

The formulas of an Excel model count as printed, unless the workbook is confidential.

Each year of a value by year is an unknown, or an equation, of its own. So a released mean of three secret years tells
none of them, but a released running total tells all.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reportgen.data.table import Quantity, Table, fold_name
from reportgen.engine.disclosure.discloser import Discloser
from reportgen.engine.disclosure.lone_figures import warn_of_lone_figures
from reportgen.engine.disclosure.markings import Markings
from reportgen.engine.disclosure.nudging import distinct_secrets, moves_a_published_cell
from reportgen.engine.disclosure.release import is_made_row_by_row
from reportgen.engine.disclosure.secret_inputs import SecretInputs
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.excel_models import result_value
from reportgen.engine.formula.by_year import spread_over
from reportgen.engine.formula.syntax import Expression, Number, walk
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.faults import InputError, listed, plural
from reportgen.finance.arrays import Floats
from reportgen.scenario.model import EvidenceEntry

_NUDGE = 0.02
"""The share by which a secret is moved."""
_TOLERANCE = 1e-6
_MOST_RECALCULATIONS = 30
"""A bound result with more secret figures than this behind it is not followed, since each needs a recalculation."""


def warn_of_working_back(public: Discloser, markings: Markings) -> None:
    """Tell the discloser's ``risks`` of each route to a secret."""
    _warn_of_secrets_from_public_inputs(public, markings)
    _warn_of_estimates_from_public_inputs(public, markings)
    givers: dict[str, list[str]] = {}
    for secret, name in (*_solve_equations(public, markings), *_estimates_with_one_secret(public)):
        givers.setdefault(secret, []).append(name)
    for secret, names in givers.items():
        unaccepted = [name for name in dict.fromkeys(names) if not public.risks.accepts(secret, [name])]
        if unaccepted:
            _warn_of_givers(public, secret, unaccepted)
    warn_of_lone_figures(public, givers)


def _warn_of_givers(public: Discloser, secret: str, names: Sequence[str]) -> None:
    """Give one warning of all the released entries that each give a secret away."""
    cause = f"{names[0]} is released, and {secret} is its only confidential input, so it can be worked back"
    if len(names) > 1:
        cause = (
            f"{listed(names)} are released, and {secret} is the only confidential input of each, "
            "so it can be worked back from any of them"
        )
    place = public.results.scenario.entries[names[0]].place_of("confidential")
    public.risks.warn(secret, names, cause, f"Withhold {listed(names)} too.", place)


def _solve_equations(public: Discloser, markings: Markings) -> Iterator[tuple[str, str]]:
    """Yield each secret with each released value that gives it away alone. Warn of any other that they determine."""
    unknowns_of: dict[NodeId, list[NodeId]] = {}
    for node_id, node in public.graph.nodes.items():
        has_known_working = node.formula is not None or _is_from_open_model(public, node_id.name)
        if node.disclosed == "released" and has_known_working and _is_number(public, node_id):
            unknowns = _unknowns_behind(public, node_id, markings)
            if unknowns and not _is_rounded_coarsely(public.results, node_id):
                unknowns_of[node_id] = unknowns
    if not unknowns_of:
        return

    # A secret that is the same in every case is one unknown, with an equation from each.
    groups: dict[NodeId, list[NodeId]] = {}
    for unknown in dict.fromkeys(unknown for unknowns in unknowns_of.values() for unknown in unknowns):
        case = unknown.case if public.results.varies(*unknown) else ""
        groups.setdefault(NodeId(unknown.name, case), []).append(unknown)
    graph = public.results.graph
    released = [node_id for node_id in unknowns_of for _ in range(_quantity(graph, node_id).data.size)]
    secrets = [
        (secret, year) for secret, group in groups.items() for year in range(_quantity(graph, group[0]).data.size)
    ]
    effects = np.column_stack([_effects(graph, groups[secret], year, unknowns_of) for secret, year in secrets])

    rank = np.linalg.matrix_rank(effects, tol=_TOLERANCE)
    is_determined = []
    for position in range(len(secrets)):
        others = np.delete(effects, position, axis=1)
        rank_of_others = np.linalg.matrix_rank(others, tol=_TOLERANCE) if others.size else 0
        is_determined.append(rank_of_others < rank)

    for secret in groups:
        positions = [at for at, (owner, _) in enumerate(secrets) if owner == secret and is_determined[at]]
        if not positions:
            continue
        is_moved = np.count_nonzero(effects[:, positions], axis=1)
        sources = [node_id for node_id, moved in zip(released, is_moved, strict=True) if moved]
        years = []
        if len(positions) < _quantity(graph, groups[secret][0]).data.size:
            years = [public.results.years[secrets[at][1]] for at in positions]
        alone = []
        for source in dict.fromkeys(sources):
            own_effects = effects[[node_id == source for node_id in released]][:, positions]
            if len(unknowns_of[source]) == 1 and np.linalg.matrix_rank(own_effects) == len(positions):
                alone.append(source)
        if alone and not years:
            yield from ((secret.name, source.name) for source in alone)
        else:
            _warn_of_joint_givers(public, secret.name, years, sources)


def _unknowns_behind(public: Discloser, released: NodeId, markings: Markings) -> list[NodeId] | None:
    """The secret numbers that printed formulas lead back to, or ``None`` if they lead to any other secret."""
    unknowns: dict[NodeId, None] = {}
    pending = list(public.graph.nodes[released].inputs)
    seen = set(pending)
    for node_id in pending:  # grows as formulas are followed
        node = public.graph.nodes[node_id]
        if not isinstance(node.content, Quantity):
            if node.disclosed == "withheld" or node.content.is_partial:
                return None
        elif node.disclosed != "withheld":
            continue
        elif node_id not in markings.nodes and (node.formula is not None or _is_from_open_model(public, node_id.name)):
            pending += [input_id for input_id in node.inputs if input_id not in seen]
            seen.update(node.inputs)
        elif _is_number(public, node_id):
            unknowns[node_id] = None
        else:
            return None

    if any(_is_from_open_model(public, name) for name, _ in (released, *pending)):
        figure_count = sum(_quantity(public.results.graph, unknown).data.size for unknown in unknowns)
        if figure_count > _MOST_RECALCULATIONS:
            return None
    return list(unknowns)


def _is_from_open_model(public: Discloser, name: str) -> bool:
    """Whether a value is a result of a workbook that is not confidential, and rests on no secret range of it."""
    scenario = public.results.scenario
    binding = scenario.bindings.get(name)
    if binding is None or binding.role != "result" or binding.model.keys.confidential or binding.tells_of_unbound:
        return False
    ranges = [other for other in binding.tells_of if not scenario.bindings[other].cells]
    return not any(scenario.entries[other].keys.confidential for other in ranges)


def _effects(graph: Graph, secret: Sequence[NodeId], year: int, unknowns_of: dict[NodeId, list[NodeId]]) -> Floats:
    """How each released figure moves when one secret is nudged, scaled so that the largest move is one.

    ``year`` is the position of the year that is nudged, or 0 for a secret that is not by year.
    """
    # The other unknowns are held still, since one may be worked from this one. A workbook's result cannot be.
    unknowns = {unknown for behind in unknowns_of.values() for unknown in behind}
    held = [each for each in unknowns if not graph.scenario.entries[each.name].is_from_model_in(each.case)]
    nudged_graphs = []
    for direction in (1, -1):  # one way may break a bound
        changes = {node_id: _quantity(graph, node_id) for node_id in (*held, *secret)}
        for node_id in secret:
            data = np.array(changes[node_id].data)
            data.flat[year] += direction * _NUDGE * (abs(data.flat[year]) or 0.01)
            changes[node_id] = replace(changes[node_id], data=data)
        with suppress(InputError):
            nudged_graphs.append(graph.with_changes(changes))

    moves_by_value = []
    for released, behind in unknowns_of.items():
        if set(secret).isdisjoint(behind):
            moves_by_value.append(np.zeros(_quantity(graph, released).data.size))
        else:
            moves_by_value.append(_move(graph, nudged_graphs, released))
    moves = np.concatenate(moves_by_value)
    largest = np.abs(moves).max()
    return moves / largest if largest else moves


def _move(graph: Graph, nudged_graphs: Sequence[Graph], released: NodeId) -> Floats:
    """How far a value moves in the first graph that can work it out.

    If none can, as when a workbook cannot be recalculated, it is taken to move, since the secret does feed it.
    """
    for nudged in nudged_graphs:
        with suppress(InputError):
            return _before_rounding(nudged, released) - _before_rounding(graph, released)
    return np.ones(_quantity(graph, released).data.size)


def _warn_of_joint_givers(public: Discloser, secret: str, years: Sequence[str], sources: Sequence[NodeId]) -> None:
    """Warn of a secret that some values determine together or, if some ``years`` are given, of just those."""
    names = list(dict.fromkeys(source.name for source in sources))
    subject = f"{secret} for {listed(years)}" if years else secret
    cause = f"{subject} can be worked back from {listed(names)}, which {plural(len(names), 'is', 'are')} released"
    place = public.results.scenario.entries[names[0]].place_of("confidential")
    public.risks.warn(secret, names, cause, f"Withhold {listed(names, 'or')} too.", place)


def _warn_of_secrets_from_public_inputs(public: Discloser, markings: Markings) -> None:
    """Warn of a marked value that is made of nothing but what is published, by a built-in formula or a plain one."""
    results = public.results
    for node_id, place in markings.nodes.items():
        if node_id.name not in results.value_names or node_id in public.needs_secrets:
            continue
        if public.graph.nodes[node_id].disclosed != "withheld":  # it is the audience's own
            continue
        formula = results.formula(*node_id)
        inputs = results.node(*node_id).inputs
        if formula and inputs and (results.entry(node_id.name).from_method or not _has_number(formula)):
            names = list(dict.fromkeys(input_id.name for input_id in inputs))
            public.risks.warn_of_public_inputs(node_id.name, names, place)


def _warn_of_estimates_from_public_inputs(public: Discloser, markings: Markings) -> None:
    """Warn of a secret cell of an estimate whose method, options and data are all published."""
    results = public.results
    for name, column_markings in markings.columns.items():
        node = public.graph.nodes[NodeId(name, results.scenario.default_case)]
        if name not in results.scenario.keys.evidence or node.disclosed != "redacted" or not node.inputs:
            continue
        if any(public.graph.nodes[input_id].disclosed != "whole" for input_id in node.inputs):
            continue
        derived = set(map(fold_name, results.scenario.keys.evidence[name].derive))
        for heading, place, _ in column_markings:
            if fold_name(heading) not in derived:
                public.risks.warn_of_public_inputs(f"{name}.{heading}", list(results.inputs(name)), place)


def _estimates_with_one_secret(public: Discloser) -> Iterator[tuple[str, str]]:
    """Yield a secret and a released estimate, if it is the one value behind that, or the one figure behind each row."""
    whole = public.results.graph
    for node_id, node in public.graph.nodes.items():
        entry = public.results.scenario.entries[node_id.name]
        if node.disclosed != "released" or not isinstance(entry, EvidenceEntry):
            continue
        secrets = distinct_secrets(SecretInputs(whole, public.graph, public.masks, node_id, trials=()))
        if len(secrets) != 1:
            continue
        secret = secrets[0]
        source = whole.nodes[secret].content
        result = whole.nodes[node_id].content
        assert isinstance(result, Table)
        columns: Sequence[str | None] = [None]
        if isinstance(source, Table):
            mask = public.masks.get(secret)
            if not mask or mask.omitted.rows or not is_made_row_by_row(result, source):
                continue
            columns = [heading for heading in mask.headings if mask.cells(heading).any()]
        used = [
            column
            for column in columns
            if moves_a_published_cell(public.masks[node_id], whole, node_id, secret, column)
        ]
        if len(used) == 1:
            yield ".".join(filter(None, [secret.name, used[0]])), entry.name


def _has_number(formula: Expression) -> bool:
    return any(isinstance(part, Number) for part in walk(formula))


def _is_number(public: Discloser, node_id: NodeId) -> bool:
    content = public.graph.nodes[node_id].content
    return isinstance(content, Quantity) and content.unit.numeric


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
