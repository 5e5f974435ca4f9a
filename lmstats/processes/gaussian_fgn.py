"""Exact likelihood, innovations and forecasts of fractional Gaussian noise."""

import numpy as np

from lmstats.core.arguments import batch_rows
from lmstats.core.types import Array
from lmstats.processes.autocovariance import fgn_autocovariance
from lmstats.processes.spectra import fgn_density, half_circle_quadrature
from lmstats.processes.toeplitz import durbin_levinson, toeplitz_solve
from lmstats.spectral.convolution import causal_convolve
from lmstats.spectral.periodogram import log_sine

_DETERMINANT_LAGS = 512  # enough to fix the coefficients of the expansion
LONGEST_PREDICTOR = 10_000  # the recursion's time grows as its square


class GaussianFGN:
    """Fractional Gaussian noise with mean zero and unit variance."""

    def __init__(self, d: float) -> None:
        self.d, self.hurst = d, d + 0.5

    def autocovariance(self, count: int) -> Array:
        """Lags 0 ... count - 1."""
        return fgn_autocovariance(count, self.hurst)

    def _log_determinant(self, n: int) -> float:
        """The sum of log prediction variances: by recursion at first, then by their expansion.

        Past the first lags, log v[t] is its limit (Kolmogorov's formula) plus d^2 / t plus
        faster powers of t, whose coefficients the first lags determine.
        """
        # The expansion sets in only after several times 1 / H lags.
        first = self.autocovariance(min(n, max(_DETERMINANT_LAGS, int(6 / self.hurst))))
        logs = np.log([variance for _, variance in durbin_levinson(first)])
        if n == len(logs):
            return float(logs.sum())
        nodes, weights = half_circle_quadrature()
        limit = weights @ (
            np.log(2 * np.pi * fgn_density(nodes, self.hurst)) + 2 * self.d * log_sine(nodes)
        )
        powers = np.array([2, 2 + 2 * self.hurst, 3, 3 + 2 * self.hurst])
        known, beyond = np.arange(len(logs) // 4, len(logs)), np.arange(len(logs), n)
        excess = logs[known] - limit - self.d**2 / known
        terms = np.linalg.lstsq((len(logs) / known[:, None]) ** powers, excess, rcond=1e-9)[0]
        tail = sum(
            c * ((len(logs) / beyond) ** power).sum()
            for c, power in zip(terms, powers, strict=True)
        )
        return float(logs.sum() + limit * len(beyond) + self.d**2 * (1 / beyond).sum() + tail)

    def gram(self, rows: Array) -> tuple[Array, float]:
        """rows @ inverse covariance @ rows.T, and the log determinant of the covariance."""
        n = rows.shape[-1]
        return rows @ toeplitz_solve(self.autocovariance(n), rows).T, self._log_determinant(n)

    def innovations(self, y: Array) -> tuple[Array, Array]:
        """One-step prediction errors, from at most 10,000 past values, and their variances."""
        errors, variances = np.empty((2, len(y)))
        recursion = durbin_levinson(self.autocovariance(min(len(y), LONGEST_PREDICTOR + 1)))
        backwards = y[::-1].copy()
        for t, (weights, variance) in enumerate(recursion):
            errors[t], variances[t] = y[t] - weights @ backwards[len(y) - t :], variance
        if t + 1 < len(y):
            errors[t:], variances[t:] = causal_convolve(y, np.append(1.0, -weights))[t:], variance
        return errors, variances

    def predict(self, rows: Array, steps: int, sums: int = 0) -> tuple[Array, Array]:
        """Forecasts of each row and their error variances. fGn is never differenced."""
        n = rows.shape[-1]
        autocovariance = self.autocovariance(n + steps)
        with_future = np.lib.stride_tricks.sliding_window_view(autocovariance[1:], n)[:, ::-1]
        means, variances = np.empty((len(rows), steps)), np.empty(steps)
        for first in range(0, steps, batch_rows(n)):
            span = slice(first, first + batch_rows(n))
            weights = toeplitz_solve(autocovariance[:n], with_future[span])
            means[:, span], variances[span] = (
                rows @ weights.T,
                1 - np.vecdot(weights, with_future[span]),
            )
        return means, variances
