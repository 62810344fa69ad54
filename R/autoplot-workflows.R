# lintr does not know these generics, whose packages are only suggested.
# nolint start: object_name_linter.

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

# nolint end
