"""A decision in two volumes that share a title, and the words that are generated for it. All figures are synthetic."""

import html
import re
from pathlib import Path

import pytest

import reportgen
from reportgen.data.years import year_before
from reportgen.document.typed_figures import figures_in

RETURNS = """
document: {title: Tolls, subtitle: Returns, status: Final, template: returns.md}
years: [2027–28, 2028–29]
data:
  plan: {unit: $m, basis: real, source: Plans,
    rows: [[year, capex, opex, depreciation], [2027–28, 9, 5, 6], [2028–29, 8, 4, 7]]}
  bid: {label: The bid, unit: $m, rows: [[year, opex], [2027–28, 15], [2028–29, 14]]}
  past: {unit: percent, rows: [[year, cost], [2026–27, 5], [2027–28, 6], [2028–29, 7]]}
assumptions:
  margin: {value: 1%, label: Margin for risk, source: Ours}
  inflation: {value: 2%, source: Ours}
evidence:
  debt: {method: yearly-trailing-average, series: past.cost, window: 4y, transition: 2026–27}
  allowed:
    {method: revenue, plan: plan, opening_rab: 100, rate: rate, indexation: true, deduct_indexation: true,
     current_revenue: 20, first_year_change: -3%}
  swings: {method: tornado, result: mean(rate), vary: {margin: [0.5%, 2%]}}
calculations:
  rate: {formula: debt.mean + margin / 3, label: Rate, decimals: 2}
"""
OVERVIEW = """
extends: [returns.yaml]
related: {returns: returns.yaml}
document: {subtitle: Overview, template: overview.md, headline: [rate]}
"""
TEXT = """
# Overview

It is {{ returns.rate["2027–28"] }}: see @returns:sec-rate.

{{ table(allowed.opex, returns.allowed.opex) }}

{{ table(plan.opex, bid.opex) }}

{{ table(rate, returns.rate) }}

{{ chart("line", allowed.revenue, returns.allowed.revenue) }}

{{ wacc_table(rows=["rate"], year="2028–29", beside=returns) }}

{{ method(allowed) }}

{{ evidence(debt) }}

{{ chart("tornado", swings, sort=false) }}

{{ assumptions_table() }}
"""


def test_one_volume_quotes_another(project):
    files = {"returns.yaml": RETURNS, "returns.md": "# Rate {#sec-rate}\n\nWords.", "overview.md": TEXT}
    path = project(OVERVIEW, files)
    built = reportgen.build(path, formats="html", out="first", public=True)
    page = html.unescape(built.files[0].read_text(encoding="utf-8"))
    words = " ".join(re.sub("<[^>]*>", " ", page).split())
    for expected in (
        "Chapter 1 of “Tolls” (Final, Returns)",
        "Source: Tolls (Final, Returns)",
        "Operating expenditure (Returns)",
        "(The bid)",
        "This document; Tolls (Final, Returns)",
        "Parameter Returns This document Change",
        "Year shown: 2028–29.",
        "The plan is in 2026–27 prices",
        "In the first year it falls by 3.00%",
        "A year’s trailing average is the simple mean of the yearly figures",
        "The yearly figures before 2026–27 are not those observed",
        "Ours. Allowed revenue",
    ):
        assert expected in words
    charts = re.findall("<svg.*?</svg>", page, re.DOTALL)
    assert any("evenue (Returns)" in chart for chart in charts)
    assert any("Margin for risk" in chart and "0.5%" in chart for chart in charts)
    [working] = [table for table in built.unprinted if table.startswith("returns.allowed")]
    assert re.search(r"\(\d+ columns\)$", working)
    assert "taken from another document" in reportgen.explain(path, "returns.rate")

    # The debt costs (5 + 5 + 5 + 6) / 4 = 5.25% in the first year, and a third of the margin is added.
    Path("returns.yaml").write_text(RETURNS.replace("value: 1%", "value: 2%"), encoding="utf-8")
    Path("overview.md").write_text(TEXT.partition("{{ table")[0], encoding="utf-8")
    marked = reportgen.build(path, formats="html", out="second", against="first", public=True)
    words = " ".join(re.sub("<[^>]*>", " ", marked.files[0].read_text(encoding="utf-8")).split())
    assert "Figures taken from other documents Rate (Returns, 2027–28) Value 5.58% 5.92%" in words
    assert "The figure for the rate has moved by +0.33pp in each of 2 years: for 2027–28, from 5.58% to 5.92%." in words


def test_years_are_not_figures():
    years = "2027–28, 2027-28, 2027/28, 2027 – 32, 2027--32, 2027/28–31/32, 2027–28 to 31–32, FY27–28, FY 28, 1999–00"
    assert not list(figures_in(f"{years}, ($2026–27), (£2026/27), ($2026), real $2026 and $2026 prices."))
    sums = "$2026, $2000–2100, in 2027 – 28%, 2027–28.5, 2000 bp and 25–30"
    numbers = [figure["number"] for figure in figures_in(sums)]
    assert numbers == ["2026", "2000", "2100", "28", "28.5", "2000", "25", "30"]


@pytest.mark.parametrize(
    ("year", "before"), [("2027", "2026"), ("1999-00", "1998-99"), ("2000/2001", "1999/2000"), ("1", None)]
)
def test_the_year_before_is_spelt_alike(year, before):
    assert year_before(year) == before
