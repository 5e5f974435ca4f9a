"""Simulate the null distributions of short_memory_test and spurious_memory_test.

Run `python scripts/make_null_distributions.py`; it takes a few minutes.
"""

import json
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import ndtr

import lmstats as lm
from lmstats.diagnostics.short_memory import lm_statistic
from lmstats.diagnostics.spurious_memory import TRIMMINGS, qu_statistic

TARGET = Path(lm.__file__).parent / "diagnostics" / "null_distributions.json"
BANDWIDTHS = [5, 7, 10, 14, 20, 30, 45, 70, 100, 150, 250, 500, 1000, 2500, 10_000]
SCORES = np.linspace(-3.25, 3.25, 27)
STATISTICS = {
    "lobato-robinson": lm_statistic,
    **{f"qu-{trimming}": partial(qu_statistic, trimming=trimming) for trimming in TRIMMINGS},
}


def main():
    rng = np.random.default_rng(2011)
    table = {"bandwidths": BANDWIDTHS, "scores": SCORES.tolist()} | {
        name: [] for name in STATISTICS
    }
    for m in BANDWIDTHS:
        replications, batch = 200_000 if m <= 500 else 50_000, 250_000 // m
        draws = {name: [] for name in STATISTICS}
        for _ in range(0, replications, batch):
            power = rng.standard_exponential((batch, m))
            for name, statistic in STATISTICS.items():
                draws[name].append(statistic(power))
        for name, values in draws.items():
            table[name].append(np.quantile(np.concatenate(values), ndtr(SCORES)).round(4).tolist())
    TARGET.write_text(json.dumps(table, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
