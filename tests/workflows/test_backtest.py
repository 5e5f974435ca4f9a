import json

import joblib
import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.arima.model import ARIMA

import lmstats as lm
from lmstats import simulate
from lmstats.diagnostics.equal_loss import equal_loss_test

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")

X = pd.Series(
    simulate.arfima(160, 0.3, ar=0.3, mean=9, rng=5),
    pd.period_range("1980Q1", periods=160, freq="Q"),
)
MODELS = {
    "arfima": lm.configure(lm.arfima, order=(1, 0), trend=1),
    "corrected": lm.configure(lm.arfima, bias_corrected=True),
    "fgn": "fgn",
    "har": lambda x: lm.har(x, (1, 4)),
    "own": lambda history, steps: [history.iloc[-4:].mean()] * steps,
    "walk": "random_walk",
}


@pytest.mark.parametrize("options", [{}, {"refit": 15, "window": 90, "aggregate": "sum"}])
def test_no_forecast_sees_its_future(options):
    changed = X + 50 * (np.arange(160) >= 138)
    before, after = (
        lm.backtest(x, MODELS, horizons=[1, 6], start=130, **options).forecasts
        for x in (X, changed)
    )
    assert before[: X.index[137]].to_numpy() == pytest.approx(
        after[: X.index[137]].to_numpy(), abs=1e-9
    )
    assert (before.loc[X.index[138]] != after.loc[X.index[138]]).all()


@pytest.mark.parametrize(("refit", "window"), [(None, None), (4, None), (1, 100)])
def test_forecasts_are_those_of_a_loop(refit, window):
    test = lm.backtest(
        X, MODELS["arfima"], horizons=[1, 3], start="2017Q3", refit=refit, window=window
    )
    expected = []
    for origin in range(150, 160):
        fitted = origin - (origin - 150) % (refit or 10)
        first = fitted - window if window else 0
        expected.append(
            MODELS["arfima"](X[first:fitted]).apply(X[first:origin]).forecast(3).iloc[[0, 2]]
        )
    assert test.forecasts.to_numpy() == pytest.approx(np.array(expected))
    assert test.actual[3].to_numpy() == pytest.approx(X.shift(-3)[149:159].to_numpy(), nan_ok=True)


def test_another_package_s_fit_and_workers():
    models = {
        "theirs": lambda x: ARIMA(x, order=(1, 0, 0)).fit(),
        "ours": lambda x: lm.arfima(x, (1, 0), fixed={"d": 0}),
    }
    with joblib.parallel_config(backend="threading"):
        test = lm.backtest(X, models, horizons=2, start=152, n_jobs=2, progress=True)
    assert test.forecasts["theirs"].to_numpy() == pytest.approx(
        test.forecasts["ours"].to_numpy(), abs=1e-3
    )


@pytest.fixture(scope="module")
def naive(nile):
    return lm.backtest(nile, ["random_walk", "mean"], horizons=[1, 4], start=400)


def test_losses_by_hand(naive, nile):
    actual, forecast = nile.to_numpy()[403:], nile.to_numpy()[399:-4]
    ratio = actual / forecast
    expected = {
        "squared": (actual - forecast) ** 2,
        "absolute": abs(actual - forecast),
        "qlike": ratio - np.log(ratio) - 1,
    }
    for loss, values in expected.items():
        assert naive.losses(loss).loc[4, "random_walk"] == pytest.approx(values.mean())
    means = lm.backtest(nile, "mean", horizons=4, start=400, aggregate="mean")
    assert means.actual.iloc[0, 0] == pytest.approx(nile.iloc[400:404].mean())
    assert "Diebold" in str(naive.summary()) and json.dumps(naive.to_dict(), allow_nan=False)
    assert [len(naive.plot(horizon=h).lines) for h in (None, 4)] == [2, 2]


def test_diebold_mariano_equals_r(naive):
    # forecast 8.20: dm.test(e1, e2, h = 4) on the two columns of naive.errors.
    test = naive.diebold_mariano(horizon=4, method="harvey")
    assert (test.statistic, test.pvalue) == pytest.approx((0.1319482, 0.8951277), abs=1e-6)


@pytest.mark.parametrize("ar", [0.0, 0.5])
def test_diebold_mariano_keeps_its_size(ar):
    paths = simulate.arfima(250, 0, ar=ar, size=1000, rng=8)
    rejections = [
        equal_loss_test(x, 1, ("a", "b"), "two-sided", "cosine").pvalue < 0.05 for x in paths
    ]
    assert 0.02 < np.mean(rejections) < 0.09


@pytest.mark.parametrize(("d", "least", "most"), [(0, 0, 0.05), (0.4, 0.9, 1)])
def test_diebold_mariano_warns_of_persistent_losses(d, least, most):
    paths = simulate.arfima(500, d, size=200, rng=8)
    warned = [bool(equal_loss_test(x, 1, ("a", "b"), "less", "cosine").warnings) for x in paths]
    assert least <= np.mean(warned) <= most


def test_the_differences_in_loss_are_by_origin_and_the_summary_names_persistent_ones():
    walk = pd.Series(simulate.arfima(400, 1, rng=1))
    test = lm.backtest(
        walk, {"mean": "mean", "last": lambda x, steps: np.full(steps, x.iloc[-1])}, start=100
    )
    origins = test.actual.dropna().index
    expected = (walk.shift(-1) - walk.expanding().mean()) ** 2 - walk.diff().shift(-1) ** 2
    assert test.loss_differences().index.equals(origins)
    assert test.loss_differences().to_numpy() == pytest.approx(expected[origins].to_numpy())
    assert "Warning, for last at horizon 1: The differences" in str(test.summary())


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lm.backtest(X, lm.arfima(X)), TypeError, "has seen"),
        (lambda: lm.backtest(X, lambda x: lm.har(np.log(x))), ValueError, "history alone"),
        (lambda: lm.backtest(X, lambda x, steps: np.nan), ValueError, "finite"),
        (lambda: lm.backtest(X, lm.gph), TypeError, "can forecast"),
        (lambda: lm.backtest(X, "mean", start=160), ValueError, "before and after"),
        (lambda: lm.backtest(X - 9, "mean").losses("qlike"), ValueError, "not positive"),
        (lambda: lm.backtest(X, lm.configure(lm.arfima, exog=X)), ValueError, "regressors"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()
