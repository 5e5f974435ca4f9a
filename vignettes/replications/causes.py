"""Rerun the large groups of misses under their suspected causes.

The changes were found by fitting the published figures, so they explain misses and count
towards no score. Run with ``python -m vignettes.replications.causes``.
"""

import math
from functools import partial

import pandas as pd
from scipy.special import polygamma

import lmstats as lm
from vignettes.replications import guggenberger_sun_2004, reisen_et_al, robinson_1995, scoring

RETUNED = {
    512: {
        "ALPW": {"psi2": 0.14},
        "GRS1": {"psi1": 0.75, "psi2": 0.35},
        "GRS2": {"psi1": 0.45, "psi2": 0.42},
        "GRS3": {"psi1": 0.25},
        "IMS1": {"kappa": 1.1, "max_order": 16},
        "IMS2": {"max_order": 10},
    },
    4096: {
        "GRS1": {"psi1": 0.75, "psi2": 0.175},
        "GRS2": {"psi1": 0.45, "psi2": 0.21},
        "GRS3": {"psi1": 0.3, "psi2": 0.125},
        "IMS2": {"kappa": 0.63, "max_order": 30},
    },
}


def weaker_peak(n, hurst, *, model, size, rng):
    """Robinson's models B and C, with 0.9 a_1 for a_1 and an AR(2) part of unit variance."""
    ar = 0.9 * {"B": 1.34, "C": 0.725}[model], -0.9
    variance = (1 - ar[1]) / ((1 + ar[1]) * ((1 - ar[1]) ** 2 - ar[0] ** 2))
    peak = lm.simulate.arfima(n, 0.0, ar=ar, sigma=variance**-0.5, size=size, rng=rng)
    return peak + lm.simulate.fgn(n, hurst, size=size, rng=rng)


def robinson():
    for design in robinson_1995.DESIGNS:
        if design[0] in ("B", "C"):
            yield from robinson_1995.study(*design, simulate=weaker_peak)


def reisen():
    for total in (512, 2048, 8192):
        epochs = (1, 2, 4) if total == 512 else (1, 2, 4, 8, 16)
        named = {
            g: lm.configure(reisen_et_al.NAME, m=(total // g - 1) // 2, epochs=g) for g in epochs
        }
        process = partial(lm.simulate.arfima, total, reisen_et_al.D)
        for g, fits in scoring.draw(process, named, reisen_et_al.REPLICATIONS, (total, 0)).items():
            margin = 1.96 * math.sqrt(polygamma(1, g) / (4 * int((total // g) ** 0.8)))
            coverage = scoring.mean(100 * (abs(fits["d"] - reisen_et_al.D) <= margin))
            yield "Table 1", f"{total} {g}", "cr_a:m2", reisen_et_al.NAME, coverage


def guggenberger_sun(n):
    defaults = guggenberger_sun_2004.estimators(n)
    named = {name: lm.configure(defaults[name], **options) for name, options in RETUNED[n].items()}
    for design in guggenberger_sun_2004.DESIGNS:
        if design[1] == n:
            yield from guggenberger_sun_2004.study(*design, named)


def show(title, paper, figures, by):
    cells = pd.DataFrame(paper.PUBLISHED.score(figures))
    print(title, scoring.tally(cells, by).to_string(), sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    show("Robinson, with a weaker AR(2) peak", robinson_1995, robinson(), "table")
    show("Reisen et al., cr_a at m2 with n^0.8 in the variance", reisen_et_al, reisen(), "table")
    for n in RETUNED:
        title = f"Guggenberger and Sun, n = {n}, with other constants"
        show(title, guggenberger_sun_2004, guggenberger_sun(n), "estimator")
