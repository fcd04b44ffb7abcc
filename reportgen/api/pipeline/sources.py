"""What a scenario is worked out from: its files, loaded as a request asks, and the functions and estimators."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from reportgen.api.pipeline.annexes import annex_sources
from reportgen.api.pipeline.request import ScenarioSource
from reportgen.api.plugins import Plugin
from reportgen.cache import Cache
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.results import Results
from reportgen.engine.toolkit import Toolkit
from reportgen.evidence import Catalogue
from reportgen.scenario.loader import load_scenario
from reportgen.scenario.model import Scenario


def load_source(source: ScenarioSource) -> Scenario:
    """Load a scenario with its settings and overlays. An annex is named after its main document and its own word."""
    scenario = load_scenario(source.path, source.settings, source.allow, source.overlays)
    if source.annex:
        return replace(scenario, name=f"{scenario.name}-{source.annex}")
    return scenario


def make_toolkit(plugin: Plugin, cache: Cache) -> Toolkit:
    """Return the built-in functions and estimators, with those of a plugin laid over them."""
    return Toolkit(BUILT_IN | plugin.functions, Catalogue(plugin.estimators), cache, model_cache=cache)


def companions_of(source: ScenarioSource, results: Results) -> Iterator[Scenario]:
    """Yield the scenarios that are published beside this one: the main document's, and one for all the annexes."""
    if source.annex:
        yield load_source(replace(source, overlays=(), annex=""))
        yield load_source(source)
    elif results.scenario.keys.annexes and results.scenario.keys.annexes.overlay:
        first_annex = next(iter(annex_sources(source, results).values()))
        yield load_source(first_annex)
