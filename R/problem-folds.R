# Folds are drawn here, in R, so that set.seed() governs them.

# The user's folds if given, otherwise new ones, with a column for each draw.
resolve_draws <- function(problem, foldid, nfolds, repeats = NULL) {
  if (!is.null(repeats)) {
    repeats <- check_count(repeats, "repeats", max = size_limits$replicates)
  }
  if (is.null(foldid)) {
    check_nfolds(nfolds, problem)
    repeats <- repeats %||% default_repeats(problem, nfolds)
    check_fold_count(problem, as.double(nfolds) * repeats)
    return(replicate(repeats, draw_folds(problem, nfolds)))
  }
  columns <- if (is.matrix(foldid)) asplit(foldid, 2L) else foldid
  is_list <- is.list(columns) && !inherits(columns, "POSIXlt")
  columns <- if (is_list && length(columns)) columns else list(foldid)
  if (!is.null(repeats) && repeats != length(columns)) {
    abort_input(
      "`repeats` is {repeats}, but `foldid` has
      {counted(length(columns), 'column')}. It needs one for each repeat."
    )
  }
  draws <- unname(vapply(columns, as_foldid, integer(problem$n), problem))
  check_fold_count(problem, sum(apply(draws, 2L, max)))
  draws
}

# Enough for 15 folds in all, or for 800 held-out observations. The fewer the
# rows, the more one draw is down to chance, and the less another costs.
default_repeats <- function(problem, nfolds) {
  if (nfolds == count_units(problem)) {
    return(1L)
  }
  ceiling(min(15 / nfolds, 800 / count_observations(problem)))
}

check_fold_count <- function(problem, count) {
  what <- "The number of folds in all repeats"
  check_limit(count, size_limits$replicates, what)
  check_dense_size(problem$n, count, "The table of folds")
}

# Several draws as one `foldid`. It reads as the first draw, so that any
# function can take it, and the default method finds the others in an attribute.
joined_draws <- function(draws) {
  structure(draws[, 1L], draws = if (ncol(draws) > 1L) draws)
}

# The attribute counts only while the labels are still those of its first draw.
every_draw <- function(foldid) {
  draws <- attr(foldid, "draws")
  is_current <- is.matrix(draws) && identical(as.vector(foldid), draws[, 1L])
  if (is_current) draws else foldid
}

# Stratified folds, as codes 1..nfolds. Rows of zero weight take no part in the
# draw, so they change nothing.
draw_folds <- function(problem, nfolds) {
  check_nfolds(nfolds, problem)
  kinds <- unit_kinds(problem)
  weighted <- which(!is.na(kinds))
  shuffled <- weighted[sample.int(length(weighted))]
  dealt <- shuffled[order(kinds[shuffled])]
  folds <- rep_len(seq_len(nfolds), length(dealt))
  folds <- replace(rep(1L, length(kinds)), dealt, folds)
  beside_twins(folds[row_units(problem)], problem)
}

check_nfolds <- function(nfolds, problem) {
  if (check_count(nfolds, "nfolds", min = 2L) > count_units(problem)) {
    abort_input(
      "`nfolds` is {show_count(nfolds)}, but there are only
      {count_units(problem)} {units} with a positive weight.",
      units = if (is.null(problem$rows$cluster)) "observations" else "clusters"
    )
  }
}

# The user's labels follow their rows through `subset`, `na.action` and `freq`.
# Those for several repeats come as a matrix or a list.
aligned_folds <- function(labels, rows) {
  if (isTRUE(attr(labels, "fitted.order"))) {
    return(labels)
  }
  if (!is.matrix(labels) && is.matrix(every_draw(labels))) {
    return(joined_draws(aligned_folds(every_draw(labels), rows)))
  }
  if (is.list(labels) && !inherits(labels, "POSIXlt")) {
    return(lapply(labels, aligned_folds, rows))
  }
  by_observation(plain_labels(labels), rows)
}

# A result's folds are those of its observations. Where their number does not
# tell them from the rows of the data, they say so.
stored_folds <- function(foldid, rows) {
  is_moved <- isTRUE(rows$n == rows$count) &&
    any(rows$kept[source_rows(rows)] != seq_len(rows$n))
  structure(foldid, fitted.order = if (is_moved) TRUE)
}

# Any labels become codes 1..K. A fold with no weight is no fold.
as_foldid <- function(foldid, problem) {
  foldid <- row_labels(foldid, "foldid", problem$rows)
  check_whole_clusters(foldid, problem)
  codes <- fold_codes(
    beside_twins(foldid, problem),
    problem$response$weights
  )
  if (max(codes) < 2L) {
    abort_input("`foldid` must give at least 2 folds with a positive weight.")
  }
  codes
}

# Such rows are predicted without their level, and that error drowns the rest.
warn_absorbed_folds <- function(foldid, problem) {
  if (!is.null(problem$foldid) && any(is_absorbed(foldid, problem))) {
    warn(
      "A fold of `foldid` holds all the rows of some level of an unpenalized
      term, so the other folds cannot predict it. Use folds that split each
      level, or leave that term out.",
      "gtisp_fold_warning"
    )
  }
}

fold_codes <- function(foldid, weights) {
  labels <- sort(unique(foldid[weights > 0]), method = "radix")
  match(foldid, labels, nomatch = 1L)
}

# The caller's folds, merged into at most five. Reusing them keeps a given
# `foldid` reproducible, and keeps together the rows that it keeps together.
inner_folds <- function(problem, foldid) {
  weights <- problem$response$weights
  codes <- if (!is.null(foldid)) fold_codes(foldid, weights)
  if (max(codes, 0L) >= 2L) {
    return((codes - 1L) %% 5L + 1L)
  }
  draw_folds(problem, min(5L, count_units(problem)))
}

# FALSE for a fold whose removal leaves nothing to fit: a class gone, no event,
# or no positive count.
usable_folds <- function(problem, foldid) {
  response <- problem$response
  y <- matrix(response$y, nrow = problem$n)
  needed <- family_facts(problem$family)$needed(y)
  present <- rowsum((needed * response$weights > 0) + 0, foldid) > 0
  holds_all <- present & rep(colSums(present) == 1L, each = nrow(present))
  unname(rowSums(holds_all) == 0)
}

fold_problems <- function(problem, draw) {
  lapply(which(draw$usable), function(fold) {
    without_rows(problem, draw$foldid == fold)
  })
}
