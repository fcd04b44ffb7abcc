"""``sensitivity``: a question put to a scenario, answered by the same methods that its evidence may use."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

from reportgen.api.pipeline.calculation import calculate, load_with_imports
from reportgen.api.pipeline.request import PathLike, ScenarioSource, Settings
from reportgen.api.plugins import Plugin, combine_plugins
from reportgen.data.table import Table
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.evidence.common.base import Evidence
from reportgen.exhibits.exhibit import Grid
from reportgen.faults import Fault, Faults, InputError, Place, suggest
from reportgen.scenario.yaml import YamlItem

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
    plugin = combine_plugins(source.plugins)
    results = calculate(source, plugin=plugin)
    case = case or results.scenario.default_case
    if case not in results.cases:
        raise InputError(f"the scenario has no case called {case}", suggest(case, results.cases))

    varied = _vary_option(vary)
    wants_tornado = tornado or spread is not None
    method = _choose_method(len(varied), wants_tornado=wants_tornado, has_target=target is not None)
    result = result or _default_result(results, method)
    options = {"method": method, "result": result, "vary": varied or None, "target": target, "spread": spread}
    stated_options = {key: value for key, value in options.items() if value is not None}

    graph, entry_name = _add_evidence_entry(source, results, stated_options, plugin)
    node = graph.node(NodeId(entry_name, case))
    estimator = node.estimator
    table = node.content
    assert isinstance(estimator, Evidence) and isinstance(table, Table)
    warnings = (*results.warnings, *graph.toolkit.faults.warnings, *graph.toolkit.model_warnings)
    return Sensitivity(
        method=method,
        result=result,
        case=case,
        content=table,
        exhibit=estimator.table(table, results.notation),
        description=estimator.describe(table, results.notation),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _default_result(results: Results, method: str) -> str:
    """The first headline result. Only a one-way table has room for years, so the other methods take their mean."""
    if not results.headline:
        raise InputError("the scenario has no headline result", "Name the result, such as allowed.revenue[2027].")
    name = results.headline[0]
    if results.is_by_year(name) and method != "sensitivity":
        return f"mean({name})"
    return name


def _choose_method(varied_count: int, *, wants_tornado: bool, has_target: bool) -> str:
    """Name the estimator that answers the question."""
    if wants_tornado and has_target:
        raise InputError("a tornado has no target", "Ask for the one or the other.")
    if wants_tornado:
        return "tornado"
    if has_target:
        return "break-even"
    if varied_count == 1:
        return "sensitivity"
    if varied_count == 2:
        return "sensitivity-grid"
    return "tornado"


def _vary_option(vary: Vary) -> list[object]:
    """Write ``vary`` as an evidence entry states it.

    That is always a list, since a mapping whose names happened to be those of cases would be read by case.
    """
    if isinstance(vary, str):
        return [vary]
    if not isinstance(vary, Mapping):
        return list(vary)
    option: list[object] = []
    for name, values in vary.items():
        if values is None:
            option.append(name)
        elif isinstance(values, str | float | int):
            option.append({name: values})
        else:
            option.append({name: list(values)})
    return option


def _add_evidence_entry(
    source: ScenarioSource, results: Results, options: Mapping[str, object], plugin: Plugin
) -> tuple[Graph, str]:
    """Return the results' graph with one more evidence entry, and that entry's name.

    The entry is not yet evaluated, so that only the case that is asked for will be worked out.
    """
    name = "sensitivity"
    while name in results.scenario.entries:
        name += "_"
    overlay = YamlItem.of({"evidence": {name: options}}, Place(results.scenario.path))
    toolkit = replace(results.graph.toolkit, faults=Faults())
    scenario = load_with_imports(replace(source, overlays=(*source.overlays, overlay)), toolkit, plugin)
    graph = Graph(scenario, toolkit)
    if not toolkit.imported_tables:  # one may have gained a column for this question
        graph.nodes.update(results.graph.nodes)
    return graph, name
