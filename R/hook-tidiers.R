#' Tidy a fit
#'
#' Methods for the generics of the broom and generics packages. For a path they
#' cover every lambda, and after [cv.gtisp()] the chosen model, unless `size` or
#' `s` says otherwise. `augment()` needs exactly one model.
#'
#' @param x A result of [gtisp()] or [cv.gtisp()].
#' @inheritParams gtisp-models
#' @param return_zeros Include the coefficients that are zero?
#' @param what `"coefficients"`, or `"candidates"` for every model searched.
#' @param data The training data, to which columns are added. By default only
#'   the new columns are returned.
#' @param newdata,newoffset,newcovariates New rows to predict for, with their
#'   offset and covariates, as in [predict.gtisp()].
#' @param exponentiate Return `exp(estimate)`, such as odds or hazard ratios?
#'   Those of several classes are against the first.
#' @param conf.int Only `FALSE`, since intervals would ignore the selection.
#' @param type.predict The scale of `.fitted`: `"response"` or `"link"`, which
#'   for Cox may be called `"risk"` and `"lp"`.
#' @param type.residuals The type of `.resid`, as in [residuals.gtisp()].
#' @param ... Must be empty, apart from a `conf.level` for `tidy()`.
#'
#' @return A tibble, or a data frame if that package is not installed.
#'   * `tidy()` has a row per coefficient: `term`, `group`, `class` (for several
#'     classes or responses), `step` (which of the models), `lambda` and
#'     `estimate`.
#'   * `glance()` has a row per model: `lambda`, `eta`, `ngroups`, `nzero`,
#'     `deviance`, `dev.ratio`, `nulldev` and `nobs`. After [cv.gtisp()] it adds
#'     `method`, `criterion`, `measure`, and the `score` with its `score.se`. An
#'     SCV score is not a test error.
#'   * `augment()` has a row per observation: the mean `.fitted`, the likeliest
#'     `.class` if there are classes, and for training rows the default
#'     residual `.resid`. Several classes or responses get a column each.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars)
#' generics::tidy(tuned)
#' generics::glance(tuned)
#' generics::augment(tuned, mtcars)
#' @name gtisp-tidiers
NULL

#' @rdname gtisp-tidiers
#' @exportS3Method generics::tidy
tidy.gtisp <- function(
  x,
  s = NULL,
  return_zeros = FALSE,
  ...,
  size = NULL,
  exponentiate = FALSE,
  conf.int = FALSE
) {
  if (check_flag(conf.int, "conf.int")) {
    abort_intervals("`conf.int` must be FALSE")
  }
  check_dots(..., allowed = "conf.level")
  zeros <- check_flag(return_zeros, "return_zeros")
  fit <- pick_models(x, s, size)
  table <- coefficient_table(fit, zeros)
  if (check_flag(exponentiate, "exponentiate")) {
    table <- exponentiated(table, fit, table[c("step", "column")])
  }
  as_tidy(table[names(table) != "column"])
}

#' @rdname gtisp-tidiers
#' @exportS3Method generics::tidy
tidy.cv.gtisp <- function(
  x,
  s = NULL,
  return_zeros = FALSE,
  what = "coefficients",
  ...,
  size = NULL
) {
  what <- check_choice(what, "what", c("coefficients", "candidates"))
  if (what == "coefficients") {
    return(tidy.gtisp(x, s, return_zeros, ..., size = size))
  }
  check_tidy_dots(...)
  warn_unused("for candidates", s = s, size = size, return_zeros = return_zeros)
  x <- upgrade(x)
  table <- x$candidates
  table$chosen <- seq_len(nrow(table)) == x$chosen
  as_tidy(table)
}

#' @rdname gtisp-tidiers
#' @exportS3Method generics::glance
glance.gtisp <- function(x, s = NULL, ..., size = NULL) {
  check_dots(...)
  models <- pick_models(x, s, size)
  table <- model_table(models)
  table[c("nulldev", "nobs")] <- models[c("nulldev", "nobs")]
  if (inherits(x, "cv.gtisp")) {
    table[c("method", "criterion", "measure", "score", "score.se")] <- c(
      upgrade(x)[c("method", "criterion", "type.measure")],
      lapply(models[c("cvm", "cvsd")], as.double)
    )
  }
  as_tidy(table)
}

