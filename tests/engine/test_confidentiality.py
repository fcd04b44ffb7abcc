"""The results that the public is given: what they lack, what they keep, and which markings are refused."""

import datetime
import gc
import types

import numpy as np
import pytest

from reportgen.engine.disclosure.audience import disclose
from reportgen.engine.formula.errors import WithheldError
from reportgen.faults import Faults, InputError

BONDS = """
data:
  bonds:
    rows:
      - [name, kind, coupon, spread]
      - [A, listed, 4.7319%, 1%]
      - [Zed, private, 6.7319%, 7.7319%]
      - [B, listed, 5.7319%, 2%]
    confidential: [coupon]
    confidential_rows: kind = "private"
    derive: {all_in: coupon + spread, doubled: spread * 2, above_mean: spread - mean(spread)}
"""


@pytest.fixture
def public(calc):
    return lambda *arguments, **options: disclose(calc(*arguments, **options), Faults())[0]


@pytest.fixture
def warnings(calc):
    def given(scenario):
        faults = Faults()
        disclose(calc(scenario), faults)
        return [warning.cause for warning in faults.warnings]

    return given


def test_a_secret_is_followed_case_by_case(public):
    results = public("""
        cases: [low, high]
        calculations:
          wacc: {low: 4%, high: cost_of_debt + 1%}
          cost_of_debt: {low: 3%, high: coupon + 0.1%}
          coupon: {value: {low: 2%, high: 5%}, confidential: [high]}
          tax_rate: 30%
    """)
    assert results.withheld == {"coupon", "cost_of_debt", "wacc"}
    assert [results.text(name, "low") for name in ("coupon", "wacc")] == ["2%", "4%"]
    assert results.is_withheld("wacc", "high")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('bonds.spread["B"]', 0.02),
        ('bonds.doubled["B"]', 0.04),
        ('mean(bonds.spread[bonds.kind = "listed"])', 0.015),
        ("mean(bonds.spread)", None),
        ("count(bonds.spread)", None),
        ("last(bonds.spread)", None),
        ("mean(bonds.spread[bonds.spread > 0])", None),
        ('bonds.spread["Zed"]', None),
        ('bonds.coupon["A"]', None),
        ('bonds.all_in["A"]', None),
        ('bonds.above_mean["A"]', None),
    ],
)
def test_a_value_is_public_only_if_the_public_cells_give_it(public, formula, expected):
    results = public(f"{BONDS}calculations:\n  x: '{formula}'")
    assert (None if results.is_withheld("x") else results.value("x")) == expected


def test_the_public_results_do_not_hold_a_secret_anywhere(public):
    results = public(
        BONDS
        + """
  bids: {file: bids.csv, confidential: true, source: Zed}
  quotes: {rows: [[name, rate], [Oak, 1%], [Elm, 2.7319%]]}
evidence:
  about: {method: summary, sample: bids}
assumptions:
  fee: {value: 0.7319%, confidential: true, note: Zed, minimum: 0.17319%}
  best: {value: 'quotes.rate["Elm"]', confidential: true}
calculations:
  total: {value: fee + best, round: 0, confidential: false}
claims: [fee < 1.7319%]
""",
        {"bids.csv": "name,rate\nZed,3.7319%\nOther,4.7319%\n"},
    )
    seen = {}
    pending = [results]
    while pending:
        thing = pending.pop()
        if id(thing) in seen or isinstance(thing, type | types.ModuleType | types.FunctionType):
            continue
        seen[id(thing)] = thing
        pending += gc.get_referents(thing)
        if isinstance(thing, np.ndarray):
            pending += [thing.tolist(), thing.base]
    texts = [str(thing) for thing in seen.values() if isinstance(thing, str | bytes | float)]
    assert "Oak" in texts
    assert [text for text in texts if "Zed" in text or ("7319" in text and len(text) != 64)] == []


