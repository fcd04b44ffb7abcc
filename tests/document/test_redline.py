"""What ``build --against`` marks as removed and added."""

import doctest
import html
import importlib
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reportgen
from reportgen.document import tree
from reportgen.document.redline.text import mark_text


def reading(page):
    """A page's words, with [-what was removed-] and {+what was added+}."""
    main = re.sub(r'<p class="offers">.*?</p>', "", re.search(r"<main.*</main>", page, re.DOTALL)[0])
    for tag, mark in {"<del>": "[-", "</del>": "-]", "<ins>": "{+", "</ins>": "+}", "</p>": " "}.items():
        main = main.replace(tag, mark)
    return " ".join(html.unescape(re.sub("<[^>]*>", "", re.sub("</t[dh]>", " | ", main))).split())


@pytest.fixture
def revised(report):
    """The words of a report marked against an earlier template and overlay."""

    def words(old, new=None, overlay="", earlier="", **options):
        reportgen.build(report(old, earlier), formats="html", out="old")
        built = reportgen.build(report(new or old, overlay), formats="html", against="old", out="new", **options)
        return reading(built.files[0].read_text(encoding="utf-8"))

    return words


RATE = "assumptions: {risk_free_rate: {value: 3%, source: Gilt yields}}"


def test_numbers_are_marked_whole_in_text_boxes_footnotes_and_cells(revised):
    template = """
        # Return

        It is **{{ wacc_vanilla }}** at {{ risk_free_rate }}, on £1,250.5m.[^a]

        ::: decision
        We set {{ cost_of_debt }}.
        :::

        {{ wacc_table() }}

        [^a]: It was {{ cost_of_equity }}.
    """
    text = revised(template, template.replace("1,250.5", "1,350.5"), RATE)
    assert "It is [-5.65%-] {+6.15%+} at [-2.5%-] {+3%+}" in text
    assert "on [-£1,250.5m-] {+£1,350.5m+}." in text
    assert "We set [-4.00%-] {+4.50%+}." in text
    assert "It was [-7.30%-] {+7.80%+}." in text
    assert "Risk-free rate. Source: Gilt yields." in text
    assert "Vanilla WACC | [-5.25%-] {+5.75%+} |" in text


def test_paragraphs_come_and_go_and_keep_the_new_numbers(revised):
    old = "# One\n\nDropped entirely.\n\nWe prefer long averages of yields.\n\nSee @para-b.\n\nLast. {#para-b}"
    new = "# One\n\nWe prefer short averages of yields.\n\nSee @para-b.\n\nFresh one.\n\nAnother.\n\nLast. {#para-b}"
    text = revised(old, new)
    assert "[-Paragraph 1.1: Dropped entirely.-] 1.1 We prefer [-long-] {+short+} averages of yields." in text
    assert "1.2 See paragraph 1.5. 1.3 {+Fresh one.+} 1.4 {+Another.+} 1.5 Last." in text


def test_a_new_row_does_not_mark_the_letters_of_those_below(revised):
    text = revised("# One\n\n{{ wacc_table() }}", overlay="assumptions: {equity_adjustment: 0.1%}")
    table = text[text.index("Table 1.1") : text.index("What changed")]
    assert "{+Adjustment to the cost of equity+}" in table
    assert not re.search(r"\[-[A-Z]-\]", table)


def test_rows_and_columns_added_removed_and_moved(revised):
    old = "# One\n\n| Firm | Beta | Size |\n|--|--|--|\n| Ash | 0.4 | 1 |\n| Birch | 0.5 | 2 |\n| Cedar | 0.6 | 3 |"
    new = "# One\n\n| Firm | Beta |\n|--|--|\n| Cedar | 0.3 |\n| Ash | 0.4 |\n| Dogwood | 0.9 |"
    text = revised(old, new)
    for expected in ("Cedar | [-0.6-] {+0.3+} |", "Ash | 0.4 |", "[-Birch-] | [-0.5-] |", "{+Dogwood+} | {+0.9+} |"):
        assert expected in text
    assert "Columns removed: Size." in text


def test_headings_lists_charts_and_equations(revised):
    old = '# Old title {#sec-a}\n\n- kept\n- lost item\n\n$$ a = b $$ {#eq-a}\n\n{{ chart("build-up", wacc_vanilla) }}'
    text = revised(old, old.replace("Old", "New").replace("- lost item\n", "").replace("= b", "= c"), RATE)
    assert "{+New+} title" in text
    for expected in (
        "[-Old title-]",
        "[-lost item-]",
        "This has changed. It was:+} [-a=b-]",
        "This figure has changed",
    ):
        assert expected in text


def test_the_appendix_takes_the_next_letter_and_its_printed_parts_add_up(revised):
    overlay = "assumptions: {risk_free_rate: 2.704%, debt_premium: 150.8bp}"
    text = revised("# One\n\n{{ wacc_vanilla }}\n\n# Data {.appendix}\n\nText.", overlay=overlay, only="what-changed")
    assert "Appendix B What changed" in text
    assert "Before | 5.25% | 6.05% | 5.65% |" in text
    assert "Rounding | +0.01pp | +0.01pp | +0.01pp | Now | 5.46% | 6.26% | 5.86% |" in text
    assert "Figure B.1 How the vanilla WACC changed" in text


