"""Guggenberger and Sun (2004): weighted and adaptive estimators."""

import sys
from fractions import Fraction
from functools import partial

import numpy as np

import lmstats as lm
from vignettes.replications import scoring

PUBLISHED = scoring.Published(__file__)
REPLICATIONS = 1000
PROCESSES = {
    "Table II": (lm.simulate.arfima, "ar"),
    "Table III": (lm.simulate.darfima, "ar"),
    "Table IV": (lm.simulate.components, "k"),
}
DESIGNS = [
    "Table I",
    *((t, n, column) for t in PROCESSES for n in (512, 4096) for column in PUBLISHED.columns(t)),
]


def estimators(n):
    # The tuning constants of section 5.1.2 are the package's defaults.
    return {
        "AWLW": lm.adaptive_weighted_whittle,
        "ALPW": lm.adaptive_polynomial_whittle,
        "GRS1": lm.configure(lm.adaptive_gph, taper="cosine", trim=3 if n == 512 else 6),
        "IMS1": lm.configure(lm.adaptive_fexp, taper="hurvich-chen"),
        "GRS2": lm.configure(lm.adaptive_gph, taper="cosine"),
        "GRS3": lm.adaptive_gph,
        "IMS2": lm.adaptive_fexp,
        "H1": lm.configure(lm.fexp, m=0.5),
        "H2": lm.configure(lm.fexp, m=0.8),
        "QML": lm.configure(lm.arfima, order=(1, 0), method="whittle", diff=0),
    }


def variance_constants():
    # The constant does not depend on the series.
    x = lm.simulate.arfima(4096, 0.0, rng=scoring.generator("Table I"))
    for last in PUBLISHED.columns("Table I"):
        multipliers = np.arange(100, round(100 * float(last)) + 1, 5) / 100
        for r in range(3):
            fit = lm.weighted_gph(x, 400, r=r, multipliers=multipliers, tau="match")
            yield "Table I", f"{r}", last, "weights", scoring.Figure(fit.variance_constant)


def study(table, n, column, named=None):
    d, innovations, value = column.split(",")
    simulate, parameter = PROCESSES[table]
    options = {"innovations": innovations, parameter: float(Fraction(value))}
    process = partial(simulate, n, float(d), **options)
    draws = scoring.draw(process, named or estimators(n), REPLICATIONS, (table, n, column))
    for name, fits in draws.items():
        yield table, f"{n} {name}", column, name, scoring.root_mean_square(fits["d"] - float(d))


def replicate(design):
    return PUBLISHED.score(variance_constants() if design == "Table I" else study(*design))


if __name__ == "__main__":
    scoring.main(sys.modules[__name__])
