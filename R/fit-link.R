# Linear predictors, always as an array of rows x classes x steps.

training_link <- function(fit, s = NULL, x = NULL, env = parent.frame()) {
  stored <- fit$linear.predictors
  if (is.null(stored) || !is.null(x)) {
    return(problem_link(fit, training_problem(fit, x, NULL, env), s))
  }
  places <- resolve_s(fit, s)
  shape <- dim(stored)
  blend <- blend_matrix(places, shape[3L])
  link <- as.matrix(matrix(stored, ncol = shape[3L]) %*% blend)
  dim(link) <- c(shape[1:2], ncol(blend))
  dimnames(link) <- list(fit$row.names, names(fit$beta), places$names)
  link
}

problem_link <- function(fit, problem, s = NULL) {
  linear_predictors(coefficients_at(fit, s), problem)
}

# Of all rows, or of those that are marked.
linear_predictors <- function(coefficients, problem, rows = NULL) {
  used <- used_columns(coefficients)
  link <- problem$response$offset
  x <- problem$x
  if (!is.null(rows)) {
    link <- take_rows(link, rows)
  }
  is_large <- length(used) > 0L && is_genotypes(x)
  for (used in if (is_large) column_blocks(x, used) else list(used)) {
    block <- if (is.null(rows)) {
      x[, used, drop = FALSE]
    } else {
      x[which(rows), used, drop = FALSE]
    }
    link <- block_link(coefficients, block, used, link)
    coefficients$a0[] <- 0
  }
  link
}

# `new` comes from as_new_data().
new_link <- function(fit, coefficients, new) {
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
  warn_ranges(faults, fit_column_names(fit)[columns], new$name)
  link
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

# `block` holds the `used` columns. The product is sparse, so a missing value
# spoils only the models that use its column.
block_link <- function(coefficients, block, used, offset) {
  shape <- c(nrow(block), dim(coefficients$a0))
  check_dense_size(shape[1L], prod(shape[-1L]), "The matrix of predictions", 3)
  link <- array(
    rep(coefficients$a0, each = nrow(block)),
    shape,
    c(list(rownames(block)), dimnames(coefficients$a0))
  )
  if (length(used) > 0L && nrow(block) > 0L) {
    block <- fill_gaps(block, coefficients$means[used])
    for (k in seq_along(coefficients$beta)) {
      beta <- nonzero_part(coefficients$beta[[k]], used)
      link[, k, ] <- link[, k, ] + as.vector(block %*% beta)
    }
  }
  if (!is.null(offset)) {
    link <- link + as.vector(offset)
  }
  link[is.na(link)] <- NA_real_
  link
}

# As beta[rows, ] for increasing rows, without stored zeros and far sooner.
nonzero_part <- function(beta, rows) {
  places <- match(beta@i + 1L, rows)
  kept <- !is.na(places) & beta@x != 0
  pointers <- c(0L, cumsum(kept))[beta@p + 1L]
  shape <- c(length(rows), ncol(beta))
  new_sparse(places[kept] - 1L, pointers, beta@x[kept], shape)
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

# A Cox model has no intercept, so the level of its linear predictor depends on
# where the columns have their zero. Those of different fits can be compared
# once each has a mean of zero on the rows that it was `fitted` to.
centred_risk <- function(link, problem, fitted) {
  if (has_intercept(problem$family)) {
    return(link)
  }
  weights <- problem$response$weights * fitted
  own <- link - as.vector(problem$response$offset %||% 0)
  link -
    rep(colSums(own * weights, dims = 2L) / sum(weights), each = nrow(link))
}