#' @rdname gtisp-tidiers
#' @exportS3Method generics::glance
glance.cv.gtisp <- glance.gtisp

#' @rdname gtisp-tidiers
#' @exportS3Method generics::augment
augment.gtisp <- function(
  x,
  data = NULL,
  newdata = NULL,
  s = NULL,
  newoffset = NULL,
  ...,
  size = NULL,
  type.predict = "response",
  type.residuals = NULL,
  newcovariates = NULL
) {
  check_dots(...)
  fit <- pick_model(x, s, size)
  new <- as_new_data(NULL, newdata, newoffset, newcovariates)
  scales <- c("response", "link", if (is_survival(fit$family)) c("risk", "lp"))
  on_link <- check_choice(type.predict, "type.predict", scales) %in%
    c("link", "lp")
  if (!is.null(new)) {
    warn_unused(
      "beside `newdata`",
      data = data,
      type.residuals = type.residuals
    )
    columns <- predicted_columns(fit, new_link(fit, new), on_link)
    return(add_columns(as_table(newdata), columns))
  }
  source <- if (is.null(fit$linear.predictors)) data
  link <- training_link(fit, source, parent.frame())
  residuals <- link_residuals(fit, link, type.residuals, "type.residuals")
  columns <- c(
    predicted_columns(fit, link, on_link),
    class_columns(residuals, ".resid", fit)
  )
  rows <- fit_rows(fit)
  columns <- lapply(lapply(columns, by_kept_row, rows), padded, rows)
  table <- as_table(data)
  add_columns(if (!is.null(table)) padded_table(table, rows), columns)
}

#' @rdname gtisp-tidiers
#' @exportS3Method generics::augment
augment.cv.gtisp <- augment.gtisp

predicted_columns <- function(fit, link, on_link) {
  fitted <- if (on_link) link else model_means(link, fit)
  columns <- class_columns(fitted, ".fitted", fit)
  if (has_classes(fit$family)) {
    classes <- fit$classnames
    columns$.class <- factor(classes[likeliest_class(link)], classes)
  }
  columns
}

class_columns <- function(values, prefix, fit) {
  columns <- lapply(seq_len(ncol(values)), function(k) unname(values[, k, 1L]))
  suffix <- if (is_multivariate(fit$family)) paste0("_", fit$classnames)
  stats::setNames(columns, paste0(prefix, suffix))
}

# Samples in rows. A Bioconductor container stands for its sample table.
as_table <- function(data) {
  if (is.null(data) || is.data.frame(data)) {
    data
  } else if (is_container(data)) {
    as.data.frame(as_container(data)$samples)
  } else if (is.null(dim(data))) {
    NULL
  } else {
    check_dense_size(nrow(data), ncol(data), "The table of predictors", 2)
    as.data.frame(as.matrix(data))
  }
}

add_columns <- function(table, columns) {
  if (is.null(table)) {
    return(as_tidy(list2DF(columns)))
  }
  row_names <- if (is.character(attr(table, "row.names"))) {
    list(.rownames = rownames(table))
  }
  table <- c(row_names, as.list(table))
  table[names(columns)] <- columns
  count <- length(columns[[1L]])
  as_tidy(structure(table, row.names = seq_len(count), class = "data.frame"))
}

as_tidy <- function(table) {
  rownames(table) <- NULL
  if (!requireNamespace("tibble", quietly = TRUE)) {
    return(table)
  }
  tibble::as_tibble(table, .name_repair = "minimal")
}

# Packages that make tables pass these three to every tidy() method.
check_tidy_dots <- function(
  ...,
  conf.int = FALSE,
  conf.level,
  exponentiate = FALSE
) {
  check_dots(...)
  warn_unused("here", conf.int = conf.int, exponentiate = exponentiate)
}
