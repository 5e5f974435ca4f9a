"""Compare simulated figures with published ones, in units of simulation error."""

import argparse
import math
import os
import time
import warnings
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import lmstats as lm

SEED = 1995
LIMIT = 3.0


class Figure(NamedTuple):
    """One of our figures. ``se`` is the simulation error of its difference from the paper's."""

    value: float
    se: float = 0.0
    rounded: bool = True


class Cell(NamedTuple):
    """A published figure beside ours; ``z`` is what rounding leaves of the gap, over ``se``."""

    table: str
    row: str
    column: str
    estimator: str
    published: str
    ours: float
    z: float


class Published:
    """The tables in the text file beside a script, as printed, by table, row and column."""

    def __init__(self, script):
        self.figures = {}
        for line in Path(script).with_suffix(".txt").read_text().splitlines():
            if line.startswith("["):
                table, columns = line.strip("[]"), None
            elif line and not line.startswith("#"):
                row, entries = line.split("|")
                if columns is None:
                    columns = entries.split()
                    continue
                for column, entry in zip(columns, entries.split(), strict=True):
                    if entry != "?":
                        self.figures[table, row.strip(), column] = entry

    def columns(self, table):
        return list(dict.fromkeys(column for name, _, column in self.figures if name == table))

    def score(self, figures):
        """Cells for the legible ones among (table, row, column, estimator, Figure)."""
        # Estimates out of range are part of the experiments, so their warnings are expected.
        with warnings.catch_warnings(action="ignore", category=lm.LongMemoryWarning):
            figures = list(figures)
        cells = []
        for table, row, column, estimator, ours in figures:
            if (printed := self.figures.get((table, row, column))) is not None:
                z = distance(printed, ours)
                cells.append(Cell(table, row, column, estimator, printed, float(ours.value), z))
        return cells


def distance(printed, ours):
    """Ours minus the printed figure, less half its last digit, in standard errors."""
    gap = ours.value - float(printed)
    excess = abs(gap) - ours.rounded * 0.5 * 10.0 ** -len(printed.partition(".")[2])
    if excess <= 1e-12:
        return 0.0
    return math.copysign(excess / ours.se if ours.se > 1e-12 else math.inf, gap)


def simulated(value, se):
    # The papers print no errors. They ran as many replications, so theirs is taken to be ours.
    return Figure(value, math.sqrt(2) * se)


def count(value):
    """An integer that involves no simulation and must match exactly."""
    return Figure(value, rounded=False)


def mean(values):
    return simulated(np.mean(values), np.std(values, ddof=1) / math.sqrt(len(values)))


def root_mean_square(values):
    square = mean(np.square(values))
    return Figure(math.sqrt(square.value), square.se / (2 * math.sqrt(square.value)))


def ratio_of_means(top, bottom):
    ratio = np.mean(top) / np.mean(bottom)
    return Figure(ratio, mean(top - ratio * bottom).se / np.mean(bottom))


def generator(design):
    """A stream that depends on the design alone, so a subset repeats the full run's figures."""
    return np.random.default_rng([SEED, zlib.crc32(repr(design).encode())])


def draw(process, estimators, replications, design):
    """Each estimator's rows of ``monte_carlo_draws``, all from the same series."""
    draws = lm.monte_carlo_draws(
        process, estimators, replications=replications, rng=generator(design), progress=False
    )
    if len(failed := draws[draws["error"] != ""]):
        raise RuntimeError(f"{design}: {len(failed)} estimates failed:\n{failed['error']}")
    return {name: draws.loc[name] for name in estimators}


def series_with_curvature(n, curvature):
    """A series whose log periodogram is curvature * w^2 / 2 near zero.

    A pilot regression recovers that curvature without error, so the plug-in rule returns the
    optimal bandwidth that the papers compute from the true model.
    """
    frequencies = 2 * np.pi * np.arange(n // 2 + 1) / n
    return np.fft.irfft(np.exp((curvature * frequencies**2 / 4).clip(-8, 8)), n)


def run(paper, n_jobs):
    """Every legible cell of a paper's tables, in the order of its data file."""
    batches = Parallel(n_jobs)(delayed(paper.replicate)(design) for design in paper.DESIGNS)
    cells = {cell[:3]: cell for batch in batches for cell in batch}
    return pd.DataFrame([cells[key] for key in paper.PUBLISHED.figures])


def tally(cells, by):
    within = (cells["z"].abs() <= LIMIT).groupby(cells[by], sort=False)
    return within.agg(cells="size", within="sum", percent=lambda hits: round(100 * hits.mean(), 1))


def main(*papers):
    """The command line of each script, and of all five together."""
    parser = argparse.ArgumentParser(description="Rerun published tables with lmstats.")
    parser.add_argument("--jobs", type=int, default=-1, help="workers (default: one per core)")
    parser.add_argument("--misses", action="store_true", help="list only the cells that miss")
    options, started, scores = parser.parse_args(), time.perf_counter(), []
    for paper in papers:
        cells, title = run(paper, options.jobs), paper.__doc__.splitlines()[0]
        missed = ~(cells["z"].abs() <= LIMIT)
        listed = cells.assign(miss=np.where(missed, "MISS", ""))
        listed = listed[missed] if options.misses else listed
        formats = {"ours": "{:.4g}".format, "z": "{:+.1f}".format}
        text = listed.to_string(index=False, formatters=formats) if len(listed) else "No misses."
        print(title, text, sep="\n", end="\n\n", flush=True)
        scores += [title, tally(cells, "table").to_string(), tally(cells, "estimator").to_string()]
    print(f"Cells within {LIMIT:g} combined standard errors", *scores, sep="\n\n")
    print(f"\n{time.perf_counter() - started:.0f} s; the machine has {os.cpu_count()} cores")
