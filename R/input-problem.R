# The one way in: every entry point turns the user's objects into a checked
# problem, and nothing downstream checks them again.

# `...` go to model_options(). `foldid` is only looked up, and kept for tuning.
as_problem <- function(
  x,
  y,
  family = "gaussian",
  ...,
  group = NULL,
  weights = NULL,
  offset = NULL,
  strata = NULL,
  freq = NULL,
  foldid = NULL,
  cluster = NULL,
  covariates = NULL,
  na.action = getOption("na.action"),
  assay = NULL,
  control = gtisp_control()
) {
  if (missing(x) || missing(y) || is.null(y)) {
    abort_input("Both `x` and `y` are needed, or else a formula and `data`.")
  }
  if (inherits(y, "formula")) {
    abort_input("The formula comes first, as in `gtisp(y ~ ., data)`.")
  }
  family <- as_family(family)
  by_row <- list(
    y = y,
    weights = weights,
    offset = offset,
    strata = strata,
    freq = freq,
    foldid = foldid,
    cluster = cluster
  )
  predictors <- as_predictors(x, assay)
  if (is_experiment(x)) {
    samples <- sample_table(x)
    predictors$blueprint <- c(
      predictors$blueprint,
      annotation_blueprint(by_row, samples)
    )
    samples <- list(samples)
    by_row <- Map(from_annotation, by_row, names(by_row), samples, "sample")
    group <- from_annotation(group, "group", feature_table(x), "feature")
  }
  check_shape(predictors$x, by_row$y, transposed = is_experiment(x))
  predictors$x <- within_budget(predictors$x, as_control(control))
  options <- model_options(...)
  options$standardize <- options$standardize %||% TRUE
  if (!is.null(covariates)) {
    has_intercept <- options$intercept || is_survival(family)
    design <- covariate_design(
      covariates,
      x,
      predictors,
      has_intercept,
      na.action
    )
    predictors <- with_covariates(predictors, design)
    by_row <- complete_rows(by_row, design$blueprint)
    check_shape(predictors$x, by_row$y)
  }
  new_problem(predictors, by_row, family, group, options)
}

check_shape <- function(x, y, transposed = FALSE) {
  if (NROW(y) != nrow(x)) {
    abort_input(
      "`y` has {show_rows(y)} but `x` has {counted(nrow(x), unit)}. {hint}",
      unit = if (transposed) "sample" else "row",
      hint = if (!transposed && NROW(y) == ncol(x)) transpose_hint("x")
    )
  }
  if (nrow(x) < 2L || ncol(x) < 1L) {
    abort_input(
      "At least 2 rows and 1 column of predictors are needed, but there are
      {nrow(x)} and {ncol(x)}."
    )
  }
}

# `by_row` holds the arguments that have a value per row, `y` among them.
new_problem <- function(predictors, by_row, family, group, options) {
  x <- predictors$x
  outcome <- as_response(by_row, family, options$ties, rownames(x))
  check_solver_memory(x, outcome$m)
  column_names <- complete_names(colnames(x), ncol(x))
  groups <- as_groups(group, predictors, column_names)
  check_covariates(x, predictors$covariates)
  problem <- list(
    x = x,
    n = nrow(x),
    p = ncol(x),
    m = outcome$m,
    column_names = column_names,
    named = predictors$named %||% has_all_names(colnames(x)),
    row_names = rownames(x),
    family = outcome$family,
    response = outcome$response,
    group = groups$codes,
    group_names = groups$names,
    group_labels = groups$labels,
    copies = groups$copies,
    listed = groups$listed,
    dropped_sets = groups$dropped,
    covariates = groups$covariates,
    assay = predictors$assay,
    blueprint = predictors$blueprint
  )
  problem <- with_frequencies(problem, outcome$freq)
  problem$cluster <- as_cluster(by_row$cluster, problem)
  problem$foldid <- if (!is.null(by_row$foldid)) {
    aligned_labels(by_row$foldid, problem)
  }
  problem$has_wide_matrix <- length(predictors$matrices) > 0L &&
    is.null(group) &&
    note_matrix_groups(problem, predictors$matrices)
  add_model(problem, options)
}

add_model <- function(problem, options) {
  group <- problem$group
  count <- length(problem$group_names)
  ungrouped <- count == length(group) && isFALSE(is.unsorted(group))
  sizes <- if (ungrouped) rep.int(1L, count) else tabulate(group, count)
  factors <- as_penalty_factors(options$penalty.factor, sizes, problem)
  problem$penalty_factor <- factors
  problem$model <- list(
    columns = if (ungrouped) group else columns_by_group(problem),
    copies = problem$copies,
    impute = options$impute,
    sizes = sizes,
    factors = factors,
    intercept = options$intercept &&
      !is_survival(problem$family),
    standardize = as_standardize(options$standardize, sizes),
    groups = seq_len(count)
  )
  check_imputation_memory(problem)
  if (max(factors) == Inf) {
    problem <- problem_groups(problem, which(factors < Inf))
  }
  problem
}

# The members of a set keep the order in which they were listed.
columns_by_group <- function(problem) {
  group <- problem$group
  columns <- order(group, match(seq_along(group), problem$listed))
  columns[!is.na(group[columns])]
}

# Weights say how much a row counts in the loss, and not how many it stands for.
count_observations <- function(problem) {
  sum(problem$response$weights > 0)
}

problem_weights <- function(problem, weights) {
  problem$response$weights <- as.double(weights)
  problem
}

problem_rows <- function(problem, rows) {
  problem$response <- response_rows(problem$response, rows)
  problem$x <- problem$x[rows, , drop = FALSE]
  problem$n <- nrow(problem$x)
  problem["row_names"] <- list(rownames(problem$x))
  problem$freq <- NULL
  problem$cluster <- problem$cluster[rows]
  problem$first_copy <- if (!is.null(problem$first_copy)) seq_len(problem$n)
  problem
}

response_rows <- function(response, rows) {
  strata <- levels(response$strata)
  for (field in c("y", "weights", "trials", "offset", "strata")) {
    if (!is.null(response[[field]])) {
      response[[field]] <- take_rows(response[[field]], rows)
    }
  }
  if (!is.null(strata)) {
    attr(response$strata, "levels") <- strata
  }
  response
}

take_rows <- function(values, rows) {
  if (length(dim(values)) == 2L) values[rows, , drop = FALSE] else values[rows]
}

# Of values for each row of the data, those that `subset` and `na.action` left.
fitted_part <- function(values, blueprint) {
  is_whole <- isTRUE(NROW(values) == blueprint$data_rows)
  if (is_whole) take_rows(values, blueprint$rows) else values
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

# Proportions vary less the more trials they rest on. Weights are known only up
# to a factor, so that has to be estimated, as a Gaussian variance is.
has_free_dispersion <- function(problem) {
  is_proportion <- function() {
    y <- take_rows(problem$response$y, problem$response$weights > 0)
    any(y > 0 & y < 1)
  }
  problem$family$estimates_dispersion ||
    has_classes(problem$family) && is_proportion()
}
