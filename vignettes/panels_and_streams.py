"""
Panels and streams
==================

`panel` estimates every column at once. Columns may start late or end early, and a bad one gets
its reason in its row.
"""

# %%
import tempfile

import numpy as np
import pandas as pd

import lmstats as lm

rng = np.random.default_rng(1)
days = pd.bdate_range("2015-01-01", periods=2000)
frame = pd.DataFrame(
    {f"d = {d}": lm.simulate.arfima(2000, d, rng=rng) for d in (0, 0.2, 0.4)}, days
)
frame["listed late"] = frame["d = 0.4"].where(days.year > 2018)
frame["never traded"] = 0.0
print(lm.panel(frame, lm.local_whittle)[["d", "se", "nobs", "error"]].to_string())

# %%
# `rolling` shows a change in memory. Add `n_jobs=-1` to either call to use every core.
changing = pd.Series(np.r_[frame["d = 0"][:1000], frame["d = 0.4"][1000:]], days)
moving = lm.rolling(changing, 500, lm.local_whittle, step=10)
print(moving["d"].iloc[[0, -1]])
lm.plot_rolling(moving)

# %%
# A stream needs memory for one epoch only. Two workers' sums can be merged.
ticks = lm.simulate.arfima(2**20, 0.3, rng=rng)
morning, afternoon = lm.EpochPeriodogram(4096), lm.EpochPeriodogram(4096)
for chunk in np.array_split(ticks[: 2**19], 100):
    morning.update(chunk)
afternoon.update(ticks[2**19 :])
print(morning.merge(afternoon).estimate(m=0.7))

# %%
# A memory-mapped file, or a Dask array, gives the same answer without being loaded.
with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    np.save(f"{folder}/ticks.npy", ticks)
    mapped = np.load(f"{folder}/ticks.npy", mmap_mode="r")
    print(lm.log_average_periodogram(mapped, m=0.7, epoch_length=4096))
