# Named values as bars, the first on top.

# Bars that reach the `threshold` stand out. `limit` is the end of the axis.
bar_picture <- function(
  values,
  xlab,
  limit = max(values, 0, na.rm = TRUE),
  threshold = NULL
) {
  at <- rev(seq_along(values))
  top <- max(at, 1L) + 0.5
  colours <- replace(rep(ink, length(at)), which(values < threshold), "grey65")
  new_picture(
    layer("boxes", 0, at - 0.35, values, at + 0.35, colour = colours),
    if (!is.null(threshold)) guide_line(threshold, 0.5, threshold, top),
    if (length(values) == 0L) text_layer(limit / 2, 1, "Nothing was selected"),
    x = c(0, limit),
    y = c(0.5, top),
    xlab = xlab,
    ylab = "",
    note = if (anyNA(values)) "These values are not known",
    yticks = stats::setNames(at, short_names(names(values)))
  )
}

frequency_picture <- function(object, top) {
  object <- upgrade(object)
  frequency <- top_frequencies(object, check_count(top, "top"))
  bar_picture(
    by_symbol(frequency, object),
    "Selection frequency",
    1,
    object[["threshold"]]
  )
}

screen_picture <- function(screen, top) {
  screen <- upgrade(screen)
  norms <- stats::setNames(screen$norms, screen$groups)
  shown <- utils::head(order(-norms), check_count(top, "top"))
  bar_picture(
    by_symbol(norms[shown], screen),
    "Size of the standardized coefficients"
  )
}
