#' Methods for nested cross-validation
#'
#' Show and plot a result of [gtisp_nested()], and get its held-out predictions.
#'
#' @param x,object A result of [gtisp_nested()].
#' @param digits Significant digits to print.
#' @param top How many of the most often selected groups to list or draw.
#' @param type For `predict()`, `"link"`, `"response"` or `"class"`, as in
#'   [predict.gtisp()]. For `plot()`, `"measures"`, `"size"`, `"roc"`,
#'   `"calibration"` or `"frequency"`.
#' @param bins The most bins of a calibration plot. There are fewer if they
#'   would hold under 15 observations each.
#' @param time The horizon of a Cox model's calibration and ROC curves. The
#'   default is the median of the event times.
#' @param run The repeats to return. The default is all.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#'
#' @return `predict()` gives each row's prediction by the fit that left it out:
#'   a matrix of rows by repeats, or an array of rows by classes by repeats. It
#'   is `NA` where that fit failed.
#'
#'   `summary()` gives the `measures` (each one's mean, and its standard
#'   deviation between repeats and between folds), the `frequency` of the `top`
#'   groups, and for classes a `confusion` table, averaged over repeats.
#'
#' @section Plots:
#' * `"measures"` shows each measure in every fold and repeat, and its mean.
#' * `"size"` shows each measure by the number of variables, with bars of one
#'   standard error. A dashed line marks the models that tuning chose.
#' * `"roc"` draws the ROC curve of each repeat's held-out predictions, and with
#'   more than two classes that of each class against the rest. A curve pools
#'   the folds, shifted as in [gtisp_nested()] if their levels matter, so its
#'   area can differ a little from the `auc` in its legend.
#' * `"calibration"` sorts the rows into bins by their held-out prediction, and
#'   sets each bin's mean response against its mean prediction, with a 95%
#'   interval. Repeats are pooled, and clusters count as clusters. For Cox
#'   it sets the Kaplan-Meier risk of an event by `time` against the predicted
#'   one, whose baseline hazard is fitted to all rows.
#' * `"frequency"` shows how often each group was selected.
#'
#' [tidy()][gtisp-workflow-tidiers] gives the numbers behind each, and
#' [gtisp_validate()] a fuller report, with intervals.
#' @examples
#' set.seed(1)
#' nested <- gtisp_nested(Species ~ ., iris, "multinomial", nfolds = 5)
#' summary(nested)
#' plot(nested)
#' plot(nested, "size")
#' plot(nested, "roc")
#' head(predict(nested, type = "class"))
#' @name gtisp_nested-methods
NULL

#' @rdname gtisp_nested-methods
#' @method print gtisp_nested
#' @export
print.gtisp_nested <- function(x, digits = 3L, ...) {
  warn_dots(...)
  print_call(x$call)
  overview <- summary(x)
  print_nested_measures(overview, digits)
  say_troubles(overview$troubles)
  invisible(x)
}

#' @rdname gtisp_nested-methods
#' @method summary gtisp_nested
#' @export
summary.gtisp_nested <- function(object, top = 10, ...) {
  object <- upgrade(object)
  check_dots(...)
  top <- check_count(top, "top")
  runs <- object$runs[-1L]
  spread <- function(table) vapply(table, stats::sd, 0, na.rm = TRUE)
  folds <- apply(object$foldid, 2L, max)
  result <- list(
    measures = data.frame(
      mean = colMeans(runs, na.rm = TRUE),
      sd.repeats = spread(runs),
      sd.folds = spread(object$folds[names(runs)])
    ),
    frequency = top_frequencies(object, top),
    confusion = if ("error" %in% names(runs)) {
      confusion_table(nested_cohort(object))
    },
    symbols = object$symbols,
    family = object$family,
    nobs = object$nobs,
    folds = folds,
    source = describe_source(object),
    troubles = c(
      describe_unranked(object),
      describe_troubles(object, sum(folds))
    )
  )
  structure(result, class = "summary.gtisp_nested")
}

describe_unranked <- function(nested) {
  measure <- Filter(is_rank_measure, names(nested$runs))
  if (length(measure) > 0L) {
    has_pair <- !is.na(nested$folds[[measure]])
    is_pooled <- all(tapply(has_pair, nested$folds$run, sum) < 2L)
    is_pooled <- is_pooled || has_proportions(nested)
    describe_ranking(measure, sum(has_pair), length(has_pair), is_pooled)
  }
}

#' @rdname gtisp_nested-methods
#' @method print summary.gtisp_nested
#' @export
print.summary.gtisp_nested <- function(x, digits = 3L, ...) {
  warn_dots(...)
  print_nested_measures(x, digits)
  if (!is.null(x$confusion)) {
    cat(
      "\nHeld-out classes",
      if (length(x$folds) > 1L) ", per repeat",
      sep = ""
    )
    cat(":\n")
    print(x$confusion, digits = digits)
  }
  print_frequency(by_symbol(x$frequency, x), digits)
  say_troubles(x$troubles)
  invisible(x)
}

print_nested_measures <- function(overview, digits) {
  say(paste0(describe_sample(overview), "."), overview$source)
  say(fill_in(
    "Held-out performance over {length(overview$folds)} repeat{?s} of {folds}
    outer folds:",
    folds = paste(unique(range(overview$folds)), collapse = " to ")
  ))
  table <- as.matrix(overview$measures)
  table[] <- formatC(table, digits = digits, format = "fg", flag = "#")
  table[] <- sub("[.]$", "", table)
  colnames(table) <- c("Mean", "SD of repeats", "SD of folds")
  cat("\n")
  shown <- c(TRUE, length(overview$folds) > 1L, TRUE)
  print(table[, shown], quote = FALSE, right = TRUE)
}

#' @rdname gtisp_nested-methods
#' @export
predict.gtisp_nested <- function(
  object,
  type = c("link", "response", "class"),
  run = NULL,
  ...
) {
  if (!is.character(type) || any(c("newx", "newdata") %in% ...names())) {
    abort_input(
      "gtisp_nested() keeps held-out predictions, not a model. To predict new
      rows, use cv.gtisp()."
    )
  }
  check_dots(...)
  type <- check_choice(type, "type", c("link", "response", "class"))
  object <- upgrade(object)
  runs <- object$runs$run
  if (!is.null(run) && (!is.numeric(run) || !all(run %in% runs))) {
    abort_argument("run", paste("among the repeats 1 to", length(runs)), run)
  }
  link <- object$linear.predictors[TRUE, , run %||% runs, drop = FALSE]
  format_predictions(link, object$family, type)
}
