#' Variables that could take a selected one's place
#'
#' @description
#' For each selected variable or group, lists the others that carry nearly the
#' same information. **The data cannot tell a term from its alternatives.**
#' Which of them was selected is largely chance, so one is no better evidence of
#' a cause than another. An alternative can stand in if an assay fails, once the
#' model has been fitted again with it.
#'
#' ```
#' gtisp_alternatives(tuned, x)
#' ```
#'
#' @details
#' The 20 closest correlates of each term are tried in its place, in the panel
#' that [gtisp_panel()] would make of just those terms. A model that has no
#' average is refitted to the response, with its own `eta`. An alternative is
#' listed if it restores at least half of the fit that is lost without the term
#' and its selected correlates, or loses no more than chance would. It may
#' itself be selected.
#'
#' @param object A result of [cv.gtisp()], or of [gtisp()] with one lambda,
#'   `size` or `s`. Or what parsnip, a workflow, mlr3 or caret fitted with
#'   gtisp.
#' @param x The training data, as in [coef.gtisp()]. By default they are looked
#'   up by the name that they had in the call. All of their columns are
#'   searched, also those that screening dropped. Of the frameworks, only caret
#'   keeps them.
#' @param ... Must be empty.
#' @inheritParams gtisp-models
#' @param min.correlation The least absolute correlation of an alternative. It
#'   must also be more than chance would give among so many.
#' @return A data frame, with the best alternatives of each term first:
#'   * `term` and `alternative`: the names of two variables or groups.
#'   * `correlation`: theirs, with the fit's weights. For groups, it is the
#'     multiple correlation of the alternative's columns with the term's part of
#'     the linear predictor.
#'   * `loss`: how much less of the training deviance is explained with the
#'     alternative, as a share of all. The selected term has an advantage there,
#'     since the same rows chose it.
#' @seealso [gtisp_panel()], [gtisp_stability()], [gtisp_table()]
#' @examples
#' set.seed(1)
#' gtisp_alternatives(cv.gtisp(mpg ~ ., mtcars, size = 2))
#' @export
gtisp_alternatives <- function(
  object,
  x = NULL,
  ...,
  s = NULL,
  size = NULL,
  min.correlation = 0.6
) {
  check_dots(...)
  reported <- reported_fit(object, s, size)
  least <- check_number(min.correlation, "min.correlation", 0, 1)
  fit <- reported$model
  x <- x %||% reported[["data"]]
  x <- if (!is.null(x)) reported$prepare(list(x = x))$x
  problem <- training_problem(fit, x, parent.frame(), narrows = FALSE)
  coefficients <- model_coefficients(fit)
  # From here on, groups go by their places in the model.
  groups <- problem$model$groups
  panel <- match(nonzero_groups(coefficients, fit)[[1L]], groups)
  terms <- panel[problem$model$factors[panel] > 0]
  parts <- vapply(terms, term_part, numeric(problem$n), problem, coefficients)
  correlations <- column_correlations(problem, parts)
  problem$rows$cluster <- fit$row.clusters
  count <- count_independent(problem)
  near <- lapply(seq_along(terms), function(k) {
    close_groups(problem, parts[, k], correlations[, k], terms[k], least, count)
  })
  basis <- upgrade(reported$fit)[["panel.basis"]] %||%
    c(plain_basis(fit, count), refit_eta = max(fit$eta, 1e-3))
  table <- judge_alternatives(near, terms, problem, basis, fit, count)
  table[1:2] <- lapply(table[1:2], function(places) {
    fit$group.names[groups[places]]
  })
  table <- with_symbols(table, fit, "alternative", "alternative.symbol")
  table <- with_symbols(table, fit)
  rownames(table) <- NULL
  structure(table, class = c("gtisp_alternatives", "data.frame"))
}

#' @export
print.gtisp_alternatives <- function(x, digits = 3L, ...) {
  warn_dots(...)
  if (nrow(x) == 0L) {
    say("No other variable can take the place of a selected one.")
  } else {
    print.data.frame(x, digits = digits, row.names = FALSE)
    say_troubles(fill_in(
      "The data cannot tell a term from its alternatives: another sample might
      select any of them."
    ))
  }
  invisible(x)
}

group_values <- function(problem, place) {
  columns <- model_sources(
    problem,
    wanted = seq_along(problem$model$sizes) == place
  )
  structure(filled_columns(problem, columns), columns = columns)
}

