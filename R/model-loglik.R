# The log-likelihood is the core's deviance with the terms that do not depend
# on the coefficients put back.

model_loglik <- function(model, x, env) {
  fit <- model$fit
  deviance <- model_deviance(model, x, env)
  columns <- model_table(fit, model$s)$nzero + fit$intercept
  m <- linear_predictor_count(fit$family) - (fit$family$core == "multinomial")
  structure(
    loglik_from_deviance(deviance, fit),
    df = columns * m + fit$family$estimates_dispersion,
    nobs = fit$nobs,
    class = c(if (length(deviance) > 1L) "gtisp_loglik", "logLik")
  )
}

# R's own method would run a path's degrees of freedom together.
#' @method print gtisp_loglik
#' @export
print.gtisp_loglik <- function(x, ...) {
  print(data.frame(logLik = as.vector(x), df = attr(x, "df")), ...)
  invisible(x)
}

loglik_from_deviance <- function(deviance, fit) {
  rows <- fit$response$weights > 0
  response <- held_response(fit$response, rows)
  y <- response$y
  weights <- response$weights
  switch(
    fit$family$name,
    gaussian = ,
    mgaussian = gaussian_loglik(deviance, weights, fit$nobs, ncol(y)),
    gamma = gamma_loglik(deviance, y, weights),
    saturated_loglik(response, fit$family) - deviance / 2
  )
}

# Weights that are not counts of rows are precisions, as in lm().
gaussian_loglik <- function(deviance, weights, nobs, m) {
  are_counts <- all(weights == round(weights))
  precision <- if (are_counts) 0 else m * sum(log(weights)) / 2
  precision - nobs * m / 2 * (log(2 * pi * deviance / (nobs * m)) + 1)
}

# The dispersion is the mean deviance, as in glm().
gamma_loglik <- function(deviance, y, weights) {
  total <- sum(weights)
  shape <- total / deviance
  total *
    (shape * log(shape) - shape - lgamma(shape) - 0.5) -
    sum(weights * log(y))
}

saturated_loglik <- function(response, family) {
  y <- response$y
  weights <- response$weights
  switch(
    family$name,
    binomial = saturated_classes(cbind(y, 1 - y), weights),
    multinomial = saturated_classes(y, weights),
    poisson = sum(weights * (x_log_x(y) - y - lgamma(y + 1))),
    negbin = sum(weights * saturated_negbin(y, family$theta)),
    cox = constant_risk_loglik(response) +
      core_value(core_deviance(response, 0 * weights, NULL)) / 2
  )
}

x_log_x <- function(x) {
  x * log(x + (x == 0))
}

saturated_classes <- function(shares, totals) {
  orderings <- sum(lgamma(totals + 1)) - sum(lgamma(totals * shares + 1))
  orderings + sum(totals * x_log_x(shares))
}

saturated_negbin <- function(y, theta) {
  orderings <- lgamma(y + theta) - lgamma(theta) - lgamma(y + 1)
  orderings + x_log_x(y) + x_log_x(theta) - x_log_x(y + theta)
}

# The log partial likelihood when every row has the same risk.
constant_risk_loglik <- function(response) {
  weights <- response$weights
  strata <- response$strata %||% rep(1L, length(weights))
  by_stratum <- vapply(
    split(seq_along(weights), strata),
    function(rows) {
      status <- response$y[rows, 2L]
      time <- rank(-response$y[rows, 1L], ties.method = "min")
      sums <- rowsum(cbind(weights[rows], weights[rows] * status, status), time)
      events <- sums[, 3L]
      tie <- rep(seq_along(events), events)
      mean_weight <- sums[tie, 2L] / events[tie]
      gone <- if (response$ties == "efron") sequence(events) - 1 else 0
      -sum(mean_weight * log(cumsum(sums[, 1L])[tie] - gone * mean_weight))
    },
    0
  )
  sum(by_stratum)
}
