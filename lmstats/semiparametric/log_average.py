"""Regression on the log of the periodogram averaged over epochs (Reisen et al.)."""

from dataclasses import dataclass, replace
from typing import Any

from lmstats.core.arguments import check_count
from lmstats.core.fits import Fits
from lmstats.core.method import Method, register
from lmstats.core.results import MemoryResult, wrap
from lmstats.core.series import CONSTANT_MESSAGE, CheckedSeries, check_series, require_length
from lmstats.core.types import Array, Bandwidth
from lmstats.semiparametric.bootstrap import bootstrap_estimates
from lmstats.semiparametric.gph import fit_regression
from lmstats.semiparametric.narrowband import Spectrum
from lmstats.spectral.band import PLAIN, averaged_noise
from lmstats.spectral.epochs import MIN_EPOCH_LENGTH, EpochSum, epoch_periodogram
from lmstats.spectral.out_of_core import accumulate, is_out_of_core, without_missing_ends


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EpochResult(MemoryResult):
    """An estimate from the averaged periodogram.

    Attributes
    ----------
    epochs, epoch_length : int
    unused : int
        Observations in no whole epoch. ``nobs`` counts them too.
    """

    epochs: int
    epoch_length: int
    unused: int
    _power: Array

    def _refit(self, method: Method, options: dict[str, Any]) -> MemoryResult:
        layout = self.epoch_length, self.epochs, self.nobs
        refitted = _result(self._power, *layout, options, self.series)
        return replace(refitted, notes=self.notes)


class EpochPeriodogram(EpochSum):
    """The streaming form of ``log_average_periodogram``.

    Its memory is proportional to ``epoch_length``, however long the stream. ``update(chunk)``
    and ``merge(other)`` change the object and return it.

    Examples
    --------
    >>> x = lm.simulate.arfima(4096, 0.3, rng=1)
    >>> stream = lm.EpochPeriodogram(512)
    >>> for start in range(0, 4096, 100):
    ...     _ = stream.update(x[start : start + 100])
    >>> abs(stream.estimate().d - lm.log_average_periodogram(x, epochs=8).d) < 1e-12
    True
    """

    def estimate(
        self, m: Bandwidth = None, *, regressor: str = "sine", pilot: float = 0.3
    ) -> EpochResult:
        """The estimate from the whole epochs so far; see ``log_average_periodogram``."""
        power, scale = self.scaled_mean()
        if not scale:
            raise ValueError(CONSTANT_MESSAGE)
        options = {"m": m, "regressor": regressor, "pilot": pilot}
        return _result(power, self.epoch_length, self.epochs, self.nobs, options, None)


def log_average_periodogram(
    x: Any,
    m: Bandwidth = None,
    *,
    epochs: int = 4,
    epoch_length: int | None = None,
    regressor: str = "sine",
    pilot: float = 0.3,
) -> EpochResult:
    """The log-average periodogram estimator (Reisen, Moulines, Soulier and Franco).

    The series is cut into epochs, their periodograms are averaged, and the log of the average
    is regressed as in ``gph``. ``se`` is the paper's regression variance and ``se_asymptotic``
    its limit, ``trigamma(epochs) / 4m``. It is valid for -1/2 < d < 3/4.

    Parameters
    ----------
    x : array_like, numpy.memmap or dask.array.Array
        The last two are read an epoch, or a few hundred thousand values, at a time.
    m : int, float or "plugin", optional
        Counted in the frequencies of one epoch; default its length^0.5. "plugin" is equation
        (25) with the curvature from a pilot regression.
    epochs : int
        Observations after the last whole epoch are not used, and the summary says so.
    epoch_length : int, optional
        Use as many epochs of this length as fit, in place of ``epochs``.
    regressor : {"sine", "log"}
        The paper's text has "log"; its tables come from "sine".
    pilot : float
        As for ``gph``. ``bias_corrected()`` subtracts equation (22).

    Examples
    --------
    >>> result = lm.log_average_periodogram(lm.datasets.load_nile())
    >>> result.epoch_length, result.unused
    (165, 3)
    """
    if is_out_of_core(x):
        stored, notes = without_missing_ends(x)
        require_length(len(stored), LOG_AVERAGE_PERIODOGRAM.min_length)
        length, count = _layout(len(stored), epochs, epoch_length)
        stream = accumulate(EpochPeriodogram(length), stored, count)
        result = stream.estimate(m, regressor=regressor, pilot=pilot)
        return replace(result, notes=(*notes, *result.notes))
    series = check_series(x, LOG_AVERAGE_PERIODOGRAM.min_length)
    n = len(series.values)
    length, count = _layout(n, epochs, epoch_length)
    power = epoch_periodogram(series.rows()[:, : length * count], length, length // 2)[0]
    options = {
        "m": m,
        "epochs": epochs,
        "epoch_length": epoch_length,
        "regressor": regressor,
        "pilot": pilot,
    }
    return _result(power, length, count, n, options, series)


def _layout(n: int, epochs: int, epoch_length: int | None) -> tuple[int, int]:
    """The length and the number of the epochs."""
    if epoch_length is not None:
        length = check_count("epoch_length", epoch_length, MIN_EPOCH_LENGTH)
        require_length(n, length)
        return length, n // length
    epochs = check_count("epochs", epochs, 1)
    require_length(n, epochs * MIN_EPOCH_LENGTH)
    return n // epochs, epochs


def _fit(power: Array, length: int, epochs: int, nobs: int, options: dict[str, Any]) -> Fits:
    fits = fit_regression(
        Spectrum(lambda m: power[:, :m], length, PLAIN, averaged_noise(epochs)),
        options["m"],
        regressor=options["regressor"],
        pilot=options["pilot"],
        corrected=options.get("corrected", False),
        default=0.5,
    )
    layout = {"epochs": epochs, "epoch_length": length, "unused": nobs - epochs * length}
    fits.tuning |= layout
    fits.details = {key: [value] * len(power) for key, value in layout.items()} | {"_power": power}
    if layout["unused"]:
        fits.notes.append(
            f"{layout['unused']} observation(s) lie in no whole epoch and were not used."
        )
    return fits


def _result(
    power: Array,
    length: int,
    epochs: int,
    nobs: int,
    options: dict[str, Any],
    series: CheckedSeries | None,
) -> EpochResult:
    fits = _fit(power[None], length, epochs, nobs, options)
    LOG_AVERAGE_PERIODOGRAM.flag_range(fits)
    return wrap(EpochResult, LOG_AVERAGE_PERIODOGRAM, fits, options, nobs, series)


def _kernel(rows: Array, **options: Any) -> Fits:
    n = rows.shape[-1]
    length, count = _layout(n, options["epochs"], options["epoch_length"])
    power = epoch_periodogram(rows[:, : length * count], length, length // 2)
    return _fit(power, length, count, n, options)


LOG_AVERAGE_PERIODOGRAM = register(
    Method(
        log_average_periodogram,
        _kernel,
        "Log-average periodogram regression",
        "Reisen, Moulines, Soulier and Franco (2007), Log-average periodogram estimator of the "
        "memory parameter, arXiv:0712.0814",
        correctable=True,
        bootstrap=bootstrap_estimates,
    )
)
