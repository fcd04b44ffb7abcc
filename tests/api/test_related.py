"""Values, tables and references from other documents: ``related`` and ``annexes``. All the figures are synthetic."""

import html
import json
import re
import shutil
from pathlib import Path

import pytest

import reportgen

BASE = """
extends: [wacc-real]
document: {title: Harbour charges, status: Draft determination, template: draft.md}
cases: [low, high]
preferred: high
assumptions:
  risk_free_rate: 2%
  equity_risk_premium: {low: 5%, high: 7%}
  asset_beta: 0.40
  gearing: 50%
  debt_premium: 150bp
  tax_rate: 25%
"""
# The draft's WACC is (3.5% + 2% + 0.8 * premium) / 2: 4.75% and 5.55%. The final one is 0.25 points higher.
FINAL = """
extends: [draft.yaml]
document: {status: Final determination, template: final.md}
related: {draft: WHERE}
assumptions: {debt_premium: 200bp}
"""
DRAFT_TEXT = (
    "# Debt\n\nWords.\n\n# Equity {#sec-equity}\n\nWhy. {#para-why}\n\n## Beta {#sec-beta .unnumbered}\n\nIt is low.\n"
)
SECTORS = """
years: [2027, 2028]
data:
  sectors: {rows: [[Sector, Asset beta], [Ports, 0.4], [Inland waters, 0.5]]}
annexes: {for_each: sectors}
"""


def words_of(path):
    main = re.search(r"<main.*</main>", Path(path).read_text(encoding="utf-8"), re.DOTALL)[0]
    main = main.replace("</td>", " | ").replace("</th>", " | ").replace("</p>", " ")
    return " ".join(html.unescape(re.sub("<[^>]*>", "", main)).split())


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


BOTH_WAYS = pytest.mark.parametrize("final", ["draft.yaml", "published"], indirect=True)


@pytest.fixture
def final(project, request):
    """Writes a final decision that is related to its draft, as a scenario or else as a build; returns its path."""
    where = getattr(request, "param", "draft.yaml")

    def write(template="Words.", *, draft="", overlay="", draft_text=DRAFT_TEXT):
        files = {
            "base.yaml": BASE,
            "draft.yaml": "extends: [base.yaml]\n" + draft,
            "final.yaml": FINAL.replace("WHERE", where),
            "draft.md": draft_text,
            "final.md": f"# Decision\n\n{template}",
        }
        path = project("extends: [final.yaml]\n" + overlay, files)
        if where == "published":
            shutil.rmtree("published", ignore_errors=True)
            reportgen.build("draft.yaml", formats="html", out="published")
        return path

    write.is_build = where == "published"
    return write


def printed(path, **options):
    build = reportgen.build(path, formats="html", **options)
    assert not build.warnings
    return words_of(build.files[0])


def refused(path, **options):
    with pytest.raises(reportgen.InputError) as caught:
        reportgen.build(path, formats="html", **options)
    return str(caught.value)


@BOTH_WAYS
def test_a_value_is_the_other_documents_to_the_last_digit_and_is_traced_to_it(final):
    overlay = """calculations:
      change: wacc_vanilla - draft.wacc_vanilla
      from_low: wacc_vanilla - draft.wacc_vanilla["low"]
      old_pre_tax: draft["wacc_pre_tax"]
      words: {value: draft.pdf, unit: text}
    """
    path = final("{{ draft.wacc_vanilla }}, {{ draft.wacc_vanilla.low }}, {{ draft.debt_premium }}", overlay=overlay)
    results = reportgen.calc(path, set={"risk_free_rate": "3%"})
    draft = reportgen.calc("draft.yaml")
    for case in results.cases:
        assert results.value("change", case) == pytest.approx(0.0125)
        assert results.value("old_pre_tax", case) == draft.value("wacc_pre_tax", case)
    assert results.value("from_low", "high") == pytest.approx(0.068 - 0.0475)
    assert results.unit("old_pre_tax").basis == "real"
    assert results.value("words") == "draft.pdf"
    assert "Harbour charges (Draft determination)" in reportgen.explain(path, "change")
    assert "5.55%" in reportgen.explain(path, "draft.wacc_vanilla")

    text = printed(path)
    assert re.search(r"5\.55%, 4\.75%, 1\.50%1", text)
    assert "Source: Harbour charges (Draft determination)" in text


