# Fits without a penalty, to an object's response and a few columns.

plain_problem <- function(x, object) {
  columns <- seq_len(ncol(x))
  terms <- new_terms(columns, columns, columns, NULL, NULL, rep(1, ncol(x)))
  options <- model_options(standardize = TRUE)
  new_problem(x, object$family, object$response, terms, options)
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

ends_converged <- function(solution) {
  is_separated <- solution$end == "separated" || length(solution$separating)
  !is_separated && utils::tail(solution$converged, 1L)
}

# The intercepts `a0`, the `slopes` as columns x classes, and the `link`. What
# has no finite estimate is NA.
plain_fit <- function(x, object) {
  problem <- plain_problem(x, object)
  job <- unpenalized_job(seq_len(ncol(x)), problem)
  control <- gtisp_control(
    threads = 1L,
    tol = 1e-9,
    maxit = 1000L,
    progress = FALSE
  )
  fit <- tryCatch(
    run_core(core_paths, problem, list(job), control)[[1L]][[1L]],
    gtisp_input_error = function(condition) NULL
  )
  slopes <- matrix(NA_real_, ncol(x), problem$m)
  a0 <- rep(NA_real_, problem$m)
  if (length(fit$lambda) > 0L && ends_converged(fit)) {
    slopes[fit$rows + 1L, ] <- t(matrix(fit$values, problem$m))
    a0[] <- if (problem$model$intercept) fit$a0 else 0
  }
  link <- x %*% replace(slopes, is.na(slopes), 0) + rep(a0, each = nrow(x))
  list(a0 = a0, slopes = slopes, link = link + (object$response$offset %||% 0))
}
