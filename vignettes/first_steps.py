"""
First steps on the Nile
=======================

The yearly minimum levels of the Nile are the classic example of long memory: wet and dry years
come in runs that are far longer than any short-run model explains.
"""

# %%
import lmstats as lm

nile = lm.datasets.load_nile()
result = lm.estimate(nile)
print(result.summary())

# %%
# d is near 0.4, so the Hurst exponent is near 0.9. The interval reaches further up than down,
# because noise added to a more persistent signal would look much the same. It excludes d = 0.
print(result.conf_int(alpha=0.1))
print(result.t_test(0).summary())
result.plot()

# %%
# Robinson (1995) reports H = 0.905 at 82 frequencies. Every estimator returns the same kind of
# result, so any of them go into one table.
robinson = lm.local_whittle(nile, m=82)
print(f"H = {robinson.hurst:.4f}")
print(lm.compare([result, robinson, lm.arfima(nile)]).as_latex())

# %%
# Fractional differencing by d should leave a series without long memory.
filtered = lm.frac_diff(nile, result.d, demean=True)
print(f"p-value of d = 0 after differencing: {lm.short_memory_test(filtered).pvalue:.2f}")
lm.report(nile, "nile.html", source="lm.datasets.load_nile()")
