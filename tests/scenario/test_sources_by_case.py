"""A value's source, given case by case. The figures and sources are synthetic."""

import pytest

import reportgen

BASE = """
document: {template: report.md, date: 2024-01-31}
cases: {draft: Regulator, ours: Our view, high: High}
preferred: ours
years: [2030, 2031]
assumptions:
  fee: {draft: 10bp, ours: 20bp, high: 30bp, source: {draft: Decision, "*": Treasury}}
  rate: {value: 2%, source: Gilts}
"""
FILES = {"base.yaml": BASE, "report.md": "# Fees\n\nThe fee is {{ fee.draft }}.\n"}


@pytest.mark.parametrize(
    ("overlay", "expected"),
    [
        ("fee: {label: Fee}", "Decision (Regulator); Treasury (Our view, High)"),
        ("fee: {ours: 25bp}", "Decision (Regulator); Treasury (High)"),
        ("fee: {by_year: {2031: {draft: 5bp}}}", "Treasury (Our view, High)"),
        ("fee: {ours: 25bp, source: Bank}", "Decision (Regulator); Bank (Our view); Treasury (High)"),
        ("fee: {source: {draft: Treasury}}", "Treasury"),
        ("fee: {source: Bank}", "Bank"),
        ("fee: 25bp", None),
        ("rate: {high: 3%, source: {high: A; B}}", "Gilts (Regulator, Our view); A (High); B (High)"),
        ("rate: {high: 3%}", None),
    ],
)
def test_each_source_is_credited_only_with_the_figures_that_it_gave(calc, overlay, expected):
    results = calc(f"extends: [base.yaml]\nassumptions:\n  {overlay}", FILES)
    assert results.entry(overlay.partition(":")[0]).keys.source == expected


def test_a_mistyped_case_is_refused(refusal):
    assert "the source of fee is given for drafts, which is not a case" in refusal(
        BASE.replace("{draft: Decision", "{drafts: Decision")
    )


def test_the_note_names_each_case_and_a_withheld_case_loses_its_source(project):
    page = reportgen.build(project(BASE, FILES), formats="html").files[0].read_text(encoding="utf-8")
    assert "Source: Decision (Regulator); Treasury (Our view, High)." in page

    secret = BASE.replace("high: 30bp,", "high: 30bp, confidential: [ours, high],")
    for file in reportgen.build(project(secret, FILES), formats="html", public=True).files:
        assert "Treasury" not in file.read_text(encoding="utf-8")
