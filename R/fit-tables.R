# A fit's coefficients and models as data frames, for summaries and tidiers.

# A row per nonzero coefficient, class and step. `column` is 0 for intercepts.
coefficient_table <- function(fit, s, zeros = FALSE) {
  places <- resolve_s(fit, s)
  coefficients <- coefficients_at(fit, places$lambda)
  cells <- lapply(seq_along(coefficients$beta), function(k) {
    class_cells(coefficients$beta[[k]], coefficients$a0[k, ], k, zeros)
  })
  cells <- do.call(rbind, cells)
  cells <- cells[fit$intercept | cells$column > 0L, ]
  cells <- cells[order(cells$step, cells$class, cells$column), ]
  slopes <- cells[cells$column > 0L, ]
  group <- rep(NA_character_, nrow(cells))
  holders <- column_groups(fit, coefficients, slopes$column, slopes$step)
  group[cells$column > 0L] <- joined_names(holders, fit$group.names)
  table <- list(
    term = c("(Intercept)", fit_column_names(fit))[cells$column + 1L],
    group = group,
    class = if (is_multivariate(fit$family)) fit$classnames[cells$class],
    step = cells$step,
    lambda = places$lambda[cells$step],
    estimate = cells$estimate,
    column = cells$column
  )
  list2DF(Filter(Negate(is.null), table))
}

# Each set of groups as one text, or NA if it is empty.
joined_names <- function(sets, names) {
  is_single <- lengths(sets) == 1L
  joined <- rep(NA_character_, length(sets))
  joined[is_single] <- names[unlist(sets[is_single])]
  several <- which(lengths(sets) > 1L)
  replace(
    joined,
    several,
    vapply(sets[several], function(set) toString(names[set]), "")
  )
}

class_cells <- function(beta, intercepts, class, zeros) {
  steps <- seq_len(ncol(beta))
  if (zeros) {
    check_dense_size(nrow(beta), ncol(beta), "The table of coefficients", 8)
    column <- rep(seq_len(nrow(beta)), ncol(beta))
    step <- rep(steps, each = nrow(beta))
    estimate <- as.vector(beta)
  } else {
    is_nonzero <- beta@x != 0
    column <- beta@i[is_nonzero] + 1L
    step <- rep(steps, diff(beta@p))[is_nonzero]
    estimate <- beta@x[is_nonzero]
  }
  data.frame(
    column = c(integer(length(steps)), column),
    step = c(steps, step),
    estimate = c(unname(intercepts), estimate),
    class = class
  )
}

# A row per model. Between two points of a convex path, the size is that of the
# interpolated model and the deviance is interpolated too.
model_table <- function(fit, s) {
  places <- suppressMessages(resolve_s(fit, s))
  coefficients <- coefficients_at(fit, places$lambda)
  blend <- function(values) {
    places$weight *
      values[places$left] +
      (1 - places$weight) * values[places$right]
  }
  is_average <- isTRUE(fit[["has_average"]]) & places$lambda == 0
  data.frame(
    lambda = places$lambda,
    eta = ifelse(is_average, NA_real_, max(fit$eta)),
    ngroups = lengths(nonzero_groups(coefficients, fit), use.names = FALSE),
    nzero = lengths(nonzero_rows(coefficients$beta), use.names = FALSE),
    deviance = blend(fit$deviance),
    dev.ratio = blend(fit$dev.ratio)
  )
}
