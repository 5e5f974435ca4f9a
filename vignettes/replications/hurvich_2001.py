"""Hurvich (2001): the order of the FEXP estimator, chosen by C_L."""

import sys
from itertools import product

import numpy as np

import lmstats as lm
from vignettes.replications import scoring

PUBLISHED = scoring.Published(__file__)
REPLICATIONS = 500
RESAMPLES = 2000
D = 0.4
DESIGNS = list(product((512, 1024, 4096), (0.2, 0.8)))
RULES = {"global": {"order": "global"}, "local/0.5": {"m": 0.5}, "local/0.8": {"m": 0.8}}


def study(n, rho):
    row, rng = f"{n} {rho}", scoring.generator((n, rho))
    paths = lm.simulate.arfima(n, D, ar=rho, size=REPLICATIONS, rng=rng)
    fits = {rule: [lm.fexp(x, **options) for x in paths] for rule, options in RULES.items()}

    # Table 1 holds minimisers of mean curves, whose errors need a bootstrap. The first row of
    # weights is the sample itself.
    weights = rng.multinomial(REPLICATIONS, np.full(REPLICATIONS, 1 / REPLICATIONS), RESAMPLES + 1)
    weights[0] = 1

    def resampled(values, rounded=True):
        return scoring.simulated(values[0], values[1:].std(ddof=1))._replace(rounded=rounded)

    squares = weights @ (np.array([fit.d_by_order.loc[1:] for fit in fits["global"]]) - D) ** 2
    yield "Table 1", row, "h:best", "fixed order", resampled(squares.argmin(axis=1) + 1, False)
    for rule, results in fits.items():
        name = rule.partition("/")[0] + " C_L"
        chosen = (weights @ np.array([fit.criterion for fit in results])).argmin(axis=1)
        loss = squares[np.arange(len(chosen)), chosen] / squares.min(axis=1)
        errors = np.array([fit.d for fit in results]) - D
        yield "Table 1", row, f"h:{rule}", name, resampled(chosen + 1, False)
        yield "Table 1", row, f"ratio:{rule}", name, resampled(loss)
        yield "Table 2", row, rule, name, scoring.mean([fit.order for fit in results])
        yield "Table 3", row, f"bias:{rule}", name, scoring.mean(errors)
        yield "Table 3", row, f"mse:{rule}", name, scoring.mean(errors**2)


def replicate(design):
    return PUBLISHED.score(study(*design))


if __name__ == "__main__":
    scoring.main(sys.modules[__name__])
