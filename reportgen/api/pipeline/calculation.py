"""The first stage of every command that takes a scenario: load it, and work out its results."""

from __future__ import annotations

from dataclasses import replace

from reportgen.api.pipeline.request import ScenarioSource
from reportgen.api.pipeline.sources import load_source, make_toolkit
from reportgen.api.plugins import Plugin, combine_plugins
from reportgen.cache import Cache
from reportgen.engine.evaluate import evaluate
from reportgen.engine.results import Results
from reportgen.engine.toolkit import Toolkit
from reportgen.scenario.model import Scenario


def calculate(source: ScenarioSource, cache: Cache | None = None, plugin: Plugin | None = None) -> Results:
    """Work out a scenario. A caller that has loaded the source's plugins passes them, so that none is run twice."""
    plugin = plugin or combine_plugins(source.plugins)
    toolkit = make_toolkit(plugin, cache or Cache(None))
    scenario = load_with_imports(source, toolkit, plugin)
    return evaluate(scenario, toolkit, lambda: _printed_names(scenario, source))


def load_with_imports(source: ScenarioSource, toolkit: Toolkit, plugin: Plugin) -> Scenario:
    """Load a scenario, with whatever it takes from other documents."""
    scenario = load_source(source)
    if not (scenario.keys.related or scenario.keys.annexes):
        return scenario
    from reportgen.api.pipeline.related import with_imports

    return with_imports(source, scenario, toolkit, plugin)


def _printed_names(scenario: Scenario, source: ScenarioSource) -> set[str]:
    """Return the names that the templates print. An assumption among them is not idle, though no formula reads it."""
    # This loads Jinja, and is called only if some assumption looks idle.
    from reportgen.document.template.mentions import mentioned_names

    names = mentioned_names(scenario)
    if not source.annex:
        return names
    # An assumption that only the main document prints is not idle in an annex.
    main_scenario = load_source(replace(source, overlays=()))
    return names | mentioned_names(main_scenario)
