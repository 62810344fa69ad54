# cv.gtisp() and the functions around it take gtisp()'s arguments in `...`.
# Here they are sorted into those that make the `problem` and those for the
# `tuning`. `own` names the caller's arguments, for the hint on a misspelt one.

matrix_arguments <- function(x, y, family, dots, own = NULL) {
  given <- names(dots) %||% character(length(dots))
  check_argument_names(given, c(own, problem_arguments(), tuning_arguments()))
  if (anyDuplicated(given)) {
    abort_input("`", given[duplicated(given)][1L], "` is given twice.")
  }
  is_tuning <- given %in% tuning_arguments()
  y <- if (!missing(y)) y
  build <- function(...) as_problem(x, y, family, ...)
  list(problem = call_with(build, dots[!is_tuning]), tuning = dots[is_tuning])
}

# Dots such as `weights` make sense only within `data`, and are not evaluated.
formula_arguments <- function(call, env, own, ...) {
  allowed <- c(own, names(formals(gtisp.formula)), tuning_arguments(), "group")
  check_dots(..., allowed = allowed)
  problem <- formula_problem(call, env)
  tuning <- list()
  for (i in which(...names() %in% tuning_arguments())) {
    tuning[...names()[i]] <- list(...elt(i))
  }
  list(problem = problem, tuning = tuning)
}

# Give the data to `work` in a closure, or a traceback would print them.
call_with <- function(work, arguments) {
  do.call(work, arguments, quote = TRUE)
}

problem_arguments <- function() {
  names(formals(as_problem))
}

path_arguments <- function() {
  setdiff(names(formals(as_settings)), "problem")
}

tuning_arguments <- function() {
  setdiff(names(formals(as_plan)), "problem")
}

# Those that cv.gtisp() lists by name.
own_arguments <- function() {
  intersect(names(formals(cv.gtisp.default)), tuning_arguments())
}
