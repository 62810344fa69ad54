# Sparse linear and logistic models on AR(1) predictors, and their scores on
# large held-out samples.

# `sd` is the noise of a linear model; without it the model is logistic.
ar1_design <- function(n, p, rho, columns, effects, sd = NULL) {
  beta <- numeric(p)
  beta[columns] <- effects
  family <- if (is.null(sd)) "binomial" else "gaussian"
  list(n = n, p = p, rho = rho, beta = beta, sd = sd, family = family)
}

ar1_columns <- function(n, p, rho) {
  x <- matrix(stats::rnorm(n * p), n)
  for (j in seq_len(p)[-1]) {
    x[, j] <- rho * x[, j - 1] + sqrt(1 - rho^2) * x[, j]
  }
  x
}

draw_sample <- function(design, n = design$n) {
  x <- ar1_columns(n, design$p, design$rho)
  link <- drop(x %*% design$beta)
  y <- if (design$family == "binomial") {
    stats::rbinom(n, 1, stats::plogis(link))
  } else {
    stats::rnorm(n, link, design$sd)
  }
  list(x = x, y = y, family = design$family)
}

# A validation or test set, drawn once for all the runs of a design.
draw_holdout <- function(design, n = 10000) {
  holdout <- draw_sample(design, n)
  holdout$true_deviance <- holdout_deviance(holdout, c(0, design$beta))
  holdout
}

# Each row's deviance under each column of `coefs` (intercept first). Only the
# predictors that some model uses are read.
row_deviances <- function(holdout, coefs, rows = seq_along(holdout$y)) {
  slopes <- coefs[-1, , drop = FALSE]
  used <- which(rowSums(slopes != 0) > 0)
  link <- holdout$x[rows, used, drop = FALSE] %*% slopes[used, , drop = FALSE]
  link <- link + rep(coefs[1, ], each = length(rows))
  y <- holdout$y[rows]
  if (holdout$family == "binomial") {
    abs(link) + (1 - 2 * y) * link + 2 * log1p(exp(-abs(link)))
  } else {
    (y - link)^2
  }
}

holdout_deviance <- function(holdout, coefs) {
  colMeans(row_deviances(holdout, as.matrix(coefs)))
}

# Deviance in percent above the true model's: the paper's scaled deviance error.
excess_deviance <- function(holdout, coefs) {
  100 * (holdout_deviance(holdout, coefs) / holdout$true_deviance - 1)
}

# The index of the column of `coefs` that predicts the validation set best.
# Scoring costs more than fitting, so a model is dropped as soon as part of the
# rows puts it four standard errors behind the leader.
best_on <- function(validation, coefs) {
  coefs <- as.matrix(coefs)
  alive <- which(!duplicated(asplit(coefs, 2)))
  for (count in round(length(validation$y) * c(0.04, 0.2))) {
    loss <- row_deviances(validation, coefs[, alive, drop = FALSE], 1:count)
    behind <- loss - loss[, which.min(colMeans(loss))]
    gap <- colMeans(behind)
    alive <- alive[gap^2 <= 16 * (colMeans(behind^2) - gap^2) / count]
  }
  alive[which.min(holdout_deviance(validation, coefs[, alive, drop = FALSE]))]
}
