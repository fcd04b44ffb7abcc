"""The words that a document gains without their being typed: notes, working, lists of references and headings."""

import json
import re

import pytest

import reportgen
from reportgen.evidence import ESTIMATORS, Catalogue
from reportgen.exhibits.charts.scales import axis_title
from reportgen.exhibits.wacc_table import wacc_table
from reportgen.rewordings import TODAYS_PHRASE
from reportgen.units import unit_named

SHARED = """
assumptions:
  new_life: {value: 45, unit: years, label: Life of new assets, source: Our review}
  old_life: {value: 22, unit: years, label: Life of old assets, source: Our review}
  spare_life: {value: 9.5, unit: years, label: Life of spares, source: Our review}
"""
YIELDS = """
data:
  gilts:
    label: Gilt yields
    source: Synthetic data
    rows: [[Month, Yield], [2024-01, 1.0%], [2024-02, 2.0%], [2024-03, 4.2%]]
evidence:
  g1: {method: average, series: gilts, windows: [1m, 2m, 3m]}
"""
BY_CASE = """
assumptions:
  risk_free_rate:
    value: {low: 'mround(g1.mean["3m"], 5bp)', best: 'mround(g1.mean["3m"], 5bp)', high: 'mround(g1.mean["1m"], 5bp)'}
"""


def test_a_note_gives_only_the_figures_that_were_not_just_read(prose):
    text = prose("{{ gearing }}. {{ debt_premium | bp }}. {{ risk_free_rate | decimals(0) }}.")
    assert "1 Gearing. Source: Our judgement. 2 Debt premium. Source: Bond spreads." in text
    assert "3 Risk-free rate: 2.5%. Source: Gilt yields." in text  # the text has rounded it
    assert "1 Equity risk premium: 6% in the best case. Source" in prose("{{ equity_risk_premium.range }}.")


def test_notes_on_one_source_are_one_in_a_sentence_and_short_in_the_next(prose):
    text = prose("Assets last {{ new_life }}, or {{ old_life }}. Spares last {{ spare_life }}.", SHARED)
    assert "45 years, or 22 years.1 Spares last 9.5 years.2" in text
    assert text.endswith(
        "1 Life of new assets and life of old assets. Source: Our review. 2 Life of spares. Same source."
    )


@pytest.mark.parametrize("between", ["\n\n# Next\n\n", " See this.^[Mine.] ", "\n\nA.\n\nB.\n\n"])
def test_a_source_is_named_again_where_the_note_before_would_not_give_it(prose, between):
    assert prose("{{ new_life }}." + between + "{{ old_life }}.", SHARED).count("Source: Our review") == 2


def test_a_translation_gains_no_english_that_it_has_no_words_for(prose):
    german = (
        'document: {locale: de_DE, words: {"Source: {1}": "Quelle: {1}", "Chapter {1}": "Kapitel {1}", and: und}}\n'
    )
    template = (
        "# A {#sec-a}\n\n{{ equity_risk_premium }}. {{ new_life }}. {{ old_life }}. @sec-a und @sec-b\n\n# B {#sec-b}"
    )
    text = prose(template, german + SHARED)
    assert "5 % (Low); 7 % (High). Quelle: Long-run returns." in text
    assert text.count("Quelle: Our review") == 2
    assert "Kapitel 1 und Kapitel 2" in text


def test_a_stored_note_that_gave_every_figure_is_marked_only_if_its_facts_have_changed(report, tmp_path):
    path = report("It is {{ equity_risk_premium }}. Gearing is {{ gearing }}.")
    reportgen.build(path, formats="html", out="old")
    manifest = tmp_path / "old" / "manifest.json"
    stored = manifest.read_text(encoding="utf-8")
    for short, full in {
        "5% in the low case and 7% in the high case": "5% (Low), 7% (High), 6% (Best)",
        "Gearing. Source": "Gearing: 50%. Source",
    }.items():
        assert short in stored
        stored = stored.replace(short, full)
    manifest.write_text(stored, encoding="utf-8")

    def marked(**options):
        page = reportgen.build(path, formats="html", against="old", out="new", **options).files[0].read_text("utf-8")
        return " ".join(re.findall("<del>(.*?)</del>", page))

    assert marked() == "removed"  # the key to the marks
    assert "7%" in marked(set={"equity_risk_premium.high": "8%"})


