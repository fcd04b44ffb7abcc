"""The form on which readers answer a document's consultation questions."""

from __future__ import annotations

from dataclasses import replace
from html import escape

from reportgen.document.references import question_text, questions_in
from reportgen.document.tree import Block, Box, Document, LineBreak, Paragraph, TableBlock, TableCell, Text, plain_text
from reportgen.first_person import Spoken
from reportgen.publish.contents import without_links
from reportgen.publish.html.plain_page import PlainScreenWriter, plain_table, text_cell, unnumbered_heading

_HOW_TO_RETURN = Spoken("Fill this form in, print or save it as a PDF, and send it to us. Nothing is sent as you type.")
_ABOUT_YOU = ("Name", "Organisation", "E-mail address", "Which parts of your response, if any, are confidential?")
_BREAKS_IN_ANSWER = 5


def response_form(document: Document) -> Document | None:
    """The consultation questions, each with room for an answer; ``None`` if the document asks none.

    Each space for an answer is the last cell of a table's row, so that the form can be filled in as a Word file too.
    """
    questions = questions_in(document)
    if not questions:
        return None
    say = document.notation.say
    about_you = plain_table(
        headings=[say("About you"), say("Your answer")],
        rows=[[text_cell(say(prompt)), TableCell([])] for prompt in _ABOUT_YOU],
    )
    blocks: list[Block] = [
        unnumbered_heading(say("About you"), "about-you"),
        Paragraph([Text(say(_HOW_TO_RETURN))]),
        about_you,
        unnumbered_heading(say("Consultation questions"), "questions"),
    ]
    for question in questions:
        wording = Paragraph(without_links(question_text(question)))
        blocks.append(Box("question", [wording], number=question.number, id=question.id))
        prompt = say("Your answer to {1}", document.label(question))
        blank_lines = TableCell([LineBreak() for _ in range(_BREAKS_IN_ANSWER)])
        blocks.append(plain_table([prompt], [[blank_lines]], stub=0))

    # Whether a document is a draft may follow from its status, which the form replaces.
    changes = {"status": say("Response form"), "draft": document.details.is_draft}
    return replace(document, details=document.details.model_copy(update=changes), blocks=blocks, derivations={})


class ResponseFormWriter(PlainScreenWriter):
    """Writes a page whose empty cells can be typed in, and then printed or saved as PDF."""

    def table(self, table: TableBlock) -> str:
        """A field for each row, labelled by the row's first cell or, if that is blank, by the table's heading."""
        heading = plain_text(table.header[0].cells[0].content)
        fields = []
        for row in table.body:
            label = plain_text(row.cells[0].content).strip() or heading
            line_count = 1 + len(row.cells[-1].content)
            fields.append(f'<label class="field">{escape(label)}<textarea rows="{line_count}"></textarea></label>')
        return "".join(fields)
