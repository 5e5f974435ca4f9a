"""Figures from Robinson's paper, Stata, R and pyelw."""

import numpy as np
import pyelw
import pytest

import lmstats as lm

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.RangeWarning")


def test_robinson_nile_figures(nile, reference):
    table = reference["robinson"]
    assert [lm.gph(nile, m, regressor="log").hurst for m in table["m"]] == pytest.approx(
        table["log_periodogram"], abs=1e-3
    )
    assert [lm.local_whittle(nile, m).hurst for m in table["m"]] == pytest.approx(
        table["local_whittle"], abs=1e-3
    )


@pytest.mark.parametrize(
    ("estimator", "key"), [(lm.local_whittle, "local_whittle"), (lm.exact_local_whittle, "exact")]
)
def test_stata_nile_figures(nile, reference, estimator, key):
    table = reference["stata"]
    assert [estimator(nile, m).d for m in table["m"]] == pytest.approx(table[key], abs=1e-5)


@pytest.mark.parametrize(("m", "key"), [(None, "fdGPH"), (0.7, "fdGPH_0.7")])
def test_fdgph(nile, reference, m, key):
    result, expected = lm.gph(nile, m), reference["r"][key]
    assert (result.d, result.se) == pytest.approx((expected["d"], expected["sd.as"]), abs=1e-10)


@pytest.fixture(params=["nile", "inflation", -0.3, 0.3, 0.9, 1.4])
def series(request):
    if isinstance(request.param, str):
        return lm.datasets.LOADERS[request.param]().to_numpy()
    return lm.simulate.arfima(701, request.param, ar=0.2, rng=8)


# pyelw neither demeans before a taper nor allows for m not being a multiple of the taper's
# stride, so the two are the same estimator on centred data at m = 48.
SHARED = {
    "local Whittle": (lm.local_whittle, pyelw.LW()),
    **{
        ours: (lm.configure(lm.local_whittle, taper=ours), pyelw.LW(taper=theirs))
        for ours, theirs in [
            ("hurvich-chen", "hc"),
            *((t, t) for t in ("cosine", "bartlett", "kolmogorov")),
        ]
    },
    **{
        f"exact, {ours}": (
            lm.configure(lm.exact_local_whittle, mean=ours),
            pyelw.ELW(mean_est=theirs),
        )
        for ours, theirs in [("sample", "mean"), ("first", "init"), ("none", "none")]
    },
    **{
        f"two-step, trend {k}": (
            lm.configure(lm.two_step_whittle, trend=k),
            pyelw.TwoStepELW(trend_order=k),
        )
        for k in (0, 1, 2)
    },
}


@pytest.mark.parametrize("name", SHARED)
def test_pyelw(series, name):
    (ours, theirs), x = SHARED[name], series - series.mean()
    assert lm.configure(ours, m=48)(x).d == pytest.approx(theirs.fit(x, m=48).d_hat_, abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_pyelw_level_shifts(seed):
    # pyelw's search stops early, so the two are compared on pyelw's own objective.
    x = lm.simulate.level_shifts(1500, 0.2, rng=seed)
    ours, theirs = lm.shift_robust_whittle(x), pyelw.LWLFC().fit(x)
    assert (
        theirs.objective([ours.d, ours.shift_ratio], theirs.prepare_data(x, ours.m))
        <= theirs.objective_ + 1e-10
    )
    assert ours.d == pytest.approx(theirs.d_hat_, abs=2e-3)


@pytest.mark.parametrize("seed", range(12))
def test_exact_estimators_find_the_global_minimum(seed):
    # A large mean gives the objective several minima; pyelw's objective on a grid finds the least.
    x, grid = lm.simulate.arfima(200, 0.45, mean=seed**2, rng=seed), np.linspace(-1, 2.5, 351)
    for result, objective, data in (
        (lm.exact_local_whittle(x, 30, mean="none"), pyelw.ELW().objective, x),
        (lm.two_step_whittle(x, 30), pyelw.TwoStepELW().objective, x - x.mean()),
    ):
        assert objective(result.d, data, 30) <= min(objective(d, data, 30) for d in grid) + 1e-10
