# The held-out predictions of gtisp_nested(), as a cohort.

nested_cohort <- function(nested, times = NULL) {
  cohort <- nested[c("family", "response", "nobs", "foldid")]
  cohort$rows <- list(cluster = nested$cluster)
  cohort <- with_times(cohort, times, nested)
  cohort$model <- held_out_model(cohort, nested$linear.predictors)
  cohort$cuts <- if (!is.null(cohort$times)) risk_cuts(cohort$model$link)
  cohort$is_nested <- TRUE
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

with_nested_baseline <- function(cohort, nested, baseline) {
  link <- nested$baseline
  name <- "the unpenalized terms"
  if (!is.null(baseline)) {
    if (
      !inherits(baseline, "gtisp_nested") ||
        !identical(baseline$response$y, nested$response$y)
    ) {
      abort_input(
        "`baseline` must be a result of gtisp_nested() for the same rows."
      )
    }
    check_same_outcome(baseline$family, nested$family)
    link <- baseline$linear.predictors
    name <- "the other pipeline"
  }
  if (!is.null(link)) {
    cohort$baseline <- c(held_out_model(cohort, link), name = name)
  }
  cohort
}

# Risks come from a baseline hazard that is fitted to all of a run's rows.
held_out_model <- function(cohort, link) {
  risks_of <- function(link) {
    if (all(is.na(link))) {
      return(rep(link, length(cohort$times)))
    }
    cohort <- without_rows(cohort, is.na(link))
    link <- array(link, c(length(link), 1L, 1L))
    strata <- as.vector(cohort$response$strata %||% rep(1L, nrow(link)))
    known <- replace(link, is.na(link), 0)
    1 - survival_probabilities(cohort, known, link, strata, cohort$times)
  }
  shape <- replace(dim(link), 2L, length(cohort$times))
  risks <- if (!is.null(cohort$times)) array(apply(link, 3L, risks_of), shape)
  list(link = link, risks = risks)
}
