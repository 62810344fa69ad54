# What all base-graphics plots share.

ink <- "#0072B2"

# Empty axes from the arguments in `frame`, which the user's `...` override.
open_plot <- function(frame, ...) {
  arguments <- utils::modifyList(c(frame, type = "n"), list(...))
  do.call(graphics::plot, arguments, quote = TRUE)
}

# Sets graphical parameters, and returns what par() needs to undo that. par()'s
# own answer will not do: a new layout also resets the text size, by which the
# margins are measured, so they would drift from one plot to the next.
set_par <- function(...) {
  has_layout <- any(c("mfrow", "mfcol") %in% ...names())
  old <- graphics::par(c(if (has_layout) "mfrow", "cex", "mex", "mar", "mgp"))
  graphics::par(...)
  old
}
