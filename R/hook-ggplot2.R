# lintr does not know these generics, whose packages are only suggested.
# nolint start: object_name_linter.

#' Plot with ggplot2
#'
#' The pictures that `plot()` draws of each result, as ggplot objects that you
#' can add to.
#'
#' @inheritParams plot.gtisp
#' @param object A result of any function of gtisp.
#' @param type,top,bins,time As in the result's `plot()` method: see
#'   [plot.gtisp()], [plot.cv.gtisp()], [gtisp_nested-methods],
#'   [gtisp_boot-methods], [gtisp_stability()], [gtisp_screen()] and
#'   [gtisp_spectrum-methods].
#' @param ... Must be empty.
#' @return A ggplot object.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars, penalty = "lasso")
#' ggplot2::autoplot(tuned)
#' ggplot2::autoplot(tuned, "coefficients")
#' @exportS3Method ggplot2::autoplot
autoplot.gtisp <- function(
  object,
  type = NULL,
  xvar = NULL,
  s = NULL,
  label = TRUE,
  ...,
  size = NULL,
  data = NULL
) {
  check_dots(...)
  env <- parent.frame()
  ggplot_pictures(fit_pictures(object, type, xvar, s, size, label, data, env))
}

#' @rdname autoplot.gtisp
#' @exportS3Method ggplot2::autoplot
autoplot.cv.gtisp <- function(
  object,
  type = "tuning",
  s = NULL,
  xvar = NULL,
  label = TRUE,
  ...,
  size = NULL,
  data = NULL
) {
  check_dots(...)
  env <- parent.frame()
  ggplot_pictures(fit_pictures(object, type, xvar, s, size, label, data, env))
}

#' @rdname autoplot.gtisp
#' @exportS3Method ggplot2::autoplot
autoplot.gtisp_nested <- function(
  object,
  type = "measures",
  bins = 10,
  time = NULL,
  top = 10,
  ...
) {
  check_dots(...)
  ggplot_pictures(nested_pictures(object, type, bins, time, top))
}

#' @rdname autoplot.gtisp
#' @exportS3Method ggplot2::autoplot
autoplot.gtisp_boot <- function(object, type = "frequency", top = NULL, ...) {
  check_dots(...)
  ggplot_pictures(boot_pictures(object, type, top))
}

#' @rdname autoplot.gtisp
#' @exportS3Method ggplot2::autoplot
autoplot.gtisp_stability <- function(object, top = 20, ...) {
  check_dots(...)
  ggplot_pictures(list(frequency_picture(object, top)))
}

#' @rdname autoplot.gtisp
#' @exportS3Method ggplot2::autoplot
autoplot.gtisp_screen <- function(object, top = 30, ...) {
  check_dots(...)
  ggplot_pictures(list(screen_picture(object, top)))
}

#' @rdname autoplot.gtisp
#' @exportS3Method ggplot2::autoplot
autoplot.gtisp_spectrum <- function(object, type = "spectrum", ...) {
  check_dots(...)
  ggplot_pictures(list(spectrum_picture(object, type)))
}

#' @rdname autoplot.gtisp
#' @exportS3Method ggplot2::autoplot
autoplot.gtisp_threshold <- function(object, ...) {
  check_dots(...)
  ggplot_pictures(
    threshold_pictures(object),
    if (nrow(object$rules) <= 5L) threshold_layout(object)
  )
}

#' @rdname gtisp_validation-methods
#' @exportS3Method ggplot2::autoplot
autoplot.gtisp_validation <- function(
  object,
  type = NULL,
  bins = 10,
  time = NULL,
  ...
) {
  check_dots(...)
  ggplot_pictures(validation_pictures(upgrade(object), type, bins, time))
}

# nolint end
