# Folds are drawn here, in R, so that set.seed() governs them.

# The user's folds if given, otherwise new ones.
resolve_folds <- function(problem, foldid, nfolds) {
  if (is.null(foldid)) {
    return(draw_folds(problem, nfolds))
  }
  as_foldid(foldid, problem)
}

# Stratified folds, as codes 1..nfolds. Rows of zero weight take no part in the
# draw, so they change nothing.
draw_folds <- function(problem, nfolds) {
  weighted <- which(problem$response$weights > 0)
  check_nfolds(nfolds, length(weighted))
  shuffled <- weighted[sample.int(length(weighted))]
  dealt <- shuffled[order(fold_strata(problem$response)[shuffled])]
  replace(rep(1L, problem$n), dealt, rep_len(seq_len(nfolds), length(dealt)))
}

check_nfolds <- function(nfolds, available) {
  if (check_count(nfolds, "nfolds", min = 2L) > available) {
    abort_input(
      c("`nfolds` is ", show_count(nfolds), ", but there are only "),
      c(available, " observations with a positive weight.")
    )
  }
}

# What each fold should hold its share of: classes, events, nonzero counts.
fold_strata <- function(response) {
  n <- length(response$weights)
  y <- matrix(response$y, nrow = n)
  switch(
    response$family,
    binomial = ,
    probit = y[, 1L] > 0.5,
    multinomial = max.col(y, ties.method = "first"),
    poisson = ,
    negbin = y[, 1L] > 0,
    cox = y[, 2L] * n + if (is.null(response$strata)) 0 else response$strata,
    integer(n)
  )
}

# Any labels become codes 1..K. A fold with no weight is no fold.
as_foldid <- function(foldid, problem) {
  if (!is.atomic(foldid) || NCOL(foldid) != 1L) {
    abort_argument("foldid", "a vector with one label per row", foldid)
  }
  # A formula's `subset` and `na.action` drop labels along with their rows.
  rows <- problem$blueprint$rows
  covers_data <- isTRUE(length(foldid) == problem$blueprint$data_rows)
  if (covers_data && length(rows) == problem$n) {
    foldid <- foldid[rows]
  }
  check_rows(foldid, "foldid", problem$n)
  check_finite(foldid, "foldid", problem$row_names)
  codes <- fold_codes(foldid, problem$response$weights)
  if (max(codes) < 2L) {
    abort_input("`foldid` must give at least 2 folds with a positive weight.")
  }
  codes
}

fold_codes <- function(foldid, weights) {
  labels <- sort(unique(foldid[weights > 0]), method = "radix")
  match(foldid, labels, nomatch = 1L)
}

# Each fold's share of the total weight.
fold_shares <- function(problem, foldid) {
  weights <- problem$response$weights
  as.vector(rowsum(weights, foldid)) / sum(weights)
}

# FALSE for a fold whose removal leaves nothing to fit: a class gone, no event,
# or no positive count.
usable_folds <- function(problem, foldid) {
  response <- problem$response
  y <- matrix(response$y, nrow = problem$n)
  needed <- switch(
    response$family,
    binomial = ,
    probit = cbind(y, 1 - y),
    multinomial = ,
    poisson = ,
    negbin = y,
    cox = y[, 2L],
    1
  )
  present <- rowsum((needed * response$weights > 0) + 0, foldid) > 0
  holds_all <- present & rep(colSums(present) == 1L, each = nrow(present))
  unname(rowSums(holds_all) == 0)
}