@pytest.mark.parametrize(
    "stated",
    [
        "{value: 1234.5678, unit: £m}",
        "{value: 1 / 3}",
        "{value: -0.000000125, decimals: 9}",
        "{value: 35bp, unit: bp}",
        "{value: 0.25pp}",
        "{value: 2031, unit: year}",
        "{value: Acme's = 2%, unit: text}",
        "{value: 2031-04-05}",
        "{value: 2031-04}",
        "{value: 2 > 1}",
        "{value: 1 + 2.5%}",
        "{value: 90%}",
    ],
)
def test_every_kind_of_value_comes_across_as_it_was(project, stated):
    path = project("related: {d: d.yaml}\ncalculations: {x: d.x}", {"d.yaml": f"calculations: {{x: {stated}}}"})
    ours = reportgen.calc(path)
    theirs = reportgen.calc("d.yaml")
    assert (ours.value("d.x"), ours.text("d.x")) == (theirs.value("x"), theirs.text("x"))


@BOTH_WAYS
def test_a_build_is_frozen_and_a_scenario_is_followed(final):
    path = final("It was {{ draft.gearing }}.")
    assert "It was 50%" in printed(path)
    Path("draft.yaml").write_text("extends: [base.yaml]\nassumptions: {gearing: 60%}", encoding="utf-8")
    assert ("It was 50%" if final.is_build else "It was 60%") in printed(path)


def test_the_wacc_table_sets_the_draft_beside_the_final(final):
    text = printed(final("{{ wacc_table(beside=draft, calculation=false, credits=false) }}"))
    assert (
        "Draft determination | Final determination | Change | Parameter | Low | High | Low | High | Low | High" in text
    )
    assert "4.75% | 5.55% | 5.00% | 5.80% | +0.25pp | +0.25pp |" in text
    assert "50% | 50% | 50% | 50% | 0pp | 0pp |" in text


def test_the_wacc_table_sets_several_documents_beside_ours_and_names_a_proposer(final):
    template = """{{ wacc_table(rows=[gearing], beside=[proposal, draft]) }}

{{ wacc_table(rows=[gearing], beside=[draft, proposal], by="year") }}"""
    path = final(template, draft="years: [2027]", overlay="related: {proposal: proposal.yaml}")
    proposal = "document: {title: Our plan, status: Proposal, organisation: Quay Ltd}\nassumptions: {gearing: 65%}"
    Path("proposal.yaml").write_text(proposal, encoding="utf-8")
    text = printed(path)
    assert "Proposal | Draft determination | Final determination | Change |" in text
    assert "65% | 50% | 50% | 50% | 50% | 0pp | 0pp |" in text
    assert "Proposal: Quay Ltd, Our plan (Proposal)." in text
    assert "Draft determination | 50% | Proposal | 65% | Change | −15pp |" in text
    assert "Changes are from Quay Ltd, Our plan (Proposal)," in text


def test_a_point_estimate_stands_beside_the_drafts_own_cases(final):
    overlay = "cases: [point]\npreferred: point\nassumptions: {equity_risk_premium: 6%}"
    path = final("{{ wacc_table(beside=draft) }}", overlay=overlay)
    assert "4.75% | 5.55% | 5.40% | −0.15pp |" in printed(path)
    assert "has other cases" in refused(final("{{ draft.wacc_vanilla.range }}", overlay=overlay))

    draft = "preferred: null"
    assert "4.75% | 5.55% | 5.40% | C" not in printed(
        final("{{ wacc_table(beside=draft) }}", overlay=overlay, draft=draft)
    )
    message = refused(final("{{ draft.wacc_vanilla }}", overlay=overlay, draft=draft))
    assert "final.md:3" in message and "prefers none" in message and 'draft.wacc_vanilla["low"]' in message
    assert "4.75%" in printed(final("{{ draft.wacc_vanilla.low }}", overlay=overlay, draft=draft))


def test_a_change_of_preferred_case_is_not_passed_over(final):
    path = final(
        "{{ draft.wacc_vanilla }} {{ draft.gearing }} {{ draft.cost_of_equity.high }}", overlay="preferred: low"
    )
    [warning] = reportgen.calc(path).warnings
    assert "draft.wacc_vanilla is read in the case low" in str(warning)


BY_YEAR = "years: [2027/28, 2028/29]\nassumptions: {risk_free_rate: {by_year: {2027/28: 2%, 2028/29: 3%}}}"


