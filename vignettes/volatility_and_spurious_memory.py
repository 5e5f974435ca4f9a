"""
Volatility and spurious memory
==============================

Log squared returns are log volatility plus a great deal of noise, which pulls the usual
estimates down. These prices have a log variance with d = 0.4.
"""

# %%
import numpy as np
import pandas as pd

import lmstats as lm

rng = np.random.default_rng(1)
volatility = 0.01 * np.exp(lm.simulate.arfima(20_000, 0.4, sigma=0.8, rng=rng) / 2)
prices = pd.Series(100 * np.exp(np.cumsum(volatility * rng.standard_normal(20_000))))
proxy = lm.prepare(prices, transform="log-squared-returns")
print(lm.compare([lm.local_whittle(proxy, m=0.8), lm.noise_robust_whittle(proxy)]).as_text())

# %%
# A few shifts in level do the opposite: they make white noise look persistent. The test of short
# memory rejects, but so does Qu's test of true long memory, and the estimator that models the
# shifts finds d near zero.
shifting = lm.simulate.level_shifts(4000, shifts=6, rng=rng)
print(f"short memory:     p = {lm.short_memory_test(shifting).pvalue:.3f}")
print(f"true long memory: p = {lm.spurious_memory_test(shifting).pvalue:.3f}")
print(lm.compare([lm.local_whittle(shifting), lm.shift_robust_whittle(shifting)]).as_text())

# %%
# Log prices themselves are nonstationary. `two_step_whittle` needs no differencing to say so.
print(lm.two_step_whittle(np.log(prices), trend=1).t_test(1).summary())
