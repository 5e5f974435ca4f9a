"""Real series to try the estimators on. Each is read when it is asked for."""

from importlib.resources import files

import numpy as np
import pandas as pd

__all__ = ["load_inflation", "load_nile"]


def load_nile() -> pd.Series:
    """Yearly minimum levels of the Nile at the Roda gauge near Cairo, 622 to 1284.

    The 663 values were compiled by Toussoun (1925), "Mémoire sur l'histoire du Nil". They
    are the ``nile`` of R's waveslim and the ``NileMin`` of longmemo. The "nile" data of
    statsmodels is another series.

    Examples
    --------
    >>> nile = lm.datasets.load_nile()
    >>> len(nile), int(nile.index[0]), int(nile.index[-1])
    (663, 622, 1284)
    """
    values = np.array(files(__name__).joinpath("nile.txt").read_text().split(), dtype=float)
    return pd.Series(values, pd.RangeIndex(622, 622 + len(values), name="year"), name="Nile minima")


def load_inflation() -> pd.Series:
    """US consumer price inflation, quarterly at an annual rate in percent, 1959Q2 to 2009Q3.

    From the public-domain ``macrodata`` of statsmodels, whose source is the US Bureau of
    Labor Statistics. Its first quarter is a placeholder and is left out.

    Examples
    --------
    >>> str(lm.datasets.load_inflation().index[0])
    '1959Q2'
    """
    from statsmodels.datasets import macrodata

    values = macrodata.load_pandas().data["infl"].to_numpy()[1:]
    index = pd.period_range("1959Q2", periods=len(values), freq="Q", name="quarter")
    return pd.Series(values, index, name="US inflation")


LOADERS = {"nile": load_nile, "inflation": load_inflation}
