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

# How many independent observations of equal weight the rows are worth, by the
# variance that their weights and clusters give to the columns' scores.
count_independent <- function(problem) {
  count <- count_observations(problem)
  weights <- problem$response$weights
  if (count_units(problem) == count && all(weights %in% c(0, max(weights)))) {
    return(count)
  }
  x <- problem$x
  columns <- sampled_columns(problem, max(2^22 %/% problem$n, 32))
  job <- list(
    weights = weight_shares(problem),
    residuals = null_residuals(list(problem))[[1L]],
    units = match(row_units(problem), row_units(problem)),
    columns = if (is_on_disk(x)) seq_along(columns) else columns
  )
  x <- if (is_on_disk(x)) x[, columns, drop = FALSE] else x
  worth <- core_value(core_worth(core_matrix(x), job))
  min(max(worth, 2), count, na.rm = TRUE)
}

# Evenly spaced among the penalized ones.
sampled_columns <- function(problem, most) {
  model <- problem$model
  columns <- model$columns[rep.int(model$factors > 0, model$sizes)]
  places <- seq(1, length(columns), length.out = min(length(columns), most))
  source_columns(columns[round(places)], problem)
}
