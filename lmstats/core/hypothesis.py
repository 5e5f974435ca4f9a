"""The result of a hypothesis test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from lmstats.core.tables import Table

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

USUAL_LEVEL = 0.05
"""The level at which summaries and reports put a test's verdict into words."""


@dataclass(frozen=True, kw_only=True)
class HypothesisTest:
    """A test statistic with its p-value and its hypotheses in words.

    Attributes
    ----------
    statistic, pvalue : float
    null_hypothesis, alternative_hypothesis : str
    title, citation : str
    nobs : int
    m : int or None
        The number of frequencies, where the test has a bandwidth.
    lags : int or None
        The number of autocorrelations, where the test uses them.
    df : int or None
        The degrees of freedom of a chi-squared test.
    critical_values : tuple of (level, value) pairs
    notes : tuple of str
    """

    statistic: float
    pvalue: float
    null_hypothesis: str
    alternative_hypothesis: str
    title: str
    nobs: int
    citation: str = ""
    m: int | None = None
    lags: int | None = None
    df: int | None = None
    critical_values: tuple[tuple[float, float], ...] = ()
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Plain Python values, ready for JSON."""
        critical = {f"{level:.0%}": value for level, value in self.critical_values}
        return vars(self) | {"critical_values": critical, "notes": list(self.notes)}

    def summary(self) -> "Summary":
        """The test as a statsmodels ``Summary``."""
        from lmstats.core.summary import ResultSummary

        counts = {
            "Observations": self.nobs,
            "Bandwidth m": self.m,
            "Lags": self.lags,
            "Degrees of freedom": self.df,
        }
        rows = [["Statistic", f"{self.statistic:.4f}"], ["P-value", f"{self.pvalue:.4f}"]]
        rows += [[label, str(count)] for label, count in counts.items() if count is not None]
        rows += [[f"{a:.0%} critical value", f"{value:.3f}"] for a, value in self.critical_values]
        verdict = "rejected" if self.pvalue < USUAL_LEVEL else "not rejected"
        lines = [
            f"Null hypothesis: {self.null_hypothesis}.",
            f"Alternative: {self.alternative_hypothesis}.",
            f"The null hypothesis is {verdict} at the 5% level.",
            *self.notes,
        ]
        return ResultSummary(self.title, [Table(rows, None, "lr")], lines)
