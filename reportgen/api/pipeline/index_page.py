"""The index page of a folder of documents."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from reportgen.api.pipeline.built_document import BuiltDocument
from reportgen.api.pipeline.request import BuildRequest
from reportgen.cache import Cache

INDEX = "index.html"
Entry = tuple[str, Sequence[str], Sequence[tuple[str, str]]]
"""A document's title, its files and its headline results."""


def entry_for(product: BuiltDocument, folder: Path = Path()) -> Entry:
    return product.title, [(folder / name).as_posix() for name in product.documents], product.headline


def index_page(
    request: BuildRequest, first: BuiltDocument, entries: Sequence[Entry], forms: Sequence[str], cache: Cache
) -> bytes:
    """The page takes its cover and house style from the first document."""
    key = cache.key("index", first.record, first.depends_on, first.secret, request.public, entries, forms)
    if (page := cache.get(key)) is None:
        cache.put(key, page := _drawn_up(request, first, entries, forms))
    return page


def _drawn_up(request: BuildRequest, first: BuiltDocument, entries: Sequence[Entry], forms: Sequence[str]) -> bytes:
    from reportgen.api.calc import loaded
    from reportgen.document.tree import Document
    from reportgen.faults import Faults
    from reportgen.notation import Notation
    from reportgen.publish.house_style import house_style
    from reportgen.publish.html.index_and_form import IndexEntry, PlainScreenWriter, index_document
    from reportgen.publish.html.screen import html_page
    from reportgen.publish.pictures import Pictures

    scenario = loaded(request.source)
    details, house = scenario.document, house_style(scenario, Faults())
    marks = {"confidential": first.secret and not request.public, "redacted": first.secret and request.public}
    like = Document(details, Notation(details.locale, details.words), [], {}, **marks)
    document = index_document(like, [IndexEntry(*entry) for entry in entries], forms)
    return html_page(document, house, Pictures(house.style, Cache(None)), PlainScreenWriter)
