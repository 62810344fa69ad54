# L is part of an l0 model, so on disk it must still be that of all columns.

# The core's `squared_norm` of all columns, for each column of `weights`. Each
# step of its Lanczos iteration multiplies a vector by Z Z'.
pass_squared_norms <- function(problem, weights) {
  x <- problem$x
  roots <- sqrt(proportions(weights, 2L))
  products <- rep(list(numeric()), ncol(weights))
  cells <- disk_bytes(x, length(problem$model$columns)) /
    if (x$reader$is_sparse) 12 else 8
  multiply <- kernel_multiplier(problem, weights) %||%
    function(vectors, open) {
      pass_outer_product(problem, weights[, open, drop = FALSE], vectors)
    }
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
    outer <- own * multiply(own * gather(states[open], "vector"), open)
    products[open] <- Map(c, products[open], asplit(outer, 2L))
  }
}

# Few rows give a Z Z' that fits in memory. It is summed over bands of whole
# columns, in one pass unless the file's chunks are wider than a band can be.
# NULL if it is too large, or would take more reads than a few steps do.
kernel_multiplier <- function(problem, weights) {
  x <- problem$x
  cells <- max(memory_budget(x$control), 2^27) / 8
  shape <- tile_shape(x)
  reads <- ceiling(shape[2L] / max(cells / 3 / nrow(x), 1))
  if ((2 + ncol(weights)) * nrow(x)^2 > cells || reads > 8) {
    return(NULL)
  }
  shape[2L] <- ceiling(shape[2L] / reads)
  job <- list(
    impute = problem$model$impute,
    intercept = FALSE,
    centered = is_centred(problem$model$intercept, problem$family),
    standardize = problem$model$standardize,
    threads = 1L
  )
  counts <- memberships(problem)
  kernels <- rep(list(0), ncol(weights))
  run_pass(
    x,
    pass_tasks(x, model_sources(problem), shape, least = 1L),
    task_kernels,
    function(task, parts) kernels <<- Map(`+`, kernels, parts),
    job,
    proportions(weights, 2L),
    prepare = function(task) c(task, list(counts = counts[task$columns]))
  )
  x$state$passes <- x$state$passes + as.integer(reads) - 1L
  function(vectors, open) {
    for (k in seq_along(open)) {
      rows <- weights[, open[k]] > 0
      vectors[rows, k] <- kernels[[open[k]]] %*% vectors[rows, k]
    }
    vectors
  }
}

task_kernels <- function(task, reader, job, weights) {
  band <- matrix(0, nrow(weights), length(task$columns))
  for (tile in task$tiles) {
    values <- as_real_matrix(read_task_tile(tile, task, reader))
    band[tile$rows, ] <- as.matrix(values)
  }
  job$columns <- rep(seq_along(task$columns), task$counts)
  job$sizes <- rep(1L, length(job$columns))
  lapply(asplit(weights, 2L), function(own) {
    job$weights <- as.vector(own)
    matrix(core_value(core_kernel(core_matrix(band), job)), sum(own > 0))
  })
}

# In how many of the model's groups each column of x is.
memberships <- function(problem) {
  tabulate(source_columns(problem$model$columns, problem), problem$p)
}

# Z Z' v for each column of `vectors`, with the Z of the weights beside it. This
# takes two passes: Z'v, and then Z times that.
pass_outer_product <- function(problem, weights, vectors) {
  x <- problem$x
  counts <- memberships(problem)
  bands <- list()
  pass_gradients(
    problem,
    weights,
    vectors,
    seq_len(ncol(weights)),
    function(columns, band) {
      scales <- band$gradient *
        band$multipliers *
        rep(counts[columns], each = ncol(weights))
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
