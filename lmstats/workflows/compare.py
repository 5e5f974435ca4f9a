"""Many estimators, or many bandwidths, on one series."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, cast

import numpy as np
import pandas as pd

from lmstats.core.arguments import check_alpha
from lmstats.core.results import MemoryResult
from lmstats.core.series import check_series
from lmstats.core.tables import Table
from lmstats.core.types import SeriesLike
from lmstats.core.warnings import LongMemoryWarning, silenced, warn
from lmstats.semiparametric.local_whittle import local_whittle
from lmstats.workflows.batch import EstimatorLike, Estimators, configure, named_estimators

MAIN_ESTIMATORS = (
    "estimate",
    "gph",
    "local_whittle",
    "two_step_whittle",
    "log_average_periodogram",
    "adaptive_weighted_whittle",
    "fexp",
    "arfima",
)
_PROFILE_POINTS = 40  # a smooth curve at the width of a figure

Results: TypeAlias = MemoryResult | Sequence[MemoryResult] | Mapping[str, MemoryResult]


class Comparison(pd.DataFrame):
    """A DataFrame of estimates that also prints as a table for a paper.

    Its columns are ``d``, ``se``, ``lower``, ``upper``, ``hurst``, ``nobs``, ``m``, ``warning``
    and ``error``. The ``as_`` methods put standard errors in parentheses and mark each row that
    has a warning with a dagger.
    """

    @property
    def _constructor(self) -> type["Comparison"]:
        return Comparison

    def _table(self, digits: int, mark: str = "\N{DAGGER}") -> Table:
        rows = []
        for name, row in self.iterrows():
            if row["error"]:
                rows.append([str(name), "failed", "", "", ""])
                continue
            d, se, lower, upper, hurst = (
                f"{row[key]:.{digits}f}" for key in ("d", "se", "lower", "upper", "hurst")
            )
            bandwidth = "" if pd.isna(row["m"]) else str(int(row["m"]))
            label = str(name) + mark * bool(row["warning"])
            rows.append([label, f"{d} ({se})", f"[{lower}, {upper}]", hurst, bandwidth])
        level = f"{100 * (1 - self.attrs.get('alpha', 0.05)):g}% interval"
        return Table(rows, ["Estimator", "d (std. error)", level, "H", "m"], "lrrrr")

    def remarks(self) -> list[str]:
        """The warnings and errors, a line per estimator that has any."""
        texts = self["warning"] + self["error"]
        return [f"{name}: {text}" for name, text in texts.items() if text]

    def as_text(self, digits: int = 3) -> str:
        """Aligned plain text, with the remarks beneath; an asterisk stands for the dagger."""
        return "\n".join(
            [self._table(digits, "*").to_text(), *(f"* {line}" for line in self.remarks())]
        )

    def as_markdown(self, digits: int = 3) -> str:
        """A Markdown table."""
        return self._table(digits).to_markdown()

    def as_html(self, digits: int = 3) -> str:
        """An HTML table."""
        return self._table(digits).to_html()

    def as_latex(self, digits: int = 3) -> str:
        """A LaTeX ``tabular``."""
        return self._table(digits).to_latex()

    def as_csv(self, digits: int = 3) -> str:
        """The same table as CSV; ``to_csv`` gives the plain numbers."""
        return self._table(digits, "*").to_csv()


def compare(
    x: SeriesLike | Results, estimators: Estimators | None = None, *, alpha: float = 0.05
) -> Comparison:
    """The main estimators side by side, or any results in the same table.

    Parameters
    ----------
    x : array_like, or a list or dict of results
    estimators : list or dict, optional
        Estimators, their names, or what ``configure`` returns. By default ``estimate``, ``gph``,
        ``local_whittle``, ``two_step_whittle``, ``log_average_periodogram``,
        ``adaptive_weighted_whittle``, ``fexp`` and ``arfima``, each with its defaults.
    alpha : float
        One minus the confidence level.

    Examples
    --------
    >>> nile = lm.datasets.load_nile()
    >>> print(lm.compare([lm.gph(nile), lm.local_whittle(nile)]).as_text())
    Estimator      d (std. error)    95% interval      H   m
    -------------  --------------  --------------  -----  --
    gph             0.504 (0.157)  [0.196, 0.812]  1.004  25
    local_whittle   0.409 (0.067)  [0.277, 0.541]  0.909  68
    """
    alpha, results = check_alpha(alpha), _given_results(x)
    if results is not None and estimators is not None:
        raise ValueError("give either a series and estimators, or results alone")
    if results is not None:
        return tabulate(results, alpha)
    chosen = MAIN_ESTIMATORS if estimators is None else estimators
    table = tabulate(run_each(cast(SeriesLike, x), chosen), alpha)
    _warn_of_remarks(table, "estimators")
    return table


def run_each(x: SeriesLike, estimators: Estimators) -> dict[str, MemoryResult | str]:
    """Each estimator's result, or the reason why it has none. Bad input raises."""
    check_series(x)
    results: dict[str, MemoryResult | str] = {}
    for name, estimator in named_estimators(estimators).items():
        with silenced():
            try:
                result = estimator(x)
            except ValueError as error:
                results[name] = str(error)
                continue
        if not isinstance(result, MemoryResult):
            raise TypeError(f"{name} must return a result of this package; got {result!r}")
        results[name] = result
    if all(isinstance(result, str) for result in results.values()):
        raise ValueError(next(iter(results.values())))
    return results


