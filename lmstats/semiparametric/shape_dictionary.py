"""The short-run spectra that ``estimate`` averages over, and their prior weights."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from lmstats.core.types import Array
from lmstats.processes.spectra import fgn_density


class Family(NamedTuple):
    """Shapes on a grid: ``spectrum(w, *columns)`` with a column per parameter."""

    name: str
    parameter_names: tuple[str, ...]
    grid: Array
    prior: Array
    spectrum: Callable[..., Array]


def _gain(w: Array, root: Array) -> Array:
    """|1 - root exp(iw)|^2, without cancellation near zero."""
    return (1 - root) ** 2 + 4 * root * np.sin(w / 2) ** 2


def _roots(step: float, lowest: float = -0.96, highest: float = 0.99) -> tuple[Array, Array]:
    """Roots that crowd towards one, where the spectrum is sensitive, weighted as if uniform."""
    roots = np.tanh(
        step * (np.arange(np.floor(np.arctanh(lowest) / step), np.arctanh(highest) / step) + 0.5)
    )
    return roots, (1 - roots**2) * np.where(roots < 0, 0.5, 1.0)


def _even(values: Array) -> tuple[Array, Array]:
    return values, np.ones(len(values))


def _family(
    name: str, weight: float, spectrum: Callable[..., Array], **axes: tuple[Array, Array]
) -> Family:
    grid = np.array(np.meshgrid(*(values for values, _ in axes.values()), indexing="ij")).reshape(
        len(axes), -1
    )
    prior = np.prod(
        np.meshgrid(*(weights for _, weights in axes.values()), indexing="ij"), axis=0
    ).ravel()
    return Family(name, tuple(axes), grid.T, weight * prior / prior.sum(), spectrum)


def _cycle(w: Array, radius: Array, period: Array) -> Array:
    return 1 / (_gain(w - 2 * np.pi / period, radius) * _gain(w + 2 * np.pi / period, radius))


def _cycles(weight: float) -> list[Family]:
    """AR(2) peaks, spaced in frequency by a fraction of their width."""
    radii = (0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.93, 0.95, 0.97)
    return [
        _family(
            "AR(2) cycle",
            weight / len(radii),
            _cycle,
            radius=_even(np.array([radius])),
            period=_even(2 * np.pi / np.arange(0.05, np.pi, (1 - radius) / 2.5)),
        )
        for radius in radii
    ]


def _seasonal(w: Array, period: Array, seasonal: Array, ar: Array) -> Array:
    return 1 / (_gain(period * w, seasonal) * _gain(w, ar))


@cache
def families() -> tuple[Family, ...]:
    """The dictionary. The weights of the families add up to one."""
    fine, coarse, rough = _roots(0.04), _roots(0.12), _roots(0.2, -0.6, 0.9)
    return (
        Family("flat", (), np.empty((1, 0)), np.array([0.3]), lambda w: np.ones((1, *w.shape))),
        _family("AR(1)", 0.27, lambda w, ar: 1 / _gain(w, ar), ar=fine),
        _family("MA(1)", 0.08, lambda w, ma: _gain(w, -ma), ma=(-fine[0], fine[1])),
        _family(
            "ARMA(1,1)",
            0.1,
            lambda w, ar, ma: _gain(w, -ma) / _gain(w, ar),
            ar=coarse,
            ma=(-coarse[0], coarse[1]),
        ),
        _family(
            "AR(2)", 0.02, lambda w, a, b: 1 / (_gain(w, a) * _gain(w, b)), root=coarse, other=rough
        ),
        _family(
            "added noise",
            0.15,
            lambda w, k, power: 1 + k**2 * (2 * np.sin(w / 2)) ** power,
            k=_even(np.exp(np.arange(-1.2, 1.7, 0.06))),
            power=_even(np.array([0.5, 0.75, 1.0, 1.25, 1.5, 1.75])),
        ),
        _family(
            "fractional Gaussian noise",
            0.03,
            lambda w, h: fgn_density(w, h[:, 0]) * (2 * np.sin(w / 2)) ** (2 * h - 1),
            hurst=_even(np.arange(0.05, 1, 0.05)),
        ),
        *_cycles(0.03),
        _family(
            "seasonal AR",
            0.02,
            _seasonal,
            period=(np.array([4.0, 7.0, 12.0]), np.array([2.0, 1.0, 3.0])),
            seasonal=_even(np.tanh(np.arange(0.1, 1.9, 0.12))),
            ar=rough,
        ),
    )


def log_prior() -> Array:
    """The log prior weight of every shape."""
    return np.log(np.concatenate([family.prior for family in families()]))


def family_starts() -> Array:
    """Where each family begins in the dictionary."""
    return np.cumsum([0, *(len(family.grid) for family in families()[:-1])])


def spectra(frequencies: Array) -> Array:
    """Every shape at these frequencies, a row each."""
    return np.vstack(
        [family.spectrum(frequencies, *family.grid.T[..., None]) for family in families()]
    )


def locate(index: int) -> tuple[Family, Array]:
    """The family and the parameters of one shape."""
    number = int(np.searchsorted(family_starts(), index, side="right")) - 1
    return families()[number], families()[number].grid[index - family_starts()[number]]


@cache
def describe(index: int) -> str:
    """One shape in words."""
    family, values = locate(index)
    named = [
        f"{name} = {value:.3g}"
        for name, value in zip(family.parameter_names, values.round(2), strict=True)
    ]
    return ", ".join([family.name, *named])
