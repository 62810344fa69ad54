#' Choose a model by cross-validation
#'
#' Fits paths over lambda, eta and the solver's start, scores every model on
#' them, and chooses one. [coef()], [predict()] and the other methods then use
#' that model.
#'
#' @section Selective cross-validation:
#' `method = "scv"` is the default for the hard and hard-ridge penalties. Paths
#' are fitted once, to all rows. Each set of selected columns is then refitted
#' without each fold in turn, by ridge regression with the same degrees of
#' freedom `edf` as on all rows, and predicts that fold.
#'
#' The columns were selected with the held-out rows in view, so **the score is
#' optimistic and is not a test error**; [gtisp_nested()] estimates one. To
#' offset that, a criterion adds a charge for size to the score's deviance D:
#'
#' | `criterion` | Value |
#' |---|---|
#' | `"none"` | the score itself |
#' | `"aic"` | D + 2 `edf` |
#' | `"bic"` | D + log(n) `edf` |
#' | `"ebic"` | BIC + 2 log choose(groups before screening, groups selected) |
#' | `"mixed"` | AIC for groups that stand out on their own; more for the rest |
#'
#' For the Gaussian and gamma families D is n log(deviance / n), so that the
#' units of `y` do not matter, unless `dispersion` is given.
#'
#' Selection flatters a group only if noise could have put it there. So the
#' mixed criterion tests each selected group alone, by the score test at level
#' 0.2 / K among K groups, and counts in `marginal` those that pass. With r of
#' the k selected groups failing, it is
#' AIC + (log(n) - 2) `edf` r / (k + 1) + log choose(K, r).
#'
#' By default both starts are searched. A zero start does better among
#' correlated columns, and a warm start when effects differ widely in size,
#' but warm paths overfit the score far more. So the best warm model by EBIC is
#' chosen only if it beats the zero paths' best EBIC by more than log(n), and
#' trails their best on the mixed criterion by less than 2. Otherwise that best
#' zero-start model is chosen.
#'
#' A criterion that you name is simply minimized. All but `"ebic"` are too
#' lenient for warm paths, so with them only the zero start is searched unless
#' you set `start`. A `type.measure` other than the deviance makes `"none"` the
#' default criterion.
#'
#' @section The default etas:
#' The fewer the rows and the more the groups, the more ridge is needed, and
#' SCV alone would choose too little. So the grid is log(K) / n times 1, 0.45
#' and 0.2, for K groups and n rows. For the Gaussian and gamma families, whose
#' noise may be very small, the multiples are 0.3, 0.05 and 0.002. With
#' `standardize = FALSE` they are also multiplied by the columns' median
#' variance. Give smaller values yourself if the classes are almost separable.
#'
#' @section Refit cross-validation:
#' `method = "cv"` is the default for the other penalties. Everything is done
#' again without each fold: standardization, screening and the paths. Paths
#' are aligned by lambda as a fraction of their own `lambda.max`. The chosen
#' model has the best score, or with `criterion = "1se"` is at `lambda.1se`.
#'
#' A model that some fold's path does not reach has the score `NA`, and cannot
#' be chosen. A fold that cannot be fitted at all, because it holds all of a
#' class, say, is left out of every score with a warning.
#'
#' @section Measures:
#' All are weighted by `weights`.
#'
#' | `type.measure` | Families | Meaning |
#' |---|---|---|
#' | `"deviance"` | all | deviance per unit of weight |
#' | `"mse"`, `"mae"` | all but Cox | mean squared or absolute error |
#' | `"class"` | binomial, multinomial | share misclassified |
#' | `"auc"` | binomial | area under the ROC curve |
#' | `"C"` | Cox | Harrell's concordance, within strata |
#'
#' Cox's deviance is that of the cross-validated partial likelihood. `"mse"`
#' and `"mae"` are summed over classes or responses; for the binomial family
#' they use the event's probability alone, and so are half of glmnet's.
#'
#' `"auc"` and `"C"` are averaged over the folds that hold a pair to compare.
#' If fewer than two do, as in leave-one-out, the folds' predictions are pooled
#' and there is no standard error.
#'
#' @inheritParams gtisp
#' @param y The response, as in [gtisp()].
#' @param family A name or a family object, as in [gtisp()].
#' @param ... Other arguments of [gtisp()], by name, such as `group`,
#'   `penalty`, `weights`, `screen`, `dfmax` and `control`.
#' @param eta The values of eta to search; each applies to all groups. The
#'   default is described below for `"hardridge"` and `"enet"`, and is 0 for
#'   the other penalties. `"ridge"` anchors the search at the eta that
#'   cross-validates best in plain ridge regression: it tries 0.5, 0.05 and
#'   0.005 times that, then values around the winner on the winner's lambdas.
#' @param start The starts to search: `"zero"`, `"warm"`, both, or
#'   coefficients as in [gtisp()]. The default is both for hard and hard-ridge
#'   (but see below on naming a `criterion`), and `"warm"` otherwise.
#' @param method `"scv"` or `"cv"`; see the sections below.
#' @param criterion For `"scv"`: `"none"`, `"aic"`, `"bic"`, `"ebic"`,
#'   `"mixed"`, or `NULL` for the default rule. For `"cv"`: `"none"` (the
#'   default) or `"1se"`.
#' @param dispersion A known dispersion, such as the noise variance, by which
#'   the criteria of `"scv"` divide the deviance.
#' @param type.measure What the score measures; see Measures.
#' @param nfolds The number of folds. They are drawn at random, each with its
#'   share of every class, of the events, or of the nonzero counts.
#' @param foldid A fold label for each row, in place of `nfolds`.
#' @param keep Return the held-out linear predictors, as `fit.preval`? This
#'   needs `method = "cv"`.
#'
#' @return A list of class `cv.gtisp`. Its main elements are:
#'   * `gtisp.fit`: the path that holds the chosen model, and `eta.min` and
#'     `start.min`, its eta and start.
#'   * `lambda`, `cvm`, `cvsd` and `nzero`: along that path, the score, its
#'     standard error over folds, and the number of nonzero columns.
#'   * `lambda.min`: the best lambda by the criterion. `lambda.1se`: the
#'     largest on its path whose score is within one standard error of it.
#'   * `candidates`: a data frame of every model searched, and `chosen`, the
#'     row of the chosen one.
#'   * `method`, `criterion` (the one that decided), `type.measure`, `foldid`.
#'   * `fit.preval`, with `keep = TRUE`: along the chosen path, each row's
#'     linear predictor (offset included) from the fit that left it out, in the
#'     shape that [predict.gtisp()] gives. It is `NA` where there is no such
#'     fit.
#' @seealso [predict.cv.gtisp()], [plot.cv.gtisp()], [summary.cv.gtisp()]
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(100 * 500), 100)
#' y <- 2 * x[, 1] - 2 * x[, 2] + x[, 3] + rnorm(100)
#' tuned <- cv.gtisp(x, y)
#' tuned
#' predict(tuned, x[1:3, ])
#'
#' # The lasso, by refit cross-validation of the AUC
#' cv.gtisp(x, y > 0, "binomial", penalty = "lasso", type.measure = "auc")
#'
#' # Each term of a formula is a group
#' summary(cv.gtisp(mpg ~ poly(wt, 2) + factor(cyl) + hp + qsec, mtcars))
#' @export
cv.gtisp <- function(x, ...) {
  UseMethod("cv.gtisp")
}

