# A problem on other rows: repeated, drawn again, or fewer.

# Every observation gets a row, so that folds and resamples can split them.
with_frequencies <- function(problem, freq) {
  if (is.null(freq)) {
    return(problem)
  }
  per_row <- 2.5 * stored_bytes(problem$x) / problem$n + 512 * problem$m
  check_limit(sum(freq), .Machine$integer.max - problem$n, "The sum of `freq`")
  check_memory(sum(freq) * per_row, "Repeating the rows `freq` times")
  problem <- problem_rows(problem, source_rows(list(freq = freq)))
  problem$rows[c("freq", "twin")] <- list(freq, seq_len(problem$n))
  problem
}

problem_rows <- function(problem, places) {
  problem$response <- response_rows(problem$response, places)
  problem$x <- problem$x[places, , drop = FALSE]
  problem$n <- nrow(problem$x)
  rows <- problem$rows
  rows[c("freq", "n", "names")] <- list(NULL, problem$n, rownames(problem$x))
  rows$given <- rows$given[places] %||% places
  rows$cluster <- rows$cluster[places]
  rows$twin <- if (!is.null(rows$twin)) seq_len(problem$n)
  problem$rows <- rows
  problem
}

# A row that is drawn again gains weight, but is no new observation. Counted as
# one, it would let tuning choose models that interpolate the distinct rows.
resampled_problem <- function(problem, drawn) {
  distinct <- unique(drawn)
  multiplicity <- tabulate(drawn, problem$n)[distinct]
  problem <- problem_rows(problem, distinct)
  with_weights(problem, multiplicity * problem$response$weights)
}
