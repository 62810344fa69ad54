# The etas that are searched when the user gives none.

# SCV has seen the rows that it scores, so left alone it takes too little ridge.
# The grid is therefore tied to log(groups) / n, the size of what selection can
# find in pure noise. On a link scale effects are of order one, which sets a
# floor. With a free dispersion the noise may be as small as you like, so the
# grid reaches much further down.
default_eta <- function(problem) {
  multiples <- if (has_free_dispersion(problem)) {
    c(0.3, 0.05, 0.002)
  } else {
    c(1, 0.45, 0.2)
  }
  signif(multiples * eta_unit(problem), 2L)
}

# Screening fits almost as many columns as there are rows. With little ridge it
# would separate the classes, rank the columns by chance, and leave SCV a set
# that it overrates.
screening_eta <- function(problem) {
  if (has_free_dispersion(problem)) {
    return(default_eta(problem))
  }
  signif(c(64, 32, 16) * eta_unit(problem), 2L)
}

# With less ridge, the halves of stability selection split their votes among
# correlated columns. With more, they all take a true column's neighbours too.
stability_eta <- function(problem) {
  signif(0.25 * null_curvature(problem) * typical_variance(problem), 2L)
}

eta_unit <- function(problem) {
  groups <- max(length(problem$model$sizes), problem$working$among, 3)
  log(groups) / count_independent(problem) * typical_variance(problem)
}

null_curvature <- function(problem) {
  link <- rep(null_intercept(problem), each = problem$n)
  sum(family_at(problem$response, link)$envelope)
}

# The median variance of up to 99 penalized columns; 1 if they are standardized.
typical_variance <- function(problem) {
  if (problem$model$standardize != "none") {
    return(1)
  }
  block <- problem$x[, sampled_columns(problem, 99), drop = FALSE]
  weights <- problem$response$weights
  variances <- column_ranges(block, seq_len(ncol(block)), weights)["sd", ]^2
  variances <- variances[is.finite(variances) & variances > 0]
  if (length(variances) > 0L) stats::median(variances) else 1
}
