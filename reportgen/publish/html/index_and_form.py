"""The pages at the front of a publication: the index of its files, and the response form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape
from urllib.parse import quote

from reportgen.document import tree
from reportgen.document.references import question_text, questions_in
from reportgen.document.tree import (
    Block,
    Document,
    Heading,
    Inline,
    Link,
    Paragraph,
    TableBlock,
    TableCell,
    TableRow,
    Text,
)
from reportgen.publish.html.base import unlinked
from reportgen.publish.html.screen import ScreenWriter

_KINDS = {"pdf": "PDF", "html": "Web page", "docx": "Word", "xlsx": "Workbook"}
_HOW_TO_RETURN = "Fill this form in, print or save it as a PDF, and send it to us. Nothing is sent as you type."
_ABOUT_YOU = ("Name", "Organisation", "E-mail address", "Which parts of your response, if any, are confidential?")


@dataclass(frozen=True)
class IndexEntry:
    """One document on the index page. One that failed has no files."""

    title: str
    files: Sequence[str] = ()
    """Relative to the index."""
    headline: Sequence[tuple[str, str]] = ()


def index_document(like: Document, documents: Sequence[IndexEntry], forms: Sequence[str]) -> Document:
    say = like.notation.say

    def links(files: Sequence[str]) -> list[Inline]:
        anchors = [Link(quote(file), [Text(say(_KINDS[file.rpartition(".")[2]]))]) for file in files]
        parted: list[Inline] = [part for anchor in anchors for part in (Text(" · "), anchor)]
        return parted[1:] or [Text(say("Not built"))]

    rows: list[list[list[Inline]]] = [[[Text(entry.title)], links(entry.files)] for entry in documents]
    rows += [[[Text(say("Response form"))], links(forms)]] if forms else []
    blocks: list[Block] = [_heading(say("Documents"), "documents"), _table([say("Document"), say("Formats")], rows)]
    blocks += _comparison(like, [entry for entry in documents if entry.headline])
    manifest = Link("manifest.json", [Text(say("The manifest"))])
    blocks.append(Paragraph([manifest, Text(" " + say("records the inputs, the results and a digest of each file."))]))
    return replace(like, blocks=blocks, derivations={})


def response_form(document: Document) -> Document | None:
    """The consultation questions, each with room for an answer; ``None`` if the document asks none."""
    say, questions = document.notation.say, questions_in(document)
    if not questions:
        return None
    about = _table([say("About you"), say("Your answer")], [[[Text(say(item))], []] for item in _ABOUT_YOU])
    blocks: list[Block] = [_heading(say("About you"), "about-you"), Paragraph([Text(say(_HOW_TO_RETURN))]), about]
    blocks.append(_heading(say("Consultation questions"), "questions"))
    for question in questions:
        asked = tree.Box(
            "question", [Paragraph(unlinked(question_text(question)))], number=question.number, id=question.id
        )
        answer = _table([say("Your answer to {1}", document.label(question))], [[[tree.LineBreak()] * 5]])
        blocks += [asked, replace(answer, stub=0)]
    details = document.details.model_copy(update={"status": say("Response form")})
    return replace(
        document, details=details.model_copy(update={"draft": document.details.is_draft}), blocks=blocks, derivations={}
    )


class PlainScreenWriter(ScreenWriter):
    """A page whose tables hold no data to download."""

    def offers(self, exhibit: TableBlock | tree.FigureBlock) -> str:
        return ""


class ResponseFormWriter(PlainScreenWriter):
    """A page whose empty cells can be typed in, and then printed or saved as PDF."""

    def table(self, table: TableBlock) -> str:
        fields = []
        for row in table.body:
            label = tree.plain(row.cells[0].content).strip() or tree.plain(table.header[0].cells[0].content)
            lines = 1 + len(row.cells[-1].content)
            fields.append(f'<label class="field">{escape(label)}<textarea rows="{lines}"></textarea></label>')
        return "".join(fields)


def _comparison(like: Document, documents: Sequence[IndexEntry]) -> list[Block]:
    say = like.notation.say
    labels = list(dict.fromkeys(label for entry in documents for label, _ in entry.headline))
    if not labels:
        return []
    rows = [
        [[Text(entry.title)], *([Text(dict(entry.headline).get(label, ""))] for label in labels)] for entry in documents
    ]
    table = _table([say("Document"), *labels], rows)
    for cell in (cell for row in (*table.header, *table.body) for cell in row.cells[1:]):
        cell.align = "decimal"
    return [_heading(say("Main results"), "results"), table]


def _heading(title: str, id: str) -> Heading:
    return Heading(1, [Text(title)], "unnumbered", id=f"sec-{id}")


def _table(header: Sequence[str], rows: Sequence[Sequence[Sequence[Inline]]]) -> TableBlock:
    body = [TableRow([TableCell(list(cell)) for cell in row]) for row in rows]
    return TableBlock([TableRow([TableCell([Text(title)]) for title in header])], body)
