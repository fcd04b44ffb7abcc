"""Distributions of uncertain inputs, and seeded, correlated draws from them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from reportgen.finance.arrays import Floats

_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Normal:
    mean: float
    standard_deviation: float


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def standard_deviation(self) -> float:
        return (self.high - self.low) / math.sqrt(12)

    def quantile(self, shares: Floats) -> Floats:
        return self.low + (self.high - self.low) * shares


@dataclass(frozen=True)
class Triangular:
    low: float
    mode: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3

    @property
    def standard_deviation(self) -> float:
        return math.hypot(self.high - self.low, self.mode - self.low, self.high - self.mode) / 6

    def quantile(self, shares: Floats) -> Floats:
        width, rise = self.high - self.low, self.mode - self.low
        rising = self.low + np.sqrt(shares * (width * rise))
        falling = self.high - np.sqrt((1 - shares) * (width * (self.high - self.mode)))
        return np.where(shares * width <= rise, rising, falling)


Distribution: TypeAlias = Normal | Uniform | Triangular


def can_hold_together(correlations: Floats) -> bool:
    """Whether any variables could have these correlations: the matrix must be positive semi-definite."""
    return bool(np.linalg.eigvalsh(correlations).min() > -_NEGLIGIBLE)


def draws(distributions: Mapping[str, Distribution], correlations: Floats, count: int, seed: int) -> dict[str, Floats]:
    """``count`` draws of each distribution, joined by a Gaussian copula.

    Each name has a random stream of its own, so adding an uncorrelated input leaves the others' draws as they were.
    """
    streams = {
        name: np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=tuple(name.encode()))))
        for name in distributions
    }
    linked = np.count_nonzero(correlations, axis=1) > 1
    names = list(itertools.compress(distributions, linked))
    scores = {}
    if names:
        independent = np.array([streams[name].standard_normal(count) for name in names])
        mixed = np.einsum("ij,jk->ik", _square_root(correlations[np.ix_(linked, linked)]), independent)
        scores = dict(zip(names, mixed, strict=True))
    return {name: _drawn(one, streams[name], scores.get(name), count) for name, one in distributions.items()}


def _square_root(correlations: Floats) -> Floats:
    """The symmetric root. Unlike Cholesky's, it ignores the order of the inputs and allows a correlation of ±1."""
    sizes, axes = np.linalg.eigh(correlations)
    return np.asarray((axes * np.sqrt(np.where(sizes > _NEGLIGIBLE, sizes, 0))) @ axes.T)


def _drawn(distribution: Distribution, stream: np.random.Generator, scores: Floats | None, count: int) -> Floats:
    if isinstance(distribution, Normal):
        scores = stream.standard_normal(count) if scores is None else scores
        return distribution.mean + distribution.standard_deviation * scores
    if scores is None:
        return distribution.quantile(stream.random(count))
    return distribution.quantile(np.fromiter(map(math.erfc, (scores / -math.sqrt(2)).tolist()), float, count) / 2)


def corners(distributions: Sequence[Distribution], correlations: Floats) -> tuple[Floats, Floats]:
    """Every combination of each input's mean plus or minus one standard deviation, one a row, and its weight.

    The weighted variance of a result over these points (Rosenblueth, 1975) is exact for sums of inputs, and for
    products of independent ones such as a beta and a premium.
    """
    signs = np.array(list(itertools.product((-1.0, 1.0), repeat=len(distributions))))
    pairs = np.einsum("pi,ij,pj->p", signs, np.triu(correlations, 1), signs)
    means, deviations = np.array([(one.mean, one.standard_deviation) for one in distributions]).T
    return means + signs * deviations, (1 + pairs) / len(signs)


def percentiles(ordered: Floats, shares: Floats) -> Floats:
    """Inclusive percentiles, as Excel's, of values that are already in order."""
    positions = shares * (len(ordered) - 1)
    below = ordered[np.floor(positions).astype(int)]
    return np.asarray(below + positions % 1 * (ordered[np.ceil(positions).astype(int)] - below))
