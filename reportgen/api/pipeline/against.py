"""``build --against``: finds the earlier version that this audience may see, and marks the document against it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reportgen.api.calc import calculated, loaded
from reportgen.api.diff import as_recorded, build_folder
from reportgen.api.pipeline.annexes import annex_sources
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
from reportgen.engine.confidentiality import public_results
from reportgen.engine.results import Results
from reportgen.faults import Faults, InputError, Place, listed, shown_path
from reportgen.files import Files
from reportgen.publish.manifest.files import MANIFEST, read_manifest
from reportgen.publish.manifest.read import Version, restored
from reportgen.publish.manifest.write import build_record
from reportgen.scenario.overlay import SECTIONS
from reportgen.scenario.yaml import Item

PUBLIC_VERSION = "public_version"


@dataclass
class Redliner:
    request: BuildRequest
    results: Results
    plugin: Plugin
    cache: Cache
    read: list[Files] = field(default_factory=list)
    """What was read of the earlier version, on which the build then depends."""

    def public_version(self) -> dict[str, Any]:
        """A confidential record holds the public one too, for a later public build to be marked against."""
        try:
            return {PUBLIC_VERSION: self._record_of(self.results, public=True)}
        except InputError:  # the public build's own faults are for it to report
            return {}

    def mark(self, document: tree.Document, record: Mapping[str, Any], faults: Faults) -> Comparison | None:
        """Marks the document and adds its appendix, unless there is nothing to mark it against."""
        if (against := self.request.against) is None or (earlier := self._earlier(against)) is None:
            return None
        later = as_recorded(record, self.results.scenario.path).edition.with_tables_of(self.results)
        comparison = compare(earlier.edition, later, self.results.graph.toolkit)
        faults.extend(comparison.warnings)
        if earlier.outline == tuple(outline(document)) and not (comparison.entries or comparison.data):
            remedy = "A build replaces the folder that it writes: keep a copy of the earlier one, and name that."
            faults.warn(f"nothing has changed since {shown_path(against)}", remedy)
        document.confidential |= earlier.confidential
        mark_changes(document, earlier.outline)
        if self.request.public and any(map(is_confidential, tree.blocks_in(document.blocks))):
            whole = self._composed(replace(self.results, withheld=frozenset()), public=False)
            check_struck_words(document, whole, faults)
        add_appendix(document, comparison, faults)
        check_mathematics(document.blocks, faults)
        return comparison

    def _earlier(self, against: Path) -> Version | None:
        folder = build_folder(against)
        manifest = (folder or against) / MANIFEST
        self.read.append(files := Files([manifest.resolve().parent]))
        files.resolve(manifest, Path())  # were one to appear, a scenario's folder would become a build's
        if folder:
            files.read_bytes(manifest)
            return self._built(folder)
        try:
            return self._stated(against)
        except InputError as error:
            faults = (replace(fault, cause=f"in the earlier version, {fault.cause}") for fault in error.faults)
            raise InputError.of(fault for fault in faults if fault.severity == "error") from None

    def _built(self, folder: Path) -> Version:
        manifest, origin = read_manifest(folder), folder / MANIFEST
        version = restored(manifest, origin)
        if not self.request.public:
            return version
        if version.confidential:
            if not isinstance(public := manifest.get(PUBLIC_VERSION), dict):
                cause = f"{shown_path(folder)} is a confidential build, and records no public version"
                raise InputError(cause, "Name the earlier public build, or the earlier scenario.")
            version = restored(public, origin)
        if exposed := sorted(self.results.withheld & version.edition.scenario.entries.keys()):
            cause = f"{listed(exposed[:5])} must now be withheld, and cannot be taken out of the earlier build's text"
            remedy = "Name the earlier scenario in place of its build, or leave out --against."
            raise InputError(cause, remedy, Place(f"--against {shown_path(folder)}"))
        return version

    def _stated(self, path: Path) -> Version | None:
        """Whatever is withheld now is withheld from the earlier scenario too, along with all that followed from it."""
        source = replace(self.request.source, path=path, settings={}, overlays=(), suffix="")
        if word := self.request.source.suffix:
            if word not in (annexes := annex_sources(source, self._calculated(source))):
                return None
            source = annexes[word]
        sections = loaded(source).item.members
        secrets = {
            section: {
                name: {"confidential": True} for name in sections[section].members if name in self.results.withheld
            }
            for section in SECTIONS
        }
        results = self._calculated(replace(source, overlays=(*source.overlays, Item.of(secrets, Place("--public")))))
        return as_recorded(self._record_of(results, public=self.request.public), path)

    def _calculated(self, source: ScenarioSource) -> Results:
        results = calculated(source, self.cache, self.plugin)
        self.read.append(results.scenario.files)
        return results

    def _record_of(self, results: Results, *, public: bool) -> dict[str, Any]:
        faults, disclosure = Faults(), None
        if public:
            results, disclosure = public_results(results, faults)
        faults.stop_on_errors()
        return build_record(results, disclosure, self._composed(results, public=public))

    def _composed(self, results: Results, *, public: bool) -> tree.Document:
        return compose(results, Faults(), public=public, charts=self.plugin.charts)
