"""The Whittle fit of a log-linear spectrum. It is convex, so Newton's method finds it."""

import numpy as np

from lmstats.core.arguments import check_size
from lmstats.core.types import Array
from lmstats.spectral.periodogram import safe_log

_MAX_ITERATIONS = 100
_LAST_STEP = 1e-6  # the error after a Newton step is about its square
_SAFE_SPREAD = 1.7


def regression_start(power: Array, design: Array) -> Array:
    """Least-squares coefficients on the orthogonal rows of ``design``; zero where undefined."""
    start = (safe_log(power) @ design.T) / np.vecdot(design, design)
    start[np.isnan(start)] = 0.0
    return start


def fit_log_linear(power: Array, design: Array, start: Array) -> tuple[Array, Array]:
    """Minimise log sum(power * exp(-theta @ design)) for each row; ``design`` is centred.

    Returns theta and whether each row converged. A row with no power gets NaN.
    """
    size = len(design)
    check_size("the Whittle fit", 2 * size * design.size)
    products = (design[:, None] * design).reshape(size * size, -1)
    basis = np.concatenate([np.ones((1, design.shape[1])), design, products]).T
    spread, negated = np.ptp(design[0]), -design
    theta = start.copy()
    with np.errstate(all="ignore"):
        for _ in range(_MAX_ITERATIONS):
            weighted = theta * negated if size == 1 else theta @ negated
            np.exp(weighted, out=weighted)
            weighted *= power
            moments = weighted @ basis
            moments = moments[:, 1:] / moments[:, :1]
            mean = moments[:, :size]
            if size == 1:
                step = mean / (moments[:, 1:] - mean * mean)
            else:
                hessian = (
                    moments[:, size:].reshape(-1, size, size) - mean[:, None] * mean[..., None]
                )
                step = np.linalg.solve(hessian + 1e-13 * np.eye(size), mean[..., None])[..., 0]
            largest = np.fmax.reduce(abs(step), axis=None)
            if size > 1 or largest * spread > _SAFE_SPREAD:
                step = _damped(step, abs(step) * spread if size == 1 else _spread(step @ design))
            theta += step
            if not largest > _LAST_STEP:
                break
    return theta, ~(abs(step) > _LAST_STEP).any(axis=1)


def _spread(changes: Array) -> Array:
    return np.ptp(changes, axis=1, keepdims=True)


def _damped(step: Array, spread: Array) -> Array:
    """Shorten steps that move the log spectrum so far that descent is not guaranteed."""
    return np.where(spread > _SAFE_SPREAD, step * np.log1p(spread) / spread, step)
