# Refit cross-validation: each fold fits every path again, with zero weight on
# its own rows.

refit_search <- function(data, paths, plan) {
  problem <- data$whole
  whole <- whole_paths(problem, paths, plan)
  raws <- whole$raws
  check_some_model(raws, paths)
  kept <- path_lengths(raws) > 0L
  raws <- raws[kept]
  paths <- whole$paths[kept]
  fold_raws <- run_folds(data$folds, Map(aligned_path, paths, raws), plan)
  scores <- lapply(seq_along(paths), function(i) {
    by_fold <- lapply(fold_raws, `[[`, i)
    refit_scores(problem, by_fold, length(raws[[i]]$lambda), plan)
  })
  list(
    paths = paths,
    raws = Map(with_folds, raws, seq_along(raws), list(fold_raws)),
    scores = list(cvm = gather(scores, "cvm"), cvsd = gather(scores, "cvsd"))
  )
}

run_folds <- function(folds, paths, plan) {
  jobs <- lapply(folds, function(fold) {
    list(model = fold$model, paths = paths, foldid = NULL)
  })
  run_paths(folds[[1L]], jobs, plan$control, plan$settings)
}

# An automatic l0 grid sits on the edges where the whole data's model changes.
# A fold has other edges, so a geometric grid over the same range replaces it.
whole_paths <- function(problem, paths, plan) {
  raws <- run_folds(list(problem), paths, plan)[[1L]]
  if (!plan$settings$is_l0 || !is.null(paths[[1L]]$lambda)) {
    return(list(paths = paths, raws = raws))
  }
  paths <- Map(geometric_path, paths, raws)
  even <- run_folds(list(problem), paths, plan)[[1L]]
  list(paths = paths, raws = Map(inherit_end, even, raws))
}

geometric_path <- function(path, raw) {
  lambda <- raw$lambda[raw$lambda > 0]
  if (length(lambda) > 1L) {
    ratio <- min(lambda) / lambda[1L]
    path$lambda <- lambda[1L] * ratio^seq(0, 1, length.out = path$nlambda)
  }
  path
}

# The grid stops where the first path stopped, and so for the same reason.
inherit_end <- function(raw, first) {
  if (raw$end == "complete") {
    raw$end <- first$end
  }
  raw
}

# The whole data's grid, as fractions of whatever lambda_max a fold has. The
# cap on groups is lifted, or models near it would lose their scores.
aligned_path <- function(path, raw) {
  path$relative <- raw$lambda_max > 0
  path$lambda <- raw$lambda / if (path$relative) raw$lambda_max else 1
  path$nlambda <- length(raw$lambda)
  path$max_groups <- Inf
  path$link_cells <- 0
  path
}

# Adds each fold's version of this path, and why any of them fell short.
with_folds <- function(raw, index, fold_raws) {
  by_fold <- lapply(fold_raws, `[[`, index)
  is_short <- path_lengths(by_fold) < length(raw$lambda)
  raw$fold_raws <- by_fold
  raw$fold_ends <- gather(by_fold[is_short], "end")
  raw
}

refit_scores <- function(problem, fold_raws, count, plan) {
  folds <- which(plan$usable)
  if (is_rank_measure(plan$measure)) {
    link <- held_out_link(problem, fold_raws, count, plan)
    return(held_out_summary(problem, link, plan))
  }
  values <- Map(
    function(raw, fold) {
      fold_measure(raw, problem, plan$foldid == fold, count, plan$measure)
    },
    fold_raws,
    folds
  )
  fold_summary(do.call(rbind, values), fold_shares(problem, plan$foldid)[folds])
}

# Each row's linear predictors from the fold that left it out.
held_out_link <- function(problem, fold_raws, count, plan) {
  check_dense_size(problem$n, problem$m * count, "The held-out predictions", 3)
  link <- array(NA_real_, c(problem$n, problem$m, count))
  folds <- which(plan$usable)
  for (i in seq_along(folds)) {
    rows <- plan$foldid == folds[i]
    link[rows, , ] <- raw_link(fold_raws[[i]], problem, rows, count)
  }
  link
}

fold_measure <- function(raw, problem, held_out, count, measure) {
  if (needs_all_rows(problem$response, measure)) {
    link <- raw_link(raw, problem, rep(TRUE, problem$n), count)
    return(measure_predictions(problem, link, measure, held_out))
  }
  response <- held_response(problem$response, held_out)
  link <- raw_link(raw, problem, held_out, count)
  measure_rows(response, problem$family, link, measure)
}

# Linear predictors of some rows, rows x m x count; NA past the path's end.
raw_link <- function(raw, problem, rows, count) {
  link <- array(NA_real_, c(sum(rows), problem$m, count))
  steps <- seq_along(raw$lambda)
  used <- sort(unique(raw$rows))
  block <- problem$x[which(rows), used + 1L, drop = FALSE]
  values <- matrix(raw$values, nrow = problem$m)
  intercepts <- matrix(raw$a0, nrow = problem$m)
  for (k in seq_len(problem$m)) {
    beta <- new_sparse(
      match(raw$rows, used) - 1L,
      raw$pointers,
      values[k, ],
      c(length(used), length(steps)),
      list(NULL, NULL)
    )
    slopes <- if (length(used) > 0L) as.vector(block %*% beta) else 0
    link[, k, steps] <- slopes + rep(intercepts[k, ], each = sum(rows))
  }
  link + as.vector(take_rows(problem$response$offset, rows) %||% 0)
}
