"""What the public and each company are sent: their annexes, their folders, and the account of what goes out."""

import base64
import json
import re
from pathlib import Path

import pytest

import reportgen

REVIEW = """
document: {template: report.md, headline: [allowance]}
assumptions:
  premium: 1%
  fee: {value: 0.0937%, confidential: true}
calculations:
  allowance: premium * 2
  with_fee: premium + fee
  peer_mean: mean(firms.premium)
data:
  firms:
    rows: [[Firm, Premium], [Dŵr Ash, 1.317%], [Yew, 1.959%]]
    MARKING
  plans:
    rows: [[Item, Firm, Sum], [Pipes, Dŵr Ash, 631.5], [Wires, Yew, 742.5]]
    confidential: [Sum]
    owner: Firm
annexes: {for_each: firms}
"""
REPORT = (
    "# One\n\nGiven {{ allowance }}, {{ with_fee }} and {{ peer_mean }}.\n\n{{ table(firms) }}\n\n{{ table(plans) }}"
)


@pytest.fixture
def review(project):
    def write(marking="confidential: true", report=REPORT, files=None, more=""):
        return project(REVIEW.replace("MARKING", marking) + more, {"report.md": report, **(files or {})})

    return write


def all_text(folder):
    """The text of every file, with the tables for download and without the fonts."""
    text = " ".join(path.read_text(encoding="utf-8") for path in Path(folder).rglob("*.*"))
    downloads = [base64.b64decode(table).decode() for table in re.findall(r"text/csv;base64,([\w+/=]*)", text)]
    return re.sub(r"base64,[\w+/=]*", "", text) + " ".join(downloads)


@pytest.mark.parametrize("marking", ["confidential: true", "confidential: [Premium]", "confidential_rows: premium > 0"])
def test_a_company_is_sent_its_own_figures_and_no_rivals(review, marking):
    built = reportgen.build(review(marking), formats="html", company="dwr ash")
    text = all_text(built.folder)
    assert built.folder.name.endswith("-for-dwr-ash")
    assert [figure for figure in ("1.317", "2.63%", "631.5", "Confidential to Dŵr Ash") if figure not in text] == []
    assert [
        figure for figure in ("1.959", "742.5", "1.64%", "0.0937", "1.41%", "Public version") if figure in text
    ] == []
    assert set(built.withheld) == {"fee", "with_fee", "peer_mean"}


def test_a_company_that_is_not_there_is_refused_with_the_nearest(review):
    with pytest.raises(reportgen.InputError, match=r"(?s)no company called Yews.*Did you mean Yew\?"):
        reportgen.build(review(), company="Yews")


def test_a_company_is_warned_of_rivals_rows_that_no_one_marked(review):
    built = reportgen.build(review(""), formats="html", company="Yew")
    assert "nothing in firms is confidential" in built.warnings[0].cause


@pytest.mark.parametrize("other", [{"company": "Dŵr Ash"}, {"public": True}, {}])
@pytest.mark.sampled(1)
def test_a_companys_folder_is_shared_with_no_one(review, other):
    reportgen.build(review(), formats="html", company="Yew", out="out")
    with pytest.raises(reportgen.InputError, match="out holds a build for yew"):
        reportgen.build(review(), formats="html", out="out", **other)


def test_a_companys_build_is_no_earlier_version_for_the_public(review):
    reportgen.build(review(), formats="html", company="Yew", out="old")
    with pytest.raises(reportgen.InputError, match="was made for yew"):
        reportgen.build(review(), formats="html", public=True, against="old")


def test_an_assumption_that_the_annex_table_states_keeps_its_column_back(review):
    more = "extends: [marks.yaml]"
    path = review("", files={"marks.yaml": "assumptions: {premium: {value: 1%, confidential: true}}"}, more=more)
    built = reportgen.build(path, formats="html", public=True)
    assert "firms.Premium" in built.kept_back
    assert [figure for figure in ("1.317", "1.959") if figure in all_text(built.folder)] == []


