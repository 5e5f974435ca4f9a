"""Fit the fractionally cointegrated vector autoregression."""

from lmstats.core.arguments import check_count
from lmstats.core.frames import FrameLike
from lmstats.core.restrictions import Restrictions
from lmstats.core.types import Bounds
from lmstats.multivariate.fcvar_engine.model import DEFAULT_ORDER_BOUNDS, Deterministic, FCVARModel
from lmstats.multivariate.fcvar_result import FCVARResult, fit_model


def fcvar(
    frame: FrameLike,
    lags: int,
    rank: int,
    *,
    equal_orders: bool = True,
    level: bool = True,
    deterministic: Deterministic = "n",
    initial_values: int = 0,
    restrictions: Restrictions | None = None,
    bounds: Bounds = DEFAULT_ORDER_BOUNDS,
) -> FCVARResult:
    """The fractionally cointegrated VAR, by maximum likelihood (Johansen and Nielsen 2012).

    With D = 1 - L, L_b = 1 - D^b and y = x - mu, the model is::

        D^d y = alpha beta' D^(d - b) L_b y + sum of gamma[i] D^d L_b^i y + e

    The series have memory d, and the relations ``beta' y`` have d - b. At d = b = 1 it is the usual
    error-correction model. The likelihood often has several maxima: a grid over d and b finds them,
    the highest is returned, and the result's ``modes`` lists the others.

    Parameters
    ----------
    frame : table
        From 2 to 12 series, a column each. The relations are normalised on the first ``rank``.
    lags : int
        Up to 12, and at most 60 in all series together; see ``fcvar_lag_selection``.
    rank : int
        The number of relations; see ``fcvar_rank_test``.
    equal_orders : bool
        d = b, so that the relations have short memory. Otherwise both are free, with d >= b.
    level : bool
        Estimate the level mu from which the series start.
    deterministic : {"n", "co", "ci", "cico"}
        As in statsmodels: a constant outside the relations, which makes the series trend; or,
        without ``level``, one inside them.
    initial_values : int
        Observations that enter the filters but not the likelihood.
    restrictions : str, dict or list of str, optional
        Linear restrictions on d, b, alpha and beta, by their names in ``params``, as in
        ``"d = 1, alpha.ec1.gdp = 0"``. One that concerns beta's first ``rank`` rows replaces their
        normalisation.
    bounds : (float, float)
        The range of d and b.

    References
    ----------
    Johansen and Nielsen (2012), Econometrica 80, 2667-2732.

    Examples
    --------
    >>> paths = lm.simulate.fcvar(1000, 0.8, alpha=[-0.4, 0.2], beta=[1, -2], rng=1)
    >>> fit = lm.fcvar(paths, lags=0, rank=1)
    >>> round(fit.d, 1), fit.beta.round(1).ravel().tolist()
    (0.8, [1.0, -2.0])
    """
    model = FCVARModel.checked(
        frame, lags, equal_orders, level, deterministic, initial_values, bounds
    )
    rank = check_count("rank", rank, 0, model.structure.size)
    return fit_model(model, rank, *model.equations(restrictions, rank))
