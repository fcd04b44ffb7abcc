"""``merge``: takes a reviewer's edits in a Word file back into the templates."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from reportgen.api.pipeline.annexes import annex_sources
from reportgen.api.pipeline.calculation import calculate
from reportgen.api.pipeline.redaction import redact, redact_if_sound
from reportgen.api.pipeline.request import PathLike, Progress, ScenarioSource, Settings
from reportgen.api.plugins import Plugin, combine_plugins
from reportgen.cache import Cache
from reportgen.document.compose import compose
from reportgen.engine.results import Results
from reportgen.faults import Fault, Faults, InputError, Place, shown_path
from reportgen.files import SCENARIOS, TEMPLATES, Files
from reportgen.paths import real_path
from reportgen.scenario.model import Scenario
from reportgen.word_files.merging import identity
from reportgen.word_files.merging.context import MergeContext
from reportgen.word_files.merging.findings import Findings
from reportgen.word_files.merging.lineage import read_tracking
from reportgen.word_files.merging.masking import Unmasker
from reportgen.word_files.merging.origin import Origin, read_origin
from reportgen.word_files.merging.printed import PrintedMarkdown
from reportgen.word_files.merging.review import plan_changes
from reportgen.word_files.merging.saving import encode_like, save
from reportgen.word_files.merging.secret_words import SecretWords
from reportgen.word_files.merging.source_map import SourceMap
from reportgen.word_files.merging.template_text import DocumentText, TemplateText
from reportgen.word_files.merging.trial import Trial
from reportgen.word_files.merging.versions import Versions, all_passages
from reportgen.word_files.merging.word_text import WordReader, WordText
from reportgen.word_files.reading import open_word_file

_NO_RECORD = (
    "this file has no record of its text as it was built, so only tracked changes are merged",
    "An untracked edit cannot be told from a later change to the template or the numbers. Each difference in typed "
    "text is listed; an untracked edit to a figure or to generated text is not.",
)


@dataclass(frozen=True)
class Merge:
    """What a reviewed Word file does, or would do, to the templates."""

    diff: str
    """The changes, as a unified diff."""
    files: tuple[Path, ...]
    """The templates that change."""
    merged: tuple[str, ...]
    """Each edit that goes back, with its file and line."""
    listed: tuple[Fault, ...]
    """Each edit that cannot go back, and each comment."""
    warnings: tuple[Fault, ...]
    """What is to be known about the file as a whole."""
    backup: Path | None = None
    """The folder that keeps the replaced files, once they have been written."""


def merge(
    scenario: PathLike,
    reviewed: PathLike,
    *,
    write: bool = False,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
    progress: Progress = lambda _: None,
) -> Merge:
    """A reviewer's edits in a Word file, as changes to the templates. Only with `write` is any file changed."""
    progress("Reading")
    path = Path(reviewed).absolute()
    word = open_word_file(path, Files([path]))
    reader = WordReader(word)
    rejected = WordReader(word, accept=False)
    recorded = read_origin(word)
    project = _Project(ScenarioSource.of(scenario, set, allow, plugins))
    origin = recorded or project.guess_origin(rejected, path)

    progress("Comparing")
    built = origin.text
    unmasker = None
    if origin.format == 2:
        unmasker = Unmasker(built, rejected.text)
        built = unmasker.text
    results = project.results_of(origin.annex, path)
    today = TemplateText(results, project.plugin.charts, redacted=origin.redacted)
    warnings = Faults()
    identity.check_related(built, today, Place(path), warnings)
    if recorded is None:
        warnings.warn(*_NO_RECORD, Place(path))
    secrets = project.secrets_of(origin, built, today)
    tracking = read_tracking(built.passages, rejected, reader)
    versions = Versions(built, reader.text, today, tracking, redacted=origin.redacted)
    context = _context(versions, secrets, results.scenario, path)
    unrecorded = unmasker.unrecorded() if unmasker else {}
    plan_changes(context, reader.comments, unrecorded if recorded else None)

    progress("Checking")

    def compose_with(texts: Mapping[Path, str]) -> TemplateText:
        project.try_texts(texts)
        return TemplateText(results, project.plugin.charts, redacted=origin.redacted)

    project.originals = {file: results.scenario.files.read_bytes(file) for file in context.texts}
    trial = Trial(context, compose_with)
    changes = trial.sound_changes()
    texts = dict(sorted(trial.new_texts(changes).items()))
    if texts:
        project.check_other_documents(texts, results, has_secrets=today.document.confidential)
    if texts and origin.annex and len(project.annexes) > 1:
        warnings.warn("the annexes share their templates", "These edits will be in every annex.", Place(path))
    edits = sorted((edit for change in changes for edit in change.edits), key=lambda edit: _order(edit[1]))
    outcome = Merge(
        diff="".join(_diff(file, context.texts[file], text) for file, text in texts.items()),
        files=tuple(texts),
        merged=tuple(f"{place}: {description}" for description, place in edits),
        listed=tuple(sorted(context.findings.faults, key=lambda fault: _order(fault.place))),
        warnings=warnings.warnings,
    )
    if not (write and texts):
        return outcome
    return replace(
        outcome, backup=save(real_path(results.scenario.path).parent, project.originals, project.encode(texts))
    )


