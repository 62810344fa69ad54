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
  check_same_design(fit, solutions[[1L]], problem)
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
  is_separated <- solution$end == "separated" || length(solution$separating)
  !is_separated && utils::tail(solution$converged, 1L)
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
  selected <- unname(nonzero_rows(coefficients$beta))
  distinct <- unique(selected)
  # Each column is fitted once, whatever sets it is in.
  problem$model$columns <- source_columns(problem$model$columns, problem)
  problem$terms$copies <- problem$model$copies <- NULL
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
  steps <- colnames(coefficients$a0)
  refits <- last_coefficients(solutions[index], problem, steps)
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

last_coefficients <- function(solutions, problem, steps) {
  last_steps(lapply(solutions, solution_coefficients, problem), problem, steps)
}
