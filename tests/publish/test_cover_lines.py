"""The lines above the title, and the paragraphs of the notice, stay apart in every format."""

import re
import zipfile

import pypdfium2
import pytest
from pypdf import PdfReader

import reportgen

COVER = """
document:
  above_title: ["IN THE *TRIBUNAL*", "BETWEEN:\\n\\nAcme #1", "and"]
  title: Expert report
  notice: "First part.\\n\\nSecond\\npart."
"""
LINES = ["IN THE *TRIBUNAL*", "BETWEEN:", "Acme #1", "and", "Expert report", "First part.", "Second part."]


def lines_of(path):
    if path.suffix == ".pdf":
        return PdfReader(path).pages[0].extract_text().splitlines()
    if path.suffix == ".html":
        markup = path.read_text(encoding="utf-8").partition("<body")[2]
    else:
        with zipfile.ZipFile(path) as archive:
            markup = archive.read("word/document.xml").decode()
    return [re.sub("<[^>]*>", "", paragraph) for paragraph in re.split("</(?:w:p|p|h1|div)>", markup)]


@pytest.mark.parametrize(("kind", "engine"), [("html", None), ("docx", None), ("pdf", "typst"), ("pdf", None)])
def test_each_line_stands_alone_and_in_order(report, kind, engine):
    built = reportgen.build(report("Text.", COVER), formats=kind, engine=engine)
    lines = [" ".join(line.split()) for line in lines_of(built.files[0])]
    assert [line for line in lines if line in LINES][: len(LINES)] == LINES


def test_too_many_lines_are_refused(rejection):
    assert "more than 40 lines" in rejection("Text.", f"document: {{above_title: {['A'] * 41}}}")


@pytest.mark.parametrize("engine", ["weasyprint", "typst"])
def test_what_follows_a_tab_stands_at_the_right(report, engine):
    built = reportgen.build(
        report("Text.", 'document: {above_title: ["Acme\\tQuerist"]}'), formats="pdf", engine=engine
    )
    page = pypdfium2.PdfDocument(built.files[0])[0]
    text = page.get_textpage()
    party, role = (text.get_charbox(text.search(word).get_next()[0]) for word in ("Acme", "Querist"))
    assert party[0] < 0.2 * page.get_width() and role[0] > 0.75 * page.get_width()
    assert role[3] == pytest.approx(party[3], abs=1)
    assert not built.warnings


@pytest.mark.parametrize("engine", ["weasyprint", "typst"])
def test_a_line_takes_its_alignment_and_emphasis_and_stays_text(report, engine):
    lines = '[{text: "<b>Acme", align: centre, bold: true}, {text: Querist, align: right, italic: true}, Plain]'
    built = reportgen.build(report("Text.", f"document: {{above_title: {lines}}}"), formats="pdf", engine=engine)
    page = pypdfium2.PdfDocument(built.files[0])[0]
    text = page.get_textpage()
    starts = [text.search(word).get_next()[0] for word in ("<b>Acme", "Querist", "Plain")]
    assert [text.get_charbox(start)[0] / page.get_width() for start in starts] == pytest.approx(
        [0.46, 0.83, 0.1], abs=0.05
    )
    fonts = [text.get_textobj(start).get_font().get_base_name().lower() for start in starts]
    assert [("bold" in font, bool(re.search(r"it(alic)?$", font))) for font in fonts] == [
        (True, False),
        (False, True),
        (False, False),
    ]
