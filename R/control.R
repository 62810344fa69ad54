#' Solver settings
#'
#' Chooses the solver and sets its tolerance, threads, memory and reporting. The
#' defaults suit most problems. The default method of [cv.gtisp()] has no use
#' for `solver`, `lipschitz` and `trace`, and warns if they are set.
#'
#' @param solver `"auto"` is the fast solver. `"tisp"` is the plain
#'   thresholding iteration, which updates all groups at once, and `"async"`
#'   is its form that updates one group at a time. Both are far slower, and are
#'   there to study the algorithm.
#' @param threads Number of threads. The default is the option `gtisp.threads`
#'   if set, and otherwise 2, or 1 on a single core. Results do not depend on
#'   it.
#' @param tol A solution has converged when it meets the fixed-point equation
#'   of [gtisp-penalties] to within `tol` times the `lambda.max` that the
#'   default `penalty.factor` gives. The solver stops there, except at very
#'   small lambdas, so lower it for more digits. Fits that the default tuning
#'   only scores are solved to about `tol` in their objective.
#' @param maxit Most iterations at one lambda.
#' @param omega Relaxation for `solver = "tisp"`, above 0 and at most 2. 1 is
#'   none.
#' @param lipschitz The curvature bound L. `NULL` estimates it. For the hard,
#'   hard-ridge and lp penalties L is part of the model. On data of over half a
#'   million cells its estimate can vary by a few percent with the order of the
#'   rows.
#' @param trace Keep the objective at each iteration, in the fit's `trace`?
#' @param progress Show cli's progress bar once work has taken two seconds? Or a
#'   function, which is called with the fraction done. On disk, each pass has
#'   its own.
#' @param finish When `"tisp"` or `"async"` reaches `maxit` with a hard or
#'   hard-ridge penalty, replace the last iterate by the ridge fit on its
#'   selected groups? `FALSE` returns the iterate itself.
#' @param ... Must be empty. It is there to catch misspelt arguments.
#' @param memory The budget in bytes for an `x` that is a `DelayedMatrix`, or an
#'   assay that is one. `NULL` aims at 500 MB. If `x` takes more, it stays on
#'   disk; see [gtisp-disk].
#' @param BPPARAM A BiocParallel back-end whose workers read such an `x`. `NULL`
#'   reads it in this process.
#'
#' @return A list of class `gtisp_control`, for the `control` argument of
#'   [gtisp()] and the functions built on it.
#' @examples
#' # More digits, on one thread
#' control <- gtisp_control(tol = 1e-9, threads = 1)
#' fit <- gtisp(mpg ~ ., mtcars, penalty = "lasso", control = control)
#' max(fit$residual)
#' @export
gtisp_control <- function(
  solver = "auto",
  threads = getOption("gtisp.threads"),
  tol = 1e-5,
  maxit = 10000,
  omega = 1,
  lipschitz = NULL,
  trace = FALSE,
  progress = interactive(),
  finish = TRUE,
  ...,
  memory = getOption("gtisp.memory"),
  BPPARAM = NULL # nolint: object_name_linter.
) {
  check_dots(...)
  threads <- threads %||% default_threads()
  control <- list(
    solver = check_choice(solver, "solver", c("auto", "tisp", "async")),
    threads = check_count(threads, "threads", max = size_limits$threads),
    tol = check_number(tol, "tol", 0, 1, open = TRUE),
    maxit = check_count(maxit, "maxit"),
    omega = check_number(omega, "omega", 0, 2, open = c(TRUE, FALSE)),
    lipschitz = if (!is.null(lipschitz)) {
      check_number(lipschitz, "lipschitz", min = 0, open = TRUE)
    },
    trace = check_flag(trace, "trace"),
    progress = if (is.function(progress)) {
      progress
    } else {
      check_flag(progress, "progress")
    },
    finish = check_flag(finish, "finish"),
    memory = check_budget(memory),
    BPPARAM = check_backend(BPPARAM)
  )
  if (control$omega != 1 && control$solver == "auto") {
    abort_input("`omega` relaxes the plain iteration: set `solver = \"tisp\"`.")
  }
  class(control) <- "gtisp_control"
  cache$control <- storable_control(control)
  control
}

# detectCores() starts a shell, so it is asked once.
default_threads <- function() {
  if (is.null(cache$threads)) {
    cache$threads <- min(2L, parallel::detectCores(), na.rm = TRUE)
  }
  cache$threads
}

# Takes a plain list too, and checks again one that was edited by hand. The last
# one made needs no check, which would show in the time of a small fit.
as_control <- function(control) {
  if (is.list(control) && identical(control, cache$control)) {
    return(control)
  }
  if (
    !is.list(control) || (length(control) && !has_all_names(names(control)))
  ) {
    abort_argument("control", "a result of gtisp_control()", control)
  }
  do.call(gtisp_control, unclass(control))
}

memory_budget <- function(control) {
  control$memory %||% 5e8
}

check_backend <- function(backend) {
  is_backend <- is_s4(backend, "BiocParallelParam")
  if (!is.null(backend) && !is_backend) {
    abort_argument("BPPARAM", "NULL or a BiocParallel back-end", backend)
  }
  backend
}

# A function could drag its environment, and so the data, into a saved fit, and
# a back-end means nothing in another process.
storable_control <- function(control) {
  if (is.function(control$progress)) {
    control$progress <- FALSE
  }
  if (!is.null(control$BPPARAM)) {
    control["BPPARAM"] <- list(NULL)
  }
  control
}

check_budget <- function(memory) {
  if (is.null(memory)) {
    return(NULL)
  }
  if (!is.numeric(memory) || !isTRUE(memory >= 1e4)) {
    wanted <- "at least 10,000 bytes (500 MB is 500e6)"
    abort_argument("memory", wanted, memory)
  }
  as.double(memory)
}
