# A fit keeps its response but not x. What needs x again finds it here, and
# makes sure that it is the same x.

training_problem <- function(fit, x = NULL, y = NULL, env = parent.frame()) {
  x <- training_matrix(fit, x %||% data_from_call(fit, env))
  if (!is.null(y)) {
    check_same_response(fit, y)
  }
  problem <- list(
    x = x,
    n = nrow(x),
    p = ncol(x),
    m = linear_predictor_count(fit$family),
    nobs = fit$nobs,
    column_names = fit_column_names(fit),
    named = fit$named,
    row_names = fit$row.names,
    family = fit$family,
    response = fit$response,
    group = fit$group,
    group_names = fit$group.names,
    blueprint = fit$blueprint
  )
  check_same_predictors(fit, problem)
  factors <- unname(fit$penalty.factor)
  problem <- add_model(problem, factors, fit$intercept, fit$standardize)
  if (!is.null(fit$screen)) {
    kept <- which(problem$model$groups %in% fit$group[fit$screen])
    problem <- problem_groups(problem, kept)
    problem$screen <- fit$screen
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
      mget(fit$blueprint$variables, env, inherits = TRUE)
    } else {
      eval(source, env)
    },
    error = function(condition) NULL
  )
  if (is.null(found) || is.function(found)) {
    abort_training("were not found")
  }
  found
}

training_matrix <- function(fit, x) {
  tryCatch(
    new_predictors(fit, x, "x", fit$blueprint$rows)$x,
    gtisp_input_error = function(condition) {
      abort_training("do not fit", conditionMessage(condition))
    }
  )
}

abort_training <- function(fault, detail = NULL) {
  abort(
    c(
      "This needs the training data, which the fit does not store, and they ",
      fault,
      ". Pass the original predictors (for a formula, the data frame) ",
      "as `x`.",
      if (!is.null(detail)) " ",
      detail
    ),
    c("gtisp_training_error", "gtisp_input_error")
  )
}

# Sums over a few columns: a whole pass over x would slow every fit.
fingerprint <- function(x) {
  columns <- unique(round(seq.int(1L, ncol(x), length.out = 8L)))
  block <- as.matrix(x[, columns, drop = FALSE])
  unname(colSums(abs(block) * sqrt(seq_len(nrow(x)))))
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
    abort_training("differ from those that were fitted")
  }
}

check_same_response <- function(fit, y) {
  stored <- fit$response
  # The name of a sample column says nothing about the values.
  if (is.character(y) && length(y) < length(stored$weights)) {
    return(invisible())
  }
  same <- NROW(y) == length(stored$weights) &&
    {
      family <- as_family(fit$family)
      given <- as_response(y, family, stored$weights, NULL, "efron", NULL, NULL)
      isTRUE(all.equal(given$response$y, stored$y))
    }
  if (!same) {
    abort(
      "`y` differs from the response that was fitted. Leave it out.",
      c("gtisp_training_error", "gtisp_input_error")
    )
  }
}

training_link <- function(fit, s = NULL, x = NULL, env = parent.frame()) {
  stored <- fit$linear.predictors
  if (is.null(stored) || !is.null(x)) {
    return(problem_link(fit, training_problem(fit, x, NULL, env), s))
  }
  places <- resolve_s(fit, s)
  weight <- rep(places$weight, each = prod(dim(stored)[1:2]))
  link <- weight *
    stored[,, places$left, drop = FALSE] +
    (1 - weight) * stored[,, places$right, drop = FALSE]
  dimnames(link) <- list(fit$row.names, names(fit$beta), places$names)
  link
}

problem_link <- function(fit, problem, s = NULL) {
  linear_predictors(coefficients_at(fit, s), problem$x, problem$response$offset)
}

# n x m x L. Only selected columns are read, and the product is sparse, so a
# missing value spoils only the models that use its column.
linear_predictors <- function(coefficients, x, offset, name = "newx") {
  beta <- lapply(coefficients$beta, function(beta) {
    if (any(beta@x == 0)) Matrix::drop0(beta) else beta
  })
  used <- sort(unique(unlist(lapply(beta, methods::slot, "i")))) + 1L
  shape <- c(nrow(x), dim(coefficients$a0))
  check_dense_size(shape[1L], prod(shape[-1L]), "The matrix of predictions", 3)
  link <- array(
    rep(coefficients$a0, each = nrow(x)),
    shape,
    c(list(rownames(x)), dimnames(coefficients$a0))
  )
  if (length(used) > 0L && nrow(x) > 0L) {
    block <- x[, used, drop = FALSE]
    check_not_infinite(block, used, x, name)
    for (k in seq_along(beta)) {
      product <- block %*% beta[[k]][used, , drop = FALSE]
      link[, k, ] <- link[, k, ] + as.vector(as.matrix(product))
    }
  }
  if (!is.null(offset)) {
    link <- link + as.vector(offset)
  }
  link[is.na(link)] <- NA_real_
  link
}

check_not_infinite <- function(block, used, x, name) {
  if (any(is.infinite(if (is_sparse(block)) block@x else block))) {
    first <- Matrix::which(is.infinite(block), arr.ind = TRUE)[1L, ]
    abort_nonfinite(
      name,
      block[first[1L], first[2L]],
      c(
        show_position("column", used[first[2L]], colnames(x)),
        show_position("row", first[[1L]], rownames(x))
      )
    )
  }
}
