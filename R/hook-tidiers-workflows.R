# lintr does not know these generics, whose packages are only suggested.
# nolint start: object_name_linter.

#' Tidy the result of a workflow
#'
#' Methods of the `tidy()` generic for results that are not fits. Covariates are
#' left out of them.
#'
#' @param x A result of one of the functions below.
#' @param what For [gtisp_nested()]: `"measures"`, `"folds"`, `"size"`,
#'   `"predictions"`, `"roc"`, `"calibration"` or `"frequency"`.
#' @param bins,time As for the calibration plot; see [gtisp_nested-methods].
#' @param exponentiate For a bootstrap, give `exp()` of the mean `estimate`?
#'   Several classes are set against the first. Its `sd` stays that of the
#'   coefficients.
#' @param ... Must be empty, apart from the `conf.int`, `conf.level` and
#'   `exponentiate` that table-making packages pass, which have no effect.
#' @return A tibble, or a data frame if that package is not installed.
#'   * [gtisp_stability()]: each penalized `group`, its `frequency`, and whether
#'     it is `selected`.
#'   * [gtisp_boot()]: each `term` that some fit selects, its `frequency`, and
#'     its mean `estimate` and `sd`, zeros included.
#'   * [gtisp_screen()]: each kept `group` and its `norm`.
#'   * [gtisp_spectrum()]: its `lines`.
#'   * [gtisp_threshold()]: each `rule`'s `value` and `penalty` at each `t`.
#'
#'   For [gtisp_nested()] it depends on `what`:
#'   * `"measures"`: each `measure`, with its `mean`, `sd.repeats` and
#'     `sd.folds`.
#'   * `"folds"` and `"size"`: the result's `folds` and `by.size`.
#'   * `"predictions"`: each `row` in each `run`, with its `fold` and its
#'     `observed` and `predicted` response. For Cox that is an event by `time`,
#'     which is `NA` for a row that was censored before.
#'   * `"roc"`: the `specificity` and `sensitivity` at each `threshold` of each
#'     `run`.
#'   * `"calibration"`: each `bin`, with its `n` rows, their mean `predicted`
#'     and `observed` response, `conf.low` and `conf.high`.
#'   * `"frequency"`: each `group` that some fit selects, and its `frequency`.
#'
#'   Several classes or responses add a column `class` where it applies.
#' @seealso [gtisp-tidiers] for fits, and [gtisp_table()].
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' set.seed(1)
#' nested <- gtisp_nested(am ~ ., mtcars, "binomial", nfolds = 4)
#' generics::tidy(nested)
#' generics::tidy(nested, "calibration")
#' @name gtisp-workflow-tidiers
NULL

#' @rdname gtisp-workflow-tidiers
#' @exportS3Method generics::tidy
tidy.gtisp_nested <- function(
  x,
  what = "measures",
  bins = 10,
  time = NULL,
  ...
) {
  check_tidy_dots(...)
  x <- upgrade(x)
  measures <- summary(x)$measures
  what <- check_choice(what, "what", c(nested_views, "folds", "predictions"))
  warn_unused(
    "on this table",
    bins = what != "calibration" && !isTRUE(bins == 10),
    time = if (!what %in% c("predictions", "calibration")) time
  )
  as_tidy(switch(
    what,
    measures = data.frame(measure = rownames(measures), measures),
    folds = x$folds,
    size = x$by.size,
    predictions = prediction_table(nested_cohort_at(x, time), NULL),
    roc = roc_table(nested_cohort(x)),
    calibration = calibration_table(nested_cohort_at(x, time), bins, NULL),
    frequency = frequency_table(top_frequencies(x, Inf), x)
  ))
}

frequency_table <- function(frequency, object) {
  group <- as.character(names(frequency))
  with_symbols(data.frame(group, frequency = unname(frequency)), object)
}

#' @rdname gtisp-workflow-tidiers
#' @exportS3Method generics::tidy
tidy.gtisp_stability <- function(x, ...) {
  check_tidy_dots(...)
  x <- upgrade(x)
  table <- frequency_table(x$frequency[order(-x$frequency)], x)
  table$selected <- table$frequency >= x$threshold
  as_tidy(table)
}

#' @rdname gtisp-workflow-tidiers
#' @exportS3Method generics::tidy
tidy.gtisp_boot <- function(x, ..., exponentiate = FALSE) {
  check_tidy_dots(...)
  x <- upgrade(x)
  columns <- frequent_columns(x, Inf)
  beta <- replicate_coefficients(x)$beta
  tables <- lapply(seq_along(beta), function(k) {
    table <- estimate_table(as.matrix(beta[[k]][columns, , drop = FALSE]))
    names(table)[c(1L, 3L)] <- c("term", "estimate")
    if (length(beta) == 1L) {
      return(table)
    }
    cbind(table[1L], class = rep(x$classnames[k], nrow(table)), table[-1L])
  })
  table <- do.call(rbind, tables)
  if (check_flag(exponentiate, "exponentiate")) {
    table <- exponentiated(table, x, list(rep(columns, length(beta))))
  }
  as_tidy(with_symbols(table, x))
}

#' @rdname gtisp-workflow-tidiers
#' @exportS3Method generics::tidy
tidy.gtisp_screen <- function(x, ...) {
  check_tidy_dots(...)
  x <- upgrade(x)
  table <- data.frame(group = x$groups, norm = x$norms)
  as_tidy(with_symbols(table[order(-table$norm), ], x))
}

#' @rdname gtisp-workflow-tidiers
#' @exportS3Method generics::tidy
tidy.gtisp_spectrum <- function(x, ...) {
  check_tidy_dots(...)
  as_tidy(coef(x))
}

#' @rdname gtisp-workflow-tidiers
#' @exportS3Method generics::tidy
tidy.gtisp_threshold <- function(x, ...) {
  check_tidy_dots(...)
  as_tidy(data.frame(
    rule = rownames(summary(x))[col(x$value)],
    t = x$t[row(x$value)],
    value = as.vector(x$value),
    penalty = as.vector(x$penalty)
  ))
}

#' @rdname gtisp_validation-methods
#' @exportS3Method generics::tidy
tidy.gtisp_validation <- function(
  x,
  what = "metrics",
  bins = 10,
  time = NULL,
  ...
) {
  check_tidy_dots(...)
  what <- check_choice(
    what,
    "what",
    c("metrics", "gain", "risk.groups", validation_views)
  )
  as_tidy(validation_table(upgrade(x), what, bins, time))
}

# nolint end
