# A cohort's figures, with their intervals.

# The figures that compare models: 1 if more is better, and -1 if less is.
gain_signs <- c(
  auc = 1,
  C = 1,
  explained = 1,
  brier = -1,
  error = -1,
  rmse = -1,
  mae = -1
)

# The `metrics`, and the `gain` if there is a baseline.
metric_tables <- function(cohort) {
  observations <- cohort_observations(cohort)
  own <- model_figures(cohort, cohort$model, observations, calibrates = TRUE)
  tables <- list(metrics = figure_table(own, cohort, observations))
  if (!is.null(cohort$baseline)) {
    metrics <- if (isTRUE(cohort$baseline$is_rank)) {
      c("auc", "C")
    } else {
      names(gain_signs)
    }
    # A threshold that suits the model need not suit the baseline.
    metrics <- setdiff(metrics, if (!is.null(cohort[["threshold"]])) "error")
    compared <- function(figures) {
      Filter(function(figure) figure$metric %in% metrics, figures)
    }
    other <- model_figures(cohort, cohort$baseline, observations)
    gain <- Map(figure_gain, compared(own), compared(other))
    tables$gain <- figure_table(gain, cohort, observations)
  }
  tables
}

figure_gain <- function(own, other) {
  for (field in c("estimate", "influence")) {
    own[[field]] <- gain_signs[[own$metric]] * (own[[field]] - other[[field]])
  }
  own$refitting <- c(own[["refitting"]], other[["refitting"]])
  c(own, is_gain = TRUE)
}

# For each figure, a list with its value in each of the model's runs.
run_figures <- function(cohort, model, observations, calibrates) {
  of_run <- function(run) {
    part <- cohort_part(cohort, observations, model, run)
    figures <- Filter(length, part_figures(c(part, calibrates = calibrates)))
    lapply(figures, function(figure) {
      none <- numeric(length(observations$rows))
      figure$influence <- replace(none, part$places, figure$influence)
      figure
    })
  }
  runs <- unname(which(colSums(!is.na(model$link), dims = 2L) > 0))
  do.call(Map, c(list, lapply(runs, of_run)))
}

# Runs share their rows, so they narrow no interval.
mean_over_runs <- function(runs) {
  known <- Filter(function(figure) !is.na(figure$estimate), runs)
  figure <- runs[[1L]]
  for (field in if (length(known) > 0L) c("estimate", "influence", "count")) {
    figure[[field]] <- Reduce(`+`, lapply(known, `[[`, field)) / length(known)
  }
  figure
}

model_figures <- function(cohort, model, observations, calibrates = FALSE) {
  figures_of <- function(model) {
    run_figures(cohort, model, observations, calibrates)
  }
  figures <- lapply(figures_of(model), mean_over_runs)
  if (is.null(model[["fits"]])) {
    return(figures)
  }
  Map(with_refitting, figures, figures_of(model$fits), max(model$foldid))
}

# Held-out rows judge the folds' models, but the user keeps the one that is
# fitted to all rows. How far that may lie from them shows in how much their own
# figures differ, on the same rows. With few folds it has many more rows than
# they do. The factors come from simulation.
with_refitting <- function(figure, fits, nfolds) {
  # Repeats of the same folds must not change the variance.
  variance <- stats::var(gather(fits, "estimate"), na.rm = TRUE) *
    (1 - 1 / length(fits)) /
    (1 - 1 / nfolds)
  figure$refitting <- max(max(1.5, 10 / nfolds) * variance, 0, na.rm = TRUE)
  # Each row helps to fit the models that predict the others, which can as much
  # as double a slope's variance.
  if (figure$metric == "calibration.slope") {
    figure$influence <- sqrt(1.5) * figure$influence
  }
  figure
}

figure_table <- function(figures, cohort, observations) {
  limits <- vapply(figures, figure_limits, c(0, 0), observations, cohort)
  table <- data.frame(
    gather_all(figures, c("metric", "at", "estimate")),
    lower = limits[1L, ],
    upper = limits[2L, ]
  )
  table[3:5] <- lapply(table[3:5], nan_as_na)
  names(table)[2L] <- if (is_survival(cohort$family)) "time" else "class"
  if (all(is.na(table[[2L]]))) table[-2L] else table
}

figure_limits <- function(figure, part, cohort) {
  level <- (1 + (cohort[["level"]] %||% 0.95)) / 2
  scale <- if (isTRUE(figure$is_gain)) "gain" else figure$metric
  if (scale == "brier.null") {
    return(null_brier_limits(figure, part, level))
  }
  gaps <- sampling_limits(figure, scale, part, level) - figure$estimate
  added <- stats::qnorm(level)^2 * sum(figure[["refitting"]])
  limits <- figure$estimate + c(-1, 1) * sqrt(gaps^2 + added)
  # Fitting again seldom makes a model much worse than chance.
  if (is_rank_measure(scale)) {
    limits[1L] <- max(limits[1L], min(figure$estimate + gaps[1L], 0.45))
  }
  within_bounds(
    limits,
    scale,
    is_multivariate(cohort$family) && is.na(figure$at)
  )
}

# The Brier score of all classes together is a sum over them.
within_bounds <- function(limits, scale, is_sum) {
  is_share <- scale %in% share_metrics
  lowest <- if (is_share || scale %in% c("brier", "rmse", "mae")) 0 else -Inf
  highest <- if (is_share || scale %in% c("explained", "brier")) 1 else Inf
  if (scale == "brier" && is_sum) {
    highest <- 2
  }
  pmin(pmax(limits, lowest), highest)
}

# The least and the most that p (1 - p) is within the interval of the risk p.
null_brier_limits <- function(figure, part, level) {
  risk <- replace(figure, "estimate", figure$risk)
  limits <- pmin(pmax(sampling_limits(risk, "share", part, level), 0), 1)
  risks <- c(limits, stats::median(c(limits, 0.5)))
  range(risks * (1 - risks))
}

# On a scale that suits the figure.
sampling_limits <- function(figure, scale, part, level) {
  estimate <- figure$estimate
  spread <- influence_spread(figure$influence, part)
  count <- count_copies(part)
  if (is.na(estimate + spread$error) || count < 2L) {
    return(c(NA_real_, NA_real_))
  }
  if (scale %in% share_metrics) {
    freedom <- if (is_binomial(scale, part)) Inf else spread$freedom
    return(wilson_limits(figure, spread$error, stats::qt(level, freedom)))
  }
  # The cohort's own mean adds the variance of a chi-square over n.
  error <- sqrt(spread$error^2 + (scale == "explained") * 2 / count^2)
  steps <- c(-1, 1) * stats::qt(level, spread$freedom) * error
  stretch <- function(value) value * exp(steps / max(value, 1e-300))
  switch(
    scale,
    explained = 1 - rev(stretch(1 - estimate)),
    observed.expected = ,
    brier = ,
    rmse = ,
    mae = stretch(estimate),
    estimate + steps
  )
}

# For as many trials as would give this error. A share of 0 or 1 shows none, and
# gets that of its `count`.
wilson_limits <- function(figure, error, quantile) {
  share <- figure$estimate
  variance <- max(share * (1 - share), 0)
  count <- variance / error^2
  count <- if (min(error, variance) > 1e-10) count else figure$count
  half <- quantile * sqrt(count * variance + quantile^2 / 4)
  (count * share + quantile^2 / 2 + c(-half, half)) / (count + quantile^2)
}
