"""The document tree in, a Word file out.

Pandoc sets the running text, footnotes and equations from its own syntax tree. What it cannot express (column widths,
fields, sections) rides along as raw XML. The result is then bound with styles, headers and footers, which are the
organisation's where it has a reference document.
"""

from __future__ import annotations

from reportgen.document.tree import Document
from reportgen.faults import Faults
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.pictures import Pictures
from reportgen.publish.word.assemble import assemble_file
from reportgen.publish.word.body import BodyWriter
from reportgen.publish.word.equations import WordEquations
from reportgen.publish.word.front import front_matter
from reportgen.publish.word.pages import WordPages
from reportgen.publish.word.pandoc import Pandoc
from reportgen.publish.word.reference import ReferenceDocument, read_reference
from reportgen.publish.word.runs import RunWriter
from reportgen.publish.word.styles import WordStyles


def word_file(document: Document, house: HouseStyle, pictures: Pictures, faults: Faults | None = None) -> bytes:
    """Write a document as a .docx file. Raise an ``InputError`` if Pandoc is not installed."""
    pandoc = Pandoc()
    reference = ReferenceDocument()
    if house.word_reference is not None:
        reference = read_reference(house.word_reference)
    pages = WordPages(document, house.style.paper, reference)
    page = pages.page_set_up()
    styles = WordStyles(document, house.style, reference, page)
    equations = WordEquations(document, pandoc, page.text_width)
    body = BodyWriter(RunWriter(document, styles, equations), pages, pictures, reference)

    front = front_matter(body, house.logo)
    main_text = body.main_text(on_new_page=front.ends_page)
    output = pandoc.write_docx(front.nodes + main_text)
    equations.check(output.refused_equations)
    content = assemble_file(output, body)
    if faults is not None:
        _warn_of_losses(body, faults)
    return content


def _warn_of_losses(body: BodyWriter, faults: Faults) -> None:
    for alt in body.drawings.undrawn:
        cause = f'the SVG "{alt}" could not be drawn as a PNG, so an older Word shows a grey box for it'
        faults.warn(cause, "Export it again as plain SVG, or as PNG.")
    if any("PAGEREF" in code.upper() for code in body.pages.frozen_fields):
        cause = "a header or footer of document.style.word_reference has a PAGEREF field, whose number is left fixed"
        faults.warn(cause, "In Word, delete it. For the number of pages, insert the field NumPages.")
