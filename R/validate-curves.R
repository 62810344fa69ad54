# The tables behind a cohort's curves.

# For each class or response, the rows' `observed` values, and their `predicted`
# ones with a column per run. Two classes need only the event's. For survival
# the outcome is an event by `time`, which is NA for a row censored before, and
# the `weights` let the other rows stand for those.
cohort_outcomes <- function(
  cohort,
  time = NULL,
  model = cohort$model,
  from = "link"
) {
  family <- cohort$family
  y <- as.matrix(cohort$response$y)
  place <- match(
    time %||% cohort$times[1L] %||% 0,
    cohort$times %||% if (is.null(time)) 0
  )
  if (length(place) != 1L || is.na(place)) {
    abort_input(
      "`time` must be one of the `times` of a Cox model's validation."
    )
  }
  if (is_survival(family)) {
    time <- cohort$times[place]
    hazards <- matrix(model$hazards[, place, ], nrow(y))
    known <- horizon_of_rows(cohort$response, time)
    return(list(list(
      observed = ifelse(known$is_known, known$has_event, NA),
      predicted = event_risk(hazards),
      rank = hazards,
      weights = known$weights,
      time = time
    )))
  }
  means <- inverse_link(family, model[[from]])
  outcomes <- lapply(seq_len(ncol(y)), function(k) {
    # Probabilities tie at 0 and 1 where links do not.
    rank <- if (family$link == "softmax") {
      apply(model$score, 3L, class_log_odds, k)
    } else {
      model$score[, k, ]
    }
    list(
      column = k,
      weights = cohort$response$weights,
      observed = y[, k],
      predicted = matrix(means[, k, ], nrow(y)),
      rank = matrix(rank, nrow(y))
    )
  })
  stats::setNames(outcomes, if (is_multivariate(family)) family$classes)
}

# Row-binds each outcome's table, with its `class` if there are several.
by_outcome <- function(cohort, tabulate, ...) {
  outcomes <- cohort_outcomes(cohort, ...)
  tables <- lapply(outcomes, tabulate)
  table <- do.call(rbind, unname(tables))
  if (is.null(names(outcomes))) {
    return(table)
  }
  class <- rep(names(outcomes), vapply(tables, nrow, 0L))
  cbind(class = factor(class, unique(names(outcomes))), table)
}

prediction_table <- function(cohort, time) {
  tabulate <- function(outcome) {
    predicted <- outcome$predicted
    rows <- rownames(cohort$model$link) %||% seq_len(nrow(predicted))
    table <- list(
      row = rows[row(predicted)],
      run = as.vector(col(predicted)),
      fold = as.vector(cohort[["foldid"]]),
      observed = outcome$observed[row(predicted)],
      predicted = as.vector(predicted),
      time = outcome[["time"]]
    )
    data.frame(Filter(Negate(is.null), table))
  }
  by_outcome(cohort, tabulate, time)
}

# The weight of each observed class by each predicted one, per run.
confusion_table <- function(cohort) {
  classes <- cohort$family$classes
  link <- above_threshold(
    cohort$model$link,
    cohort$family,
    cohort[["threshold"]]
  )
  rows <- is_weighted(cohort)
  y <- as.matrix(take_rows(cohort$response$y, rows))
  observed <- cohort$response$weights[rows] * class_shares(y)
  predicted <- matrix(likeliest_class(take_rows(link, rows)), nrow(y))
  times <- function(class) rowSums(predicted == class, na.rm = TRUE)
  shares <- vapply(seq_along(classes), times, numeric(nrow(y))) /
    ncol(predicted)
  table <- crossprod(observed, shares)
  dimnames(table) <- list(observed = classes, predicted = classes)
  table
}

roc_table <- function(cohort, time = NULL, model = cohort$model) {
  if (!has_classes(cohort$family)) {
    check_horizon(cohort, "A ROC curve needs classes")
  }
  tabulate <- function(outcome) {
    runs <- which(colSums(!is.na(outcome$predicted)) > 0L)
    table <- do.call(rbind, lapply(runs, roc_curve, outcome))
    table$time <- outcome[["time"]]
    table
  }
  by_outcome(cohort, tabulate, time, model = model, from = "score")
}

check_horizon <- function(cohort, need) {
  if (!is_survival(cohort$family) || ncol(cohort$response$y) > 2L) {
    abort_input(
      "{need}, or survival times with one row for each subject; this is the
      {cohort$family$name} family."
    )
  }
}

# The AUC of each class, or at this time, as the validation reports it.
roc_areas <- function(cohort, model, time) {
  runs <- run_figures(cohort, model, cohort_observations(cohort), FALSE)
  figures <- gather_all(
    lapply(runs, mean_over_runs),
    c("metric", "estimate", "at")
  )
  figures$estimate[
    figures$metric == "auc" & figures$at %in% (time %||% figures$at)
  ]
}

# A row for each threshold, at or above which an event is called.
roc_curve <- function(run, outcome) {
  weights <- outcome$weights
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

# Vickers and Elkin's net benefit: the share of rows that are rightly acted on,
# less the share that are wrongly so, at the odds of the threshold.
decision_table <- function(cohort, time) {
  if (is.null(cohort[["threshold"]])) {
    check_horizon(cohort, "A decision curve needs two classes")
  }
  threshold <- 1:99 / 100
  outcome <- cohort_outcomes(cohort, time)[[1L]]
  benefits <- function(predicted) {
    cells <- which(!is.na(predicted) & outcome$weights > 0)
    rows <- row(predicted)[cells]
    y <- outcome$observed[rows]
    shares <- outcome$weights[rows] / sum(outcome$weights[rows])
    benefit <- function(level) {
      sum(shares * (predicted[cells] >= level) * (y - level)) / (1 - level)
    }
    vapply(threshold, benefit, 0)
  }
  table <- data.frame(threshold, model = benefits(outcome$predicted))
  baseline <- cohort[["baseline"]]
  table$baseline <- if (!is.null(baseline) && !isTRUE(baseline$is_rank)) {
    benefits(cohort_outcomes(cohort, time, baseline)[[1L]]$predicted)
  }
  table$all <- benefits(outcome$predicted * 0 + 1)
  table$time <- outcome[["time"]]
  table
}
