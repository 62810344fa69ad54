# A cohort is a set of rows with their outcomes, and predictions that did not
# see them. It holds the `family`, the `response`, any `cluster`, and for the
# `model` and any `baseline`:
# * `link`: rows x classes x runs, where a run is a repeat of nested folds.
# * `risks`, for survival: rows x `times` x runs.

new_cohort <- function(object, model, new, baseline, times, x, env) {
  fit <- model$fit
  link <- new_link(fit, coefficients_at(fit, model$s), new)
  rows <- new_rows(NULL, nrow(link), rownames(link))
  given <- function(name) new_row_values(new[[name]], name, new$x)
  response <- new_response(fit, new, rows$n, "y")
  weights <- as_weights(given("weights"), rows)
  response$weights <- response$weights * weights / mean(weights[weights > 0])
  cohort <- list(
    family = fit$family,
    response = response,
    model = list(link = link)
  )
  if (!is.null(new$cluster)) {
    labels <- row_labels(given("cluster"), "cluster", rows)
    cohort$cluster <- match(labels, unique(labels))
  } else if (!is.null(object[["clusters"]])) {
    cohort <- with_note(
      cohort,
      "The fit had `cluster`, but the new rows are taken for independent."
    )
  }
  cohort$response$offset <- offset_of(fit, new)
  other <- baseline_model(baseline, object, env)
  if (is.character(other)) {
    cohort <- with_note(cohort, other)
  } else if (!is.null(other)) {
    cohort$baseline <- list(link = baseline_link(other, new), name = other$name)
  }
  cohort <- complete_cohort(cohort)
  training <- if (is_survival(fit$family) || !is.null(fit$linear.predictors)) {
    training_link(fit, model$s, x, env)
  }
  warn_training_rows(cohort, fit$response, training)
  cohort <- with_times(cohort, times, fit)
  if (!is.null(cohort$times)) {
    cohort$cuts <- risk_cuts(training[is_weighted(fit)])
    cohort$model$risks <- new_risks(fit, training, link, new, cohort$times)
    cohort$baseline$risks <- if (is.list(other)) {
      new_risks(
        other$fit,
        other$training(),
        cohort$baseline$link,
        other_part(other$fit, new),
        cohort$times
      )
    }
  }
  cohort
}

# The new rows' whole offset is what a model with no coefficients predicts.
offset_of <- function(fit, new) {
  if (fit$offset) {
    none <- blend_steps(
      path_coefficients(fit),
      blend_matrix(new_places(1L, 1L, 1, 0, ""), length(fit$lambda)) * 0,
      "offset"
    )
    drop(new_link(fit, none, new))
  }
}

new_risks <- function(fit, training, link, new, times) {
  strata <- strata_of_rows(fit, new, nrow(link))
  survival <- survival_probabilities(fit, training, link, strata, times)
  array(1 - survival, c(nrow(link), length(times), 1L))
}

# The `fit`, its `coefficients`, and a function for its `training` link; or a
# note on why there is none.
baseline_model <- function(baseline, object, env) {
  fit <- object[["gtisp.fit"]] %||% object
  step_of <- function(fit, s, name) {
    training <- function() training_link(fit, s, NULL, env)
    list(
      fit = fit,
      coefficients = coefficients_at(fit, s),
      training = training,
      name = name
    )
  }
  if (!is.null(baseline)) {
    check_fit(baseline, "baseline")
    other <- as_one_model(baseline, NULL)
    check_same_outcome(other$fit$family, fit$family)
    return(step_of(other$fit, other$s, "the other fit"))
  }
  free <- which(fit$penalty.factor == 0)
  if (length(free) == 0L) {
    return(NULL)
  }
  first <- step_of(fit, fit$lambda[1L], name_list(fit$group.names[free], 4L))
  if (!is.null(fit[["baseline"]])) {
    first$coefficients <- fit$baseline
    first$training <- function() fit$baseline$link
  } else if (!all(nonzero_groups(first$coefficients, fit)[[1L]] %in% free)) {
    return(
      "This saved fit does not hold the model of its covariates alone, so there
      is no gain. Give one as `baseline`."
    )
  }
  first
}

check_same_outcome <- function(other, family) {
  fields <- c("name", "classes")
  if (!identical(other[fields], family[fields])) {
    abort_input("`baseline` must have the model's family, and its classes.")
  }
}

# What another fit can use of the new data.
other_part <- function(fit, new) {
  has_offset <- fit$offset && !isFALSE(fit$blueprint$offset_argument)
  uses <- c(
    offset = has_offset,
    covariates = any(terms_of(fit)$origin == "covariate"),
    strata = !is.null(fit$response$strata)
  )
  new[setdiff(names(new), names(which(!uses)))]
}

# The model's own prediction has already warned of whatever is amiss.
baseline_link <- function(other, new) {
  suppressWarnings(
    new_link(other$fit, other$coefficients, other_part(other$fit, new)),
    classes = c("gtisp_range_warning", "gtisp_assay_warning")
  )
}

