# Screening as a step of gtisp(), cv.gtisp() and gtisp_screen().

# The problem cut down to the kept groups, with their columns in `$screen`.
screen_problem <- function(problem, screen, control, foldid = NULL) {
  if (isFALSE(screen)) {
    return(problem)
  }
  count <- checked_screen_size(problem, screen, "screen")
  problem <- with_working_sets(list(problem), control, 2 * count)[[1L]]
  screen_problems(list(problem), screen, control, foldid)[[1L]]
}

# Screens problems that share one x, such as the folds of one, in one call.
screen_problems <- function(problems, screen, control, foldid) {
  counts <- vapply(problems, screen_size, 0, screen)
  if (min(counts) >= length(problems[[1L]]$model$columns)) {
    return(lapply(problems, with_screen))
  }
  jobs <- Map(screen_job, problems, counts, list(foldid))
  solutions <- run_core(core_screen, problems[[1L]], jobs, control)
  if (length(solutions) == 1L) {
    warn_screen(solutions[[1L]])
  }
  Map(screened_problem, problems, solutions)
}

screen_job <- function(problem, count, foldid) {
  eta <- screening_eta(problem)
  foldid <- if (length(eta) > 1L) inner_folds(problem, foldid)
  core_job(problem, keep = count, eta = eta, foldid = foldid)
}

best_screen <- function(solution) {
  c(which.min(solution$scv), 1L)[1L]
}

screen_converged <- function(solution) {
  converged <- rep_len(solution$converged, length(solution$groups))
  converged[best_screen(solution)]
}

warn_screen <- function(solution) {
  if (!screen_converged(solution)) {
    warn(
      "Screening stopped before its kept set had settled. Raise `maxit`.",
      "gtisp_convergence_warning"
    )
  }
}

screened_problem <- function(problem, solution) {
  with_screen(problem_groups(problem, solution$groups[[best_screen(solution)]]))
}

with_screen <- function(problem) {
  problem$screen <- model_sources(problem)
  problem
}

requested_columns <- function(problem, keep) {
  keep <- if (isTRUE(keep)) 0.8 else keep
  # The small addition guards against products like 0.29 * 100 = 28.999...
  if (keep <= 1) floor(keep * count_observations(problem) + 1e-8) else keep
}

# The unpenalized columns and the smallest other group.
fewest_columns <- function(model) {
  free <- model$factors == 0
  sum(model$sizes[free]) + if (all(free)) 0 else min(model$sizes[!free])
}

# A fold has fewer rows than the whole, but must still keep something.
screen_size <- function(problem, keep) {
  count <- max(requested_columns(problem, keep), fewest_columns(problem$model))
  min(count, length(problem$model$columns))
}

checked_screen_size <- function(problem, keep, name) {
  if (!isTRUE(keep)) {
    check_number(keep, name, min = 0, open = TRUE)
    if (keep > 1 && keep != round(keep)) {
      abort_argument(name, "a fraction up to 1, or a whole number", keep)
    }
  }
  count <- requested_columns(problem, keep)
  fewest <- fewest_columns(problem$model)
  if (count < fewest) {
    abort_input(
      "`{name}` keeps {counted(count, 'column')}, but at least {fewest} must
      be kept: any unpenalized ones, and one more group."
    )
  }
  screen_size(problem, keep)
}
