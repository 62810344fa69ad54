# A set's log-likelihoods, with their degrees of freedom.

model_loglik <- function(models, x, env) {
  deviance <- model_deviance(models, x, env)
  response <- held_response(models$response, is_weighted(models))
  structure(
    family_facts(models$family)$loglik(deviance, response),
    df = coefficient_count(models) + models$family$estimates_dispersion,
    nobs = information_count(models),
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

coefficient_count <- function(fit) {
  (fit$df - fit$aliased + fit$intercept) * free_responses(fit$family)
}

# The n of BIC: the observations, or as in coxph() the events.
information_count <- function(fit) {
  sum(family_facts(fit$family)$information(fit$response$y) * is_weighted(fit))
}

# That of a blend is only interpolated until it is computed here.
model_deviance <- function(models, x, env) {
  if (!"blend" %in% models$kind) {
    return(models$deviance)
  }
  link <- training_link(models, x, env)
  total_deviance(models$response, link)
}
