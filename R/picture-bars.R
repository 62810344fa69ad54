# Named values as bars, the first on top.

# Bars that reach the `threshold` stand out. `limit` is the end of the axis.
bar_picture <- function(
  values,
  xlab,
  limit = max(values, 0),
  threshold = NULL
) {
  at <- rev(seq_along(values))
  top <- max(at, 1L) + 0.5
  colours <- ifelse(values >= (threshold %||% -Inf), ink, "grey65")
  new_picture(
    layer("boxes", 0, at - 0.35, values, at + 0.35, colour = colours),
    if (!is.null(threshold)) guide_line(threshold, 0.5, threshold, top),
    if (length(values) == 0L) {
      layer(
        "text",
        limit / 2,
        1,
        colour = "black",
        text = "Nothing was selected"
      )
    },
    x = c(0, limit),
    y = c(0.5, top),
    xlab = xlab,
    ylab = "",
    yticks = stats::setNames(at, short_names(names(values)))
  )
}

frequency_picture <- function(object, top) {
  check_format_version(object)
  frequency <- top_frequencies(object, check_count(top, "top"))
  bar_picture(frequency, "Selection frequency", 1, object[["threshold"]])
}

screen_picture <- function(screen, top) {
  check_format_version(screen)
  if (is.null(screen[["norms"]])) {
    abort_input("This saved result has no `norms` to plot. Screen again.")
  }
  norms <- stats::setNames(screen$norms, screen$groups)
  shown <- utils::head(order(-norms), check_count(top, "top"))
  bar_picture(norms[shown], "Size of the standardized coefficients")
}
