# The models that a validation compares. Each has a `name`, and functions for
# the `link` of the `count` new rows and for their log `hazards` at the cohort's
# times. One that `is_rank` has a link on no known scale.

# With a function for its `training` link too.
cohort_model <- function(fit, x, env, name = NULL) {
  training <- function() training_link(fit, x, env)
  # The model's own prediction has already warned of whatever is amiss.
  link <- function(new, count) {
    suppressWarnings(
      new_link(fit, other_part(fit, new)),
      classes = c("gtisp_range_warning", "gtisp_assay_warning")
    )
  }
  hazards <- function(link, new, cohort, fitted = training()) {
    rows <- cohort$rows
    strata <- strata_of_rows(fit, other_part(fit, new), rows$n)[rows$given]
    unname(log_hazards(fit, fitted, link, strata, cohort$times))
  }
  list(
    fit = fit,
    name = name,
    training = training,
    link = link,
    hazards = hazards,
    is_rank = FALSE
  )
}

# What another fit can use of the new data.
other_part <- function(fit, new) {
  has_offset <- fit$offset && !isFALSE(fit$blueprint$offset_argument)
  uses <- c(
    offset = has_offset,
    covariates = any(terms_of(fit)$origin == "covariate"),
    strata = !is.null(fit$response$strata)
  )
  new[setdiff(names(new), names(which(!uses)))]
}

# By default, the unpenalized terms alone.
as_baseline <- function(baseline, fit, new, x, env) {
  if (inherits(baseline, c("gtisp", "cv.gtisp"))) {
    other <- pick_models(baseline)
    if (length(other$lambda) != 1L) {
      abort_input("`baseline` must be one model: a tuned fit, or one `lambda`.")
    }
    check_same_outcome(other$family, fit$family)
    cohort_model(other, NULL, env, "the other fit")
  } else if (inherits(baseline, c("lm", "coxph"))) {
    check_regression(baseline, fit$family)
    if (is_survival(fit$family)) {
      coxph_model(baseline)
    } else {
      glm_model(baseline, fit$family)
    }
  } else if (!is.null(baseline)) {
    score_model(new_row_values(baseline, "baseline", new$x), fit$family)
  } else if (!is.null(fit$baseline)) {
    name <- name_list(fit$group.names[fit$penalty.factor == 0], 4L)
    cohort_model(with_models(fit, fit$baseline), x, env, name)
  }
}

check_same_outcome <- function(other, family) {
  fields <- c("name", "classes")
  if (!identical(other[fields], family[fields])) {
    abort_input("`baseline` must have the model's family, and its classes.")
  }
}

# Predictions of the mean, or for two classes and survival any score that rises
# with the risk.
score_model <- function(score, family) {
  if (!is.numeric(score) && !is.logical(score)) {
    wanted <- "a numeric score, or a fit by lm(), glm(), coxph() or gtisp"
    abort_argument("baseline", wanted, score)
  }
  width <- linear_predictor_count(family)
  if (NCOL(score) != width || length(score) != NROW(score) * width) {
    abort_input(
      "`baseline` must have {counted(width, 'column')}, as a prediction has."
    )
  }
  check_finite(replace(score, is.na(score), 0), "baseline")
  score <- as.matrix(score + 0)
  if (width > 1L) {
    score <- score[,
      name_order(colnames(score), family$classes, "baseline"),
      drop = FALSE
    ]
  }
  is_share <- all(score > 0 & score < 1, na.rm = TRUE)
  is_rank <- is_survival(family) ||
    width == 1L && has_classes(family) && !is_share
  list(
    name = if (is_rank) "the given score" else "the given predictions",
    is_rank = is_rank,
    link = function(new, count) {
      check_rows(score, "baseline", count, new$name)
      as_link_array(
        if (is_rank) score else link_of_means(score, family),
        count,
        width
      )
    },
    hazards = function(link, new, cohort) {
      link[, rep(1L, length(cohort$times)), , drop = FALSE]
    }
  )
}
