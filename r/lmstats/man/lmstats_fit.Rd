\name{lmstats_fit}
\alias{lmstats_fit}
\alias{print.lmstats_fit}
\alias{summary.lmstats}
\alias{coef.lmstats_fit}
\alias{vcov.lmstats_fit}
\alias{confint.lmstats_fit}
\alias{predict.lmstats_fit}
\alias{plot.lmstats}
\alias{residuals.lmstats_fit}
\alias{fitted.lmstats_fit}
\alias{nobs.lmstats_fit}
\alias{logLik.lmstats_fit}
\title{Methods for fits}
\description{
A fit is a list of its main figures, such as \code{d}. It can be saved and read back.
\code{predict} needs a model: \code{arfima}, \code{regress}, \code{har} or \code{fcvar}.
}
\usage{
\method{print}{lmstats_fit}(x, digits = 4, ...)
\method{summary}{lmstats}(object, ...)
\method{coef}{lmstats_fit}(object, ...)
\method{vcov}{lmstats_fit}(object, ...)
\method{confint}{lmstats_fit}(object, parm, level = 0.95, ...)
\method{predict}{lmstats_fit}(object, n.ahead = max(NROW(newxreg), 1), newxreg = NULL,
  level = 0.95, ...)
\method{plot}{lmstats}(x, which = NULL, ...)
\method{residuals}{lmstats_fit}(object, ...)
\method{fitted}{lmstats_fit}(object, ...)
\method{nobs}{lmstats_fit}(object, ...)
\method{logLik}{lmstats_fit}(object, ...)
}
\arguments{
\item{x, object}{A fit.}
\item{digits}{Significant digits.}
\item{parm}{Names or numbers of parameters; by default all.}
\item{level}{The confidence level.}
\item{n.ahead}{The number of steps, or as text the last date to forecast, as in \code{"1990-06"}.}
\item{newxreg}{The regressors over those steps.}
\item{which}{Another figure than the usual one: \code{"posterior"}, \code{"periodogram"} or
\code{"level"}, where the fit has it.}
\item{\dots}{Further named arguments; for \code{plot}, graphical parameters.}
}
\value{
What the generic usually gives. \code{predict} gives a data frame with \code{time}, \code{mean},
\code{se}, \code{lower} and \code{upper}. A month, a quarter or a year is dated by its first
day.
}
\examples{
fit <- arfima(treering[1:1000])
summary(fit)
plot(fit)
}
