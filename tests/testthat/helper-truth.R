# The model in plain R, written from its definition and sharing no code with
# the package. It reads a fit only through coef(), lambda and lipschitz.

# Takes the data arguments of gtisp(). `z` is the standardized design, and
# `to_z` takes coefficients from the scale of x to the scale of z.
truth_model <- function(
  x,
  y,
  family = "gaussian",
  ...,
  group = seq_len(ncol(x)),
  weights = rep(1, nrow(x)),
  offset = 0,
  penalty.factor = sqrt(tabulate(group)),
  intercept = TRUE,
  standardize = TRUE,
  ties = "efron",
  strata = rep(1, nrow(x))
) {
  x <- as.matrix(x)
  share <- weights / sum(weights)
  centred <- sweep(x, 2, colSums(share * x))
  shifted <- if (intercept) centred else x
  to_z <- if (identical(standardize, "group")) {
    truth_orthonormalizer(sqrt(share) * shifted, group)
  } else {
    # As in glmnet, the spread is about the mean even without an intercept.
    spread <- sqrt(colSums(share * centred^2))
    Matrix::Diagonal(x = if (standardize) spread else spread^0)
  }
  list(
    x = x,
    z = as.matrix(shifted %*% Matrix::solve(to_z)),
    to_z = to_z,
    share = share,
    offset = offset,
    group = group,
    factor = penalty.factor,
    intercept = intercept && !identical(family, "cox"),
    family = truth_family(family, y, weights, ties, strata)
  )
}

truth_orthonormalizer <- function(x, group) {
  stopifnot(!is.unsorted(group))
  Matrix::bdiag(lapply(split(seq_along(group), group), function(columns) {
    chol(crossprod(x[, columns, drop = FALSE]))
  }))
}

# The largest eigenvalue of Z'WZ / n.
truth_spectral_bound <- function(model) {
  svd(sqrt(model$share) * model$z, nu = 0, nv = 0)$d[1]^2
}

# Intercepts, standardized coefficients and linear predictors at one lambda.
truth_state <- function(model, fit, k = 1) {
  coefficients <- coef(fit)
  if (!is.list(coefficients)) {
    coefficients <- list(coefficients)
  }
  all <- do.call(cbind, lapply(coefficients, function(path) path[, k]))
  beta <- utils::tail(all, ncol(model$x))
  a0 <- if (nrow(all) > nrow(beta)) all[1, ] else 0
  link <- sweep(model$x %*% beta, 2, a0, "+") + model$offset
  b <- unname(as.matrix(model$to_z %*% beta))
  centre <- colSums(model$share * (link - model$offset - model$z %*% b))
  list(a = unname(centre) * model$intercept, b = b, link = link)
}

truth_group_norms <- function(b, group) {
  sqrt(drop(rowsum(rowSums(b^2), group)))
}

truth_gradient <- function(model, link) {
  residual <- as.matrix(model$family$residual(link))
  list(
    a = colSums(residual) * model$intercept,
    b = unname(crossprod(model$z, residual))
  )
}

# The group form of the rule: shrink each group's norm, keep its direction.
truth_threshold_groups <- function(model, rule, t, lambda, lipschitz) {
  norms <- truth_group_norms(t, model$group)
  shrunk <- truth_threshold(rule, norms, lambda * model$factor, lipschitz)
  ratio <- ifelse(norms > 0, shrunk / norms, 0)
  ratio[model$factor == 0] <- 1
  t * ratio[model$group]
}

truth_objective <- function(model, rule, state, lambda, lipschitz) {
  norms <- truth_group_norms(state$b, model$group)
  penalty <- truth_penalty(rule, norms, lambda * model$factor, lipschitz)
  model$family$loss(state$link) + sum(penalty[model$factor > 0])
}

# L |b - Theta(b + g / L)| for the worst group. A group that sits on a jump of
# the rule, as one does at lambda_max, may fall on either side of it.
truth_residual <- function(model, rule, fit, k) {
  state <- truth_state(model, fit, k)
  gradient <- truth_gradient(model, state$link)
  lipschitz <- fit$lipschitz[k]
  t <- state$b + gradient$b / lipschitz
  gaps <- lapply(fit$lambda[k] * (1 + c(-1e-7, 1e-7)), function(lambda) {
    image <- truth_threshold_groups(model, rule, t, lambda, lipschitz)
    lipschitz * truth_group_norms(state$b - image, model$group)
  })
  max(do.call(pmin, gaps), abs(gradient$a))
}

# Fits gtisp(...) and expects every solution on the path to solve the
# fixed-point equation to 1e-4 of lambda_max. Returns the fit.
expect_fixed_points <- function(arguments, label = arguments$penalty) {
  fit <- do.call(gtisp, arguments)
  model <- do.call(truth_model, arguments)
  rule <- do.call(truth_rule, arguments)
  residuals <- vapply(
    seq_along(fit$lambda),
    function(k) truth_residual(model, rule, fit, k),
    numeric(1)
  )
  expect_lt(
    max(residuals) / fit$lambda.max,
    1e-4,
    label = paste("the fixed-point residual of", label)
  )
  expect_true(
    all(fit$converged) && max(fit$df) > 0,
    label = paste(label, "converged and selected something")
  )
  invisible(fit)
}

# The largest difference between the coefficients of two fits.
coef_gap <- function(fit, other) {
  ours <- c(stacked_coef(fit))
  theirs <- c(stacked_coef(other))
  stopifnot(length(ours) == length(theirs))
  max(abs(ours - theirs))
}
