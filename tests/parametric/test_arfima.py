import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize, signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA

import lmstats as lm
from lmstats import simulate

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.MultipleModesWarning")
RNG = np.random.default_rng(21)
EXOG = pd.DataFrame({"price": RNG.standard_normal(260), "strike": RNG.random(260) < 0.1})
Y = 5 + 0.02 * np.arange(260) + 2 * EXOG["price"] + simulate.arfima(260, 0.25, ar=-0.4, rng=RNG)


def test_nile_against_r(nile, reference):
    r, plain, with_ar = reference["r"], lm.arfima(nile), lm.arfima(nile, (1, 0))
    assert (plain.d, with_ar.d, with_ar.params["ar.L1"]) == pytest.approx(
        (r["arfima_00"]["d"], r["arfima_10"]["d"], r["arfima_10"]["ar"]), abs=1e-4
    )
    assert (plain.d, with_ar.d) == pytest.approx(
        (r["fracdiff_00"]["d"], r["fracdiff_10"]["d"]), abs=0.005
    )
    assert plain.se_asymptotic == pytest.approx(np.sqrt(6 / np.pi**2 / 663), rel=1e-5)
    assert plain.se == pytest.approx(0.030, abs=5e-4)


def dense_covariance(fit, n):
    sigma = np.sqrt(fit.params["sigma2"])
    if fit.method == "fgn":
        return linalg.toeplitz(lm.fgn_autocovariance(n, fit.hurst, sigma=sigma))
    return linalg.toeplitz(
        lm.arfima_autocovariance(n, fit.d - fit.diff, ar=fit.arparams, ma=fit.maparams, sigma=sigma)
    )


@pytest.mark.parametrize(
    "fitter",
    [
        partial(lm.arfima, order=(1, 1)),
        partial(lm.arfima, method="css"),
        partial(lm.fgn, method="exact"),
    ],
)
def test_regression_likelihood_and_forecasts_against_dense_algebra(fitter):
    n, fit = 250, fitter(Y[:250], exog=EXOG[:250], trend="ct")
    names, design = (
        ["const", "trend", "price", "strike"],
        np.column_stack([np.ones(260), np.arange(1, 261), EXOG.astype(float)]),
    )
    covariance, y = dense_covariance(fit, 260), Y.to_numpy()[:n]
    precision = np.linalg.inv(covariance[:n, :n])
    spread = np.linalg.inv(design[:n].T @ precision @ design[:n])
    beta = spread @ design[:n].T @ precision @ y
    assert fit.params[names].to_numpy() == pytest.approx(beta)
    assert fit.cov_params().loc[names, names].to_numpy() == pytest.approx(spread)
    assert fit.llf == pytest.approx(
        stats.multivariate_normal.logpdf(y, design[:n] @ beta, covariance[:n, :n]), abs=1e-6
    )
    assert fit.bic == pytest.approx(len(fit.params) * np.log(n) - 2 * fit.llf)
    weights = covariance[n:, :n] @ precision
    known = np.diag(covariance[n:, n:] - weights @ covariance[:n, n:])
    left, future = design[n:] - weights @ design[:n], EXOG[n:][["strike", "price"]]
    forecast = fit.get_forecast(10, exog=future)
    assert forecast.predicted_mean.to_numpy() == pytest.approx(
        design[n:] @ beta + weights @ (y - design[:n] @ beta)
    )
    assert forecast.var_pred_mean.to_numpy() == pytest.approx(
        known + np.diag(left @ spread @ left.T)
    )
    assert fit.get_forecast(
        10, exog=future, mean_uncertainty=False
    ).var_pred_mean.to_numpy() == pytest.approx(known)


def test_with_d_fixed_at_zero_it_is_statsmodels_arma():
    x = simulate.arfima(400, 0, ar=0.6, ma=0.3, mean=2, rng=1)
    ours, theirs = (
        lm.arfima(x, (1, 1), fixed={"d": 0}),
        ARIMA(x, order=(1, 0, 1)).fit(method="innovations_mle"),
    )
    assert ours.params[["const", "ar.L1", "ma.L1", "sigma2"]].to_numpy() == pytest.approx(
        theirs.params, abs=2e-4
    )
    assert (ours.llf, ours.aic) == pytest.approx((theirs.llf, theirs.aic), abs=1e-4)
    assert ours.resid.to_numpy() == pytest.approx(theirs.resid, abs=1e-3)
    assert ours.bse["d"] == 0 and "fixed" in str(ours.summary())


