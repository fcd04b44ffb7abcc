import numpy as np
import pandas as pd
import pytest

BONDS = """
data:
  curve: {rows: [[tenor, yield], [10, 4%], [2, 2%], [20, 5%]]}
  bonds:
    rows:
      - [name, rating, maturity, yield]
      - [Alder, A, 6, 4%]
      - [Birch, BBB, 10, 5.5%]
      - [Cedar, A, 15, 5.7%]
evidence:
  p: {method: debt-premium, bonds: bonds, curve: curve}
"""


@pytest.mark.parametrize("curve", ["curve", "curve.yield", "{24m: 2%, 10y: 4%, 20 Yr: 5%}"])
def test_a_premium_is_over_the_curve_at_the_same_maturity(calc, curve):
    results = calc(BONDS.replace("curve: curve}", f"curve: {curve}}}"))
    assert results.table("p").premium.tolist() == pytest.approx([0.01, 0.015, 0.012])
    assert results.evaluate('p.by_rating.premium["A"]').item() == pytest.approx(0.011)
    assert results.evaluate('p.by_tenor.premium["5 to 10 years"]').item() == pytest.approx(0.0125)
    assert results.evaluate('p.by_rating_and_tenor["Over 10 years"]["A"]').item() == pytest.approx(0.012)


def test_the_curve_is_extended_only_on_request(calc, refusal):
    long = BONDS.replace("A, 15", "A, 30")
    assert "Cedar has 30.00 years to run, and the curve covers 2 to 20 years" in refusal(long)
    assert calc(long.replace("curve: curve}", "curve: curve, beyond_curve: flat}")).table("p").benchmark[2] == 0.05


def test_a_bond_slides_down_the_curve_through_the_window(calc, on_synthetic, synthetic):
    curve = pd.DataFrame({"6 Mo": synthetic.gilt - 1, "5 Yr": synthetic.gilt, "10 Yr": synthetic.gilt + 1})
    data = "curve: {file: curve.csv, unit: percent}\nbonds: {rows: [{name: Alder, maturity: 2028-06-30}]}"
    entry = "p: {method: debt-premium, bonds: bonds, yields: {Alder: corporate}, curve: curve, window: 1y}"
    results = calc(*on_synthetic(entry, data, {"curve.csv": curve.round(6).to_csv()}))
    year = synthetic["2022-12-30":]
    slope = np.interp((pd.Timestamp("2028-06-30") - year.index).days / 365.25, [0.5, 5, 10], [-1, 0, 1])
    expected = (year.corporate - year.gilt - slope) / 100
    assert results.table("p").premium[0] == pytest.approx(expected.mean())
    np.testing.assert_allclose(results.table("p.history").Alder, expected)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("6, 4%]", "6, null]", "Alder has no yield"),
        ("A, 6,", "A, null,", "Alder has no maturity"),
        ("A, 6,", "A, -1,", "Alder has matured"),
        ("A, 6,", "A, 2030,", "calendar years"),
        ("maturity,", "due,", "no column maturity"),
        ("curve: curve}", "curve: 4%}", "the curve has no tenors"),
        ("curve: curve}", "curve: {long: 4%}}", "long is not a tenor"),
        ("curve: curve}", "curve: {1y: 4%, 12m: 4%}}", "given twice"),
        ("curve: curve}", "curve: curve, window: 1y}", "a window needs a series"),
        ("curve: {rows", "curve: {basis: real, rows", "the curve is real"),
    ],
)
def test_mistakes_are_refused(refusal, old, new, words):
    assert words in refusal(BONDS.replace(old, new).replace("  bonds:\n", "  bonds:\n    basis: nominal\n"))


@pytest.mark.parametrize(
    ("first", "second", "headings"), [("mean", "date", ["mean bond", "date bond"]), ("10001", "7", ["10001", "7"])]
)
def test_a_bond_may_have_any_name(calc, first, second, headings):
    results = calc(f"""
        data:
          bonds: {{rows: [[bond, maturity], [{first}, 5], [{second}, 10]]}}
          quotes: {{rows: [[day, a, b], [2024-01-31, 5%, 7%], [2024-02-29, 5%, 8%]]}}
          gilts: {{rows: [[day, 5y, 10y], [2024-01-31, 4%, 4%], [2024-02-29, 4%, 4%]]}}
        evidence:
          p:
            method: debt-premium
            bonds: bonds
            curve: gilts
            yields: {{"{first}": quotes.a, "{second}": quotes.b}}
            window: all
        """)
    history = results.table("p.history")
    assert list(history) == ["date", *headings, "mean"]
    assert history.iloc[1, 1:].tolist() == pytest.approx([0.01, 0.04, 0.025])
    node = results.node("p")
    assert len(node.estimator.views(node.content, results.notation)["history"].chart.series) == 3
