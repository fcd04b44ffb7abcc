"""What is particular to the PDF that Typst makes. ``test_pdf.py`` has what both engines share."""

import io
import re
import subprocess
import sys
import unicodedata

import pikepdf
import pypdf
import pypdfium2
import pytest
from fontTools.ttLib import TTFont
from PIL import ExifTags, Image

import reportgen
from reportgen.files import TEMPLATES
from reportgen.publish.pdf.typst.floats import with_floats
from reportgen.style import SANS, SERIF

SENTENCE = "The regulator weighs the evidence that each of the parties has put to it. "
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}"><rect width="100%" height="100%"/></svg>'


@pytest.fixture
def pdf(report):
    def built(template, overlay="", files=None, **options):
        build = reportgen.build(report(template, overlay, files), formats="pdf", engine="typst", **options)
        assert build.warnings == ()
        return build.files[0].read_bytes()

    return built


def positions_of(content, pattern):
    """Where each match is printed: its page, and how far down it in points."""
    found = {}
    with pypdfium2.PdfDocument(content) as document:
        for number, page in enumerate(document):
            text = page.get_textpage()
            letters = "".join(chr(pypdfium2.raw.FPDFText_GetUnicode(text, at)) for at in range(text.count_chars()))
            for match in re.finditer(pattern, letters):  # a later mention overwrites that in the contents
                found[match[0]] = (number, page.get_height() - text.get_charbox(match.start())[1])
    return found


def text_of(content):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages).split())


def test_exhibits_float_in_order_to_fill_pages_but_never_ahead_of_their_place_or_out_of_their_chapter(pdf):
    template = ""
    for chapter in range(3):
        template += f"# Topic{chapter}x\n\n{SENTENCE * 3}\n\n"
        for n in range(4 * chapter, 4 * chapter + 4):
            template += f"{SENTENCE * (2 + n * 5 % 7)}Before{n}x.\n\n![Picture{n}x]({n % 3}.svg)\n\n"
            template += f"After{n}x. " + f"{SENTENCE * 5}\n\n" * 4
    files = {f"{n}.svg": SVG.format(500, 280 + 90 * n) for n in range(3)}
    content = pdf(template + "# Topic3x\n\nThe end.", files=files)
    at = positions_of(content, r"[A-Z][a-z]+\d+x")

    for n in range(12):
        assert at[f"Before{n}x"] < at[f"Picture{n}x"] < at[f"Topic{n // 4 + 1}x"]
    assert sorted(range(12), key=lambda n: at[f"Picture{n}x"]) == list(range(12))
    floated = [n for n in range(12) if at[f"After{n}x"] < at[f"Picture{n}x"]]
    assert 0 < len(floated) < 12
    assert all(at[f"Picture{n}x"][0] > at[f"Before{n}x"][0] for n in floated)  # one that fits is left in place
    with pypdfium2.PdfDocument(content) as document:
        for page in list(document)[2:-1]:
            lowest = min(bottom for item in page.get_objects() if (bottom := item.get_bounds()[1]) > 60)
            assert lowest < 62 + 709 / 5  # no page's last fifth is blank


def test_a_float_that_would_stand_above_its_place_after_all_is_set_in_place():
    text = {"kind": "paragraph"}
    exhibit = {"kind": "exhibit", "may_float": True, "float": None}
    layouts = iter([{1: 2, 3: 3}, {1: 2, 3: 2}, {1: 2}])

    def find_marks(_):
        calls = {1: 1, 3: 2}
        pages = next(layouts)
        return [mark for n in pages for mark in ((n, "call", calls[n]), (n, "exhibit", pages[n]))]

    nodes = with_floats([text, exhibit, text, exhibit, text], find_marks)
    assert [node["float"] for node in nodes if node["kind"] == "exhibit"] == [{"number": 1, "side": "top"}, None]


def test_a_closing_question_is_not_left_alone_on_a_page(pdf):
    chapters = [
        f"# One {{.new-page}}\n\n![A]({n}.svg)\n\n{SENTENCE * 6}\n\nLast{n}x.\n\n::: question\nAsked{n}x?\n:::\n\n"
        for n in range(5)
    ]
    files = {f"{n}.svg": SVG.format(100, 600 + 25 * n) for n in range(5)}
    at = positions_of(pdf("".join(chapters), files=files), r"[A-Z][a-z]+\d+x")
    assert all(at[f"Last{n}x"][0] == at[f"Asked{n}x"][0] for n in range(5))
    assert {at[f"Last{n}x"][1] < 100 for n in range(5)} == {True, False}  # some went overleaf, and some did not


def test_words_that_mean_something_to_typst_are_printed_as_typed(pdf):
    words = '#panic("a") ] @b <c> // d /* e ~ f -- g \\h'
    overlay = f"document: {{title: '{words}'}}\ndata: {{t: {{rows: [[name, x], ['{words}', 1]]}}}}"
    content = pdf(f"{{{{ table(t) }}}}\n\n```\n{words}\n```\n\n" + r'$\text{#panic("a") ] <c>}$', overlay)
    assert text_of(content).count(words) == 4  # the cover, the running head, the table and the code
    assert text_of(content).count('#panic("a") ] <c>') == 1


def test_the_theme_evaluates_no_text_and_imports_only_itself():
    theme = {path.name: path.read_text(encoding="utf-8") for path in (TEMPLATES / "theme/typst").glob("*.typ")}
    code = re.sub("//.*", "", "\n".join(theme.values()))
    assert not re.search(r"\b(eval|include|plugin|read)\b", code)
    assert set(re.findall(r"import (\S+):", code)) == {f'"{name}"' for name in theme if name != "main.typ"}


