# Calling lmstats from R through reticulate. Point reticulate at the Python that has lmstats:
#   RETICULATE_PYTHON=$PWD/.venv/bin/python Rscript vignettes/from_r.R
library(reticulate)

# R puts the system's libraries first, which can give another Python the wrong libpython.
Sys.unsetenv("LD_LIBRARY_PATH")
lm <- import("lmstats")

set.seed(1)
x <- fracdiff::fracdiff.sim(1000, d = 0.3)$series

# A numeric vector goes straight in, and to_dict() comes back as a list.
fit <- lm$estimate(x)
cat(fit$summary()$as_text(), "\n")
str(fit$to_dict()[c("d", "lower", "upper")])

# Whole numbers need no L, and the same estimator gives the same number on both sides.
ours <- lm$gph(x, m = 31)$d
theirs <- fracdiff::fdGPH(x)$d
cat("gph:", ours, " fdGPH:", theirs, "\n")
stopifnot(abs(ours - theirs) < 1e-10)

model <- lm$arfima(x, order = c(0, 0))
cat("exact d:", model$d, " fracdiff():", fracdiff::fracdiff(x)$d, "\n")
stopifnot(abs(model$d - fracdiff::fracdiff(x)$d) < 0.005)
