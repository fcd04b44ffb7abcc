"""Markup beyond Pandoc's reading: signs that stay, what is reported, what can be cited, and tags among lines."""

import io
import re

import pytest
from PIL import Image

import reportgen

AS_TYPED = [
    "$m (2026$)", "A$/US$ at close", "$5 to $6", "$/MWh (real 2026$)", "in real 2026$, and in 2027$", "US$m and A$m",
    "$m/$bn", "cost ($) and price ($)", "$bn or US$", "$5 a unit in 2026$", "$m, 2026$", "$000 (real$)", "NZ$5-NZ$6",
    "$5m-US$ terms", "$ per MWh (2025/26$)", "a*b*c", "Re*E/V + Rd*D/V", "(1-g)*(1-t)*r", "RAB*WACC and RAB*CPI",
    "(1+r)**n and (1+g)**t", "a*b and r*", "r* and g*", "2*x*y", "beta*ERP*0.5", "(1+r)^n and (1+g)^t",
    "(1+g)^n/(1+r)^n", "x^2+y^2", "a^b*c^d", "(1+r)^(n-1)*(1+g)^(t)", "(x^2)(y^2)", "10^3-10^6", "e^-rt*e^gt",
    "~2%-~3%", "(~£5m/~£6m)", "https://example.org/~a/~b--c_d_/x", "0.45*** and 0.3**", "C:\\Users\\me", "[sic]",
    "$m/A$", "$bn/NZ$", "$US/C$", "$A/HK$", "5~10/15~20", "1.5%~2%,3%~4%", "£5m~£6m/£7m~£8m",
]  # fmt: skip
STILL_MARKUP = {
    "*k*th": "<em>k</em>th",
    "un*fair*": "un<em>fair</em>",
    "**bold**s": "<strong>bold</strong>s",
    "*where a*b holds*": "<em>where a*b holds</em>",
    "**WACC**=5*x": "<strong>WACC</strong>=5*x",
    "*r*~f~ and R~*d*~": "<em>r</em><sub>f</sub> and R<sub><em>d</em></sub>",
    "H~2~O, ^14^C, b~t-1~R~m~": "H<sub>2</sub>O, <sup>14</sup>C, b<sub>t-1</sub>R<sub>m</sub>",
    "(1+r)^(n-1)^ and x^2^+y^2^": "(1+r)<sup>(n-1)</sup> and x<sup>2</sup>+y<sup>2</sup>",
    "$r$ $2026$ $n$th $[0,1)$ $T = 2026$ $2 A$": "M M Mth M M M",
    "R$_d$, CO$_2$, 5$\\times$, ($m$), $m (t)$": "RM, COM, 5M, (M), M",
    "$5 ($x$) and $$y = 1$$ too": "$5 (M) and M too",
    "$k/A$ ${m/A}$ $dx dy$ $\\text{per unit} x$ $log y$ log~2~8": "M M M M M log<sub>2</sub>8",
    "a \\-- b -- c": "a -- b – c",
    "\\£5 in \\§2\\–3, \\\\€": "£5 in §2–3, \\€",
}


def paragraphs(page):
    main = re.sub("<math.*?</math>", "M", re.search("(?s)<main.*</main>", page)[0])
    return re.findall(r'<a class="number".*?</a> (.*?)</p>', main)


def warnings_of(scenario):
    return [(fault.place.line, fault.cause) for fault in reportgen.build(scenario, formats="html").warnings]


def test_money_and_typed_formulas_keep_their_signs_and_true_markup_its_meaning(report):
    lines = [f"Say {text} here." for text in (*AS_TYPED, *STILL_MARKUP)]
    build = reportgen.build(report("\n\n".join(lines)), formats="html")
    expected = [f"Say {text} here." for text in (*AS_TYPED, *STILL_MARKUP.values())]
    assert paragraphs(build.files[0].read_text(encoding="utf-8")) == expected
    assert not build.warnings


def test_a_value_between_two_dollars_is_not_maths(prose):
    assert prose("{{ 1 }} in real 2026$, and {{ 2 }} in {{ 2027 }}$.") == "1 1 in real 2026$, and 2 in 2027$."


