import json
from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import lmstats as lm
from lmstats import simulate

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")

WALK = simulate.arfima(300, 0.9, ar=0.3, rng=1)
DICKEY_FULLER = partial(lm.unit_root_test, method="dickey-fuller")
TESTS = [lm.unit_root_test, DICKEY_FULLER, lm.mean_break_test, lm.memory_change_test]


def test_the_score_is_that_of_the_whittle_likelihood():
    changes = np.diff(WALK)
    frequencies = 2 * np.pi * np.arange(1, 150) / 299
    power = abs(np.fft.fft(changes)[1:150]) ** 2
    logs = np.log(2 * np.sin(frequencies / 2))

    def deviance(d):
        return 149 * np.log(np.mean(power * np.exp(2 * d * logs))) - 2 * d * logs.sum()

    score = (deviance(-1e-6) - deviance(1e-6)) / 2e-6 / np.sqrt(4 * 149 * logs.var())
    statistic = lm.unit_root_test(WALK, lags=0).statistic
    # The allowance for a changing variance can only shrink it.
    assert 0.85 < statistic / score <= 1 + 1e-6


def test_the_dickey_fuller_ratio_is_that_of_its_regression():
    changes = np.diff(WALK) - np.diff(WALK).mean()
    d = 1 + lm.local_whittle(changes).d
    regressor = (lm.frac_diff(changes, d - 1) - changes) / (1 - d)
    expected = sm.OLS(changes, regressor).fit(cov_type="HC0").tvalues[0]
    assert DICKEY_FULLER(WALK, lags=0).statistic == pytest.approx(expected, rel=1e-5)


def test_a_short_random_walk_with_an_ar_term_has_no_shift():
    walks = simulate.arfima(150, 1, ar=0.5, size=1000, rng=1)
    assert 0.02 < np.mean([lm.mean_break_test(x).pvalue < 0.05 for x in walks]) < 0.09


def test_the_shift_in_the_nile_s_flow(nile):
    flow = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    test = lm.mean_break_test(flow)
    # Cobb (1978): means of 1097.75 up to 1898 and 849.97 from 1899.
    assert (test.break_date, test.before, test.after) == pytest.approx(
        (1899, 1097.75, 849.97), abs=0.01
    )
    assert test.pvalue < 0.05 and "1899" in str(test.summary()) and json.dumps(test.to_dict())
    # memochange 1.1: snsupwald(x, d)["Teststatistic"].
    assert (test.statistic, lm.mean_break_test(nile).statistic) == pytest.approx(
        (78.538, 23.90), abs=1e-3
    )


@pytest.mark.parametrize("ar", [0.0, 0.5])
@pytest.mark.parametrize(
    ("test", "d"),
    [
        (lm.unit_root_test, 1),
        (partial(lm.unit_root_test, d0=0.4, trend=0, alternative="two-sided"), 0.4),
        (DICKEY_FULLER, 1),
        (lm.mean_break_test, 0.3),
        (lm.memory_change_test, 0.3),
    ],
)
def test_size(test, d, ar):
    rejections = sum(
        test(x).pvalue < 0.05 for x in simulate.arfima(300, d, ar=ar, mean=5, size=200, rng=2)
    )
    assert stats.binom.ppf(0.005, 200, 0.035) <= rejections <= stats.binom.ppf(0.999, 200, 0.05)


def test_power_and_dates():
    rng = np.random.default_rng(3)
    assert all(
        test(x).pvalue < 0.05
        for test in TESTS[:2]
        for x in simulate.arfima(1000, 0.6, size=5, rng=rng)
    )
    early, late = simulate.arfima(600, 0.1, rng=rng), simulate.arfima(400, 0.8, rng=rng)
    test = lm.memory_change_test(np.append(early, late))
    assert test.pvalue < 0.01 and abs(test.break_date - 600) < 80
    assert (test.before, test.after) == pytest.approx((0.1, 0.8), abs=0.2)


def test_a_change_in_variance_is_no_change_in_memory():
    paths = simulate.arfima(300, 0, size=100, rng=4) * np.repeat([1, 4], 150)
    assert sum(lm.memory_change_test(x).pvalue < 0.05 for x in paths) <= stats.binom.ppf(
        0.999, 100, 0.05
    )


@given(st.floats(-1e4, 1e4), st.floats(-5, 5), st.sampled_from([-1e-60, 1.0, 1e60]))
@settings(max_examples=8)
def test_levels_lines_and_units_do_not_matter(level, slope, unit):
    for test in TESTS:
        line = slope * np.arange(300) * (test in TESTS[:2])
        assert test(unit * (WALK + level + line)).pvalue == pytest.approx(
            test(WALK).pvalue, abs=1e-4
        )


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    "x",
    [np.resize([1.0, -1.0], 200), np.ones(200), WALK[:20]],
    ids=["periodic", "constant", "short"],
)
def test_bad_series_are_refused(test, x):
    with pytest.raises((lm.DegenerateSeriesError, lm.SeriesTooShortError)):
        test(x)


def test_one_sided_t_tests(nile):
    result = lm.gph(nile)
    z = (result.d - 0.3) / result.se
    pvalues = [result.t_test(0.3, alternative=side).pvalue for side in ("less", "greater")]
    assert pvalues == pytest.approx(special.ndtr([z, -z]))
    posterior = lm.estimate(nile)
    assert posterior.t_test(0.5, alternative="less").pvalue == pytest.approx(
        posterior.probability(0.5)
    )


@pytest.mark.parametrize(
    "test", [lm.unit_root_test, lm.mean_break_test, lm.memory_change_test, lm.wavelet]
)
def test_a_season_on_a_steep_trend_is_warned_of(test):
    times = np.arange(526)
    x = simulate.arfima(526, 0.8, sigma=0.3, rng=1) + times / 9 + 3 * np.sin(np.pi * times / 6)
    with pytest.warns(lm.SeasonalityWarning, match="period about 1[12]"):
        assert "strong cycle" in str(test(x).summary())


@pytest.mark.parametrize("method", ["robinson", "dickey-fuller"])
@pytest.mark.parametrize("d", [0, -1])
def test_a_series_far_from_a_unit_root_is_rejected(method, d):
    paths = np.diff(np.random.default_rng(1).standard_normal((40, 150)), -d)
    assert np.mean([lm.unit_root_test(x, method=method).pvalue < 0.05 for x in paths]) > 0.9


@pytest.mark.parametrize("test", [lm.mean_break_test, lm.memory_change_test])
def test_an_exact_line_is_refused(test):
    with pytest.raises(lm.DegenerateSeriesError):
        test(np.arange(100))
