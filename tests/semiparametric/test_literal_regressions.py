"""Hurvich and Deo (1999), Hurvich (2001) and Reisen et al. against their own equations."""

import numpy as np
import pytest
from scipy.special import polygamma

import lmstats as lm
from tests.semiparametric import test_literal_formulas as literal
from tests.semiparametric.test_literal_formulas import LOG_VARIANCE, agree

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")
lengths = pytest.mark.parametrize("n", [600, 601])


def curvature_row(w):
    """Hurvich and Deo's b_j, which give K from the regression below their equation (7)."""
    return literal.least_squares_rows(w**2 / 2, 1, literal.sine_regressor(w))[0]


def slope_row(w):
    """Hurvich and Deo's equation (4)."""
    a = np.log(2 * np.sin(w / 2))
    return -0.5 * (a - a.mean()) / np.sum((a - a.mean()) ** 2)


@pytest.mark.parametrize("n", [600, 601, 60_001])
@pytest.mark.parametrize("pilot", [0.2, 0.3])
@pytest.mark.parametrize("phi", [-0.5, 0.7])
def test_hurvich_deo_plugin_and_correction(n, pilot, phi):
    x = literal.series(n, phi)
    w, power = literal.periodogram(x, n // 2)
    b = curvature_row(w[: int(pilot * n ** (6 / 7))])
    curvature = b @ np.log(power[: len(b)])
    m = int((27 / (128 * np.pi**2)) ** 0.2 * (curvature**2) ** -0.2 * n**0.8)  # (2) and (3)
    a, factor = slope_row(w[:m]), 2 * np.pi**2 / 9 * m**2 / n**2
    d, limit = a @ np.log(power[:m]), np.sqrt(np.pi**2 / 24 / m)

    fit = lm.gph(x, "plugin", pilot=pilot)
    assert fit.m == m
    agree([fit.d, fit.se, fit.se_asymptotic], [d, np.sqrt(LOG_VARIANCE * a @ a), limit])

    corrected = fit.bias_corrected()
    both = literal.padded(a, n) + factor * literal.padded(b, n)
    agree(corrected.d, d + factor * curvature)  # (8)
    agree([corrected.se, corrected.se_asymptotic], [np.sqrt(LOG_VARIANCE * both @ both), limit])


def hurvich_regression(x, order, m):
    """Section 2 of Hurvich (2001): d, its error, C_L of (2) and the fitted spectrum."""
    w, power = literal.periodogram(x, (len(x) - 1) // 2)
    y = np.log(power) + np.euler_gamma
    columns = [np.cos(k * w) for k in range(order + 1)] + [np.log(2 * np.sin(w / 2))]
    rows = literal.least_squares_rows(*columns)
    hat = np.column_stack(columns) @ rows
    criterion = np.sum((y - hat @ y)[:m] ** 2) + 2 * LOG_VARIANCE * np.trace(hat[:m, :m])
    se = np.sqrt(LOG_VARIANCE * rows[-1] @ rows[-1]) / 2
    return -rows[-1] @ y / 2, se, criterion, np.exp(hat @ y)


@lengths
@pytest.mark.parametrize("order", [0, 1, 7, 25])
def test_fexp_of_fixed_order(n, order):
    x = literal.series(n)
    d, se, _, spectrum = hurvich_regression(x, order, n)
    fit = lm.fexp(x, order)
    agree([fit.d, fit.se], [d, se])
    agree(fit.spectrum, spectrum)
    # The proof of Lemma 1: 1 / B_22 = n / 4 times the sum of 1 / k^2 beyond the order.
    agree(fit.se_asymptotic, np.sqrt(LOG_VARIANCE / (n * polygamma(1, order + 1))))


@lengths
@pytest.mark.parametrize(
    ("options", "exponent"), [({"m": 0.5}, 0.5), ({}, 0.8), ({"order": "global"}, 1)]
)
def test_fexp_chosen_by_mallows(n, options, exponent):
    x = literal.series(n, 0.8)
    fits = [hurvich_regression(x, order, int(n**exponent)) for order in range(1, 21)]
    estimates, errors, criteria, spectra = zip(*fits, strict=True)
    best = np.argmin(criteria)
    fit = lm.fexp(x, **options)
    assert fit.order == best + 1
    agree([fit.d, fit.se], [estimates[best], errors[best]])
    agree(fit.criterion, criteria)
    agree(fit.d_by_order.loc[1:], estimates)
    agree(fit.spectrum, spectra[best])


def epoch_average(x, g):
    """Equations (3) and (4) of Reisen et al."""
    n = len(x) // g
    epochs = [literal.periodogram(x[k * n : (k + 1) * n], n // 2) for k in range(g)]
    return epochs[0][0], sum(power for _, power in epochs) / g


@pytest.mark.parametrize("total", [1200, 1207])
@pytest.mark.parametrize("g", [1, 3, 4])
@pytest.mark.parametrize("regressor", ["log", "sine"])
def test_log_average_periodogram(total, g, regressor):
    x, m = literal.series(total), 40
    w, power = epoch_average(x, g)
    z = -2 * np.log(w[:m]) if regressor == "log" else literal.sine_regressor(w[:m])
    spread = np.sum((z - z.mean()) ** 2)
    fit = lm.log_average_periodogram(x, m, epochs=g, regressor=regressor)
    agree(fit.d, (z - z.mean()) / spread @ np.log(power[:m]))  # (17) and (18)
    agree(fit.se, np.sqrt(polygamma(1, g) / spread))  # sigma_r of section 4
    agree(fit.se_asymptotic, np.sqrt(polygamma(1, g) / (4 * m)))  # (23)


@pytest.mark.parametrize("total", [1200, 1207])
@pytest.mark.parametrize("g", [2, 4])
def test_log_average_plugin_and_correction(total, g):
    x, n = literal.series(total, 0.7), total // g
    w, power = epoch_average(x, g)
    b = curvature_row(w[: int(0.3 * n ** (6 / 7))])
    curvature = b @ np.log(power[: len(b)])
    m = int((polygamma(1, g) / (16 * 4 / 81 * np.pi**4 * curvature**2)) ** 0.2 * n**0.8)  # (25)
    a, factor = slope_row(w[:m]), -2 * np.pi**2 * m**2 / (9 * n**2)  # (22)
    both = literal.padded(a, n) - factor * literal.padded(b, n)
    fit = lm.log_average_periodogram(x, "plugin", epochs=g)
    assert fit.m == m
    agree(fit.d, a @ np.log(power[:m]))
    agree(fit.bias_corrected().d, a @ np.log(power[:m]) - factor * curvature)
    agree(fit.bias_corrected().se, np.sqrt(polygamma(1, g) * both @ both))


@lengths
@pytest.mark.parametrize(("m", "q", "inner"), [(60, 0.5, 30), (61, 0.5, 30), (90, 0.7, 63)])
def test_averaged_periodogram(n, m, q, inner):
    x = np.diff(literal.series(n + 1, 0.8))

    def estimate(power):
        return 0.5 - np.log(power[:inner].sum() / power.sum()) / (2 * np.log(inner / m))

    w, power = literal.periodogram(x, m)
    d, ratio = estimate(power), inner / m
    fit = lm.averaged_periodogram(x, m, q=q)
    agree(fit.d, d)
    # The delta method at the fitted power law, by complex-step derivatives in each log ordinate.
    slopes = [estimate(w ** (-2 * d) * (1 + 1e-20j * unit)).imag / 1e-20 for unit in np.eye(m)]
    agree(fit.se, np.linalg.norm(slopes))
    # The integral of the squared slopes as m grows, which is finite for d < 1/4.
    assert d < 0.25
    below = (ratio ** (2 * d - 1) - 1) ** 2 * ratio ** (1 - 4 * d)
    limit = (1 - 2 * d) ** 2 * (below + 1 - ratio ** (1 - 4 * d)) / (1 - 4 * d)
    agree(fit.se_asymptotic, np.sqrt(limit / m) / (-2 * np.log(ratio)))