def test_a_released_estimate_gives_its_result_and_not_its_inputs(public):
    results = public("""
        data:
          firms: {rows: [[name, price, dividend], [A, 200, 8], [B, 400, 12]], confidential: true}
        evidence:
          dgm: {method: one-stage, companies: firms, dividend: dividend, price: price, growth: 2%, confidential: false}
    """)
    table = results.node("dgm").content
    assert table.column("cost_of_equity").items() == pytest.approx([8 / 200 + 0.02, 12 / 400 + 0.02])
    assert [cell for row in table.records() for cell in row.values() if cell in (200, 400, 8, 12)] == []
    assert (table.extras, results.node("dgm").estimator) == ({}, None)


def test_a_released_spread_does_not_give_the_series(public):
    days = [datetime.date(2023, 1, 2) + datetime.timedelta(7 * week) for week in range(10)]
    scenario = """
        data: {licensed: {file: a.csv, confidential: true}, gilts: b.csv}
        evidence: {premia: {method: spread, series: licensed, benchmark: gilts, windows: [all], confidential: false}}
    """
    files = {
        name: "date,yield\n" + "".join(f"{day},{rate}%\n" for day in days)
        for name, rate in (("a.csv", 5), ("b.csv", 2))
    }
    results = public(scenario, files)
    assert results.evaluate('premia.mean["all"]').item() == pytest.approx(0.03)
    with pytest.raises(WithheldError):
        results.evaluate("premia.spread")


LOANS = "{rows: [[name, kind, rate], [A, open, 1%], [B, shut, 2%]]}"


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (f'data: {{a: {LOANS}, b: {{from: a, where: kind = "shut", confidential: true}}}}', "would be published in a"),
        (f"data: {{a: {LOANS}, b: {{from: a, confidential: [rate]}}}}", "would be published in a"),
        ('data: {a: t.csv, b: {file: t.csv, where: kind = "shut", confidential: true}}', "would be published in a"),
        (
            "data: {a: t.csv, b: {from: a, confidential: [rate]}}\n"
            "assumptions: {x: {value: 'a.kind[\"A\"]', confidential: true},"
            " y: {value: 'a.rate[\"B\"]', confidential: true}}",
            "would be published in a",
        ),
        (
            "assumptions: {x: {value: 1.5%, confidential: true}}\n"
            "data: {a: {file: t.csv, confidential_rows: rate > x}}",
            "would depend on x",
        ),
        ("data: {a: {file: t.csv, confidential: [rates]}}", "has no column rates"),
        ("data: {a: {file: t.csv, confidential_rows: sort = 1}}", "sort is not defined"),
        ("data: {a: {file: t.csv, confidential: true, owner: firm}}", "has no column firm"),
        ("cases: [low, high]\nassumptions: {x: {value: 1%, confidential: [high]}}", "another case publishes the same"),
        ("cases: [low, high]\nassumptions: {x: {value: 1%, confidential: [hihg]}}", "hihg, which is not a case"),
        ("assumptions: {x: {value: 1%, note: '[Zed]{.confidential}'}}", "published with its confidential mark"),
        (
            "cases: [a, b]\nassumptions: {x: {value: {a: 5%, b: 7%}, confidential: true, public_range: [4%, 6%]}}",
            "x lies outside its public range, 4% to 6%",
        ),
    ],
)
def test_a_marking_that_cannot_be_honoured_is_refused_at_its_line(public, scenario, cause):
    with pytest.raises(InputError, match=rf"scenario\.yaml:\d: .*{cause}"):
        public(scenario, {"t.csv": "name,kind,rate\nA,open,1%\nB,shut,2%\n"})


