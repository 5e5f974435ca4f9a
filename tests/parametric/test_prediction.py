"""Predictions, simulated paths and impulse responses of fitted models, and HAR."""

import numpy as np
import pandas as pd
import pytest
from arch.univariate import HARX
from scipy.linalg import toeplitz
from statsmodels.tsa.arima.model import ARIMA

import lmstats as lm
from lmstats import simulate

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")

DATES = pd.period_range("1990Q1", periods=130, freq="Q")
Y = pd.Series(simulate.arfima(120, 0.2, ar=0.5, ma=0.3, mean=4, rng=3), DATES[:120], name="y")
X = pd.DataFrame({"a": np.random.default_rng(4).normal(size=130)}, DATES)


@pytest.fixture(scope="module", params=[0, 1], ids=["levels", "differences"])
def pair(request):
    """Our fit at a whole d, and statsmodels' ARIMA with the same parameters."""
    d = request.param
    y = Y.cumsum() if d else Y
    fit = lm.arfima(y, (2, 1), exog=X[:120], fixed={"d": d})
    names = ["drift" if d else "const", "a", "ar.L1", "ar.L2", "ma.L1", "sigma2"]
    model = ARIMA(y, X[:120], (2, d, 1), trend="t" if d else "c")
    model.ssm.initialization.approximate_diffuse_variance = 1e10
    return fit, model.filter(fit.params[names].to_numpy())


@pytest.mark.parametrize(
    "span",
    [
        {"start": 3},
        {"start": 110, "end": 129},
        {"start": "2015Q1", "end": "2022Q2", "dynamic": 4},
        {"start": 50, "end": 60, "dynamic": True},
        {"start": 125, "end": 129},
    ],
)
def test_predictions_equal_statsmodels(pair, span):
    fit, peer = pair
    future = {"exog": X[120:]} if span.get("end") in (129, "2022Q2") else {}
    ours = fit.get_prediction(**span, **future, mean_uncertainty=False)
    theirs = peer.get_prediction(**span, **future)
    assert ours.predicted_mean.index.equals(theirs.predicted_mean.index)
    assert ours.conf_int().to_numpy() == pytest.approx(theirs.conf_int().to_numpy(), abs=1e-4)


@pytest.mark.parametrize("cumulative", [False, True])
def test_impulse_responses_equal_statsmodels(pair, cumulative):
    fit, peer = pair
    expected = np.asarray(peer.impulse_responses(12))
    expected = expected.cumsum() if cumulative else expected
    assert fit.impulse_responses(12, cumulative=cumulative).to_numpy() == pytest.approx(expected)


def conditional(fit, known, weights):
    """The mean and deviation of ``weights @ series`` given some values, by dense algebra."""
    if fit.method == "fgn":
        autocovariance = lm.fgn_autocovariance(130, fit.hurst)
    else:
        autocovariance = lm.arfima_autocovariance(
            130, fit.d - fit.diff, ar=fit.arparams, ma=fit.maparams
        )
    covariance, times = fit.params["sigma2"] * toeplitz(autocovariance), np.arange(130)
    mean = np.full(130, fit.params.get("const", 0.0))
    if fit.diff:
        sums = np.tri(130) * (times > 0)
        covariance, mean = (
            sums @ covariance @ sums.T,
            fit.series.values[0] + fit.params["drift"] * times,
        )
    known = [t for t in range(fit.diff, known) if t not in fit.series.gaps]
    gain = np.linalg.solve(covariance[np.ix_(known, known)], covariance[known] @ weights)
    variance = weights @ covariance @ weights - gain @ covariance[known] @ weights
    return weights @ mean + gain @ (fit.series.values - mean[:120])[known], np.sqrt(variance)


HOLED = Y.where(~np.isin(np.arange(120), [30, 97, 98]))
FITS = {
    "arfima": lambda: lm.arfima(Y, (1, 1), fixed={"d": 0.3}),
    "differenced": lambda: lm.arfima(Y.cumsum(), (1, 0), fixed={"d": 1.2}),
    "gaps": lambda: lm.arfima(HOLED, (1, 0), fixed={"d": 0.7}, missing="skip"),
    "fgn": lambda: lm.fgn(Y),
}


