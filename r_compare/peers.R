# The R side of each comparison. Every function returns a named list of numeric vectors.
local({
  quiet <- function(f) function(...) suppressMessages(suppressWarnings(f(...)))
  first <- function(values, count = 40) as.numeric(utils::head(values, count))
  lagged <- function(x, lag) mean(x[seq_len(length(x) - lag)] * x[(1 + lag):length(x)])

  # Mean products at lags 0, 1 and 5 over many paths, and their simulation errors.
  moments <- function(draw, paths) {
    set.seed(1)
    products <- replicate(paths, {
      x <- as.numeric(draw())
      c(lagged(x, 0), lagged(x, 1), lagged(x, 5))
    })
    list(moments = rowMeans(products), error = apply(products, 1, stats::sd) / sqrt(paths))
  }

  fcvar_options <- function(level) {
    FCVAR::FCVARoptions(
      levelParam = as.numeric(level), gridSearch = 0, constrained = 0, dbMin = c(0.01, 0.01),
      dbMax = c(2, 2), print2screen = 0, plotRoots = 0, plotLike = 0, progress = 0
    )
  }

  lapply(list(
    version = function(package) {
      if (requireNamespace(package, quietly = TRUE)) utils::packageDescription(package)$Version else ""
    },

    FCVARestn = function(columns, lags, rank, level) {
      x <- matrix(columns, ncol = 2)
      fit <- FCVAR::FCVARestn(x, lags, rank, fcvar_options(level))
      list(
        llf = fit$like, d = fit$coeffs$db[1], alpha = fit$coeffs$alphaHat, beta = fit$coeffs$betaHat,
        se = fit$SE$db[1], forecasts = t(FCVAR::FCVARforecast(x, fit, 8))
      )
    },
    FCVARrankTests = function(columns, lags) {
      tests <- FCVAR::FCVARrankTests(matrix(columns, ncol = 2), lags, fcvar_options(TRUE))
      list(statistics = tests$LRstat[1:2], pvalues = tests$pv[1:2])
    },

    fdGPH = function(x, exponent) fracdiff::fdGPH(x, exponent),
    fdSperio = function(x) fracdiff::fdSperio(x),
    diffseries = function(x, d, positions) list(values = fracdiff::diffseries(x, d)[positions]),
    fracdiff = function(x, p, lags) {
      fit <- fracdiff::fracdiff(x, nar = p, M = lags)
      list(d = fit$d, arma = fit$ar)
    },
    fracdiff.var = function(x, lags) {
      fit <- fracdiff::fracdiff(x, M = lags)
      at <- function(d) fracdiff::fracdiff(x, M = lags, drange = d + c(0, 1e-9))$log.likelihood
      curvature <- (2 * at(fit$d) - at(fit$d - 0.01) - at(fit$d + 0.01)) / 0.01^2
      list(
        se = fracdiff::fracdiff.var(x, fit, h = fit$h)$stderror.dpq,
        from_curvature = curvature^-0.5,
        width = diff(as.numeric(stats::confint(fit))) / fit$stderror.dpq
      )
    },
    fracdiff.sim = function(n, paths, d, ar, ma) {
      moments(function() fracdiff::fracdiff.sim(n, ar = ar, ma = -ma, d = d, n.start = 200)$series, paths)
    },

    per = function(x, positions) {
      list(values = longmemo::per(x)[positions + 1], frequencies = longmemo::.ffreq(length(x))[positions])
    },
    WhittleEst = function(x, model, p) {
      fit <- longmemo::WhittleEst(x, model = model, start = list(H = 0.5, AR = rep(0, p), MA = numeric()))
      list(eta = fit$coefficients[, 1], se = fit$coefficients[, 2], theta1 = fit$theta1)
    },
    FEXPest = function(x) {
      fit <- longmemo::FEXPest(x, order.poly = 3, pvalmax = 0.5)
      list(H = fit$H, order = fit$order.poly, se = fit$coefficients[2, 2])
    },
    Qeta = function(x, hurst) {
      n <- length(x)
      below_nyquist <- longmemo::per(x)[1 + seq_len((n - 1) %/% 2)]
      longmemo::Qeta(hurst, "fARIMA", n, below_nyquist, c(0, 0))[c("z", "pval")]
    },
    specARIMA = function(eta, n) list(spectrum = longmemo::specARIMA(eta, 1, 1, n)$spec),
    specFGN = function(hurst, n) {
      exact <- longmemo::specFGN(hurst, n, k.approx = NA, nsum = 100000)
      list(paxson = longmemo::specFGN(hurst, n)$spec, summed = exact$spec * exact$theta1)
    },
    B.specFGN = function(frequencies, hurst) list(aliases = longmemo::B.specFGN(frequencies, hurst)),
    ckFGN0 = function(n, hurst) list(autocovariances = longmemo::ckFGN0(n, hurst)),
    ckARMA0 = function(n, hurst) {
      values <- longmemo::ckARMA0(n, hurst)
      list(near = first(values), far = values[n])
    },
    CetaFGN = function(hurst) list(sum = longmemo::CetaFGN(hurst), limit = longmemo::CetaFGN(hurst, m = 2e6)),
    CetaARIMA = function(eta) {
      list(sum = longmemo::CetaARIMA(eta, 1, 1), limit = longmemo::CetaARIMA(eta, 1, 1, m = 2e6))
    },
    simFGN0 = function(n, paths, hurst) moments(function() longmemo::simFGN0(n, hurst), paths),
    simARMA0 = function(n, paths, hurst) moments(function() longmemo::simARMA0(n, hurst), paths),
    simGauss = function(n, paths, autocovariances) {
      moments(function() longmemo::simGauss(autocovariances), paths)
    },
    simFGN.fft = function(n, paths, hurst) {
      moments(function() longmemo::simFGN.fft(n, hurst) / sqrt(n), paths)
    },

    arfima = function(x, p) {
      fit <- arfima::arfima(x, order = c(p, 0, 0), quiet = TRUE)
      best <- fit$modes[[1]]
      list(d = best$dfrac, forecast = stats::predict(fit, n.ahead = 10)[[1]]$Forecast)
    },
    seasonal = function(x, period) {
      seasonal <- list(order = c(1, 0, 0), period = period)
      held <- list(seasonal = list(frac = 0))
      best <- arfima::arfima(x, seasonal = seasonal, fixed = held, quiet = TRUE)$modes[[1]]
      list(d = best$dfrac, seasonal = best$phiseas)
    },
    # The package takes no missing values, so its autocovariances go into the Gaussian density.
    tacvfARFIMA = function(x, observed, period, d, ar, seasonal_ar, seasonal_ma) {
      covariances <- arfima::tacvfARFIMA(
        phi = ar, dfrac = d, phiseas = seasonal_ar, thetaseas = -seasonal_ma, period = period,
        maxlag = length(x) - 1
      )
      llf <- function(kept) {
        root <- chol(stats::toeplitz(covariances)[kept, kept])
        z <- backsolve(root, x[kept], transpose = TRUE)
        -length(kept) / 2 * (log(2 * pi * mean(z^2)) + 1) - sum(log(diag(root)))
      }
      list(whole = llf(seq_along(x)), gapped = llf(observed))
    },
    forecast = function(x, d) {
      fit <- forecast::arfima(x, max.p = 0, max.q = 0)
      fit$d <- d
      predicted <- forecast::forecast(fit, h = 10, level = 95)
      se <- (predicted$upper - predicted$mean) / stats::qnorm(0.975)
      list(mean = as.numeric(predicted$mean), growth = as.numeric(se / se[1]))
    }
  ), quiet)
})
