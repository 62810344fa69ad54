# How a spectrum is tuned: cv.gtisp()'s search, with defaults that suit a
# dictionary whose neighbouring atoms are nearly equal.

spectrum_beliefs <- list(
  # A spectrum has few lines.
  group_cost = 0.5,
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
  is_given <- function(...) {
    any(lengths(request[intersect(c(...), named)]) > 0L)
  }
  problem$beliefs <- spectrum_beliefs
  request["dfmax"] <- list(with_trend_group(request$dfmax, problem))
  if (!identical(request$penalty, "hardridge")) {
    return(tune_problem(problem, request))
  }
  # Close lines differ by little, which the noise of five folds would blur.
  if (!is_given("nfolds")) {
    request$nfolds <- min(10, count_observations(problem))
  }
  request$foldid <- tuning_draws(
    problem,
    request,
    request$foldid,
    request$nfolds
  )
  method <- as_method(request, "hardridge")
  if (is.null(request$eta) || method == "average") {
    pilot <- pilot_spectrum(problem, request)
    problem$beliefs <- c(spectrum_beliefs, noise_beliefs(pilot, problem))
    request <- with_spectrum_eta(request, pilot, problem, method)
  }
  if (method != "average" && !is_given("dfmax", "lambda")) {
    request$dfmax <- default_lines(problem)
  }
  has_own_rule <- method == "average" ||
    is_given("start", "lambda", "method", "criterion", "type.measure")
  if (has_own_rule) {
    tune_problem(problem, request)
  } else {
    search_three_starts(problem, request)
  }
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

is_lineless <- function(tuned, groups) {
  selected_count(tuned$gtisp.fit, groups) == 0L
}

# A warm path with almost no ridge, on which EBIC chooses.
pilot_spectrum <- function(problem, request) {
  pilot <- tuning_request(
    eta = 1e-6 * null_curvature(problem),
    start = "warm",
    dfmax = request$dfmax %||% default_lines(problem),
    control = request$control
  )
  pilot$foldid <- request$foldid[, 1L]
  tune_quietly(problem, pilot)$tuned
}

with_spectrum_eta <- function(request, pilot, problem, method) {
  if (!is.null(request$eta)) {
    return(request)
  }
  request$eta <- spectrum_eta(problem, noise_to_signal(pilot), method)
  # By chance, the highest peak of noise often predicts held-out times a bit.
  groups <- pilot$candidates$ngroups[pilot$chosen]
  if (method == "average" && is_lineless(pilot, groups)) {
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
    # The factor of 22 was chosen on the TwinSine signal.
    curvature * 22 * variance * 10^seq(0.375, -0.375, by = -0.25)
  } else {
    curvature * sqrt(variance) * 10^seq(0.75, -0.5, by = -0.25)
  }
}

# The zero start resolves close lines, but takes a strong line's whole skirt
# before a weak line. The warm start finds weak lines, but misplaces close ones.
# Growing a small zero-start model does both.
search_three_starts <- function(problem, request) {
  search <- function(...) {
    tune_quietly(problem, utils::modifyList(request, list(...)))
  }
  few <- min(request$dfmax, with_trend_group(3, problem))
  seed <- search(start = "zero", dfmax = few)$tuned
  searches <- list(
    zero = search(start = "zero"),
    warm = search(start = "warm"),
    grown = search(start = as.vector(coef(seed)))
  )
  tuned <- lapply(searches, `[[`, "tuned")
  winner <- best_start(tuned, seed, count_observations(problem))
  # Doubts about the losers are of no concern. Nor is a path that leaps past the
  # cap, if the warm path, which adds lines one by one, got further and lost.
  size <- tuned[[winner]]$candidates$ngroups[tuned[[winner]]$chosen]
  has_room <- winner != "warm" && max(tuned$warm$candidates$ngroups) > size
  for (condition in searches[[winner]]$warnings) {
    if (!has_room || !inherits(condition, "gtisp_cap_warning")) {
      warning(condition)
    }
  }
  tuned[[winner]]
}

# As in choose_scv(), a warm start must win by log(n). The grown model only has
# to justify the lines that it adds.
best_start <- function(tuned, seed, n) {
  best <- function(field) {
    vapply(
      tuned,
      function(cv) {
        cv$candidates[[field]][best_row(cv$candidates, cv$candidates$ebic)]
      },
      0
    )
  }
  ebic <- best("ebic")
  lines <- best("ngroups")
  has_grown <- ebic[["grown"]] < ebic[["zero"]] &&
    lines[["grown"]] > seed$candidates$ngroups[seed$chosen]
  leader <- if (has_grown) "grown" else "zero"
  # The zero start's criterion often takes the highest peak of noise for a line.
  is_noise <- is_lineless(seed, lines[[which.min(ebic)]])
  if (is_noise || ebic[["warm"]] < ebic[[leader]] - log(n)) "warm" else leader
}
