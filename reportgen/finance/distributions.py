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
"""An eigenvalue this near zero is rounding error."""


@dataclass(frozen=True)
class Normal:
    """The normal distribution."""

    mean: float
    standard_deviation: float


@dataclass(frozen=True)
class Uniform:
    """A distribution in which every value from ``low`` to ``high`` is equally likely."""

    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def standard_deviation(self) -> float:
        return (self.high - self.low) / math.sqrt(12)

    def quantile(self, shares: Floats) -> Floats:
        """The value below which each share of the distribution lies."""
        return self.low + (self.high - self.low) * shares


@dataclass(frozen=True)
class Triangular:
    """A distribution whose density rises in a straight line from ``low`` to ``mode``, and then falls to ``high``."""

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
        """The value below which each share of the distribution lies."""
        width = self.high - self.low
        rise = self.mode - self.low
        fall = self.high - self.mode
        below_mode = self.low + np.sqrt(shares * (width * rise))
        above_mode = self.high - np.sqrt((1 - shares) * (width * fall))
        return np.where(shares * width <= rise, below_mode, above_mode)


Distribution: TypeAlias = Normal | Uniform | Triangular


def is_valid_correlation_matrix(correlations: Floats) -> bool:
    """Whether any variables could have these correlations: the matrix must be positive semi-definite."""
    return bool(np.linalg.eigvalsh(correlations).min() > -_NEGLIGIBLE)


def draw_samples(
    distributions: Mapping[str, Distribution], correlations: Floats, count: int, seed: int
) -> dict[str, Floats]:
    """Draw ``count`` values from each distribution, joining those that are correlated by a Gaussian copula.

    Each name has a random stream of its own, so adding an uncorrelated input leaves the others' draws as they were.
    """
    streams = {name: _random_stream(name, seed) for name in distributions}
    scores = _correlated_scores(streams, correlations, count)
    samples = {}
    for name, distribution in distributions.items():
        if name in scores:
            samples[name] = _values_at_scores(distribution, scores[name])
        elif isinstance(distribution, Normal):
            samples[name] = _values_at_scores(distribution, streams[name].standard_normal(count))
        else:
            samples[name] = distribution.quantile(streams[name].random(count))
    return samples


def _random_stream(name: str, seed: int) -> np.random.Generator:
    seeds = np.random.SeedSequence(seed, spawn_key=tuple(name.encode()))
    return np.random.Generator(np.random.PCG64(seeds))


def _correlated_scores(
    streams: Mapping[str, np.random.Generator], correlations: Floats, count: int
) -> dict[str, Floats]:
    """Draw standard normal scores with these correlations, for just the names that are correlated with another."""
    is_correlated = np.count_nonzero(correlations, axis=1) > 1  # the diagonal accounts for one
    names = list(itertools.compress(streams, is_correlated))
    if not names:
        return {}
    independent = np.array([streams[name].standard_normal(count) for name in names])
    root = _square_root(correlations[np.ix_(is_correlated, is_correlated)])
    scores = np.einsum("ij,jk->ik", root, independent)
    return dict(zip(names, scores, strict=True))


def _square_root(correlations: Floats) -> Floats:
    """The symmetric root. Unlike Cholesky's, it ignores the order of the inputs and allows a correlation of ±1."""
    eigenvalues, eigenvectors = np.linalg.eigh(correlations)
    roots = np.sqrt(np.where(eigenvalues > _NEGLIGIBLE, eigenvalues, 0))
    return np.asarray((eigenvectors * roots) @ eigenvectors.T)


def _values_at_scores(distribution: Distribution, scores: Floats) -> Floats:
    """The distribution's values at the same percentiles as these standard normal scores."""
    if isinstance(distribution, Normal):
        return distribution.mean + distribution.standard_deviation * scores
    # The share of a normal distribution below z is erfc(-z / √2) / 2. NumPy has no erfc.
    arguments = (scores / -math.sqrt(2)).tolist()
    shares = np.fromiter(map(math.erfc, arguments), float, len(scores)) / 2
    return distribution.quantile(shares)


def rosenblueth_points(distributions: Sequence[Distribution], correlations: Floats) -> tuple[Floats, Floats]:
    """Every combination of each input's mean plus or minus one standard deviation, one a row, and its weight.

    The weighted variance of a result over these points (Rosenblueth, 1975) is exact for sums of inputs, and for
    products of independent ones such as a beta and a premium. Two inputs with a correlation of 0.5 have four corners:
    the two at which they move together weigh 0.375 each, and the other two 0.125.
    """
    signs = np.array(list(itertools.product((-1.0, 1.0), repeat=len(distributions))))
    means = np.array([distribution.mean for distribution in distributions])
    deviations = np.array([distribution.standard_deviation for distribution in distributions])
    # For each corner, the sum over pairs of inputs of their correlation times their two signs.
    agreement = np.einsum("pi,ij,pj->p", signs, np.triu(correlations, 1), signs)
    points = means + signs * deviations
    weights = (1 + agreement) / len(signs)
    return points, weights


def percentiles(ordered: Floats, shares: Floats) -> Floats:
    """Inclusive percentiles, as Excel's, of values that are already in order."""
    positions = shares * (len(ordered) - 1)
    below = ordered[np.floor(positions).astype(int)]
    above = ordered[np.ceil(positions).astype(int)]
    return np.asarray(below + positions % 1 * (above - below))
