"""The comparisons with R's FCVAR, on US consumption and output."""

from functools import partial

import numpy as np
import pandas as pd

import lmstats as lm
from r_compare.checks import Check, Expectation, relative

_SEARCH = "R's search stops at about this precision"
_STEPS = 8


def fcvar_checks() -> list[Check]:
    """Fits in which R's search from d = 1 finds the highest maximum, and one where it fails."""
    from statsmodels.datasets import macrodata

    frame = np.log(macrodata.load_pandas().data[["realcons", "realgdp"]])
    columns = frame.to_numpy().ravel(order="F")
    return [
        *(
            Check(
                "FCVAR", "FCVARestn", (columns, lags, 1, level), partial(_fit, frame, lags, level)
            )
            for lags, level in ((0, True), (1, True), (0, False))
        ),
        Check("FCVAR", "FCVARestn", (columns, 2, 1, True), partial(_rival, frame)),
        Check("FCVAR", "FCVARrankTests", (columns, 1), partial(_rank_tests, frame)),
    ]


def _fit(frame: pd.DataFrame, lags: int, level: bool) -> list[Expectation]:
    fit = lm.fcvar(frame, lags, 1, level=level)
    return [
        Expectation("log-likelihood", "llf", fit.llf, 1e-4, _SEARCH),
        Expectation("d", "d", fit.d, 1e-3, _SEARCH),
        Expectation("alpha", "alpha", fit.alpha, 1e-3, _SEARCH),
        Expectation("beta", "beta", fit.beta, 1e-3, _SEARCH),
        relative("standard error of d", "se", fit.bse["d"], 0.005, "two numerical Hessians"),
        Expectation("forecasts", "forecasts", fit.predict(_STEPS), 1e-4, _SEARCH),
    ]


def _rival(frame: pd.DataFrame) -> list[Expectation]:
    fit = lm.fcvar(frame, 2, 1)
    return [
        Expectation("log-likelihood", "llf", fit.llf, None, "R stops at a lower maximum"),
        Expectation("d of the second maximum", "d", fit.modes["d"][1], 1e-3, _SEARCH),
    ]


def _rank_tests(frame: pd.DataFrame) -> list[Expectation]:
    table = lm.fcvar_rank_test(frame, 1).table[:-1]
    return [
        Expectation("statistics", "statistics", table["statistic"], 1e-3, _SEARCH),
        Expectation(
            "p-values with a constant",
            "pvalues",
            table["pvalue_constant"],
            0.03,
            "two simulated tables",
        ),
        Expectation(
            "p-values",
            "pvalues",
            table["pvalue"],
            None,
            "R's table takes the level for a free constant",
        ),
    ]
