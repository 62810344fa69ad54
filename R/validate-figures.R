# The figures of one run of predictions. Each function takes a `part` of a
# cohort: complete rows, with their `link` and any `risks` as matrices. It
# returns a list of figures. A share has the `count` of the rows that it is a
# share of. Calibration is left out unless the part `calibrates`.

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

figure <- function(metric, estimate, count = NA, at = NA) {
  list(list(metric = metric, estimate = estimate, count = count, at = at))
}

# The same figures, for a class or a time.
figures_for <- function(figures, at) {
  lapply(figures, replace, "at", at)
}

two_class_figures <- function(part, called = NULL) {
  response <- part$response
  y <- response$y
  shares <- weight_shares(part)
  link <- part$link[, 1L]
  probability <- inverse_link(part$family, link)
  called <- called %||% (probability > part$threshold)
  rate <- function(metric, among, right) {
    figure(
      metric,
      sum(shares * among * right) / sum(shares * among),
      sum(among)
    )
  }
  c(
    figure("auc", area_under_curve(y, shares, link), min(sum(y), sum(1 - y))),
    figure("brier", sum(shares * squared_error(y, probability))),
    calibration_figures(part, is_defined = any(y > 0) && any(y < 1)),
    rate("sensitivity", y, called),
    rate("specificity", 1 - y, !called),
    rate("ppv", called, y),
    rate("npv", !called, 1 - y)
  )
}

# A proportion stands for its events and its non-events.
squared_error <- function(y, probability) {
  y * (1 - probability)^2 + (1 - y) * probability^2
}

# One column of a multivariate part, as a part of this other family.
column_part <- function(part, k, core, link = part$link[, k]) {
  part$family <- new_family(core)
  part$response[c("family", "y")] <- list(core, part$response$y[, k])
  part$response$offset <- if (core == "gaussian") part$response$offset[, k]
  replace(part, "link", list(as.matrix(link)))
}

multinomial_figures <- function(part) {
  y <- part$response$y
  shares <- weight_shares(part)
  probability <- inverse_link(part$family, part$link)
  likeliest <- max.col(part$link, "first")
  right <- y[cbind(seq_along(shares), likeliest)]
  of_class <- function(k) {
    link <- stats::qlogis(pmin(pmax(probability[, k], 1e-15), 1 - 1e-15))
    figures <- two_class_figures(
      column_part(part, k, "binomial", link),
      likeliest == k
    )
    figures_for(figures, part$family$classes[k])
  }
  c(
    figure("error", sum(shares * (1 - right)), nrow(y)),
    figure("brier", sum(shares * squared_error(y, probability))),
    unlist(lapply(seq_len(ncol(y)), of_class), recursive = FALSE)
  )
}

numeric_figures <- function(part) {
  shares <- weight_shares(part)
  error <- part$response$y - inverse_link(part$family, part$link[, 1L])
  null <- plain_fit(matrix(0, length(error)), part)$deviance
  deviance <- total_deviance(part$response, part$link)
  c(
    figure("rmse", sqrt(sum(shares * error^2))),
    figure("mae", sum(shares * abs(error))),
    figure("explained", 1 - deviance / null),
    calibration_figures(part)
  )
}

mgaussian_figures <- function(part) {
  of_response <- function(k) {
    figures <- numeric_figures(column_part(part, k, "gaussian"))
    figures_for(figures, part$family$classes[k])
  }
  unlist(lapply(seq_len(ncol(part$link)), of_response), recursive = FALSE)
}

cox_figures <- function(part) {
  y <- part$response$y
  link <- array(part$link, c(nrow(y), 1L, 1L))
  at_time <- function(k) {
    time <- part$times[k]
    has_event <- (y[, 1L] <= time & y[, 2L] > 0) + 0
    weights <- weight_shares(part) * censoring_weights(part, time)
    risk <- part$risks[, k]
    count <- min(sum(has_event), sum(y[, 1L] > time))
    c(
      figure("auc", area_under_curve(has_event, weights, risk), count, time),
      figure("brier", sum(weights * (has_event - risk)^2), NA, time)
    )
  }
  times <- if (ncol(y) == 2L) seq_along(part$times)
  c(
    figure("C", concordance_index(part$response, link), sum(y[, 2L])),
    calibration_figures(part),
    unlist(lapply(times, at_time), recursive = FALSE)
  )
}

# One over the chance of being followed for as long as it takes to know whether
# a row has an event by `time`; 0 where that is not known. At a tie, events come
# before censoring.
censoring_weights <- function(part, time) {
  y <- part$response$y
  ends <- sort(unique(y[, 1L]))
  sums <- rowsum(part$response$weights * cbind(1, y[, 2L]), y[, 1L])
  exposed <- rev(cumsum(rev(sums[, 1L]))) - sums[, 2L]
  followed <- c(
    1,
    cumprod(1 - (sums[, 1L] - sums[, 2L]) / pmax(exposed, 1e-300))
  )
  before <- followed[findInterval(y[, 1L], ends, left.open = TRUE) + 1L]
  ifelse(
    y[, 1L] > time,
    1 / followed[findInterval(time, ends) + 1L],
    y[, 2L] / before
  )
}

calibration_figures <- function(part, is_defined = TRUE) {
  if (!part$calibrates) {
    return(NULL)
  }
  if (!is_defined) {
    return(c(
      figure("calibration.slope", NA),
      figure("calibration.intercept", NA)
    ))
  }
  own <- part$link - (part$response$offset %||% 0)
  slope <- figure("calibration.slope", plain_fit(own, part)$slopes[1L])
  if (!has_intercept(part$family)) {
    return(slope)
  }
  part$response$offset <- part$link[, 1L]
  c(slope, figure("calibration.intercept", plain_fit(0 * own, part)$a0))
}

# The fit without a penalty of a part's response on the columns of `x`. The
# `slopes` are columns x classes. What has no finite estimate is NA.
plain_fit <- function(x, part) {
  family <- part$family
  columns <- seq_len(ncol(x))
  terms <- new_terms(columns, columns, columns, NULL, NULL, rep(1, ncol(x)))
  options <- model_options(standardize = TRUE)
  problem <- new_problem(x, family, part$response, terms, options)
  job <- unpenalized_job(columns, problem)
  control <- gtisp_control(
    threads = 1L,
    tol = 1e-9,
    maxit = 1000L,
    progress = FALSE
  )
  slopes <- matrix(NA_real_, ncol(x), linear_predictor_count(family))
  fit <- tryCatch(
    run_core(core_paths, problem, list(job), control)[[1L]][[1L]],
    gtisp_input_error = function(condition) NULL
  )
  if (length(fit$lambda) == 0L || !ends_converged(fit)) {
    return(list(a0 = NA_real_, slopes = slopes, deviance = NA_real_))
  }
  slopes[fit$rows + 1L, ] <- matrix(
    fit$values,
    ncol = ncol(slopes),
    byrow = TRUE
  )
  list(
    a0 = fit$a0,
    slopes = slopes,
    deviance = fit$deviance * sum(part$response$weights)
  )
}