@BOTH_WAYS
def test_values_by_year_stay_by_year(final):
    template = """{{ draft.wacc_vanilla["2028-29"] }} {{ mean(draft.wacc_vanilla) }}
{{ draft.wacc_vanilla.low["2027/28"] }}

{{ wacc_table(by="year", beside=draft, average=true, calculation=false, credits=false) }}"""
    path = final(template, draft=BY_YEAR, overlay="calculations: {change: wacc_vanilla - draft.wacc_vanilla}")
    assert reportgen.calc(path).by_year("change") == pytest.approx({"2027/28": 0.0025, "2028/29": 0.0025})
    text = printed(path)
    assert re.search(r"6\.55%\d* 6\.05%\d* 4\.75%", text)
    rows = "5.80% | 6.80% | 6.30% | Draft determination | 5.55% | 6.55% | 6.05% | Change | +0.25pp | +0.25pp | +0.25pp"
    assert rows in text
    assert "50% | 50% | 50% | Draft" not in text
    assert "A row that stands alone has not changed." in text


def test_no_note_speaks_of_unchanged_rows_where_all_have_changed(final):
    text = printed(final('{{ wacc_table(rows=[wacc_vanilla], by="year", beside=draft) }}', draft=BY_YEAR))
    assert "Change | +0.25pp" in text
    assert "stands alone" not in text


def test_another_periods_years_are_not_taken_for_ours(final):
    overlay = """years: [2028/29, 2029/30]
assumptions: {risk_free_rate: 4%}
calculations: {then: mean(draft.wacc_vanilla), first: 'draft.wacc_vanilla["2027/28"]'}"""
    path = final('{{ wacc_table(by="year", beside=draft) }}', draft=BY_YEAR, overlay=overlay)
    results = reportgen.calc(path)
    assert (results.value("then"), results.value("first")) == pytest.approx((0.0605, 0.0555))
    assert "Draft determination | 6.55% | – | | | Change | +1.25pp | – |" in printed(path)
    assert "2029/30" in refused(
        final(draft=BY_YEAR, overlay=overlay.replace("mean(draft.wacc_vanilla)", "draft.wacc_vanilla"))
    )


@BOTH_WAYS
def test_a_table_comes_across_in_each_case(final):
    draft = """data:
      t: {rows: [[Year, RAB], [2027, 100], [2028, 200]], derive: {allowed: {formula: rab * wacc_vanilla, unit: £m}}}"""
    overlay = "calculations: {old: sum(draft.t.allowed), old_low: 'draft.t.low.allowed[2028]'}"
    path = final("{{ table(draft.t) }}", draft=draft, overlay=overlay)
    results = reportgen.calc(path)
    assert [results.value("old", case) for case in results.cases] == pytest.approx([14.25, 16.65])
    assert results.value("old_low", "high") == pytest.approx(9.5)
    assert "Source: Harbour charges (Draft determination)" in printed(path)


@BOTH_WAYS
def test_a_reference_names_the_part_and_the_document(final):
    text = printed(
        final("See @draft:sec-equity. @draft:para-why says so, as do [-@draft:para-why] and @draft:sec-beta.")
    )
    title = "“Harbour charges” (Draft determination)"
    short = "the draft determination"
    assert f"See Chapter 2 of {title}. Paragraph 2.1 of {short} says so, as do 2.1 and “Beta” of {short}." in text
    message = refused(final("See @draft:sec-equty."))
    assert "final.md:3" in message and "sec-equity" in message


@pytest.mark.parametrize(
    ("template", "overlay", "expected"),
    [
        (
            "{{ draft.wacc_vanila }}",
            "",
            ["final.md:3", "draft has no value or table called wacc_vanila", "wacc_vanilla"],
        ),
        ("x", "calculations: {x: draft.gearng}", ["scenario.yaml:2", "gearng", "Did you mean gearing"]),
        ("{{ draft }}", "", ["draft is a document"]),
        ("{{ draft.gearing[2031] }}", "", ["draft has no year 2031"]),
        (
            "{{ draft.gearing.mid }}",
            "cases: [mid]\npreferred: mid\nassumptions: {equity_risk_premium: 6%}",
            ["no case mid"],
        ),
        ('{{ wacc_table(beside="draft") }}', "", ["without quotes"]),
        ("x", "related: {old: nowhere}", ["scenario.yaml:2", "nowhere is neither a build nor a scenario"]),
        ("x", "related: {old: ../outside}", ["outside the scenario's folder"]),
        ("x", "related: {gearing: draft.yaml}", ["scenario.yaml:2", "gearing already names something else"]),
        ("x", "related: {self: scenario.yaml}", ["scenario.yaml:2", "go round in a circle", "self: null"]),
    ],
)
def test_bad_input_gets_its_line_cause_and_remedy(final, template, overlay, expected):
    message = refused(final(template, overlay=overlay))
    assert all(words in message for words in expected), message


