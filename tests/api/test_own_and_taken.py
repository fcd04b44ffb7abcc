"""The built-in sections tell a document's own figures from others', and yearly ones from totals. All are synthetic."""

import re

import pytest

import reportgen
from reportgen.exhibits.register import assumptions_table
from reportgen.exhibits.wacc_table import wacc_table
from reportgen.exhibits.whole_period import is_for_whole_period

OTHER = """
document: {title: Rates paper}
data: {loans: {rows: [[Loan, Size], [A, 1], [B, 2]]}}
assumptions: {gearing: {value: 40%, label: Leverage}, fee: {value: 7, unit: £m}}
calculations: {spare: fee * 2}
"""
OURS = """
document: {template: report.md, headline: [debt]}
years: [2027, 2028]
related: {other: other.yaml}
data:
  firms: {rows: [[Firm, Beta, Sales], [A, 0.4, 10], [B, 0.6, 30]], units: {Sales: £m}, source: Survey}
assumptions:
  gearing: other.gearing
  fee: {value: 3, unit: £m, source: Ours}
  rab: {by_year: {2027: 100, 2028: 200}, unit: £m, source: Ours}
  beta: mean(firms.beta)
calculations:
  debt: rab * gearing
  equity_share: 1 - other.gearing
  spare: fee * 2
  fees: sum(fee)
  sales: sum(firms.sales)
  top_beta: max(firms.beta)
  twice_top: 2 * top_beta
  scaled: rab * beta / sales
  their_fee: other.fee
  loan_total: sum(other.loans.size)
"""
REPORT = """# Report

Gearing is {{ gearing }}.

{{ wacc_table(rows=[spare], beside=other) }}

{% for list in ["assumptions", "other_calculations", "data", "short_data"] %}
Listed: {{ scenario()[list] | map(attribute="name") | join(" ") }};
{% endfor %}
"""


@pytest.fixture
def path(project):
    return project(OURS, {"other.yaml": OTHER, "report.md": REPORT})


def test_a_single_figure_is_repeated_only_if_it_is_known_to_hold_in_each_year(path):
    results = reportgen.calc(path)
    own = [name for name in results.value_names if "." not in name]
    repeated = {name for name in own if not is_for_whole_period(results, name)}
    assert repeated == {"gearing", "fee", "rab", "beta", "debt", "spare", "scaled"}


def test_a_value_that_repeats_another_documents_has_one_row_and_credits_it(path):
    results = reportgen.calc(path)
    grid = wacc_table(results, upto=["debt", "equity_share"])
    workings = {row.cells[1].text: row.cells[-1].text for row in grid.body}
    assert workings == {"Gearing": "", "Rab": "", "Debt": "B × A", "Equity share": "1 − A"}
    assert "Source: Rates paper." in [note.text for note in grid.notes]
    assert not any("Leverage" in row.cells[0].text for row in assumptions_table(results).body)


def test_the_lists_are_of_our_own_entries_and_a_footnote_names_the_source(path):
    html = next(file for file in reportgen.build(path, out="out", formats="html").files if file.suffix == ".html")
    text = html.read_text(encoding="utf-8")
    assumptions, calculations, data, short_data = re.findall(r"Listed: (.*?);", text)
    assert (assumptions, data, short_data) == ("gearing fee rab beta", "firms", "firms")
    assert "spare" in calculations and "." not in calculations
    assert "Gearing. Source: Rates paper." in text
