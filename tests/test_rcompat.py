"""R's own output on the Nile."""

import pytest

import lmstats as lm
from lmstats import rcompat


def test_fracdiff_functions(nile, reference):
    r = reference["r"]
    for key, ours in {
        "fdGPH": rcompat.fdGPH(nile),
        "fdGPH_0.7": rcompat.fdGPH(nile, 0.7),
        "fdSperio": rcompat.fdSperio(nile),
    }.items():
        assert (ours.d, ours.sd_as, ours.sd_reg) == pytest.approx(
            (r[key]["d"], r[key]["sd.as"], r[key]["sd.reg"]), abs=1e-9
        )
    assert rcompat.diffseries(nile, 0.3).iloc[-1] == pytest.approx(
        r["diffseries_0.3_last"], abs=1e-9
    )


@pytest.mark.parametrize(
    ("key", "options"),
    [
        ("WhittleEst_fGn", {}),
        ("WhittleEst_00", {"model": "fARIMA", "p": 0, "q": 0, "scale": True}),
        ("WhittleEst_10", {"model": "fARIMA", "start": {"H": 0.5, "AR": [0.5]}}),
    ],
)
def test_whittleest(nile, reference, key, options):
    fit, expected = rcompat.WhittleEst(nile, **options), reference["r"][key]
    assert fit.coefficients.loc["H"].iloc[:2].tolist() == pytest.approx(
        [expected["H"], expected["se"]], abs=2e-4
    )


def test_whittleest_from_a_periodogram(nile):
    assert (
        pytest.approx(rcompat.WhittleEst(nile).H)
        == rcompat.WhittleEst(periodogr_x=lm.periodogram(nile), n=663).H
    )
    with pytest.raises(ValueError, match="331 ordinates"):
        rcompat.WhittleEst(periodogr_x=[1.0, 2.0], n=663)


def test_fexpest(nile, reference):
    fit, expected = rcompat.FEXPest(nile, 3, 0.5), reference["r"]["FEXPest_3_0.5"]
    assert (fit.H, fit.coefficients["Std. Error"].iloc[1] / 2) == pytest.approx(
        (expected["H"], expected["se"]), abs=2e-5
    )
    assert (fit.order_poly, fit.early_stop) == (expected["order"], True)
