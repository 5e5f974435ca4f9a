"""Intervals for d and b from the profile likelihood, which is often far from quadratic."""

from functools import cache

import numpy as np
import scipy
from scipy.special import chdtri

from lmstats.core.types import Array, Bounds
from lmstats.multivariate.fcvar_engine.model import Estimate, FCVARModel

_FIRST_STEP, _PRECISION = 0.05, 1e-4


def profile_interval(
    model: FCVARModel, estimate: Estimate, equations: Array, which: int, alpha: float
) -> Bounds:
    """The range of d (``which`` = 0) or b (1) that a likelihood-ratio test does not reject."""
    limit = estimate.modes[0].deviance + chdtri(1, alpha) / 2
    held = np.eye(equations.shape[1])[which]

    @cache
    def excess(value: float) -> float:
        restricted = model.fit(
            estimate.beta.shape[1], np.vstack([equations, np.append(held[:-1], value)])
        )
        return restricted.modes[0].deviance - limit

    def edge(inside: float, bound: float) -> float:
        step = _FIRST_STEP
        while abs(bound - inside) > _PRECISION:
            outside = inside + float(np.clip(bound - inside, -step, step))
            if excess(outside) > 0:
                return (
                    inside
                    if excess(inside) > 0
                    else scipy.optimize.brentq(excess, inside, outside, xtol=_PRECISION)
                )
            inside, step = outside, 1.5 * step
        return bound

    likely = [(mode.d, mode.b)[which] for mode in estimate.modes if mode.deviance < limit]
    corners = estimate.orders.corners[:, which]
    return edge(min(likely), corners.min()), edge(max(likely), corners.max())
