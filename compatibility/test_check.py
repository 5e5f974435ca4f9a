"""The check notices what it should."""

import shutil

from compatibility.check import ROOT, breaks, record_release


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_renamed_argument_a_moved_class_and_a_lost_key_are_breaks(tmp_path):
    promised, tree = record_release(tmp_path), tmp_path / "tree"
    for name in ("lmstats", "r_compare"):
        shutil.copytree(ROOT / name, tree / name)
    edit(tree / "lmstats/semiparametric/smoothed_gph.py", "lag_exponent", "lag_power")
    edit(tree / "lmstats/released/paths.py", '"semiparametric.scaling"', '"semiparametric.other"')
    edit(tree / "lmstats/core/results.py", '"hurst": self.hurst', '"H": self.hurst')
    edit(tree / "lmstats/cli.py", '"--bias-corrected"', '"--corrected"')
    found = "\n".join(breaks(promised, tree, tmp_path))
    assert "lmstats:smoothed_gph: the argument lag_exponent is gone" in found
    assert "No module named 'lmstats.semiparametric.scaling'" in found
    assert "fresh/gph/to_dict has lost hurst" in found
    assert "estimate has lost --bias-corrected" in found
