"""Parametric families: their spectra, and coordinates in which a box keeps them stationary."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lmstats.core.types import Array
from lmstats.processes.arma import from_partial_autocorrelations, root_radius, squared_gain
from lmstats.processes.gaussian_arfima import GaussianARFIMA
from lmstats.processes.gaussian_fgn import GaussianFGN
from lmstats.processes.spectra import (
    ALIAS_PIECE,
    alias_powers,
    fgn_aliases,
    fgn_density,
    half_circle_quadrature,
)
from lmstats.solvers.scoring import LogShape, information, jacobian
from lmstats.spectral.binning import Quadrature, compress, uncompressed
from lmstats.spectral.periodogram import log_sine

LARGEST_D = 0.499
LARGEST_ROOT = 0.9995
_SMOOTH_ROOT = 0.95

# (d, first AR and MA partial autocorrelations): each way that memory and roots can trade off.
_STARTS = (
    (0.2, 0.0, 0.0),
    (0.0, 0.6, 0.0),
    (-0.4, 0.95, 0.0),
    (0.9, 0.0, 0.0),
    (0.9, 0.0, 0.8),
    (0.45, -0.3, 0.5),
    (0.2, 0.9, 0.8),
    (-0.2, 0.98, 0.6),
    (0.2, -0.85, -0.75),
    (-0.2, 0.4, -0.5),
)


@dataclass(frozen=True)
class ARFIMAFamily:
    """ARFIMA(p, d, q) with some of d and the ARMA coefficients ``fixed``.

    A polynomial with no fixed coefficient is searched through its partial autocorrelations.
    """

    p: int = 0
    q: int = 0
    fixed: Mapping[str, float] = field(default_factory=dict)
    highest_d: float = LARGEST_D

    @cached_property
    def names(self) -> list[str]:
        """The parameters of the spectrum's shape."""
        return [
            "d",
            *(f"ar.L{i + 1}" for i in range(self.p)),
            *(f"ma.L{i + 1}" for i in range(self.q)),
        ]

    @cached_property
    def free(self) -> Array:
        """Which of them are estimated."""
        return np.array([name not in self.fixed for name in self.names])

    def _polynomials(self) -> tuple[tuple[slice, float], ...]:
        return (slice(1, 1 + self.p), 1.0), (slice(1 + self.p, 1 + self.p + self.q), -1.0)

    def parameters(self, theta: Array) -> Array:
        """d and the ARMA coefficients, from search coordinates."""
        free = self.free
        values = np.empty((*theta.shape[:-1], len(free)))
        values[:] = [self.fixed.get(name, 0.0) for name in self.names]
        values[..., free] = theta
        for part, sign in self._polynomials():
            if (order := part.stop - part.start) and free[part].all():
                shrink = sign * LARGEST_ROOT ** np.arange(1, order + 1)
                values[..., part] = shrink * from_partial_autocorrelations(values[..., part])
        return values

    def limits(self) -> tuple[Array, Array]:
        """The box of the search coordinates."""
        upper = np.ones(len(self.free))
        for part, _ in self._polynomials():
            if not self.free[part].all():
                order = part.stop - part.start
                upper[part] = [math.comb(order, k + 1) for k in range(order)]
        lower = -upper
        lower[0], upper[0] = -LARGEST_D, self.highest_d
        return lower[self.free], upper[self.free]

    def starts(self) -> Array:
        """Where the searches begin."""
        starts = np.zeros((len(_STARTS), len(self.free)))
        starts[:, 0], first_ar, first_ma = np.array(_STARTS).T
        starts[:, 1 : 1 + min(self.p, 1)] = first_ar[:, None]
        starts[:, 1 + self.p : 1 + self.p + min(self.q, 1)] = first_ma[:, None]
        if self.p + self.q == 0:
            starts = starts[:1]
        elif max(self.p, self.q) > 1:
            # An evenly spread sequence reaches the modes with complex roots.
            spread = even_spread(np.arange(1, 13), len(self.free))
            starts = np.vstack([starts, 1.8 * spread - 0.9])
        starts = np.clip(starts[:, self.free], *self.limits())
        return np.unique(starts, axis=0) if starts.size else starts[:1]

    def radii(self, values: Array) -> tuple[float, float]:
        """The largest inverse roots of the AR and of the MA polynomial."""
        ar, ma = (root_radius(sign * values[part]) for part, sign in self._polynomials())
        return ar, ma

    def is_admissible(self, values: Array) -> bool:
        """Whether the process is stationary and invertible."""
        return bool(-1 < values[0] < 0.5 and max(self.radii(values)) <= 0.9999)

    def log_spectrum(self, frequencies: Array) -> LogShape:
        """The log spectrum at these frequencies as a function of ``parameters``."""
        memory, cosines = (
            -2 * log_sine(frequencies),
            np.cos(frequencies) if self.p + self.q else frequencies,
        )

        def at(values: Array) -> Array:
            logs = values[..., :1] * memory
            for part, sign in self._polynomials():
                if part.stop > part.start:
                    logs -= sign * np.log(squared_gain(-sign * values[..., part], cosines) + 1e-300)
            return logs

        return at

    def search_shape(self, frequencies: Array) -> LogShape:
        """The log spectrum as a function of the search coordinates."""
        at = self.log_spectrum(frequencies)
        return lambda theta: at(self.parameters(theta))

    def process(self, values: Array) -> GaussianARFIMA | GaussianFGN:
        """The Gaussian process with these parameters."""
        return GaussianARFIMA(float(values[0]), values[1 : 1 + self.p], values[1 + self.p :])

    def _slopes(self, values: Array, frequencies: Array) -> Array:
        return jacobian(self.log_spectrum(frequencies), values, np.full(len(self.free), np.inf))[
            ..., self.free, :
        ]

    def nodes(self, values: Array, power: Array) -> Quadrature:
        """Few nodes that stand for all Fourier frequencies, unless a root makes a sharp peak."""
        count = power.shape[-1]
        if values.ndim > 1 or max(self.radii(values)) > _SMOOTH_ROOT:
            return uncompressed(power, np.array([count]))
        return compress(
            power, np.linspace(0, count, 2 + 400 * (self.p + self.q > 0)).astype(int)[1:]
        )

    def design_information(self, values: Array, n: int) -> Array:
        """The Whittle information of the free parameters at the Fourier frequencies of n."""
        nodes = self.nodes(values, np.empty((0, (n - 1) // 2)))
        return information(self._slopes(values, 2 * np.pi / n * nodes.positions), nodes.counts)

    def limit_information(self, values: Array) -> Array:
        """The limit of the information of the free parameters, per observation."""
        nodes, weights = half_circle_quadrature()
        return information(self._slopes(values, nodes), weights / 2)


@dataclass(frozen=True)
class FGNFamily(ARFIMAFamily):
    """Fractional Gaussian noise, with d = H - 1/2 as its one parameter."""

    def log_spectrum(self, frequencies: Array) -> LogShape:
        """The log spectrum at these frequencies as a function of d."""
        powers = alias_powers(frequencies) if len(frequencies) <= ALIAS_PIECE else None

        def at(values: Array) -> Array:
            hurst = values[..., 0] + 0.5
            return np.log(fgn_density(frequencies, hurst, fgn_aliases(frequencies, hurst, powers)))

        return at

    def process(self, values: Array) -> GaussianFGN:
        """The Gaussian process with this d."""
        return GaussianFGN(float(values[0]))


def even_spread(steps: Array, dimensions: int, offset: float = 0.0) -> Array:
    """These points of a Weyl sequence, which fills the unit cube evenly."""
    return (np.outer(steps, np.sqrt(np.arange(dimensions) + 1.5) * np.e) + offset) % 1


def invert_information(matrix: Array) -> Array:
    """The covariance; a direction that the data do not identify gets a huge variance."""
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return (vectors / np.maximum(eigenvalues, 1e-8)[..., None, :]) @ vectors.swapaxes(-1, -2)
