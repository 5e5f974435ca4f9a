"""Robinson (1995): local Whittle against log-periodogram regression."""

import sys
from functools import partial
from itertools import product

from scipy.stats import norm

import lmstats as lm
from vignettes.replications import scoring

PUBLISHED = scoring.Published(__file__)
REPLICATIONS = 5000
DESIGNS = ["Nile", *product("ABC", (0.1, 0.3, 0.5, 0.7, 0.9), (64, 128, 256))]
BIAS_TABLES = {"A": "Table 1", "B": "Table 7", "C": "Table 8"}


def estimators(m):
    # The paper searches H from 0.001 to 0.999, and its intervals use the limit variances.
    return {
        "gph": lm.configure(lm.gph, m=m, regressor="log", kind="asymptotic"),
        "local_whittle": lm.configure(
            lm.local_whittle, m=m, bounds=(-0.499, 0.499), kind="asymptotic"
        ),
    }


def nile():
    for m in (41, 82, 164):
        for name, estimator in estimators(m).items():
            hurst = estimator(lm.datasets.load_nile()).hurst
            yield "Nile", name, f"663/{m}", name, scoring.Figure(hurst)


def study(model, hurst, n, simulate=lm.simulate.robinson):
    bandwidths = n // 16, n // 8, n // 4
    named = {f"{name} {m}": fit for m in bandwidths for name, fit in estimators(m).items()}
    process = partial(simulate, n, hurst, model=model)
    draws = scoring.draw(process, named, REPLICATIONS, (model, hurst, n))
    for m in bandwidths:
        squares = {}
        for name in ("gph", "local_whittle"):
            fits, cell = draws[f"{name} {m}"], (f"{hurst} {name}", f"{n}/{m}", name)
            errors = fits["d"] + 0.5 - hurst
            squares[name] = errors**2
            yield BIAS_TABLES[model], *cell, scoring.mean(errors)
            if model == "A":
                yield "Table 2", *cell, scoring.root_mean_square(errors - errors.mean())
                yield "Table 3", *cell, scoring.mean(errors**2)
                yield "Table 5", *cell, scoring.mean(abs(errors) <= norm.ppf(0.975) * fits["se"])
                yield "Table 6", *cell, scoring.mean(abs(errors) <= norm.ppf(0.995) * fits["se"])
        if model == "A":
            efficiency = scoring.ratio_of_means(squares["local_whittle"], squares["gph"])
            yield "Table 4", f"{hurst}", f"{n}/{m}", "local_whittle", efficiency


def replicate(design):
    return PUBLISHED.score(nile() if design == "Nile" else study(*design))


if __name__ == "__main__":
    scoring.main(sys.modules[__name__])
