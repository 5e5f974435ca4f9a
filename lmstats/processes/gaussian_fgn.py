"""Exact likelihood, innovations and forecasts of fractional Gaussian noise."""

import numpy as np
from scipy import fft

from lmstats.core.arguments import batch_rows
from lmstats.core.types import Array
from lmstats.processes.autocovariance import fgn_autocovariance
from lmstats.processes.gaussian_arfima import Grams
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

    def _log_determinant(self, logs: Array, n: int) -> float:
        """The sum of n log prediction variances, of which the first are given.

        Past those, log v[t] is its limit (Kolmogorov's formula) plus d^2 / t plus faster powers
        of t, whose coefficients the first lags determine.
        """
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
        grams, log_determinants, _ = fgn_grams(np.array([self.d]), rows[None])
        return grams[0], float(log_determinants[0])

    def innovations(self, rows: Array) -> tuple[Array, Array]:
        """One-step prediction errors, from at most 10,000 past values, and their variances."""
        n = rows.shape[-1]
        errors, variances, backwards = np.empty(rows.shape), np.empty(n), rows[..., ::-1].copy()
        recursion = durbin_levinson(self.autocovariance(min(n, LONGEST_PREDICTOR + 1)))
        for t, (weights, variance) in enumerate(recursion):
            errors[..., t], variances[t] = (
                rows[..., t] - backwards[..., n - t :] @ weights,
                variance,
            )
        if t + 1 < n:
            errors[..., t:] = causal_convolve(rows, np.append(1.0, -weights))[..., t:]
            variances[t:] = variance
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


def fgn_grams(d: Array, rows: Array) -> Grams:
    """The likelihood's algebra for a d and a block of rows per model."""
    processes, n = [GaussianFGN(float(each)) for each in d], rows.shape[-1]
    autocovariances = np.array([process.autocovariance(n) for process in processes])
    # The determinant's expansion sets in only after several times 1 / H lags.
    first = autocovariances[:, : max(_DETERMINANT_LAGS, int(6 / (d.min() + 0.5)))]
    logs = np.log([variances for _, variances in durbin_levinson(first)]).T
    blocks = np.broadcast_to(rows, (len(d), *rows.shape[1:]))
    grams = [b @ toeplitz_solve(a, b).T for a, b in zip(autocovariances, blocks, strict=True)]
    determinants = [p._log_determinant(own, n) for p, own in zip(processes, logs, strict=True)]
    return Grams(np.array(grams), np.array(determinants), np.zeros(len(d)))


def fgn_rough_errors(d: Array, rows: Array) -> Array:
    """Nearly the standardised prediction errors, quickly, by the spectrum's causal factor."""
    n = rows.shape[-1]
    size = 2 * fft.next_fast_len(n, real=True)
    # A quarter of the first frequency stands for the pole.
    frequencies = 2 * np.pi / size * np.maximum(np.arange(size // 2 + 1), 0.25)
    cepstrum = fft.irfft(np.log(2 * np.pi * fgn_density(frequencies, d + 0.5)))[
        :, None, : size // 2
    ]
    cepstrum[..., 0] /= 2
    return fft.irfft(fft.rfft(rows, size) * np.exp(-fft.rfft(cepstrum, size)))[..., :n]
