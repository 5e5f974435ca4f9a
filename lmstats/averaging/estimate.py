"""The default estimator."""

from dataclasses import dataclass

import numpy as np

from lmstats.averaging import shape_dictionary
from lmstats.averaging.band_selection import (
    MISFIT_LIMIT,
    SLOPE_EXPONENT,
    Selection,
    select_band,
)
from lmstats.core.distributions import Distribution, StudentMixture
from lmstats.core.estimates import Fits, NormalMixture
from lmstats.core.method import Method, register
from lmstats.core.posterior_result import PosteriorResult
from lmstats.core.results import run
from lmstats.core.types import Array, SeriesLike
from lmstats.core.warnings import (
    ConvergenceWarning,
    RangeWarning,
    SeasonalityWarning,
    SpuriousMemoryWarning,
)
from lmstats.diagnostics.null_distributions import null_distribution
from lmstats.diagnostics.spurious_memory import qu_statistic, settings
from lmstats.solvers.band_fits import whittle_fit
from lmstats.solvers.bootstrap import bootstrap_estimates
from lmstats.spectral.band import PLAIN, Band
from lmstats.spectral.fourier import low_dft
from lmstats.spectral.periodogram import (
    fourier_frequencies,
    log_sine,
    low_periodogram,
    squared_modulus,
)
from lmstats.spectral.trend import detrend

_DIFFERENCE_ABOVE, _TREND_BELOW = 0.75, 0.45
_WIDENING = 1.04


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AveragedResult(PosteriorResult):
    """The default estimate. ``d`` and ``se`` are the posterior median and standard deviation.

    ``conf_int``, ``pvalues`` and ``t_test`` all come from the posterior, so they agree, and the
    interval need not be symmetric. ``kind="asymptotic"`` gives its normal approximation.

    Attributes
    ----------
    shape : str
        The short-run shape that the data favour.
    seasonal_periods : tuple of float
        The periods of the fixed cycles that were removed.
    """

    shape: str
    seasonal_periods: tuple[float, ...]
    _shape_index: int
    _means: Array
    _deviations: Array

    def _marginal(self, name: str) -> Distribution:
        weights = np.full(len(self._means), 1 / len(self._means))
        return StudentMixture(weights, self._means, self._deviations, np.inf)

    def log_shape(self, frequencies: Array) -> Array:
        """The log spectrum of d with the favoured shape, up to a constant."""
        family, values = shape_dictionary.locate(self._shape_index)
        return np.log(
            family.spectrum(frequencies, *values[:, None, None])[0]
        ) - 2 * self.d * log_sine(frequencies)


def estimate(x: SeriesLike) -> AveragedResult:
    """Estimate d with no tuning, and with an interval that allows for short-run dynamics.

    The likelihood of the periodogram is averaged over a dictionary of short-run spectra and over
    smooth departures from them, on the widest band that fits. Fixed seasonal cycles are removed
    first. It is valid for -1/2 < d < 3/2 with an unknown mean, from 50 observations.

    The procedure is this package's own and is justified by simulation; the manual's page "The
    default estimator" defines it and gives its accuracy.

    Warns
    -----
    SpuriousMemoryWarning
        If ``spurious_memory_test`` rejects at the 5% level, or a linear trend was removed.
    SeasonalityWarning
        If the spectrum has a seasonal peak.

    Examples
    --------
    >>> result = lm.estimate(lm.datasets.load_nile())
    >>> round(result.d, 1), result.shape
    (0.4, 'flat')
    """
    return run(AveragedResult, ESTIMATE, x)


