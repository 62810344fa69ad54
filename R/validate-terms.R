# A model's own columns in the new cohort: their coefficients, and their shift.

# `x` holds the columns that the model uses.
add_terms <- function(validation, fit, x) {
  coefficients <- model_coefficients(fit)
  used <- used_columns(coefficients)
  if (length(used) == 0L) {
    return(validation)
  }
  x <- as_numeric_matrix(x)
  if (!anyNA(ranges_of(fit, used)["mean", ])) {
    validation$shift <- shift_table(fit, used, x, validation$response$weights)
  }
  information <- information_count(validation) / free_responses(fit$family)
  if (length(used) > information / 2) {
    return(with_note(
      validation,
      "The new cohort is too small to refit {counted(length(used), 'column')}."
    ))
  }
  x <- as.matrix(fill_gaps(x, coefficients$means[used]))
  fitted <- lapply(coefficients$beta, function(beta) beta[used, 1L])
  table <- data.frame(
    term = fit_column_names(fit)[used],
    class = rep(names(fitted) %||% NA, each = length(used)),
    fitted = unlist(fitted, use.names = FALSE),
    refitted_limits(x, validation)
  )
  validation$terms <- if (is_multivariate(fit$family)) table else table[-2L]
  if (anyNA(table$estimate)) {
    validation <- with_note(
      validation,
      "Some terms have no finite estimate in the new cohort."
    )
  }
  validation
}

shift_table <- function(fit, used, x, weights) {
  fitted <- ranges_of(fit, used)
  new <- column_ranges(x, seq_along(used), weights)
  outside <- function(j) {
    values <- column_values(x, j)[weights > 0]
    mean(values < fitted["low", j] | values > fitted["high", j], na.rm = TRUE)
  }
  data.frame(
    term = fit_column_names(fit)[used],
    fitted = fitted["mean", ],
    new = new["mean", ],
    sd = fitted["sd", ],
    difference = (new["mean", ] - fitted["mean", ]) / fitted["sd", ],
    spread = new["sd", ] / fitted["sd", ],
    outside = vapply(seq_along(used), outside, 0),
    row.names = NULL
  )
}

refitted_limits <- function(x, cohort) {
  refit <- function(weights) {
    part <- cohort_part(cohort, cohort$model, 1L, weights)
    part$x <- x[weights > 0, , drop = FALSE]
    c(part, plain_fit(part$x, part))
  }
  weights <- cohort$response$weights
  whole <- refit(weights)
  estimate <- as.vector(whole$slopes)
  is_plain <- is.null(cohort$rows$cluster) &&
    length(unique(weights[weights > 0])) == 1L
  spread <- if (is_plain) {
    wald_errors(whole, cohort$level)
  } else {
    slopes <- function(weights) as.vector(refit(weights)$slopes)
    jackknife_errors(jackknife(cohort, slopes), cohort$level)
  }
  estimate[is.na(spread$error)] <- NA
  half <- spread$quantile * spread$error
  data.frame(estimate, lower = estimate - half, upper = estimate + half)
}

# From the observed information. Collinear columns get NA.
wald_errors <- function(fit, level) {
  family <- fit$family
  response <- fit$response
  count <- nrow(fit$x)
  varies <- !is.na(fit$slopes[, 1L])
  errors <- NA * fit$slopes
  z <- scale(fit$x[, varies, drop = FALSE])
  if (!any(varies) || qr(z)$rank < ncol(z)) {
    return(list(error = as.vector(errors), quantile = NA))
  }
  link <- fit$x[, varies, drop = FALSE] %*%
    fit$slopes[varies, , drop = FALSE] +
    rep(if (has_intercept(family)) fit$a0 else 0, each = count) +
    (response$offset %||% 0)
  design <- diag(ncol(link)) %x% cbind(1, z)
  curved <- apply(design, 2L, function(direction) {
    family_at(response, link, direction)$curvature
  })
  information <- count * crossprod(design, curved)
  variances <- matrix(diag(pseudo_inverse(information)), ncol = ncol(link))
  variances <- take_rows(variances, -1L)
  freedom <- if (family$estimates_dispersion) count - ncol(z) - 1 else Inf
  dispersion <- if (family$estimates_dispersion) {
    mean <- inverse_link(family, link)
    variance <- family_facts(family)$variance %||% function(...) 1
    colSums((response$y - mean)^2 / variance(mean, family$theta)) / freedom
  } else {
    1 / response$weights[1L]
  }
  errors[varies, ] <- sqrt(variances * rep(dispersion, each = ncol(z))) /
    attr(z, "scaled:scale")
  list(
    error = as.vector(errors),
    quantile = stats::qt((1 + level) / 2, freedom)
  )
}

# A Cox model's level, and a sum over classes, are free to be anything.
pseudo_inverse <- function(matrix) {
  parts <- eigen(matrix, symmetric = TRUE)
  kept <- parts$values > 1e-11 * parts$values[1L]
  vectors <- parts$vectors[, kept, drop = FALSE]
  vectors %*% (t(vectors) / parts$values[kept])
}
