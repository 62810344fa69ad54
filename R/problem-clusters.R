# Rows of one patient or batch. Folds and resamples deal out units: clusters if
# there are any, and otherwise rows.

# Numbered as they first appear, so that their labels cannot matter.
as_cluster <- function(cluster, problem) {
  if (is.null(cluster)) {
    return(NULL)
  }
  rows <- problem$rows
  cluster <- by_observation(as_labels(cluster), rows)
  cluster <- row_labels(cluster, "cluster", rows)
  if (length(unique(cluster[is_weighted(problem)])) < 2L) {
    abort_input(
      "`cluster` must give at least 2 clusters with a positive weight."
    )
  }
  cluster <- renumbered(cluster)
  is_alone <- is_absorbed(cluster, problem)
  if (any(is_alone)) {
    inform(
      "The unpenalized terms give {counted(count, 'cluster')} a level of their
      own, which no other rows could predict. So folds and resamples split those
      clusters.",
      "gtisp_cluster_message",
      count = length(unique(cluster[is_alone]))
    )
    cluster[is_alone] <- -which(is_alone)
  }
  renumbered(cluster)
}

# For each row, whether the unpenalized terms fit the mean of all the rows that
# share its label, as a batch covariate does for the rows of a batch.
is_absorbed <- function(labels, problem) {
  space <- free_space(problem)
  if (is.null(space)) {
    return(logical(problem$n))
  }
  weighted <- labels[is_weighted(problem)]
  basis <- qr.Q(space)[, seq_len(space$rank), drop = FALSE]
  sums <- rowsum(cbind(1, basis), weighted)
  share <- rowSums(sums[, -1L, drop = FALSE]^2) / sums[, 1L]
  labels %in% sort(unique(weighted))[share > 1 - 1e-8 & sums[, 1L] > 1]
}

row_units <- function(problem) {
  problem$rows$cluster %||% seq_along(problem$response$weights)
}

count_units <- function(problem) {
  length(unique(row_units(problem)[is_weighted(problem)]))
}

# For a result: NULL if there are none.
count_clusters <- function(problem) {
  if (!is.null(problem$rows$cluster)) count_units(problem)
}

# For each unit, what the folds should share out evenly; NA if it has no weight.
# A cluster is of the rarest kind among its rows.
unit_kinds <- function(problem) {
  unit <- row_units(problem)
  rows <- which(is_weighted(problem))
  kind <- fold_strata(problem)[rows]
  first <- match(kind, kind)
  rarest_last <- order(-tabulate(first)[first], kind)
  replace(rep(NA, max(unit)), unit[rows][rarest_last], kind[rarest_last])
}

# A default number of folds gives way to fewer clusters.
fold_count <- function(nfolds, problem, call) {
  is_default <- !"nfolds" %in% names(call)
  if (is_default) min(nfolds, count_clusters(problem)) else nfolds
}

check_whole_clusters <- function(foldid, problem) {
  rows <- which(is_weighted(problem))
  cluster <- problem$rows$cluster[rows]
  first <- rows[match(cluster, cluster)]
  split <- which(foldid[rows] != foldid[first])[1L]
  if (!is.na(split)) {
    abort_input(
      "`foldid` splits a cluster: rows {first[split]} and {rows[split]} share a
      `cluster`, but not a fold."
    )
  }
}

# What each fold should hold its share of: classes, events, nonzero counts.
fold_strata <- function(problem) {
  y <- matrix(problem$response$y, nrow = problem$n)
  kinds <- family_facts(problem$family)$fold_strata(y)
  kinds * problem$n + as.vector(problem$response$strata %||% 0)
}
