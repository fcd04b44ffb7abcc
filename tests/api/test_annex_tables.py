"""What a main document says of its annexes: their tables, sources and labels. All the figures are synthetic."""

import html
import re

import reportgen

DRAFT = """
document: {title: Ferry fares, status: Draft, template: main.md}
data:
  firms: {source: Returns, rows: [[Firm, Opening RAB (£m), Net PPE], [Ash, 10, 1], [Elm, 20, 2]]}
assumptions: {uplift: 2, opening_rab: {value: 0, unit: £m}}
calculations: {allowed: {formula: opening_rab * uplift, label: Allowed revenue}}
annexes: {for_each: firms}
"""
FINAL = """
extends: [draft.yaml]
document: {status: Final, template: final.md}
related: {draft: draft.yaml, policy: policy.yaml}
assumptions: {uplift: 3}
data:
  firms: {source: Returns, rows: [[Firm, Opening RAB (£m), Net PPE], [Oak, 7, 3], [Ash, 10, 1]]}
  versus: {from: firms, derive: {now: annexes.allowed, was: policy.uplift}}
  again: {from: versus}
"""
TEMPLATE = """# Fares

{{ table(draft.annexes.allowed, annexes.allowed) }}

{{ table(again) }}

{{ table(annexes, columns=["firm", "opening_rab", "net_ppe"]) }}
"""


def words_of(build):
    page = build.files[0].read_text(encoding="utf-8").replace("</td>", " | ").replace("</th>", " | ")
    page = page[page.index("<main") : page.index("</main>")]
    return " ".join(html.unescape(re.sub("<[^>]*>", "", page)).split())


def test_annexes_of_two_documents_share_a_table_and_keep_their_headings_and_sources(project):
    policy = "document: {title: Policy}\nassumptions: {uplift: 2}"
    path = project(FINAL, {"draft.yaml": DRAFT, "policy.yaml": policy, "main.md": "# Fares", "final.md": TEMPLATE})
    text = words_of(reportgen.build(path, formats="html", annexes=False))
    assert "Firm | Allowed revenue (Draft) (£m) | Allowed revenue (£m) |" in text
    assert re.search(r"Ash \| 20\S* \| 30\S* \| Elm \| 40\S* \| \D \| Oak \| \D \| 21", text)
    assert "Source: Returns; The annexes to this document; Policy" in text
    assert "Firm | Opening RAB (£m) | Net PPE | Oak | 7" in text


def test_what_changed_calls_a_column_by_its_label(project):
    files = {"draft.yaml": DRAFT, "main.md": "# Fares\n\n{{ table(annexes, columns=['allowed']) }}"}
    path = project("extends: [draft.yaml]\nassumptions: {uplift: 3}", files)
    build = reportgen.build(path, formats="html", annexes=False, against="draft.yaml")
    assert "Ash, Allowed revenue |" in words_of(build)


def test_what_the_overlay_uses_is_used_and_its_labels_stand(project):
    scenario = """
    related: {other: other.yaml}
    data: {firms: {rows: [[Firm, Net PPE], [Ash, 10]]}}
    assumptions: {rate: 2, quoted: 3, gearing: other.gearing}
    calculations: {mean_size: mean(annexes.net_ppe)}
    annexes: {for_each: firms, overlay: firm.yaml}
    """
    overlay = "document: {template: firm.md}\nassumptions: {net_ppe: {value: 0, label: Plant}}\n"
    files = {
        "other.yaml": "assumptions: {gearing: 50%}",
        "firm.yaml": overlay + "calculations: {charge: net_ppe * rate}",
        "firm.md": "{{ quoted }}",
    }
    results = reportgen.calc(project(scenario, files))
    [warning] = results.warnings
    assert warning.cause == "nothing uses the assumption gearing"
    assert "other.gearing" not in warning.remedy
    assert results.table_content("annexes").column("net_ppe").label == "Plant"
