"""Evaluates a whole scenario, gathering every fault."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from reportgen.engine.entry_rules import stated_formulas
from reportgen.engine.formula.doubts import doubts_of_spelling
from reportgen.engine.formula.syntax import names_in, parse
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId, UnstatedInputError
from reportgen.engine.results import Results
from reportgen.engine.toolkit import Toolkit
from reportgen.engine.unread_columns import warn_of_unread_columns
from reportgen.faults import Fault, Faults, InputError, Place, listed, plural, suggest
from reportgen.scenario.model import Scenario, ValueEntry


def evaluate(
    scenario: Scenario,
    toolkit: Toolkit,
    printed: Callable[[], Collection[str]] = frozenset,
    used_by_annexes: Callable[[Results], Collection[str]] = lambda _: (),
) -> Results:
    """Work out every value and table, and raise all the errors together if there are any.

    ``printed`` gives the names that a template uses, and ``used_by_annexes`` those that the annexes do. Each is called
    only if some assumption is otherwise unused.
    """
    graph = Graph(scenario, toolkit)
    faults = toolkit.faults
    faults.extend(scenario.warnings)
    _evaluate_entries(graph, faults)
    faults.extend(toolkit.model_warnings)
    results = Results(graph, _names_in_every_case(graph))
    if not faults.errors:
        _check_document(results, faults)
        warn_of_unread_columns(graph, printed, faults)
    _warn_of_unused_assumptions(graph, [printed, partial(used_by_annexes, results)], faults)
    faults.stop_on_errors()
    return replace(results, warnings=faults.warnings)


def evaluate_what_can_be(scenario: Scenario, toolkit: Toolkit, names: Iterable[str]) -> Results:
    """Work out some names and their inputs. One that has a fault is left out, and raises it if it is asked for."""
    graph = Graph(scenario, toolkit)
    for name in names:
        if name in scenario.entries:
            _cases_by_fault(graph, name)
    return Results(graph, _names_in_every_case(graph))


def _evaluate_entries(graph: Graph, faults: Faults) -> None:
    """Evaluate every entry in every case, and report each fault once, saying in which cases if not in all.

    A fault comes up again in every name that depends on the one at fault, perhaps in other cases. It is reported for
    the first name that meets it.
    """
    reported: set[tuple[Place | None, str]] = set()  # each fault's place and cause, without the note of its cases
    for name in graph.scenario.entries:
        cases_by_fault = _cases_by_fault(graph, name)
        if not cases_by_fault:
            continue
        reported.update((fault.place, fault.cause) for fault in faults)  # readers and estimators add their own
        for fault, cases in cases_by_fault.items():
            if (fault.place, fault.cause) not in reported:
                faults.extend([_with_cases(fault, cases, graph.scenario)])
        reported.update((fault.place, fault.cause) for fault in cases_by_fault)


def _cases_by_fault(graph: Graph, name: str) -> dict[Fault, list[str]]:
    """Evaluate a name in every case, and give each fault that it meets with the cases in which it does."""
    cases_by_fault: dict[Fault, list[str]] = {}
    for case in graph.scenario.cases:
        try:
            graph.node(NodeId(name, case))
        except UnstatedInputError:
            pass  # a method offers more results than most scenarios state the inputs for
        except InputError as error:
            for fault in error.faults:
                cases_by_fault.setdefault(fault, []).append(case)
    return cases_by_fault


def _with_cases(fault: Fault, cases: list[str], scenario: Scenario) -> Fault:
    """Add a note such as ``(case low)`` to a fault that arises in only some of the cases."""
    if len(cases) >= len(scenario.cases):
        return fault
    return replace(fault, cause=f"{fault.cause} ({plural(len(cases), 'case')} {listed(cases)})")


def _names_in_every_case(graph: Graph) -> tuple[str, ...]:
    """The names that could be worked out in every case, inputs first."""
    names = []
    for name in dict.fromkeys(node_id.name for node_id in graph.nodes):
        if all(NodeId(name, case) in graph.nodes for case in graph.scenario.cases):
            names.append(name)
    return tuple(names)


def _check_document(results: Results, faults: Faults) -> None:
    """Check that the locale exists, that each headline is a value, and that each claim holds."""
    scenario = results.scenario
    with faults.gathering(scenario.place_of("document", "locale")):
        results.notation.number(0)
    for index, name in enumerate(scenario.document.headline):
        with faults.gathering(scenario.place_of("document", "headline", index)):
            results.quantity(name)
    for statement, formula in scenario.keys.claims.items():
        with faults.gathering(scenario.place_of("claims", statement)):
            for cause, remedy in doubts_of_spelling(formula):
                faults.warn(cause, remedy, scenario.place_of("claims", statement))
            results.check_claim(parse(formula), statement)


def _value_entries(scenario: Scenario) -> Iterator[ValueEntry]:
    return (entry for entry in scenario.entries.values() if isinstance(entry, ValueEntry))


def _warn_of_unused_assumptions(
    graph: Graph, other_uses: Iterable[Callable[[], Collection[str]]], faults: Faults
) -> None:
    """Warn of each assumption that nothing reads or prints, since its name may be misspelt."""
    scenario = graph.scenario
    used = used_names(graph)
    unused = []
    likely_names = []
    for entry in _value_entries(scenario):
        if scenario.is_imported(entry.name):
            continue
        if entry.name in used or not entry.is_assumption:
            likely_names.append(entry.name)
        elif not entry.from_method and not _is_stated_wacc(entry):
            unused.append(entry)
    if not unused:
        return
    if faults.errors and (scenario.keys.evidence or scenario.keys.data):
        return  # after a fault some evidence has not been run, and what it would have read only looks unused

    for find_names in other_uses:
        if unused:
            names = find_names()
            unused = [entry for entry in unused if entry.name not in names]
    for entry in unused:
        remedy = suggest(entry.name, likely_names, "Use it in a formula or a template, or remove it.")
        faults.warn(f"nothing uses the assumption {entry.name}", remedy, entry.place)


def used_names(graph: Graph) -> set[str]:
    """The names that a node has read, or that a headline, a formula, a claim or a marking mentions."""
    scenario = graph.scenario
    used = set(scenario.document.headline)
    for keys in (*scenario.keys.data.values(), *scenario.keys.evidence.values()):
        used.update(re.findall(r"\w+", (keys.confidential_rows or "").casefold()))
    for binding in scenario.bindings.values():
        used.update(binding.inputs)
    for node in graph.nodes.values():
        used.update(node_id.name for node_id in node.inputs)
    for entry in _value_entries(scenario):
        for formula in stated_formulas(entry, scenario.cases):
            used.update(names_in(formula))
    for claim in scenario.keys.claims.values():
        with suppress(InputError):
            used.update(names_in(parse(claim)))
    return used


def _is_stated_wacc(entry: ValueEntry) -> bool:
    """Whether an assumption is named as the methods name a WACC. It takes a result's place, so need feed nothing."""
    return entry.name.removeprefix("real_").removeprefix("nominal_").startswith("wacc_")
