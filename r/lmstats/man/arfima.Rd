\name{arfima}
\alias{arfima}
\alias{regress}
\alias{har}
\title{Models with long memory}
\description{
\code{arfima} is exact maximum likelihood; in a short series, report its
\code{\link{bias_corrected}} form. \code{regress} gives a mean, a trend or slopes whose
intervals allow for the unknown memory of the errors. \code{har} is the heterogeneous
autoregression.
}
\usage{
arfima(x, order = c(0, 0), ...)
regress(y, exog = NULL, trend = 0, ...)
har(x, lags = c(1, 5, 22), ...)
}
\arguments{
\item{x}{A numeric vector, a \code{ts} or \code{zoo} series, or a data frame with one column of
values and perhaps one of dates.}
\item{y}{The series to explain: a numeric vector, a time series or a data frame with dates.}
\item{order}{The AR and MA orders, or \code{"auto"}. The MA part is \eqn{1 + \theta L}, as in
\code{arima}.}
\item{exog}{Regressors, a column each. If both sides have dates, they are matched by them.}
\item{trend}{The degree of a polynomial in time; 0 is a mean.}
\item{lags}{For \code{har}, the spans that are averaged; for the FCVAR, the number of lags.}
\item{\dots}{Further named arguments of the Python function, as its manual lists them.}
}
\value{
A fit, with the methods of \code{\link{lmstats_fit}}.
}
\examples{
fit <- arfima(treering[1:1000])
predict(fit, n.ahead = 3)
confint(regress(nhtemp, trend = 1), "trend")
}
