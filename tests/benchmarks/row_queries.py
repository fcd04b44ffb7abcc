"""Filters on the row's own values, over 10,000 synthetic rows, against a loop written by hand in NumPy.

Run it as ``python tests/benchmarks/row_queries.py``. Memory is the most that the engine allocates at one time.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import reportgen
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.formula.syntax import parse

ROWS = 10_000
RANDOM = np.random.default_rng(1)
STEP = RANDOM.permutation(ROWS)
SECTOR = RANDOM.integers(0, 50, ROWS)
X = RANDOM.uniform(1, 9, ROWS).round(3)
QUERIES = {
    "sum(t.x[t.step <= step])": lambda row: X[STEP[row] >= STEP].sum(),
    "mean(t.x[t.sector = sector and t.step <= step])": lambda row: X[
        (SECTOR[row] == SECTOR) & (STEP[row] >= STEP)
    ].mean(),
    "median(t.x[t.step > step - 20 and t.step <= step])": lambda row: np.median(
        X[(STEP[row] - 20 < STEP) & (STEP[row] >= STEP)]
    ),
    "sum(t.x[t.sector = sector or t.step < step])": lambda row: X[(SECTOR[row] == SECTOR) | (STEP[row] > STEP)].sum(),
}


def timed(job, *arguments):
    start = time.perf_counter()
    result = job(*arguments)
    return result, time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"row {row},{STEP[row]},sector {SECTOR[row]},{X[row]}" for row in range(ROWS)]
        Path(folder, "t.csv").write_text("\n".join(["name,step,sector,x", *lines]), encoding="utf-8")
        Path(folder, "scenario.yaml").write_text("data: {t: t.csv}", encoding="utf-8")
        results = reportgen.calc(folder)
    evaluator = EvaluationScope(results.graph, "base").evaluator(results.table_content("t"))
    for formula, by_hand in QUERIES.items():
        expected, baseline = timed(list, map(by_hand, range(ROWS)))
        column, engine = timed(evaluator.quantity, parse(formula))
        np.testing.assert_allclose(column.data, expected)
        tracemalloc.start()
        evaluator.quantity(parse(formula))
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        print(
            f"{formula:52} {engine:6.2f} s  by hand {baseline:5.2f} s  ratio {engine / baseline:5.2f}  {peak:.0f} MiB"
        )


if __name__ == "__main__":
    main()
