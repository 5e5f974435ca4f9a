"""Low-frequency energy of (1 - L)^d x for many d, with no transform per d.

With z = exp(-iw), the transform of the filtered series is (1 - z)^d X(z) less the part that
the filter would have put after the sample's end. For |d| <= 1/2 the filter's weights are a
mixture of geometric sequences,

    weight[k] = -sin(pi d) / pi * integral of exp(-k s) (exp(s) - 1)^d ds,   k >= 1,

so that part is a mixture of y(s) / (1 - exp(-s) z), where y(s) is an exponentially weighted
sum of the data. The trapezoid rule in log s is exact to about 1e-11 with some 80 nodes.
"""

import math

import numpy as np

from lmstats.core.types import Array, Bounds
from lmstats.spectral.fourier import low_dft
from lmstats.spectral.fractional import integer_difference
from lmstats.spectral.periodogram import fourier_frequencies

_LOG_STEP = 0.4
_FASTEST_DECAY = 60.0
_NEGLIGIBLE_EXPONENT = 120.0


class DifferencedSpectrum:
    """Transforms of the fractional differences of ``rows`` at j = 1 ... m.

    With ``with_level`` the rows can also be shifted by a level that changes with d.
    """

    def __init__(self, rows: Array, m: int, bounds: Bounds, *, with_level: bool = False) -> None:
        n = rows.shape[-1]
        nodes = math.ceil(math.log(_FASTEST_DECAY * n * 1e7) / _LOG_STEP)
        self._decays = _FASTEST_DECAY * np.exp(-_LOG_STEP * np.arange(nodes))
        self._log_growth = np.log(np.expm1(self._decays))
        gain = -np.expm1(-1j * fourier_frequencies(n, m))
        self._log_gain = np.log(gain)
        self._orders = range(math.floor(bounds[0] + 0.5), math.ceil(bounds[1] - 0.5) + 1)
        block = min(math.isqrt(n), 512)
        self._within = self._decayed(np.arange(block, 0, -1))
        self._between = self._decayed(block * np.arange(n // block, -1, -1))
        self._series = self._summarise(rows, m)
        self._level = self._summarise(np.ones((1, n)), m) if with_level else None
        poles = np.outer(np.exp(-self._decays), gain)
        poles -= np.expm1(-self._decays)[:, None]
        self._poles = np.reciprocal(poles, out=poles).view(float)

    def _decayed(self, ages: Array) -> Array:
        return np.exp(-np.minimum(np.outer(ages, self._decays), _NEGLIGIBLE_EXPONENT))

    def _summarise(self, rows: Array, m: int) -> tuple[Array, Array]:
        """The transform and the weighted sums of each whole-order difference."""
        block = len(self._within)
        rest = rows.shape[-1] % block
        transforms, states, series, done = [], [], rows, 0
        for order in self._orders:
            # Differences build on each other; a sum is never differenced back, which would round.
            series = integer_difference(series if done > 0 else rows, order - max(done, 0))
            done = order
            transforms.append(low_dft(series, m))
            blocks = series[:, rest:].reshape(len(rows), -1, block) @ self._within
            oldest = series[:, :rest] @ self._within[block - rest :]
            states.append((blocks * self._between[1:]).sum(axis=1) + oldest * self._between[0])
        return np.stack(transforms, axis=1), np.stack(states, axis=1)

    def energy(self, rows: Array, d: Array, levels: Array | None = None) -> Array:
        """The sum of squared transforms of (1 - L)^d (x - level).

        ``d`` has a line for each of ``rows``, or one line for them all.
        """
        order = np.clip(np.rint(d), self._orders[0], self._orders[-1])
        which, fraction = order.astype(int) - self._orders[0], (d - order)[..., None]
        transform, state = (part[rows[:, None], which] for part in self._series)
        if levels is not None:
            assert self._level is not None
            transform -= levels[..., None] * self._level[0][0, which]
            state -= levels[..., None] * self._level[1][0, which]
        weights = np.exp(fraction * self._log_growth) * self._decays
        weights *= np.sin(np.pi * fraction) * (_LOG_STEP / np.pi)
        # Slower decays all see the plain sum of the data, and their weights are geometric.
        weights[..., -1:] /= -np.expm1(-(1 + fraction) * _LOG_STEP)
        state *= weights
        transform *= np.exp(fraction * self._log_gain)
        parts = transform.view(float)
        parts += (state.reshape(-1, len(self._decays)) @ self._poles).reshape(parts.shape)
        return np.vecdot(parts, parts)
