"""Warn when a strong cycle lies among the frequencies or scales that an estimator uses."""

from functools import lru_cache

import numpy as np

from lmstats.core.estimates import Fits
from lmstats.core.types import Array
from lmstats.core.warnings import SeasonalityWarning
from lmstats.spectral.band import PLAIN, Ordinates
from lmstats.spectral.lines import LOWEST_INDEX, median_threshold
from lmstats.spectral.periodogram import low_periodogram

_NARROWEST_BLOCK, _BLOCK_GROWTH = 12, 1.5
_SPLIT_LINE = 0.35  # of a block's power: a dominant line between two ordinates gives each 0.4
_RARE = 4.0  # above the log of a block's width: noise's highest ordinate gets there in 2% of blocks
_WINDOW, _NARROWEST_WINDOW = 21, 9  # ordinates whose median is the level about a peak
_LEAKAGE_LIMIT = 70.0  # a line's own leakage can hold its ratio to that median down to about 100
_VIEW = 8192  # observations: enough to show any cycle that bends a scaling law


@lru_cache(maxsize=64)
def _blocks(count: int) -> tuple[Array, Array]:
    """The blocks' edges, and the share of each one's power from which its top is looked at."""
    edges = [LOWEST_INDEX - 1]
    while (
        end := max(edges[-1] + _NARROWEST_BLOCK, int(edges[-1] * _BLOCK_GROWTH))
    ) + _NARROWEST_BLOCK <= count:
        edges.append(end)
    widths = np.diff(edges, append=count)
    heights = np.maximum(np.log(widths) + _RARE, np.sqrt(count))
    return np.append(edges, count), np.minimum(heights / widths, _SPLIT_LINE)


def _peak_periods(power: Array, n: int, ordinates: Ordinates, d: Array) -> Array:
    """The period of each row's most prominent peak; zero if it has no strong one.

    A peak is strong if noise hardly ever reaches it, and if it exceeds its level by the root of the
    number of ordinates, which moves a Whittle estimate by about a standard error.
    """
    count, periods = power.shape[-1], np.zeros(len(power))
    if count < _NARROWEST_WINDOW:
        return periods
    edges, shares = _blocks(count)
    tops, sums = (ufunc.reduceat(power, edges[:-1], axis=-1) for ufunc in (np.maximum, np.add))
    rows, blocks = (tops > shares * sums).nonzero()
    if not len(rows):
        return periods
    peaks, width = np.empty_like(rows), min(_WINDOW, count - 1 + count % 2)
    for block in set(blocks.tolist()):
        start, stop = edges[block : block + 2]
        peaks[blocks == block] = start + power[rows[blocks == block], start:stop].argmax(axis=-1)
    first = ordinates.frequencies(n, ordinates.bandwidth_for(1))[0]
    step = 2 * np.pi / n * ordinates.spacing
    near = np.minimum(np.maximum(peaks - width // 2, 0), count - width)[:, None] + np.arange(width)
    flattening = ((first + step * near) / (first + step * peaks[:, None])) ** (2 * d[rows, None])
    levels = np.partition(power[rows[:, None], near] * flattening, width // 2)[:, width // 2]
    ratios = tops[rows, blocks] / (levels + 1e-300)
    strong = np.flatnonzero(
        ratios > max(median_threshold(width, count), min(count**0.5, _LEAKAGE_LIMIT))
    )
    for k in sorted(strong.tolist(), key=ratios.__getitem__):
        periods[rows[k]] = 2 * np.pi / (first + step * peaks[k])
    return periods


def _flag(fits: Fits, periods: Array, where: str) -> None:
    if not periods.any():
        return
    named = np.array([float(f"{period:.3g}") for period in periods.tolist()])
    for period in np.unique(named[named > 0]).tolist():
        fits.caution(
            named == period,
            SeasonalityWarning,
            f"A strong cycle, of period about {period:g}, lies in the {where} used and may bend "
            "the estimate. Remove it with prepare(x, seasonal='auto'), or use lmstats.estimate.",
        )


def _slopes(fits: Fits, differences: int = 0) -> Array:
    """The estimates as slopes that flatten a spectrum; a cycle may have thrown them far."""
    return np.fmin(np.fmax(fits.d - differences, -1), 2)


def flag_cycles_in_band(
    fits: Fits, power: Array, n: int, ordinates: Ordinates = PLAIN, tops: Array | None = None
) -> None:
    """Look among ordinates that the estimator has computed anyway, up to each row's ``tops``."""
    slopes = _slopes(fits, ordinates.differences)
    if tops is None:
        periods = _peak_periods(power, n, ordinates, slopes)
    else:
        periods = np.zeros(len(power))
        for top in np.unique(tops).tolist():
            rows = np.flatnonzero(tops == top)
            periods[rows] = _peak_periods(
                power[rows, : ordinates.size(top)], n, ordinates, slopes[rows]
            )
    _flag(fits, periods, "band")


def flag_cycles_in_series(
    fits: Fits, rows: Array, shortest: float, longest: float, where: str
) -> None:
    """Look for periods in a range: at a series' start, and then at the means of its blocks."""
    periods, n = np.zeros(len(rows)), rows.shape[-1]
    views = [(1, rows[:, :_VIEW])]
    if (size := n // _VIEW) > 1:
        views.append(
            (size, rows[:, : size * _VIEW].reshape(len(rows), _VIEW, size) @ np.ones(size))
        )
    for size, view in views:
        length = view.shape[-1]
        found = size * _peak_periods(
            low_periodogram(view, (length - 1) // 2), length, PLAIN, _slopes(fits)
        )
        periods = np.where((periods == 0) & (shortest < found) & (found < longest), found, periods)
    _flag(fits, periods, where)