class _Project:
    """A scenario's main document and its annexes, whose templates may be tried with other texts."""

    def __init__(self, source: ScenarioSource) -> None:
        self.plugin = combine_plugins(source.plugins)
        self.originals: dict[Path, bytes] = {}
        self._cache = Cache.for_user()
        self._sources = {"": source}
        self._results = {"": calculate(source, self._cache, self.plugin)}
        self.annexes = annex_sources(source, self._results[""])
        self._sources |= self.annexes

    def results_of(self, annex: str, reviewed: Path | None = None) -> Results:
        if annex not in self._sources:
            cause = f"this is the annex for {annex}, and the scenario has no such annex"
            raise InputError(cause, "Name the scenario that it was built from.", Place(reviewed or annex))
        if annex not in self._results:
            self._results[annex] = calculate(self._sources[annex], self._cache, self.plugin)
        return self._results[annex]

    def guess_origin(self, rejected: WordReader, path: Path) -> Origin:
        """Stand in for the record of a file that has none, going by its cover and its text."""
        details = {word: self.results_of(word).scenario.document for word in self._sources}
        annex = identity.likeliest_document(rejected.text, details, path.stem)
        return Origin(1, rejected.text, annex, identity.has_redactions(rejected.text))

    def secrets_of(self, origin: Origin, built: WordText, today: TemplateText) -> SecretWords:
        """Gather what is secret today, and what was marked as secret when the file was built."""
        results = self.results_of(origin.annex)
        whole = DocumentText(today.document, redacted=False)
        if not today.document.confidential:
            return SecretWords(whole, None, all_passages(built))
        public = redact_if_sound(self._sources[origin.annex], results, self.plugin)
        public_text = DocumentText(public.document, redacted=True) if public else None
        secrets = SecretWords(whole, public_text, all_passages(built))
        secrets.add_withheld(results, public.results if public else None)
        return secrets

    def encode(self, texts: Mapping[Path, str]) -> dict[Path, bytes]:
        return {file: encode_like(self.originals[file], text, file) for file, text in texts.items()}

    def try_texts(self, texts: Mapping[Path, str]) -> None:
        unsaved = self.encode(texts)
        for results in self._results.values():
            results.scenario.files.unsaved = unsaved

    def check_other_documents(self, texts: Mapping[Path, str], merged: Results, *, has_secrets: bool) -> None:
        """Refuse the merge if it would stop the public version from building, or another document that builds now."""
        for annex in self._sources:
            results = self.results_of(annex)
            for public in (False, True) if has_secrets else (False,):
                if results is merged and not public:
                    continue
                errors = self._errors(annex, texts, public=public)
                if errors and not self._errors(annex, {}, public=public):
                    name = f"the annex for {annex}" if annex else "the main document"
                    cause = f"with these edits {'the public version of ' if public else ''}{name} would not build"
                    remedy = "Nothing was merged. Reject the edit that leads to the fault below, and merge again."
                    raise InputError.of([Fault(cause, remedy), *errors])

    def _errors(self, annex: str, texts: Mapping[Path, str], *, public: bool) -> tuple[Fault, ...]:
        self.try_texts(texts)
        results = self._results[annex]
        faults = Faults()
        with faults.gathering_errors():
            if public:
                redact(self._sources[annex], results, self.plugin, Faults())
            else:
                compose(results, Faults(), charts=self.plugin.charts)
        return faults.errors


def _context(versions: Versions, secrets: SecretWords, scenario: Scenario, reviewed: Path) -> MergeContext:
    today = versions.today
    renderer = today.renderer
    files = list(renderer.loader.files.values())
    printed = PrintedMarkdown(renderer.markdown, renderer.slots, files, lambda file: _is_in_project(file, scenario))
    sources = SourceMap(printed, today.all_passages())
    return MergeContext(versions, sources, secrets, Findings(scenario, reviewed))


def _is_in_project(file: Path, scenario: Scenario) -> bool:
    """Say whether a file is under the scenario's folder, or under that of one in the working folder that it extends."""
    if any(file.is_relative_to(shipped) for shipped in (TEMPLATES, SCENARIOS, real_path(Path(__file__)).parents[1])):
        return False
    extended = [layer.parent for layer in scenario.layers if layer.is_relative_to(real_path(Path.cwd()))]
    return any(file.is_relative_to(folder) for folder in (real_path(scenario.path).parent, *extended))


def _order(place: Place | None) -> tuple[str, int]:
    return (str(place.file), place.line or 0) if place else ("", 0)


def _diff(file: Path, old: str, new: str) -> str:
    name = shown_path(file)
    lines = [[f"{line}\n" for line in text.removesuffix("\n").split("\n")] for text in (old, new)]
    return "".join(difflib.unified_diff(lines[0], lines[1], name, name, n=1))
