"""Equations mean the same in every format. What is expected is what LaTeX sets."""

import base64
import io
import re
from xml.etree import ElementTree

import pytest
from fontTools.ttLib import TTFont

import reportgen
from reportgen.document.mathml import mathml, mathml_tree
from reportgen.publish.equation_drawing import equation_svg


def words(element):
    return "".join(element.itertext()).replace("\xa0", " ")


def cells(tex):
    return [[words(cell) for cell in row] for row in mathml_tree(tex, display=True).iter("mtr")]


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"r = 2 \\ g = 3 \\", [["r=2"], ["g=3"]]),
        (r"\begin{gather*} b = 0.4 \\ 2b = 0.8 \end{gather*}", [["b=0.4"], ["2b=0.8"]]),
        (r"\begin{aligned} a &= b \\[-1.5ex] c &= d \end{aligned}", [["a", "=b"], ["c", "=d"]]),
        (r"\begin{align} a &= b \nonumber \\ [0,1] &= d \end{align}", [["a", "=b"], ["[0,1]", "=d"]]),
        (r"\begin{alignat}{2} a &= b & c &= d \end{alignat}", [["a", "=b", "c", "=d"]]),
        (r"\begin{eqnarray} a &=& b \end{eqnarray}", [["a", "=", "b"]]),
        (r"a &= b \\ &= c", [["a", "=b"], ["", "=c"]]),
        (r"\begin{pmatrix} a & b \\ c \end{pmatrix}^T", [["a", "b"], ["c", ""]]),
    ],
)
def test_lines_become_the_rows_of_a_table_with_nothing_added(tex, expected):
    assert cells(tex) == expected


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"r \not= g \not< h", "r≠g≮h"),
        ("\\left\\{ t \\right.\\", "{t"),
        (r"\operatorname*{arg\,max}_x", "arg\u2009maxx"),
        (r"\text{cost of $x_1$ each}", "cost of x1 each"),
        (r"\text{$5 or $6}", "$5 or $6"),
        (r"\big\{ x \Big\| \bigg\rangle", "{x‖⟩"),
        (r"R&D = 2", "R&D=2"),
    ],
)
def test_no_markup_is_printed(tex, expected):
    assert words(mathml_tree(tex, display=True)) == expected


@pytest.mark.parametrize(
    ("tex", "cause"),
    [
        (r"a \tag{4}", "second number"),
        (r"\begin{alinged} a \end{alinged}", "Did you mean aligned"),
        (r"\begin{cases} a", "is not ended"),
        (r"\begin{aligned} \color{red} a &= b \end{aligned}", "past the end of its cell"),
    ],
)
def test_tex_that_would_print_wrongly_is_refused_at_its_line(rejection, tex, cause):
    message = rejection(f"# A\n\n$$ {tex} $$")
    assert "report.md:3" in message and cause in message


def test_an_arrays_rules_are_drawn_where_they_were_asked_for():
    tex = r"\begin{array}{l|r} a & b \\ c & d \\ \hline e & f \\ \hline \end{array}"
    ruled = {words(cell): cell.get("data-rules") for cell in mathml_tree(tex, display=True).iter("mtd")}
    assert ruled == {"a": None, "b": "left", "c": None, "d": "left", "e": "top bottom", "f": "top bottom left"}
    svg = ElementTree.fromstring(equation_svg(mathml(tex, display=True), 11))
    rules = svg.findall(".//{*}rect")
    upright = [rule for rule in rules if float(rule.get("height")) > float(rule.get("width"))]
    assert (len(rules), len(upright), len({rule.get("x") for rule in upright})) == (7, 3, 1)


def test_the_pdf_draws_every_letter_of_an_operator():
    assert equation_svg(mathml(r"\mathop{E}_t x \text{}", display=True), 11).count(b"<path") == 3


