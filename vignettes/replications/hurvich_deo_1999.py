"""Hurvich and Deo (1999): the plug-in bandwidth."""

import sys
from functools import partial
from itertools import product

import lmstats as lm
from vignettes.replications import scoring

PUBLISHED = scoring.Published(__file__)
REPLICATIONS = 1000
D = 0.4
DESIGNS = list(product((1024, 4096), (0.1, 0.3, 0.5, 0.7, 0.9)))

regression = partial(lm.configure, lm.gph, kind="asymptotic")
ESTIMATORS = {
    "gph": regression(m=0.5),
    "plugin/0.2": regression(m="plugin", pilot=0.2),
    "plugin/0.3": regression(m="plugin", pilot=0.3),
    "corrected/0.2": regression(m="plugin", pilot=0.2, bias_corrected=True),
    "corrected/0.3": regression(m="plugin", pilot=0.3, bias_corrected=True),
}


def study(n, phi):
    row = f"{n} {phi}"
    exact = scoring.series_with_curvature(n, -2 * phi / (1 - phi) ** 2)
    optimal = lm.gph(exact, "plugin", pilot=0.05).m
    yield "Table I", row, "optimal", "plugin", scoring.count(optimal)
    process = partial(lm.simulate.arfima, n, D, ar=phi)
    for name, fits in scoring.draw(process, ESTIMATORS, REPLICATIONS, (n, phi)).items():
        cell = row, name, name.partition("/")[0]
        yield "Table I", *cell, scoring.mean(fits["m"])
        yield "Table II", *cell, scoring.mean(fits["d"])
        yield "Table III", *cell, scoring.mean((fits["d"] - D) ** 2)
        yield "Table IV", *cell, scoring.mean(100 * ((fits["lower"] <= D) & (fits["upper"] >= D)))
        yield "Table V", *cell, scoring.mean(fits["upper"] - fits["lower"])


def replicate(design):
    return PUBLISHED.score(study(*design))


if __name__ == "__main__":
    scoring.main(sys.modules[__name__])
