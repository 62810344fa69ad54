# Twins: rows that agree in x and in the response.
#
# A model can learn a row by heart, and a twin in another fold would pass that
# off as prediction. So for tuning, a row's first `twin` takes the weight of
# all. Clusters say for themselves which rows belong together.

merge_twins <- function(problem) {
  if (!is.null(problem$rows$twin %||% problem$rows$cluster)) {
    return(problem)
  }
  problem$rows$twin <- first <- first_twins(problem)
  if (!anyDuplicated(first)) {
    return(problem)
  }
  weights <- problem$response$weights
  inform(
    "Only {distinct} of the {count_observations(problem)} rows are distinct, so
    equal rows count as one observation and stay in one fold. Use `freq` if they
    are separate observations.",
    "gtisp_twins_message",
    distinct = sum(first == seq_along(first) & weights > 0)
  )
  totals <- rowsum(weights, first)
  with_weights(problem, replace(0 * weights, sort(unique(first)), totals))
}

beside_twins <- function(foldid, problem) {
  foldid[problem$rows$twin %||% TRUE]
}

# For each row, the first of positive weight that it agrees with wherever both
# have a value, unless equal rows are separate observations.
first_twins <- function(problem) {
  x <- problem$x
  response <- problem$response
  first <- seq_len(problem$n)
  rows <- which(is_weighted(problem))
  outcomes <- cbind(signif(response$y, 7L), response$offset, response$strata)
  by_y <- first_equals(outcomes[rows, , drop = FALSE])
  if (!anyDuplicated(by_y) || has_distinct_start(x, rows)) {
    return(first)
  }
  keys <- signif(row_keys(x, problem$model$impute)[rows], 11L)
  by_both <- first_equals(cbind(keys, by_y))
  if (anyNA(keys) || !is_repetition(by_both, keys, by_y, problem$p)) {
    return(first)
  }
  first[rows] <- rows[by_both]
  later <- which(first != seq_along(first))
  twins <- x[later, , drop = FALSE]
  originals <- x[first[later], , drop = FALSE]
  distance <- numeric(length(later))
  for (block in if (length(later)) column_blocks(twins, seq_len(problem$p))) {
    gaps <- twins[, block, drop = FALSE] - originals[, block, drop = FALSE]
    distance <- distance + Matrix::rowSums(abs(gaps), na.rm = TRUE)
  }
  differs <- later[distance > 0]
  replace(first, differs, differs)
}

# With fewer columns than distinct rows, as in a table of categories, separate
# observations can be equal. But then some rows would agree in x and not in y.
is_repetition <- function(by_both, keys, by_y, columns) {
  distinct <- sum(!duplicated(by_both))
  chance <- prod(tabulate(by_y)[by_y[duplicated(by_both)]] / length(by_y))
  is_unlikely <- length(unique(keys)) == distinct && chance < 1e-3
  distinct >= 5L && distinct <= columns || distinct >= 20L && is_unlikely
}

# For each row of a matrix, the first that equals it.
first_equals <- function(values) {
  first <- 0
  for (column in asplit(values, 2L)) {
    pairs <- first * as.double(length(column)) + match(column, column)
    first <- match(pairs, pairs)
  }
  first
}

# Whether the first column tells the rows apart. A sparse one never does.
has_distinct_start <- function(x, rows) {
  values <- if (!is_on_disk(x) || !x$reader$is_sparse) column_values(x, 1L)
  !is.null(values) && !anyNA(values[rows]) && !anyDuplicated(values[rows])
}

# One number for each row, from the columns without gaps if there are any. No
# whole multiples of these factors add up to zero.
row_keys <- function(x, imputes, factors = sin(seq_len(ncol(x)))) {
  if (is_on_disk(x)) {
    keys <- numeric(nrow(x))
    add <- function(task, part) {
      keys[task_rows(task)] <<- keys[task_rows(task)] + part
    }
    tasks <- pass_tasks(x, seq_len(ncol(x)), least = Inf)
    run_pass(x, tasks, task_keys, add, imputes)
    return(keys)
  }
  if (imputes) {
    is_complete <- !has_gaps(x)
    factors <- factors * (is_complete | !any(is_complete))
  }
  job <- list(
    means = if (imputes) 0 * factors,
    centers = 0 * factors,
    multipliers = rep(1, ncol(x)),
    roots = rep(1, nrow(x)),
    vector = factors
  )
  core_value(core_tile_product(core_matrix(x), job))
}

task_keys <- function(task, reader, imputes) {
  tile <- read_task_tile(task$tiles[[1L]], task, reader)
  row_keys(tile, imputes, sin(task$columns))
}