def test_a_circle_of_two_volumes_is_named(refusal):
    message = refusal("related: {b: b.yaml}", {"b.yaml": "\n\nrelated: {a: .}"})
    assert "b.yaml:1" in message and "scenario.yaml → b.yaml → scenario.yaml" in message


def test_a_template_can_ask_whether_the_other_document_has_a_value(final):
    template = "{% if draft.new_margin is defined %}Had it.{% else %}New.{% endif %}"
    assert "New." in printed(final(template))


def test_a_formula_given_as_text_may_name_the_other_document(final):
    assert "25bp" in printed(
        final("""{{ claim("wacc_vanilla > draft.wacc_vanilla") }}
{{ calc("wacc_vanilla.low - draft.wacc_vanilla['low']") | bp }}""")
    )
    assert "Did you mean gearing" in refused(final('{{ calc("draft.gearng") }}'))


def test_one_figure_is_not_summed_over_the_wrong_years_in_silence(calc):
    other = {"d.yaml": "years: [2021, 2022, 2023]\nassumptions: {x: 2}"}
    scenario = "years: [2027, 2028]\nrelated: {d: d.yaml}\ncalculations: {a: sum(d.x), b: sum(d.x.by_year), c: d.x * 2}"
    results = calc(scenario, other)
    assert results.value("b") == 6
    [warning] = results.warnings
    assert "write d.x.by_year" in str(warning)


def test_cases_that_are_named_otherwise_are_not_matched_in_silence(calc):
    other = {"d.yaml": "cases: [low, high]\npreferred: high\nassumptions: {x: {low: 1, high: 2}}"}
    [warning] = calc("cases: [Low, High]\nrelated: {d: d.yaml}\ncalculations: {y: d.x}", other).warnings
    assert "d has no case Low or High, so d.x is taken from its case high" in str(warning)


def test_a_sensitivity_on_the_command_line_sees_other_documents(final):
    path = final(draft=SECTORS)
    answer = reportgen.sensitivity(path, "wacc_vanilla - draft.wacc_vanilla", vary={"debt_premium": ["1.5%", "2.5%"]})
    assert answer.content.columns[list(answer.content.columns)[1]].items()[0] == pytest.approx(0)
    with pytest.raises(reportgen.InputError, match="rests on the annexes' results"):
        reportgen.sensitivity(path, "mean(annexes.wacc_vanilla)", vary="gearing")


def test_an_annexs_one_figure_stands_for_every_year(final):
    overlay = "calculations: {x: 'max(annexes.asset_beta[2028])'}"
    path = final('{{ x }} and {{ annexes.asset_beta[2027]["Ports"] }}', draft=SECTORS, overlay=overlay)
    assert re.search(r"0\.50* and 0\.4", printed(path, annexes=False))


def test_diff_credits_a_change_in_the_related_document(project):
    scenario = "related: {d: WHICH}\nassumptions: {x: 5}\ncalculations: {y: x * d.z + sum(d.t)}"
    other = "assumptions: {z: Z}\ndata: {t: {rows: [[k, v], [a, V]]}}"
    files = {
        "new.yaml": scenario.replace("WHICH", "d2.yaml").replace("x: 5", "x: 6"),
        "d1.yaml": other.replace("Z", "2").replace("V", "10"),
        "d2.yaml": other.replace("Z", "3").replace("V", "14"),
    }
    comparison = reportgen.diff(project(scenario.replace("WHICH", "d1.yaml"), files), "new.yaml").to_json()
    assert comparison["bridge"]["y"]["base"] == pytest.approx({"x": 2.5, "d.z": 5.5, "d.t": 4})


# Annexes


