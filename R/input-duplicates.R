# Rows that stand for several observations, and rows that repeat another.

as_freq <- function(freq, n, row_names) {
  if (is.null(freq)) {
    return(NULL)
  }
  freq <- plain_vector(freq)
  if (!is.numeric(freq) || NCOL(freq) != 1L) {
    abort_argument("freq", "a numeric vector", freq)
  }
  check_rows(freq, "freq", n)
  check_finite(freq, "freq", row_names)
  is_count <- freq >= 0 & abs(freq - round(freq)) < 1e-8
  if (!all(is_count)) {
    abort_input(
      "`freq` must hold whole numbers of at least 0; found
      {show_values(unique(freq[!is_count]))}. Other values belong in `weights`."
    )
  }
  round(as.double(freq))
}

# The row behind each observation. A row with none stays, with a weight of 0.
repeated_rows <- function(freq) {
  rep.int(seq_along(freq), pmax(freq, 1))
}

# Marks the first observation of each row of the data.
is_first_of_row <- function(freq) {
  !duplicated(repeated_rows(freq))
}

# Every observation gets a row, so that folds and resamples can split them.
with_frequencies <- function(problem, freq) {
  if (is.null(freq)) {
    return(problem)
  }
  per_row <- 20 * stored_cells(problem$x) / problem$n + 512 * problem$m
  check_limit(sum(freq), .Machine$integer.max - problem$n, "The sum of `freq`")
  check_memory(sum(freq) * per_row, "Repeating the rows `freq` times")
  problem <- problem_rows(problem, repeated_rows(freq))
  problem$freq <- freq
  problem$first_duplicate <- seq_len(problem$n)
  problem
}

# Of an array with a row per observation of `fit`, one row per row of its data.
data_rows <- function(values, fit) {
  if (is.null(fit[["freq"]])) {
    return(values)
  }
  values[is_first_of_row(fit$freq), , , drop = FALSE]
}

# With as many columns as distinct rows, a model can learn each row by heart,
# and a copy in another fold would pass that off as prediction. So for tuning,
# the `first_duplicate` of a row takes the weight of all. With fewer columns, as
# in a table of categories, equal rows are different observations. Clusters say
# for themselves which rows belong together.
merge_duplicates <- function(problem) {
  if (!is.null(problem$first_duplicate) || !is.null(problem$cluster)) {
    return(problem)
  }
  first <- first_duplicates(problem)
  weights <- problem$response$weights
  distinct <- sum(first == seq_along(first) & weights > 0)
  is_merged <- distinct < count_observations(problem) &&
    distinct <= problem$p &&
    distinct >= 5L
  problem$first_duplicate <- if (is_merged) first else seq_along(first)
  if (!is_merged) {
    return(problem)
  }
  inform(
    "Only {distinct} of the {count_observations(problem)} rows are distinct, so
    copies count as one observation and stay in one fold. Use `freq` if they are
    separate observations.",
    "gtisp_copies_message"
  )
  totals <- rowsum(weights, first)
  problem_weights(problem, replace(0 * weights, sort(unique(first)), totals))
}

# For each row, the first of positive weight that has the same x and response.
first_duplicates <- function(problem) {
  x <- problem$x
  response <- problem$response
  first <- seq_len(problem$n)
  rows <- which(response$weights > 0)
  if (is_on_disk(x) || !anyDuplicated(column_values(x, 1L)[rows])) {
    return(first)
  }
  keys <- cbind(signif(response$y, 7L), response$offset, response$strata)
  # Rounding hides that a product need not treat all rows alike.
  keys <- cbind(signif(as.vector(x %*% sqrt(1 + seq_len(ncol(x)))), 9L), keys)
  if (anyNA(keys) || length(unique(keys[rows, 1L])) > problem$p) {
    return(first)
  }
  keys <- do.call(paste, asplit(keys[rows, , drop = FALSE], 2L))
  first[rows] <- rows[match(keys, keys)]
  later <- which(first != seq_along(first))
  gaps <- x[later, , drop = FALSE] - x[first[later], , drop = FALSE]
  differs <- later[Matrix::rowSums(abs(gaps)) > 0]
  replace(first, differs, differs)
}
