"""The scoring rules, on figures that can be worked out on paper."""

import math
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from vignettes.replications import scoring
from vignettes.replications.scoring import Figure


@pytest.mark.parametrize(
    ("printed", "ours", "z"),
    [
        ("0.30", Figure(0.304, 0.01), 0),
        ("0.30", Figure(0.325, 0.01), 2),
        (".300", Figure(0.2695, 0.01), -3),
        ("74", Figure(77.5, 2), 1.5),
        ("0.905", Figure(0.9056), math.inf),
        ("128", scoring.count(127), -math.inf),
        ("8", Figure(7, 0.5, rounded=False), -2),
    ],
)
def test_distance_allows_half_the_last_digit(printed, ours, z):
    assert scoring.distance(printed, ours) == pytest.approx(z)


def test_errors_count_both_simulations():
    # Two values 2 apart have a standard error of 1; the others follow by the delta method.
    values, both = np.array([1.0, 3.0]), math.sqrt(2)
    assert scoring.mean(values)[:2] == pytest.approx((2, both))
    assert scoring.root_mean_square(values)[:2] == pytest.approx((5**0.5, both * 2 / 5**0.5))
    assert scoring.ratio_of_means(values, np.array([4.0, 4.0]))[:2] == pytest.approx(
        (0.5, both / 4)
    )


@pytest.fixture
def paper(tmp_path):
    (tmp_path / "paper.txt").write_text("# A note\n[Table 1]\nn | a b c\n64 | 0.10 ? 0.30\n")
    published = scoring.Published(tmp_path / "paper.py")
    figures = [("Table 1", "64", column, "gph", Figure(0.1, 0.01)) for column in "abc"]
    return SimpleNamespace(
        __doc__="A paper", PUBLISHED=published, DESIGNS=[figures], replicate=published.score
    )


def test_the_report_lists_misses_and_leaves_out_illegible_cells(paper, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["replications", "--jobs", "1", "--misses"])
    scoring.main(paper)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert [line for line in lines if " 64 " in line] == ["Table 1 64 c gph 0.30 0.1 -19.5 MISS"]
    assert {"Table 1 2 1 50.0", "gph 2 1 50.0"} <= set(lines)


def test_a_published_cell_cannot_go_unscored(paper):
    paper.DESIGNS[0].pop()
    with pytest.raises(KeyError, match="Table 1"):
        scoring.run(paper, 1)


def test_a_failed_estimate_is_not_dropped():
    with pytest.raises(RuntimeError, match="5 estimates failed"):
        scoring.draw(lambda size, rng: np.ones((size, 64)), {"gph": "gph"}, 5, 0)
