# Paths at given lambdas, and the fit of the unpenalized groups alone.

# `shape` holds eta, gamma, power and start.
fixed_path <- function(lambda, rules, shape) {
  list(
    rules = rules,
    gamma = unname(shape$gamma),
    power = unname(shape$power),
    eta = unname(shape$eta),
    start = shape$start,
    lambda = lambda,
    relative = FALSE,
    nlambda = length(lambda),
    min_ratio = 1e-4,
    max_groups = Inf,
    max_columns = Inf,
    link_cells = 0
  )
}

plain_shape <- list(gamma = NA_real_, power = 0.5, eta = 0, start = "zero")

# The fit of the unpenalized groups alone.
null_path <- function() {
  replace(fixed_path(2, "hard", plain_shape), "relative", TRUE)
}

# For problems that share x, the fits of the unpenalized groups alone.
null_solutions <- function(problems, control = gtisp_control()) {
  control$progress <- FALSE
  null <- replace(null_path(), "link_cells", Inf)
  free <- which(problems[[1L]]$model$factors == 0)
  small <- lapply(problems, problem_groups, free)
  jobs <- lapply(small, core_job, paths = list(null))
  lapply(solve_paths(problems[[1L]], jobs, control), `[[`, 1L)
}

null_residuals <- function(problems, control = gtisp_control()) {
  solutions <- null_solutions(problems, control)
  Map(link_gradient, problems, lapply(solutions, `[[`, "link"))
}

# How many independent observations the rows are worth: their number over the
# design effect of what the unpenalized terms leave. That is the number of
# clusters if a cluster's rows all have one outcome, and the number of rows if
# they are unrelated.
count_independent <- function(problem) {
  count <- count_observations(problem)
  cluster <- problem$rows$cluster
  if (is.null(cluster)) {
    return(count)
  }
  residual <- matrix(null_residuals(list(problem))[[1L]], problem$n)
  residual <- residual - weight_shares(problem) %o% colSums(residual)
  effect <- sum(rowsum(residual, cluster)^2) / sum(residual^2)
  # Few clusters give a rough estimate, which has to stand out from chance.
  units <- count_units(problem)
  by_chance <- max(stats::qchisq(0.9, units - 1) / units, 1)
  if (isTRUE(effect > by_chance)) max(count / effect, units) else count
}
