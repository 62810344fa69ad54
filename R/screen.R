#' Iterative quantile screening
#'
#' Cuts a very wide `x` down to a given number of columns. It repeats the
#' hard-ridge step with the threshold set, each time, to keep just that many,
#' until the kept set no longer changes. Columns are thus judged together, and
#' one that matters only alongside others can survive, which it cannot when
#' columns are ranked by their correlation with `y`.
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
#' @param ... `weights`, `offset`, `penalty.factor`, `intercept`,
#'   `standardize`, `assay`, `ties` and `strata`, as in [gtisp()].
#' @param nfolds,foldid The folds that choose `eta`, as in [cv.gtisp()].
#'
#' @return A list of class `gtisp_screen`, with:
#'   * `keep`: the indices of the kept columns, in increasing order.
#'   * `names` and `groups`: the names of those columns, and of their groups.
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
#' @export
gtisp_screen <- function(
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
  allowed <- union(names(formals(gtisp_screen)), problem_arguments())
  check_dots(..., allowed = allowed)
  problem <- as_problem(x, y, family, group, ...)
  count <- checked_screen_size(problem, keep, "keep")
  eta <- as_eta_grid(eta %||% screening_eta(problem))
  foldid <- if (length(eta) > 1L) resolve_folds(problem, foldid, nfolds)
  job <- list(model = problem$model, keep = count, eta = eta, foldid = foldid)
  raw <- run_screen(problem, list(job), control)[[1L]]
  best <- best_screen(raw)
  warn_screen(raw)
  problem <- screened_problem(problem, raw)
  result <- list(
    keep = problem$screen,
    names = problem$column_names[problem$screen],
    groups = problem$group_names[problem$model$groups],
    eta = eta[best],
    candidates = data.frame(eta = eta, score = raw$scv %||% NA_real_),
    converged = screen_converged(raw),
    dim = c(problem$n, problem$p),
    call = storable_call(match.call(), "gtisp_screen"),
    format.version = 1L
  )
  structure(result, class = "gtisp_screen")
}

#' @method print gtisp_screen
#' @export
print.gtisp_screen <- function(x, ...) {
  print_call(x$call)
  in_groups <- if (length(x$groups) < length(x$keep)) {
    c(" in ", counted(length(x$groups), "group"))
  }
  say(
    c("Quantile screening kept ", show_count(length(x$keep)), " of "),
    c(counted(x$dim[2L], "column"), in_groups, ", with eta = "),
    c(format(x$eta, digits = 3L), if (!x$converged) " (not converged)", ":")
  )
  say(name_list(x$groups, 20L), indent = 2L)
  invisible(x)
}

# The problem cut down to the kept groups, with their columns in `$screen`.
screen_problem <- function(problem, screen, control, foldid = NULL) {
  if (isFALSE(screen)) {
    return(problem)
  }
  checked_screen_size(problem, screen, "screen")
  screen_problems(list(problem), screen, control, foldid)[[1L]]
}

# Screens problems that share one x, such as the folds of one, in one call.
screen_problems <- function(problems, screen, control, foldid) {
  counts <- vapply(problems, screen_size, 0, screen)
  if (min(counts) >= length(problems[[1L]]$model$columns)) {
    return(lapply(problems, with_screen))
  }
  jobs <- Map(screen_job, problems, counts, list(foldid))
  raws <- run_screen(problems[[1L]], jobs, control)
  if (length(raws) == 1L) {
    warn_screen(raws[[1L]])
  }
  Map(screened_problem, problems, raws)
}

screen_job <- function(problem, count, foldid) {
  eta <- screening_eta(problem)
  foldid <- if (length(eta) > 1L) screening_folds(problem, foldid)
  list(model = problem$model, keep = count, eta = eta, foldid = foldid)
}

# The caller's folds, merged into at most five. Reusing them keeps a given
# `foldid` reproducible, and keeps together the rows that it keeps together.
screening_folds <- function(problem, foldid) {
  weights <- problem$response$weights
  codes <- if (!is.null(foldid)) fold_codes(foldid, weights)
  if (max(codes, 0L) >= 2L) {
    return((codes - 1L) %% 5L + 1L)
  }
  draw_folds(problem, min(5L, sum(weights > 0)))
}

best_screen <- function(raw) {
  c(which.min(raw$scv), 1L)[1L]
}

screen_converged <- function(raw) {
  as.logical(rep_len(raw$converged, length(raw$groups))[best_screen(raw)])
}

warn_screen <- function(raw) {
  if (!screen_converged(raw)) {
    warn(
      "Screening stopped before its kept set had settled. Raise `maxit`.",
      "gtisp_convergence_warning"
    )
  }
}

screened_problem <- function(problem, raw) {
  with_screen(problem_groups(problem, raw$groups[[best_screen(raw)]]))
}

with_screen <- function(problem) {
  problem$screen <- sort(problem$model$columns)
  problem
}

requested_columns <- function(problem, keep) {
  keep <- if (isTRUE(keep)) 0.8 else keep
  # The small addition guards against products like 0.29 * 100 = 28.999...
  if (keep <= 1) floor(keep * problem$nobs + 1e-8) else keep
}

# The unpenalized columns and the smallest other group.
fewest_columns <- function(model) {
  free <- model$factors == 0
  sum(model$sizes[free]) + if (all(free)) 0 else min(model$sizes[!free])
}

# A fold has fewer rows than the whole, but must still keep something.
screen_size <- function(problem, keep) {
  count <- max(requested_columns(problem, keep), fewest_columns(problem$model))
  min(count, length(problem$model$columns))
}

checked_screen_size <- function(problem, keep, name) {
  if (!isTRUE(keep)) {
    check_number(keep, name, min = 0, open = TRUE)
    if (keep > 1 && keep != round(keep)) {
      abort_argument(name, "a fraction up to 1, or a whole number", keep)
    }
  }
  count <- requested_columns(problem, keep)
  fewest <- fewest_columns(problem$model)
  if (count < fewest) {
    abort_input(
      c("`", name, "` keeps ", counted(count, "column"), ", but at least "),
      c(fewest, " must be kept: any unpenalized ones, and one more group.")
    )
  }
  screen_size(problem, keep)
}
