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
  by_row <- mget(row_arguments)
  predictors <- as_predictors(x, assay)
  options <- model_options(...)
  if (is_container(x)) {
    container <- as_container(x)
    named <- annotation_blueprint(by_row, container$samples)
    predictors$blueprint <- c(predictors$blueprint, named)
    samples <- list(container$samples)
    by_row <- Map(from_annotation, by_row, names(by_row), samples, "sample")
    group <- from_annotation(group, "group", container$features, "feature")
    symbols <- options$symbols %||% symbol_column(container$features)
    options$symbols <- from_annotation(
      symbols,
      "symbols",
      container$features,
      "feature"
    )
  }
  by_row["strata"] <- list(by_row$strata %||% attr(by_row$y, "strata"))
  check_shape(predictors$x, by_row$y, transposed = is_container(x))
  check_sample_order(c(predictors["x"], by_row))
  predictors$x <- within_budget(predictors$x, as_control(control))
  options$standardize <- options$standardize %||% TRUE
  if (!is.null(covariates)) {
    centred <- is_centred(options$intercept, family)
    design <- covariate_design(covariates, x, predictors, centred, na.action)
    predictors <- with_covariates(predictors, design)
    by_row <- complete_rows(by_row, design$blueprint)
    check_shape(predictors$x, by_row$y)
  }
  checked_problem(predictors, by_row, family, group, options)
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
checked_problem <- function(predictors, by_row, family, group, options) {
  x <- predictors$x
  check_call_codes(x, if (is.null(predictors$blueprint$terms)) "x" else "data")
  rows <- new_rows(predictors$blueprint, nrow(x), rownames(x))
  outcome <- as_response(by_row, family, options$ties, rows)
  check_solver_memory(x, outcome$m)
  problem <- new_problem(
    x,
    outcome$family,
    outcome$response,
    as_terms(group, predictors, options$penalty.factor),
    options,
    rows,
    predictors$blueprint,
    predictors$named %||% has_all_names(colnames(x)),
    predictors$assay
  )
  check_covariates(x, predictors$covariates)
  problem["symbols"] <- list(as_symbols(
    options$symbols,
    problem$terms$name[seq_len(predictors$width %||% problem$p)]
  ))
  problem <- with_frequencies(problem, outcome$freq)
  check_imputation_memory(problem)
  problem$rows$cluster <- as_cluster(by_row$cluster, problem)
  problem$foldid <- if (!is.null(by_row$foldid)) {
    aligned_folds(by_row$foldid, problem$rows)
  }
  problem$has_wide_matrix <- length(predictors$matrices) > 0L &&
    is.null(group) &&
    note_matrix_groups(problem, predictors$matrices)
  problem
}
