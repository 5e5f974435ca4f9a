"""The mean of a parametric model: a polynomial trend and regressors, after differencing."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lmstats.core.errors import DegenerateSeriesError, SeriesTooShortError
from lmstats.core.series import CheckedSeries, as_floats, binary_scale
from lmstats.core.types import Array, SeriesLike, TableLike

_RESERVED_PREFIXES = ("ar.L", "ma.L")
_RESERVED = ("d", "sigma2", "const", "trend", "drift")


def check_exog(exog: Any, length: int, what: str = "the series") -> tuple[tuple[str, ...], Array]:
    """The regressors' names, and their values as rows of ``length``."""
    if exog is None:
        return (), np.empty((0, length))
    if hasattr(exog, "columns"):
        columns = [(str(name), exog[name]) for name in exog.columns]
    elif np.ndim(exog) == 1:
        columns = [(str(getattr(exog, "name", None) or "x1"), exog)]
    elif np.ndim(exog) == 2:
        columns = [(f"x{i + 1}", column) for i, column in enumerate(np.asanyarray(exog).T)]
    else:
        raise ValueError("exog must be a series or a table with one column per regressor")
    names = tuple(name for name, _ in columns)
    if len(set(names)) < len(names) or any(
        n in _RESERVED or n.startswith(_RESERVED_PREFIXES) for n in names
    ):
        raise ValueError(
            f"exog's column names {names} repeat, or are the model's own ({', '.join(_RESERVED)}); "
            "rename them, and use trend= for a constant or a trend"
        )
    rows = np.array([as_floats(column)[0] for _, column in columns]).reshape(len(names), -1)
    if rows.shape[1] != length:
        raise ValueError(f"exog has {rows.shape[1]} rows, but {what} has {length}")
    return names, rows


def require_finite_exog(names: tuple[str, ...], rows: Array, labels: pd.Index) -> None:
    """Refuse a missing or infinite regressor."""
    for column, position in np.argwhere(~np.isfinite(rows))[:1]:
        raise ValueError(f"exog {names[column]!r} is missing or infinite at {labels[position]}")


def align_exog(
    exog: TableLike | None, x: SeriesLike, series: CheckedSeries
) -> tuple[tuple[str, ...], Array]:
    """The regressors at the observations that the input check kept, in its order."""
    names, rows = check_exog(exog, series.input_length)
    tables = pd.Series, pd.DataFrame
    if isinstance(exog, tables) and isinstance(x, tables) and not exog.index.equals(x.index):
        raise ValueError("exog and the series have different indexes; align them first")
    rows = rows[:, series.positions]
    require_finite_exog(names, rows, series.labels())
    return names, rows


@dataclass(frozen=True, eq=False)
class MeanModel:
    """The regression of the ``diff``-th differences of ``values`` on their mean terms."""

    values: Array
    diff: int
    degree: int | None
    exog_names: tuple[str, ...]
    exog: Array
    fixed: Mapping[str, float]
    elapsed: int = 0

    @property
    def _powers(self) -> range:
        # Differencing lowers the trend's degree, but the differences keep a mean: the drift.
        return range(0 if self.degree is None else max(self.degree - self.diff, 0) + 1)

    @property
    def names(self) -> list[str]:
        """The coefficients' names."""
        first = ["drift" if self.diff else "const", "trend"]
        return [first[k] if k < 2 else f"trend^{k}" for k in self._powers] + list(self.exog_names)

    @property
    def free(self) -> Array:
        """Which coefficients are estimated."""
        return np.array([name not in self.fixed for name in self.names], dtype=bool)

    @property
    def fixed_values(self) -> Array:
        """The fixed coefficients, with zeros for the free ones."""
        return np.array([self.fixed.get(name, 0.0) for name in self.names])

    @property
    def response(self) -> Array:
        """The differenced series."""
        return np.diff(self.values, self.diff)

    def design(self, future_exog: Array | None = None) -> Array:
        """The mean terms as rows, continued over ``future_exog`` if that is given."""
        exog = self.exog if future_exog is None else np.hstack([self.exog, future_exog])
        times = self.elapsed + np.arange(1.0 + self.diff, exog.shape[1] + 1)
        return np.vstack([*(times**k for k in self._powers), np.diff(exog, self.diff)])

    @cached_property
    def reduced(self) -> "Reduced":
        """The least-squares fit, which puts the likelihood's algebra on a unit scale."""
        design = self.design()
        response = self.response - self.fixed_values @ design
        design, size = design[self.free], binary_scale(abs(response).max())
        sizes = binary_scale(abs(design).max(axis=1, initial=0))
        basis, triangle = np.linalg.qr((design / sizes[:, None]).T)
        if len(design) > len(response) - 5:
            raise SeriesTooShortError(f"the series is too short for {len(design)} mean terms")
        if (dependent := abs(np.diag(triangle)) <= 1e-10 * np.linalg.norm(triangle, axis=0)).any():
            name = np.array(self.names)[self.free][dependent.argmax()]
            raise ValueError(
                f"{str(name)!r} is a combination of the mean terms before it; drop it or change "
                "trend="
            )
        residuals = response / size
        coordinates = residuals @ basis
        residuals -= basis @ coordinates
        residuals -= basis @ (residuals @ basis)
        if abs(residuals).max() < 1e-14:
            raise DegenerateSeriesError
        scale = binary_scale(abs(residuals).max())
        to_coefficients = np.linalg.inv(triangle) / sizes[:, None]
        rows = np.vstack([basis.T, residuals / scale])
        return Reduced(
            rows, float(size * scale), to_coefficients @ coordinates * size, to_coefficients
        )


@dataclass(frozen=True, eq=False)
class Reduced:
    """An orthonormal basis of the mean terms over the residuals, in units of ``scale``."""

    rows: Array
    scale: float
    least_squares: Array
    to_coefficients: Array