@pytest.mark.parametrize(
    ("released", "exposed"),
    [
        ({"x": "a + open"}, ["a"]),
        ({"x": "a + b"}, []),
        ({"x": "a + open, round: 2"}, ["a"]),
        ({"x": "a + open, round: -1"}, []),
        ({"x": "30 * a + b / 30, round: 2"}, []),
        ({"x": "a + b", "y": "2 * (a + b)"}, []),
        ({"x": "a + b", "y": "a - b"}, ["a", "b"]),
        ({"x": "mean(bids.rate)"}, []),
        ({"x": "a + mean(bids.rate)"}, []),
    ],
)
def test_working_back_is_warned_of_only_where_it_can_be_done(warnings, released, exposed):
    scenario = """
data: {bids: {rows: [[name, rate], [A, 1%], [B, 2%]], confidential: true}}
assumptions: {open: 1%, a: {value: 2%, confidential: true}, b: {value: 3%, confidential: true}}
calculations:
"""
    scenario += "".join(f"  {name}: {{value: {formula}, confidential: false}}\n" for name, formula in released.items())
    causes = warnings(scenario)
    assert len(causes) == len(exposed)
    assert all(f"{secret} " in cause for secret, cause in zip(exposed, causes, strict=True))


WACC = """
extends: [wacc-real]
assumptions:
  risk_free_rate: 2%
  equity_risk_premium: 6%
  asset_beta: 0.4
  gearing: 50%
  debt_premium: {value: 1.373%, confidential: true}
  target: {value: 7.737%, confidential: true}
data:
  firms:
    rows: [[name, lender, beta, cost_of_equity, gearing], [A, Zed, 0.5, 8.131%, 40%], [B, Zed, 0.7, 9.131%, 50%]]
    confidential: [lender, cost_of_equity]
evidence:
  x: {confidential: false, OPTIONS}
"""


@pytest.mark.parametrize(
    ("options", "secrets", "column"),
    [
        (
            "method: sensitivity-grid, result: wacc_vanilla, vary: [gearing, debt_premium]",
            "1.373 1.098",
            "[redacted] 1",
        ),
        ("method: sensitivity, result: wacc_vanilla, vary: debt_premium", "0.01373 0.01098", "value"),
        ("method: tornado, result: wacc_vanilla, vary: {debt_premium: ±1%}", "0.01373 0.00373 0.02373", "swing"),
        ("method: break-even, result: cost_of_equity, target: target, vary: asset_beta", "0.0773", "value"),
        ("method: summary, sample: firms, columns: [beta], by: lender", "Zed", "mean"),
        ("method: relevering, companies: firms, notional_gearing: 60%", "0.08131 0.09131", "cost_of_equity"),
    ],
)
def test_a_released_estimate_does_not_restate_a_secret_input(calc, public, options, secrets, column):
    scenario = WACC.replace("OPTIONS", options)
    table = public(scenario).node("x").content
    assert table.column(column).present.any()
    for shown, expected in ((calc(scenario).node("x").content, secrets.split()), (table, [])):
        cells = [f"{cell:.8f}" if isinstance(cell, float) else cell for row in shown.records() for cell in row.values()]
        text = str([cells, list(shown.columns), [column.label for column in shown.columns.values()]])
        assert [secret for secret in secrets.split() if secret in text] == expected


def test_an_estimate_that_has_no_use_for_a_secret_column_is_public_without_it(public):
    results = public("""
        data:
          firms: {rows: [[name, client, price, dividend], [A, Zed, 200, 8]], confidential: [client]}
          copy: {from: dgm}
        evidence:
          dgm: {method: one-stage, companies: firms, dividend: dividend, price: price, growth: 2%}
    """)
    assert results.node("dgm").estimator is not None
    assert results.evaluate('copy.cost_of_equity["A"]').item() == pytest.approx(0.06)
    assert "Zed" not in str(results.to_json())


def test_an_estimate_that_would_differ_without_a_secret_column_is_withheld(public):
    results = public("""
        assumptions: {growth: 2%}
        data:
          firms: {rows: [[name, growth, price, dividend], [A, 3%, 200, 8]], confidential: [growth]}
        evidence:
          dgm: {method: one-stage, companies: firms, dividend: dividend, price: price, growth: growth}
    """)
    assert results.withheld == {"dgm"}


