#' Methods for a validation
#'
#' Show, plot and tidy a result of [gtisp_validate()].
#'
#' @section Plots and their tables:
#' * `"roc"`, for classes or survival: the ROC curve, beside the baseline's.
#'   Several classes get a curve for each against the rest. For survival the
#'   outcome is an event by `time`, with the weights for censoring of the `auc`.
#' * `"calibration"`: the rows in bins of their prediction, with each bin's mean
#'   response and its interval. For survival that is the Kaplan-Meier risk of an
#'   event by `time`, or `NA` if the bin is not followed for so long.
#' * `"decision"`, for two classes or an event by `time`: the net benefit of
#'   acting on the prediction at each threshold, beside the baseline's and that
#'   of acting on everyone.
#' * `"survival"`: Kaplan-Meier curves of three risk groups, with pointwise
#'   bands, the numbers at risk and the log-rank test. The groups are cut at the
#'   thirds of the training rows' linear predictor, or for [gtisp_nested()] of
#'   the held-out one. Equal scores stay in one group, so there may be fewer.
#' * `"predictions"`: each response against its prediction.
#' * `"terms"`: the coefficients as fitted and in the new cohort, each for one
#'   standard deviation of its column.
#' * `"shift"`: how far each used column's mean has moved.
#'
#' `tidy()` gives the table behind each, and also `"metrics"`, `"gain"` and
#' `"risk.groups"`.
#'
#' @param x,object A result of [gtisp_validate()].
#' @param digits Significant digits to print.
#' @param type,what The plot or table. The default plot is `"roc"` for classes,
#'   `"survival"` for survival, and otherwise `"predictions"`.
#' @param bins The most bins of a calibration plot. There are fewer if they
#'   would hold under 15 observations each.
#' @param time One of the validation's `times`; by default the first.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @return `autoplot()` gives a ggplot object, and `tidy()` a tibble or a data
#'   frame. The others return `x`, invisibly.
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' set.seed(1)
#' nested <- gtisp_nested(type ~ ., MASS::Pima.tr, "binomial", nfolds = 5)
#' validation <- gtisp_validate(nested)
#' validation
#' plot(validation, "decision")
#' @name gtisp_validation-methods
NULL

#' @rdname gtisp_validation-methods
#' @export
print.gtisp_validation <- function(x, digits = 3L, ...) {
  warn_dots(...)
  x <- upgrade(x)
  print_call(x$call)
  say(fill_in(
    "{describe_sample(x)}{events}, {source}{clusters}.",
    events = if (!is.null(x[["events"]])) {
      paste(" with", counted(x$events, "event"))
    },
    source = if (x$is_nested) {
      "each held out in turn"
    } else if (x$seen > 0L) {
      paste("of which", x$seen, describe_seen(x))
    } else {
      "all new"
    },
    clusters = if (!is.null(x$rows$cluster)) {
      paste(", in", count_units(x), "clusters")
    }
  ))
  title <- fill_in(
    "Performance, with {100 * x$level}% intervals{rates}:",
    rates = if (!is.null(x$threshold)) {
      paste("; rates are at a threshold of", signif(x$threshold, digits))
    }
  )
  show <- function(title, table, rows = Inf) {
    print_table(title, table, digits, rows)
  }
  # Rounding error about 0 would turn a whole column into exponents.
  x$metrics$estimate <- zapsmall(x$metrics$estimate, 12L)
  times <- x$metrics[["time"]] %||% numeric(nrow(x$metrics))
  show(title, x$metrics[order(times, na.last = FALSE), ])
  show(
    paste0("Gain over ", x$baseline$name, " (above 0 is better):"),
    x[["gain"]]
  )
  show("Risk groups, cut at the thirds of the training scores:", x$risk.groups)
  say(describe_logrank(x$logrank))
  if (is_multivariate(x$family) && !is.null(x$confusion)) {
    cat("\n")
    print(x$confusion, digits = digits)
  }
  show(
    "The terms as fitted, and refitted to the new cohort:",
    x[["terms"]],
    20L
  )
  shift <- x[["shift"]]
  title <- "The largest shifts, with differences in fitted standard deviations:"
  show(
    title,
    if (!is.null(shift)) utils::head(shift[order(-abs(shift$difference)), ], 5L)
  )
  say_troubles(x[["notes"]])
  invisible(x)
}

validation_views <- c(
  "roc",
  "calibration",
  "decision",
  "survival",
  "predictions",
  "terms",
  "shift"
)

validation_table <- function(cohort, what, bins, time) {
  warn_unused(
    "here",
    bins = what != "calibration" && !isTRUE(bins == 10),
    time = if (!what %in% c("calibration", "predictions", "roc", "decision")) {
      time
    }
  )
  switch(
    what,
    roc = roc_table(cohort, time),
    calibration = calibration_table(cohort, bins, time),
    decision = decision_table(cohort, time),
    survival = risk_group_table(cohort),
    predictions = prediction_table(cohort, time),
    cohort[[what]] %||% abort_input("This validation has no `{what}`.")
  )
}