def test_a_small_move_gets_the_decimals_that_keep_rounding_from_looking_like_a_cause(revised):
    overlay = "assumptions: {risk_free_rate: 2.504%, debt_premium: 150.8bp}"
    text = revised("# One\n\n{{ wacc_vanilla }}", overlay=overlay, only="what-changed")
    assert "Risk-free rate | +0.004pp | +0.004pp | +0.004pp | Now | 5.258% | 6.058% | 5.658% |" in text
    assert "Rounding" not in text


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ("4.016%, 5.002%, 5.989%", "risen for 2 of the 3 years affected, and fallen for 1. LARGEST 2027, from 4.00%"),
        ("4.006%, 5.001%, 6.002%", "moved by +0.003pp on average over the 3 years affected. LARGEST 2027, from 4.00%"),
        ("4%, 5.006%, 6.001%", "moved by +0.004pp on average over the 2 years affected. LARGEST 2028, from 5.00%"),
    ],
)
def test_the_opening_counts_the_years_that_the_table_shows_a_change_in(revised, figures, expected):
    scenario = "years: [2027, 2028, 2029]\ndocument: {headline: [rate]}\ncalculations: {rate: 'by_year(FIGURES)'}"
    earlier = scenario.replace("FIGURES", "4%, 5%, 6%")
    text = revised("# One\n\nText.", overlay=scenario.replace("FIGURES", figures), earlier=earlier)
    assert f"the rate have {expected.replace('LARGEST', 'The largest move is in')}" in text


def test_the_appendix_names_options_and_dates_in_words_and_rows_by_their_year(revised):
    scenario = """
        data:
          gilts: {rows: [[date, rate], [2026-01-05, 4%], [2026-01-06, 5%], [2026-01-07, 7%]]}
          spending:
            rows: [[class, year, capex], ROWS]
            derive: {gross: {formula: capex * UPLIFT, label: Gross capex}}
        evidence: {yields: {method: average, series: gilts, windows: [spot], end: END}}
        """

    def version(rows, uplift, end):
        return scenario.replace("ROWS", rows).replace("UPLIFT", uplift).replace("END", end)

    earlier = version("[Mains, 2027, 10], [Mains, 2028, 11], [Mains, 2029, 13]", "2", "2026-01-06")
    later = version("[Mains, 2028, 12], [Mains, 2029, 13], [Mains, 2030, 13]", "3", "2026-01-07")
    text = revised("# One\n\nText.", overlay=later, earlier=earlier)
    assert "End date | 6 January 2026 | 7 January 2026 |" in text
    assert "Added column: gross capex, formula | capex * 2 | capex * 3 |" in text
    assert "Mains (2028), capex | 11 | 12 | Spending | Rows added: Mains (2030). Rows removed: Mains (2027)." in text


def test_one_chapter_is_found_by_its_new_title_and_explains_its_marks(revised):
    text = revised(
        "# One\n\nA.\n\n# Two {#sec-b}\n\n{{ wacc_vanilla }}",
        "# One\n\nA.\n\n# Second {#sec-b}\n\n{{ wacc_vanilla }}",
        RATE,
        only="Second",
    )
    assert "are marked: [-removed-], {+added+}" in text
    assert "2.1 [-5.65%-] {+6.15%+}" in text


def test_the_folder_being_written_may_be_the_earlier_version_and_the_cache_follows_it(report):
    path = report("# One\n\n{{ wacc_vanilla }}")

    def built(**options):
        build = reportgen.build(path, formats="html", out="out", set={"risk_free_rate": "3%"}, against="out", **options)
        return reading(build.files[0].read_text(encoding="utf-8")), build.warnings

    reportgen.build(path, formats="html", out="out")
    assert "[-5.65%-] {+6.15%+}" in built()[0]
    text, warnings = built()
    assert "5.65%" not in text
    assert "nothing has changed since out" in str(warnings[0])


def test_a_scenario_and_its_build_mark_alike_and_an_edit_to_the_scenario_shows(report, tmp_path):
    path = report("# One\n\n{{ wacc_table() }}\n\nIt is {{ risk_free_rate }}.")
    draft = tmp_path / "draft"
    draft.mkdir()
    for name in ("scenario.yaml", "base.yaml", "report.md"):
        shutil.copy(name, draft)
    reportgen.build(draft, formats="html", out="old")

    def against(old):
        return reportgen.build(path, formats="html", against=old, set={"gearing": "60%"}).files[0].read_bytes()

    assert against(draft) == against("old")
    Path("draft/report.md").write_text("# One\n\nSomething else.", encoding="utf-8")
    assert b"Something else." in against(draft)


WORDS = st.lists(st.sampled_from(["a", "rate", "5.1%", "−0.3", "£2m", "<b>", ",", "it’s"]), max_size=8).map(" ".join)


@given(WORDS, WORDS, st.integers(0, 30))
def test_marks_give_back_both_versions(old, new, cut):
    def without(style, run):
        inner = (part for part in run if getattr(part, "style", "") != style)
        return "".join(without(style, p.content) if isinstance(p, tree.Styled) else p.text for p in inner)

    run = [tree.Text(new[:cut]), tree.Styled("strong", [tree.Text(new[cut:])])]
    mark_text([run], old)
    assert without("deleted", run).split() == new.split()
    assert without("inserted", run).replace(" ", "") == old.replace(" ", "")


@pytest.mark.parametrize("module", ["matching", "text", "tokens"])
def test_the_worked_examples_are_right(module):
    outcome = doctest.testmod(importlib.import_module(f"reportgen.document.redline.{module}"))
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("sign", ["–", "/", "-"])
def test_a_financial_year_is_marked_whole(revised, sign):
    marked = revised(f"From 2027{sign}28 on.", f"From 2028{sign}29 on.")
    assert f"From [-2027{sign}28-] {{+2028{sign}29+}} on." in marked


def test_a_date_is_marked_whole(revised):
    assert "To [-28 February 2027-] {+15 March 2027+}." in revised("To 28 February 2027.", "To 15 March 2027.")