def test_a_mark_in_the_annexes_overlay_holds_for_the_main_document_too(project):
    scenario = REVIEW.replace("MARKING", "").replace("for_each: firms", "for_each: firms, overlay: annex.yaml")
    path = project(scenario, {"report.md": REPORT, "annex.yaml": "assumptions: {premium: {confidential: true}}"})
    assert "1.959" not in all_text(reportgen.build(path, formats="html", public=True).folder)


def test_a_company_whose_row_is_confidential_has_no_public_annex(project):
    scenario = REVIEW.replace("MARKING", 'confidential_rows: firm = "Yew"').replace("Wires, Yew", "Wires, Elm")
    built = reportgen.build(project(scenario, {"report.md": REPORT}), formats="html", public=True)
    assert [path.name for path in built.folder.iterdir() if path.is_dir()] == ["dwr-ash"]
    assert "yew" not in all_text(built.folder).lower()


def test_annexes_named_after_a_confidential_column_are_refused(review):
    with pytest.raises(reportgen.InputError, match="Firm is confidential, but each annex is named after it"):
        reportgen.build(review("confidential: [Firm]"), formats="html", public=True)


def test_nothing_is_written_if_one_annex_cannot_keep_a_secret(review):
    with pytest.raises(reportgen.InputError, match=r"report\.md:1: .*depend on premium.*in the annex"):
        reportgen.build(review(report="{{ premium.value }}"), formats="html", public=True, out="out")
    assert not Path("out").exists()


@pytest.mark.parametrize("later", [{"annexes": False}, {"only": "1"}])
@pytest.mark.sampled(1)
def test_a_public_folder_keeps_no_annex_from_an_earlier_build(review, later):
    reportgen.build(review("confidential: false"), formats="html", public=True, out="out")
    assert "1.959" in all_text("out")
    reportgen.build(review(), formats="html", public=True, out="out", **later)
    assert "1.959" not in all_text("out")
    assert (Path("out/yew").exists(), reportgen.verify("out")) == (False, ())


@pytest.mark.sampled(0)
def test_an_edited_file_that_a_public_build_would_leave_stops_it(review):
    built = reportgen.build(review("confidential: false"), formats="html", public=True, out="out")
    edited = next(path for path in built.files if path.parent.name == "yew" and path.suffix == ".html")
    edited.write_text("My notes")
    with pytest.raises(reportgen.InputError, match="was changed after it was built"):
        reportgen.build(review(), formats="html", public=True, out="out", annexes=False)
    assert edited.read_text() == "My notes"


def test_the_publisher_is_told_what_goes_out_that_no_page_prints(project, command):
    scenario = """
        document: {template: report.md}
        cases: [low, high]
        assumptions: {rate: {value: {low: 1%, high: 2%}, confidential: [high]}}
        data:
          shown: {rows: [[name, a, b, c], [x, 1.5, 2.5, 9.1], [y, 3.5, 4.5, 9.2]], confidential: [c]}
          unseen: {rows: [[name, a], [x, 7.5], [y, 8.5]]}
          looped: {rows: [[name, a], [x, 5.5], [y, 6.5]]}
    """
    report = "{{ table(shown, columns=['a']) }}\n\n{% for row in looped %}{{ row.a }} {% endfor %}"
    report += "[{{ rate }}]{.confidential}"
    finished = command("build", project(scenario, {"report.md": report}), "--public", "--format", "html")
    told = " ".join(finished.stderr.split())
    assert "Withheld: rate.high, shown.c and 1 phrase or footnote." in told
    assert "though on no page: shown (b) and unseen." in told


def test_rows_that_a_filter_leaves_out_are_not_in_the_public_manifest(project):
    scenario = "data: {loans: {rows: [[name, rate], [Open, 1%], [Shut, 2%]], where: rate < 2%}}"
    built = reportgen.build(project(scenario), formats="html", public=True)
    assert ("Open" in all_text(built.folder), "Shut" in all_text(built.folder)) == (True, False)
    assert reportgen.diff(built.folder, built.folder).to_json()["changed"] == {}