@pytest.mark.parametrize("make", FITS.values(), ids=FITS)
def test_steps_ahead_and_totals_equal_the_conditional_normal(make):
    fit, unit = make(), np.eye(130)
    for horizon in (1, 4):
        found = fit.get_prediction(95, 104, horizon=horizon).summary_frame()[["mean", "se"]]
        expected = [conditional(fit, t - horizon + 1, unit[t]) for t in range(95, 105)]
        assert found.to_numpy() == pytest.approx(np.array(expected), abs=1e-5)
    dynamic = fit.get_prediction(99, 104, True, mean_uncertainty=False).summary_frame()
    assert dynamic.iloc[-1, :2].tolist() == pytest.approx(conditional(fit, 99, unit[104]), abs=1e-5)
    average = fit.get_forecast(10, aggregate="mean", mean_uncertainty=False).summary_frame()
    assert average.iloc[-1, :2].tolist() == pytest.approx(conditional(fit, 120, unit[120:].mean(0)))


@pytest.mark.parametrize(
    "make", [*FITS.values(), lambda: lm.arfima(Y).bias_corrected()], ids=[*FITS, "corrected"]
)
def test_continued_paths_have_the_forecast_s_distribution(make):
    fit, size = make(), 4000
    paths, forecast = fit.simulate(6, anchor="end", repetitions=size, rng=1), fit.get_forecast(6)
    assert (
        abs(paths.mean(axis=1) - forecast.predicted_mean) < 4 * forecast.se_mean / size**0.5
    ).all()
    assert paths.std(axis=1).to_numpy() == pytest.approx(
        forecast.se_mean, rel=4 / (2 * size) ** 0.5
    )


def test_fresh_paths_have_the_model_s_moments():
    fit = FITS["differenced"]()
    paths = fit.simulate(130, repetitions=4000, rng=2)
    assert paths.index.equals(DATES) and (paths.iloc[0] == Y.iloc[0]).all()
    last = paths.iloc[-1]
    assert (last.mean(), last.std()) == pytest.approx(
        conditional(fit, 1, np.eye(130)[-1]), rel=0.05
    )
    assert fit.simulate(5, rng=7).equals(fit.simulate(5, rng=7))


