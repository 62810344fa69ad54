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

# A slow wave also looks like a trend. So a degree is tried only if it gains on
# its own, and is kept only if it still gains once the lines are in the model.
# `design(degree)` gives the `problem` with that trend.
choose_trend <- function(degrees, design, request) {
  first <- design(degrees[1L])
  gains <- trend_gains(first$series, degrees)
  tried <- degrees[c(
    TRUE,
    diff(gains) > log(count_observations(first$problem))
  )]
  if (length(tried) == 1L) {
    return(first)
  }
  request$foldid <- resolve_folds(
    first$problem,
    request$foldid,
    min(5L, count_units(first$problem))
  )
  ebic <- function(design) {
    request["dfmax"] <- list(with_trend_group(request$dfmax, design$problem))
    pilot <- pilot_spectrum(design$problem, request)
    min(pilot$candidates$ebic, Inf, na.rm = TRUE)
  }
  best <- list(design = first, ebic = ebic(first))
  for (degree in tried[-1L]) {
    other <- design(degree)
    value <- ebic(other)
    if (value < best$ebic - 2) {
      best <- list(design = other, ebic = value)
    }
  }
  best$design
}

# Twice the log-likelihood of a polynomial of each degree alone, up to a
# constant, by least squares.
trend_gains <- function(series, degrees) {
  rows <- series$observed
  gain <- function(degree) {
    columns <- cbind(1, trend_columns(series$times[rows], series, degree))
    weights <- series$weights[rows]
    residuals <- stats::lm.wfit(columns, series$y[rows], weights)$residuals
    noise <- 1e-20 * sum(weights * series$y[rows]^2) + .Machine$double.xmin
    -sum(rows) * log(sum(weights * residuals^2) + noise)
  }
  vapply(degrees, gain, 0)
}

# The level and the trend of a spectrum at these times.
spectrum_baseline <- function(spectrum, times) {
  trend <- spectrum[["trend"]] %||% numeric()
  columns <- trend_columns(times, spectrum$series, length(trend))
  spectrum$intercept + drop(columns %*% trend)
}
