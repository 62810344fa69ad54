#' Score a fit with the survival, riskRegression and pec packages
#'
#' Methods for `survival::concordance()`, and for the generics through which
#' `riskRegression::Score()` and `pec::pec()` get their predictions.
#'
#' On the fitted rows every score is optimistic, since they chose the model.
#' Give new data, or use [gtisp_nested()]. The resampling of `Score()` and
#' `pec()` repeats the fit's call on other rows, so it needs a fit from a
#' formula and `data`.
#'
#' @param object A result of [cv.gtisp()], or of [gtisp()] with one lambda,
#'   `size` or `s`.
#' @param newdata,newx The rows to score, as in [predict.gtisp()]. For
#'   `concordance()` the default is the fitted rows.
#' @param newy Their response. It is not needed if they hold the columns from
#'   which the fit's came.
#' @param newstrata Their strata, likewise.
#' @param cluster,weights,freq Those of the new rows, as in [gtisp_validate()].
#'   The fitted rows have their own, unless you give another `cluster`. The
#'   standard error counts clusters, and each trial of binomial counts.
#' @inheritParams gtisp-models
#' @param times The times to predict for. A binomial fit takes none.
#' @param cause Must be 1, as a fit models one kind of event.
#' @param ... For `concordance()`, `newoffset` and `newcovariates`, and the
#'   `timewt`, `ymin`, `ymax`, `influence` and `ranks` of survival's own
#'   methods. The others pass it to [predict.gtisp()].
#' @return `concordance()` gives survival's object of that class, with pairs
#'   compared within strata. `predictSurvProb()` gives the chance of surviving
#'   past each time, as rows by times, and `predictRisk()` gives 1 minus that
#'   chance. For a binomial fit it gives the probability of the event.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' set.seed(1)
#' train <- sample(nrow(veteran), 90)
#' tuned <- cv.gtisp(Surv(time, status) ~ ., veteran[train, ], family = "cox")
#' concordance(tuned, newdata = veteran[-train, ])
#' @name gtisp-scores
NULL

#' @rdname gtisp-scores
#' @exportS3Method survival::concordance
concordance.gtisp <- function(
  object,
  ...,
  newdata = NULL,
  newx = NULL,
  newy = NULL,
  newstrata = NULL,
  s = NULL,
  size = NULL,
  cluster = NULL,
  weights = NULL,
  freq = NULL
) {
  options <- c("timewt", "ymin", "ymax", "influence", "ranks")
  check_dots(..., allowed = c(options, "newoffset", "newcovariates"))
  arguments <- list(...)
  is_option <- names(arguments) %in% options
  fit <- pick_model(object, s, size)
  if (is_multivariate(fit$family)) {
    abort_input("A concordance needs one prediction per row, not several.")
  }
  given <- list(newx, newdata, newstrata = newstrata, newy = newy)
  new <- do.call(as_new_data, c(given, arguments[!is_option]))
  env <- parent.frame()
  if (is.null(new)) {
    link <- training_link(fit, NULL, env)
    cohort <- fitted_cohort(fit, cluster, match.call())
  } else {
    new <- with_row_arguments(new, match.call(), environment(), env)
    link <- new_link(fit, new)
    cohort <- new_outcomes(fit, new, link, "newy")
    link <- link[cohort$rows$given]
  }
  cohort <- with_cluster_note(cohort, fit)
  result <- concordance_of(cohort, as.vector(link), arguments[is_option])
  result$call <- storable_call(match.call(), "concordance", parent.frame())
  structure(result, class = "concordance")
}

#' @rdname gtisp-scores
#' @exportS3Method survival::concordance
concordance.cv.gtisp <- concordance.gtisp

fitted_cohort <- function(fit, cluster, call) {
  if (any(c("weights", "freq") %in% names(call))) {
    abort_input("`weights` and `freq` need `newx` or `newdata`.")
  }
  rows <- fit_rows(fit)
  rows$cluster <- fit$row.clusters
  if (!is.null(cluster)) {
    cluster <- by_observation(as_labels(cluster), rows)
    rows$cluster <- row_labels(cluster, "cluster", rows)
  }
  list(family = fit$family, response = fit$response, rows = rows)
}

# Rows with a missing response or prediction are left out, as survival does.
concordance_of <- function(cohort, link, options) {
  response <- cohort$response
  # Other weights of time crash survival 3.5.
  if (NCOL(response$y) == 3L && !identical(options$timewt %||% "n", "n")) {
    abort_input("`timewt` must be \"n\" for start-stop times.")
  }
  is_complete <- stats::complete.cases(response$y, link, response$strata)
  cohort <- with_weights(cohort, ifelse(is_complete, response$weights, 0))
  part <- cohort_observations(cohort)
  asked <- options$influence %||% 0
  options$influence <- if (asked >= 2) 3L else 1L
  response <- held_response(part$response, TRUE)
  result <- concordance_fit(response, link[part$rows], options)
  result$var <- influence_spread(result$dfbeta, part)$error^2
  result$n <- as.integer(round(sum(part$count)))
  result$dfbeta <- if (asked %in% c(1, 3)) result$dfbeta
  result
}

# These two generics set the names of their methods.
# nolint start: object_name_linter.

#' @rdname gtisp-scores
#' @exportS3Method pec::predictSurvProb
predictSurvProb.gtisp <- function(
  object,
  newdata,
  times,
  s = NULL,
  ...,
  size = NULL
) {
  model <- pick_model(object, s, size)
  arguments <- list(model, newdata, type = "survival", times = times, ...)
  call_from(parent.frame(), predict.gtisp, arguments)
}

#' @rdname gtisp-scores
#' @exportS3Method pec::predictSurvProb
predictSurvProb.cv.gtisp <- predictSurvProb.gtisp

#' @rdname gtisp-scores
#' @exportS3Method riskRegression::predictRisk
predictRisk.gtisp <- function(
  object,
  newdata,
  times = NULL,
  cause = 1,
  s = NULL,
  ...,
  size = NULL
) {
  model <- pick_model(object, s, size)
  if (model$family$name == "binomial") {
    warn_unused("with this family", times = times)
    arguments <- list(model, newdata, type = "response", ...)
    return(as.vector(call_from(parent.frame(), predict.gtisp, arguments)))
  }
  if (!isTRUE(cause == 1)) {
    abort_input("`cause` must be 1, since a fit models one kind of event.")
  }
  arguments <- list(model, newdata, times, ...)
  1 - call_from(parent.frame(), predictSurvProb.gtisp, arguments)
}

#' @rdname gtisp-scores
#' @exportS3Method riskRegression::predictRisk
predictRisk.cv.gtisp <- predictRisk.gtisp

# nolint end

# predict() looks for the training data where it was called.
call_from <- function(env, method, arguments) {
  do.call(method, arguments, quote = TRUE, envir = env)
}
