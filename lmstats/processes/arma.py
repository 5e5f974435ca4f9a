"""ARMA polynomials, with statsmodels' signs: (1 - ar L) x = (1 + ma L) e."""

import math
from typing import Any

import numpy as np
import scipy

from lmstats.core.types import Array, Coefficients

MAX_ARMA_ORDER = 100
LARGEST_AR_ROOT = 0.99999  # nearer to 1, the impulse response takes millions of lags to die out


def check_arma(ar: Coefficients, ma: Coefficients) -> tuple[Array, Array]:
    """AR and MA coefficients as arrays; the AR part must be stationary."""
    checked = []
    for name, given in (("ar", ar), ("ma", ma)):
        try:
            coefficients = np.atleast_1d(np.asarray(given, dtype=float))
        except (TypeError, ValueError):
            raise TypeError(f"{name} must be a sequence of numbers; got {given!r}") from None
        if coefficients.ndim != 1 or not np.isfinite(coefficients).all():
            raise ValueError(f"{name} must be a flat sequence of finite numbers; got {given!r}")
        if len(coefficients) > MAX_ARMA_ORDER:
            raise ValueError(f"{name} has {len(coefficients)} terms; the limit is {MAX_ARMA_ORDER}")
        checked.append(coefficients)
    if (radius := root_radius(checked[0])) > LARGEST_AR_ROOT:
        raise ValueError(
            f"ar is not stationary, or too nearly so: its largest inverse root is {radius:.6g} "
            f"and the limit is {LARGEST_AR_ROOT}. For a unit root, add 1 to d"
        )
    return checked[0], checked[1]


def root_radius(ar: Array) -> float:
    """The largest modulus of the inverse roots of 1 - ar L."""
    if len(ar) < 2:
        return float(abs(ar).sum())
    return float(abs(np.roots(np.append(1.0, -ar))).max())


def memory_length(ar: Array) -> int:
    """Lags after which the impulse response of 1 / (1 - ar L) is below rounding error."""
    radius = root_radius(ar)
    return len(ar) + (math.ceil(-(37 + 3 * len(ar)) / math.log(radius)) if radius else 0)


def arma_filter(rows: Array, ar: Array, ma: Array) -> Array:
    """Apply (1 + ma L) / (1 - ar L) along the last axis, starting from rest."""
    if not len(ar) and not len(ma):
        return rows
    # A denominator of one term would send lfilter down its slow row-by-row path.
    denominator = np.append(1.0, -ar if len(ar) else 0.0)
    return scipy.signal.lfilter(np.append(1.0, ma), denominator, rows)


def squared_gain(coefficients: Array, cosines: Array) -> Array:
    """|1 + sum c[k] exp(i k w)|^2 for each row of coefficients, given cos w."""
    order = coefficients.shape[-1]
    # Clenshaw's recurrence gives the real and imaginary parts with no further trigonometry.
    current: Any = 0.0
    previous: Any = 0.0
    for k in range(order - 1, -1, -1):
        current, previous = coefficients[..., k, None] + 2 * cosines * current - previous, current
    return (1 + cosines * current - previous) ** 2 + (1 - cosines**2) * current**2


def from_partial_autocorrelations(partials: Array) -> Array:
    """AR coefficients from partial autocorrelations; any in (-1, 1) give a stationary model."""
    coefficients = partials.copy()
    for k in range(1, partials.shape[-1]):
        coefficients[..., :k] -= partials[..., k, None] * coefficients[..., k - 1 :: -1]
    return coefficients
