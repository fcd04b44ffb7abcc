"""The bridge is checked against its definition: every order of the changes, each step a whole new calculation."""

import datetime
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reportgen
from reportgen.finance.shapley import end_mixtures, every_mixture, first_and_last_parts, shapley_parts

WACC = """
extends: [wacc-real]
cases: [low, high]
assumptions:
  risk_free_rate: 2.5%
  equity_risk_premium: {low: 5%, high: 7%}
  asset_beta: 0.4
  gearing: 50%
  debt_premium: 150bp
  tax_rate: 30%
calculations:
  equity_beta: {round: 2}
"""


@pytest.fixture
def diff(project):
    def compared(old, new, files=None, **options):
        project(old, {"new.yaml": new, **(files or {})})
        return reportgen.diff("scenario.yaml", "new.yaml", **options)

    return compared


def over_every_order(causes, worth):
    known = {
        frozenset(some): worth(some) for size in range(len(causes) + 1) for some in itertools.combinations(causes, size)
    }
    orders = list(itertools.permutations(causes))
    earlier = {cause: [frozenset(order[: order.index(cause)]) for order in orders] for cause in causes}
    return {cause: sum(known[s | {cause}] - known[s] for s in earlier[cause]) / len(orders) for cause in causes}


def series(rows, start=0, bump=None):
    days = (datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in range(start, rows))
    return "date,rate\n" + "".join(f"{day},{2 + at % 7 / 10 + (at == bump)}%\n" for at, day in enumerate(days))


def test_the_bridge_is_the_mean_over_every_order_and_sums_exactly(project):
    path = project(WACC)
    changes = {"risk_free_rate": "3%", "gearing": "60%", "asset_beta": "0.37", "tax_rate": "19%"}
    found = reportgen.diff(path, path, set=changes).to_json()

    def worth(some):
        return reportgen.calc(path, set={name: changes[name] for name in some}).value("wacc_pre_tax", "high")

    assert found["bridge"]["wacc_pre_tax"]["high"] == pytest.approx(over_every_order(changes, worth), abs=1e-15)
    assert "tax_rate" not in found["bridge"]["wacc_vanilla"]["low"]
    for name, cases in found["bridge"].items():
        for case, parts in cases.items():
            moved = found["changed"][name][case]
            assert math.fsum(parts.values()) == pytest.approx(moved["new"] - moved["old"], abs=1e-16)


def test_a_change_in_one_case_leaves_the_others_alone(project):
    found = reportgen.diff(project(WACC), "scenario.yaml", set={"equity_risk_premium.low": "6%"}).to_json()
    assert found["changed"]["equity_risk_premium"] == {"low": {"old": 0.05, "new": 0.06}}
    assert found["bridge"]["wacc_vanilla"] == {"low": {"equity_risk_premium": pytest.approx(0.004)}, "high": {}}


def test_spelling_and_wording_are_no_cause(diff):
    found = diff(WACC, WACC.replace("150bp", "{value: =1.50%, source: Spreads}"))
    assert (found.changed, found.bridge) == ({}, {})
    assert [(change.name, change.key, change.is_cause) for change in found.entries] == [
        ("debt_premium", "source", False)
    ]


def test_changes_that_cancel_are_still_shown(diff):
    found = diff(WACC, WACC.replace("2.5%", "2%").replace("150bp", "250bp"))
    assert "wacc_vanilla" not in found.changed
    assert found.bridge["wacc_vanilla"]["low"].parts == pytest.approx({"risk_free_rate": -0.005, "debt_premium": 0.005})


def test_a_new_formula_or_rounding_is_a_cause_and_an_added_entry_is_not(diff):
    old = "assumptions: {a: 2.4, b: 3}\ncalculations: {c: a, y: c * b}"
    new = "assumptions: {a: 2.4, b: 5, k: 10}\ncalculations: {c: {formula: a, round: 0}, y: c * b + k}"
    found = diff(old, new).to_json()
    assert found["added"] == ["k"]
    assert found["bridge"]["y"]["base"] == pytest.approx({"y": 10, "b": 2 * 2.2, "c": -0.4 * 4})


