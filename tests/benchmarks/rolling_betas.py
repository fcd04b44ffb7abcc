"""Five-year rolling daily betas of 30 companies over 20 years, against statsmodels' RollingOLS.

Both sides start from synthetic prices in memory and end with betas and 95% bands. Ours is the whole `rolling-beta`
estimator: its options, the matching of dates, the checks on coverage and splits, and the table of results.

    python tests/benchmarks/rolling_betas.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from statsmodels.regression.rolling import RollingOLS

import reportgen
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.evidence.betas.rolling_beta import RollingBeta

COMPANIES, DAYS, WINDOW, TARGET = 30, 20 * 252, 5 * 252, 10


def synthetic_prices():
    random = np.random.default_rng(0)
    market = random.normal(0.0003, 0.01, DAYS)
    returns = {f"firm_{n}": random.uniform(0.3, 1.2) * market + random.normal(0, 0.01, DAYS) for n in range(COMPANIES)}
    days = pd.bdate_range("2004-01-01", periods=DAYS, name="date")
    return 100 * (1 + pd.DataFrame(returns | {"market": market}, days)).cumprod()


def loaded(prices):
    """A run of the engine in which the prices have already been read."""
    with tempfile.TemporaryDirectory() as folder:
        prices.to_csv(Path(folder, "prices.csv"))
        Path(folder, "scenario.yaml").write_text("data: {prices: prices.csv}", encoding="utf-8")
        graph = reportgen.calc(folder).graph
    return EvaluationScope(graph, "base", graph.scenario.entries["prices"])


def ours(run, window):
    options = {"prices": "prices", "market": "prices.market", "window": window}
    return RollingBeta.model_validate(options, context=run).estimate(run)


def theirs(prices, *, bands=True):
    returns = prices.pct_change()[1:]
    design = sm.add_constant(returns.pop("market"))
    fits = {name: RollingOLS(returns[name], design, WINDOW).fit(params_only=not bands) for name in returns}
    return {name: (fit.params["market"], fit.bse["market"] if bands else None) for name, fit in fits.items()}


def quickest(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def main():
    prices = synthetic_prices()
    run = loaded(prices)
    own, _ = quickest(lambda: ours(run, "5y"), 5)
    baseline, expected = quickest(lambda: theirs(prices), 2)
    slopes_only, _ = quickest(lambda: theirs(prices, bands=False), 2)
    table = ours(run, f"{WINDOW}td")  # RollingOLS counts rows, so the comparison of values does too
    for name, (beta, error) in expected.items():
        np.testing.assert_allclose(table.columns[name].data, beta.dropna(), rtol=1e-8)
        np.testing.assert_allclose(table.columns[f"{name}_upper"].data, (beta + 1.959964 * error).dropna(), rtol=1e-6)
    print(f"rolling-beta, with bands     {own:7.3f} s")
    print(
        f"RollingOLS, with errors      {baseline:7.3f} s  {baseline / own:5.1f} times ours (target: at least {TARGET})"
    )
    print(f"RollingOLS, slopes only      {slopes_only:7.3f} s  {slopes_only / own:5.1f} times ours")


if __name__ == "__main__":
    main()
