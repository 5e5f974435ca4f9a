"""Sections 2 and 3 of Guggenberger and Sun (2004) against their own equations."""

import math
from fractions import Fraction

import numpy as np
import pytest

import lmstats as lm
from tests.semiparametric import test_literal_formulas as literal
from tests.semiparametric.test_literal_formulas import LOG_VARIANCE, agree

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")
lengths = pytest.mark.parametrize("n", [600, 601])

TABLE_I = {
    1.5: (0.96, 3.86, 31.87),
    1.85: (0.90, 2.25, 6.48),
    2.0: (0.86, 1.97, 4.57),
    2.5: (0.76, 1.46, 2.42),
    3.0: (0.66, 1.19, 1.77),
    3.5: (0.59, 1.01, 1.44),
    4.0: (0.52, 0.88, 1.23),
    4.5: (0.47, 0.78, 1.08),
    5.0: (0.43, 0.70, 0.97),
}


def pilot_derivatives(n, w, power, r):
    """b_2 ... b_(2r+2) from the regression (2.2), on the band that the docstrings give."""
    size = int(0.3 * n ** ((4 * r + 6) / (4 * r + 7)))
    terms = [w[:size] ** (2 * k) / math.factorial(2 * k) for k in range(1, r + 2)]
    rows = literal.least_squares_rows(*terms, 1, np.log(w[:size]))
    return rows[: r + 1] @ np.log(power[:size])


@pytest.mark.parametrize(("r", "tau", "c"), [(0, -2.19, 1), (1, 2.23, 2.25), (2, -0.793, 3.52)])
def test_the_literal_constants_are_those_printed_below_2_7(r, tau, c):
    assert [float(f"{value:.3g}") for value in literal.limit_constants(r)] == [tau, c]


@lengths
@pytest.mark.parametrize("r", [0, 1, 2, 3])
def test_polynomial_estimators(n, r):
    x, m = literal.series(n), 150
    w, power = literal.periodogram(x, m)
    row, c = literal.polynomial_row(w, r), literal.limit_constants(r)[1]
    errors = np.sqrt([row @ row, c / (4 * m)])
    fit = lm.bias_reduced_gph(x, m, r=r)
    agree(fit.d, row @ np.log(power))  # (2.2)
    agree([fit.se, fit.se_asymptotic], errors * np.sqrt(LOG_VARIANCE))  # (2.6)
    fit = lm.local_polynomial_whittle(x, m, r=r)
    agree(fit.d, literal.polynomial_whittle(w, power, r))  # (2.5)
    agree([fit.se, fit.se_asymptotic], errors)  # (2.10)


