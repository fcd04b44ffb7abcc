"""Finds and works out the other documents that a scenario draws on: those under ``related``, and its annexes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen import limits
from reportgen.api.pipeline.annexes import annex_sources, public_annexes
from reportgen.api.pipeline.request import ScenarioSource
from reportgen.api.pipeline.sources import companions_of, load_source, make_toolkit
from reportgen.api.plugins import Plugin
from reportgen.cache import Cache
from reportgen.document.template.mentions import template_text
from reportgen.engine.disclosure.audience import Disclosure, disclose
from reportgen.engine.disclosure.markings import has_markings
from reportgen.engine.evaluate import evaluate, evaluate_what_can_be
from reportgen.engine.formula.errors import UndefinedNameError
from reportgen.engine.mentions import TemplateText
from reportgen.engine.nodes import UnstatedInputError
from reportgen.engine.related.importer import Importer
from reportgen.engine.related.other_document import Annex, Annexes, OtherDocument, as_published, contents_of_results
from reportgen.engine.results import Results
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import Faults, InputError, located, shown_path
from reportgen.files import SCENARIO_FILE, Files
from reportgen.paths import real_path
from reportgen.publish.manifest.files import MANIFEST, build_folder, read_manifest
from reportgen.scenario.model import ANNEXES, Scenario, ValueEntry

if TYPE_CHECKING:
    from reportgen.engine.compare.comparison import Comparison


def with_imports(source: ScenarioSource, scenario: Scenario, toolkit: Toolkit, plugin: Plugin) -> Scenario:
    """Return a scenario with an entry for all that it takes from other documents. Their tables go in the toolkit."""
    with _library_for(scenario, plugin, toolkit.cache) as library:
        library.refuse_circles(source, scenario)
        return library.add_imports(source, scenario, toolkit, template_text(scenario))


def _compare_with_related(
    source: ScenarioSource,
    plugin: Plugin,
    store: Cache,
    results: Results,
    name: str,
    value: str,
    disclosure: Disclosure | None = None,
) -> Comparison:
    """Compare results with a related document's. That is opened afresh, so that redacted results hold none of it."""
    from reportgen.api.pipeline.related_comparisons import compare_documents

    with _library_for(results.scenario, plugin, store) as library:
        theirs, their_results = library.counterpart(source, results.scenario, name)
    toolkit = make_toolkit(plugin, store)
    return compare_documents(theirs, their_results, source, results, disclosure, value, toolkit)


@contextmanager
def _library_for(scenario: Scenario, plugin: Plugin, store: Cache) -> Iterator[_Library]:
    library = _Library(plugin, store)
    try:
        yield library
    finally:
        for files in library.files_read:  # the build is out of date if any of them changes
            scenario.files.digests.update(files.digests)
            scenario.files.sought.update(files.sought)


