"""Lays the pages out with WeasyPrint, checks them, and writes a tagged PDF that meets PDF/UA-1 and PDF/A-3a."""

from __future__ import annotations

import contextlib
import ctypes.util
import datetime
import io
import logging
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from reportgen import garbage_collection
from reportgen.document import tree
from reportgen.faults import Faults, InputError
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.pdf.print_html import PrintWriter
from reportgen.publish.pictures import Pictures

_INSTALL_PANGO = {
    "darwin": "brew install pango",
    "win32": "install MSYS2, then in its UCRT64 shell: pacman -S mingw-w64-ucrt-x86_64-pango",
    "debian": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    "fedora": "sudo dnf install pango",
    "rhel": "sudo dnf install pango",
    "arch": "sudo pacman -S pango",
    "alpine": "apk add pango harfbuzz-subset",
    "suse": "sudo zypper install pango libharfbuzz-subset0",
}
_MOST_LAYOUTS = 4


class NoPangoError(InputError):
    """The system lacks the libraries that WeasyPrint needs. The other formats can still be written."""


def pdf_file(
    document: tree.Document, house: HouseStyle, pictures: Pictures, faults: Faults, attachments: Mapping[str, bytes]
) -> bytes:
    weasyprint = _weasyprint()
    from reportgen.publish.pdf.tags import accessible

    day = datetime.datetime.combine(document.details.date or datetime.date(2000, 1, 1), datetime.time())
    attached = [
        weasyprint.Attachment(
            string=content, name=name, description=name, created=day, modified=day, relationship="Source"
        )
        for name, content in attachments.items()
    ]
    with _complaints(faults), garbage_collection.paused(), _blaming_style_sheets(house):
        pages = _laid_out(weasyprint, PrintWriter(document, house, pictures), faults)
        with accessible() as finisher:
            content: bytes = pages.write_pdf(pdf_variant="pdf/a-3a", attachments=attached, finisher=finisher)
    return content


def _laid_out(weasyprint: Any, paper: PrintWriter, faults: Faults) -> Any:
    """Where a footnote has slipped to the next page, its paragraph is sent after it, and layout is done again."""
    pushed: set[int] = set()
    for _ in range(_MOST_LAYOUTS):
        paper.pushed = pushed
        pages = weasyprint.HTML(string=paper.html(), url_fetcher=_fetcher(paper.resources)).render()
        slipped = [number for number in _slipped_footnotes(pages) if number not in pushed]
        if not slipped:
            break
        pushed.add(slipped[0])
    for number in _slipped_footnotes(pages):
        remedy = "Shorten it, or split the paragraph that calls it."
        faults.warn(
            f"footnote {number} does not fit on the page that calls it", remedy, _caller(paper.document, number)
        )
    return pages


def _slipped_footnotes(pages: Any) -> list[int]:
    called: dict[int, int] = {}
    printed: dict[int, int] = {}
    for index, page in enumerate(pages.pages):
        pending = list(page._page_box.children)
        while pending:
            box = pending.pop()
            if box.element_tag == "span::footnote-call":
                called[int(box.element.get("data-number"))] = index
            elif box.element_tag == "span::footnote-marker":
                printed[int(box.element.get("data-number"))] = index
            elif box.element_tag != "table":
                pending.extend(getattr(box, "children", ()))
    return sorted(number for number, index in called.items() if printed.get(number) != index)


def _caller(document: tree.Document, number: int) -> Any:
    for block in tree.blocks_in(document.blocks):
        inlines = (inline for run in tree.runs_of(block) for inline in tree.inlines_in(run))
        if any(isinstance(inline, tree.Footnote) and inline.number == number for inline in inlines):
            return block.place
    return None


def _weasyprint() -> Any:
    try:
        with contextlib.redirect_stdout(io.StringIO()), _no_library_search():  # it prints advice before it fails
            import weasyprint
    except OSError as error:
        cause = "the PDF was not written, because the system library Pango is missing"
        raise NoPangoError(cause, f"Install it and build again: {_install_command()}") from error
    return weasyprint


@contextlib.contextmanager
def _no_library_search() -> Iterator[None]:
    """WeasyPrint tries Windows' library names first. On Linux each miss would start a slow search, for nothing."""
    search = ctypes.util.find_library
    if sys.platform == "linux":
        ctypes.util.find_library = lambda name: None
    try:
        yield
    finally:
        ctypes.util.find_library = search


def _install_command() -> str:
    import platform

    systems = [sys.platform]
    with contextlib.suppress(OSError):
        release = platform.freedesktop_os_release()
        systems += f"{release['ID']} {release.get('ID_LIKE', '')}".split()
    return next((_INSTALL_PANGO[name] for name in systems if name in _INSTALL_PANGO), "your system's pango package")


def _fetcher(resources: Mapping[str, tuple[bytes, str]]) -> Any:
    """Serves what the page was given and data addresses. It opens no file and no connection."""
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class Confined(URLFetcher):  # type: ignore[misc]
        def __init__(self) -> None:
            self._fail_on_errors = False

        def fetch(self, url: str, headers: object = None) -> Any:
            if url in resources:
                return URLFetcherResponse(url, resources[url][0], {"Content-Type": resources[url][1]})
            if url.startswith("data:"):
                return URLFetcher(allowed_protocols=("data",)).fetch(url)
            raise ValueError("a document may not refer to anything outside itself")

    return Confined()


@contextlib.contextmanager
def _complaints(faults: Faults) -> Iterator[None]:
    """WeasyPrint only logs a missing image, glyph or anchor, and carries on."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            message = record.getMessage()[:300]
            if record.levelno >= logging.ERROR or "notdef" in message:
                faults.error(f"the PDF would be faulty: {message}", "Check the style sheets and images that you add.")
            else:
                faults.warn(f"in the PDF: {message}", "Put a rule that is only for browsers inside @media screen.")

    logger, handler = logging.getLogger("weasyprint"), Handler(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextlib.contextmanager
def _blaming_style_sheets(house: HouseStyle) -> Iterator[None]:
    """Some valid CSS stops WeasyPrint with an exception."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if not house.css:
            raise
        cause = f"the pages cannot be laid out with the added style sheets ({type(error).__name__}: {error})"
        raise InputError(cause, "Take rules out of document.style.css until you find the one.") from error
