# A polynomial in time beneath the waves. It is fitted as a covariate.

# The degrees to choose among, in increasing order.
trend_degrees <- function(trend, series) {
  most <- min(length(unique(series$times[series$observed])) - 4L, 5L)
  if (is.null(trend) || isTRUE(trend)) {
    return(seq.int(as.integer(isTRUE(trend)), min(2L, most)))
  }
  if (isFALSE(trend)) 0L else check_count(trend, "trend", 0L, most)
}

# Chebyshev's polynomials over the observed span, which are about as large as
# the waves. There is no constant.
trend_columns <- function(times, series, degree) {
  span <- range(series$times[series$observed])
  scaled <- (2 * times - sum(span)) / diff(span)
  columns <- matrix(1, length(times), degree + 1L)
  for (k in seq_len(degree)) {
    columns[, k + 1L] <- if (k == 1L) {
      scaled
    } else {
      2 * scaled * columns[, k] - columns[, k - 1L]
    }
  }
  columns[, -1L, drop = FALSE]
}

# Less than one cycle cannot be told from a trend.
beside_trend <- function(frequencies, series, degree) {
  cycles <- frequencies * diff(range(series$times[series$observed]))
  if (degree > 0L && any(cycles >= 1)) frequencies[cycles >= 1] else frequencies
}

# The highest degree whose own term explains a tenth of what is left without it,
# and twice what BIC asks for. A slow wave can do that too. So the term must
# keep half of its size beside the lines of a pilot fit, and that fit must beat
# the one of the lowest degree. `design(degree)` gives the problem with that
# trend.
choose_trend <- function(degrees, series, design, request) {
  count <- sum(series$observed)
  lowest <- design(degrees[1L])
  for (degree in rev(degrees[-1L])) {
    alone <- top_term(series, degree)
    if (alone$share > max(0.1, 1 - count^(-2 / count))) {
      request$foldid <- resolve_draws(lowest$problem, request$foldid, 5L)
      tried <- design(degree)
      pilot <- trend_pilot(tried$problem, request)
      kept <- top_term(series, degree, pilot$waves)$coefficient /
        alone$coefficient
      if (
        isTRUE(kept > 0.5) &&
          pilot$ebic < trend_pilot(lowest$problem, request)$ebic
      ) {
        return(tried)
      }
    }
  }
  lowest
}

trend_pilot <- function(problem, request) {
  request["dfmax"] <- list(with_trend_group(request$dfmax, problem))
  pilot <- pilot_spectrum(problem, request)
  atoms <- stats::predict(pilot, type = "nonzero")[[1L]]
  list(
    waves = problem$x[, atoms, drop = FALSE],
    ebic = min(pilot$candidates$ebic, Inf, na.rm = TRUE)
  )
}

# By least squares, the coefficient of a polynomial's last term, and the share
# that it explains of what the lower terms and the `waves` leave.
top_term <- function(series, degree, waves = NULL) {
  rows <- series$observed
  columns <- cbind(1, waves, trend_columns(series$times, series, degree))
  fit <- stats::lm.wfit(columns[rows, ], series$y[rows], series$weights[rows])
  own <- fit$effects[fit$rank]^2
  left <- sum(fit$effects[-seq_len(fit$rank)]^2)
  rounding <- 1e-20 * sum(fit$effects^2) + .Machine$double.xmin
  list(
    coefficient = fit$coefficients[ncol(columns)],
    share = own / (own + left + rounding)
  )
}

# The level and the trend of a spectrum at these times.
spectrum_baseline <- function(spectrum, times) {
  trend <- spectrum$trend
  columns <- trend_columns(times, spectrum$series, length(trend))
  spectrum$intercept + drop(columns %*% trend)
}
