#' Estimate the test error of the whole pipeline
#'
#' @description
#' Puts an outer cross-validation around [cv.gtisp()]. Standardization,
#' screening, fitting and tuning are all done again without each outer fold,
#' which is then predicted. Unlike the score that tuning minimizes, this is a
#' fair estimate of the error on new data.
#'
#' ```
#' nested <- gtisp_nested(x, y, family = "binomial", repeats = 5)
#' gtisp_validate(nested)
#' ```
#'
#' @section Measures:
#' | Family | Measures |
#' |---|---|
#' | binomial | `error` (share misclassified), `deviance`, `auc` |
#' | multinomial | `error`, `deviance` |
#' | Cox | `deviance`, `C` |
#' | others | `deviance`, `mse`, `mae` |
#'
#' They are defined in [gtisp-tuning], and a repeat's value is the mean over
#' its folds, each weighted by its rows. `size` is the mean number of selected
#' groups, covariates aside.
#'
#' If fewer than two folds hold a pair to compare, as in leave-one-out, `auc`,
#' `C` and `error` come from all the folds together. So does the `auc` of
#' counts. A fold's intercept moves against the rows that it leaves out, which
#' would make a weak model seem worse than chance. So each fold's predictions
#' are first shifted by as much as brings its empty model to the folds' mean.
#'
#' With few samples one split is noisy, so use several `repeats`. Their spread
#' shows how much the split matters. It is not a standard error, since all
#' repeats use the same rows. [gtisp_validate()] gives intervals.
#'
#' If several rows come from one patient or batch, give `cluster`. Outer and
#' inner folds then hold whole clusters; see [gtisp-data].
#'
#' The columns of a formula, such as a spline's knots, are built once from all
#' rows. They do not depend on the response.
#'
#' @section Parallel runs and failures:
#' All random numbers are drawn before any fit, so [set.seed()] gives the same
#' result with any `BPPARAM`. Each worker uses the `threads` of `control`; with
#' a worker on every core, set them to 1. The `progress` of `control` follows
#' the fits as a whole.
#'
#' A fit that fails is left out, and the rest are kept. Its error, and any fit's
#' warnings, go into the result and are summed up in one warning. If every fit
#' fails, the first error is raised.
#'
#' @inheritParams cv.gtisp
#' @param ... Other arguments of [cv.gtisp()] and [gtisp()], by name. They
#'   define the pipeline.
#' @param nfolds The number of outer folds. Each gets its share of every class,
#'   of the events, or of the nonzero counts.
#' @param repeats How many times to draw the outer folds.
#' @param foldid The outer folds, in place of `nfolds` and `repeats`: a label
#'   for each row, or a matrix with a column of labels for each repeat. Use it
#'   to compare methods on the same folds.
#' @param inner.nfolds The number of folds for tuning. If it exceeds the rows
#'   at hand, each is a fold.
#' @param inner.repeats How many times tuning draws its folds, as the `repeats`
#'   of [cv.gtisp()].
#' @param panel A list of rules for [gtisp_panel()], such as
#'   `list(size = 5, drop = "ESR1")`. Each fit then makes its panel under them,
#'   and so do the sizes of `by.size`.
#' @param BPPARAM A back-end of the BiocParallel package, such as
#'   `MulticoreParam()` or `SnowParam()`, over which to spread the fits. `NULL`
#'   runs them in turn.
#'
#' @return A list of class `gtisp_nested`, with
#'   * `runs`: a data frame of the measures and mean size in each repeat.
#'   * `folds`: the same for each fold, with the chosen `lambda`, `eta` and
#'     `start`.
#'   * `by.size`: the test error of each `size` from 0 to 20, as [gtisp-models]
#'     defines it, from the same fits. Each measure has its standard error over
#'     the folds beside it, as in `deviance.se`. Sizes that some fold has no
#'     model for are left out. If you pick the best size from this table, its
#'     figure is again a little optimistic.
#'   * `foldid`: the outer folds, numbered, with a column per repeat.
#'   * `linear.predictors`: the held-out predictions. A Cox model's are centred
#'     on each fold's training rows, so that folds can be compared, whereas a
#'     single fit's are not. See [predict.gtisp_nested()].
#'   * `fold.predictors`: those of the first 30 fits for all rows, by which
#'     [gtisp_validate()] sees how much the fits differ.
#'   * `baseline`: the held-out predictions of the unpenalized terms alone, if
#'     there are any.
#'   * `frequency`: the share of the fits that select each group.
#'   * `failures` and `warnings`: data frames of `run`, `fold` and `message`.
#' @seealso [gtisp_nested-methods], [gtisp_validate()], [gtisp_boot()]
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(80 * 100), 80)
#' y <- rbinom(80, 1, plogis(2 * x[, 1] - 2 * x[, 2]))
#' nested <- gtisp_nested(x, y, "binomial", dfmax = 10, nfolds = 5, repeats = 2)
#' nested
#' head(nested$by.size)
#'
#' # The lasso on the same folds
#' gtisp_nested(
#'   x,
#'   y,
#'   "binomial",
#'   penalty = "lasso",
#'   nlambda = 20,
#'   foldid = nested$foldid
#' )
#' @export
gtisp_nested <- function(x, ...) {
  UseMethod("gtisp_nested")
}

