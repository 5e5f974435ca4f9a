"""DFA on chosen scales, MFDFA, DCCA and the wavelet estimator."""

import functools
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MFDFA import MFDFA
from scipy import special, stats

import lmstats as lm
from lmstats import simulate

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")

X, Y = (simulate.multivariate(3001, [0.3, 0.1], correlation=0.5, rng=1) * [7, 0.01] + 5).T
SCALES, Q = np.array([7, 10, 33, 100, 750]), np.array([-4.0, -1, 0.5, 2, 5])


@pytest.mark.parametrize("order", [0, 1, 2, 3])
def test_fluctuations_equal_the_mfdfa_package(order):
    expected = MFDFA(X, SCALES, order, Q)[1]
    assert lm.mfdfa(X, Q, scales=SCALES, order=order).fluctuations.to_numpy() == pytest.approx(
        expected, rel=1e-8
    )
    relative = lm.dfa(X, order=order, scales=SCALES[::-1]).fluctuations
    assert relative.to_numpy() == pytest.approx(expected[:, 3] / expected[0, 3], rel=1e-8)


def test_fluctuations_equal_fathon():
    fathon = pytest.importorskip("fathon")
    x, y = (np.cumsum(each - each.mean()) for each in (X, Y))
    expected = fathon.MFDFA(x).computeFlucVec(SCALES, [-2.0, 0.0, 3.0], revSeg=True)[1]
    assert lm.mfdfa(X, [-2, 0, 3], scales=SCALES).fluctuations.to_numpy() == pytest.approx(
        expected.T, rel=1e-8
    )
    ours, theirs = lm.dcca(X, Y, scales=SCALES, order=2), fathon.DCCA(x, y)
    assert ours.correlation.to_numpy() == pytest.approx(
        theirs.computeRho(SCALES, 2, revSeg=True)[1], rel=1e-8
    )
    covariances = theirs.computeFlucVec(SCALES, 2, absVals=False, revSeg=True)[1]
    assert ours.fluctuations["covariance"].to_numpy() == pytest.approx(covariances, rel=1e-8)


def test_a_binomial_cascade_has_its_closed_form():
    a, q = 0.7, np.array([-4.0, -2, 1, 2, 4])
    cascade = functools.reduce(np.kron, [[a, 1 - a]] * 16)
    result, mass = lm.mfdfa(cascade, q, scales=2 ** np.arange(9, 14)), a**q + (1 - a) ** q
    # Kantelhardt et al. (2002), equation 20, and its derivative.
    assert result.hurst.to_numpy() == pytest.approx((1 - np.log2(mass)) / q, abs=0.01)
    alpha = -(a**q * np.log2(a) + (1 - a) ** q * np.log2(1 - a)) / mass
    assert result.spectrum["alpha"].to_numpy() == pytest.approx(alpha, abs=0.01)
    assert lm.mfdfa(cascade[:4096]).width_test(19, rng=1).pvalue == 0.05
    assert all(result.plot(kind=kind).lines for kind in ("spectrum", "hurst", "fluctuations"))


@pytest.mark.parametrize("kind", ["iaaft", "gaussian"])
def test_the_surrogate_test_s_pvalues_are_even_on_fgn(kind):
    paths = simulate.fgn(512, 0.7, size=60, rng=2)
    pvalues = [
        lm.mfdfa(x, [-4, 4], scales=[16, 32, 64]).width_test(19, kind=kind, rng=k).pvalue
        for k, x in enumerate(paths)
    ]
    assert abs(np.mean(pvalues) - 0.525) < 3 * np.sqrt(1 / 12 / 60)


def test_flat_stretches_are_left_out_of_negative_moments_with_a_warning():
    x = simulate.fgn(4096, 0.5, rng=3)
    flat = np.where((np.arange(4096) >= 1024) & (np.arange(4096) < 1280), 0.37, x)
    with pytest.warns(lm.DataWarning, match="flat stretches.*256"):
        found = lm.mfdfa(flat, [-5, 0], scales=2 ** np.arange(4, 10)).hurst
    assert found.to_numpy() == pytest.approx(
        lm.mfdfa(x, [-5, 0], scales=2 ** np.arange(4, 10)).hurst, abs=0.05
    )
    assert not lm.mfdfa(flat, [1, 2]).warnings


