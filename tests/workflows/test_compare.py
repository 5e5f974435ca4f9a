import pandas as pd
import pytest

import lmstats as lm


def test_default_table(nile):
    table = lm.compare(nile)
    assert isinstance(table, pd.DataFrame) and table.index[0] == "estimate"
    assert table["d"].tolist() == [getattr(lm, name)(nile).d for name in table.index]
    for text in (
        table.as_text(),
        table.as_markdown(),
        table.as_html(),
        table.as_latex(),
        table.as_csv(),
    ):
        assert "0.504 (0.157)" in text  # fdGPH's d and sd.as


def test_any_results_and_their_names_stay_text(nile):
    table = lm.compare([lm.gph(nile.rename("<i>a|b_&")), lm.gph(nile), lm.gph(nile, 50)], alpha=0.1)
    assert len(table) == 3 and "90% interval" in table.iloc[:2].as_text()
    assert (
        "<i>" not in table.as_html()
        and r"a\textbar{}b\_\&" in table.as_latex()
        and r"a\|b" in table.as_markdown()
    )


def test_failures_and_warnings_stay_in_their_rows(nile):
    with pytest.warns(lm.LongMemoryWarning, match="2 of 3"):
        table = lm.compare(
            nile[:40],
            {
                "ok": "gph",
                "short": lm.estimate,
                "held": lm.configure(lm.local_whittle, bounds=(1, 2)),
            },
        )
    assert "too short" in table["error"]["short"] and "held*" in table.as_text()
    with pytest.raises(ValueError, match="constant"):
        lm.compare([1.0] * 100)


def test_bandwidth_profile(nile, reference):
    stata = reference["stata"]
    assert lm.bandwidth_profile(nile, bandwidths=stata["m"])["d"].tolist() == pytest.approx(
        stata["local_whittle"], abs=1e-5
    )
    assert lm.bandwidth_profile(nile, lm.weighted_whittle, r=0).index.max() <= 165
    with pytest.raises(ValueError, match="Nyquist"):
        lm.bandwidth_profile(nile, bandwidths=[20, 400])
