# A cohort's figures, with their intervals from the jackknife.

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
  own <- resampled_figures(cohort, cohort$model, calibrates = TRUE)
  tables <- list(metrics = figure_table(own, cohort))
  if (!is.null(cohort$baseline)) {
    other <- resampled_figures(cohort, cohort$baseline, calibrates = FALSE)
    is_compared <- function(figures) figures$metric %in% names(gain_signs)
    gain <- lapply(own, take_rows, is_compared(own))
    gain$values <- unname(gain_signs[gain$metric]) *
      (gain$values - take_rows(other$values, is_compared(other)))
    tables$gain <- figure_table(gain, cohort, is_gain = TRUE)
  }
  tables
}

# The figures' descriptions, and their `values` from jackknife().
resampled_figures <- function(cohort, model, calibrates) {
  runs <- which(colSums(!is.na(model$link), dims = 2L) > 0)
  by_run <- function(weights) {
    lapply(runs, function(run) {
      part <- cohort_part(cohort, model, run, weights)
      part_figures(c(part, calibrates = calibrates))
    })
  }
  means <- function(weights) {
    estimates <- lapply(by_run(weights), gather, "estimate")
    rowMeans(matrix(unlist(estimates), ncol = length(runs)))
  }
  first <- by_run(cohort$response$weights)[[1L]]
  figures <- gather_all(first, c("metric", "count", "at"))
  c(figures, list(values = jackknife(cohort, means)))
}

cohort_part <- function(cohort, model, run, weights) {
  rows <- which(weights > 0 & !is.na(model$link[, 1L, run]))
  of_run <- function(values) matrix(values[rows, , run], length(rows))
  list(
    family = cohort$family,
    response = response_rows(with_weights(cohort, weights)$response, rows),
    link = of_run(model$link),
    risks = if (!is.null(model$risks)) of_run(model$risks),
    times = cohort$times,
    threshold = cohort$threshold
  )
}

# The values of `statistic(weights)`, in a column for all rows, and then in one
# without each batch of units.
jackknife <- function(cohort, statistic) {
  weights <- cohort$response$weights
  unit <- row_units(cohort)
  unit <- match(unit, unique(unit[weights > 0]), 0L)
  count <- min(max(unit), 200L, max(1e6 %/% length(unit), 30L))
  without <- function(batch) statistic(weights * (unit %% count != batch))
  do.call(
    cbind,
    c(list(statistic(weights)), lapply(seq_len(count) - 1L, without))
  )
}

# Each row's standard error, and the quantile of t that goes with it. A batch
# may hold the only member of a class, and then tells nothing.
jackknife_errors <- function(values, level) {
  others <- values[, -1L, drop = FALSE]
  others[!is.finite(others)] <- NA
  count <- pmax(rowSums(!is.na(others)), 2)
  squares <- rowSums((others - rowMeans(others, na.rm = TRUE))^2, na.rm = TRUE)
  list(
    error = sqrt(squares * (count - 1) / count),
    quantile = stats::qt((1 + level) / 2, count - 1)
  )
}

figure_table <- function(figures, cohort, is_gain = FALSE) {
  estimate <- nan_as_na(figures$values[, 1L])
  spread <- jackknife_errors(figures$values, cohort$level)
  # Rows of one cluster may be worth no more than one.
  units <- count_units(cohort)
  limits <- mapply(
    figure_limits,
    if (is_gain) "gain" else figures$metric,
    estimate,
    spread$error,
    spread$quantile,
    if (is_gain) NA else figures$count * units / cohort$nobs,
    USE.NAMES = FALSE
  )
  table <- data.frame(
    metric = figures$metric,
    at = figures$at,
    estimate,
    lower = limits[1L, ],
    upper = limits[2L, ]
  )
  names(table)[2L] <- if (is_survival(cohort$family)) "time" else "class"
  if (all(is.na(figures$at))) table[-2L] else table
}

# On a scale that suits the figure. A share of 0 or 1 shows no variance, and
# gets that of its `count`.
figure_limits <- function(metric, estimate, error, quantile, count) {
  steps <- c(-1, 1) * quantile * error
  stretch <- function(value) value * exp(steps / max(value, 1e-300))
  if (is.na(estimate)) {
    c(NA, NA)
  } else if (!is.na(count)) {
    implied <- estimate * (1 - estimate) / error^2
    wilson_limits(
      estimate,
      if (error > 1e-10 && implied > 0) implied else count,
      quantile
    )
  } else if (metric == "explained") {
    1 - rev(stretch(1 - estimate))
  } else if (metric %in% c("brier", "rmse", "mae")) {
    stretch(estimate)
  } else {
    estimate + steps
  }
}

wilson_limits <- function(share, count, quantile) {
  prior <- quantile^2
  half <- quantile * sqrt(max(count * share * (1 - share), 0) + prior / 4)
  (count * share + prior / 2 + c(-half, half)) / (count + prior)
}
