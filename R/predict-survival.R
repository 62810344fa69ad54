# The chance of surviving past given times, from a Cox fit.

# Rows x times, and x models if there are several.
survival_probabilities <- function(fit, training, link, strata, times) {
  survival <- exp(-exp(log_hazards(fit, training, link, strata, times)))
  if (dim(survival)[3L] > 1L) {
    return(survival)
  }
  array(survival, dim(survival)[1:2], dimnames(survival)[1:2])
}

# The log of the cumulative hazard, as rows x times x models. Unlike a chance,
# it keeps the rows' order at any size. `training` and `link` are the linear
# predictors of the fitted rows and of those to predict for.
log_hazards <- function(fit, training, link, strata, times) {
  response <- fit$response
  times <- survival_times(times, fit)
  shape <- c(nrow(link), length(times), dim(link)[3L])
  check_dense_size(shape[1L], prod(shape[-1L]), "The survival probabilities", 3)
  of_model <- function(k) {
    centre <- stats::weighted.mean(training[, 1L, k], response$weights)
    hazards <- baseline_hazards(response, training[, 1L, k] - centre, times)
    log(hazards[strata, , drop = FALSE]) + link[, 1L, k] - centre
  }
  array(
    unlist(lapply(seq_len(shape[3L]), of_model)),
    shape,
    list(rownames(link), as.character(times), dimnames(link)[[3L]])
  )
}

survival_times <- function(times, fit) {
  if (is.null(times)) {
    return(sort(unique(event_times(fit))))
  }
  if (inherits(times, "difftime") && !is.null(fit$family$unit)) {
    times <- as.double(times, units = fit$family$unit)
  }
  check_numbers(times, "times")
}

event_times <- function(object) {
  y <- take_rows(object$response$y, is_weighted(object))
  y[y[, 2L] > 0, 1L]
}

follow_up_end <- function(object) {
  max(object$response$y[is_weighted(object), 1L])
}

# Strata x times: the cumulative hazard at a linear predictor of 0.
baseline_hazards <- function(response, risk, times) {
  hazards <- matrix(
    0,
    max(length(levels(response$strata)), as.integer(response$strata), 1L),
    length(times)
  )
  hazards[] <- hazards_at(response, risk, row(hazards), times[col(hazards)])
  hazards
}

# The same for each pair of a stratum and a time. That is the expected number of
# events of a row that is censored then, and that weighs too little to count in
# any risk set.
hazards_at <- function(response, risk, strata, times) {
  codes <- as.vector(response$strata %||% rep(1L, length(risk)))
  is_empty <- !strata %in% codes[response$weights > 0]
  y <- response$y
  weight <- 1e-150
  response[c("y", "weights", "strata")] <- list(
    rbind(y, cbind(times, 0, if (ncol(y) == 3L) -Inf)),
    c(response$weights / sum(response$weights), rep(weight, length(times))),
    c(codes, strata)
  )
  residuals <- family_at(response, c(risk, 0 * strata))$residual
  replace(-residuals[-seq_along(risk)] / weight, is_empty, NA)
}
