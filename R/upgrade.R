# The one place that knows how earlier releases laid out their results. Every
# method starts with upgrade(), and may then count on every field being there.
# Format 1 had three layouts, each with more fields than the one before.

format_version <- 2L

upgrade <- function(object) {
  version <- object$format.version
  if (identical(version, format_version)) {
    return(object)
  }
  if (!isTRUE(version == 1L)) {
    abort_input(
      "This fit has format version {show_object(version)}, but this gtisp reads
      versions up to {format_version}. Update the package, or fit again."
    )
  }
  steps <- list(
    gtisp = upgrade_models,
    cv.gtisp = upgrade_tuned,
    gtisp_boot = upgrade_predictor,
    gtisp_nested = upgrade_nested,
    gtisp_screen = upgrade_screen,
    gtisp_stability = upgrade_source,
    gtisp_spectrum = upgrade_spectrum,
    gtisp_validation = upgrade_validation,
    gtisp_threshold = identity
  )
  object <- steps[[intersect(class(object), names(steps))[1L]]](object)
  replace(object, "format.version", format_version)
}

# Validation passes on a note that is true of the object.
with_lack <- function(object, lacks, note) {
  if (lacks) {
    object$notes <- c(object$notes, fill_in(paste("This saved result", note)))
  }
  object
}

no_baseline <- "does not hold the model of its covariates alone, so it gains
  over no `baseline` unless you give one."

upgrade_source <- function(object) {
  blueprint <- object[["blueprint"]]
  written <- object$call[["formula"]]
  if (!is.null(blueprint[["terms"]]) && is_call_to(written, "~")) {
    formula <- eval(written, environment(blueprint$terms))
    object$blueprint <- blueprint <- with_absent(blueprint, formula = formula)
  }
  outcome <- blueprint[["formula"]][[2L]]
  if (!is.null(outcome) && !uses_summaries(outcome)) {
    object$blueprint$response <- outcome
  }
  with_absent(
    object,
    formula = blueprint[["formula"]],
    na.action = blueprint[["na.action"]],
    impute = !is.null(object[["means"]]),
    notes = character(),
    nulls = c("assay", "covariates", "clusters", "working.set", "symbols")
  )
}

# Those releases did not store the constants of a response such as scale(y).
uses_summaries <- function(code) {
  summaries <- c("scale", "mean", "median", "sd", "quantile", "min", "max")
  any(setdiff(all.names(code), all.vars(code)) %in% c(summaries, "rank"))
}

# What is not known of the columns' ranges is NA.
upgrade_coefficients <- function(fit) {
  fit <- with_absent(fit, nulls = c("norms", "means", "ranges"))
  used <- fit$ranges["column", ] %||% used_columns(model_coefficients(fit))
  rows <- c("column", range_fields)
  ranges <- array(NA_real_, c(length(rows), length(used)), list(rows, NULL))
  ranges[rownames(fit$ranges) %||% "column", ] <- fit$ranges %||% used
  replace(fit, "ranges", list(ranges))
}

# Boots and sets of models both hold coefficients, and predict.
upgrade_predictor <- function(object) {
  with_absent(upgrade_coefficients(upgrade_source(object)), nulls = "copies")
}

upgrade_models <- function(fit) {
  fit <- with_absent(
    upgrade_predictor(fit),
    indexed.by = "lambda",
    equation = "fixed point",
    separating = character(),
    separating.free = character(),
    aliased = 0L,
    nulls = c("kept.groups", "passes", "freq", "baseline", "row.clusters")
  )
  if (is.null(fit$kept.groups) && !is.null(fit$screen)) {
    fit$kept.groups <- unique(fit$group[fit$screen])
  }
  fit$control <- as_control(fit$control)
  fit <- if (is.object(fit$start)) upgrade_panels(fit) else fit
  fit <- upgrade_baseline(fit)
  lacks <- is.null(fit$baseline) && any(fit$penalty.factor == 0)
  fit <- with_lack(fit, lacks, no_baseline)
  note <- "does not hold its columns' ranges, so no shift is shown."
  with_lack(fit, anyNA(fit$ranges["mean", ]), note)
}

