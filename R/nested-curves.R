# ROC and calibration curves from held-out predictions.

# For each class or response, the rows' `observed` values, and their `predicted`
# ones with a column per repeat. Two classes need only the event's.
held_out_outcomes <- function(nested, time) {
  family <- nested$family
  link <- nested$linear.predictors
  if (is_survival(family)) {
    return(list(held_out_risks(nested, time)))
  }
  if (!is.null(time)) {
    abort_input("`time` applies only to the Cox family.")
  }
  y <- as.matrix(nested$response$y)
  means <- inverse_link(family, link)
  outcomes <- lapply(seq_len(ncol(y)), function(k) {
    predicted <- matrix(means[, k, ], nrow(y))
    # Probabilities tie at 0 and 1 where links do not.
    rank <- if (ncol(y) == 1L) matrix(link, nrow(y)) else predicted
    list(observed = y[, k], predicted = predicted, rank = rank)
  })
  stats::setNames(outcomes, if (is_multivariate(family)) family$classes)
}

# The chance of an event by `time`, under a baseline hazard from all rows.
held_out_risks <- function(nested, time) {
  response <- nested$response
  time <- horizon(nested, time)
  strata <- as.vector(response$strata %||% rep(1L, nrow(response$y)))
  risk <- function(link) {
    nested$response$weights[is.na(link)] <- 0
    if (all(is.na(link))) {
      return(link)
    }
    link <- array(link, c(length(link), 1L, 1L))
    known <- replace(link, is.na(link), 0)
    1 - as.vector(survival_probabilities(nested, known, link, strata, time))
  }
  predicted <- apply(matrix(nested$linear.predictors, length(strata)), 2L, risk)
  has_event <- response$y[, 2L] > 0 & response$y[, 1L] <= time
  is_known <- has_event | response$y[, 1L] >= time
  list(
    observed = ifelse(is_known, has_event + 0, NA),
    predicted = predicted,
    rank = predicted,
    time = time
  )
}

horizon <- function(nested, time) {
  times <- survival_times(time, nested)
  if (is.null(time)) stats::median(times) else check_number(times, "time")
}

# Row-binds each outcome's table, with its `class` if there are several.
by_outcome <- function(nested, tabulate, time = NULL) {
  outcomes <- held_out_outcomes(nested, time)
  tables <- lapply(outcomes, tabulate, nested$response$weights)
  table <- do.call(rbind, unname(tables))
  if (is.null(names(outcomes))) {
    return(table)
  }
  class <- rep(names(outcomes), vapply(tables, nrow, 0L))
  cbind(class = factor(class, unique(names(outcomes))), table)
}

roc_table <- function(nested) {
  if (!has_classes(nested$family)) {
    abort_input(
      "A ROC curve needs the binomial or multinomial family, not
      {nested$family$name}."
    )
  }
  by_outcome(nested, function(outcome, weights) {
    runs <- which(colSums(!is.na(outcome$predicted)) > 0L)
    do.call(rbind, lapply(runs, roc_curve, outcome, weights))
  })
}

# A row for each threshold, at or above which an event is called.
roc_curve <- function(run, outcome, weights) {
  rank <- replace(outcome$rank[, run], weights == 0, NA)
  rows <- order(rank, decreasing = TRUE, na.last = NA)
  is_last <- !duplicated(rank[rows], fromLast = TRUE)
  called <- function(shares) {
    total <- cumsum((weights * shares)[rows])
    c(0, total[is_last] / total[length(total)])
  }
  data.frame(
    run = run,
    threshold = c(Inf, outcome$predicted[rows[is_last], run]),
    specificity = 1 - called(1 - outcome$observed),
    sensitivity = called(outcome$observed)
  )
}

calibration_table <- function(nested, bins, time) {
  bins <- min(check_count(bins, "bins"), max(nested$nobs %/% 15L, 2L))
  tabulate <- function(outcome, weights) {
    cells <- which(!is.na(outcome$predicted) & weights > 0)
    rank <- rank(outcome$rank[cells], ties.method = "max")
    by_bin <- split(cells, ceiling(bins * rank / length(cells)))
    rows <- lapply(by_bin, calibration_bin, outcome, nested)
    table <- data.frame(
      bin = seq_along(rows),
      do.call(rbind, rows),
      row.names = NULL
    )
    table$time <- outcome[["time"]]
    table
  }
  by_outcome(nested, tabulate, time)
}

calibration_bin <- function(cells, outcome, nested) {
  response <- nested$response
  rows <- (cells - 1L) %% length(response$weights) + 1L
  shares <- response$weights[rows] / sum(response$weights[rows])
  # Repeats predict the same rows again, and so add none.
  count <- 1 / sum(shares^2) / ncol(outcome$predicted)
  observed <- if (is_survival(nested$family)) {
    events_by(outcome$time, take_rows(response$y, rows), shares * count)
  } else if (has_classes(nested$family)) {
    with_wilson_interval(sum(shares * outcome$observed[rows]), count)
  } else {
    mean <- sum(shares * outcome$observed[rows])
    spread <- sum(shares * (outcome$observed[rows] - mean)^2)
    mean + c(0, -1.96, 1.96) * sqrt(spread / max(count - 1, 1))
  }
  data.frame(
    n = length(cells) / ncol(outcome$predicted),
    predicted = sum(shares * outcome$predicted[cells]),
    observed = observed[1L],
    conf.low = observed[2L],
    conf.high = observed[3L]
  )
}

# One less Kaplan and Meier's estimate. Its interval is that of a share of as
# many uncensored rows as would give the same variance.
events_by <- function(time, y, weights) {
  curve <- survival::survfit(as_surv(y) ~ 1, weights = weights, robust = FALSE)
  step <- findInterval(time, curve$time) + 1L
  share <- 1 - c(1, curve$surv)[step]
  count <- share / (1 - share) / c(0, curve$std.err)[step]^2
  with_wilson_interval(share, if (is.finite(count)) count else sum(weights))
}

with_wilson_interval <- function(share, count) {
  prior <- 1.96^2
  half <- 1.96 * sqrt(max(count * share * (1 - share), 0) + prior / 4)
  c(share, (count * share + prior / 2 + c(-half, half)) / (count + prior))
}
