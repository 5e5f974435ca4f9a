"""Fit fractional Gaussian noise."""

from collections.abc import Mapping
from typing import Any, Literal

from lmstats.core.arguments import check_choice
from lmstats.core.estimates import Fits
from lmstats.core.method import Method, register
from lmstats.core.results import wrap
from lmstats.core.series import check_series
from lmstats.core.types import Array, SeriesLike, TableLike, Trend
from lmstats.parametric.families import FGNFamily
from lmstats.parametric.fitting import (
    make_mean,
    require_known_names,
    to_fits,
    whittle_batch,
    with_fixed,
)
from lmstats.parametric.likelihood import find_modes, residual_spectrum
from lmstats.parametric.results import ParametricResult

_LIKELIHOODS = ("whittle", "exact")


def fgn(
    x: SeriesLike,
    *,
    method: Literal["whittle", "exact"] = "whittle",
    exog: TableLike | None = None,
    trend: Trend | Literal["n"] | None = 0,
    fixed: Mapping[str, float] | None = None,
) -> ParametricResult:
    """Fit fractional Gaussian noise, the increments of fractional Brownian motion.

    It is valid for 0 < H < 1, that is -1/2 < d < 1/2. ``sigma2`` is the variance of the series.

    Parameters
    ----------
    x : array_like
    method : {"whittle", "exact"}
        The exact likelihood takes O(n) memory and O(n log n) time.
    exog, trend, fixed
        As for ``arfima``.

    References
    ----------
    Beran (1994), Statistics for Long-Memory Processes, chapters 5 and 6.

    Examples
    --------
    >>> round(lm.fgn(lm.datasets.load_nile()).hurst, 2)
    0.84
    """
    check_choice("method", method, _LIKELIHOODS)
    series = check_series(x, FGN.min_length)
    mean = make_mean(x, series, trend, exog, fixed)
    family = with_fixed(FGNFamily(), mean)
    require_known_names(family, mean)
    fits = to_fits(family, mean, find_modes(family, mean, residual_spectrum(mean), method), method)
    options = {"method": method, "trend": trend, "fixed": fixed}
    return wrap(ParametricResult, FGN, fits, options, len(series.values), series)


def _kernel(rows: Array, **options: Any) -> Fits | None:
    check_choice("method", options["method"], _LIKELIHOODS)
    return whittle_batch(rows, FGNFamily(), options)


FGN = register(
    Method(
        fgn,
        _kernel,
        "Fractional Gaussian noise model",
        "Beran (1994), Statistics for Long-Memory Processes, Chapman and Hall",
        valid=(-0.5, 0.5),
        min_length=20,
        model="fractional Gaussian noise about the mean",
    )
)
