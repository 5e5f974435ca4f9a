"""
Cross-checking with R
=====================

`rcompat` gives R's numbers without R: these are `fdGPH(nile)` and `WhittleEst(nile)`.
"""

# %%
import lmstats as lm
import r_compare

nile = lm.datasets.load_nile()
print(lm.rcompat.fdGPH(nile))
print(lm.rcompat.WhittleEst(nile).coefficients)

# %%
# `r_compare` runs both sides on your own series. A row is skipped, with what to install, when its
# R package cannot be called.
table = r_compare.compare(nile)
print(table[["quantity", "lmstats", "R", "verdict"]].head(12).to_string())
print(table.loc[table["verdict"] == "skipped", "reason"].unique())

# %%
# The built-in suite also works with no R at all, against R's recorded answers.
print(r_compare.compare(live=False).groupby(["version", "verdict"]).size())

# %%
# With R at hand, a result crosses over as a named list. To work from R instead, see the R package.
try:
    print(r_compare.to_r(lm.gph(nile)).rx2("d"))
except r_compare.RUnavailableError as reason:
    print(reason)
