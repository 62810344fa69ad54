#' @rdname gtisp_boot-methods
#' @export
plot.gtisp_boot <- function(
  x,
  type = c("frequency", "coefficients"),
  top = NULL,
  ...
) {
  draw_pictures(boot_pictures(x, type, top), ...)
  invisible(x)
}

#' @rdname gtisp_screen
#' @param top How many of the kept groups to draw, the largest first.
#' @export
plot.gtisp_screen <- function(x, top = 30, ...) {
  draw_pictures(list(screen_picture(x, top)), ...)
  invisible(x)
}

#' @rdname gtisp_stability
#' @param top How many of the most often selected groups to draw.
#' @export
plot.gtisp_stability <- function(x, top = 20, ...) {
  draw_pictures(list(frequency_picture(x, top)), ...)
  invisible(x)
}

#' @rdname gtisp_validation-methods
#' @export
plot.gtisp_validation <- function(x, type = NULL, ..., bins = 10, time = NULL) {
  draw_pictures(validation_pictures(upgrade(x), type, bins, time), ...)
  invisible(x)
}
