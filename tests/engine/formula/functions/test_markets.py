import numpy as np
import pytest

SCENARIO = """
data:
  curve: {rows: [[tenor, yield], [10, 4%], [2, 2%]]}
  bonds: {rows: [[name, term], [Alder, 4], [Birch, 10]]}
"""


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("blume(0.4)", 0.6),
        ("vasicek(0.4, 0.2, 1, 0.2)", 0.7),
        ("vasicek(0.4, 0, 1, 0.2)", 0.4),
        ("unlever_with_debt(0.8, 60%, 0%, 0.1)", 0.4 * 0.8 + 0.6 * 0.1),
        ("unlever_with_debt(relever(0.4, 60%, 30%), 60%, 30%, 0)", 0.4),
        ("earnings_yield(20)", 0.05),
        ("pe_premium(20, 2%, 2.5%)", 0.045),
        ("interpolate(6, curve.tenor, curve.yield)", 0.03),
        ('interpolate(bonds.term, curve.tenor, curve.yield)["Alder"]', 0.025),
    ],
)
def test_values_follow_the_definitions(calc, formula, expected):
    assert calc(f"{SCENARIO}calculations:\n  x: '{formula}'").value("x") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("interpolate(11, curve.tenor, curve.yield)", "lies outside"),
        ("interpolate(11, 2, 3)", "needs two columns"),
        ("blume_mean(7%, 5%, 10, 100)", "the horizon"),
        ("vasicek(0.4, 0.1, 1, 0)", "not positive"),
        ("geometric_mean(bonds.term)", "has no unit"),
    ],
)
def test_mistakes_are_refused(refusal, formula, words):
    assert words in refusal(f"{SCENARIO}calculations:\n  x: {formula}")


def test_interpolation_uses_the_nearest_rows_in_whatever_order_they_stand(calc):
    results = calc("""
        data:
          curve: {rows: [[name, tenor, yield], [Long, 30, 4%], [Mid, 5, 3%], [Ten, 10, 5%], [Short, 2, 1%]]}
        calculations:
          x: interpolate(7, curve.tenor, curve.yield)
    """)
    assert results.value("x") == pytest.approx(np.interp(7, [2, 5, 10, 30], [0.01, 0.03, 0.05, 0.04]))
