#' Validate a model on a new cohort
#'
#' @description
#' Reports how well a fitted model predicts rows that it has not seen, with an
#' interval for each figure, and how much it gains over the covariates alone.
#' With one cohort, give the result of [gtisp_nested()] instead, and the same
#' report is made from its held-out predictions.
#'
#' ```
#' validation <- gtisp_validate(tuned, newx, newy)
#' plot(validation, "calibration")
#' ```
#'
#' @section The figures:
#' | Response | `metric` |
#' |---|---|
#' | two classes | `auc`, `brier`, calibration, four rates and `error` |
#' | survival | `C`, calibration, and `auc` and `brier` at each `time` |
#' | several classes | `error`, `brier`, and most of the above by `class` |
#' | others | `rmse`, `mae`, `explained`, and calibration |
#'
#' The four rates are `sensitivity`, `specificity`, and the predictive values
#' `ppv` and `npv`. Like `error`, they call an event if its probability is at
#' least `threshold`, or with several classes if it is the likeliest.
#' `brier.null` is the Brier score of the empty model, which gives every row the
#' cohort's own risk.
#'
#' `observed.expected` is the number of events over the number predicted, or the
#' same for positive responses. For survival it is given over all follow-up that
#' the fit covers, from each row's cumulative hazard, and at each `time` as the
#' Kaplan-Meier risk over the mean predicted one. Held-out rows of one cohort
#' would always give about 1, so a nested result has none.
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
#' A new cohort is also cut into three risk groups, at the thirds of the
#' training rows' score. Each gets its hazard ratio against the lowest, and a
#' log-rank test compares them, both within strata. With `cluster`, unequal
#' `weights` or start-stop times, that is the robust score test of `coxph()`.
#'
#' @section A baseline:
#' `baseline` is what the model should improve on, and `gain` is the paired
#' difference from it. The default is the model's unpenalized terms alone, as
#' fitted to the training data. It may instead be:
#' * Another gtisp model, or a fit by [lm()], [glm()] or `coxph()` to the same
#'   outcome. It predicts the new rows as it stands, from their columns or from
#'   `newcovariates`.
#' * A score for each new row, or the name of a column with those. For survival
#'   it must rise with the risk, and gives the gain in `C` and `auc`. So it does
#'   for two classes, unless it lies strictly between 0 and 1 and is then taken
#'   for a probability. Otherwise it is a prediction of the mean.
#' * For [gtisp_nested()], a score or another such result for the same rows.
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
#' @inheritSection predict.gtisp A threshold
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
#' @param baseline The model or score to gain over; see "A baseline".
#' @param times For survival, the times at which to judge the predicted risks.
#'   The default is the median time of the fitted events, or of the new ones if
#'   that is less.
#' @param threshold For two classes, the least probability at which an event is
#'   called, or an aim by which to choose it; see "A threshold". The default is
#'   0.5.
#' @param level The confidence level of the intervals.
#' @inheritParams gtisp-models
#' @param x The training data. Only a Cox path that was too large to keep its
#'   fitted values needs them; see [coef.gtisp()].
#' @return A list of class `gtisp_validation`, with
#'   * `metrics`: a data frame of `metric`, `estimate`, `lower` and `upper`, and
#'     of `time` or `class` where those apply.
#'   * `gain`, if there is a baseline: the same for the paired differences.
#'     Above 0 the model is better, so a gain in `brier` is a fall.
#'   * `confusion`, for classes: the observed classes by the predicted ones. Two
#'     classes also have their `threshold`.
#'   * For survival, the number of `events`; the `risk.groups`, each with its
#'     `n`, `events`, `hazard.ratio`, `lower` and `upper`; and the `logrank`
#'     test's `statistic`, `df` and `p.value`.
#'   * `terms`: each `term`'s `fitted` coefficient, and its `estimate`, `lower`
#'     and `upper` in the new cohort.
#'   * `shift`: each used column's `fitted` and `new` mean, its fitted `sd`,
#'     the means' `difference` and the new `spread` in units of that, and the
#'     share of new values `outside` the fitted range.
#'   * `notes`: what was left out, and why.
#'
#'   A result of [gtisp_nested()] gives no `terms`, `shift` or risk groups.
#' @seealso [gtisp_validation-methods], [gtisp_recalibrate()], [gtisp_table()]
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
  baseline <- as_baseline(baseline, fit, new, x, env)
  threshold <- as_threshold(
    threshold,
    fit$family,
    held_out_predictions(reported$fit, fit)
  )
  used <- used_columns(model_coefficients(fit))
  # Covariates may be there for the baseline alone.
  is_shared <- !is.null(baseline) && length(fit$covariates) == 0L
  own <- if (is_shared) new[names(new) != "covariates"] else new
  # The model's prediction warns of raw counts.
  predictors <- suppressWarnings(
    new_predictors(fit, new$x, new$name, used, own$covariates),
    classes = "gtisp_assay_warning"
  )
  cohort <- new_cohort(
    model,
    baseline,
    new,
    new_link(fit, own),
    predictors,
    times
  )
  cohort <- with_notes_of(with_cluster_note(cohort, fit), fit)
  cohort <- with_rescaling_note(cohort, fit, predictors$x)
  x <- take_rows(predictors$x, cohort$rows$given)
  add_terms(new_validation(cohort, threshold, level, call), fit, x)
}

with_rescaling_note <- function(cohort, fit, x) {
  means <- fit$recalibration[["means"]]
  own <- if (length(means) > 0L) {
    column_ranges(as_numeric_matrix(x), seq_along(means))["mean", ]
  }
  if (is.null(own) || !isTRUE(all.equal(own, means))) {
    return(cohort)
  }
  with_note(
    cohort,
    "These rows gave the means and SDs by which the model was rescaled, though
    not their outcomes. Later samples do not share in that."
  )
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
  held_out <- c(cohort[c("family", "response")], cohort$model["link"])
  if (!is.null(threshold_aim(threshold))) {
    cohort <- with_note(
      cohort,
      "The threshold was chosen on these predictions, so its rates are a little
      optimistic."
    )
  }
  threshold <- as_threshold(threshold, cohort$family, held_out)
  new_validation(cohort, threshold, level, call)
}

new_validation <- function(cohort, threshold, level, call) {
  family <- cohort$family
  cohort$level <- check_number(level, "level", 0, 1, open = TRUE)
  cohort$threshold <- threshold
  validation <- c(cohort, metric_tables(cohort), survival_tables(cohort))
  validation$confusion <- if (has_classes(family)) confusion_table(cohort)
  validation[c("call", "format.version")] <- list(call, format_version)
  structure(validation, class = "gtisp_validation")
}
