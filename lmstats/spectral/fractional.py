"""The fractional difference filter."""

import numpy as np
import pandas as pd

from lmstats.core.arguments import check_real
from lmstats.core.series import binary_scale, check_series
from lmstats.core.types import Array, SeriesLike
from lmstats.spectral.convolution import causal_convolve


def difference_weights(d: float | Array, count: int) -> Array:
    """The first ``count`` coefficients of (1 - L)^d, for each d."""
    ratios = 1 - (np.asarray(d)[..., None] + 1) / np.maximum(np.arange(count), 1)
    ratios[..., 0] = 1.0
    return np.cumprod(ratios, axis=-1, out=ratios)


def integer_difference(rows: Array, order: int) -> Array:
    """(1 - L)^order for a whole ``order`` of either sign, with zeros before the first value."""
    for _ in range(abs(order)):
        if order < 0:
            rows = np.cumsum(rows, axis=-1)
        else:
            earlier, rows = rows, rows.copy()
            rows[..., 1:] -= earlier[..., :-1]
    return rows


def fractional_difference(rows: Array, d: float) -> Array:
    """(1 - L)^d along the last axis, with zeros before the first value."""
    whole = round(d)
    # The transform's rounding error is relative to its input, so it gets the smaller series.
    rows = integer_difference(rows, max(whole, 0))
    if d != whole:
        rows = causal_convolve(rows, difference_weights(d - whole, rows.shape[-1]))
    return integer_difference(rows, min(whole, 0))


def frac_diff(x: SeriesLike, d: float, *, demean: bool = False) -> Array | pd.Series:
    """Apply ``(1 - L)^d``, taking the values before the first as zero.

    It costs O(n log n), and ``frac_diff(frac_diff(x, d), -d)`` is ``x``.

    Parameters
    ----------
    x : array_like
    d : float
        Between -10 and 10; a negative value integrates.
    demean : bool
        Subtract the sample mean first, as R's ``diffseries`` does.

    Returns
    -------
    numpy.ndarray or pandas.Series
        As long as ``x``, with its index and in its order. Missing ends stay missing.

    Examples
    --------
    >>> lm.frac_diff([1.0, 0.0, 0.0, 0.0], 0.5).round(4).tolist()
    [1.0, -0.5, -0.125, -0.0625]
    """
    d = check_real("d", d, -10, 10)
    series = check_series(x, 1, allow_constant=True)
    scale = binary_scale(max(abs(series.lowest), abs(series.highest)))
    values = series.values / scale
    filtered = np.full(series.input_length, np.nan)
    filtered[series.positions] = fractional_difference(values - demean * values.mean(), d) * scale
    if isinstance(x, pd.Series | pd.DataFrame):
        name = x.name if isinstance(x, pd.Series) else x.columns[0]
        return pd.Series(filtered, index=x.index, name=name)
    return filtered
