"""The default estimator."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lmstats.core.fits import Fits, NormalMixture
from lmstats.core.method import Method, register
from lmstats.core.results import MemoryResult, run
from lmstats.core.types import Array
from lmstats.core.warnings import ConvergenceWarning, SeasonalityWarning, SpuriousMemoryWarning
from lmstats.diagnostics.null_distributions import null_distribution
from lmstats.diagnostics.spurious_memory import qu_statistic, settings
from lmstats.semiparametric import shape_dictionary
from lmstats.semiparametric.bootstrap import bootstrap_estimates
from lmstats.semiparametric.shape_averaging import Posterior, band_model
from lmstats.spectral.fourier import low_dft
from lmstats.spectral.lines import remove_lines
from lmstats.spectral.periodogram import fourier_frequencies, log_sine, squared_modulus

_FIRST_NARROWING, _NARROWEST_BAND = 0.22, 20
_MISFIT_LIMIT, _FAMILY_LIMIT = 2.5, 0.5
_BELOW_PEAK, _PEAK_HEIGHT = 0.6, 3.0
_DIFFERENCE_ABOVE = 0.75
_WIDENING = 1.04


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AveragedResult(MemoryResult):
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

    def _interval(self, alpha: float, kind: str = "finite") -> tuple[float, float]:
        if kind != "finite":
            return super()._interval(alpha, kind)
        posterior = NormalMixture(self._means, self._deviations)
        return float(posterior.quantile(alpha / 2)), float(posterior.quantile(1 - alpha / 2))

    def _pvalue(self, d0: float) -> float:
        posterior = NormalMixture(self._means, self._deviations)
        return float(2 * min(posterior.tail(d0), posterior.tail(d0, -1.0)))

    def log_shape(self, frequencies: Array) -> Array:
        """The log spectrum of d with the favoured shape, up to a constant."""
        family, values = shape_dictionary.locate(self._shape_index)
        return np.log(
            family.spectrum(frequencies, *values[:, None, None])[0]
        ) - 2 * self.d * log_sine(frequencies)


def estimate(x: Any) -> AveragedResult:
    """Estimate d with no tuning, and with an interval that allows for short-run dynamics.

    The likelihood of the periodogram is averaged over a dictionary of short-run spectra and over
    smooth departures from them, on the widest band that fits. Fixed seasonal cycles are removed
    first. It is valid for -1/2 < d < 3/2 with an unknown mean, from 50 observations.

    The procedure is this package's own and is justified by simulation; the manual's page "The
    default estimator" defines it and gives its accuracy.

    Warns
    -----
    SpuriousMemoryWarning
        If ``spurious_memory_test`` rejects at the 5% level.
    SeasonalityWarning
        If the spectrum has a seasonal peak.

    Examples
    --------
    >>> result = lm.estimate(lm.datasets.load_nile())
    >>> round(result.d, 1), result.shape
    (0.4, 'flat')
    """
    return run(AveragedResult, ESTIMATE, x)


def _bands(n: int) -> list[int]:
    """All frequencies below Nyquist, then 0.22 n, then halves of that."""
    bands, count = [(n - 1) // 2], int(_FIRST_NARROWING * n)
    while count >= _NARROWEST_BAND:
        bands.append(count)
        count //= 2
    return bands


def _widest_fit(power: Array, n: int, differences: int) -> tuple[Posterior, Array, Array]:
    """Each row's posterior on the widest band that fits and holds no cycle.

    Also that band, and the period of the last cycle that narrowed it, or zero.
    """
    widest, *narrower = _bands(n)
    posterior = band_model(n, widest).posterior(power, differences, False)
    bands, cycles = np.full(len(power), widest), np.zeros(len(power))
    for count in narrower:
        has_cycle, misfits = (
            posterior.cycle_probability > _FAMILY_LIMIT,
            posterior.misfit > _MISFIT_LIMIT,
        )
        periods = shape_dictionary.cycle_periods()[posterior.shape]
        for row in np.flatnonzero(has_cycle & (periods > 0) & (cycles == 0)):
            cycles[row] = periods[row] * _stands_out(power[row], n / periods[row])
        moving = has_cycle | misfits | (cycles * bands > _BELOW_PEAK * n)
        if count == narrower[0]:
            moving |= posterior.sparse_probability > _FAMILY_LIMIT
        bands[moving] = count
        for beside_cycle in (False, True):
            rows = np.flatnonzero(moving & ((cycles > 0) == beside_cycle))
            if len(rows):
                refit = band_model(n, count).posterior(
                    power[rows, :count], differences, beside_cycle
                )
                _overwrite(posterior, rows, refit)
    return posterior, bands, cycles


def _stands_out(power: Array, position: float) -> bool:
    """Whether the ordinates near ``position`` rise well above those at half its frequency."""
    peak, below = (
        power[int(low * position) : int(high * position) + 1].mean()
        for low, high in ((0.9, 1.1), (0.35, 0.65))
    )
    return bool(peak > _PEAK_HEIGHT * below)


def _overwrite(posterior: Posterior, rows: Array, replacement: Posterior) -> None:
    for old, new in zip(posterior, replacement, strict=True):
        old[rows] = new


def _rough_slope(power: Array) -> Array:
    """A d that flattens the spectrum well enough to look for lines, from octave medians."""
    octaves = range(1, min(int(np.log2(power.shape[-1])), 7))
    medians = np.array([np.median(power[:, 2**k - 1 : 2 ** (k + 1) - 1], axis=-1) for k in octaves])
    return -np.polyfit(octaves, np.log2(medians + 1e-300), 1)[0] / 2


def _fit_transform(
    transform: Array, n: int, differences: int
) -> tuple[Posterior, Array, Array, Array]:
    """The posterior, band and removed cycles of each row; ``transform`` is overwritten."""
    periods = np.empty(len(transform), dtype=object)
    periods[:] = [
        tuple(found)
        for found in remove_lines(transform, n, _rough_slope(abs(transform[:, :127]) ** 2))
    ]
    return *_widest_fit(abs(transform) ** 2, n, differences), periods


def _kernel(rows: Array) -> Fits:
    n = rows.shape[-1]
    count = (n - 1) // 2
    transform = low_dft(rows, count)
    tested, trimming = settings(n)
    power = squared_modulus(transform[:, :tested], rows, 1.0)
    degenerate = np.count_nonzero(power, axis=-1) < tested / 2
    transform[degenerate] = power[degenerate] = 1.0
    posterior, bands, cycles, periods = _fit_transform(transform.copy(), n, 0)
    integrated = np.flatnonzero(np.median(posterior.means, axis=-1) > _DIFFERENCE_ABOVE)
    if len(integrated):
        # This is the transform of the demeaned differences, at the same frequencies.
        drift = (rows[integrated, -1:] - rows[integrated, :1]) * n / (n - 1)
        differenced = transform[integrated] * -np.expm1(-1j * fourier_frequencies(n, count)) + drift
        refit, bands[integrated], cycles[integrated], periods[integrated] = _fit_transform(
            differenced, n, 1
        )
        _overwrite(posterior, integrated, refit._replace(means=refit.means + 1))
    median = NormalMixture(posterior.means, posterior.deviations).quantile(0.5)[:, None]
    mixture = NormalMixture(
        median + _WIDENING * (posterior.means - median), _WIDENING * posterior.deviations
    )
    d = np.where(degenerate, np.nan, median[:, 0])
    se = np.sqrt(mixture.means.var(axis=-1) + (mixture.deviations**2).mean(axis=-1))
    shapes = np.array(
        [shape_dictionary.describe(int(index)) for index in posterior.shape], dtype=object
    )
    fits = Fits(d, se, se, bands, "the widest band that fits", posterior=mixture)
    fits.tuning = {
        "favoured_shape": shapes,
        "probability_of_its_family": posterior.shape_probability,
    }
    fits.notes.append("The interval and the p-value come from the posterior of d, not from z.")
    fits.details = {
        "shape": shapes,
        "seasonal_periods": periods,
        "_shape_index": posterior.shape,
        "_means": mixture.means,
        "_deviations": mixture.deviations,
    }
    pvalues = null_distribution(f"qu-{trimming}", tested).upper_tail(qu_statistic(power, trimming))
    fits.caution(
        pvalues < 0.05,
        SpuriousMemoryWarning,
        "spurious_memory_test rejects at the 5% level: level shifts or a trend may be posing as "
        "memory, though strong short-run dynamics also set it off. Compare with "
        "shift_robust_whittle, or with two_step_whittle and a trend.",
    )
    fits.caution(
        posterior.misfit > 2 * _MISFIT_LIMIT,
        ConvergenceWarning,
        "No short-run shape fits even the narrowest band, so the interval may be too short. "
        "Look at the result's plot(), and compare with two_step_whittle.",
    )
    _flag_seasonality(fits, periods, cycles, posterior.shape)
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
