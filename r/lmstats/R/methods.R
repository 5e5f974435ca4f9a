summary.lmstats <- function(object, ...) {
  parts <- list(text = lmstats_get(object, "summary", ...))
  if (inherits(object, "lmstats_fit")) {
    columns <- c(Estimate = "params", `Std. Error` = "bse", `z value` = "tvalues")
    columns["Pr(>|z|)"] <- "pvalues"
    parts$coefficients <- do.call(cbind, lapply(columns, lmstats_get, .result = object))
  }
  structure(parts, class = "lmstats_summary")
}

print.lmstats_summary <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}

print.lmstats <- function(x, ...) {
  if (length(x)) print(summary(x)) else print(lmstats_get(x, "summary_frame"), ...)
  invisible(x)
}

print.lmstats_fit <- function(x, digits = 4, ...) {
  cat(lmstats_get(x, "title"), ", ", nobs(x), " observations\n\n", sep = "")
  table <- cbind(Estimate = coef(x), `Std. Error` = lmstats_get(x, "bse"), confint(x))
  print(table, digits = digits, ...)
  writeLines(strwrap(sprintf("Warning: %s", unlist(x[["warnings"]]))))
  invisible(x)
}

print.lmstats_comparison <- function(x, digits = 3, ...) {
  writeLines(lmstats_get(x, "as_text", digits = digits))
  invisible(x)
}

# A part of a comparison is a plain data frame, since the stored table is of the whole.
`[.lmstats_comparison` <- function(x, ...) {
  structure(x, stored = NULL, class = "data.frame")[...]
}

coef.lmstats_fit <- function(object, ...) {
  lmstats_get(object, "params")
}

vcov.lmstats_fit <- function(object, ...) {
  as.matrix(lmstats_get(object, "cov_params"))
}

confint.lmstats_fit <- function(object, parm, level = 0.95, ...) {
  limits <- as.matrix(lmstats_get(object, "conf_int", alpha = 1 - level, ...))
  colnames(limits) <- paste(format(50 + c(-50, 50) * level, trim = TRUE, digits = 4), "%")
  if (missing(parm)) limits else limits[parm, , drop = FALSE]
}

# The arguments are named as in predict.Arima.
predict.lmstats_fit <- function(object,
                                n.ahead = max(NROW(newxreg), 1), # nolint: object_name_linter.
                                newxreg = NULL,
                                level = 0.95,
                                ...) {
  options <- list(steps = n.ahead, alpha = 1 - level, ...)
  options$exog <- newxreg
  call_python("forecast_frame", options, attr(object, "stored"))
}

residuals.lmstats_fit <- function(object, ...) {
  lmstats_get(object, "resid")
}

fitted.lmstats_fit <- function(object, ...) {
  lmstats_get(object, "fittedvalues")
}

nobs.lmstats_fit <- function(object, ...) {
  object$nobs
}

logLik.lmstats_fit <- function(object, ...) {
  value <- lmstats_get(object, "llf")
  count <- round(lmstats_get(object, "aic") / 2 + value)
  structure(value, df = count, nobs = nobs(object), class = "logLik")
}
