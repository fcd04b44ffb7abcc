"""The index page of a folder of documents."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from reportgen.api.pipeline.built_document import BuiltDocument, HeadlineResult
from reportgen.api.pipeline.request import BuildRequest
from reportgen.cache import Cache
from reportgen.faults import Faults

INDEX_FILE = "index.html"


class ListedDocument(NamedTuple):
    """One document on the index page. One that failed has no files.

    It becomes the HTML writer's ``IndexEntry`` only if the page is not in the cache, since that writer is slow to load.
    """

    title: str
    files: Sequence[str] = ()
    headline: Sequence[HeadlineResult] = ()


def list_document(built: BuiltDocument, folder: Path = Path()) -> ListedDocument:
    """List a document whose files are in ``folder``, which is relative to the index page."""
    files = [(folder / name).as_posix() for name in built.documents]
    return ListedDocument(built.title, files, built.headline)


def index_page(
    request: BuildRequest, first: BuiltDocument, documents: Sequence[ListedDocument], forms: Sequence[str], cache: Cache
) -> bytes:
    """Return the page that links to the documents and response forms, in the cover and house style of ``first``."""
    record = json.dumps(first.record.to_json())  # far quicker to digest as one string
    key = cache.key(
        "index", record, first.dependencies, first.has_secrets, request.public, first.company, documents, forms
    )
    page = cache.get(key)
    if page is None:
        page = _write_index_page(request, documents, forms, first.company, has_secrets=first.has_secrets)
        cache.put(key, page)
    return page


def _write_index_page(
    request: BuildRequest, documents: Sequence[ListedDocument], forms: Sequence[str], company: str, *, has_secrets: bool
) -> bytes:
    from reportgen.api.pipeline.sources import load_source
    from reportgen.document.tree import Document
    from reportgen.publish.house_style import read_house_style
    from reportgen.publish.html.index import IndexEntry, index_document
    from reportgen.publish.html.plain_page import PlainScreenWriter
    from reportgen.publish.html.screen import html_page
    from reportgen.publish.pictures import Pictures

    scenario = load_source(request.source)
    details = scenario.document
    house = read_house_style(scenario, Faults())
    cover = Document(
        details=details,
        notation=scenario.make_notation(),
        blocks=[],
        confidential=has_secrets and not request.public,
        redacted=has_secrets and request.public,
        company=company,
    )
    entries = [IndexEntry(listed.title, listed.files, listed.headline) for listed in documents]
    index = index_document(cover, entries, forms)
    pictures = Pictures(house.style, Cache(None))
    return html_page(index, house, pictures, PlainScreenWriter)
