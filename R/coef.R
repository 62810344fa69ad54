#' Coefficients of a fitted path
#'
#' Returns the coefficients on the scale of `x`, at any values of lambda, with
#' or without the penalty's shrinkage.
#'
#' @section Values of `s` that are not on the path:
#' For the lasso, the elastic net and ridge, the two neighbouring solutions are
#' interpolated. For other penalties a blend of two solutions is not a
#' solution, so the lambda that is nearest on a log scale is used, and a message
#' says so. The same happens just beyond the ends of any path. An `s` more than
#' ten times beyond an end is an error, unless the path starts empty and `s`
#' lies above it. With `exact = TRUE` the model is fitted at `s` itself.
#'
#' @section The training data:
#' A fit does not store `x`. `refit` and `exact` take it from the `x` argument,
#' or else look it up by the name it had in the call. Data that differ from
#' those fitted give an error.
#'
#' @param object A fit from [gtisp()].
#' @param s Values of lambda. The default is the whole path.
#' @param refit Fit the selected columns again without any penalty, ridge
#'   included? This removes the shrinkage and keeps the selection.
#' @param exact Fit the model at values of `s` that are not on the path? The
#'   default is to do so when `x` is given.
#' @param x,y The training data, for `refit` and `exact`. For a fit from a
#'   formula, `x` is the data frame. `y` is optional, and is only compared with
#'   the response in the fit.
#' @param ... Must be empty. It is there to catch misspelt arguments.
#'
#' @return A sparse matrix (`dgCMatrix`) with the intercept in its first row
#'   and one column per value of `s`. Cox models have no intercept row. The
#'   multinomial and mgaussian families give a list with one such matrix per
#'   class or response.
#' @seealso [predict.gtisp()]
#' @examples
#' x <- as.matrix(mtcars[-1])
#' fit <- gtisp(x, mtcars$mpg, penalty = "lasso")
#' coef(fit, s = c(2, 1))
#'
#' # Least squares on the columns that the lasso selects
#' coef(fit, s = 1, refit = TRUE)
#' @export
coef.gtisp <- function(
  object,
  s = NULL,
  refit = FALSE,
  exact = !is.null(x),
  x = NULL,
  y = NULL,
  ...
) {
  check_dots(...)
  coefficients <- requested_coefficients(
    object,
    s,
    refit,
    exact,
    x,
    y,
    parent.frame()
  )
  format_coefficients(coefficients, object)
}

requested_coefficients <- function(fit, s, refit, exact, x, y, env) {
  check_format_version(fit)
  refit <- check_flag(refit, "refit")
  if (!refit && isFALSE(exact)) {
    warn_unused("without `refit` or `exact`", y = y)
  }
  exact <- check_flag(exact, "exact") &&
    !is.null(s) &&
    !all(is_on_path(fit, check_s(s)))
  problem <- if (refit || exact) training_problem(fit, x, y, env)
  coefficients <- if (exact) {
    exact_coefficients(fit, s, problem)
  } else {
    coefficients_at(fit, s)
  }
  if (refit) {
    coefficients <- unpenalized_coefficients(coefficients, fit, problem)
  }
  coefficients
}

check_format_version <- function(fit) {
  if (!isTRUE(fit$format.version <= 1L)) {
    abort_input(
      "This fit has format version {show_object(fit$format.version)}, but this
      gtisp reads version 1. Update the package, or fit again."
    )
  }
}

format_coefficients <- function(coefficients, fit) {
  matrices <- coefficients$beta
  if (has_intercept(fit$family)) {
    for (k in seq_along(matrices)) {
      matrices[[k]] <- with_intercept(matrices[[k]], coefficients$a0[k, ])
    }
  }
  if (is_multivariate(fit$family)) matrices else matrices[[1L]]
}

with_intercept <- function(beta, intercept) {
  present <- which(intercept != 0)
  step <- c(present, rep.int(seq_len(ncol(beta)), diff(beta@p)))
  position <- order(step)
  new_sparse(
    c(integer(length(present)), beta@i + 1L)[position],
    c(0L, cumsum(tabulate(step, ncol(beta)))),
    c(intercept[present], beta@x)[position],
    dim(beta) + c(1L, 0L),
    list(c("(Intercept)", rownames(beta)), colnames(beta))
  )
}
