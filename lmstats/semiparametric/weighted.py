"""Weighted averages of narrow-band estimates over bandwidths (Guggenberger and Sun 2004)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lmstats.core.arguments import check_choice, check_count, check_real
from lmstats.core.fits import Fits
from lmstats.core.method import Method, register
from lmstats.core.results import MemoryResult, run
from lmstats.core.types import Array, Bandwidth
from lmstats.semiparametric.asymptotics import (
    gph_bias_constant,
    polynomial_bias_constant,
    whittle_bias_constant,
)
from lmstats.semiparametric.bandwidth_sums import BandwidthSums
from lmstats.semiparametric.bootstrap import bootstrap_estimates
from lmstats.semiparametric.narrowband import LinearFit, Narrowband, fit_narrowband, spectrum_of
from lmstats.spectral.band import Band

MULTIPLIERS = tuple((100 + 5 * i) / 100 for i in range(21))
MAX_MULTIPLIERS = 1000
MAX_WEIGHTED_ORDER = 6
MAX_STEPS = 100
CITATION = (
    "Guggenberger and Sun (2004), Bias-reduced log-periodogram and Whittle estimation of the "
    "long-memory parameter without variance inflation, UC San Diego working paper"
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WeightedResult(MemoryResult):
    """A weighted estimate.

    Attributes
    ----------
    weights : numpy.ndarray
        The weight of the estimate at each of ``bandwidths``.
    bandwidths : numpy.ndarray
    variance_constant : float
        c*_r, the limit variance relative to the unweighted estimator's at bandwidth m.
    """

    weights: Array
    bandwidths: Array
    variance_constant: float


class Weighting(NamedTuple):
    """The least-variance weights that cancel r bias terms: equation (3.8)."""

    multipliers: Array
    weights: Array
    variance_constant: float

    def bandwidths(self, m: Any) -> Array:
        """The bandwidths that are averaged at ``m``."""
        return np.floor(np.multiply.outer(m, self.multipliers) + 1e-9).astype(int)

    def combine(self, sums: BandwidthSums, m: int, steps: int, rows: slice | Array) -> Array:
        """The weighted GPH estimate, or with ``steps`` the weighted Whittle one started there."""
        bandwidths = self.bandwidths(m)
        start = sums.gph(bandwidths, rows) @ self.weights
        return sums.whittle(bandwidths, start, steps, rows) @ self.weights if steps else start


def make_weighting(multipliers: Any, r: int, tau: float | None = None) -> Weighting:
    """Weights that meet conditions (3.2), (3.3) and, if ``tau`` is given, (3.4)."""
    values, needed = np.asarray(multipliers, dtype=float), r + 1 + (tau is not None)
    if values.ndim != 1 or not needed <= len(values) <= MAX_MULTIPLIERS:
        raise ValueError(f"multipliers must hold from {needed} to {MAX_MULTIPLIERS} numbers")
    if not (values[0] >= 1 and (np.diff(values) > 0).all() and values[-1] < np.inf):
        raise ValueError("multipliers must increase, starting from 1 or more")
    design = values[:, None] ** (2 * np.arange(needed))
    if tau is not None:
        design[:, -1] -= tau / gph_bias_constant(r)
    root = np.linalg.cholesky(1 / np.maximum.outer(values, values))
    basis, triangle = np.linalg.qr(np.linalg.solve(root, design))
    whitened = basis @ np.linalg.solve(triangle.T, np.eye(needed)[0])
    return Weighting(values, np.linalg.solve(root.T, whitened), float(whitened @ whitened))


def describe_weighting(fits: Fits, weightings: Sequence[Weighting]) -> None:
    """Add the fields of ``WeightedResult``, given each row's weighting."""
    fits.details["weights"] = [weighting.weights for weighting in weightings]
    fits.details["variance_constant"] = [weighting.variance_constant for weighting in weightings]
    fits.details["bandwidths"] = weightings[0].bandwidths(np.broadcast_to(fits.m, fits.d.shape))
    fits.tuning["variance_constant"] = np.array(fits.details["variance_constant"])


def weighted_gph(
    x: Any,
    m: Bandwidth = None,
    *,
    r: int = 1,
    multipliers: Sequence[float] = MULTIPLIERS,
    tau: float | str | None = None,
    pilot: float = 0.3,
) -> WeightedResult:
    """The weighted log-periodogram estimator (Guggenberger and Sun).

    Regressions on log frequency at bandwidths ``floor(multipliers * m)`` are averaged with the
    least-variance weights that cancel their first r bias terms. It is valid for
    -1/2 < d < 3/4.

    Parameters
    ----------
    x : array_like
    m : int, float or "plugin", optional
        Default n^0.65. "plugin" is equation (3.10).
    r : int
        The number of bias terms to cancel, up to 6.
    multipliers : sequence of float
        Default 1, 1.05, ..., 2. The largest bandwidth must not pass the Nyquist frequency.
    tau : float or "match", optional
        Impose condition (3.4), which makes the bias ``tau b[2r+2] (m / n)^(2r+2)``. "match"
        takes the constant of ``bias_reduced_gph``, as Table I does.
    pilot : float
        The pilot regression uses ``pilot * n^((4r + 6) / (4r + 7))`` frequencies.

    Examples
    --------
    >>> result = lm.weighted_gph(lm.datasets.load_nile(), tau="match")
    >>> round(result.variance_constant, 2)
    1.97
    """
    return run(
        WeightedResult, WEIGHTED_GPH, x, m=m, r=r, multipliers=multipliers, tau=tau, pilot=pilot
    )


