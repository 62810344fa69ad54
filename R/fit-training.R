# A fit keeps its response but not x. What needs x again finds it here, and
# makes sure that it is the same x.

training_problem <- function(
  fit,
  x = NULL,
  y = NULL,
  env = parent.frame(),
  narrows = TRUE
) {
  x <- x %||% data_from_call(fit, env)
  x <- training_matrix(fit, x)
  rows <- fit_rows(fit)
  x <- by_observation(x, replace(rows, "count", list(NULL)))
  if (!is.null(y)) {
    check_same_response(fit, y)
  }
  problem <- list(
    x = x,
    n = nrow(x),
    p = ncol(x),
    m = linear_predictor_count(fit$family),
    family = fit$family,
    response = fit$response,
    rows = rows,
    terms = terms_of(fit),
    blueprint = fit$blueprint
  )
  check_same_predictors(fit, problem)
  options <- model_options(
    intercept = fit$intercept,
    standardize = fit$standardize,
    impute = !is.null(fit[["means"]])
  )
  problem <- add_model(problem, options)
  if (narrows && !is.null(fit$screen %||% fit[["kept.groups"]])) {
    kept <- fit$kept.groups %||% fit$group[fit$screen]
    problem <- problem_groups(problem, which(problem$model$groups %in% kept))
    problem$screen <- fit$screen %||% fit$working.set
  }
  problem
}

data_from_call <- function(fit, env) {
  is_formula <- !is.null(fit$blueprint$terms)
  source <- fit$call[[if (is_formula) "data" else "x"]]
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

training_matrix <- function(fit, x) {
  layout <- own_layout(fit)
  blueprint <- fit$blueprint
  x <- tryCatch(
    own_predictors(layout, x, "x", seq_along(layout$columns), blueprint$rows)$x,
    gtisp_input_error = function(condition) {
      abort_training("do not fit", conditionMessage(condition))
    }
  )
  x <- within_budget(x, refit_control(fit))
  if (nrow(x) > length(blueprint$rows)) {
    x <- kept_part(x, fit_rows(fit))
  }
  added <- blueprint$covariates$values
  if (isTRUE(nrow(added) == nrow(x))) append_columns(x, added) else x
}

abort_training <- function(fault, detail = NULL) {
  abort_input(
    "This needs the training data, which the fit does not store, and they
    {fault}. Pass the original predictors (for a formula, the data frame) as
    `x`. {detail}",
    class = "gtisp_training_error"
  )
}

# Sums over a few columns: a whole pass over x would slow every fit.
fingerprint <- function(x) {
  columns <- fingerprint_columns(x)
  block <- if (is_sparse(x)) {
    vapply(columns, column_values, numeric(nrow(x)), x = x)
  } else {
    as.matrix(x[, columns, drop = FALSE])
  }
  count <- nrow(x)
  .colSums(abs(block) * sqrt(seq_len(count)), count, length(columns), TRUE)
}

fingerprint_columns <- function(x) {
  count <- ncol(x)
  round(seq.int(1L, count, length.out = min(count, 8L)))
}

# The deviance vouches for the selected columns, the fingerprint for the rest.
check_same_predictors <- function(fit, problem) {
  same <- problem$n == length(fit$response$weights) &&
    isTRUE(all.equal(fingerprint(problem$x), fit$fingerprint, tolerance = 1e-9))
  if (same) {
    step <- which.max(fit$df)
    link <- problem_link(fit, problem, fit$lambda[step])
    same <- !anyNA(link) &&
      isTRUE(
        abs(
          core_value(core_deviance(fit$response, link, NULL)) -
            fit$deviance[step]
        ) <=
          1e-4 * fit$nulldev + 1e-8
      )
  }
  if (!same) {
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
  is_known <- scales > 0 | !is_on_disk(problem$x) & is.null(fit[["passes"]])
  change <- abs(solution$scale - scales) > 1e-6 * scales
  has_moved <- abs(solution$lambda_max - fit$lambda.max) > 1e-3 * fit$lambda.max
  if (any(change & is_known) || has_moved && !is_path_starts(fit$start)) {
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
