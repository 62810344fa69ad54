# Twins: rows that agree in x and in the response.
#
# With as many columns as distinct rows, a model can learn each row by heart,
# and a twin in another fold would pass that off as prediction. So for tuning,
# a row's first `twin` takes the weight of all. With fewer columns, as in a
# table of categories, equal rows are different observations. Clusters say for
# themselves which rows belong together.

merge_twins <- function(problem) {
  if (!is.null(problem$rows$twin %||% problem$rows$cluster)) {
    return(problem)
  }
  first <- first_twins(problem)
  weights <- problem$response$weights
  distinct <- sum(first == seq_along(first) & weights > 0)
  is_merged <- distinct < count_observations(problem) &&
    distinct <= problem$p &&
    distinct >= 5L
  problem$rows$twin <- if (is_merged) first else seq_along(first)
  if (!is_merged) {
    return(problem)
  }
  inform(
    "Only {distinct} of the {count_observations(problem)} rows are distinct, so
    equal rows count as one observation and stay in one fold. Use `freq` if they
    are separate observations.",
    "gtisp_twins_message"
  )
  totals <- rowsum(weights, first)
  with_weights(problem, replace(0 * weights, sort(unique(first)), totals))
}

beside_twins <- function(foldid, problem) {
  foldid[problem$rows$twin %||% TRUE]
}

# For each row, the first of positive weight that it agrees with wherever both
# have a value.
first_twins <- function(problem) {
  x <- problem$x
  response <- problem$response
  first <- seq_len(problem$n)
  rows <- which(is_weighted(problem))
  if (is_on_disk(x) || is_distinct(column_values(x, 1L)[rows])) {
    return(first)
  }
  keys <- signif(row_keys(x, problem$model$impute), 9L)
  if (anyNA(keys) || length(unique(keys[rows])) > problem$p) {
    return(first)
  }
  keys <- cbind(keys, signif(response$y, 7L), response$offset, response$strata)
  keys <- do.call(paste, asplit(keys[rows, , drop = FALSE], 2L))
  first[rows] <- rows[match(keys, keys)]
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

is_distinct <- function(values) {
  !anyNA(values) && !anyDuplicated(values)
}

# One number for each row, from the columns without gaps if there are any.
row_keys <- function(x, imputes) {
  factors <- sqrt(1 + seq_len(ncol(x)))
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