def weighted_whittle(
    x: Any,
    m: Bandwidth = None,
    *,
    r: int = 1,
    multipliers: Sequence[float] = MULTIPLIERS,
    tau: float | str | None = None,
    steps: int = 1,
    adjust: bool = False,
    pilot: float = 0.3,
) -> WeightedResult:
    """The weighted local Whittle estimator (Guggenberger and Sun, equation 3.13).

    As ``weighted_gph``, from k-step local Whittle estimates that start at its value. It is
    valid for -1/2 < d < 3/4.

    Parameters
    ----------
    x, r, multipliers, tau, pilot
        As for ``weighted_gph``.
    m : int, float or "plugin", optional
        Default n^0.65. "plugin" is equation (3.15).
    steps : int
        Gauss-Newton steps at each bandwidth, up to 100.
    adjust : bool
        Apply equation (3.14), which gives the leading bias of ``local_polynomial_whittle``.

    Examples
    --------
    >>> result = lm.weighted_whittle(lm.datasets.load_nile())
    >>> round(float(result.weights.sum()), 9)
    1.0
    """
    return run(
        WeightedResult,
        WEIGHTED_WHITTLE,
        x,
        m=m,
        r=r,
        multipliers=multipliers,
        tau=tau,
        steps=steps,
        adjust=adjust,
        pilot=pilot,
    )


def k_step_whittle(
    x: Any, m: Bandwidth = None, *, steps: int = 1, pilot: float = 0.3
) -> WeightedResult:
    """The k-step local Whittle estimator (Guggenberger and Sun, equation 3.12).

    ``steps`` Gauss-Newton steps from the regression on log frequency. It is in closed form and
    has the limit distribution of ``local_whittle``, for -1/2 < d < 3/4. ``m`` and ``pilot`` are
    as for ``weighted_whittle``.

    Examples
    --------
    >>> round(lm.k_step_whittle(lm.datasets.load_nile(), m=49, steps=50).d, 4)
    0.4593
    """
    return run(WeightedResult, K_STEP_WHITTLE, x, m=m, steps=steps, pilot=pilot)


def _fit_weighted(
    rows: Array,
    m: Bandwidth,
    r: int,
    multipliers: Sequence[float],
    tau: float | str | None,
    pilot: float,
    steps: int = 0,
    adjust: bool = False,
    corrected: bool = False,
) -> Fits:
    r = check_count("r", r, 0, MAX_WEIGHTED_ORDER)
    if isinstance(tau, str):
        check_choice("tau", tau, ("match",))
        tau = polynomial_bias_constant(r)
    tau = None if tau is None else check_real("tau", tau)
    weighting = make_weighting(multipliers, r, tau)
    remaining = weighting.weights @ weighting.multipliers ** (2 * r + 2)

    def bias(derivatives: Array, d: Array) -> Array:
        if steps:
            return remaining * whittle_bias_constant(derivatives)
        return remaining * gph_bias_constant(r) * derivatives[..., r]

    def adjustment(derivatives: Array, d: Array) -> Array:
        return bias(derivatives, d) - polynomial_bias_constant(r) * derivatives[..., r]

    def fit(power: Array, band: Band, m: int) -> LinearFit:
        bandwidths = weighting.bandwidths(m)
        sums = BandwidthSums(power, bandwidths)
        d = weighting.combine(sums, m, steps, slice(None))
        return LinearFit(d, sums.error_weights(bandwidths, weighting.weights))

    method = Narrowband(
        fit,
        bias,
        default=0.65,
        whittle=steps > 0,
        r=r,
        variance_constant=weighting.variance_constant,
        reach=weighting.multipliers[-1],
        fewest=r + 3,
    )
    subtract = bias if corrected else adjustment if adjust else None
    fits = fit_narrowband(method, spectrum_of(rows), m, pilot, subtract)
    fits.tuning |= {"r": r} | ({} if tau is None else {"tau": tau})
    fits.tuning |= {"steps": steps} if steps else {}
    describe_weighting(fits, [weighting] * len(rows))
    return fits


def _whittle_kernel(rows: Array, steps: int, **options: Any) -> Fits:
    return _fit_weighted(rows, steps=check_count("steps", steps, 1, MAX_STEPS), **options)


def _k_step_kernel(rows: Array, **options: Any) -> Fits:
    return _whittle_kernel(rows, r=0, multipliers=(1.0,), tau=None, **options)


WEIGHTED_GPH, WEIGHTED_WHITTLE, K_STEP_WHITTLE = (
    register(
        Method(
            function,
            kernel,
            title,
            CITATION,
            min_length=20,
            correctable=True,
            bootstrap=bootstrap_estimates,
        )
    )
    for function, kernel, title in (
        (weighted_gph, _fit_weighted, "Weighted log-periodogram estimate"),
        (weighted_whittle, _whittle_kernel, "Weighted local Whittle estimate"),
        (k_step_whittle, _k_step_kernel, "k-step local Whittle estimate"),
    )
)