def test_working_that_differs_by_case_is_in_a_note_even_without_credits(report):
    results = reportgen.calc(report("", YIELDS.replace("method:", "label: Recent yields, method:") + BY_CASE))
    grid = wacc_table(results, rows=["risk_free_rate", "debt_premium", "cost_of_debt"], credits=False)
    assert [row.cells[-1].text for row in grid.body] == ["See note", "", "A + B"]
    [note] = grid.notes
    assert note.mark == grid.body[0].cells[1].mark == "a"
    assert note.text == (
        "Worked from recent yields: mean over 3 months in the low and best cases; "
        "figure for March 2024 in the high case, to the nearest 5bp."
    )


def test_one_observation_is_not_called_an_average(prose):
    text = prose("{{ evidence(g1) }}", YIELDS)
    assert (
        "the mean is 3.10% over 2 months and 2.40% over 3 months. The latest observation, for March 2024, is 4.20%."
        in text
    )
    assert "1 month (one figure) |" in text


def test_a_list_of_references_names_their_kind_once(prose):
    printed = {
        "@sec-a and @sec-b give it.": "Chapters 1 and 2 give it.",
        "See @sec-a, @sec-b, and @sec-c.": "See Chapters 1, 2, and 3.",
        "See @sec-a to @sec-c.": "See Chapters 1 to 3.",
        "@para-x and @para-y agree.": "Paragraphs 2.1 and 3.1 agree.",
        "It is in @sec-a and @sec-b uses it.": "It is in Chapter 1 and Chapter 2 uses it.",
        "It is in @sec-a, and @sec-b will use it.": "It is in Chapter 1, and Chapter 2 will use it.",
        "Go from @sec-a to @sec-c.": "Go from Chapter 1 to Chapter 3.",
        "See @sec-a and @para-x.": "See Chapter 1 and paragraph 2.1.",
    }
    parts = ["# A {#sec-a}", *printed, "# B {#sec-b}", "X. {#para-x}", "# C {#sec-c}", "Y. {#para-y}"]
    text = prose("\n\n".join(parts))
    assert [words for words in printed.values() if words not in text] == []


def test_an_article_is_in_quotation_marks_and_its_journal_in_italics(page):
    references = """
    references:
      a: {author: Ash, year: 2001, title: Betas, journal: "Utilities Policy, 9(3), 1–20"}
      b: {author: Birch, year: 2002, title: Yields, publisher: "Econometrica, 55(3), 703–708"}
      c: {author: Cedar, year: 2003, title: Networks, publisher: "Sample Press, 17 July"}
      d: {author: Damson, year: 2004, title: Gearing, publisher: "Working Paper 12, 1–30"}
    """
    html = page("@a, @b, @c and @d.", references)
    assert "Ash (2001). ‘Betas’, <em>Utilities Policy</em>, 9(3), 1–20." in html
    assert "Birch (2002). ‘Yields’, <em>Econometrica</em>, 55(3), 703–708." in html
    assert "<em>Networks.</em> Sample Press, 17 July." in html
    assert "<em>Gearing.</em> Working Paper 12, 1–30." in html


def test_unlabelled_evidence_is_headed_in_words(prose):
    results = {
        "sum(gilts.yield) + gearing": "total yield plus gearing",
        "cost_of_equity / cost_of_debt": "ratio of cost of equity (post-tax) to cost of debt (pre-tax)",
        "sum(gilts.yield * gearing)": "result",
    }
    overlay = YIELDS + "  g2: {method: average, series: gilts, windows: [2m]}\n"
    for number, result in enumerate(results):
        overlay += f"  t{number}: {{method: tornado, result: '{result}', vary: {{gearing: [40%, 60%]}}}}\n"
    text = prose("{% for e in [g1, g2, t0, t1, t2] %}{{ e | label }}; {% endfor %}", overlay)
    assert "averages (g1); " in text
    assert "averages (g2); " in text
    for words in results.values():
        assert f"Effect of each assumption on the {words};" in text
    assert all(Catalogue()[method].default_label for method in ESTIMATORS)


