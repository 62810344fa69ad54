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

# Of values for each row of the data, those that `subset` and `na.action` left.
fitted_part <- function(values, blueprint) {
  is_whole <- isTRUE(NROW(values) == blueprint$data_rows)
  if (is_whole) take_rows(values, blueprint$rows) else values
}
