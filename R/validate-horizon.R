# Survival times as an event, or none, by a given time.

# Whether each row `has_event` by then, or NA if that is not `is_known`. Rows
# that were censored at that very time are unknown, as in riskRegression, unless
# follow-up ends there.
horizon_outcomes <- function(response, time) {
  y <- response$y
  has_event <- y[, 2L] > 0 & y[, 1L] <= time
  ends <- !any(y[response$weights > 0, 1L] > time)
  list(
    has_event = has_event + 0,
    is_known = has_event | y[, 1L] > time | ends & y[, 1L] == time
  )
}

# Adds `weights` that let the known rows stand for the others: theirs, over the
# Kaplan-Meier chance of being followed for so long. At a tie, events come
# before censoring.
new_horizon <- function(response, time) {
  y <- response$y
  ends <- sort(unique(y[, 1L]))
  place <- match(y[, 1L], ends)
  passed <- pmin(place - 1L, findInterval(time, ends))
  sums <- unname(rowsum(response$weights * cbind(1, 1 - y[, 2L]), place))
  later <- c(sums_from(sums[-1L, 1L]), Inf)
  dropout <- sums[, 2L] / (sums[, 2L] + later)
  horizon <- horizon_outcomes(response, time)
  horizon$weights <- horizon$is_known *
    response$weights /
    c(1, cumprod(1 - dropout))[passed + 1L]
  # How each row moves a figure through those chances, from the influence that
  # each has through its own weight.
  horizon$indirect <- function(influence) {
    by_end <- rowsum(c(influence, 0 * ends), c(passed, seq_along(ends)))
    pull <- sums_from(by_end[-1L]) / later
    exposure <- c(0, cumsum(dropout * pull))[place + 1L - y[, 2L]]
    response$weights * ((1 - y[, 2L]) * pull[place] - exposure)
  }
  horizon
}

# The same for all rows, of which those without a weight may lack a response.
horizon_of_rows <- function(response, time) {
  rows <- which(response$weights > 0)
  weights <- new_horizon(response_rows(response, rows), time)$weights
  c(
    horizon_outcomes(response, time),
    list(weights = replace(0 * response$weights, rows, weights))
  )
}

sums_from <- function(values) {
  rev(cumsum(rev(values)))
}

with_censoring <- function(figure, horizon) {
  figure$influence <- figure$influence + horizon$indirect(figure$influence)
  figure
}

# One less Kaplan and Meier's estimate.
horizon_risk <- function(horizon, part) {
  weights <- horizon$weights
  risk <- ratio_figure("share", weights * horizon$has_event, weights, part)
  with_censoring(risk, horizon)
}

# From the log of the cumulative hazard.
event_risk <- function(hazard) {
  -expm1(-exp(hazard))
}
