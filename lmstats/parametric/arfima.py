"""Fit ARFIMA(p, d, q)."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lmstats.core.arguments import check_choice, check_count, check_size
from lmstats.core.fits import TUNING_IGNORED, Fits
from lmstats.core.method import Method, register
from lmstats.core.results import wrap
from lmstats.core.series import check_series, require_length
from lmstats.core.types import Array
from lmstats.parametric.families import ARFIMAFamily
from lmstats.parametric.fitting import (
    describe_mode,
    flag_rival,
    make_mean,
    require_known_names,
    to_fits,
    whittle_batch,
    with_fixed,
)
from lmstats.parametric.likelihood import Mode, Spectrum, find_modes, residual_spectrum, wide_modes
from lmstats.parametric.mean_model import MeanModel
from lmstats.parametric.results import ParametricResult, fit_mean

MAX_ORDER = 24
MAX_AUTO_ORDER = 5
MAX_DIFFERENCES = 2
_UNIT_ROOT = 14.0  # n (1 - root) below which the Dickey-Fuller test keeps a unit root at 5%
_EVIDENCE_TO_DIFFERENCE = 2.0


def arfima(
    x: Any,
    order: tuple[int, int] | str = (0, 0),
    *,
    method: str = "exact",
    exog: Any = None,
    trend: int | str | None = 0,
    diff: int | str = "auto",
    fixed: Mapping[str, float] | None = None,
    ic: str = "bic",
    max_order: tuple[int, int] = (2, 2),
) -> ParametricResult:
    """Fit ``(1 - ar L)(1 - L)^d (x - mean) = (1 + ma L) e``.

    The search starts from several points, returns the best mode, and warns when another is
    within 2 of it in log-likelihood. It is valid for -1/2 < d < 5/2.

    Parameters
    ----------
    x : array_like
    order : (int, int) or "auto"
        The AR and MA orders, up to 24 each. "auto" compares all up to ``max_order`` by ``ic``.
    method : {"exact", "whittle", "css"}
        The Gaussian likelihood, in O(n log n) time; its frequency-domain approximation; or the
        sum of squared errors with zeros before the sample.
    exog : array_like, optional
        Regressors in the mean, a column each.
    trend : int, {"n", "c", "ct", "ctt"} or None
        The degree of the polynomial in the mean: 0 or "c" is a constant, None or "n" nothing.
        After differencing, the constant is the mean of the differences and is named "drift".
    diff : {"auto", 0, 1, 2}
        d is searched within 1/2 of this. "auto" differences while the Whittle likelihood
        clearly prefers d above 1/2.
    fixed : dict, optional
        Parameters to hold, by name: ``{"d": 0.3, "ar.L2": 0, "const": 0}``.
    ic : {"bic", "aic"}
    max_order : (int, int)
        Up to 5 each.

    References
    ----------
    Sowell (1992), Journal of Econometrics 53, 165-188; Hosking (1981), Biometrika 68, 165-176.

    Examples
    --------
    >>> fit = lm.arfima(lm.datasets.load_nile())
    >>> round(fit.d, 3), round(fit.se, 3)
    (0.393, 0.03)
    >>> fit.forecast(2).index.tolist()
    [1285, 1286]
    """
    options = {
        "order": order,
        "method": method,
        "trend": trend,
        "diff": diff,
        "fixed": fixed,
        "ic": ic,
        "max_order": max_order,
    }
    series = check_series(x, ARFIMA.min_length)
    families = _check_options(len(series.values), options)
    levels = make_mean(x, series, trend, exog, fixed)
    choice = (
        _choose_differences(families, levels)
        if diff == "auto"
        else _Differencing(replace(levels, diff=int(diff)))
    )
    require_known_names(families[-1], choice.mean)
    ranked = _fit_orders(families, choice, method, ic)
    if (
        diff == "auto"
        and choice.mean.diff
        and "d" not in levels.fixed
        and ranked[0].modes[0].values[0] < -0.4989
    ):
        choice = _Differencing(replace(levels, diff=choice.mean.diff - 1))
        ranked = _fit_orders(families, choice, method, ic)
    fits = to_fits(ranked[0].family, choice.mean, ranked[0].modes, method)
    if choice.rival is not None and len(families) == 1:
        flag_rival(fits, *choice.rival)
    if len(families) > 1:
        fits.details["_selection"] = [tuple(candidate.row for candidate in ranked)]
        fits.tuning["order_rule"] = f"{ic.upper()} up to {families[-1].p, families[-1].q}"
        fits.notes.append(TUNING_IGNORED)
    return wrap(ParametricResult, ARFIMA, fits, options, len(series.values), series)


def _check_order(name: str, order: Any, highest: int) -> tuple[int, int]:
    if isinstance(order, str) or np.ndim(order) != 1 or len(order) != 2:
        also = ", or 'auto'" if name == "order" else ""
        raise ValueError(f"{name} must be a pair (p, q), without d{also}; got {order!r}")
    return check_count("the AR order", order[0], 0, highest), check_count(
        "the MA order", order[1], 0, highest
    )


def _check_options(n: int, options: Mapping[str, Any]) -> list[ARFIMAFamily]:
    """The families to fit, the largest last."""
    check_choice("method", options["method"], ("exact", "whittle", "css"))
    check_choice("diff", options["diff"], ("auto", *range(MAX_DIFFERENCES + 1)))
    check_choice("ic", options["ic"], ("bic", "aic"))
    if isinstance(options["order"], str) and options["order"] == "auto":
        p, q = _check_order("max_order", options["max_order"], MAX_AUTO_ORDER)
        orders = list(itertools.product(range(p + 1), range(q + 1)))
    else:
        p, q = _check_order("order", options["order"], MAX_ORDER)
        orders = [(p, q)]
    require_length(n, 10 + 4 * (p + q))
    check_size("a model of this order", 10 * n * (p + q + 1))
    return [ARFIMAFamily(*order) for order in orders]


class _Differencing(NamedTuple):
    mean: MeanModel
    spectrum: Spectrum | None = None
    rival: tuple[str, float] | None = None
    wide: Sequence[list[Mode]] = ()


def _choose_differences(families: list[ARFIMAFamily], levels: MeanModel) -> _Differencing:
    """Difference while the Whittle likelihood, penalised as in BIC, clearly puts d above 1/2."""
    if "d" in levels.fixed:
        return _Differencing(
            replace(levels, diff=min(max(math.floor(levels.fixed["d"] + 0.5), 0), MAX_DIFFERENCES))
        )
    n, rival = len(levels.values), None
    for diff in range(MAX_DIFFERENCES):
        mean = replace(levels, diff=diff)
        spectrum, below, above = residual_spectrum(mean), [(np.inf, "")], [(np.inf, "")]
        wide = []
        for family in (with_fixed(family, mean) for family in families):
            wide.append(wide_modes(family, spectrum))
            penalty = family.free.sum() * math.log(n) / 2
            for mode in wide[-1]:
                # A root at one only relabels a mode on the other side of d = 1/2.
                is_above = bool(mode.values[0] >= 0.5)
                polynomial = (
                    -mode.values[1 + family.p :] if is_above else mode.values[1 : 1 + family.p]
                )
                if n * abs(1 - polynomial.sum()) > _UNIT_ROOT or not len(polynomial):
                    (above if is_above else below).append(
                        (mode.deviance + penalty, describe_mode(family, mode, diff))
                    )
        (stationary, low), (integrated, high) = min(below), min(above)
        if not integrated + _EVIDENCE_TO_DIFFERENCE < stationary:
            return _Differencing(
                mean, spectrum, (high, integrated - stationary) if high else rival, wide
            )
        rival = (low, stationary - integrated) if low else None
    return _Differencing(replace(levels, diff=MAX_DIFFERENCES), None, rival)


class _Candidate(NamedTuple):
    family: ARFIMAFamily
    modes: list[Mode]
    row: tuple[Any, ...] = ()


def _fit_orders(
    families: list[ARFIMAFamily], choice: _Differencing, method: str, ic: str
) -> list[_Candidate]:
    """Every order's fit, the best first."""
    mean, spectrum = choice.mean, choice.spectrum or residual_spectrum(choice.mean)
    candidates = []
    for i, family in enumerate(with_fixed(family, mean) for family in families):
        modes = find_modes(family, mean, spectrum, method, choice.wide[i] if choice.wide else ())
        if len(families) == 1:
            return [_Candidate(family, modes)]
        fit = fit_mean(family, modes[0].values, mean)
        row = family.p, family.q, modes[0].values[0] + mean.diff, fit.llf, *fit.criteria
        candidates.append(_Candidate(family, modes, row))
    return sorted(candidates, key=lambda candidate: candidate.row[-1 if ic == "bic" else -2])


def _kernel(rows: Array, **options: Any) -> Fits | None:
    families = _check_options(rows.shape[-1], options)
    return (
        whittle_batch(rows, families[0], options)
        if options["diff"] == 0 and len(families) == 1
        else None
    )


ARFIMA = register(
    Method(
        arfima,
        _kernel,
        "ARFIMA model",
        "Sowell (1992), Journal of Econometrics 53, 165-188; Hosking (1981), Biometrika 68, "
        "165-176",
        valid=(-0.5, 2.5),
        min_length=20,
        is_costly=True,
        model="(1 - ar L)(1 - L)^d (x - mean) = (1 + ma L) e",
    )
)