@lengths
@pytest.mark.parametrize("estimator", [lm.bias_reduced_gph, lm.local_polynomial_whittle])
@pytest.mark.parametrize("r", [1, 2])
def test_correction_is_the_bias_term_of_2_6(n, estimator, r):
    x, m = literal.series(n, 0.8), 100
    b = pilot_derivatives(n, *literal.periodogram(x, n // 2), r)
    fit = estimator(x, m, r=r)
    bias = literal.limit_constants(r)[0] * b[r] * (m / n) ** (2 * r + 2)
    agree(fit.bias_corrected().d, fit.d - bias)


@pytest.mark.parametrize(("n", "m"), [(600, 70), (601, 300), (60_000, 400), (60_001, 400)])
@pytest.mark.parametrize("steps", [1, 3])
def test_local_whittle_and_its_k_step_form(n, m, steps):
    x = literal.series(n)
    w, power = literal.periodogram(x, m)
    row = literal.polynomial_row(w, 0)
    agree(lm.local_whittle(x, m).d, literal.polynomial_whittle(w, power, 0))
    fit = lm.k_step_whittle(x, m, steps=steps)
    agree(fit.d, literal.gauss_newton(w, power, row @ np.log(power), steps))
    agree([fit.se, fit.se_asymptotic], np.sqrt([row @ row, 1 / (4 * m)]))


@pytest.mark.parametrize("last", TABLE_I)
def test_table_i_to_its_last_digit(last):
    multipliers = np.arange(100, round(100 * last) + 1, 5) / 100
    for r, printed in enumerate(TABLE_I[last]):
        fit = lm.weighted_gph(literal.series(600), 40, r=r, multipliers=multipliers, tau="match")
        assert round(fit.variance_constant, 2) == printed


# On the long series, m = 200 takes the blocked transform and m = 5000 the compressed sums.
@pytest.mark.parametrize(
    ("n", "m"), [(600, 60), (601, 73), (60_000, 200), (60_001, 200), (60_001, 5000)]
)
@pytest.mark.parametrize(("r", "tau"), [(0, "match"), (1, None), (1, 1.5), (2, "match"), (3, None)])
@pytest.mark.parametrize("steps", [0, 1, 2])
def test_weighted_estimators(n, m, r, tau, steps):
    x = literal.series(n)
    weights, c = literal.gls_weights(r, literal.limit_constants(r)[0] if tau == "match" else tau)
    d, row = literal.weighted(*literal.periodogram(x, 2 * m), m, weights, steps)
    if steps:
        fit, variance = lm.weighted_whittle(x, m, r=r, tau=tau, steps=steps), 1
    else:
        fit, variance = lm.weighted_gph(x, m, r=r, tau=tau), LOG_VARIANCE
    assert list(fit.bandwidths) == [math.floor(value * m) for value in literal.MULTIPLIERS]
    agree(fit.weights, weights)
    agree([fit.d, fit.variance_constant], [d, c])
    agree([fit.se, fit.se_asymptotic], np.sqrt([variance * row @ row, variance * c / (4 * m)]))


def test_two_bandwidths_give_the_example_below_3_1():
    x = literal.series(600)
    w, power = literal.periodogram(x, 90)
    d1, d2 = (literal.polynomial_row(w[:m], 0) @ np.log(power[:m]) for m in (60, 90))
    expected = (60**2 * d2 - 90**2 * d1) / (60**2 - 90**2)
    agree(lm.weighted_gph(x, 60, multipliers=(1, 1.5)).d, expected)
    agree(literal.gls_weights(1, None, (Fraction(1), Fraction(3, 2)))[0] @ [d1, d2], expected)


@lengths
@pytest.mark.parametrize(("r", "given"), [(0, -1.0), (1, 1.5), (1, None)])
def test_plugin_bandwidths_and_bias_terms(n, r, given):
    x, power_of_m = literal.series(n, 0.8), 4 + 4 * r
    w, power = literal.periodogram(x, n // 2)
    b, (weights, c) = pilot_derivatives(n, w, power, r), literal.gls_weights(r, given)
    # Without condition (3.4), tau is whatever the weights leave.
    left = weights @ np.array(literal.MULTIPLIERS, dtype=float) ** (2 * r + 2)
    tau, star = given or literal.tau_star(r) * left, literal.tau_star(r)
    constant = literal.whittle_bias_constant(b)

    def bandwidth(ratio):
        return int(ratio ** (1 / (power_of_m + 1)) * n ** (power_of_m / (power_of_m + 1)))

    m = bandwidth(np.pi**2 * c / (24 * power_of_m * tau**2 * b[r] ** 2))  # (3.10)
    fit, d = lm.weighted_gph(x, "plugin", r=r, tau=given), literal.weighted(w, power, m, weights, 0)
    assert fit.m == m
    agree(fit.d, d[0])
    agree(fit.bias_corrected().d, d[0] - tau * b[r] * (m / n) ** (2 * r + 2))  # Theorem 3.2

    m = bandwidth(c * star**2 / (power_of_m * 4 * constant**2 * tau**2))  # (3.15)
    fit = lm.weighted_whittle(x, "plugin", r=r, tau=given)
    d, size = literal.weighted(w, power, m, weights, 1)[0], (m / n) ** (2 * r + 2)
    assert fit.m == m
    agree(fit.d, d)
    agree(fit.bias_corrected().d, d - tau / star * constant * size)  # Theorem 3.4
    adjusted = d - (tau / star * constant - literal.limit_constants(r)[0] * b[r]) * size  # (3.14)
    agree(lm.weighted_whittle(x, m, r=r, tau=given, adjust=True).d, adjusted)
