"""Every market estimator's default exhibits, as they come and after a scenario has added a column."""

import pytest

from reportgen.exhibits.charts import render
from reportgen.exhibits.exhibit import Grid
from reportgen.style import Style

DATA = """firms:
  rows: [[name, rating, maturity, yield, pe_ratio, point], [Alder, A, 4, 5%, 14, 0.4], [Elm, BBB, 9, 6%, 20, 0.5]]
many: many.csv"""
MANY = "name,group,beta,pe_ratio,point\n" + "".join(
    f"Firm {n},G{n % 70},0.{n % 89},{9 + n % 7},0.{n % 13}\n" for n in range(500)
)
CASES = [
    ("average, series: gilt, windows: [spot, 1y, since 2019]", "over 1 year"),
    ("average, series: gilt, windows: [spot, 1y, 2y], where: observations > 300", "over 2 years"),
    ("average, series: corporate - gilt, windows: spot", "The latest observation"),
    ("average, series: [gilt, corporate], windows: [3m, 1y]", "simple mean"),
    ("trailing-average, series: gilt, window: since 2017 up to 3y", "until it reaches 3 years"),
    ("spread, series: corporate, benchmark: gilt, windows: 1y", "Corporate, less Gilt"),
    ("beta, prices: [north, thin], market: index, adjustment: [dimson, blume], gearing: 50%", "gearing of 50%"),
    ("beta, prices: [north, young], market: index, window: [5y, 2y], uncovered: empty", "does not cover"),
    ("beta, prices: [north, south], market: [index, world], where: beta > 0.6", "its own market index"),
    ("beta, prices: north, market: index, alternative_market: world, frequency: [daily, weekly]", "end on Friday"),
    ("rolling-beta, prices: north, market: index, frequency: monthly, confidence: 90%", "90% confidence"),
    ("rolling-beta, prices: [north, young], market: index, uncovered: empty, debt_to_equity: 1", "debt to equity of 1"),
    ("volatility, prices: [north, young], measure: variance", "sample variance"),
    ("screen, comparators: firms, rules: maturity > 5", "2 candidates and keep 1"),
    ("screen, comparators: many, rules: beta > median(beta)", "500 candidates"),
    ("summary, sample: firms, columns: [maturity, point]", "unweighted"),
    ("summary, sample: many, columns: [beta, point], by: group", "all members"),
    ("debt-premium, bonds: firms, curve: {1y: 3%, 10y: 4%}", "straight line"),
    ("debt-premium, bonds: firms, curve: {1y: gilt}, yields: corporate, window: 1y, beyond_curve: flat", "over 1 year"),
    ("historical-returns, prices: index, bonds: world, inflation: 2%, windows: [all, 5y]", "using 2"),
    ("implied-premium, markets: firms, growth: [2%, 3%], risk_free_rate: 1%", "growth of 2% and 3%"),
    ("implied-premium, markets: many, growth: 2%, risk_free_rate: 1%", "growth of 2%"),
    ("precedents, decisions: firms, ours: [0.3, 0.45]", "Our range is 0.30 to 0.45"),
    ("precedents, decisions: many", "500 in all"),
]


@pytest.mark.parametrize(("entry", "words"), CASES)
def test_each_has_a_paragraph_and_exhibits_fit_to_print(calc, on_synthetic, entry, words):
    results = calc(*on_synthetic(f"e: {{method: {entry}, derive: {{mine: 7}}}}", DATA, {"many.csv": MANY}))
    estimator, shown = results.node("e").estimator, (results.node("e").content, results.notation)
    assert words in estimator.describe(*shown)
    table = estimator.table(*shown)
    if "rolling-beta" not in entry:  # its table is a summary of the paths
        assert any(cell.text == "Mine" for row in (*table.header, *table.body) for cell in row.cells)
    for exhibit in filter(None, [table, estimator.figure(*shown), *estimator.views(*shown).values()]):
        assert exhibit.caption
        if isinstance(exhibit, Grid):
            assert 0 < len(exhibit.body) <= 200
            assert {sum(cell.span for cell in row.cells) for row in (*exhibit.header, *exhibit.body)} == {exhibit.width}
        else:
            assert "nan" not in exhibit.chart.describe(results.notation).split()
            assert b"<svg" in render(exhibit.chart, Style())