# The default tuning's models had a start each. At first they were solved from
# there, and later they were panels that took no iteration.
upgrade_panels <- function(fit) {
  fit[c("indexed.by", "start")] <- list("size", NA_character_)
  if (all(fit$iterations == 0L)) {
    fit[c("equation", "penalty")] <- list("projection", "none")
    unsolved <- list(rep(NA_real_, length(fit$lambda)))
    fit[c("objective", "lipschitz", "iterations")] <- unsolved
  }
  fit
}

# The first releases did not store the model of the unpenalized terms alone, but
# most paths begin with it.
upgrade_baseline <- function(fit) {
  old <- fit$baseline
  if (!is.null(old)) {
    fit$baseline <- in_glmnet_shapes(old[names(old) != "link"], fit$family)
    fit$baseline["linear.predictors"] <- list(old$link)
  } else if (any(fit$penalty.factor == 0) && model_sizes(fit)[1L] == 0L) {
    first <- models_at(fit, new_places(1L, fit, "s0"))
    fit$baseline <- first[c("a0", "beta", "norms", "means")]
    fit$baseline["linear.predictors"] <- first["linear.predictors"]
  }
  fit
}

upgrade_tuned <- function(tuned) {
  fit <- upgrade(tuned$gtisp.fit)
  fit["clusters"] <- list(tuned[["clusters"]])
  tuned <- with_absent(
    tuned,
    scored.folds = seq_len(max(tuned$foldid)),
    method.reason = tuned[["scv.reason"]],
    independent = fit$nobs,
    nulls = c("size", "average", "firmness", "fit.preval", "panel.basis")
  )
  tuned[c("clusters", "scv.reason")] <- NULL
  if (has_panels(fit)) {
    tuned$start.min <- NA_character_
    fit["call"] <- list(tuned$call)
  }
  if (!is.null(tuned$average)) {
    tuned$average <- upgrade_coefficients(tuned$average)
    average <- with_models(fit, tuned$average)
    tuned$panel.basis <- plain_basis(average, tuned$independent)
  }
  replace(tuned, "gtisp.fit", list(fit))
}

upgrade_nested <- function(nested) {
  nested <- with_absent(
    upgrade_source(nested),
    by.size = data.frame(size = integer()),
    intercept = !isFALSE(nested$call[["intercept"]]),
    nulls = c("baseline", "cluster", "fold.predictors")
  )
  lacks <- is.null(nested$baseline) && length(nested$covariates) > 0L
  note <- "does not show how much its fits differ, so the intervals are too
    narrow. Run gtisp_nested() again for those."
  with_lack(
    with_lack(with_lack(nested, lacks, no_baseline), TRUE, note),
    is.null(nested$cluster) && !is.null(nested$clusters),
    "does not hold its clusters, so the intervals may be too narrow."
  )
}

upgrade_screen <- function(screen) {
  norms <- rep(NA_real_, length(screen$groups))
  with_absent(upgrade_source(screen), norms = norms, nobs = screen$dim[1L])
}

upgrade_spectrum <- function(spectrum) {
  spectrum$cv <- upgrade(spectrum$cv)
  if (spectrum$cv$gtisp.fit$equation == "projection") {
    spectrum$cv$gtisp.fit$equation <- "ridge fit"
  }
  with_absent(spectrum, trend = numeric())
}

upgrade_validation <- function(validation) {
  for (which in intersect(c("model", "baseline"), names(validation))) {
    model <- validation[[which]]
    model$score <- model$link
    model$hazards <- if (!is.null(model$risks)) log(-log1p(-model$risks))
    validation[[which]] <- model
  }
  with_absent(validation, is_nested = FALSE, seen = 0L, is_recalibrated = FALSE)
}
