"""One self-contained HTML page about one series."""

import base64
import hashlib
import io
import os
import platform
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from lmstats.averaging.estimate import estimate
from lmstats.averaging.results import AveragedResult
from lmstats.averaging.seasonal import fixed_cycles
from lmstats.core.hypothesis import USUAL_LEVEL, HypothesisTest
from lmstats.core.method import METHODS
from lmstats.core.series import CheckedSeries
from lmstats.core.storage import write_atomically
from lmstats.core.tables import Table
from lmstats.core.types import SeriesLike
from lmstats.core.version import __version__
from lmstats.core.warnings import silenced
from lmstats.diagnostics.short_memory import short_memory_test
from lmstats.diagnostics.spurious_memory import spurious_memory_test
from lmstats.reporting import plots
from lmstats.workflows.compare import (
    MAIN_ESTIMATORS,
    Comparison,
    bandwidth_profile,
    run_each,
    tabulate,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTABLE_D = 0.2  # memory of this size visibly changes forecasts and standard errors
_SMALLEST_PRINTED_P = 0.001


@dataclass(frozen=True, eq=False)
class Report:
    """A finished report.

    Attributes
    ----------
    html : str
        The whole page, with its figures inside.
    result : AveragedResult
        The default estimate, with which the page leads.
    comparison : Comparison
    """

    html: str = field(repr=False)
    result: AveragedResult
    comparison: Comparison = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the page. If that fails, an existing file stays as it was."""
        return write_atomically(path, self.html)

    def _repr_html_(self) -> str:
        style = "width:100%;height:40rem;border:0"
        return f'<iframe srcdoc="{escape(self.html)}" style="{style}"></iframe>'


def report(
    x: SeriesLike,
    path: str | os.PathLike[str] | None = None,
    *,
    title: str | None = None,
    source: str | None = None,
) -> Report:
    """A page with the finding, a table of estimators, plots, tests, citations and code.

    Parameters
    ----------
    x : array_like
        At least 50 observations.
    path : path, optional
        Where to save the page.
    title : str, optional
    source : str, optional
        The Python expression that gives ``x``, to print in the code that reproduces the page.

    Examples
    --------
    >>> "stationary long memory" in lm.report(lm.datasets.load_nile()).html
    True
    """
    result = estimate(x)
    series = result.series
    assert series is not None
    # Every warning is printed on the page.
    with silenced():
        if result.seasonal_periods:
            x = _without_cycles(x, series)
        results = {"estimate": result, **run_each(x, MAIN_ESTIMATORS[1:])}
        tests = [short_memory_test(x), short_memory_test(x, method="lo"), spurious_memory_test(x)]
        profile = bandwidth_profile(x)
    table = tabulate(results, 0.05)
    title = title or (f"Long memory in {series.name}" if series.name else "Long-memory report")
    citations = [f"{name}: {METHODS[name].title}. {METHODS[name].citation}." for name in results]
    sections = [
        f"<h1>{escape(title)}</h1>",
        _finding(result, series),
        "<h2>Estimates</h2>",
        f'<div class="scroll">{table.as_html()}</div>',
        _paragraphs(
            [
                _ABOUT_TABLE,
                *[_ADJUSTED] * bool(result.seasonal_periods),
                *(f"\N{DAGGER} {line}" for line in table.remarks()),
            ],
            "small",
        ),
        "<h2>Plots</h2>",
        _figures(result, series, table, profile, results["arfima"]),
        "<h2>Tests</h2>",
        _tests([*tests, result.t_test(1.0)]),
        "<h2>Methods</h2>",
        _paragraphs([*citations, *(f"{test.title}. {test.citation}." for test in tests)], "small"),
        "<h2>Reproduce this page</h2>",
        _reproduction(series, source, bool(result.seasonal_periods)),
    ]
    style = files(__package__).joinpath("report.css").read_text()
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{style}</style>"
    )
    body = "\n".join(sections)
    page = Report(
        f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n',
        result,
        table,
    )
    if path is not None:
        page.save(path)
    return page


def _without_cycles(x: SeriesLike, series: CheckedSeries) -> pd.Series:
    """The series less the cycles that the default estimate removed, so that all rows agree."""
    cycles = fixed_cycles(x, "auto").values[series.positions]
    return pd.Series(series.values - cycles, series.labels(), name=series.name)


_ADJUSTED = "The fixed cycles named above were removed for every row, plot of a fit, and test."
_ABOUT_TABLE = (
    "H is d + 1/2, and m is the number of frequencies used. Only the first row's interval allows "
    "for not knowing the short-run dynamics; the others take their bandwidth or model as right."
)


def _paragraphs(texts: Iterable[str], style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return "\n".join(f"<p{attribute}>{escape(text)}</p>" for text in texts)


def _verdict(d: float, lower: float, upper: float) -> str:
    if upper < 0:
        return "The series is antipersistent: its movements tend to be reversed."
    if lower <= 0 and d > 0.5 and upper >= 1:
        return (
            "The series is very persistent, but too short to tell a unit root or long memory "
            "from an AR root near one."
        )
    if lower <= 0:
        return "The data give no clear evidence of long memory" + (
            ", but cannot rule it out." if upper > _NOTABLE_D else "."
        )
    if upper < 0.5:
        return "The series has stationary long memory: shocks fade, but slowly."
    if upper < 1:
        doubt = "It may or may not be stationary." if lower < 0.5 else "It is not stationary."
        return f"The series has long memory: shocks fade, but slowly. {doubt}"
    if lower <= 1:
        return "The series is highly persistent, and may have a unit root: shocks may never fade."
    return "The series is more persistent than a random walk: even its changes have long memory."


def _finding(result: AveragedResult, series: CheckedSeries) -> str:
    (lower, upper), labels = result._interval(0.05), series.labels()
    span = "" if series.index is None else f", {labels[0]} to {labels[-1]}".replace(" 00:00:00", "")
    lines = [
        _verdict(result.d, lower, upper)
        + " Read the warning below before relying on this." * bool(result.warnings),
        f"The memory parameter is d = {result.d:.3f}, with a 95% interval from {lower:.3f} to "
        f"{upper:.3f} "
        f"(Hurst exponent H = {result.hurst:.3f}), from {result.nobs:,} observations{span}.",
        f"{result.interpretation()} The short-run shape that the data favour is: {result.shape}.",
    ]
    cautions, notes = _paragraphs(result.warnings, "caution"), _paragraphs(series.notes, "small")
    return f'<div class="finding">{_paragraphs(lines)}</div>\n{cautions}\n{notes}'


def _replace_missing_glyphs(figure: "Figure") -> None:
    """Matplotlib warns of letters that its font lacks; the page's own text has the full name."""
    from matplotlib.font_manager import findfont, get_font
    from matplotlib.text import Text

    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            known = get_font(findfont(text.get_fontproperties())).get_charmap()
            text.set_text("".join(c if ord(c) in known else "?" for c in text.get_text()))


def _figure(draw: Callable[..., Any], subject: Any, caption: str) -> str:
    from matplotlib.figure import Figure

    figure, buffer = Figure(figsize=(5.6, 3.5), layout="constrained"), io.BytesIO()
    draw(subject, ax=figure.subplots())
    _replace_missing_glyphs(figure)
    figure.savefig(buffer, format="png", dpi=160, metadata={"Software": None})
    encoded = base64.b64encode(buffer.getvalue()).decode()
    image = f'<img alt="{escape(caption)}" src="data:image/png;base64,{encoded}">'
    return f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>"


def _figures(
    result: AveragedResult,
    series: CheckedSeries,
    table: Comparison,
    profile: pd.DataFrame,
    model: Any,
) -> str:
    figures: list[tuple[Callable[..., Any], Any, str]] = [
        (
            plots.plot_series,
            pd.Series(series.values, series.labels(), name=series.name),
            "The data.",
        ),
        (
            plots.plot_periodogram,
            result,
            "Long memory is a straight, falling line at the low frequencies; its slope is -2d.",
        ),
        (AveragedResult.plot_posterior, result, "How probable each value of d is."),
        (plots.plot_comparison, table, "95% intervals. A hollow marker has a warning."),
        (
            plots.plot_bandwidth_profile,
            profile,
            "Local Whittle. A drift with m points to short-run dynamics or level shifts.",
        ),
    ]
    if not isinstance(model, str):
        figures.append(
            (plots.plot_acf, model, "Autocorrelations beside those of the fitted ARFIMA(0, d, 0).")
        )
    return f'<div class="figures">{"".join(_figure(*figure) for figure in figures)}</div>'


def _tests(tests: list[HypothesisTest]) -> str:
    rows = [
        [
            test.title,
            test.null_hypothesis,
            f"{test.statistic:.2f}",
            f"{test.pvalue:.3f}"
            if test.pvalue >= _SMALLEST_PRINTED_P
            else f"< {_SMALLEST_PRINTED_P}",
            "rejected" if test.pvalue < USUAL_LEVEL else "not rejected",
        ]
        for test in tests
    ]
    table = Table(rows, ["Test", "Null hypothesis", "Statistic", "P-value", "At 5%"], "llrrr")
    return f'<div class="scroll">{table.to_html()}</div>'


def _reproduction(series: CheckedSeries, source: str | None, is_seasonal: bool) -> str:
    adjusted = 'lm.prepare(x, seasonal="auto")' if is_seasonal else "x"
    code = "\n".join(
        [
            "import lmstats as lm",
            "",
            f"x = {source}" if source else "x = ...  # your series",
            "print(lm.estimate(x).summary())",
            f"print(lm.compare({adjusted}).as_text())",
            'lm.report(x, "report.html")',
        ]
    )
    checksum = hashlib.sha256(series.values.astype("<f8").tobytes()).hexdigest()[:16]
    versions = (
        f"Made with lmstats {__version__}, Python {platform.python_version()}, NumPy "
        f"{np.__version__} and "
        f"SciPy {scipy.__version__}. The SHA-256 of the values, as little-endian doubles, starts "
        f"{checksum}."
    )
    return f"<pre><code>{escape(code)}</code></pre>\n{_paragraphs([versions], 'small')}"
