"""The record that a scenario's public build would have, made without writing that build."""

from __future__ import annotations

from reportgen.api.plugins import Plugin
from reportgen.document.compose import compose
from reportgen.engine.confidentiality import public_results
from reportgen.engine.results import Results
from reportgen.faults import Faults, InputError
from reportgen.publish.manifest.model import BuildRecord
from reportgen.publish.manifest.write import build_record


def public_record(results: Results, plugin: Plugin) -> BuildRecord:
    """Withhold what is confidential, compose the public document and record it. Raise ``InputError`` if that fails."""
    faults = Faults()
    results, disclosure = public_results(results, faults)
    faults.stop_on_errors()
    document = compose(results, Faults(), public=True, charts=plugin.charts)
    return build_record(results, disclosure, document)


def public_record_if_sound(results: Results, plugin: Plugin) -> BuildRecord | None:
    """Return the public record, or ``None`` if it has faults, which are for the public build itself to report."""
    try:
        return public_record(results, plugin)
    except InputError:
        return None