#' @rdname gtisp_nested
#' @export
gtisp_nested.default <- function(
  x,
  y,
  family = "gaussian",
  ...,
  nfolds = 10,
  repeats = 1,
  foldid = NULL,
  inner.nfolds = 5,
  inner.repeats = NULL,
  panel = NULL,
  BPPARAM = NULL # nolint: object_name_linter.
) {
  input <- read_call("gtisp_nested", tuning_arguments)
  input$rules <- nested_rules(panel, input$problem, x)
  run_nested(input, inner.nfolds, inner.repeats, BPPARAM)
}

#' @rdname gtisp_nested
#' @export
gtisp_nested.formula <- function(
  formula,
  data = NULL,
  family = "gaussian",
  ...,
  nfolds = 10,
  repeats = 1,
  foldid = NULL,
  inner.nfolds = 5,
  inner.repeats = NULL,
  panel = NULL,
  BPPARAM = NULL # nolint: object_name_linter.
) {
  input <- read_call("gtisp_nested", tuning_arguments)
  input$rules <- nested_rules(panel, input$problem, data)
  run_nested(input, inner.nfolds, inner.repeats, BPPARAM)
}

nested_rules <- function(panel, problem, x) {
  if (is.null(panel)) {
    return(NULL)
  }
  is_named <- length(panel) == 0L || has_distinct_names(names(panel))
  if (!is.list(panel) || !is_named || !all(names(panel) %in% rule_arguments)) {
    abort_input(
      "`panel` must be a list with names among
      {show_values(rule_arguments, 8L)}."
    )
  }
  as_rules(panel, problem, x, problem$symbols)
}

# Fold numbers, with a column per repeat.
as_outer_folds <- function(problem, request, call) {
  is_set <- is.null(problem$foldid) || "repeats" %in% names(call)
  nfolds <- fold_count(request$nfolds, problem, call)
  repeats <- if (is_set) request$repeats %||% 1L
  resolve_draws(problem, problem$foldid, nfolds, repeats)
}

run_nested <- function(input, inner_nfolds, inner_repeats, backend) {
  if (!is.null(inner_repeats)) {
    check_count(inner_repeats, "inner.repeats", max = size_limits$replicates)
  }
  inner <- replace(input$request, "repeats", list(inner_repeats))
  pipeline <- new_pipeline(input$problem, inner)
  pipeline$rules <- input$rules
  problem <- pipeline$problem
  foldid <- as_outer_folds(problem, input$request, input$call)
  warn_absorbed_folds(foldid[, 1L], problem)
  inner_nfolds <- check_count(inner_nfolds, "inner.nfolds", min = 2L)
  counts <- apply(foldid, 2L, max)
  labels <- data.frame(
    run = rep(seq_along(counts), counts),
    fold = sequence(counts)
  )
  new_task <- function(run, fold, number) {
    rows <- which(foldid[, run] != fold)
    inner <- draw_inner_folds(pipeline, rows, inner_nfolds)
    list(rows = rows, foldid = inner, number = number)
  }
  tasks <- Map(new_task, labels$run, labels$fold, seq_len(nrow(labels)))
  replicates <- run_replicates(tasks, assess_fold, pipeline, labels, backend)
  new_nested(replicates, labels, foldid, pipeline, input$call)
}
