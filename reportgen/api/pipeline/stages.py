"""The stages of one document's build, from a request to the bytes of each file. They write nothing but the cache.

1. Calculate the scenario.
2. Compose the document from its template. For the public or one company, that is done from results without secrets.
3. Record the inputs and results, for the manifest.
4. Mark what has changed since an earlier version (``--against``).
5. Cut the document down to one section (``--only``).
6. Write each format, and the response form.

The code that redacts and the code that compares are imported where they are used, since most builds need neither.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from reportgen import garbage_collection
from reportgen.api.pipeline.annexes import annex_sources, public_annexes, short_file_stem, source_for_company
from reportgen.api.pipeline.built_document import BuiltDocument, Dependency, HeadlineResult, OutgoingColumn
from reportgen.api.pipeline.calculation import calculate
from reportgen.api.pipeline.formats import WRITERS, WriterContext
from reportgen.api.pipeline.request import BuildRequest, Progress, ScenarioSource
from reportgen.api.plugins import combine_plugins
from reportgen.cache import Cache
from reportgen.document.compose import compose
from reportgen.document.extracts import extract_section
from reportgen.document.template.translation import warn_of_misspelt_phrases
from reportgen.document.tree import Document
from reportgen.engine.results import Results
from reportgen.exhibits.charts import Chart
from reportgen.exhibits.values import label_of, quoted_value
from reportgen.faults import Fault, Faults, InputError, stopping_disclosure
from reportgen.files import Files
from reportgen.publish.equation_checks import check_equations
from reportgen.publish.font_cuts import check_cuts
from reportgen.publish.fonts import check_glyphs
from reportgen.publish.house_style import read_house_style
from reportgen.publish.manifest.model import BuildRecord
from reportgen.publish.manifest.write import build_record
from reportgen.publish.pdf.engines import EngineChoice, NoTypstError, choose_engine
from reportgen.publish.pdf.weasyprint_import import NoPangoError
from reportgen.publish.picture_worker import PictureWorker
from reportgen.publish.pictures import Pictures, needs_svg_charts

if TYPE_CHECKING:
    from reportgen.api.pipeline.redaction import Redaction
    from reportgen.document.redacted_version import Versions
    from reportgen.engine.compare.comparison import Comparison


class _WrittenFiles(NamedTuple):
    """The files of a document and of its response form, by name, and why any format could not be made."""

    documents: dict[str, bytes]
    forms: dict[str, bytes]
    format_errors: tuple[Fault, ...]
    pdf_engine: EngineChoice | None
    """What made the PDF, if one was made."""


class Pipeline:
    """One document's build. Making one runs the first two stages, and ``finish`` runs the rest.

    In between, ``results`` and ``document`` may be looked at, as ``check`` does to proofread them. They are all
    that a writer is given. Without a ``worker``, pictures are drawn in this process.
    """

    def __init__(
        self,
        request: BuildRequest,
        cache: Cache,
        progress: Progress = lambda _: None,
        worker: PictureWorker | None = None,
    ) -> None:
        garbage_collection.start_document()
        self._request = request
        self._cache = cache
        self._progress = progress
        self._faults = Faults()
        self._plugin = combine_plugins(request.source.plugins)

        progress("Calculating")
        self._files_read: list[Files] = []
        self.whole_results = self._calculate()
        company = ""
        if request.company is not None:
            source, company = source_for_company(request.source, self.whole_results, request.company)
            self._request = replace(request, source=source)
            self.whole_results = self._calculate()
        self._faults.extend(self.whole_results.warnings)

        progress("Composing")
        self._house = read_house_style(self.whole_results.scenario, self._faults)
        self._pictures = Pictures(self._house.style, cache, worker)
        self._redaction: Redaction | None = None
        if request.public:
            from reportgen.api.pipeline.redaction import redact

            source = self._request.source
            self._redaction = redact(source, self.whole_results, self._plugin, self._faults, company=company)
            self.results = self._redaction.results
            self.document = self._redaction.document
        else:
            self.results = self.whole_results
            self.document = compose(self.results, self._faults, charts=self._plugin.charts, on_chart=self._start_chart)

    def finish(self) -> BuiltDocument:
        """Run the remaining stages."""
        scenario = self.results.scenario
        annexes = self._annexes()
        form = self._response_form()

        record = self._record()
        comparison = self._mark_changes(record)
        if comparison:
            record = replace(record, against=comparison.old.scenario.name)
        document, file_stem = self._document_to_write(comparison)
        written = self._write_files(document, file_stem, form)
        if written.pdf_engine:
            record = replace(record, engine=written.pdf_engine.engine)

        outgoing = self._outgoing(document)

        # Only now has every fixed phrase been said.
        warn_of_misspelt_phrases(scenario, document.notation, self._faults)
        self._faults.stop_on_errors()
        return BuiltDocument(
            name=scenario.name,
            files=written.documents | written.forms,
            documents=tuple(written.documents),
            record=record,
            warnings=self._faults.warnings,
            format_errors=written.format_errors,
            dependencies=self._dependencies(),
            title=self._title(),
            headline=self._headline(),
            has_secrets=document.confidential or document.redacted,
            annexes=annexes,
            company=document.company,
            kept_back=self._kept_back(),
            reasons_withheld=self._redaction.disclosure.reasons if self._redaction else (),
            accepted_risks=self._redaction.disclosure.accepted_risks if self._redaction else (),
            outgoing=outgoing,
            fell_back=bool(written.pdf_engine and written.pdf_engine.is_fallback),
        )

    def _calculate(self) -> Results:
        results = calculate(self._request.source, self._cache, self._plugin)
        self._files_read.append(results.scenario.files)
        return results

    def _start_chart(self, chart: Chart) -> None:
        """Have a chart drawn as soon as the template makes it, unless its section may be left out."""
        if needs_svg_charts(self._request.formats) and not self._request.only:
            self._pictures.start_chart(chart)

    def _annexes(self) -> dict[str, ScenarioSource]:
        annexes = annex_sources(self._request.source, self.whole_results)
        if not self._redaction:
            return annexes
        with stopping_disclosure():
            return public_annexes(annexes, self.whole_results, self.results, self._redaction.disclosure)

    def _kept_back(self) -> tuple[str, ...]:
        if not self._redaction:
            return ()
        from reportgen.api.pipeline.outgoing import kept_back

        return kept_back(self._redaction)

    def _outgoing(self, document: Document) -> tuple[OutgoingColumn, ...]:
        """List the columns that a redacted version publishes. If it has secrets, warn of those it never asked for."""
        if not self._redaction:
            return ()
        from reportgen.api.pipeline.outgoing import outgoing_columns, warn_of_unquoted_columns

        outgoing = outgoing_columns(self.results, document, with_workbook="xlsx" in self._request.formats)
        if self._redaction.disclosure.summary:
            warn_of_unquoted_columns(self.results, outgoing, self._faults)
        return outgoing

    def _response_form(self) -> Document | None:
        """Make a publication's response form. It takes the questions as they stand before any change is marked."""
        if not self._request.is_publication:
            return None
        from reportgen.publish.html.response_form import response_form

        return response_form(self.document)

    def _record(self) -> BuildRecord:
        """Record the build. A confidential record holds the public one too, for a later ``--public --against``."""
        if self._redaction:
            return self._redaction.record()
        record = build_record(self.results, disclosure=None, document=self.document)
        if self.document.confidential and self._public:
            with suppress(InputError):
                return replace(record, public_version=self._public.record())
        return record

    @cached_property
    def _public(self) -> Redaction | None:
        """The public version of a document that is for another audience, if it would build."""
        from reportgen.api.pipeline.redaction import redact_if_sound

        return redact_if_sound(self._request.source, self.whole_results, self._plugin)

    def _public_versions(self) -> Versions | None:
        """Return the public and whole documents, unless the first would not build or is an annex that is kept back."""
        from reportgen.document.redacted_version import Versions

        public = self._public
        source = self._request.source
        annexes = {source.annex: source} if source.annex else {}
        with suppress(InputError):
            if public and public_annexes(annexes, self.whole_results, public.results, public.disclosure) == annexes:
                return Versions(public.document, public.whole_document)
        return None

    def _mark_changes(self, record: BuildRecord) -> Comparison | None:
        """Mark the document against its earlier version and return the comparison, if there is such a version."""
        if self._request.against is None:
            return None
        from reportgen.api.pipeline.against import Redliner

        redliner = Redliner(
            self._request, self._request.against, self.results, self._redaction, self._plugin, self._cache
        )
        comparison = redliner.mark(self.document, record, self._faults)
        self._files_read.extend(redliner.files_read)
        return comparison

    def _document_to_write(self, comparison: Comparison | None) -> tuple[Document, str]:
        """Return the document or the one section asked for, with a key to any marks, and the stem of its file names."""
        document = self.document
        file_stem = short_file_stem(self.results.scenario.name, self._request.source.annex)
        if self._request.only:
            document, section = extract_section(document, self._request.only)
            file_stem = f"{file_stem}-{section}"
        if comparison:
            from reportgen.document.redline.what_changed import with_key_to_marks

            document = with_key_to_marks(document, comparison)
        return document, file_stem

    def _write_files(self, document: Document, file_stem: str, form: Document | None) -> _WrittenFiles:
        """Write each format, unless an earlier stage found an error. A PDF with no engine does not stop the rest."""
        formats = self._request.formats
        if "pdf" in formats:
            check_glyphs(document, self._house.style, self.results.scenario, self._faults)
            check_cuts(document, self._house.style, self._faults)
        check_equations(document, formats, self._faults)
        self._faults.stop_on_errors()

        documents = {}
        forms = {}
        format_faults = Faults()
        pictures = self._pictures
        annex = self._request.source.annex
        context = WriterContext(self.results, self._house, pictures, self._faults, self._request.public, annex)
        if self.document.confidential or (self.document.redacted and self.document.company):
            context = context._replace(has_secrets=True, public_versions=self._public_versions)
        choice = None
        if "pdf" in formats:
            choice = self._choose_engine()
            context = context._replace(engine=choice.engine)
        pictures.start_drawing(document, formats, equations=bool(choice and choice.engine == "weasyprint"))
        for format in formats:
            self._progress(f"Writing {format.upper()}")
            try:
                documents[f"{file_stem}.{format}"] = WRITERS[format](document, context)
            except (NoPangoError, NoTypstError) as error:
                choice = None
                format_faults.extend(error.faults)
        if form:
            from reportgen.publish.html.response_form import ResponseFormWriter
            from reportgen.publish.html.screen import html_page

            forms["response-form.html"] = html_page(form, self._house, pictures, ResponseFormWriter)
            if "docx" in formats:
                forms["response-form.docx"] = WRITERS["docx"](form, context)
        return _WrittenFiles(documents, forms, format_faults.errors, choice)

    def _choose_engine(self) -> EngineChoice:
        """Choose the PDF engine, and warn if it will ignore the scenario's style sheets."""
        choice = choose_engine(self._request.engine or self.document.details.engine)
        if choice.engine == "typst" and self._house.css:
            self._faults.warn(
                "document.style.css does not apply to this PDF, which is made with Typst",
                "It still styles the HTML. To style the PDF too, build with --engine weasyprint.",
                self.results.scenario.place_of("document", "style", "css"),
            )
        return choice

    def _dependencies(self) -> dict[Path, Dependency]:
        digests: dict[Path, str] = {}
        for files in self._files_read:
            digests.update(files.digests)
        dependencies = {}
        for files in self._files_read:
            for path, real_path in files.sought.items():
                dependencies[path] = Dependency(real_path, digests.get(real_path))
        return dependencies

    def _title(self) -> str:
        """Return the title for an index page. Annexes share their title, and are told apart by their subtitles."""
        details = self.results.scenario.document
        if self._request.source.annex and details.subtitle:
            return details.subtitle
        return details.title

    def _headline(self) -> tuple[HeadlineResult, ...]:
        results = self.results
        headline = []
        for name in results.headline:
            label = label_of(results, name)
            if results.is_by_year(name):
                headline += [HeadlineResult(label, quoted_value(results, name, year), year) for year in results.years]
            else:
                headline.append(HeadlineResult(label, quoted_value(results, name)))
        return tuple(headline)
