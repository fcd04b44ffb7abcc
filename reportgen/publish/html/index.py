"""The index page of a publication, which links to each document's files and compares their main results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from urllib.parse import quote

from reportgen.document.tree import Block, Document, Inline, Link, Paragraph, TableBlock, TableCell, Text
from reportgen.notation import Notation
from reportgen.publish.html.plain_page import plain_table, text_cell, unnumbered_heading

_FORMAT_NAMES = {"pdf": "PDF", "html": "Web page", "docx": "Word", "xlsx": "Workbook"}

_ResultsRow = tuple[str, dict[str, str]]
"""A document's title, and its printed figures by heading."""


@dataclass(frozen=True)
class IndexEntry:
    """One document on the index page. One that failed has no files."""

    title: str
    files: Sequence[str] = ()
    """Relative to the index."""
    headline: Sequence[tuple[str, str, str]] = ()
    """The label, the printed value and the year of each main result. One that is not by year has an empty year."""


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

    if any(entry.headline for entry in entries):
        blocks.append(unnumbered_heading(say("Main results"), "results"))
        blocks.extend(_results_tables(entries, notation))

    manifest = Link("manifest.json", [Text(say("The manifest"))])
    purpose = Text(" " + say("records the inputs, the results and a checksum of each file."))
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


def _results_tables(entries: Sequence[IndexEntry], notation: Notation) -> Iterator[TableBlock]:
    """Yield a table with a column for each plain result, and one with years across for each result that is by year."""
    plain: list[_ResultsRow] = []
    by_year: dict[str, list[_ResultsRow]] = {}
    for entry in entries:
        if texts := {label: text for label, text, year in entry.headline if not year}:
            plain.append((entry.title, texts))
        for label in dict.fromkeys(label for label, _, year in entry.headline if year):
            texts = {year: text for other, text, year in entry.headline if year and other == label}
            by_year.setdefault(label, []).append((entry.title, texts))

    if plain:
        labels = dict.fromkeys(label for _, texts in plain for label in texts)
        yield _results_table(notation.say("Document"), list(labels), plain)
    for label, rows in by_year.items():
        years = {year for _, texts in rows for year in texts}
        yield _results_table(label, sorted(years), rows)


def _results_table(corner: str, headings: Sequence[str], documents: Sequence[_ResultsRow]) -> TableBlock:
    """A row for each document, with an empty cell under any heading that it lacks."""
    rows = []
    for title, texts in documents:
        value_cells = [text_cell(texts.get(heading, "")) for heading in headings]
        rows.append([text_cell(title), *value_cells])
    table = plain_table([corner, *headings], rows)
    for row in (*table.header, *table.body):
        for cell in row.cells[1:]:
            cell.align = "decimal"
    return table
