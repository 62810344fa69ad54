#' Methods for a spectrum
#'
#' Show, plot and predict from a result of [gtisp_spectrum()].
#'
#' @param x,object A result of [gtisp_spectrum()].
#' @param digits Significant digits to print.
#' @param newtimes Times of the kind that was fitted. The default is the fitted
#'   times, including those whose value was missing.
#' @param type For `predict()`, the `"response"` or the `"link"`; they differ
#'   only for families other than Gaussian. `"trend"` is the level and trend
#'   alone, on the scale of the link. For `plot()`, `"spectrum"` draws the
#'   lines over the periodogram, and `"series"` the fitted curve over the data.
#' @param newoffset The offset at `newtimes`, if the fit had one.
#' @param ... For `plot()`, graphical parameters such as `xlim`. Otherwise it
#'   must be empty.
#'
#' @return `coef()` gives the data frame of lines, and `predict()` one value per
#'   time. `fitted()` gives the mean at each fitted time, and `residuals()` the
#'   series less that.
#'
#'   `summary()` gives the `lines`, the share of deviance explained
#'   (`dev.ratio`), and `peaks`, strongest first. A peak is a run of lines with
#'   gaps below the Fourier `resolution`. Its frequency is their mean, weighted
#'   by amplitude, and its amplitude is the root mean square of their joint
#'   envelope over the observed times.
#' @examples
#' set.seed(1)
#' spectrum <- gtisp_spectrum(sunspot.year, max.frequency = 0.25, dfmax = 20)
#' summary(spectrum)
#' plot(spectrum)
#' plot(spectrum, type = "series")
#' @name gtisp_spectrum-methods
NULL

#' @rdname gtisp_spectrum-methods
#' @method print gtisp_spectrum
#' @export
print.gtisp_spectrum <- function(x, digits = 4L, ...) {
  warn_dots(...)
  print_spectrum_lines(summary(x), digits)
  invisible(x)
}

#' @rdname gtisp_spectrum-methods
#' @export
coef.gtisp_spectrum <- function(object, ...) {
  object <- upgrade(object)
  check_dots(...)
  object$lines
}

#' @rdname gtisp_spectrum-methods
#' @export
predict.gtisp_spectrum <- function(
  object,
  newtimes = NULL,
  type = c("response", "link", "trend"),
  newoffset = NULL,
  ...
) {
  object <- upgrade(object)
  check_dots(...)
  type <- check_choice(type, "type", c("response", "link", "trend"))
  fit <- object$cv$gtisp.fit
  if (is.null(newtimes)) {
    if (!is.null(newoffset)) {
      abort_input("`newoffset` needs `newtimes`.")
    }
    times <- object$series$times
    offset <- fit$response$offset
  } else {
    times <- as_new_times(newtimes, object$series$unit)
    rows <- list(x = as.matrix(times))
    offset <- new_offset(fit, times, rows, newoffset, "newtimes")
  }
  if (type == "trend") {
    return(spectrum_baseline(object, times))
  }
  link <- spectrum_link(object, times) + as.vector(offset %||% 0)
  if (type == "link") link else inverse_link(fit$family, link)
}

#' @rdname gtisp_spectrum-methods
#' @export
fitted.gtisp_spectrum <- function(object, ...) {
  check_dots(...)
  predict(object)
}

#' @rdname gtisp_spectrum-methods
#' @export
residuals.gtisp_spectrum <- function(object, ...) {
  object$series$y - fitted(object, ...)
}

spectrum_link <- function(spectrum, times) {
  elapsed <- times - spectrum$series$origin
  waves <- wave_pairs(elapsed, spectrum$lines$frequency)
  link <- spectrum_baseline(spectrum, times) +
    drop(waves %*% as.vector(spectrum$pairs))
  replace(link, is.na(times), NA_real_)
}

#' @rdname gtisp_spectrum-methods
#' @method summary gtisp_spectrum
#' @export
summary.gtisp_spectrum <- function(object, ...) {
  object <- upgrade(object)
  check_dots(...)
  times <- object$series$times[object$series$observed]
  resolution <- 1 / diff(range(times))
  result <- list(
    lines = object$lines,
    peaks = spectral_peaks(object$lines, times, resolution),
    intercept = object$intercept,
    degree = length(object$trend),
    dev.ratio = pick_model(object$cv)$dev.ratio,
    resolution = resolution,
    frequencies = object$periodogram$frequency,
    unit = object$series$unit,
    nobs = length(times)
  )
  structure(result, class = "summary.gtisp_spectrum")
}

spectral_peaks <- function(lines, times, resolution) {
  peak <- cumsum(diff(c(-Inf, lines$frequency)) >= resolution)
  describe <- function(lines) {
    turns <- exp(2i * pi * outer(times, lines$frequency))
    envelope <- Mod(turns %*% (lines$amplitude * exp(1i * lines$phase)))
    centre <- stats::weighted.mean(lines$frequency, lines$amplitude)
    c(centre, 1 / centre, sqrt(mean(envelope^2)), nrow(lines))
  }
  columns <- c(frequency = 0, period = 0, amplitude = 0, lines = 0)
  peaks <- t(vapply(split(lines, peak), describe, columns))
  strongest <- order(-peaks[, "amplitude"])
  data.frame(peaks[strongest, , drop = FALSE], row.names = NULL)
}

#' @rdname gtisp_spectrum-methods
#' @method print summary.gtisp_spectrum
#' @export
print.summary.gtisp_spectrum <- function(x, digits = 4L, ...) {
  warn_dots(...)
  print_spectrum_lines(x, digits)
  if (nrow(x$peaks) < nrow(x$lines)) {
    gap <- format(x$resolution, digits = digits)
    cat("\nPeaks, merging lines less than ", gap, " apart:\n", sep = "")
    print(x$peaks, digits = digits, row.names = FALSE)
  }
  invisible(x)
}

print_spectrum_lines <- function(x, digits) {
  number <- function(value) format(value, digits = digits)
  cat(
    sprintf("Spectrum of %d values\n", x$nobs),
    sprintf(
      "Selected %d of %d frequencies up to %s%s\n",
      nrow(x$lines),
      length(x$frequencies),
      number(max(x$frequencies)),
      per_unit(x$unit)
    ),
    sprintf(
      "%s; %.1f%% of the deviance explained\n",
      if (isTRUE(x$degree > 0L)) {
        paste("Trend of degree", x$degree)
      } else {
        paste("Level", number(x$intercept))
      },
      100 * x$dev.ratio
    ),
    sep = ""
  )
  if (nrow(x$lines) > 0L) {
    cat("\n")
    print(x$lines, digits = digits, row.names = FALSE)
  }
}

per_unit <- function(unit) {
  if (nzchar(unit)) paste(" per", unit) else ""
}
