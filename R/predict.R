#' Predictions from a fit
#'
#' Predicts for new rows, or lists what the model selects. After [cv.gtisp()]
#' the default is the chosen model, and for a path it is every model. `size` or
#' `s` asks for others.
#'
#' @section New data:
#' `newx` may be of any class that [gtisp()] takes; a vector is one row. When
#' it and the fitted data both have column names, columns are matched by name,
#' and their order and any extra columns do not matter. If a name is repeated,
#' the fitted order must be kept. Without names, columns are matched by
#' position. Factors may have fewer levels than in the fit, but no new ones.
#'
#' Only the columns that the requested models use need be there, so a panel of
#' genes predicts from a table of those genes alone. The others are not read.
#'
#' There is always one prediction per row. It is `NA` only where a column that
#' the model uses, or the offset, is missing; `impute` fills such columns.
#' Without new data, rows that `na.exclude` left out of the fit get `NA`.
#'
#' One warning names the used columns whose new values seem wrong:
#' * Some value lies outside the fitted range by over 2.5 times its width (up to
#'   25 times on the side of a long tail).
#' * The mean of five or more rows lies outside that range, by over its width or
#'   over four standard deviations from the fitted mean.
#' * They have a mean of 0 and a standard deviation of 1, and the fitted ones
#'   were far from that.
#' * They are allele counts or dosages whose frequency mirrors the fitted one.
#' * They are missing in all of three or more rows, and `impute` would fill
#'   them.
#'
#' Fits that were saved without `ranges` notice only the last.
#'
#' @section A threshold:
#' A number in `threshold` is the least probability at which an event is called.
#' It can also be chosen for an aim, on held-out predictions:
#' * `c(sensitivity = 0.9)` gives the highest that finds 90% of the events.
#' * `c(specificity = 0.9)` gives the lowest that clears 90% of the others.
#' * `"youden"` gives the one at which the sum of those two rates is greatest.
#'
#' It lies halfway between two of the predictions. Those come from
#' `cv.gtisp(keep = TRUE)`, from [gtisp_nested()], or from the rows whose
#' outcomes [gtisp_recalibrate()] used, and never from the new rows.
#' [gtisp_validate()] returns the number as `threshold`. The rate on new rows
#' varies about the wanted one, the more so with few events.
#'
#' @inheritSection coef.gtisp The training data
#' @inheritParams coef.gtisp
#' @param newx,newdata The rows to predict for; give one of the two. For a fit
#'   from a formula, a data frame. The default is the fitted rows.
#' @param type What to return:
#'   * `"link"`: the linear predictor, offset included.
#'   * `"response"`: the mean. This is the probability of the event for the
#'     binomial family, of each class for the multinomial, and the relative
#'     risk for Cox. As in glmnet, that is relative to a row of zeros: it is not
#'     centred, as those of `coxph()` and [gtisp_nested()] are. If such risks
#'     would overflow, as with a calendar year among the columns, they are
#'     relative to the fitted rows' mean, with a message.
#'   * `"class"`: the likeliest class, or the one that `threshold` calls, as one
#'     of the labels in `y`.
#'   * `"coefficients"`: as [coef.gtisp()].
#'   * `"nonzero"`: the indices of the selected columns, covariates aside.
#'   * `"groups"`: the names of the selected groups, likewise.
#'   * `"survival"`: for Cox, the chance of surviving past each of `times`. The
#'     baseline hazard is that of [survfit.gtisp()], and stays level after the
#'     last event.
#'   * `"terms"`: for one model, each variable's or group's part of the linear
#'     predictor, with a column each. They are not centred. With the intercept,
#'     which is their attribute `"constant"`, and any offset, they add up to it.
#' @param newcovariates A data frame of the new rows' covariates, if `newx` does
#'   not hold them among its sample columns or its own.
#' @param times The times for `type = "survival"`. The default is those of the
#'   fitted events.
#' @param newstrata The strata of the new rows, for `type = "survival"`, unless
#'   they hold the columns from which the fit's came.
#' @param threshold For two classes, the least probability at which an event is
#'   called, or an aim by which to choose it; see "A threshold".
#' @param newoffset The offset of the new rows, needed if the fit had an
#'   `offset` argument. A formula's `offset()` terms come from `newdata`.
#'
#' @return For `"link"`, `"response"` and `"class"`, a matrix with a row per
#'   row of `newx` and a column per model. For the multinomial and
#'   mgaussian families the first two are arrays of rows by classes by models.
#'   For `"nonzero"` and `"groups"`, a list with an element per model.
#'   For `"survival"`, a matrix of rows by times, or an array of rows by times
#'   by models if there are several.
#' @examples
#' set.seed(1)
#' tuned <- cv.gtisp(Species ~ ., iris, family = "multinomial")
#' predict(tuned, iris[c(1, 51, 101), ], type = "class")
#' predict(tuned, iris[c(1, 51, 101), ], type = "response", size = 2)
#' predict(tuned, type = "groups", size = 1:3)
#' @export
predict.gtisp <- function(
  object,
  newx = NULL,
  s = NULL,
  type = c(
    "link",
    "response",
    "class",
    "coefficients",
    "nonzero",
    "groups",
    "survival",
    "terms"
  ),
  newoffset = NULL,
  newdata = NULL,
  refit = FALSE,
  exact = !is.null(x),
  x = NULL,
  y = NULL,
  ...,
  size = NULL,
  newcovariates = NULL,
  times = NULL,
  newstrata = NULL,
  threshold = NULL
) {
  check_dots(...)
  type <- check_choice(type, "type", eval(formals(predict.gtisp)$type))
  env <- parent.frame()
  fit <- requested_models(object, s, size, refit, exact, x, y, env)
  check_survival_arguments(type, fit, times, newstrata)
  if (!is.null(threshold) && type != "class") {
    abort_input("`threshold` needs `type = \"class\"`.")
  }
  new <- as_new_data(newx, newdata, newoffset, newcovariates, newstrata)
  if (type %in% c("coefficients", "nonzero", "groups")) {
    warn_unused("with this `type`", newx = newx, newdata = newdata)
    return(describe_selection(model_coefficients(fit), fit, type))
  }
  if (type == "terms") {
    problem <- if (is.null(new)) training_problem(fit, x, env)
    return(predicted_terms(fit, new, problem))
  }
  rows <- if (is.null(new)) fit_rows(fit)
  link <- if (is.null(new)) {
    by_kept_row(training_link(fit, x, env), rows)
  } else {
    new_link(fit, new)
  }
  values <- if (type == "survival") {
    strata <- strata_of_rows(fit, new, nrow(link))
    survival_probabilities(fit, training_link(fit, x, env), link, strata, times)
  } else {
    held_out <- function() held_out_predictions(object, fit)
    link <- above_threshold(link, fit$family, threshold, held_out())
    format_predictions(link, fit$family, type, model_means(link, fit))
  }
  padded(values, rows)
}

