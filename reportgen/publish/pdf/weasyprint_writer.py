"""Lays the pages out with WeasyPrint, checks them, and writes a tagged PDF that meets PDF/UA-1 and PDF/A-3a."""

from __future__ import annotations

import contextlib
import datetime
import logging
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

from reportgen import garbage_collection
from reportgen.document import tree
from reportgen.faults import Fault, Faults, InputError
from reportgen.publish.fonts import svg_glyph_fault
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.pdf.front_matter import DATE_IF_UNDATED
from reportgen.publish.pdf.print_html import PageResource, PrintWriter
from reportgen.publish.pdf.weasyprint_import import import_weasyprint
from reportgen.publish.pictures import Pictures
from reportgen.publish.unresolved import UnresolvedNodeError

_LONGEST_LOG_MESSAGE = 300  # characters


def pdf_file(
    document: tree.Document, house: HouseStyle, pictures: Pictures, faults: Faults, attachments: Mapping[str, bytes]
) -> bytes:
    """Write a document as a PDF, with ``attachments`` embedded by name. Flaws in its pages are added to ``faults``."""
    weasyprint = import_weasyprint()
    # These need WeasyPrint and its PDF library, so they wait until those are known to load.
    from reportgen.publish.pdf.catalogue import finish_catalogue
    from reportgen.publish.pdf.tags import using_own_tagger
    from reportgen.publish.pdf.weasyprint_layout import lay_out_pages

    midnight = datetime.datetime.combine(document.details.date or DATE_IF_UNDATED, datetime.time())
    attached = [
        weasyprint.Attachment(
            string=content,
            name=name,
            description=name,
            created=midnight,
            modified=midnight,
            relationship="Source",
        )
        for name, content in attachments.items()
    ]
    writer = PrintWriter(document, house, pictures)

    def render(html: str) -> Any:
        return weasyprint.HTML(string=html, url_fetcher=_confined_fetcher(writer.resources)).render()

    @cache
    def find_glyph_faults() -> list[Fault]:
        return [fault for block in writer.numbered_blocks if (fault := svg_glyph_fault(block, house.style))]

    with _reporting_log(faults, find_glyph_faults), garbage_collection.paused(), _blaming_style_sheets(house):
        layout = lay_out_pages(writer, render, faults)
        with using_own_tagger():
            pdf: bytes = layout.write_pdf(pdf_variant="pdf/a-3a", attachments=attached, finisher=finish_catalogue)
    return pdf


def _confined_fetcher(resources: Mapping[str, PageResource]) -> Any:
    """A fetcher that serves the page's own resources and data addresses. It opens no file and no connection."""
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class ConfinedFetcher(URLFetcher):  # type: ignore[misc]
        def __init__(self) -> None:
            # The base class's own set-up would make the handlers that open files and connections.
            self._fail_on_errors = False

        def fetch(self, url: str, headers: object = None) -> Any:
            if url in resources:
                resource = resources[url]
                return URLFetcherResponse(url, resource.content, {"Content-Type": resource.media_type})
            if url.startswith("data:"):
                return URLFetcher(allowed_protocols=("data",)).fetch(url)
            raise ValueError("a document may not refer to anything outside itself")

    return ConfinedFetcher()


class _FaultLogHandler(logging.Handler):
    """Turns each warning or error in WeasyPrint's log into a fault."""

    def __init__(self, faults: Faults, find_glyph_faults: Callable[[], list[Fault]]) -> None:
        super().__init__(logging.WARNING)
        self._find_glyph_faults = find_glyph_faults
        self._faults = faults

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()[:_LONGEST_LOG_MESSAGE]
        lacks_glyph = "notdef" in message  # logged as a mere warning, which only its words tell from the others
        if lacks_glyph and self._find_glyph_faults():
            self._faults.extend(self._find_glyph_faults())
        elif record.levelno >= logging.ERROR or lacks_glyph:
            self._faults.error(f"the PDF would be faulty: {message}", "Check the style sheets and images that you add.")
        else:
            self._faults.warn(f"in the PDF: {message}", "Put a rule that is only for browsers inside @media screen.")


@contextlib.contextmanager
def _reporting_log(faults: Faults, find_glyph_faults: Callable[[], list[Fault]]) -> Iterator[None]:
    """Report what WeasyPrint logs in this block. It only logs a missing image, glyph or anchor, and carries on."""
    logger = logging.getLogger("weasyprint")
    handler = _FaultLogHandler(faults, find_glyph_faults)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextlib.contextmanager
def _blaming_style_sheets(house: HouseStyle) -> Iterator[None]:
    """Report a crash in this block as a fault in the user's style sheets, if any. Some valid CSS stops WeasyPrint."""
    try:
        yield
    except (InputError, UnresolvedNodeError):
        raise
    except Exception as error:
        if not house.css:
            raise
        cause = f"the pages cannot be laid out with the added style sheets ({type(error).__name__}: {error})"
        raise InputError(cause, "Take rules out of document.style.css until you find the one.") from error
