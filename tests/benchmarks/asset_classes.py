"""``calc`` of 30 synthetic asset classes over 55 years, against a ``calc`` with no data. The target is 3 times.

Run it as ``python tests/benchmarks/asset_classes.py``. Each is the quickest of several runs, with an empty cache.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CLASSES = 30
YEARS = range(2027, 2027 + 55)
RUNS = 5
NO_DATA = """
extends: [wacc-nominal]
assumptions: {cost_of_equity: 7%, cost_of_debt: 5%, gearing: 60%, tax_rate: 30%}
"""
MODEL = """
data:
  plan: {file: plan.csv, unit: $m, basis: real}
  classes: classes.csv
  spending: {file: spending.csv, unit: $m, basis: real}
evidence:
  allowed:
    {method: revenue, plan: plan, asset_classes: classes, class_plan: spending, rate: wacc_vanilla, inflation: 2.5%,
     indexation: true, deduct_indexation: true, capex_timing: mid-year, tax_rate: tax_rate, gamma: 0.585, x: 1%}
"""


def write_files(folder):
    between = random.Random(1).randint
    classes = ["class,opening_rab,remaining_life,asset_life,opening_tax_base,remaining_tax_life,tax_life"]
    spending = ["class,year,capex,disposals,contributions"]
    for number in range(CLASSES):
        bases = [f"{between(100, 900)},{between(20, 400) / 10},{between(5, 60)}" for _ in range(2)]
        classes.append(f"Class {number},{','.join(bases)}")
        spending += [f"Class {number},{year},{between(20, 80)},{between(0, 2)},{between(0, 9)}" for year in YEARS]
    files = {
        "no-data.yaml": [NO_DATA],
        "classes.yaml": [NO_DATA, MODEL],
        "classes.csv": classes,
        "spending.csv": spending,
        "plan.csv": ["year,opex", *(f"{year},{between(400, 500)}" for year in YEARS)],
    }
    for name, lines in files.items():
        Path(folder, name).write_text("\n".join(lines), encoding="utf-8")


def seconds(scenario):
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        command = [sys.executable, "-m", "reportgen", "calc", str(scenario)]
        subprocess.run(command, check=True, capture_output=True, env=os.environ | {"REPORTGEN_CACHE": cache})
        return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_files(folder)
        pairs = [(seconds(Path(folder, "no-data.yaml")), seconds(Path(folder, "classes.yaml"))) for _ in range(RUNS)]
    baseline, model = map(min, zip(*pairs, strict=True))
    print(f"no data {baseline:.2f} s  asset classes {model:.2f} s  ratio {model / baseline:.2f}")


if __name__ == "__main__":
    main()
