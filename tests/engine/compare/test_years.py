"""Comparing values by year. All the figures are synthetic."""

import json
import re
from pathlib import Path

import pytest

import reportgen

DRAFT = """
document: {template: report.md, headline: [cost, average]}
years: [2027/28, 2028/29]
cases: [low, high]
preferred: low
assumptions:
  rate: {by_year: {2027/28: 1%, 2028/29: 3%}}
  scale: {low: 2, high: 3}
calculations:
  cost: rate * scale
  average: mean(cost)
  to_date: running_sum(cost)
"""


@pytest.fixture
def diff(project):
    """Compares the draft with an overlay on it, or with a text of its own."""

    def compared(overlay="", *, new=None, old=DRAFT):
        project(old, {"report.md": "# One", "final.yaml": new or "extends: [scenario.yaml]\n" + overlay})
        return reportgen.diff("scenario.yaml", "final.yaml")

    return compared


BOTH = "assumptions: {rate: {by_year: {2028/29: 5%}}, scale: {low: 4}}"


def test_each_year_has_its_own_change_and_bridge(diff):
    found = diff(BOTH).to_json()
    assert found["changed"]["rate"]["low"] == {"by_year": {"2028/29": {"old": 0.03, "new": 0.05}}}
    assert found["bridge"]["cost"]["low"]["by_year"] == {
        "2027/28": pytest.approx({"scale": 0.02}),
        "2028/29": pytest.approx({"scale": 2 * 0.04, "rate": 0.02 * 3}),
    }
    assert found["bridge"]["cost"]["high"]["by_year"] == {"2027/28": {}, "2028/29": pytest.approx({"rate": 0.06})}
    assert found["bridge"]["average"]["low"] == pytest.approx({"scale": 0.05, "rate": 0.03})
    assert found["bridge"]["to_date"]["low"]["by_year"]["2028/29"] == pytest.approx({"scale": 0.10, "rate": 0.06})
    changes = [(entry["name"], entry["case"], entry["year"], entry["old"], entry["new"]) for entry in found["entries"]]
    assert changes == [("rate", None, "2028/29", "3%", "5%"), ("scale", "low", None, "2", "4")]

    reportgen.build("scenario.yaml", formats="html", out="old")
    reportgen.build("final.yaml", formats="html", out="new")
    assert reportgen.diff("old", "new").to_json() == found


def test_a_value_may_stop_or_start_being_by_year(diff):
    found = diff("assumptions: {rate: 3%}")
    assert [(entry.year, entry.old, entry.new) for entry in found.entries] == [("2027/28", "1%", "3%")]
    assert found.bridge["cost"]["low"].by_year["2027/28"].parts == pytest.approx({"rate": 0.04})
    assert list(found.changed["cost"]["low"].by_year) == ["2027/28"]

    plain = re.sub(r"years:.*\n|  to_date.*\n", "", DRAFT).replace("{by_year: {2027/28: 1%, 2028/29: 3%}}", "1%")
    found = diff(old=plain, new=DRAFT.replace("low: 2", "low: 4"))
    assert found.to_json()["years"] == {"added": ["2027/28", "2028/29"], "removed": []}
    assert found.bridge["cost"]["low"].by_year["2028/29"].parts == pytest.approx({"rate": 0.06, "scale": 0.04})
    assert found.bridge["average"]["low"].parts == pytest.approx({"rate": 0.03, "scale": 0.03})
    assert not found.warnings
    assert "year" not in json.dumps(diff("assumptions: {rate: 2%}", old=plain).to_json())


def test_another_spelling_of_the_years_is_no_change(diff):
    respelt = DRAFT.replace("/2", "-2")
    assert not diff(new=respelt).has_changes
    found = diff(new=respelt.replace("3%", "5%").replace("low: 2", "low: 4"))
    assert found.bridge["cost"]["low"].by_year["2028-29"].parts == pytest.approx({"scale": 0.08, "rate": 0.06})


MOVED_ON = "years: [2028/29, 2029/30]\nassumptions: {rate: {by_year: {2028/29: 5%, 2029/30: 9%}}, scale: {low: 4}}"


def test_years_added_and_removed_are_a_cause_of_their_own(diff):
    found = diff(MOVED_ON)
    assert (found.added_years, found.removed_years, found.warnings) == (["2029/30"], ["2027/28"], ())
    in_shared_year = {"scale": 0.08, "rate": 0.06}
    assert found.to_json()["bridge"]["cost"]["low"]["by_year"] == {"2028/29": pytest.approx(in_shared_year)}
    # The mean went from 4% to 28%, and over the shared year alone from 6% to 20%.
    assert found.bridge["average"]["low"].parts == pytest.approx({"years covered": 0.10, **in_shared_year})
    running = found.bridge["to_date"]["low"].by_year["2028/29"].parts
    assert running == pytest.approx({"years covered": -0.02, **in_shared_year})


def test_what_needs_a_year_that_is_not_shared_is_not_put_down_to_the_other_causes(diff):
    found = diff(MOVED_ON + "\ncalculations: {average: 'mean(cost) + cost[\"2029/30\"]'}")
    [(cause, part)] = found.bridge["average"]["low"].parts.items()
    assert (cause, part) == ("average + rate + scale + years covered", pytest.approx(0.28 + 0.36 - 0.04))


def test_editions_with_no_year_in_common_are_not_split(diff):
    found = diff(new=DRAFT.replace("2027/28", "2031").replace("2028/29", "2032").replace("3%", "5%"))
    assert (list(found.changed), found.bridge) == (["average"], {})
    assert ["no value by year is compared" in warning.cause for warning in found.warnings] == [True]


@pytest.mark.parametrize(
    "overlay", ["", BOTH.replace("4", "5"), MOVED_ON.replace("4", "5"), "cases: [high]\nassumptions: {rate: 4%}"]
)
def test_a_change_of_preferred_case_is_bridged_in_each_year(diff, overlay):
    found = diff("preferred: high\n" + overlay)
    old, new = reportgen.calc("scenario.yaml"), reportgen.calc("final.yaml")
    moves = found.to_json()["headlines"]
    for year in found.years:
        parts = moves["cost"]["by_year"][year]["bridge"]
        assert "preferred case" in parts
        assert sum(parts.values()) == pytest.approx(new.value("cost", year=year) - old.value("cost", year=year))
    assert sum(moves["average"]["bridge"].values()) == pytest.approx(new.value("average") - old.value("average"))


def test_the_text_and_the_appendix_put_years_across(diff, command):
    diff(BOTH)
    text = " ".join(command("diff", "scenario.yaml", "final.yaml").stdout.split())
    assert "rate Value (2028/29): 3% → 5%" in text
    assert "Cause 2027/28 2028/29 cost (low) Before 2.00% 6.00% scale +2.00" in text

    reportgen.build("final.yaml", formats="html", out="marked", against="scenario.yaml")
    page = " ".join(re.sub("<[^>]*>", " ", next(Path("marked").glob("*.html")).read_text(encoding="utf-8")).split())
    assert "the cost have moved by +8.00pp on average over the 2 years affected." in page
    assert "The largest move is in 2028/29, from 6.00% to 20.00%." in page
    assert "How the cost for 2028/29 changed (Low)" in page
    assert "Why the main results changed, by year" in page
