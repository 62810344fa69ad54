# Products with A = sqrt(W) Z, for an x on disk.

# For each set of `weights`, multiplies its one of the `vectors` by each tile of
# A, or by its transpose, once for each value of `transposed`, and adds up the
# results. With no vectors it adds up each tile's product with its transpose.
# Tiles of whole columns need no `measures`.
pass_products <- function(
  problem,
  weights,
  measures,
  route,
  vectors,
  transposed
) {
  x <- problem$x
  columns <- model_sources(problem)
  counts <- memberships(problem)
  by_rows <- route$whole == "rows"
  index <- function(task, is_rows) {
    if (is_rows) task_rows(task) else findInterval(task$columns, columns)
  }
  tasks <- pass_tasks(x, if (by_rows) 1L else columns, route$shape, Inf)
  if (by_rows) {
    tasks <- lapply(tasks, replace, "columns", list(columns))
  }
  prepare <- function(task) {
    places <- index(task, FALSE)
    task$counts <- counts[places]
    task$weights <- weights[task_rows(task), , drop = FALSE]
    task$measures <- lapply(measures, function(all) all[, places, drop = FALSE])
    task$vectors <- lapply(vectors, `[`, index(task, transposed[1L]))
    task
  }
  gives_rows <- !transposed[length(transposed)]
  size <- if (gives_rows) problem$n else length(columns)
  totals <- rep(list(numeric(size)), ncol(weights))
  add <- function(task, parts) {
    at <- index(task, gives_rows)
    for (k in seq_along(parts)) {
      if (is.null(vectors)) {
        totals[[k]] <<- totals[[k]] + parts[[k]]
        note_garbage(16 * size^2)
      } else {
        totals[[k]][at] <<- totals[[k]][at] + parts[[k]]
      }
    }
  }
  job <- c(sums_job(problem, ncol(weights)), list(transposed = transposed))
  run_pass(x, tasks, task_products, add, job, prepare = prepare)
  x$state$passes <- x$state$passes + as.integer(route$reads) - 1L
  if (is.null(vectors)) lapply(totals, `dim<-`, c(size, size)) else totals
}

task_products <- function(task, reader, job) {
  tile <- core_matrix(read_task_tile(task$tiles[[1L]], task, reader))
  measures <- task$measures
  if (length(measures) == 0L) {
    sums <- core_value(core_tile_sums(
      tile,
      c(job, list(vectors = task$weights))
    ))
    sums$totals <- colSums(task$weights)
    measures <- core_value(core_standardize(sums, job))
  }
  lapply(seq_len(job$weights), function(k) {
    own <- seq.int(k, by = job$weights, along.with = task$columns)
    part <- list(
      means = if (job$impute) measures$means[own],
      centers = measures$centers[own],
      multipliers = measures$multipliers[own] * sqrt(task$counts),
      roots = sqrt(task$weights[, k]),
      vector = task$vectors[k][[1L]],
      threads = job$threads
    )
    for (transposed in job$transposed) {
      part$transposed <- transposed
      part$vector <- core_value(core_tile_product(tile, part))
    }
    part$vector
  })
}

# In how many of the model's groups each of its columns of x is.
memberships <- function(problem) {
  counts <- tabulate(source_columns(problem$model$columns, problem))
  counts[counts > 0L]
}
