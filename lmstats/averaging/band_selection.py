"""How ``estimate`` gets from a transform to a posterior: remove lines, then narrow the band."""

from typing import NamedTuple

import numpy as np

from lmstats.averaging import shape_dictionary
from lmstats.averaging.shape_averaging import Posterior, band_model
from lmstats.core.types import Array
from lmstats.solvers.band_fits import whittle_fit
from lmstats.spectral.band import Band, Ordinates
from lmstats.spectral.lines import remove_lines
from lmstats.spectral.tapers import hurvich_chen_transform

MISFIT_LIMIT = 2.5
SLOPE_EXPONENT = 0.6
_FAMILY_LIMIT = 0.5
_FIRST_NARROWING, _NARROWEST_BAND = 0.22, 20
_BELOW_PEAK, _PEAK_HEIGHT = 0.6, 3.0


class Selection(NamedTuple):
    """What was found for each series.

    ``cycles`` is the period of a peak above the band, or zero; ``lines`` holds the periods of
    the sinusoids that were removed; ``slopes`` is a tapered local Whittle estimate of d.
    """

    posterior: Posterior
    bands: Array
    cycles: Array
    lines: Array
    slopes: Array

    @property
    def rough_d(self) -> Array:
        """About the posterior median."""
        return np.median(self.posterior.means, axis=-1)

    def take(self, rows: Array) -> "Selection":
        """These rows alone."""
        return Selection(
            Posterior(*(part[rows] for part in self.posterior)), *(part[rows] for part in self[1:])
        )

    def overwrite(self, rows: Array, other: "Selection") -> None:
        """Put ``other`` in the place of these rows."""
        _overwrite((*self.posterior, *self[1:]), rows, (*other.posterior, *other[1:]))


def _overwrite(arrays: tuple[Array, ...], rows: Array, replacements: tuple[Array, ...]) -> None:
    for old, new in zip(arrays, replacements, strict=True):
        old[rows] = new


def select_band(transform: Array, n: int, differences: int) -> Selection:
    """Each row's posterior on the widest band that fits and holds no cycle.

    ``transform`` holds the frequencies below Nyquist, and is overwritten.
    """
    lines = np.empty(len(transform), dtype=object)
    for row, found in enumerate(remove_lines(transform, n)):
        lines[row] = tuple(found)
    power, (widest, *narrower) = abs(transform) ** 2, _bands(n)
    posterior = band_model(n, widest).posterior(power, differences, False)
    bands, cycles = np.full(len(power), widest), np.zeros(len(power))
    for count in narrower:
        has_cycle = posterior.cycle_probability > _FAMILY_LIMIT
        periods = shape_dictionary.cycle_periods()[posterior.shape]
        for row in np.flatnonzero(has_cycle & (periods > 0) & (cycles == 0)).tolist():
            cycles[row] = periods[row] * _stands_out(power[row], n / periods[row])
        moving = has_cycle | (posterior.misfit > MISFIT_LIMIT) | (cycles * bands > _BELOW_PEAK * n)
        if count == narrower[0]:
            moving |= posterior.sparse_probability > _FAMILY_LIMIT
        bands[moving] = count
        for beside_cycle in (False, True):
            if len(rows := np.flatnonzero(moving & ((cycles > 0) == beside_cycle))):
                model = band_model(n, count)
                _overwrite(
                    posterior, rows, model.posterior(power[rows, :count], differences, beside_cycle)
                )
    # Without a taper, leakage would hide that a series is over-differenced.
    lowest = Band(Ordinates("hurvich-chen"), n, int(n**SLOPE_EXPONENT))
    tapered = abs(hurvich_chen_transform(transform[:, : lowest.top + 1], n)) ** 2
    slopes = whittle_fit(tapered, lowest).d + differences
    posterior.means[:] += differences
    return Selection(posterior, bands, cycles, lines, slopes)


def _bands(n: int) -> list[int]:
    """All frequencies below Nyquist, then 0.22 n, then halves of that."""
    bands, count = [(n - 1) // 2], int(_FIRST_NARROWING * n)
    while count >= _NARROWEST_BAND:
        bands.append(count)
        count //= 2
    return bands


def _stands_out(power: Array, position: float) -> bool:
    """Whether the ordinates near ``position`` rise well above those at half its frequency."""
    peak, below = (
        power[int(low * position) : int(high * position) + 1].mean()
        for low, high in ((0.9, 1.1), (0.35, 0.65))
    )
    return bool(peak > _PEAK_HEIGHT * below)
