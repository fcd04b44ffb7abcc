"""``bridge()`` in a template, and how joined causes are named. All the figures are synthetic."""

import html
import re

import pytest

import reportgen
from reportgen.exhibits.changes import DisplayNames
from reportgen.exhibits.moved_results import results_tables

DRAFT = """
document: {title: Port dues, status: Draft decision, template: plain.md}
years: [2027, 2028]
cases: [low, high]
preferred: high
assumptions:
  beta: {low: 0.6, high: 0.8}
  premium: 5%
  tax: 30%
  volume: {by_year: {2027: 100, 2028: 200}}
  bid: {value: 1%, confidential: true}
calculations:
  cost: 2% + beta * premium
  charge: {value: cost * volume, unit: £m}
  offer: {value: cost + bid, round: 1, confidential: false}
  floor: cost + bid
"""
FINAL = """
extends: [draft.yaml]
document: {status: Final decision, template: final.md}
related: {draft: WHERE}
assumptions: {beta: {high: 1.0}, premium: 6%, bid: 1.5%}
"""
# The high cost goes from 6% to 8%. Beta adds 1.0 point if it goes first and 1.2 if second, so 1.1; the premium, 0.9.
HIGH = "Draft decision | 6.00% | Beta | +1.10pp | Premium | +0.90pp | Final decision | 8.00% |"


def words_of(built):
    main = re.search(r"<main.*</main>", built.files[0].read_text(encoding="utf-8"), re.DOTALL)[0]
    main = main.replace("</td>", " | ").replace("</th>", " | ").replace("</p>", " ")
    return " ".join(html.unescape(re.sub("<[^>]*>", "", main)).split())


@pytest.fixture
def final(project):
    """Writes a final decision with some calls in its template, and returns its path."""

    def write(*calls, draft=DRAFT, overlay="", built=None):
        text = "# Why\n\n" + "\n\n".join(f"{{{{ {call} }}}}" for call in calls)
        files = {"draft.yaml": draft, "plain.md": "# Draft\n\nWords.", "final.md": text}
        files["final.yaml"] = FINAL.replace("WHERE", "draft.yaml" if built is None else "published")
        path = project("extends: [final.yaml]\n" + overlay, files)
        folder = path.parent
        if built is not None:
            reportgen.build(folder / "draft.yaml", out=folder / "published", formats="html", **built)
        return folder

    return write


@pytest.mark.parametrize("built", [None, {}, {"public": True}])
def test_a_bridge_gives_each_cause_its_shapley_value_in_the_case_and_year_named(final, built):
    calls = ["cost", "cost.low", "charge", "charge[2028]", "tax"]
    path = final(*(f"bridge({call}, since=draft)" for call in calls), built=built)
    words = words_of(reportgen.build(path, formats="html"))
    assert "Why the cost changed (High)" in words and HIGH in words
    assert "Draft decision | 5.00% | Premium | +0.60pp | Final decision | 5.60% |" in words
    assert re.search(r"Cause \| 2027 \| 2028 \| Draft decision .* Beta \| \+£1\.10?m \| \+£2\.20?m \|", words)
    assert re.search(r"Cause \| 2028 \| Draft decision \| £12(\.0+)?m \| Beta", words)
    assert "The figure for the tax has not changed." in words
    assert "This document; Port dues (Draft decision)" in words


def test_a_public_bridge_splits_only_what_rests_on_no_secret(final):
    calls = [f"bridge({name}, since=draft)" for name in ("cost", "offer", "floor")]
    path = final(*calls, 'chart("bridge", offer, since=draft, id="fig-why")', 'chart("bridge", tax, since=draft)')
    assert "Bid | +0.50pp" in words_of(reportgen.build(path, formats="html"))
    words = words_of(reportgen.build(path, formats="html", public=True, out="public"))
    assert HIGH in words and "Bid" not in words and "Why the floor" not in words
    assert re.search(r"Draft decision \| 7\.0+% \| Change \| \+2\.50?pp \| Final decision \| 9\.50?% \|", words)
    assert words.count("The change in the offer is not split by cause, because it is worked out from confid") == 2


def test_another_preferred_case_is_a_cause_and_an_edited_draft_is_not_taken_from_the_cache(final):
    path = final("bridge(cost, since=draft)", overlay="preferred: low", built={})
    words = words_of(reportgen.build(path, formats="html"))
    assert re.search(r"\(High to Low\).* Draft decision \| 6.00% \| Preferred case .* Final decision \| 5.60%", words)
    reportgen.build(path / "draft.yaml", out=path / "published", formats="html", set={"premium": "4%"})
    assert "Draft decision | 5.20% |" in words_of(reportgen.build(path, formats="html"))