#' @rdname cv.gtisp
#' @export
cv.gtisp.default <- function(
  x,
  y,
  family = "gaussian",
  ...,
  eta = NULL,
  start = NULL,
  method = NULL,
  criterion = NULL,
  dispersion = NULL,
  type.measure = "deviance",
  nfolds = 5,
  foldid = NULL,
  keep = FALSE,
  size = NULL
) {
  given <- matrix_arguments(x, y, family, list(...))
  call <- storable_call(match.call(), "cv.gtisp", parent.frame())
  own <- list(
    eta = eta, start = start, method = method, criterion = criterion,
    dispersion = dispersion, type.measure = type.measure, nfolds = nfolds,
    foldid = foldid, keep = keep, size = size
  )
  tune_problem(given$problem, c(given$tuning, own), call)
}

#' @rdname cv.gtisp
#' @export
cv.gtisp.formula <- function(
  formula,
  data = NULL,
  family = "gaussian",
  ...,
  eta = NULL,
  start = NULL,
  method = NULL,
  criterion = NULL,
  dispersion = NULL,
  type.measure = "deviance",
  nfolds = 5,
  foldid = NULL,
  keep = FALSE,
  size = NULL
) {
  given <- formula_arguments(match.call(), parent.frame(), NULL, ...)
  call <- storable_call(match.call(), "cv.gtisp", parent.frame())
  own <- list(
    eta = eta, start = start, method = method, criterion = criterion,
    dispersion = dispersion, type.measure = type.measure, nfolds = nfolds,
    foldid = foldid, keep = keep, size = size
  )
  tune_problem(given$problem, c(given$tuning, own), call)
}
