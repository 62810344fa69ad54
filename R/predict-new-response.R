# The outcomes of new rows, coded as the fitted ones were. Unlike those, they
# may have gaps, or lack a class.

new_response <- function(fit, new, count, name) {
  family <- fit$family
  y <- find_outcome(fit, new, name)
  check_same_unit(response_unit(y), family$unit, name)
  y <- plain_response(y, family)
  check_rows(y, name, count, new$name)
  coded <- if (has_classes(family)) {
    new_classes(y, family, name)
  } else if (is_survival(family)) {
    list(y = survival_columns(y))
  } else {
    list(y = new_numbers(y, family, name))
  }
  storage.mode(coded$y) <- "double"
  strata <- strata_of_rows(fit, new, count)
  response <- fit$response[c("family", "theta", "ties")]
  response$strata <- if (!is.null(fit$response$strata)) strata
  response$trials <- if (any(coded$weights > 1 + 1e-9, na.rm = TRUE)) {
    coded$weights
  }
  c(response, list(y = coded$y, weights = coded$weights %||% rep(1, count)))
}

# The `weights` of the new rows. Each is `given` as often as its `freq` says,
# and those observations have any `cluster`.
new_row_arguments <- function(new, rows) {
  names <- c("weights", "freq", "cluster")
  by_row <- sapply(names, simplify = FALSE, function(name) {
    new_row_values(new[[name]], name, new$x)
  })
  counted <- row_weights(with_declared_frequencies(by_row), rows)
  check_memory(512 * sum(counted$freq), "Repeating the rows `freq` times")
  given <- source_rows(list(freq = counted$freq, n = rows$n))
  cluster <- if (!is.null(by_row$cluster)) {
    renumbered(row_labels(by_row$cluster, "cluster", rows)[given])
  }
  list(weights = counted$weights, given = given, cluster = cluster)
}

# Arguments of a method's `call` may name columns of the new data.
with_row_arguments <- function(new, call, frame, env) {
  for (name in intersect(c("weights", "freq", "cluster"), names(call))) {
    written <- as_written(call[[name]], env)
    is_there <- is.data.frame(new$x) &&
      any(free_names(written) %in% names(new$x))
    value <- if (is_there) eval(written, new$x, env) else get(name, frame)
    new[[name]] <- column_or_value(value, new$x)
  }
  new
}

find_outcome <- function(fit, new, name) {
  formula <- fit$blueprint[["formula"]]
  y <- new[["y"]] %||% if (is_container(new$x)) fit$blueprint[["outcome"]]
  y <- new_row_values(y, name, new$x, new$name)
  needed <- all.vars(fit$blueprint[["response"]] %||% formula[[2L]])
  is_there <- !is.null(formula) && all(needed %in% names(new$x))
  if (is.null(y) && is_there) {
    code <- fit$blueprint[["response"]] %||%
      abort_input(
        "The response {deparse1(formula[[2L]])} depends on the rows that it was
        computed from. Give the new one on the fitted scale, as `{name}`."
      )
    columns <- c(
      as.list(new$x),
      Surv = if (is_survival(fit$family)) survival::Surv
    )
    y <- with_input_errors(
      eval(code, columns, environment(formula)),
      "The response could not be evaluated in `newdata`"
    )
  }
  y %||% abort_input("The new rows' response is needed, as `{name}`.")
}

check_same_unit <- function(unit, fitted, name) {
  if (isTRUE(unit != fitted)) {
    abort_input("`{name}` is in {unit}, but the fitted one was in {fitted}.")
  }
}

new_numbers <- function(y, family, name) {
  count <- linear_predictor_count(family)
  if (!(is.numeric(y) || is.logical(y)) || NCOL(y) != count) {
    wanted <- if (count > 1L) {
      paste("a matrix of", count, "columns")
    } else {
      "a numeric vector"
    }
    abort_argument(name, wanted, y)
  }
  check_finite(replace(y, is.na(y), 0), name)
  if (count > 1L) y[, name_order(colnames(y), family$classes, name)] else y
}

# As shares of each class, or for two classes of the event.
new_classes <- function(y, family, name) {
  classes <- if (is_multivariate(family)) {
    family$classes
  } else {
    rev(family$classes)
  }
  is_number <- is.numeric(y) || is.logical(y)
  coded <- if (is_number && NCOL(y) == length(classes)) {
    y <- y[, name_order(colnames(y), classes, name), drop = FALSE]
    check_not_negative(y[!is.na(y)], paste0("The counts in `", name, "`"))
    list(y = y / rowSums(y), weights = as.double(rowSums(y)))
  } else if (is_number && identical(classes, c("1", "0"))) {
    list(y = event_shares(y, name))
  } else {
    list(y = label_shares(y, classes, name))
  }
  coded$y <- unname(if (is_multivariate(family)) coded$y else coded$y[, 1L])
  coded
}

event_shares <- function(y, name) {
  if (NCOL(y) > 1L || any(y < 0 | y > 1, na.rm = TRUE)) {
    abort_input("`{name}` must be coded as the fitted one was, from 0 to 1.")
  }
  cbind(y, 1 - y)
}

label_shares <- function(y, classes, name) {
  unseen <- setdiff(as.character(y), c(classes, NA))
  if (length(unseen) > 0L) {
    abort_input(
      "`{name}` has a label that the fit has not seen: {show_values(unseen)}.
      The fit knows {show_values(sort(classes))}."
    )
  }
  outer(as.character(y), classes, "==") + 0
}