def test_alt_text_is_translated_and_its_phrases_are_listed(page, report):
    german = {"Line chart of {1}": "Liniendiagramm: {1}", "{1} goes from {2} to {3}": "{1} von {2} bis {3}"}
    words = f"document: {json.dumps({'words': german})}\n"
    template = '{{ chart("line", gilts) }}'
    assert re.search(r"Liniendiagramm: [\w ]+\. [\w ]+ von 1\.0% .* bis 4\.2%", page(template, words + YIELDS))
    assert "{1}: starting at {2} and ending at {3}" in reportgen.words(report(template, YIELDS))


def test_the_register_sets_another_documents_figures_apart(prose):
    files = {"draft.yaml": "extends: [base.yaml]\ndocument: {title: Charges, status: Draft}"}
    text = prose("{{ draft.gearing }}\n\n{{ assumptions_table() }}", "related: {draft: draft.yaml}", files)
    ours, theirs = text[text.index("Register") :].split("Figures taken from other documents")
    assert "Tax rate" in ours
    assert "Draft)" not in ours
    assert "Gearing (Charges, Draft)" in theirs


PLURALS = """
document: {client: Smith and Partners, headline: [total], WORDS}
assumptions:
  fees: {value: {low: 0.1%, best: 0.2%, high: 0.9%}, label: Issuance fees}
calculations:
  cost_of_debt: risk_free_rate + fees
  total: {formula: 2 * fees, label: Total fees}
data:
  paid: {rows: [[Year, Paid fees, Flat fees], [2021, 1, 5], [2022, 4, 5], [2023, 2, 5]], source: Synthetic data}
evidence:
  swings: {method: tornado, result: total}
  needed: {method: break-even, result: total, target: 1%, vary: fees}
"""
ABOUT_PLURALS = """{% extends "expert-report" %}{% block chapters %}
{{ chart("line", paid) }}

{{ chart("scatter", paid, x="Paid fees", y="Year") }}
{% endblock %}"""


def test_no_verb_or_pronoun_is_at_odds_with_a_label(page):
    text = page(ABOUT_PLURALS, PLURALS.replace("WORDS", ""))
    for words in ("The issuance fees are", "asked by Smith and Partners", "Flat fees: 5 throughout"):
        assert words in text
    assert not re.findall(
        r"(?<!Moving the issuance )(?:fees|Partners) (?:is|has|goes|stays|runs|moves|matters)\b", text
    )
    assert not re.findall(r"fees[^.]*\. (?:Its?|On the assumptions as stated it) ", text)


def test_a_translation_of_a_released_phrase_serves_for_its_rewording(prose):
    german = {
        "The {1} is {2}, from a range of {3}.": "{1}: {2} aus {3}.",
        "{1} has asked us for the estimates in this report.": "Alt: {1}.",
        "We have been asked by {1} for the estimates in this report.": "Im Auftrag von {1}.",
    }
    text = prose(ABOUT_PLURALS, PLURALS.replace("WORDS", f"words: {json.dumps(german)}"))
    assert re.search(r"issuance fees: 0\.2%\S* aus 0\.1%", text)
    assert "Im Auftrag von Smith and Partners." in text


def test_a_rewording_has_the_gaps_of_the_released_phrase():
    for released, today in TODAYS_PHRASE.items():
        assert sorted(re.findall(r"\{\d\}", released)) == sorted(re.findall(r"\{\d\}", today))


@pytest.mark.parametrize(
    ("label", "unit", "is_given"),
    [
        ("Toll (£ per axle-km)", "£", True),
        ("Revenue (£m, nominal)", "£m", True),
        ("Revenue (£ million)", "£m", True),
        ("Revenue, £m", "£m", True),
        ("Opex [GBP '000]", "£k", True),
        ("Spread (basis points)", "bp", True),
        ("Life in years", "years", True),
        ("Bonds over 10 years", "years", False),
        ("Cover (max)", "x", False),
        ("Revenue (£bn)", "£m", False),
        ("Revenue (000s)", "£k", False),
    ],
)
def test_a_unit_is_added_only_to_a_label_that_lacks_it(label, unit, is_given):
    assert axis_title(label, unit_named(unit)) == (label if is_given else f"{label} ({unit})")


def test_a_heading_has_its_unit_once(prose):
    values = (
        "years: [2027, 2028]\nassumptions:\n  opex: {by_year: {2027: 8, 2028: 9}, unit: £m, label: 'Opex, £ million'}"
    )
    assert "Year | Opex, £ million | 2027" in prose("{{ table(opex) }}", values)