@BOTH_WAYS
@pytest.mark.sampled(1)
def test_annexes_stand_side_by_side(final):
    draft = SECTORS + "assumptions: {risk_free_rate: {by_year: {2027: 2%, 2028: 3%}}}\n"
    draft += "calculations: {period_wacc: mean(wacc_vanilla)}"
    overlay = """calculations:
      typical: mean(annexes.period_wacc)
      gap: period_wacc - annexes.period_wacc["Ports"]
      last_ports: annexes.wacc_vanilla[2028]["Ports"]
      change: period_wacc - draft.period_wacc
      widest: max(annexes.change)
      old_inland: draft.annexes.period_wacc["Inland waters"]
    """
    template = """{{ table(annexes, columns=["annex", "asset_beta", "period_wacc"]) }}

{{ table(annexes.wacc_vanilla) }}

Gap {{ gap }}, {{ annexes.wacc_vanilla[2027]["Ports"] }}; was {{ draft.period_wacc }}"""
    path = final(template, draft=draft, overlay=overlay)
    results = reportgen.calc(path, set={"risk_free_rate.2028": "5%"})
    assert results.value("typical") == pytest.approx((0.073 + 0.08) / 2)
    assert results.value("typical", "low") == pytest.approx((0.065 + 0.07) / 2)
    assert results.value("last_ports") == pytest.approx(0.088)
    assert results.value("widest") == pytest.approx(0.0125)
    assert results.value("old_inland") == pytest.approx(0.0675)

    reportgen.build(path, formats="html,xlsx", out="out")
    text = words_of(next(Path("out/inland-waters").glob("*inland-waters.html")))
    assert "Ports | 0.4 | 6.30" in text.replace("%", "")
    assert "Inland waters | 6.50 | 7.50" in text.replace("%", "")
    assert "Source: Harbour charges (Draft determination), Inland waters" in text
    assert re.search(r"Gap 0\.70%, 5\.80%; was 6\.75%", text)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("calculations: {x: mean(annexes.x)}", "x rests on the annexes' results"),
        ("calculations: {x: mean(annexes.asset_bet)}", "Did you mean asset_beta"),
        ("calculations: {x: mean(annexes.sectors)}", "sectors is a table"),
        (
            "calculations: {y: 1 / (asset_beta - 0.5), x: mean(annexes.y)}",
            "in the annex inland-waters, y: division by zero",
        ),
        (
            "calculations: {x: gearing + mean(annexes.wacc_vanilla)}\n"
            "evidence: {s: {method: tornado, result: x, vary: {gearing: [40%, 60%]}}}",
            "not worked out again for each value tried",
        ),
    ],
)
def test_what_annexes_cannot_give_is_refused(refusal, more, expected):
    assert expected in refusal(BASE + SECTORS + more)


def test_an_entry_called_annexes_keeps_its_meaning(calc):
    scenario = "data: {annexes: {rows: [[Firm, Size], [A, 2], [B, 3]]}}\nannexes: {for_each: annexes}\n"
    assert calc(scenario + "calculations: {total: sum(annexes.size)}").value("total") == 5


@BOTH_WAYS
@pytest.mark.sampled(0)
def test_a_new_company_takes_no_figure_from_the_drafts_main_document(final):
    overlay = "data: {sectors: {rows: [[Sector, Asset beta], [Ports, 0.4], [Canals, 0.6]]}}"
    assert "draft has no annex canals" in refused(final("{{ draft.asset_beta }}", draft=SECTORS, overlay=overlay))


# Secrets

SECRET_DRAFT = """
years: [2027, 2028]
assumptions:
  debt_premium: {by_year: {2027: 1.«»%, 2028: 2.«»%}, confidential: true, source: Zq«»}
  margin: {value: 0.«»%, confidential: true, public_range: [0%, 1%]}
  own_cost: 0
calculations:
  rounded: {value: mean(wacc_vanilla.high), round: -1, confidential: false}
  doubled: own_cost * 2
  sized: size * margin * 0 + size
data:
  bids: {rows: [[Bank, Rate, Term], [Zq«», 4.«»%, 5]], confidential: [Bank, Rate]}
  firms:
    rows: [[Firm, Own cost, Size, Listed], [Ash, 4«», 1, y], [Yew, 5«», 2, y], [Zq«», 6«», 3.«», n]]
    confidential: [Own cost]
    confidential_rows: listed = "n"
annexes: {for_each: firms}
"""
SECRET_TEMPLATE = """{{ draft.margin }} {{ draft.wacc_vanilla[2027] }} {{ draft.rounded }}
{{ draft.cost_of_equity }} {{ moved }} {{ mean(annexes.size) }} {{ annexes.size["Ash"] }}
{{ annexes.doubled["Ash"] }} {{ draft.annexes.size["Yew"] }} @draft:sec-equity

{{ wacc_table(by="year", beside=draft) }}

{{ wacc_table(year=2027, beside=draft) }}

{{ table(draft.bids) }}

{{ table(annexes) }}

{{ table(annexes.wacc_vanilla) }}

{{ table(draft.annexes, columns=["annex", "size", "doubled"]) }}

{{ table(draft.annexes.size, annexes.size, annexes.doubled) }}

{{ table(draft.annexes.doubled, annexes.doubled) }}

{{ assumptions_table() }}

{{ sources_table() }}"""


