"""
Which estimator, and which bandwidth
====================================

A narrow-band estimator uses the lowest m frequencies. More of them lower its variance but let
short-run dynamics bias it. Here the truth is d = 0.2, with a strong AR(1) part.
"""

# %%
from functools import partial

import lmstats as lm

process = partial(lm.simulate.arfima, 2000, 0.2, ar=0.8)
x = process(rng=1)
profile = lm.bandwidth_profile(x, bandwidths=[20, 45, 90, 140, 250])
print(profile[["d", "lower", "upper"]].round(2))
lm.plot_bandwidth_profile(profile)

# %%
# The estimate climbs with m while its interval shrinks: the mark of bias. A plug-in rule chooses
# m from the curvature of the spectrum, and `bias_corrected()` removes the leading bias.
plugin = lm.local_whittle(x, m="plugin")
print(lm.compare([plugin, plugin.bias_corrected(), lm.estimate(x)]).as_text())

# %%
# One series cannot show which interval to trust; a simulation can. Put in a process like your
# own data.
estimators = {
    "local Whittle": lm.local_whittle,
    "corrected plug-in": lm.configure(lm.local_whittle, m="plugin", bias_corrected=True),
    "adaptive weighted": lm.adaptive_weighted_whittle,
    "FEXP": lm.fexp,
    "estimate": lm.estimate,
}
table = lm.monte_carlo(process, estimators, replications=100, rng=1)
print(table[["bias", "rmse", "coverage", "width"]].round(3))
