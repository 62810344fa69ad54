#' Find the spectral lines of a series
#'
#' @description
#' Describes a series, sampled evenly or not, as a level or trend plus a few
#' waves, `amplitude * cos(2 * pi * frequency * time + phase)`. The cosine and
#' the sine of each candidate frequency form one group, and [cv.gtisp()] selects
#' among the groups. This can separate lines that a periodogram shows as one
#' peak.
#'
#' ```
#' coef(gtisp_spectrum(y, times))
#' ```
#'
#' @section Frequencies:
#' Frequencies are in cycles per unit of `times`: per year for a monthly `ts`,
#' per day for dates and per second for date-times.
#'
#' The default grid ends at half the sampling rate. For times on a lattice with
#' gaps that is the lattice's rate, and otherwise the mean rate. A cosine or
#' sine that is constant at the observed times is dropped.
#'
#' A wave whose frequency lies between two grid points, or that drifts, shows as
#' several neighbouring lines. `summary()` merges such lines into peaks.
#'
#' The dictionary is a dense matrix, by default with `oversample` columns for
#' each time: 40 MB for 1,000 times, and 4 GB for 10,000. For a long series give
#' `max.frequency` or `frequencies`. At most a million frequencies are allowed,
#' within the memory of [gtisp-limits].
#'
#' @section The trend:
#' A series that drifts would otherwise be fitted by slow waves, which forecast
#' a return. So a polynomial in time can be fitted beside the waves, without a
#' penalty. By default its degree is 0, 1 or 2: the highest whose own term
#' explains a tenth of what the lower ones leave, and that slow lines cannot
#' replace in the pilot fit below. With a trend, the default grid leaves out
#' waves that are longer than the series. A polynomial is no safe guide far
#' beyond the data.
#'
#' @section The search:
#' The penalty is hard-ridge on each line's root mean square, so nothing depends
#' on where time starts. The ridge settles how close lines share a peak, so
#' `eta` is searched in proportion to the ratio of noise to signal, which a
#' pilot fit gives. If EBIC finds no line in that fit, none is reported.
#'
#' The lines are chosen by the default method of [cv.gtisp()] on 10 folds, with
#' a few changes. Each line multiplies a candidate's prior weight by exp(-0.5),
#' and each search keeps the weight of its own candidates. Forward selection
#' also opens with two and with three lines at once. The price of a line rises
#' with the ratio of signal to noise. And the chosen lines are fitted to `y` by
#' ridge regression, so that they have their full amplitudes.
#'
#' In heavy noise, two close lines fit hardly better than one. The default then
#' leans towards two, and so may report a single line as two neighbours.
#' `summary()` merges them, but `predict()` does not, so a long forecast can
#' fade. If you know that the lines are far apart, use `method = "scv"`.
#'
#' A call that asks for a search over paths ([gtisp-tuning]) gets six etas
#' around the one that shrinks the pilot fit by one standard error, and `dfmax`
#' is a fifth of the observations, up to 50.
#'
#' @param y A numeric vector or a `ts`. `NA` marks a missing value.
#' @param times The time of each value, in any order: numbers, dates or
#'   date-times. The default is `time(y)` for a `ts`, and otherwise 1, 2, ...
#' @param frequencies The candidate frequencies, in place of the default grid.
#' @param max.frequency The upper end of the default grid.
#' @param oversample How many times finer the default grid is than the Fourier
#'   frequencies, which lie 1 / duration apart.
#' @param family A family with one value per time; see [gtisp()]. The waves add
#'   up on the scale of its link.
#' @param weights,offset One value per time, as in [gtisp()].
#' @param ... Arguments of [cv.gtisp()] that control the search, such as
#'   `size`, `method`, `criterion`, `eta`, `penalty` or `foldid`.
#' @param trend The degree of the trend, from 0 to 5 and at least 4 under the
#'   number of times. `NULL` lets the data choose, `FALSE` is 0, and `TRUE`
#'   chooses between 1 and 2.
#'
#' @return A list of class `gtisp_spectrum`, with
#'   * `lines`: a data frame of `frequency`, `period`, `amplitude` and `phase`
#'     (in radians, at time 0), which `coef()` also returns.
#'   * `intercept`: the level. `trend` has one more coefficient for each degree;
#'     `predict(type = "trend")` gives the curve.
#'   * `periodogram`: for every candidate `frequency`, the `amplitude` of a wave
#'     with the variance that this frequency explains alone (Lomb and Scargle's
#'     periodogram). Other families use the linearized response.
#'   * `cv`: the [cv.gtisp()] result that holds the chosen model.
#' @seealso [gtisp_spectrum-methods]
#' @examples
#' # Monthly temperatures have a yearly cycle and its harmonic
#' set.seed(1)
#' spectrum <- gtisp_spectrum(nottem, max.frequency = 3, method = "scv")
#' spectrum
#' plot(spectrum)
#' predict(spectrum, 1940 + 0:11 / 12)
#'
#' # Carbon dioxide rises beneath its yearly cycle
#' plot(gtisp_spectrum(co2, max.frequency = 3, size = 2), "series")
#'
#' # Two lines five times closer than a periodogram resolves
#' time <- 1:100
#' y <- 2 * cos(2 * pi * 0.25 * time + 1) + 3 * cos(2 * pi * 0.252 * time + 0.6)
#' coef(gtisp_spectrum(y + rnorm(100, sd = 0.3)))
#' @export
gtisp_spectrum <- function(
  y,
  times = NULL,
  frequencies = NULL,
  max.frequency = NULL,
  oversample = 5,
  family = "gaussian",
  weights = NULL,
  offset = NULL,
  ...,
  trend = NULL
) {
  check_dots(..., allowed = setdiff(tuning_arguments, "keep"))
  check_spectrum_family(as_family(family))
  series <- as_series(y, times, weights)
  is_grid <- is.null(frequencies)
  frequencies <- if (is_grid) {
    frequency_grid(series, max.frequency, oversample)
  } else if (is.null(max.frequency) && missing(oversample)) {
    as_frequencies(frequencies, series)
  } else {
    abort_input("`frequencies` replaces `max.frequency` and `oversample`.")
  }
  warn_aliases(frequencies, series$times[series$observed])
  with_trend <- function(degree) {
    if (is_grid) {
      frequencies <- beside_trend(frequencies, series, degree)
    }
    spectrum_design(series, frequencies, degree, family, offset)
  }
  request <- tuning_request(...)
  request$foldid <- list(...)[["foldid"]]
  warn_unused_penalty(request)
  design <- choose_trend(
    trend_degrees(trend, series),
    series,
    with_trend,
    request
  )
  call <- storable_call(match.call(), "gtisp_spectrum", parent.frame())
  new_spectrum(tune_spectrum(design$problem, request, ...names()), design, call)
}

