"""What the maximum-likelihood and the bias-corrected result of a model have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from lmstats.core.arguments import (
    check_alpha,
    check_choice,
    check_count,
    check_size,
    generator_from,
)
from lmstats.core.dates import (
    comparable,
    following_labels,
    is_dated,
)
from lmstats.core.distributions import weighted_quantiles
from lmstats.core.results import MemoryResult
from lmstats.core.spectrum_chart import FittedOrdinates, stationary_after
from lmstats.core.types import Array, Seed, TableLike
from lmstats.parametric.engine.families import ARFIMAFamily
from lmstats.parametric.engine.mean_model import MeanModel
from lmstats.parametric.engine.posterior import Posterior
from lmstats.parametric.engine.regressors import (
    exog_at,
    for_model,
    require_finite_exog,
)
from lmstats.parametric.engine.scenario import ModelScenario
from lmstats.parametric.forecast import MAX_FORECAST_STEPS
from lmstats.parametric.forecaster import Forecaster
from lmstats.parametric.responses import HALF_LIFE_LAGS, ImpulseResponses, half_life_of
from lmstats.processes.sampling import MAX_SIMULATED
from lmstats.spectral.periodogram import log_sine


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelResult(MemoryResult, Forecaster):
    """Estimates of an ARFIMA or fGn model, which can forecast."""

    _family: ARFIMAFamily
    _mean: MeanModel

    @property
    def _values(self) -> Array:
        """d less ``diff``, and the ARMA coefficients."""
        raise NotImplementedError

    @property
    def _exog(self) -> tuple[tuple[str, ...], Array]:
        return self._mean.exog_names, self._mean.exog

    def _scenarios(self, steps: int) -> Sequence[ModelScenario]:
        raise NotImplementedError

    if TYPE_CHECKING:

        @property
        def _posterior(self) -> Posterior: ...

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

    def simulate(
        self,
        nsimulations: int,
        *,
        anchor: Literal["start", "end"] = "start",
        repetitions: int | None = None,
        exog: TableLike | None = None,
        rng: Seed = None,
    ) -> pd.Series | pd.DataFrame:
        """Gaussian paths of the fitted model; a bias-corrected one draws its parameters too.

        Parameters
        ----------
        nsimulations : int
            The length of a path.
        anchor : {"start", "end"}
            Paths in place of the series, or paths that continue it. The latter have the
            distribution that ``get_forecast`` describes.
        repetitions : int, optional
            The number of paths, a column each.
        exog : array_like, optional
            The regressors along the paths. From the start, the series' own are the default.
        rng : int or numpy.random.Generator, optional

        Examples
        --------
        >>> fit = lm.arfima(lm.datasets.load_nile())
        >>> fit.simulate(10, anchor="end", repetitions=500, rng=1).shape
        (10, 500)
        """
        follows = check_choice("anchor", anchor, ("start", "end")) == "end"
        steps = check_count(
            "nsimulations", nsimulations, 1, MAX_FORECAST_STEPS if follows else MAX_SIMULATED
        )
        size = 1 if repetitions is None else check_count("repetitions", repetitions, 1)
        check_size("the simulation", steps * size, MAX_SIMULATED)
        index, rows = self._future(steps, exog) if follows else self._from_start(steps, exog)
        generator, scenarios = generator_from(rng), self._scenarios(steps)
        owners = generator.choice(len(scenarios), size, p=[each.weight for each in scenarios])
        scales, paths = np.ones(size), np.empty((size, steps))
        if self._freedom < np.inf:
            scales = np.sqrt(self._freedom / generator.chisquare(self._freedom, size))
        for owner in np.unique(owners):
            sample = scenarios[owner].continuations if follows else scenarios[owner].fresh_paths
            paths[owners == owner] = sample(rows, scales[owners == owner], generator)
        return (
            pd.Series(paths[0], index, name=self.name)
            if repetitions is None
            else pd.DataFrame(paths.T, index)
        )

    def _from_start(self, steps: int, exog: TableLike | None) -> tuple[pd.Index, Array]:
        index, (names, own) = self._labels_up_to(steps)[:steps], self._exog
        if exog is None and names and steps <= own.shape[1]:
            rows = own[:, :steps]
        else:
            rows = for_model(names, *exog_at(exog, index, "the simulation"))
        require_finite_exog(names, rows, index)
        return index, rows

    def impulse_responses(self, steps: int = 1, *, cumulative: bool = False) -> pd.Series:
        """The series' response to a unit shock at lags 0 ... ``steps``, or its running total.

        Examples
        --------
        >>> lm.arfima(lm.datasets.load_nile()).impulse_responses(2).round(2).tolist()
        [1.0, 0.39, 0.27]
        """
        count = check_count("steps", steps, 0, MAX_FORECAST_STEPS) + 1
        responses = self._responses(count, bool(cumulative))
        return pd.Series(responses, pd.RangeIndex(count, name="lag"), name=self.name)

    def get_impulse_responses(
        self, steps: int = 1, *, cumulative: bool = False
    ) -> ImpulseResponses:
        """``impulse_responses`` with their bands and a plot.

        The bands are those of the bias-corrected posterior, which allow for every parameter and
        for the orders that were compared. Maximum likelihood's own would be too narrow.
        """
        responses = self.impulse_responses(steps, cumulative=cumulative)
        draws = self._response_draws(len(responses), bool(cumulative))
        return ImpulseResponses(responses, bool(cumulative), draws, self._posterior.weights)

    def half_life(self, alpha: float = 0.05) -> pd.Series:
        """The lag from which the response to a shock stays below half, with its interval.

        It is interpolated between lags, and infinite if the response never fades that far. Under
        long memory the rest of a shock fades far more slowly than its first half. The interval
        comes from the bias-corrected posterior.

        Returns
        -------
        pandas.Series
            "estimate", "lower" and "upper", in observations.

        Examples
        --------
        >>> lm.arfima(lm.datasets.load_nile()).half_life().round(1).tolist()
        [0.7, 0.6, 0.9]
        """
        tails, posterior = [check_alpha(alpha) / 2, 1 - alpha / 2], self._posterior
        responses = posterior.impulse_responses(HALF_LIFE_LAGS)
        draws = np.array(list(map(half_life_of, responses, posterior.column("d"))))
        estimate = self._half_life(draws)
        lower, upper = weighted_quantiles(draws, posterior.weights, tails)
        limits = {"lower": min(lower, estimate), "upper": max(upper, estimate)}
        return pd.Series({"estimate": estimate} | limits, name="half-life")

    def _half_life(self, draws: Array) -> float:
        return half_life_of(self._responses(HALF_LIFE_LAGS, False), self.d)

    def _responses(self, count: int, cumulative: bool) -> Array:
        sums = round(self.d - self._values[0]) + cumulative
        return self._family.process(self._values).impulse_responses(count, sums)

    def _response_draws(self, count: int, cumulative: bool) -> Array:
        draws = np.array(list(self._posterior.impulse_responses(count)))
        return np.cumsum(draws, axis=1) if cumulative else draws

    def _gap_table(self, estimates: Array, errors: Array) -> pd.DataFrame:
        gaps = list(self._series.gaps)
        columns = {"mean": self._series.values[gaps] - estimates, "se": errors}
        table = pd.DataFrame(columns, self._series.labels()[gaps])
        table.loc[np.isnan(self._mean.exog[:, gaps]).any(axis=0)] = np.nan
        return table

    def _joined_labels(self, index: pd.Index | None, count: int) -> tuple[pd.Index, pd.Index]:
        """This series' labels and those of the values that follow it, in one form."""
        labels = self._series.labels()
        if index is None or self._series.index is None or index.equals(pd.RangeIndex(count)):
            index = following_labels(labels, count)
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

    def _ordinates(self) -> FittedOrdinates:
        mean = replace(self._mean, diff=stationary_after(self.d), from_rest=False)
        return FittedOrdinates.of_series(mean.reduced.residuals[0], None, mean.diff)

    @property
    def _model_name(self) -> str:
        if self.method != "arfima":
            return super()._model_name
        seasonal = " x seasonal ({}, {}) of period {}".format(*self.seasonal_order)
        return "ARFIMA({}, d, {})".format(*self.order) + seasonal * any(self.seasonal_order)

    def _facts(self) -> dict[str, Any]:
        facts = super()._facts()
        if self.method == "arfima":
            facts["Model"] = f"{self._model_name}: {facts['Model']}"
        return facts
