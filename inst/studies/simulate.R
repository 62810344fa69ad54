# Sparse linear and logistic models on AR(1) predictors, and their scores on
# large held-out samples.

# `sd` is the noise of a linear model; without it the model is logistic.
ar1_design <- function(n, p, rho, columns, effects, sd = NULL) {
  beta <- numeric(p)
  beta[columns] <- effects
  family <- if (is.null(sd)) "binomial" else "gaussian"
  list(n = n, p = p, rho = rho, beta = beta, sd = sd, family = family)
}

draw_sample <- function(design, n = design$n) {
  x <- matrix(stats::rnorm(n * design$p), n)
  for (j in seq_len(design$p)[-1]) {
    x[, j] <- design$rho * x[, j - 1] + sqrt(1 - design$rho^2) * x[, j]
  }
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

# The mean deviance of each column of `coefs` (intercept first). Only the
# predictors that some model uses are read.
holdout_deviance <- function(holdout, coefs) {
  coefs <- as.matrix(coefs)
  slopes <- coefs[-1, , drop = FALSE]
  used <- which(rowSums(slopes != 0) > 0)
  link <- cbind(1, holdout$x[, used, drop = FALSE]) %*%
    Matrix::Matrix(coefs[c(1, used + 1), , drop = FALSE], sparse = TRUE)
  link <- as.matrix(link)
  if (holdout$family == "binomial") {
    -2 * colMeans(stats::plogis((2 * holdout$y - 1) * link, log.p = TRUE))
  } else {
    colMeans((holdout$y - link)^2)
  }
}

# Deviance in percent above the true model's: the paper's scaled deviance error.
excess_deviance <- function(holdout, coefs) {
  100 * (holdout_deviance(holdout, coefs) / holdout$true_deviance - 1)
}

# The index of the column of `coefs` that predicts the validation set best.
best_on <- function(validation, coefs) {
  which.min(holdout_deviance(validation, coefs))
}
