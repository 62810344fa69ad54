# The log-likelihood is the core's deviance with the terms that do not depend
# on the coefficients put back.

model_loglik <- function(model, x, env) {
  fit <- model$fit
  deviance <- model_deviance(model, x, env)
  structure(
    loglik_from_deviance(deviance, fit),
    df = coefficient_count(model) + fit$family$estimates_dispersion,
    nobs = information_count(fit),
    class = c(if (length(deviance) > 1L) "gtisp_loglik", "logLik")
  )
}

coefficient_count <- function(model) {
  fit <- model$fit
  columns <- model_table(fit, model$s)$nzero - (fit[["aliased"]] %||% 0L)
  (columns + fit$intercept) * free_responses(fit$family)
}

# The n of BIC: the observations, or as in coxph() the events.
information_count <- function(fit) {
  sum(family_facts(fit$family)$information(fit$response$y) * is_weighted(fit))
}

# R's own method would run a path's degrees of freedom together.
#' @method print gtisp_loglik
#' @export
print.gtisp_loglik <- function(x, ...) {
  print(data.frame(logLik = as.vector(x), df = attr(x, "df")), ...)
  invisible(x)
}

loglik_from_deviance <- function(deviance, fit) {
  response <- held_response(fit$response, is_weighted(fit))
  family_facts(fit$family)$loglik(deviance, response)
}

# Weights are precisions, as in lm().
gaussian_loglik <- function(deviance, response) {
  cells <- length(response$y)
  precision <- ncol(response$y) * sum(log(response$weights)) / 2
  precision - cells / 2 * (log(2 * pi * deviance / cells) + 1)
}

# The dispersion is the mean deviance, as in glm().
gamma_loglik <- function(deviance, response) {
  total <- sum(response$weights)
  shape <- total / deviance
  per_row <- shape * log(shape) - shape - lgamma(shape) - 0.5
  total * per_row - sum(response$weights * log(response$y))
}

binomial_loglik <- function(deviance, response) {
  response$y <- cbind(response$y, 1 - response$y)
  multinomial_loglik(deviance, response)
}

# As in glm(), the weights are the trials, unless `y` gave those as counts.
multinomial_loglik <- function(deviance, response) {
  weights <- response$weights
  trials <- response[["trials"]] %||% weights
  orderings <- lgamma(trials + 1) - rowSums(lgamma(trials * response$y + 1))
  saturated <- weights * (orderings / trials + rowSums(x_log_x(response$y)))
  sum(saturated) - deviance / 2
}

poisson_loglik <- function(deviance, response) {
  y <- response$y
  sum(response$weights * (x_log_x(y) - y - lgamma(y + 1))) - deviance / 2
}

negbin_loglik <- function(deviance, response) {
  y <- response$y
  theta <- response$theta
  orderings <- lgamma(y + theta) - lgamma(theta) - lgamma(y + 1)
  saturated <- orderings + x_log_x(y) + x_log_x(theta) - x_log_x(y + theta)
  sum(response$weights * saturated) - deviance / 2
}

cox_loglik <- function(deviance, response) {
  null <- core_value(core_deviance(response, 0 * response$weights, NULL))
  constant_risk_loglik(response) + (null - deviance) / 2
}

x_log_x <- function(x) {
  x * log(x + (x == 0))
}

# The log partial likelihood when every row has the same risk.
constant_risk_loglik <- function(response) {
  weights <- response$weights
  strata <- response$strata %||% rep(1L, length(weights))
  by_stratum <- vapply(
    split(seq_along(weights), strata),
    function(rows) {
      y <- response$y[rows, , drop = FALSE]
      weights <- weights[rows]
      dies <- y[, 2L] > 0
      times <- sort(unique(y[dies, 1L]))
      before <- function(ends) {
        sorted <- order(ends)
        passed <- findInterval(times, ends[sorted], left.open = TRUE)
        c(0, cumsum(weights[sorted]))[passed + 1L]
      }
      at_risk <- before(entry_times(y)) - before(y[, 1L])
      sums <- rowsum(cbind(weights, 1)[dies, , drop = FALSE], y[dies, 1L])
      events <- sums[, 2L]
      tie <- rep(seq_along(events), events)
      mean_weight <- sums[tie, 1L] / events[tie]
      gone <- if (response$ties == "efron") sequence(events) - 1 else 0
      -sum(mean_weight * log(at_risk[tie] - gone * mean_weight))
    },
    0
  )
  sum(by_stratum)
}
