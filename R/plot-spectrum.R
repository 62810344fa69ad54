#' @rdname gtisp_spectrum-methods
#' @export
plot.gtisp_spectrum <- function(x, type = c("spectrum", "series"), ...) {
  draw_pictures(list(spectrum_picture(x, type)), ...)
  invisible(x)
}

spectrum_picture <- function(spectrum, type) {
  spectrum <- upgrade(spectrum)
  type <- check_choice(type, "type", c("spectrum", "series"))
  if (type == "series") {
    return(series_picture(spectrum))
  }
  lines <- spectrum$lines
  all <- spectrum$periodogram
  new_picture(
    layer(
      "line",
      all$frequency,
      all$amplitude,
      colour = "grey60",
      name = "Periodogram"
    ),
    layer(
      "segments",
      lines$frequency,
      0,
      lines$frequency,
      lines$amplitude,
      size = 2
    ),
    layer("points", lines$frequency, lines$amplitude, name = "Selected lines"),
    x = all$frequency,
    y = c(0, 1.2 * max(all$amplitude, lines$amplitude)),
    xlab = paste0("Frequency", per_unit(spectrum$series$unit)),
    ylab = "Amplitude"
  )
}

# An offset is known only at the fitted times, so the curve then joins those.
series_picture <- function(spectrum) {
  series <- spectrum$series
  fit <- spectrum$cv$gtisp.fit
  if (fit$offset) {
    times <- sort(series$times)
    curve <- predict(spectrum)[order(series$times)]
  } else {
    cycles <- diff(range(series$times)) * max(0, spectrum$lines$frequency)
    count <- min(max(16 * cycles, 500), 1e5)
    times <- seq(min(series$times), max(series$times), length.out = count)
    curve <- inverse_link(fit$family, spectrum_link(spectrum, times))
  }
  new_picture(
    layer("points", series$times, series$y, colour = "grey40", size = 0.6),
    layer("line", times, curve),
    x = as_axis_times(range(times), series$unit),
    y = c(series$y, curve),
    xlab = "Time",
    ylab = "Value"
  )
}

as_axis_times <- function(times, unit) {
  switch(unit, day = .Date(times), second = .POSIXct(times), times)
}
