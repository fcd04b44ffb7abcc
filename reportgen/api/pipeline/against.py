"""``build --against``: finds the earlier version that this audience may see, and marks the document against it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

from reportgen.api.pipeline.annexes import annex_sources
from reportgen.api.pipeline.calculation import calculate
from reportgen.api.pipeline.redaction import Redaction, redact
from reportgen.api.pipeline.request import BuildRequest, ScenarioSource
from reportgen.api.pipeline.sources import make_toolkit
from reportgen.api.plugins import Plugin
from reportgen.cache import Cache
from reportgen.document import tree
from reportgen.document.compose import compose
from reportgen.document.mathml import check_mathematics
from reportgen.document.redline.blocks import mark_changes
from reportgen.document.redline.outline import outline
from reportgen.document.redline.struck_secrets import check_struck_words
from reportgen.document.redline.what_changed import add_appendix
from reportgen.engine.compare.comparison import Comparison, compare
from reportgen.engine.compare.edition import Snapshot
from reportgen.engine.compare.newly_hidden import shows_what_is_kept_back
from reportgen.engine.disclosure.parts import is_among_parts, table_of_part
from reportgen.engine.results import Results
from reportgen.exhibits.headings import generated_headings
from reportgen.faults import DisclosureFault, Faults, InputError, Place, listed, shown_path, stopping_disclosure
from reportgen.files import Files
from reportgen.publish.manifest.files import MANIFEST, build_folder
from reportgen.publish.manifest.model import BuildRecord
from reportgen.publish.manifest.read import RecordedVersion, read_version, restore_version
from reportgen.publish.manifest.write import build_record

_MOST_NAMED = 5
_NAME_THE_SCENARIO = "Name the earlier scenario in place of its build, or leave out --against."


@dataclass
class Redliner:
    """Marks one build's document with what has changed since ``against``, which is a scenario or a build."""

    request: BuildRequest
    against: Path
    results: Results
    redaction: Redaction | None
    plugin: Plugin
    cache: Cache
    files_read: list[Files] = field(default_factory=list)
    """What was read of the earlier version, on which the build then depends."""

    def mark(self, document: tree.Document, record: BuildRecord, faults: Faults) -> Comparison | None:
        """Mark the document in place and add its appendix. Return ``None`` for an annex that has no earlier version."""
        earlier = self._earlier_version()
        if earlier is None:
            return None
        if self.redaction:
            self._refuse_rows_now_hidden(earlier, self.redaction)
        current = restore_version(record, self.results.scenario.path)
        current_edition = current.edition.with_tables_of(self.results)
        comparison = compare(earlier.edition, current_edition, make_toolkit(self.plugin, self.cache))
        faults.extend(comparison.warnings)

        same_words = earlier.outline == tuple(outline(document))
        if same_words and not (comparison.entries or comparison.data or comparison.changed):
            remedy = "A build replaces the folder that it writes: keep a copy of the earlier one, and name that."
            cause = f"nothing has changed since {shown_path(self.against)}"
            if comparison.new.annex_names() != {}:
                cause += ", leaving the annexes aside"
            faults.warn(cause, remedy)

        if earlier.confidential:  # its secrets may show, struck through
            document.confidential = True
        mark_changes(document, earlier.outline)
        if self.redaction and document.redacted:
            with stopping_disclosure():
                check_struck_words(document, self.redaction.whole_document, faults)
                faults.stop_on_errors()
        add_appendix(document, comparison, faults, self._partly_withheld(), generated_headings(self.results))
        check_mathematics(document.blocks, faults)
        return comparison

    def _partly_withheld(self) -> list[str]:
        """The labels of the entries that are withheld in some cases, and published in others."""
        results = self.results
        labels = []
        for name, entry in results.scenario.entries.items():
            if name in results.withheld and not all(results.is_withheld(name, case) for case in results.cases):
                labels.append(results.notation.say(entry.label))
        return labels

    def _earlier_version(self) -> RecordedVersion | None:
        folder = build_folder(self.against)
        if folder and self.request.company is not None and self.request.source.annex:
            folder = build_folder(folder / self.request.source.annex) or folder
        manifest_path = (folder or self.against) / MANIFEST
        files = Files([manifest_path])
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
        if not self.redaction:
            return version
        disclosure = self.redaction.disclosure
        if version.company not in (None, disclosure.company):
            raise self._refusal(
                f"{shown_path(folder)} was made for {version.company}, and holds that company's figures"
            )
        if version.confidential:
            if version.public_version is None:
                cause = f"{shown_path(folder)} is a confidential build, and records no public version"
                raise InputError(cause, "Name the earlier public build, or the earlier scenario.")
            version = restore_version(version.public_version, folder / MANIFEST)

        entries = version.edition.scenario.entries
        exposed = sorted(self.results.withheld & entries.keys())
        for part in disclosure.withheld_parts:
            if table_of_part(part, self.results.names) in entries and not is_among_parts(part, version.withheld_parts):
                exposed.append(part)
        if exposed:
            names = listed(exposed[:_MOST_NAMED])
            raise self._refusal(f"{names} must now be withheld, and cannot be taken out of the earlier build's text")
        return version

    def _refuse_rows_now_hidden(self, earlier: RecordedVersion, redaction: Redaction) -> None:
        """Refuse an earlier version that shows a row or a cell which is now kept back: it would be shown struck out."""
        for (name, case), snapshot in earlier.edition.contents.items():
            if not isinstance(snapshot, Snapshot) or name not in self.results.table_names:
                continue
            if name in self.results.withheld or case not in self.results.cases:
                continue
            whole = redaction.whole_results.table_content(name, case)
            shown = self.results.table_content(name, case)
            if snapshot.table and shows_what_is_kept_back(snapshot.table, whole, shown):
                cause = f"the earlier version shows rows or cells of {name} that must now be withheld"
                raise self._refusal(
                    cause, "Mark them in the earlier scenario too and name that, or leave out --against."
                )

    def _refusal(self, cause: str, remedy: str = _NAME_THE_SCENARIO) -> InputError:
        return InputError.of([DisclosureFault(cause, remedy, Place(f"--against {shown_path(self.against)}"))])

    def _version_from_scenario(self) -> RecordedVersion | None:
        """Work out an earlier scenario, or the same annex of it. Return ``None`` if it had no such annex."""
        source = replace(self.request.source, path=self.against, settings={}, overlays=(), annex="")
        if annex := self.request.source.annex:
            earlier_annexes = annex_sources(source, self._calculate(source))
            if annex not in earlier_annexes:
                return None
            source = earlier_annexes[annex]

        results = self._calculate(source)
        if not self.redaction:
            document = compose(results, Faults(), charts=self.plugin.charts)
            return restore_version(build_record(results, disclosure=None, document=document), self.against)
        # What is withheld now is withheld from the earlier version too, and so is all that followed from it.
        company = self.redaction.document.company
        markings = self.redaction.disclosure.markings
        earlier = redact(source, results, self.plugin, Faults(), company=company, later_markings=markings)
        return restore_version(earlier.record(), self.against)

    def _calculate(self, source: ScenarioSource) -> Results:
        results = calculate(source, self.cache, self.plugin)
        self.files_read.append(results.scenario.files)
        return results
