"""Time lmstats beside each installed peer, on the same data in one run.

Run `python -m benchmarks.speed`, or name parts: peers, short_arfima, transform, scaling, memory.
Every call gets a series that nothing has seen. Linear algebra has one thread, like the peers'.
"""

import argparse
import importlib.util
import os
import platform
import statistics
import time
import tracemalloc
import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
import scipy.fft
from threadpoolctl import threadpool_limits

import lmstats as lm
from lmstats.core.method import METHODS
from lmstats.core.tables import Table
from r_compare.runner import why_not_live

RNG = np.random.default_rng(7)
PARAMETRIC = ("arfima", "fgn", "polynomial_fexp")
ADAPTIVE = (
    "adaptive_weighted_whittle",
    "adaptive_polynomial_whittle",
    "adaptive_gph",
    "adaptive_fexp",
)


def fresh(n, d=0.3, **options):
    return lm.simulate.arfima(n, d, rng=RNG, **options)


def timed(function, x):
    start = time.perf_counter()
    answer = function(x)
    return time.perf_counter() - start, answer


def race(ours, theirs, draw, repeats):
    """Median times over fresh series, and the largest gap between the answers."""
    ours(draw())  # loads modules and tables; it leaves nothing that depends on the data
    runs = []
    for _ in range(repeats):
        x = draw()
        runs.append((*timed(ours, x), *timed(theirs, x)))
    our_times, our_answers, their_times, their_answers = zip(*runs, strict=True)
    gap = np.abs(np.array(our_answers) - np.array(their_answers)).max()
    return statistics.median(our_times), statistics.median(their_times), gap


