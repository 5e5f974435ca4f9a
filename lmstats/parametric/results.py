"""The result of a parametric fit."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lmstats.core.arguments import check_count
from lmstats.core.dates import continue_index, time_order
from lmstats.core.hypothesis import HypothesisTest
from lmstats.core.method import METHODS
from lmstats.core.results import MemoryResult
from lmstats.core.series import CheckedSeries, as_floats, check_series
from lmstats.core.types import Array, SeriesLike, TableLike
from lmstats.core.warnings import DataWarning, warn
from lmstats.parametric.families import ARFIMAFamily
from lmstats.parametric.forecast import MAX_FORECAST_STEPS, Forecast
from lmstats.parametric.likelihood import Mode, profile, residual_spectrum
from lmstats.parametric.mean_model import MeanModel, align_exog, check_exog, require_finite_exog
from lmstats.parametric.residual_tests import beran_test, jarque_bera, ljung_box
from lmstats.spectral.periodogram import log_sine


class MeanFit(NamedTuple):
    """Mean coefficients and sigma; ``root @ root.T`` is the coefficients' covariance."""

    coefficients: Array
    root: Array
    sigma: float
    nobs: int
    llf: float
    estimated: int

    @property
    def criteria(self) -> tuple[float, float]:
        """AIC and BIC."""
        return 2 * self.estimated - 2 * self.llf, math.log(
            self.nobs
        ) * self.estimated - 2 * self.llf