@pytest.mark.parametrize("order", [1, 2])
def test_integrated_forecasts_are_statsmodels_arima(order):
    x = simulate.arfima(200, order, ar=0.5, rng=2)
    ours = lm.arfima(x, (1, 0), trend=None, fixed={"d": order, "ar.L1": 0.5})
    theirs = ARIMA(x, order=(1, order, 0)).filter([0.5, ours.params["sigma2"]]).get_forecast(8)
    assert ours.get_forecast(8).conf_int().to_numpy() == pytest.approx(theirs.conf_int(), rel=1e-6)
    assert (ours.fittedvalues + ours.resid).to_numpy() == pytest.approx(x[order:])


def test_whittle_and_css_minimise_their_criteria():
    x = simulate.arfima(20_001, 0.1, ar=0.3, mean=3, rng=3)
    w, power = lm.periodogram(x).index.to_numpy(), lm.periodogram(x).to_numpy()

    def whittle(density):
        return np.log(np.mean(power / density)) + np.log(density).mean()

    def css(theta):
        errors, ones = (
            signal.lfilter([1, -theta[1]], 1, lm.frac_diff(v, theta[0]))
            for v in (x, np.ones(len(x)))
        )
        return np.log(errors @ errors - (errors @ ones) ** 2 / (ones @ ones))

    for method, criterion in (
        ("whittle", lambda t: whittle(lm.arfima_spectral_density(w, t[0], ar=t[1]))),
        ("css", css),
    ):
        best = optimize.minimize(
            criterion, [0.2, 0.5], method="Nelder-Mead", options={"xatol": 1e-7}
        ).x
        assert lm.arfima(x, (1, 0), method=method).params.iloc[:2].to_numpy() == pytest.approx(
            best, abs=2e-5
        )
    best = optimize.minimize_scalar(
        lambda h: whittle(lm.fgn_spectral_density(w, h)),
        bounds=(0.5, 0.999),
        options={"xatol": 1e-8},
    )
    assert lm.fgn(x).hurst == pytest.approx(best.x, abs=1e-5)


@pytest.mark.parametrize("d", [-0.3, 0.7, 1.2, 1.9])
@pytest.mark.parametrize("method", ["exact", "whittle", "css"])
def test_negative_and_nonstationary_d(d, method):
    fit = lm.arfima(simulate.arfima(1500, d, mean=20, rng=4), method=method)
    assert abs(fit.d - d) < 4 * fit.se < 0.1
    assert fit.diff == round(d)


@pytest.mark.parametrize("seed", range(8))
def test_the_best_mode_beats_a_profile_over_d(seed):
    x = simulate.arfima(150, 0.3, ar=0.3, rng=seed)
    with warnings.catch_warnings(action="ignore", category=lm.BoundaryWarning):
        profile = max(
            lm.arfima(x, (1, 0), fixed={"d": d}).llf for d in np.linspace(-0.49, 0.49, 15)
        )
        assert lm.arfima(x, (1, 0), diff=0).llf >= profile - 1e-6


@pytest.mark.filterwarnings("ignore::lmstats.BoundaryWarning")
def test_a_close_second_mode_is_reported_with_its_true_likelihood():
    paths = simulate.arfima(150, 0.3, ar=0.3, size=12, rng=0)
    fits = [lm.arfima(x, (1, 0), diff=0) for x in paths]
    rivalled = [i for i, fit in enumerate(fits) if "Another mode" in str(fit.summary())]
    assert rivalled
    for i in rivalled:
        rival = fits[i].modes.iloc[1]
        there = lm.arfima(paths[i], (1, 0), fixed=rival[["d", "ar.L1"]].to_dict())
        assert -2 < there.llf - fits[i].llf == pytest.approx(rival["llf_gap"], abs=1e-6)


def test_automatic_order():
    fit = lm.arfima(simulate.arfima(1500, 0.2, ma=0.6, rng=5), "auto", max_order=(1, 1))
    assert fit.order == (0, 1) == fit.selection["bic"].idxmin()
    assert len(fit.selection) == 4 and fit.selection["bic"].min() == pytest.approx(fit.bic)


def test_subset_ar_by_fixing_coefficients():
    fit = lm.arfima(
        simulate.arfima(2000, 0.2, ar=(0, 0, 0.5), rng=6), (3, 0), fixed={"ar.L1": 0, "ar.L2": 0}
    )
    assert fit.arparams[:2].tolist() == [0, 0]
    assert fit.params[["d", "ar.L3"]].to_numpy() == pytest.approx([0.2, 0.5], abs=0.07)


