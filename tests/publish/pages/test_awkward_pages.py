"""What both engines do with long notes, large equations, page breaks and fonts that lack something."""

import io
import json
import re
from xml.etree import ElementTree

import pypdf
import pytest
from fontTools.ttLib import TTFont

import reportgen
from reportgen.document import tree
from reportgen.document.mathml import mathml
from reportgen.publish.equation_drawing import equation_svg
from reportgen.publish.equation_text import text_with_symbols
from reportgen.publish.font_files import SYMBOL_FONT, read_metrics
from reportgen.style import SERIF

SENTENCE = "Each party put its own view of the cost of debt to the panel. "
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="{}"><text y="20">{}</text></svg>'
LANDSCAPE = "| Firm | Beta |\n|-|-|\n| {} | 1 |\n\n: Betas {{.landscape}}"
only_weasyprint = pytest.mark.parametrize("build", ["weasyprint"], indirect=True)
only_typst = pytest.mark.parametrize("build", ["typst"], indirect=True)


@pytest.fixture(params=["weasyprint", "typst"])
def build(project, request):
    def built(blocks, files=None, **style):
        scenario = json.dumps({"document": {"template": "report.md", "style": style}})
        path = project(scenario, {"report.md": "\n\n".join(blocks), **(files or {})})
        return reportgen.build(path, formats="pdf", engine=request.param)

    return built


def pages_of(built):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(built.files[0]).pages]


def page_with(pages, words):
    return [page for page in pages if words in page][-1]


@only_typst
def test_a_footnote_longer_than_a_page_starts_at_its_call_under_a_heading(build):
    built = build(["Text.", "# Notes {.new-page}", f"Caller.^[Opening. {SENTENCE * 150}] {SENTENCE * 4}"])
    pages = pages_of(built)
    assert built.warnings == () and page_with(pages, "Opening") is page_with(pages, "Caller")


@only_weasyprint
@pytest.mark.sampled(0)
def test_the_footnotes_that_slip_from_one_paragraph_are_one_warning(build):
    (warning,) = build([" ".join(f"w^[{SENTENCE * 12}]" for _ in range(14))]).warnings
    assert re.match(r"\d+ footnotes, from \d+ to 14, do not fit", warning.cause)


def test_each_equation_that_is_shrunk_far_is_reported_at_its_line(build):
    tall = r"\\".join([r"\dfrac{a}{b}"] * 40)
    blocks = [rf"$$\begin{{gathered}}{tall}\end{{gathered}}$$", rf"So $\text{{{SENTENCE * 3}}}$.", "And $x^2$ fits."]
    blocks.append(f"| A | B | C |\n|-|-|-|\n| $\\text{{{SENTENCE}}}$ | {SENTENCE * 3} | {SENTENCE * 3} |")
    warnings = build(blocks).warnings
    assert all("the PDF shrinks it" in warning.cause for warning in warnings)
    assert sorted(min(warning.place.line, 7) for warning in warnings) == [1, 3, 7]


def test_heads_name_the_chapter_at_the_top_and_no_page_is_blank_or_holds_only_a_bullet_or_a_note(build):
    item = "- Bullet\n\n" + re.sub("(?m)^", "    ", LANDSCAPE.format("Birch"))
    blocks = [r"# Equity $\beta_1$", f'![Map](a.svg){{note="Noted. {SENTENCE * 30}"}}', r"\newpage", "Tail.", "# Debt"]
    blocks += ["Middle.", r"\newpage", "# Tax", "Rates.", r"\newpage", "# End {.new-page}", LANDSCAPE.format("Alder")]
    built = build([*blocks, "Upright.", item], {"a.svg": SVG.format(900, "Drawn")})
    pages = pages_of(built)
    assert built.warnings == ()
    assert "Equity" in page_with(pages, "Tail") and page_with(pages, "Tail").count("Debt") == 1
    assert page_with(pages, "Rates").count("Tax") == 2
    assert pages.index(page_with(pages, "Alder")) == pages.index(page_with(pages, "Rates")) + 1
    assert page_with(pages, "Noted") is page_with(pages, "Drawn")
    assert page_with(pages, "Bullet") is page_with(pages, "Birch")
    assert "beta_" not in "".join(pages)
    assert "1 Equity β₁" in [entry.title for entry in pypdf.PdfReader(built.files[0]).outline if "/Title" in entry]


