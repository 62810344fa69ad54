# A problem's `model` is its terms as the core fits them: columns in order of
# their groups, less any that were excluded or screened out.

add_model <- function(problem, options) {
  terms <- problem$terms
  count <- length(terms$group_names)
  sizes <- tabulate(terms$group, count)
  problem$model <- list(
    columns = columns_by_group(terms),
    copies = terms$copies,
    impute = options$impute,
    sizes = sizes,
    factors = terms$factors,
    intercept = options$intercept && has_intercept(problem$family),
    standardize = as_standardize(options$standardize, sizes),
    groups = seq_len(count)
  )
  check_imputation_memory(problem)
  if (max(terms$factors) == Inf) {
    problem <- problem_groups(problem, which(terms$factors < Inf))
  }
  problem
}

# The members of a set keep the order in which they were listed.
columns_by_group <- function(terms) {
  group <- terms$group
  if (isFALSE(is.unsorted(group, strictly = TRUE))) {
    return(seq_along(group))
  }
  columns <- order(group, match(seq_along(group), terms$listed))
  columns[!is.na(group[columns])]
}

# `groups` are positions among the model's present groups. `model$groups`
# keeps their numbers in the whole problem.
problem_groups <- function(problem, groups) {
  model <- problem$model
  kept <- logical(length(model$sizes))
  kept[groups] <- TRUE
  model$columns <- model$columns[rep.int(kept, model$sizes)]
  fields <- c("sizes", "factors", "groups")
  model[fields] <- lapply(model[fields], `[`, kept)
  problem$model <- model
  problem
}

# The columns of x behind the model, or behind the groups that are `wanted`.
model_sources <- function(problem, model = problem$model, wanted = NULL) {
  columns <- model$columns
  if (!is.null(wanted)) {
    columns <- columns[rep.int(wanted, model$sizes)]
  }
  sort(unique(source_columns(columns, problem)))
}

count_free_groups <- function(problem) {
  sum(problem$model$factors == 0)
}

free_columns <- function(problem) {
  if (count_free_groups(problem) > 0L) {
    model_sources(problem, wanted = problem$model$factors == 0)
  }
}

# Whether the fit has a level of its own: an intercept, or a baseline hazard.
is_centred <- function(intercept, family) {
  intercept || !has_intercept(family)
}

# The QR factors of the unpenalized columns and that level, on the rows with a
# weight. NULL if there are none, too many, or values that the core will refuse.
free_space <- function(problem) {
  columns <- free_columns(problem)
  if (!length(columns) %in% seq_len(min(problem$n, 1000L))) {
    return(NULL)
  }
  check_dense_size(problem$n, length(columns), "The unpenalized columns", 4)
  block <- take_rows(filled_columns(problem, columns), is_weighted(problem))
  if (is_centred(problem$model$intercept, problem$family)) {
    block <- cbind(1, sweep(block, 2L, block[1L, ]))
  }
  if (all(is.finite(block))) qr(block)
}

# For problems that share x, the fits of the unpenalized groups alone.
null_solutions <- function(problems, control = gtisp_control()) {
  control$progress <- FALSE
  null <- replace(null_path(), "link_cells", Inf)
  free <- which(problems[[1L]]$model$factors == 0)
  small <- lapply(problems, problem_groups, free)
  jobs <- lapply(small, core_job, paths = list(null))
  lapply(solve_paths(problems[[1L]], jobs, control), `[[`, 1L)
}

null_residuals <- function(problems, control = gtisp_control()) {
  solutions <- null_solutions(problems, control)
  Map(link_gradient, problems, lapply(solutions, `[[`, "link"))
}

# A solution of the core for this `model`, in the problem's own terms: a column
# gets the sum of its copies' coefficients, and groups their own numbers.
on_own_columns <- function(solution, model, problem) {
  solution$columns <- model$columns
  overlaps <- !is.null(problem$terms$copies)
  if (!overlaps && length(model$sizes) == length(model$columns)) {
    return(solution[names(solution) != "norms"])
  }
  solution$norms$groups <- model$groups[solution$norms$groups]
  if (!overlaps) {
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
