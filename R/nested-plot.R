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

nested_pictures <- function(nested, type, bins, time, top) {
  check_format_version(nested)
  types <- c("measures", "roc", "calibration", "frequency")
  measures <- nested_measures(nested$family)
  type <- check_choice(type, "type", types)
  warn_unused(
    "with this `type`",
    bins = !type %in% c("roc", "calibration") && !isTRUE(bins == 10),
    time = if (type != "calibration") time,
    top = type != "frequency" && !isTRUE(top == 10)
  )
  switch(
    type,
    measures = Map(
      measure_picture,
      list(nested),
      c(names(measures), "size"),
      c(measure_labels[measures], "Selected groups")
    ),
    roc = ,
    calibration = validation_pictures(
      nested_cohort_at(nested, time),
      type,
      bins,
      NULL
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
