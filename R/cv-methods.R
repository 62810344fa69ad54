#' Coefficients and predictions of the chosen model
#'
#' These are [coef.gtisp()] and [predict.gtisp()] on the path that holds the
#' chosen model, with that model as the default.
#'
#' @param object A result of [cv.gtisp()].
#' @param newx The rows to predict for. The default is the fitted rows.
#' @param s `"lambda.min"`, `"lambda.1se"`, `"average"`, or values of lambda.
#'   The default is the chosen model. It is at `lambda.min` unless `criterion`
#'   was `"1se"`; glmnet's default is `lambda.1se`. `"average"` is the weighted
#'   mean of the candidates that the default method of [cv.gtisp()] makes. It
#'   tends to predict best, but may use any number of columns. It has no lambda,
#'   and tables that need one show 0.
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
#'
#' # A few variables beside the average that they reproduce
#' coef(cv.gtisp(mpg ~ ., mtcars), s = c("lambda.min", "average"))
#' @export
predict.cv.gtisp <- function(
  object,
  newx = NULL,
  s = NULL,
  type = "link",
  ...
) {
  model <- as_model(object, s)
  arguments <- list(model$fit, newx, model$s, type, ...)
  call_from(parent.frame(), predict.gtisp, arguments)
}

#' @rdname predict.cv.gtisp
#' @export
coef.cv.gtisp <- function(object, s = NULL, ...) {
  model <- as_model(object, s)
  arguments <- list(model$fit, model$s, ...)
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
  # The average is no point of the path, and goes after its end.
  lambdas <- c(unlist(object[c("lambda.min", "lambda.1se")]), average = 0)
  if (length(s) == 0L || !all(s %in% names(lambdas))) {
    wanted <- paste(show_values(names(lambdas)), "or values of lambda")
    abort_argument("s", wanted, s)
  }
  if ("average" %in% s && is.null(object[["average"]])) {
    abort_input(
      "`s = \"average\"` needs `method = \"average\"`, but this model was
      tuned by `method = \"{object$method}\"`."
    )
  }
  lambdas[s]
}

# The chosen path. If it was too large to keep its linear predictors and only
# the chosen model is wanted, just that model, whose predictors are always kept.
path_for <- function(object, s) {
  fit <- object$gtisp.fit
  is_chosen <- identical(unname(s), unname(chosen_lambda(object)))
  if (!is_chosen || !is.null(fit$linear.predictors)) {
    return(fit)
  }
  fit <- take_steps(fit, object$candidates$step[object$chosen])
  fit$linear.predictors <- object$linear.predictors
  fit
}

take_steps <- function(fit, steps) {
  fields <- c("lambda", "df", "ngroups", "deviance", "dev.ratio", "converged")
  fit[fields] <- lapply(fit[fields], `[`, steps)
  take <- function(values) values[, steps, drop = FALSE]
  fit$beta <- if (is.list(fit$beta)) lapply(fit$beta, take) else take(fit$beta)
  fit$norms <- take(fit[["norms"]])
  fit["a0"] <- list(if (is.matrix(fit$a0)) take(fit$a0) else fit$a0[steps])
  fit
}

# The path with the average as one more step, at lambda = 0, so that every
# method of a path serves it. If `is_alone`, only that step.
with_average <- function(fit, average, is_alone) {
  kept <- if (is_alone) integer() else which(fit$lambda > 0)
  links <- fit$linear.predictors
  link <- if (is_alone) {
    c(average$linear.predictors)
  } else if (!is.null(links)) {
    c(links[slice.index(links, 3L) %in% kept], average$linear.predictors)
  }
  fit <- take_steps(fit, kept)
  fit$has_average <- TRUE
  average$lambda <- 0
  average$dev.ratio <- explained_share(average$deviance, fit$nulldev)
  average$converged <- TRUE
  join <- function(own, more) {
    if (is.list(own)) {
      Map(cbind, own, more)
    } else if (is.null(dim(own))) {
      c(own, more)
    } else {
      cbind(own, more)
    }
  }
  fields <- intersect(names(average), names(fit))
  fields <- setdiff(fields, c("linear.predictors", "means"))
  fit[fields] <- Map(join, fit[fields], average[fields])
  shape <- c(dim(average$linear.predictors)[1:2], length(fit$lambda))
  fit["linear.predictors"] <- list(if (!is.null(link)) array(link, shape))
  fit
}

check_fit <- function(object, name = "object") {
  if (!inherits(object, c("gtisp", "cv.gtisp"))) {
    abort_argument(name, "a result of cv.gtisp() or gtisp()", object)
  }
}

# A fit of either class and its `s`, as a path and numbers.
as_model <- function(object, s) {
  if (inherits(object, "cv.gtisp")) {
    is_average <- if (is.character(s)) s == "average" else FALSE
    s <- chosen_lambda(object, s)
    fit <- if (any(is_average)) {
      with_average(object$gtisp.fit, object$average, all(is_average))
    } else {
      path_for(object, s)
    }
    return(list(fit = fit, s = s))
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
      "This needs one model, but there are {count}. Give one value of lambda
      as `s`."
    )
  }
  model
}
