import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import TimeSeriesSplit, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks
from statsmodels.tsa.stattools import adfuller

import lmstats as lm
from lmstats import simulate
from lmstats.sklearn import FractionalDifferencer

FRAME = pd.DataFrame(
    simulate.multivariate(300, [1.0, 0.7], rng=1) + 100,
    pd.bdate_range("2020", periods=300),
    ["a", "b"],
)


def test_a_window_is_a_dot_product_with_the_binomial_weights():
    weights = special.binom(0.4, np.arange(12)) * (-1) ** np.arange(12)
    expected = FRAME.rolling(12).apply(lambda x: x[::-1] @ weights, raw=True)
    pd.testing.assert_frame_equal(lm.frac_diff(FRAME, 0.4, window=12), expected)
    assert lm.frac_diff(FRAME.to_numpy(), 0.4, threshold=0.999 * -weights[-1]) == pytest.approx(
        expected.to_numpy(), nan_ok=True
    )
    ragged = FRAME.assign(b=FRAME["b"][50:])[::-1]
    assert lm.frac_diff(ragged, 0.4, window=12)["b"].dropna().to_numpy() == pytest.approx(
        expected["b"][61:][::-1]
    )


@given(st.floats(-0.9, 1.9), st.sampled_from([None, 1, 2, 7, 60]), st.integers(60, 299))
def test_the_way_back_is_exact(d, window, split):
    steps = slice(split, split + 30)  # any further, and 1.9^steps is refused as explosive
    differenced = lm.frac_diff(FRAME, d, window=window)[steps]
    # With dates, any later part of the history is ignored.
    back = lm.inverse_frac_diff(differenced, d, FRAME[["b", "a"]], window=window)
    pd.testing.assert_frame_equal(back, FRAME[steps], rtol=1e-5)
    plain = lm.inverse_frac_diff(
        differenced["a"].tolist(), d, FRAME["a"][:split].tolist(), window=window
    )
    assert plain == pytest.approx(back["a"].to_numpy())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.frac_diff(FRAME, 0.4, threshold=1e-5), "'a'.*only 300"),
        (lambda: lm.frac_diff(FRAME, 0.4, window=3, threshold=0.1), "either"),
        (lambda: lm.frac_diff(FRAME, -1, threshold=0.1), "do not fall"),
        (lambda: lm.inverse_frac_diff([1.0], 0.4, [1.0], window=5), "4 levels"),
        (lambda: lm.inverse_frac_diff(FRAME[250:], 0.4, FRAME[:200]), "not just before"),
        (lambda: lm.smallest_stationary_d(FRAME["a"].cumsum(), grid=[0, 0.2]), "extend the grid"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_table_holds_adf_tests_and_says_what_it_is_not():
    prices = FRAME["a"] + np.arange(300) / 2
    result = lm.smallest_stationary_d(prices, window=20, lags=2)
    for d, row in result.table.iloc[::5].iterrows():
        feature = lm.frac_diff(prices, d, window=20).dropna()
        peer = adfuller(feature, 2, autolag=None)
        assert row.tolist() == pytest.approx([*peer[:2], feature.corr(prices), 281], abs=1e-5)
    passes = result.table["pvalue"] < 0.05
    assert passes[result.d :].all() and not passes[: result.d - 0.01].iloc[-1]
    assert "not an estimate" in str(result.summary())


ORDER_MATTERS = dict.fromkeys(
    ["check_methods_sample_order_invariance", "check_methods_subset_invariance"],
    "each row depends on those before it",
)


@parametrize_with_checks(
    [FractionalDifferencer(0.4, window=5)], expected_failed_checks=lambda _: ORDER_MATTERS
)
def test_scikit_learn_s_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("window", [None, 30])
@pytest.mark.parametrize(
    "form",
    [lambda x: x, np.asarray, lambda x: x.reset_index(drop=True)],
    ids=["dates", "array", "reset"],
)
def test_history_is_carried_and_nothing_looks_ahead(form, window):
    whole = FractionalDifferencer(0.4, window=window).fit_transform(FRAME)
    expected = lm.frac_diff(FRAME if window else FRAME - FRAME.iloc[0], 0.4, window=window)
    assert whole[29:] == pytest.approx(expected[29:].to_numpy())
    fitted = FractionalDifferencer(0.4, window=window).fit(form(FRAME[:200]))
    for part in (slice(200, None), slice(200, 201), slice(200), slice(50, 260), slice(None)):
        assert fitted.transform(form(FRAME[part])) == pytest.approx(whole[part])
        assert fitted.inverse_transform(whole[part]) == pytest.approx(FRAME[part].to_numpy())
    changed = FRAME[200:] + 9 * (np.arange(100) >= 40)[:, None]
    assert fitted.transform(form(changed))[:40] == pytest.approx(whole[200:240])


def test_in_a_pipeline_with_its_own_orders():
    step = FractionalDifferencer("auto").set_output(transform="pandas")
    assert step.fit_transform(FRAME).index.equals(FRAME.index)
    assert step.d_.tolist() == [lm.smallest_stationary_d(FRAME[name]).d for name in FRAME]
    target = lm.frac_diff(FRAME["a"] - FRAME["a"].iloc[0], 0.4)
    model = make_pipeline(FractionalDifferencer(0.4), LinearRegression())
    assert cross_val_score(model, FRAME, target, cv=TimeSeriesSplit(3)) == pytest.approx(1)


def test_an_explosive_way_back_is_refused_and_skipped_days_are_warned_of():
    prices = pd.Series(100 + simulate.arfima(600, 1, rng=1), pd.date_range("2000", periods=600))
    with pytest.raises(ValueError, match="explosive"):
        lm.inverse_frac_diff(lm.frac_diff(prices, 1.4, window=5)[100:], 1.4, prices, window=5)
    with pytest.warns(lm.DataWarning, match="rows between are missing"):
        lm.inverse_frac_diff(lm.frac_diff(prices, 0.4)[500:], 0.4, prices[:495])
    step = FractionalDifferencer(0.4).fit(prices[:495].to_frame())
    with pytest.warns(lm.DataWarning, match="rows between are missing"):
        step.transform(prices[500:].to_frame())