def test_apply_and_append():
    inflation = lm.datasets.load_inflation()
    early = lm.arfima(inflation[:-8], diff=0)
    extended = early.append(inflation[-8:])
    assert extended.params.equals(early.params) and extended.nobs == 202
    assert extended.fittedvalues.iloc[-8] == pytest.approx(early.forecast(1).iloc[0])
    assert str(extended.forecast(2).index[0]) == "2009Q4"
    assert early.append(inflation[-8:].to_numpy()).resid.equals(extended.resid)
    assert early.apply(inflation[:-8]).llf == pytest.approx(early.llf)
    assert early.append(inflation[-8:], refit=True).d == lm.arfima(inflation, diff=0).d
    with pytest.raises(ValueError, match="must come after"):
        early.append(inflation[-20:])
    with_exog = lm.arfima(Y[:250], exog=EXOG[:250]).append(Y[250:], exog=EXOG[250:], refit=True)
    assert with_exog.params.equals(lm.arfima(Y, exog=EXOG).params)


def test_a_dated_trend_runs_on_and_dated_regressors_are_put_in_order():
    months = pd.period_range("2000-01", periods=260, freq="M")
    y, exog = Y.set_axis(months), EXOG.set_axis(months)
    fit = lm.arfima(y[:200], exog=exog[:200], trend="ct")
    for part in (slice(100, 200), slice(220, None)):
        assert abs(fit.apply(y[part], exog=exog[part]).resid.mean()) < 0.4
    assert fit.forecast(3, exog=exog[200:203][::-1]).equals(fit.forecast(3, exog=exog[200:203]))
    assert lm.arfima(y).append(pd.Series([1.0, 2.0])).resid.index[-1] == months[-1] + 2


def test_forecasts_after_an_irregular_index_say_that_they_use_positions():
    with pytest.warns(lm.DataWarning, match="by position"):
        assert lm.arfima(Y.set_axis(np.arange(260) ** 2), trend=1).forecast(2).index.tolist() == [
            260,
            261,
        ]


@pytest.mark.filterwarnings("ignore::lmstats.BoundaryWarning")
def test_integration_is_told_from_a_persistent_ar_root():
    assert {
        lm.arfima(x, (1, 0)).diff for x in simulate.arfima(1000, 1.2, ar=0.4, size=6, rng=0)
    } == {1}
    fits = [lm.arfima(x, (1, 0)) for x in simulate.arfima(300, 0, ar=0.98, size=10, rng=0)]
    assert all(abs(fit.d) < 0.3 or fit.warnings for fit in fits)


def test_residual_diagnostics(nile):
    fit = lm.arfima(nile)
    table, z = fit.diagnostics(lags=10), fit.standardized_resid
    assert table.iloc[0].to_numpy() == pytest.approx(
        acorr_ljungbox(z, [10], model_df=1).iloc[0].to_numpy()
    )
    assert table.loc["Jarque-Bera"].to_numpy() == pytest.approx(tuple(stats.jarque_bera(z)))
    wrong = simulate.arfima(2000, 0.2, ar=(0.3, -0.6), rng=1)
    assert (
        lm.arfima(wrong).goodness_of_fit().pvalue
        < 0.001
        < lm.arfima(wrong, (2, 0)).goodness_of_fit().pvalue
    )
    assert lm.polynomial_fexp(wrong, 0).goodness_of_fit().pvalue < 0.001


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": (1, 0, 1)}, "pair"),
        ({"method": "mle"}, "method"),
        ({"fixed": {"ar.L1": 0}}, "cannot fix"),
        ({"fixed": {"d": 0.7}, "diff": 0}, "outside"),
        ({"order": (1, 0), "fixed": {"ar.L1": 1.2}}, "stationary"),
        ({"exog": np.ones(260)}, "combination"),
        ({"exog": np.ones(10)}, "10 rows"),
        ({"exog": EXOG["price"].where(EXOG.index != 9)}, "missing.*9"),
        ({"exog": EXOG[::-1]}, "indexes"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        lm.arfima(Y, **options)


@pytest.mark.filterwarnings("ignore::lmstats.BoundaryWarning")
@pytest.mark.parametrize(
    ("fitter", "process"),
    [(lm.arfima, partial(simulate.arfima, d=0.3)), (lm.fgn, partial(simulate.fgn, hurst=0.8))],
)
def test_standard_errors_and_forecast_intervals_in_simulation(fitter, process):
    paths = process(410, size=300, rng=0)
    fits = [fitter(path[:400]) for path in paths]
    assert np.mean([fit.se for fit in fits]) == pytest.approx(
        np.std([fit.d for fit in fits]), rel=0.15
    )
    limits = np.array([fit.get_forecast(10).conf_int(0.2) for fit in fits])
    assert np.mean(
        (limits[..., 0] < paths[:, 400:]) & (paths[:, 400:] < limits[..., 1])
    ) == pytest.approx(0.8, abs=0.03)
