"""Find and remove spectral lines: the narrow peaks of seasonal and other fixed cycles."""

from functools import cache

import numpy as np
import scipy

from lmstats.core.types import Array
from lmstats.spectral.periodogram import fourier_frequencies, log_sine

_FALSE_ALARM = 0.002
_LOWEST_INDEX = 4
_MOST_LINES = 30
_NEIGHBOURS = 8


def _blocks(count: int) -> list[tuple[int, int, int]]:
    """(start, stop, width) of runs of equal blocks, which widen with frequency."""
    runs, start = [], 0
    for width, stop in ((15, 45), (31, 510), (127, count)):
        if (size := (min(stop, count) - start) // width * width) > 0:
            runs.append((start, start + size, width))
            start += size
    if start < count:
        width = min(runs[-1][2] if runs else count - 1 + count % 2, count)
        runs.append((count - width, count, width))
    return runs


@cache
def _threshold(width: int, count: int) -> float:
    """The multiple of a block's median that an exponential ordinate rarely exceeds."""
    ranks = width - 1 - np.arange(width // 2 + 1)
    target = np.log(count / _FALSE_ALARM)
    return scipy.optimize.brentq(lambda t: np.log1p(t / ranks).sum() - target, 1, 1e6)


def prominence(power: Array) -> Array:
    """Each ordinate over the level that its neighbours make improbable; above 1 is a line."""
    count, ratios = power.shape[-1], np.empty(power.shape)
    for start, stop, width in _blocks(count):
        blocks = power[..., start:stop].reshape(*power.shape[:-1], -1, width)
        medians = np.partition(blocks, width // 2, axis=-1)[..., width // 2, None]
        scaled = blocks / (_threshold(width, count) * medians + 1e-300)
        ratios[..., start:stop] = scaled.reshape(*power.shape[:-1], -1)
    ratios[..., : _LOWEST_INDEX - 1] = 0.0
    return ratios


def _sinusoid_transforms(position: float, indices: Array, n: int) -> Array:
    """The transforms at ``indices`` of a cosine and a sine with ``position`` cycles in n."""

    def dirichlet(offset: Array) -> Array:
        turns = (offset / n + 0.5) % 1 - 0.5
        return np.exp(1j * np.pi * turns * (n - 1)) * np.sinc(turns * n) / np.sinc(turns)

    ahead, behind = dirichlet(position - indices), dirichlet(-position - indices)
    return np.array([ahead + behind, 1j * (behind - ahead)])


def _fit_line(transform: Array, gain: Array, peak: int, n: int) -> tuple[float, Array]:
    """The cycles in n and the amplitudes of the sinusoid that best explains a peak."""
    near = slice(max(peak - _NEIGHBOURS, 0), min(peak + _NEIGHBOURS + 1, len(transform)))
    indices, target = (
        np.arange(near.start, near.stop) + 1,
        (transform[near] * gain[near]).view(float),
    )

    def fit(offset: float) -> tuple[float, Array]:
        design = (_sinusoid_transforms(peak + 1 + offset, indices, n) * gain[near]).view(float).T
        amplitudes = np.linalg.lstsq(design, target, rcond=1e-6)[0]
        return float(np.linalg.norm(target - design @ amplitudes)), amplitudes

    bounds = -0.6, min(0.6, n / 2 - peak - 1) if peak + 1 < (n - 1) // 2 else n / 2 - peak - 1
    offset = scipy.optimize.minimize_scalar(
        lambda o: fit(o)[0], bounds=bounds, options={"xatol": 1e-9}
    ).x
    return peak + 1 + offset, fit(offset)[1]


def remove_lines(transform: Array, n: int, slope: Array) -> list[list[float]]:
    """Subtract, in place, the sinusoids that stand out of each row; return their periods.

    ``transform`` holds j = 1, 2, ... below Nyquist, and ``slope`` a rough d for each row. The
    whole transform of each sinusoid is subtracted, so its leakage goes with it.
    """
    count = transform.shape[-1]
    gains = np.exp(np.outer(slope, log_sine(fourier_frequencies(n, count))))
    heights = prominence(abs(transform * gains) ** 2)
    periods: list[list[float]] = [[] for _ in transform]
    for row in np.flatnonzero(heights.max(axis=-1) > 1):
        height = heights[row]
        while height.max() > 1 and len(periods[row]) < _MOST_LINES:
            position, amplitudes = _fit_line(transform[row], gains[row], int(height.argmax()), n)
            transform[row] -= amplitudes @ _sinusoid_transforms(
                position, np.arange(1, count + 1), n
            )
            periods[row].append(n / position)
            height = prominence(abs(transform[row] * gains[row]) ** 2)
    return periods
