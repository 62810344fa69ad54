# A cohort is a set of rows with their outcomes, and predictions that did not
# see them. It holds the `family`, the `response`, the `rows` with any cluster,
# and for the `model` and any `baseline`:
# * `link`: rows x classes x runs, where a run is a repeat of nested folds.
# * `score`: the same, made comparable across folds, for ranks and slopes.
# * `hazards`, for survival: rows x `times` x runs, from log_hazards().
# * `events`, for a new cohort's survival: each row's observed and expected.
# * `is_rank`, if only the order of the predictions has a meaning.
# * `foldid`, if there are folds, and their `fits`: a model whose runs are the
#   folds' own models, on all rows.

# The `model` and any `baseline` come from R/validate-baseline.R. A row with a
# `freq` comes that many times, and `rows$given` says which new row each is.
new_cohort <- function(model, baseline, new, link, predictors, times) {
  fit <- model$fit
  offset <- new_offset(fit, new$x, predictors, new$offset, new$name)
  cohort <- new_outcomes(fit, new, link, "y", offset)
  predicted <- function(link, ...) {
    link <- take_rows(link, cohort$rows$given)
    list(link = link, score = link, ...)
  }
  cohort$model <- predicted(link)
  cohort$baseline <- if (!is.null(baseline)) {
    c(predicted(baseline$link(new, nrow(link))), baseline[c("name", "is_rank")])
  }
  cohort <- with_times(complete_cohort(cohort), times, fit)
  check_follow_up(cohort, fit)
  # Only risks are worth a search for the training data.
  is_known <- !is.null(cohort$times %||% fit$linear.predictors)
  training <- if (is_known) model$training()
  cohort$is_recalibrated <- isTRUE(fit$recalibration$has_outcomes)
  cohort$seen <- count_training_rows(cohort, fit, training)
  if (is.null(cohort$times)) {
    return(cohort)
  }
  cohort$cuts <- fit$recalibration$cuts %||%
    risk_cuts(training[is_weighted(fit)])
  cohort$model$events <- event_counts(cohort, fit, training)
  cohort$model$hazards <- model$hazards(
    cohort$model$link,
    new,
    cohort,
    training
  )
  cohort$baseline$hazards <- if (!is.null(baseline)) {
    baseline$hazards(cohort$baseline$link, new, cohort)
  }
  cohort
}

# Each row's events and its cumulative hazard, both until the fitted rows'
# follow-up ends, since the model says nothing of later times. Only Breslow's
# hazard gives tied rows as many events as they have.
event_counts <- function(cohort, fit, training) {
  rows <- which(is_weighted(cohort))
  response <- response_rows(cohort$response, rows)
  centre <- sum(weight_shares(fit) * training)
  strata <- rep_len(response$strata %||% 1L, length(rows))
  fitted <- replace(fit$response, "ties", "breslow")
  until <- function(times) {
    hazards_at(fitted, c(training) - centre, strata, times)
  }
  # A time that is a fitted one but for rounding must not fall short of it.
  y <- response$y + 1e-9 * abs(response$y)
  hazards <- until(y[, 1L]) - if (ncol(y) == 3L) until(y[, 3L]) else 0
  counts <- array(NA_real_, replace(dim(cohort$model$link), 2L, 2L))
  counts[rows, , ] <- c(
    response$y[, 2L] * (y[, 1L] <= follow_up_end(fit) * (1 + 2e-9)),
    hazards * exp(cohort$model$link[rows] - centre)
  )
  counts
}

# For the rows of `link`. `name` is the argument that takes their response.
new_outcomes <- function(fit, new, link, name, offset = NULL) {
  rows <- new_rows(NULL, nrow(link), rownames(link))
  response <- new_response(fit, new, rows$n, name)
  response$offset <- if (!is.null(offset)) drop(matrix(offset, rows$n))
  by_row <- new_row_arguments(new, rows)
  response$weights <- response$weights * by_row$weights
  rows[c("given", "cluster")] <- by_row[c("given", "cluster")]
  response$trials <- row_trials(list(family = fit$family, response = response))
  # An observation has a weight of 1 on average.
  each <- response$weights / (response$trials %||% 1)
  response$weights <- response$weights / mean(each[which(each > 0)])
  response <- response_rows(response, rows$given)
  list(family = fit$family, response = response, rows = rows, is_nested = FALSE)
}