def test_what_is_lost_or_prints_raw_is_reported_at_its_line(report):
    reported = {
        "---\ntitle: Debt\n---": "front matter",
        "[Note]: important": '"Note important" is read as markup',
        '[A link](https://example.org "its title")': '"its title" is read as markup',
        "~~~ text forgotten words\ncode\n~~~": '"forgotten words"',
        "[Red]{.red} words": "{.red} looks like markup",
        "A \\textbf{bold} word": "\\textbf",
        "Let \\(r_f\\) be": "does not start maths",
        "**Never closed": "**Never",
        "A <b>tag</b>": "<b>",
        "#Heading": "#Heading",
        "| a line block": "| looks like markup",
        "The price*quantity*rate": "loses its asterisks",
    }
    on_second_line = {
        "(a) one\n(c) three": "typed as c, and prints as (b)",
        "A. one\nB. two": "are not a list",
        "A title\n---": "start a new page",
    }
    template = ""
    expected = []
    for text, words in (reported | on_second_line).items():
        expected.append((template.count("\n") + 1 + (text in on_second_line), words))
        template += f"{text}\n\nA paragraph.\n\n"
    found = sorted(warnings_of(report(template)))
    assert [line for line, _ in found] == [line for line, _ in expected], found
    assert all(words in cause for (_, cause), (_, words) in zip(found, expected, strict=True)), found


def test_words_in_brackets_with_a_reference_are_kept(prose):
    text = prose("# A {#sec-a}\n\nWide [it is *a bound*; see @sec-a], as in [part -@sec-a].")
    assert text.endswith("Wide (it is a bound; see Chapter 1), as in (part 1).")


def test_a_reference_takes_a_capital_only_where_its_sentence_starts(prose):
    text = prose("One. {#para-x}\n\nSee **@para-x**, e.g. @para-x. *@para-x* says so.^[@para-x again.]")
    assert "See paragraph 1, e.g. paragraph 1. Paragraph 1 says so.1 1 Paragraph 1 again." in text


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("A{% if true %} b{% endif %}\n\nC <!-- note -->\n\nD", "1 A b 2 C 3 D"),
        ("A {% if false %}\nb\n{% endif %}\n\nC", "1 A 2 C"),
        ("::: note\nA{% if true %} b{% endif %}\n:::\n\nC{% if true %} d{% endif %}\ne", "A b 1 C d e"),
        ("A\n{% if false %}b{% endif %}\nc\n<!-- note -->\nd", "1 A c d"),
        ("{% for n in [1, 2] %}\n{{ n }}{% if not loop.last %}, {% endif %}\n{% endfor %}\n.", "1 1, 2."),
        ("|a|b|\n|-|-|\n|{% for n in [1, 2] %}\n {{ n }} |{% endfor %}\n| 3 | 4 |", "a | b | 1 | 2 | 3 | 4 |"),
        ("{% macro m() %}\n{% if true %}b{% endif %}\n{% endmacro %}\nA {{ m() }}\nc", "1 A b c"),
    ],
)
def test_a_line_of_text_that_ends_in_a_tag_keeps_its_end(prose, template, expected):
    assert prose(template) == expected


LISTS = """
# One

First.

We weighed:

(a) fixing it;
(b) indexing it: {#para-index}
    (i) simply; or
    (ii) []{#para-weights}by weights.

::: {.question prefix=FQ #q-first}
Say:

A.  why; and
B.  how. {#para-how}
:::

::: confidential
We also weighed:

a) SECRET one;
b) SECRET two; {#para-hidden}
c) SECRET three. {#para-uncited}
:::

# Two {question-prefix=GD}

::: {.question #q-second}
Why?
:::

::: {.question prefix=FQ #q-third}
When?
:::

::: views
Most agreed.
:::

See @para-index, @para-weights, [-@para-weights], @para-how, @para-hidden, @q-first, @q-second and [-@q-third].
"""
CITED = (
    "See paragraph 1.2(b), paragraph 1.2(b)(ii), 1.2(b)(ii), Question FQ1(B), paragraph 1.3(b), Question FQ1, "
    "Question GD1 and FQ2."
)


def test_items_and_prefixed_questions_are_cited_alike_in_both_versions(prose, page):
    assert prose(LISTS).endswith(f"Respondents’ views Most agreed. 2.1 {CITED}")
    assert prose(LISTS, public=True).endswith(CITED)
    shorter = LISTS.replace("c) SECRET three. {#para-uncited}\n", "").replace("SECRET", "OTHER")
    assert page(shorter, public=True) == page(LISTS, public=True)


