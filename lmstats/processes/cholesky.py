"""The Cholesky factor of fractional noise's covariance matrix, applied in O(n log n).

The best predictor of w[t] from its t predecessors has the weights of (1 - L)^d, each
multiplied by a[t - j] / a[t], where a[t] = Gamma(t + 1 - d) / Gamma(t + 1). So whitening is
one convolution between two diagonal scalings.
"""

import numpy as np

from lmstats.core.types import Array
from lmstats.processes.autocovariance import fractional_autocovariance
from lmstats.spectral.convolution import causal_convolve
from lmstats.spectral.fractional import difference_weights


class FractionalFactor:
    """The factor for ``n`` values of unit-innovation fractional noise, -1 < d < 1/2."""

    def __init__(self, n: int, d: float) -> None:
        steps = np.arange(1.0, n)
        self.d = d
        self.scaling = np.cumprod(np.append(1.0, 1 - d / steps))
        partial = d / (steps - d)
        self.deviations = np.sqrt(
            np.cumprod(np.append(fractional_autocovariance(1, d), 1 - partial**2))
        )

    def whiten(self, rows: Array) -> Array:
        """Standardised one-step prediction errors of each row."""
        weights = difference_weights(self.d, rows.shape[-1])
        return causal_convolve(rows * self.scaling, weights) / (self.scaling * self.deviations)

    def colour(self, innovations: Array, start: int = 0) -> Array:
        """The inverse of ``whiten``, for innovations that are zero before time ``start``."""
        scaling = self.scaling[start:]
        weights = difference_weights(-self.d, innovations.shape[-1])
        return causal_convolve(innovations * (scaling * self.deviations[start:]), weights) / scaling
