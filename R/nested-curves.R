# ROC and calibration curves from held-out predictions.

# For each class or response, the rows' `observed` values, and their `predicted`
# ones with a column per repeat. Two classes need only the event's.
held_out_outcomes <- function(nested) {
  family <- nested$family
  response <- nested$response
  link <- nested$linear.predictors
  if (is_survival(family)) {
    return(list(expected_events(response, link)))
  }
  y <- as.matrix(response$y)
  means <- inverse_link(family, link)
  outcomes <- lapply(seq_len(ncol(y)), function(k) {
    predicted <- matrix(means[, k, ], nrow(y))
    list(
      observed = y[, k],
      predicted = predicted,
      rank = matrix(if (ncol(y) == 1L) link else predicted, nrow(y))
    )
  })
  stats::setNames(outcomes, if (is_multivariate(family)) family$classes)
}

# Binned by risk, since the expected events also depend on the follow-up.
expected_events <- function(response, link) {
  expected <- function(risk) {
    response$weights[is.na(risk)] <- 0
    if (sum(response$weights) == 0) {
      return(risk)
    }
    risk <- array(replace(risk, is.na(risk), 0), c(length(risk), 1L, 1L))
    response$y[, 2L] - as.vector(cox_residuals(response, risk, "martingale"))
  }
  rank <- matrix(link, nrow(link))
  list(
    observed = response$y[, 2L],
    predicted = apply(rank, 2L, expected),
    rank = rank
  )
}

# Row-binds each outcome's table, with its `class` if there are several.
by_outcome <- function(nested, tabulate) {
  outcomes <- held_out_outcomes(nested)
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

calibration_table <- function(nested, bins) {
  bins <- min(check_count(bins, "bins"), max(nested$nobs %/% 15L, 2L))
  by_outcome(nested, function(outcome, weights) {
    cells <- which(!is.na(outcome$predicted) & weights > 0)
    rank <- rank(outcome$rank[cells], ties.method = "max")
    by_bin <- split(cells, ceiling(bins * rank / length(cells)))
    rows <- lapply(by_bin, calibration_bin, outcome, weights, nested$family)
    data.frame(bin = seq_along(rows), do.call(rbind, rows), row.names = NULL)
  })
}

calibration_bin <- function(cells, outcome, weights, family) {
  rows <- (cells - 1L) %% length(weights) + 1L
  shares <- weights[rows] / sum(weights[rows])
  observed <- sum(shares * outcome$observed[rows])
  # Repeats predict the same rows again, and so add none.
  count <- 1 / sum(shares^2) / ncol(outcome$predicted)
  spread <- sum(shares * (outcome$observed[rows] - observed)^2)
  interval <- if (has_classes(family) || is_survival(family)) {
    wilson_interval(observed, count)
  } else {
    observed + c(-1.96, 1.96) * sqrt(spread / max(count - 1, 1))
  }
  data.frame(
    n = length(cells) / ncol(outcome$predicted),
    predicted = sum(shares * outcome$predicted[cells]),
    observed = observed,
    conf.low = interval[1L],
    conf.high = interval[2L]
  )
}

wilson_interval <- function(share, count) {
  prior <- 1.96^2
  half <- 1.96 * sqrt(max(count * share * (1 - share), 0) + prior / 4)
  (count * share + prior / 2 + c(-half, half)) / (count + prior)
}
