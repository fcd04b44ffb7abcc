"""What a template prints, and how its faults are reported."""

import io
import re

import pytest
from jinja2 import nodes
from PIL import Image

import reportgen
from reportgen.document.markdown.parser import markdown_parser
from reportgen.document.markdown.slots import Slots
from reportgen.document.template.sandbox import Sandbox

DATA = """
data:
  peers:
    source: Synthetic data
    rows: [[name, country, beta, gearing], [A, UK, 0.50, 40%], [B, US, 0.90, 60%], [C, UK, 0.70, 50%]]
references:
  dms: {author: Dimson et al., year: 2002, title: Triumph of the Optimists}
"""
HOSTILE = "<b>*R&D* {{ 1+1 }} $5</b> @sec-x [^1] $x$ \\alpha --"


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("{{ wacc_vanilla }}, {{ wacc_vanilla.low }} to {{ wacc_vanilla['high'] }}", "5.65%, 5.25% to 6.05%"),
        ("{{ wacc_vanilla.range }}", "5.25% to 6.05%"),
        ("{{ (wacc_vanilla.high - wacc_vanilla.low) | bp | signed }}", "+80bp"),
        ("{{ (cost_of_equity - cost_of_debt).low }}", "2.50%"),
        ("{{ wacc_vanilla | decimals(1) }} {{ wacc_vanilla | round(1) * 2 }}", "5.7% 11.40%"),
        ("{{ calc('wacc_vanilla - 6bp') }}", "5.59%"),
        ("{{ gearing.label }}: {{ gearing.source }}", "Gearing: Our judgement"),
        ("{{ mean(peers.beta) }} {{ peers.beta['B'] }} {{ peers | length | in_words }}", "0.70 0.90 three"),
        ("{% for row in peers if row.beta > 0.6 %}{{ row.name }} {{ row.gearing }} {% endfor %}", "B 60% C 50%"),
        ("{{ peers.name | listed }}", "A, B and C"),
        ("{{ document.date }}", "16 June 2003"),
        ("{{ compare(cost_of_equity, cost_of_debt) }}", "higher than"),
        ("{{ compare(wacc_vanilla.low, wacc_vanilla) }}", "lower than"),
        ("{{ compare(wacc_vanilla + calc('0.1bp'), wacc_vanilla) }}", "the same as"),
        ("{{ 'yes' if nominal_wacc_vanilla is defined else 'no' }}", "no"),
        ("$60 and $40, ${{ 1 }}-${{ 2 }}, me@example.org", "$60 and $40, $1-$2, me@example.org"),
        ("5*3 and 4*2, {{ 1 }}*{{ 2 }}*3", "5*3 and 4*2, 1*2*3"),
        ("Points:\n\n•\tone\n•\ttwo", "Points: one two"),
        ("<b>a</b> <!-- b -->{# c #}", "<b>a</b>"),
        ("{{ wacc_vanilla[“low”]\u00a0}}", "5.25%"),
    ],
)
def test_what_a_template_prints(prose, template, expected):
    assert prose(template, DATA) == f"1 {expected}"


def test_with_no_preferred_case_a_value_prints_its_range(prose):
    assert prose("{{ wacc_vanilla }} and {{ cost_of_debt }}", "preferred: null") == "1 5.25% to 6.05% and 4.00%"


def test_a_value_named_like_a_function_hides_neither(prose):
    assert "7 Table 1 Peers" in prose("{{ table }}\n\n{{ table(peers) }}", DATA + "calculations: {table: 7}")


def test_everything_is_numbered_by_chapter_and_can_be_referred_to(prose):
    text = prose(
        """
        # One
        See @sec-two, @sec-part, @para-why, @tbl-p, @fig-p, @eq-x, @q-x, @dec-x, @sec-extra and [-@tbl-p].

        # Two {#sec-two}
        ## Part {#sec-part}
        First.

        Second. {#para-why}

        {{ table(peers, id="tbl-p") }}
        {{ chart("bar", peers.beta, id="fig-p") }}

        $$ x = 1 $$ {#eq-x}

        where it goes on.

        ::: {.question #q-x}
        Why?
        :::

        ::: {.decision #dec-x}
        So.
        :::

        # Extra {#sec-extra .appendix}
        Last.
        """,
        DATA,
    )
    expected = (
        "Chapter 2, “Part” in Chapter 2, paragraph 2.2, Table 2.1, Figure 2.1, Equation 2.1, Question 1, Decision 1"
    )
    assert f"1.1 See {expected}, Appendix A and 2.1." in text
    assert "(2.1) where it goes on." in text
    assert text.endswith("Appendix A Extra A.1 Last.")


