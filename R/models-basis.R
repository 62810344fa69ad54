# What it takes to make further panels without tuning again.

# A `basis` has that model's `rows` and `values` as the core gave them, for
# responses that were divided by any `spreads`, and what tuning learnt of the
# noise. This one is for a model of which only the coefficients are known.
plain_basis <- function(model, observations) {
  coefficients <- model_coefficients(model)
  used <- used_columns(coefficients)
  values <- lapply(coefficients$beta, function(beta) beta[used, 1L])
  has_dispersion <- model$family$estimates_dispersion
  list(
    rows = used - 1L,
    values = as.vector(do.call(rbind, values)),
    noise_share = if (has_dispersion) max(1 - model$dev.ratio, 0.01) else 1,
    unit = 1 /
      observations *
      if (has_dispersion) model$deviance / sum(model$response$weights) else 1,
    null_weight = 0,
    observations = observations,
    all_groups = sum(model$penalty.factor > 0),
    max_groups = Inf
  )
}
