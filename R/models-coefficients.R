# Coefficients as a result keeps them.

# As a result keeps them, with what new data will need.
coefficient_fields <- function(coefficients, problem) {
  used <- used_columns(coefficients)
  coefficients$ranges <- fitted_ranges(problem, used)
  columns <- if (is_on_disk(problem$x)) used else seq_len(problem$p)
  coefficients$means <- some_means(problem, columns)
  in_glmnet_shapes(coefficients, problem$family)
}

in_glmnet_shapes <- function(coefficients, family) {
  if (!is_multivariate(family)) {
    a0 <- stats::setNames(coefficients$a0[1L, ], colnames(coefficients$a0))
    # A Cox model has a constant only once it is rescaled.
    coefficients["a0"] <- list(if (has_intercept(family) || any(a0 != 0)) a0)
    coefficients$beta <- coefficients$beta[[1L]]
  }
  with_absent(coefficients, nulls = c("norms", "means"))
}

# The reverse.
model_coefficients <- function(fit) {
  beta <- if (is.list(fit$beta)) fit$beta else list(fit$beta)
  coefficients <- list(
    a0 = matrix(fit$a0 %||% 0, length(beta), ncol(beta[[1L]])),
    beta = beta,
    norms = fit$norms,
    means = fit$means
  )
  name_steps(coefficients, colnames(beta[[1L]]))
}
