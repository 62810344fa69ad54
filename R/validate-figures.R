# The figures of one run of predictions. Each function takes a part from
# cohort_part(), and returns a list of figures. Calibration is left out unless
# the part `calibrates`.

part_figures <- function(part) {
  switch(
    family_facts(part$family)$figures,
    numeric = numeric_figures(part),
    two_class = two_class_figures(part),
    multinomial = multinomial_figures(part),
    mgaussian = mgaussian_figures(part),
    cox = cox_figures(part)
  )
}

# The same figures, for a class or a time.
figures_for <- function(figures, at) {
  lapply(figures, replace, "at", at)
}

two_class_figures <- function(part) {
  y <- part$response$y
  probability <- inverse_link(part$family, part$link[, 1L])
  called <- probability >= (part$threshold %||% 0.5)
  others <- list(
    mean_figure("error", abs(y - called), part),
    null_brier_figure(mean_figure("share", y, part)),
    ratio_to_expected(y, probability, part)
  )
  c(class_figures(part, called), others)
}

# Of one class against the rest.
class_figures <- function(part, called) {
  y <- part$response$y
  weights <- part$response$weights
  probability <- inverse_link(part$family, part$link[, 1L])
  rate <- function(metric, among, right) {
    ratio_figure(metric, weights * among * right, weights * among, part)
  }
  list(
    auc_figure(y, weights, part$score[, 1L], part),
    mean_figure("brier", (y - probability)^2, part),
    slope_figure(part),
    intercept_figure(part),
    rate("sensitivity", y, called),
    rate("specificity", 1 - y, !called),
    rate("ppv", called, y),
    rate("npv", !called, 1 - y)
  )
}

# One column of a multivariate part, as a part of this other family.
column_part <- function(part, k, core, link_of) {
  part$family <- new_family(core)
  part$response[c("family", "y")] <- list(core, part$response$y[, k])
  part$response$offset <- if (core == "gaussian") part$response$offset[, k]
  links <- c("link", "score")
  part[links] <- lapply(part[links], function(link) as.matrix(link_of(link)))
  part
}

# Of class k against the rest, without the rounding of probabilities to 0 or 1.
class_log_odds <- function(link, k) {
  others <- link[, -k, drop = FALSE]
  largest <- others[cbind(seq_len(nrow(link)), max.col(others, "first"))]
  link[, k] - largest - log(rowSums(exp(others - largest)))
}

multinomial_figures <- function(part) {
  y <- part$response$y
  probability <- inverse_link(part$family, part$link)
  likeliest <- max.col(part$link, "first")
  of_class <- function(k) {
    log_odds <- function(link) class_log_odds(link, k)
    own <- column_part(part, k, "binomial", log_odds)
    figures <- class_figures(own, likeliest == k)
    figures_for(Filter(length, figures), part$family$classes[k])
  }
  c(
    list(
      mean_figure("error", 1 - y[cbind(seq_len(nrow(y)), likeliest)], part),
      mean_figure("brier", rowSums((y - probability)^2), part)
    ),
    unlist(lapply(seq_len(ncol(y)), of_class), recursive = FALSE)
  )
}

numeric_figures <- function(part) {
  response <- part$response
  error <- response$y - inverse_link(part$family, part$link[, 1L])
  deviances <- function(link) {
    response$weights * family_at(response, link)$unit_deviance
  }
  empty <- plain_fit(0 * part$link, part)$link
  mse <- mean_figure("rmse", error^2, part)
  root <- sqrt(mse$estimate)
  left <- ratio_figure("", deviances(part$link), deviances(empty), part)
  list(
    new_figure("rmse", root, mse$influence / max(2 * root, 1e-300)),
    mean_figure("mae", abs(error), part),
    new_figure("explained", 1 - left$estimate, -left$influence),
    slope_figure(part),
    intercept_figure(part),
    if (part$family$link == "log") {
      ratio_to_expected(response$y, response$y - error, part)
    }
  )
}

mgaussian_figures <- function(part) {
  of_response <- function(k) {
    own <- column_part(part, k, "gaussian", function(link) link[, k])
    figures_for(Filter(length, numeric_figures(own)), part$family$classes[k])
  }
  unlist(lapply(seq_len(ncol(part$link)), of_response), recursive = FALSE)
}

cox_figures <- function(part) {
  response <- part$response
  pairs_of <- function(rows) {
    harrell_pairs(held_response(response, rows), part$score[rows, 1L])
  }
  times <- if (ncol(response$y) == 2L) part$times
  horizons <- lapply(times, new_horizon, response = response)
  at_times <- function(figures_of) {
    at_time <- function(k) {
      figures <- figures_of(horizons[[k]], part$hazards[, k], part)
      figures_for(Filter(length, figures), times[k])
    }
    unlist(lapply(seq_along(times), at_time), recursive = FALSE)
  }
  c(
    list(rank_figure("C", pairs_of, part), slope_figure(part)),
    at_times(horizon_scores),
    list(ratio_to_expected(part$events[, 1L], part$events[, 2L], part)),
    at_times(horizon_levels)
  )
}

horizon_scores <- function(horizon, hazard, part) {
  weights <- horizon$weights
  errors <- weights * (horizon$has_event - event_risk(hazard))^2
  figures <- list(
    auc_figure(horizon$has_event, weights, hazard, part),
    ratio_figure("brier", errors, weights, part)
  )
  lapply(figures, with_censoring, horizon)
}

horizon_levels <- function(horizon, hazard, part) {
  risk <- horizon_risk(horizon, part)
  list(null_brier_figure(risk), risk_to_expected(risk, hazard, part))
}

slope_figure <- function(part) {
  if (part$calibrates) {
    fit <- refitted(part$score - (part$response$offset %||% 0), part)
    new_figure("calibration.slope", c(fit$slopes), fit$influence[, 2L])
  }
}

intercept_figure <- function(part) {
  if (part$calibrates) {
    part$response$offset <- part$link[, 1L]
    fit <- refitted(0 * part$link, part)
    new_figure("calibration.intercept", fit$a0, fit$influence[, 1L])
  }
}

# From the figure of the cohort's own `risk`, whose interval gives this one's.
null_brier_figure <- function(risk) {
  share <- risk$estimate
  figure <- replace(
    risk,
    c("metric", "estimate"),
    list("brier.null", share * (1 - share))
  )
  c(figure, risk = share)
}

ratio_to_expected <- function(observed, expected, part) {
  if (part$calibrates && !part$is_nested) {
    weights <- part$response$weights
    ratio_figure(
      "observed.expected",
      weights * observed,
      weights * expected,
      part
    )
  }
}

risk_to_expected <- function(risk, hazard, part) {
  if (part$calibrates && !part$is_nested) {
    expected <- mean_figure("", event_risk(hazard), part)
    ratio <- risk$estimate / expected$estimate
    influence <- (risk$influence - ratio * expected$influence) /
      expected$estimate
    new_figure("observed.expected", ratio, influence)
  }
}
