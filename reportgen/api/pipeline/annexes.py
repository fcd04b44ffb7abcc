"""The annexes that a scenario calls for."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from reportgen.api.pipeline.request import ScenarioSource
from reportgen.engine.annexes import annex_overlays
from reportgen.engine.results import Results
from reportgen.faults import located


def annex_sources(source: ScenarioSource, results: Results) -> dict[str, ScenarioSource]:
    """Return the source of each annex, by the word that names it. An annex has no annexes of its own.

    Each is the main scenario, with the overlay that all annexes share and then one made from the annex's own row.
    """
    scenario = results.scenario
    annex_keys = scenario.keys.annexes
    if source.annex or annex_keys is None:
        return {}

    shared_overlays: list[Path] = []
    if annex_keys.overlay:
        place = scenario.place_of("annexes", "overlay")
        with located(place):
            overlay_file = scenario.files.read_text(annex_keys.overlay, scenario.folder_of(place))
        shared_overlays.append(overlay_file.path)

    sources = {}
    for annex, row_overlay in annex_overlays(results).items():
        overlays = (*source.overlays, *shared_overlays, row_overlay)
        sources[annex] = replace(source, overlays=overlays, annex=annex)
    return sources
