# Rows of one patient or batch. Folds and resamples deal out units: clusters if
# there are any, and otherwise rows.

# Numbered as they first appear, so that their labels cannot matter.
as_cluster <- function(cluster, problem) {
  if (is.null(cluster)) {
    return(NULL)
  }
  if (is.data.frame(cluster)) {
    cluster <- joint_strata(cluster)
  }
  cluster <- aligned_labels(cluster, problem)
  if (!is.atomic(cluster) || NCOL(cluster) != 1L) {
    abort_argument("cluster", "a vector with one label per row", cluster)
  }
  check_rows(cluster, "cluster", problem$n)
  check_finite(cluster, "cluster", problem$row_names)
  if (length(unique(cluster[problem$response$weights > 0])) < 2L) {
    abort_input(
      "`cluster` must give at least 2 clusters with a positive weight."
    )
  }
  match(cluster, unique(cluster))
}

row_units <- function(problem) {
  problem$cluster %||% seq_len(problem$n)
}

count_units <- function(problem) {
  length(unique(row_units(problem)[problem$response$weights > 0]))
}

# For each unit, what the folds should share out evenly; NA if it has no weight.
# A cluster is of the rarest kind among its rows.
unit_kinds <- function(problem) {
  unit <- row_units(problem)
  rows <- which(problem$response$weights > 0)
  kind <- fold_strata(problem)[rows]
  first <- match(kind, kind)
  rarest_last <- order(-tabulate(first)[first], kind)
  replace(rep(NA, max(unit)), unit[rows][rarest_last], kind[rarest_last])
}

# A default number of folds gives way to fewer clusters.
fold_count <- function(nfolds, problem, call) {
  is_default <- !is.null(problem$cluster) && !"nfolds" %in% names(call)
  if (is_default) min(nfolds, count_units(problem)) else nfolds
}

check_whole_clusters <- function(foldid, problem) {
  if (is.null(problem$cluster)) {
    return(invisible())
  }
  rows <- which(problem$response$weights > 0)
  first <- rows[match(problem$cluster[rows], problem$cluster[rows])]
  split <- which(foldid[rows] != foldid[first])[1L]
  if (!is.na(split)) {
    abort_input(
      "`foldid` splits a cluster: rows {first[split]} and {rows[split]} share a
      `cluster`, but not a fold."
    )
  }
}

# How many independent observations the rows are worth: their number over the
# design effect of the response. That is the number of clusters if a cluster's
# rows all have one outcome, and the number of rows if they are unrelated.
count_independent <- function(problem) {
  count <- count_observations(problem)
  if (is.null(problem$cluster)) {
    return(count)
  }
  response <- problem$response
  link <- rep(null_intercept(problem), each = problem$n) +
    as.vector(response$offset %||% 0)
  residual <- matrix(link_gradient(problem, link), problem$n)
  shares <- response$weights / sum(response$weights)
  residual <- residual - shares %o% colSums(residual)
  effect <- sum(rowsum(residual, problem$cluster)^2) / sum(residual^2)
  max(count / max(effect, 1, na.rm = TRUE), count_units(problem))
}

describe_clusters <- function(object) {
  if (!is.null(object[["clusters"]])) {
    fill_in(
      "The rows fall in {object$clusters} clusters, which are never split."
    )
  }
}

# For a result: NULL if there are none.
count_clusters <- function(problem) {
  if (!is.null(problem$cluster)) count_units(problem)
}
