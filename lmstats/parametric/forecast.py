"""Forecasts with their intervals."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd
from scipy.special import ndtri

from lmstats.core.arguments import check_alpha

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_FORECAST_STEPS = 10_000


@dataclass(frozen=True, eq=False)
class Forecast:
    """The Gaussian distribution of the next values, given all of the finite past.

    Attributes
    ----------
    predicted_mean, se_mean : pandas.Series
        The forecasts and the standard deviations of their errors, on the continued index.
    history : pandas.Series
        The series that is being continued.
    """

    predicted_mean: pd.Series
    se_mean: pd.Series
    history: pd.Series

    @property
    def var_pred_mean(self) -> pd.Series:
        """The variances of the forecast errors."""
        return self.se_mean**2

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Prediction intervals, in columns "lower" and "upper"."""
        margin = -ndtri(check_alpha(alpha) / 2) * self.se_mean
        return pd.DataFrame(
            {"lower": self.predicted_mean - margin, "upper": self.predicted_mean + margin}
        )

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """Columns "mean", "se", "lower" and "upper"."""
        return pd.DataFrame({"mean": self.predicted_mean, "se": self.se_mean}).join(
            self.conf_int(alpha)
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the forecast fan after the recent past."""
        from lmstats.reporting.plots import plot_forecast

        return plot_forecast(self, ax=ax)
