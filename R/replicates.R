# A pipeline is a checked problem and a tuning request. A replicate
# runs it on some rows. Rows and inner folds are all drawn beforehand, so a
# replicate uses no random numbers and gives the same result wherever it runs.

new_pipeline <- function(problem, request) {
  if (!isFALSE(request$keep)) {
    abort_input(
      "`keep` has no use here, since the inner fits are not kept. To screen,
      use `screen`."
    )
  }
  # Found in a replicate, a bad value would get that replicate's row number.
  check_finite_columns(problem)
  progress <- request$control$progress
  request$control$progress <- FALSE
  if (is_on_disk(problem$x)) {
    problem$x$control$progress <- FALSE
  }
  list(
    problem = merge_twins(problem),
    request = request,
    progress = progress
  )
}

check_finite_columns <- function(problem) {
  if (is_on_disk(problem$x)) {
    weights <- weight_matrix(list(problem))
    return(pass_gradients(problem, weights, NULL, NULL, function(...) NULL))
  }
  columns <- model_sources(problem)
  x <- problem$x
  is_bad <- function(x) {
    !is.finite(Matrix::colSums(x, na.rm = problem$model$impute))
  }
  is_bad <- if (is_genotypes(x)) {
    c(x$has_gaps & !problem$model$impute, is_bad(x$added))
  } else {
    is_bad(x)
  }
  bad <- columns[is_bad[columns]]
  if (length(bad) > 0L) {
    abort_bad_column(problem, bad[1L])
  }
}

# Folds for `rows`, with a column per draw. A row drawn twice has one fold.
draw_inner_folds <- function(pipeline, rows, nfolds) {
  problem <- pipeline$problem
  problem <- without_rows(problem, tabulate(rows, problem$n) == 0L)
  nfolds <- min(nfolds, count_units(problem))
  if (nfolds < 2L) {
    return(matrix(1L, length(rows)))
  }
  take_rows(tuning_draws(problem, pipeline$request, NULL, nfolds), rows)
}

# The pipeline's tuned fit on `task$rows`, with `task$foldid` inside.
fit_replicate <- function(task, pipeline) {
  problem <- pipeline$problem
  check_fittable(problem, task$rows)
  request <- pipeline$request
  request$foldid <- take_rows(task$foldid, !duplicated(task$rows))
  part <- resampled_problem(problem, task$rows)
  if (isTRUE(count_clusters(part) < 2L)) {
    abort_input(
      "`cluster` has too few clusters: a fit to part of the data has only one,
      and needs 2 for the folds of its own tuning."
    )
  }
  tune_problem(part, request)
}

# The `groups` of a tuned fit's chosen `model`, and a row that describes it.
replicate_choice <- function(tuned, model) {
  list(
    groups = nonzero_groups(model_coefficients(model), model)[[1L]],
    choice = data.frame(
      size = selected_count(model),
      tuned$candidates[tuned$chosen, c("lambda", "eta", "start")],
      row.names = NULL
    )
  )
}

check_fittable <- function(problem, rows) {
  is_drawn <- tabulate(rows, problem$n) > 0L
  if (!all(is_drawn) && !usable_folds(problem, 1L + is_drawn)[1L]) {
    abort_input("The rows to fit lack a class, or have no event or count.")
  }
}

# Returns the `values` of work(task, pipeline) for the tasks that are `done`,
# and tables of the `failures` and `warnings`, which name tasks by `labels`.
run_replicates <- function(tasks, work, pipeline, labels, backend) {
  stop_workers <- start_workers(if (is.null(backend)) pipeline$problem$x)
  on.exit(stop_workers())
  progress <- pipeline$progress
  # Workers need neither, and both may hold a large environment.
  pipeline$progress <- NULL
  pipeline$problem["blueprint"] <- list(NULL)
  outcomes <- if (is.null(backend)) {
    attempt_in_turn(tasks, work, pipeline, progress)
  } else {
    attempt_in_parallel(tasks, work, pipeline, progress, backend)
  }
  errors <- lapply(outcomes, `[[`, "error")
  done <- vapply(errors, is.null, NA)
  unread <- Filter(function(error) inherits(error, "gtisp_read_error"), errors)
  if (!any(done) || length(unread) > 0L) {
    # As a rule an argument or a file is at fault, and its own error says it
    # best.
    stop(c(unread, errors)[[1L]])
  }
  replicates <- list(
    values = lapply(outcomes[done], `[[`, "value"),
    done = done,
    failures = message_table(labels, lapply(errors, `[[`, "message")),
    warnings = message_table(labels, lapply(outcomes, `[[`, "warning"))
  )
  warn_replicates(replicates, length(tasks))
  replicates
}

attempt_replicate <- function(task, work, pipeline) {
  outcome <- new.env(parent = emptyenv())
  tryCatch(
    withCallingHandlers(
      outcome$value <- work(task, pipeline),
      warning = function(condition) {
        outcome$warning <- c(outcome$warning, conditionMessage(condition))
        tryInvokeRestart("muffleWarning")
      }
    ),
    gtisp_error = function(condition) outcome$error <- condition
  )
  as.list(outcome)
}

attempt_in_turn <- function(tasks, work, pipeline, progress) {
  with_progress(progress, function(report) {
    lapply(seq_along(tasks), function(i) {
      outcome <- attempt_replicate(tasks[[i]], work, pipeline)
      if (!is.null(report)) {
        report(i / length(tasks))
      }
      outcome
    })
  })
}

attempt_in_parallel <- function(tasks, work, pipeline, progress, backend) {
  check_backend(backend)
  # A back-end is a reference, so the caller's setting has to be put back.
  if (isTRUE(progress) && !BiocParallel::bpprogressbar(backend)) {
    BiocParallel::bpprogressbar(backend) <- TRUE
    on.exit(BiocParallel::bpprogressbar(backend) <- FALSE)
  }
  outcomes <- BiocParallel::bplapply(
    tasks,
    attempt_replicate,
    work = work,
    pipeline = pipeline,
    BPPARAM = backend
  )
  if (is.function(progress)) {
    progress(1)
  }
  outcomes
}

# `labels` has a row per task, and `messages` any number of texts per task.
message_table <- function(labels, messages) {
  data.frame(
    labels[rep(seq_along(messages), lengths(messages)), , drop = FALSE],
    message = as.character(unlist(messages)),
    row.names = NULL
  )
}

warn_replicates <- function(replicates, total) {
  notes <- describe_troubles(replicates, total)
  if (length(notes) > 0L) {
    warn("{paste(notes, collapse = ' ')}", "gtisp_replicate_warning")
  }
}

# A sentence each on the failures and the warnings, if there are any.
describe_troubles <- function(object, total) {
  describe <- function(field, what) {
    table <- object[[field]]
    if (nrow(table) > 0L) {
      fill_in(
        "{count} of {show_count(total)} fits {what}; see `{field}` in the
        result. The first: {table$message[1L]}",
        count = nrow(unique(table[names(table) != "message"]))
      )
    }
  }
  c(describe("failures", "failed"), describe("warnings", "gave a warning"))
}

# One field of every replicate's value, as the rows of a data frame.
bind_replicates <- function(values, field) {
  do.call(rbind, lapply(values, `[[`, field))
}
