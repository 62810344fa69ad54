# A fit keeps its response but not x. What needs x again finds it here, and
# makes sure that it is the same x.

training_problem <- function(fit, x = NULL, y = NULL, env = parent.frame()) {
  x <- x %||% data_from_call(fit, env)
  x <- training_matrix(fit, x)
  if (nrow(x) == length(fit[["freq"]])) {
    x <- x[repeated_rows(fit$freq), , drop = FALSE]
  }
  if (!is.null(y)) {
    check_same_response(fit, y)
  }
  problem <- list(
    x = x,
    n = nrow(x),
    p = ncol(x),
    m = linear_predictor_count(fit$family),
    column_names = fit_column_names(fit),
    named = fit$named,
    row_names = fit$row.names,
    family = fit$family,
    response = fit$response,
    group = fit$group,
    group_names = fit$group.names,
    copies = fit$copies,
    covariates = fit$covariates,
    blueprint = fit$blueprint
  )
  check_same_predictors(fit, problem)
  options <- model_options(
    penalty.factor = unname(fit$penalty.factor),
    intercept = fit$intercept,
    standardize = fit$standardize,
    impute = !is.null(fit[["means"]])
  )
  problem <- add_model(problem, options)
  if (!is.null(fit$screen) || !is.null(fit[["kept.groups"]])) {
    kept <- fit$kept.groups %||% fit$group[fit$screen]
    problem <- problem_groups(problem, which(problem$model$groups %in% kept))
    problem$screen <- fit$screen %||% fit$working.set
  }
  problem
}

fit_column_names <- function(fit) {
  rownames(if (is.list(fit$beta)) fit$beta[[1L]] else fit$beta)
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
    x <- fitted_part(x, blueprint)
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
  if (is_on_disk(x)) {
    x <- x[, columns, drop = FALSE]
    columns <- seq_along(columns)
  }
  weights <- sqrt(seq_len(nrow(x)))
  total <- function(j) sum(abs(column_values(x, j)) * weights, na.rm = TRUE)
  vapply(columns, total, 0)
}

fingerprint_columns <- function(x) {
  unique(as.integer(round(seq.int(1L, ncol(x), length.out = 8L))))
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
    abort_training(
      "differ from those that were fitted",
      "New rows to predict for go in `newx`."
    )
  }
}

check_same_response <- function(fit, y) {
  # The name of a sample column says nothing about the values.
  is_name <- is.character(y) && length(y) < length(data_response(fit)$weights)
  if (NROW(y) > length(fit$blueprint$rows)) {
    y <- fitted_part(y, fit$blueprint)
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
  given <- as_response(list(y = y, weights = weights), family, "efron", NULL)
  isTRUE(all.equal(given$response$y, response$y))
}

# The response with a row per row of the data, whatever `freq` was.
data_response <- function(fit) {
  if (is.null(fit[["freq"]])) {
    return(fit$response)
  }
  response_rows(fit$response, is_first_of_row(fit$freq))
}
