import io
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.figure import Figure

import lmstats as lm
from lmstats.core.method import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.LongMemoryWarning")


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize("name", sorted(METHODS))
def test_every_result_draws_on_the_given_axes(nile, ax, name):
    assert METHODS[name].function(nile.rename("US$ \\bad{ $")).plot(ax) is ax
    assert np.isfinite(ax.lines[-1].get_ydata()).all()
    ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)


def test_the_fitted_line_has_slope_minus_two_d_over_the_band(nile, ax):
    result = lm.local_whittle(nile, 50)
    frequencies, fitted = result.plot(ax).lines[-1].get_data()
    assert len(frequencies) == 50
    assert np.polyfit(np.log(frequencies), np.log(fitted), 1)[0] == pytest.approx(-2 * result.d)


def test_other_plots_show_their_data():
    x = lm.datasets.load_inflation()
    fit, fexp = lm.arfima(x), lm.fexp(x)
    profile, moving, forecast = (
        lm.bandwidth_profile(x),
        lm.rolling(x, 100, lm.gph, step=20),
        fit.get_forecast(8),
    )
    for plot, subject, line, expected in [
        (lm.plot_bandwidth_profile, profile, 0, profile["d"]),
        (lm.plot_rolling, moving, 0, moving["d"]),
        (lm.plot_criterion, fexp, 0, fexp.criterion),
        (lm.plot_forecast, forecast, 1, forecast.predicted_mean),
        (
            lm.plot_acf,
            fit,
            0,
            lm.arfima_autocovariance(51, fit.d)[1:] / lm.arfima_autocovariance(1, fit.d),
        ),
    ]:
        assert plot(subject, ax=Figure().subplots()).lines[line].get_ydata() == pytest.approx(
            np.asarray(expected)
        )
    table = lm.compare(x, ["gph", "fexp"])
    assert (
        lm.plot_comparison(table, ax=Figure().subplots())
        .collections[1]
        .get_offsets()[:, 0]
        .tolist()
        == table["d"].tolist()
    )


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_report_is_self_contained_ordered_and_inert(nile, tmp_path):
    name = "<script>alert(1)</script> Nil\u00f3metro \u6c34\u4f4d"
    report = lm.report(nile.rename(name), tmp_path / "r.html")
    page = Page((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert "script" not in page.tags and name in page.text
    assert len(page.links) == 6 and all(link.startswith("data:image/png") for link in page.links)
    order = (
        f"has long memory.*d = {report.result.d:.3f}.*Estimates.*Plots.*Tests.*Robinson "
        f"\\(1995\\).*lmstats {lm.__version__}"
    )
    assert re.search(order, page.text, re.DOTALL)


def test_report_of_white_noise_claims_no_memory():
    assert (
        "no clear evidence of long memory"
        in lm.report(np.random.default_rng(0).standard_normal(300)).html
    )
