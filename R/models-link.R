# Linear predictors, always as an array of rows x classes x steps.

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
