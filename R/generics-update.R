#' Fit again with other arguments
#'
#' Repeats the call that made a result, with some arguments changed.
#' The data are looked up again by name, where `update()` is called. The formula
#' is the one that was fitted, even if its variable has changed since.
#'
#' @param object,x A result of [gtisp()], [cv.gtisp()], [gtisp_screen()],
#'   [gtisp_nested()], [gtisp_boot()] or [gtisp_stability()].
#' @param formula. Changes to the formula, as in [update.formula()].
#' @param ... Named arguments to change or add. `NULL` restores a default.
#' @param evaluate Fit the model? `FALSE` returns the new call.
#' @return A new fit of the same class, or its call.
#' @examples
#' fit <- gtisp(mpg ~ ., mtcars)
#' update(fit, . ~ . - wt, penalty = "mcp", nlambda = 5)
#' @method update gtisp
#' @export
update.gtisp <- function(
  object,
  formula., # nolint: object_name_linter.
  ...,
  evaluate = TRUE
) {
  env <- parent.frame()
  call <- object$call
  call$formula <- fitted_formula(object, env)
  if (!missing(formula.)) {
    call$formula <- updated_formula(call, formula., env)
  }
  changes <- match.call(expand.dots = FALSE)$...
  if (length(changes) > 0L && !has_all_names(names(changes))) {
    abort_input("Each argument to change needs its name.")
  }
  arguments <- as.list(call)
  arguments[names(changes)] <- changes
  call <- as.call(Filter(Negate(is.null), arguments))
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  check_no_markers(call)
  kept <- setdiff(names(call), c("", names(changes)))
  call[kept] <- lapply(call[kept], as_forwarded, env)
  # The function itself, so that the package need not be attached.
  call[[1L]] <- getExportedValue("gtisp", as.character(call[[1L]]))
  eval(call, env)
}

#' @rdname update.gtisp
#' @method update cv.gtisp
#' @export
update.cv.gtisp <- update.gtisp

#' @rdname update.gtisp
#' @export
update.gtisp_screen <- update.gtisp

#' @rdname update.gtisp
#' @export
update.gtisp_nested <- update.gtisp

#' @rdname update.gtisp
#' @export
update.gtisp_boot <- update.gtisp

#' @rdname update.gtisp
#' @export
update.gtisp_stability <- update.gtisp

#' @rdname update.gtisp
#' @export
formula.gtisp <- function(x, ...) {
  warn_dots(..., allowed = "env")
  stored_models(x)$formula %||% NextMethod()
}

#' @rdname update.gtisp
#' @export
formula.cv.gtisp <- formula.gtisp

# The call's own text, unless the name in it now stands for another formula.
fitted_formula <- function(object, env) {
  written <- object$call[["formula"]]
  kept <- stored_models(object)$formula
  if (is.null(kept) || is.null(written)) {
    return(written)
  }
  found <- tryCatch(eval(as_forwarded(written, env), env), error = identity)
  is_same <- inherits(found, "formula") &&
    identical(as.call(as.list(found)), as.call(as.list(kept)))
  if (is_same) written else kept
}

updated_formula <- function(call, new, env) {
  if (is.null(call[["formula"]]) || !inherits(new, "formula")) {
    abort_input(
      "`formula` must be a formula, and the fit must have had one. Give other
      arguments by name."
    )
  }
  old <- eval(as_forwarded(call[["formula"]], env), env)
  if (!"." %in% all.vars(old[[3L]])) {
    return(stats::update.formula(old, new))
  }
  # update.formula() cannot keep a dot that stands for the data's columns.
  fill <- function(side, dot) do.call(substitute, list(side, list(. = dot)))
  if (length(new) == 3L) {
    old[[2L]] <- fill(new[[2L]], old[[2L]])
  }
  old[[3L]] <- fill(new[[length(new)]], old[[3L]])
  old
}

# storable_call() leaves "<matrix>" and the like where a call held data.
check_no_markers <- function(call) {
  lost <- names(Filter(is_marker, as.list(call)))
  if (length(lost) > 0L) {
    abort_input(
      "The fit's call held `{lost[1L]}` as a value, which was not stored. Pass
      it to update() again."
    )
  }
}
