"""The adaptive estimators against (4.2) and (4.3) of Guggenberger and Sun and their docstrings."""

import math

import numpy as np
import pytest
from scipy.special import polygamma

import lmstats as lm
from tests.semiparametric import test_literal_formulas as literal
from tests.semiparametric.test_literal_formulas import LOG_VARIANCE, agree

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")
# Many short series, so that the search stops early, midway and at its end.
SHORT = [(n, phi, seed) for n in (600, 601) for phi in (0.0, 0.6, 0.9) for seed in (0, 1)]
# The long series takes the compressed sums, or with NARROW the blocked transform.
CASES = [*SHORT, (60_001, 0.0, 0)]
LENIENT = {"psi1": 0.4, "psi2": 0.4, "max_smoothness": 5}
NARROW = {"psi1": 0.02, "psi2": 0.2, "max_smoothness": 3}
cases = pytest.mark.parametrize(("n", "phi", "seed"), CASES)


def check(fit, d, smoothness, m, se, se_asymptotic):
    assert fit.m == m
    agree([fit.d, fit.tuning["smoothness"]], [d, smoothness])
    agree([fit.se, fit.se_asymptotic], [se, se_asymptotic])


@pytest.mark.parametrize(
    ("n", "phi", "seed", "options"),
    [
        *((*case, options) for case in CASES for options in ({}, LENIENT)),
        (60_001, 0.9, 0, NARROW),
    ],
)
def test_adaptive_weighted_whittle_and_its_normal_variant(n, phi, seed, options):
    x = literal.series(n, phi, seed)
    w, power = literal.periodogram(x, n // 2)
    psi1, psi2, last = options.values() or (0.25, 0.05, 8)  # section 5.1.2

    def candidate(s, m, r):
        weights, c = literal.gls_weights(r)
        d, row = literal.weighted(w, power, m, weights, 1)
        limit = math.sqrt(c / (4 * m))
        return d, psi2 * limit * literal.zeta(n), r, s, m, np.linalg.norm(row), limit

    net = list(literal.smoothness_net(n, psi1, last, n // 4))
    d, _, r, s, *rest = literal.lepskii(candidate(*point) for point in net)
    fit = lm.adaptive_weighted_whittle(x, **options)
    check(fit, d, s, *rest)
    agree(fit.weights, literal.gls_weights(r)[0])

    # Remark (c) on Theorem 4.3. For r = 0 the docstring takes the first bandwidth instead.
    m = literal.whole(psi1 * n ** (4 * r / (4 * r + 1))) if r else net[0][1]
    d, _, _, *rest = candidate(s, m, r)
    check(lm.adaptive_weighted_whittle(x, normal=True, **options), d, *rest)


@cases
@pytest.mark.parametrize("psi2", [0.05, 0.2])
def test_adaptive_polynomial_whittle(n, phi, seed, psi2):
    x = literal.series(n, phi, seed)
    w, power = literal.periodogram(x, n // 2)

    def candidate(s, m, r):
        limit = math.sqrt(literal.limit_constants(r)[1] / (4 * m))
        d = literal.polynomial_whittle(w[:m], power[:m], r)
        return d, psi2 * limit * literal.zeta(n), r, s, m, limit

    net = literal.smoothness_net(n, 0.3, 8, n // 2)
    d, _, r, s, m, limit = literal.lepskii(candidate(*point) for point in net)
    fit = lm.adaptive_polynomial_whittle(x, psi2=psi2)
    assert fit.tuning["r"] == r
    check(fit, d, s, m, np.linalg.norm(literal.polynomial_row(w[:m], r)), limit)


@cases
@pytest.mark.parametrize(
    ("taper", "trim", "psi1", "psi2"),
    [(None, 0, 0.2, 0.25), ("cosine", 0, 0.3, 0.6), ("cosine", 3, 0.6, 0.5)],  # GRS3, 2 and 1
)
def test_adaptive_gph(n, phi, seed, taper, trim, psi1, psi2):
    x, stride = literal.series(n, phi, seed), 3 if taper else 1
    bell = (1 - np.cos(2 * np.pi * np.arange(1, n + 1) / n)) / 2
    w, power = literal.periodogram(x, n // 2, bell if taper else 1)

    def candidate(s, m, _):
        # The bell mixes only neighbouring coefficients, so every third ordinate is independent.
        kept = [j - 1 for j in range(trim + 1, m + 1) if j % stride == 0]
        row = literal.polynomial_row(w[kept], 0)
        se, limit = np.sqrt([LOG_VARIANCE * row @ row, LOG_VARIANCE * stride / (4 * m)])
        return row @ np.log(power[kept]), psi2 * limit * literal.zeta(n), s, m, se, limit

    net = literal.smoothness_net(n, psi1, 2, n // 2)
    d, _, *rest = literal.lepskii(candidate(*point) for point in net)
    check(lm.adaptive_gph(x, taper=taper, trim=trim), d, *rest)


@cases
@pytest.mark.parametrize(("taper", "kappa"), [(None, 0.45), ("hurvich-chen", 0.65)])
def test_adaptive_fexp(n, phi, seed, taper, kappa):
    x, spacing, count = literal.series(n, phi, seed), 2, (n - 1) // 2
    if taper is None:
        w, power = literal.periodogram(x, count)
        variance = polygamma(1, 2)
    else:
        # Each ordinate mixes coefficients j and j + 1, so it is centred between the two.
        spacing, count = 3, n // 2 - 1
        weights = 1 - np.exp(2j * np.pi * (np.arange(1, n + 1) - 0.5) / n)
        w, power = literal.periodogram(x, count, weights)
        w = w + np.pi / n
        # A pool is 3/2 E1 + 1/2 E2 for unit exponentials; these are the moments of its log.
        signs, logs = np.array([1.5, -0.5]), np.log([1.5, 0.5])
        variance = LOG_VARIANCE + signs @ logs**2 - (signs @ logs) ** 2
    first = np.arange(0, count - 1, spacing)
    w, y = (w[first] + w[first + 1]) / 2, np.log(power[first] + power[first + 1])
    design = np.column_stack([literal.sine_regressor(w), np.cos(np.outer(w, range(61)))])
    gram, cross = design.T @ design, design.T @ y

    def candidate(order):
        inverse = np.linalg.inv(gram[: order + 2, : order + 2])
        limit = math.sqrt(variance * spacing / (n * polygamma(1, order + 1)))
        bound, se = kappa * math.sqrt(math.log(n)) * limit, math.sqrt(variance * inverse[0, 0])
        return inverse[0] @ cross[: order + 2], bound, order, se, limit

    highest = min(round(2 * n ** (1 / 3)), 60, len(w) // 4)
    d, _, order, se, limit = literal.lepskii(map(candidate, range(highest, -1, -1)))
    fit = lm.adaptive_fexp(x, taper=taper)
    assert fit.order == order
    agree([fit.d, fit.se, fit.se_asymptotic], [d, se, limit])
