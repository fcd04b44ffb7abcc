"""100,000 draws of a WACC through the engine, against the same simulation written by hand in NumPy.

Run it as ``python tests/benchmarks/simulation.py``. The aim is a ratio of 3 at most.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import reportgen
from reportgen.engine.evaluate import evaluate
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.toolkit import Toolkit
from reportgen.evidence import Catalogue
from reportgen.scenario.loader import load_scenario

DRAWS = 100_000
SCENARIO = f"""
extends: wacc-real
assumptions:
  risk_free_rate: {{value: 2%, distribution: "normal(2%, 0.5%)"}}
  equity_risk_premium: {{value: 6%, distribution: "normal(6%, 1%)"}}
  asset_beta: {{value: 0.4, distribution: "triangular(0.3, 0.4, 0.55)"}}
  debt_premium: {{value: 1.5%, distribution: "uniform(1%, 2%)"}}
  gearing: 60%
  tax_rate: 25%
evidence:
  spread:
    method: simulation
    result: wacc_pre_tax
    draws: {DRAWS}
    percentiles: [5, 25, 50, 75, 95]
    correlations: {{risk_free_rate: {{equity_risk_premium: -0.5}}}}
"""


def by_hand():
    random = np.random.default_rng(1)
    first, second = random.standard_normal((2, DRAWS))
    risk_free = 0.02 + 0.005 * first
    premium = 0.06 + 0.01 * (-0.5 * first + 0.75**0.5 * second)
    equity = risk_free + random.triangular(0.3, 0.4, 0.55, DRAWS) / 0.4 * premium
    wacc = 0.6 * (risk_free + random.uniform(0.01, 0.02, DRAWS)) + 0.4 * equity / 0.75
    return np.percentile(wacc, [5, 25, 50, 75, 95])


def best_times(*jobs, rounds=25):
    """Each job's best time. They take turns, so that a busy moment falls on all alike."""
    times = np.empty((rounds, len(jobs)))
    for turn, job in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[job]()
        times[turn, job] = time.perf_counter() - start
    return times.min(axis=0)


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        path.write_text(SCENARIO, encoding="utf-8")
        scenario = load_scenario(path)
        np.testing.assert_allclose(reportgen.calc(path).table("spread").value, by_hand(), atol=4e-4)
        baseline, engine = best_times(by_hand, lambda: evaluate(scenario, Toolkit(BUILT_IN, Catalogue())))
    print(f"NumPy by hand                   {baseline * 1000:6.1f} ms")
    print(f"The scenario evaluated          {engine * 1000:6.1f} ms  ratio {engine / baseline:.2f}")


if __name__ == "__main__":
    main()
