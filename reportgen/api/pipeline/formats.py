"""The formats that a build can write, each with its writer. To add a format, add a row to ``WRITERS``.

Each writer imports its library when it is called, so that the formats can be listed without loading any.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from reportgen.faults import Faults, InputError, suggest

if TYPE_CHECKING:
    from reportgen.document.redacted_version import Versions
    from reportgen.document.tree import Document
    from reportgen.engine.results import Results
    from reportgen.publish.house_style import HouseStyle
    from reportgen.publish.pdf.engines import Engine
    from reportgen.publish.pictures import Pictures


class WriterContext(NamedTuple):
    """What a writer may need besides the document."""

    results: Results
    house: HouseStyle
    pictures: Pictures
    faults: Faults
    public: bool
    annex: str = ""
    has_secrets: bool = False
    """Whether the document may hold anything that is kept from the public."""
    public_versions: Callable[[], Versions | None] = lambda: None
    """Makes its public version, beside the whole one, if it has one."""
    engine: Engine = "weasyprint"


def _write_pdf(document: Document, context: WriterContext) -> bytes:
    from reportgen.publish.manifest.write import scenario_yaml
    from reportgen.publish.pdf.engines import pdf_writer

    attachments = {}
    if document.details.embed_scenario:
        attachments["scenario.yaml"] = scenario_yaml(context.results, public=context.public)
    write = pdf_writer(context.engine)
    return write(document, context.house, context.pictures, context.faults, attachments)


def _write_html(document: Document, context: WriterContext) -> bytes:
    from reportgen.publish.html.screen import html_page

    return html_page(document, context.house, context.pictures)


def _write_word(document: Document, context: WriterContext) -> bytes:
    from reportgen.publish.word import word_file
    from reportgen.word_files.merging.origin import with_origin

    content = word_file(document, context.house, context.pictures, context.faults)
    versions = context.public_versions() if context.has_secrets else None
    if context.has_secrets and versions is None:  # nothing tells its secrets from the rest
        return content
    return with_origin(content, annex=context.annex, redacted=document.redacted, versions=versions)


def _write_workbook(document: Document, context: WriterContext) -> bytes:
    from reportgen.publish.workbook import workbook_file

    return workbook_file(context.results, context.house, document)


WRITERS: Mapping[str, Callable[[Document, WriterContext], bytes]] = {
    "pdf": _write_pdf,
    "html": _write_html,
    "docx": _write_word,
    "xlsx": _write_workbook,
}
"""By the format's name, which is also its files' extension, in the order in which they are written."""

FORMATS = tuple(WRITERS)


def parse_formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    """Return the formats that ``"html,pdf"``, ``"all"`` or a list names, in the usual order. Refuse other names."""
    if isinstance(formats, str):
        formats = formats.split(",")
    names = [name.strip().lower() for name in formats]
    if not names:
        names = [""]  # an empty list is refused as an empty string is
    choices = (*FORMATS, "all")
    for name in names:
        if name not in choices:
            raise InputError(f"{name!r} is not a format", suggest(name, choices))
    if "all" in names:
        return FORMATS
    return tuple(name for name in FORMATS if name in names)
