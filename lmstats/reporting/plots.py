"""Plots. Each draws on ``ax``, or on a new figure, and returns the axes."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lmstats.core.arguments import check_count
from lmstats.core.results import MemoryResult
from lmstats.core.types import Array
from lmstats.parametric.forecast import Forecast
from lmstats.parametric.results import ParametricResult
from lmstats.processes.autocovariance import fractional_autocovariance
from lmstats.semiparametric.fexp import FEXPResult
from lmstats.semiparametric.log_average import EpochResult
from lmstats.semiparametric.scaling import ScalingResult
from lmstats.semiparametric.weighted import WeightedResult
from lmstats.spectral.binning import bin_edges, bin_means
from lmstats.spectral.convolution import sample_autocovariance
from lmstats.spectral.periodogram import fourier_frequencies, low_periodogram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DATA_COLOUR, FIT_COLOUR, GUIDE_COLOUR = "#1f5f8b", "#c8501e", "#8a8f98"
_MOST_POINTS = 3000


def _axes(ax: "Axes | None", title: str, xlabel: str, ylabel: str) -> "Axes":
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(7, 4), layout="constrained")
    # Names come from users' files, where a dollar sign is not mathematics.
    ax.set_title(title, loc="left", fontsize=11, parse_math=False)
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _titled(name: Any, subject: str) -> str:
    return subject[0].upper() + subject[1:] if name is None else f"{str(name)[:40]}: {subject}"


def _times(index: pd.Index) -> Any:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    return index if index.dtype.kind in "iufM" else np.arange(len(index))


def _mark_regimes(ax: "Axes", vertical: bool = False) -> None:
    """Lines at short memory, the edge of stationarity and the unit root, where in view."""
    draw, limits = (ax.axvline, ax.get_xlim()) if vertical else (ax.axhline, ax.get_ylim())
    for value in (0, 0.5, 1):
        if limits[0] < value < limits[1]:
            draw(value, color=GUIDE_COLOUR, linewidth=0.8, linestyle=":", zorder=0)


def _band(ax: "Axes", x: Any, table: pd.DataFrame) -> None:
    ax.fill_between(
        x,
        table["lower"],
        table["upper"],
        color=DATA_COLOUR,
        alpha=0.18,
        linewidth=0,
        label="interval",
    )
    ax.plot(x, table["d"], color=DATA_COLOUR, label="estimate")
    _mark_regimes(ax)
    ax.legend(frameon=False)


def plot_result(result: MemoryResult, *, ax: "Axes | None" = None) -> "Axes":
    """What ``result.plot()`` draws: the scaling plot or the periodogram."""
    if isinstance(result, ScalingResult):
        return plot_fluctuations(result, ax=ax)
    return plot_periodogram(result, ax=ax)


def plot_series(series: pd.Series, *, ax: "Axes | None" = None) -> "Axes":
    """The series against time.

    Examples
    --------
    >>> ax = lm.plot_series(lm.datasets.load_nile())
    """
    series = series if isinstance(series, pd.Series) else pd.Series(series)
    ax = _axes(ax, _titled(series.name, "the series"), str(series.index.name or ""), "")
    ax.plot(_times(series.index), series.to_numpy(), color=DATA_COLOUR, linewidth=0.7)
    return ax


def _ordinates(result: MemoryResult) -> tuple[int, Array]:
    if isinstance(result, EpochResult):
        return result.epoch_length, result._power
    assert result.series is not None
    return result.nobs, low_periodogram(result.series.rows(), (result.nobs - 1) // 2)[0]


def plot_periodogram(result: MemoryResult, *, ax: "Axes | None" = None) -> "Axes":
    """The periodogram on log scales, with the fitted spectrum and the band that was used.

    Power is relative to its mean. Beyond 3,000 ordinates, neighbours are averaged.

    Examples
    --------
    >>> ax = lm.plot_periodogram(lm.local_whittle(lm.datasets.load_nile()))
    """
    n, power = _ordinates(result)
    power, frequencies = power / power.mean(), fourier_frequencies(n, len(power))
    used = (
        len(power)
        if result.m is None or isinstance(result, FEXPResult)
        else min(result.m, len(power))
    )
    if isinstance(result, WeightedResult):
        used = min(int(result.bandwidths[-1]), len(power))
    fitted = np.exp(result.log_shape(frequencies[:used]))
    ratios = power[:used] / fitted
    # The median level is not thrown by a seasonal spike; an exponential's is log 2 of its mean.
    fitted *= ratios.mean() if isinstance(result, EpochResult) else np.median(ratios) / np.log(2)
    edges = (
        bin_edges(len(power), 1.003, len(power))
        if len(power) > _MOST_POINTS
        else np.arange(len(power) + 1)
    )
    points, heights = bin_means(frequencies, edges), bin_means(power, edges)
    ax = _axes(
        ax,
        _titled(result.name, "periodogram and fit"),
        "frequency (radians per observation)",
        "relative power",
    )
    ax.axvspan(
        frequencies[0],
        frequencies[used - 1],
        color=DATA_COLOUR,
        alpha=0.08,
        label=f"band used ({used} frequencies)",
    )
    ax.loglog(
        points[heights > 0],
        heights[heights > 0],
        ".",
        color=DATA_COLOUR,
        markersize=3,
        alpha=0.7,
        label="periodogram",
    )
    shown = edges[edges < used]
    ax.loglog(
        frequencies[shown],
        fitted[shown],
        color=FIT_COLOUR,
        linewidth=2,
        label=f"{result.label}: d = {result.d:.3f}",
    )
    ax.legend(frameon=False, loc="lower left" if result.d > 0 else "lower right")
    return ax


def plot_fluctuations(result: ScalingResult, *, ax: "Axes | None" = None) -> "Axes":
    """The statistic of ``dfa`` or ``rescaled_range`` against window length, with its slope.

    Examples
    --------
    >>> ax = lm.plot_fluctuations(lm.dfa(lm.datasets.load_nile()))
    """
    scales, values = result.fluctuations.index.to_numpy(), result.fluctuations.to_numpy()
    line = scales**result.slope * np.exp(np.mean(np.log(values / scales**result.slope)))
    ax = _axes(ax, _titled(result.name, result.method), "window length", "relative size")
    ax.loglog(scales, values, "o", color=DATA_COLOUR)
    ax.loglog(
        scales,
        line,
        color=FIT_COLOUR,
        label=f"raw slope {result.slope:.3f}; H = {result.hurst:.3f}",
    )
    ax.legend(frameon=False)
    return ax


def plot_bandwidth_profile(profile: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """d against the bandwidth with its interval, from ``bandwidth_profile``.

    Examples
    --------
    >>> ax = lm.plot_bandwidth_profile(lm.bandwidth_profile(lm.datasets.load_nile()))
    """
    ax = _axes(ax, "Estimate by bandwidth", "bandwidth m", "d")
    _band(ax, profile.index, profile)
    return ax


def plot_rolling(table: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """d against the end of each window with its interval, from ``rolling``.

    Examples
    --------
    >>> ax = lm.plot_rolling(lm.rolling(lm.datasets.load_nile(), 300, lm.local_whittle, step=10))
    """
    ax = _axes(ax, "Rolling estimate", "end of window", "d")
    _band(ax, _times(table.index), table)
    return ax


def plot_comparison(table: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """A forest plot of ``compare`` or ``panel``; a hollow marker has a warning.

    Examples
    --------
    >>> ax = lm.plot_comparison(lm.compare(lm.datasets.load_nile()))
    """
    ax = _axes(ax, "Estimates and intervals", "d", "")
    rows = np.arange(len(table))
    ax.hlines(rows, table["lower"], table["upper"], color=DATA_COLOUR, linewidth=2)
    faces = ["white" if warning else DATA_COLOUR for warning in table["warning"]]
    ax.scatter(table["d"], rows, c=faces, edgecolors=DATA_COLOUR, zorder=3)
    ax.set_yticks(rows, map(str, table.index), parse_math=False)
    ax.set_ylim(len(table) - 0.5, -0.5)
    _mark_regimes(ax, vertical=True)
    return ax


def plot_criterion(result: FEXPResult, *, ax: "Axes | None" = None) -> "Axes":
    """The C_L criterion of ``fexp`` by order, with the order that was used.

    Examples
    --------
    >>> ax = lm.plot_criterion(lm.fexp(lm.datasets.load_nile()))
    """
    criterion = getattr(result, "criterion", None)
    if criterion is None:
        raise ValueError("only a result of fexp has a criterion to plot")
    ax = _axes(ax, _titled(result.name, "FEXP criterion"), "order", "C_L")
    ax.plot(criterion.index, criterion.to_numpy(), "o-", color=DATA_COLOUR, markersize=4)
    ax.axvline(result.order, color=FIT_COLOUR, label=f"order {result.order}: d = {result.d:.3f}")
    ax.locator_params(axis="x", integer=True)
    ax.legend(frameon=False)
    return ax


def plot_acf(result: MemoryResult, lags: int | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Sample autocorrelations against the model's; of the differences, if d is 1/2 or more.

    The model of a semiparametric result is fractional noise with its d. Removing the sample mean
    pulls long-memory autocorrelations down, so the plot also shows where it puts the model's.

    Examples
    --------
    >>> ax = lm.plot_acf(lm.arfima(lm.datasets.load_nile()))
    """
    if result.series is None:
        raise ValueError("a result from a stream does not keep the series")
    diff = (
        result.diff
        if isinstance(result, ParametricResult)
        else max(int(np.floor(result.d + 0.5)), 0)
    )
    values = np.diff(result.series.rows()[0], diff)
    n = len(values)
    lags = min(50, n // 4) if lags is None else check_count("lags", lags, 1, n - 1)
    model = (
        result.acf(n - 1)
        if isinstance(result, ParametricResult)
        else fractional_autocovariance(n, result.d - diff)
    )
    model = model / model[0]
    of_mean = (2 * model @ (1 - np.arange(n) / n) - 1) / n
    sample, steps = sample_autocovariance(values, lags), np.arange(1, lags + 1)
    ax = _axes(
        ax, _titled(result.name, "autocorrelations" + " of the differences" * bool(diff)), "lag", ""
    )
    ax.vlines(steps, 0, sample[1:] / sample[0], color=DATA_COLOUR, linewidth=2, label="sample")
    ax.plot(steps, model[steps], color=FIT_COLOUR, label=f"model, d = {result.d:.3f}")
    expected = (model[steps] - of_mean) / (1 - of_mean) * (1 - steps / n)
    ax.plot(steps, expected, "--", color=FIT_COLOUR, label="model, about the sample mean")
    ax.axhline(0, color=GUIDE_COLOUR, linewidth=0.8)
    ax.legend(frameon=False)
    return ax


def plot_forecast(
    forecast: Forecast, history: int | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """The forecast with its 50%, 80% and 95% intervals, after the last ``history`` values.

    Examples
    --------
    >>> ax = lm.plot_forecast(lm.arfima(lm.datasets.load_nile()).get_forecast(30))
    """
    mean = forecast.predicted_mean
    past = forecast.history.iloc[
        -(max(4 * len(mean), 60) if history is None else check_count("history", history, 1)) :
    ]
    if past.index.dtype != mean.index.dtype:
        past = past.set_axis(pd.RangeIndex(mean.index[0] - len(past), mean.index[0]))
    ax = _axes(ax, _titled(mean.name, "forecast"), str(past.index.name or ""), "")
    ax.plot(_times(past.index), past.to_numpy(), color=DATA_COLOUR, linewidth=1, label="observed")
    for alpha in (0.05, 0.2, 0.5):
        limits, label = (
            forecast.conf_int(alpha),
            "50%, 80%, 95% intervals" if alpha == 0.5 else None,
        )
        ax.fill_between(
            _times(mean.index),
            limits["lower"],
            limits["upper"],
            color=FIT_COLOUR,
            alpha=0.15,
            linewidth=0,
            label=label,
        )
    ax.plot(
        _times(mean.index),
        mean.to_numpy(),
        color=FIT_COLOUR,
        marker="." if len(mean) == 1 else "",
        label="forecast",
    )
    ax.legend(frameon=False)
    return ax
