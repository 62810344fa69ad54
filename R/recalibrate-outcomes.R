# A model's level and slope, fitted to a new cohort's outcomes. Its rows then
# become the model's own, which gives a Cox model their baseline hazard.

refitted_model <- function(fit, new, predictors, has_slope) {
  link <- new_link(fit, new)
  offset <- new_offset(fit, new$x, predictors, new$offset, new$name)
  cuts <- fit$recalibration$cuts %||% training_cuts(fit)
  fit <- with_new_rows(
    fit,
    outcome_cohort(fit, new, link, offset),
    predictors$x
  )
  x <- take_rows(predictors$x, fit$blueprint$rows[source_rows(fit_rows(fit))])
  link_of <- function(coefficients, offset = NULL) {
    block_link(coefficients, x, fit$recalibration$columns, offset)
  }
  line_of <- function(coefficients) {
    calibration_line(matrix(link_of(coefficients), nrow(x)), fit, has_slope)
  }
  line <- line_of(model_coefficients(fit))
  fit <- with_changed_coefficients(fit, function(coefficients) {
    along_line(coefficients, line_of(coefficients))
  })
  fitted <- function(part) {
    link_of(model_coefficients(part), fit$response$offset)
  }
  fit$linear.predictors <- fitted(fit)
  if (!is.null(fit$baseline)) {
    fit$baseline$linear.predictors <- fitted(fit$baseline)
  }
  empty <- plain_fit(matrix(0, nrow(x)), fit)$link
  fit$nulldev <- total_deviance(
    fit$response,
    as_link_array(empty, nrow(x), ncol(empty))
  )
  fit$deviance <- total_deviance(fit$response, fit$linear.predictors)
  fit$dev.ratio <- explained_share(fit$deviance, fit$nulldev)
  fit$recalibration <- list(
    columns = fit$recalibration$columns,
    has_outcomes = TRUE,
    intercept = if (has_intercept(fit$family)) line$a0,
    slope = drop(line$slopes),
    cuts = if (!is.null(cuts)) sort(cuts * c(line$slopes))
  )
  describe_line(fit, has_slope)
}

training_cuts <- function(fit) {
  link <- fit$linear.predictors
  if (is_survival(fit$family) && !is.null(link) && !fit$offset) {
    risk_cuts(link[is_weighted(fit)])
  }
}

# The baseline hazards are new, so the strata may be.
outcome_cohort <- function(fit, new, link, offset) {
  strata <- if (!is.null(fit$response$strata)) {
    find_strata(fit, new$x, new$strata)
  }
  labels <- if (!is.null(strata)) levels(factor(as_labels(strata)))
  if (!is.null(labels)) {
    attr(fit$response$strata, "levels") <- labels
  }
  cohort <- new_outcomes(fit, new, link, "y", offset)
  cohort$model$link <- take_rows(link, cohort$rows$given)
  cohort <- complete_cohort(cohort)
  if (!is.null(labels)) {
    attr(cohort$response$strata, "levels") <- labels
  }
  cohort
}

# The fields that describe the data, for the cohort's complete rows. `x` holds
# the model's columns.
with_new_rows <- function(fit, cohort, x) {
  is_used <- is_weighted(cohort)
  given <- cohort$rows$given[is_used]
  kept <- unique(given)
  used <- fit$recalibration$columns
  fit$response <- response_rows(cohort$response, is_used)
  fit[c("nobs", "row.names")] <- list(length(given), rownames(x)[given])
  fit["freq"] <- list(if (anyDuplicated(given)) tabulate(given)[kept])
  fit[c("na.action", "clusters", "row.clusters", "working.set")] <- list(NULL)
  fit$blueprint[c("data_rows", "rows", "na.action")] <- list(
    nrow(x),
    kept,
    NULL
  )
  added <- fit$blueprint$covariates$values
  if (!is.null(added)) {
    places <- used - length(own_layout(fit)$columns)
    added <- matrix(
      0,
      length(kept),
      ncol(added),
      dimnames = list(NULL, colnames(added))
    )
    added[, places[places > 0L]] <- as.matrix(x[kept, places > 0L])
    fit$blueprint$covariates$values <- added
  }
  old <- ranges_of(fit, used)
  now <- column_ranges(
    take_rows(x, given),
    seq_along(used),
    fit$response$weights
  )
  now["low", ] <- pmin(now["low", ], old["low", ], na.rm = TRUE)
  now["high", ] <- pmax(now["high", ], old["high", ], na.rm = TRUE)
  replace(fit, "ranges", list(rbind(column = used, now)))
}

# The `a0` and `slopes` that turn this `link`, which has no offset, into the
# best one for the fit's rows. A constant link has no slope to fit.
calibration_line <- function(link, fit, has_slope) {
  parts <- qr(
    scale(link, scale = FALSE) *
      (apply(link, 2L, stats::sd) > 1e-12 * max(abs(link)))[col(link)]
  )
  varying <- if (has_slope) parts$pivot[seq_len(parts$rank)]
  slopes <- diag(ncol(link))
  if (length(varying) > 0L) {
    line <- plain_fit(link[, varying, drop = FALSE], fit)
    slopes[] <- 0
    slopes[varying, ] <- line$slopes
  } else {
    fit$response$offset <- drop(link + fit$response$offset %||% 0)
    line <- plain_fit(matrix(0, nrow(link)), fit)
  }
  if (anyNA(c(line$a0, slopes))) {
    abort_input(
      "The new outcomes give no finite {what}: they lack a class, or the model
      separates them.",
      what = if (has_slope) "`slope`" else "intercept"
    )
  }
  list(a0 = line$a0, slopes = slopes)
}

along_line <- function(coefficients, line) {
  beta <- coefficients$beta
  coefficients$beta[] <- lapply(seq_along(beta), function(k) {
    Reduce(`+`, Map(`*`, beta, line$slopes[, k]))
  })
  coefficients$a0[] <- line$a0 + crossprod(line$slopes, coefficients$a0)
  coefficients
}

describe_line <- function(fit, has_slope) {
  line <- fit$recalibration
  is_single <- !is_multivariate(fit$family)
  if (is_single && line$slope < 0) {
    warn(
      "The slope is {signif(line$slope, 2L)}: the model ranks the new cohort
      worse than chance, and the recalibrated one reverses it.",
      "gtisp_recalibration_warning"
    )
  }
  slopes <- if (is_single) {
    paste("its linear predictor was multiplied by", signif(line$slope, 3L))
  } else {
    "its linear predictors were combined anew"
  }
  level <- if (is_survival(fit$family)) {
    "its baseline hazard is theirs"
  } else {
    paste(toString(signif(line$intercept, 3L)), "was added to the intercept")
  }
  with_change(
    fit,
    "It was recalibrated to the outcomes of {counted(fit$nobs, 'new row')}:
    {done}.",
    done = paste(c(slopes[has_slope], level), collapse = ", and ")
  )
}