def _given_results(x: object) -> dict[str, MemoryResult] | None:
    values = (
        list(x.values()) if isinstance(x, Mapping) else [x] if isinstance(x, MemoryResult) else x
    )
    if (
        not isinstance(values, list | tuple)
        or not values
        or not isinstance(values[0], MemoryResult)
    ):
        return None
    if not all(isinstance(value, MemoryResult) for value in values):
        raise TypeError("a list of results must hold nothing else")
    if isinstance(x, Mapping):
        return dict(x)
    several = len({result.name for result in values}) > 1
    labels = [f"{result.name}: {result.label}" if several else result.label for result in values]
    return {
        label + f" ({i + 1})" * (labels.count(label) > 1): values[i]
        for i, label in enumerate(labels)
    }


def tabulate(results: Mapping[Any, MemoryResult | str], alpha: float) -> Comparison:
    """The table of results by name; a string stands for a failure and gives its reason."""
    rows = [
        (*[np.nan] * 7, "", r)
        if isinstance(r, str)
        else (
            r.d,
            r.se,
            *r._interval(alpha),
            r.hurst,
            r.nobs,
            r.m or np.nan,
            " ".join(r.warnings),
            "",
        )
        for r in results.values()
    ]
    columns = ["d", "se", "lower", "upper", "hurst", "nobs", "m", "warning", "error"]
    table = Comparison(rows, pd.Index(list(results), name="estimator"), columns)
    table.attrs["alpha"] = alpha
    return table


def _warn_of_remarks(table: Comparison, what: str) -> None:
    if count := len(table.remarks()):
        warn(
            f"{count} of {len(table)} {what} warned or failed; see the 'warning' and 'error' "
            "columns.",
            LongMemoryWarning,
        )


def bandwidth_profile(
    x: SeriesLike,
    estimator: EstimatorLike = local_whittle,
    *,
    bandwidths: Iterable[int] | None = None,
    alpha: float = 0.05,
    **options: Any,
) -> pd.DataFrame:
    """The estimate at each of many bandwidths.

    A flat stretch shows where the choice matters little; a drift at large m shows short-run
    dynamics, and one at small m level shifts.

    Parameters
    ----------
    x : array_like
    estimator : callable or str
        Any estimator with a bandwidth ``m``.
    bandwidths : sequence of int, optional
        By default up to 40 from n^0.4 to n^0.8, of those that the estimator can use.
    alpha : float
    **options
        For the estimator.

    Returns
    -------
    pandas.DataFrame
        Indexed by m, with ``d``, ``se``, ``lower``, ``upper`` and ``warning``.

    Examples
    --------
    >>> profile = lm.bandwidth_profile(lm.datasets.load_nile(), bandwidths=[25, 49])
    >>> profile["d"].round(3).tolist()
    [0.467, 0.459]
    """
    n, alpha = len(check_series(x).values), check_alpha(alpha)
    grid = np.unique(np.geomspace(max(n**0.4, 3), n**0.8, _PROFILE_POINTS).astype(int))
    results = run_each(
        x,
        {
            m: configure(estimator, m=m, **options)
            for m in (grid if bandwidths is None else bandwidths)
        },
    )
    failures = [result for result in results.values() if isinstance(result, str)]
    if failures and bandwidths is not None:
        raise ValueError(failures[0])
    table = tabulate({r.m: r for r in results.values() if not isinstance(r, str)}, alpha)
    _warn_of_remarks(table, "bandwidths")
    return pd.DataFrame(table[["d", "se", "lower", "upper", "warning"]]).rename_axis("m")
