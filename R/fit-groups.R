# How columns belong to groups. These functions take a problem or a fit. Its
# `group` has a number for each column, and then for each of the `copies` that
# overlapping groups need.

count_columns <- function(object) {
  length(object$group) - length(object$copies)
}

source_columns <- function(columns, object) {
  if (is.null(object$copies)) {
    return(columns)
  }
  c(seq_len(count_columns(object)), object$copies)[columns]
}

# Whether any group but a covariate's has several columns.
has_groups <- function(fit) {
  any(replace(tabulate(fit$group), fit$covariates, 1L) > 1L)
}

# A solution of the core for this `model`, in the problem's own terms: a column
# gets the sum of its copies' coefficients, and groups their own numbers.
on_own_columns <- function(solution, model, problem) {
  solution$columns <- model$columns
  if (is.null(problem$copies) && length(model$sizes) == length(model$columns)) {
    return(solution[names(solution) != "norms"])
  }
  solution$norms$groups <- model$groups[solution$norms$groups]
  if (is.null(problem$copies)) {
    return(solution)
  }
  count <- length(solution$lambda)
  step <- rep(seq_len(count) - 1, diff(solution$pointers))
  cell <- step * problem$p + source_columns(solution$rows + 1L, problem) - 1
  cells <- sort(unique(cell))
  values <- matrix(solution$values, ncol = problem$m, byrow = TRUE)
  solution$values <- as.vector(t(rowsum(values, match(cell, cells))))
  solution$rows <- as.integer(cells %% problem$p)
  solution$pointers <- c(0L, cumsum(tabulate(cells %/% problem$p + 1, count)))
  for (field in c("separating", "separating_free")) {
    solution[[field]] <- unique(source_columns(solution[[field]], problem))
  }
  solution
}

# For each step, the numbers of the nonzero groups. Where groups overlap, the
# columns cannot tell which those are.
selected_groups <- function(coefficients, object) {
  if (is.null(object$copies)) {
    lapply(selected_columns(coefficients), function(columns) {
      unique(object$group[columns])
    })
  } else {
    selected_columns(list(
      a0 = coefficients$a0,
      beta = list(coefficients$norms)
    ))
  }
}

# For each column, its groups that are selected in the step beside it.
selected_holders <- function(fit, coefficients, columns, steps) {
  if (is.null(fit$copies)) {
    return(as.list(fit$group[columns]))
  }
  sources <- source_columns(seq_along(fit$group), fit)
  holders <- split(fit$group, factor(sources, seq_len(count_columns(fit))))
  selected <- selected_groups(coefficients, fit)
  unname(Map(intersect, holders[columns], selected[steps]))
}

# The same as text. Without overlap, a column's group whether selected or not.
group_labels <- function(fit, coefficients, columns, steps) {
  if (is.null(fit$copies)) {
    return(fit$group.names[fit$group[columns]])
  }
  holders <- selected_holders(fit, coefficients, columns, steps)
  labels <- vapply(holders, function(own) toString(fit$group.names[own]), "")
  replace(labels, lengths(holders) == 0L, NA)
}
