"""The bridge from one preferred case to another."""

import itertools
import re

import pytest

import reportgen

SCENARIO = """
cases: %s
preferred: %s
document: {headline: [y], template: report.md}
assumptions: {a: %s, b: %s}
calculations: {y: a * b}
"""
OLD = SCENARIO % ("[low, high]", "low", "{low: 2, high: 3}", 5)


@pytest.fixture
def compared(project):
    def diff(*new):
        return reportgen.diff("old.yaml", project(SCENARIO % new, {"old.yaml": OLD, "report.md": "# One"}))

    return diff


def test_the_choice_of_case_has_its_shapley_value(compared):
    def result(changed):
        a = [[2, 3], [4, 11]]["a" in changed]["preferred case" in changed]
        return a * [5, 7]["b" in changed]

    expected = dict.fromkeys(["a", "b", "preferred case"], 0)
    for order in itertools.permutations(expected):
        for position, cause in enumerate(order):
            expected[cause] += (result(order[: position + 1]) - result(order[:position])) / 6

    found = compared("[low, high]", "high", "{low: 4, high: 11}", 7).to_json()
    move = found["headlines"]["y"]
    assert (move["old"], move["new"]) == (10, 77)
    assert move["bridge"] == pytest.approx(expected)
    assert sum(found["bridge"]["y"]["high"].values()) == pytest.approx(77 - 15)


@pytest.mark.parametrize(
    ("new", "bridge"),
    [
        (("[low, high]", "high", "{low: 2, high: 3}", 5), {"preferred case": 5}),
        (("[low, mid]", "mid", "{low: 2, mid: 6}", 7), {"preferred case": 28, "b": 4}),
        (("[high, top]", "high", "{high: 3, top: 6}", 7), {"preferred case": 5, "b": 6}),
        (("[high, top]", "top", "{high: 3, top: 6}", 7), None),
    ],
)
def test_the_choice_is_measured_in_whichever_version_has_both_cases(compared, new, bridge):
    assert compared(*new).to_json()["headlines"]["y"]["bridge"] == bridge


def test_there_is_no_such_bridge_while_the_same_case_is_preferred(compared):
    assert compared("[low, high]", "low", "{low: 4, high: 11}", 7).to_json()["headlines"] == {}


@pytest.mark.parametrize(("b", "now"), [(5, "15.00"), (7, "21.00")])
def test_the_appendix_leads_from_one_published_figure_to_the_other(project, b, now):
    path = project(SCENARIO % ("[low, high]", "high", "{low: 2, high: 3}", b), {"old.yaml": OLD, "report.md": "# One"})
    html = reportgen.build(path, against="old.yaml", formats="html").files[0].read_text(encoding="utf-8")
    words = " ".join(re.sub("<[^>]*>", " ", html).split())
    assert f"has moved from 10.00 to {now}. The preferred case has changed from Low to High." in words
    assert "changed (Low to High)" in words