#' @rdname predict.gtisp
#' @export
predict.cv.gtisp <- predict.gtisp

check_survival_arguments <- function(type, fit, times, newstrata) {
  if (type == "survival") {
    check_cox(fit)
  } else if (!is.null(times) || !is.null(newstrata)) {
    abort_input("`times` and `newstrata` need `type = \"survival\"`.")
  }
}

# The rows to predict for, and what comes with them; NULL for the fitted rows.
as_new_data <- function(
  newx = NULL,
  newdata = NULL,
  newoffset = NULL,
  newcovariates = NULL,
  newstrata = NULL,
  newy = NULL
) {
  if (!is.null(newx) && !is.null(newdata)) {
    abort_input("Give `newx` or `newdata`, not both.")
  }
  new <- list(
    offset = newoffset,
    covariates = newcovariates,
    strata = newstrata,
    y = newy
  )
  if (!is.null(newx %||% newdata)) {
    name <- if (is.null(newx)) "newdata" else "newx"
    return(c(new, list(x = newx %||% newdata, name = name)))
  }
  given <- names(Filter(Negate(is.null), new))
  if (length(given) > 0L) {
    abort_input("`new{given[1L]}` needs `newx` or `newdata`.")
  }
}

describe_selection <- function(coefficients, fit, type) {
  switch(
    type,
    coefficients = format_coefficients(coefficients, fit),
    nonzero = selection(coefficients, fit, "columns"),
    groups = lapply(selection(coefficients, fit, "groups"), function(groups) {
      fit$group.names[groups]
    })
  )
}
