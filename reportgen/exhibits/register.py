"""The register of assumptions: each judgement, its source, its reasoning, and what depends on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import Cell, Grid, Note, Row
from reportgen.exhibits.formula_text import is_alias, worked_out
from reportgen.exhibits.values import case_name, credit, in_sentence, label_of, value_cell
from reportgen.faults import InputError, listed

_MOST_DEPENDANTS = 4


def stated_assumptions(results: Results) -> list[str]:
    """The assumptions that the user states, in the order in which they are stated."""
    entries = [results.entry(name) for name in results.scenario.entries if name in results.value_names]
    return [entry.name for entry in entries if entry.is_assumption and not entry.from_method]


def assumptions_table(results: Results) -> Grid:
    say, names = results.notation.say, stated_assumptions(results)
    if not names:
        raise InputError("the scenario states no assumption to put in the register", "Add one, or leave this out.")
    header = Row(tuple(Cell(say(title)) for title in ("Assumption", "Value", "Source and reasoning", "Used in")))
    behind = {result: set(results.upstream([result])) - {result} for result in results.headline}
    body = tuple(
        Row(
            (
                Cell(label_of(results, name)),
                _value(results, name),
                Cell(_reasoning(results, name)),
                Cell(_dependants(results, name, behind)),
            )
        )
        for name in names
    )
    zeros = [in_sentence(label_of(results, name)) for name in results.value_names if _is_used_zero(results, name)]
    notes = (Note(say("Taken as zero: {1}.", listed(zeros, say("and")))),) if zeros else ()
    return Grid((header,), body, caption=say("Register of assumptions"), notes=notes)


def _value(results: Results, name: str) -> Cell:
    """A line for each case where they differ. A column for each would leave no room for the reasoning."""
    if name in results.withheld or not results.differs(name):
        return replace(value_cell(results, name, results.scenario.default_case), numeric=False)
    return Cell("\n".join(f"{case_name(results, case)}: {results.text(name, case)}" for case in results.cases))


def _is_used_zero(results: Results, name: str) -> bool:
    return name in results.default_zeros and bool(results.dependants(name))


def _reasoning(results: Results, name: str) -> str:
    say = results.notation.say
    worked = worked_out(results, name, results.cases)
    unstated = "" if name in results.withheld else say("No source is stated.")
    return " ".join(filter(None, [credit(results, name).removeprefix(say("Source: {1}", "")), worked])) or unstated


def _dependants(results: Results, name: str, behind: Mapping[str, set[str]]) -> str:
    """What it feeds directly, and the first headline result that it reaches."""
    direct = [
        further
        for other in results.dependants(name)
        for further in (
            results.dependants(other) if other in results.value_names and is_alias(results, other) else [other]
        )
    ]
    direct = [other for other in direct if not results.graph.node(NodeId(other, results.cases[0])).reaches_behind]
    reached = [result for result, inputs in behind.items() if name in inputs][:1]
    names = list(dict.fromkeys([*direct[:_MOST_DEPENDANTS], *reached]))
    labels = [in_sentence(label_of(results, other)) for other in names]
    if others := len(set(direct) - set(names)):
        labels.append(results.notation.say("{1} more", others))
    text = "; ".join(labels)
    return text[:1].upper() + text[1:]
