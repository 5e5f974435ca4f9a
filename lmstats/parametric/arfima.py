"""Fit ARFIMA(p, d, q)."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from lmstats.core.arguments import check_choice, check_count, check_size
from lmstats.core.estimates import TUNING_IGNORED, Fits
from lmstats.core.method import Method, register
from lmstats.core.results import wrap
from lmstats.core.series import check_series, require_length
from lmstats.core.types import Array, SeriesLike, TableLike, Trend
from lmstats.parametric.differencing import MAX_DIFFERENCES, Differencing, choose_differences
from lmstats.parametric.families import ARFIMAFamily
from lmstats.parametric.fitting import (
    flag_rival,
    make_mean,
    require_known_names,
    to_fits,
    whittle_batch,
    with_fixed,
)
from lmstats.parametric.likelihood import Mode, find_modes, residual_spectrum
from lmstats.parametric.results import ParametricResult, fit_mean

MAX_ORDER = 24
MAX_AUTO_ORDER = 5


def arfima(
    x: SeriesLike,
    order: tuple[int, int] | Literal["auto"] = (0, 0),
    *,
    method: Literal["exact", "whittle", "css"] = "exact",
    exog: TableLike | None = None,
    trend: Trend | Literal["n"] | None = 0,
    diff: Literal["auto", 0, 1, 2] = "auto",
    fixed: Mapping[str, float] | None = None,
    ic: Literal["bic", "aic"] = "bic",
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
        d is searched within 1/2 of this. "auto" differences while the likelihood prefers d
        above 1/2, and warns when the other choice fits about as well.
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
        choose_differences(families, levels)
        if diff == "auto"
        else Differencing(replace(levels, diff=int(diff)))
    )
    require_known_names(families[-1], choice.mean)
    ranked = _fit_orders(families, choice, method, ic)
    if (
        diff == "auto"
        and choice.mean.diff
        and "d" not in levels.fixed
        and ranked[0].modes[0].values[0] < -0.4989
    ):
        choice = Differencing(replace(levels, diff=choice.mean.diff - 1))
        ranked = _fit_orders(families, choice, method, ic)
    rows = tuple(candidate.row for candidate in ranked if candidate.row)
    fits = to_fits(ranked[0].family, choice.mean, ranked[0].modes, method, rows)
    if choice.rival is not None and len(families) == 1:
        flag_rival(fits, *choice.rival)
    if len(families) > 1:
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


class _Candidate(NamedTuple):
    family: ARFIMAFamily
    modes: list[Mode]
    row: tuple[Any, ...] = ()


def _fit_orders(
    families: list[ARFIMAFamily], choice: Differencing, method: str, ic: str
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