@pytest.mark.parametrize(
    ("keys", "template", "word"),
    [
        ("status: Final", "Text.", "Published"),
        ("status: Draft", "Text.", "Dated"),
        ("status: Final, client: Acme", "Text.", "Dated"),
        ("status: Final, above_title: IN THE HIGH COURT", "Text.", "Dated"),
        ("status: Final", "[Text.]{.confidential}", "Dated"),
        ("status: Draft, words: {Published: Stand}", "Text.", "Stand"),
    ],
)
def test_only_a_final_and_open_document_is_said_to_be_published(page, keys, template, word):
    text = re.sub("<[^>]*>", " ", page(template, f"document: {{date: 2027-05-04, {keys}}}"))
    assert re.search(r"(\w+)\s+4 May 2027", text)[1] == word


def test_the_wacc_table_of_a_workbook_stops_at_its_wacc(calc, workbook):
    cells = {
        "M!B1": (0.03, "0%"),
        "M!B2": ("=B1+0.01", 0.04, "0%"),
        "M!B3": ("=B2+0.02", 0.06, "0%"),
        "M!B4": 200,
        "M!B5": ("=B3*B4", 12),
    }
    scenario = """
        document: {headline: [income]}
        workbooks: {model: model.xlsx}
        assumptions: {gilt: {cell: M!B1}, assets: {cell: M!B4}}
        calculations:
          debt: {cell: M!B2}
          rate: {cell: M!B3, label: LABEL}
          income: {cell: M!B5, label: Income at the WACC}
        """

    def rows(label, **options):
        results = calc(scenario.replace("LABEL", label), {"model.xlsx": workbook(cells)})
        return [row.cells[0].text for row in wacc_table(results, **options).body]

    assert rows("Real WACC") == ["Gilt", "Debt", "Real WACC"]
    assert len(rows("Real WACC", upto=["income"])) == len(rows("Margin")) == 5


def test_a_note_is_not_called_inside_a_later_bracket_or_quotation(prose):
    text = prose("We take {{ gearing }} in “Debt, and tax” (Draft, annex), as before.")
    assert "“Debt, and tax” (Draft, annex),1 as before." in text


def test_a_name_keeps_its_capital_within_a_sentence(prose):
    labels = '["Commonwealth bond yields", "Moody’s rating", "Bundled costs", "Bank Rate"]'
    text = prose(f"{{% for label in {labels} %}}the {{{{ label | in_sentence }}}}; {{% endfor %}}")
    assert "the Commonwealth bond yields; the Moody’s rating; the bundled costs; the Bank Rate;" in text


def test_a_document_may_do_without_notes_on_its_assumptions(prose):
    template = "Gearing is {{ gearing }}.^[Mine.]\n\n| A | B |\n|-|-|\n| Tax | {{ tax_rate }} |"
    assert "Statute" in prose(template)
    text = prose(template, "document: {assumption_notes: false}")
    assert "Mine." in text and "Source" not in text
    report = prose('{% extends "expert-report" %}', "document: {assumption_notes: false}")
    assert "in this report. If one of them proved wrong" in report


def test_a_case_that_is_named_for_a_party_keeps_its_capital(prose):
    overlay = "cases: {low: Authority, best: Mine, high: Company}"
    assert re.search(
        r"Equity risk premium: \S+ \(Authority\); \S+ \(Company\)", prose("{{ equity_risk_premium }}.", overlay)
    )


def test_a_label_is_plural_by_its_subject(prose):
    plural = ["Debt raising costs", "Costs of issuing debt", "Fees (pre-tax)", "Risk premia", "Charges per tonne"]
    singular = ["Yield on gilts", "Tax loss", "Price basis", "Bonus", "Beta, two years", "Cost of debt (5 years)"]
    text = prose(f"{{% for label in {plural + singular} if label is plural %}}{{{{ label }}}}; {{% endfor %}}")
    assert text.endswith("; ".join(plural) + ";")


def test_a_column_headed_by_a_percentage_gains_no_unit(prose):
    rows = 'data: {grid: {rows: [[Gamma, "At 9%"], [Half, 8.1%], [None, 9.2%]]}}'
    assert "Gamma | At 9% | Half" in prose("{{ table(grid) }}", rows)
