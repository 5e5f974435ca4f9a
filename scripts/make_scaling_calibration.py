"""Simulate the table behind the corrections and intervals of dfa and rescaled_range.

Below d = 0 the process is fractional Gaussian noise, which is what users of these methods have
in mind. From there on it is ARFIMA(0, d, 0), which is close to it and goes on past d = 1/2.

Run `python scripts/make_scaling_calibration.py`; it takes a few minutes.
"""

import json
from pathlib import Path

import numpy as np

import lmstats as lm
from lmstats.scaling.window_statistics import SCALES, STATISTICS, window_means

TARGET = Path(lm.__file__).parent / "scaling" / "calibration.json"
MEMORY = [-0.495, -0.45, *np.round(np.arange(-0.4, 1.61, 0.1), 1).tolist()]
HIGHEST = {"rescaled_range": 1.0, "dfa0": 0.5}
# From d = 5/4 one random factor moves every scale of order 1 together. It leaves the slope alone,
# but does not shrink with n, so the covariances that are stored stop before it.
STEADY_UP_TO = {"dfa1": 1.2}
LEVEL_SCALES = SCALES[SCALES <= 8192]
COVARIANCE_SCALES = SCALES[(SCALES >= 16) & (SCALES <= 512)]
PATHS = 2000


def levels(paths, name):
    """Log of the mean statistic at each scale, from up to 16 windows a path."""
    means = [
        window_means(paths[:, : min(16, 8192 // s) * s], int(s), name).mean() for s in LEVEL_SCALES
    ]
    # A cubic fits four points exactly; dfa refuses that scale, so its entry is never read.
    return np.log(np.maximum(means, 1e-300)) / STATISTICS[name][1]


def covariances(paths, name):
    """n Cov(log F(s), log F(t)) / sqrt(s t), by the number of steps from s to t."""
    paths = paths[:, :2900] - paths[:, :2900].mean(axis=1, keepdims=True)
    logs = np.log([window_means(paths, int(s), name) for s in COVARIANCE_SCALES])
    scaled = np.cov(logs / STATISTICS[name][1]) * paths.shape[1]
    scaled /= np.sqrt(np.outer(COVARIANCE_SCALES, COVARIANCE_SCALES))
    return np.array([np.diagonal(scaled, lag).mean() for lag in range(len(scaled))])


def main():
    table = {name: {"d": [], "level": [], "covariance": []} for name in STATISTICS}
    for d in MEMORY:
        # The same shocks at every d keep the table smooth in d.
        if d < 0:
            paths = lm.simulate.fgn(8192, d + 0.5, size=PATHS, rng=1951)
        else:
            paths = lm.simulate.arfima(8192, d, size=PATHS, rng=1951)
        for name, entry in table.items():
            if d <= HIGHEST.get(name, np.inf):
                # Order 0 has its levels in closed form, which vanishes at d = 1/2.
                entry["d"].append(min(d, 0.495) if name == "dfa0" else d)
                entry["level"].append(
                    [] if name == "dfa0" else levels(paths, name).round(4).tolist()
                )
                if d <= STEADY_UP_TO.get(name, np.inf):
                    entry["covariance"].append(covariances(paths, name).round(5).tolist())
                else:
                    entry["covariance"].append(entry["covariance"][-1])
    TARGET.write_text(json.dumps(table, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
