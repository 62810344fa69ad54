#' A table of the selected variables, for a paper
#'
#' @description
#' Lists what one model selects, with each variable's estimate, how stable its
#' selection is, and its annotation. The largest effects come first. With
#' `complete = TRUE` it is instead the whole formula, for a lab to compute the
#' score from.
#'
#' ```
#' gtisp_table(tuned, exponentiate = TRUE)
#' ```
#'
#' @details
#' The estimates are shrunken and were selected for their size, so the table
#' gives no standard errors or p-values. [gtisp_validate()] gives intervals from
#' a new cohort.
#'
#' @section The complete formula:
#' The score, or linear predictor, is the sum over the rows of `estimate` times
#' `expression`. That is R code on your own variables, which must have distinct
#' names. It runs in a new R session: knots, contrasts, constants and functions
#' of your own are written into it. If it is missing, `imputed` replaces it.
#' Counts are transformed with a sample's `library.size`, which is edgeR's
#' `lib.size` times its `norm.factors` (with offsets, the size that they give
#' the gene), or with DESeq2's `size.factor`.
#'
#' A row's `role` is `"intercept"`, `"selected"`, `"covariate"`, `"offset"`, or
#' `"reference"` for the level of a factor that adds nothing. Rows of the role
#' `"baseline"` are no part of the sum. Their `estimate` is the survival past
#' `time` at the fitted rows' mean score, in each `stratum`, and their
#' `expression` turns a `score` into that chance.
#'
#' @param object A result of [cv.gtisp()], or of [gtisp()] with one lambda,
#'   `size` or `s`. Or what parsnip, a workflow, mlr3 or caret fitted with
#'   gtisp. If that makes the columns by a recipe or the like, the table is of
#'   those columns, and cannot be `complete`.
#' @param stability A result of [gtisp_stability()], [gtisp_boot()] or
#'   [gtisp_nested()] on the same columns and groups.
#' @param annotation A Bioconductor container, whose feature table is used, or a
#'   data frame with the variables' names as its row names or in its first
#'   column. Variables that it lacks get `NA`.
#' @inheritParams gtisp-models
#' @param exponentiate Give `exp(estimate)`, such as an odds or hazard ratio?
#'   Those of several classes are against the first, which a column `reference`
#'   names.
#' @param complete Give every number that a prediction needs?
#' @param times For a Cox model's complete table, the times at which to give the
#'   baseline survival.
#' @return A data frame with a row for each selected column, and for each class
#'   or response if there are several:
#'   * `term`, and its `symbol`, `group` and `class` if there are any.
#'   * `estimate`, and `standardized` as in [summary.gtisp()], which is never
#'     exponentiated.
#'   * `stability`: the share of the fits that select the term's group. A column
#'     of several overlapping groups gets the highest among the selected ones.
#'     With [gtisp_stability()], `stable` says if that reaches its threshold.
#'   * The columns of `annotation`.
#' @examples
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars)
#' units <- data.frame(name = c("wt", "hp"), unit = c("1000 lb", "horsepower"))
#' gtisp_table(tuned, gtisp_boot(mpg ~ ., mtcars, nboot = 20), units)
#' gtisp_table(tuned, complete = TRUE)
#' @export
gtisp_table <- function(
  object,
  stability = NULL,
  annotation = NULL,
  s = NULL,
  exponentiate = FALSE,
  complete = !is.null(times),
  times = NULL,
  size = NULL
) {
  reported <- reported_fit(object, s, size)
  complete <- check_flag(complete, "complete") || !is.null(times)
  if (complete && !isFALSE(exponentiate)) {
    abort_input("A `complete` table is a sum, so it cannot `exponentiate`.")
  }
  if (complete && isTRUE(reported$is_processed)) {
    abort_input(
      "A `complete` table would lack the steps by which this {class(object)[1L]}
      object makes the fit's columns. Fit cv.gtisp() to a formula instead."
    )
  }
  fit <- reported$model
  table <- coefficient_table(fit)
  table <- table[table$column > 0L, ]
  table <- table[complete | is_selectable(fit)[table$column], ]
  table$standardized <- table$estimate * fit$scale[table$column]
  effect <- stats::ave(table$standardized^2, table$column, FUN = sum)
  table <- table[order(-effect * !complete, table$column), ]
  if (check_flag(exponentiate, "exponentiate")) {
    table <- exponentiated(table, fit, table["column"])
  }
  if (!is.null(stability)) {
    table <- with_stability(table, fit, stability)
  }
  dropped <- c(
    "step",
    "lambda",
    "column",
    if (all(table$group == table$term)) "group"
  )
  if (complete) {
    table <- complete_table(table, fit, times, parent.frame())
  }
  table <- table[!names(table) %in% dropped]
  for (note in describe_lone_interactions(fit)) {
    inform("{note}", "gtisp_interaction_message", note = note)
  }
  if (!is.null(annotation)) {
    added <- annotation_rows(annotation, table$term, fit)
    table <- cbind(
      table[setdiff(names(table), intersect("symbol", names(added)))],
      added
    )
    names(table) <- make.unique(names(table))
  }
  rownames(table) <- NULL
  table
}