def test_an_item_that_a_reference_could_not_single_out_is_reported(report, rejection):
    assert "has no number to refer to" in rejection("- One {#para-x}\n\nSee @para-x.")
    [(line, cause)] = warnings_of(report("Either:\n\n(a) one\n\nor:\n\n(a) two {#para-x}\n\nSee @para-x."))
    assert (line, cause.split(",")[0]) == (7, "two items are numbered 1(a)")


def test_only_finds_an_appendix_within_a_confidential_passage(prose):
    template = (
        "# One\n\nOpen.\n\n::: confidential\nBefore.\n\n# Terms {.appendix}\n\nSecret.\n\n# More {.appendix}\n:::"
    )
    assert prose(template, only="A") == "Confidential Appendix A Terms A.1 Secret."


GRID = """
{% macro bold(x) %}**{{ x }} in all, at some length**{% endmacro %}
+------------------------------------+-----------------------+
| Item                               | Note                  |
+====================================+=======================+
{% for n in [1, 22222] %}
| {{ n }} and {{ cost_of_equity }}   | {{ bold(n) }}         |
+------------------------------------+-----------------------+
{% endfor %}
| [Lent by {{ debt_premium.source }} | Open {{ 7 }} [and     |
| at a cost]{.confidential}          | shut]{.confidential}  |
|                                    |                       |
| - last, after an edit that moved the bars | {{ 8 }} |
+------------------------------------+-----------------------+

Name                   Rate
---------------------- --------------------
{{ cost_of_debt }}     {{ cost_of_equity }}
{{ bold(1) }}          two
"""


def test_a_drawn_table_lines_up_as_it_is_typed_and_keeps_its_secrets(prose):
    text = prose(GRID)
    assert text.startswith("Item | Note | 1 and 7.30% | 1 in all, at some length | 22,222 and 7.30% | 22,222 in all")
    assert "| Lent by Bond spreads at a cost last, after an edit that moved the bars | Open 7 and shut 8 |" in text
    assert text.endswith("Name | Rate | 4.00% | 7.30% | 1 in all, at some length | two |")
    assert "| [redacted] last, after an edit that moved the bars | Open 7 [redacted] 8 |" in prose(GRID, public=True)


def test_a_table_that_cannot_be_cut_into_cells_is_refused_at_its_line(rejection):
    tables = [
        "+---+---+\n| a | b | c | d\n+---+---+",
        "+---+---+\n| a | b |",
        "+-----+\n| # H |\n|     |\n| b   |\n+-----+",
        "A    B\n---- ----\n1234567 8",
    ]
    assert re.findall(r"report.md:(\d+)", rejection("\n\n".join(tables))) == ["2", "6", "9", "16"]


def test_a_table_that_pandoc_sets_in_after_a_list_is_not_part_of_it(page):
    assert "</ul>\n<div" in page("- One\n\n  A    B\n  ---- ----\n  1    2\n\n  : Caption")


MERGED = """
+---+---------+
| A | B       |
+===+=========+
| a | - one   |
|   | - OLD   |
|   +---------+
|   | gone    |
|   +---------+
|   | last    |
+---+---------+

Term
:   Its OLD meaning, with ~~struck~~ words.
"""


def test_a_redline_marks_cells_and_meanings_and_leaves_a_merged_cell_whole(report, page):
    old = reportgen.build(report(MERGED), formats="html", out="old")
    new = MERGED.replace("OLD", "NEW").replace("|   | gone    |\n|   +---------+\n", "")
    marked = page(new, against=old.folder)
    assert marked.count("<del>OLD</del> <ins>NEW</ins>") == 2
    assert re.search(r'(?s)rowspan="2".*>last<.*<del>gone</del>.*<s>struck</s>', marked)


def png(**options):
    picture = io.BytesIO()
    Image.new("RGB", (600, 300)).save(picture, "PNG", **options)
    return picture.getvalue()


def test_pictures_are_sized_as_word_sizes_them(page, rejection):
    sizes = {
        "(plain.png)": "width:450.00pt",  # at 96 dpi
        "(fine.png)": "width:170.08pt",  # 6 cm
        "(fine.png){width=2in}": "width:144.00pt",
        '(fine.png){height="2.54cm"}': "width:144.00pt",
        "(fine.png){width=192px height=25.4mm}": "width:144.00pt",
        "(fine.png){width=90pt height=90pt}": "width:90.00pt;aspect-ratio:1.0000",
        "(fine.png){width=62.5%}": "width:62.5%",
    }
    files = {"plain.png": png(), "fine.png": png(dpi=(254, 254))}
    text = page("\n\n".join(f"![Map]{size}" for size in sizes), files=files)
    assert re.findall('alt="Map" style="([^"]*)"', text) == list(sizes.values())
    for size in ("width=wide", "height=0cm", "width=120%"):
        assert f"the {size.replace('=', ' is ')}" in rejection(f"![Map](plain.png){{{size}}}", files=files)


