\name{fcvar}
\alias{cointegration_test}
\alias{equal_memory_test}
\alias{multivariate_whittle}
\alias{narrowband_regression}
\alias{fcvar}
\alias{fcvar_rank_test}
\alias{fcvar_lag_selection}
\title{Several series}
\description{
Tests of equal memory and of fractional cointegration, joint estimates of d, narrow-band
regression, and the fractionally cointegrated vector autoregression with the choice of its lags
and rank.
}
\usage{
cointegration_test(frame, m = NULL, ...)
equal_memory_test(frame, m = NULL, ...)
multivariate_whittle(frame, m = NULL, ...)
narrowband_regression(y, exog, m = NULL, ...)
fcvar(frame, lags, rank, ...)
fcvar_rank_test(frame, lags, ...)
fcvar_lag_selection(frame, max_lags, ...)
}
\arguments{
\item{y}{The series to explain: a numeric vector, a time series or a data frame with dates.}
\item{frame}{The series, a column each: a matrix, a time series or a data frame, perhaps with a
column of dates.}
\item{m}{The bandwidth: a count of frequencies, or an exponent of the length.}
\item{exog}{Regressors, a column each. If both sides have dates, they are matched by them.}
\item{lags}{For \code{har}, the spans that are averaged; for the FCVAR, the number of lags.}
\item{rank}{The number of cointegrating relations.}
\item{max_lags}{The most lags that are compared.}
\item{\dots}{Further named arguments of the Python function, as its manual lists them.}
}
\value{
A fit, with the methods of \code{\link{lmstats_fit}}; a test; or a choice, with its table.
}
\examples{
prices <- log(EuStockMarkets[1:300, c("DAX", "SMI")])
cointegration_test(prices)
coef(suppressWarnings(fcvar(prices, lags = 0, rank = 1)))
}
