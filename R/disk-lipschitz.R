# L is part of an l0 model, so on disk it must still be that of all columns.

# The core's `squared_norm` of all columns, for each column of `weights`. Every
# step of its Lanczos iteration takes two passes: Z'v, and then Z times that.
pass_squared_norms <- function(problem, weights) {
  x <- problem$x
  roots <- sqrt(proportions(weights, 2L))
  products <- rep(list(numeric()), ncol(weights))
  cells <- disk_bytes(x, length(problem$model$columns)) /
    if (x$reader$is_sparse) 12 else 8
  repeat {
    states <- lapply(products, function(done) {
      core_value(core_lanczos(problem$n, cells, done))
    })
    open <- which(vapply(
      states,
      function(state) is.null(state$squared_norm),
      NA
    ))
    if (length(open) == 0L) {
      return(gather(states, "squared_norm"))
    }
    own <- roots[, open, drop = FALSE]
    vectors <- own * gather(states[open], "vector")
    outer <- own *
      pass_outer_product(problem, weights[, open, drop = FALSE], vectors)
    products[open] <- Map(c, products[open], asplit(outer, 2L))
  }
}

# Z Z' v for each column of `vectors`, with the Z of the weights beside it.
pass_outer_product <- function(problem, weights, vectors) {
  x <- problem$x
  memberships <- tabulate(
    source_columns(problem$model$columns, problem),
    problem$p
  )
  bands <- list()
  pass_gradients(
    problem,
    weights,
    vectors,
    seq_len(ncol(weights)),
    function(columns, band) {
      scales <- band$gradient *
        band$multipliers *
        rep(memberships[columns], each = ncol(weights))
      parts <- list(means = band$means, centers = band$centers, scales = scales)
      bands[[length(bands) + 1L]] <<- lapply(parts, matrix, ncol(weights))
    }
  )
  total <- 0 * vectors
  add <- function(task, part) {
    total[task_rows(task), ] <<- total[task_rows(task), ] + part
  }
  tasks <- pass_tasks(x, model_sources(problem))
  run_pass(x, tasks, task_combination, add, prepare = function(task) {
    c(task, bands[[task$band]])
  })
  total
}

task_combination <- function(task, reader) {
  combine <- function(tile) {
    values <- core_matrix(read_task_tile(tile, task, reader))
    one <- function(k) {
      core_value(core_tile_combination(
        values,
        task$means[k, ],
        task$centers[k, ],
        task$scales[k, ]
      ))
    }
    do.call(cbind, lapply(seq_len(nrow(task$scales)), one))
  }
  do.call(rbind, lapply(task$tiles, combine))
}
