"""The pipeline from a request to the bytes of each file. It writes nothing but the cache."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reportgen import garbage_collection
from reportgen.api.calc import calculated
from reportgen.api.pipeline.annexes import annex_sources
from reportgen.api.pipeline.built_document import BuiltDocument
from reportgen.api.pipeline.request import BuildRequest, Progress
from reportgen.api.plugins import combined
from reportgen.cache import Cache
from reportgen.document.compose import compose
from reportgen.document.extracts import extract
from reportgen.document.redaction import check_numbers_match
from reportgen.document.template.translation import warn_of_near_misses
from reportgen.document.tree import Document
from reportgen.engine.confidentiality import Disclosure, public_results
from reportgen.engine.results import Results
from reportgen.exhibits.values import as_quoted, label_of
from reportgen.faults import Faults
from reportgen.publish.fonts import check_glyphs
from reportgen.publish.house_style import house_style
from reportgen.publish.html.index_and_form import ResponseFormWriter, response_form
from reportgen.publish.html.screen import html_page
from reportgen.publish.manifest.write import build_record, scenario_yaml
from reportgen.publish.pdf.weasyprint_writer import NoPangoError, pdf_file
from reportgen.publish.pictures import Pictures
from reportgen.workers import Worker

if TYPE_CHECKING:
    from reportgen.engine.compare.comparison import Comparison


class Pipeline:
    """Making one starts the work: the scenario is calculated and its document composed."""

    def __init__(self, request: BuildRequest, cache: Cache, progress: Progress = lambda _: None) -> None:
        garbage_collection.start_document()
        self._request, self._cache, self._progress = request, cache, progress
        self.faults = Faults()
        plugin = combined(request.source.plugins)
        progress("Calculating")
        self.results: Results = calculated(request.source, cache, plugin)
        self.faults.extend(self.results.warnings)
        self._disclosure: Disclosure | None = None
        if request.public:
            self.results, self._disclosure = public_results(self.results, self.faults)
        progress("Composing")
        self._house = house_style(self.results.scenario, self.faults)
        self.document: Document = compose(self.results, self.faults, public=request.public, charts=plugin.charts)
        if self.results.withheld:
            whole = compose(replace(self.results, withheld=frozenset()), Faults(), charts=plugin.charts)
            check_numbers_match(self.document, whole, self.faults)
        self._plugin, self._read = plugin, [self.results.scenario.files]

    def product(self, artist: Worker | None = None) -> BuiltDocument:
        """``artist`` is a second process, ready to draw charts."""
        request, scenario, faults = self._request, self.results.scenario, self.faults
        document, stem = self.document, scenario.name
        annexes = annex_sources(request.source, self.results)
        form = response_form(document) if request.is_publication else None
        record = build_record(self.results, self._disclosure, document)
        comparison = self._revise(record) if request.against or document.confidential else None
        if request.only:
            document, section = extract(document, request.only)
            stem = f"{stem}-{section}"
        if comparison:
            from reportgen.document.redline.what_changed import with_key

            document, record["against"] = with_key(document, comparison), comparison.old.scenario.name
        if "pdf" in request.formats:
            check_glyphs(document, self._house.style, scenario, faults)
        faults.stop_on_errors()
        files, shortfalls = {}, Faults()
        with closing(Pictures(self._house.style, self._cache, artist)) as pictures:
            pictures.start(document, equations="pdf" in request.formats)
            for format in request.formats:
                self._progress(f"Writing {format.upper()}")
                try:
                    files[f"{stem}.{format}"] = self._file(format, document, pictures)
                except NoPangoError as error:
                    shortfalls.extend(error.faults)
            documents = tuple(files)
            files |= self._forms(form, pictures) if form else {}
        warn_of_near_misses(scenario, document.notation, faults)
        faults.stop_on_errors()
        details = scenario.document
        return BuiltDocument(
            scenario.name,
            files,
            record,
            faults.warnings,
            shortfalls.errors,
            self._depends_on(),
            title=(details.subtitle if request.source.suffix else None) or details.title,
            documents=documents,
            headline=tuple(
                (label_of(self.results, name), as_quoted(self.results, name)) for name in self.results.headline
            ),
            secret=document.confidential or document.redacted,
            annexes=annexes,
        )

    def _revise(self, record: dict[str, Any]) -> Comparison | None:
        from reportgen.api.pipeline.against import Redliner

        revising = Redliner(self._request, self.results, self._plugin, self._cache, self._read)
        record |= revising.public_version() if self.document.confidential else {}
        return revising.mark(self.document, record, self.faults)

    def _forms(self, form: Document, pictures: Pictures) -> dict[str, bytes]:
        forms = {"response-form.html": html_page(form, self._house, pictures, ResponseFormWriter)}
        return forms | (
            {"response-form.docx": self._file("docx", form, pictures)} if "docx" in self._request.formats else {}
        )

    def _file(self, format: str, document: Document, pictures: Pictures) -> bytes:
        if format == "html":
            return html_page(document, self._house, pictures)
        if format == "docx":
            from reportgen.publish.word import word_file

            return word_file(document, self._house, pictures)
        if format == "xlsx":
            from reportgen.publish.workbook import workbook_file

            return workbook_file(self.results, self._house, document)
        embed, public = document.details.embed_scenario, self._request.public
        attached = {"scenario.yaml": scenario_yaml(self.results, public=public)} if embed else {}
        return pdf_file(document, self._house, pictures, self.faults, attached)

    def _depends_on(self) -> dict[Path, tuple[Path, str | None]]:
        digests = {real: sha for files in self._read for real, sha in files.digests.items()}
        return {path: (real, digests.get(real)) for files in self._read for path, real in files.sought.items()}
