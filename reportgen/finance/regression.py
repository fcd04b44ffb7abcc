"""Least squares with an intercept over any number of windows, from running totals of cross-products.

A regression needs only the sums of its variables and of their products. A window's sum is the difference between two
running totals, so a rolling beta costs the same however long its windows are. Each result has one row a window.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, assert_never

import numpy as np

from reportgen.finance.arrays import Floats, Integers
from reportgen.finance.windows import WindowRows, sums_by_window

StandardErrorKind = Literal["ols", "white", "newey-west"]

_NO_VARIATION = 1e-11
"""A window's share of the series' variation below which what is left is rounding error."""


def newey_west_lags(observations: Integers) -> Integers:
    """The number of lags by the rule of thumb of Newey and West (1994)."""
    return np.floor(4 * (observations / 100) ** (2 / 9)).astype(np.intp)


@dataclass(frozen=True)
class RegressionFit:
    """One regression a window. Results are missing where the rows are too few or the regressors do not vary."""

    variables: Floats
    """One row an observation: 1, then the regressors and the dependent variable, each less its overall mean."""
    rows: WindowRows
    centres: Floats
    """Each window's means of those regressors and that dependent variable."""
    slopes: Floats
    inverse: Floats
    """The inverse of the regressors' cross-products about their means."""
    residual_squares: Floats
    total_squares: Floats

    @property
    def slope(self) -> Floats:
        """The sum of the slopes, which is the slope itself where there is one regressor."""
        return np.asarray(self.slopes.sum(axis=1))

    @property
    def r_squared(self) -> Floats:
        return 1 - self.residual_squares / np.where(self.total_squares > 0, self.total_squares, np.nan)

    def standard_error(self, errors: StandardErrorKind, lags: int | None = None) -> Floats:
        """The standard error of ``slope``.

        White's is HC0. Newey and West's has Bartlett weights and no small-sample correction, and unless ``lags`` is
        given it takes their rule of thumb in each window.
        """
        counts = self.rows.counts
        match errors:
            case "ols":
                degrees_of_freedom = np.maximum(counts - self.slopes.shape[1] - 1, 1)
                residual_variance = self.residual_squares / degrees_of_freedom
                return np.asarray(np.sqrt(residual_variance * self.inverse.sum(axis=(1, 2))))
            case "white":
                return self._robust_error(np.zeros_like(counts))
            case "newey-west":
                if lags is None:
                    return self._robust_error(newey_west_lags(counts))
                return self._robust_error(np.full_like(counts, lags))
            case _:
                assert_never(errors)

    def _robust_error(self, lags: Integers) -> Floats:
        """Newey and West's standard error with these lags in each window. With no lags it is White's.

        An observation's influence on the slope is its leverage times its residual. Both are linear in the variables,
        so the influences' autocovariances follow from running totals of the variables' products.
        """
        # Write the leverage and the residual as coefficients on the variables, with a row for each window.
        regressor_means = self.centres[:, :-1]
        weights = self.inverse.sum(axis=2)
        leverage = np.column_stack([-(weights * regressor_means).sum(axis=1), weights])
        intercept = self.centres[:, -1] - (self.slopes * regressor_means).sum(axis=1)
        residual = np.column_stack([-intercept, -self.slopes, np.ones(len(intercept))])

        # An influence is then the window's loadings times the observation's terms.
        loadings = _column_products(leverage, residual)
        terms = _column_products(self.variables[:, :-1], self.variables)

        variance = np.zeros(len(lags))
        longest_lag = min(int(lags.max(initial=0)), max(len(terms) - 1, 0))
        for lag in range(longest_lag + 1):
            # Pair each observation with the one that is this many later, where both are in the window.
            stops = np.maximum(self.rows.stops - lag, 0)
            starts = np.minimum(self.rows.starts, stops)
            later = terms[lag:, :, None]
            earlier = terms[: len(terms) - lag, None, :]
            totals = sums_by_window(later * earlier, WindowRows(starts, stops))
            covariance = ((totals @ loadings[:, :, None])[:, :, 0] * loadings).sum(axis=1)
            bartlett_weight = np.maximum(1 - lag / (lags + 1), 0)
            directions = 2 if lag else 1  # a lag stands for the matching lead too
            variance += directions * bartlett_weight * covariance
        return np.asarray(np.sqrt(np.maximum(variance, 0)))


def regress(dependent: Floats, regressors: Floats, rows: WindowRows) -> RegressionFit:
    """Regress ``dependent`` on one column of ``regressors`` or several, in each window."""
    # Taking out the overall means keeps the running totals small, so that their differences lose few digits.
    data = np.column_stack([regressors, dependent])
    overall_means = data.sum(axis=0) / max(len(data), 1)
    variables = np.column_stack([np.ones(len(data)), data - overall_means])

    # The column of ones makes the first row of each window's totals the plain sums; the rest are sums of products.
    totals = sums_by_window(variables[:, :, None] * variables[:, None, 1:], rows)
    plain_sums = totals[:, 0]
    centres = plain_sums / np.maximum(rows.counts, 1)[:, None]
    moments = totals[:, 1:] - plain_sums[:, :, None] * centres[:, None, :]
    regressor_moments = moments[:, :-1, :-1]
    cross_moments = moments[:, :-1, -1]
    total_squares = moments[:, -1, -1]

    regressor_squares = float((data[:, :-1] ** 2).sum())
    inverse = _invert(regressor_moments, floor=_NO_VARIATION * regressor_squares)
    inverse[rows.counts <= data.shape[1]] = np.nan  # no degree of freedom is left
    slopes = (inverse * cross_moments[:, None, :]).sum(axis=2)
    explained_squares = (slopes * cross_moments).sum(axis=1)
    return RegressionFit(
        variables=variables,
        rows=rows,
        centres=centres,
        slopes=slopes,
        inverse=inverse,
        residual_squares=np.maximum(total_squares - explained_squares, 0),
        total_squares=total_squares,
    )


def _invert(matrices: Floats, floor: float) -> Floats:
    """Invert each symmetric matrix. One whose least eigenvalue is not above ``floor`` gives NaN."""
    if matrices.shape[1] == 1:  # the usual case, in which LAPACK's overhead would be most of the work
        return 1 / np.where(matrices > floor, matrices, np.nan)
    invertible = np.linalg.eigvalsh(matrices)[:, 0] > floor
    inverse = np.full_like(matrices, np.nan)
    inverse[invertible] = np.linalg.inv(matrices[invertible])
    return inverse


def _column_products(left: Floats, right: Floats) -> Floats:
    """Every column of one times every column of the other."""
    products = left[:, :, None] * right[:, None, :]
    return products.reshape(len(left), left.shape[1] * right.shape[1])
