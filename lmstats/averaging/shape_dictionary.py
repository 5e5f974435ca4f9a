"""The short-run spectra that ``estimate`` averages over, and their prior weights."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from lmstats.core.types import Array
from lmstats.processes.spectra import fgn_density

CYCLE, NOISE, SEASONAL = "AR(2) cycle", "added noise", "seasonal AR"
HIGHER_ORDER, NOISY_ARMA = "higher-order ARMA", "ARMA(1,1) with added noise"
_NOISE_BESIDE_CYCLE = 150.0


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


def _roots(step: float, lowest: float = -0.96, highest: float = 0.98) -> tuple[Array, Array]:
    """Roots that crowd towards one, where the spectrum is sensitive, and their weights.

    Negative roots are uniform at half weight; positive ones lean towards persistence.
    """
    roots = np.tanh(
        step * (np.arange(np.floor(np.arctanh(lowest) / step), np.arctanh(highest) / step) + 0.5)
    )
    return roots, np.where(roots < 0, (1 - roots**2) / 2, (1 - roots**2) ** 0.8)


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
            CYCLE,
            weight / len(radii),
            _cycle,
            radius=_even(np.array([radius])),
            period=_even(2 * np.pi / np.arange(0.05, np.pi, (1 - radius) / 2.5)),
        )
        for radius in radii
    ]


def _component(w: Array, k: Array, power: Array) -> Array:
    return 1 + k**2 * (2 * np.sin(w / 2)) ** power


def _seasonal(w: Array, period: Array, seasonal: Array, ar: Array) -> Array:
    return 1 / (_gain(period * w, seasonal) * _gain(w, ar))


def _scattered(
    name: str,
    weight: float,
    spectrum: Callable[..., Array],
    size: int,
    *ranges: tuple[float, float],
) -> Family:
    """Shapes with too many parameters for a grid, spread evenly by Weyl's sequence."""
    uniform = np.outer(np.arange(1, size + 1), np.sqrt([2, 3, 5, 7, 11, 13][: len(ranges)])) % 1
    lower, upper = np.transpose(ranges)
    return Family(
        name, (), lower + uniform * (upper - lower), np.full(size, weight / size), spectrum
    )


def _higher_order(
    w: Array, a: Array, b: Array, c: Array, e: Array, radius: Array, turn: Array
) -> Array:
    """Two real poles, two real zeros and a broad hump."""
    return _gain(w, c) * _gain(w, e) / (_gain(w, a) * _gain(w, b)) * _cycle(w, radius, 2 / turn)


def _noisy_arma(w: Array, ar: Array, ma: Array, log_k: Array, power: Array) -> Array:
    return _gain(w, ma) / _gain(w, ar) + np.exp(2 * log_k) * (2 * np.sin(w / 2)) ** power


@cache
def families() -> tuple[Family, ...]:
    """The dictionary. The weights of the families add up to one."""
    fine, coarse, rough = _roots(0.04), _roots(0.12), _roots(0.2, -0.6, 0.9)
    periods = np.array([4.0, 7.0, 12.0]), np.array([2.0, 1.0, 3.0])
    seasonal_ar = np.tanh(np.arange(-4, 10) * 0.15)

    def components(
        name: str, weight: float, lowest: float, highest: float, *powers: float
    ) -> Family:
        sizes = _even(np.exp(np.arange(lowest, highest, 0.06)))
        return _family(name, weight, _component, k=sizes, power=_even(np.array(powers)))

    return (
        Family("flat", (), np.empty((1, 0)), np.array([0.18]), lambda w: np.ones((1, *w.shape))),
        _family("AR(1)", 0.305, lambda w, ar: 1 / _gain(w, ar), ar=fine),
        _family("MA(1)", 0.06, lambda w, ma: _gain(w, -ma), ma=(-fine[0], fine[1])),
        _family(
            "ARMA(1,1)",
            0.16,
            lambda w, ar, ma: _gain(w, -ma) / _gain(w, ar),
            ar=coarse,
            ma=(-coarse[0], coarse[1]),
        ),
        _family(
            "AR(2)", 0.02, lambda w, a, b: 1 / (_gain(w, a) * _gain(w, b)), root=coarse, other=rough
        ),
        _scattered(HIGHER_ORDER, 0.06, _higher_order, 1200, *[(-0.92, 0.92)] * 4, (0, 0.6), (0, 1)),
        _scattered(
            NOISY_ARMA, 0.03, _noisy_arma, 1000, (-0.92, 0.9), (-0.6, 0.8), (-1, 1), (0.4, 1.2)
        ),
        components("second component", 0.08, -1.2, 1.7, 1.25, 1.5, 1.75),
        components(NOISE, 0.04, -0.1, 1.6, 0.4, 0.6, 0.8, 1.0),
        components("noise on a nonstationary signal", 0.01, 0.5, 4.0, 1.4, 2.0, 2.6),
        _family(
            "fractional Gaussian noise",
            0.02,
            lambda w, h: fgn_density(w, h[:, 0]) * (2 * np.sin(w / 2)) ** (2 * h - 1),
            hurst=_even(np.arange(0.05, 1, 0.05)),
        ),
        *_cycles(0.02),
        _family(
            SEASONAL,
            0.01,
            _seasonal,
            period=periods,
            seasonal=_even(np.tanh(np.arange(0.1, 1.9, 0.1))),
            ar=(seasonal_ar, 1 - seasonal_ar**2),
        ),
        _family(
            SEASONAL + " without a peak at zero",
            0.005,
            lambda w, period, s, ar: _seasonal(w, period, s, ar) * _gain(w, s ** (1 / period)),
            period=periods,
            seasonal=_even(np.tanh(np.arange(0.2, 1.9, 0.2))),
            ar=(seasonal_ar, 1 - seasonal_ar**2),
        ),
    )


@cache
def log_prior(beside_cycle: bool) -> Array:
    """The log prior weight of every shape.

    A cycle is often a component added to the series, whose spectrum is flat near zero. So below
    one, added noise gets most of the weight.
    """
    boosts = {NOISE: _NOISE_BESIDE_CYCLE if beside_cycle else 1.0}
    return np.log(
        np.concatenate([family.prior * boosts.get(family.name, 1.0) for family in families()])
    )


@cache
def cycle_periods() -> Array:
    """The period of each shape that is an AR(2) cycle, and zero for the others."""
    return np.concatenate(
        [f.grid[:, 1] if f.name == CYCLE else np.zeros(len(f.grid)) for f in families()]
    )


@cache
def is_sparse() -> Array:
    """Which shapes belong to the families whose grids are too coarse to pin the truth down."""
    names = ("AR(2)", HIGHER_ORDER, NOISY_ARMA)
    return np.concatenate([np.full(len(f.grid), f.name in names) for f in families()])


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
        for name, value in zip(family.parameter_names, values.round(2), strict=False)
    ]
    return ", ".join([family.name, *named])
