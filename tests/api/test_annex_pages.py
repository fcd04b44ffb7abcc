"""How one of a set of annexes speaks of itself. All the figures are synthetic."""

import re
import zipfile

import pypdfium2
import pytest

import reportgen

SCENARIO = """
document: {title: Ferry fares, template: main.md}
data:
  firms: {source: Returns, rows: [[Firm, Vessels, Routes], [Ash, 11, 3], [Elm, 23, 5]]}
assumptions:
  vessels: 0
  routes: 0
  benchmark: firms.vessels["Elm"]
  charter: {value: 7, confidential: true}
calculations: {fleet: vessels + benchmark}
annexes: {for_each: firms}
"""
TEMPLATE = """# Fleet

It has {{ vessels }} vessels on {{ routes }} routes.

The benchmark is {{ benchmark }}.

{{ wacc_table(rows=[vessels, benchmark, fleet]) }}
"""


@pytest.fixture
def annex(project, tmp_path):
    """Builds Ash's annex in one format, and returns its file."""

    def built(extension, **options):
        reportgen.build(project(SCENARIO, {"main.md": TEMPLATE}), formats=extension, out="out", **options)
        [file] = (tmp_path / "out" / "ash").glob(f"*.{extension}")
        return file

    return built


def test_a_figure_from_the_annexs_own_row_has_a_source_and_no_working(annex):
    text = " ".join(re.sub("<[^>]*>", "", annex("html").read_text(encoding="utf-8")).split())
    assert "Vessels and routes. Source: Returns." in text
    assert "Worked out from firms: vessels (Elm)." in text
    assert not re.search(r"Worked[^.]*\(Ash\)", text)
    assert text.count("See note") == 1


@pytest.mark.parametrize("public", [False, True])
def test_the_head_of_a_word_page_names_the_company(annex, public):
    with zipfile.ZipFile(annex("docx", public=public)) as package:
        headers = [package.read(name).decode() for name in package.namelist() if "word/header" in name]
    assert any("Ash · Ferry fares" in header for header in headers)


def test_the_head_of_a_pdf_page_names_the_company(annex):
    pages = pypdfium2.PdfDocument(annex("pdf", engine="typst"))
    assert "Ash · Ferry fares" in pages[len(pages) - 1].get_textpage().get_text_range()
