"""What a related document is called in labels and citations. All the figures are synthetic."""

import html
import json
import re

import pytest

import reportgen

PARTS = "# Equity {#sec-e}\n\nWhy. {#para-why}\n\n# Debt {#sec-d}\n\nWords.\n"
OURS = "title: Port dues, status: Final decision"
ATTACHMENT = 'title: "Attachment 4: Returns", subtitle: Port dues'


def build(project, text, others, related=None):
    """Build a final decision that quotes documents with the given covers; return its words, and its folder."""
    files = {"parts.md": PARTS, "main.md": f"# Decision {{#sec-own}}\n\n{text}\n"}
    for name, cover in others.items():
        files[f"{name}.yaml"] = f"document: {{template: parts.md, {cover}}}\nassumptions: {{rate: 7%}}\n"
    related = related or ", ".join(f"{name}: {name}.yaml" for name in others)
    path = project(f"document: {{template: main.md, {OURS}}}\nrelated: {{{related}}}\n", files)
    built = reportgen.build(path, formats="html")
    page = re.search(r"<main.*</main>", built.files[0].read_text(encoding="utf-8"), re.DOTALL)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", "", page)).split()), built.folder


def test_a_default_name_is_never_that_of_another_document(project):
    covers = {
        "Attachment 4": f"{ATTACHMENT}, status: Final decision",
        "Attachment 4, Draft decision": f"{ATTACHMENT}, status: Draft decision",
        "Draft decision": "title: Port dues, status: Draft decision",
        "Proposal": "title: What the port seeks, status: Proposal",
        "Rail tolls, Draft report": "title: Rail tolls, status: Draft report",
        "Costs, Issues paper": "title: Port dues, subtitle: Costs, status: Issues paper",
        "Demand, Issues paper": "title: Port dues, subtitle: Demand, status: Issues paper",
        "Version of 1 May 2027": f"{OURS}, date: 2027-05-01",
        "Other8": OURS,
    }
    others = {f"other{number}": cover for number, cover in enumerate(covers.values())}
    words, _ = build(project, "; ".join(f"{{{{ {name}.rate.label }}}}" for name in others), others)
    assert "; ".join(f"Rate ({name})" for name in covers) in words


def test_citations_name_the_document_once_a_list_and_in_full_once(project):
    others = {"att": f"{ATTACHMENT}, status: Final decision", "draft": "title: Port dues, status: Draft decision"}
    text = (
        "See @att:sec-e and @att:sec-d. See @draft:sec-e and @att:sec-d. See @draft:sec-e and @draft:para-why. "
        "See @sec-own and @att:sec-d. It is in @att:sec-e and @att:sec-d gives more, as does [-@att:sec-d]."
    )
    words, _ = build(project, text, others)
    assert (
        "See Chapters 1 and 2 of Attachment 4. "
        "See Chapter 1 of “Port dues” (Draft decision) and Chapter 2 of Attachment 4. "
        "See Chapter 1 of the draft decision and paragraph 1.1 of the draft decision. "
        "See Chapter 1 and Chapter 2 of Attachment 4. "
        "It is in Chapter 1 of Attachment 4 and Chapter 2 of Attachment 4 gives more, as does 2."
    ) in words


def test_a_label_serves_in_sentences_and_headings_and_a_manifest_may_hold_either_form(project):
    related = "old: {path: old.yaml, label: the last review}"
    text = "See @old:sec-d. {{ old.rate.label }} is {{ old.rate }}."
    words, folder = build(project, text, {"old": "title: Harbour tolls, status: Final"}, related)
    assert "See Chapter 2 of the last review. Rate (Last review) is 7%" in words
    assert "Harbour tolls (Final)" in words

    manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    manifest["inputs"]["related"] = {"old": "old.yaml"}
    (folder / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    assert not reportgen.diff(folder, folder).has_changes


def test_an_overlay_keeps_the_label_and_a_label_needs_a_path(project):
    files = {
        "base/base.yaml": "related: {old: {path: nowhere, label: Volume 2}}",
        "old.yaml": "assumptions: {rate: 7%}",
    }
    path = project("extends: [base/base.yaml]\nrelated: {old: old.yaml}\ncalculations: {x: old.rate}", files)
    assert reportgen.calc(path).scenario.entries["old.rate"].label == "Rate (Volume 2)"
    with pytest.raises(reportgen.InputError, match="path"):
        reportgen.calc(project("related: {old: {label: Volume 2}}\nassumptions: {x: 1}"))
