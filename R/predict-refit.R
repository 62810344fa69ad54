# Models that need the training data: at a lambda off the path, or without the
# penalty.

# As pick_models(), with the options of coef().
requested_models <- function(object, s, size, refit, exact, x, y, env) {
  refit <- check_flag(refit, "refit")
  exact <- check_flag(exact, "exact")
  fit <- stored_models(object)
  if (!any(refit, exact)) {
    warn_unused("without `refit` or `exact`", y = y)
  } else if (!is.null(y)) {
    check_same_response(fit, y)
  }
  exact <- exact && is.null(size) && is_off_path(fit, s)
  models <- if (exact) pick_models(fit) else pick_models(object, s, size)
  if (!any(refit, exact)) {
    return(models)
  }
  problem <- training_problem(models, x, env)
  coefficients <- if (exact) {
    exact_coefficients(fit, s, problem)
  } else {
    model_coefficients(models)
  }
  if (refit) {
    coefficients <- unpenalized_coefficients(coefficients, fit, problem)
  }
  link <- linear_predictors(coefficients, problem)
  fields <- list(linear.predictors = link, kind = rep("refit", dim(link)[3L]))
  with_models(fit, c(coefficient_fields(coefficients, problem), fields))
}

is_off_path <- function(fit, s) {
  is.numeric(s) && !has_panels(fit) && !all(is_stored(fit, check_s(s)))
}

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
  solutions <- run_paths(problem, list(job), control, fit$threshold)[[1L]]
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

last_coefficients <- function(solutions, problem, steps) {
  sets <- lapply(solutions, solution_coefficients, problem)
  join_coefficients(lapply(sets, one_step), steps)
}