def test_causes_whose_mixture_is_circular_are_joined_and_the_rest_kept_apart(diff):
    old = "assumptions: {rf: 2%, erp: 5%, tmr: rf + erp, beta: 0.8}\ncalculations: {y: rf + beta * erp + 0 * tmr}"
    bridge = diff(old, old.replace("5%", "tmr - rf").replace("rf + erp", "8%").replace("0.8", "1")).bridge["y"]["base"]
    assert bridge.parts == pytest.approx({"erp + tmr": 0.009, "beta": 0.011})
    assert bridge.joined == {"erp + tmr": "unworkable"}


def test_a_mixture_that_divides_by_zero_is_not_passed_over(diff):
    old = "assumptions: {a: 2, b: 1, c: 1}\ncalculations: {y: 1 / (a - b) + c}"
    bridge = diff(old, old.replace("a: 2, b: 1, c: 1", "a: 4, b: 2, c: 3")).bridge["y"]["base"]
    assert bridge.parts == pytest.approx({"a + b": -0.5, "c": 2})


@pytest.mark.parametrize("pairs", [2, 8])  # eight have too many mixtures to try them all
def test_only_the_causes_that_need_each_other_are_joined(diff, pairs):
    numbers = range(1, pairs + 1)
    stated = ", ".join(f"a{n}: HIGH, b{n}: LOW" for n in numbers)
    formula = " + ".join(f"{n} / (a{n} - b{n})" for n in numbers)
    scenario = f"assumptions: {{{stated}}}\ncalculations: {{y: {formula}}}"
    old = scenario.replace("HIGH", "2").replace("LOW", "1")
    new = scenario.replace("HIGH", "4").replace("LOW", "2")
    assert diff(old, new).bridge["y"]["base"].parts == pytest.approx({f"a{n} + b{n}": -n / 2 for n in numbers})


def test_many_causes_get_a_split_that_says_so_and_ignores_their_order(diff):
    def scenario(names, step):
        stated = ", ".join(f"{name}: {1 + step * (ord(name) - 96)}" for name in names)
        return f"assumptions: {{{stated}}}\ncalculations: {{y: {' * '.join('abcdefghijklmnop')}}}"

    names = "abcdefghijklmnop"
    found = diff(scenario(names, 0), scenario(names, 0.01))
    bridge = found.bridge["y"]["base"]
    assert bridge.method == "first-and-last"
    assert math.fsum(bridge.parts.values()) == pytest.approx(math.prod(1 + n / 100 for n in range(1, 17)) - 1)
    assert diff(scenario(names[::-1], 0), scenario(names[::-1], 0.01)).bridge["y"]["base"] == bridge


@settings(max_examples=20)
@given(st.lists(st.floats(-1, 1), min_size=25, max_size=25))
def test_first_and_last_is_the_shapley_value_where_causes_interact_in_pairs(weights):
    def worth(mixtures):
        return np.einsum("ri,ij,rj->r", mixtures * 1.0, np.reshape(weights, (5, 5)), mixtures * 1.0)

    few, every = end_mixtures(5), every_mixture(5)
    assert first_and_last_parts(few, worth(few)) == pytest.approx(shapley_parts(every, worth(every)), abs=1e-12)


def test_first_and_last_gives_none_of_an_interaction_to_a_cause_that_is_outside_it():
    """In a × b × c + d, each goes from 1 to 2. By symmetry the factors share the product's rise of 7, and d adds 1."""
    mixtures = end_mixtures(4)
    a, b, c, d = 1.0 + mixtures.T
    parts = first_and_last_parts(mixtures, a * b * c + d)
    assert parts == pytest.approx([7 / 3, 7 / 3, 7 / 3, 1])


def test_rows_that_share_a_key_are_compared_in_their_order(diff):
    old = "data: {bonds: {rows: [[issuer, coupon], [Alder, 4], [Alder, 5], [Birch, 6]], key: issuer}}"
    new = "data: {bonds: {rows: [[issuer, coupon], [Alder, 3], [Alder, 5], [Birch, 6]], key: issuer}}"
    cells = diff(old, new).data["bonds"].cells
    assert [(cell.row, cell.old, cell.new) for cell in cells] == [("Alder", 4, 3)]


