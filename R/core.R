# Calls into the Rust core. It returns failures as values, which become R
# conditions here, and it calls back into R only through hooks that never throw.

run_paths <- function(problem, jobs, control, settings = NULL) {
  jobs <- lapply(jobs, function(job) {
    job$paths <- lapply(job$paths, restrict_path, job$model, problem)
    job
  })
  run_core(core_paths, problem, jobs, control, settings$threshold)
}

run_average <- function(problem, job, control) {
  run_core(core_average, problem, job, control, NULL)
}

run_screen <- function(problem, jobs, control) {
  run_core(core_screen, problem, jobs, control, NULL)
}

# Per-group settings cover the whole problem; a screened model needs its part.
restrict_path <- function(path, model, problem) {
  path$starts <- attr(path$start, "starts")
  count <- length(problem$group_names)
  if (length(model$sizes) < count) {
    for (field in c("rules", "gamma", "power", "eta")) {
      if (length(path[[field]]) == count) {
        path[[field]] <- path[[field]][model$groups]
      }
    }
  }
  path
}

run_core <- function(routine, problem, jobs, control, threshold) {
  control <- unclass(as_control(control))
  failure <- new.env(parent = emptyenv())
  report <- control$progress
  if (isTRUE(report)) {
    bar <- new_progress_bar()
    on.exit(bar$close())
    report <- bar$update
  }
  control["progress"] <- list(progress_hook(report, failure))
  control["threshold"] <- list(threshold_hook(threshold, failure))
  if (!is.null(threshold) && control$solver == "auto") {
    control$solver <- "tisp"
  }
  result <- routine(core_matrix(problem$x), jobs, control)
  if (!is.null(failure$condition)) {
    raise_hook_failure(failure$condition)
  }
  core_value(result, problem)
}

core_matrix <- function(x) {
  if (is_sparse(x)) list(i = x@i, p = x@p, x = x@x, dim = x@Dim) else x
}

core_value <- function(result, problem = NULL) {
  error <- result[["error"]]
  if (is.null(error)) {
    return(result[["value"]])
  }
  if (error$kind == "nonfinite" && !is.null(problem)) {
    abort_bad_column(problem, error$column)
  }
  switch(
    error$kind,
    interrupt = raise_interrupt(),
    panic = abort(
      c("Internal error in gtisp; please report it: ", error$message),
      "gtisp_internal_error"
    ),
    abort_input(error$message)
  )
}

abort_bad_column <- function(problem, column) {
  values <- problem$x[, column]
  name <- if (is.null(problem$blueprint$terms)) "x" else "data"
  place <- show_position("column", column, colnames(problem$x))
  row <- which(!is.finite(values))[1L]
  if (is.na(row)) {
    abort_input(
      "The values in ",
      place,
      " of `",
      name,
      "` are too large to square. ",
      "Rescale that column."
    )
  }
  row_place <- show_position("row", row, problem$row_names)
  abort_nonfinite(name, values[[row]], c(place, row_place))
}

# The value of `code`, or NULL with the condition kept in `failure`.
guarded <- function(code, failure) {
  keep <- function(condition) {
    failure$condition <- condition
    NULL
  }
  tryCatch(code, error = keep, interrupt = keep)
}

progress_hook <- function(report, failure) {
  if (is.function(report)) {
    function(fraction) guarded(list(report(fraction)), failure)
  }
}

threshold_hook <- function(threshold, failure) {
  if (is.function(threshold)) {
    function(t, lambda) guarded(call_threshold(threshold, t, lambda), failure)
  }
}

call_threshold <- function(threshold, t, lambda) {
  value <- threshold(t, lambda)
  if (
    !is.numeric(value) || length(value) != length(t) || !all(is.finite(value))
  ) {
    stop("`penalty` must return one finite number for each element of `t`.")
  }
  as.double(value)
}

raise_hook_failure <- function(condition) {
  if (inherits(condition, "interrupt")) {
    raise_interrupt()
  }
  abort(
    c("A function that you supplied failed: ", conditionMessage(condition)),
    "gtisp_callback_error"
  )
}