def test_dcca_s_intervals_cover_for_random_walks():
    paths = simulate.multivariate(600, [1.0, 1.0], correlation=0.3, size=100, rng=4)
    limits = np.array([lm.dcca(*x.T, scales=[8, 40]).conf_int() for x in paths])
    assert (
        ((limits[..., 0] < 0.3) & (limits[..., 1] > 0.3)).sum(axis=0)
        >= stats.binom.ppf(0.001, 100, 0.95)
    ).all()


def test_dcca_matches_dates_and_knows_a_copy():
    x, y = (pd.Series(each, pd.date_range("2000", periods=3001)) for each in (X, Y))
    assert lm.dcca(x, y[::-1]).correlation.equals(lm.dcca(X, Y).correlation)
    same = lm.dcca(X, -2 * X)
    assert same.correlation.to_numpy() == pytest.approx(-1) and same.exponent == pytest.approx(
        lm.dfa(X, scales=same.correlation.index, correct=False).slope
    )
    with pytest.raises(ValueError, match="no labels"):
        lm.dcca(X, Y[1:])


@pytest.mark.parametrize(
    "options",
    [{"order": 0}, {"scales": [5, 9, 20, 50, 77]}, {"order": 2, "scales": range(10, 200, 5)}],
)
@pytest.mark.parametrize("hurst", [0.3, 0.85])
def test_dfa_stays_calibrated(options, hurst):
    table = lm.monte_carlo(
        partial(simulate.fgn, 1000, hurst), lm.configure(lm.dfa, **options), replications=300, rng=5
    )
    assert abs(table["bias"].iloc[0]) < table["sd"].iloc[0] and table["coverage"].iloc[0] > 0.88


def test_the_wavelet_estimate_by_hand_with_haar_s_wavelet():
    x, octaves = X[:2048], np.arange(2, 9)
    sums = [x.reshape(-1, 2, 2 ** (j - 1)).sum(axis=2) for j in octaves]
    squares = np.array([np.mean(np.diff(each) ** 2) for each in sums]) / 2.0**octaves
    halves = 1024 / 2.0**octaves
    logs = np.log2(squares) - (special.digamma(halves) - np.log(halves)) / np.log(2)
    slope = np.polyfit(octaves, logs, 1, w=special.zeta(2, halves) ** -0.5)[0]
    assert lm.wavelet(x, octaves=(2, 8), moments=1).d == pytest.approx(slope / 2)


@pytest.mark.parametrize(
    "process",
    [
        partial(simulate.fgn, 1024, 0.1),
        *(partial(simulate.arfima, 1024, d) for d in (-0.4, 0.4, 1.4)),
    ],
)
def test_the_wavelet_interval_covers(process):
    assert lm.monte_carlo(process, lm.wavelet, replications=500, rng=6)["coverage"].iloc[0] > 0.9


@given(st.floats(-10, 10), st.floats(-0.01, 0.01))
def test_the_wavelet_is_blind_to_a_quadratic(slope, curve):
    times = np.arange(3001)
    assert lm.wavelet(X + slope * times + curve * times**2).d == pytest.approx(
        lm.wavelet(X).d, abs=1e-7
    )


@pytest.mark.parametrize("d", [0, 1.4, 2])
def test_the_wavelet_error_is_the_spread_in_simulation(d):
    draws = lm.panel(simulate.arfima(4096, d, size=600, rng=1).T, lm.wavelet)
    # The spread of 600 draws has an error of 3%.
    assert draws["se"].mean() == pytest.approx(draws["d"].std(), rel=0.12)


@pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")
@pytest.mark.parametrize("n", [100, 300])
@pytest.mark.parametrize("d", [0.6, 1, 1.3])
def test_dfa_of_a_short_persistent_series_is_centred_on_its_d(n, d):
    draws = lm.panel(simulate.arfima(n, d, size=300, rng=1).T, lm.dfa)
    assert draws["d"].median() == pytest.approx(d, abs=0.05)
    assert ((draws["lower"] < d) & (d < draws["upper"])).mean() > 0.9
