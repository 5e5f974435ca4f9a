"""Simulated null distributions of the spectral tests, by bandwidth.

``scripts/make_null_distributions.py`` makes the table. Under the null, the ratios of the
periodogram to the spectrum are close to independent exponentials, so one table serves every d.
"""

import json
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from lmstats.core.types import Array


@cache
def _tables() -> dict[str, Any]:
    return json.loads(files(__package__).joinpath("null_distributions.json").read_text())


class NullDistribution(NamedTuple):
    """Quantiles of a statistic at probabilities given as normal scores."""

    scores: Array
    quantiles: Array

    def upper_tail(self, statistic: Any) -> Array:
        """P(more than ``statistic``); beyond the table the normal score continues linearly."""
        scores, quantiles = self
        score = np.interp(statistic, quantiles, scores)
        for edge, inner, side in ((0, 4, np.minimum), (-1, -5, np.maximum)):
            slope = (scores[edge] - scores[inner]) / (quantiles[edge] - quantiles[inner])
            score = score + slope * side(statistic - quantiles[edge], 0)
        return ndtr(-score)

    def quantile(self, probability: float) -> float:
        """The value below which ``probability`` lies."""
        return float(np.interp(ndtri(probability), self.scores, self.quantiles))


def null_distribution(name: str, m: int) -> NullDistribution:
    """The distribution at bandwidth ``m``, interpolated in log m and constant past the table."""
    tables = _tables()
    logs = np.log(tables["bandwidths"])
    quantiles = [np.interp(np.log(m), logs, column) for column in np.transpose(tables[name])]
    return NullDistribution(np.array(tables["scores"]), np.array(quantiles))
