"""The first stage of every command that takes a scenario: load it, and work out its results."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from reportgen.api.pipeline.annexes import annex_sources
from reportgen.api.pipeline.request import ScenarioSource
from reportgen.api.pipeline.sources import load_source, make_toolkit
from reportgen.api.plugins import Plugin, combine_plugins
from reportgen.cache import Cache
from reportgen.engine.evaluate import evaluate, evaluate_what_can_be, used_names
from reportgen.engine.results import Results
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import InputError
from reportgen.scenario.model import Scenario


def calculate(source: ScenarioSource, cache: Cache | None = None, plugin: Plugin | None = None) -> Results:
    """Work out a scenario. A caller that has loaded the source's plugins passes them, so that none is run twice."""
    plugin = plugin or combine_plugins(source.plugins)
    toolkit = make_toolkit(plugin, cache or Cache(None))
    scenario = load_with_imports(source, toolkit, plugin)
    used_by_annexes = partial(_names_used_by_annexes, source, toolkit.cache, plugin)
    return evaluate(scenario, toolkit, lambda: _printed_names(scenario, source), used_by_annexes)


def load_with_imports(source: ScenarioSource, toolkit: Toolkit, plugin: Plugin) -> Scenario:
    """Load a scenario, with whatever it takes from other documents."""
    scenario = load_source(source)
    if not (scenario.keys.related or scenario.keys.annexes):
        return scenario
    from reportgen.api.pipeline.related import with_imports

    return with_imports(source, scenario, toolkit, plugin)


def _names_used_by_annexes(source: ScenarioSource, cache: Cache, plugin: Plugin, results: Results) -> set[str]:
    """Return the names that the annexes' overlay reads or prints.

    One annex is worked out, since an estimator may read a name that none of its options mentions.
    """
    annex_keys = results.scenario.keys.annexes
    if annex_keys is None or not annex_keys.overlay:
        return set()
    toolkit = make_toolkit(plugin, cache)
    try:
        first_source = next(iter(annex_sources(source, results).values()), None)
        if first_source is None:
            return set()
        annex = load_with_imports(first_source, toolkit, plugin)
    except InputError:
        return set()  # whatever makes the annexes reports it
    annex_results = evaluate_what_can_be(annex, toolkit, annex.entries)
    return used_names(annex_results.graph) | _printed_names(annex, first_source)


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