class _Library:
    """Opens documents for one scenario and for those that it leads to, and opens each only once."""

    def __init__(self, plugin: Plugin, cache: Cache) -> None:
        self._plugin = plugin
        self._cache = cache
        self._opened: dict[tuple[Path, str], OtherDocument] = {}
        self._free_of_circles: set[Path] = set()
        self.files_read: list[Files] = []

    def refuse_circles(self, source: ScenarioSource, scenario: Scenario, chain: tuple[Path, ...] = ()) -> None:
        """Follow ``related`` from scenario to scenario. A build ends the trail, since it needs nothing else."""
        chain = (*chain, real_path(scenario.path))
        for name in scenario.keys.related:
            with located(scenario.place_of("related", name, "path")):
                path = _related_path(scenario, name)
                if path in chain:
                    circle = " → ".join(map(shown_path, (*chain[chain.index(path) :], path)))
                    remedy = (
                        f"Name a build folder in place of one scenario. If {name} is inherited, write {name}: null."
                    )
                    raise InputError(f"related documents go round in a circle: {circle}", remedy)
                if path.is_dir() or path in self._free_of_circles:
                    continue
                count = len(self._free_of_circles) + len(chain)
                limits.at_most(count, limits.RELATED_DOCUMENTS, "related scenarios", "Name their builds instead.")
                other_source = _related_source(source, scenario, path)
                self.refuse_circles(other_source, self._load(other_source), chain)
                self._free_of_circles.add(path)

    def add_imports(
        self,
        source: ScenarioSource,
        scenario: Scenario,
        toolkit: Toolkit,
        templates: TemplateText,
        *,
        with_annexes: bool = True,
    ) -> Scenario:
        names = list(scenario.keys.related)
        if with_annexes and scenario.keys.annexes and ANNEXES not in scenario.entries:
            names.append(ANNEXES)
        importer = Importer(scenario, names, partial(self._open, source, scenario))
        scenario = importer.scenario_with_imports(templates)
        toolkit.imported_tables.update(importer.tables)
        toolkit.public_parts.update(importer.public_parts)
        toolkit.compare_with_related = partial(_compare_with_related, source, self._plugin, self._cache)
        return scenario

    def counterpart(
        self, source: ScenarioSource, scenario: Scenario, name: str
    ) -> tuple[ScenarioSource, Results | None]:
        """Return a related document, or the same annex of it if it has any, and its results unless it is a build."""
        other = _related_source(source, scenario, _related_path(scenario, name))
        results = None
        if other.path.is_dir():
            annexes = {word: replace(other, path=other.path / word) for word in read_manifest(other.path).parts}
        else:
            results = self._work_out(other)
            annexes = annex_sources(other, results)
        if not (source.annex and annexes):
            return other, results
        if source.annex not in annexes:
            raise _no_annex_error(name, source.annex)
        annex = annexes[source.annex]
        return annex, None if results is None else self._work_out(annex)

    def _load(self, source: ScenarioSource) -> Scenario:
        scenario = load_source(source)
        self.files_read.append(scenario.files)
        return scenario

    def _open(self, source: ScenarioSource, scenario: Scenario, name: str) -> OtherDocument:
        """Open one of a scenario's documents. An annex is related to the same annex of the other, if that has any."""
        if name == ANNEXES:
            main_source = replace(source, overlays=(), annex="")
            read_annexes = cache(partial(self._open_annexes, "", main_source))
            return OtherDocument("this scenario", scenario, {}, (), read_annexes=read_annexes)

        path = _related_path(scenario, name)
        if (path, source.annex) not in self._opened:
            with located(scenario.place_of("related", name, "path"), f"in {name}"):
                self._opened[path, source.annex] = self._open_related(
                    name, _related_source(source, scenario, path), source.annex, scenario.files
                )
        return self._opened[path, source.annex]

    def _open_related(self, name: str, source: ScenarioSource, annex: str, files: Files) -> OtherDocument:
        if source.path.is_dir():
            from reportgen.api.pipeline.related_builds import open_build

            main = open_build(name, source.path, files)
            if not annex or main.read_annexes is None:
                return main
            if files.resolve(MANIFEST, source.path / annex).is_file():
                return replace(open_build(name, source.path / annex, files), read_annexes=main.read_annexes)
            if not read_manifest(source.path).parts:
                raise InputError("the build has no annexes", "Build it again without --no-annexes or --only.")
            return _without_annex(main, annex)

        results = self._work_out(source)
        annexes = annex_sources(source, results)
        read_annexes = cache(partial(self._open_annexes, f" of {name}", source)) if annexes else None
        if annex in annexes:
            source = annexes[annex]
            results = self._work_out(source)
        read_labels = partial(self._read_labels, name, source)
        document = replace(_document_of(name, source, results), read_labels=read_labels, read_annexes=read_annexes)
        if annex and annexes and annex not in annexes:
            return _without_annex(document, annex)
        return document

    def _work_out(self, source: ScenarioSource, *, for_document: bool = False) -> Results:
        """Work out a related scenario. Its warnings are its own to give."""
        scenario = self._load(source)
        toolkit = make_toolkit(self._plugin, self._cache)
        templates = template_text(scenario) if for_document else TemplateText()
        try:
            return evaluate(self.add_imports(source, scenario, toolkit, templates), toolkit)
        except InputError as error:
            raise InputError.of(fault for fault in error.faults if fault.severity == "error") from None

    def _read_labels(self, name: str, source: ScenarioSource) -> dict[str, str]:
        """Compose a scenario's public version, to learn how its parts are numbered."""
        from reportgen.api.pipeline.redaction import redact
        from reportgen.api.pipeline.related_builds import labels_in
        from reportgen.document.redline.outline import outline

        results = self._work_out(source, for_document=True)
        return labels_in(name, outline(redact(source, results, self._plugin, Faults()).document))

    def _open_annexes(self, of_document: str, source: ScenarioSource) -> Annexes:
        results = self._work_out_values(source)
        assert results.scenario.keys.annexes is not None
        table_name = results.scenario.keys.annexes.for_each
        if table_name in results.scenario.entries:
            results.node(table_name)  # raises its fault, if it has one
        sources = annex_sources(source, results)

        public_words = {}
        may_be_secret = False
        if public := _disclose_if_sound(source, results):
            shown, disclosure = public
            public_words = public_annexes(sources, results, shown, disclosure)
            may_be_secret = not shown.is_withheld(table_name) and shown.table_content(table_name).omitted.rows
        members = []
        for word, annex_source in sources.items():
            document = _document_of(f"the annex {word}{of_document}", annex_source, self._work_out_values(annex_source))
            members.append(Annex(word, document.scenario.document.subtitle or word, document, word not in public_words))
        return Annexes(results.table_content(table_name).key_name, members, may_be_secret)

    def _work_out_values(self, source: ScenarioSource) -> Results:
        """Work out the values that do not rest on the annexes. To find what is secret, the tables are needed too."""
        scenario = self._load(source)
        toolkit = make_toolkit(self._plugin, self._cache)
        scenario = self.add_imports(source, scenario, toolkit, TemplateText(), with_annexes=False)
        names = [name for name, entry in scenario.entries.items() if isinstance(entry, ValueEntry)]
        if scenario.keys.annexes:
            names += [*scenario.keys.data, scenario.keys.annexes.for_each]
        if has_markings(scenario):
            names += scenario.keys.evidence
        return evaluate_what_can_be(scenario, toolkit, names)


