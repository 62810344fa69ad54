#' @rdname gtisp_nested-methods
#' @export
plot.gtisp_nested <- function(
  x,
  type = "measures",
  ...,
  bins = 10,
  time = NULL,
  top = 10
) {
  draw_pictures(nested_pictures(x, type, bins, time, top), ...)
  invisible(x)
}

nested_views <- c("measures", "size", "roc", "calibration", "frequency")

nested_pictures <- function(nested, type, bins, time, top) {
  nested <- upgrade(nested)

  measures <- nested_measures(nested$family)
  labels <- measure_labels[measures]
  type <- check_choice(type, "type", nested_views)
  is_curve <- type %in% c("roc", "calibration")
  warn_unused(
    "with this `type`",
    bins = !is_curve && !isTRUE(bins == 10),
    time = if (!is_curve) time,
    top = type != "frequency" && !isTRUE(top == 10)
  )
  switch(
    type,
    measures = Map(
      measure_picture,
      list(nested),
      c(names(measures), "size"),
      c(labels, "Selected groups")
    ),
    size = Map(size_picture, list(nested), names(measures), labels),
    roc = ,
    calibration = validation_pictures(
      nested_cohort_at(nested, time),
      type,
      bins
    ),
    frequency = list(frequency_picture(nested, top))
  )
}

# Folds are spread sideways in their order: jitter() would use random numbers.
measure_picture <- function(nested, name, label) {
  folds <- nested$folds
  runs <- nested$runs
  mean <- mean(runs[[name]], na.rm = TRUE)
  across <- (folds$fold - 0.5) / max(folds$fold) - 0.5
  ticks <- intersect(c(1L, pretty(runs$run, 10L)), runs$run)
  new_picture(
    layer(
      "points",
      folds$run + across / 2,
      folds[[name]],
      colour = "grey65",
      size = 0.7
    ),
    guide_line(0.5, mean, nrow(runs) + 0.5, mean),
    layer("points", runs$run, runs[[name]]),
    x = c(0.5, nrow(runs) + 0.5),
    y = measure_range(c(folds[[name]], runs[[name]]), name),
    xlab = "Repeat (grey: its folds)",
    ylab = label,
    main = paste("Mean", format(mean, digits = 3L)),
    xticks = stats::setNames(ticks, ticks)
  )
}

size_picture <- function(nested, name, label) {
  curve <- nested$by.size
  values <- as.double(curve[[name]])
  error <- curve[[paste0(name, ".se")]]
  chosen <- mean(nested$runs[[name]], na.rm = TRUE)
  axis <- size_axis(c(0L, curve$size))
  at <- axis$at[-1L]
  y <- measure_range(c(values, values - error, values + error, chosen), name)
  low <- pmax(values - error, y[1L])
  new_picture(
    layer("segments", at, low, at, pmin(values + error, y[2L]), "grey80"),
    guide_line(0, chosen, max(axis$at), chosen),
    layer("line", at, values),
    layer("points", at, values, size = 0.6),
    x = axis$at,
    y = y,
    xlab = "Size (dashed: as tuned)",
    ylab = label,
    xticks = axis$ticks,
    note = if (nrow(curve) == 0L) "No sizes were scored"
  )
}
