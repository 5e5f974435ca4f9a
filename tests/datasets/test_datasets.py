import numpy as np
from statsmodels.datasets import macrodata

import lmstats as lm


def test_nile(nile, reference):
    assert (len(nile), nile.sum(), nile.index[0], nile.index[-1]) == (
        663,
        reference["sum"],
        622,
        1284,
    )


def test_inflation_is_the_annualised_log_change_in_prices():
    from_prices = 400 * np.diff(np.log(macrodata.load_pandas().data["cpi"]))
    assert abs(lm.datasets.load_inflation().to_numpy() - from_prices).max() < 0.01
