"""SFG's full job, 39,564 synthetic forecasts by 2,672 combinations, against a NumPy loop over the forecasts.

    python tests/benchmarks/mean_reversion.py [--forecasts N]

It fails unless the search picks what the loop picks, is ten times as fast, and stays within 500 MiB.
"""

import argparse
import sys
import time
import tracemalloc

import numpy as np

from reportgen.finance.mean_reversion import Candidates, find_best_combinations, grid_axis
from reportgen.finance.reversion_model import Forecasts, ReversionModel

HORIZON, TOLERANCE = 10, 0.01
LEAST_RATIO, MOST_MEBIBYTES = 10, 500
FINE_SAMPLE = 100


def synthetic(count):
    random = np.random.default_rng(2013)
    eps_1 = np.clip(random.lognormal(np.log(0.16), 0.5, count), 0.03, 0.7)
    eps_2 = eps_1 * random.normal(1.1, 0.08, count)
    payout = random.uniform(0.25, 0.95, count)
    price = eps_1 * random.lognormal(np.log(16), 0.3, count)
    return Forecasts.of(price, np.ones(count), eps_1, eps_2, payout * eps_1, payout * eps_2)


def grid(step):
    return Candidates.of(grid_axis(0.04, 0.2, step), grid_axis(0.01, 0.1, step), grid_axis(0.03, 0.3, step), 0.01)


def loop(forecasts, candidates):
    """One forecast at a time, with every combination in one array and the discount factors worked out once."""
    pair, column = np.nonzero(candidates.allowed)
    rate, growth, long_run = (
        candidates.cost_of_equity[column],
        candidates.growth[pair],
        candidates.return_on_equity[pair],
    )
    discount, final_payout = [(1 + rate) ** -year for year in range(HORIZON + 1)], 1 - growth / long_run
    terminal = (1 + growth) / (rate - growth) * discount[HORIZON]
    chosen = np.full((3, len(forecasts)), np.nan)
    for row, (price, book, eps_1, eps_2, dps_1, dps_2, earned, paid) in enumerate(
        zip(*vars(forecasts).values(), strict=True)
    ):
        value, book, earnings = dps_1 * discount[1] + dps_2 * discount[2], book + eps_1 - dps_1 + eps_2 - dps_2, eps_2
        for year in range(3, HORIZON + 1):
            way = (year - 2) / (HORIZON - 2)
            before, earnings = earnings, book * (earned + (long_run - earned) * way)
            dividend = earnings * (paid + (final_payout - paid) * way)
            book, value = book + earnings - dividend, value + dividend * discount[year]
        miss = abs((value + dividend * terminal) / price - 1)
        if (fits := np.flatnonzero(miss <= TOLERANCE)).size:
            gap = abs((earnings[fits] / before[fits] - 1) / growth[fits] - 1).round(9)
            best = fits[np.lexsort((miss[fits], gap))[0]]
            chosen[:, row] = rate[best], growth[best], long_run[best]
    return chosen


def timed(job, *arguments):
    start = time.perf_counter()
    return job(*arguments), time.perf_counter() - start


def mebibytes(*arguments):
    tracemalloc.start()
    find_best_combinations(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def compare(forecasts, step, looped):
    """Times the search on every forecast and the loop on the first ``looped``, whose time is scaled up."""
    job = forecasts, grid(step), ReversionModel(HORIZON), TOLERANCE
    choice, fast = timed(find_best_combinations, *job)
    expected, slow = timed(loop, forecasts[np.arange(looped)], job[1])
    slow *= len(forecasts) / looped
    same, peak = np.array_equal(np.array(choice[:3])[:, :looped], expected, equal_nan=True), mebibytes(*job)
    scaled = f" (scaled from {looped:,} forecasts)" if looped < len(forecasts) else ""
    print(f"Step {step:.2%}: {len(forecasts):,} forecasts by {len(job[1]):,} combinations")
    print(f"  search {fast:.2f} s, loop {slow:.1f} s{scaled}: {slow / fast:.0f} times as fast")
    print(f"  peak allocation {peak:.0f} MiB; same choices: {'yes' if same else 'NO'}")
    return same and slow / fast >= LEAST_RATIO and peak <= MOST_MEBIBYTES


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forecasts", type=int, default=39_564)
    forecasts = synthetic(parser.parse_args().forecasts)
    met = [compare(forecasts, 0.01, len(forecasts)), compare(forecasts, 0.0025, min(FINE_SAMPLE, len(forecasts)))]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
