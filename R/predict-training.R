# A fit keeps its response but not x. What needs x again finds it here, and
# makes sure that it is the same x.

training_problem <- function(fit, x, env, narrows = TRUE) {
  x <- training_matrix(fit, x %||% data_from_call(fit, env), narrows)
  rows <- fit_rows(fit)
  x <- by_observation(x, replace(rows, "count", list(NULL)))
  options <- fit[c("intercept", "standardize", "impute")]
  problem <- new_problem(
    x,
    fit$family,
    fit$response,
    terms_of(fit),
    options,
    rows,
    fit$blueprint
  )
  check_same_predictors(fit, problem)
  if (narrows && !is.null(fit$kept.groups)) {
    kept <- which(problem$model$groups %in% fit$kept.groups)
    problem <- problem_groups(problem, kept)
    problem$screen <- fit$screen %||% fit$working.set
  }
  problem
}

# A model that was made from another has the name of its data beside its call.
data_name <- function(fit) {
  fit[["data.name"]] %||%
    fit$call[[if (is.null(fit$blueprint$terms)) "x" else "data"]]
}

data_from_call <- function(fit, env) {
  is_formula <- !is.null(fit$blueprint$terms)
  source <- data_name(fit)
  found <- tryCatch(
    if (is_formula && is.null(source)) {
      sapply(fit$blueprint$variables, get, env, simplify = FALSE)
    } else {
      eval(as_forwarded(source, env), env)
    },
    error = function(condition) NULL
  )
  if (is.null(found) || is.function(found)) {
    abort_training("were not found")
  }
  found
}

# A recalibrated model's cohort may have only the columns that it uses.
training_matrix <- function(fit, x, narrows = FALSE) {
  layout <- own_layout(fit)
  blueprint <- fit$blueprint
  all <- seq_along(layout$columns)
  columns <- (if (narrows) fit$recalibration$columns) %||% all
  columns <- columns[columns <= length(all)]
  x <- tryCatch(
    own_predictors(layout, x, "x", columns, blueprint$rows)$x,
    gtisp_input_error = function(condition) {
      abort_training("do not fit", conditionMessage(condition))
    }
  )
  if (length(columns) < length(all)) {
    x <- new_sparse(
      rep(seq_len(nrow(x)) - 1L, length(columns)),
      nrow(x) * c(0L, cumsum(all %in% columns)),
      as.double(as.matrix(x)),
      c(nrow(x), length(all)),
      list(rownames(x), layout$columns)
    )
  }
  x <- within_budget(x, refit_control(fit))
  if (nrow(x) > length(blueprint$rows)) {
    x <- kept_part(x, fit_rows(fit))
  }
  added <- blueprint$covariates$values
  x <- if (isTRUE(nrow(added) == nrow(x))) append_columns(x, added) else x
  on_new_scale(x, fit$recalibration$origin, fit)
}

# The rows of a rescaled model, which had the ranges `from`, in its new units.
on_new_scale <- function(x, from, fit) {
  if (length(from) == 0L) {
    return(x)
  }
  columns <- from["column", ]
  to <- ranges_of(fit, columns)
  values <- t(as.matrix(x[, columns, drop = FALSE])) - from["mean", ]
  x[, columns] <- t(to["mean", ] + values * to["sd", ] / from["sd", ])
  x
}

abort_training <- function(fault, detail = NULL) {
  abort_input(
    "This needs the training data, which the fit does not store, and they
    {fault}. Pass the original predictors (for a formula, the data frame) as
    `x`. {detail}",
    class = "gtisp_training_error"
  )
}

# The fingerprint vouches for x as a whole, and the checksums for every cell of
# the columns that the models use. An upgraded or recalibrated fit lacks one or
# the other, and then its deviance must tell.
check_same_predictors <- function(fit, problem) {
  coefficients <- model_coefficients(fit)
  is_same <- problem$n == length(fit$response$weights) &&
    (is.null(fit$fingerprint) ||
      isTRUE(all.equal(fingerprint(problem$x), fit$fingerprint, 1e-9)))
  if (!is_same) {
    abort_other_data()
  }
  used <- used_columns(coefficients)
  old <- ranges_of(fit, used)
  change <- fitted_ranges(problem, used)["checksum", ] - old["checksum", ]
  rounding <- 1e-12 * problem$n * (abs(old["low", ]) + abs(old["high", ]))
  for (step in utils::tail(which(fit$kind %in% c("stored", "average")), 1L)) {
    link <- linear_predictors(one_step(coefficients, step), problem)
    gap <- total_deviance(fit$response, link) - fit$deviance[step]
    is_same <- isTRUE(abs(gap) <= 1e-4 * fit$nulldev + 1e-8)
  }
  if (!is_same || any(abs(change) > rounding, na.rm = TRUE)) {
    abort_other_data()
  }
}

abort_other_data <- function() {
  abort_training(
    "differ from those that were fitted",
    "New rows to predict for go in `newx`."
  )
}

# A new solution can select any column, and the core has measured them all. A
# working set on disk has only some.
check_same_design <- function(fit, solution, problem) {
  scales <- fit$scale[source_columns(solution$columns, problem)]
  is_known <- scales > 0 | !is_on_disk(problem$x) & is.null(fit$passes)
  change <- abs(solution$scale - scales) > 1e-6 * scales
  has_moved <- abs(solution$lambda_max - fit$lambda.max) > 1e-3 * fit$lambda.max
  if (any(change & is_known) || has_moved) {
    abort_other_data()
  }
}

check_same_response <- function(fit, y) {
  # The name of a sample column says nothing about the values.
  is_name <- is.character(y) && length(y) < length(data_response(fit)$weights)
  if (NROW(y) > length(fit$blueprint$rows)) {
    y <- kept_part(y, fit_rows(fit))
  }
  if (!is_name && !is_same_response(fit, y)) {
    abort(
      "`y` differs from the response that was fitted. Leave it out.",
      c("gtisp_training_error", "gtisp_input_error")
    )
  }
}

is_same_response <- function(fit, y) {
  response <- data_response(fit)
  weights <- response$weights
  if (NROW(y) != length(weights)) {
    return(FALSE)
  }
  family <- as_family(fit$family)
  rows <- new_rows(NULL, NROW(y), NULL)
  given <- as_response(list(y = y, weights = weights), family, "efron", rows)
  isTRUE(all.equal(given$response$y, response$y))
}

# The response with one row for each kept row of the data, whatever `freq` was.
data_response <- function(fit) {
  response_rows(fit$response, !duplicated(source_rows(fit_rows(fit))))
}

training_link <- function(models, x = NULL, env = parent.frame()) {
  coefficients <- model_coefficients(models)
  link <- models$linear.predictors
  if (is.null(link) || !is.null(x)) {
    problem <- training_problem(models, x, env)
    return(linear_predictors(coefficients, problem))
  }
  dimnames(link) <- c(list(models$row.names), dimnames(coefficients$a0))
  link
}

refit_control <- function(fit) {
  replace(fit$control, "progress", FALSE)
}
