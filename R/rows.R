# The owner of the rows: which of the user's rows are fitted, how each becomes
# observations, and how results find their way back.
#
# The core sees one number per observation, `response$weights`. It is the
# product of the user's *weight*, any *trials* of binomial counts, and the
# observation's *multiplicity* in a resample. Rows that are *held out* get 0.

# Of the `count` rows of the data, `subset` and `na.action` have `kept` some
# (NULL is all) and recorded those `omitted`. Each kept row stands for `freq`
# observations. Those `n` have `names`, and later get a `cluster` and a `twin`.
# Once they are repeated or drawn again, each knows the row that was `given`.
new_rows <- function(blueprint, n, names, freq = NULL) {
  list(
    count = blueprint[["data_rows"]],
    kept = blueprint[["rows"]],
    omitted = blueprint[["na.action"]],
    freq = freq,
    n = n,
    names = names
  )
}

show_row <- function(rows, row) {
  show_position("row", rows$given[row] %||% row, name = rows$names[row])
}

fit_rows <- function(fit) {
  n <- length(fit$response$weights)
  new_rows(fit$blueprint, n, fit$row.names, fit$freq)
}

# The kept row behind each observation. One with a `freq` of 0 stays, with no
# weight.
source_rows <- function(rows) {
  if (is.null(rows$freq)) {
    return(seq_len(rows$n))
  }
  rep.int(seq_along(rows$freq), pmax(rows$freq, 1))
}

# From the user's rows to the observations. Values that are already those of the
# kept rows, or of the observations, pass through.
kept_part <- function(values, rows) {
  is_whole <- isTRUE(NROW(values) == rows$count)
  if (is_whole) take_rows(values, rows$kept) else values
}

by_observation <- function(values, rows) {
  values <- kept_part(values, rows)
  is_repeated <- !is.null(rows$freq) && NROW(values) == length(rows$freq)
  if (is_repeated) take_rows(values, source_rows(rows)) else values
}

# And back: one value for each kept row, then NA for those of na.exclude.
by_kept_row <- function(values, rows) {
  if (is.null(rows$freq)) {
    return(values)
  }
  take_rows(values, !duplicated(source_rows(rows)))
}

padded <- function(values, rows) {
  stats::naresid(rows$omitted, values)
}

# The rows of the user's `table` that padded results belong to.
padded_table <- function(table, rows) {
  places <- kept_part(seq_len(nrow(table)), rows)
  check_rows(places, "data", max(source_rows(rows)), "object")
  all <- padded(places, rows)
  all[is.na(all)] <- if (length(all) == nrow(table)) {
    setdiff(seq_along(all), places)
  } else {
    match(names(rows$omitted), rownames(table))
  }
  take_rows(table, all)
}

response_rows <- function(response, places) {
  strata <- levels(response$strata)
  for (field in c("y", "weights", "trials", "offset", "strata")) {
    if (!is.null(response[[field]])) {
      response[[field]] <- take_rows(response[[field]], places)
    }
  }
  if (!is.null(strata)) {
    attr(response$strata, "levels") <- strata
  }
  response
}

is_weighted <- function(object) {
  object$response$weights > 0
}

weight_shares <- function(object) {
  object$response$weights / sum(object$response$weights)
}

# A larger weight does not make a row count as several observations.
count_observations <- function(problem) {
  sum(is_weighted(problem))
}

with_weights <- function(problem, weights) {
  problem$response$weights <- as.double(weights)
  problem
}

without_rows <- function(problem, held_out) {
  with_weights(problem, problem$response$weights * !held_out)
}
