"""The workbook of a scenario with long price files, against XlsxWriter writing the same numbers and nothing else.

Run as: python tests/benchmarks/workbook.py [FILES]
"""

import io
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from xlsxwriter import Workbook

import reportgen
from reportgen.faults import Faults
from reportgen.publish.house_style import read_house_style
from reportgen.publish.workbook import workbook_file

ROWS = 6000


def synthetic_scenario(folder, files):
    generator, days = np.random.default_rng(1), np.datetime64("2000-01-01") + np.arange(ROWS)
    for number in range(files):
        prices = 100 * np.exp(generator.normal(0, 0.01, (ROWS, 5)).cumsum(axis=0))
        lines = [f"{day}," + ",".join(f"{price:.4f}" for price in row) for day, row in zip(days, prices, strict=True)]
        (folder / f"{number}.csv").write_text("\n".join(["date,open,high,low,close,adjusted", *lines]), "utf-8")
    data = [f"  share_{number}: {number}.csv" for number in range(1, files)]
    data.append("  market: {file: 0.csv, derive: {spread: (high - low) / close}}")
    text = "\n".join(["data:", *data, "calculations: {result: mean(market.spread - share_1.close / 100)}"])
    (folder / "scenario.yaml").write_text(text, "utf-8")
    return reportgen.calc(folder)


def plain_numbers(results):
    with Workbook(io.BytesIO(), {"in_memory": True}) as book:
        for name in results.table_names:
            sheet = book.add_worksheet()
            for position, column in enumerate(results.node(name).content.columns.values()):
                sheet.write_column(0, position, column.data.astype(float).tolist())


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        results = synthetic_scenario(Path(folder), max(int(sys.argv[1]), 2) if sys.argv[1:] else 8)
    ours = seconds(lambda: workbook_file(results, read_house_style(results.scenario, Faults())))
    baseline = seconds(lambda: plain_numbers(results))
    print(f"workbook {ours:.2f} s, plain numbers {baseline:.2f} s, ratio {ours / baseline:.2f}")