def test_only_a_page_with_equations_carries_their_font_with_its_tall_forms_and_licence(page):
    assert "font-family: Maths;" not in page("# A\n\nWords.")
    packed = re.search(r"font-family: Maths;[^}]*base64,([^\"]*)", page("# A\n\n$\\sqrt{(h)}$"))[1]
    font = TTFont(io.BytesIO(base64.b64decode(packed)))
    glyphs = font.getBestCmap()
    assert ord("ℎ") in glyphs and ord("z") not in glyphs
    assert {glyphs[ord("√")], glyphs[ord("(")]} <= set(font["MATH"].table.MathVariants.VertGlyphCoverage.glyphs)
    assert "Open Font License" in font["name"].getDebugName(13)


def test_chromium_aligns_stretches_and_strikes(page, browser):
    tex = r"""\begin{aligned} a &= \left( \frac{\frac{1}{2}}{3} \right) \\
        bbbb &= \overline{xyz} \cancel{g} \boxed{\mathbb{RE}} \end{aligned}"""
    tab = browser.new_page()
    tab.set_content(page(f"# A\n\n$$ {tex} $$"))
    tab.evaluate("document.fonts.ready")

    def boxes(selector):
        return [found.bounding_box() for found in tab.locator(selector).all()]

    def style(selector, name):
        return tab.locator(selector).evaluate(f"element => getComputedStyle(element).{name}")

    first, second = boxes("mo:text-is('=')")
    assert first["x"] == pytest.approx(second["x"], abs=1) and second["y"] > first["y"] + first["height"]
    (a,), last_b = boxes("mi:text-is('a')"), boxes("mi:text-is('b')")[-1]
    assert a["x"] + a["width"] == pytest.approx(last_b["x"] + last_b["width"], abs=1)
    assert boxes("mo:text-is('(')")[0]["height"] > 0.85 * boxes("mfrac")[0]["height"]
    assert "gradient" in style(".with-updiagonalstrike", "backgroundImage")
    assert style(".with-overline", "borderTopStyle") == style(".with-box", "borderLeftStyle") == "solid"
    assert tab.locator(".with-box").text_content() == "ℝ𝔼"


def test_what_a_format_cannot_draw_is_reported_at_its_line(report):
    pytest.importorskip("pypandoc")
    scenario = report("# A\n\n$\\color{red}{x}$\n\n$$ \\begin{array}{c|c} a & b \\end{array} $$")
    warnings = [str(warning) for warning in reportgen.build(scenario, formats="docx").warnings]
    assert [found for warning in warnings for found in re.findall(r"md:(\d).*show the (\w+)", warning)] == [
        ("3", "colour"),
        ("5", "rules"),
    ]
    with pytest.raises(reportgen.InputError, match=r"report\.md:3: the equations' font has no glyph for 率"):
        reportgen.build(report("# A\n\n$x = \\text{率}$"), formats="pdf")


LONG_SUM = " + ".join(f"Allowance_{{{number}}}" for number in range(9))


@pytest.mark.parametrize(
    "tex",
    [
        f"R_t = {LONG_SUM}",
        f"{LONG_SUM} = R_t",
        rf"R &= {LONG_SUM} \\ &= 5",
        rf"R = (1 + g)^2 \times ({LONG_SUM})",
    ],
)
def test_a_long_equation_is_broken_before_signs_into_lines_that_fit(tex):
    lines = ["".join(row) for row in cells(tex)]
    assert len(lines) > 1 and all(line[0] in "+=×" for line in lines[1:])
    assert "".join(lines) == words(mathml_tree(tex, display=False))
    assert float(ElementTree.fromstring(equation_svg(mathml(tex, display=True), 11)).get("width")) < 389


def test_a_bracket_that_fits_a_line_is_not_broken():
    lines = ["".join(row) for row in cells("R = " + " - ".join(["(Opex + Capex + Tax)"] * 5))]
    assert len(lines) > 1 and all(line.endswith(")") for line in lines)


def test_an_equation_that_must_shrink_far_is_reported_at_its_line(report):
    scenario = report(f"# A\n\n$$ R = {LONG_SUM} $$\n\n$$ R = \\frac{{{LONG_SUM}}}{{2}} $$")
    (warning,) = reportgen.build(scenario, formats="pdf").warnings
    assert warning.place.line == 5 and "the PDF shrinks it" in warning.cause
