"""The annexes that a scenario calls for."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.api.pipeline.request import ScenarioSource
from reportgen.engine.annexes import annex_overlays, annex_word, company_name, company_names
from reportgen.engine.results import Results
from reportgen.faults import Faults, InputError, Place, located, suggest
from reportgen.files import TextFile
from reportgen.scenario.yaml import parse_yaml

if TYPE_CHECKING:
    from reportgen.engine.disclosure.audience import Disclosure

_LONGEST_FOLDER_AND_STEM = 100
_DIGEST_LENGTH = 6


def annex_sources(source: ScenarioSource, results: Results) -> dict[str, ScenarioSource]:
    """Return the source of each annex, by the word that names it. An annex has no annexes of its own.

    Each is the main scenario, with the overlay that all annexes share and then one made from the annex's own row.
    """
    scenario = results.scenario
    annex_keys = scenario.keys.annexes
    if source.annex or annex_keys is None:
        return {}

    shared_overlays: list[Path] = []
    labelled: list[str] = []
    if annex_keys.overlay:
        place = scenario.place_of("annexes", "overlay")
        with located(place):
            overlay_file = scenario.files.read_text(annex_keys.overlay, scenario.folder_of(place))
        shared_overlays.append(overlay_file.path)
        labelled = _names_with_labels(overlay_file)

    sources = {}
    for annex, row_overlay in annex_overlays(results, labelled).items():
        overlays = (*source.overlays, *shared_overlays, row_overlay)
        sources[annex] = replace(source, overlays=overlays, annex=annex)
    return sources


def _names_with_labels(overlay_file: TextFile) -> list[str]:
    """Return the values to which an overlay gives labels. Its faults are reported when an annex is loaded."""
    try:
        overlay = parse_yaml(overlay_file, Faults())
    except InputError:
        return []
    values = overlay.at("assumptions").members | overlay.at("calculations").members
    return [name for name, keys in values.items() if "label" in keys.members]


def short_file_stem(document_name: str, annex: str) -> str:
    """Return the name for a document's files. An annex's repeats its folder's, so a long one is cut to suit Windows.

    It then ends in a few characters of a digest, so that two companies' files never share a name.
    """
    room = _LONGEST_FOLDER_AND_STEM - len(annex)
    if not annex or len(document_name) <= room:
        return document_name
    ending = hashlib.sha256(document_name.encode()).hexdigest()[:_DIGEST_LENGTH]
    start = document_name[: room - len(ending) - 1].rstrip("-")
    return f"{start}-{ending}"


def source_for_company(source: ScenarioSource, results: Results, typed_name: str) -> tuple[ScenarioSource, str]:
    """Return the source of a company's annex, or the main one if there are no annexes, and its name in the scenario."""
    annexes = annex_sources(source, results)
    names = company_names(results)
    word = annex_word(typed_name)
    if word not in names:
        remedy = "Give the scenario annexes, or give a table owner: with the column that names each row's company."
        if names:
            remedy = suggest(typed_name, names.values())
        raise InputError(f"there is no company called {typed_name}", remedy, Place("--for"))
    return annexes.get(word, source), names[word]


def public_annexes(
    annexes: dict[str, ScenarioSource], whole: Results, shown: Results, disclosure: Disclosure
) -> dict[str, ScenarioSource]:
    """Leave out the annex of each company whose row is kept back, since an annex is named after its company."""
    if not annexes:
        return annexes
    assert whole.scenario.keys.annexes is not None
    name = whole.scenario.keys.annexes.for_each
    whole_table = whole.table_content(name)
    markings = disclosure.markings
    lineage = [other for other in whole.upstream([name]) if other in whole.table_names]
    for marking in (marking for other in lineage for marking in markings.columns.get(other, ())):
        if marking.heading == whole_table.key_name and _hides_names(shown, name):
            cause = f"{marking.heading} is confidential, but each annex is named after it"
            raise InputError(cause, "Key the table by a column that may be published, with key:.", marking.place)

    if shown.is_withheld(name):  # a table that is confidential as a whole does not hide who has an annex
        return {} if any(other in markings.rows for other in lineage) else annexes
    table = shown.table_content(name)
    words = {annex_word(company_name(key)) for key in table.keys.items()}
    return {word: source for word, source in annexes.items() if word in words}


def _hides_names(shown: Results, name: str) -> bool:
    return shown.is_withheld(name) or shown.table_content(name).keys.redacted is not None