def test_a_new_filter_on_a_table_is_a_cause(diff):
    old = """
        data:
          firms: {rows: [[name, beta], [Alder, 0.4], [Birch, 0.6], [Cedar, 1.4]], where: beta < 2}
        calculations:
          y: mean(firms.beta)
    """
    found = diff(old, old.replace("beta < 2", "beta < 1"))
    assert [(change.key, change.is_cause) for change in found.entries] == [("where", True)]
    assert found.bridge["y"]["base"].parts == pytest.approx({"firms": 0.5 - 0.8})
    assert not found.warnings


def test_a_tables_cells_rows_and_columns_are_told(diff):
    scenario = "data: {firms: %s}\nassumptions: {k: %s}\ncalculations: {y: mean(firms.beta) * k}"
    files = {"a.csv": "name,beta\nA,0.4\nB,0.6\nC,0.5\n", "b.csv": "name,beta,size\nB,0.7,1\nA,0.4,2\nD,1.0,3\n"}
    found = diff(scenario % ("a.csv", 1), scenario % ("b.csv", 2), files).to_json()
    told = found["data"]["firms"]
    assert told["cells"] == [{"row": "B", "column": "beta", "old": 0.6, "new": 0.7}]
    assert (told["added_rows"], told["removed_rows"], told["added_columns"]) == (["D"], ["C"], ["size"])
    assert found["bridge"]["y"]["base"] == pytest.approx({"firms": 0.2 * 1.5, "k": 0.6})


AVERAGE = """
data: {rates: %s}
evidence: {yields: {method: average, series: rates, end: %s, windows: [1m]}}
assumptions: {premium: %s}
calculations: {y: 'yields.mean["1m"] + premium'}
"""


@pytest.mark.parametrize("rows", [90, 900])
def test_a_series_that_has_grown_is_split_from_its_estimator_however_long_it_is(diff, project, rows):
    files = {"a.csv": series(rows), "b.csv": series(rows + 20)}
    found = diff(AVERAGE % ("a.csv", "2020-02-20", "1%"), AVERAGE % ("b.csv", "2020-03-03", "2%"), files)
    assert len(found.data["rates"].added_rows) == 20
    assert set(found.bridge["y"]["base"].parts) == {"yields", "premium"}


def test_a_large_table_that_was_edited_is_joined_with_its_estimator_and_says_where(diff):
    files = {"a.csv": series(900), "b.csv": series(900, bump=400)}
    found = diff(AVERAGE % ("a.csv", "2021-02-20", "1%"), AVERAGE % ("b.csv", "2021-02-22", "2%"), files)
    assert found.data["rates"].parts == ("2021",)
    assert found.bridge["y"]["base"].joined == {"rates + yields": "unrecorded"}
    assert found.bridge["y"]["base"].parts["premium"] == pytest.approx(0.01)


def test_a_result_behind_a_simulation_is_split_by_running_it_again(diff):
    scenario = """
        assumptions: {a: {value: 5%%, distribution: "normal(a, %s)"}, b: %s}
        evidence: {draws: {method: simulation, result: r, draws: 500, seed: 1, percentiles: [90]}}
        calculations: {r: a * b, y: max(draws.value)}
    """
    found = diff(scenario % ("1%", 1), scenario % ("2%", 3))

    def worth(some):
        text = scenario % ("2%" if "a" in some else "1%", 3 if "b" in some else 1)
        return diff(text, text).quantities("y", "base")[0].item()

    assert found.bridge["y"]["base"].parts == pytest.approx(over_every_order("ab", worth))


def test_a_value_in_another_case_carries_its_cause_across(diff):
    scenario = "cases: [low, high]\nassumptions: {a: {low: %s, high: 5}, b: %s}\ncalculations: {y: 'a[\"low\"] * b'}"
    assert diff(scenario % (1, 2), scenario % (2, 4)).bridge["y"]["high"].parts == {"a": 3, "b": 3}