def fit_mean(family: ARFIMAFamily, values: Array, mean: MeanModel) -> MeanFit:
    """Generalised least squares and the exact log-likelihood at these shape parameters."""
    reduced = mean.reduced
    n = reduced.rows.shape[1]
    gram, log_determinant = family.process(values).gram(reduced.rows)
    shift, squares = profile(gram)
    sigma = reduced.scale * math.sqrt(squares / n)
    coefficients, root = mean.fixed_values, np.zeros((len(mean.names), len(shift)))
    coefficients[mean.free] = (
        reduced.least_squares + reduced.to_coefficients @ shift * reduced.scale
    )
    root[mean.free] = (
        sigma * reduced.to_coefficients @ np.linalg.inv(np.linalg.cholesky(gram[:-1, :-1])).T
    )
    llf = -(n * (math.log(2 * math.pi) + 1) + log_determinant) / 2 - n * math.log(sigma)
    return MeanFit(
        coefficients, root, sigma, n, float(llf), int(family.free.sum()) + len(shift) + 1
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ParametricResult(MemoryResult):
    """A fitted ARFIMA or fGn model.

    ``params`` holds d, the ARMA coefficients, the mean terms and ``sigma2``. Whichever method
    gave d and the ARMA part, the mean, ``sigma2`` and ``llf`` are those of the exact Gaussian
    likelihood there, so ``aic`` and ``bic`` compare across methods with the same ``diff``.
    """

    _family: ARFIMAFamily
    _mean: MeanModel
    _modes: tuple[Mode, ...]
    _covariance: Array
    _selection: tuple[tuple[Any, ...], ...] = ()
    _earlier_fit: MeanFit | None = None

    @property
    def _series(self) -> CheckedSeries:
        assert self.series is not None
        return self.series

    @property
    def order(self) -> tuple[int, int]:
        """The AR and MA orders."""
        return self._family.p, self._family.q

    @property
    def diff(self) -> int:
        """How many times the series was differenced; ``d`` includes them."""
        return self._mean.diff

    @property
    def arparams(self) -> Array:
        """The AR coefficients."""
        return self._values[1 : 1 + self._family.p].copy()

    @property
    def maparams(self) -> Array:
        """The MA coefficients."""
        return self._values[1 + self._family.p :].copy()

    @property
    def _values(self) -> Array:
        return self._modes[0].values

    @cached_property
    def _fit(self) -> MeanFit:
        if self._earlier_fit is None:
            return fit_mean(self._family, self._values, self._mean)
        gram, log_determinant = self._family.process(self._values).gram(
            self._noise(self._earlier_fit)[None]
        )
        n = self.nobs - self.diff
        llf = -(n * math.log(2 * math.pi) + log_determinant + gram[0, 0]) / 2
        return self._earlier_fit._replace(llf=float(llf - n * math.log(self._earlier_fit.sigma)))

    def _noise(self, fit: MeanFit) -> Array:
        """The differenced series less its mean, in units of sigma."""
        return (self._mean.response - fit.coefficients @ self._mean.design()) / fit.sigma

    def _named(self, *parts: Any) -> pd.Series:
        return pd.Series(np.hstack(parts), [*self._family.names, *self._mean.names, "sigma2"])

    @property
    def params(self) -> pd.Series:
        """The estimates, starting with d."""
        return self._named(
            self.d, self._values[1:], self._fit.coefficients, np.square(self._fit.sigma)
        )

    @property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``; zero for a fixed parameter."""
        fit = self._fit
        of_mean = fit.sigma * np.linalg.norm(fit.root / fit.sigma, axis=1)
        of_variance = np.square(fit.sigma) * math.sqrt(2 / fit.nobs)
        return self._named(np.sqrt(np.diag(self._covariance)), of_mean, of_variance)

    def cov_params(self) -> pd.DataFrame:
        """The covariance of ``params``, with the shape, mean and scale taken as uncorrelated."""
        errors, size = self.bse, len(self._values)
        matrix = np.diag(errors**2)
        matrix[:size, :size], matrix[size:-1, size:-1] = (
            self._covariance,
            self._fit.root @ self._fit.root.T,
        )
        return pd.DataFrame(matrix, errors.index, errors.index)

    @property
    def llf(self) -> float:
        """The exact Gaussian log-likelihood of the differenced series."""
        return self._fit.llf

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return self._fit.criteria[0]

    @property
    def bic(self) -> float:
        """Schwarz's information criterion."""
        return self._fit._replace(nobs=self.nobs - self.diff).criteria[1]

    @property
    def modes(self) -> pd.DataFrame:
        """The local maxima that were found, with their log-likelihood less the best one's."""
        table = pd.DataFrame([mode.values for mode in self._modes], columns=self._family.names)
        table["d"] += self.diff
        return table.assign(
            llf_gap=[self._modes[0].deviance - mode.deviance for mode in self._modes]
        )

    @property
    def selection(self) -> pd.DataFrame | None:
        """The orders that ``order="auto"`` compared, best first; otherwise None."""
        columns = ["p", "q", "d", "llf", "aic", "bic"]
        return (
            pd.DataFrame(self._selection, columns=columns).set_index(["p", "q"])
            if self._selection
            else None
        )

    @cached_property
    def _innovations(self) -> tuple[Array, Array]:
        return self._family.process(self._values).innovations(self._noise(self._fit))

    def _dated(self, values: Array) -> pd.Series:
        return pd.Series(
            values, self._series.labels()[self.nobs - len(values) :], name=self.name, copy=True
        )

    @property
    def resid(self) -> pd.Series:
        """One-step prediction errors, from observation ``diff`` on."""
        return self._dated(self._innovations[0] * self._fit.sigma)

    @property
    def standardized_resid(self) -> pd.Series:
        """The prediction errors over their standard deviations."""
        return self._dated(self._innovations[0] / np.sqrt(self._innovations[1]))

    @property
    def fittedvalues(self) -> pd.Series:
        """One-step predictions: the series less ``resid``."""
        return self._dated(
            self._series.values[self.diff :] - self._innovations[0] * self._fit.sigma
        )

    def log_shape(self, frequencies: Array) -> Array:
        """The log of the fitted spectrum, up to a constant."""
        return self._family.log_spectrum(frequencies)(self._values) - 2 * self.diff * log_sine(
            frequencies
        )

    def acf(self, lags: int) -> Array:
        """The model's autocorrelations of the differenced series at lags 0 ... ``lags``."""
        covariances = self._family.process(self._values).autocovariance(
            check_count("lags", lags) + 1
        )
        return covariances / covariances[0]

    def _stationary_model(self, lags: int) -> tuple[int, Array]:
        return self.diff, self.acf(lags)

    def goodness_of_fit(self) -> HypothesisTest:
        """Beran's (1992) test that the periodogram scatters evenly about the fitted spectrum."""
        power, frequencies = residual_spectrum(self._mean)
        shape = self._family.log_spectrum(frequencies)(self._values)
        return beran_test(power[0] * np.exp(-shape), self.nobs - self.diff)

    def diagnostics(self, lags: int | None = None) -> pd.DataFrame:
        """Tests of the residuals for correlation, changing variance, normality and fit."""
        z = self.standardized_resid.to_numpy()
        fitted = int(self._family.free.sum()) if self._earlier_fit is None else 0
        lags = min(max(min(20, len(z) // 5), fitted + 1), len(z) - 1) if lags is None else lags
        lags, beran = check_count("lags", lags, fitted + 1, len(z) - 1), self.goodness_of_fit()
        tests = {
            f"Ljung-Box ({lags} lags)": ljung_box(z, lags, fitted),
            f"Ljung-Box of squares ({lags} lags)": ljung_box(z**2, lags),
            "Jarque-Bera": jarque_bera(z),
            "Beran goodness of fit": (beran.statistic, beran.pvalue),
        }
        return pd.DataFrame(tests, index=["statistic", "pvalue"]).T

    def _matching_exog(self, exog: TableLike | None, names: tuple[str, ...], rows: Array) -> Array:
        expected = self._mean.exog_names
        if hasattr(exog, "columns") and sorted(names) == sorted(expected):
            return rows[[names.index(name) for name in expected]]
        if len(names) != len(expected) or (hasattr(exog, "columns") and len(names) > 1):
            raise ValueError(
                f"the model's regressors are {list(expected)}, but exog has {list(names)}"
            )
        return rows

    def forecast(self, steps: int = 1, *, exog: TableLike | None = None) -> pd.Series:
        """The next ``steps`` values, on the continued index."""
        return self.get_forecast(steps, exog=exog).predicted_mean

    def get_forecast(
        self, steps: int = 1, *, exog: TableLike | None = None, mean_uncertainty: bool = True
    ) -> Forecast:
        """Forecasts with exact finite-sample intervals, at the estimated d and ARMA part.

        Parameters
        ----------
        steps : int
            Up to 10,000.
        exog : array_like, optional
            The regressors over those steps, if the model has any.
        mean_uncertainty : bool
            Add the error in the estimated mean, trend and regression coefficients, which under
            long memory shrinks only slowly. False treats them as known, as R and statsmodels do.
        """
        steps, fit, n = (
            check_count("steps", steps, 1, MAX_FORECAST_STEPS),
            self._fit,
            self.nobs - self.diff,
        )
        index = self._following(steps)
        future = self._matching_exog(exog, *check_exog(exog, steps, "the forecast"))
        if (
            isinstance(exog, pd.Series | pd.DataFrame)
            and (order := time_order(exog.index)) is not None
        ):
            future = future[:, order]
        require_finite_exog(self._mean.exog_names, future, index)
        design = self._mean.design(future)
        errors = (fit.root / fit.sigma).T @ design
        rows = np.vstack([self._noise(fit), errors[:, :n]])
        predicted, variances = self._family.process(self._values).predict(rows, steps, self.diff)
        means, errors = fit.coefficients @ design[:, n:], errors[:, n:]
        for k in range(self.diff - 1, -1, -1):
            means, errors = (
                np.diff(self._series.values, k)[-1] + np.cumsum(means),
                np.cumsum(errors, axis=1),
            )
        if mean_uncertainty:
            variances = variances + ((errors - predicted[1:]) ** 2).sum(axis=0)
        return Forecast(
            pd.Series(means + fit.sigma * predicted[0], index, name=self.name),
            pd.Series(fit.sigma * np.sqrt(variances), index, name=self.name),
            self._dated(self._series.values),
        )

    def apply(
        self, x: SeriesLike, *, exog: TableLike | None = None, refit: bool = False
    ) -> "ParametricResult":
        """This model on another series, with its parameters kept unless ``refit``.

        A trend runs on if the new index starts inside this one or up to 10,000 steps after it;
        otherwise it starts again.
        """
        method = METHODS[self.method]
        series = check_series(x, method.min_length)
        rows = self._matching_exog(exog, *align_exog(exog, x, series))
        if refit:
            regressors = np.full((series.input_length, len(rows)), np.nan)
            regressors[series.positions] = rows.T
            index = x.index if isinstance(x, pd.Series | pd.DataFrame) else None
            table = pd.DataFrame(regressors, index, self._mean.exog_names) if len(rows) else None
            return method.function(x, **dict(self._options) | {"exog": table})
        note = (
            f"The parameters were estimated on an earlier sample of {self._fit.nobs + self.diff}."
        )
        mean = replace(
            self._mean, values=series.values, exog=rows, elapsed=self._elapsed_at(series)
        )
        notes = (*series.notes, note)
        return replace(
            self,
            series=series,
            nobs=len(series.values),
            notes=notes,
            _mean=mean,
            _earlier_fit=self._fit,
        )

    def _elapsed_at(self, other: CheckedSeries) -> int:
        """How far this model's trend has run when ``other`` starts."""
        if not self._mean.degree or self._series.index is None or other.index is None:
            return 0
        labels = self._series.index
        found = np.flatnonzero(labels == other.index[0])
        if not len(found) and (later := continue_index(labels, MAX_FORECAST_STEPS)) is not None:
            found = len(labels) + np.flatnonzero(later == other.index[0])
        return self._mean.elapsed + int(found[0]) if len(found) else 0

    def _following(self, steps: int) -> pd.Index:
        """The next labels; positions, with a warning, if the index has no regular step."""
        index = continue_index(self._series.labels(), steps)
        if index is None:
            warn(
                "The index has no regular step, so later values are labelled by position.",
                DataWarning,
            )
        return pd.RangeIndex(self.nobs, self.nobs + steps) if index is None else index

    def append(
        self, x: SeriesLike, *, exog: TableLike | None = None, refit: bool = False
    ) -> "ParametricResult":
        """This model on its series followed by ``x``, with its parameters kept unless ``refit``."""
        values, index, _ = as_floats([x] if isinstance(x, int | float | np.number) else x)
        rows = self._matching_exog(exog, *check_exog(exog, len(values)))
        labels = self._series.labels()
        if index is None or self._series.index is None or index.equals(pd.RangeIndex(len(index))):
            index = self._following(len(values))
            labels = labels if index.dtype == labels.dtype else pd.RangeIndex(self.nobs)
        elif len(index) and labels.is_monotonic_increasing and not index.min() > labels[-1]:
            raise ValueError(
                f"the new observations must come after {labels[-1]}; they start at {index.min()}"
            )
        joined = pd.Series(
            np.append(self._series.values, values), labels.append(index), name=self.name
        )
        return self.apply(
            joined, exog=np.hstack([self._mean.exog, rows]).T if len(rows) else None, refit=refit
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain Python values, ready for JSON."""
        fit = {
            "order": list(self.order),
            "diff": self.diff,
            "llf": self.llf,
            "aic": self.aic,
            "bic": self.bic,
        }
        return super().to_dict() | fit

    def _facts(self) -> dict[str, Any]:
        facts = super()._facts() | {"Log likelihood": self.llf, "AIC": self.aic, "BIC": self.bic}
        if self.method == "arfima":
            facts["Model"] = "ARFIMA({}, d, {}): {}".format(*self.order, facts["Model"])
        return facts | {
            f"{name}, p-value": float(p) for name, p in self.diagnostics()["pvalue"].items()
        }