def test_words_own_captions_and_cross_references_are_renumbered(prose):
    template = "# A\n\nSee [Figure 9](#_Ref1).\n\n![[]{#_Toc2 .anchor}[]{#_Ref1 .anchor}Figure 9: Map](m.png)"
    assert prose(template, files={"m.png": png()}).endswith("See Figure 1.1. Figure 1.1 Map")


def test_words_own_line_break_breaks_a_line(page):
    text = page("One\vtwo {{ x }}", 'calculations: {x: {unit: text, value: "three\\vfour"}}')
    assert paragraphs(text) == ["One<br>two three<br>four"]


def test_check_warns_of_paragraphs_pasted_with_no_blank_lines(report):
    template = "It is one.\nIt is two.\nIt is three.\n\nThis is\nwrapped. It is.\nFine.\n"
    faults = [fault for fault in reportgen.check(report(template)) if "one paragraph" in fault.cause]
    assert [fault.place.line for fault in faults] == [1]


def test_words_in_maths_and_a_bracket_that_opens_no_citation_are_reported(report):
    text = "# A {#sec-a}\n\nAt $P a unit and Q$.\n\n$$ Net debt = 2 $$\n\nSee [@sec-a, p. 3."
    assert warnings_of(report(text)) == [
        (3, '"P a unit and Q" is read as maths, and prints as PaunitandQ'),
        (5, '"Net debt" is read as maths, and prints as Netdebt'),
        (7, "this [ does not open a citation, and prints as typed"),
    ]


def test_an_item_of_a_list_that_resumes_under_another_paragraph_is_reported(report):
    text = "# A\n\nFirst:\n\n(a) one\n\nBetween.MARK\n\n(b) two {#para-b}\n\nSee @para-b:\n\n(f) quoted {#para-f}"
    expected = [(9, "this item is cited as 1.2(b), but its list began under 1.1")]
    assert warnings_of(report(text.replace("MARK", ""))) == expected
    assert not warnings_of(report(text.replace("MARK", " {.unnumbered}")))


def test_a_bar_in_maths_or_code_stays_in_its_cell_and_starred_figures_line_up(report):
    text = "# A\n\n| $|x|$ | t |\n|---|---|\n| $P(a|b)$ or `c|d` | 2.5** |\n|$x|7|"
    build = reportgen.build(report(text), formats="html")
    body = build.files[0].read_text(encoding="utf-8").partition("<tbody")[2]
    cells = re.findall("<t[dh](.*?)>(.*?)</t[dh]>", re.sub("<math.*?</math>", "M", body))
    assert [words for _, words in cells] == ["M or <code>c|d</code>", "2.5**", "$x", "7"]
    assert "decimal" in cells[1][0] and not build.warnings


def test_a_faulty_table_is_one_fault_whatever_its_caption(rejection):
    message = rejection("# A\n\nSee @tbl-a.\n\n| a | b |\n|---|---|\n| 1 | 2 | extra |\n\n: Cap {#tbl-a source=Us}")
    assert "report.md:7: this row has 3 cells" in message and message.count("report.md") == 1


def test_a_list_in_a_centred_cell_stays_by_its_markers(page):
    html = page("# A\n\n+:---:+:---:+\n| a   | b   |\n+-----+-----+\n| - one     |\n| - two     |\n+-----------+")
    assert "centre" not in re.search(r'<t[dh][^>]*colspan="2"[^>]*>(?=\s*<ul)', html)[0]


@pytest.mark.parametrize("secret", ["3.41%", "not yet agreed"])
def test_a_redaction_mark_leaves_a_columns_alignment_to_the_other_cells(page, secret):
    hidden = f"[{secret}]{{.confidential}}"
    rows = f"| a | 1.25% | Alder | {hidden} |\n| b | **{hidden}** | {hidden} | {hidden} |"
    body = page(f"# A\n\n| | Rate | Lender | Terms |\n|-|-|-|-|\n{rows}\n", public=True).partition("<tbody")[2]
    cells = re.findall("<t[dh](.*?)>", body.partition("</tbody")[0])
    assert ["decimal" in cell for cell in cells] == [False, True, False, False] * 2
