"""Draw docs/nile.png. Run `python scripts/make_readme_picture.py`."""

from pathlib import Path

from matplotlib.figure import Figure

import lmstats as lm

nile = lm.datasets.load_nile()
figure = Figure(figsize=(11, 3.4), layout="constrained")
left, right = figure.subplots(1, 2)
lm.estimate(nile).plot(left)
lm.plot_comparison(lm.compare(nile), ax=right)
figure.savefig(Path(__file__).parent.parent / "docs" / "nile.png", dpi=100)
