# The core's plain result for one path becomes a "gtisp" object.

new_gtisp <- function(solution, problem, settings, call, control = NULL) {
  if (length(solution$lambda) == 0L) {
    abort_empty_path(solution$end, settings$path)
  }
  steps <- paste0("s", seq_along(solution$lambda) - 1L)
  fit <- c(
    coefficient_fields(solution, problem, steps),
    path_fields(solution, problem),
    penalty_fields(settings, problem),
    prediction_fields(problem),
    data_fields(solution, problem),
    list(
      control = storable_control(control),
      call = call,
      format.version = 1L
    )
  )
  structure(fit, class = "gtisp")
}

# `a0` and `beta` in glmnet's shapes.
coefficient_fields <- function(solution, problem, steps) {
  coefficients <- solution_coefficients(solution, problem, steps)
  if (problem$m == 1L) {
    a0 <- stats::setNames(coefficients$a0[1L, ], steps)
    coefficients["a0"] <- list(if (!is_survival(problem$family)) a0)
    coefficients$beta <- coefficients$beta[[1L]]
  }
  coefficients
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
    separating = problem$column_names[solution$separating],
    separating.free = problem$column_names[solution$separating_free],
    trace = if (!is.null(solution$trace)) lapply(solution$trace, nan_as_na)
  )
}

explained_share <- function(deviance, null) {
  if (null > 0) 1 - deviance / null else numeric(length(deviance))
}

penalty_fields <- function(settings, problem) {
  # With names, these can be passed back whatever the order of the labels.
  by_group <- function(values) {
    if (length(values) > 1L && !is.null(problem$group_labels)) {
      names(values) <- problem$group_names
    }
    values
  }
  list(
    penalty = by_group(settings$penalty),
    threshold = settings$threshold,
    eta = by_group(settings$path$eta),
    gamma = by_group(settings$path$gamma),
    power = by_group(settings$path$power),
    start = settings$path$start,
    penalty.factor = by_group(problem$penalty_factor)
  )
}

# What predict() needs to arrange new data.
prediction_fields <- function(problem) {
  list(
    family = problem$family,
    classnames = problem$family$classes,
    group = problem$group,
    group.names = problem$group_names,
    copies = problem$copies,
    covariates = problem$covariates,
    nobs = count_observations(problem),
    offset = !is.null(problem$response$offset),
    named = problem$named,
    assay = problem[["assay"]],
    blueprint = problem$blueprint
  )
}

# What describe_source() and update() need of a result that holds no fit.
source_fields <- function(problem) {
  list(
    assay = problem$assay,
    formula = problem$blueprint[["formula"]],
    na.action = problem$blueprint$na.action,
    covariates = problem$covariates,
    impute = problem$model$impute,
    clusters = count_clusters(problem)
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
    screen = problem[["screen"]],
    kept.groups = if (is_narrowed(problem)) model$groups,
    working.set = problem$working$columns,
    passes = if (is_on_disk(problem$x)) problem$x$state$passes,
    dim = c(problem$p, length(solution$lambda)),
    response = problem$response,
    linear.predictors = stored_link(solution, problem),
    row.names = problem$row_names,
    na.action = problem$blueprint$na.action,
    fingerprint = fingerprint(problem$x),
    freq = problem$freq
  )
}

stored_link <- function(solution, problem) {
  link <- solution[["link"]]
  if (is.null(link)) {
    return(NULL)
  }
  dim(link) <- c(problem$n, problem$m, length(solution$lambda))
  link
}

# The core writes NaN where it has no value, as for a user's rule's objective.
nan_as_na <- function(values) {
  replace(values, is.nan(values), NA)
}

# Intercepts as an m x L matrix, and slopes as a list of m sparse matrices.
# With them go any `norms` of groups, and any `means` that fill gaps in x.
solution_coefficients <- function(solution, problem, steps) {
  m <- problem$m
  classes <- if (m > 1L) problem$family$classes
  count <- length(solution$lambda)
  values <- matrix(solution$values, nrow = m)
  beta <- lapply(seq_len(m), function(k) {
    new_sparse(
      solution$rows,
      solution$pointers,
      values[k, ],
      c(problem$p, count),
      list(problem$column_names, steps)
    )
  })
  coefficients <- list(
    a0 = matrix(solution$a0, m, count, dimnames = list(classes, steps)),
    beta = stats::setNames(beta, classes)
  )
  norms <- solution[["norms"]]
  if (!is.null(norms)) {
    coefficients$norms <- new_sparse(
      norms$groups - 1L,
      norms$pointers,
      norms$values,
      c(length(problem$group_names), count),
      list(problem$group_names, steps)
    )
  }
  coefficients$means <- fitted_means(problem, solution$rows + 1L)
  coefficients
}