def test_a_paragraph_that_ends_in_a_footnote_keeps_its_id(prose):
    assert prose("Text.^[Note.] {#para-x}\n\nSee @para-x.").endswith("See paragraph 1.")


def test_an_escaped_sign_in_an_equations_text_loses_its_backslash(page):
    assert "<mtext>50%</mtext>" in page(r"$$ \text{50\%} $$")


def test_citations_make_a_reference_list(prose):
    text = prose("@dms says so [see @dms, p. 3].", DATA)
    assert "Dimson et al. (2002) says so (see Dimson et al., 2002, p. 3)." in text
    assert text.endswith("References Dimson et al. (2002). Triumph of the Optimists.")


def test_only_an_assumptions_first_mention_has_a_footnote_and_it_follows_the_clause(prose):
    text = prose(
        "A premium of {{ equity_risk_premium }} applies, we say.[^a]\n\nAgain {{ equity_risk_premium }}.\n\n[^a]: Mine."
    )
    note = (
        "Equity risk premium: 5% in the low case and 7% in the high case. Source: Long-run returns. Arithmetic means."
    )
    assert text == f"1 A premium of 6% applies,1 we say.2 1 {note} 2 Mine. 2 Again 6%."


def test_in_a_table_the_note_goes_under_the_table(prose):
    text = prose("| Item | Value |\n|---|---|\n| g | {{ gearing }} |\n\n: Typed {#tbl-t}")
    assert text == "Table 1 Typed Item | Value | g | 50%a | a Source: Our judgement."


def test_footnote_labels_are_local_to_their_file(prose):
    files = {name: f"{name}[^1]\n\n[^1]: From {name}.\n" for name in ("a.md", "b.md")}
    assert (
        prose('{% include "a.md" %}\n\n{% include "b.md" %}', files=files)
        == "1 a.md1 1 From a.md. 2 b.md2 2 From b.md."
    )


def test_the_calculation_column_is_made_from_the_formulas(prose):
    text = prose("{{ wacc_table(upto=[wacc_vanilla]) }}")
    assert "E | Equity beta | 0.80 | 0.80 | 0.80 | D / (1 − A) |" in text
    assert "J | Vanilla WACC | 5.25% | 6.05% | 5.65% | A × H + (1 − A) × F |" in text
    assert "Debt beta" not in text


def test_a_result_that_is_not_a_row_is_named_and_not_spelled_out(prose):
    assert "| vanilla WACC − 6bp |" in prose("{{ wacc_table(rows=[net]) }}", "calculations: {net: wacc_vanilla - 6bp}")


def test_the_register_says_what_depends_on_each_assumption(prose):
    assert "Asset beta | 0.40 | Comparators. | Equity beta; vanilla WACC |" in prose("{{ assumptions_table() }}")


def test_a_table_has_groups_summaries_and_spanning_headers(prose):
    text = prose('{{ table(peers, group="country", summary=["mean"], spans={"Risk": ["beta", "gearing"]}) }}', DATA)
    assert "| Risk | Name | Beta | Gearing (%) | UK | A | 0.50 | 40 | C | 0.70 | 50 | Mean | 0.60 | 45 | US |" in text
    assert text.endswith("Mean, all | 0.70 | 50 | Source: Synthetic data; our calculations.")


def test_the_parts_of_the_build_up_are_the_weighted_rates(page):
    text = page('{{ chart("build-up", wacc_vanilla, cases=["best"]) }}')
    alt = re.search(r'<svg role="img" aria-label="([^"]*)"', text)[1]
    # All of the risk-free rate, half of 1.5%, half of 0.8 × 6%, and their sum.
    assert all(part in alt for part in ("2.50%", "0.75%", "2.40%", "5.65%"))


@pytest.mark.parametrize(
    "template",
    [
        "{{ x }}",
        "{{ x | upper | lower }}",
        "{% macro m() %}*{% endmacro %}{{ m() ~ x }}",
        "{% macro m() %}a{% endmacro %}{{ [m(), x.text] | join }} {{ m() + x.text }}",
        '{{ table(peers, caption="About " ~ x) }}',
        "| a |\n|---|\n| {{ x }} |",
    ],
)
def test_a_scenarios_text_stays_text(prose, template):
    assert (
        HOSTILE.lower()
        in prose(template, DATA + f"calculations:\n  x:\n    unit: text\n    value: '{HOSTILE}'").lower()
    )


