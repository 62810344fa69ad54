#' Coefficients and predictions of the chosen model
#'
#' These are [coef.gtisp()] and [predict.gtisp()] on the path that holds the
#' chosen model, with that model as the default.
#'
#' @param object A result of [cv.gtisp()].
#' @param newx The rows to predict for. The default is the fitted rows.
#' @param s `"lambda.min"`, `"lambda.1se"`, or values of lambda. The default is
#'   the chosen model. It is at `lambda.min` unless `criterion` was `"1se"`;
#'   glmnet's default is `lambda.1se`.
#' @param type What to return, as in [predict.gtisp()].
#' @param ... Other arguments of [coef.gtisp()] or [predict.gtisp()], such as
#'   `newdata`, `newoffset` and `refit`.
#'
#' @return As for [coef.gtisp()] and [predict.gtisp()].
#' @examples
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars, penalty = "lasso")
#' coef(tuned, s = c("lambda.min", "lambda.1se"))
#' predict(tuned, newdata = mtcars[1:3, ])
#' @export
predict.cv.gtisp <- function(
  object,
  newx = NULL,
  s = NULL,
  type = "link",
  ...
) {
  s <- chosen_lambda(object, s)
  fit <- path_for(object, s)
  arguments <- list(fit, newx, s, type, ...)
  call_from(parent.frame(), predict.gtisp, arguments)
}

#' @rdname predict.cv.gtisp
#' @export
coef.cv.gtisp <- function(object, s = NULL, ...) {
  arguments <- list(object$gtisp.fit, chosen_lambda(object, s), ...)
  call_from(parent.frame(), coef.gtisp, arguments)
}

# The methods of a path look for the training data where they were called.
call_from <- function(env, method, arguments) {
  do.call(method, arguments, quote = TRUE, envir = env)
}

# `s` as numbers, named for the columns of a result.
chosen_lambda <- function(object, s = NULL) {
  check_format_version(object)
  s <- s %||% if (object$criterion == "1se") "lambda.1se" else "lambda.min"
  if (!is.character(s)) {
    return(s)
  }
  choices <- c("lambda.min", "lambda.1se")
  if (length(s) == 0L || !all(s %in% choices)) {
    wanted <- "\"lambda.min\", \"lambda.1se\" or values of lambda"
    abort_argument("s", wanted, s)
  }
  unlist(object[s])
}

# The chosen path. If it was too large to keep its linear predictors and only
# the chosen model is wanted, just that model, whose predictors are always kept.
path_for <- function(object, s) {
  fit <- object$gtisp.fit
  is_chosen <- identical(unname(s), unname(chosen_lambda(object)))
  if (!is_chosen || !is.null(fit$linear.predictors)) {
    return(fit)
  }
  fit <- single_step(fit, object$candidates$step[object$chosen])
  fit$linear.predictors <- object$linear.predictors
  fit
}

single_step <- function(fit, step) {
  fields <- c("lambda", "df", "ngroups", "deviance", "dev.ratio", "converged")
  fit[fields] <- lapply(fit[fields], `[`, step)
  take <- function(values) values[, step, drop = FALSE]
  fit$beta <- if (is.list(fit$beta)) lapply(fit$beta, take) else take(fit$beta)
  fit["a0"] <- list(if (is.matrix(fit$a0)) take(fit$a0) else fit$a0[step])
  fit
}

# A fit of either class and its `s`, as a path and numbers.
as_model <- function(object, s) {
  if (inherits(object, "cv.gtisp")) {
    s <- chosen_lambda(object, s)
    return(list(fit = path_for(object, s), s = s))
  }
  check_format_version(object)
  list(fit = object, s = s)
}

# The same, for a method that describes exactly one model.
as_one_model <- function(object, s) {
  model <- as_model(object, s)
  count <- length(model$s %||% model$fit$lambda)
  if (count != 1L) {
    abort_input(
      c("This needs one model, but there are ", count, ". "),
      "Give one value of lambda as `s`."
    )
  }
  model
}
