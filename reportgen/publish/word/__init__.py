"""The document tree in, a Word file out.

Pandoc sets the running text, footnotes and equations from its own syntax tree. What it cannot express (column widths,
fields, sections) rides along as raw XML. The result is then bound with styles, headers and footers, which are the
organisation's where it has a reference document.
"""

from __future__ import annotations

from reportgen.document.tree import Document
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.pictures import Pictures
from reportgen.publish.word.assemble import bound
from reportgen.publish.word.body import Body
from reportgen.publish.word.equations import Equations
from reportgen.publish.word.front import front_matter
from reportgen.publish.word.pages import Pages
from reportgen.publish.word.pandoc import Pandoc
from reportgen.publish.word.reference import ReferenceDocument, read_reference
from reportgen.publish.word.runs import Runs
from reportgen.publish.word.styles import Styles


def word_file(document: Document, house: HouseStyle, pictures: Pictures) -> bytes:
    pandoc = Pandoc()
    reference = ReferenceDocument() if house.word_reference is None else read_reference(house.word_reference)
    pages = Pages(document, house.style.paper, reference)
    page = pages.set_up()
    runs = Runs(document, Styles(document, house.style, reference, page), Equations(document, pandoc, page.text_width))
    body = Body(runs, pages, pictures, reference)
    front, new_page = front_matter(body, house.logo)
    written = pandoc.written([*front, *body.sections(on_new_page=new_page)])
    return bound(written, body)