# Rows that lack something get no weight. What is left must have outcomes to
# tell apart.
complete_cohort <- function(cohort) {
  response <- cohort$response
  count <- length(response$weights)
  links <- matrix(c(cohort$model$link, cohort$baseline$link), count)
  is_complete <- stats::complete.cases(response$y, response$weights, links)
  cohort$response$weights <- ifelse(is_complete, response$weights, 0)
  if (!all(is_complete)) {
    cohort <- with_note(
      cohort,
      "{counted(sum(!is_complete), 'new row')} without a response or a
      prediction went unused."
    )
  }
  cohort$nobs <- count_observations(cohort)
  if (length(unique(cohort_units(cohort)[is_weighted(cohort)])) < 3L) {
    abort_input(
      "Intervals need at least 3 complete rows or clusters in the new cohort."
    )
  }
  y <- take_rows(response$y, is_weighted(cohort))
  if (is_multivariate(cohort$family) || !has_classes(cohort$family)) {
    # The family's own reader names what is wrong with them.
    y <- if (is_survival(cohort$family)) as_surv(y) else y
    read <- family_facts(cohort$family)$read
    colnames(y) <- if (has_classes(cohort$family)) {
      cohort$family$classes
    } else {
      colnames(y)
    }
    read(unclass(y), rep(1, NROW(y)), cohort$family$name)
  } else {
    check_both_outcomes(y, 1, cohort$family$labels)
  }
  cohort
}

cohort_units <- function(cohort) {
  cohort[["cluster"]] %||% seq_along(cohort$response$weights)
}

# A row is known by its outcome and its prediction together.
warn_training_rows <- function(cohort, fitted, training) {
  if (is.null(training)) {
    return(invisible())
  }
  keys <- function(link, y) {
    paste(signif(link[, 1L, 1L], 10L), as.matrix(y)[, 1L])
  }
  new <- keys(cohort$model$link, cohort$response$y)[is_weighted(cohort)]
  old <- keys(training, fitted$y)
  # Few distinct values, as from categories, agree by chance.
  is_telling <- length(unique(cohort$model$link[, 1L, 1L])) > 0.9 * length(new)
  count <- sum(new %in% old)
  if (
    identical(sort(new), sort(old)) || is_telling && count > length(new) / 10
  ) {
    warn(
      "{count} of the {length(new)} new rows seem to be fitted rows, which
      flatter the model. With one cohort, validate the result of
      gtisp_nested().",
      "gtisp_validation_warning"
    )
  }
}

# The `times` at which risks are judged, within the follow-up of both cohorts.
with_times <- function(cohort, times, fit) {
  if (!is_survival(cohort$family)) {
    if (!is.null(times)) {
      abort_input("`times` and `time` apply only to the Cox family.")
    }
    return(cohort)
  }
  events <- lapply(list(fit, cohort), survival_times, times = NULL)
  times <- survival_times(times %||% min(vapply(events, stats::median, 0)), fit)
  ends <- vapply(
    list(fit, cohort),
    function(one) max(one$response$y[is_weighted(one), 1L]),
    0
  )
  first <- max(vapply(events, min, 0))
  outside <- times[times < first | times > ends[1L] | times >= ends[2L]]
  if (length(outside) > 0L) {
    abort_input(
      "`times` must lie between the first event, at {show_values(first)}, and
      the end of follow-up, at {show_values(min(ends))}; found
      {show_values(outside)}."
    )
  }
  cohort$times <- sort(unique(times))
  cohort
}

# Thirds of these linear predictors.
risk_cuts <- function(link) {
  unique(stats::quantile(link, 1:2 / 3, names = FALSE, na.rm = TRUE))
}

nested_cohort <- function(nested, times = NULL) {
  check_format_version(nested)
  cohort <- nested[c("family", "response", "nobs", "foldid")]
  cohort$cluster <- nested[["cluster"]]
  cohort <- with_times(cohort, times, nested)
  cohort$model <- held_out_model(cohort, nested$linear.predictors)
  cohort$cuts <- if (!is.null(cohort$times)) risk_cuts(cohort$model$link)
  cohort$is_nested <- TRUE
  cohort
}

with_nested_baseline <- function(cohort, nested, baseline) {
  link <- nested[["baseline"]]
  name <- "the unpenalized terms"
  if (!is.null(baseline)) {
    if (
      !inherits(baseline, "gtisp_nested") ||
        !identical(baseline$response$y, nested$response$y)
    ) {
      abort_input(
        "`baseline` must be a result of gtisp_nested() for the same rows."
      )
    }
    check_same_outcome(baseline$family, nested$family)
    link <- baseline$linear.predictors
    name <- "the other pipeline"
  }
  if (!is.null(link)) {
    cohort$baseline <- c(held_out_model(cohort, link), name = name)
  } else if (length(nested[["covariates"]]) > 0L) {
    cohort <- with_note(
      cohort,
      "This saved result has no predictions from its covariates alone, so there
      is no gain."
    )
  }
  if (is.null(cohort$cluster) && !is.null(nested[["clusters"]])) {
    cohort <- with_note(
      cohort,
      "This saved result does not hold its clusters, so the intervals may be
      too narrow."
    )
  }
  cohort
}

# Risks come from a baseline hazard that is fitted to all of a run's rows.
held_out_model <- function(cohort, link) {
  risks_of <- function(link) {
    if (all(is.na(link))) {
      return(rep(link, length(cohort$times)))
    }
    cohort <- without_rows(cohort, is.na(link))
    link <- array(link, c(length(link), 1L, 1L))
    strata <- as.vector(cohort$response$strata %||% rep(1L, nrow(link)))
    known <- replace(link, is.na(link), 0)
    1 - survival_probabilities(cohort, known, link, strata, cohort$times)
  }
  shape <- replace(dim(link), 2L, length(cohort$times))
  risks <- if (!is.null(cohort$times)) array(apply(link, 3L, risks_of), shape)
  list(link = link, risks = risks)
}
