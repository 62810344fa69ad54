#' Predictions from a fitted path
#'
#' Predicts for new rows, or lists what the model selects, at any values of
#' lambda.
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
#' A warning names the used columns whose new values lie far outside the fitted
#' range: any value by over 2.5 times that range's width (up to 25 times on the
#' side of a long tail), or the mean of five or more rows by over one width. It
#' also names allele counts whose frequency mirrors the fitted one. Fits that
#' were saved without `ranges` give no such warning.
#'
#' @inheritSection coef.gtisp Values of `s` that are not on the path
#' @inheritSection coef.gtisp The training data
#' @inheritParams coef.gtisp
#' @param newx,newdata The rows to predict for; give one of the two. For a fit
#'   from a formula, a data frame. The default is the fitted rows.
#' @param type What to return:
#'   * `"link"`: the linear predictor, offset included.
#'   * `"response"`: the mean. This is the probability of the event for the
#'     binomial family, of each class for the multinomial, and the relative
#'     risk for Cox. As in glmnet, that is relative to a row of zeros: it is not
#'     centred, as those of `coxph()` and [gtisp_nested()] are.
#'   * `"class"`: the likeliest class, as one of the labels in `y`.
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
#' @param newoffset The offset of the new rows, needed if the fit had an
#'   `offset` argument. A formula's `offset()` terms come from `newdata`.
#'
#' @return For `"link"`, `"response"` and `"class"`, a matrix with a row per
#'   row of `newx` and a column per value of `s`. For the multinomial and
#'   mgaussian families the first two are arrays of rows by classes by `s`.
#'   For `"nonzero"` and `"groups"`, a list with an element per value of `s`.
#'   For `"survival"`, a matrix of rows by times, or an array of rows by times
#'   by `s` if there are several models.
#' @examples
#' fit <- gtisp(Species ~ ., iris, family = "multinomial")
#' s <- min(fit$lambda)
#' predict(fit, newdata = iris[c(1, 51, 101), ], s = s, type = "class")
#' predict(fit, s = s, type = "groups")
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
  newcovariates = NULL,
  times = NULL,
  newstrata = NULL
) {
  check_dots(...)
  type <- check_prediction_type(type, object, times, newstrata)
  new <- as_new_data(object, newx, newdata, newoffset, newcovariates, newstrata)
  env <- parent.frame()
  get_coefficients <- function() {
    requested_coefficients(object, s, refit, exact, x, y, env)
  }
  if (type %in% c("coefficients", "nonzero", "groups")) {
    warn_unused("with this `type`", newx = newx, newdata = newdata)
    return(describe_selection(get_coefficients(), object, type))
  }
  training <- function() {
    if (isFALSE(refit) && isFALSE(exact)) {
      warn_unused("without `refit` or `exact`", y = if (is.null(new)) y)
      return(training_link(object, s, x, env))
    }
    linear_predictors(get_coefficients(), training_problem(object, x, y, env))
  }
  if (type == "terms") {
    problem <- if (is.null(new)) training_problem(object, x, y, env)
    return(predicted_terms(get_coefficients(), object, new, problem))
  }
  rows <- if (is.null(new)) fit_rows(object)
  link <- if (is.null(new)) {
    by_kept_row(training(), rows)
  } else {
    new_link(object, get_coefficients(), new)
  }
  values <- if (type == "survival") {
    strata <- strata_of_rows(object, new, nrow(link))
    survival_probabilities(object, training(), link, strata, times)
  } else {
    format_predictions(link, object$family, type)
  }
  padded(values, rows)
}

check_prediction_type <- function(type, fit, times, newstrata) {
  types <- c("link", "response", "class", "coefficients", "nonzero", "groups")
  types <- c(types, "survival", "terms")
  # A wrapper's default may list only the earlier types, and means the first.
  is_default <- length(type) > 1L && identical(type, types[seq_along(type)])
  type <- check_choice(if (is_default) types else type, "type", types)
  if (type == "survival") {
    check_cox(fit)
  } else if (!is.null(times) || !is.null(newstrata)) {
    abort_input("`times` and `newstrata` need `type = \"survival\"`.")
  }
  type
}

# The rows to predict for, and what comes with them; NULL for the fitted rows.
as_new_data <- function(
  fit,
  newx = NULL,
  newdata = NULL,
  newoffset = NULL,
  newcovariates = NULL,
  newstrata = NULL,
  newy = NULL
) {
  check_format_version(fit)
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

format_predictions <- function(link, family, type) {
  if (type == "class") {
    if (!has_classes(family)) {
      abort_input(
        "`type = \"class\"` needs the binomial or multinomial family, not
        {family$name}."
      )
    }
    return(rows_by_steps(family$labels[likeliest_class(link)], link))
  }
  values <- if (type == "response") inverse_link(family, link) else link
  if (is_multivariate(family)) values else rows_by_steps(values, link)
}

rows_by_steps <- function(values, link) {
  matrix(values, dim(link)[1L], dim(link)[3L], dimnames = dimnames(link)[-2L])
}

likeliest_class <- function(link) {
  m <- dim(link)[2L]
  if (m == 1L) {
    return(1L + as.vector(link > 0))
  }
  max.col(matrix(aperm(link, c(1L, 3L, 2L)), ncol = m), ties.method = "first")
}
