#' The gtisp engine for tidymodels
#'
#' Loading gtisp gives parsnip the engine `"gtisp"` for `linear_reg()`,
#' `logistic_reg()`, `multinom_reg()`, `poisson_reg()` and
#' `proportional_hazards()`. It calls [cv.gtisp()], so with no arguments it
#' tunes itself. Arguments of `set_engine()` are passed on to that function.
#'
#' `size`, the most variables in the model, can be marked with `tune()`. Its
#' dials parameter is `num_terms()`, from 1 to 20. A model's own `penalty` is
#' passed on as `lambda`, and is rarely wanted. `mixture` is refused.
#'
#' Importance weights become `weights`, and frequency weights `freq`. Sparse
#' predictors stay sparse, and `tidy()` gives the nonzero coefficients. parsnip
#' turns a factor into indicators, which are selected one by one unless you give
#' `group`. An engine's argument may name a column, as in `cluster = id`, which
#' is then no predictor. With `impute = TRUE`, rows with gaps are kept. An
#' `offset()` is refused, since parsnip would drop it from predictions.
#'
#' [gtisp_table()], [gtisp_validate()] and [gtisp_alternatives()] take the
#' fitted model or workflow.
#'
#' A proportional hazards model is fitted from its formula instead, so a factor
#' is one group and `strata()` may be used. It predicts `"survival"`,
#' `"linear_pred"` and `"time"`, which is the mean survival time up to the end
#' of follow-up. To score or tune it, tidymodels needs the censored package.
#'
#' @seealso [gtisp-mlr3], [gtisp_caret()]
#' @examplesIf requireNamespace("parsnip", quietly = TRUE)
#' \donttest{
#' set.seed(1)
#' model <- parsnip::set_engine(parsnip::linear_reg(), "gtisp", size = 2)
#' fitted <- parsnip::fit(model, mpg ~ ., mtcars)
#' parsnip::tidy(fitted)
#' predict(fitted, mtcars[1:3, ])
#' }
#' @name gtisp-tidymodels
NULL

register_parsnip <- function(...) {
  register_engine("linear_reg", "regression", "gaussian")
  register_engine("poisson_reg", "regression", "poisson")
  register_engine("logistic_reg", "classification", "binomial")
  register_engine("multinom_reg", "classification", "multinomial")
  register_engine("proportional_hazards", "censored regression", "cox")
}

register_engine <- function(model, mode, family) {
  if ("gtisp" %in% parsnip::get_from_env(model)$engine) {
    return(invisible())
  }
  parsnip::set_model_engine(model, mode, "gtisp")
  parsnip::set_dependency(model, "gtisp", "gtisp", mode)
  add_argument <- function(name, original, ...) {
    dial <- list(pkg = "dials", ...)
    parsnip::set_model_arg(model, "gtisp", name, original, dial, FALSE)
  }
  # parsnip would drop these two in silence if they had no counterpart.
  add_argument("penalty", "lambda", fun = "penalty")
  add_argument("mixture", "alpha", fun = "mixture")
  # Under its own name, parsnip would refuse `size` as an engine's argument.
  add_argument("size", ".size", fun = "num_terms", range = c(1L, 20L))
  # parsnip needs a formula for its own model of the censoring.
  is_matrix <- family != "cox"
  fitting <- list(
    interface = if (is_matrix) "matrix" else "formula",
    protect = c(
      if (is_matrix) c("x", "y") else c("formula", "data"),
      "weights"
    ),
    func = c(pkg = "gtisp", fun = "gtisp_engine"),
    defaults = list(family = family)
  )
  parsnip::set_fit(model, mode, "gtisp", fitting)
  encoding <- list(
    predictor_indicators = if (is_matrix) "traditional" else "none",
    compute_intercept = is_matrix,
    remove_intercept = is_matrix,
    allow_sparse_x = is_matrix
  )
  parsnip::set_encoding(model, mode, "gtisp", encoding)
  calls <- parsnip_predictions(mode)
  for (type in names(calls)) {
    parsnip::set_pred(model, mode, "gtisp", type, calls[[type]])
  }
}

parsnip_predictions <- function(mode) {
  through <- function(post, ..., fun = "predict") {
    arguments <- list(object = quote(object$fit), newx = quote(new_data), ...)
    list(pre = NULL, post = post, func = c(fun = fun), args = arguments)
  }
  plain <- function(values, object) as.vector(values)
  own <- switch(
    mode,
    regression = list(numeric = through(parsnip_numbers, type = "response")),
    classification = list(
      class = through(plain, type = "class"),
      prob = through(parsnip_probabilities, type = "response")
    ),
    # The first two need arguments that parsnip does not pass to `post`.
    list(
      survival = through(parsnip_curves, time = quote(eval_time), fun = "list"),
      linear_pred = through(
        parsnip_link,
        given = quote(list(...)),
        fun = "list"
      ),
      time = through(parsnip_times, type = "survival")
    )
  )
  c(own, list(raw = through(NULL)))
}

parsnip_numbers <- function(values, object) {
  if (is.matrix(values)) {
    return(as.vector(values))
  }
  data.frame(
    array(values, dim(values)[1:2], dimnames(values)[1:2]),
    check.names = FALSE
  )
}

parsnip_probabilities <- function(shares, object) {
  classes <- object$fit$gtisp.fit$classnames
  as.data.frame(level_probabilities(shares, classes, object$lvl))
}

parsnip_curves <- function(call, object) {
  survival <- predict(
    object$fit,
    call$newx,
    type = "survival",
    times = call$time
  )
  curve <- function(row) {
    as_tidy(data.frame(
      .eval_time = call$time,
      .pred_survival = survival[row, ]
    ))
  }
  lapply(seq_len(nrow(survival)), curve)
}

# By default, tidymodels' linear predictor increases with the survival time.
parsnip_link <- function(call, object) {
  link <- as.vector(predict(object$fit, call$newx))
  if (isFALSE(call$given$increasing)) link else -link
}

# The area under each curve, whose columns are the times of the fitted events.
parsnip_times <- function(survival, object) {
  fit <- object$fit$gtisp.fit
  times <- c(0, survival_times(NULL, fit), follow_up_end(fit))
  as.vector(cbind(1, survival) %*% diff(times))
}