def test_cases_added_and_removed_are_told_and_the_shared_ones_compared(diff):
    new = WACC.replace("[low, high]", "[low, top]").replace("high: 7%", "top: 8%").replace("2.5%", "3%")
    found = diff(WACC, new).to_json()
    assert found["cases"] == {"added": ["top"], "removed": ["high"]}
    assert found["bridge"]["wacc_vanilla"] == {"low": {"risk_free_rate": pytest.approx(0.005)}}


def test_with_no_case_in_common_the_assumptions_are_still_compared(diff):
    found = diff(WACC, WACC.replace("low", "one").replace("high", "two").replace("2.5%", "3%"))
    assert ("risk_free_rate", "2.5%", "3%") in [(change.name, change.old, change.new) for change in found.entries]
    assert "no result is compared" in str(found.warnings[0])


def test_a_change_of_method_still_sums(diff):
    old = WACC.replace("  tax_rate", "  inflation: 2%\n  tax_rate")
    found = diff(old, old.replace("wacc-real", "wacc-nominal, hamada").replace("2.5%", "4.5%"))
    moved = found.changed["wacc_vanilla"]["low"]
    assert sum(found.bridge["wacc_vanilla"]["low"].parts.values()) == pytest.approx(moved.new - moved.old)


def test_text_dates_and_a_value_that_becomes_a_table_are_compared(diff):
    old = "assumptions: {day: 2020-01-01, who: {value: A, unit: text}, t: 1}\ncalculations: {y: sum(t)}"
    new = "data: {t: {rows: [[n, v], [a, 2], [b, 3]]}}\n" + old.replace("2020", "2021").replace(", t: 1", "")
    found = diff(old, new.replace("value: A", "value: B")).to_json()
    assert found["changed"]["day"]["base"] == {"old": "2020-01-01", "new": "2021-01-01"}
    assert found["changed"]["who"]["base"] == {"old": "A", "new": "B"}
    assert found["bridge"]["y"]["base"] == {"t": 4}


LOANS = """
document: {template: report.md}
data:
  loans:
    rows: [[loan, kind, lender, margin], [Alder, listed, Bank, 1%], [Birch, private, Fund, 2%]]
    confidential: [lender]
    confidential_rows: kind = "private"
"""


def test_beside_a_public_build_the_published_cells_are_compared_and_the_rest_is_said_not_to_be(project, command):
    reportgen.build(project(LOANS, {"report.md": "# One"}), formats="html", public=True, out="public")
    edited = LOANS.replace("Bank, 1%]", "Trust, 1.5%], [Cedar, listed, Bank, 3%], [Elm, private, Bank, 4%]")
    change = reportgen.diff("public", project(edited)).data["loans"]
    assert [(cell.row, cell.column, cell.new) for cell in change.cells] == [("Alder", "margin", 0.015)]
    assert (change.added_rows, change.removed_rows) == (("Cedar",), ())
    text = " ".join(command("diff", "public", "scenario.yaml").stdout.split())
    assert "Not compared, since a public build withholds them: loans (some rows) and loans.lender." in text


def test_what_is_no_longer_withheld_is_not_said_to_have_changed(project, command):
    reportgen.build(project(LOANS, {"report.md": "# One"}), formats="html", public=True, out="public")
    change = reportgen.diff("public", project(LOANS.partition("    confidential:")[0])).data["loans"]
    assert change.cells == ()
    assert "Rows added or newly published: Birch." in command("diff", "public", "scenario.yaml").stdout


def test_a_secret_row_is_added_if_the_public_build_lacked_none(project):
    released = "assumptions: {fee: {value: 2, confidential: true}, total: {value: fee * 3, confidential: false}}\n"
    earlier = LOANS.partition("    confidential:")[0].replace(", [Birch, private, Fund, 2%]", "")
    reportgen.build(project(earlier + released, {"report.md": "# One"}), formats="html", public=True, out="public")
    later = LOANS.replace("    confidential: [lender]\n", "")
    assert reportgen.diff("public", project(later + released)).data["loans"].added_rows == ("Birch",)
