"""The posterior of d on one band, averaged over short-run shapes and departures from them.

The binned log periodogram is modelled as level + d * regressor + shape + departure + noise.
The departure is a Gaussian process that fades towards frequency zero, so given a shape and the
departure's size everything is linear and Gaussian. The posterior is a mixture of normals whose
weights take one matrix product.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, poch, polygamma

from lmstats.averaging import shape_dictionary
from lmstats.core.types import Array
from lmstats.solvers.regression import memory_regressor
from lmstats.spectral.binning import bin_edges, bin_means

COMPONENTS = 512
"""How many equally weighted normals stand for the posterior."""

_BIN_RATIO, _FEWEST_BINS = 1.2, 72
_SMALL_BIN, _POWER = 6, 0.55
_MODEL_ERROR = 0.01
_NO_DEPARTURE = 0.4
_DEPARTURE_SIZES = (0.2, 0.9)
_CORNER_STEP, _LOWEST_CORNER = 4, 12
_CORRELATION_LENGTH = 0.8
_CYCLE_REACH = 1.5
_ROWS_AT_ONCE = 4
_D_RANGE, _D_EDGE = (-0.4, 1.4), 0.1


class Posterior(NamedTuple):
    """One line per series. ``misfit`` is a standard normal score if the model holds."""

    means: Array
    deviations: Array
    shape: Array
    shape_probability: Array
    misfit: Array
    cycle_probability: Array
    sparse_probability: Array


class _Prior(NamedTuple):
    shapes: Array
    differences: int


def _departures(positions: Array, count: int) -> tuple[Array, Array]:
    """Covariance matrices of the possible departures, and their prior weights."""
    distance = np.sqrt(3) / _CORRELATION_LENGTH * abs(np.log(positions[:, None] / positions))
    correlation = (1 + distance) * np.exp(-distance)
    corners = count / _CORNER_STEP ** np.arange(
        1 + int(np.log(count / _LOWEST_CORNER) / np.log(_CORNER_STEP))
    )
    envelopes = [
        size / (1 + (corner / positions) ** 2) for corner in corners for size in _DEPARTURE_SIZES
    ]
    covariances = [np.outer(envelope, envelope) * correlation for envelope in envelopes]
    weights = np.repeat(0.5 ** np.arange(len(corners)), len(_DEPARTURE_SIZES))
    prior = np.append(_NO_DEPARTURE, (1 - _NO_DEPARTURE) * weights / weights.sum())
    return np.array([np.zeros_like(correlation), *covariances]), prior


class BandModel:
    """Everything about the model on ordinates 1 ... ``count`` of n that needs no data."""

    def __init__(self, n: int, count: int) -> None:
        self.edges = bin_edges(count, _BIN_RATIO, max(count // _FEWEST_BINS, 3))
        counts = np.diff(self.edges)
        positions = self.edges[:-1] + (counts + 1) / 2
        # Three Gauss points per bin give its mean spectrum.
        points = (
            2 * np.pi / n * (positions + np.outer([-1, 0, 1], np.sqrt(0.15 * (counts**2 - 1.0))))
        )
        gauss = np.array([5, 8, 5]) / 18
        self.shapes = np.log(
            sum(w * shape_dictionary.spectra(p) for w, p in zip(gauss, points, strict=True))
        )
        self.shapes -= self.shapes.mean(axis=1, keepdims=True)
        self.cycles_nearby = shape_dictionary.cycle_periods() > n / count / _CYCLE_REACH
        self.small = counts <= _SMALL_BIN
        self.log_bias = digamma(counts) - np.log(counts)
        self.power_mean = poch(counts, _POWER) / counts**_POWER
        power_variance = (poch(counts, 2 * _POWER) / poch(counts, _POWER) ** 2 - 1) / _POWER**2
        self.noise = np.where(self.small, power_variance, polygamma(1, counts)) + _MODEL_ERROR**2
        design = np.column_stack([np.ones(len(counts)), gauss @ memory_regressor(points, "sine")])
        departures, prior = _departures(positions, count)
        covariances = departures + np.diag(self.noise)
        precisions = np.linalg.inv(covariances)
        information = design.T @ precisions @ design
        estimators = np.linalg.solve(information, design.T @ precisions)
        self.residual_forms = precisions - precisions @ design @ estimators
        self.memory_weights = estimators[:, 1]
        self.deviations = np.sqrt(np.linalg.inv(information)[:, 1, 1])
        self.shape_slopes = self.memory_weights @ self.shapes.T
        self.shape_misfits = np.array(
            [np.vecdot(self.shapes @ form, self.shapes) for form in self.residual_forms]
        )
        volumes = np.linalg.slogdet(covariances)[1] + np.linalg.slogdet(information)[1]
        self.log_weights = (np.log(prior) - volumes / 2)[:, None] - self.shape_misfits / 2

    def _weigh(self, response: Array, prior: _Prior) -> tuple[Array, Array]:
        """Posterior weights by series, departure and shape; and the projected responses."""
        projected = (response @ self.residual_forms).swapaxes(0, 1)
        logs = (projected.reshape(-1, response.shape[1]) @ self.shapes.T).reshape(
            len(response), *self.log_weights.shape
        )
        logs += self.log_weights
        logs += prior.shapes
        # The prior of d is flat over the valid range and falls off as a normal outside it.
        outside = (response @ self.memory_weights.T + prior.differences - sum(_D_RANGE) / 2)[
            ..., None
        ] - self.shape_slopes
        np.abs(outside, out=outside)
        outside -= (_D_RANGE[1] - _D_RANGE[0]) / 2
        np.maximum(outside, 0, out=outside)
        outside *= outside
        outside /= 2 * (_D_EDGE**2 + self.deviations[:, None] ** 2)
        logs -= outside
        logs -= np.vecdot(projected, response[:, None])[..., None] / 2
        logs -= logs.max(axis=(1, 2), keepdims=True)
        weights = np.exp(np.maximum(logs, -60, out=logs), out=logs)
        weights /= weights.sum(axis=(1, 2), keepdims=True)
        return weights, projected

    def _fitted(self, response: Array, weights: Array, projected: Array) -> Array:
        """The posterior mean of the log spectrum."""
        shapes = (weights.reshape(-1, len(self.shapes)) @ self.shapes).reshape(projected.shape)
        explained = (shapes.swapaxes(0, 1) @ self.residual_forms).sum(axis=0)
        return response - self.noise * (
            (weights.sum(axis=2)[..., None] * projected).sum(axis=1) - explained
        )

    def posterior(self, power: Array, differences: int, beside_cycle: bool) -> Posterior:
        """The posterior of d for each row of ordinates."""
        binned = bin_means(power, self.edges)
        binned /= binned.mean(axis=1, keepdims=True)
        prior = _Prior(shape_dictionary.log_prior(beside_cycle), differences)
        parts = [
            self._posterior(binned[i : i + _ROWS_AT_ONCE], prior)
            for i in range(0, len(binned), _ROWS_AT_ONCE)
        ]
        return Posterior(*map(np.concatenate, zip(*parts, strict=True)))

    def _posterior(self, binned: Array, prior: _Prior) -> Posterior:
        logs = np.log(binned + 1e-300)
        response = logs - self.log_bias
        # The log of a small bin has a long left tail; start from a version without it.
        floor = (np.roll(response, -1, axis=1) + np.roll(response, -2, axis=1)) / 2 - 2
        response = np.where(self.small, np.maximum(response, floor), response)
        weights, projected = self._weigh(response, prior)
        # A root of a small bin over its fit is nearly normal, and loses little efficiency.
        fitted = self._fitted(response, weights, projected)
        roots = np.exp(_POWER * np.minimum(logs - fitted, 3)) / self.power_mean
        response = np.where(self.small, fitted + (roots - 1) / _POWER, response)
        weights, _ = self._weigh(response, prior)
        return self._summarise(response, weights)

    def _summarise(self, response: Array, weights: Array) -> Posterior:
        rows, slopes = np.arange(len(response)), response @ self.memory_weights.T
        flat = weights.reshape(len(rows), -1)
        levels = (np.arange(COMPONENTS) + 0.5) / COMPONENTS
        departure, shape = np.divmod(
            [np.searchsorted(np.cumsum(line), levels) for line in flat], len(self.shapes)
        )
        means = slopes[rows[:, None], departure] - self.shape_slopes[departure, shape]
        by_shape, starts = weights.sum(axis=1), shape_dictionary.family_starts()
        by_family = np.add.reduceat(by_shape, starts, axis=1)
        in_best = (
            np.searchsorted(starts, np.arange(len(self.shapes)), side="right") - 1
            == by_family.argmax(axis=1)[:, None]
        )
        best_departure, best_shape = np.divmod(flat.argmax(axis=1), len(self.shapes))
        residuals = response - self.shapes[best_shape]
        squares = np.vecdot(
            residuals, (self.residual_forms[best_departure] @ residuals[..., None])[..., 0]
        )
        counts = np.diff(self.edges)
        spread = np.sqrt((2 + np.where(self.small, 0, 2) / counts).sum())
        misfit = (squares - (len(counts) - 2)) / spread
        favourite = (by_shape * in_best).argmax(axis=1)
        return Posterior(
            means,
            self.deviations[departure],
            favourite,
            by_family.max(axis=1),
            misfit,
            by_shape @ self.cycles_nearby,
            by_shape @ shape_dictionary.is_sparse(),
        )


@lru_cache(maxsize=16)
def band_model(n: int, count: int) -> BandModel:
    """The model for this length and band; it holds no data, so it can be kept."""
    return BandModel(n, count)
