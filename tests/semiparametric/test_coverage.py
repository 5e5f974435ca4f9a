"""Intervals against the truth of simulated processes."""

from functools import partial

import numpy as np
import pytest

import lmstats as lm
from lmstats import simulate

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")


@pytest.mark.parametrize("n", [1024, 4096])
@pytest.mark.parametrize("ar", [0.1, 0.5])
def test_corrected_plugin_interval(n, ar):
    estimators = [
        lm.configure(f, m="plugin", bias_corrected=True) for f in (lm.gph, lm.local_whittle)
    ]
    table = lm.monte_carlo(
        partial(simulate.arfima, n, 0.4, ar=ar), estimators, replications=1000, rng=0
    )
    assert table["coverage"].min() >= 0.92


@pytest.mark.parametrize("d", [-0.4, 0, 0.4, 0.45, 0.6, 1, 1.6])
@pytest.mark.parametrize("trend", [0, 1])
def test_two_step_with_unknown_mean_and_trend(d, trend):
    def process(size, rng):
        return 10 + 0.05 * trend * np.arange(512) + simulate.arfima(512, d, size=size, rng=rng)

    (row,) = lm.monte_carlo(
        process, lm.configure(lm.two_step_whittle, trend=trend), d=d, rng=0
    ).itertuples()
    assert abs(row.bias) < 0.03
    assert row.coverage >= 0.91


@pytest.mark.parametrize("taper", ["hurvich-chen", "cosine", "bartlett", "kolmogorov"])
def test_tapered_estimators_on_a_nonstationary_series(taper):
    estimators = [lm.configure(f, m=150, taper=taper) for f in (lm.gph, lm.local_whittle)]
    table = lm.monte_carlo(partial(simulate.arfima, 2048, 1.2, mean=50), estimators, rng=0)
    assert table["coverage"].between(0.92, 0.975).all()


def test_level_shifts_and_noise():
    estimators = [lm.local_whittle, lm.shift_robust_whittle]
    plain, robust = lm.monte_carlo(
        partial(simulate.level_shifts, 512), estimators, replications=300, rng=0
    )["bias"]
    assert abs(robust) < 0.03 and plain > 0.3
    noisy, estimators = (
        partial(simulate.components, 4096, 0.4, smoothness=0.8),
        [lm.local_whittle, lm.noise_robust_whittle],
    )
    plain, robust = lm.monte_carlo(noisy, estimators, replications=200, rng=0)["bias"]
    assert abs(robust) < 0.02 and plain < -0.03


@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.8])
def test_time_domain_estimators(hurst):
    table = lm.monte_carlo(
        partial(simulate.fgn, 1500, hurst), [lm.dfa, lm.rescaled_range], replications=600, rng=0
    )
    assert table["bias"].abs().max() < 0.02
    assert table["coverage"].between(0.91, 0.98).all()


def test_smoothed_regression_reports_its_real_spread():
    (row,) = lm.monte_carlo(
        partial(simulate.arfima, 4096, 0.2), lm.smoothed_gph, replications=600, rng=0
    ).itertuples()
    assert row.width / 3.92 == pytest.approx(row.sd, rel=0.12)


@pytest.mark.parametrize(
    "estimator",
    [
        lm.gph,
        lm.local_whittle,
        lm.two_step_whittle,
        lm.log_average_periodogram,
        partial(lm.local_whittle, taper="hurvich-chen"),
    ],
)
def test_bootstrap_interval_is_close_to_normal_theory_on_fractional_noise(estimator):
    result = estimator(simulate.arfima(4096, 0.3, rng=5))
    limits = result.conf_int(kind="bootstrap", replications=399, rng=1)
    assert limits.equals(result.conf_int(kind="bootstrap", replications=399, rng=1))
    assert limits.to_numpy() == pytest.approx(result.conf_int().to_numpy(), abs=result.se)
