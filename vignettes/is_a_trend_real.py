"""
Is a trend real?
================

A persistent series drifts for decades without any trend, and the usual standard errors take that
for one. These are monthly sea temperatures off Peru from 1950 to 2010, from NOAA through
statsmodels.
"""

# %%
import pandas as pd
import statsmodels.api as sm

import lmstats as lm

grid = sm.datasets.elnino.load_pandas().data.set_index("YEAR")
months = pd.period_range("1950-01", periods=grid.size, freq="M")
sea = pd.Series(grid.to_numpy().ravel(), months, name="sea temperature")
warming = lm.regress(sea, trend=1, seasonal=12)
print(warming.summary())

# %%
# Newey-West errors find the warming significant. They look six months back, but an El Niño lasts a
# year or two, and the errors may have long memory as well. In degrees a century, the interval that
# allows for both holds zero, and also a fast warming: these data alone do not settle it.
print((1200 * warming.conf_int().loc["trend"]).round(1))

# %%
# Nor is there firm evidence of one step up in the level. The test takes no season into account, so
# that is removed first.
anomalies = lm.prepare(sea, seasonal=12)
print(f"p-value of a constant level: {lm.mean_break_test(anomalies).pvalue:.2f}")
lm.plot_series(anomalies)

# %%
# A real trend survives the wider interval. The yearly mean of carbon dioxide at Mauna Loa (Keeling
# and Whorf) may have a unit root, and still both its rise and its acceleration are clear.
weekly = sm.datasets.co2.load_pandas().data["co2"]
carbon = weekly["1959":].resample("YE").mean().to_period()
print(f"p-value of a unit root: {lm.unit_root_test(carbon, trend=2).pvalue:.2f}")
rise = lm.regress(carbon, trend=2)
print(rise.conf_int().loc[["trend", "trend^2"]].round(3))
rise.plot()
