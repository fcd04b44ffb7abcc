"""Makes the version of one document that the public, or one company, may see."""

from __future__ import annotations

from dataclasses import dataclass, replace

from reportgen.api.pipeline.request import ScenarioSource
from reportgen.api.pipeline.sources import companions_of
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
        companions = list(companions_of(source, whole))
        word = annex_word(company) or None
        results, disclosure = disclose(
            whole, faults, company=word, annex=source.annex, companions=companions, later_markings=later_markings
        )
    versions = compose_versions(whole, results, faults, plugin.charts, company, disclosure.masks)
    disclosure = replace(disclosure, reasons=disclosure.reasons + versions.reasons)
    return Redaction(results, disclosure, versions.redacted, whole, versions.whole)


def redact_if_sound(source: ScenarioSource, whole: Results, plugin: Plugin) -> Redaction | None:
    """Return the public version, or ``None`` if it has faults, which are its own build's to report."""
    try:
        return redact(source, whole, plugin, Faults())
    except InputError:
        return None
