"""Least squares with an intercept over any number of windows, from running totals of cross-products."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.finance.arrays import Floats, Integers
from reportgen.finance.windows import Rows, sums

Errors = Literal["ols", "white", "newey-west"]

_NO_VARIATION = 1e-11
"""A window's share of the series' variation below which what is left is rounding error."""


def newey_west_lags(observations: Integers) -> Integers:
    """The rule of thumb of Newey and West (1994)."""
    return np.floor(4 * (observations / 100) ** (2 / 9)).astype(np.intp)


@dataclass(frozen=True)
class Fit:
    """One regression a window. Results are missing where the rows are too few or the regressors do not vary."""

    variables: Floats
    """One row an observation: 1, the regressors, and the dependent variable."""
    rows: Rows
    centres: Floats
    slopes: Floats
    inverse: Floats
    """Of the regressors' cross-products about their means."""
    residual_squares: Floats
    total_squares: Floats

    @property
    def slope(self) -> Floats:
        """The sum of the slopes, which is the slope itself where there is one regressor."""
        return np.asarray(self.slopes.sum(axis=1))

    @property
    def r_squared(self) -> Floats:
        return 1 - self.residual_squares / np.where(self.total_squares > 0, self.total_squares, np.nan)

    def standard_error(self, errors: Errors, lags: int | None = None) -> Floats:
        """Of ``slope``. White's is HC0; Newey and West's has Bartlett weights and no small-sample correction."""
        counts = self.rows.counts
        if errors == "ols":
            freedom = np.maximum(counts - self.slopes.shape[1] - 1, 1)
            return np.asarray(np.sqrt(self.residual_squares / freedom * self.inverse.sum(axis=(1, 2))))
        if errors == "newey-west" and lags is None:
            return self._robust_error(newey_west_lags(counts))
        return self._robust_error(np.full_like(counts, 0 if errors == "white" else lags))

    def _robust_error(self, lags: Integers) -> Floats:
        """An observation's influence on the slope is its leverage times its residual. Both are linear in the
        variables, so the influences' autocovariances follow from running totals of the variables' products."""
        weights = self.inverse.sum(axis=2)
        leverage = np.column_stack([-(weights * self.centres[:, :-1]).sum(axis=1), weights])
        intercept = self.centres[:, -1] - (self.slopes * self.centres[:, :-1]).sum(axis=1)
        residual = np.column_stack([-intercept, -self.slopes, np.ones(len(intercept))])
        loadings, terms = _products(leverage, residual), _products(self.variables[:, :-1], self.variables)
        variance = np.zeros(len(lags))
        for lag in range(min(int(lags.max(initial=0)) + 1, max(len(terms), 1))):
            stops = np.maximum(self.rows.stops - lag, 0)
            pairs = Rows(np.minimum(self.rows.starts, stops), stops)
            totals = sums(terms[lag:, :, None] * terms[: len(terms) - lag, None, :], pairs)
            covariance = ((totals @ loadings[:, :, None])[:, :, 0] * loadings).sum(axis=1)
            variance += (2 if lag else 1) * np.maximum(1 - lag / (lags + 1), 0) * covariance
        return np.asarray(np.sqrt(np.maximum(variance, 0)))


def regress(dependent: Floats, regressors: Floats, rows: Rows) -> Fit:
    """Regress on one column of ``regressors`` or several, in each window."""
    data = np.column_stack([regressors, dependent])
    variables = np.column_stack([np.ones(len(data)), data - data.sum(axis=0) / max(len(data), 1)])
    totals = sums(variables[:, :, None] * variables[:, None, 1:], rows)
    centres = totals[:, 0] / np.maximum(rows.counts, 1)[:, None]
    moments = totals[:, 1:] - totals[:, 0, :, None] * centres[:, None, :]
    inverse = _inverse(moments[:, :-1, :-1], floor=_NO_VARIATION * float((data[:, :-1] ** 2).sum()))
    inverse[rows.counts <= data.shape[1]] = np.nan
    slopes = (inverse * moments[:, None, :-1, -1]).sum(axis=2)
    residual_squares = np.maximum(moments[:, -1, -1] - (slopes * moments[:, :-1, -1]).sum(axis=1), 0)
    return Fit(variables, rows, centres, slopes, inverse, residual_squares, moments[:, -1, -1])


def _inverse(matrices: Floats, floor: float) -> Floats:
    if matrices.shape[1] == 1:  # the usual case, in which LAPACK's overhead would be most of the work
        return 1 / np.where(matrices > floor, matrices, np.nan)
    sound = np.linalg.eigvalsh(matrices)[:, 0] > floor
    inverse = np.full_like(matrices, np.nan)
    inverse[sound] = np.linalg.inv(matrices[sound])
    return inverse


def _products(left: Floats, right: Floats) -> Floats:
    """Every column of one times every column of the other."""
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), left.shape[1] * right.shape[1])
