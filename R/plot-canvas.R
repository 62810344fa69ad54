# Shared by the plots of rules, spectra, nested folds and bootstraps.

ink <- "#0072B2"

# Empty axes from the arguments in `frame`, which the user's `...` override.
open_plot <- function(frame, ...) {
  arguments <- utils::modifyList(c(frame, type = "n"), list(...))
  do.call(graphics::plot, arguments, quote = TRUE)
}
