"""Exact likelihood, innovations and forecasts of a Gaussian ARFIMA process in O(n log n).

Undoing the ARMA filter from rest leaves fractional noise plus the response to an unknown
starting state of r = max(p, q) values. Whitening by the closed-form Cholesky factor of
fractional noise then leaves a covariance matrix I + U' M U, where U has only 2r rows. Its
determinant and inverse follow from 2r by 2r algebra, with no approximation.
"""

import numpy as np

from lmstats.core.arguments import batch_rows
from lmstats.core.types import Array
from lmstats.processes.arma import arma_filter
from lmstats.processes.autocovariance import arfima_covariances
from lmstats.processes.cholesky import FractionalFactor
from lmstats.spectral.fractional import integer_difference


class GaussianARFIMA:
    """A stationary ARFIMA process with mean zero and unit innovation variance."""

    def __init__(self, d: float, ar: Array, ma: Array) -> None:
        self.d, self.ar, self.ma = d, ar, ma

    def autocovariance(self, count: int) -> Array:
        """Lags 0 ... count - 1."""
        return arfima_covariances(count, self.d, self.ar, self.ma)[1]

    def _start_effect(self, n: int) -> tuple[Array, Array]:
        """U before whitening, and M."""
        p, q = len(self.ar), len(self.ma)
        r = max(p, q)
        if r == 0:
            return np.empty((0, n)), np.empty((0, 0))
        noise, own, cross = arfima_covariances(n + r + 1, self.d, self.ar, self.ma)
        # The state is linear in x[-1] ... x[-p] and in the noise w[-1] ... w[-q].
        i, j, t = np.arange(p), np.arange(q), np.arange(r)[:, None]
        loadings = np.hstack([np.pad(self.ar, (0, r))[t + i], np.pad(self.ma, (0, r))[t + j]])
        mixed = cross[q + i[:, None] - j]
        past = np.block([[own[abs(i[:, None] - i)], mixed], [mixed.T, noise[abs(j[:, None] - j)]]])
        with_future = [cross[q + 1 + k :][:n] for k in i] + [noise[1 + k :][:n] for k in j]
        responses = arma_filter(np.eye(r, n), -self.ma, np.empty(0))
        middle = np.block(
            [[loadings @ past @ loadings.T, np.eye(r)], [np.eye(r), np.zeros((r, r))]]
        )
        return np.vstack([responses, loadings @ np.array(with_future)]), middle

    def _whiten(self, rows: Array) -> tuple[FractionalFactor, Array, Array, Array]:
        n = rows.shape[-1]
        factor, (effects, middle) = FractionalFactor(n, self.d), self._start_effect(n)
        whitened = factor.whiten(np.vstack([arma_filter(rows, -self.ma, -self.ar), effects]))
        return factor, whitened[: len(rows)], whitened[len(rows) :], middle

    def gram(self, rows: Array) -> tuple[Array, float]:
        """rows @ inverse covariance @ rows.T, and the log determinant of the covariance."""
        factor, z, u, middle = self._whiten(rows)
        core, projections = np.eye(len(u)) + middle @ (u @ u.T), u @ z.T
        gram = z @ z.T - projections.T @ np.linalg.solve(core, middle @ projections)
        return gram, 2 * np.log(factor.deviations).sum() + np.linalg.slogdet(core)[1]

    def innovations(self, y: Array) -> tuple[Array, Array]:
        """One-step prediction errors and their variances."""
        factor, (z,), u, middle = self._whiten(y[None])
        errors, variances, size = z.copy(), np.ones(len(y)), len(u)
        carried, step = np.zeros((size, size + 1)), batch_rows(size * size + 1)
        for start in range(0, len(y) if size else 0, step):
            span = slice(start, start + step)
            loads = u[:, span].T
            terms = loads[:, :, None] * np.column_stack([loads, z[span]])[:, None, :]
            sums = carried + np.cumsum(terms, axis=0)
            before, carried = np.concatenate([carried[None], sums[:-1]]), sums[-1]
            cores = np.eye(size) + middle @ before[..., :size]
            gains = np.linalg.solve(cores, (loads @ middle)[..., None])[..., 0]
            errors[span] -= np.vecdot(gains, before[..., size])
            variances[span] += np.vecdot(gains, loads)
        return errors * factor.deviations, variances * factor.deviations**2

    def predict(self, rows: Array, steps: int, sums: int = 0) -> tuple[Array, Array]:
        """Forecasts of each row and their error variances, after ``sums`` cumulative sums."""
        n = rows.shape[-1]
        factor, z, u, middle = self._whiten(np.pad(rows, ((0, 0), (0, steps))))
        past, future = u[:, :n], u[:, n:]
        spread = np.linalg.solve(np.eye(len(u)) + middle @ (past @ past.T), middle)
        z[:, n:] = z[:, :n] @ past.T @ spread @ future

        def to_series(innovations: Array, start: int) -> Array:
            values = arma_filter(factor.colour(innovations, start), self.ar, self.ma)[:, -steps:]
            return integer_difference(values, -sums)

        from_state = to_series(future, n)
        variances = (spread @ from_state * from_state).sum(axis=0)
        for first in range(0, steps, batch_rows(steps)):
            shocks = np.eye(min(batch_rows(steps), steps - first), steps, first)
            variances += (to_series(shocks, n) ** 2).sum(axis=0)
        return to_series(z, 0), variances