@pytest.mark.parametrize(
    ("marking", "released", "causes"),
    [
        ("confidential_rows: a = 3%", "mean(t.a)", ["t.a can be worked back from x, which is released"]),
        ("confidential_rows: a > 1%", "mean(t.a)", []),
        ("confidential: [c], derive: {c: a - b}", "1", ["t.c is confidential, but can be worked out from what is"]),
        ("confidential: [c], derive: {c: a - 0.37%}", "1", []),
    ],
)
def test_a_cell_that_can_be_worked_back_is_warned_of(warnings, marking, released, causes):
    given = warnings(f"""
        data: {{t: {{rows: [[name, a, b], [A, 1%, 1%], [B, 2%, 1%], [C, 3%, 1%]], {marking}}}}}
        calculations: {{x: {{value: {released}, confidential: false}}}}
    """)
    assert len(given) == len(causes)
    assert all(map(str.startswith, given, causes))


@pytest.mark.parametrize(
    ("before", "after", "warns"),
    [
        ("confidential: [kind]", "confidential: [rate]", True),
        ("confidential: [kind]", "confidential: [rate, Kind]", False),
        ("confidential_rows: rate > 1%", 'confidential_rows: kind = "open"', True),
    ],
)
def test_an_overlay_that_drops_a_mark_by_giving_another_is_warned_of(calc, before, after, warns):
    files = {"base.yaml": f"data: {{a: {LOANS[:-1]}, {before}}}}}"}
    results = calc(f"extends: [base.yaml]\ndata: {{a: {{{after}}}}}", files)
    assert ["replaces the earlier" in warning.cause for warning in results.warnings] == [True] * warns


def test_an_estimate_from_the_public_rows_takes_no_decimals_from_the_others(public):
    results = public(
        BONDS
        + """
  listed: {from: bonds, where: kind = "listed"}
evidence:
  about: {method: summary, sample: listed, columns: [spread]}
"""
    )
    printed = [results.notation.show(results.evaluate(f"first(about.{column})")) for column in ("minimum", "maximum")]
    assert printed == ["1%", "2%"]


def test_the_values_tried_between_secret_cases_are_kept_back(public):
    scenario = WACC.replace("OPTIONS", "method: sensitivity, result: wacc_vanilla, vary: debt_premium")
    scenario = scenario.replace("1.373%, confidential: true", "{low: 1.1%, high: 1.719%}, confidential: [high]")
    results = public(f"cases: [low, high]{scenario}")
    for case in results.cases:
        assert set(results.node("x", case).content.keys.items()) <= {None, 0.011}


def test_a_released_tornado_does_not_give_the_range_of_a_secrets_distribution(public):
    scenario = WACC.replace("OPTIONS", "method: tornado, result: wacc_vanilla, vary: [debt_premium]")
    scenario = scenario.replace("1.373%,", "1.373%, distribution: 'uniform(1.2%, 1.6%)',")
    (row,) = public(scenario).node("x").content.records()
    assert (row["low_input"], row["high_input"]) == (None, None)


@pytest.mark.parametrize(
    ("options", "secret"),
    [
        ("method: relevering, companies: firms, notional_gearing: 60%", "firms.cost_of_equity"),
        ("method: sensitivity, result: wacc_vanilla, vary: gearing", "debt_premium"),
        ("method: summary, sample: firms, columns: [cost_of_equity]", None),
    ],
)
def test_a_released_estimate_with_one_secret_behind_each_figure_is_warned_of(warnings, options, secret):
    expected = [f"x is released, and {secret} is its only confidential input, so it can be worked back"]
    assert warnings(WACC.replace("OPTIONS", options)) == (expected if secret else [])


def test_a_released_sum_does_not_tell_its_parts_by_its_last_digits(public):
    scenario = """
        assumptions: {a: {value: %s, confidential: true}, b: {value: %s, confidential: true}}
        calculations: {x: {value: a + b, confidential: false}}
    """
    assert public(scenario % ("0.1", "0.2")).value("x") == public(scenario % ("0.15", "0.15")).value("x") == 0.3


