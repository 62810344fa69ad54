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

# As a result keeps them: in glmnet's shapes, with what new data will need.
coefficient_fields <- function(coefficients, problem) {
  used <- used_columns(coefficients)
  coefficients$ranges <- fitted_ranges(problem, used)
  columns <- if (is_on_disk(problem$x)) used else seq_len(problem$p)
  coefficients$means <- some_means(problem, columns)
  if (problem$m == 1L) {
    a0 <- stats::setNames(coefficients$a0[1L, ], colnames(coefficients$a0))
    coefficients["a0"] <- list(if (has_intercept(problem$family)) a0)
    coefficients$beta <- coefficients$beta[[1L]]
  }
  coefficients
}

# The reverse.
path_coefficients <- function(fit) {
  beta <- if (is.list(fit$beta)) fit$beta else list(fit$beta)
  coefficients <- list(
    a0 = matrix(fit$a0 %||% 0, length(beta), ncol(beta[[1L]])),
    beta = beta,
    norms = fit[["norms"]],
    means = fit[["means"]]
  )
  name_steps(coefficients, colnames(beta[[1L]]))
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

# The last step of each of these sets of coefficients, side by side.
last_steps <- function(sets, problem, steps) {
  last <- function(matrix) matrix[, ncol(matrix), drop = FALSE]
  join <- function(matrices, names) {
    joined <- join_sparse(lapply(matrices, last))
    joined@Dimnames <- list(names, steps)
    joined
  }
  field <- function(sets, name) lapply(sets, `[[`, name)
  joined <- sets[[1L]]
  joined$a0 <- do.call(cbind, lapply(field(sets, "a0"), last))
  joined$beta[] <- lapply(seq_len(problem$m), function(k) {
    join(field(field(sets, "beta"), k), problem$terms$name)
  })
  joined$norms <- if (!is.null(problem$terms$copies)) {
    join(field(sets, "norms"), problem$terms$group_names)
  }
  joined$means <- some_means(problem, used_columns(joined))
  name_steps(joined, steps)
}

# For each step, the rows that are nonzero in any of these sparse matrices.
nonzero_rows <- function(matrices) {
  steps <- seq_len(ncol(matrices[[1L]]))
  of_nonzero <- function(values) {
    parts <- lapply(matrices, function(beta) values(beta)[beta@x != 0])
    unlist(parts, use.names = FALSE)
  }
  rows <- of_nonzero(function(beta) beta@i + 1L)
  step <- of_nonzero(function(beta) rep.int(steps, diff(beta@p)))
  by_step <- lapply(split(rows, factor(step, steps)), unique)
  stats::setNames(lapply(by_step, sort), colnames(matrices[[1L]]))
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
