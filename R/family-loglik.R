# The log-likelihood is the core's deviance with the terms that do not depend
# on the coefficients put back.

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
  core_value(core_saturated(response)) - deviance / 2
}

x_log_x <- function(x) {
  x * log(x + (x == 0))
}
