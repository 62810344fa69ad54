# The linear predictors of new rows.

# `new` comes from as_new_data().
new_link <- function(fit, new, coefficients = model_coefficients(fit)) {
  link <- faults <- NULL
  columns <- used_columns(coefficients)
  for (used in column_batches(columns, new$x, fit)) {
    predictors <- new_predictors(fit, new$x, new$name, used, new$covariates)
    check_not_infinite(predictors, new$name)
    faults <- c(
      faults,
      if (!predictors$is_raw) range_faults(fit, predictors$x, used)
    )
    offset <- link %||% new_offset(fit, new$x, predictors, new$offset, new$name)
    link <- block_link(coefficients, predictors$x, used, offset)
    coefficients$a0[] <- 0
  }
  warn_call_codes(fit, columns, new)
  warn_ranges(faults, fit_column_names(fit)[columns], new$name)
  link
}

warn_call_codes <- function(fit, columns, new) {
  has_counts <- any(ranges_of(fit, columns)["high", ] %in% 1:2)
  code <- if (has_counts) missing_call_code(new$x)
  if (!is.null(code)) {
    warn("{describe_call_code(code, new$name)}", "gtisp_range_warning")
  }
}

# New data on disk, or genotypes, become doubles a quarter of the fit's budget
# at a time.
column_batches <- function(columns, newx, fit) {
  if (length(columns) == 0L || !(holds_delayed(newx) || is_coded(newx))) {
    return(list(columns))
  }
  width <- memory_budget(fit$control) / 32 / dim(newx)[1L + is_container(newx)]
  runs_of(columns, (seq_along(columns) - 1L) %/% max(width, 64))
}

check_not_infinite <- function(predictors, name) {
  block <- predictors$x
  if (any(is.infinite(if (is_sparse(block)) block@x else block))) {
    first <- Matrix::which(is.infinite(block), arr.ind = TRUE)[1L, ]
    place <- predictors$places[first[[2L]]]
    label <- colnames(block)[first[[2L]]]
    column <- if (is.na(place)) {
      paste("the covariate", show_values(label))
    } else {
      show_position("column", place, rep(label, place))
    }
    row <- show_position("row", first[[1L]], rownames(block))
    abort_nonfinite(name, block[first[1L], first[2L]], c(column, row))
  }
}

# The means for a fit's `link`. A Cox model's risks are relative to a row of
# zeros, unless that lies so far from the data that they would all overflow.
model_means <- function(link, fit, coefficients = model_coefficients(fit)) {
  if (is_survival(fit$family)) {
    used <- used_columns(coefficients)
    means <- t(ranges_of(fit, used)["mean", ])
    centres <- as.vector(block_link(coefficients, means, used, NULL))
    centres[is.na(centres) | abs(centres) < 600] <- 0
    if (any(centres != 0)) {
      inform(
        "The risks are relative to the mean of the fitted rows, since those
        relative to a row of zeros would overflow.",
        "gtisp_risk_message"
      )
    }
    link <- link - rep(centres, each = nrow(link))
  }
  inverse_link(fit$family, link)
}
