"""``calc`` and ``explain``."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from reportgen.api.pipeline.request import PathLike, ScenarioSource, Settings
from reportgen.api.plugins import Plugin, combined
from reportgen.cache import Cache
from reportgen.engine import explain as derivation
from reportgen.engine.evaluate import evaluate
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.graph import Toolkit
from reportgen.engine.results import Results
from reportgen.evidence import Catalogue
from reportgen.scenario.loader import load_scenario
from reportgen.scenario.model import Scenario


def calc(
    scenario: PathLike,
    *,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> Results:
    """Work out a scenario: a YAML file, or a folder that holds ``scenario.yaml``.

    ``set`` overrides assumptions, as ``{"gearing": "60%", "asset_beta.low": 0.3}``. ``allow`` names further folders
    that the scenario may read. Faults are raised together, as one ``InputError``.
    """
    return calculated(ScenarioSource.of(scenario, set, allow, plugins))


def explain(
    scenario: PathLike,
    name: str,
    *,
    case: str | None = None,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> str:
    """One value's derivation, down to sources, files and lines. ``name.case`` picks a case, as ``case`` does."""
    name, _, picked = name.partition(".")
    return derivation.explain(calc(scenario, set=set, allow=allow, plugins=plugins), name, case or picked or None)


def loaded(source: ScenarioSource) -> Scenario:
    scenario = load_scenario(source.path, source.settings, source.allow, source.overlays)
    return replace(scenario, name=f"{scenario.name}-{source.suffix}") if source.suffix else scenario


def calculated(source: ScenarioSource, cache: Cache | None = None, plugin: Plugin | None = None) -> Results:
    plugin = plugin or combined(source.plugins)
    scenario = loaded(source)
    toolkit = Toolkit(BUILT_IN | plugin.functions, Catalogue(plugin.estimators), cache or Cache(None))
    return evaluate(scenario, toolkit, lambda: _printed_names(scenario, source))


def _printed_names(scenario: Scenario, source: ScenarioSource) -> set[str]:
    """An assumption that only the main document prints is not idle in an annex."""
    from reportgen.document.template.mentions import (
        mentioned_names,  # Jinja is imported only if an assumption looks idle
    )

    names = mentioned_names(scenario)
    return names | mentioned_names(loaded(replace(source, overlays=()))) if source.suffix else names