@pytest.mark.parametrize(
    ("before", "now", "cause"),
    [
        ("", "confidential: [rate]", "loans.rate must now be withheld"),
        ("confidential_rows: rate > 2%", "confidential_rows: rate > 1%", "shows rows or cells of loans"),
    ],
)
def test_an_earlier_build_that_shows_what_is_now_kept_back_is_refused(project, before, now, cause):
    scenario = "data:\n  loans:\n    rows: [[name, rate], [A, 1%], [B, 2%], [C, 3%]]\n    "
    reportgen.build(project(scenario + before), formats="html", public=True, out="old")
    with pytest.raises(reportgen.InputError, match=cause):
        reportgen.build(project(scenario + now), formats="html", public=True, against="old")
    built = reportgen.build(
        project(scenario + now, {"old.yaml": scenario + before}), formats="html", public=True, against="old.yaml"
    )
    assert json.loads(built.files[-1].read_text(encoding="utf-8"))["against"] == "old"


def test_a_confidential_build_never_lies_within_a_public_folder(review):
    reportgen.build(review(), formats="html", public=True, annexes=False, out="public")
    with pytest.raises(reportgen.InputError, match="public holds a public build"):
        reportgen.build(review(), formats="html", annexes=False, out="public/inner")
    reportgen.build(review(), formats="html", annexes=False, out="outer/inner")
    with pytest.raises(reportgen.InputError, match="inner holds a confidential build"):
        reportgen.build(review(), formats="html", public=True, annexes=False, out="outer")


@pytest.mark.sampled(0)
def test_an_empty_secret_cell_does_not_show_that_a_company_takes_the_default(project):
    def annex(cell, out):
        scenario = REVIEW.replace("MARKING", "confidential: [Premium]").replace("1.959%", cell)
        built = reportgen.build(project(scenario, {"report.md": REPORT}), formats="html", public=True, out=out)
        return [path.read_bytes() for path in built.files]

    assert annex("null", "empty") == annex("1.959%", "filled")


@pytest.mark.parametrize("old_values", ["{low: 1%, top: 7.31%}", "{low: 1%, mid: 2%}", "{low: 7.31%, high: 7.31%}"])
def test_a_value_secret_in_one_case_is_withheld_from_an_earlier_version_with_other_cases(project, old_values):
    scenario = "cases: [%s]\nassumptions: {rate: {value: %s, source: Zed, confidential: %s}}"
    old = scenario % (", ".join(re.findall("[a-z]+", old_values)), old_values, "false")
    path = project(scenario % ("low, high", "{low: 1%, high: 7.31%}", "[high]"), {"old.yaml": old})
    text = all_text(reportgen.build(path, formats="html", public=True, against="old.yaml").folder)
    assert ("7.31" in text, "Zed" in text) == (False, False)


def test_a_row_that_was_renamed_as_it_was_hidden_is_not_shown_struck_out(project):
    scenario = (
        "data: {loans: {rows: [[name, kind, rate], [A, open, 1%], [ROW, 8.43%]], confidential_rows: kind = 'shut'}}"
    )
    path = project(scenario.replace("ROW", "Zed 2031, shut"), {"old.yaml": scenario.replace("ROW", "Zed, private")})
    with pytest.raises(reportgen.InputError, match="shows rows or cells of loans"):
        reportgen.build(path, formats="html", public=True, against="old.yaml")


@pytest.mark.sampled(0)
def test_a_companys_annex_may_be_marked_against_an_ordinary_build(review):
    reportgen.build(review("confidential: [Premium]"), formats="html", out="old")
    text = all_text(
        reportgen.build(review("confidential: [Premium]"), formats="html", company="Yew", against="old").folder
    )
    assert ("1.959" in text, "1.317" in text) == (True, False)
