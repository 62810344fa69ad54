# The tables behind a cohort's curves.

# For each class or response, the rows' `observed` values, and their `predicted`
# ones with a column per run. Two classes need only the event's. For survival
# the outcome is an event by `time`, which is NA for a row censored before.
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
    known <- horizon_outcomes(cohort$response, time)
    return(list(list(
      observed = ifelse(known$is_known, known$has_event, NA),
      predicted = event_risk(hazards),
      rank = hazards,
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
  tables <- lapply(outcomes, tabulate, cohort$response$weights)
  table <- do.call(rbind, unname(tables))
  if (is.null(names(outcomes))) {
    return(table)
  }
  class <- rep(names(outcomes), vapply(tables, nrow, 0L))
  cbind(class = factor(class, unique(names(outcomes))), table)
}

prediction_table <- function(cohort, time) {
  tabulate <- function(outcome, weights) {
    predicted <- outcome$predicted
    rows <- rownames(cohort$model$link) %||% seq_along(weights)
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
  link <- cohort$model$link
  if (!is.null(cohort[["threshold"]])) {
    link <- (inverse_link(cohort$family, link) >= cohort$threshold) - 0.5
  }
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

roc_table <- function(cohort, model = cohort$model) {
  if (!has_classes(cohort$family)) {
    abort_input(
      "A ROC curve needs the binomial or multinomial family, not
      {cohort$family$name}."
    )
  }
  tabulate <- function(outcome, weights) {
    runs <- which(colSums(!is.na(outcome$predicted)) > 0L)
    do.call(rbind, lapply(runs, roc_curve, outcome, weights))
  }
  by_outcome(cohort, tabulate, model = model, from = "score")
}

# The AUC of each class, as the validation reports it.
roc_areas <- function(cohort, model) {
  runs <- run_figures(cohort, model, cohort_observations(cohort), FALSE)
  figures <- gather_all(lapply(runs, mean_over_runs), c("metric", "estimate"))
  figures$estimate[figures$metric == "auc"]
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

# Vickers and Elkin's net benefit: the share of rows that are rightly acted on,
# less the share that are wrongly so, at the odds of the threshold.
decision_table <- function(cohort) {
  if (is.null(cohort[["threshold"]])) {
    abort_input("A decision curve needs two classes.")
  }
  threshold <- 1:99 / 100
  benefits <- function(predicted) {
    cells <- which(!is.na(predicted) & is_weighted(cohort))
    rows <- row(predicted)[cells]
    y <- cohort$response$y[rows]
    shares <- cohort$response$weights[rows] / sum(cohort$response$weights[rows])
    benefit <- function(level) {
      sum(shares * (predicted[cells] >= level) * (y - level)) / (1 - level)
    }
    vapply(threshold, benefit, 0)
  }
  predicted <- function(model) {
    cohort_outcomes(cohort, model = model)[[1L]]$predicted
  }
  table <- data.frame(threshold, model = benefits(predicted(cohort$model)))
  table$baseline <- if (!is.null(cohort[["baseline"]])) {
    benefits(predicted(cohort$baseline))
  }
  table$all <- benefits(predicted(cohort$model) * 0 + 1)
  table
}

# Kaplan and Meier's estimate in each group, at each time that it has.
risk_group_table <- function(cohort) {
  check_cox(cohort)
  link <- rowMeans(cohort$model$score, na.rm = TRUE)
  rows <- which(is_weighted(cohort) & !is.na(link))
  names <- list(c("low", "high"), c("low", "middle", "high"))[[length(
    cohort$cuts
  )]]
  group <- names[findInterval(link[rows], cohort$cuts, left.open = TRUE) + 1L]
  of_group <- function(name) {
    own <- rows[group == name]
    curve <- survival::survfit(
      as_surv(take_rows(cohort$response$y, own)) ~ 1,
      weights = cohort$response$weights[own],
      cluster = cohort$rows$cluster[own],
      conf.int = cohort$level,
      conf.type = "log-log"
    )
    columns <- unclass(curve)[c("time", "n.risk", "surv", "lower", "upper")]
    names(columns)[2:3] <- c("at.risk", "survival")
    data.frame(group = factor(name, names), columns)
  }
  do.call(rbind, lapply(intersect(names, group), of_group))
}
