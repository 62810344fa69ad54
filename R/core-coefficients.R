# Coefficients travel in one form, whatever the family: intercepts `a0` as an
# m x steps matrix, and `beta` as a list of m sparse p x steps matrices. With
# them go any `norms` of groups, and any `means` that fill gaps in x.

solution_coefficients <- function(solution, problem, steps = NULL) {
  m <- problem$m
  classes <- if (m > 1L) problem$family$classes
  count <- length(solution$lambda)
  steps <- steps %||% step_names(count)
  by_step <- function(rows, pointers, values, names) {
    shape <- c(length(names), count)
    new_sparse(rows, pointers, values, shape, list(names, steps))
  }
  values <- matrix(solution$values, nrow = m)
  beta <- lapply(seq_len(m), function(k) {
    by_step(solution$rows, solution$pointers, values[k, ], problem$terms$name)
  })
  coefficients <- list(
    a0 = matrix(solution$a0, m, count, dimnames = list(classes, steps)),
    beta = stats::setNames(beta, classes)
  )
  norms <- solution[["norms"]]
  coefficients$norms <- if (!is.null(norms)) {
    groups <- problem$terms$group_names
    by_step(norms$groups - 1L, norms$pointers, norms$values, groups)
  }
  coefficients$means <- some_means(problem, used_columns(coefficients))
  coefficients
}

step_names <- function(count) {
  sprintf("s%d", seq_len(count) - 1L)
}

name_steps <- function(coefficients, steps) {
  named <- function(matrix) {
    matrix@Dimnames[2L] <- list(steps)
    matrix
  }
  dimnames(coefficients$a0) <- list(names(coefficients$beta), steps)
  coefficients$beta <- lapply(coefficients$beta, named)
  norms <- coefficients$norms
  coefficients$norms <- if (!is.null(norms)) named(norms)
  coefficients
}

# Weighted sums of the steps, with a column of `blend` for each.
blend_steps <- function(coefficients, blend, steps) {
  coefficients$a0 <- as.matrix(coefficients$a0 %*% blend)
  coefficients$beta <- lapply(coefficients$beta, `%*%`, blend)
  norms <- coefficients$norms
  coefficients$norms <- if (!is.null(norms)) norms %*% blend
  name_steps(coefficients, steps)
}

# Sets of coefficients, side by side. Each may have the means of its own columns
# only.
join_coefficients <- function(sets, steps) {
  field <- function(sets, name) lapply(sets, `[[`, name)
  joined <- sets[[1L]]
  joined$a0 <- do.call(cbind, field(sets, "a0"))
  joined$beta[] <- lapply(seq_along(joined$beta), function(k) {
    join_sparse(field(field(sets, "beta"), k))
  })
  joined$norms <- if (!is.null(joined$norms)) join_sparse(field(sets, "norms"))
  fill <- function(means, more) ifelse(is.na(means), more, means)
  joined$means <- if (!is.null(joined$means)) Reduce(fill, field(sets, "means"))
  name_steps(joined, steps)
}

one_step <- function(coefficients, step = ncol(coefficients$a0)) {
  count <- ncol(coefficients$a0)
  blend_steps(coefficients, new_sparse(step - 1L, 0:1, 1, c(count, 1L)), NULL)
}

# The columns that any of the models uses.
used_columns <- function(coefficients) {
  first <- coefficients$beta[[1L]]
  count <- first@Dim[1L]
  # A ridge path's first step uses them all, and its others take long to read.
  if (isTRUE(first@p[2L] == count) && all(first@x[seq_len(count)] != 0)) {
    return(seq_len(count))
  }
  rows <- lapply(coefficients$beta, function(beta) beta@i[beta@x != 0])
  counts <- tabulate(unlist(rows, use.names = FALSE) + 1L)
  which(counts > 0L)
}

# The length of each of these columns' standardized coefficients over all
# classes, with a column for each step.
standardized_sizes <- function(coefficients, fit, columns) {
  squares <- lapply(coefficients$beta, function(beta) {
    (as.matrix(beta[columns, , drop = FALSE]) * fit$scale[columns])^2
  })
  sqrt(Reduce(`+`, squares))
}

last_groups <- function(solution, problem) {
  groups <- nonzero_groups(solution_coefficients(solution, problem), problem)
  groups[[length(groups)]]
}