EQUATIONS = {
    r"r_e = r_f + \beta \times 1{,}000.5": "re=rf+β×1,000.5",
    r"\frac{a - b}{\sqrt{c}} \le \ln x": "a−b√c≤lnx",
    r"\begin{aligned} p &= q \\ s &= t \end{aligned}": "p=qs=t",
    r"\mathbb{E} \mathbf{v} \text{cost of debt}": "Evcostofdebt",
    r"\boxed{u} \cancel{w} {\color{red} y} \overline{z} \phantom{9}": "uwyz",
    r"\begin{array}{l|r} 1 & 2 \\ \hline 3 & 4 \end{array}": "1234",
}


def test_equations_are_text_in_the_packaged_font(pdf):
    others = (
        r"$$ \left\{ \binom{n}{k} \middle| \hat\beta \right. \big( \sqrt[3]{x} \overbrace{a+b}^{n} \xrightarrow{to} $$"
    )
    content = pdf("".join(f"Start\n\n$$ {tex} $$\n\n" for tex in EQUATIONS) + others)
    text = unicodedata.normalize("NFKC", text_of(content)).replace(" ", "")
    printed = re.findall(r"Start(.*?)\(\d\)", text)
    assert [sorted(each) for each in printed] == [sorted(each) for each in EQUATIONS.values()]
    assert b"STIXTwoMath" in content


def test_an_equation_that_has_changed_is_struck_and_underlined(report):
    old = reportgen.build(report("Take it that $x=1$ holds in each year."), formats="html", out="old")
    scenario = report("Take it that $y=3$ holds in each year.")
    marked = reportgen.build(scenario, formats="pdf", engine="typst", against=old.folder).files[0]
    with pypdfium2.PdfDocument(marked) as document:
        page = document[len(document) - 1]
        text = page.get_textpage()
        rules = [item.get_bounds() for item in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_PATH])]
        heights = []
        for digit in ("=1", "=3"):
            at = re.search(
                r"=\s*" + digit[1], "".join(text.get_text_range(n, 1) or " " for n in range(text.count_chars()))
            )
            left, bottom, _, top = text.get_charbox(at.end() - 1)
            (rule,) = (
                each
                for each in rules
                if each[0] < left < each[2] and abs(each[1] - bottom) < 6 and each[3] - each[1] < 2
            )
            heights.append((rule[1] - bottom) / (top - bottom))
    assert 0 < heights[0] < 1 and heights[1] < 0


def test_a_house_font_is_used_for_its_stated_part_whatever_its_file_says(pdf):
    woff = TTFont(SANS.bold_italic)
    woff.flavor = "woff"
    woff.save(packed := io.BytesIO())
    files = {"a.woff": packed.getvalue(), "b.ttf": SANS.regular.read_bytes(), "c.ttf": SERIF.italic.read_bytes()}
    style = "document: {style: {text_font: {regular: a.woff, bold: b.ttf}, heading_font: {regular: c.ttf}}}"
    content = pdf("# Title\n\nPlain **heavy**", style, files)
    fonts = {}
    page = pypdf.PdfReader(io.BytesIO(content)).pages[1]
    page.extract_text(
        visitor_text=lambda text, _, __, font, ___: font and fonts.update(dict.fromkeys(text.split(), font))
    )
    names = [re.search(r"\+(\w+-\w+)", fonts[word]["/BaseFont"])[1] for word in ("Plain", "heavy", "Title")]
    assert names == ["SourceSansPro-SemiboldIt", "SourceSansPro-Regular", "SourceSerifPro-It"]


def test_a_photograph_taken_sideways_is_upright_and_not_stretched(pdf):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    Image.new("RGB", (200, 100)).save(photo := io.BytesIO(), "JPEG", exif=exif)
    with pypdfium2.PdfDocument(pdf("![A](a.jpg)", files={"a.jpg": photo.getvalue()})) as document:
        sizes = [item.get_bounds() for item in document[1].get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])]
    ((left, bottom, right, top),) = sizes
    assert (top - bottom) / (right - left) == pytest.approx(2, abs=0.01)


def test_what_typst_refuses_is_a_fault_at_its_line(pdf):
    files = {"flat.svg": SVG.format(0, 0)}
    with pytest.raises(reportgen.InputError, match=r"(?s)report\.md:7: Typst cannot set this.*as PNG"):
        pdf("# One\n\nText.\n\n::: note\n\n![Flat](flat.svg)\n:::\n\nMore.", files=files)
    with pytest.raises(reportgen.InputError, match="the logo"):
        pdf("Text.", "document: {style: {logo: flat.svg}}", files)


def test_what_pdf_ua_forbids_is_mended_and_not_refused(pdf):
    rows = "| a | 1 |\n" * 60
    table = f"| See @sec-a | B^[Noted.] |\n|---|---|\n{rows}"
    content = pdf("# One {#sec-a}\n\n[a\ufeff ~~b~~]{.underline}\n\n#### Deep\n\n" + table)
    assert text_of(content).count("See Chapter 1") == 2
    with pikepdf.open(io.BytesIO(content)) as document:
        bookmarks = document.open_outline().root
        assert [(item.title, [child.title for child in item.children]) for item in bookmarks][-1] == ("1 One", ["Deep"])


def test_another_process_writes_the_same_bytes_without_weasyprint_pandas_or_matplotlib(pdf, tmp_path):
    content = pdf("# One\n\n{{ gearing }} $x^2$\n\n# Two\n\n{{ wacc_table() }}", "document: {embed_scenario: true}")
    script = (
        "import sys, reportgen; reportgen.build('.', formats='pdf', engine='typst', out='again', cache=False);"
        "print(*{'weasyprint', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    assert [path.read_bytes() for path in tmp_path.glob("again/*.pdf")] == [content]
