"""Evaluates a whole scenario, gathering every fault."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace

from reportgen.engine.claims import check_claim
from reportgen.engine.formula.syntax import Expression, Negation, Operation, names_in, parse, walk
from reportgen.engine.graph import AbsentError, Graph, NodeId, Toolkit
from reportgen.engine.results import Results
from reportgen.faults import Fault, Faults, InputError, listed, suggest
from reportgen.scenario.model import Scenario, ValueEntry


def evaluate(scenario: Scenario, toolkit: Toolkit, printed: Callable[[], Collection[str]] = frozenset) -> Results:
    """Work out every value and table. ``printed`` gives the names that a template uses, which are not idle."""
    graph, faults = Graph(scenario, toolkit), toolkit.faults
    for name in scenario.entries:
        faults.extend(_faults_of(graph, name))
    complete = (
        name for name, case in graph.nodes if all(NodeId(name, other) in graph.nodes for other in scenario.cases)
    )
    results = Results(graph, tuple(dict.fromkeys(complete)))
    if not faults.errors:
        _check_document(results, faults)
    _warn_of_ambiguity(scenario, faults)
    _warn_of_idle_assumptions(graph, printed, faults)
    faults.stop_on_errors()
    return replace(results, warnings=faults.warnings)


def _faults_of(graph: Graph, name: str) -> Iterator[Fault]:
    """A name's own faults. One that arises in only some cases says which."""
    cases = graph.scenario.cases
    found: dict[Fault, list[str]] = {}
    for case in cases:
        try:
            graph.node(NodeId(name, case))
        except AbsentError:
            pass
        except InputError as error:
            for fault in error.faults:
                found.setdefault(fault, []).append(case)
    known = {(fault.place, fault.cause.partition(" (case")[0]) for fault in graph.toolkit.faults} if found else set()
    for fault, where in found.items():
        if (fault.place, fault.cause) not in known:
            note = f" (case{'s' * (len(where) > 1)} {listed(where)})" if len(where) < len(cases) else ""
            yield replace(fault, cause=fault.cause + note)


def _check_document(results: Results, faults: Faults) -> None:
    scenario = results.scenario
    with faults.gathering(scenario.place_of("document", "locale")):
        results.notation.number(0)
    for index, name in enumerate(scenario.document.headline):
        with faults.gathering(scenario.place_of("document", "headline", index)):
            results.quantity(name)
    for says, formula in scenario.keys.claims.items():
        with faults.gathering(scenario.place_of("claims", says)):
            check_claim(results.graph, parse(formula), says)


def _formulas(entry: ValueEntry, cases: Collection[str]) -> Iterator[Expression]:
    for stated in filter(None, map(entry.stated, cases)) if entry.keys.unit != "text" else ():
        with suppress(InputError):
            yield parse(str(stated.value))


def _warn_of_ambiguity(scenario: Scenario, faults: Faults) -> None:
    for entry in scenario.entries.values():
        for formula in _formulas(entry, scenario.cases) if isinstance(entry, ValueEntry) else ():
            if any(
                isinstance(part, Operation) and part.operator == "^" and isinstance(part.left, Negation)
                for part in walk(formula)
            ):
                cause = f"{entry.name}: as in a spreadsheet, -a^b is read as (-a)^b"
                faults.warn(cause, "If you mean the textbook's order, write -(a^b).", entry.place)


def _warn_of_idle_assumptions(graph: Graph, printed: Callable[[], Collection[str]], faults: Faults) -> None:
    scenario = graph.scenario
    values = [entry for entry in scenario.entries.values() if isinstance(entry, ValueEntry)]
    used = {key.name for node in graph.nodes.values() for key in node.inputs} | set(scenario.document.headline)
    used.update(name for entry in values for part in _formulas(entry, scenario.cases) for name in names_in(part))
    for formula in scenario.keys.claims.values():
        with suppress(InputError):
            used.update(names_in(parse(formula)))
    idle = [entry for entry in values if entry.is_assumption and not entry.from_method and entry.name not in used]
    # After a fault, some evidence has not been run, and what it would have read only looks idle.
    if not idle or (faults.errors and (scenario.keys.evidence or scenario.keys.data)):
        return
    in_prose = printed()
    wanted = [entry.name for entry in values if entry.name in used or not entry.is_assumption]
    for entry in idle:
        if entry.name not in in_prose and not _replaces_a_result(entry):
            remedy = suggest(entry.name, wanted, "Use it in a formula or a template, or remove it.")
            faults.warn(f"nothing uses the assumption {entry.name}", remedy, entry.place)


def _replaces_a_result(entry: ValueEntry) -> bool:
    return entry.name.removeprefix("real_").removeprefix("nominal_").startswith("wacc_")
