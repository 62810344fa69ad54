# The core's plain result for one path becomes a "gtisp" object.

new_gtisp <- function(raw_path, problem, settings, call, control = NULL) {
  if (length(raw_path$lambda) == 0L) {
    abort_empty_path(raw_path$end, settings$path)
  }
  fit <- c(
    path_fields(raw_path, problem),
    penalty_fields(settings, problem),
    data_fields(raw_path, problem),
    list(
      control = storable_control(control),
      call = storable_call(call),
      format.version = 1L
    )
  )
  structure(fit, class = "gtisp")
}

abort_empty_path <- function(end, path) {
  if (end %in% c("dfmax", "columns")) {
    abort_input(
      "The model at the largest lambda already has more than `dfmax` = ",
      path$max_groups,
      " groups, counting unpenalized ones. Raise `dfmax` or ",
      "`lambda`."
    )
  }
  abort_input(
    "The model is already ",
    end,
    " at the largest lambda. Raise `lambda` or ",
    "`eta`, or penalize more groups."
  )
}

path_fields <- function(raw_path, problem) {
  steps <- paste0("s", seq_along(raw_path$lambda) - 1L)
  coefficients <- raw_coefficients(raw_path, problem, steps)
  total_weight <- sum(problem$response$weights)
  null <- raw_path$null_deviance[1L]
  list(
    a0 = if (problem$family$core == "cox") {
      NULL
    } else if (problem$m == 1L) {
      stats::setNames(coefficients$a0[1L, ], steps)
    } else {
      coefficients$a0
    },
    beta = if (problem$m == 1L) coefficients$beta[[1L]] else coefficients$beta,
    lambda = raw_path$lambda,
    lambda.max = raw_path$lambda_max,
    df = diff(as.integer(raw_path$pointers)),
    ngroups = as.integer(raw_path$groups),
    dev.ratio = if (null > 0) {
      1 - raw_path$deviance / null
    } else {
      0 * raw_path$lambda
    },
    nulldev = null * total_weight,
    deviance = raw_path$deviance * total_weight,
    objective = raw_path$objective,
    lipschitz = raw_path$lipschitz,
    residual = raw_path$residual,
    converged = as.logical(raw_path$converged),
    iterations = raw_path$iterations,
    end = raw_path$end,
    trace = raw_path$trace
  )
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

data_fields <- function(raw_path, problem) {
  model <- problem$model
  scale <- numeric(problem$p)
  scale[model$columns] <- raw_path$scale
  link <- raw_path$link
  if (!is.null(link)) {
    dim(link) <- c(problem$n, problem$m, length(raw_path$lambda))
  }
  list(
    family = problem$family,
    classnames = problem$family$classes,
    group = problem$group,
    group.names = problem$group_names,
    scale = scale,
    intercept = model$intercept,
    standardize = switch(
      model$standardize,
      none = FALSE,
      columns = TRUE,
      "group"
    ),
    screen = problem[["screen"]],
    nobs = problem$nobs,
    dim = c(problem$p, length(raw_path$lambda)),
    offset = !is.null(problem$response$offset),
    response = problem$response,
    linear.predictors = link,
    row.names = problem$row_names,
    named = problem$named,
    assay = problem[["assay"]],
    blueprint = problem$blueprint,
    na.action = problem$blueprint$na.action,
    fingerprint = fingerprint(problem$x)
  )
}

# Intercepts as an m x L matrix, and slopes as a list of m sparse matrices.
raw_coefficients <- function(raw_path, problem, steps) {
  m <- problem$m
  classes <- if (m > 1L) problem$family$classes
  count <- length(raw_path$lambda)
  values <- matrix(raw_path$values, nrow = m)
  beta <- lapply(seq_len(m), function(k) {
    new_sparse(
      raw_path$rows,
      raw_path$pointers,
      values[k, ],
      c(problem$p, count),
      list(problem$column_names, steps)
    )
  })
  list(
    a0 = matrix(raw_path$a0, m, count, dimnames = list(classes, steps)),
    beta = stats::setNames(beta, classes)
  )
}

# Fills the slots directly: new() and its validation cost more than a small fit.
new_sparse <- function(rows, pointers, values, dim, dimnames) {
  if (is.null(cache$sparse)) {
    cache$sparse <- methods::new("dgCMatrix")
  }
  slots <- list(
    i = as.integer(rows),
    p = as.integer(pointers),
    x = as.double(values),
    Dim = as.integer(dim),
    Dimnames = dimnames
  )
  sparse <- cache$sparse
  for (name in names(slots)) {
    methods::slot(sparse, name, check = FALSE) <- slots[[name]]
  }
  sparse
}

storable_control <- function(control) {
  if (is.function(control$progress)) {
    control$progress <- FALSE
  }
  control
}

# do.call() puts the data themselves into the call; leave a marker instead.
storable_call <- function(call, name = NULL) {
  if (!is.call(call)) {
    return(call)
  }
  if (!is.null(name) || is.function(call[[1L]])) {
    call[[1L]] <- as.name(name %||% "gtisp")
  }
  is_data <- (names(call) %||% character(length(call))) %in% c("x", "data")
  as.call(Map(storable_argument, as.list(call), is_data))
}

storable_argument <- function(value, is_data) {
  if (inherits(value, "formula")) {
    as.call(as.list(value))
  } else if (is.language(value) || is.null(value)) {
    value
  } else if (is_data || length(value) > 100L) {
    as.name(paste0("<", class(value)[1L], ">"))
  } else {
    value
  }
}

# At most one warning, about the most serious thing that happened on the path.
warn_path_end <- function(fit) {
  last <- length(fit$lambda)
  if (fit$end == "separated") {
    warn(
      c(
        "The outcomes are separated at lambda = ",
        show_values(fit$lambda[last]),
        ", so the path ends there. A positive `eta` keeps coefficients finite."
      ),
      "gtisp_separation_warning"
    )
  } else if (!all(fit$converged)) {
    warn(
      c(
        "The solver did not converge at ",
        sum(!fit$converged),
        " of ",
        last,
        " lambdas; see `converged` in the fit. Raise `maxit` in ",
        "gtisp_control(), or `eta`."
      ),
      "gtisp_convergence_warning"
    )
  } else if (fit$end == "columns" && max(fit$ngroups) == 0L) {
    warn(
      c(
        "No group was selected, because the first to enter has more columns ",
        "than 0.8 times the observations. Set `dfmax` to lift that cap."
      ),
      "gtisp_cap_warning"
    )
  }
  invisible(fit)
}
