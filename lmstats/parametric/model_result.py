"""What the maximum-likelihood and the bias-corrected result of a model have in common."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lmstats.core.arguments import check_count
from lmstats.core.conversion import to_pandas
from lmstats.core.dates import comparable, continue_index, is_dated, skips_only_holidays, time_order
from lmstats.core.results import MemoryResult
from lmstats.core.series import CheckedSeries
from lmstats.core.types import Array, TableLike
from lmstats.core.warnings import DataWarning, warn
from lmstats.parametric.engine.families import ARFIMAFamily
from lmstats.parametric.engine.mean_model import MeanModel
from lmstats.parametric.engine.regressors import (
    as_rows,
    exog_at,
    for_model,
    has_dates,
    require_finite_exog,
)
from lmstats.parametric.forecast import MAX_FORECAST_STEPS, Forecast
from lmstats.spectral.periodogram import log_sine


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelResult(MemoryResult):
    """Estimates of an ARFIMA or fGn model, which can forecast."""

    _family: ARFIMAFamily
    _mean: MeanModel

    @property
    def _series(self) -> CheckedSeries:
        assert self.series is not None
        return self.series

    @property
    def _values(self) -> Array:
        """d less ``diff``, and the ARMA coefficients."""
        raise NotImplementedError

    def _forecast(self, future_exog: Array, index: pd.Index, mean_uncertainty: bool) -> Forecast:
        raise NotImplementedError

    @property
    def order(self) -> tuple[int, int]:
        """The longest AR and MA lags, apart from the seasonal terms."""
        return self._family.p, self._family.q

    @property
    def seasonal_order(self) -> tuple[int, int, int]:
        """The seasonal AR and MA orders and their period; zeros if there are none."""
        return self._family.seasonal

    @property
    def arparams(self) -> Array:
        """The AR coefficients at every lag, with any seasonal factor multiplied out."""
        return self._family.arma(self._values)[0]

    @property
    def maparams(self) -> Array:
        """The MA coefficients, likewise."""
        return self._family.arma(self._values)[1]

    @property
    def seasonal_pattern(self) -> pd.Series | None:
        """The fixed effect of each season, adding up to zero; None if the mean has no pattern.

        Seasons count from January, the first quarter or Monday, or else from the first value.
        """
        if not (period := self._mean.period):
            return None
        effects = self.params[[f"season.{k}" for k in range(1, period)]].to_numpy()
        return pd.Series([*effects, -effects.sum()], pd.RangeIndex(1, period + 1, name="season"))

    def log_shape(self, frequencies: Array) -> Array:
        """The log of the fitted spectrum, up to a constant."""
        stationary = self._family.log_spectrum(frequencies)(self._values)
        return stationary - 2 * (self.d - self._values[0]) * log_sine(frequencies)

    def acf(self, lags: int) -> Array:
        """The model's autocorrelations of the differenced series at lags 0 ... ``lags``."""
        covariances = self._family.process(self._values).autocovariance(
            check_count("lags", lags) + 1
        )
        return covariances / covariances[0]

    def _stationary_model(self, lags: int) -> tuple[int, Array]:
        return round(self.d - self._values[0]), self.acf(lags)

    def cov_params(self) -> pd.DataFrame:
        """The covariance matrix of ``params``."""
        errors = self.bse
        matrix = self._correlations() * np.outer(errors, errors)
        return pd.DataFrame(matrix, errors.index, errors.index)

    def forecast(self, steps: int = 1, *, exog: TableLike | None = None) -> pd.Series:
        """The next ``steps`` values, on the continued index."""
        return self.get_forecast(steps, exog=exog).predicted_mean

    def get_forecast(
        self, steps: int = 1, *, exog: TableLike | None = None, mean_uncertainty: bool = True
    ) -> Forecast:
        """Forecasts with finite-sample intervals.

        A maximum-likelihood fit takes d, the ARMA part and sigma as known. A bias-corrected one
        averages over them, and over the orders that were compared.

        Parameters
        ----------
        steps : int
            Up to 10,000.
        exog : array_like, optional
            The regressors over those steps, if the model has any. Dates and names are matched.
        mean_uncertainty : bool
            Add the error in the estimated mean, trend and regression coefficients, which under
            long memory shrinks only slowly. False treats them as known, as R and statsmodels do.
        """
        steps = check_count("steps", steps, 1, MAX_FORECAST_STEPS)
        exog = to_pandas(as_rows(exog, self._mean.exog_names, steps))
        index = self._future_labels(steps, exog)
        future = for_model(self._mean.exog_names, *exog_at(exog, index, "the forecast"))
        require_finite_exog(self._mean.exog_names, future, index)
        return self._forecast(future, index, mean_uncertainty)

    def _observed(self) -> pd.Series:
        """The series, with NaN at its gaps."""
        series = pd.Series(self._series.values, self._series.labels(), name=self.name, copy=True)
        series.iloc[list(self._series.gaps)] = np.nan
        return series

    def _gap_table(self, estimates: Array, errors: Array) -> pd.DataFrame:
        gaps = list(self._series.gaps)
        columns = {"mean": self._series.values[gaps] - estimates, "se": errors}
        table = pd.DataFrame(columns, self._series.labels()[gaps])
        table.loc[np.isnan(self._mean.exog[:, gaps]).any(axis=0)] = np.nan
        return table

    def _future_labels(self, steps: int, exog: Any) -> pd.Index:
        """The calendar's next dates. Trading days skip holidays, which only ``exog`` can tell."""
        labels = self._series.labels()
        if has_dates(exog) and len(exog) == steps and skips_only_holidays(labels, exog.index):
            order = time_order(exog.index)
            return exog.index if order is None else exog.index[order]
        return self._following(steps)

    def _joined_labels(self, index: pd.Index | None, count: int) -> tuple[pd.Index, pd.Index]:
        """This series' labels and those of the values that follow it, in one form."""
        labels = self._series.labels()
        if index is None or self._series.index is None or index.equals(pd.RangeIndex(count)):
            index = self._following(count)
        elif labels.is_monotonic_increasing or is_dated(labels):
            own, new = comparable(labels, index) or (labels, index)
            if is_dated(labels) != is_dated(index) and labels.dtype.kind != index.dtype.kind:
                raise ValueError("of the series and the new values, only one has dates")
            if count and not new.min() > own[-1]:
                raise ValueError(
                    f"the new observations must come after {labels[-1]}; they start at {index[0]}"
                )
        if labels.dtype == index.dtype:
            return labels, index
        return comparable(labels, index) or (
            pd.RangeIndex(len(labels)),
            pd.RangeIndex(len(labels), len(labels) + count),
        )

    def _following(self, steps: int) -> pd.Index:
        """The next labels; positions, with a warning, if the index has no regular step."""
        index = continue_index(self._series.labels(), steps)
        if index is None:
            warn(
                "The index has no regular step, so later values are labelled by position.",
                DataWarning,
            )
        n = len(self._series.values)
        return pd.RangeIndex(n, n + steps) if index is None else index

    def _facts(self) -> dict[str, Any]:
        facts = super()._facts()
        if self.method == "arfima":
            seasonal = " x seasonal ({}, {}) of period {}".format(*self.seasonal_order)
            name = "ARFIMA({}, d, {})".format(*self.order) + seasonal * any(self.seasonal_order)
            facts["Model"] = f"{name}: {facts['Model']}"
        return facts