spectrum_design <- function(series, frequencies, degree, family, offset) {
  dictionary <- new_dictionary(series, frequencies)
  lines <- atom_line(dictionary$atoms)
  trend <- trend_columns(series$times, series, degree)
  problem <- as_problem(
    dictionary$x,
    replace(series$y, !series$observed, series$y[series$observed][1L]),
    family,
    group = lines,
    weights = series$weights,
    offset = offset,
    covariates = if (degree > 0L) data.frame(trend = I(trend)),
    penalty.factor = rep(1, length(unique(lines))),
    standardize = FALSE
  )
  list(
    problem = problem,
    series = series,
    frequencies = frequencies,
    atoms = dictionary$atoms,
    scale = dictionary$scale
  )
}

check_spectrum_family <- function(family) {
  if (is_multivariate(family) || is_survival(family)) {
    abort_input(
      "A spectrum needs one value per time, so not the {family$name} family."
    )
  }
}

new_spectrum <- function(cv, design, call) {
  series <- design$series
  frequencies <- design$frequencies
  fitted <- as.vector(coef.gtisp(cv))
  waves <- 1L + seq_along(design$atoms)
  # A column per frequency: its cosine's coefficient, then its sine's.
  pairs <- matrix(0, 2L, length(frequencies))
  pairs[design$atoms] <- fitted[waves] * design$scale
  selected <- colSums(pairs != 0) > 0
  pairs <- pairs[, selected, drop = FALSE]
  spectrum <- list(
    lines = spectral_lines(pairs, frequencies[selected], series$origin),
    intercept = fitted[1L],
    trend = fitted[-c(1L, waves)],
    pairs = pairs,
    series = series,
    cv = cv,
    call = call,
    format.version = format_version
  )
  spectrum$periodogram <- series_periodogram(spectrum, frequencies)
  structure(spectrum, class = "gtisp_spectrum")
}

# The waves were fitted in time since `origin`; phases refer to time 0.
spectral_lines <- function(pairs, frequency, origin) {
  wave <- complex(real = pairs[1L, ], imaginary = -pairs[2L, ])
  wave <- wave * exp(-2i * pi * ((frequency * origin) %% 1))
  data.frame(
    frequency,
    period = 1 / frequency,
    amplitude = Mod(wave),
    phase = Arg(wave)
  )
}

# Linearizing about the level and trend puts the periodogram on the scale of the
# lines.
series_periodogram <- function(spectrum, frequencies) {
  series <- spectrum$series
  fit <- spectrum$cv$gtisp.fit
  rows <- series$observed
  link <- stats::make.link(fit$family$link)
  offset <- rep_len(fit$response$offset %||% 0, length(rows))
  centre <- spectrum_baseline(spectrum, series$times[rows]) + offset[rows]
  working <- (fit$response$y[rows] - link$linkinv(centre)) / link$mu.eta(centre)
  elapsed <- series$times[rows] - series$origin
  data.frame(
    frequency = frequencies,
    amplitude = periodogram(working, series$weights[rows], elapsed, frequencies)
  )
}
