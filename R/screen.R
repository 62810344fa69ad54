#' Iterative quantile screening
#'
#' @description
#' Cuts a very wide `x` down to a given number of columns. They are judged
#' together, so one that matters only alongside others can survive, which it
#' cannot when columns are ranked by their correlation with `y`.
#'
#' ```
#' gtisp_screen(x, y, keep = 50)$names
#' ```
#'
#' @details
#' The hard-ridge step is repeated with its threshold set, each time, to keep
#' just that many columns, until the kept set no longer changes.
#'
#' To screen and then fit, use the `screen` argument of [gtisp()] or
#' [cv.gtisp()]. Screening looks at `y`, so an error rate estimated afterwards
#' on the same rows is too low; [gtisp_nested()] avoids that.
#'
#' @inheritParams gtisp
#' @param y The response, as in [gtisp()].
#' @param family A name or a family object, as in [gtisp()].
#' @param keep How much to keep. A number up to 1 is a fraction of the number
#'   of observations, rounded down, and a larger one is a number of columns.
#'   With groups, as many whole groups are kept as fit. Unpenalized groups are
#'   always kept, and count.
#' @param eta The weight of the ridge term. From several values, the one whose
#'   kept set has the best selective cross-validation score is used. The
#'   default is a small grid.
#' @param ... Other arguments of [gtisp()] that describe the data, such as
#'   `weights`, `covariates`, `cluster`, `penalty.factor` and `assay`. For
#'   `plot()`, graphical parameters.
#' @param nfolds,foldid The folds that choose `eta`, as in [cv.gtisp()].
#'
#' @return A list of class `gtisp_screen`, with:
#'   * `keep`: the indices of the kept columns, in increasing order. For a
#'     formula or a data frame they count the columns after factors are coded.
#'   * `names` and `groups`: the names of those columns, and of their groups.
#'     Covariates are left out of all three.
#'   * `norms`: the length of each kept group's standardized coefficients.
#'   * `working.set`: if `x` stayed on disk, the columns that were screened.
#'   * `eta`: the value used.
#'   * `candidates`: a data frame of each `eta` tried and its `score`, which
#'     serves to compare them and is not a test error.
#'   * `converged`: whether the kept set is a fixed point.
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(60 * 2000), 60)
#' y <- 2 * x[, 5] - 2 * x[, 50] + rnorm(60)
#' screened <- gtisp_screen(x, y, keep = 10)
#' screened
#' screened$keep
#'
#' gtisp_screen(mpg ~ ., mtcars, keep = 3)$groups
#' @order 1
#' @export
gtisp_screen <- function(x, ...) {
  UseMethod("gtisp_screen")
}

#' @rdname gtisp_screen
#' @export
gtisp_screen.default <- function(
  x,
  y,
  family = "gaussian",
  group = NULL,
  keep = 0.8,
  eta = NULL,
  ...,
  nfolds = 5,
  foldid = NULL,
  control = gtisp_control()
) {
  run_screen(read_call("gtisp_screen"))
}

#' @rdname gtisp_screen
#' @export
gtisp_screen.formula <- function(
  formula,
  data = NULL,
  family = "gaussian",
  keep = 0.8,
  eta = NULL,
  ...,
  nfolds = 5,
  foldid = NULL,
  control = gtisp_control()
) {
  run_screen(read_call("gtisp_screen"))
}

run_screen <- function(input) {
  problem <- input$problem
  request <- input$request
  call <- input$call
  control <- request$control
  count <- checked_screen_size(problem, request$keep, "keep")
  eta <- as_eta_grid(request$eta %||% screening_eta(problem))
  foldid <- if (length(eta) == 1L) {
    has_nfolds <- "nfolds" %in% names(call)
    warn_unused("with one `eta`", nfolds = has_nfolds, foldid = problem$foldid)
  } else if (is.null(problem$foldid)) {
    draw_folds(problem, fold_count(request$nfolds, problem, call))
  } else {
    as_foldid(problem$foldid, problem)
  }
  stop_workers <- start_workers(problem$x)
  on.exit(stop_workers())
  problem <- with_working_sets(list(problem), control, 2 * count)[[1L]]
  job <- core_job(problem, keep = count, eta = eta, foldid = foldid)
  solution <- run_core(core_screen, problem, list(job), control)[[1L]]
  best <- best_screen(solution)
  warn_screen(solution)
  problem <- screened_problem(problem, solution)
  keep <- problem$screen[is_selectable(problem)[problem$screen]]
  is_selected <- problem$model$groups %in% selectable_groups(problem)
  result <- list(
    keep = keep,
    names = problem$terms$name[keep],
    groups = problem$terms$group_names[problem$model$groups[is_selected]],
    norms = solution$norms[[best]][is_selected],
    eta = eta[best],
    candidates = data.frame(eta = eta, score = solution$scv %||% NA_real_),
    converged = screen_converged(solution),
    dim = c(problem$n, sum(is_selectable(problem))),
    call = call,
    format.version = format_version
  )
  structure(c(result, source_fields(problem)), class = "gtisp_screen")
}

#' @method print gtisp_screen
#' @export
print.gtisp_screen <- function(x, ...) {
  warn_dots(...)
  x <- upgrade(x)
  print_call(x$call)
  say(fill_in(
    "Quantile screening kept {show_count(length(x$keep))} of
    {counted(x$dim[2L], 'column')}{groups}, with eta =
    {format(x$eta, digits = 3L)}{state}:",
    groups = if (length(x$groups) < length(x$keep)) {
      paste(" in", counted(length(x$groups), "group"))
    },
    state = if (!x$converged) " (not converged)"
  ))
  say(name_list(shown_names(x$groups, x), 20L), indent = 2L)
  say(describe_source(x))
  invisible(x)
}