def test_what_cannot_be_bridged_is_refused_with_its_reason(final):
    faults = {
        "bridge(cost)": "needs one value and an earlier document",
        'bridge(cost, since="draft")': "draft is not a related document",
        "bridge(cost * 2, since=draft)": "is not the name of a value",
        "bridge(extra, since=draft)": "draft has no value called extra",
        "bridge(floor, since=draft)": "redacted build, which keeps back floor",
        'chart("bridge", cost, since=draft, colour=1)': "has no option colour",
    }
    with pytest.raises(reportgen.InputError) as raised:
        reportgen.build(final(*faults, overlay="calculations: {extra: cost * 2}", built={"public": True}))
    assert [cause for cause in faults.values() if cause not in str(raised.value)] == []


def test_with_no_year_in_common_a_change_is_given_whole(final):
    overlay = "years: [2029]\nassumptions: {volume: 100}"
    built = reportgen.build(final("bridge(cost, since=draft)", overlay=overlay), formats="html")
    assert re.search(r"6.00% \| Change \| \+2.00pp \|.* the two documents have no year in common", words_of(built))


MARKET = """
document: {template: plain.md, headline: [cost]}
data:
  gilts: {rows: [[date, rate], [2024-01-02, 1%], [2024-01-03, 2%]MORE]}
evidence:
  yields: {method: average, series: gilts.rate, end: END, windows: [spot]}
assumptions:
  risk_free_rate: {value: 'yields.mean["spot"]', label: Risk-free rate}
calculations:
  cost: risk_free_rate + 4% EXTRA
"""


@pytest.mark.parametrize(
    ("extra", "row"), [("", "Risk-free rate | +1.00pp"), ("+ max(gilts.rate)", "Gilts and rate: averages | +2.00pp")]
)
def test_joined_causes_go_by_the_value_through_which_they_have_all_their_effect(project, extra, row):
    market = MARKET.replace("EXTRA", extra)
    old = market.replace("MORE", "").replace("END", "2024-01-03")
    new = market.replace("MORE", ", [2024-03-04, 3%]").replace("END", "2024-03-04")
    path = project(new, {"old.yaml": old, "plain.md": "# Cost\n\n{{ cost }}"})
    folder = path.parent
    words = words_of(reportgen.build(path, formats="html", against=folder / "old.yaml"))
    assert row in words
    assert ("is the combined effect of the changes to “Gilts” and “Rate: averages”" in words) == (not extra)


def test_a_quoted_series_is_listed_to_one_precision(project):
    other = "years: [2027, 2028]\nassumptions: {rate: {by_year: {2027: FIRST, 2028: SECOND}, decimals: 2}}"
    ours = "document: {template: plain.md}\nyears: [2027, 2028]\nrelated: {other: OTHER}\ncalculations: {x: other.rate}"
    files = {
        "a.yaml": other.replace("FIRST", "5.311%").replace("SECOND", "5.686%"),
        "b.yaml": other.replace("FIRST", "5.308%").replace("SECOND", "5.683%"),
        "old.yaml": ours.replace("OTHER", "a.yaml"),
        "plain.md": "# Rate\n\nWords.",
    }
    path = project(ours.replace("OTHER", "b.yaml"), files)
    folder = path.parent
    words = words_of(reportgen.build(path, formats="html", against=folder / "old.yaml"))
    assert "Value (2027) | 5.311% | 5.308% |" in words and "Value (2028) | 5.686% | 5.683% |" in words


def test_the_method_is_explained_once_and_a_chart_draws_even_the_smallest_cause(final):
    calls = ["bridge(cost, since=draft)", 'chart("bridge", cost, since=draft)', "bridge(charge, since=draft)"]
    built = reportgen.build(final(*calls, overlay="assumptions: {beta: {high: 0.80001}}"), formats="html")
    assert words_of(built).count("its Shapley value") == 1
    assert re.search(r"<figure.*<svg.*Beta", built.files[0].read_text(encoding="utf-8"), re.DOTALL)


PLANNED = """
document: {template: plain.md, status: Draft}
data:
  costs: {rows: [[Year, Capex, Wages, Rent], [2027, 0, WAGES, RENT]], MARKING}
  plan: {from: costs, derive: {opex: allowance}}
assumptions: {wacc: 5%, rab: 200}
evidence:
  allowed: {method: revenue, plan: plan, opening_rab: rab, rate: wacc, asset_life: 10}
calculations:
  allowance: {formula: sum(costs.wages + costs.rent), confidential: false}
  total: sum(allowed.revenue)
  offer: {formula: total + sum(costs.wages), round: -2, confidential: false}
"""