@pytest.mark.parametrize(
    ("final", "audience"), [("published", {"public": True}), ("draft.yaml", {"company": "Ash"})], indirect=["final"]
)
@pytest.mark.sampled(0)
def test_what_another_document_keeps_back_changes_no_published_file(final, audience):
    overlay = """document: {embed_scenario: true}
assumptions: {size: 1, debt_premium: {value: 2%, confidential: false}}
calculations: {moved: mean(wacc_vanilla - draft.wacc_vanilla)}"""
    outputs = []
    for digits in ("1379", "86"):
        draft = (
            SECRET_DRAFT.replace("4«», 1", "41, 1")
            .replace("«»", digits)
            .replace("own_cost: 0", "own_cost: 0\n  size: 1")
        )
        path = final(SECRET_TEMPLATE, draft=draft, overlay=overlay)
        reportgen.build(path, formats="html,xlsx", out=f"out{digits}", **audience)
        outputs.append(files_in(f"out{digits}"))
    assert outputs[0] == outputs[1]
    page = next(path for path in sorted(Path("out86").glob("*.html")) if path.name != "index.html")
    text = words_of(page)
    assert re.search(
        r"\[0% to 1%\] \[redacted\] 10%\d* 7\.60%\d* \[redacted\] \[redacted\] 1\d* \[redacted\] 2", text
    ), text
    assert "Zq" not in text


PARTLY_PUBLIC = """
years: [2027, 2028]
assumptions:
  contract: {value: 2.0«», confidential: true}
  best: {value: 'loans.margin["Birch"]', confidential: true}
data:
  loans:
    rows: [[loan, kind, lender, margin], [Alder, listed, Zq«», 1.25%], ROWS[Birch, listed, Zq«», 2.«»%]]
    confidential: [lender]
    confidential_rows: kind = "private"
  sites: {rows: [[site, area, cost], [North, 12, 3.«»], [South, 30, 4.«»]], confidential: [cost]}
  plan:
    rows: [[year, capex, base], [2027, 7, 5.0«»], [2028, 9, 6.0«»]]
    derive: {opex: "round(base + contract, 0)"}
    confidential: [base]
    accept_working_back: [allowed]
evidence:
  allowed: {method: revenue, plan: plan, opening_rab: 200, rate: 5%, asset_life: 20, confidential: false}
"""
PARTLY_PUBLIC_TEXT = """Sums: {{ draft.loans.margin["Alder"] }}, {{ draft.loans.margin["Birch"] }},
{{ mean(draft.loans.margin) }}, {{ sum(draft.sites.area) }}, {{ draft.allowed.opening_rab[2027] }},
{{ draft.allowed.present_value }}.

{{ table(draft.loans) }}

{{ table(copy) }}

{{ table(draft.allowed) }}

{{ chart("bar", draft.allowed.revenue) }}

{{ sources_table() }}"""


def partly_public(digits):
    rows = "".join(f"[Zq{digit}, private, Zq, 6.«»%], " for digit in digits)
    return PARTLY_PUBLIC.replace("ROWS", rows).replace("«»", digits)


@BOTH_WAYS
def test_what_another_document_publishes_of_a_table_is_public_and_no_more(final):
    overlay = "document: {embed_scenario: true}\ndata: {copy: {from: draft.loans, derive: {twice: margin * 2}}}"
    for digits in ("1379", "86"):
        path = final(PARTLY_PUBLIC_TEXT, draft=partly_public(digits), overlay=overlay)
        reportgen.build(path, formats="html,xlsx", out=f"out{digits}", public=True)
    assert files_in("out1379") == files_in("out86")
    text = words_of(next(path for path in Path("out86").glob("*.html") if path.name != "index.html"))
    assert "Sums: 1.25%, [redacted], [redacted], 42.00, 200.0, [redacted]." in text
    assert "Alder | listed | [redacted] | 1.25 | 2.50 | Birch | listed | [redacted] | [redacted] |" in text
    assert "Zq" not in text
    assert not reportgen.diff("out86", path).has_changes
    assert reportgen.calc(path).table("draft.loans").margin.tolist() == [0.0125, 0.0686, 0.0686, 0.0286]


