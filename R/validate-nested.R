# The held-out predictions of gtisp_nested(), as a cohort.

nested_cohort <- function(nested, times = NULL) {
  cohort <- nested[c("family", "response", "foldid")]
  cohort$rows <- list(cluster = nested$cluster)
  cohort$nobs <- round(sum(cohort_observations(cohort)$count))
  cohort$seen <- 0L
  cohort <- with_times(cohort, times, nested)
  cohort$model <- held_out_model(cohort, nested$linear.predictors, nested)
  cohort$cuts <- if (!is.null(cohort$times)) risk_cuts(cohort$model$link)
  cohort[c("is_nested", "is_recalibrated")] <- list(TRUE, FALSE)
  cohort
}

# For a plot or a table, which shows one time.
nested_cohort_at <- function(nested, time) {
  cohort <- nested_cohort(nested, time)
  if (!is.null(cohort$times)) {
    check_number(cohort$times, "time")
  }
  cohort
}

# With all that intervals and gains need.
nested_report_cohort <- function(nested, times, baseline) {
  cohort <- nested_cohort(nested, times)
  cohort$model <- with_fold_fits(cohort$model, cohort, nested)
  link <- nested$baseline
  source <- nested
  name <- "the unpenalized terms"
  if (is.numeric(baseline) || is.logical(baseline)) {
    return(with_score(cohort, score_model(baseline, nested$family)))
  }
  if (!is.null(baseline)) {
    if (
      !inherits(baseline, "gtisp_nested") ||
        !identical(baseline$response$y, nested$response$y)
    ) {
      abort_input(
        "`baseline` must be a score, or a result of gtisp_nested() for the same
        rows."
      )
    }
    check_same_outcome(baseline$family, nested$family)
    source <- upgrade(baseline)
    link <- source$linear.predictors
    name <- "the other pipeline"
  }
  if (!is.null(link)) {
    cohort$baseline <- c(held_out_model(cohort, link, source), name = name)
  }
  if (!is.null(baseline)) {
    cohort$baseline <- with_fold_fits(cohort$baseline, cohort, source)
  }
  cohort
}

# Judged within the same folds as the model.
with_score <- function(cohort, baseline) {
  own <- cohort$model$link
  score <- baseline$link(list(name = "object"), nrow(own))
  check_finite(score[is_weighted(cohort), , 1L], "baseline")
  link <- 0 * own + as.vector(score)
  hazards <- if (!is.null(cohort$times)) baseline$hazards(link, NULL, cohort)
  cohort$baseline <- c(
    list(link = link, score = link, hazards = hazards, foldid = cohort$foldid),
    baseline[c("name", "is_rank")]
  )
  cohort
}

# `link` comes from the folds of the `nested` result.
held_out_model <- function(cohort, link, nested) {
  foldid <- nested$foldid
  of_run <- function(run) {
    own <- take_models(link, run)
    aligned <- aligned_links(nested, own, foldid[, run], nested$intercept)
    is_lone <- has_lone_classes(nested, foldid[, run])
    # Where the folds' levels hardly matter, curves show the real predictions.
    matters <- has_proportions(nested) || !is_small(own - aligned, aligned)
    list(
      link = if (is_lone) aligned else own,
      score = if (is_lone || matters) aligned else own
    )
  }
  runs <- gather_all(lapply(seq_len(ncol(foldid)), of_run))
  runs <- lapply(runs, array, dim(link), dimnames(link))
  c(linked_model(cohort, runs$link, runs$score), list(foldid = foldid))
}

is_small <- function(shifts, link) {
  spread <- function(values) max(apply(values, 2L, stats::sd, na.rm = TRUE))
  !isTRUE(spread(shifts) > 0.05 * spread(link))
}

linked_model <- function(cohort, link, score = link) {
  hazards <- if (!is.null(cohort$times)) {
    shape <- replace(dim(link), 2L, length(cohort$times))
    array(apply(link, 3L, held_out_hazards, cohort), shape)
  }
  list(link = link, score = score, hazards = hazards)
}

with_fold_fits <- function(model, cohort, nested) {
  link <- nested$fold.predictors
  c(model, list(fits = if (!is.null(link)) linked_model(cohort, link)))
}

# From a baseline hazard that is fitted to all of a run's rows.
held_out_hazards <- function(link, cohort) {
  if (all(is.na(link))) {
    return(rep(link, length(cohort$times)))
  }
  cohort <- without_rows(cohort, is.na(link))
  link <- array(link, c(length(link), 1L, 1L))
  strata <- as.vector(cohort$response$strata %||% rep(1L, nrow(link)))
  known <- replace(link, is.na(link), 0)
  log_hazards(cohort, known, link, strata, cohort$times)
}