def test_an_estimate_that_has_no_use_for_a_secret_column_is_split_in_public(project):
    pages = []
    for wages in (11, 23):
        draft = PLANNED.replace("WAGES", str(wages)).replace("RENT", str(40 - wages))
        draft = draft.replace("MARKING", "confidential: [Wages, Rent]")
        final = "extends: [draft.yaml]\nrelated: {draft: draft.yaml}\nassumptions: {wacc: 7%, rab: 300}\n"
        report = "# Why\n\n{{ bridge(total, since=draft) }}\n\n{{ bridge(offer, since=draft) }}"
        files = {"draft.yaml": draft, "plain.md": "# Draft\n\nWords.", "final.md": report}
        path = project(final + "document: {template: final.md, status: Final}", files)
        built = reportgen.build(path, formats="html", public=True)
        pages.append([file.read_bytes() for file in built.files])
    assert pages[0] == pages[1]

    # Revenue is 40 + rab × (wacc + 10%). The base adds 100 × 16% on average, and the rate 250 × 2%.
    assert re.search(r"Draft \| 70\.0+ \| RAB \| \+16\.0+ \| WACC \| \+5\.0+ \|", words_of(built), re.IGNORECASE)
    assert not [warning for warning in built.warnings if "change in total" in warning.cause]
    earlier = reportgen.build(path.parent / "draft.yaml", out="earlier", formats="html", public=True).folder
    assert reportgen.diff(earlier, path).bridge["total"]["base"].parts == pytest.approx({"rab": 16, "wacc": 5})


def test_the_author_is_told_of_a_bridge_that_only_the_public_version_cannot_split(final):
    path = final("bridge(offer, since=draft)")
    assert not [warning for warning in reportgen.build(path, formats="html").warnings if "split" in warning.cause]
    warnings = "\n".join(map(str, reportgen.build(path, formats="html", public=True, out="public").warnings))
    assert re.search(r"final.md:3.*offer since draft is not split in a redacted version", warnings)


def test_a_change_that_all_comes_from_another_document_is_to_be_bridged_there(project):
    volume = "document: {template: plain.md}\nrelated: {rates: RATES}\ncalculations: {wacc: rates.wacc}"
    files = {
        "a.yaml": "assumptions: {wacc: 5%}",
        "b.yaml": "assumptions: {wacc: 6%}",
        "old.yaml": volume.replace("RATES", "a.yaml"),
        "plain.md": "# Why\n\n{{ bridge(wacc, since=draft) }}",
    }
    built = reportgen.build(project(volume.replace("RATES", "b.yaml, draft: old.yaml"), files), formats="html")
    assert "is taken from another document, and is not split by cause here" in words_of(built)
    assert "Put the bridge of wacc in that document, and cite it here as @rates:ID" in str(built.warnings)


def test_the_appendix_gives_no_case_to_a_result_that_is_the_same_in_all(project):
    scenario = """
    document: {template: plain.md, headline: [gap]}
    years: [2027]
    cases: [theirs, ours]
    assumptions: {beta: {theirs: 0.5, ours: BETA}, volume: {by_year: {2027: 100}}}
    calculations: {gap: 'beta["ours"] - beta["theirs"]', doubled: 2 * beta, shortfall: gap * volume}
    """
    files = {"old.yaml": scenario.replace("BETA", "0.75"), "plain.md": "# Gap\n\nWords."}
    path = project(scenario.replace("BETA", "0.85"), files)
    words = words_of(reportgen.build(path, formats="html", against=path.parent / "old.yaml"))
    assert "Gap | | 0.25 | 0.35 | +0.10 | Doubled | Ours |" in words
    assert "Theirs" not in words and "gap (Ours)" not in words and "changed (Ours)" not in words


def test_a_bridge_calls_unlabelled_evidence_what_its_own_table_does(project):
    market = MARKET.replace("EXTRA", "").replace("MORE", "")
    new = market.replace("END", "2024-01-03") + "related: {draft: old.yaml}"
    template = "# Cost\n\n{{ table(yields) }}\n\n{{ bridge(cost, since=draft) }}"
    path = project(new, {"old.yaml": market.replace("END", "2024-01-02"), "plain.md": template})
    words = words_of(reportgen.build(path, formats="html"))
    assert "Rate: averages | +1.00pp" in words
    assert "Yields" not in words


def test_diff_prints_a_change_to_the_decimals_of_its_figures(project):
    scenario = "assumptions: {a: NUMBER}\ncalculations: {beta: {formula: a / 2, decimals: 2}}"
    path = project(scenario.replace("NUMBER", "1.2824"), {"old.yaml": scenario.replace("NUMBER", "1.2716")})
    comparison = reportgen.diff(path.parent / "old.yaml", path)
    [grid] = results_tables(comparison, DisplayNames(comparison, labels=False))
    assert [cell.text for cell in grid.body[-1].cells] == ["beta", "0.636", "0.641", "+0.005"]
