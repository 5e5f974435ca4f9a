"""The statistics that DFA and rescaled-range analysis average over windows."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from lmstats.core.arguments import BATCH_VALUES
from lmstats.core.types import Array
from lmstats.spectral.trend import orthonormal_polynomials

SCALES = np.rint(4 * 2 ** (np.arange(56) / 2)).astype(np.int64)
"""Window lengths, in steps of the square root of two."""
_ROUNDING_ENERGY = 1e-13  # of a window's total: what is left of an exact polynomial


def _squared_fluctuation(windows: Array, order: int) -> Array:
    """Mean squared residual of each window's partial sums from their polynomial fit."""
    profile = np.cumsum(windows, axis=-1, out=windows)
    length = profile.shape[-1]
    total = np.vecdot(profile, profile)
    energy = total - (profile @ np.ones(length)) ** 2 / length
    for polynomial in orthonormal_polynomials(length, order):
        energy -= (profile @ polynomial) ** 2
    return energy * (energy > _ROUNDING_ENERGY * total) / length


def _rescaled_range(windows: Array) -> Array:
    """Range of each window's partial sums over its standard deviation; NaN if it is constant."""
    deviation = np.sqrt(np.vecdot(windows, windows) / windows.shape[-1])
    profile = np.cumsum(windows, axis=-1, out=windows)
    return np.ptp(profile, axis=-1) / np.where(deviation > 0, deviation, np.nan)


STATISTICS: dict[str, tuple[Callable[[Array], Array], int]] = {
    "rescaled_range": (_rescaled_range, 1),
    **{f"dfa{order}": (partial(_squared_fluctuation, order=order), 2) for order in (1, 2, 3)},
}
"""Each statistic of centred windows, and the power of a length scale that it is."""


def _centred_windows(rows: Array, scale: int) -> Iterator[Array]:
    """Windows counted from the start and, so that no value is left out, from the end."""
    n = rows.shape[-1]
    step = max(BATCH_VALUES // (4 * scale * len(rows)), 1) * scale
    for offset in sorted({0, n % scale}):
        covered = rows[:, offset : offset + n - n % scale]
        for start in range(0, covered.shape[-1], step):
            windows = covered[:, start : start + step].reshape(len(rows), -1, scale)
            centred = windows - windows[..., :1]
            centred -= (centred @ np.full(scale, 1 / scale))[..., None]
            yield centred


def window_means(rows: Array, scale: int, name: str) -> Array:
    """Each row's mean of the statistic, over the windows in which it is defined."""
    total, count = np.zeros((2, len(rows)))
    for windows in _centred_windows(rows, scale):
        values = STATISTICS[name][0](windows)
        total += np.nansum(values, axis=-1)
        count += np.isfinite(values).sum(axis=-1)
    return total / count.clip(1)
