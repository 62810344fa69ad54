# Calls into the Rust core, which returns its failures as values. They become R
# conditions here.

# Each job is one of core_job(), with its `paths`.
run_paths <- function(problem, jobs, control, threshold = NULL) {
  if (is_on_disk(problem$x) && !is_narrowed(problem)) {
    jobs <- checked_jobs(problem, jobs, control, threshold)
  }
  solve_paths(problem, jobs, control, threshold)
}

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
  path$starts <- attr(path$start, "starts")
  # Panels stand as they are only under the penalty that they were tuned for.
  if (any(path$rules != "hard") || !identical(max(path$eta), path$starts$eta)) {
    path$starts$deviance <- NULL
  }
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
    core_value(routine(x, jobs, control), problem)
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
    places <- match(places %||% seq_len(problem$p), x$state$columns, 1L)
    x <- x$state$values %||% matrix(0, nrow(x), 0L)
  }
  c(core_matrix(x), list(places = places))
}

core_matrix <- function(x) {
  slots <- if (is_sparse(x)) {
    list(i = x@i, p = x@p, x = x@x)
  } else if (is_genotypes(x)) {
    list(codes = x$codes, shift = x$shift, dosages = x$dosages, x = x$added)
  } else {
    list(x = x)
  }
  c(slots, rows = nrow(x))
}

# The gradient of the log-likelihood over n, with respect to the link.
link_gradient <- function(problem, link) {
  core_value(core_family(problem$response, link, NULL))$residual
}

core_value <- function(result, problem = NULL) {
  if (is.null(result)) {
    # R was leaving the routine, say on an interrupt, and goes on doing so.
    core_resume()
  }
  error <- result[["error"]]
  if (is.null(error)) {
    return(result[["value"]])
  }
  switch(
    error$kind,
    nonfinite = abort_bad_column(
      problem,
      source_columns(error$column, problem)
    ),
    memory = abort_limit("There is not enough free memory for this fit."),
    panic = abort(
      "Internal error in gtisp; please report it: {error$message}",
      "gtisp_internal_error"
    ),
    abort_input("{error$message}")
  )
}

abort_bad_column <- function(problem, column) {
  values <- problem$x[, column]
  name <- if (is.null(problem$blueprint$terms)) "x" else "data"
  place <- show_position("column", column, colnames(problem$x))
  is_bad <- if (problem$model$impute) {
    is.infinite(values)
  } else {
    !is.finite(values)
  }
  row <- which(is_bad)[1L]
  if (is.na(row)) {
    abort_input(
      "The values in {place} of `{name}` are too large to square. Rescale that
      column."
    )
  }
  given <- source_rows(problem$rows)
  row_names <- by_kept_row(problem$rows$names, problem$rows)
  row_place <- show_position("row", given[row], row_names)
  abort_nonfinite(name, values[[row]], c(place, row_place), can_impute = TRUE)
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
