# A fit's coefficients and models as data frames, for summaries and tidiers.

# A row per nonzero coefficient, class and step. `column` is 0 for intercepts.
coefficient_table <- function(fit, zeros = FALSE) {
  coefficients <- model_coefficients(fit)
  cells <- lapply(seq_along(coefficients$beta), function(k) {
    class_cells(coefficients$beta[[k]], coefficients$a0[k, ], k, zeros)
  })
  cells <- do.call(rbind, cells)
  cells <- cells[fit$intercept | cells$column > 0L | cells$estimate != 0, ]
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
    lambda = fit$lambda[cells$step],
    estimate = cells$estimate,
    column = cells$column
  )
  with_symbols(list2DF(Filter(Negate(is.null), table)), fit)
}

# A class's own coefficient gives no odds ratio, but its difference from another
# class's does. Rows that agree in the columns of `by` are compared.
exponentiated <- function(table, fit, by) {
  if (fit$family$core == "multinomial") {
    key <- do.call(paste, unname(as.list(by)))
    first <- which(table$class == fit$classnames[1L])
    own <- table$estimate[first][match(key, key[first])]
    table$estimate <- table$estimate - replace(own, is.na(own), 0)
    table$reference <- rep(fit$classnames[1L], nrow(table))
  }
  replace(table, "estimate", list(exp(table$estimate)))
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
model_table <- function(fit) {
  data.frame(
    lambda = fit$lambda,
    eta = ifelse(fit$kind == "average", NA_real_, max(fit$eta)),
    ngroups = fit$ngroups,
    nzero = fit$df,
    deviance = fit$deviance,
    dev.ratio = fit$dev.ratio
  )
}
