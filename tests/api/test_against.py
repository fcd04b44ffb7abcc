"""A public marked document tells nothing that is confidential in either version."""

import json
from pathlib import Path

import pytest

import reportgen
from reportgen.api.pipeline.build_cache import build_document
from reportgen.api.pipeline.request import BuildRequest, ScenarioSource
from reportgen.cache import Cache

SCENARIO = """
document: {template: report.md, headline: [total, open]}
assumptions:
  rate: %(rate)s
  bid: {value: %(bid)s, confidential: %(secret)s, source: Letter %(bid)s}
calculations:
  open: rate * 2
  cost: bid + rate
  total: {formula: "round(cost * rate, 0)", confidential: false}
"""
TEMPLATE = """
# One

The rate is {{ rate }}, the bid {{ bid }} and the cost {{ cost }}; in all {{ total }}.

{{ wacc_table(rows=[rate, bid, cost, total]) }}

%s

The end.
"""
PRIVATE = "::: confidential\nAcme told us that it %s.\n:::"


@pytest.fixture
def version(project):
    def write(folder, passage="", **values):
        values = {"rate": 3, "bid": 7.713, "secret": "true"} | values
        files = {"scenario.yaml": SCENARIO % values, "report.md": TEMPLATE % passage}
        project("", {f"{folder}/{name}": text for name, text in files.items()})
        return Path(folder)

    return write


def published(new, old):
    files = reportgen.build(new, formats="html", public=True, against=old, out="out").files
    return {path.name: path.read_text(encoding="utf-8") for path in files}


@pytest.mark.parametrize("earlier", ["scenario", "public build", "confidential build"])
def test_changing_only_a_secret_in_either_version_changes_no_public_file(version, earlier):
    def files(old_bid, new_bid, old_words, new_words):
        old = version("draft", PRIVATE % old_words, bid=old_bid)
        if earlier != "scenario":
            old = reportgen.build(old, formats="html", public=earlier == "public build", out="old").folder
        return published(version("final", PRIVATE % new_words, rate=4, bid=new_bid), old)

    unchanged = files(7.713, 7.713, "may merge", "may merge")
    assert files(7.691, 7.724, "will borrow", "cannot pay its debts") == unchanged
    assert not any(secret in text for text in unchanged.values() for secret in ("7.713", "Acme", "10.71"))
    assert "<del>32" in unchanged["final.html"]
    assert "The change in the total is not split" in unchanged["final.html"]


def test_a_released_estimate_is_never_given_as_the_one_cause_of_its_own_total(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, rate, volume):
        scenario = f"""
document: {{template: report.md, headline: [total, price]}}
assumptions: {{rate: {rate}%, volume: {volume}, base: {{value: 913, confidential: true}}}}
data: {{plan: {{rows: [[year, capex, opex, depreciation], [2027, 5, 8, 4], [2028, 6, 9, 4]]}}}}
evidence: {{allowed: {{method: revenue, plan: plan, opening_rab: base, rate: rate, confidential: false}}}}
calculations: {{total: sum(allowed.revenue), price: total / volume}}
"""
        folder = Path(name)
        folder.mkdir()
        (folder / "scenario.yaml").write_text(scenario, encoding="utf-8")
        (folder / "report.md").write_text("# Decision\n\n{{ total }} and {{ price }}.\n", encoding="utf-8")
        return folder

    old = write("draft", rate=4, volume=10)
    text = published(write("final", rate=5, volume=10), old)["final.html"]
    assert "The changes in the total and price are not split by cause" in text
    assert "Why the main results changed" not in text

    text = published(write("later", rate=5, volume=12), old)["later.html"]
    assert "The change in the total is not split by cause" in text
    assert "Why the main results changed" in text and "The row “Allowed revenue” is not split further" in text


def test_a_value_only_now_confidential_is_withheld_from_the_earlier_scenario(version):
    files = published(version("final", rate=4), version("draft", secret="false"))
    assert not any(secret in text for text in files.values() for secret in ("7.713", "10.71"))


def test_an_earlier_build_that_prints_such_a_value_is_refused(version):
    reportgen.build(version("draft", secret="false"), formats="html", out="old")
    with pytest.raises(reportgen.InputError, match=r"(?s)bid and cost must now be withheld.*Name the earlier scenario"):
        published(version("final"), "old")


def test_a_value_no_longer_confidential_keeps_its_old_self_withheld(version):
    files = published(version("final", bid=9.5, secret="false"), version("draft"))
    assert "9.5" in files["final.html"]
    assert not any(secret in text for text in files.values() for secret in ("7.713", "10.71"))


def test_a_paragraph_made_confidential_where_it_stands_is_not_struck_out(version):
    files = published(version("final", PRIVATE % "may well merge"), version("draft", "Acme told us that it may merge."))
    assert not any("Acme" in text for text in files.values())


@pytest.mark.parametrize("words", ["Acme told us that it may merge.", "It offered £4.2m."])
def test_words_moved_into_a_confidential_passage_elsewhere_are_refused(version, words):
    new = version("final", "Kept as it was.\n\nSo is this.\n\n" + PRIVATE % "may merge for £4.2m")
    with pytest.raises(reportgen.InputError, match=r"report.md:\d+: this passage is now confidential"):
        published(new, version("draft", f"Kept as it was. {words}\n\nSo is this."))


def test_a_document_that_shows_an_earlier_secret_is_marked_confidential(version):
    old = version("draft", PRIVATE % "may merge", secret="false")
    built = reportgen.build(version("final", secret="false"), formats="html", against=old)
    page = built.files[0].read_text(encoding="utf-8")
    assert "may merge" in page
    assert "Confidential" in page


def test_a_diff_with_a_public_build_passes_over_what_it_withholds(version):
    reportgen.build(version("draft"), formats="html", public=True, out="old")
    found = reportgen.diff("old", version("final", rate=4, bid=9)).to_json()
    assert found["withheld"] == ["bid", "cost"]
    assert found["bridge"] == {"open": {"base": {"rate": 2}}, "total": {"base": {"total": 20}}}
    assert "bid" not in json.dumps(found["entries"])


def test_an_annex_is_marked_against_the_same_annex_of_an_earlier_scenario(project):
    scenario = """
        document: {template: report.md}
        annexes: {for_each: firms}
        data: {firms: {rows: [[firm, size], [Ash, %s]]}}
        assumptions: {size: 0}
    """
    path = project(scenario % 12, {"old.yaml": scenario % 11, "report.md": "# One\n\nIt is {{ size }}."})
    annex = build_document(BuildRequest(ScenarioSource(path), ("html",)), Cache(None), print).annexes["ash"]
    marked = build_document(BuildRequest(annex, ("html",), against=path.with_name("old.yaml")), Cache(None), print)
    assert b"<del>11</del>" in marked.files[marked.documents[0]]
