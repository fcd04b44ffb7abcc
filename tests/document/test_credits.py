"""A source line never gives a publisher a figure that the document has worked out. The data are synthetic."""

import re

import pytest

import reportgen

SCENARIO = """
years: [2031, 2032]
data:
  bid:
    source: The company's bid
    rows: [[year, opex, capex], [2031, 80, 30], [2032, 90, 45]]
    derive: {totex: opex + capex, cut_opex: opex * (1 - challenge)}
  copy: {from: bid}
  prices: {source: Eurostat, rows: [[year, level], [2031, 100], [2032, 104]]}
  joined: {from: prices, derive: {spend: bid.opex}}
evidence:
  smooth: {method: yearly-trailing-average, series: bid.opex, window: 1y}
assumptions:
  challenge: {value: 10%, source: Our benchmarking}
  unsourced: 7
calculations:
  taken: bid.opex
  rounded: {formula: bid.opex, round: -1}
  allowed: bid.opex * (1 - challenge)
  further: allowed * 2
  named: {formula: bid.opex * 2, source: Annex B}
"""
OURS = "Our calculations, from the company's bid"
MIXED = "The company's bid; our calculations"
LINES = {
    "table(taken)": "The company's bid",
    "table(bid.opex)": "The company's bid",
    'table(bid, columns=["opex"])': "The company's bid",
    'table(copy, columns=["capex"])': "The company's bid",
    "table(allowed)": OURS,
    "table(rounded)": OURS,
    "table(bid.opex * 2)": OURS,
    "table(bid.totex)": OURS,
    "table(copy.cut_opex)": OURS,
    "table(smooth)": OURS,
    "table(smooth.mean)": OURS,
    "table(bid)": MIXED,
    "table(copy)": MIXED,
    "table(taken, allowed)": MIXED,
    "table(bid.opex, further)": MIXED,
    'table(bid, columns=["opex"], summary=["mean"])': MIXED,
    'chart("line", bid.opex, right=allowed)': MIXED,
    "table(prices.level, allowed)": "Eurostat; our calculations, from the company's bid",
    "table(bid.opex / prices.level)": f"{OURS} and Eurostat",
    "table(joined)": "Eurostat; The company's bid",
    "table(bid.opex, challenge)": "The company's bid; Our benchmarking",
    "table(bid.opex, unsourced)": "This document; The company's bid",
    "table(named)": "Annex B",
}


@pytest.fixture
def source_lines(project):
    def built(calls, document="", scenario=SCENARIO, **options):
        template = "# Costs\n\n" + "\n\n".join(f"{{{{ {call} }}}}" for call in calls)
        path = project(f"document: {{template: report.md, {document}}}\n{scenario}", {"report.md": template})
        page = reportgen.build(path, formats="html", **options).files[0].read_text(encoding="utf-8")
        main = re.search(r"<main.*</main>", page, re.DOTALL)[0].replace("&#39;", "'").replace("’", "'")
        return re.findall(r"Source: ([^<]*?)\.?<", main)

    return built


def test_what_is_taken_keeps_its_source_and_what_is_worked_out_is_ours(source_lines):
    assert dict(zip(LINES, source_lines(LINES), strict=True)) == LINES


def test_the_credit_is_in_the_authors_person_and_language(source_lines):
    calls = ["table(allowed)", "table(bid)"]
    assert source_lines(calls, "first_person: singular") == [OURS.replace("Our", "My"), MIXED.replace("our", "my")]
    words = 'words: {Our calculations: Eigene Rechnung, "Our calculations, from {1}": "Eigene Rechnung nach {1}"}'
    scenario = SCENARIO.replace("The company's bid", "Netzbetreiber")
    assert source_lines(calls, words, scenario) == [
        "Eigene Rechnung nach Netzbetreiber",
        "Netzbetreiber; Eigene Rechnung",
    ]


def test_a_released_figure_is_ours_and_names_no_secret_source(source_lines):
    scenario = SCENARIO.replace("source: Our benchmarking", "source: A leak, confidential: true")
    scenario = scenario.replace(", cut_opex: opex * (1 - challenge)", "")
    scenario = scenario.replace("{from: bid}", "{from: bid, confidential: false, derive: {net: opex * challenge}}")
    scenario += "  shown: {formula: bid.opex * (1 - challenge), confidential: false}\n"
    assert source_lines(["table(shown)", "table(copy.net)"], scenario=scenario, public=True) == [OURS, OURS]


@pytest.mark.parametrize(
    ("words", "line"),
    [
        ("", "Eurostat"),
        ('Our calculations: Eigene, "Our calculations, from {1}": "Eigene nach {1}"', "Eigene nach Eurostat"),
    ],
)
def test_a_translated_document_gains_no_english_credit(prose, words, line):
    overlay = f"""
document: {{locale: de_DE, words: {{{words}}}}}
data: {{prices: {{source: Eurostat, rows: [[year, level], [2031, 100], [2032, 104]]}}}}"""
    assert f"Source: {line}." in prose("{{ table(prices.level * 2) }}", overlay)


def test_a_note_that_gives_our_working_does_not_also_call_it_our_calculation(prose):
    overlay = """
data: {spreads: {source: Eurostat, rows: [[year, spread], [2031, 1%], [2032, 2%]]}}
assumptions: {debt_premium: mean(spreads.spread)}"""
    text = prose("{{ debt_premium }}.\n\n{{ wacc_table() }}\n\n{{ assumptions_table() }}", overlay)
    assert text.count("mean of spread. Source: Eurostat.") == 2 and "Eurostat. Worked out from" in text
    assert "calculations, from" not in text
