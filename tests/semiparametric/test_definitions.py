"""Options and estimators against slow, direct formulas."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

import lmstats as lm
from lmstats.solvers.bootstrap_bandwidth import WhittlePath

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")
X = lm.simulate.arfima(901, 0.3, ar=0.4, rng=11)


def ordinates(x, m):
    return 2 * np.pi * np.arange(1, m + 1) / len(x), abs(np.fft.fft(x)[1 : m + 1]) ** 2


def whittle_root(w, power):
    centred = np.log(w) - np.log(w).mean()
    return optimize.brentq(lambda d: centred @ (power * w ** (2 * d)), -6, 6, xtol=1e-14)


@given(st.floats(-0.9, 1.4), st.integers(20, 400), st.floats(0.4, 0.8))
def test_local_whittle_solves_its_score_equation(d, n, exponent):
    x = lm.simulate.arfima(n, d, rng=n)
    result = lm.local_whittle(x, exponent, bounds=(-5, 5))
    assert result.d == pytest.approx(whittle_root(*ordinates(x, result.m)), abs=1e-10)


@given(st.integers(0, 1000))
def test_time_reversal_and_sign_change_nothing(seed):
    x = lm.simulate.arfima(150, 0.2, rng=seed)
    for estimator in (lm.gph, lm.local_whittle, lm.fexp, lm.weighted_whittle):
        assert estimator(-x[::-1]).d == pytest.approx(estimator(x).d, abs=1e-9)


def test_trimming_and_pooling():
    w, power = (values[2:].reshape(-1, 3).mean(axis=1) for values in ordinates(X, 62))
    regressor, result = -2 * np.log(2 * np.sin(w / 2)), lm.gph(X, 63, trim=2, pool=3)
    assert result.d == pytest.approx(np.polyfit(regressor, np.log(power), 1)[0], abs=1e-10)
    assert result.se**2 == pytest.approx(special.polygamma(1, 3) / (len(w) * regressor.var()))


def test_henry_robinson_bandwidth_is_a_fixed_point_and_the_correction_follows():
    n, result = len(X), lm.local_whittle(X, "plugin")
    w, power = ordinates(X, int(0.3 * n ** (6 / 7)))
    design = np.column_stack([np.ones_like(w), np.log(2 * np.sin(w / 2)), w**2 / 2])
    curvature = np.linalg.lstsq(design, np.log(power))[0][2]
    assert result.m == int(
        (3 * n / (4 * np.pi)) ** 0.8 * abs(curvature / 2 + result.d / 12) ** -0.4
    )
    correction = 2 * np.pi**2 / 9 * (curvature + result.d / 6) * (result.m / n) ** 2
    assert result.bias_corrected().d == pytest.approx(result.d + correction, abs=1e-10)


def test_a_plugin_bandwidth_that_explodes_is_held_and_reported():
    impulse = np.eye(1, 500)[0]  # its spectrum has no curvature at all
    with pytest.warns(lm.BandwidthWarning):
        assert lm.gph(impulse, "plugin").m == 250


def test_limit_variances_of_the_tapers():
    # Hurvich and Chen (2000): 1.5 / 4m. Velasco (1999): p Phi / 4m, Phi = 1, 1.05, 1.00354.
    for taper, factor in {
        "hurvich-chen": 1.5,
        "cosine": 3,
        "bartlett": 2 * 1.05,
        "kolmogorov": 3 * 1.00354,
    }.items():
        assert 4 * 90 * lm.local_whittle(
            X[:900], 90, taper=taper
        ).se_asymptotic ** 2 == pytest.approx(factor, rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_noise_robust_whittle_is_the_constrained_minimum(seed):
    x = lm.simulate.components(2000, 0.4, smoothness=0.8, rng=seed)
    result = lm.noise_robust_whittle(x)
    w, power = ordinates(x, result.m)

    def objective(theta):
        shape = w ** (-2 * theta[0]) + theta[1]
        return np.log(np.mean(power / shape)) + np.log(shape).mean()

    best = optimize.minimize(
        objective, [0.3, 0.5], method="Nelder-Mead", bounds=[(0.01, 1), (0, 50)], tol=1e-12
    )
    assert (result.d, result.noise_ratio) == pytest.approx(best.x, abs=1e-4)


def test_whittle_at_every_bandwidth_at_once():
    w, power = ordinates(lm.simulate.arfima(4000, 0.2, rng=1), 1900)
    path = WhittlePath(1900)
    exact = [whittle_root(w[:m], power[:m]) for m in path.bandwidths[9::20]]
    assert path.solve(*path.pool(power))[9::20] == pytest.approx(exact, abs=3e-4)


def test_bootstrap_bandwidth_narrows_with_short_run_dynamics_and_repeats():
    chosen = [
        np.median(
            [
                lm.local_whittle(x, "bootstrap", replications=50).m
                for x in lm.simulate.arfima(512, 0.3, ar=ar, size=7, rng=2)
            ]
        )
        for ar in (0, 0.8)
    ]
    assert chosen[0] > 2 * chosen[1]
    result = lm.local_whittle(X, "bootstrap", rng=np.random.default_rng(1))
    assert result.bias_corrected().m == result.m
    assert result.d == lm.local_whittle(X, result.m).d


def windows(x, size):
    starts = {*range(0, len(x) - size + 1, size), *range(len(x) - size, -1, -size)}
    return [x[start : start + size] for start in starts]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_dfa_slope(order):
    result, profile = lm.dfa(X, order=order, correct=False), np.cumsum(X - X.mean())
    scales = result.fluctuations.index
    squares = [
        np.mean([np.polyfit(np.arange(s), w, order, full=True)[1] / s for w in windows(profile, s)])
        for s in scales
    ]
    assert result.hurst == pytest.approx(
        np.polyfit(np.log(scales), np.log(squares) / 2, 1)[0], abs=1e-9
    )


def test_rescaled_range_slope_and_its_correction_at_white_noise():
    x = np.random.default_rng(3).standard_normal(20_000)
    result = lm.rescaled_range(x, max_scale=512)
    scales = result.fluctuations.index
    ranges = [
        np.mean([np.ptp(np.cumsum(w - w.mean())) / w.std() for w in windows(x, s)]) for s in scales
    ]
    assert result.slope == pytest.approx(np.polyfit(np.log(scales), np.log(ranges), 1)[0], abs=1e-9)
    # Anis and Lloyd (1976): the exact mean of R/S for Gaussian white noise.
    exact = [
        np.sqrt((s - np.arange(1, s)) / np.arange(1, s) / np.pi).sum()
        / special.poch((s - 1) / 2, 0.5)
        for s in scales
    ]
    assert result.d == pytest.approx(
        result.slope - np.polyfit(np.log(scales), np.log(exact), 1)[0], abs=0.005
    )


@given(st.lists(st.integers(0, 901), max_size=8), st.sampled_from([1.0, 1e-150, 1e150]))
def test_stream_equals_one_shot_however_it_is_cut(cuts, scale):
    stream = lm.EpochPeriodogram(100)
    for chunk in np.split(X * scale, sorted(cuts)):
        stream.update(chunk)
    result, expected = (
        stream.estimate("plugin").bias_corrected(),
        lm.log_average_periodogram(X, "plugin", epochs=9),
    )
    assert (result.d, result.se) == pytest.approx(
        (expected.bias_corrected().d, expected.bias_corrected().se), abs=1e-11
    )
    assert (result.nobs, result.unused) == (901, 1)


def test_merging_streams():
    first, second = (
        lm.EpochPeriodogram(100).update(X[:300]),
        lm.EpochPeriodogram(100).update(X[300:850]),
    )
    assert first.merge(second).update(X[850:]).estimate().d == pytest.approx(
        lm.log_average_periodogram(X, epochs=9).d
    )
    ragged = lm.EpochPeriodogram(100).update(X[:330]).merge(second).estimate()
    assert ragged.unused == 80 and "80 observation(s)" in str(ragged.summary())
    with pytest.raises(ValueError, match="lengths differ"):
        first.merge(lm.EpochPeriodogram(50))


def test_stream_stays_small_and_survives_a_bad_chunk():
    stream = lm.EpochPeriodogram(64).update(X)
    size, d = len(pickle.dumps(stream)), stream.estimate().d
    with pytest.raises(ValueError, match="position 902"):
        stream.update([0.0, np.nan])
    assert stream.estimate().d == d
    assert len(pickle.dumps(stream.update(np.tile(X, 100)))) < size + 20
