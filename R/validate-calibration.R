# Observed against predicted, in bins of the prediction.

calibration_table <- function(cohort, bins, time) {
  bins <- min(check_count(bins, "bins"), max(cohort$nobs %/% 15L, 2L))
  observations <- cohort_observations(cohort)
  tabulate <- function(outcome) {
    # Each run has its own prediction for an observation, in the same unit.
    predicted <- take_rows(outcome$predicted, observations$rows)
    cells <- which(!is.na(predicted))
    places <- row(predicted)[cells]
    rank <- dense_ranks(take_rows(outcome$rank, observations$rows)[cells])
    below <- cumsum(rowsum(observations$count[places], rank))
    of_bin <- function(own) {
      part <- observations_at(observations, places[own])
      calibration_bin(part, predicted[cells[own]], outcome, cohort)
    }
    bin <- ceiling(bins * below / max(below))[rank]
    rows <- unname(lapply(split(seq_along(cells), bin), of_bin))
    table <- data.frame(bin = seq_along(rows), do.call(rbind, rows))
    table$time <- outcome[["time"]]
    table
  }
  by_outcome(cohort, tabulate, time, from = "score")
}

calibration_bin <- function(part, predicted, outcome, cohort) {
  observed <- if (is_survival(cohort$family)) {
    risk_figure(part, outcome$time)
  } else {
    y <- as.matrix(part$response$y)[, outcome$column]
    mean_figure(if (has_classes(cohort$family)) "share" else "mean", y, part)
  }
  limits <- figure_limits(observed, part, cohort)
  data.frame(
    n = sum(part$count) / ncol(outcome$predicted),
    predicted = sum(weight_shares(part) * predicted),
    observed = observed$estimate,
    conf.low = limits[1L],
    conf.high = limits[2L]
  )
}

# It is not known if the longest follow-up is censored before that time.
risk_figure <- function(part, time) {
  horizon <- new_horizon(part$response, time)
  ends <- part$response$y[, 1L]
  if (!all(horizon$is_known[ends == max(ends)])) {
    return(new_figure("share", NA_real_, NA * ends))
  }
  horizon_risk(horizon, part)
}
