#' Choose a model by cross-validation
#'
#' @description
#' Chooses one sparse model, and how many variables it needs. [coef()],
#' [predict()] and the other methods then use that model.
#'
#' ```
#' tuned <- cv.gtisp(x, y, family = "binomial")
#' coef(tuned)
#' predict(tuned, newx, type = "response")
#' ```
#'
#' * The default also keeps a panel of each size up to at least 20, so
#'   `coef(tuned, size = 5)` gives the panel of five; see [gtisp-models].
#'   `size = 0` is the baseline: the intercept and any `covariates` alone.
#' * `lambda.min` marks the chosen model. Unlike glmnet's, it need not have the
#'   lowest `cvm`: by default it is the smallest model that comes close to an
#'   average of many.
#' * `s = "average"` in [coef.gtisp()] and [predict.gtisp()] gives that
#'   average, which is not sparse but usually predicts a little better.
#' * The score is a little optimistic. Report the error from [gtisp_nested()] or
#'   [gtisp_validate()].
#'
#' [gtisp-data] explains covariates, clusters and Bioconductor objects, and
#' [gtisp-tuning] the methods in full.
#'
#' @section The default method:
#' Candidate models are lasso fits, and ridge fits on subsets of every size that
#' are found by marginal ranking, forward selection and backward elimination.
#' Each candidate is scored by five-fold cross-validation, repeated up to three
#' times, with its selection made again in every fold. The candidates'
#' coefficients are averaged, with weights that rest mainly on their held-out
#' deviance and partly on their approximate marginal likelihood. That is done on
#' all rows and without each fold, and the results are averaged again. The
#' variables are then put in order, by their size in this average and by how
#' much of it they explain.
#' The panel of each size is fitted to the average's predictions,
#' with a ridge towards the average's coefficients (a projection, as in
#' Piironen, Paasiniemi and Vehtari 2020). The chosen panel has the least
#' distance from the average, plus a small price for each variable.
#'
#' @inheritParams gtisp
#' @param y The response, as in [gtisp()].
#' @param family A name or a family object, as in [gtisp()].
#' @param ... Other arguments of [gtisp()], by name, such as `group`,
#'   `covariates`, `cluster`, `penalty`, `weights`, `screen`, `dfmax` and
#'   `control`.
#' @param eta The ridge weights to search, or `"ridge"`; see [gtisp-tuning]. The
#'   default suits the data for `"hardridge"` and `"enet"`, and is otherwise 0.
#' @param method `"average"`, the default for hard and hard-ridge; `"cv"`,
#'   glmnet's kind and the default for other penalties; or `"scv"`, the paper's
#'   selective cross-validation. A call that would get `"average"` gets `"cv"`
#'   if it gives `lambda`, `lambda.min.ratio` or `start`, and `"scv"` if it
#'   gives `dispersion`, `eta = "ridge"` or one of SCV's criteria. `print()`
#'   says so.
#' @param start For `"scv"` and `"cv"`: `"zero"`, `"warm"`, both, or
#'   coefficients as in [gtisp()]. The default is usually both for hard and
#'   hard-ridge, and `"warm"` otherwise.
#' @param criterion For `"scv"`: `"none"`, `"aic"`, `"bic"`, `"ebic"`,
#'   `"mixed"`, or `NULL` for the default rule. For `"cv"`: `"none"` for the
#'   best score, `"1se"`, or `"deviance"` for the least deviance whatever the
#'   `type.measure`.
#' @param dispersion A known dispersion, such as the noise variance, by which
#'   the criteria of `"scv"` divide the deviance.
#' @param type.measure The score: `"deviance"`, `"mse"`, `"mae"`, `"class"`,
#'   `"auc"` or `"C"`. With hard and hard-ridge it is only reported, unless you
#'   name `method = "cv"`; see Measures in [gtisp-tuning].
#' @param nfolds The number of folds. They are drawn at random, each with its
#'   share of every class, of the events, or of the nonzero counts.
#' @param repeats How many times the default method draws the folds; by default
#'   up to 3. More draws make the result depend less on the seed.
#' @param foldid A fold label for each row, in place of `nfolds` and `repeats`.
#'   It may be a column of `data`, or name a sample column. The default method
#'   also takes a matrix, with a column of labels for each draw.
#' @param keep Return the held-out linear predictors, as `fit.preval`?
#' @param size The most penalized groups that the chosen model may have, as for
#'   an assay with room for that many genes. It may have fewer if more would not
#'   help. Unlike `dfmax`, it leaves the candidates and their average alone.
#'
#' @return A list of class `cv.gtisp`. Its main elements are:
#'   * `gtisp.fit`: the panels, or the path that holds the chosen model, with
#'     the fields of a result of [gtisp()]. `eta.min` and `start.min` are that
#'     path's eta and start; for panels, see [gtisp-tuning].
#'   * `lambda`, `cvm`, `cvsd` and `nzero`: for each of those models, its
#'     lambda, its score, the score's standard error over folds, and its number
#'     of nonzero columns.
#'   * `lambda.min`, and `lambda.1se`: the largest lambda whose score is within
#'     one standard error of the chosen model's.
#'   * `firmness`, with the default method: for each selected variable or group,
#'     the share of the folds whose own panel of that size has it too.
#'     [gtisp_stability()] says which measure of stability to report.
#'   * `average`, with the default method: its `a0`, `beta`, `cvm` and `cvsd`.
#'   * `candidates`: a data frame of every model searched, and `chosen`, the
#'     row of the chosen one.
#'   * `method`, `criterion` (the one that decided), `type.measure`, and the
#'     `scored.folds` from which the scores come.
#'   * `foldid`, which gives the same fit if it is passed back.
#'   * `fit.preval`, with `keep = TRUE`, in the shape of [predict.gtisp()].
#' @references Piironen, J., Paasiniemi, M. and Vehtari, A. (2020). Projective
#'   inference in high-dimensional problems: prediction and feature selection.
#'   Electronic Journal of Statistics 14.
#' @seealso [gtisp-models], [predict.gtisp()], [plot.cv.gtisp()],
#'   [summary.cv.gtisp()]
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(100 * 500), 100)
#' y <- 2 * x[, 1] - 2 * x[, 2] + x[, 3] + rnorm(100)
#' tuned <- cv.gtisp(x, y)
#' tuned
#' predict(tuned, x[1:3, ], s = c("lambda.min", "average"))
#'
#' # The best two variables, and the paper's selective cross-validation
#' predict(tuned, type = "groups", size = 2)
#' cv.gtisp(x, y, method = "scv", criterion = "bic")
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
  repeats = NULL,
  foldid = NULL,
  keep = FALSE,
  size = NULL
) {
  run_tuning(read_call("cv.gtisp", path_arguments))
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
  repeats = NULL,
  foldid = NULL,
  keep = FALSE,
  size = NULL
) {
  run_tuning(read_call("cv.gtisp", path_arguments))
}

run_tuning <- function(input) {
  request <- input$request
  request$nfolds <- fold_count(request$nfolds, input$problem, input$call)
  request$foldid <- input$problem$foldid
  tuned <- tune_problem(input$problem, request, input$call)
  warn_absorbed_folds(tuned$foldid, input$problem)
  tuned
}
