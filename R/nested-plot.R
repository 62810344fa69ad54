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
    bins = type != "calibration" && !isTRUE(bins == 10),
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
    roc = list(roc_picture(roc_table(nested))),
    calibration = calibration_pictures(
      calibration_table(nested, bins, time),
      nested$family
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

roc_picture <- function(table) {
  classes <- split(table, table[["class"]] %||% "")
  colours <- if (length(classes) > 1L) curve_colours(length(classes)) else ink
  new_picture(
    guide_line(0, 0, 1, 1),
    unname(Map(roc_layer, classes, names(classes), colours)),
    x = 0:1,
    y = 0:1,
    xlab = "1 - specificity",
    ylab = "Sensitivity",
    legend = "bottomright"
  )
}

roc_layer <- function(table, class, colour) {
  runs <- split(table, table$run)
  area <- function(run) {
    heights <- run$sensitivity
    -sum(diff(run$specificity) * (heights[-1L] + heights[-length(heights)]) / 2)
  }
  joined <- function(field) {
    unlist(lapply(runs, function(run) c(run[[field]], NA)))
  }
  layer(
    "line",
    1 - joined("specificity"),
    joined("sensitivity"),
    colour = colour,
    name = paste0(
      if (nzchar(class)) paste0(short_names(class), ", "),
      sprintf("pooled AUC %.2f", mean(vapply(runs, area, 0)))
    ),
    size = if (length(runs) > 1L) 1 else 2
  )
}

calibration_pictures <- function(table, family) {
  labels <- if (is_survival(family)) {
    c(
      paste("Held-out risk of an event by", signif(table$time[1L], 3L)),
      "Observed risk"
    )
  } else if (has_classes(family)) {
    c("Held-out probability", "Observed share")
  } else {
    c("Held-out prediction", "Observed mean")
  }
  picture <- function(bins, class) {
    values <- unlist(bins[c("predicted", "conf.low", "conf.high")])
    limits <- if (has_classes(family) || is_survival(family)) {
      0:1
    } else {
      range(values)
    }
    new_picture(
      guide_line(limits[1L], limits[1L], limits[2L], limits[2L]),
      layer(
        "segments",
        bins$predicted,
        bins$conf.low,
        bins$predicted,
        bins$conf.high
      ),
      layer("points", bins$predicted, bins$observed),
      x = limits,
      y = limits,
      xlab = labels[1L],
      ylab = labels[2L],
      main = if (nzchar(class)) short_names(class)
    )
  }
  classes <- split(table, table[["class"]] %||% "")
  unname(Map(picture, classes, names(classes)))
}
