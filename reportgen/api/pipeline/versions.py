"""The two sides of ``diff``. Each is a scenario or a build, with its annexes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from reportgen.api.pipeline.annexes import annex_sources
from reportgen.api.pipeline.calculation import calculate
from reportgen.api.pipeline.related_comparisons import redacted_edition
from reportgen.api.pipeline.request import ScenarioSource
from reportgen.api.plugins import Plugin
from reportgen.cache import Cache
from reportgen.engine.compare.edition import Edition
from reportgen.engine.disclosure.parts import may_lack_rows
from reportgen.engine.results import Results
from reportgen.faults import InputError, shown_path
from reportgen.publish.manifest.files import build_folder, read_manifest
from reportgen.publish.manifest.read import RecordedVersion, read_version, restore_version
from reportgen.publish.manifest.write import build_record


@dataclass(frozen=True, eq=False)
class Version:
    """One document's scenario or build."""

    source: ScenarioSource
    recorded: RecordedVersion
    results: Results | None
    """``None`` for a build."""

    @classmethod
    def load(cls, source: ScenarioSource, plugin: Plugin, cache: Cache) -> Version:
        """A scenario is compared through the record that its build would write, so that the two give one answer."""
        if folder := build_folder(source.path):
            return cls(replace(source, path=folder), read_version(folder), None)
        results = calculate(source, cache, plugin)
        record = build_record(results, disclosure=None, document=None)
        return cls(source, restore_version(record, source.path), results)

    @property
    def edition(self) -> Edition:
        return self.recorded.edition

    def edition_with_tables(self) -> Edition:
        """Return its edition with every table at hand that can be."""
        if self.results is None:
            return self.edition
        return self.edition.with_tables_of(self.results)

    def redacted_for(self, other: Version) -> Edition | None:
        """Return its edition as the audience of a redacted build would see it, or ``None`` if that is not to be had."""
        audience = other.edition.audience
        if audience is None or self.edition.audience is not None:
            return None
        if self.results is None:
            record = None if audience else self.recorded.public_version
            return restore_version(record, self.source.path).edition if record else None
        return redacted_edition(self.source, self.results, audience)

    @cached_property
    def annexes(self) -> Mapping[str, ScenarioSource | None]:
        """Where each annex that it is known to call for is to be had, by its word; ``None`` if it was not built."""
        if self.results is not None:
            return annex_sources(self.source, self.results)
        folder = self.source.path
        sources: dict[str, ScenarioSource | None] = dict.fromkeys(self.edition.annex_names() or ())
        for word in read_manifest(folder).parts:
            sources[word] = replace(self.source, path=folder / word)
        return sources

    @property
    def may_hide_annexes(self) -> bool:
        """Whether it is a public build that may have left out the annexes of confidential rows."""
        keys = self.edition.scenario.keys.annexes
        if keys is None:
            return False
        if keys.for_each in self.edition.withheld:  # it then has every annex or none
            return not self.annexes
        return may_lack_rows(keys.for_each, self.recorded.withheld_parts)

    @property
    def knows_its_annexes(self) -> bool:
        """Whether an annex that it lacks is one that it does not call for."""
        is_listed = self.annexes or self.edition.annex_names() is not None
        return bool(is_listed) and not self.may_hide_annexes

    def load_annex(self, word: str, plugin: Plugin, cache: Cache) -> Version | None:
        """Return one annex, or ``None`` if this is a build that was made without it."""
        source = self.annexes.get(word)
        if source is None:
            return None
        if self.results is None and not build_folder(source.path):
            raise InputError(f"{shown_path(source.path)} holds no build", "Restore it.")
        return Version.load(source, plugin, cache)
