#' Validate a model on a new cohort
#'
#' Reports how well a fitted model predicts rows that it has not seen, with an
#' interval for each figure, and how much it gains over the covariates alone.
#' With one cohort, give the result of [gtisp_nested()] instead, and the same
#' report is made from its held-out predictions.
#'
#' @section The figures:
#' | Response | `metric` |
#' |---|---|
#' | two classes | `auc`, `brier`, both calibration figures, and four rates |
#' | survival | `C`, `calibration.slope`, and `auc` and `brier` at each `time` |
#' | several classes | `error`, `brier`, and the above for each `class` |
#' | others | `rmse`, `mae`, `explained`, and both calibration figures |
#'
#' The four rates are `sensitivity`, `specificity`, and the predictive values
#' `ppv` and `npv`. They call an event if its probability is at least
#' `threshold`, as the curves do, or with several classes if it is the
#' likeliest.
#'
#' `calibration.slope` is the coefficient of the linear predictor when it is
#' refitted to the new outcomes: under 1, the predictions are too extreme.
#' `calibration.intercept` is the constant that they need with a slope of 1:
#' above 0, they are too low. `explained` is the share of the new cohort's
#' deviance about its own mean.
#'
#' For survival, `C` is Harrell's, within strata. `auc` and `brier` are for an
#' event by `time`, with weights from the Kaplan-Meier estimate of censoring, as
#' in riskRegression. If follow-up ends at that time, the rows that reach it
#' count as free of the event. Both need one row for each subject, and so are
#' left out for start-stop times.
#'
#' @section Intervals on a new cohort:
#' An interval is for the figure of this fitted model, in the population that
#' the new rows came from. Its variance is the sum of the squared influence of
#' each cluster, or else of each row, corrected for leverage. For the AUC that
#' is DeLong's. Each trial of binomial or multinomial counts is a row, and so is
#' each repeat of `freq`.
#'
#' Shares get Wilson's interval at that variance, and errors a symmetric one on
#' the log scale. Apart from shares of independent rows they use the t
#' distribution, with fewer degrees of freedom if a few rows make most of the
#' variance. `vignette("validation")` gives their coverage.
#'
#' @section Intervals from nested cross-validation:
#' An interval is for the figure that the model of [cv.gtisp()] on *all* the
#' rows would have on new ones. The estimate is the mean over the repeats, as
#' [gtisp_nested()] reports it, and repeats do not narrow its interval.
#'
#' The folds' models are not that model, and with few rows they can differ from
#' it greatly. So up to 30 of them are each scored on all rows, and the variance
#' of those figures, times 1.5, or with K < 7 folds times 10 / K, is added to
#' that of the held-out rows. That alone does not take a limit of `auc` or `C`
#' below 0.45. A slope's own variance is raised by half, since each row helps to
#' fit the models that predict the others. Both factors come from simulation.
#' The intervals of the curves leave all this out, and describe the folds'
#' models.
#'
#' @section The terms in the new cohort:
#' The model's columns are fitted again to the new outcomes, without any
#' penalty. Selection never saw those rows, so ordinary intervals hold. They are
#' Wald's, as from [glm()] or `coxph()`, or with `cluster` or unequal
#' `weights` those above.
#'
#' @param object A result of [cv.gtisp()], of [gtisp()] with one lambda,
#'   `size` or `s`, or of [gtisp_nested()]. Or what parsnip, a workflow, mlr3 or
#'   caret fitted with gtisp; the new rows are then prepared as it prepares
#'   them.
#' @param newx,newdata The new rows, in any form that [predict.gtisp()] takes.
#' @param y Their response, coded as the fitted one. It is not needed if the new
#'   rows hold the columns from which the fit's came. A transformed response,
#'   such as `scale(y)`, gets the fitted rows' constants. Rows that lack a
#'   response, a stratum or a prediction are left out.
#' @param ... Must be empty.
#' @param newcovariates,newoffset,newstrata As in [predict.gtisp()].
#' @param cluster A label for each new row, or the name of a column with those,
#'   if several rows come from one patient or batch.
#' @param weights,freq The new rows' weights, and how many observations each
#'   stands for, likewise; see [gtisp-data]. Whole weights that turn proportions
#'   into whole counts are their trials, as in [glm()].
#' @param baseline The model to gain over. The default is the unpenalized terms
#'   alone, as fitted to the training data, if there are any. Or another fit
#'   that can predict the new rows; or for [gtisp_nested()], another such result
#'   for the same rows.
#' @param times For survival, the times at which to judge the predicted risks.
#'   The default is the median time of the fitted events, or of the new ones if
#'   that is less.
#' @param threshold For two classes, the least probability at which an event is
#'   called; 0.5 by default. Fix it before you see the new outcomes.
#' @param level The confidence level of the intervals.
#' @inheritParams gtisp-models
#' @param x The training data. Only a Cox path that was too large to keep its
#'   fitted values needs them; see [coef.gtisp()].
#' @return A list of class `gtisp_validation`, with
#'   * `metrics`: a data frame of `metric`, `estimate`, `lower` and `upper`, and
#'     of `time` or `class` where those apply.
#'   * `gain`, if there is a baseline: the same for the paired differences.
#'     Above 0 the model is better, so a gain in `brier` is a fall.
#'   * `confusion`, for classes: the observed classes by the predicted ones.
#'   * `terms`: each `term`'s `fitted` coefficient, and its `estimate`, `lower`
#'     and `upper` in the new cohort.
#'   * `shift`: each used column's `fitted` and `new` mean, its fitted `sd`,
#'     the means' `difference` and the new `spread` in units of that, and the
#'     share of new values `outside` the fitted range.
#'   * `notes`: what was left out, and why.
#'
#'   A result of [gtisp_nested()] gives no `terms` or `shift`.
#' @seealso [gtisp_validation-methods], [gtisp_table()], [gtisp_alternatives()]
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' set.seed(1)
#' pima <- MASS::Pima.tr
#' tuned <- cv.gtisp(type ~ ., pima, "binomial", covariates = ~age, size = 3)
#' validation <- gtisp_validate(tuned, MASS::Pima.te, threshold = 0.3)
#' validation
#' plot(validation, "calibration")
#' @export
gtisp_validate <- function(object, ...) {
  UseMethod("gtisp_validate")
}

