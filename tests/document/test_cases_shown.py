"""Whatever shows one case of several says which, and whatever would be the same in all says nothing."""

import re
import zipfile

import pytest

import reportgen
from reportgen.exhibits.equations import equation_of, symbols_of

PLAN = """
data:
  plan:
    source: Synthetic
    unit: £m
    rows: [[year, capex, opex, depreciation], [2027, 100, 50, 60], [2028, 120, 55, 65]]
    derive: {reward: capex * equity_risk_premium}
"""
REVENUE = (
    PLAN + "evidence: {allowed: {method: revenue, plan: plan, opening_rab: 900, rate: wacc_vanilla, smoothing: true}}"
)
NONE_PREFERRED = PLAN + "preferred: null"


@pytest.mark.parametrize(
    ("call", "case"),
    [
        ("table(plan)", "Best"),
        ("table(plan, caption='Ours')", "Best"),
        ("table(plan.low)", "Low"),
        ("table(plan.reward)", "Best"),
        ("chart('line', plan, y='reward')", "Best"),
        ("chart('bar', plan.high.reward)", "High"),
        ("chart('line', plan, y='capex', reference=cost_of_equity * plan.capex[2027] * 15)", "Best"),
        ("table(allowed)", "Best"),
        ("chart(allowed.low, view='smoothing')", "Low"),
        ("table(plan, columns=['capex'])", None),
        ("table(plan.low, columns=['capex'])", None),
        ("chart('line', plan, y='capex')", None),
        ("chart('bar', wacc_vanilla)", None),
        ("chart('line', plan.low.reward, plan.high.reward, labels=['a', 'b'])", None),
    ],
)
def test_an_exhibit_names_its_case_if_another_would_differ(prose, call, case):
    words = prose("# One\n\n{{ " + call + " }}", REVENUE)
    assert re.findall(r"Case shown: (\w+)", words) == ([case] if case else [])


def test_an_estimator_names_its_case_in_its_method_and_in_each_exhibit(prose):
    overlay = """
        evidence: {s: {method: sensitivity, result: wacc_vanilla, vary: gearing}}
        document: {words: {"Case shown: {1}.": "Fall: {1}."}}
        """
    words = prose("# One\n\n{{ evidence(s.high) }}", overlay)
    assert "These figures are for the “High” case." in words
    assert words.count("Fall: High.") == 2


def test_columns_that_are_named_like_cases_do_not_pass_for_them(prose):
    overlay = """
        evidence:
          swings: {method: tornado, result: wacc_vanilla}
          same: {method: tornado, result: 'wacc_vanilla["best"]', vary: gearing}
        """
    assert prose("# One\n\n{{ evidence(swings) }}", overlay).count("Case shown: Best.") == 2
    assert "Case shown" not in prose("# One\n\n{{ evidence(same) }}\n\n{{ table(same.best) }}", overlay)


def test_a_cell_prints_its_range_though_its_table_has_columns_named_like_cases(page):
    overlay = "preferred: null\ndata: {t: {rows: [[k, low, high], [a, 1, 5]], derive: {x: high * equity_risk_premium}}}"
    html = page("# One\n\nIt is {{ t.x['a'] | decimals(0) }}.", overlay)
    assert "It is 25% to 35%." in re.sub("<[^>]*>", "", html)
    assert "(Low)" in html
    assert "(High)" in html


def test_the_note_is_in_word_too(report):
    pytest.importorskip("pypandoc", reason="the extra word is not installed")
    build = reportgen.build(report("# One\n\n{{ table(plan) }}", NONE_PREFERRED), formats="docx")
    assert "Case shown: Low." in zipfile.ZipFile(build.files[0]).read("word/document.xml").decode()


@pytest.mark.parametrize(
    ("loop", "overlay", "warns"),
    [
        ("{% for row in plan %}{{ row.reward }}{% endfor %}", NONE_PREFERRED, True),
        ("{% for cell in plan.reward %}{{ cell }}{% endfor %}", NONE_PREFERRED, True),
        ("{{ plan.reward[plan.reward > 5.5 * plan.capex[2027] / 100] | length }}", NONE_PREFERRED, True),
        ("{% for row in plan %}{{ row }} {{ row.capex }}{% endfor %} {{ plan | length }}", NONE_PREFERRED, False),
        ("{% for row in plan.high %}{{ row.reward }}{% endfor %}", NONE_PREFERRED, False),
        ("{% for row in plan %}{{ row.reward }}{% endfor %}", PLAN, False),
    ],
)
def test_a_loop_that_prints_the_first_case_alone_is_warned_of(report, loop, overlay, warns):
    warnings = reportgen.build(report(f"# One\n\nSee {loop}.", overlay), formats="html").warnings
    assert [(fault.place.line, 'plan["low"]' in fault.remedy) for fault in warnings] == [(3, True)] * warns


def test_the_derivation_of_a_cell_names_its_case_and_counts_one_row(page):
    html = page("# One\n\n{{ t.x['a'] }}", "data: {t: {rows: [[k, v], [a, 2]], derive: {x: v * equity_risk_premium}}}")
    assert html.count("(Best)") >= 3  # the cell, the table and the premium
    assert "1 row" in html
    assert "1 rows" not in html


def test_an_equation_has_a_line_for_each_formula(calc):
    results = calc("""
        cases: [low, mid, high, old]
        assumptions: {a: {value: 1%, symbol: a}, b: {value: 2%, symbol: b}}
        calculations:
          x: {value: {low: 4.4%, mid: a, high: a, old: a + b}, symbol: x}
          y: {value: {low: a, mid: a, high: a, old: a}, symbol: y}
        """)
    lines = equation_of(results, "x").split(r"\\")
    assert [re.search(r"x = (.*) & .*\((.*)\)", line).groups() for line in lines] == [
        (r"\text{4.4&#x25;}", "Low"),
        ("a", "Mid and High"),
        ("a + b", "Old"),
    ]
    assert equation_of(results, "x", "old") == r"x = a + b \qquad \text{(Old)}"
    assert [meaning.tex for meaning in symbols_of(results, "x")] == ["x", "a", "b"]
    assert equation_of(results, "y") == equation_of(results, "y", "low") == "y = a"


def test_an_equation_keeps_back_a_secret_case(page):
    overlay = "calculations: {bid: {value: {low: gearing * 2, high: 77.31%, best: gearing}, confidential: [high]}}"
    html = page("# One\n\n{{ equation(bid) }}", overlay, public=True)
    assert "(High)" in html
    assert "77.31" not in html


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        ("table(allowed, view='smoothing')", 'chart(allowed, view="smoothing")'),
        ("chart(allowed, view='asset_base')", 'table(allowed, view="asset_base")'),
    ],
)
def test_a_view_of_the_other_kind_names_the_function_to_use(rejection, call, remedy):
    assert remedy in rejection("# One\n\n{{ " + call + " }}", REVENUE)


def test_a_case_that_did_not_change_is_not_marked_when_another_gains_a_decimal(report):
    template = "# One\n\nIt is {{ gearing.low | no_footnote }}.\n\n{{ wacc_table(rows=[gearing], credits=false) }}"
    path = report(template, "assumptions: {gearing: {value: {high: 52.5%}}}")
    html = reportgen.build(path, against="base.yaml", formats="html").files[0].read_text(encoding="utf-8")
    body = html[html.index("It is") : html.index('id="sec-what-changed"')]
    assert re.findall(r"[\d.]+%", re.sub("<[^>]*>", " ", body)) == ["50%", "50.0%", "50%", "52.5%", "50.0%"]
    assert (body.count("<del"), body.count("<ins")) == (1, 1)
