"""Detrended fluctuation analysis."""

from lmstats.core.arguments import check_count
from lmstats.core.estimates import Fits
from lmstats.core.method import Method, register
from lmstats.core.results import run
from lmstats.core.types import Array, SeriesLike
from lmstats.scaling.slopes import MODEL, ScalingResult, fit_slope


def dfa(
    x: SeriesLike,
    *,
    order: int = 1,
    min_scale: int = 8,
    max_scale: int | None = None,
    correct: bool = True,
) -> ScalingResult:
    """Detrended fluctuation analysis (Peng et al. 1994).

    The partial sums of x are cut into windows, a polynomial is removed from each, and the log
    of the root mean squared residual is regressed on log window length. The slope is about
    d + 1/2 for -1/2 < d < 3/2: 0.5 for white noise and 1.5 for a random walk. The interval
    comes from simulated Gaussian fractional noise and does not allow for short-run dynamics.

    Parameters
    ----------
    x : array_like
        The series itself, not its partial sums.
    order : {1, 2, 3}
        The degree of the polynomial.
    min_scale, max_scale : int
        The window lengths are those of 4, 6, 8, 11, 16, ... in this range; by default to n / 4.
    correct : bool
        Return the d whose process has this slope on average at these window lengths: fractional
        Gaussian noise below d = 0, and ARFIMA(0, d, 0) above. With False, d is the slope less 1/2.

    Examples
    --------
    >>> round(lm.dfa(lm.simulate.fgn(100_000, 0.7, rng=1)).hurst, 1)
    0.7
    """
    return run(
        ScalingResult,
        DFA,
        x,
        order=order,
        min_scale=min_scale,
        max_scale=max_scale,
        correct=correct,
    )


def _kernel(rows: Array, order: int, min_scale: int, max_scale: int | None, correct: bool) -> Fits:
    order = check_count("order", order, 1, 3)
    fits = fit_slope(rows, f"dfa{order}", min_scale, max_scale, correct)
    fits.tuning["order"] = order
    return fits


DFA = register(
    Method(
        dfa,
        _kernel,
        "Detrended fluctuation analysis",
        "Peng et al. (1994), Physical Review E 49, 1685-1689",
        valid=(-0.5, 1.5),
        min_length=64,
        model=MODEL,
    )
)