def _related_path(scenario: Scenario, name: str) -> Path:
    """Return a related document's build folder, or its scenario's file."""
    stated = scenario.keys.related[name].path
    path = scenario.files.resolve(stated, scenario.folder_of(scenario.place_of("related", name, "path")))
    if path.is_dir():
        scenario.files.resolve(MANIFEST, path)  # were one to appear, the folder would be a build's
    if folder := build_folder(path):
        return folder
    if path.is_dir():
        path = scenario.files.resolve(SCENARIO_FILE, path)
    if not path.is_file():
        remedy = f"Name a folder that holds {MANIFEST} or {SCENARIO_FILE}, relative to the file that states it."
        raise InputError(f"{stated} is neither a build nor a scenario", remedy)
    return path


def _related_source(source: ScenarioSource, scenario: Scenario, path: Path) -> ScenarioSource:
    """A related scenario may read what ours may. It takes our plugins, but none of our settings."""
    return ScenarioSource(path, allow=(*source.allow, scenario.path.parent), plugins=source.plugins)


def _without_annex(main: OtherDocument, annex: str) -> OtherDocument:
    """Return a document from which an annex can take no value, since the main one's would not be that company's."""
    return replace(main, contents={}, lacking=dict.fromkeys(main.names, _no_annex_error(main.name, annex)))


def _no_annex_error(name: str, annex: str) -> InputError:
    return InputError(f"{name} has no annex {annex}", "Use the value only in a template, under {% if … is defined %}.")


def _document_of(name: str, source: ScenarioSource, results: Results) -> OtherDocument:
    public_contents = {}
    if public := _disclose_if_sound(source, results):
        public_contents = contents_of_results(public[0])
    contents, secrets, public_parts = as_published(contents_of_results(results), public_contents)
    lacking = _faults_by_name(name, results)
    inputs = {entry: results.inputs(entry) for entry in results.names}
    return OtherDocument(
        name,
        results.scenario,
        contents,
        secrets,
        results.headline,
        lacking,
        public_parts=public_parts,
        inputs=inputs,
        defaults=results.default_zeros,
    )


def _disclose_if_sound(source: ScenarioSource, results: Results) -> tuple[Results, Disclosure] | None:
    """Return what the public may see, or ``None`` if the markings have faults. Then all of it counts as secret."""
    try:
        return disclose(results, Faults(), annex=source.annex, companions=list(companions_of(source, results)))
    except InputError:
        return None


def _faults_by_name(document: str, results: Results) -> dict[str, InputError]:
    """Return why each value that could not be worked out has none. One whose inputs are unstated is simply absent."""
    no_annexes = UndefinedNameError(ANNEXES, ()).faults[0].cause
    errors = {}
    for name, entry in results.scenario.entries.items():
        if name in results or not isinstance(entry, ValueEntry):
            continue
        try:
            for case in results.cases:
                results.node(name, case)
        except UnstatedInputError:
            continue
        except InputError as error:
            errors[name] = InputError.of(
                replace(fault, cause=f"in {document}, {fault.cause}") for fault in error.faults
            )
            if error.faults[0].cause.endswith(no_annexes):
                cause = f"{name} rests on the annexes' results, so it cannot be one of them"
                errors[name] = InputError(cause, "Take from the annexes only what each can work out alone.")
    return errors
