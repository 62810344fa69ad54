# A model's own columns in the new cohort: their coefficients, and their shift.

# `x` holds the columns that the model uses, for the cohort's rows.
add_terms <- function(validation, fit, x) {
  coefficients <- model_coefficients(fit)
  used <- used_columns(coefficients)
  if (length(used) == 0L) {
    return(validation)
  }
  x <- as_numeric_matrix(x)
  validation$symbols <- fit$symbols[fit_column_names(fit)[used]]
  if (!anyNA(ranges_of(fit, used)["mean", ])) {
    shift <- shift_table(fit, used, x, validation$response$weights)
    validation$shift <- with_symbols(shift, fit)
  }
  part <- cohort_observations(validation)
  information <- family_facts(fit$family)$information(part$response$y)
  information <- sum(information * part$count) / free_responses(fit$family)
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
    refitted_limits(take_rows(x, part$rows), part, validation$level)
  )
  validation$terms <- with_symbols(
    if (is_multivariate(fit$family)) table else table[-2L],
    fit
  )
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
