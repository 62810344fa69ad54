# Calls into the Rust core, for a problem and its jobs.

# On the columns of the jobs' models, and no others.
solve_paths <- function(problem, jobs, control, threshold = NULL) {
  jobs <- lapply(jobs, function(job) {
    job$paths <- lapply(job$paths, restrict_path, job$model, problem)
    job
  })
  Map(
    function(paths, job) lapply(paths, on_own_columns, job$model, problem),
    run_core(core_paths, problem, jobs, control, threshold),
    jobs
  )
}

# What the core needs of a problem, apart from x.
core_data <- function(problem) {
  c(problem$model, list(response = problem$response))
}

core_job <- function(problem, ...) {
  list(model = core_data(problem), ...)
}

# Per-group settings cover the whole problem; a screened model needs its part.
restrict_path <- function(path, model, problem) {
  if (is.matrix(path$start)) {
    # A column's first group takes all of its starting coefficient.
    path$start <- rbind(path$start, matrix(0, length(model$copies), problem$m))
  }
  count <- length(problem$terms$group_names)
  if (length(model$sizes) < count) {
    for (field in c("rules", "gamma", "power", "eta")) {
      if (length(path[[field]]) == count) {
        path[[field]] <- path[[field]][model$groups]
      }
    }
  }
  path
}

run_core <- function(routine, problem, jobs, control, threshold = NULL) {
  x <- core_predictors(
    problem,
    jobs[["models"]] %||% lapply(jobs, `[[`, "model")
  )
  control <- unclass(control)
  if (!is.null(threshold)) {
    control$threshold <- function(both) {
      call_threshold(threshold, both[[1L]], both[[2L]])
    }
    control$solver <- sub("auto", "tisp", control$solver, fixed = TRUE)
  }
  with_progress(control$progress, function(report) {
    control$progress <- if (!is.null(report)) {
      function(fraction) with_callback_errors(report(fraction))
    }
    result <- routine(x, jobs, control)
    if (identical(result$error$kind, "nonfinite")) {
      abort_bad_column(problem, source_columns(result$error$column, problem))
    }
    core_value(result)
  })
}

# With the `places` of the problem's columns, where those are not their own.
core_predictors <- function(problem, models) {
  x <- problem$x
  places <- if (!is.null(problem$terms$copies)) {
    c(seq_len(problem$p), problem$terms$copies)
  }
  if (is_on_disk(x)) {
    hold_models(problem, models)
    clear_memory(x)
    places <- match(places %||% seq_len(problem$p), x$state$columns, 1L)
    x <- x$state$values %||% matrix(0, nrow(x), 0L)
  }
  c(core_matrix(x), list(places = places))
}

# The gradient of the log-likelihood over n, with respect to the link.
link_gradient <- function(problem, link) {
  family_at(problem$response, link)$residual
}

call_threshold <- function(threshold, t, lambda) {
  value <- with_callback_errors(threshold(t, lambda))
  if (
    !is.numeric(value) || length(value) != length(t) || !all(is.finite(value))
  ) {
    abort(
      "`penalty` must return one finite number for each element of `t`.",
      "gtisp_callback_error"
    )
  }
  as.double(value)
}

with_callback_errors <- function(code) {
  withCallingHandlers(code, error = function(condition) {
    abort(
      "A function that you supplied failed: {conditionMessage(condition)}",
      "gtisp_callback_error"
    )
  })
}

# A solution of the core for this `model`, in the problem's own terms: a column
# gets the sum of its copies' coefficients, and groups their own numbers.
on_own_columns <- function(solution, model, problem) {
  solution$columns <- model$columns
  overlaps <- !is.null(problem$terms$copies)
  if (!overlaps && length(model$sizes) == length(model$columns)) {
    return(solution[names(solution) != "norms"])
  }
  solution$norms$groups <- model$groups[solution$norms$groups]
  if (!overlaps) {
    return(solution)
  }
  count <- length(solution$lambda)
  step <- rep(seq_len(count) - 1, diff(solution$pointers))
  cell <- step * problem$p + source_columns(solution$rows + 1L, problem) - 1
  cells <- sort(unique(cell))
  values <- matrix(solution$values, ncol = problem$m, byrow = TRUE)
  solution$values <- as.vector(t(rowsum(values, match(cell, cells))))
  solution$rows <- as.integer(cells %% problem$p)
  solution$pointers <- c(0L, cumsum(tabulate(cells %/% problem$p + 1, count)))
  for (field in c("separating", "separating_free")) {
    solution[[field]] <- unique(source_columns(solution[[field]], problem))
  }
  solution
}

# With the columns that a fit's fingerprint will ask for, which cost little
# more.
hold_models <- function(problem, models) {
  columns <- unlist(lapply(models, model_sources, problem = problem))
  is_scattered <- length(columns) > 64L
  hold_columns(
    problem$x,
    c(columns, if (is_scattered) fingerprint_columns(problem$x))
  )
}
