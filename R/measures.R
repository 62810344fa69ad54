# Measures of prediction quality, for many models at once.

measure_labels <- c(
  deviance = "Deviance",
  mse = "Mean squared error",
  mae = "Mean absolute error",
  class = "Misclassification rate",
  auc = "AUC",
  C = "C-index"
)

check_measure <- function(measure, family) {
  # "default" is glmnet's word for the deviance.
  if (identical(measure, "default")) {
    return("deviance")
  }
  allowed <- family_facts(family)$measures
  if (!is.character(measure) || !isTRUE(measure %in% allowed)) {
    wanted <- fill_in(
      "one of {show_values(allowed)} for the {family$name} family"
    )
    abort_argument("type.measure", wanted, measure)
  }
  measure
}

# Rank measures compare pairs of rows, and are better when larger.
is_rank_measure <- function(measure) {
  measure %in% c("auc", "C")
}

# The measure turned so that smaller is better.
as_loss <- function(values, measure) {
  if (is_rank_measure(measure)) -values else values
}

# One weighted value per model. `link` is n x m x models (or flat), offset
# included; `held_out` is NULL or n logicals. The result is NA for a model with
# a missing prediction, and for a rank measure with no pair to compare.
measure_predictions <- function(problem, link, measure, held_out = NULL) {
  response <- problem$response
  link <- as_link_array(link, problem$n, problem$m)
  if (is.null(held_out)) {
    return(measure_rows(response, problem$family, link, measure))
  }
  if (needs_all_rows(response, measure)) {
    weight <- sum(response$weights[held_out])
    return(on_finite_models(link, function(link) {
      total_deviance(response, link, held_out) / weight
    }))
  }
  link <- link[held_out, , , drop = FALSE]
  measure_rows(held_response(response, held_out), problem$family, link, measure)
}

# A partial likelihood has no term per row, so a fold's part of it is the
# whole less the training rows' part.
needs_all_rows <- function(response, measure) {
  !family_table()[[response$family]]$is_rowwise && measure == "deviance"
}

as_link_array <- function(link, n, m) {
  array(as.double(link), c(n, m, length(link) / (n * m)))
}

# The offset is dropped because the linear predictors include it.
held_response <- function(response, rows) {
  response$y <- as.matrix(response$y)
  response["offset"] <- list(NULL)
  response_rows(response, rows)
}

on_finite_models <- function(link, score) {
  finite <- is.finite(colSums(link, dims = 2L))
  values <- rep(NA_real_, length(finite))
  if (any(finite)) {
    values[finite] <- score(take_models(link, finite))
  }
  values[is.nan(values)] <- NA_real_
  values
}

measure_rows <- function(response, family, link, measure) {
  weighted <- response$weights > 0
  if (!any(weighted)) {
    return(rep(NA_real_, dim(link)[3L]))
  }
  response <- held_response(response, weighted)
  share <- response$weights / sum(response$weights)
  y <- as.vector(response$y)
  on_finite_models(link[weighted, , , drop = FALSE], function(link) {
    switch(
      measure,
      deviance = total_deviance(response, link) /
        sum(response$weights),
      mse = colSums(share * (y - inverse_link(family, link))^2, dims = 2L),
      mae = colSums(share * abs(y - inverse_link(family, link)), dims = 2L),
      class = colSums(share * misclassified(response$y, link)),
      auc = area_under_curve(y, share, link),
      C = concordance_index(response, link)
    )
  })
}

# Rows x models: the part of each row that is not of the predicted class.
misclassified <- function(y, link) {
  shares <- class_shares(y)
  predicted <- cbind(seq_len(nrow(y)), likeliest_class(link))
  matrix(1 - shares[predicted], nrow = nrow(y))
}

# The chance that an event outranks a non-event, ties counting a half. One sort
# serves all models.
area_under_curve <- function(y, weights, link) {
  events <- weights * y
  others <- weights * (1 - y)
  if (sum(events) == 0 || sum(others) == 0) {
    return(NA_real_)
  }
  model <- (seq_along(link) - 1L) %/% length(y)
  sorted <- order(model, link)
  row <- (sorted - 1L) %% length(y) + 1L
  starts_tie <- c(TRUE, diff(link[sorted]) != 0 | diff(model) != 0L)
  tie <- cumsum(starts_tie)
  tied <- rowsum(cbind(events[row], others[row]), tie, reorder = FALSE)
  below <- stats::ave(tied[, 2L], model[starts_tie], FUN = cumsum)
  wins <- rowsum(tied[, 1L] * (below - tied[, 2L] / 2), model[starts_tie])
  as.vector(wins) / (sum(events) * sum(others))
}

# Harrell's concordance of each model, over the pairs within strata.
concordance_index <- function(response, link) {
  if (nrow(link) < 2L || !any(response$y[, 2L] > 0)) {
    return(rep(NA_real_, dim(link)[3L]))
  }
  # Without the error, survival 3.5 fails on strata and on start-stop times.
  has_error <- ncol(response$y) == 3L || !is.null(response$strata)
  options <- list(timefix = FALSE, keepstrata = TRUE, std.err = has_error)
  apply(link, 3L, function(risk) {
    concordance_fit(response, risk, options)$concordance
  })
}

concordance_fit <- function(response, link, options) {
  is_survival <- ncol(response$y) > 1L
  arguments <- list(
    y = if (is_survival) as_surv(response$y) else response$y[, 1L],
    x = as.vector(link),
    strata = if (!is.null(response$strata)) as.vector(response$strata),
    weights = response$weights,
    reverse = is_survival
  )
  arguments <- Filter(Negate(is.null), arguments)
  do.call(survival::concordancefit, c(arguments, options))
}
