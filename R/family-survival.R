# Survival times. The core takes the columns time, status and, for start-stop
# data, the time of entry.

# By their usual names, or else in the order of Surv().
survival_columns <- function(y) {
  if (!is.numeric(y) || !NCOL(y) %in% 2:3) {
    abort_input(
      "The Cox family needs `y` to be survival::Surv(time, status) or
      Surv(start, stop, status), or a numeric matrix of those columns."
    )
  }
  names <- colnames(y)
  if (ncol(y) == 3L) {
    places <- match(c("stop", "status", "start"), names)
    y <- y[, if (anyNA(places)) c(2L, 3L, 1L) else places, drop = FALSE]
    colnames(y) <- c("stop", "status", "start")
    return(y)
  }
  is_reversed <- identical(names[1L], "status") || identical(names[2L], "time")
  if (is_reversed) y[, 2:1, drop = FALSE] else y
}

cox_response <- function(y, weights, family) {
  y <- survival_columns(y)
  status <- y[, 2L]
  if (!all(status == 0 | status == 1)) {
    abort_input(
      "The status in `y` must be 1 for an event and 0 for a censored time;
      found {show_values(sort(unique(status)))}."
    )
  }
  if (!any(status[weights > 0] == 1)) {
    abort_input("`y` has no events: every time is censored.")
  }
  coded <- matrix(as.double(y), nrow(y))
  coded[, -2L] <- tied_times(as.vector(coded[, -2L]))
  row <- which(entry_times(coded) >= coded[, 1L])[1L]
  if (!is.na(row)) {
    abort_input(
      "Each start in `y` must come before its stop, but
      {show_position('row', row, rownames(y))} runs from {y[row, 3L]} to
      {y[row, 1L]}."
    )
  }
  list(y = coded)
}

entry_times <- function(y) {
  if (ncol(y) == 3L) y[, 3L] else rep(-Inf, nrow(y))
}

as_surv <- function(y) {
  if (!requireNamespace("survival", quietly = TRUE)) {
    abort("Survival curves and the C-index need the survival package.")
  }
  if (ncol(y) == 3L) {
    survival::Surv(y[, 3L], y[, 1L], y[, 2L])
  } else {
    survival::Surv(y[, 1L], y[, 2L])
  }
}

# Times that differ only by round-off, as exit age less entry age gives them,
# become the least among them. The tolerance is that of survival::coxph().
tied_times <- function(times) {
  distinct <- sort(unique(times))
  tolerance <- sqrt(.Machine$double.eps) * mean(abs(distinct))
  kept <- distinct[c(TRUE, diff(distinct) > tolerance)]
  kept[findInterval(times, kept)]
}
