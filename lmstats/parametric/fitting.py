"""The steps that ``arfima`` and ``fgn`` share, from checked input to a result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from lmstats.core.arguments import check_choice, check_real
from lmstats.core.estimates import Fits
from lmstats.core.series import CheckedSeries
from lmstats.core.types import Array, SeriesLike, TableLike, Trend
from lmstats.core.warnings import BoundaryWarning, ConvergenceWarning, MultipleModesWarning
from lmstats.parametric.families import LARGEST_D, ARFIMAFamily, invert_information
from lmstats.parametric.likelihood import CLOSE, Mode, covariance, on_boundary
from lmstats.parametric.mean_model import MeanModel, align_exog
from lmstats.parametric.results import ParametricResult
from lmstats.solvers.scoring import best_fit
from lmstats.spectral.periodogram import fourier_frequencies, low_periodogram
from lmstats.spectral.trend import detrend, trend_degree

_INSTEAD = "arfima with another diff or trend, or two_step_whittle"
DICKEY_FULLER_LIMIT = 14.0  # n (1 - root) below which a unit root is kept at the 5% level
_ONLY_ROW = np.ones(1, dtype=bool)


def make_mean(
    x: SeriesLike,
    series: CheckedSeries,
    trend: Trend | Literal["n"] | None,
    exog: TableLike | None,
    fixed: Any,
) -> MeanModel:
    """The mean model of the undifferenced series, holding all the fixed parameters."""
    if not isinstance(fixed, Mapping | None):
        raise TypeError(f"fixed must map parameter names to values, as {{'d': 0.3}}; got {fixed!r}")
    held = {name: check_real(f"fixed[{name!r}]", value) for name, value in (fixed or {}).items()}
    if isinstance(trend, str):
        check_choice("trend", trend, ("n", "c", "ct", "ctt"))
    degree = None if trend is None or trend == "n" else trend_degree(trend, len(series.values))
    return MeanModel(series.values, 0, degree, *align_exog(exog, x, series), held)


def with_fixed(family: ARFIMAFamily, mean: MeanModel) -> ARFIMAFamily:
    """The family with its share of the fixed parameters, d counted after differencing."""
    held = {name: value for name, value in mean.fixed.items() if name in family.names}
    if "d" in held:
        held["d"] -= mean.diff
        if not -0.5 <= held["d"] < 0.5:
            raise ValueError(
                f"the fixed d = {mean.fixed['d']:g} is outside this model's range, "
                f"{mean.diff - 0.5:g} to {mean.diff + 0.5:g}"
            )
    return replace(family, fixed=held)


def require_known_names(family: ARFIMAFamily, mean: MeanModel) -> None:
    """Refuse to fix a parameter that the model does not have."""
    known = [*family.names, *mean.names]
    if unknown := [name for name in mean.fixed if name not in known]:
        raise ValueError(f"cannot fix {unknown}; the parameters that can be fixed are {known}")


def describe_mode(family: ARFIMAFamily, mode: Mode, diff: int) -> str:
    """The parameters of a mode, for a warning."""
    values = [mode.values[0] + diff, *mode.values[1:]]
    return ", ".join(
        f"{name} = {value:.3f}" for name, value in zip(family.names, values, strict=True)
    )


def flag_rival(fits: Fits, rival: str, gap: float) -> None:
    """Warn of another mode whose log-likelihood is ``gap`` below the one returned."""
    if gap < CLOSE:
        fits.caution(
            _ONLY_ROW,
            MultipleModesWarning,
            f"Another mode of the likelihood fits about as well ({rival}; log-likelihood "
            f"{-gap:+.2f}), so the standard errors understate the uncertainty. Try a smaller "
            "order, or lmstats.estimate, which averages over such alternatives.",
        )


def to_fits(
    family: ARFIMAFamily,
    mean: MeanModel,
    modes: Sequence[Mode],
    method: str,
    selection: tuple[tuple[Any, ...], ...] = (),
) -> Fits:
    """The best mode with its standard errors and warnings, as a batch of one."""
    best, n = modes[0], len(mean.values) - mean.diff
    matrix, edges = covariance(family, mean, best, method), on_boundary(family, best)
    limit = (
        invert_information(family.limit_information(best.values) * n)[0, 0]
        if family.free[0]
        else 0.0
    )
    fits = Fits(best.values[:1] + mean.diff, float(np.sqrt(matrix[0, 0])), float(np.sqrt(limit)))
    fits.build = lambda common: ParametricResult(
        **common,
        _family=family,
        _mean=mean,
        _modes=tuple(modes),
        _covariance=matrix,
        _selection=selection,
    )
    fits.tuning = {"likelihood": method} | ({"differences": mean.diff} if mean.diff else {})
    if mean.fixed:
        fits.tuning["fixed"] = ", ".join(mean.fixed)
    # The exact likelihood turns down just short of d = 1/2 even for a random walk.
    if family.free[0] and (edges[0] or best.values[0] > 0.5 - 5 / n - 0.003):
        fits.caution(
            _ONLY_ROW,
            BoundaryWarning,
            f"d lies at the edge of the searched range, ({mean.diff - 0.5:g}, "
            f"{mean.diff + 0.5:g}), "
            f"so its interval is not valid. Use {_INSTEAD}.",
        )
    if edges[int(family.free[0]) :].any():
        fits.caution(
            _ONLY_ROW,
            BoundaryWarning,
            "An AR or MA root lies on the unit circle, so the standard errors are not valid. "
            "Try a smaller order, another diff, or two_step_whittle.",
        )
    elif family.p and n * (1 - best.values[1 : 1 + family.p].sum()) < DICKEY_FULLER_LIMIT:
        fits.caution(
            _ONLY_ROW,
            BoundaryWarning,
            "An AR root cannot be told from one, so d + 1 with one AR term fewer may fit as well. "
            "Compare with a larger diff, or with two_step_whittle.",
        )
    if not best.converged:
        fits.caution(
            _ONLY_ROW,
            ConvergenceWarning,
            "The search did not converge. Try a smaller order, or lmstats.estimate.",
        )
    if len(modes) > 1:
        flag_rival(
            fits, describe_mode(family, modes[1], mean.diff), modes[1].deviance - best.deviance
        )
    return fits


def whittle_batch(rows: Array, family: ARFIMAFamily, options: Mapping[str, Any]) -> Fits | None:
    """Whittle fits of many stationary series at once; None for options that need a loop."""
    if options["method"] != "whittle" or options["exog"] is not None or options["fixed"]:
        return None
    n, trend = rows.shape[-1], options["trend"]
    rows = rows if trend is None or trend == "n" else detrend(rows, trend_degree(trend, n))
    count = (n - 1) // 2
    frequencies = fourier_frequencies(n, count)
    fit = best_fit(
        low_periodogram(rows, count),
        frequencies,
        family.search_shape,
        family.starts(),
        family.limits(),
    )
    values = family.parameters(np.nan_to_num(fit.theta))
    finite, limit = family.design_information(values, n), family.limit_information(values) * n
    se, se_asymptotic = (np.sqrt(invert_information(matrix)[:, 0, 0]) for matrix in (finite, limit))
    fits = Fits(fit.theta[:, 0], se, se_asymptotic)
    fits.flag_search((-LARGEST_D, LARGEST_D), fit.converged, _INSTEAD)
    return fits
