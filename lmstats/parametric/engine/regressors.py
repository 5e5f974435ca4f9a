"""Check a user's regressors and line them up with the series."""

from typing import Any

import numpy as np
import pandas as pd

from lmstats.core.series import CheckedSeries, as_floats
from lmstats.core.types import Array, SeriesLike, TableLike

_RESERVED_PREFIXES = ("ar.L", "ma.L", "ar.S.", "ma.S.", "season.")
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
    if not isinstance(series.positions, slice):
        rows[:, series.positions < 0] = np.nan
    # A gap's own coefficient takes up whatever the regressors are there, so they may be missing.
    checked = rows.copy()
    checked[:, list(series.gaps)] = np.where(np.isinf(rows[:, list(series.gaps)]), np.inf, 0.0)
    require_finite_exog(names, checked, series.labels())
    return names, rows
