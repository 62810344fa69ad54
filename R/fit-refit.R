# Coefficients that need the training data: at a lambda off the path, or
# without the penalty.

exact_coefficients <- function(fit, s, problem) {
  steps <- s_names(s)
  s <- check_s(s)
  paths <- lapply(s, function(lambda) {
    # A warm start depends on the way there, so follow the fit's own.
    before <- if (identical(fit$start, "warm")) fit$lambda[fit$lambda > lambda]
    fixed_path(c(before, lambda), rules_of(fit$penalty), fit)
  })
  job <- core_job(problem, paths = paths)
  control <- refit_control(fit)
  solutions <- run_paths(problem, list(job), control, fit[["threshold"]])[[1L]]
  for (i in seq_along(s)) {
    if (length(solutions[[i]]$lambda) < length(paths[[i]]$lambda)) {
      abort_input(
        "There is no fit at `s` = {show_values(s[i])}: the model is
        {solutions[[i]]$end} before it. A positive `eta` avoids that."
      )
    }
  }
  if (!all(vapply(solutions, ends_converged, NA))) {
    warn("The fit at `s` did not converge.", "gtisp_convergence_warning")
  }
  last_coefficients(solutions, problem, steps)
}

# A fit saved by an earlier release lacks the later settings.
refit_control <- function(fit) {
  as_control(replace(as.list(fit$control), "progress", FALSE))
}

ends_converged <- function(solution) {
  solution$end != "separated" && utils::tail(solution$converged, 1L)
}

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

# The unpenalized fit on each step's columns. Equal sets are fitted once.
unpenalized_coefficients <- function(coefficients, fit, problem) {
  selected <- unname(selected_columns(coefficients))
  distinct <- unique(selected)
  jobs <- lapply(distinct, unpenalized_job, problem)
  control <- gtisp_control(threads = fit$control$threads, tol = 1e-8)
  solutions <- lapply(solve_paths(problem, jobs, control), `[[`, 1L)
  is_sound <- vapply(solutions, ends_converged, NA) &
    lengths(distinct) + fit$intercept <= count_observations(problem)
  index <- match(selected, distinct)
  if (!all(is_sound)) {
    warn(
      "The unpenalized fit is infinite or not unique for
      {sum(!is_sound[index])} of {length(index)} models, whose columns
      separate the outcomes or outnumber the rows. Use a larger `s`.",
      "gtisp_refit_warning"
    )
  }
  refits <- last_coefficients(
    solutions[index],
    problem,
    colnames(coefficients$a0)
  )
  # The selected groups stay the same.
  replace(refits, "norms", list(coefficients$norms))
}

unpenalized_job <- function(columns, problem) {
  path <- fixed_path(0, "hard", plain_shape)
  if (length(columns) == 0L) {
    # The core wants a column, so give it one that cannot enter.
    columns <- problem$model$columns[1L]
    path <- null_path()
  }
  model <- problem$model
  model$columns <- columns
  model$groups <- model$sizes <- model$factors <- rep(1L, length(columns))
  model$standardize <- "columns"
  problem$model <- model
  core_job(problem, paths = list(path))
}

# Joins the last solution of each path.
last_coefficients <- function(solutions, problem, steps) {
  # The last of each path's runs of values, with `width` for each entry.
  last <- function(parts, field, width = 1L, counts = last_counts(parts)) {
    unlist(Map(utils::tail, lapply(parts, `[[`, field), width * counts))
  }
  joined <- list(
    lambda = last(solutions, "lambda", counts = 1L),
    a0 = last(solutions, "a0", problem$m, 1L),
    rows = last(solutions, "rows"),
    pointers = c(0L, cumsum(last_counts(solutions))),
    values = last(solutions, "values", problem$m)
  )
  if (!is.null(problem$copies)) {
    norms <- lapply(solutions, `[[`, "norms")
    joined$norms <- list(
      groups = last(norms, "groups"),
      pointers = c(0L, cumsum(last_counts(norms))),
      values = last(norms, "values")
    )
  }
  solution_coefficients(joined, problem, steps)
}

last_counts <- function(parts) {
  vapply(parts, function(part) diff(utils::tail(part$pointers, 2L)), 0)
}