# Rows that lack something get no weight. What is left must have outcomes to
# tell apart.
complete_cohort <- function(cohort) {
  response <- cohort$response
  count <- length(response$weights)
  links <- matrix(c(cohort$model$link, cohort$baseline$link), count)
  is_complete <- stats::complete.cases(response$y, response$strata, links)
  cohort$response$weights <- ifelse(is_complete, response$weights, 0)
  if (!all(is_complete)) {
    cohort <- with_note(
      cohort,
      "{counted(sum(!is_complete), 'new row')} without a response,
      stratum or prediction went unused."
    )
  }
  observations <- cohort_observations(cohort)
  cohort$nobs <- round(sum(observations$count))
  if (count_copies(observations) < 3L) {
    abort_input(
      "Intervals need at least 3 complete rows or clusters in the new cohort."
    )
  }
  family <- cohort$family
  is_used <- is_weighted(cohort)
  y <- take_rows(response$y, is_used)
  if (has_classes(family)) {
    is_seen <- colSums(class_shares(as.matrix(y))) > 0
    if (sum(is_seen) < 2L) {
      abort_one_class(family$labels[is_seen])
    }
  } else {
    cohort$response$y[is_used] <- family_facts(family)$read(y, 1, family$name)$y
  }
  cohort
}

# A row is known by its outcome and its prediction together.
count_training_rows <- function(cohort, fit, training) {
  if (is.null(training)) {
    return(0L)
  }
  keys <- function(link, y) {
    paste(signif(link[, 1L, 1L], 10L), as.matrix(y)[, 1L])
  }
  new <- keys(cohort$model$link, cohort$response$y)[is_weighted(cohort)]
  old <- keys(training, fit$response$y)
  # Few distinct values, as from categories, agree by chance.
  is_telling <- length(unique(cohort$model$link[, 1L, 1L])) > 0.9 * length(new)
  is_same <- identical(sort(new), sort(old)) && length(unique(new)) > 4L
  count <- sum(new %in% old)
  if (is_same || is_telling && count > length(new) / 10) {
    warn(
      "{count} of the {length(new)} new rows {describe_seen(cohort)}.
      {hint}",
      "gtisp_validation_warning",
      hint = if (!cohort$is_recalibrated) {
        "With one cohort, validate the result of gtisp_nested()."
      }
    )
    return(count)
  }
  0L
}

describe_seen <- function(cohort) {
  if (cohort$is_recalibrated) {
    fill_in(
      "seem to have recalibrated the model, so its calibration is apparent and
      not validated"
    )
  } else {
    "seem to be fitted rows, and flatter the model"
  }
}

# The `times` at which risks are judged.
with_times <- function(cohort, times, fit) {
  if (is_survival(cohort$family)) {
    events <- lapply(list(fit, cohort), event_times)
    times <- times %||% min(vapply(events, stats::median, 0))
    cohort$times <- sort(unique(survival_times(times, fit)))
  } else if (!is.null(times)) {
    abort_input("`times` and `time` apply only to the Cox family.")
  }
  cohort
}

# A figure at some time needs events by then, and rows that are followed so far.
check_follow_up <- function(cohort, fit) {
  times <- cohort[["times"]]
  if (is.null(times)) {
    return(invisible())
  }
  first <- max(survival_times(NULL, fit)[1L], survival_times(NULL, cohort)[1L])
  ends <- c(follow_up_end(fit), follow_up_end(cohort))
  outside <- times[times < first | times > min(ends)]
  if (length(outside) > 0L) {
    abort_input(
      "`times` must lie between the first event, at {show_values(first)}, and
      the end of follow-up, at {show_values(min(ends))}; found
      {show_values(outside)}."
    )
  }
}

# Thirds of these linear predictors. A row on a cut, to within rounding, is in
# the lower group, so a cut on the top score moves down to the next.
risk_cuts <- function(link) {
  link <- link[!is.na(link)]
  rounding <- 1e-9 * diff(range(link)) + 1e-13 * max(abs(link))
  lower <- link[link < max(link) - rounding]
  cuts <- stats::quantile(link, 1:2 / 3, names = FALSE)
  cuts[cuts >= max(link) - rounding] <- max(lower, min(link))
  cuts[c(TRUE, diff(cuts) > rounding)] + rounding
}

# Says what the report leaves out, now and whenever it is printed.
with_note <- function(cohort, template, env = parent.frame()) {
  note <- fill_in(template, env = env)
  inform("{note}", "gtisp_validation_message", note = note)
  cohort$notes <- c(cohort$notes, note)
  cohort
}

with_notes_of <- function(cohort, object) {
  Reduce(
    function(cohort, note) with_note(cohort, "{note}"),
    object$notes,
    cohort
  )
}
