"""Data tapers, which stop the pole at frequency zero from leaking into other ordinates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lmstats.core.types import Array
from lmstats.spectral.fourier import low_dft
from lmstats.spectral.periodogram import squared_modulus


def _cosine(n: int) -> Array:
    return np.sin(np.pi / n * np.arange(1, n + 1)) ** 2


def _bartlett(n: int) -> Array:
    middle = (n + 1) // 2
    return 1 - abs(np.arange(1, n + 1) / middle - 1)


def _kolmogorov(n: int) -> Array:
    """Three boxes convolved, each a third of the series long: a quadratic spline."""
    box = (n + 2) // 3
    weights = np.zeros(n)
    for shift, sign in enumerate((1, -3, 3)):
        steps = np.arange(1.0, max(3 * box - 1 - shift * box, 1))
        weights[shift * box : 3 * box - 2] += sign * steps * (steps + 1)
    return weights / box**2


def _hurvich_chen(n: int) -> Array:
    return (1 - np.exp(2j * np.pi / n * (np.arange(n) + 0.5))) / 2


class Taper(NamedTuple):
    """A taper's weights, the spacing of its usable frequencies and the largest d it allows."""

    weights: Callable[[int], Array]
    stride: int
    highest_d: float


TAPERS = {
    "hurvich-chen": Taper(_hurvich_chen, 1, 0.5),
    "cosine": Taper(_cosine, 3, 1.5),
    "bartlett": Taper(_bartlett, 2, 1.5),
    "kolmogorov": Taper(_kolmogorov, 3, 2.5),
}


def hurvich_chen_transform(transform: Array, n: int) -> Array:
    """Twice the tapered transform: this complex taper only mixes each coefficient with the next."""
    return transform[..., :-1] - np.exp(-1j * np.pi / n) * transform[..., 1:]


def tapered_periodogram(rows: Array, count: int, taper: str) -> Array:
    """Ordinates j = 1 ... ``count`` of the tapered rows, which do not depend on the level."""
    n = rows.shape[-1]
    if taper == "hurvich-chen":
        return squared_modulus(
            hurvich_chen_transform(low_dft(rows, count + 1), n), rows, 4 * np.pi * n
        )
    weights = TAPERS[taper].weights(n)
    tapered = rows - rows.mean(axis=-1, keepdims=True)
    tapered *= weights
    return squared_modulus(low_dft(tapered, count), tapered, 2 * np.pi * (weights @ weights))


def squared_correlations(taper: str, n: int, lags: int) -> Array:
    """Correlation of white noise's tapered ordinates 0, 1, ... strides apart."""
    energy = abs(TAPERS[taper].weights(n)) ** 2
    angles = 2 * np.pi / n * TAPERS[taper].stride * np.outer(np.arange(lags), np.arange(n))
    squared = abs(np.exp(1j * angles) @ energy) ** 2
    return squared / squared[0]
