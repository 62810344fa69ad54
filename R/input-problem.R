# The one way in: every entry point turns the user's objects into a checked
# problem, and nothing downstream checks them again.

as_problem <- function(
  x,
  y,
  family = "gaussian",
  group = NULL,
  weights = NULL,
  offset = NULL,
  penalty.factor = NULL,
  intercept = TRUE,
  standardize = TRUE,
  assay = NULL,
  ties = "efron",
  strata = NULL
) {
  if (missing(x) || missing(y) || is.null(y)) {
    abort_input("Both `x` and `y` are needed, or else a formula and `data`.")
  }
  if (inherits(y, "formula")) {
    abort_input("The formula comes first, as in `gtisp(y ~ ., data)`.")
  }
  family <- as_family(family)
  if (is_experiment(x)) {
    samples <- sample_table(x)
    y <- from_annotation(y, "y", samples, "sample")
    weights <- from_annotation(weights, "weights", samples, "sample")
    offset <- from_annotation(offset, "offset", samples, "sample")
    strata <- from_annotation(strata, "strata", samples, "sample")
    group <- from_annotation(group, "group", feature_table(x), "feature")
  }
  predictors <- as_predictors(x, assay)
  check_shape(predictors$x, y, transposed = is_experiment(x))
  outcome <- as_response(
    y,
    family,
    weights,
    offset,
    ties,
    strata,
    rownames(predictors$x)
  )
  problem <- new_problem(predictors, outcome, group)
  problem$assay <- assay
  add_model(problem, penalty.factor, intercept, standardize)
}

check_shape <- function(x, y, transposed = FALSE) {
  if (NROW(y) != nrow(x)) {
    abort_input(
      c("`y` has ", show_rows(y), " but `x` has ", show_count(nrow(x))),
      if (transposed) " samples." else " rows.",
      if (!transposed && NROW(y) == ncol(x)) {
        " Samples belong in rows: try `t(x)`."
      }
    )
  }
  if (nrow(x) < 2L || ncol(x) < 1L) {
    abort_input(
      "At least 2 rows and 1 column of predictors are needed, but there are ",
      nrow(x),
      " and ",
      ncol(x),
      "."
    )
  }
}

new_problem <- function(predictors, outcome, group) {
  x <- predictors$x
  check_solver_memory(x, outcome$m)
  column_names <- complete_names(colnames(x), ncol(x))
  groups <- as_groups(group, predictors, column_names)
  list(
    x = x,
    n = nrow(x),
    p = ncol(x),
    m = outcome$m,
    nobs = count_observations(outcome$response$weights),
    column_names = column_names,
    named = has_all_names(colnames(x)),
    row_names = rownames(x),
    family = outcome$family,
    response = outcome$response,
    group = groups$codes,
    group_names = groups$names,
    group_labels = groups$labels,
    blueprint = predictors$blueprint
  )
}

add_model <- function(problem, penalty_factor, intercept, standardize) {
  group <- problem$group
  count <- length(problem$group_names)
  ungrouped <- count == problem$p
  sizes <- if (ungrouped) rep.int(1L, count) else tabulate(group, count)
  factors <- as_penalty_factors(penalty_factor, sizes, problem)
  problem$penalty_factor <- factors
  problem$model <- list(
    response = problem$response,
    columns = if (ungrouped) group else order(group),
    sizes = sizes,
    factors = factors,
    intercept = check_flag(intercept, "intercept") &&
      problem$family$core != "cox",
    standardize = as_standardize(standardize, sizes),
    groups = seq_len(count)
  )
  if (max(factors) == Inf) {
    problem <- problem_groups(problem, which(factors < Inf))
  }
  problem
}

# Whole-number weights are repeated rows; other weights only say which count.
count_observations <- function(weights) {
  if (all(weights == round(weights))) sum(weights) else sum(weights > 0)
}

with_response <- function(problem, response) {
  problem$response <- response
  problem$model$response <- response
  copies <- problem[["copies"]] %||% 1
  problem$nobs <- count_observations(response$weights / copies)
  problem
}

problem_weights <- function(problem, weights) {
  response <- problem$response
  response$weights <- as.double(weights)
  with_response(problem, response)
}

problem_rows <- function(problem, rows) {
  response <- problem$response
  for (field in c("y", "weights", "offset", "strata")) {
    response[field] <- list(take_rows(response[[field]], rows))
  }
  if (!is.null(response$strata)) {
    attr(response$strata, "levels") <- levels(problem$response$strata)
  }
  problem$x <- problem$x[rows, , drop = FALSE]
  problem$n <- nrow(problem$x)
  problem["row_names"] <- list(rownames(problem$x))
  with_response(problem, response)
}

take_rows <- function(values, rows) {
  if (is.matrix(values)) values[rows, , drop = FALSE] else values[rows]
}

# `groups` are positions among the model's present groups. `model$groups`
# keeps their numbers in the whole problem.
problem_groups <- function(problem, groups) {
  model <- problem$model
  kept <- logical(length(model$sizes))
  kept[groups] <- TRUE
  model$columns <- model$columns[rep.int(kept, model$sizes)]
  model$sizes <- model$sizes[kept]
  model$factors <- model$factors[kept]
  model$groups <- model$groups[kept]
  problem$model <- model
  problem
}