def test_a_released_tornado_keeps_back_a_secrets_ends_and_swing_and_publishes_its_results(public):
    scenario = WACC.replace("OPTIONS", "method: tornado, result: cost_of_debt")
    rows = {row["assumption"]: row for row in public(f"cases: [low, high]{scenario}").node("x").content.records()}
    assert [rows["debt_premium"][column] for column in ("low_input", "stated", "high_input", "swing")] == [None] * 4
    assert (rows["debt_premium"]["low"], rows["risk_free_rate"]["swing"]) == (0.032357, 0.004)


def test_a_released_sensitivity_keeps_the_values_that_its_author_typed(public):
    scenario = WACC.replace("OPTIONS", "method: sensitivity, result: cost_of_debt, vary: {debt_premium: [1%, 2%]}")
    table = public(scenario).node("x").content
    assert (table.keys.items(), table.column("value").items()) == ([0.01, 0.02], [0.03, 0.04])


@pytest.mark.parametrize(
    ("formula", "hidden"),
    [
        ('a.rate["B"] + 10bp', [False, True]),
        ("first(a.rate)", [True, False]),
        ('if(open > 1%, a.rate["B"], 1%)', [False, True]),
        ("2 * alias", [True, False]),
        ("mean(a.rate)", [False, False]),
    ],
)
def test_a_secret_taken_from_a_cell_keeps_that_cell_back(public, formula, hidden):
    results = public(f"""
        data: {{a: {LOANS}}}
        assumptions: {{open: 2%, alias: 'a.rate["A"]', x: {{value: '{formula}', confidential: true}}}}
    """)
    assert [cell is None for cell in results.node("a").content.column("rate").items()] == hidden


def test_a_secret_cell_of_an_estimate_from_public_data_is_hidden_across_its_row_and_warned_of(public, warnings):
    scenario = """
        data: {rates: {rows: [[date, rate], [2023-01-02, 1%], [2023-01-03, 2.137%]]}}
        evidence: {means: {method: average, series: rates, windows: [spot]}}
        calculations: {x: {value: 'means.mean["spot"]', confidential: true}}
    """
    (row,) = public(scenario).node("means").content.records()
    assert [row[column] for column in ("mean", "median", "minimum", "maximum")] == [None] * 4
    assert warnings(scenario) == ["means.mean is confidential, but can be worked out from what is published: rates"]


def test_a_secret_cell_of_a_derived_column_whose_other_rows_show_its_formula_is_warned_of(warnings):
    scenario = f"""
        data: {{a: {LOANS[:-1]}, derive: {{all_in: rate + 10bp}}}}}}
        calculations: {{x: {{value: 'a.all_in["B"]', confidential: true}}}}
    """
    assert warnings(scenario) == ["a.all_in is confidential, but can be worked out from what is published: rate"]


@pytest.mark.parametrize(
    "options",
    [
        "method: sensitivity-grid, vary: {debt_premium: [1%, 1.5%, 2%], gearing: [50%, 60%]}",
        "method: sensitivity-grid, vary: {gearing: [50%, 60%], debt_premium: 1% to 2% step 0.5%}",
        "method: sensitivity, vary: {debt_premium: 1% to 2% step 0.5%}",
    ],
)
def test_no_mark_shows_which_typed_value_is_the_secret(public, options):
    scenario = WACC.replace("OPTIONS", f"result: wacc_vanilla, {options}").replace("1.373%", "1.5%")
    table = public(scenario).node("x").content
    assert [heading for heading, column in table.columns.items() if column.is_partial or "redacted" in heading] == []


def test_an_assumption_that_picks_the_confidential_rows_is_not_idle(calc):
    results = calc(f"assumptions: {{ceiling: 1.5%}}\ndata: {{a: {LOANS[:-1]}, confidential_rows: rate > ceiling}}}}")
    assert results.warnings == ()
