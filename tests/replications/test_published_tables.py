"""A quick part of each paper's tables, at the paper's own replication count."""

from functools import partial

import pandas as pd
import pytest

import lmstats as lm
from vignettes.replications import (
    guggenberger_sun_2004,
    hurvich_2001,
    hurvich_deo_1999,
    reisen_et_al,
    robinson_1995,
    scoring,
)


def cells_of(paper, designs):
    return pd.DataFrame([cell for design in designs for cell in paper.replicate(design)])


def assert_on_target(cells, size):
    """At least 95% of each estimator's cells are within three combined standard errors."""
    assert len(cells) == size
    assert scoring.tally(cells, "estimator")["percent"].min() >= 95, cells[cells["z"].abs() > 3]


def test_robinson_tables_1_to_6():
    designs = [("A", hurst, n) for hurst in (0.1, 0.5, 0.9) for n in (64, 128)]
    assert_on_target(cells_of(robinson_1995, designs), 198)


def test_robinson_nile_to_one_in_the_last_digit():
    cells = cells_of(robinson_1995, ["Nile"])
    assert len(cells) == 6
    assert list(cells["ours"]) == pytest.approx(list(map(float, cells["published"])), abs=0.001)


def test_hurvich_deo_tables_i_to_v():
    designs = [(1024, phi) for phi in (0.1, 0.3, 0.5, 0.7, 0.9)]
    assert_on_target(cells_of(hurvich_deo_1999, designs), 120)


def test_hurvich_tables_1_to_3():
    assert_on_target(cells_of(hurvich_2001, [(512, 0.8)]), 16)


def test_reisen_tables_2_and_3():
    assert_on_target(cells_of(reisen_et_al, [(512, -0.3), (512, 0.3)]), 60)


def test_guggenberger_sun_table_i():
    assert list(cells_of(guggenberger_sun_2004, ["Table I"])["z"]) == [0] * 27


def test_guggenberger_sun_table_ii():
    paper = guggenberger_sun_2004
    named = {name: paper.estimators(512)[name] for name in ("AWLW", "H1", "H2")}
    columns = paper.PUBLISHED.columns("Table II")
    figures = [figure for c in columns for figure in paper.study("Table II", 512, c, named)]
    assert_on_target(pd.DataFrame(paper.PUBLISHED.score(figures)), 24)


def test_a_wrong_regressor_is_caught():
    # Table 1 of Reisen et al. comes from the sine form; the log form is 0.03 lower at m2.
    wrong = lm.configure(lm.log_average_periodogram, m=255, epochs=1, regressor="log")
    fits = scoring.draw(partial(lm.simulate.arfima, 512, 0.3), {"log": wrong}, 2000, "control")
    printed = reisen_et_al.PUBLISHED.figures["Table 1", "512 1", "mean:m2"]
    assert scoring.distance(printed, scoring.mean(fits["log"]["d"])) < -10