def _differenced_transform(rows: Array) -> Array:
    """The transform of the demeaned differences, at the frequencies of the series itself."""
    n = rows.shape[-1]
    transform = low_dft(rows, (n - 1) // 2)
    transform *= -np.expm1(-1j * fourier_frequencies(n, (n - 1) // 2))
    transform += (rows[:, -1:] - rows[:, :1]) * n / (n - 1)
    return transform


def _refit_steep(rows: Array) -> tuple[Selection, Array, Array]:
    """Fit the differences, or the residuals from a line where a trend made the series look steep.

    Also returns which rows had such a trend, and which are nothing but a line.
    """
    n = rows.shape[-1]
    residuals = detrend(rows, 1)
    unexplained = np.vecdot(residuals, residuals) / n / rows.var(axis=-1)
    lowest = Band(PLAIN, n, int(n**SLOPE_EXPONENT))
    slopes = whittle_fit(low_periodogram(residuals, lowest.top), lowest).d
    del residuals
    is_line, transform = unexplained < 1e-24, _differenced_transform(rows)
    transform[is_line] = 1.0
    selection, trending = select_band(transform, n, 1), np.zeros(len(rows), dtype=bool)
    del transform
    suspects = np.flatnonzero((unexplained < 0.5) & (slopes < _DIFFERENCE_ABOVE) & ~is_line)
    if len(suspects):
        detrended = select_band(low_dft(detrend(rows[suspects], 1), (n - 1) // 2), n, 0)
        trending[suspects] = detrended.rough_d < _TREND_BELOW
        selection.overwrite(np.flatnonzero(trending), detrended.take(trending[suspects]))
    return selection, trending, is_line


def _kernel(rows: Array) -> Fits:
    n = rows.shape[-1]
    transform, (tested, trimming) = low_dft(rows, (n - 1) // 2), settings(n)
    degenerate = (
        np.count_nonzero(squared_modulus(transform[:, :tested], rows, 1.0), axis=-1) < tested / 2
    )
    transform[degenerate] = 1.0
    selection = select_band(transform, n, 0)
    statistics = qu_statistic(abs(transform[:, :tested]) ** 2, trimming)
    del transform
    trending = np.zeros(len(rows), dtype=bool)
    if len(integrated := np.flatnonzero(selection.rough_d > _DIFFERENCE_ABOVE)):
        steep = rows if len(integrated) == len(rows) else rows[integrated]
        refit, trending[integrated], degenerate[integrated] = _refit_steep(steep)
        selection.overwrite(integrated, refit)
    posterior = selection.posterior
    median = NormalMixture(posterior.means, posterior.deviations).quantile(0.5)[:, None]
    mixture = NormalMixture(
        median + _WIDENING * (posterior.means - median), _WIDENING * posterior.deviations
    )
    d = np.where(degenerate, np.nan, median[:, 0])
    se = np.sqrt(mixture.means.var(axis=-1) + (mixture.deviations**2).mean(axis=-1))
    shapes = np.array(
        [shape_dictionary.describe(int(index)) for index in posterior.shape], dtype=object
    )
    fits = Fits(d, se, se, selection.bands, "the widest band that fits", posterior=mixture)
    fits.tuning = {
        "favoured_shape": shapes,
        "probability_of_its_family": posterior.shape_probability,
    }
    fits.notes.append("The estimate, its interval and its p-value come from the posterior of d.")
    fits.build = lambda common: AveragedResult(
        **common,
        shape=shapes[0],
        seasonal_periods=selection.lines[0],
        _shape_index=int(posterior.shape[0]),
        _means=mixture.means[0],
        _deviations=mixture.deviations[0],
    )
    pvalues = null_distribution(f"qu-{trimming}", tested).upper_tail(statistics)
    fits.caution(
        pvalues < 0.05,
        SpuriousMemoryWarning,
        "spurious_memory_test rejects at the 5% level: level shifts or a trend may be posing as "
        "memory, though strong short-run dynamics also set it off. Compare with "
        "shift_robust_whittle, or with two_step_whittle and a trend.",
    )
    fits.caution(
        posterior.misfit > 2 * MISFIT_LIMIT,
        ConvergenceWarning,
        "No short-run shape fits even the narrowest band, so the interval may be too short. "
        "Look at the result's plot(), and compare with two_step_whittle.",
    )
    fits.caution(
        trending,
        SpuriousMemoryWarning,
        "The series has a linear trend, which was removed: d describes the movement about it. "
        "Compare with two_step_whittle and trend=1.",
    )
    # The prior holds d near its range and lets a root near one take up the rest, so look directly.
    fits.caution(
        (abs(selection.slopes - 0.5) > 1 + 1.5 * n ** (-SLOPE_EXPONENT / 2)) & (abs(d - 0.5) <= 1),
        RangeWarning,
        "The lowest frequencies are steeper than any d from -0.5 to 1.5 makes them, so d may lie "
        "outside that range. Use two_step_whittle, on the cumulative sum if the series may be "
        "over-differenced.",
    )
    _flag_seasonality(fits, selection.lines, selection.cycles, posterior.shape)
    return fits


def _flag_seasonality(fits: Fits, lines: Array, cycles: Array, shapes: Array) -> None:
    """Warn of each row's seasonal peaks, saying how they were kept from bending the estimate."""
    messages = np.full(len(shapes), "", dtype=object)
    for row, (removed, cycle, shape) in enumerate(zip(lines, cycles, shapes, strict=True)):
        family, values = shape_dictionary.locate(shape)
        if removed:
            listed = ", ".join(f"{period:.3g}" for period in removed[:6]) + ", ..." * (
                len(removed) > 6
            )
            messages[row] = (
                f"Seasonal peaks lie in the band, at periods {listed}; these cycles were removed."
            )
        elif family.name.startswith(shape_dictionary.SEASONAL):
            messages[row] = (
                f"Seasonal peaks of period {values[0]:g} lie in the band; they were modelled."
            )
        elif cycle:
            messages[row] = (
                f"The spectrum has a cyclical peak near period {cycle:.3g}; the band was narrowed."
            )
    for message in sorted(set(messages) - {""}):
        fits.caution(
            messages == message,
            SeasonalityWarning,
            f"{message} Other estimators may be bent by this.",
        )


ESTIMATE = register(
    Method(
        estimate,
        _kernel,
        "Memory estimate averaged over short-run dynamics",
        "This package's own procedure, defined in its manual under 'The default estimator'",
        valid=(-0.5, 1.5),
        min_length=50,
        is_costly=True,
        bootstrap=bootstrap_estimates,
        model="f(w) = |1 - exp(iw)|^(-2d) g(w), averaged over g",
    )
)
