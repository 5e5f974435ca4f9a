"""Slow, literal versions of the papers' formulas. They share no code with lmstats."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.testing import assert_allclose
from scipy import optimize, signal

LOG_VARIANCE = np.pi**2 / 6
MULTIPLIERS = tuple(Fraction(20 + i, 20) for i in range(21))


def agree(actual, expected):
    assert_allclose(actual, expected, rtol=1e-9, atol=1e-9)


@cache
def series(n, phi=0.5, seed=0):
    """A truncated moving average with d = 0.3, through an AR(1) filter, about a level of 3."""
    lags = np.arange(1, n)
    weights = np.cumprod(np.append(1, (lags - 0.7) / lags))
    noise = signal.fftconvolve(np.random.default_rng([n, seed]).standard_normal(n), weights)[:n]
    return 3 + signal.lfilter([1], [1, -phi], noise)


def periodogram(x, m, taper=1.0):
    """Frequencies and ordinates j = 1 ... m, by direct sums unless there are too many."""
    n, j = len(x), np.arange(1, m + 1)
    if n * m < 2_000_000:
        sums = np.exp(2j * np.pi / n * (np.outer(j, np.arange(1, n + 1)) % n)) @ (taper * x)
    else:
        sums = n * np.fft.ifft(taper * x)[j]
    return 2 * np.pi * j / n, abs(sums) ** 2 / (2 * np.pi * n)


def sine_regressor(w):
    return -2 * np.log(abs(1 - np.exp(-1j * w)))


def least_squares_rows(*columns):
    """(X'X)^-1 X', whose rows give the coefficients of the columns."""
    design = np.column_stack(np.broadcast_arrays(*columns))
    scale = abs(design).max(axis=0)
    return np.linalg.pinv(design / scale) / scale[:, None]


def padded(weights, size):
    return np.pad(weights, (0, size - len(weights)))


def whole(value):
    """The integer part, safe from rounding in powers such as 512^(2/3) = 64."""
    return math.floor(round(value, 8))


# From here on, equation numbers are those of Guggenberger and Sun (2004).


def polynomial_row(w, r):
    """The weights of the regression (2.2) on log I."""
    return least_squares_rows(-2 * np.log(w), 1, *(w ** (2 * k) for k in range(1, r + 1)))[0]


def polynomial_whittle(w, power, r):
    """The minimiser (2.5), as the root of the gradient of (2.4)."""
    # Chebyshev polynomials span the same even powers and keep the root well conditioned.
    powers = np.polynomial.chebyshev.chebvander(2 * (w / w[-1]) ** 2 - 1, r)[:, 1:]
    design = np.column_stack([-2 * np.log(w), powers])
    design -= design.mean(axis=0)

    def gradient(theta):
        shares = power * np.exp(-design @ theta)
        shares /= shares.sum()
        mean = shares @ design
        return mean, np.outer(mean, mean) - (design.T * shares) @ design

    start = np.linalg.lstsq(design, np.log(power))[0]
    root = optimize.root(gradient, start, jac=True, tol=1e-13).x
    assert abs(gradient(root)[0]).max() < 1e-11
    return root[0]


def tau_star(r):
    """Lemma 3.1(a)."""
    k = r + 1
    return -((2 * np.pi) ** (2 * k)) * k / (math.factorial(2 * k) * (2 * k + 1) ** 2)


def limit_constants(r):
    """tau_r and c_r of (2.6), from the limit of the regression (2.2) with u = j / m in (0, 1)."""
    k = 2 * np.arange(r + 2)
    gram = np.empty((r + 3, r + 3))
    gram[0, 0] = 8  # the integral of (-2 log u)^2; the next two are of -2 u^k log u and u^k u^l
    gram[0, 1:] = gram[1:, 0] = 2 / (k + 1) ** 2
    gram[1:, 1:] = 1 / (k[:, None] + k + 1)
    inverse = np.linalg.inv(gram[:-1, :-1])
    scale = (2 * np.pi) ** (2 * r + 2) / math.factorial(2 * r + 2)
    return scale * inverse[0] @ gram[:-1, -1], 4 * inverse[0, 0]


def whittle_bias_constant(b):
    """D_0 or D_1 as Theorem 3.4 prints them, from (b_2,) or (b_2, b_4)."""
    return tau_star(0) * b[0] if len(b) == 1 else tau_star(1) * (b[1] + 2 / 9 * b[0] ** 2)


@cache
def gls_weights(r, tau=None, multipliers=MULTIPLIERS):
    """The weights (3.8) and the constant c*_r of Theorem 3.2, in exact arithmetic."""
    rows = [[value ** (2 * k) for k in range(r + 1)] for value in multipliers]
    if tau is not None:
        for row, value in zip(rows, multipliers, strict=True):
            row.append(value ** (2 * r + 2) - Fraction(tau / tau_star(r)))
    z = np.array(rows)
    omega = np.array([[1 / max(a, b) for a in multipliers] for b in multipliers])
    weighted = _solve(omega, z)
    first = _solve(z.T @ weighted, np.eye(z.shape[1], 1, dtype=int))[:, 0]
    return (weighted @ first).astype(float), float(first[0])


def _solve(matrix, right):
    table = np.hstack([matrix, right])
    for i in range(len(table)):
        table[i] /= table[i, i]
        others = np.arange(len(table)) != i
        table[others] -= np.outer(table[others, i], table[i])
    return table[:, len(table) :]


def gauss_newton(w, power, d, steps):
    """The recursion (3.12), with the score of (2.4) and J of (3.11)."""
    logs = np.log(w)
    for _ in range(steps):
        terms = power * w ** (2 * d)
        score = len(w) * (2 * (terms @ logs) / terms.sum() - 2 * logs.mean())
        d -= score / np.sum((2 * logs - 2 * logs.mean()) ** 2)
    return d


def weighted(w, power, m, weights, steps, multipliers=MULTIPLIERS):
    """(3.7) or, with steps, (3.13); and the weight of each ordinate's error in it."""
    bandwidths = [math.floor(value * m) for value in multipliers]
    row = np.zeros(bandwidths[-1])
    for weight, size in zip(weights, bandwidths, strict=True):
        centred = -2 * (np.log(w[:size]) - np.log(w[:size]).mean())
        row[:size] += weight * centred / (centred @ centred)
    d = row @ np.log(power[: len(row)])
    if steps:
        d = weights @ [gauss_newton(w[:size], power[:size], d, steps) for size in bandwidths]
    return d, row


def smoothness_net(n, psi1, last, highest):
    """(s, m_s, r(s)) of (4.2), for s from 1 to ``last`` and m_s up to ``highest``."""
    k = 0
    while (s := 1 + k / math.log(n)) <= last:
        if (m := whole(psi1 * n ** (2 * s / (2 * s + 1)))) <= highest:
            yield s, m, next(r for r in range(20) if 2 * r < s <= 2 * r + 2)
        k += 1


def zeta(n):
    return math.log(n) * math.sqrt(math.log(math.log(n)))


def lepskii(candidates):
    """The rule (4.3) on (estimate, bound, ...) tuples: the last before the first violation."""
    accepted = []
    for candidate in candidates:
        if any(abs(candidate[0] - earlier[0]) > earlier[1] for earlier in accepted):
            break
        accepted.append(candidate)
    return accepted[-1]
