"""Warns of a secret that a reader could deduce from what is published, and of no other.

It may follow from public inputs, from the ``equations`` that releases make, or from a released estimate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.data.table import Table, fold_name
from reportgen.engine.disclosure.copies import warn_of_copies
from reportgen.engine.disclosure.discloser import Discloser
from reportgen.engine.disclosure.equations import Route, find_routes
from reportgen.engine.disclosure.lone_figures import warn_of_lone_figures
from reportgen.engine.disclosure.markings import Markings
from reportgen.engine.disclosure.nudging import distinct_secrets, moves_a_published_cell
from reportgen.engine.disclosure.release import is_made_row_by_row
from reportgen.engine.disclosure.secret_inputs import SecretInputs
from reportgen.engine.formula.syntax import Expression, Number, walk
from reportgen.engine.nodes import NodeId
from reportgen.faults import listed, plural
from reportgen.scenario.model import EvidenceEntry


def warn_of_working_back(public: Discloser, markings: Markings) -> None:
    """Tell the discloser's ``risks`` of each route to a secret."""
    warn_of_copies(public, markings)
    _warn_of_secrets_from_public_inputs(public, markings)
    _warn_of_estimates_from_public_inputs(public, markings)
    givers: dict[str, list[str]] = {}
    for route in find_routes(public, markings):
        if route.lone_givers:
            givers.setdefault(route.secret, []).extend(route.lone_givers)
        else:
            _warn_of_joint_givers(public, route)
    for secret, name in _estimates_with_one_secret(public):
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


def _warn_of_joint_givers(public: Discloser, route: Route) -> None:
    """Warn of a secret, or of some of its figures, that some released entries determine together."""
    names = route.givers
    cause = f"{route.subject} can be worked back from {listed(names)}, which {plural(len(names), 'is', 'are')} released"
    place = public.results.scenario.entries[names[0]].place_of("confidential")
    public.risks.warn(route.secret, names, cause, f"Withhold {listed(names, 'or')} too.", place)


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
