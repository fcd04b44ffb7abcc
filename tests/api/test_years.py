"""Values by year in explanations, claims, annexes and public builds. All the figures are synthetic."""

import json
import re
from pathlib import Path

import pytest

import reportgen

BASE = """
document: {template: report.md, headline: [cost]}
years: [2027/28, 2028/29]
assumptions:
  base: 1%
  rate:
    by_year:
      2027/28: 2%
      2028/29: base * 3
calculations:
  cost: rate * 2
  to_date: running_sum(cost)
"""
FILES = {"report.md": "# One"}


def test_explain_gives_each_year_its_figure_formula_and_line(project):
    lines = reportgen.explain(project(BASE), "cost").splitlines()
    assert lines[:3] == ["cost, by year", "│ = rate * 2", "│ 2027/28: 4.00% (exactly 0.04)"]
    assert any(re.search(r"2027/28: 2\S*%, \S*scenario.yaml:7$", line) for line in lines)
    assert any(re.search(r"2028/29: 3\S*% \(exactly 0.03\) = base \* 3, \S*scenario.yaml:8$", line) for line in lines)


def test_explain_follows_one_year_until_a_formula_reads_others(project):
    path = project(BASE)
    text = reportgen.explain(path, "cost.2027-28")
    assert text == reportgen.explain(path, "cost.base.2027/28") == reportgen.explain(path, "cost", year="2027/28")
    assert text.startswith("cost = 4.00% for 2027/28")
    assert [word for word in ("2028/29", "base") if word in text] == []
    assert "cost, by year" in reportgen.explain(path, "to_date.2028/29")
    with pytest.raises(reportgen.InputError, match="no year 2031"):
        reportgen.explain(path, "cost.2031")


def test_a_claim_names_the_year_that_fails_with_both_sides(refusal):
    message = refusal(BASE + "claims: ['and(cost > rate, cost < base * 5)']")
    assert "is false for 2028/29: cost is 6.00% and base * 5 is 5.00%" in message
    assert "for 2027/28 (and for 2028/29): rate is 2.00%" in refusal(BASE + "claims: [rate > 9%]")


ANNEXES = """
data:
  firms: {rows: [[Firm, Rate], [Ash, 7%], [Yew, ""]]}
  plans:
    rows: [[Owner, Year, Margin], [Ash, 2027/28, 1%], [Ash, 2028/29, 2%], [Yew, 2028/29, 4%], [Yew, 2027/28, 3%]]
annexes: {for_each: firms, overlay: annex.yaml}
"""
ANNEX = """
data:
  own: {from: plans, where: owner = firm, key: year}
calculations:
  cost: rate + own.margin
"""


def test_an_annex_takes_a_cell_for_every_year_and_years_from_a_long_table(project):
    reportgen.build(project(BASE + ANNEXES, {**FILES, "annex.yaml": ANNEX}), formats="html", out="out")
    costs = {}
    for firm in ("ash", "yew"):
        values = json.loads(Path("out", firm, "manifest.json").read_bytes())["results"]["values"]
        costs[firm] = [figure["value"] for figure in values["cost"]["base"]["by_year"].values()]
    assert costs == {"ash": pytest.approx([0.08, 0.09]), "yew": pytest.approx([0.05, 0.07])}
    index = " ".join(re.sub("<[^>]*>", " ", Path("out/index.html").read_text(encoding="utf-8")).split())
    assert "Cost 2027/28 2028/29" in index
    assert "Ash 8.00% 9.00% Yew 5.00% 7.00%" in index


def test_the_schema_admits_each_way_of_stating_years():
    jsonschema = pytest.importorskip("jsonschema", reason="jsonschema is not installed")

    years = {"2027": "1%", "2028": 0.02}
    forms = [years, {"by_year": {"2027": {"low": 1}}}, {"low": years}, {"value": {"low": {"by_year": years}}}]
    scenario = {"years": [2027, 2028], "assumptions": {f"x{at}": form for at, form in enumerate(forms)}}
    validator = jsonschema.Draft202012Validator(reportgen.schema())
    assert validator.is_valid(scenario)
    assert not validator.is_valid({"assumptions": {"x": {"by_year": {"2027": ["1%"]}}}})


SECRET = """
document: {template: report.md, embed_scenario: true}
years: [2027, 2028, 2029]
cases: [low, high]
assumptions:
  fee: {by_year: {2027: 1.17%, 2028: 1.39%, 2029: 1.83%}, confidential: true}
calculations:
"""


def faults_in_public(project, scenario):
    faults = reportgen.check(project(scenario, FILES), public=True)
    return [fault.cause for fault in faults if "has no source" not in fault.cause]


@pytest.mark.parametrize(
    ("released", "warning"),
    [
        (["mean(fee)"], None),
        (["running_sum(fee)"], "y0 is released, and fee is its only confidential input"),
        (["fee[2028] * 2"], "fee for 2028 can be worked back from y0"),
        (["sum(fee)", "fee[2027] + fee[2028]"], "fee for 2029 can be worked back from y0"),
    ],
)
def test_working_back_counts_each_year(project, released, warning):
    entries = [f"  y{at}: {{value: '{formula}', confidential: false}}" for at, formula in enumerate(released)]
    causes = faults_in_public(project, SECRET + "\n".join(entries))
    assert [warning in cause for cause in causes] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("true}\ncalc", "[2028]}\ncalc", "confidential in 2028 alone"),
        ("1.83%}, confidential: true", "{low: 1%, high: 2%}}, confidential: [high]", "same value for 2027 and 2028"),
        ("true}\ncalc", "true, public_range: [1%, 1.5%]}\ncalc", "outside its public range"),
    ],
)
def test_a_marking_that_years_would_defeat_is_refused(project, old, new, fault):
    [cause] = faults_in_public(project, SECRET.replace(old, new) + "  y: fee * 2")
    assert fault in cause


def test_a_released_sensitivity_shows_no_year_of_a_secret_nor_their_mean(project):
    evidence = """
  y: fee * fee / 1% + 0.41%
evidence:
  shifted: {method: sensitivity, result: mean(y), vary: {fee: ±0.5%}, confidential: false}
  one_year: {method: sensitivity, result: y, vary: {fee.2028: ±0.5%}, confidential: false}
  swings: {method: tornado, result: mean(y), vary: [fee, fee.2029], confidential: false}
  needed: {method: break-even, result: mean(y), target: 4%, vary: fee, confidential: false}
"""
    template = "# One\n\n{{ table(shifted) }}\n\n{{ table(one_year) }}\n\n{{ table(swings) }}\n\n{{ table(needed) }}"
    path = project(SECRET + evidence, {"report.md": template})
    reportgen.build(path, formats="html", public=True, out="out")
    tables = json.loads(Path("out/manifest.json").read_bytes())["tables"].values()
    shown = [
        column["cells"]
        for table in tables
        for name, column in table["columns"].items()
        if re.search("fee|stated|input", name)
    ]
    assert len(shown) >= 6
    assert set(" ".join(shown).split()) == {"nan"}