def test_a_scenarios_text_is_not_read_as_tex(page):
    text = page("$$ {{ x }} $$", r"calculations: {x: {unit: text, value: '} \frac{1}{2} <b>'}}")
    assert "mfrac" not in text
    assert r"\frac{1}{2}" in text


@pytest.mark.parametrize("template", ["determination", "annex", "expert-report"])
def test_a_built_in_template_needs_no_prose(prose, template):
    text = prose("", DATA + f"document: {{template: {template}, status: Draft, client: A client}}")
    assert all(part in text for part in ("The vanilla WACC is 5.65%", "Register of assumptions", "Sources of data"))
    assert ("Declaration" in text, "Question 1" in text) == (template == "expert-report", template == "determination")


@pytest.mark.parametrize(
    "scenario",
    ["calculations: {x: 2% + 3%}", "assumptions: {x: 5.00%}", "extends: wacc\nassumptions: {wacc_vanilla: 5.00%}"],
)
def test_sections_appear_only_when_the_scenario_has_what_they_need(project, scenario):
    text = reportgen.build(project(scenario), formats="html").files[0].read_text(encoding="utf-8")
    assert "5.00%" in text
    assert "Cost of equity" not in text


def test_a_block_can_be_replaced_and_a_section_overridden(prose):
    template = '{% extends "determination" %}{% block debt %}# Our debt\n{% endblock %}'
    text = prose(template, files={"sections/equity.md": '{% include "sections/equity.md" %}\n\nOne more thing.'})
    assert "Our debt" in text
    assert "Lenders expect" not in text
    assert text.index("capital asset pricing model") < text.index("One more thing.")


def test_fixed_words_and_numbers_follow_the_locale(prose):
    words = '{Summary: "*Kurz* {{ 1 }}", "Table {1}": "Tabelle {1}", "We set the {1} at {2}.": "Es gilt {2}."}'
    text = prose("", f"document: {{template: determination, locale: de_DE, words: {words}}}")
    assert text.startswith("*Kurz* {{ 1 }} ES.1 Es gilt 5,65 %.")
    assert "Tabelle ES.1" in text


def test_an_image_is_embedded_with_its_alt_text(page):
    picture = io.BytesIO()
    Image.new("RGB", (4, 4)).save(picture, "PNG")
    text = page('![A map](my%20map.png){#fig-map fig-alt="Four pixels"}', files={"my map.png": picture.getvalue()})
    assert re.search(r'<img src="data:image/png;base64,[^"]+" alt="Four pixels"', text)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("{{ wacc_vanila }}", "Did you mean wacc_vanilla?"),
        ("{% if gearng %}x{% endif %}", "Did you mean gearing?"),
        ("{{ wacc_vanilla.lo }}", "Did you mean low?"),
        ("{{ nominal_wacc_vanilla }}", "needs inflation"),
        ("{{ peers }}", "table(...)"),
        ("{{ gearing + asset_beta }}", "cannot be added"),
        ("{{ gearing | decimal(1) }}", "decimal"),
        ("{{ gearing", "cannot be read"),
        ("{{ tabel(peers) }}", "Did you mean table?"),
        ("{{ table(peers, colums=['beta']) }}", "Did you mean columns?"),
        ("{{ table(peers, columns=['bta']) }}", "Did you mean beta?"),
        ("{{ chart('lien', peers) }}", "Did you mean line?"),
        ("Here {{ table(peers) }}", "line of its own"),
        ("See @sec-titel.", "Did you mean sec-title?"),
        ("# Again {#sec-title}", "used twice"),
        ("Text.[^none]", "is not defined"),
        ("![A map](map.png)", "no file map.png"),
        ("![A map](base.yaml)", "cannot be read as an image"),
        ('{% include "sections/sumary.md" %}', "Did you mean sections/summary.md?"),
        (r"$$ \fracc{1}{2} $$", r"\fracc"),
        (r"$$ \frac{1}{2 $$", "braces"),
        ("$$ x = 5% + 1 $$", r"\%"),
        ("Our lender is a bank{.confidential}.", "not a confidential mark"),
        (":: confidential", "not a confidential mark"),
        ("::: question", "never closed"),
        ("::: quesiton\n:::", "Did you mean question?"),
        ("[here](file:///etc/passwd) [there](other.html)", "would not work"),
        ("{{ claim(cost_of_debt > cost_of_equity) }}", "cost_of_debt is 4.00% and cost_of_equity is 7.30%"),
        ("{{ claim(wacc_vanilla.low <= cost_of_debt <= wacc_vanilla.high, 'in range') }}", '"in range" is false'),
    ],
)
def test_a_fault_points_at_the_authors_own_line(rejection, line, words):
    chapter = "{% for n in range(3) %}\nA line.\n\n{% endfor %}\n" + line
    message = rejection('# Title {#sec-title}\n\n{% include "chapter.md" %}', DATA, {"chapter.md": chapter})
    assert message.startswith("chapter.md:5: "), message
    assert words in message


