#' Say which model you mean
#'
#' A fit holds several models. Every method that takes `s` also takes `size`,
#' and the two mean the same everywhere. Give at most one of them. With neither,
#' a result of [cv.gtisp()] gives its chosen model, and a path all of its own.
#'
#' @section By size:
#' `size = k` asks for a model of at most k variables, or groups. Covariates and
#' other unpenalized terms never count.
#'
#' * After the default tuning it is the panel of k. Panels are stored for every
#'   size from 0 to 20, unless the average has fewer groups or `dfmax` is lower,
#'   and for some larger sizes if the chosen one is large. For any other k you
#'   get the largest stored panel below it. `cv.gtisp(size = k)` always makes
#'   the panel of k.
#' * After `method = "cv"` or `"scv"` it is the model on the chosen path that
#'   scored best among those of at most k groups, by the criterion that decided.
#' * A path from [gtisp()] has no scores, so it is the last such model.
#'
#' @section By name:
#' After [cv.gtisp()], `s` may be `"lambda.min"` or `"lambda.1se"`. The chosen
#' model is `"lambda.min"` unless `criterion` was `"1se"`; glmnet's default is
#' `"lambda.1se"`. After the default tuning, `s = "average"` is the weighted
#' mean of the candidates. It tends to predict best, but may use any number of
#' columns. It has no lambda, and tables that need one show 0.
#'
#' @section By lambda:
#' A number in `s` is a value of lambda, and never a size.
#'
#' Between two lambdas of a lasso, elastic net or ridge path, the neighbouring
#' solutions are interpolated. For other penalties a blend of two solutions is
#' not a solution, so the lambda that is nearest on a log scale is used, and a
#' message says so. The same happens just beyond the ends of any path. An `s`
#' more than ten times beyond an end is an error, unless the path starts empty
#' and `s` lies above it. `exact = TRUE` in [coef.gtisp()] fits the model at `s`
#' itself.
#'
#' Panels solve no problem that has a lambda. Their `lambda` only names them, so
#' that code written for glmnet finds them. A number that is not one of those
#' names, to seven digits, is an error, with or without `exact`.
#'
#' @param s The model, by a value of lambda or by a name such as `"average"`;
#'   see [gtisp-models].
#' @param size The model, by its most variables or groups; see [gtisp-models].
#' @examples
#' set.seed(1)
#' tuned <- cv.gtisp(mpg ~ ., mtcars)
#' coef(tuned, size = 1:3)
#' gtisp_table(tuned, size = 2)
#' predict(tuned, mtcars[1:3, ], s = c("lambda.min", "average"))
#'
#' lasso <- gtisp(mpg ~ ., mtcars, penalty = "lasso")
#' coef(lasso, size = 3)
#' coef(lasso, s = 1)
#' @name gtisp-models
NULL

# The one place that says which models a method is about. They come back as a
# set of their own, so the method serves all the models that it is given.
pick_models <- function(object, s = NULL, size = NULL) {
  object <- upgrade(object)
  if (!is.null(s) && !is.null(size)) {
    abort_input("Give `s` or `size`, not both.")
  }
  if (inherits(object, "cv.gtisp")) {
    pick_tuned(object, s, size)
  } else if (is.null(s %||% size)) {
    replace(object, "kind", list(rep("stored", length(object$lambda))))
  } else {
    models_at(object, find_places(object, s, size))
  }
}

# The same, for a method that describes exactly one model.
pick_model <- function(object, s = NULL, size = NULL) {
  model <- pick_models(object, s, size)
  if (length(model$lambda) != 1L) {
    abort_input(
      "This needs one model, but there are {length(model$lambda)}. Give one
      `size`, or one value of lambda as `s`."
    )
  }
  model
}

check_fit <- function(object, name = "object") {
  if (!inherits(object, c("gtisp", "cv.gtisp"))) {
    abort_argument(name, "a result of cv.gtisp() or gtisp()", object)
  }
}

# All the models that a fit or a tuned fit stores.
stored_models <- function(object) {
  object <- upgrade(object)
  if (inherits(object, "cv.gtisp")) object$gtisp.fit else object
}

pick_tuned <- function(tuned, s, size) {
  fit <- tuned$gtisp.fit
  fit[c("cvm", "cvsd")] <- tuned[c("cvm", "cvsd")]
  # The chosen model keeps its linear predictors even if the others do not.
  at <- function(places) {
    models <- models_at(fit, places)
    if (identical(models$lambda, tuned$candidates$lambda[tuned$chosen])) {
      models$linear.predictors <- tuned$linear.predictors
    }
    models
  }
  if (is.null(s %||% size)) {
    s <- if (tuned$criterion == "1se") "lambda.1se" else "lambda.min"
  }
  if (!is.character(s)) {
    return(at(find_places(fit, s, size, path_loss(tuned))))
  }
  check_model_names(s, tuned)
  named <- function(name) {
    if (name == "average") {
      with_models(fit, c(tuned$average, lambda = 0, kind = "average"))
    } else {
      at(lambda_places(fit, unlist(tuned[name])))
    }
  }
  if (length(s) == 1L) named(s) else join_models(lapply(s, named), unname(s))
}

check_model_names <- function(s, tuned) {
  names <- c("lambda.min", "lambda.1se", "average")
  if (length(s) == 0L || !all(s %in% names)) {
    abort_argument("s", paste(show_values(names), "or values of lambda"), s)
  }
  if ("average" %in% s && is.null(tuned$average)) {
    abort_input(
      "`s = \"average\"` needs `method = \"average\"`, but this model was
      tuned by `method = \"{tuned$method}\"`."
    )
  }
}

find_places <- function(fit, s, size, loss = NULL) {
  if (is.null(size)) {
    return(lambda_places(fit, s))
  }
  check_limit(length(size), size_limits$nlambda, "The length of `size`")
  sizes <- vapply(check_numbers(size, "size"), check_count, 0L, "size", 0L)
  steps <- size_steps(fit, sizes, loss)
  if (anyNA(steps)) {
    abort_input(
      "No {kind} has a `size` of {min(sizes)} or less: the smallest has
      {counted(min(model_sizes(fit)[is_scored]), 'penalized group')}.",
      kind = if (is.null(loss)) "model on the path" else "scored model",
      is_scored = !is.na(loss %||% 0)
    )
  }
  names <- if (has_all_names(names(size))) names(size)
  new_places(steps, fit, names %||% paste0("size", sizes))
}

# For each of the `sizes`, the model of at most that size whose `loss` is least,
# or with no scores the last such. NA if there is none.
size_steps <- function(fit, sizes, loss = NULL) {
  counts <- model_sizes(fit)
  best <- function(size) {
    steps <- which(counts <= size)
    c(if (is.null(loss)) rev(steps) else best_row(loss, fit$df, steps), NA)[1L]
  }
  vapply(sizes, best, 0L)
}
