# A change to a model, and the sentence that records it.

# The same `change` to the coefficients of a model and of its baseline.
with_changed_coefficients <- function(fit, change) {
  changed <- function(part) {
    fields <- in_glmnet_shapes(change(model_coefficients(part)), fit$family)
    replace(part, names(fields), fields)
  }
  fit <- changed(fit)
  fit["baseline"] <- list(if (!is.null(fit$baseline)) changed(fit$baseline))
  fit
}

with_change <- function(fit, template, ..., env = parent.frame()) {
  fit$changes <- c(fit$changes, fill_in(template, ..., env = env))
  fit
}
