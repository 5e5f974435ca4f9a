"""The simulated processes on which `estimate` is judged. Each is (process of n, true d)."""

from functools import partial

import numpy as np
from scipy.signal import lfilter

from lmstats import simulate
from lmstats.processes.autocovariance import arfima_autocovariance


def _design(function, memory, *, d=None, **options):
    def process(n, size, rng):
        return function(n, memory, size=size, rng=rng, **options)

    return process, memory if d is None else d


def fixed_seasonal(n, d, size, rng, amplitude, ar=()):
    """A monthly pattern, different in every path, on top of ARFIMA."""
    pattern = amplitude * rng.standard_normal((size, 12))
    return simulate.arfima(n, d, ar=ar, size=size, rng=rng) + pattern[:, np.arange(n) % 12]


def seasonal_ar(n, d, size, rng, seasonal):
    return simulate.arfima(n, d, ar=[0] * 11 + [seasonal], size=size, rng=rng)


GUGGENBERGER_SUN = {
    **{f"ARFIMA, ar {ar}": _design(simulate.arfima, 0.0, ar=ar) for ar in (0, 0.3, 0.6, 0.9)},
    **{f"DARFIMA, ar {ar}": _design(simulate.darfima, 0.0, ar=ar) for ar in (0, 0.6, 0.9)},
    **{f"components, k {k}": _design(simulate.components, 0.0, k=k) for k in (0.5, 1, 2, 3)},
}

FURTHER = {
    "d 0.4, ar 0.6": _design(simulate.arfima, 0.4, ar=0.6),
    "d 0.4, ar 0.9": _design(simulate.arfima, 0.4, ar=0.9),
    "d -0.4": _design(simulate.arfima, -0.4),
    "d 0.3, ar -0.6": _design(simulate.arfima, 0.3, ar=-0.6),
    "d 0.3, ma -0.5": _design(simulate.arfima, 0.3, ma=-0.5),
    "d 0.3, ma -0.8": _design(simulate.arfima, 0.3, ma=-0.8),
    "d 0.3, ar 0.8, ma -0.4": _design(simulate.arfima, 0.3, ar=0.8, ma=-0.4),
    "d 0.2, ar 0.5, ma 0.4": _design(simulate.arfima, 0.2, ar=0.5, ma=0.4),
    "fGn, H 0.2": _design(simulate.fgn, 0.2, d=-0.3),
    "fGn, H 0.8": _design(simulate.fgn, 0.8, d=0.3),
    "d 0.4, noise sd 1": _design(simulate.components, 0.4, k=1, smoothness=0.8),
    "d 0.4, noise sd 2": _design(simulate.components, 0.4, k=2, smoothness=0.8),
    "Robinson B, H 0.7": _design(simulate.robinson, 0.7, d=0.2, model="B"),
    "Robinson C, H 0.7": _design(simulate.robinson, 0.7, d=0.2, model="C"),
    "Robinson B, H 0.9": _design(simulate.robinson, 0.9, d=0.4, model="B"),
    "Robinson C, H 0.9": _design(simulate.robinson, 0.9, d=0.4, model="C"),
    "d 0.3, monthly pattern": _design(fixed_seasonal, 0.3, amplitude=2),
    "d 0.3, moderate monthly pattern": _design(fixed_seasonal, 0.3, amplitude=0.7),
    "d 0.3, weak monthly pattern": _design(fixed_seasonal, 0.3, amplitude=0.3),
    "d 0.3, monthly AR 0.6": _design(seasonal_ar, 0.3, seasonal=0.6),
    "d 0.3, ar 0.3, t5": _design(simulate.arfima, 0.3, ar=0.3, innovations="t5"),
    "d 0.3, GARCH": _design(simulate.arfima, 0.3, innovations="garch"),
    "d 0.7": _design(simulate.arfima, 0.7),
    "d 1, ar 0.5": _design(simulate.arfima, 1.0, ar=0.5),
    "d 1": _design(simulate.arfima, 1.0),
    "d 1.3": _design(simulate.arfima, 1.3),
}


def _random_polynomial(rng, order):
    """Real roots, or a complex pair, of modulus up to 0.9."""
    if order >= 2 and rng.random() < 0.5:
        root = rng.uniform(0.3, 0.9) * np.exp(1j * rng.uniform(0.2, 3))
        return np.poly([root, root.conjugate(), *rng.uniform(-0.9, 0.9, order - 2)]).real
    return np.atleast_1d(np.poly(rng.uniform(-0.9, 0.9, order)))


