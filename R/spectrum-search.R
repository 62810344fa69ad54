# How a spectrum is tuned: cv.gtisp()'s search, with defaults that suit a
# dictionary whose neighbouring atoms are nearly equal.

spectrum_beliefs <- list(
  # A spectrum has few lines.
  group_cost = 0.7,
  # Close lines are found only if two or three enter together.
  openings = 2:3,
  # Marginal ranking finds one peak only, so a search has to earn its share.
  search_power = 1,
  # The average spreads a line over its neighbours, so its amplitudes are low.
  refits = TRUE
)

# In heavy noise one line fits nearly as well as two close ones, so a second is
# cheap, and lines enter by their amplitude. In little noise a real line shows
# plainly, so it has to earn its place. The constants suit the TwinSine signal.
noise_beliefs <- function(pilot, problem) {
  ratio <- noise_to_signal(pilot)
  list(
    price = min(max(count_observations(problem) / ratio / 800, 0.2), 2),
    order_ridge = max(1.5 / (1 + 1 / ratio), 0.2)
  )
}

# `named` lists the arguments that the user named.
tune_spectrum <- function(problem, request, named) {
  request$beliefs <- spectrum_beliefs
  request["dfmax"] <- list(with_trend_group(request$dfmax, problem))
  if (!identical(request$penalty, "hardridge")) {
    return(tune_problem(problem, request))
  }
  # Close lines differ by little, which the noise of five folds would blur.
  if (!"nfolds" %in% named) {
    request$nfolds <- min(10, count_observations(problem))
  }
  request$foldid <- tuning_draws(problem, request, request$foldid)
  method <- as_method(request, "hardridge")
  if (is.null(request$eta) || method == "average") {
    pilot <- pilot_spectrum(problem, request)
    request$beliefs <- c(spectrum_beliefs, noise_beliefs(pilot, problem))
    request <- with_spectrum_eta(request, pilot, problem, method)
  }
  if (method != "average" && is.null(request$dfmax %||% request$lambda)) {
    request$dfmax <- default_lines(problem)
  }
  tune_problem(problem, request)
}

# A line has three unknowns, so larger models on a path are hardly ever chosen,
# and they would take most of the time.
default_lines <- function(problem) {
  with_trend_group(min(max(count_observations(problem) %/% 5, 2), 50), problem)
}

# `dfmax` counts lines here, but in a path it counts the trend too.
with_trend_group <- function(dfmax, problem) {
  if (is.numeric(dfmax)) dfmax + count_free_groups(problem) else dfmax
}

# A warm path with almost no ridge, on which EBIC chooses.
pilot_spectrum <- function(problem, request) {
  pilot <- tuning_request(
    eta = 1e-6 * null_curvature(problem),
    start = "warm",
    method = "scv",
    dfmax = request$dfmax %||% default_lines(problem),
    control = request$control
  )
  pilot$foldid <- request$foldid[, 1L]
  tune_quietly(problem, pilot)
}

with_spectrum_eta <- function(request, pilot, problem, method) {
  if (!is.null(request$eta)) {
    return(request)
  }
  request$eta <- spectrum_eta(problem, noise_to_signal(pilot), method)
  # By chance, the highest peak of noise often predicts held-out times a bit.
  if (method == "average" && selected_count(pick_model(pilot)) == 0L) {
    request$size <- request$size %||% 0L
  }
  request
}

noise_to_signal <- function(pilot) {
  noise <- max(pilot$candidates$cvm[pilot$chosen], 0)
  signal <- max(pilot$cvm[1L] - noise, 0)
  min(noise / signal, Inf, na.rm = TRUE)
}

# Without a ridge, many pairs of close lines fit one peak equally well, and the
# noise picks among them. So the grid follows the pilot's ratio of noise to
# signal. For the average, eta is in proportion to that ratio, as under a prior
# on the amplitudes. SCV stays near the eta that shrinks a fit by one standard
# error.
spectrum_eta <- function(problem, ratio, method) {
  curvature <- null_curvature(problem)
  variance <- min(ratio / count_observations(problem), 0.01)
  if (method == "average") {
    # The factor of 30 was chosen on the TwinSine signal.
    curvature * 30 * variance * 10^seq(0.375, -0.375, by = -0.25)
  } else {
    curvature * sqrt(variance) * 10^seq(0.75, -0.5, by = -0.25)
  }
}