# A term's one column, or its part of the linear predictor that varies most.
term_part <- function(place, problem, coefficients) {
  values <- group_values(problem, place)
  if (ncol(values) == 1L) {
    return(as.vector(values))
  }
  slopes <- lapply(coefficients$beta, function(beta) {
    beta[attr(values, "columns"), 1L]
  })
  parts <- values %*% do.call(cbind, slopes)
  parts[, which.max(apply(parts, 2L, stats::sd))]
}

# Of every column of x with each of the `parts`. In blocks, since x may be too
# large to copy.
column_correlations <- function(problem, parts) {
  weights <- weight_shares(problem)
  parts <- sweep(parts, 2L, colSums(weights * parts))
  scores <- weights * sweep(parts, 2L, sqrt(colSums(weights * parts^2)), "/")
  of_block <- function(columns) {
    block <- fill_gaps(
      problem$x[, columns, drop = FALSE],
      training_means(problem, columns)
    )
    deviations <- column_ranges(block, seq_along(columns), weights)["sd", ]
    products <- as.matrix(Matrix::crossprod(block, scores))
    products / ifelse(deviations > 0, deviations, NA)
  }
  do.call(rbind, lapply(column_blocks(problem$x, seq_len(problem$p)), of_block))
}

# The penalized groups, other than `own`, that are closer to its `part` than
# chance would bring them in `count` independent rows.
close_groups <- function(problem, part, correlations, own, least, count) {
  model <- problem$model
  rows <- is_weighted(problem)
  weights <- weight_shares(problem)[rows]
  part <- part[rows] - sum(weights * part[rows])
  places <- rep.int(seq_along(model$sizes), model$sizes)
  sorted <- order(
    -abs(correlations[source_columns(model$columns, problem)]),
    na.last = NA
  )
  places <- setdiff(places[sorted], c(own, which(model$factors == 0)))
  measure <- function(place) {
    values <- group_values(problem, place)[rows, , drop = FALSE]
    fit <- stats::lm.wfit(cbind(1, values), part, weights)
    square <- max(1 - sum(weights * fit$residuals^2) / sum(weights * part^2), 0)
    chance <- stats::pbeta(
      square,
      (fit$rank - 1) / 2,
      max(count - fit$rank, 0) / 2,
      lower.tail = FALSE
    )
    is_signed <- ncol(values) == 1L && model$sizes[own] == 1L
    c(sqrt(square) * if (is_signed) sign(fit$coefficients[[2L]]) else 1, chance)
  }
  places <- utils::head(places, 20L)
  measures <- vapply(places, measure, c(0, 0))
  is_close <- abs(measures[1L, ]) >= least &
    measures[2L, ] < 0.05 / length(model$sizes)
  data.frame(alternative = places, correlation = measures[1L, ])[
    which(is_close),
  ]
}

# Each trial is a panel that keeps just its own terms. `near` has a table for
# each of the `terms`.
judge_alternatives <- function(near, terms, problem, basis, fit, count) {
  sizes <- vapply(near, nrow, 0L)
  none <- data.frame(alternative = integer(), correlation = numeric())
  table <- data.frame(
    term = rep(terms, sizes),
    do.call(rbind, c(list(none), near))
  )
  if (nrow(table) == 0L) {
    return(cbind(table, loss = numeric()))
  }
  bare <- Map(
    function(term, own) setdiff(terms, c(term, own$alternative)),
    terms,
    near
  )
  swapped <- Map(
    function(old, new) union(setdiff(terms, old), new),
    table$term,
    table$alternative
  )
  sets <- c(list(terms), swapped, bare[sizes > 0L])
  model <- problem$model
  wishes <- lapply(sets, function(set) {
    list(kept = model$groups[set], size = 0L)
  })
  is_needed <- model$factors == 0 |
    model$groups %in% problem$terms$group[basis$rows + 1L]
  problem <- problem_groups(problem, c(which(is_needed), unlist(sets)))
  link <- solve_panels(problem, basis, wishes, list(), refit_control(fit))$link
  deviance <- total_deviance(fit$response, link)
  loss <- deviance[-1L] - deviance[1L]
  trials <- seq_len(nrow(table))
  noise <- if (has_free_dispersion(problem)) {
    deviance[1L]
  } else {
    sum(fit$response$weights)
  }
  limit <- pmax(rep(loss[-trials], sizes[sizes > 0L]) / 2, 2 * noise / count)
  table$loss <- loss[trials] / fit$nulldev
  table <- table[loss[trials] <= limit, ]
  table[order(match(table$term, terms), table$loss), ]
}
