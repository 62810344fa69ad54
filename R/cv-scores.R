# Held-out scores and their standard errors, over folds.

# The weighted mean over folds and its standard error, from folds x models.
fold_summary <- function(values, shares) {
  shares <- shares / sum(shares)
  mean <- colSums(values * shares)
  spread <- colSums(shares * (values - rep(mean, each = nrow(values)))^2)
  is_scored <- is.finite(mean)
  list(
    cvm = ifelse(is_scored, mean, NA_real_),
    cvsd = ifelse(is_scored, sqrt(spread / (nrow(values) - 1L)), NA_real_)
  )
}

check_held_out_size <- function(problem, count) {
  check_dense_size(problem$n, problem$m * count, "The held-out predictions", 3)
}

# Scores from `link`, n x m x models, in which each row's linear predictor
# comes from the fit that left it out.
held_out_summary <- function(problem, link, plan) {
  folds <- scored_folds(problem, plan)
  if (length(folds) < 2L) {
    rows <- plan$usable[plan$foldid]
    check_some_pair(problem, plan$measure, rows)
    link <- aligned_links(problem, link, plan$foldid, problem$model$intercept)
    pooled <- measure_predictions(problem, link, plan$measure, rows)
    return(list(cvm = pooled, cvsd = pooled * NA))
  }
  values <- lapply(folds, function(fold) {
    rows <- plan$foldid == fold
    response <- held_response(problem$response, rows)
    held_link <- link[rows, , , drop = FALSE]
    measure_rows(response, problem$family, held_link, plan$measure)
  })
  fold_summary(do.call(rbind, values), plan$shares[folds])
}

# A rank measure exists only in folds with a pair to compare.
scored_folds <- function(problem, plan) {
  folds <- which(plan$usable)
  if (!is_rank_measure(plan$measure)) {
    return(folds)
  }
  if (has_proportions(problem)) {
    return(integer())
  }
  Filter(function(k) has_pair(problem, plan$measure, plan$foldid == k), folds)
}

has_pair <- function(problem, measure, rows) {
  !is.na(measure_predictions(problem, numeric(problem$n), measure, rows))
}

check_some_pair <- function(problem, measure, rows) {
  if (!has_pair(problem, measure, rows)) {
    abort_input(
      "`type.measure = \"{measure}\"` needs an event among the rows that can
      be held out, and a row to compare it with. Use the deviance."
    )
  }
}
