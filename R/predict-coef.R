#' Coefficients of a fit
#'
#' Returns the coefficients on the scale of `x`, with or without their
#' shrinkage. After [cv.gtisp()] the default is the chosen model, and for a path
#' it is every model. `size` or `s` asks for others.
#'
#' @section The training data:
#' A fit does not store `x`. If it is needed, it is taken from the `x` argument,
#' or else looked up by the name it had in the call. Data that differ from those
#' fitted give an error.
#'
#' @param object A result of [cv.gtisp()] or [gtisp()].
#' @inheritParams gtisp-models
#' @param refit Fit the selected columns again without any penalty, ridge
#'   included? This removes the shrinkage and keeps the selection.
#' @param exact Fit the model at values of `s` that are not on the path? The
#'   default is to do so when `x` is given. The default tuning's panels lie on
#'   no path, and are never fitted again.
#' @param x,y The training data, for `refit` and `exact`. For a fit from a
#'   formula, `x` is the data frame. `y` is optional, and is only compared with
#'   the response in the fit.
#' @param ... Must be empty. It is there to catch misspelt arguments.
#'
#' @return A sparse matrix (`dgCMatrix`) with the intercept in its first row
#'   and one column per model. Cox models have no intercept row. The
#'   multinomial and mgaussian families give a list with one such matrix per
#'   class or response.
#' @seealso [predict.gtisp()]
#' @examples
#' # The best three variables, and least squares on them
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars)
#' coef(tuned, size = 3)
#' coef(tuned, size = 3, refit = TRUE)
#'
#' fit <- gtisp(mpg ~ ., mtcars, penalty = "lasso")
#' coef(fit, s = c(2, 1))
#' @export
coef.gtisp <- function(
  object,
  s = NULL,
  refit = FALSE,
  exact = !is.null(x),
  x = NULL,
  y = NULL,
  ...,
  size = NULL
) {
  check_dots(...)
  env <- parent.frame()
  models <- requested_models(object, s, size, refit, exact, x, y, env)
  format_coefficients(model_coefficients(models), models)
}

#' @rdname coef.gtisp
#' @export
coef.cv.gtisp <- coef.gtisp

format_coefficients <- function(coefficients, fit) {
  matrices <- coefficients$beta
  if (has_intercept(fit$family)) {
    for (k in seq_along(matrices)) {
      matrices[[k]] <- rbind(
        `(Intercept)` = coefficients$a0[k, ],
        matrices[[k]]
      )
    }
  }
  if (is_multivariate(fit$family)) matrices else matrices[[1L]]
}
