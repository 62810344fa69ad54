# Generics whose default methods would misread a fit.

#' @rdname gtisp-generics
#' @param k The charge for each parameter.
#' @export
AIC.gtisp <- function(object, ..., k = 2) {
  check_one_model_each(list(object, ...))
  NextMethod()
}

#' @rdname gtisp-generics
#' @export
AIC.cv.gtisp <- AIC.gtisp

#' @rdname gtisp-generics
#' @export
BIC.gtisp <- function(object, ...) {
  check_one_model_each(list(object, ...))
  NextMethod()
}

#' @rdname gtisp-generics
#' @export
BIC.cv.gtisp <- BIC.gtisp

# R's table of several fits has one row for each.
check_one_model_each <- function(fits) {
  for (name in intersect(names(fits), c("s", "size"))) {
    abort_input(
      "For another model, use AIC(logLik(fit, {name} = )) or the like."
    )
  }
  is_path <- function(fit) inherits(fit, "gtisp") && length(fit$lambda) > 1L
  if (length(fits) > 1L && any(vapply(fits, is_path, NA))) {
    abort_input(
      "A path has a value for each lambda, so it cannot be a row in a table of
      fits. Give one path at a time, or compare results of cv.gtisp()."
    )
  }
}

#' @rdname gtisp-generics
#' @export
df.residual.gtisp <- function(object, s = NULL, ..., size = NULL) {
  check_dots(...)
  fit <- pick_models(object, s, size)
  information_count(fit) * free_responses(fit$family) - coefficient_count(fit)
}

#' @rdname gtisp-generics
#' @export
df.residual.cv.gtisp <- df.residual.gtisp

#' @rdname gtisp-generics
#' @export
sigma.gtisp <- function(object, s = NULL, x = NULL, ..., size = NULL) {
  check_dots(...)
  model <- pick_models(object, s, size)
  family <- model$family
  if (is.null(family_facts(family)$variance)) {
    abort_input("sigma() is not defined for the {family$name} family.")
  }
  freedom <- df.residual.gtisp(model)
  freedom[freedom <= 0] <- NA
  # That of glm() changed in R 4.3, and this follows it.
  if (getRversion() < "4.3.0" || family$core == "gaussian") {
    return(sqrt(pmax(model_deviance(model, x, parent.frame()), 0) / freedom))
  }
  if (family$name %in% c("binomial", "poisson")) {
    return(rep(1, length(freedom)))
  }
  link <- training_link(model, x, parent.frame())
  pearson <- link_residuals(model, link, "pearson")
  unname(sqrt(colSums(pearson^2, dims = 2L) / freedom))
}

#' @rdname gtisp-generics
#' @export
sigma.cv.gtisp <- sigma.gtisp

#' @rdname gtisp-generics
#' @export
weights.gtisp <- function(object, type = "prior", ...) {
  check_dots(...)
  check_choice(type, "type", "prior")
  fit <- stored_models(object)
  rows <- fit_rows(fit)
  weights <- stats::setNames(fit$response$weights, rows$names)
  padded(by_kept_row(weights, rows), rows)
}

#' @rdname gtisp-generics
#' @export
weights.cv.gtisp <- weights.gtisp

#' @rdname gtisp-generics
#' @param parm,level Not used: `confint()` always refuses, since intervals would
#'   ignore the selection.
#' @export
confint.gtisp <- function(object, parm, level = 0.95, ...) {
  abort_intervals("confint() has no answer")
}

#' @rdname gtisp-generics
#' @export
confint.cv.gtisp <- confint.gtisp

abort_intervals <- function(refusal) {
  abort_input(
    "{refusal}: intervals would ignore the selection and the shrinkage.
    gtisp_validate() refits the terms to a new cohort, where ordinary intervals
    hold, and gtisp_boot() shows how much the estimates vary."
  )
}
