"""One independently worked value for every formula function, on numbers where a near miss gives another answer."""

import statistics
from math import e

import pytest

from reportgen.engine.formula.functions import BUILT_IN

SIZES = [3, 1, 10, 2, 4]
SCENARIO = """
years: [2027, 2028]
data:
  firms:
    rows:
      - [name, size, weight, change]
      - [Alder, null, 9, null]
      - [Birch, 3, 1, 100%]
      - [Cedar, 1, 2, -50%]
      - [Elm, 10, 0, 33.1%]
      - [Fir, 2, 3, null]
      - [Oak, 4, 4, null]
      - [Yew, null, 9, null]
  curve: {rows: [[tenor, yield], [10, 4%], [2, 2%], [20, 4.2%]]}
"""

WORKED = [
    # Logic, rounding, elementary mathematics and dates
    ("if(2 > 3, 10, 20)", 20),
    ("and(2 > 1, 2 > 3)", False),
    ("or(2 > 3, 2 > 1)", True),
    ("not(2 > 3)", True),
    ('is_missing(firms.size["Alder"])', True),
    ('isblank(firms.size["Birch"])', False),
    ("round(2.665, 2)", 2.67),  # Excel rounds a half away from zero, and not to even
    ("mround(5.13%, 0.25%)", 0.0525),
    ("abs(-3)", 3),
    ("sqrt(6.25)", 2.5),
    ("exp(2)", e * e),
    ("ln(10)", 2.302585093),
    ("power(2, 5)", 32),
    ("year(2027-12-31)", 2027),
    ("years_between(2020-01-01, 2024-01-01)", 4),
    # Statistics, over a skewed column with an empty cell at each end
    ("mean(firms.size)", statistics.mean(SIZES)),
    ("average(firms.size)", statistics.mean(SIZES)),
    ("median(firms.size)", statistics.median(SIZES)),
    ("min(firms.size)", 1),
    ("max(firms.size)", 10),
    ("sum(firms.size)", 20),
    ("stdev(firms.size)", statistics.stdev(SIZES)),
    ("count(firms.size)", 5),
    ("percentile(firms.size, 90%)", statistics.quantiles(SIZES, n=10, method="inclusive")[-1]),
    ("weighted_mean(firms.size, firms.weight)", statistics.mean([3, 1, 1, 2, 2, 2, 4, 4, 4, 4])),
    ("sumproduct(firms.size, firms.weight)", sum([3, 1, 1, 2, 2, 2, 4, 4, 4, 4])),
    ("first(firms.size)", 3),
    ("last(firms.size)", 4),
    ("row_mean(1, 2, 6)", 3),
    ("row_average(1, 2)", 1.5),
    ("row_median(1, 2, 6)", 2),
    ("row_sum(1, 2, 6)", 9),
    ("row_min(4, 2, 6)", 2),
    ("row_max(4, 7, 6)", 7),
    ("row_stdev(1, 3, 5)", 2),
    ("row_count(1, 5%)", 2),
    ("at_least(2, 5)", 5),
    ("at_most(7, 5)", 5),
    ("normal_quantile(97.5%)", 1.959964),  # as in any table of the normal distribution
    ("normsinv(10%)", -1.281552),
    ("geometric_mean(firms.change)", 0.10),  # 100, 200, 100, 133.1, which is 10% three times
    ("interpolate(4, curve.tenor, curve.yield)", 0.025),  # a quarter of the way from 2% to 4%
    # 100 lent grows to 107.12 while prices rise by 4%, and then buys what 103 did
    ("real(7.12%, 4%)", 0.03),
    ("nominal(3%, 4%)", 0.0712),
    ("breakeven_inflation(7.12%, 3%)", 0.04),
    # A firm with debt of 60 and equity of 40. After tax at 20% the debt weighs 48, so the assets weigh 88
    ("gearing_from(1.5)", 0.6),
    ("unlever(1.1, 60%, 20%)", 1.1 * 40 / 88),
    ("relever(0.5, 60%, 20%)", 0.5 * 88 / 40),
    ("unlever_with_debt(1.1, 60%, 20%, 0.1)", (1.1 * 40 + 0.1 * 48) / 88),
    # Equity of 60 earns a premium of 6%, which is 3.60; on equity of 40 that is a premium of 9%
    ("relevered_return(9%, 40%, 60%, 3%)", 0.12),
    ("implied_gearing(9%, 12%, 60%, 3%)", 0.40),
    ("implied_asset_beta(9%, 40%, 3%, 5%)", 3.6 / 5),
    # Betas and the market's return
    ("blume(0.7)", 0.8),
    ("vasicek(0.4, 0.1, 1, 0.2)", (100 * 0.4 + 25 * 1) / 125),  # weighted by their precisions, 100 and 25
    ("earnings_yield(16)", 0.0625),
    ("pe_premium(16, 2%, 2.5%)", 0.0575),
    ("blume_mean(8%, 6%, 101, 11)", 0.078),  # the horizon is a tenth of the way from one year to the whole sample
    # Jacquier, Kane and Marcus add k times half the variance, 0.02, to the log return: k is 0.9 and 0.7 here
    ("jkm_unbiased(5%, 20%, 100, 10)", 1.05 * 1.018162976 - 1),
    ("jkm_efficient(5%, 20%, 100, 10)", 1.05 * 1.014098459 - 1),
    # A share at 50 has just paid 2.00, and will pay 2.12 next year
    ("dividend_yield(2, 50)", 0.04),
    ("prospective_yield(4%, 6%)", 2.12 / 50),
    ("half_year_yield(4%, 6%)", 2.06 / 50),
    ("one_stage_return(4.24%, 6%)", (53 + 2.12 - 50) / 50),
    ("one_stage_value(10.24%, 6%, 2.12)", 50),
    # At 10% the dividends are worth 1 and 2 today, and those after them 25.50
    ("two_stage_value(10%, 2%, 1.1, 2.42)", 28.5),
    ("two_stage_return(28.5, 2%, 1.1, 2.42)", 0.10),
    ("earnings_yield_return(16, 2%)", 0.0825),
    # 100 shares with a book value of 1,000 earn 100, of which 40 is kept and earns 4 more
    ("retention_growth(40%, 10%)", 0.04),
    ("equivalent_retention(4%, 10%)", 0.40),
    ("br_sv_growth(40%, 10%, 2%, 1.8)", (40 + 2 * (18 - 10)) / 1000),  # two shares sold at 18, against a book of 10
    # Two shares sold at 15 times next year's earnings a share, x, earn 3x: so 102x = 104 + 3x
    ("share_issue_growth(40%, 10%, 2%, 15)", 104 / 99 - 1),
    # Of a profit of 100, shareholders get 70 in cash and credits of 30 that are worth 7.50
    ("imputation_factor(30%, 0.25)", 70 / 77.5),
    ("gross_up(7%, 30%, 0.25)", 0.0775),
    # Down a column, and through the years
    ('previous(firms.size)["Elm"]', 1),
    ('running_sum(firms.size)["Elm"]', 14),
    ('running_product(firms.size)["Fir"]', 60),
    ("by_year(5, 8)[2028]", 8),
    ("years()[2028]", 2028),
    # Two years' coupons of 10 on a price of 100 x (0.1 / 1.25 + 1.1 / 1.25²)
    ("bond_yield(2030-06-15, 2032-06-15, 10%, 78.4, 1)", 0.25),
    ("irr(by_year(-80, 92))", 0.15),
    ("slope(by_year(3, 11), by_year(1, 5))", 2),
    ("intercept(by_year(3, 11), by_year(1, 5))", 1),
    # Allowances
    ("normal_percentile(6%, 1%, 97.5%)", 0.07959964),
    ("straight_line(100, 2.5, 3)", 20),  # 40, 40 and then the rest
]


@pytest.mark.parametrize(("formula", "expected"), WORKED)
def test_a_function_gives_its_worked_value(calc, formula, expected):
    results = calc(f"{SCENARIO}calculations:\n  x: '{formula}'")
    assert results.value("x") == pytest.approx(expected, rel=1e-6)


def test_every_function_has_a_worked_value():
    assert {formula.partition("(")[0] for formula, _ in WORKED} == set(BUILT_IN)
