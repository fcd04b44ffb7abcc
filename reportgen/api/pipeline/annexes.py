"""The annexes that a scenario calls for."""

from __future__ import annotations

from dataclasses import replace

from reportgen.api.pipeline.request import ScenarioSource
from reportgen.engine.annexes import annex_overlays
from reportgen.engine.results import Results
from reportgen.faults import located


def annex_sources(source: ScenarioSource, results: Results) -> dict[str, ScenarioSource]:
    scenario = results.scenario
    if source.suffix or scenario.keys.annexes is None:
        return {}
    place, overlay = scenario.place_of("annexes", "overlay"), scenario.keys.annexes.overlay
    with located(place):
        shared = (scenario.files.read_text(overlay, scenario.folder_of(place)).path,) if overlay else ()
    rows = annex_overlays(results).items()
    return {word: replace(source, overlays=(*source.overlays, *shared, row), suffix=word) for word, row in rows}