with_stability <- function(table, fit, stability) {
  if (
    !inherits(stability, c("gtisp_stability", "gtisp_boot", "gtisp_nested"))
  ) {
    wanted <- "a result of gtisp_stability(), gtisp_boot() or gtisp_nested()"
    abort_argument("stability", wanted, stability)
  }
  frequency <- group_frequencies(fit, stability$frequency)
  coefficients <- model_coefficients(fit)
  holders <- column_groups(fit, coefficients, table$column, table$step)
  table$stability <- vapply(holders, function(groups) max(frequency[groups]), 0)
  if (inherits(stability, "gtisp_stability")) {
    table$stable <- table$stability >= stability$threshold
  }
  table
}

# For each of the fit's groups. Stability selection has none for unpenalized
# ones.
group_frequencies <- function(fit, frequency) {
  is_penalized <- fit$penalty.factor > 0 & fit$penalty.factor < Inf
  names <- fit$group.names
  if (identical(names(frequency), names)) {
    return(unname(frequency))
  }
  if (identical(names(frequency), names[is_penalized])) {
    return(replace(rep(NA_real_, length(names)), is_penalized, frequency))
  }
  check_unambiguous(names, names(frequency), "stability")
  if (!any(names %in% names(frequency))) {
    abort_input(
      "`stability` has other groups than the fit:
      {show_values(names(frequency), 3L)} against {show_values(names, 3L)}."
    )
  }
  unname(frequency[match(names, names(frequency))])
}

annotation_rows <- function(annotation, terms, fit) {
  if (is_container(annotation)) {
    annotation <- as_container(annotation)$features
  }
  if (length(dim(annotation)) != 2L) {
    abort_argument("annotation", "a data frame or a container", annotation)
  }
  table <- as.data.frame(annotation, optional = TRUE)
  columns <- fit_column_names(fit)
  # Automatic row names would pass for numeric IDs, such as Entrez's.
  is_automatic <- is.data.frame(annotation) &&
    is.integer(attr(annotation, "row.names"))
  keys <- if (!is_automatic) rownames(annotation)
  if (!any(keys %in% columns) && length(table) > 0L) {
    keys <- label_text(table[[1L]])
    table <- table[-1L]
  }
  if (!any(keys %in% columns)) {
    abort_input(
      "`annotation` names none of the fit's columns, such as
      {show_values(columns, 3L)}, in its row names or its first column."
    )
  }
  repeated <- intersect(terms, keys[duplicated(keys)])
  if (length(repeated) > 0L) {
    abort_input("`annotation` has several rows for {show_values(repeated)}.")
  }
  table[match(terms, keys), , drop = FALSE]
}