def peak_bytes(function, x):
    tracemalloc.start()
    function(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def d_of(estimator, *arguments, **options):
    return lambda x: estimator(x, *arguments, **options).d


def in_r(expression):
    """An R function of x. Converting the data is part of its time, and negligible."""

    @cache
    def parsed():
        import rpy2.robjects as robjects

        return robjects.r(f"function(x) suppressWarnings({expression})"), robjects.FloatVector

    def call(x):
        function, vector = parsed()
        return function(vector(x))[0]

    return call


def in_pyelw(name, m=None, **options):
    def call(x):
        import pyelw

        return getattr(pyelw, name)(**options).fit(x, m=m).d_hat_

    return call


def pyelw_loop(frame):
    fit = in_pyelw("LW")
    return [fit(column) for column in np.ascontiguousarray(frame.to_numpy().T)]


def races():
    """(work, peer, ours, theirs, data, repeats, target ratio, agreement that is required)."""
    ar1 = partial(fresh, ar=0.4)
    yield (
        "gph, n = 10,000",
        "fracdiff",
        d_of(lm.gph),
        in_r("fracdiff::fdGPH(x)$d"),
        partial(fresh, 10**4),
        7,
        1000,
        1e-9,
    )
    yield (
        "local_whittle, n = 1,000",
        "pyelw",
        d_of(lm.local_whittle),
        in_pyelw("LW"),
        partial(fresh, 1000),
        301,
        4,
        1e-5,
    )
    for n in (10**4, 10**5):
        exact, two_step = in_pyelw("ELW", mean_est="mean"), in_pyelw("TwoStepELW")
        yield (
            f"exact_local_whittle, n = {n:,}",
            "pyelw",
            d_of(lm.exact_local_whittle),
            exact,
            partial(fresh, n),
            7,
            10,
            1e-5,
        )
        yield (
            f"two_step_whittle, n = {n:,}",
            "pyelw",
            d_of(lm.two_step_whittle),
            two_step,
            partial(fresh, n),
            7,
            10,
            1e-5,
        )
    # The two draw different resamples, so they agree only to the estimate's own noise.
    bootstrap = d_of(lm.local_whittle, "bootstrap")
    yield (
        "local_whittle, bootstrap m, n = 1,000",
        "pyelw",
        bootstrap,
        in_pyelw("LW", "auto"),
        partial(fresh, 1000),
        1,
        100,
        0.15,
    )
    r_exact = in_r("arfima::arfima(x, order = c(1, 0, 0), quiet = TRUE)$modes[[1]]$dfrac")
    yield (
        "exact ARFIMA(1,d,0), n = 10,000",
        "arfima",
        d_of(lm.arfima, (1, 0)),
        r_exact,
        partial(ar1, 10**4),
        1,
        100,
        1e-3,
    )
    # At this length fracdiff's truncation at 100 lags raises d by 0.01 to 0.02.
    whittle, r_whittle = (
        d_of(lm.arfima, (1, 0), method="whittle"),
        in_r("fracdiff::fracdiff(x, nar = 1)$d"),
    )
    yield (
        "Whittle ARFIMA(1,d,0), n = 100,000",
        "fracdiff",
        whittle,
        r_whittle,
        partial(ar1, 10**5),
        7,
        3,
        0.03,
    )
    r_fgn, noise = (
        in_r("longmemo::WhittleEst(x)$coefficients[1] - 0.5"),
        partial(lm.simulate.fgn, 10**5, 0.8, rng=RNG),
    )
    yield "Whittle fGn, n = 100,000", "longmemo", d_of(lm.fgn), r_fgn, noise, 7, 10, 1e-3
    yield (
        "panel, 10,000 series of 1,024",
        "pyelw",
        lambda frame: lm.panel(frame, lm.local_whittle)["d"].to_numpy(),
        pyelw_loop,
        lambda: pd.DataFrame(fresh(1024, size=10_000).T),
        3,
        40,
        1e-5,
    )


def milliseconds(seconds):
    return f"{1e3 * seconds:,.0f}" if seconds >= 0.1 else f"{1e3 * seconds:.3g}"


def verdict(met):
    return "met" if met else "MISSED"


def peers(only=""):
    rows = []
    for work, peer, ours, theirs, draw, repeats, target, tolerance in races():
        if only not in work:
            continue
        absent = importlib.util.find_spec(peer) is None if peer == "pyelw" else why_not_live(peer)
        if absent:
            rows.append([work, f"{peer} (not installed)", *[""] * 7])
            continue
        mine, other, gap = race(ours, theirs, draw, repeats)
        figures = milliseconds(mine), milliseconds(other), f"{other / mine:,.1f}", f"{target:,}"
        peak = f"{peak_bytes(ours, draw()) / 1e6:.2g}"
        rows.append(
            [
                work,
                peer,
                *figures,
                verdict(other / mine >= target),
                f"{gap:.0e}" + " DISAGREE" * bool(gap > tolerance),
                peak,
            ]
        )
    header = [
        "Work",
        "Peer",
        "Ours, ms",
        "Peer, ms",
        "Times faster",
        "Target",
        "",
        "Gap in d",
        "Our peak, MB",
    ]
    return Table(rows, header, "llrrrrlrr")


def short_arfima(only=""):
    """Fits of 500 values beside R. The corrected fit has no peer, so fracdiff() is its unit."""
    draw, fracdiff = (
        partial(fresh, 500, 0.25, ar=0.4, ma=0.3),
        in_r("fracdiff::fracdiff(x, 1, 1)$d"),
    )
    loop = in_r("mean(apply(matrix(x, 500), 2, function(y) fracdiff::fracdiff(y, 1)$d))")
    cases = {
        "(1, d, 1)": (d_of(lm.arfima, (1, 1)), "fracdiff", fracdiff, draw, 101),
        "(1, d, 1), corrected": (
            lambda x: lm.arfima(x, (1, 1)).bias_corrected().d,
            "fracdiff",
            fracdiff,
            draw,
            21,
        ),
        'order="auto"': (
            d_of(lm.arfima, "auto"),
            "forecast",
            in_r("forecast::arfima(x)$d"),
            draw,
            21,
        ),
        "panel of 1,000 (1, d, 0)": (
            lambda x: lm.panel(x.reshape(-1, 500).T, lm.arfima, order=(1, 0))["d"].mean(),
            "fracdiff",
            loop,
            lambda: fresh(500, ar=0.4, size=1000).ravel(),
            1,
        ),
    }
    rows = []
    for work, (ours, peer, theirs, data, repeats) in cases.items():
        if only in work and not why_not_live(peer):
            mine, other, _ = race(ours, theirs, data, repeats)
            rows.append(
                [work, peer, milliseconds(mine), milliseconds(other), f"{mine / other:.2f}"]
            )
    return Table(rows, ["Work", "Peer", "Ours, ms", "Peer, ms", "Ours over the peer"], "llrrr")


def transform(only=""):
    cases = [(name, n, 0.9) for name in ("gph", "local_whittle") for n in (2**20, 10**7, 1_000_003)]
    cases += [(name, 2**20, 10) for name in ("estimate", "fexp")] + [
        (name, 2**20, 40) for name in ADAPTIVE
    ]
    rows = []
    for name, n, target in cases:
        if only in name:
            ours, draw = d_of(METHODS[name].function), partial(fresh, n)
            mine, other, _ = race(
                ours, lambda x: scipy.fft.rfft(x)[0].real, draw, 3 if n > 2**21 else 9
            )
            ratio = mine / other
            rows.append(
                [
                    name,
                    f"{n:,}",
                    milliseconds(mine),
                    f"{ratio:.2f}",
                    str(target),
                    verdict(ratio <= target),
                ]
            )
    return Table(rows, ["Estimator", "n", "ms", "Over one rfft", "Target", ""], "lrrrrl")


def scaling(only=""):
    rows = []
    for name, method in sorted(METHODS.items()):
        if only in name:
            small, large = (
                statistics.median([timed(method.function, fresh(n))[0] for _ in range(repeats)][1:])
                for n, repeats in ((10**5, 8), (10**6, 4))
            )
            ratio = large / small
            rows.append(
                [
                    name,
                    milliseconds(small),
                    milliseconds(large),
                    f"{ratio:.1f}",
                    verdict(ratio <= 15),
                ]
            )
    return Table(
        rows, ["Estimator", "ms at 100,000", "ms at 1,000,000", "Ratio", "At most 15"], "lrrrl"
    )


def memory(only=""):
    rows = []
    for name, method in sorted(METHODS.items()):
        if only in name and name not in PARAMETRIC:
            x = fresh(10**7)
            ratio = peak_bytes(method.function, x) / x.nbytes
            rows.append([name, f"{ratio:.1f}", verdict(ratio <= 6)])
    return Table(rows, ["Estimator", "Peak over input, n = 10^7", "At most 6"], "lrl")


def main():
    parts = {part.__name__: part for part in (peers, short_arfima, transform, scaling, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--only", default="", help="only the rows whose name holds this")
    options = parser.parse_args()
    warnings.simplefilter("ignore", lm.LongMemoryWarning)
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, NumPy {np.__version__}, SciPy "
        f"{scipy.__version__}"
    )
    tables = []
    with threadpool_limits(1):
        for name in options.parts:
            tables.append(parts[name](options.only).to_markdown())
            print(f"\n{tables[-1]}", flush=True)
    if any("DISAGREE" in table for table in tables):
        raise SystemExit("a peer gave another answer")


if __name__ == "__main__":
    main()