def test_a_public_build_gives_the_columns_that_it_published_in_full(final, project):
    final(draft=partly_public("86"))
    reportgen.build("draft.yaml", formats="html", out="public", public=True)

    def taking(formula):
        return project(f"related: {{d: public}}\ncalculations: {{x: '{formula}'}}")

    revenue = reportgen.calc("draft.yaml").table("allowed").revenue.sum()
    assert reportgen.calc(taking("sum(d.allowed.revenue) + sum(d.sites.area)")).value("x") == pytest.approx(
        revenue + 42
    )
    assert "keeps back sites.cost" in refused(taking("sum(d.sites.cost)"))
    assert "keeps back some rows of loans" in refused(taking("sum(d.loans.margin)"))
    assert "keeps back any present_value that allowed has" in refused(taking("d.allowed.present_value"))
    assert "d.sites is without cost" in reportgen.calc(taking("count(d.sites)")).warnings[0].cause


def test_a_public_build_gives_only_what_it_published(project):
    files = {"d.yaml": "assumptions: {a: {value: 3, confidential: true}, b: 4}\ncalculations: {c: a * b}"}
    path = project("related: {d: published}\ncalculations: {x: d.b}", files)
    reportgen.build("d.yaml", formats="html", out="published", public=True)
    assert reportgen.calc(path).value("x") == 4
    assert "keeps back c" in refused(project("related: {d: published}\ncalculations: {x: d.c}"))


@BOTH_WAYS
def test_a_document_that_quotes_a_secret_is_marked_confidential(final):
    draft = "assumptions: {margin: {value: 1%, confidential: true}}\ncalculations: {twice: margin * 2}"
    path = final("{{ draft.twice }}", draft=draft, overlay="assumptions: {margin: {value: 2%, confidential: false}}")
    reportgen.build(path, formats="html", out="out")
    assert json.loads(Path("out/manifest.json").read_text(encoding="utf-8"))["confidential"]


@BOTH_WAYS
@pytest.mark.parametrize(
    ("draft", "cells"), [("", "0% | 0.10% | +0.10pp"), ("assumptions: {cost_of_debt: 4%}", "– | 0.10% | –")]
)
def test_a_default_that_fed_nothing_is_not_credited_to_the_other_document(final, draft, cells):
    template = '{{ wacc_table(beside=draft, rows=["debt_issuance_cost"], cases=["high"]) }}'
    overlay = "assumptions: {debt_issuance_cost: 0.10%, cost_of_debt: debt_premium + debt_issuance_cost}"
    assert cells in printed(final(template, draft=draft, overlay=overlay))


@pytest.mark.parametrize(
    ("quoted", "more", "is_warned"),
    [
        ("draft.plan.revenue", "", True),
        ("draft.plan.revenue", "data: {whole: {from: draft.plan}}", False),
        ("draft.revenue", "", False),
    ],
)
def test_a_public_build_warns_of_columns_that_go_out_unquoted(project, quoted, more, is_warned):
    draft = """years: [2027, 2028]
data: {plan: {rows: [[Year, Revenue, Opex], [2027, 90, 31], [2028, 95, 37]]}}
calculations: {revenue: plan.revenue}"""
    scenario = f"""years: [2027, 2028]
document: {{template: t.md}}
related: {{draft: d.yaml}}
assumptions: {{bid: {{value: 7, confidential: true}}}}
{more}"""
    path = project(scenario, {"d.yaml": draft, "t.md": f"# A\n\n{{{{ sum({quoted}) }}}} and {{{{ bid }}}}."})
    causes = [warning.cause for warning in reportgen.build(path, formats="html", public=True, out="out").warnings]
    expected = "only part of draft.plan is quoted, but the workbook or manifest also publishes Opex"
    assert causes == ([expected] if is_warned else [])
    assert not reportgen.build(path, formats="html", out="whole").warnings
