# The core's plain result for a path, or for the panels, becomes a set of
# models.

new_gtisp <- function(solution, problem, settings, call, control) {
  if (length(solution$lambda) == 0L) {
    abort_empty_path(solution$end, settings$path)
  }
  fit <- c(
    coefficient_fields(solution_coefficients(solution, problem), problem),
    path_fields(solution, problem),
    penalty_fields(settings, problem),
    prediction_fields(problem),
    data_fields(solution, problem),
    list(
      baseline = baseline_model(problem, control),
      control = storable_control(control),
      call = call,
      format.version = format_version
    )
  )
  structure(fit, class = "gtisp")
}

# The model of the unpenalized groups alone, if there are any.
baseline_model <- function(problem, control) {
  if (count_free_groups(problem) > 0L) {
    solution <- null_solutions(list(problem), control)[[1L]]
    coefficients <- solution_coefficients(solution, problem)
    c(
      in_glmnet_shapes(coefficients, problem$family),
      list(linear.predictors = stored_link(solution, problem))
    )
  }
}

path_fields <- function(solution, problem) {
  total_weight <- sum(problem$response$weights)
  null <- solution$null_deviance[1L]
  list(
    lambda = solution$lambda,
    lambda.max = solution$lambda_max,
    df = diff(as.integer(solution$pointers)),
    ngroups = as.integer(solution$groups),
    dev.ratio = explained_share(solution$deviance, null),
    nulldev = null * total_weight,
    deviance = solution$deviance * total_weight,
    objective = nan_as_na(solution$objective),
    lipschitz = solution$lipschitz,
    residual = solution$residual,
    converged = as.logical(solution$converged),
    iterations = solution$iterations,
    end = solution$end,
    separating = problem$terms$name[solution$separating],
    separating.free = problem$terms$name[solution$separating_free],
    trace = if (!is.null(solution$trace)) lapply(solution$trace, nan_as_na)
  )
}

penalty_fields <- function(settings, problem) {
  terms <- problem$terms
  # With names, these can be passed back whatever the order of the labels.
  by_group <- function(values) {
    if (length(values) > 1L && length(c(terms$labels, terms$dropped)) > 0L) {
      names(values) <- terms$group_names
    }
    values
  }
  list(
    indexed.by = settings$indexed_by,
    equation = settings$equation,
    penalty = by_group(settings$penalty),
    threshold = settings$threshold,
    eta = by_group(settings$path$eta),
    gamma = by_group(settings$path$gamma),
    power = by_group(settings$path$power),
    start = settings$path$start,
    penalty.factor = by_group(terms$factors)
  )
}

# What predict() needs to arrange new data.
prediction_fields <- function(problem) {
  fields <- list(
    group = problem$terms$group,
    group.names = problem$terms$group_names,
    copies = problem$terms$copies,
    family = problem$family,
    classnames = problem$family$classes,
    offset = !is.null(problem$response$offset),
    named = problem$named,
    blueprint = problem$blueprint
  )
  c(fields, source_fields(problem))
}

# What every result says of its data. `notes` are for what an upgraded one
# lacks.
source_fields <- function(problem) {
  list(
    nobs = count_observations(problem),
    assay = problem$assay,
    formula = problem$blueprint[["formula"]],
    na.action = problem$rows$omitted,
    covariates = problem$terms$covariates,
    impute = problem$model$impute,
    clusters = count_clusters(problem),
    working.set = problem$working$columns,
    symbols = problem$symbols,
    notes = character()
  )
}

data_fields <- function(solution, problem) {
  model <- problem$model
  scale <- numeric(problem$p)
  scale[source_columns(solution$columns, problem)] <- solution$scale
  list(
    scale = scale,
    intercept = model$intercept,
    standardize = switch(
      model$standardize,
      none = FALSE,
      columns = TRUE,
      "group"
    ),
    screen = problem$screen,
    kept.groups = if (is_narrowed(problem)) model$groups,
    passes = if (is_on_disk(problem$x)) problem$x$state$passes,
    dim = c(problem$p, length(solution$lambda)),
    response = problem$response,
    linear.predictors = stored_link(solution, problem),
    row.names = problem$rows$names,
    row.clusters = problem$rows$cluster,
    fingerprint = fingerprint(problem$x),
    freq = problem$rows$freq,
    aliased = count_aliased(solution, problem)
  )
}

# How many of the nonzero unpenalized columns add nothing to the others.
count_aliased <- function(solution, problem) {
  first <- solution$rows[seq_len(solution$pointers[2L])] + 1L
  count <- sum(first %in% free_columns(problem))
  rank <- if (count > 1L) free_space(problem)$rank
  level <- is_centred(problem$model$intercept, problem$family)
  max(count + level - rank, 0L)
}

stored_link <- function(solution, problem) {
  link <- solution[["link"]]
  if (is.null(link)) {
    return(NULL)
  }
  dim(link) <- c(problem$n, problem$m, length(solution$lambda))
  link
}
