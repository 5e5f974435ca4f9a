import numpy as np
import pandas as pd
import pytest

import lmstats as lm
from lmstats import simulate

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")

FRAME = pd.DataFrame(
    simulate.multivariate(900, [0.3, 1.0], rng=1), pd.date_range("2000", periods=900), ["a", "b"]
)


@pytest.mark.parametrize("step", [1, 3, 50])
@pytest.mark.parametrize(
    "estimator",
    [
        lm.dfa,
        lm.configure(lm.dfa, order=2, scales=[9, 20, 45]),
        lm.configure(lm.dfa, order=0),
        lm.rescaled_range,
    ],
)
def test_windows_that_share_their_segments_keep_their_numbers(estimator, step):
    x = FRAME["b"].mask((FRAME.index > "2001-01") & (FRAME.index < "2001-02"), 3.0)
    table = lm.rolling(x, 101, estimator, step=step)
    for end in table.index[:: len(table) // 15]:
        single = estimator(x[:end].iloc[-101:])
        assert table.loc[end, ["d", "se", "hurst"]].tolist() == pytest.approx(
            [single.d, single.se, single.hurst], abs=1e-9
        )
        assert table.loc[end, "warning"] == " ".join(single.warnings)


@pytest.mark.parametrize("estimator", [lm.dfa, lm.gph, lambda x: x.mean()])
def test_a_gap_spoils_only_the_windows_that_hold_it(estimator):
    holed = FRAME["a"].mask(FRAME.index == FRAME.index[400])
    table, whole = (lm.rolling(x, 100, estimator, step=7) for x in (holed[::-1], FRAME["a"]))
    spoiled = (table.index >= FRAME.index[400]) & (table.index < FRAME.index[500])
    assert (table["error"] != "").tolist() == spoiled.tolist() and set(table["nobs"][spoiled]) == {
        99
    }
    assert table["d"][~spoiled].to_numpy() == pytest.approx(whole["d"][~spoiled].to_numpy())


def test_a_table_gives_a_column_per_series():
    ragged = FRAME.assign(b=FRAME["b"][200:])
    table = lm.rolling(ragged, 300, lm.wavelet, step=100)
    assert table["d"].columns.tolist() == ["a", "b"] and table["d"]["b"].isna().sum() == 2
    pd.testing.assert_frame_equal(
        table.xs("a", axis=1, level=1),
        lm.rolling(FRAME["a"], 300, lm.wavelet, step=100),
        check_freq=False,
    )
    assert len(lm.plot_rolling(table).collections) == 2
    columns = lm.panel(FRAME, lm.gph)
    assert columns["hurst"].equals(columns["d"] + 0.5)


def test_an_estimator_that_skips_gaps_gets_them():
    holed = FRAME["a"][:160].mask(np.arange(160) == 90)
    table = lm.rolling(holed, 100, lm.arfima, step=60, missing="skip")
    assert table["d"].iloc[0] == pytest.approx(lm.arfima(holed[:100], missing="skip").d)


@pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")
def test_a_late_column_keeps_its_regressors_and_its_calendar():
    months = pd.period_range("2000-01", periods=160, freq="M")
    driver, *noises = lm.simulate.arfima(160, 0.2, size=3, rng=1)
    frame = pd.DataFrame(np.transpose(noises) + driver[:, None], months, ["early", "late"])
    frame.iloc[:25, 1] = np.nan
    options = {"exog": pd.Series(driver, months), "seasonal": True}
    alone = [lm.arfima(column, **options).d for _, column in frame.items()]
    assert lm.panel(frame, lm.arfima, **options)["d"].tolist() == pytest.approx(alone, abs=1e-4)
    whole = lm.rolling(frame["early"], 160, lm.arfima, **options)
    assert whole["d"].item() == pytest.approx(alone[0], abs=1e-4)