def test_a_templates_faults_are_reported_together(rejection):
    assert re.findall(r"report.md:(\d)", rejection("{{ one }}\n{{ two.low }}\n@three")) == ["1", "2", "3"]


def test_text_outside_a_block_is_not_dropped_in_silence(rejection):
    assert rejection('{% extends "determination" %}\n\n# Lost chapter').startswith("report.md:3: ")
    assert "Did you mean summary?" in rejection('{% extends "determination" %}{% block sumary %}Lost{% endblock %}')


def test_a_determination_that_lacks_an_input_of_the_wacc_says_so(report):
    build = reportgen.build(
        report('{% extends "determination" %}', "assumptions: {debt_premium: null}"), formats="html"
    )
    assert "the document has no WACC: wacc_vanilla needs debt_premium" in str(build.warnings[0])


@pytest.mark.parametrize(
    ("template", "words"),
    [
        ("{% for row in peers %}{{ gearing * row }}{% endfor %}", "a row cannot be part of a formula"),
        ("{{ namespace() }}", "a namespace cannot be printed"),
        ("{{ gearing // 2 }}", "'formula' and 'int'"),
    ],
)
def test_a_message_calls_our_classes_by_plain_words(rejection, template, words):
    assert words in rejection(template, DATA)


def test_a_template_given_as_a_syntax_tree_is_guarded_too():
    loop = nodes.For(nodes.Name("x", "store"), nodes.Name("xs", "load"), [], [], None, False)
    code = Sandbox(None, Slots()).compile(nodes.Template([loop]).set_lineno(1), raw=True)
    assert "_counted" in code


@pytest.mark.parametrize(("rule", "template"), [("code", "Text.\n\n    indented"), ("html_inline", "A <b>tag</b>")])
def test_an_unknown_markdown_token_is_not_dropped_in_silence(page, rule, template):
    markdown_parser().enable(rule).options["html"] = True
    try:
        with pytest.raises(NotImplementedError, match="Markdown token"):
            page(template)
    finally:
        markdown_parser.cache_clear()


@pytest.mark.parametrize(
    ("call", "subject"), [("compare(gearing)", "compare() missing"), ("gearing | decimals", "the filter missing")]
)
def test_a_missing_argument_is_told_without_the_names_of_our_classes(rejection, call, subject):
    assert f"the template cannot do this: {subject}" in rejection(f"{{{{ {call} }}}}")


PRINTS_GEARING = "{% macro share() %}{{ gearing | no_footnote }}{% endmacro %}"


@pytest.mark.parametrize(
    "use",
    [
        *(f"share() | {name}" for name in ("bp", "no_footnote", "float", "int", "title", "in_sentence", "reverse")),
        'share() | replace("5", "6")',
        "share() + gearing",
        "max(share(), 1)",
        'say("About {1}", share())',
    ],
)
def test_a_printed_value_is_not_worked_on_as_text(rejection, use):
    assert "already been printed" in rejection(f"{PRINTS_GEARING}{{{{ {use} }}}}")


def test_filters_read_the_words_that_a_block_printed(prose):
    template = """{% set name %}north power{% endset %}{% set years %}5{% endset %}
{{ name | title }}; {{ name | replace("north", "south") }}; {{ name | length }}; {{ years | int + 1 }};
{{ share() | upper | trim }}{% if share() | length %} printed{% endif %}."""
    assert "North Power; south power; 11; 6; 50% printed." in prose(PRINTS_GEARING + template)


@pytest.mark.parametrize("test", ["(gearing = 0.5)", "gearing <> 0.5", "gearing = 0.5"])
def test_a_formulas_comparison_in_a_template_is_told_its_spelling(rejection, test):
    assert "write == and !=" in rejection(f"{{% if {test} %}}Half.{{% endif %}}")
