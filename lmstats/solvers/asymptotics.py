"""Limit constants of the narrow-band estimators (Guggenberger and Sun 2004, sections 2, 3)."""

import math
from fractions import Fraction
from functools import cache

import numpy as np

from lmstats.core.types import Array


def gph_bias_constant(r: int) -> float:
    """tau*_r: the bias of plain GPH per unit of b_(2r+2) (m / n)^(2r+2)."""
    k = r + 1
    return -((2 * math.pi) ** (2 * k)) * k / (math.factorial(2 * k) * (2 * k + 1) ** 2)


@cache
def polynomial_variance_constant(r: int) -> float:
    """c_r: the factor by which r even powers of frequency inflate the variance."""
    return float(math.prod(Fraction(2 * k + 1, 2 * k) ** 2 for k in range(1, r + 1)))


@cache
def polynomial_bias_constant(r: int) -> float:
    """tau_r: the bias with r even powers, per unit of b_(2r+2) (m / n)^(2r+2)."""
    # Projecting the powers out of both log u and u^(2r+2) on (0, 1) gives a Cauchy product.
    power = 2 * r + 2
    ratio = math.prod(
        Fraction((2 * k + 1) * (2 * k - power), 2 * k * (2 * k + power + 1))
        for k in range(1, r + 1)
    )
    return gph_bias_constant(r) * float(ratio)


def whittle_bias_constant(derivatives: Array) -> Array:
    """D_r of equation (A.21), from b_2 ... b_(2r+2) along the last axis."""
    count = derivatives.shape[-1]
    logs = [derivatives[..., k - 1] / math.factorial(2 * k) for k in range(1, count + 1)]
    # Taylor coefficients of the short-run spectrum itself, then of 1 / its mean over the band.
    spectrum = [np.ones(derivatives.shape[:-1])]
    for k in range(1, count + 1):
        spectrum.append(np.sum([i * logs[i - 1] * spectrum[k - i] for i in range(1, k + 1)], 0) / k)
    means = [term * (2 * math.pi) ** (2 * k) / (2 * k + 1) for k, term in enumerate(spectrum)]
    inverse = [means[0]]
    for k in range(1, count):
        inverse.append(-np.sum([means[i] * inverse[k - i] for i in range(1, k + 1)], 0))
    return -np.sum(
        [inverse[count - k] * means[k] * k / (2 * k + 1) for k in range(1, count + 1)], 0
    )
