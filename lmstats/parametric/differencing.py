"""Decide how many times to difference a series before fitting ARFIMA."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lmstats.core.arguments import check_real
from lmstats.parametric.families import ARFIMAFamily
from lmstats.parametric.fitting import DICKEY_FULLER_LIMIT, describe_mode, with_fixed
from lmstats.parametric.likelihood import Mode, Spectrum, find_modes, residual_spectrum, wide_modes
from lmstats.parametric.mean_model import MeanModel
from lmstats.parametric.results import fit_mean

MAX_DIFFERENCES = 2
_WHITTLE_EVIDENCE = 2.0
_PERSISTENT_AR = 0.9
# Under a unit root, a free AR root gains about this much log-likelihood by chance.
_CHANCE_GAIN = 1.0


class Differencing(NamedTuple):
    """The mean model with its ``diff``, and what the decision found on the way.

    ``rival`` describes the best mode on the other side of the decision, with its deficit in
    log-likelihood; ``wide`` holds each family's Whittle modes, if they can be used again.
    """

    mean: MeanModel
    spectrum: Spectrum | None = None
    rival: tuple[str, float] | None = None
    wide: Sequence[list[Mode]] = ()


class _Contender(NamedTuple):
    """A mode with its deviance, penalised as in BIC."""

    deviance: float
    description: str
    family: ARFIMAFamily
    ar_sum: float = 0.0


def _contender(family: ARFIMAFamily, mode: Mode, deviance: float, mean: MeanModel) -> _Contender:
    penalty = family.free.sum() * math.log(len(mean.values)) / 2
    description = describe_mode(family, mode, mean.diff)
    return _Contender(deviance + penalty, description, family, mode.values[1 : 1 + family.p].sum())


def _exact_contender(family: ARFIMAFamily, mean: MeanModel, *, given_first: bool) -> _Contender:
    """The exact fit; conditional on its first value, it compares with that of the differences."""
    family = with_fixed(family, mean)
    mode = find_modes(family, mean, residual_spectrum(mean), "exact")[0]
    fit = fit_mean(family, mode.values, mean)
    variance = family.process(mode.values).autocovariance(1)[0]
    first = math.log(fit.sigma) + (math.log(2 * math.pi * variance) + 1) / 2
    return _contender(family, mode, -fit.llf - given_first * first, mean)


def choose_differences(families: list[ARFIMAFamily], levels: MeanModel) -> Differencing:
    """Difference while the likelihood puts d above 1/2."""
    if "d" in levels.fixed:
        d = check_real("the fixed d", levels.fixed["d"], -0.5, MAX_DIFFERENCES + 0.5)
        return Differencing(replace(levels, diff=math.floor(d + 0.5)))
    n, rival = len(levels.values), None
    for diff in range(MAX_DIFFERENCES):
        mean = replace(levels, diff=diff)
        spectrum, wide, stationary, integrated = residual_spectrum(mean), [], [], []
        for family in (with_fixed(family, mean) for family in families):
            wide.append(wide_modes(family, spectrum))
            for mode in wide[-1]:
                if mode.values[0] < 0.5:
                    stationary.append(_contender(family, mode, mode.deviance, mean))
                # An MA root at one would only undo the difference.
                elif n * abs(1 + mode.values[1 + family.p :].sum()) > DICKEY_FULLER_LIMIT:
                    integrated.append(_contender(family, mode, mode.deviance, mean))
        if not integrated:
            return Differencing(mean, spectrum, rival, wide)
        rival = None
        if stationary:
            below, above = (
                min(side, key=lambda c: c.deviance) for side in (stationary, integrated)
            )
            needed = _WHITTLE_EVIDENCE
            if below.ar_sum > _PERSISTENT_AR:
                # Leakage makes all such series look alike in the periodogram of the levels.
                below = _exact_contender(below.family, mean, given_first=True)
                above = _exact_contender(
                    above.family, replace(mean, diff=diff + 1), given_first=False
                )
                needed = -_CHANCE_GAIN
            if (gain := below.deviance - above.deviance) <= needed:
                return Differencing(mean, spectrum, (above.description, -gain), wide)
            rival = below.description, gain
    return Differencing(replace(levels, diff=MAX_DIFFERENCES), None, rival)
