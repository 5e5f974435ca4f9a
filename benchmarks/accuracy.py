"""Accuracy of `estimate` beside three other estimators, as the tables of docs/estimate.md.

Run `python -m benchmarks.accuracy`; it takes about 15 minutes on one core.
"""

import argparse
from functools import partial

import numpy as np
import pandas as pd

import lmstats as lm
from benchmarks.designs import FURTHER, GUGGENBERGER_SUN, random_design
from lmstats.core.tables import Table

ESTIMATORS = {
    "estimate": lm.estimate,
    "GPH": lm.gph,
    "local Whittle": lm.local_whittle,
    "adaptive weighted": lm.adaptive_weighted_whittle,
}
LENGTHS = (512, 4096)
# The procedure's constants were chosen on other seeds than this.
SEED = 20_261_220


def study(designs, n, replications, jobs):
    """The Monte Carlo table of every design, indexed by design and estimator."""
    tables = {
        name: lm.monte_carlo(
            partial(process, n),
            ESTIMATORS,
            d=d,
            replications=replications,
            rng=[SEED, n, i],
            n_jobs=jobs,
        )
        for i, (name, (process, d)) in enumerate(designs.items())
    }
    return pd.concat(tables)


def markdown(table):
    rows = [
        [
            name,
            *(f"{cell.rmse:.3f} / {100 * cell.coverage:.0f}" for cell in group.itertuples()),
            f"{group['width'].iloc[0]:.2f}",
        ]
        for name, group in table.groupby(level=0, sort=False)
    ]
    return Table(rows, ["Design", *ESTIMATORS, "Width of estimate"], "lrrrrr").to_markdown()


def random_study(count, replications, n, jobs):
    """Coverage over many random processes; the batches are small, so the processes are shared "
    "out."""
    from joblib import Parallel, delayed

    rng = np.random.default_rng(SEED)
    designs = [random_design(rng) for _ in range(count)]
    run = partial(lm.monte_carlo, estimators=ESTIMATORS, replications=replications)
    tables = Parallel(jobs)(
        delayed(run)(partial(process, n), d=d, rng=[SEED, n, i])
        for i, (process, d) in enumerate(designs)
    )
    rows = []
    for name, group in pd.concat(tables).groupby(level=0, sort=False):
        coverage = group["coverage"]
        shares = coverage.mean(), coverage.median(), (coverage >= 0.9).mean(), coverage.min()
        rows.append(
            [name, f"{group['rmse'].median():.3f}", *(f"{100 * share:.1f}" for share in shares)]
        )
    header = [
        "Estimator",
        "Median RMSE",
        "Mean coverage",
        "Median coverage",
        "Processes at 90% or more",
        "Worst",
    ]
    return Table(rows, header, "lrrrrr").to_markdown()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=1000)
    parser.add_argument(
        "--random", type=int, default=200, help="random processes, at a tenth of the replications"
    )
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    for n in LENGTHS:
        table = study(GUGGENBERGER_SUN | FURTHER, n, options.replications, options.jobs)
        ours, theirs = (
            table.xs(name, level=1).loc[list(GUGGENBERGER_SUN)]
            for name in ("estimate", "adaptive weighted")
        )
        print(f"## n = {n}: RMSE / coverage in percent\n\n{markdown(table)}\n")
        print(
            "First eleven designs: RMSE ratio "
            f"{np.exp(np.log(ours.rmse / theirs.rmse).mean()):.3f}, "
            f"least coverage {ours.coverage.min():.3f}, mean width {ours.width.mean():.3f}. "
            f"All designs: least coverage {table.xs('estimate', level=1).coverage.min():.3f}.\n"
        )
        print(
            random_study(options.random, max(options.replications // 10, 2), n, options.jobs),
            "\n",
            flush=True,
        )


if __name__ == "__main__":
    main()