#' @rdname gtisp_validate
#' @export
gtisp_validate.default <- function(
  object,
  newx = NULL,
  y = NULL,
  ...,
  newdata = NULL,
  newcovariates = NULL,
  newoffset = NULL,
  newstrata = NULL,
  cluster = NULL,
  weights = NULL,
  baseline = NULL,
  times = NULL,
  threshold = NULL,
  level = 0.95,
  s = NULL,
  size = NULL,
  x = NULL,
  freq = NULL
) {
  check_dots(...)
  reported <- reported_fit(object, s, size, ", gtisp_nested()")
  env <- parent.frame()
  fit <- reported$model
  new <- as_new_data(newx, newdata, newoffset, newcovariates, newstrata, y)
  if (is.null(new)) {
    abort_input(
      "Give the new cohort as `newx` or `newdata`. With only one cohort,
      validate the result of gtisp_nested()."
    )
  }
  call <- storable_call(match.call(), "gtisp_validate", env)
  new <- with_row_arguments(new, match.call(), environment(), env)
  new <- reported$prepare(new)
  model <- cohort_model(fit, x, env)
  baseline <- if (is.null(baseline)) {
    own_baseline(fit, x, env)
  } else {
    given_baseline(baseline, fit$family, env)
  }
  used <- used_columns(model_coefficients(fit))
  # The model's prediction warns of raw counts.
  predictors <- suppressWarnings(
    new_predictors(fit, new$x, new$name, used, new$covariates),
    classes = "gtisp_assay_warning"
  )
  cohort <- new_cohort(model, baseline, new, predictors, times)
  cohort <- with_notes_of(with_cluster_note(cohort, fit), fit)
  x <- take_rows(predictors$x, cohort$rows$given)
  add_terms(new_validation(cohort, threshold, level, call), fit, x)
}

with_cluster_note <- function(cohort, fit) {
  if (is.null(fit$clusters) || !is.null(cohort$rows$cluster)) {
    return(cohort)
  }
  with_note(
    cohort,
    "The fit had `cluster`, but these rows are taken for independent. Give
    their `cluster` if they are not."
  )
}

#' @rdname gtisp_validate
#' @export
gtisp_validate.gtisp_nested <- function(
  object,
  ...,
  baseline = NULL,
  times = NULL,
  threshold = NULL,
  level = 0.95
) {
  check_dots(...)
  call <- storable_call(match.call(), "gtisp_validate", parent.frame())
  object <- upgrade(object)
  cohort <- nested_report_cohort(object, times, baseline)
  cohort <- with_notes_of(cohort, object)
  check_follow_up(cohort, object)
  new_validation(cohort, threshold, level, call)
}

new_validation <- function(cohort, threshold, level, call) {
  family <- cohort$family
  cohort$level <- check_number(level, "level", 0, 1, open = TRUE)
  if (has_classes(family) && !is_multivariate(family)) {
    threshold <- threshold %||% 0.5
    cohort$threshold <- check_number(threshold, "threshold", 0, 1, open = TRUE)
  } else if (!is.null(threshold)) {
    abort_input("`threshold` applies only to two classes.")
  }
  validation <- c(cohort, metric_tables(cohort))
  validation$confusion <- if (has_classes(family)) confusion_table(cohort)
  validation[c("call", "format.version")] <- list(call, format_version)
  structure(validation, class = "gtisp_validation")
}
