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
#' `ppv` and `npv`. They call an event if its probability is over `threshold`,
#' or with several classes if it is the likeliest.
#'
#' `calibration.slope` is the coefficient of the linear predictor when it is
#' refitted to the new outcomes: under 1, the predictions are too extreme.
#' `calibration.intercept` is the constant that they need with a slope of 1:
#' above 0, they are too low. `explained` is the share of the new cohort's
#' deviance about its own mean.
#'
#' For survival, `C` is Harrell's, within strata. `auc` and `brier` are for an
#' event by `time`, with weights from the Kaplan-Meier estimate of censoring.
#' They need one row for each subject, and so are left out for start-stop times.
#'
#' @section Intervals:
#' All come from the jackknife, which leaves out one cluster or row at a time.
#' With over 200 of those it leaves out 200 batches, or on large data as few as
#' 30. Shares get Wilson's interval at that variance, errors a symmetric one on
#' the log scale, and all use the t distribution.
#'
#' They describe this fitted model, on new cohorts like this one. For
#' [gtisp_nested()], each figure is the mean over the repeats, and a row is left
#' out of all repeats at once, so repeats do not narrow an interval. The folds'
#' models share most of their training rows, and the intervals leave out that
#' source of error, so there they are somewhat too narrow.
#'
#' @section The terms in the new cohort:
#' The model's columns are fitted again to the new outcomes, without any
#' penalty. Selection never saw those rows, so ordinary intervals hold. They are
#' Wald's, as from [glm()] or `coxph()`, or the jackknife's with `cluster` or
#' `weights`.
#'
#' @param object A result of [cv.gtisp()], of [gtisp()] with one lambda,
#'   `size` or `s`, or of [gtisp_nested()].
#' @param newx,newdata The new rows, in any form that [predict.gtisp()] takes.
#' @param y Their response, coded as the fitted one. It is not needed if the new
#'   rows hold the columns from which the fit's came. Rows that lack a response
#'   or a prediction are left out.
#' @param ... Must be empty.
#' @param newcovariates,newoffset,newstrata As in [predict.gtisp()].
#' @param cluster A label for each new row, or the name of a column with those,
#'   if several rows come from one patient or batch.
#' @param weights Weights of the new rows, likewise.
#' @param baseline The model to gain over. The default is the unpenalized terms
#'   alone, as fitted to the training data, if there are any. Or another fit
#'   that can predict the new rows; or for [gtisp_nested()], another such result
#'   for the same rows.
#' @param times For survival, the times at which to judge the predicted risks.
#'   The default is the median time of the fitted events, or of the new ones if
#'   that is less.
#' @param threshold For two classes, the probability over which an event is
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

#' @export
gtisp_validate.default <- function(object, ...) {
  check_dots(..., allowed = methods::formalArgs(gtisp_validate.gtisp))
  wanted <- "a result of cv.gtisp(), gtisp() or gtisp_nested()"
  abort_argument("object", wanted, object)
}

#' @rdname gtisp_validate
#' @export
gtisp_validate.gtisp <- function(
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
  x = NULL
) {
  check_dots(...)
  env <- parent.frame()
  fit <- pick_model(object, s, size)
  new <- as_new_data(newx, newdata, newoffset, newcovariates, newstrata, y)
  if (is.null(new)) {
    abort_input(
      "Give the new cohort as `newx` or `newdata`. With only one cohort,
      validate the result of gtisp_nested()."
    )
  }
  call <- storable_call(match.call(), "gtisp_validate", env)
  written <- lapply(match.call(), as_written, env)
  in_data <- function(name, value) {
    is_there <- is.data.frame(new$x) &&
      any(free_names(written[[name]]) %in% names(new$x))
    if (is_there) eval(written[[name]], new$x, env) else value
  }
  new$cluster <- in_data("cluster", cluster)
  new$weights <- in_data("weights", weights)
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
  cohort <- with_omissions(cohort, fit)
  add_terms(new_validation(cohort, threshold, level, call), fit, predictors$x)
}

with_omissions <- function(cohort, fit) {
  if (!is.null(fit$clusters) && is.null(cohort$rows$cluster)) {
    cohort <- with_note(
      cohort,
      "The fit had `cluster`, but the new rows are taken for independent."
    )
  }
  with_notes_of(cohort, fit)
}

#' @rdname gtisp_validate
#' @export
gtisp_validate.cv.gtisp <- gtisp_validate.gtisp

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
  cohort <- with_nested_baseline(nested_cohort(object, times), object, baseline)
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
