#' Fitted values, residuals, likelihood and other model generics
#'
#' R's usual model generics. For a path they cover every lambda, and after
#' [cv.gtisp()] the chosen model, unless `size` or `s` says otherwise.
#'
#' `logLik()` gives the unpenalized log-likelihood at the penalized
#' coefficients; for Cox, the partial one. Its degrees of freedom count the
#' nonzero coefficients and any estimated dispersion. They allow neither for
#' shrinkage nor for the search, so [AIC()] and [BIC()] are rough guides; choose
#' a model with [cv.gtisp()].
#'
#' `nobs()` counts the rows with a positive weight, each `freq` times. The n of
#' `BIC()` is the same, except that a Cox model counts its events, as
#' `survival::coxph()` does. `weights()` are the prior weights. `sigma()` is as
#' for [glm()] in your version of R: the root of the dispersion, or before R 4.3
#' of the deviance over `df.residual()`.
#'
#' `AIC()` and `BIC()` of one path have a value per lambda. Their table of
#' several fits takes only single models, such as results of [cv.gtisp()].
#'
#' @inheritSection coef.gtisp The training data
#' @param object A result of [gtisp()] or [cv.gtisp()].
#' @inheritParams gtisp-models
#' @param type The residuals: `"deviance"` (the default), `"pearson"` or
#'   `"response"`, as for [glm()]. For Cox, `"martingale"` (the default) or
#'   `"deviance"`. For several classes or responses, `"response"`. For
#'   `weights()`, only `"prior"`.
#' @param x The training data. Small fits keep their linear predictors, and a
#'   result of [cv.gtisp()] keeps the chosen model's; other cases need the data.
#' @param ... For `AIC()` and `BIC()`, further fits. Otherwise it must be empty.
#'
#' @return `fitted()` and `residuals()` have the shape that
#'   `predict(type = "response")` has, except that for one model after
#'   [cv.gtisp()] the last dimension is dropped. `deviance()` and `logLik()`
#'   have a value per model.
#' @examples
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars)
#' plot(fitted(tuned), residuals(tuned))
#' logLik(tuned)
#' BIC(tuned$gtisp.fit)
#' @importFrom stats deviance fitted logLik nobs residuals update
#' @importFrom stats AIC BIC df.residual formula sigma weights
#' @name gtisp-generics
NULL

#' @rdname gtisp-generics
#' @export
fitted.gtisp <- function(object, s = NULL, x = NULL, ..., size = NULL) {
  check_dots(...)
  models <- pick_models(object, s, size)
  link <- training_link(models, x, parent.frame())
  by_row(model_means(link, models), object, models)
}

#' @rdname gtisp-generics
#' @export
fitted.cv.gtisp <- fitted.gtisp

#' @rdname gtisp-generics
#' @export
residuals.gtisp <- function(
  object,
  s = NULL,
  type = NULL,
  x = NULL,
  ...,
  size = NULL
) {
  check_dots(...)
  models <- pick_models(object, s, size)
  link <- training_link(models, x, parent.frame())
  by_row(link_residuals(models, link, type), object, models)
}

#' @rdname gtisp-generics
#' @export
residuals.cv.gtisp <- residuals.gtisp

#' @rdname gtisp-generics
#' @export
deviance.gtisp <- function(object, s = NULL, x = NULL, ..., size = NULL) {
  check_dots(...)
  model_deviance(pick_models(object, s, size), x, parent.frame())
}

#' @rdname gtisp-generics
#' @export
deviance.cv.gtisp <- deviance.gtisp

#' @rdname gtisp-generics
#' @export
logLik.gtisp <- function(object, s = NULL, x = NULL, ..., size = NULL) {
  check_dots(...)
  model_loglik(pick_models(object, s, size), x, parent.frame())
}

#' @rdname gtisp-generics
#' @export
logLik.cv.gtisp <- logLik.gtisp

#' @rdname gtisp-generics
#' @export
nobs.gtisp <- function(object, ...) {
  warn_dots(..., allowed = "use.fallback")
  stored_models(object)$nobs
}

#' @rdname gtisp-generics
#' @export
nobs.cv.gtisp <- nobs.gtisp

# Shapes an n x m x L array for the user, with a row for each that na.exclude
# dropped.
by_row <- function(values, object, fit) {
  rows <- fit_rows(fit)
  values <- by_kept_row(values, rows)
  is_single <- inherits(object, "cv.gtisp") && dim(values)[3L] == 1L
  kept <- c(TRUE, is_multivariate(fit$family), !is_single)
  values <- if (sum(kept) == 1L) {
    stats::setNames(as.vector(values), rownames(values))
  } else {
    array(values, dim(values)[kept], dimnames(values)[kept])
  }
  padded(values, rows)
}

link_residuals <- function(fit, link, type, name = "type") {
  facts <- family_facts(fit$family)
  type <- check_choice(type %||% facts$residuals[1L], name, facts$residuals)
  (if (facts$is_survival) cox_residuals else glm_residuals)(fit, link, type)
}

glm_residuals <- function(fit, link, type) {
  response <- fit$response
  mean <- inverse_link(fit$family, link)
  variance <- family_facts(fit$family)$variance
  raw <- as.vector(response$y) - mean
  switch(
    type,
    response = raw,
    pearson = replace(
      raw * sqrt(response$weights / variance(mean, fit$family$theta)),
      raw == 0,
      0
    ),
    deviance = sign(raw) *
      sqrt(response$weights * pmax(per_row(response, link, "unit_deviance"), 0))
  )
}

# One of the core's per-row quantities, for each model in `link`.
per_row <- function(response, link, field) {
  link[] <- apply(link, 3L, function(one) {
    family_at(response, as.vector(one))[[field]]
  })
  link
}


# Unweighted, as in the survival package; NA for a row of zero weight.
cox_residuals <- function(fit, link, type) {
  response <- fit$response
  share <- weight_shares(fit)
  share[share == 0] <- NA
  martingale <- per_row(response, link, "residual") / share
  if (type == "martingale") {
    return(martingale)
  }
  status <- response$y[, 2L]
  # Adding 1 - status leaves the events' terms alone and avoids 0 * log(0).
  log_expected <- log(pmax(status - martingale, 0) + (1 - status))
  sign(martingale) * sqrt(pmax(-2 * (martingale + status * log_expected), 0))
}
