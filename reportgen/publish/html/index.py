"""The index page of a publication, which links to each document's files and compares their main results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import quote

from reportgen.document.tree import Block, Document, Inline, Link, Paragraph, TableBlock, TableCell, Text
from reportgen.notation import Notation
from reportgen.publish.html.plain_page import plain_table, text_cell, unnumbered_heading

_FORMAT_NAMES = {"pdf": "PDF", "html": "Web page", "docx": "Word", "xlsx": "Workbook"}


@dataclass(frozen=True)
class IndexEntry:
    """One document on the index page. One that failed has no files."""

    title: str
    files: Sequence[str] = ()
    """Relative to the index."""
    headline: Sequence[tuple[str, str]] = ()
    """The label and the printed value of each main result."""


def index_document(like: Document, entries: Sequence[IndexEntry], forms: Sequence[str]) -> Document:
    """Make the index page, with the cover and language of ``like``. ``forms`` are the response form's files."""
    notation = like.notation
    say = notation.say

    rows = [[text_cell(entry.title), _links_cell(entry.files, notation)] for entry in entries]
    if forms:
        rows.append([text_cell(say("Response form")), _links_cell(forms, notation)])
    blocks: list[Block] = [
        unnumbered_heading(say("Documents"), "documents"),
        plain_table([say("Document"), say("Formats")], rows),
    ]

    with_results = [entry for entry in entries if entry.headline]
    if with_results:
        blocks.append(unnumbered_heading(say("Main results"), "results"))
        blocks.append(_results_table(with_results, notation))

    manifest = Link("manifest.json", [Text(say("The manifest"))])
    purpose = Text(" " + say("records the inputs, the results and a digest of each file."))
    blocks.append(Paragraph([manifest, purpose]))
    return replace(like, blocks=blocks, derivations={})


def _links_cell(files: Sequence[str], notation: Notation) -> TableCell:
    """A link to each file, named for its format."""
    if not files:
        return text_cell(notation.say("Not built"))
    links: list[Inline] = []
    for file in files:
        if links:
            links.append(Text(" · "))
        extension = file.rpartition(".")[2]
        format_name = notation.say(_FORMAT_NAMES[extension])
        links.append(Link(quote(file), [Text(format_name)]))
    return TableCell(links)


def _results_table(entries: Sequence[IndexEntry], notation: Notation) -> TableBlock:
    """A row for each document, and a column for each result that any of them has."""
    labels: list[str] = []
    for entry in entries:
        for label, _ in entry.headline:
            if label not in labels:
                labels.append(label)
    rows = []
    for entry in entries:
        values = dict(entry.headline)
        value_cells = [text_cell(values.get(label, "")) for label in labels]
        rows.append([text_cell(entry.title), *value_cells])
    table = plain_table([notation.say("Document"), *labels], rows)
    for row in (*table.header, *table.body):
        for cell in row.cells[1:]:
            cell.align = "decimal"
    return table
