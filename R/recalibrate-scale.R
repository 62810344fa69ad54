# A model's coefficients, for columns that a new cohort measures on its own
# scale.

# `x` holds the model's columns in the new cohort.
rescaled_model <- function(fit, x, new) {
  used <- fit$recalibration$columns
  by_row <- new_row_arguments(new, new_rows(NULL, nrow(x), rownames(x)))
  weights <- by_row$weights[by_row$given]
  is_moved <- is_measurement(fit)[used]
  columns <- used[is_moved]
  check_plain_terms(fit, columns)
  old <- ranges_of(fit, columns)
  now <- column_ranges(take_rows(x, by_row$given), which(is_moved), weights)
  check_rescalable(old, now, fit_column_names(fit)[columns], new$name)
  stretch <- now["sd", ] / old["sd", ]
  shift <- now["mean", ] - stretch * old["mean", ]
  fit <- with_changed_coefficients(fit, function(coefficients) {
    for (k in seq_along(coefficients$beta)) {
      slopes <- coefficients$beta[[k]][columns, 1L] / stretch
      coefficients$beta[[k]][columns, 1L] <- slopes
      coefficients$a0[k, ] <- coefficients$a0[k, ] - sum(slopes * shift)
    }
    if (!is.null(coefficients$means)) {
      coefficients$means[columns] <- shift +
        stretch * coefficients$means[columns]
    }
    coefficients
  })
  fit$recalibration$origin <- fit$recalibration$origin %||% ranges_of(fit, used)
  fit$recalibration$means <- column_ranges(x, seq_along(used))["mean", ]
  ends <- c("low", "mean", "high")
  old[ends, ] <- t(shift + stretch * t(old[ends, , drop = FALSE]))
  old[c("sd", "checksum"), ] <- rbind(now["sd", ], NA * shift)
  fit$ranges <- ranges_of(fit, used)
  fit$ranges[, is_moved] <- old
  fit$scale[columns] <- fit$scale[columns] * stretch
  with_change(
    fit,
    "It was rescaled to {counted(sum(weights > 0), 'new row')}: {listed} now
    {cli::qty(length(columns))}take{?s/} that cohort's values.",
    listed = if (length(columns) > 0L) {
      name_list(shown_names(fit_column_names(fit)[columns], fit), 10L)
    } else {
      "nothing"
    }
  )
}

# Whether each of a formula's variables, by row, is part of each of its terms.
variables_by_term <- function(fit) {
  as.matrix(attr(fit$blueprint[["terms"]], "factors") %||% 0) > 0
}

# For each column, whether it is neither a covariate nor a factor's code.
is_measurement <- function(fit) {
  blueprint <- fit$blueprint
  frame <- blueprint[["frame"]] %||% blueprint[["dot"]]
  classes <- attr(blueprint[["terms"]], "dataClasses")
  coded <- c("factor", "ordered", "character", "logical")
  uses <- variables_by_term(fit)
  is_measured <- !classes[rownames(uses)] %in% coded
  factors <- c(
    frame$variables[lengths(frame$codings) > 0L],
    colnames(uses)[colSums(uses[is_measured, , drop = FALSE]) == 0L]
  )
  term <- own_layout(fit)$term %||% rep(frame$variables, frame$widths)
  replace(is_selectable(fit), which(term %in% factors), FALSE)
}

check_plain_terms <- function(fit, columns) {
  uses <- variables_by_term(fit)
  term <- own_layout(fit)$term
  is_basis <- grepl("(", colnames(uses), fixed = TRUE) &
    colnames(uses) %in% term[duplicated(term)]
  compound <- colnames(uses)[is_basis | colSums(uses) > 1L]
  compound <- intersect(compound, term[columns])
  if (length(compound) > 0L) {
    abort_input(
      "{show_values(compound)} cannot be rescaled: a shift in a variable does
      more than shift its splines or products. Put the variables on the training
      scale yourself, and leave out `rescale`."
    )
  }
}

check_rescalable <- function(old, now, names, name) {
  if (anyNA(old["mean", ])) {
    abort_input(
      "This saved fit lacks its columns' means, which `rescale` needs. Fit it
      again."
    )
  }
  is_flat <- is.na(now["sd", ]) | now["low", ] == now["high", ]
  if (any(is_flat)) {
    abort_input(
      "{show_values(names[is_flat])} does not vary in `{name}`, so it cannot be
      rescaled. That needs a whole cohort, and gtisp_panel() can do without a
      column."
    )
  }
}
