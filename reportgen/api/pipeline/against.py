"""``build --against``: finds the earlier version that this audience may see, and marks the document against it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

from reportgen.api.pipeline.annexes import annex_sources
from reportgen.api.pipeline.calculation import calculate, load_source
from reportgen.api.pipeline.public_record import public_record
from reportgen.api.pipeline.request import BuildRequest, ScenarioSource
from reportgen.api.plugins import Plugin
from reportgen.cache import Cache
from reportgen.document import tree
from reportgen.document.compose import compose
from reportgen.document.mathml import check_mathematics
from reportgen.document.redaction import is_confidential
from reportgen.document.redline.blocks import mark_changes
from reportgen.document.redline.outline import outline
from reportgen.document.redline.struck_secrets import check_struck_words
from reportgen.document.redline.what_changed import add_appendix
from reportgen.engine.compare.comparison import Comparison, compare
from reportgen.engine.results import Results
from reportgen.faults import Faults, InputError, Place, listed, shown_path
from reportgen.files import Files
from reportgen.publish.manifest.files import MANIFEST, build_folder
from reportgen.publish.manifest.model import BuildRecord
from reportgen.publish.manifest.read import RecordedVersion, read_version, restore_version
from reportgen.publish.manifest.write import build_record
from reportgen.scenario.overlay import SECTIONS
from reportgen.scenario.yaml import YamlItem

_MOST_NAMED = 5


@dataclass
class Redliner:
    """Marks one build's document with what has changed since ``against``, which is a scenario or a build."""

    request: BuildRequest
    against: Path
    results: Results
    plugin: Plugin
    cache: Cache
    files_read: list[Files] = field(default_factory=list)
    """What was read of the earlier version, on which the build then depends."""

    def mark(self, document: tree.Document, record: BuildRecord, faults: Faults) -> Comparison | None:
        """Mark the document in place and add its appendix. Return ``None`` for an annex that has no earlier version."""
        earlier = self._earlier_version()
        if earlier is None:
            return None
        current = restore_version(record, self.results.scenario.path)
        current_edition = current.edition.with_tables_of(self.results)
        comparison = compare(earlier.edition, current_edition, self.results.graph.toolkit)
        faults.extend(comparison.warnings)

        same_words = earlier.outline == tuple(outline(document))
        if same_words and not comparison.entries and not comparison.data:
            remedy = "A build replaces the folder that it writes: keep a copy of the earlier one, and name that."
            faults.warn(f"nothing has changed since {shown_path(self.against)}", remedy)

        if earlier.confidential:  # its secrets may show, struck through
            document.confidential = True
        mark_changes(document, earlier.outline)
        if self.request.public and any(map(is_confidential, tree.blocks_in(document.blocks))):
            all_results = replace(self.results, withheld=frozenset())
            check_struck_words(document, self._compose_in_full(all_results), faults)
        add_appendix(document, comparison, faults)
        check_mathematics(document.blocks, faults)
        return comparison

    def _earlier_version(self) -> RecordedVersion | None:
        folder = build_folder(self.against)
        manifest_path = (folder or self.against) / MANIFEST
        files = Files([manifest_path.resolve().parent])
        self.files_read.append(files)
        # The build depends on the manifest even if there is none: were one to appear, the folder would be a build's.
        files.resolve(manifest_path, Path())
        if folder:
            files.read_bytes(manifest_path)
            return self._version_from_build(folder)
        try:
            return self._version_from_scenario()
        except InputError as error:
            errors = [fault for fault in error.faults if fault.severity == "error"]
            reworded = [replace(fault, cause=f"in the earlier version, {fault.cause}") for fault in errors]
            raise InputError.of(reworded) from None

    def _version_from_build(self, folder: Path) -> RecordedVersion:
        """Read an earlier build's record. A public build takes its public version, if that holds no new secret."""
        version = read_version(folder)
        if not self.request.public:
            return version
        if version.confidential:
            if version.public_version is None:
                cause = f"{shown_path(folder)} is a confidential build, and records no public version"
                raise InputError(cause, "Name the earlier public build, or the earlier scenario.")
            version = restore_version(version.public_version, folder / MANIFEST)

        exposed = sorted(self.results.withheld & version.edition.scenario.entries.keys())
        if exposed:
            names = listed(exposed[:_MOST_NAMED])
            cause = f"{names} must now be withheld, and cannot be taken out of the earlier build's text"
            remedy = "Name the earlier scenario in place of its build, or leave out --against."
            raise InputError(cause, remedy, Place(f"--against {shown_path(folder)}"))
        return version

    def _version_from_scenario(self) -> RecordedVersion | None:
        """Work out an earlier scenario, or the same annex of it. Return ``None`` if it had no such annex."""
        source = replace(self.request.source, path=self.against, settings={}, overlays=(), annex="")
        if annex := self.request.source.annex:
            earlier_annexes = annex_sources(source, self._calculate(source))
            if annex not in earlier_annexes:
                return None
            source = earlier_annexes[annex]

        overlays = (*source.overlays, self._secrets_overlay(source))
        results = self._calculate(replace(source, overlays=overlays))
        if self.request.public:
            record = public_record(results, self.plugin)
        else:
            record = build_record(results, disclosure=None, document=self._compose_in_full(results))
        return restore_version(record, self.against)

    def _secrets_overlay(self, source: ScenarioSource) -> YamlItem:
        """Return an overlay that withholds from the earlier scenario what is withheld now, and so all that followed."""
        sections = load_source(source).item.members
        overlay = {}
        for section in SECTIONS:
            secret_names = [name for name in sections[section].members if name in self.results.withheld]
            overlay[section] = {name: {"confidential": True} for name in secret_names}
        return YamlItem.of(overlay, Place("--public"))

    def _calculate(self, source: ScenarioSource) -> Results:
        results = calculate(source, self.cache, self.plugin)
        self.files_read.append(results.scenario.files)
        return results

    def _compose_in_full(self, results: Results) -> tree.Document:
        """Compose a document with nothing redacted. It is never written, so its faults are dropped."""
        return compose(results, Faults(), public=False, charts=self.plugin.charts)
