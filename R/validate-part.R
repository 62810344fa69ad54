# The observations of a cohort, in the form that its figures are computed from.

# The trials behind each row of counts, or NULL. As in glm(), the weights of
# proportions are their trials if they make whole counts.
row_trials <- function(object) {
  response <- object$response
  trials <- response$trials %||% response$weights
  shares <- if (has_classes(object$family)) class_shares(as.matrix(response$y))
  counts <- shares * trials
  is_whole <- all(abs(counts - round(counts)) < 1e-6, na.rm = TRUE)
  has_trials <- !is.null(response$trials) || !all(shares %in% c(0, 1, NA))
  if (has_trials && is_whole) trials
}

# The `rows` that have a weight, with their `response`. A row of counts or
# proportions comes once for each class, with a `count` of observations. Each
# belongs to an independent `unit`, of which there are some `copies`.
cohort_observations <- function(cohort) {
  trials <- row_trials(cohort)
  rows <- which(is_weighted(cohort))
  response <- response_rows(cohort$response, rows)
  count <- rep(1, length(rows))
  if (has_classes(cohort$family)) {
    shares <- t(class_shares(as.matrix(response$y)))
    cells <- which(shares > 0)
    rows <- rows[col(shares)[cells]]
    response <- response_rows(cohort$response, rows)
    response$weights <- response$weights * shares[cells]
    y <- diag(nrow(shares))[row(shares)[cells], , drop = FALSE]
    response$y <- if (is_multivariate(cohort$family)) y else y[, 2L]
    count <- shares[cells] * (trials[rows] %||% 1)
  }
  cluster <- cohort$rows$cluster[rows]
  is_counted <- is.null(cluster) && !is.null(trials)
  list(
    family = cohort$family,
    rows = rows,
    response = response,
    count = count,
    has_clusters = !is.null(cluster),
    unit = if (is_counted) seq_along(rows) else renumbered(cluster %||% rows),
    copies = if (is_counted) round(count) else rep(1, length(rows))
  )
}

# Some of those observations, which have their `places` among all.
observations_at <- function(observations, places) {
  fields <- c("rows", "count", "unit", "copies")
  part <- observations
  part[fields] <- lapply(part[fields], `[`, places)
  part$unit <- renumbered(part$unit)
  part$response <- response_rows(part$response, places)
  c(part, list(places = places))
}

# The number of independent units.
count_copies <- function(part) {
  sum(part$copies[!duplicated(part$unit)])
}

# Those that one run predicts, with the model's arrays as matrices.
cohort_part <- function(cohort, observations, model, run) {
  places <- which(!is.na(model$link[observations$rows, 1L, run]))
  part <- observations_at(observations, places)
  of_run <- function(values) matrix(values[part$rows, , run], length(places))
  arrays <- Filter(length, model[c("link", "score", "hazards", "events")])
  fold <- if (!has_proportions(cohort)) model[["foldid"]][part$rows, run]
  settings <- list(
    times = cohort[["times"]],
    threshold = cohort[["threshold"]],
    is_nested = cohort$is_nested
  )
  c(part, lapply(arrays, of_run), settings, list(fold = fold))
}
