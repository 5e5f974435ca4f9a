"""The Python side of the R package, whose own tests are in r/lmstats/tests."""

import json

import numpy as np
import pytest

import lmstats as lm
from lmstats.rbridge import call


def as_r_sends(values, **more):
    return {"columns": [list(values)], "counts_from_one": True} | more


def test_only_plain_values_cross(nile):
    fit = call("arfima", {".": as_r_sends(nile, tsp=[622, 1284, 1])})["value"]
    assert fit["fields"]["d"] == lm.arfima(nile).d and fit["class"] == ["fit"]
    for name in ("params", "cov_params", "chart", "summary", "resid", "half_life"):
        # It would refuse any type of NumPy's or pandas'.
        assert json.dumps(call(name, {}, fit["stored"])["value"])
    forecast = call("forecast_frame", {"alpha": 0.05, "steps": 2}, fit["stored"])["value"]
    assert forecast["columns"][0]["values"] == pytest.approx(lm.arfima(nile).forecast(2).tolist())
    assert np.datetime64(int(forecast["index"][0]["days"][0]), "D") == np.datetime64("1285-01-01")


def test_warnings_and_errors_come_with_their_classes(nile):
    (warning,) = call("gph", {".": as_r_sends(nile.cumsum())})["warnings"]
    assert warning["classes"][:2] == ["RangeWarning", "LongMemoryWarning"]
    error = call("estimate", {".": as_r_sends(nile[:9])})["error"]
    assert error["classes"] == ["SeriesTooShortError", "ValueError"]


def test_the_r_package_has_this_version(root):
    assert f"Version: {lm.__version__}\n" in (root / "r/lmstats/DESCRIPTION").read_text()
