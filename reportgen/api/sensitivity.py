"""``sensitivity``: a question put to a scenario, answered by the same methods that its evidence may use."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

from reportgen.api.calc import calculated
from reportgen.api.pipeline.request import PathLike, ScenarioSource, Settings
from reportgen.api.plugins import Plugin
from reportgen.data.table import Table
from reportgen.engine.graph import Graph, NodeId
from reportgen.engine.results import Results
from reportgen.evidence.common.base import Evidence
from reportgen.exhibits.exhibit import Grid
from reportgen.faults import Fault, Faults, InputError, Place, suggest
from reportgen.scenario.loader import load_scenario
from reportgen.scenario.yaml import Item

if TYPE_CHECKING:
    import pandas as pd

Values: TypeAlias = str | float | Iterable[str | float] | None
Vary: TypeAlias = str | Iterable[str] | Mapping[str, Values]


@dataclass(frozen=True)
class Sensitivity:
    """How a result responds to its assumptions, in one case."""

    method: str
    """``sensitivity``, ``sensitivity-grid``, ``tornado`` or ``break-even``."""
    result: str
    case: str
    content: Table
    exhibit: Grid
    """The table as a document would print it."""
    description: str
    warnings: tuple[Fault, ...]

    @property
    def table(self) -> pd.DataFrame:
        """The figures at full precision. Rates are fractions."""
        return self.content.to_frame()

    def to_json(self) -> dict[str, object]:
        return {"method": self.method, "result": self.result, "case": self.case, "rows": self.content.records()}


def sensitivity(
    scenario: PathLike,
    result: str | None = None,
    *,
    vary: Vary = (),
    target: str | float | None = None,
    tornado: bool = False,
    spread: str | float | None = None,
    case: str | None = None,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> Sensitivity:
    """Vary assumptions and watch a result, which is by default the scenario's first headline result.

    ``vary`` names assumptions, or maps them to values: ``{"gearing": ["50%", "60%"], "asset_beta": "±0.05"}``. One
    gives a one-way table and two a grid; none, more, or ``tornado`` gives a tornado, to which ``spread`` applies.
    With a ``target``, it finds the value of each at which the result meets it.
    """
    source = ScenarioSource.of(scenario, set, allow, plugins)
    results = calculated(source)
    if (case := case or results.scenario.default_case) not in results.cases:
        raise InputError(f"the scenario has no case called {case}", suggest(case, results.cases))
    if not (result := result or next(iter(results.headline), None)):
        raise InputError("the scenario has no headline result", "Name the result, such as allowed.revenue[2027].")
    varied = _listed(vary)
    by_count = {1: "sensitivity", 2: "sensitivity-grid"}.get(len(varied), "tornado")
    method = "tornado" if tornado or spread is not None else by_count if target is None else "break-even"
    if target is not None and method == "tornado":
        raise InputError("a tornado has no target", "Ask for the one or the other.")
    options = {"method": method, "result": result, "vary": varied or None, "target": target, "spread": spread}
    graph, name = _with_entry(source, results, {key: value for key, value in options.items() if value is not None})
    node = graph.node(NodeId(name, case))
    assert isinstance(node.estimator, Evidence) and isinstance(node.content, Table)
    return Sensitivity(
        method,
        result,
        case,
        node.content,
        node.estimator.table(node.content, results.notation),
        node.estimator.describe(node.content, results.notation),
        (*results.warnings, *graph.toolkit.faults.warnings),
    )


def _listed(vary: Vary) -> list[object]:
    """As a list, since a mapping whose names happened to be those of cases would be read by case."""
    if not isinstance(vary, Mapping):
        return [vary] if isinstance(vary, str) else list(vary)
    return [
        name if values is None else {name: values if isinstance(values, str | float | int) else list(values)}
        for name, values in vary.items()
    ]


def _with_entry(source: ScenarioSource, results: Results, options: Mapping[str, object]) -> tuple[Graph, str]:
    """The graph with one more evidence entry, and its name. Only the case that is asked for will be worked out."""
    name = "sensitivity"
    while name in results.scenario.entries:
        name += "_"
    overlay = Item.of({"evidence": {name: options}}, Place(results.scenario.path))
    scenario = load_scenario(source.path, source.settings, source.allow, [*source.overlays, overlay])
    graph = Graph(scenario, replace(results.graph.toolkit, faults=Faults()))
    graph.nodes.update(results.graph.nodes)
    return graph, name
