"""From a statistic's growth over window lengths to d, corrected by a simulated table."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from lmstats.core.arguments import check_count
from lmstats.core.charts import Chart, Line
from lmstats.core.estimates import Fits
from lmstats.core.results import MemoryResult
from lmstats.core.types import Array
from lmstats.scaling.window_statistics import SCALES, STATISTICS, window_means
from lmstats.solvers.cycles import flag_cycles_in_series
from lmstats.spectral.periodogram import safe_log

MODEL = "the statistic grows as window length^(d + 1/2)"
_FELT_BELOW = 10  # a cycle this many times the longest window is a trend within it
_FEWEST_SCALES = 3  # two would fit any slope exactly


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

    def fluctuation_chart(self) -> Chart:
        """The statistic against window length with its raw slope, as plain data."""
        values = self.fluctuations.to_numpy()
        line = self._scales**self.slope
        line *= np.exp(np.mean(np.log(values / line)))
        label = f"raw slope {self.slope:.3f}; H = {self.hurst:.3f}"
        layers = [Line(self._scales, values, style="o"), Line(self._scales, line, "fit", label)]
        return Chart(
            self.method, layers, self.name, "window length", "relative size", log_scales=True
        )

    def chart(self) -> Chart:
        """What ``plot`` draws: the ``fluctuation_chart``."""
        return self.fluctuation_chart()


@cache
def _calibration(name: str) -> tuple[Array, Array, Array]:
    """A grid of d, the log mean statistic by scale, and covariances by distance in scale."""
    table = json.loads(files(__package__).joinpath("calibration.json").read_text())[name]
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


def fit_slope(rows: Array, name: str, min_scale: int, max_scale: int | None, correct: bool) -> Fits:
    """Estimate d from the statistic ``name`` of ``STATISTICS``."""
    n = rows.shape[-1]
    min_scale = check_count("min_scale", min_scale, 6 if name == "dfa3" else 4)
    max_scale = n // 4 if max_scale is None else check_count("max_scale", max_scale, 4, n // 2)
    steps = np.flatnonzero((min_scale <= SCALES) & (max_scale >= SCALES))
    if len(steps) < _FEWEST_SCALES:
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
    fits.build = lambda common: ScalingResult(
        **common, slope=float(slope[0]), _scales=scales, _logs=logs[0]
    )
    fits.notes.append(
        "The interval assumes Gaussian fractional noise; lmstats.estimate allows for short-run "
        "dynamics."
    )
    flag_cycles_in_series(fits, rows, 0, _FELT_BELOW * scales[-1], "scales")
    if correct:
        fits.flag_search((grid[0], grid[-1]), np.ones(len(rows), dtype=bool), "two_step_whittle")
    return fits
