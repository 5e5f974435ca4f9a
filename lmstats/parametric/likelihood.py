"""Find the modes of the exact, Whittle or conditional likelihood."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from lmstats.core.errors import DegenerateSeriesError
from lmstats.core.types import Array
from lmstats.parametric.families import LARGEST_D, ARFIMAFamily, even_spread, invert_information
from lmstats.parametric.mean_model import MeanModel
from lmstats.processes.arma import arma_filter
from lmstats.solvers.scoring import LogShape, explore, information, jacobian, score
from lmstats.spectral.binning import Quadrature
from lmstats.spectral.fractional import fractional_difference
from lmstats.spectral.periodogram import fourier_frequencies, low_periodogram

CLOSE = 2.0
"""Modes within this much log-likelihood of the best are reported."""

_WORTH_REFINING = 10.0
_MOST_REFINED = 4
_SAME_MODE = 0.03
_PRECISION = 1e-5  # in the parameters, and never worse than 0.02 standard errors
_INADMISSIBLE = 1e12


class Mode(NamedTuple):
    """A local maximum; ``deviance`` is minus the log-likelihood, up to a constant."""

    theta: Array
    values: Array
    deviance: float
    converged: bool


class Spectrum(NamedTuple):
    """The periodogram of the least-squares residuals below Nyquist."""

    power: Array
    frequencies: Array


def residual_spectrum(mean: MeanModel) -> Spectrum:
    """The data of the Whittle likelihood."""
    residuals = mean.reduced.rows[-1:]
    n = residuals.shape[1]
    power = low_periodogram(residuals, (n - 1) // 2)
    if np.count_nonzero(power) < power.size / 2:
        raise DegenerateSeriesError
    return Spectrum(power, fourier_frequencies(n, (n - 1) // 2))


def _distinct(modes: list[Mode]) -> list[Mode]:
    kept: list[Mode] = []
    for mode in sorted(modes, key=lambda mode: mode.deviance):
        if all(abs(mode.values - other.values).max() > _SAME_MODE for other in kept):
            kept.append(mode)
    return kept


def rough_modes(family: ARFIMAFamily, spectrum: Spectrum) -> list[Mode]:
    """The distinct Whittle modes on binned frequencies, best first."""
    fit = explore(*spectrum, family.search_shape, family.starts(), family.limits())
    theta, deviances, converged = (part[0] for part in fit)
    return _distinct(
        [
            Mode(*mode)
            for mode in zip(theta, family.parameters(theta), deviances, converged, strict=True)
        ]
    )


def wide_modes(family: ARFIMAFamily, spectrum: Spectrum) -> list[Mode]:
    """The same with d free to pass 1/2, to tell whether the series needs differencing."""
    return rough_modes(replace(family, highest_d=1.5), spectrum)


def profile(gram: Array) -> tuple[Array, float]:
    """Generalised least squares of the last row on the others: coefficients and residual sum."""
    coefficients = np.linalg.solve(gram[:-1, :-1], gram[:-1, -1])
    return coefficients, float(gram[-1, -1] - gram[-1, :-1] @ coefficients)


def time_domain_deviance(
    family: ARFIMAFamily, rows: Array, method: str
) -> Callable[[Array], float]:
    """Minus the exact or conditional log-likelihood, with mean and scale concentrated out."""

    def deviance(values: Array) -> float:
        if not family.is_admissible(values):
            return _INADMISSIBLE
        if method == "exact":
            gram, log_determinant = family.process(values).gram(rows)
        else:
            ar, ma = values[1 : 1 + family.p], values[1 + family.p :]
            errors = arma_filter(fractional_difference(rows, values[0]), -ma, -ar)
            gram, log_determinant = errors @ errors.T, 0.0
        squares, n = profile(gram)[1], rows.shape[1]
        # Rounding can swamp a model with several roots at the very edge of stationarity.
        return (n * np.log(squares / n) + log_determinant) / 2 if squares > 0 else _INADMISSIBLE

    return deviance


def find_modes(
    family: ARFIMAFamily,
    mean: MeanModel,
    spectrum: Spectrum,
    method: str,
    wide: Sequence[Mode] = (),
) -> list[Mode]:
    """The modes of the chosen likelihood, best first, refined from the Whittle ones.

    ``wide`` modes, if they are at hand and the good ones are stationary, save a search.
    """
    rough = [mode for mode in wide if mode.deviance < wide[0].deviance + _WORTH_REFINING]
    if not rough or any(mode.values[0] > LARGEST_D for mode in rough):
        rough = rough_modes(family, spectrum)
    candidates = [mode for mode in rough if family.is_admissible(mode.values)]
    if not candidates:
        # Whittle's likelihood cannot tell a root from its inverse, so try many starts.
        lower, upper = family.limits()
        spread = even_spread(np.arange(500), len(lower), 0.5)
        trials = (
            Mode(t, family.parameters(t), 0.0, False) for t in lower + spread * (upper - lower)
        )
        candidates = list(
            itertools.islice((m for m in trials if family.is_admissible(m.values)), 1)
        )
    if not candidates:
        raise ValueError("found no stationary, invertible model with these fixed parameters")
    cutoff = candidates[0].deviance + _WORTH_REFINING
    candidates = [mode for mode in candidates if mode.deviance < cutoff][:_MOST_REFINED]
    if method == "whittle":
        return _distinct([_refine_whittle(family, spectrum, mode) for mode in candidates])
    deviance = time_domain_deviance(family, mean.reduced.rows, method)
    return _distinct([_refine(family, deviance, spectrum, mode) for mode in candidates])


def _on_nodes(family: ARFIMAFamily, spectrum: Spectrum, mode: Mode) -> tuple[Quadrature, LogShape]:
    nodes = family.nodes(mode.values, spectrum.power)
    return nodes, family.search_shape(nodes.positions * spectrum.frequencies[0])


def _refine_whittle(family: ARFIMAFamily, spectrum: Spectrum, start: Mode) -> Mode:
    nodes, shape = _on_nodes(family, spectrum, start)
    theta, deviance, converged = (
        part[0]
        for part in score(nodes.power, shape, start.theta[None], family.limits(), nodes.counts)
    )
    refined = Mode(theta, family.parameters(theta), deviance, converged)
    return refined if family.is_admissible(refined.values) else start._replace(converged=False)


def _refine(
    family: ARFIMAFamily, deviance: Callable[[Array], float], spectrum: Spectrum, start: Mode
) -> Mode:
    """Quasi-Newton search in coordinates that count standard errors from the start."""
    if not len(start.theta):
        return start._replace(deviance=deviance(start.values), converged=True)
    (lower, upper), (nodes, shape) = family.limits(), _on_nodes(family, spectrum, start)
    fisher = information(jacobian(shape, start.theta, upper), nodes.counts) + np.eye(len(lower))
    axes, bounds = np.linalg.cholesky(np.linalg.inv(fisher)), None
    origin, reach = start.theta, 6 * np.linalg.norm(axes, axis=1)
    if ((origin - reach < lower) | (origin + reach > upper)).any():
        # Near the box the axes must stay parallel to it. Its edge is a cliff, so begin inside.
        steps = np.diag(fisher) ** -0.5
        axes, origin = np.diag(steps), np.clip(origin, lower + 0.2 * steps, upper - 0.2 * steps)
        bounds = list(zip((lower - origin) / steps, (upper - origin) / steps, strict=True))

    def position(z: Array) -> Array:
        return np.clip(origin + axes @ z, lower, upper)

    found = scipy.optimize.minimize(
        lambda z: deviance(family.parameters(position(z))),
        np.zeros(len(origin)),
        method="L-BFGS-B",
        bounds=bounds,
        options={
            "eps": 1e-5 if bounds else 1e-4,
            "gtol": 1e-4 if bounds else min(_PRECISION / abs(axes).max(), 0.02),
            "ftol": 1e-13,
            "maxiter": 200,
            "maxls": 12,
        },
    )
    # A line search that stalls on rounding error at the top has still found the mode.
    converged = bool(found.success or abs(found.jac).max() < 0.02)
    return Mode(
        position(found.x), family.parameters(position(found.x)), float(found.fun), converged
    )


def on_boundary(family: ARFIMAFamily, mode: Mode) -> Array:
    """Which search coordinates ended on the edge of their box."""
    lower, upper = family.limits()
    return (mode.theta <= lower + 1e-9) | (mode.theta >= upper - 1e-9)


def covariance(family: ARFIMAFamily, mean: MeanModel, mode: Mode, method: str) -> Array:
    """The covariance of all shape parameters, with zeros for the fixed ones.

    The exact method uses its observed information where that is positive definite; otherwise
    it is the Whittle information at the Fourier frequencies.
    """
    rows, free = mean.reduced.rows, np.flatnonzero(family.free)
    matrix = family.design_information(mode.values, rows.shape[1])
    if method == "exact" and len(free) and not on_boundary(family, mode).any():
        steps = np.eye(len(mode.values))[free] * (0.01 / np.sqrt(np.diag(matrix) + 1))[:, None]
        observed = _hessian(time_domain_deviance(family, rows, method), mode, steps)
        if np.linalg.eigvalsh(observed)[0] > 0 and abs(observed).max() < 1e3 * abs(matrix).max():
            matrix = observed
    full = np.zeros((len(mode.values), len(mode.values)))
    full[np.ix_(free, free)] = invert_information(matrix)
    return full


def _hessian(function: Callable[[Array], float], mode: Mode, steps: Array) -> Array:
    centre, middle = mode.values, mode.deviance

    def curvature(step: Array) -> float:
        return function(centre + step) + function(centre - step) - 2 * middle

    matrix = np.diag([curvature(step) for step in steps])
    for i, j in zip(*np.triu_indices(len(steps), 1), strict=True):
        matrix[i, j] = matrix[j, i] = (
            curvature(steps[i] + steps[j]) - matrix[i, i] - matrix[j, j]
        ) / 2
    return matrix / np.outer(steps.sum(axis=1), steps.sum(axis=1))
