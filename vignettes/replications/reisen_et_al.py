"""Reisen, Moulines, Soulier and Franco: the log-average periodogram."""

import sys
from functools import partial
from itertools import product

import numpy as np

import lmstats as lm
from vignettes.replications import scoring

PUBLISHED = scoring.Published(__file__)
REPLICATIONS = 2000
D = 0.3
DESIGNS = list(product((512, 2048, 8192), (0, -0.3, 0.3)))
NAME = "log_average_periodogram"


def bandwidths(n, g, phi):
    """The table, the half of it and the bandwidth, for g epochs of length n."""
    if phi == 0:
        return [("Table 1", "m1", 0.7), ("Table 1", "m2", (n - 1) // 2)]
    exact = np.tile(scoring.series_with_curvature(n, -2 * phi / (1 - phi) ** 2), g)
    optimal = lm.log_average_periodogram(exact, "plugin", epochs=g).m
    return [("Table 2", phi, optimal), ("Table 3", phi, 0.5)]


def study(total, phi):
    epochs = (1, 2, 4) if total == 512 else (1, 2, 4, 8, 16)
    settings = [(g, *setting) for g in epochs for setting in bandwidths(total // g, g, phi)]
    estimators = {
        f"{g} {table} {half} {kind}": lm.configure(NAME, m=m, epochs=g, kind=kind)
        for (g, table, half, m), kind in product(settings, ("finite", "asymptotic"))
    }
    process = partial(lm.simulate.arfima, total, D, ar=phi)
    draws = scoring.draw(process, estimators, REPLICATIONS, (total, phi))
    for g, table, half, _ in settings:
        fits, limit = (draws[f"{g} {table} {half} {kind}"] for kind in ("finite", "asymptotic"))
        figures = {
            "m": scoring.count(fits["m"].iloc[0]),
            "mean": scoring.mean(fits["d"]),
            "mse": scoring.mean((fits["d"] - D) ** 2),
            "cr_r": scoring.mean(100 * ((fits["lower"] <= D) & (fits["upper"] >= D))),
            "cr_a": scoring.mean(100 * ((limit["lower"] <= D) & (limit["upper"] >= D))),
        }
        for statistic, figure in figures.items():
            yield table, f"{total} {g}", f"{statistic}:{half}", NAME, figure


def replicate(design):
    return PUBLISHED.score(study(*design))


if __name__ == "__main__":
    scoring.main(sys.modules[__name__])
