"""Makes the version of one document that the public, or one company, may see."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from reportgen.api.pipeline.annexes import annex_sources
from reportgen.api.pipeline.calculation import load_source
from reportgen.api.pipeline.request import ScenarioSource
from reportgen.api.plugins import Plugin
from reportgen.document.redacted_version import compose_versions
from reportgen.document.tree import Document
from reportgen.engine.annexes import annex_word
from reportgen.engine.disclosure.audience import Disclosure, disclose
from reportgen.engine.disclosure.markings import Markings
from reportgen.engine.results import Results
from reportgen.faults import Faults, InputError, stopping_disclosure
from reportgen.publish.manifest.model import BuildRecord
from reportgen.publish.manifest.write import build_record
from reportgen.scenario.model import Scenario


@dataclass(frozen=True)
class Redaction:
    """A redacted version, beside the whole one that it is checked against. Only the first goes to a writer."""

    results: Results
    disclosure: Disclosure
    document: Document
    whole_results: Results
    whole_document: Document

    def record(self) -> BuildRecord:
        return build_record(self.results, self.disclosure, self.document)


def redact(
    source: ScenarioSource,
    whole: Results,
    plugin: Plugin,
    faults: Faults,
    *,
    company: str = "",
    later_markings: Markings | None = None,
) -> Redaction:
    """Make the version for the public or, given its name, for a company. Raise ``InputError`` if it has faults."""
    with stopping_disclosure():
        companions = list(_companions(source, whole))
        word = annex_word(company) or None
        results, disclosure = disclose(
            whole, faults, company=word, annex=source.annex, companions=companions, later_markings=later_markings
        )
    versions = compose_versions(whole, results, faults, plugin.charts, company)
    return Redaction(results, disclosure, versions.redacted, whole, versions.whole)


def public_record_if_sound(source: ScenarioSource, whole: Results, plugin: Plugin) -> BuildRecord | None:
    """Return the record that the public build would have, or ``None`` if it has faults, which are its own to report."""
    try:
        return redact(source, whole, plugin, Faults()).record()
    except InputError:
        return None


def _companions(source: ScenarioSource, results: Results) -> Iterator[Scenario]:
    """Yield the scenarios that are published beside this one: the main document's, and one for all the annexes."""
    if source.annex:
        yield load_source(replace(source, overlays=(), annex=""))
        yield load_source(source)
    elif results.scenario.keys.annexes and results.scenario.keys.annexes.overlay:
        first_annex = next(iter(annex_sources(source, results).values()))
        yield load_source(first_annex)
