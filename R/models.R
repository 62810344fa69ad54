# A set of fitted models, of class "gtisp": a path, the default tuning's panels,
# or the few that were picked from either. Its `coefficient_fields()`, its
# `linear.predictors` and the values below have one entry for each model. The
# other fields describe the data, and are shared.

# A set that was picked from also has each model's `kind`: "stored", "blend",
# "average" or "refit". After tuning it has their scores.
model_values <- c(
  c("lambda", "df", "ngroups", "deviance", "dev.ratio"),
  c("objective", "lipschitz", "residual", "converged", "iterations"),
  c("kind", "cvm", "cvsd")
)

# Other models of the same data, from their `fields`. A value that these lack
# is NA.
with_models <- function(fit, fields) {
  coefficients <- model_coefficients(fields)
  fit["linear.predictors"] <- list(NULL)
  fit[model_values] <- list(rep(NA, ncol(coefficients$a0)))
  fit[names(fields)] <- fields
  if (anyNA(fit$df)) {
    fit$df <- lengths(nonzero_rows(coefficients$beta), FALSE)
    fit$ngroups <- lengths(nonzero_groups(coefficients, fit), FALSE)
  }
  fit$dim[2L] <- length(fit$df)
  fit$dev.ratio <- explained_share(fit$deviance, fit$nulldev)
  fit
}

explained_share <- function(deviance, null) {
  if (null > 0) 1 - deviance / null else numeric(length(deviance))
}

# The models at these `places`, which may lie between two stored ones.
models_at <- function(fit, places) {
  blend <- blend_matrix(places, length(fit$lambda))
  coefficients <- blend_steps(model_coefficients(fit), blend, places$names)
  fields <- lapply(unclass(fit)[model_values], `[`, places$left)
  fields <- fields[lengths(fields) > 0L]
  is_blend <- places$weight < 1
  fields$kind <- ifelse(is_blend, "blend", "stored")
  if (any(is_blend)) {
    unknown <- names(fields) != "kind"
    fields[unknown] <- lapply(fields[unknown], replace, is_blend, NA)
    fields$lambda <- places$lambda
    fields$deviance <- as.vector(fit$deviance %*% blend)
  }
  links <- fit$linear.predictors
  fields$linear.predictors <- if (!is.null(links)) {
    weights <- rep(places$weight, each = prod(dim(links)[1:2]))
    weights *
      take_models(links, places$left) +
      (1 - weights) * take_models(links, places$right)
  }
  with_models(fit, c(in_glmnet_shapes(coefficients, fit$family), fields))
}

# Sets of models of the same data, end to end.
join_models <- function(sets, names) {
  field <- function(name) lapply(sets, `[[`, name)
  fit <- sets[[1L]]
  coefficients <- join_coefficients(lapply(sets, model_coefficients), names)
  fields <- gather_all(sets, model_values)
  fields$ranges <- do.call(cbind, field("ranges"))
  links <- field("linear.predictors")
  fields$linear.predictors <- if (all(lengths(links) > 0L)) {
    array(unlist(links), c(dim(links[[1L]])[1:2], length(names)))
  }
  with_models(fit, c(in_glmnet_shapes(coefficients, fit$family), fields))
}

# What `size` counts: each model's nonzero groups that have a penalty. A
# constant group is never nonzero.
model_sizes <- function(fit) {
  varies <- fit$scale[source_columns(seq_along(fit$group), fit)] > 0
  fit$ngroups - sum(which(fit$penalty.factor == 0) %in% fit$group[varies])
}

# Column j holds the weights of the path's points in the j-th place.
blend_matrix <- function(places, count) {
  rows <- rbind(places$left, places$right)
  weights <- rbind(places$weight, 1 - places$weight)
  used <- weights != 0
  pointers <- c(0L, cumsum(colSums(used)))
  new_sparse(rows[used] - 1L, pointers, weights[used], c(count, ncol(used)))
}

has_panels <- function(fit) {
  fit$indexed.by == "size"
}
