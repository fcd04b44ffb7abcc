"""Time and memory to read a million-row CSV, against pandas.read_csv with its dates parsed.

Run as: python tests/benchmarks/read_csv.py [ROWS]. The target is 3 times pandas, within 1 GiB. The data is synthetic.
"""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from reportgen.data.options import ReadOptions
from reportgen.data.reader import read_table
from reportgen.faults import Faults

REPEATS = 3


def write_files(folder, rows):
    """Three shapes: one long series, a panel of companies, and the panel as a German spreadsheet saves it."""
    random = np.random.default_rng(0)
    prices = {name: random.uniform(10, 200, rows).round(4) for name in ("Open", "High", "Low", "Close")}
    prices["Volume"] = random.integers(1_000, 9_000_000, rows)
    days = (np.datetime64("1700-01-01") + np.arange(rows)).astype(str)
    pd.DataFrame({"Date": days, **prices}).to_csv(folder / "series.csv", index=False)
    trading = pd.bdate_range("2000-01-03", periods=5000)[np.arange(rows) % 5000]
    panel = pd.DataFrame({"Date": trading, "Ticker": [f"T{row // 5000}" for row in range(rows)], **prices})
    panel.to_csv(folder / "panel.csv", index=False)
    panel.to_csv(folder / "german.csv", index=False, sep=";", decimal=",", date_format="%d.%m.%Y")


def with_pandas(path):
    german = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y"} if path.stem == "german" else {}
    return len(pd.read_csv(path, parse_dates=["Date"], **german))


def with_reportgen(path):
    return len(read_table(path.read_bytes(), path, ReadOptions(), Faults()))


def measure(read, path):
    """The best time, the rows read and the peak memory in MiB, which Windows does not report."""
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        rows = read(path)
        times.append(time.perf_counter() - start)
    if sys.platform == "win32":
        return min(times), rows, float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return min(times), rows, peak / (2**20 if sys.platform == "darwin" else 2**10)


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main(rows):
    with tempfile.TemporaryDirectory() as folder:
        in_new_process(write_files, Path(folder), rows)
        for path in sorted(Path(folder).iterdir()):
            baseline, _, _ = in_new_process(measure, with_pandas, path)
            seconds, read, peak = in_new_process(measure, with_reportgen, path)
            assert read == rows
            print(f"{path.stem}: {seconds / baseline:.2f} times pandas ({seconds:.2f} s), {peak:.0f} MiB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
