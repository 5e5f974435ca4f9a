"""Find and remove spectral lines: the narrow peaks of seasonal and other fixed cycles."""

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from lmstats.core.arguments import BATCH_VALUES
from lmstats.core.types import Array
from lmstats.spectral.periodogram import fourier_frequencies, log_sine

_FALSE_ALARM = 0.002
_LOWEST_INDEX = 4
_MOST_LINES = 30
_NEIGHBOURS = 8
_NARROWNESS, _WEAK_HARMONIC = 20.0, 3.0
_CALENDAR_PERIODS = (12, 7, 5, 24, 52)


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


class _Line(NamedTuple):
    """A sinusoid with ``position`` cycles in n, and its power over its neighbours' level."""

    position: float
    amplitudes: Array
    strength: float


def _fit_line(transform: Array, gain: Array, n: int, position: float, *, search: bool) -> _Line:
    """The sinusoid at ``position``, or with ``search`` the best within about half a cycle."""
    near = slice(
        max(round(position) - 1 - _NEIGHBOURS, 0),
        min(round(position) + _NEIGHBOURS, len(transform)),
    )
    indices, target = np.arange(near.start, near.stop) + 1, transform[near] * gain[near]

    def fit(offset: float) -> tuple[Array, Array]:
        design = (_sinusoid_transforms(position + offset, indices, n) * gain[near]).view(float).T
        amplitudes = np.linalg.lstsq(design, target.view(float), rcond=1e-6)[0]
        return abs(target - (design @ amplitudes).view(complex)) ** 2, amplitudes

    offset = 0.0
    if search:
        bounds = -0.6, 0.6 if position < len(transform) else n / 2 - position
        offset = scipy.optimize.minimize_scalar(
            lambda shift: fit(shift)[0].sum(), bounds=bounds, options={"xatol": 1e-9}
        ).x
    residuals, amplitudes = fit(offset)
    explained = np.vdot(target, target).real - residuals.sum()
    return _Line(
        position + offset, amplitudes, explained * np.log(2) / (np.median(residuals) + 1e-300)
    )


def _strip_row(transform: Array, gain: Array, height: Array, n: int) -> list[float]:
    """Subtract one row's lines, the most prominent first; return their periods."""
    positions: list[float] = []
    untried = np.ones(len(transform), dtype=bool)

    def subtract(line: _Line) -> None:
        for start in range(0, len(transform), BATCH_VALUES // 10):
            piece = transform[start : start + BATCH_VALUES // 10]
            piece -= line.amplitudes @ _sinusoid_transforms(
                line.position, start + 1 + np.arange(len(piece)), n
            )
        if all(abs(line.position - other) > 1 for other in positions):
            positions.append(line.position)

    for _ in range(_MOST_LINES):
        peak = int((height * untried).argmax())
        if height[peak] <= 1 or not untried[peak]:
            break
        line = _fit_line(transform, gain, n, peak + 1, search=True)
        if line.strength > _NARROWNESS:
            subtract(line)
            height[:] = prominence((abs(transform) * gain) ** 2)
        else:
            untried[max(peak - _NEIGHBOURS // 2, 0) : peak + _NEIGHBOURS // 2 + 1] = False
    # Lines that are all harmonics of a calendar period make its other harmonics likely.
    for period in _CALENDAR_PERIODS if positions else ():
        harmonics = n / period * np.arange(1, period // 2 + 1)
        if all(abs(harmonics - position).min() < 0.5 for position in positions):
            # At an even n, a line at the Nyquist frequency reaches no other ordinate.
            for harmonic in harmonics[
                (harmonics >= _LOWEST_INDEX) & (harmonics < n / 2 - 0.25 + n % 2)
            ]:
                line = _fit_line(transform, gain, n, harmonic, search=False)
                if line.strength > _WEAK_HARMONIC:
                    subtract(line)
            break
    return sorted((n / position for position in positions), reverse=True)


def _rough_slope(transform: Array) -> Array:
    """A d that flattens the spectrum well enough to look for lines, from octave medians."""
    octaves = range(1, min(int(np.log2(transform.shape[-1])), 7))
    medians = [
        np.median(abs(transform[:, 2**k - 1 : 2 ** (k + 1) - 1]) ** 2, axis=-1) for k in octaves
    ]
    return -np.polyfit(octaves, np.log2(np.array(medians) + 1e-300), 1)[0] / 2


def remove_lines(transform: Array, n: int) -> list[list[float]]:
    """Subtract, in place, the sinusoids that stand out of each row; return their periods.

    ``transform`` holds j = 1, 2, ... below Nyquist. The whole transform of each sinusoid is
    subtracted, so its leakage goes with it.
    """
    gains = np.exp(
        np.outer(_rough_slope(transform), log_sine(fourier_frequencies(n, transform.shape[-1])))
    )
    heights = prominence((abs(transform) * gains) ** 2)
    return [
        _strip_row(transform[row], gains[row], heights[row], n) if highest > 1 else []
        for row, highest in enumerate(heights.max(axis=-1))
    ]
