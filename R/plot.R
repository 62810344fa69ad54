#' Plot a path
#'
#' Draws the coefficients, or the groups' norms, as the model grows. Hard and
#' hard-ridge paths are drawn as steps, since their models jump. Covariates are
#' left out.
#'
#' @param x A fit from [gtisp()].
#' @param type One of:
#'   * `"coefficients"`, on the scale of `x` and with a panel per class or
#'     response.
#'   * `"norms"`: the length of each group's standardized coefficients, over all
#'     classes, as the penalty sees it. With `standardize = "group"`, a
#'     formula's default, that is the standard deviation of the group's part of
#'     the linear predictor, however the term is coded. This is the default when
#'     there are groups or several classes.
#'   * `"heatmap"`: the standardized values of the columns that one model
#'     selects, by sample. It shows at most the 40 largest effects, and
#'     1,000 samples at even intervals. Those samples chose the columns, so even
#'     noise shows some contrast.
#'   * `"effects"`: each term that one model selects, as its centred
#'     part of the linear predictor against its variable. The 12 largest are
#'     drawn, on one scale, with ticks where the fitted values lie.
#' @param xvar The horizontal axis: `"size"` for the number of selected groups,
#'   `"lambda"` on a log scale, `"norm"` for the sum of absolute coefficients,
#'   or `"dev"` for the deviance explained. The default is `"size"` for panels,
#'   hard and hard-ridge, and `"lambda"` otherwise. Each size is drawn at its
#'   best-fitting model, and sizes beyond 20 put the axis on a square-root
#'   scale. With the other choices, the top axis counts the groups. A `type`
#'   may stand in this place, as in `plot(fit, "effects")`.
#' @param s,size The models to mark, or the one to map; see [gtisp-models]. The
#'   labels stand at the largest marked model, or else at the end of the path,
#'   and name what is selected there.
#' @param label The most curves to colour and label, largest first. `TRUE` is
#'   12 and `FALSE` none. A note says so if that leaves some out.
#' @param data For a heat map or effects, the training data. By default they are
#'   looked up by the name that they had in the call.
#' @param ... Passed to [plot.default()], such as `main` or `ylim`. `col`,
#'   `lwd`, `lty` and `pch` apply to the curves and points.
#' @return `x`, invisibly.
#' @seealso [plot.cv.gtisp()], [autoplot.gtisp()]
#' @examples
#' x <- as.matrix(mtcars[-1])
#' plot(gtisp(x, mtcars$mpg))
#' plot(gtisp(x, mtcars$mpg), "dev", label = 3)
#' plot(gtisp(x, mtcars$mpg, penalty = "lasso"), s = 1)
#' plot(gtisp(Species ~ ., iris, family = "multinomial", penalty = "enet"))
#' @export
plot.gtisp <- function(
  x,
  xvar = NULL,
  label = TRUE,
  type = NULL,
  s = NULL,
  ...,
  size = NULL,
  data = NULL
) {
  # plot(panel, "effects") means what it does after tuning.
  if (is.null(type) && isTRUE(xvar %in% model_views)) {
    type <- xvar
    xvar <- NULL
  }
  env <- parent.frame()
  draw_pictures(fit_pictures(x, type, xvar, s, size, label, data, env), ...)
  invisible(x)
}

#' Plot the tuning curve
#'
#' Draws a curve for each path that was searched, and rings the chosen model.
#'
#' With the default method the curve shows what each size buys: the held-out
#' score of the panel of that size, with bars of one standard error. A dashed
#' line marks the held-out score of the average. Both are a little optimistic;
#' see [gtisp-tuning].
#'
#' After selective cross-validation the curves show the criterion that decided,
#' against the number of groups. The default rule judges the two starts by
#' different criteria, so only the winning start's paths are drawn.
#'
#' After refit cross-validation they show the score against lambda. The chosen
#' path has bars of one standard error, its sizes on the top axis, and dotted
#' lines at `lambda.1se` and `lambda.min`.
#'
#' @param x A result of [cv.gtisp()].
#' @param type `"tuning"`; or `"coefficients"` or `"norms"` for [plot.gtisp()]
#'   of the panels or the chosen path, with the chosen model marked and
#'   labelled; or `"heatmap"` or `"effects"` for that model, as in
#'   [plot.gtisp()].
#' @inheritParams plot.gtisp
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(100 * 200), 100)
#' y <- 2 * x[, 1] - 2 * x[, 2] + x[, 3] + rnorm(100)
#' tuned <- cv.gtisp(x, y)
#' plot(tuned)
#' plot(tuned, "coefficients")
#' plot(tuned, "heatmap")
#' plot(cv.gtisp(x, y, penalty = "lasso"))
#' @export
plot.cv.gtisp <- function(
  x,
  type = "tuning",
  s = NULL,
  xvar = NULL,
  label = TRUE,
  ...,
  size = NULL,
  data = NULL
) {
  env <- parent.frame()
  draw_pictures(fit_pictures(x, type, xvar, s, size, label, data, env), ...)
  invisible(x)
}

model_views <- c("coefficients", "norms", "heatmap", "effects")

# Of a path or a tuned fit, whose training data are looked for in `env`.
fit_pictures <- function(object, type, xvar, s, size, label, data, env) {
  is_tuned <- inherits(object, "cv.gtisp")
  types <- c("tuning"[is_tuned], model_views)
  type <- if (!is.null(type)) check_choice(type, "type", types)
  is_path <- !isTRUE(type %in% c("tuning", "heatmap", "effects"))
  warn_unused(
    "with this `type`",
    xvar = if (!is_path) xvar,
    label = !is_path && !isTRUE(label),
    s = if (identical(type, "tuning")) s,
    size = if (identical(type, "tuning")) size,
    data = if (is_path || type == "tuning") data
  )
  if (!is_path) {
    return(switch(
      type,
      tuning = list(tuning_picture(upgrade(object))),
      heatmap = list(heatmap_picture(pick_model(object, s, size), data, env)),
      effects = effect_pictures(pick_model(object, s, size), data, env)
    ))
  }
  if ("average" %in% s) {
    abort_input("The average is not on the path, so `s` cannot mark it there.")
  }
  marked <- if (is_tuned || !is.null(s %||% size)) pick_models(object, s, size)
  path_pictures(stored_models(object), type, xvar, marked$lambda, label)
}
