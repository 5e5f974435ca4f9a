"""The classical time-domain estimators: detrended fluctuation analysis and rescaled range."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from lmstats.core.arguments import check_count
from lmstats.core.fits import Fits
from lmstats.core.method import Method, register
from lmstats.core.results import MemoryResult, run
from lmstats.core.types import Array
from lmstats.semiparametric.window_statistics import SCALES, STATISTICS, window_means
from lmstats.spectral.periodogram import safe_log

_MODEL = "the statistic grows as window length^(d + 1/2)"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScalingResult(MemoryResult):
    """An estimate from a log-log slope over window lengths.

    Attributes
    ----------
    slope : float
        The least-squares slope before any correction: the textbook estimate of H.
    """

    slope: float
    _scales: Array
    _logs: Array

    @property
    def fluctuations(self) -> pd.Series:
        """The statistic by window length, relative to its value at the shortest."""
        return pd.Series(np.exp(self._logs - self._logs[0]), pd.Index(self._scales, name="scale"))


def dfa(
    x: Any,
    *,
    order: int = 1,
    min_scale: int = 8,
    max_scale: int | None = None,
    correct: bool = True,
) -> ScalingResult:
    """Detrended fluctuation analysis (Peng et al. 1994).

    The partial sums of x are cut into windows, a polynomial is removed from each, and the log
    of the root mean squared residual is regressed on log window length. The slope is about
    d + 1/2 for -1/2 < d < 3/2: 0.5 for white noise and 1.5 for a random walk. The interval
    comes from simulated Gaussian fractional noise and does not allow for short-run dynamics.

    Parameters
    ----------
    x : array_like
        The series itself, not its partial sums.
    order : {1, 2, 3}
        The degree of the polynomial.
    min_scale, max_scale : int
        The window lengths are those of 4, 6, 8, 11, 16, ... in this range; by default to n / 4.
    correct : bool
        Return the d whose process has this slope on average at these window lengths: fractional
        Gaussian noise below d = 0, and ARFIMA(0, d, 0) above. With False, d is the slope less 1/2.

    Examples
    --------
    >>> round(lm.dfa(lm.simulate.fgn(100_000, 0.7, rng=1)).hurst, 1)
    0.7
    """
    return run(
        ScalingResult,
        DFA,
        x,
        order=order,
        min_scale=min_scale,
        max_scale=max_scale,
        correct=correct,
    )


def rescaled_range(
    x: Any, *, min_scale: int = 8, max_scale: int | None = None, correct: bool = True
) -> ScalingResult:
    """Rescaled-range (R/S) analysis (Hurst 1951), corrected for small samples.

    The log of the mean range of each window's centred partial sums, over its standard
    deviation, is regressed on log window length; constant windows have no R/S and are passed
    over. The raw slope is pulled towards about 0.7. The correction extends that of Anis and
    Lloyd (1976) from white noise to every d. It is valid for -1/2 < d < 1/2. The options and
    the interval are as for ``dfa``.

    Examples
    --------
    >>> round(lm.rescaled_range(lm.simulate.fgn(100_000, 0.5, rng=1)).hurst, 1)
    0.5
    """
    return run(
        ScalingResult, RESCALED_RANGE, x, min_scale=min_scale, max_scale=max_scale, correct=correct
    )


@cache
def _calibration(name: str) -> tuple[Array, Array, Array]:
    """A grid of d, the log mean statistic by scale, and covariances by distance in scale."""
    table = json.loads(files(__package__).joinpath("scaling_calibration.json").read_text())[name]
    return np.array(table["d"]), np.array(table["level"]), np.array(table["covariance"])


def _slope_moments(name: str, steps: Array, weights: Array, n: int) -> tuple[Array, Array, Array]:
    """The grid of d, and the mean and standard deviation of the slope at each."""
    grid, levels, covariances = _calibration(name)
    scales, last = SCALES[steps], levels.shape[1] - 1
    limit_slope = np.minimum(grid + 0.5, 1.0 if name == "rescaled_range" else np.inf)
    beyond = np.log(np.maximum(scales / SCALES[last], 1))
    expected = levels[:, np.minimum(steps, last)] + np.outer(limit_slope, beyond)
    by_distance = np.pad(covariances, ((0, 0), (0, len(SCALES)))).take(
        np.abs(steps[:, None] - steps), axis=1
    )
    covariance = by_distance * np.sqrt(np.outer(scales, scales)) / n
    # The log of a mean of few windows falls short of the log of its expectation.
    expected -= STATISTICS[name][1] / 2 * np.diagonal(covariance, axis1=1, axis2=2)
    return grid, expected @ weights, np.sqrt(covariance @ weights @ weights)


def _fit(rows: Array, name: str, min_scale: int, max_scale: int | None, correct: bool) -> Fits:
    n = rows.shape[-1]
    min_scale = check_count("min_scale", min_scale, 6 if name == "dfa3" else 4)
    max_scale = n // 4 if max_scale is None else check_count("max_scale", max_scale, 4, n // 2)
    steps = np.flatnonzero((min_scale <= SCALES) & (max_scale >= SCALES))
    if len(steps) < 3:
        raise ValueError(
            f"window lengths from {min_scale} to {max_scale} are too few for a slope; they "
            "must span a factor of at least 3"
        )
    scales = SCALES[steps]
    logs = safe_log(np.stack([window_means(rows, int(s), name) for s in scales], axis=-1))
    logs /= STATISTICS[name][1]
    centred = np.log(scales) - np.log(scales).mean()
    weights = centred / (centred @ centred)
    slope = logs @ weights
    grid, means, deviations = _slope_moments(name, steps, weights, n)
    d = np.interp(slope, means, grid) if correct else slope - 0.5
    se = np.interp(d, grid, deviations / np.gradient(means, grid) if correct else deviations)
    fits = Fits(d, se, se, tuning={"scales": f"{scales[0]} to {scales[-1]}", "raw_slope": slope})
    fits.details = {"slope": slope, "_scales": [scales] * len(rows), "_logs": logs}
    fits.notes.append(
        "The interval assumes Gaussian fractional noise; lmstats.estimate allows for short-run "
        "dynamics."
    )
    if correct:
        fits.flag_search((grid[0], grid[-1]), np.ones(len(rows), dtype=bool), "two_step_whittle")
    return fits


def _dfa_kernel(rows: Array, order: int, **options: Any) -> Fits:
    order = check_count("order", order, 1, 3)
    fits = _fit(rows, f"dfa{order}", **options)
    fits.tuning["order"] = order
    return fits


def _range_kernel(rows: Array, **options: Any) -> Fits:
    fits = _fit(rows, "rescaled_range", **options)
    # The raw slope saturates below 1, so even a random walk would look stationary.
    fits.valid = None if options["correct"] else (-0.5, 0.4)
    return fits


DFA = register(
    Method(
        dfa,
        _dfa_kernel,
        "Detrended fluctuation analysis",
        "Peng et al. (1994), Physical Review E 49, 1685-1689",
        valid=(-0.5, 1.5),
        min_length=64,
        model=_MODEL,
    )
)
RESCALED_RANGE = register(
    Method(
        rescaled_range,
        _range_kernel,
        "Rescaled-range analysis",
        "Hurst (1951), Transactions of the American Society of Civil Engineers 116, 770-799; "
        "Anis and Lloyd (1976), Biometrika 63, 111-116",
        valid=(-0.5, 0.5),
        min_length=64,
        model=_MODEL,
    )
)
