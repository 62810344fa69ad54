# Figures that compare pairs of rows: the AUC and C.

# `pairs_of(rows)` gives those rows' weight in `pairs` with each other, and in
# the pairs that the model `wins`. Folds are compared within, and count by their
# weight, unless fewer than two have a pair.
rank_figure <- function(metric, pairs_of, part) {
  weights <- part$response$weights
  of_fold <- function(rows) {
    counts <- pairs_of(rows)
    counts * sum(weights[rows]) / max(sum(counts[, "pairs"]), 1e-300)
  }
  folds <- if (!is.null(part$fold)) split(seq_along(weights), part$fold)
  counts <- lapply(folds, of_fold)
  counts <- if (sum(vapply(counts, sum, 0) > 0) >= 2L) {
    do.call(rbind, counts)[order(unlist(folds, use.names = FALSE)), ]
  } else {
    pairs_of(seq_along(weights))
  }
  ratio_figure(metric, counts[, "wins"], counts[, "pairs"], part, order = 2)
}

auc_figure <- function(y, weights, score, part) {
  pairs_of <- function(rows) class_pairs(y[rows], weights[rows], score[rows])
  rank_figure("auc", pairs_of, part)
}

# A tie is half a win.
class_pairs <- function(y, weights, score) {
  events <- weights * y
  others <- weights * (1 - y)
  rank <- dense_ranks(score)
  below <- function(values) {
    tied <- as.vector(rowsum(values, rank))
    (cumsum(tied) - tied / 2)[rank]
  }
  cbind(
    wins = events * below(others) + others * (sum(events) - below(events)),
    pairs = events * sum(others) + others * sum(events)
  )
}

harrell_pairs <- function(response, score) {
  counts <- if (length(score) > 1L && any(response$y[, 2L] > 0)) {
    options <- list(timefix = FALSE, influence = 2L)
    concordance_fit(without_strata(response), score, options)$influence[, 1:3]
  } else {
    matrix(0, length(score), 3L)
  }
  # The columns are the concordant, the discordant and the tied pairs.
  response$weights * counts %*% cbind(wins = c(1, 0, 0.5), pairs = 1)
}

# Each stratum gets a span of time to itself, since survival takes a pass over
# all rows for every stratum.
without_strata <- function(response) {
  if (is.null(response$strata)) {
    return(response)
  }
  y <- response$y
  times <- matrix(dense_ranks(c(y[, 1L], entry_times(y))), ncol = 2L)
  times <- times + as.double(response$strata) * max(times)
  list(y = cbind(times[, 1L], y[, 2L], times[, 2L]), weights = response$weights)
}