def _random_path(n, size, rng, d, ar, ma, innovations, noise, amplitude, period):
    whole = int(d >= 0.5)
    paths = simulate.arfima(n + 500, d - whole, innovations=innovations, size=size, rng=rng)
    paths = lfilter(ma, np.append(ar, 0), paths)[:, 500:]
    spread = np.sqrt((lfilter(ma, np.append(ar, 0), np.eye(1, 500)) ** 2).sum())
    paths = np.cumsum(paths, axis=1) if whole else paths
    pattern = amplitude * rng.standard_normal((size, period))[:, np.arange(n) % period]
    return 50 + paths + spread * (pattern + noise * rng.standard_normal(paths.shape))


def random_design(rng):
    """ARMA orders up to (3, 2), any d in range, and sometimes noise, a season or heavy tails."""
    d = rng.uniform(-0.4, 1.4) if rng.random() < 0.4 else rng.uniform(-0.2, 0.45)
    process = partial(
        _random_path,
        d=d,
        ar=_random_polynomial(rng, rng.integers(4)),
        ma=_random_polynomial(rng, rng.integers(3)),
        innovations=str(rng.choice(["normal", "normal", "t5", "chi2", "garch"])),
        noise=rng.uniform(0.2, 1) * (d > 0.2 and rng.random() < 0.25),
        amplitude=rng.uniform(0.2, 2) * (rng.random() < 0.15),
        period=int(rng.choice([4, 7, 12, 24])),
    )
    return process, d


def _with_mean(mean, memory, **options):
    """ARFIMA plus ``mean(times from 0 to 1, rng)`` standard deviations of it."""
    spread = np.sqrt(arfima_autocovariance(1, memory, **options)[0])

    def process(n, size, rng):
        means = [mean(np.arange(n) / n, rng) for _ in range(size)]
        return simulate.arfima(n, memory, size=size, rng=rng, **options) + spread * np.array(means)

    return process, memory


def _shifts(count, sizes):
    def mean(times, rng):
        dates = rng.uniform(0.1, 0.9, count)
        return (sizes(rng, count) * rng.choice([-1, 1], count)) @ (times >= dates[:, None])

    return mean


def _log_squared_returns(n, d, size, rng, signal):
    noise = np.log(rng.standard_normal((size, n)) ** 2)
    return signal * simulate.arfima(n, d, size=size, rng=rng) + noise


def _absolute_returns(n, d, size, rng):
    volatility = np.exp(0.3 * simulate.arfima(n, d, size=size, rng=rng))
    return abs(rng.standard_normal((size, n))) * volatility


_ONE, _ONE_TO_TWO = (lambda rng, count: np.ones(count)), (lambda rng, k: rng.uniform(1, 2, k))
CONTAMINATED = {
    "ar 0.3, a shift of 1": _with_mean(_shifts(1, _ONE), 0.0, ar=0.3),
    "ar 0.3, two shifts of 1 to 2": _with_mean(_shifts(2, _ONE_TO_TWO), 0.0, ar=0.3),
    "ar 0.6, two shifts of 1": _with_mean(_shifts(2, _ONE), 0.0, ar=0.6),
    "d 0.2, a shift of 1 to 2": _with_mean(_shifts(1, _ONE_TO_TWO), 0.2),
    "d 0.3, two shifts of 1 to 2": _with_mean(_shifts(2, _ONE_TO_TWO), 0.3),
    "ar 0.3, a rise of 1": _with_mean(lambda times, rng: times, 0.0, ar=0.3),
    "d 0.2, a rise of 2": _with_mean(lambda times, rng: 2 * times, 0.2),
    "five random shifts": _with_mean(_shifts(5, lambda rng, k: rng.standard_normal(k)), 0.0),
    "ar 0.3, a parabola": _with_mean(lambda times, rng: 6 * (times - 0.4) ** 2, 0.0, ar=0.3),
    "ar 0.3, a slow wave": _with_mean(lambda times, rng: 0.6 * np.sin(8 * times), 0.0, ar=0.3),
}
VOLATILITY = {
    "log squared returns, d 0.4, signal 0.3": _design(_log_squared_returns, 0.4, signal=0.3),
    "log squared returns, d 0.45, signal 0.6": _design(_log_squared_returns, 0.45, signal=0.6),
    "absolute returns, d 0.4": _design(_absolute_returns, 0.4),
}
