"""Writes spending off in a straight line."""

from __future__ import annotations

import numpy as np

from reportgen.finance.arrays import Floats


def depreciation_of_past_spending(spending: Floats, life: Floats) -> Floats:
    """One year's depreciation of all that was spent in the years before it, which run along the last axis.

    Each year's spending is written off from the next. Over a life of 2.5 years, 50 gives 20, 20 and then 10, so the
    year after spending of 50, 0 and 100 is charged 10 + 0 + 40.
    """
    ages = np.arange(spending.shape[-1], 0, -1)
    life = life[..., None]
    shares = np.clip(life - ages + 1, 0, 1) / life
    return np.asarray((spending * shares).sum(axis=-1))
