# Each family as two functions of the linear predictor, taken from stats and
# survival where they have it: `loss` is half the mean deviance (for Cox, up to
# a constant) and `residual` is minus its derivative.

truth_family <- function(family, y, weights, ties, strata) {
  share <- weights / sum(weights)
  if (!is.character(family)) {
    return(truth_glm(family, y, share))
  }
  switch(
    family,
    cox = truth_cox(y, weights, ties, strata),
    multinomial = truth_multinomial(y, share),
    mgaussian = truth_glm(stats::gaussian(), y, share),
    truth_glm(getExportedValue("stats", family)(), y, share)
  )
}

truth_glm <- function(family, y, share) {
  if (is.factor(y)) {
    y <- as.numeric(y == levels(y)[2])
  }
  list(
    loss = function(link) {
      mean <- family$linkinv(drop(link))
      sum(share * family$dev.resids(y, mean, 1)) / 2
    },
    residual = function(link) {
      link <- drop(link)
      mean <- family$linkinv(link)
      share * (y - mean) * family$mu.eta(link) / family$variance(mean)
    }
  )
}

truth_multinomial <- function(y, share) {
  observed <- outer(y, levels(y), "==")
  probability <- function(link) exp(link) / rowSums(exp(link))
  list(
    loss = function(link) -sum(share * observed * log(probability(link))),
    residual = function(link) share * (observed - probability(link))
  )
}

# coxph.fit() is coxph() without the cost of a formula.
truth_cox <- function(y, weights, ties, strata) {
  fit_at <- function(link) {
    survival::coxph.fit(
      x = matrix(0, nrow(y), 0),
      y = y,
      strata = as.integer(factor(strata)),
      offset = drop(link) - mean(link),
      init = NULL,
      control = survival::coxph.control(),
      weights = weights,
      method = ties,
      rownames = NULL
    )
  }
  list(
    loss = function(link) -fit_at(link)$loglik / sum(weights),
    residual = function(link) weights * fit_at(link)$residuals / sum(weights)
  )
}
