import os
import subprocess
import sys

import numpy as np
import pytest

import lmstats as lm
import r_compare
from r_compare import bridge, runner, suite
from r_compare.__main__ import main

needs_r = pytest.mark.skipif(
    runner.why_not_live("fracdiff") is not None, reason="needs R, rpy2 and fracdiff"
)
EXPORTED = (
    "fdGPH fdSperio diffseries fracdiff fracdiff.sim fracdiff.var WhittleEst FEXPest Qeta per "
    "specARIMA specFGN "
    "B.specFGN ckARMA0 ckFGN0 CetaARIMA CetaFGN simARMA0 simFGN0 simFGN.fft simGauss"
)


@pytest.fixture
def no_r(monkeypatch):
    monkeypatch.setattr(bridge, "why_unavailable", lambda: "rpy2 is not installed: install it")


def test_without_r_the_suite_agrees_with_the_recording(no_r):
    table = r_compare.compare()
    passed = table[table["verdict"] == "pass"]
    assert "FAIL" not in set(table["verdict"])
    assert set(passed["source"]) == {"recorded"} and passed["series"].nunique() == 11
    assert set(passed["quantity"].str.extract(r"::([\w.]+)\(")[0]) == {
        *EXPORTED.split(),
        "arfima",
        "forecast",
        "tacvfARFIMA",
        "seasonal",
        "FCVARestn",
        "FCVARrankTests",
    }
    assert "longmemo 1.1-4" in set(passed["version"])


def test_a_wrong_number_fails_and_sets_the_exit_status(no_r, monkeypatch, capsys):
    recording = suite.load_recording() | {"series": {}}
    recording["answers"]["Nile"]["fracdiff::fdGPH(0.5)"]["sd.reg"][0] += 1e-8
    monkeypatch.setattr(suite, "load_recording", lambda: recording)
    assert main([]) == 1
    assert "1 disagree" in capsys.readouterr().out
    assert main(["--require-live", "fracdiff"]) == 2


def test_without_r_a_users_series_says_what_to_install(no_r, nile, capsys):
    table = r_compare.compare(nile)
    assert set(table["verdict"]) == {"skipped"} and table["reason"].str.contains("install it").any()
    assert main(["--record"]) == 2 and "cannot record" in capsys.readouterr().err


def test_a_broken_r_is_a_message_not_a_traceback(tmp_path):
    (tmp_path / "rpy2").mkdir()
    (tmp_path / "rpy2" / "__init__.py").write_text(
        "raise ImportError('undefined symbol: R_getVar')"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "R_HOME": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-m", "r_compare", "--dataset", "nile"],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 2 and "Traceback" not in run.stderr
    assert "R_getVar" in run.stderr and "rpy2==3.5.17" in run.stderr


@needs_r
@pytest.mark.parametrize(("n", "d"), [(307, 0.3), (500, -0.2), (400, 1.0)])
def test_live_on_a_new_series_with_a_hostile_name(n, d):
    import pandas as pd

    table = r_compare.compare(
        pd.Series(lm.simulate.arfima(n, d, mean=3, rng=n), name='"); stop("ran')
    )
    assert table[table["verdict"] == "FAIL"].to_dict("records") == []
    assert ((table["source"] == "live") & (table["verdict"] == "pass")).sum() >= 14


@needs_r
def test_r_vectors_in_and_r_lists_out(nile):
    from rpy2 import robjects

    integers = robjects.IntVector([robjects.NA_Integer, *nile.astype(int)])
    result = lm.gph(robjects.FloatVector(nile))
    assert result.d == lm.gph(integers).d == lm.gph(nile).d
    listed = r_compare.to_r(result)
    assert np.array(
        robjects.r("function(fit) c(is.list(fit), fit$d, fit$m, fit$params$d)")(listed)
    ).tolist() == [1, result.d, 25, result.d]