def test_mathematics_in_a_bookmark_is_plain_characters_that_the_fonts_have():
    texts = {r"\beta_e^2": "β_e²", r"\frac{D}{D+E}": "D/(D+E)", "r_{t-1}": "r_(t−1)", r"a \bmod b": "a mod b"}
    assert {tex: text_with_symbols([tree.Math(tex)]) for tex in texts} == texts
    figures = text_with_symbols([tree.Math("x_{0123456789}^{0123456789}")])
    assert set(figures) <= set(read_metrics(SYMBOL_FONT).advances)


def test_an_operator_that_is_a_word_is_parted_from_its_operands():
    def width(tex):
        return float(ElementTree.fromstring(equation_svg(mathml(tex, display=False), 10)).get("width"))

    assert width(r"a \bmod b") > width(r"a \text{mod} b") + 3


@only_typst
def test_each_cut_that_the_text_needs_and_the_font_lacks_is_one_warning(build, caplog):
    font = TTFont(SERIF.regular)
    del font["GSUB"]
    font.save(plain := io.BytesIO())
    blocks = ["# *Title*", "**One**", "*Two* and **more**", "[Three]{.smallcaps}"]
    warnings = build(blocks, {"a.ttf": plain.getvalue()}, text_font={"regular": "a.ttf"}).warnings
    expected = [(3, "text_font has no bold"), (5, "text_font has no italic"), (7, "text_font has no small capitals")]
    assert [(warning.place.line, warning.cause.partition(",")[0]) for warning in warnings] == expected
    assert "fsSelection" not in caplog.text


def test_text_in_an_svg_that_no_font_has_is_refused_at_its_line(build):
    with pytest.raises(reportgen.InputError, match=r"report.md:3: in this picture, the fonts have no glyph.*U\+10FFF0"):
        build(["Text.", "![Map](a.svg)"], {"a.svg": SVG.format(40, "&#x10FFF0;")})


@only_typst
def test_a_font_given_by_name_is_told_to_list_files(build):
    with pytest.raises(reportgen.InputError, match=r"(?s)'Some Serif', but should list font files.*regular:"):
        build(["Text."], text_font="Some Serif")


def test_a_line_never_ends_within_a_figure(build):
    built = build(
        [f"{SENTENCE}It changes by {'i' * length} −$76.8m, +£5 or $12/ML in 2027–28." for length in range(1, 70, 2)]
    )
    text = "\n".join(page.extract_text() for page in pypdf.PdfReader(built.files[0]).pages)
    assert [text.count(figure) for figure in ("−$76.8m", "+£5", "$12/ML", "2027–28")] == [35] * 4


@only_typst
def test_a_footnote_follows_its_call_off_a_page_that_holds_only_floats(build):
    def table(rows):
        return "| Firm | Beta |\n|-|-|\n" + "| Ash | 1 |\n" * rows + "\n: Betas"

    blocks = []
    for rows in (10, 11, 12):
        blocks += ["# Betas {.new-page}", SENTENCE * 50, table(14), table(rows), "## Next", "Caller.^[Note.]", table(8)]
    assert build(blocks).warnings == ()


@only_weasyprint
def test_a_footnotes_number_never_starts_a_line(build):
    built = build([f"{SENTENCE}It changes by {'i' * length} a year.^[Note.] Land is not." for length in range(12, 21)])
    text = pypdf.PdfReader(built.files[0]).pages[-1].extract_text(extraction_mode="layout")
    assert text.count("Land") == 9 and not re.search(r"(?m)^ *\d+ *Land", text)
