# A formula method's call becomes the same checked problem as x and y do.

# The arguments with a value per row are read from the method's `call`, which
# was made in `env`, since they may name columns of `data`.
formula_problem <- function(
  formula,
  data,
  family,
  call,
  env,
  ...,
  covariates = NULL,
  na.action = getOption("na.action", "na.omit")
) {
  if (!is.null(call[["group"]])) {
    abort_input("`group` cannot be used with a formula: each term is a group.")
  }
  formula <- check_formula(formula)
  data <- as_formula_data(data, "data")
  covariates <- if (!is.null(covariates)) as_covariates(covariates)
  if (is.name(formula[[2L]])) {
    check_not_response(as.character(formula[[2L]]), covariates$formula)
  }
  data <- with_table(data, covariates$table, "covariates")
  family <- as_family(family)
  options <- model_options(...)
  options$standardize <- options$standardize %||% "group"
  if (options$impute) {
    na.action <- sparing_predictors(na.action, covariates$formula)
  }
  labels <- row_label_arguments
  with_input_errors(
    {
      # Cox's baseline hazard plays the intercept's part in coding factors.
      options$intercept <- !has_intercept(family) ||
        (options$intercept && formula_has_intercept(formula))
      extras <- arguments_in_data(call, data, env, formula)
      written <- lapply(
        call[intersect(names(call), names(extras))],
        as_written,
        env
      )
      design <- formula_design(
        formula,
        data,
        options$intercept,
        extras,
        na.action,
        covariates$formula,
        design_columns(formula, data, extras, written)
      )
      design$by_row[labels] <- extras[labels]
    },
    "The formula could not be evaluated"
  )
  check_shape(design$x, design$by_row$y)
  # New data can then bring their strata under the same name.
  strata <- intersect(
    same_columns(data, extras$strata),
    spelt_names(written[["strata"]])
  )
  design$blueprint$strata <- c(design$blueprint$strata, lapply(strata, as.name))
  checked_problem(design, design$by_row, family, NULL, options)
}

arguments_in_data <- function(call, data, env, formula) {
  in_data <- function(name) {
    column_or_value(eval_in_data(call[[name]], data, env, formula), data)
  }
  counts <- list(weights = in_data("weights"), freq = in_data("freq"))
  counts <- with_declared_frequencies(counts)
  list(
    weights = plain_vector(counts$weights),
    offset = plain_vector(in_data("offset")),
    freq = plain_vector(counts$freq),
    strata = plain_labels(in_data("strata")),
    subset = plain_vector(in_data("subset")),
    foldid = in_data("foldid"),
    cluster = in_data("cluster")
  )
}

# What came through a wrapper's `...` cannot see `data`, so if it mentions a
# column its text is evaluated there, beside the formula.
eval_in_data <- function(argument, data, env, formula) {
  written <- as_written(argument, env)
  if (is_forwarded(argument) && any(free_names(written) %in% names(data))) {
    return(eval(written, data, environment(formula)))
  }
  eval(argument, data, env)
}

check_formula <- function(formula) {
  if (!inherits(formula, "formula") || length(formula) != 3L) {
    abort_input("`formula` needs a response on its left, as in `y ~ .`.")
  }
  environment(formula) <- environment(formula) %||% globalenv()
  formula
}