def test_positions_dates_and_years(nile):
    fit, dated = lm.arfima(nile), lm.arfima(Y.to_timestamp())
    assert fit.predict().equals(fit.predict(0, 662)) and np.allclose(
        fit.predict(), fit.fittedvalues
    )
    assert fit.predict(663, 664).equals(fit.forecast("1286"))
    assert dated.forecast("2021").index[-1] == pd.Timestamp("2021-10-01")
    assert dated.forecast(pd.Period("2300Q2")).index[-1].year == 2300
    years = lm.arfima(Y.set_axis(pd.RangeIndex(1881, 2001)))
    assert years.predict(2001, 2003).equals(years.predict(120, 122))
    with pytest.warns(lm.DataWarning, match="first 1 value"):
        assert FITS["differenced"]().predict(0, 3).isna().tolist() == [True, False, False, False]
    for call, message in [
        (lambda: dated.forecast("2001"), "does not come after"),
        (lambda: dated.predict("soon"), "not a label"),
        (lambda: dated.predict(9, 5), "end must lie"),
        (lambda: fit.forecast("99999"), "runs from 622 to 1284"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize(
    ("fixed", "expected"),
    [
        ({"d": 0, "ar.L1": 0.9}, np.log(0.5) / np.log(0.9)),
        ({"d": 1, "ar.L1": 0.0}, np.inf),
        # The response is close to k^(d - 1) / Gamma(d), and Gamma(0.95) = 1.031453.
        ({"d": 0.95, "ar.L1": 0.0}, (2 / 1.031453) ** 20),
    ],
)
def test_half_life_in_closed_form(fixed, expected):
    assert lm.arfima(Y, (1, 0), fixed=fixed).half_life().tolist() == pytest.approx(
        [expected] * 3, rel=1e-3
    )


def test_bands_of_fractional_noise_are_the_interval_of_d(nile):
    corrected = lm.arfima(nile).bias_corrected()
    responses = corrected.get_impulse_responses(10)
    # The first response is d itself.
    assert responses.summary_frame().loc[1].tolist() == pytest.approx(
        [corrected.d, *corrected.conf_int().loc["d"]], abs=0.005
    )
    assert responses.plot().get_title("left") == "Nile minima: response to a unit shock"


@pytest.mark.parametrize("d", [-0.3, 0.35])
def test_responses_of_fgn_are_the_limit_of_its_cholesky_factor(d):
    factor = np.linalg.cholesky(toeplitz(lm.fgn_autocovariance(1500, d + 0.5)))
    expected = factor[-6:, -6] / factor[-6, -6]
    assert lm.fgn(Y, fixed={"d": d}).impulse_responses(5).to_numpy() == pytest.approx(
        expected, abs=1e-3
    )


@pytest.mark.parametrize("lags", [(1, 5, 22), (2, 7)])
def test_har_equals_arch(nile, lags):
    x = nile.to_numpy() / 100
    ours, peer = lm.har(x, lags), HARX(x, lags=list(lags), rescale=False).fit(disp="off")
    assert ours.params.to_numpy() == pytest.approx(peer.params.to_numpy())
    assert ours.bse.to_numpy() == pytest.approx(peer.std_err.to_numpy(), rel=1e-6)
    assert (ours.llf, ours.bic, ours.rsquared) == pytest.approx(
        (peer.loglikelihood, peer.bic, peer.rsquared)
    )
    forecasts = peer.forecast(horizon=8, start=600)
    assert ours.forecast(8).to_numpy() == pytest.approx(forecasts.mean.iloc[-1].to_numpy())
    assert ours.get_forecast(8).var_pred_mean.to_numpy() == pytest.approx(
        forecasts.variance.iloc[-1].to_numpy()
    )
    assert ours.predict(608, horizon=8).to_numpy() == pytest.approx(
        forecasts.mean.iloc[:-8, -1].to_numpy()
    )
    assert f"mean.{lags[-1]}" in str(ours.summary())


def test_har_refuses_or_warns():
    with pytest.raises(lm.DegenerateSeriesError):
        lm.har(np.arange(100.0))
    with pytest.raises(ValueError, match="different lengths"):
        lm.har(Y, (5, 5))
    with pytest.warns(lm.RangeWarning, match="add up to"):
        lm.har(1.05 ** np.arange(120) + Y.to_numpy())


@pytest.mark.parametrize(
    "written", [lambda days: days.strftime("%Y-%m-%d"), lambda days: days.date]
)
def test_a_forecast_of_text_dates_is_plotted_after_them(nile, written):
    days = pd.date_range("2001-01-01", periods=len(nile))
    past, *_, ahead = lm.arfima(nile.set_axis(written(days))).get_forecast(3).chart().layers
    assert (past.x[-1], ahead.x[0]) == (days[-1], days[-1] + pd.Timedelta(days=1))


def test_har_responds_and_simulates_as_its_autoregression(nile):
    from statsmodels.tsa.arima_process import arma2ma

    fit = lm.har(nile)
    ar = sum(fit.params[f"mean.{lag}"] * (np.arange(22) < lag) / lag for lag in fit.lags)
    assert fit.impulse_responses(30).to_numpy() == pytest.approx(arma2ma([1, *-ar], [1], 31))
    # The first response is linear in the coefficients, so its band is the normal interval.
    weights = np.array([0, 1, 1 / 5, 1 / 22, 0])
    band = fit.get_impulse_responses(1).conf_int().loc[1]
    assert band.diff().iloc[1] == pytest.approx(
        3.92 * (weights @ fit.cov_params() @ weights) ** 0.5, rel=0.05
    )
    life = fit.half_life()
    assert life["lower"] < life["estimate"] < life["upper"]
    paths, forecast = fit.simulate(5, anchor="end", repetitions=4000, rng=1), fit.get_forecast(5)
    assert paths.mean(axis=1).to_numpy() == pytest.approx(forecast.predicted_mean, abs=5)
    assert paths.std(axis=1).to_numpy() == pytest.approx(forecast.se_mean, rel=0.05)
    assert (fit.simulate(40, rng=1)[:22] == nile[:22]).all()
