# The fast solver beside the paper's iteration, on data small enough for the
# latter, from the zero start and on the same lambdas.

literal_workloads <- list(
  "ALL, its 2,391 most variable probes" = function() {
    data <- leukemia()
    data$x <- data$x[, order(-apply(data$x, 2, stats::var))[1:2391]]
    data
  },
  "200 x 1,000, Gaussian" = function() simulated(200, 1000, "gaussian"),
  "200 x 1,000, binomial" = function() simulated(200, 1000, "binomial")
)

mean_jaccard <- function(first, second) {
  both <- Matrix::colSums(first$beta != 0 & second$beta != 0)
  either <- Matrix::colSums(first$beta != 0 | second$beta != 0)
  mean((both / either)[either > 0])
}

compare_with_literal <- function(data, eta = 0.1) {
  lambda <- fit_gtisp(data, eta = eta, dfmax = 20)$lambda[c(FALSE, TRUE)]
  solve_with <- function(...) {
    function() fit_gtisp(data, eta = eta, lambda = lambda, control = list(...))
  }
  calls <- list(
    fast = solve_with(),
    plain = solve_with(solver = "tisp"),
    relaxed = solve_with(solver = "tisp", omega = 2)
  )
  fits <- lapply(calls, function(call) suppressWarnings(call()))
  seconds <- median_seconds(calls)
  gain <- function(name) {
    ratio <- round(min(seconds[[name]], time_limit) / seconds[["fast"]])
    paste0(if (is.infinite(seconds[[name]])) "over ", ratio)
  }
  steps <- vapply(fits, function(fit) sum(fit$iterations), 0)
  data.frame(
    "fast, seconds" = show_seconds(seconds[["fast"]]),
    "gain over plain" = gain("plain"),
    "gain over omega = 2" = gain("relaxed"),
    "plain iterations" = steps[["plain"]],
    "saved by omega = 2" = sprintf(
      "%.0f%%",
      100 * (1 - steps[["relaxed"]] / steps[["plain"]])
    ),
    Jaccard = round(mean_jaccard(fits$fast, fits$plain), 2),
    check.names = FALSE
  )
}

run_literal <- function() {
  workloads <- literal_workloads
  if (!is_installed("ALL")) {
    workloads <- workloads[-1]
  }
  rows <- lapply(workloads, function(make) compare_with_literal(make()))
  cbind(workload = names(rows), do.call(rbind, rows))
}
