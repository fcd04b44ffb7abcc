"""A paragraph that introduces what follows shares its page, by one rule in the PDF and in Word."""

import zipfile

import pypdf
import pytest

import reportgen
from reportgen.document import tree
from reportgen.publish.keep_together import keeps_with_next

TABLE = "| Name | Beta |\n|-|-|\n| Following | 0.5 |"
EQUATION = "$$ x = 1 $$"
LONG = "Lead. " + "The regulator weighs the evidence that each of the parties has put to it. " * 3

# The page has 100 mm for text. The filler leaves room for a heading and a paragraph, but not for what follows them.
CRAMPED = """
@page { size: 210mm 147mm }
.cover { display: none }
main > p:first-child { height: 55mm }
table, .equation { border-top: 38mm solid white }
"""

CASES = {
    "ends with a colon": (f"Lead:\n\n{TABLE}", True),
    "before an equation": (f"Lead is\n\n{EQUATION}", True),
    "short, between a heading and an exhibit": (f"## Betas\n\nLead.\n\n{TABLE}", True),
    "the same, in a confidential passage": (f"::: confidential\n## Betas\n\nLead.\n\n{TABLE}\n:::", True),
    "long, between a heading and an exhibit": (f"## Betas\n\n{LONG}\n\n{TABLE}", False),
    "short, under no heading": (f"Lead.\n\n{TABLE}", False),
}
each_case = pytest.mark.parametrize(("markdown", "is_kept"), CASES.values(), ids=CASES)


@each_case
def test_in_the_pdf(report, markdown, is_kept):
    template = f"Filler.\n\n{markdown}"
    scenario = report(template, "document: {style: {css: cramped.css}}", {"cramped.css": CRAMPED})
    path = reportgen.build(scenario, formats="pdf").files[0]
    first, second = (page.extract_text() for page in pypdf.PdfReader(path).pages)
    assert "Following" in second or "(1)" in second
    assert ("Lead" in first, "Lead" in second) == (not is_kept, is_kept)


@each_case
def test_in_word(report, markdown, is_kept):
    pytest.importorskip("pypandoc", reason="the extra word is not installed")
    path = reportgen.build(report(f"Filler.\n\n{markdown}"), formats="docx").files[0]
    with zipfile.ZipFile(path) as archive:
        paragraphs = archive.read("word/document.xml").decode().split("</w:p>")
    (lead,) = (paragraph for paragraph in paragraphs if "Lead" in paragraph)
    assert ("<w:keepNext/>" in lead) == is_kept


def test_a_signature_keeps_its_name_and_date():
    lines = ["Signed: _______", "A name", "12 May 2028"]
    blocks = [tree.Paragraph([tree.Text(line)]) for line in lines]
    blocks.append(tree.Paragraph([tree.Text("Next.")], number="2.1"))
    assert [keeps_with_next(blocks, position) for position in range(3)] == [True, True, False]
