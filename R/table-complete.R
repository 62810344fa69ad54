# The rows that turn a table of estimates into a whole formula.

# `table` has a row for each nonzero slope, in the order of the columns.
complete_table <- function(table, fit, times, env) {
  coefficients <- model_coefficients(fit)
  columns <- unique(table$column)
  codes <- column_expressions(fit, columns)
  table$role <- ifelse(
    is_selectable(fit)[table$column],
    "selected",
    "covariate"
  )
  table$expression <- codes$expression[match(table$column, columns)]
  table$imputed <- unname(coefficients$means[table$column])
  classes <- if (is_multivariate(fit$family)) fit$classnames
  references <- codes$references
  parts <- list(
    table,
    if (fit$intercept || any(coefficients$a0 != 0)) {
      list(
        term = "(Intercept)",
        class = classes,
        estimate = c(coefficients$a0),
        role = "intercept",
        expression = "1",
        column = 0
      )
    },
    if (nrow(references) > 0L) {
      c(
        references[1:2],
        list(estimate = 0, role = "reference", column = references$first - 0.5)
      )
    },
    if (fit$offset) {
      list(
        term = "(Offset)",
        estimate = 1,
        role = "offset",
        expression = offset_code(fit),
        column = Inf
      )
    },
    if (!is.null(times)) baseline_rows(fit, times, env)
  )
  table <- stack_tables(Filter(Negate(is.null), parts))
  table[order(table$column), ]
}

# As rbind(), with NA in the columns that a part lacks.
stack_tables <- function(parts) {
  parts <- lapply(parts, function(part) {
    data.frame(Filter(Negate(is.null), as.list(part)), check.names = FALSE)
  })
  names <- unique(unlist(lapply(parts, names)))
  widen <- function(part) {
    part[setdiff(names, names(part))] <- list(rep(NA, nrow(part)))
    part[names]
  }
  do.call(rbind, lapply(parts, widen))
}

offset_code <- function(fit) {
  terms <- fit$blueprint[["terms"]]
  calls <- as.list(attr(terms, "predvars"))[attr(terms, "offset") + 1L]
  codes <- vapply(
    calls,
    function(call) variable_text(call[[2L]], fit$blueprint),
    ""
  )
  has_argument <- !isFALSE(fit$blueprint$offset_argument)
  paste(c(codes, if (has_argument) "newoffset"), collapse = " + ")
}

# The survival at the mean score of the fitted rows. That at a score of 0 could
# be too near to 0 or 1 to write down.
baseline_rows <- function(fit, times, env) {
  check_cox(fit)
  times <- survival_times(times, fit)
  link <- as.vector(training_link(fit, NULL, env))
  centre <- sum(link * weight_shares(fit))
  survival <- exp(-baseline_hazards(fit$response, link - centre, times))
  power <- sprintf("^exp(score - %s)", exact_text(centre))
  list(
    term = "(Baseline survival)",
    estimate = c(survival),
    role = "baseline",
    expression = paste0(
      vapply(survival, exact_text, ""),
      sub("- -", "+ ", power, fixed = TRUE)
    ),
    time = times[col(survival)],
    stratum = levels(fit$response$strata)[row(survival)],
    column = Inf
  )
}
