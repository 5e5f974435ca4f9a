library(testthat)
library(lmstats)

test_check("lmstats")
